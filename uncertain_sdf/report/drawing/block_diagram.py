"""Draws blocks in series and in parallel."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from markupsafe import Markup

from uncertain_sdf.report.drawing.svg import WIDTH, Canvas, fit, width_of

BOX_WIDTH, GAP, APART, LINE = 128, 9, 6, 13
MOST_LINES = 4
WIDEST = 1.35 * WIDTH
"""A picture shrinks to the page, and its text stays readable up to this."""


@dataclass(frozen=True)
class Part:
    """A box with a `label`; or, with `branches`, those in parallel under a `vote` and a title."""

    label: str
    branches: Sequence[Sequence[Part]] = ()
    vote: str = ""
    tags: str = ""
    """A line of its own, under the label."""

    @cached_property
    def _lines(self) -> list[str]:
        texts = filter(None, (self.label, self.tags))
        room = 0.95 * self._width if self.branches else self._width - 6
        return [line for text in texts for line in fit(text, room, MOST_LINES)]

    @cached_property
    def _width(self) -> float:
        if not self.branches:
            return BOX_WIDTH
        return max(_series_size(branch)[0] for branch in self.branches) + 3 * GAP + self._voter

    @cached_property
    def _title(self) -> float:
        return LINE * len(self._lines) + 3 * bool(self._lines)

    @cached_property
    def above(self) -> float:
        """How far its top is above the wire."""
        return (self.size[1] + self._title * bool(self.branches)) / 2

    @cached_property
    def size(self) -> tuple[float, float]:
        """Width and height."""
        if not self.branches:
            return self._width, LINE * max(len(self._lines), 1) + 7
        heights = (_series_size(branch)[1] + APART for branch in self.branches)
        return self._width, sum(heights) + self._title

    @property
    def _voter(self) -> float:
        return width_of(self.vote) + 10

    def draw(self, canvas: Canvas, x: float, middle: float) -> None:
        """With its left end at `x`, on the wire at the height `middle`."""
        width, height = self.size
        top = middle - self.above
        if not self.branches:
            canvas.box(x, top, width, height)
        for number, line in enumerate(self._lines):
            is_title = self.branches and line not in self.tags
            y = top + LINE * number + (7 if self.branches else 10)
            canvas.text(x + width / 2, y, line, "middle" + " strong" * bool(is_title))
        if not self.branches:
            return
        y, join = top + self._title + APART / 2, x + width - self._voter - GAP
        for branch in self.branches:
            level = y + _above(branch)
            canvas.line(
                [(x, middle), (x, level), (join, level), (join, middle), (join + GAP, middle)]
            )
            _draw_series(canvas, branch, x + GAP, level)
            y += _series_size(branch)[1] + APART
        canvas.box(join + GAP, middle - 10, self._voter, 20, "voter")
        canvas.text(join + GAP + self._voter / 2, middle, self.vote)


def draw_chain(parts: Sequence[Part], label: str) -> Markup:
    """Parts in series, going on in a new row where the page ends."""
    rows: list[list[Part]] = [[]]
    for part in parts:
        if rows[-1] and _series_size([*rows[-1], part])[0] > WIDEST:
            rows.append([])
        rows[-1].append(part)
    canvas, y = Canvas(), 2.0
    for index, row in enumerate(rows):
        width, height = _series_size(row)
        middle, end = y + _above(row), width + 2 * GAP
        back = [(1, y - GAP)] * bool(index)
        y += height + 2 * GAP
        onward = [(end, y - GAP), (1, y - GAP)] * (index < len(rows) - 1)
        canvas.line([*back, (1, middle), (end, middle), *onward])
        _draw_series(canvas, row, GAP, middle)
    return canvas.finish(
        max(_series_size(row)[0] for row in rows) + 2 * GAP + 2, y - 2 * GAP + 2, label
    )


def _series_size(parts: Sequence[Part]) -> tuple[float, float]:
    below = max(part.size[1] - part.above for part in parts)
    return sum(part.size[0] + GAP for part in parts) - GAP, _above(parts) + below


def _above(parts: Sequence[Part]) -> float:
    return max(part.above for part in parts)


def _draw_series(canvas: Canvas, parts: Sequence[Part], x: float, middle: float) -> None:
    for part in parts:
        if part.branches:
            canvas.box(x, middle - 2, part.size[0], 4, "blank")  # the wire parts here
        part.draw(canvas, x, middle)
        x += part.size[0] + GAP
