"""Draws a network of blocks from left to right."""

from __future__ import annotations

import math
from collections import defaultdict

from uncertain_sdf.report.blocks import Block, Figure, Table
from uncertain_sdf.report.drawing.svg import WIDTH, Canvas
from uncertain_sdf.systems.block_diagram.structure import Structure

MOST_COLUMNS, MOST_ROWS, MOST_LISTED = 6, 4, 200
ROW, BOX_WIDTH, BOX_HEIGHT = 110, 76, 22


def draw_network(title: str, structure: Structure) -> Block:
    """Nodes stand by their distance from the start. What would not be legible becomes a table."""
    links = [(link, *link.nodes) for link in structure.network]
    neighbours = defaultdict(list)
    for _, a, b in links:
        neighbours[a].append(b)
        neighbours[b].append(a)
    start, end = structure.ends
    columns, seen = [[start]], {start, end}
    while reached := list(
        dict.fromkeys(n for name in columns[-1] for n in neighbours[name] if n not in seen)
    ):
        columns.append(reached)
        seen.update(reached)
    columns.append([end])
    rows, step = max(map(len, columns)), min((WIDTH - 60) / (len(columns) - 1), 220)
    places = {
        node: (30 + step * column, ROW * (rows / 2 + row - len(nodes) / 2) + 26)
        for column, nodes in enumerate(columns)
        for row, node in enumerate(nodes)
    }
    middles = [
        tuple((p + q) / 2 for p, q in zip(places[a], places[b], strict=True))
        for _, a, b in links
        if a in places
    ]
    spots = [*middles, *places.values()]
    is_crowded = len(columns) > MOST_COLUMNS or rows > MOST_ROWS or len(middles) < len(links)
    if is_crowded or any(
        abs(p[0] - q[0]) < 50 and abs(p[1] - q[1]) < 24
        for n, p in enumerate(middles)
        for q in spots[n + 1 :]
    ):
        listed = [
            (link.block or "(wire)", a, "to" if link.one_way else "and", b)
            for link, a, b in links[:MOST_LISTED]
        ]
        return Table(
            title,
            ("Block", "Node", "", "Node"),
            listed,
            note=f"A network of {len(links):,} links, from {start} to {end}.",
        )
    canvas = Canvas()
    for link, a, b in links:
        (x, y), (to_x, to_y) = places[a], places[b]
        canvas.line([(x, y), (to_x, to_y)])
        if link.one_way:
            angle, tip = (
                math.atan2(y - to_y, x - to_x),
                (0.12 * x + 0.88 * to_x, 0.12 * y + 0.88 * to_y),
            )
            barbs = [
                (tip[0] + 8 * math.cos(angle + n), tip[1] + 8 * math.sin(angle + n))
                for n in (-0.4, 0.4)
            ]
            canvas.line([barbs[0], tip, barbs[1]])
    for (link, _, _), (x, y) in zip(links, middles, strict=True):
        if link.block:
            canvas.box(x - BOX_WIDTH / 2, y - BOX_HEIGHT / 2, BOX_WIDTH, BOX_HEIGHT)
            canvas.text(x, y, link.block, room=BOX_WIDTH - 4)
    for node, (x, y) in places.items():
        canvas.path("M-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0", "mark", x, y)
        canvas.text(x + 8 * (node not in structure.ends), y - 14, node, "middle strong", 56)
    return Figure(
        title, canvas.finish(60 + step * (len(columns) - 1), ROW * (rows - 1) + 42, title)
    )
