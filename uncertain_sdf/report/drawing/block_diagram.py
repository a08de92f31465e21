"""Draws blocks in series and in parallel."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from markupsafe import Markup

from uncertain_sdf.report.drawing.svg import WIDTH, Canvas, width_of

BOX_WIDTH, BOX_HEIGHT, GAP, TITLE = 112, 32, 12, 18


@dataclass(frozen=True)
class Part:
    """A box with a `label`; or, with `branches`, those in parallel under a `vote` and a title."""

    label: str
    branches: Sequence[Sequence[Part]] = ()
    vote: str = ""

    @cached_property
    def size(self) -> tuple[float, float]:
        """Width and height."""
        if not self.branches:
            return BOX_WIDTH, BOX_HEIGHT
        widths, heights = zip(*map(_series_size, self.branches), strict=True)
        return max(widths) + 3 * GAP + self._voter, sum(heights) + GAP * len(
            heights
        ) + 2 * TITLE * bool(self.label)

    @property
    def _voter(self) -> float:
        return width_of(self.vote) + 10

    def draw(self, canvas: Canvas, x: float, middle: float) -> None:
        """With its left end at `x`, on the wire at the height `middle`."""
        width, height = self.size
        if not self.branches:
            canvas.box(x, middle - height / 2, width, height)
            canvas.text(x + width / 2, middle, self.label, room=width - 6, lines=2)
            return
        y, join = middle - height / 2 + GAP / 2, x + width - self._voter - GAP
        if self.label:
            canvas.text(x + width / 2, y + TITLE / 2 - 4, self.label, "middle strong", 0.85 * width)
            y += TITLE
        for branch in self.branches:
            level = y + _series_size(branch)[1] / 2
            canvas.line(
                [(x, middle), (x, level), (join, level), (join, middle), (join + GAP, middle)]
            )
            _draw_series(canvas, branch, x + GAP, level)
            y += _series_size(branch)[1] + GAP
        canvas.box(join + GAP, middle - 10, self._voter, 20, "voter")
        canvas.text(join + GAP + self._voter / 2, middle, self.vote)


def draw_chain(parts: Sequence[Part], label: str) -> Markup:
    """Parts in series, going on in a new row where the page ends."""
    rows: list[list[Part]] = [[]]
    for part in parts:
        if rows[-1] and _series_size([*rows[-1], part])[0] > WIDTH - 2 * GAP:
            rows.append([])
        rows[-1].append(part)
    canvas, y = Canvas(), 2.0
    for index, row in enumerate(rows):
        width, height = _series_size(row)
        middle, end = y + height / 2, width + 2 * GAP
        back = [(1, y - GAP)] * bool(index)
        y += height + 2 * GAP
        onward = [(end, y - GAP), (1, y - GAP)] * (index < len(rows) - 1)
        canvas.line([*back, (1, middle), (end, middle), *onward])
        _draw_series(canvas, row, GAP, middle)
    return canvas.finish(
        max(_series_size(row)[0] for row in rows) + 2 * GAP + 2, y - 2 * GAP + 2, label
    )


def _series_size(parts: Sequence[Part]) -> tuple[float, float]:
    return sum(part.size[0] + GAP for part in parts) - GAP, max(part.size[1] for part in parts)


def _draw_series(canvas: Canvas, parts: Sequence[Part], x: float, middle: float) -> None:
    for part in parts:
        if part.branches:
            canvas.box(x, middle - 2, part.size[0], 4, "blank")  # the wire parts here
        part.draw(canvas, x, middle)
        x += part.size[0] + GAP
