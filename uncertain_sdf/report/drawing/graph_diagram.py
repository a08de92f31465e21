"""Draws a directed graph in lines, from the top down."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping

from uncertain_sdf.graphs import post_order
from uncertain_sdf.report.blocks import Figure
from uncertain_sdf.report.drawing.svg import WIDTH, Canvas

MOST_COLUMNS, MOST_LINES = 6, 15
BOX_WIDTH, BOX_HEIGHT, LINE = 96, 30, 58

Point = tuple[float, float]
Parents = Mapping[str, Collection[str]]


def draw_graph(
    title: str,
    parents: Parents,
    noun: str,
    shaded: Collection[str] = (),
    note: str = "",
    *,
    forwards: bool = False,
) -> Figure:
    """An arrow leads from each parent to its child. If `forwards`, nodes keep their order."""
    places = _places(
        parents, list(parents) if forwards else post_order(parents, parents.__getitem__)
    )
    canvas = Canvas()
    for name, end in places.items():
        for parent in (word for word in parents[name] if word in places):
            _arrow(canvas, places[parent], end, list(places.values()))
    for name, (x, y) in places.items():
        style = "voter" if name in shaded else "box"
        canvas.box(x - BOX_WIDTH / 2, y - BOX_HEIGHT / 2, BOX_WIDTH, BOX_HEIGHT, style)
        canvas.text(x, y, name, room=BOX_WIDTH - 6, lines=2)
    notes = [note] * bool(note)
    if len(places) < len(parents):
        notes.append(f"Only the first {len(places)} of {len(parents)} {noun} are drawn.")
    height = max(y for _, y in places.values()) + BOX_HEIGHT / 2 + 1
    return Figure(title, canvas.finish(WIDTH, height, title), " ".join(notes))


def _places(parents: Parents, order: list[str]) -> dict[str, Point]:
    """Each node on the first line below its parents that has room, and near to them."""
    lines: list[list[str]] = [[] for _ in range(MOST_LINES)]
    depth: dict[str, int] = {}
    for name in order:
        first = max((depth[word] + 1 for word in parents[name] if word in depth), default=0)
        free = (n for n in range(first, MOST_LINES) if len(lines[n]) < MOST_COLUMNS)
        depth[name] = next(free, MOST_LINES)
        if depth[name] < MOST_LINES:
            lines[depth[name]].append(name)
    places: dict[str, Point] = {}

    def pull(name: str) -> float:
        above = [places[word][0] for word in parents[name] if word in places] or [WIDTH / 2]
        return sum(above) / len(above)

    for number, line in enumerate(lines):
        for column, name in enumerate(sorted(line, key=pull)):
            places[name] = WIDTH * (column + 0.5) / len(line), BOX_HEIGHT / 2 + 1 + LINE * number
    return places


def _arrow(canvas: Canvas, start: Point, end: Point, boxes: list[Point]) -> None:
    """On the lines between its ends, it passes beside any box that is in its way."""
    down = math.copysign(1, end[1] - start[1])  # an arrow that closes a loop leads up
    points = [(start[0] + 8 * (down < 0), start[1] + down * BOX_HEIGHT / 2)]
    for step in range(1, count := round(abs(end[1] - start[1]) / LINE)):
        x, y = start[0] + (end[0] - start[0]) * step / count, start[1] + down * LINE * step
        for centre, level in boxes:
            if level == y and abs(x - centre) < BOX_WIDTH / 2 + 5:
                x = centre + math.copysign(BOX_WIDTH / 2 + 5, x - centre)
        points += [(x, y + side * down * (BOX_HEIGHT / 2 + 3)) for side in (-1, 1)]
    x, y = end[0] + max(min((points[-1][0] - end[0]) / 6, 40), -40), end[1] - down * BOX_HEIGHT / 2
    angle = math.atan2(points[-1][1] - y, points[-1][0] - x)
    barbs = [(x + 7 * math.cos(angle + n), y + 7 * math.sin(angle + n)) for n in (-0.4, 0.4)]
    canvas.line([*points, (x, y)])
    canvas.line([barbs[0], (x, y), barbs[1]])
