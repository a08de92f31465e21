"""A network's graph, and its assumptions."""

from __future__ import annotations

import math

from uncertain_sdf.analysis.results import Result
from uncertain_sdf.graphs import post_order
from uncertain_sdf.report.blocks import Block, Figure, Points
from uncertain_sdf.report.sections import section_of
from uncertain_sdf.report.svg import WIDTH, Canvas
from uncertain_sdf.systems.network.network import Network

ASSUMPTIONS = [
    "In a network, a node depends on the earlier ones only through its parents.",
    "Rows vary independently of each other, unless they name the same parameter.",
    "Values under which the evidence is impossible are left out.",
]

MOST_COLUMNS, MOST_LINES = 6, 15
BOX_WIDTH, BOX_HEIGHT, LINE = 96, 30, 58

Point = tuple[float, float]


def blocks(model: Network, result: Result) -> list[Block]:
    """The converted model's picture, the stated nodes, and the evidence."""
    found = section_of(model.of.kind).blocks(model.of, result)[:1] if model.of else []
    if model.nodes:
        found.append(_graph(model))
    if model.evidence:
        found.append(Points("Evidence", [f"{n}: {state}" for n, state in model.evidence.items()]))
    return found


def _graph(model: Network) -> Figure:
    places = _places(model)
    canvas = Canvas()
    for name, end in places.items():
        for parent in model.parents_of(name):
            _arrow(canvas, places[parent], end, list(places.values()))
    for name, (x, y) in places.items():
        style = "voter" if name in model.evidence else "box"
        canvas.box(x - BOX_WIDTH / 2, y - BOX_HEIGHT / 2, BOX_WIDTH, BOX_HEIGHT, style)
        canvas.text(x, y, name, room=BOX_WIDTH - 6, lines=2)
    notes = ["Observed nodes are shaded."] * bool(model.evidence.keys() & places.keys())
    if len(places) < len(model.nodes):
        notes.append(f"Only the first {len(places)} of {len(model.nodes)} nodes are drawn.")
    height = max(y for _, y in places.values()) + BOX_HEIGHT / 2 + 1
    return Figure("Graph", canvas.finish(WIDTH, height, f"Graph of {model.name}"), " ".join(notes))


def _places(model: Network) -> dict[str, Point]:
    """Each node on the first line below its parents that has room, and near to them."""
    lines: list[list[str]] = [[] for _ in range(MOST_LINES)]
    depth: dict[str, int] = {}
    for name in post_order(model.nodes, model.parents_of):
        first = max((depth[own] + 1 for own in model.parents_of(name)), default=0)
        free = (n for n in range(first, MOST_LINES) if len(lines[n]) < MOST_COLUMNS)
        depth[name] = next(free, MOST_LINES)
        if depth[name] < MOST_LINES:
            lines[depth[name]].append(name)
    places: dict[str, Point] = {}

    def pull(name: str) -> float:
        above = [places[own][0] for own in model.parents_of(name)] or [WIDTH / 2]
        return sum(above) / len(above)

    for number, line in enumerate(lines):
        for column, name in enumerate(sorted(line, key=pull)):
            places[name] = WIDTH * (column + 0.5) / len(line), BOX_HEIGHT / 2 + 1 + LINE * number
    return places


def _arrow(canvas: Canvas, start: Point, end: Point, boxes: list[Point]) -> None:
    """On the lines between its ends, it passes beside any box that is in its way."""
    points = [(start[0], start[1] + BOX_HEIGHT / 2)]
    for step in range(1, count := round((end[1] - start[1]) / LINE)):
        x, y = start[0] + (end[0] - start[0]) * step / count, start[1] + LINE * step
        for centre, level in boxes:
            if level == y and abs(x - centre) < BOX_WIDTH / 2 + 5:
                x = centre + math.copysign(BOX_WIDTH / 2 + 5, x - centre)
        points += [(x, y - BOX_HEIGHT / 2 - 3), (x, y + BOX_HEIGHT / 2 + 3)]
    x, y = end[0] + max(min((points[-1][0] - end[0]) / 6, 40), -40), end[1] - BOX_HEIGHT / 2
    angle = math.atan2(points[-1][1] - y, points[-1][0] - x)
    barbs = [(x + 7 * math.cos(angle + n), y + 7 * math.sin(angle + n)) for n in (-0.4, 0.4)]
    canvas.line([*points, (x, y)])
    canvas.line([barbs[0], (x, y), barbs[1]])
