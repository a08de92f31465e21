"""Draws a tree of branches from left to right, with a line for each path."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from uncertain_sdf.modelling.forks.branches import Fork
from uncertain_sdf.report.blocks import Figure
from uncertain_sdf.report.drawing.svg import WIDTH, Canvas

MOST_LINES, MOST_COLUMNS = 26, 7
LINE, END = 34, 130


@dataclass(frozen=True)
class Twig:
    """A branch, with a text over it, a text under it, and one at its end if nothing follows."""

    above: str
    below: str = ""
    end: str = ""
    onward: Sequence[Twig] = ()

    @cached_property
    def depth(self) -> int:
        """How many columns it takes."""
        return 1 + max((twig.depth for twig in self.onward), default=0)


def twigs_of(fork: Fork) -> list[Twig]:
    """The branches as they were written."""
    return [
        Twig(
            str(fork.fork),
            state,
            ": ".join(filter(None, [branch.sequence, branch.outcome])),
            twigs_of(branch),
        )
        for state, branch in fork.branches.items()
    ]


def draw_tree(title: str, twigs: Sequence[Twig]) -> Figure:
    """The first paths, to as many forks as fit the page."""
    canvas, lines, is_cut = Canvas(), 0, False
    columns = min(max(twig.depth for twig in twigs), MOST_COLUMNS)
    width = min((WIDTH - END) / columns, 190)
    right = 2 + width * columns

    def draw(branches: Sequence[Twig], column: int) -> None:
        nonlocal lines, is_cut
        x, top = 2 + width * column, LINE * (lines + 0.5)
        for twig in branches:
            if lines == MOST_LINES:
                is_cut = True
                return
            y, goes_on = LINE * (lines + 0.5), twig.onward and column + 1 < columns
            canvas.line([(x, top), (x, y), (x + width if goes_on else right, y)])
            canvas.text(x + 4, y - 8, twig.above, "start", width - 6)
            canvas.text(x + 4, y + 8, twig.below, "start strong", width - 6)
            if goes_on:
                draw(twig.onward, column + 1)
            else:
                is_cut |= bool(twig.onward)
                canvas.text(right + 5, y, "…" if twig.onward else twig.end, "start", END - 8, 2)
                lines += 1

    draw(twigs, 0)
    note = "The tree is too large to draw: this is its start." * is_cut
    return Figure(title, canvas.finish(right + END, LINE * lines + 2, title), note)
