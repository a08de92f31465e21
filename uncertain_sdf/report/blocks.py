"""The pieces that a report is made of."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from markupsafe import Markup

from uncertain_sdf.propagation.quantity import Quantity
from uncertain_sdf.report import wording


@dataclass(frozen=True)
class Figure:
    """A picture, with a note on what it leaves out."""

    title: str
    svg: Markup
    note: str = ""


@dataclass(frozen=True)
class Table:
    """Cells of text. Those of the `tight` columns are wrapped only at their own line breaks."""

    title: str
    heading: Sequence[str]
    rows: Sequence[Sequence[str]]
    tight: Sequence[int] = ()
    note: str = ""


@dataclass(frozen=True)
class Points:
    """A list of sentences. One that ends in a colon opens those after it."""

    title: str
    points: Sequence[str]


Block = Figure | Table | Points

MOST_UNWRAPPED = 24

Entry = str | int | float | Quantity | None


@dataclass(frozen=True)
class Listing:
    """Findings in rows, which the terminal, the page and the workbook each show in their way."""

    title: str
    heading: Sequence[str]
    rows: Sequence[Sequence[Entry]]
    note: str = ""

    def as_table(self, most_rows: int, more: str) -> Table:
        """The first rows as text. `more` says where the others are."""
        shown = self.rows[:most_rows]
        quantities = [
            quantity for row in shown for quantity in row if isinstance(quantity, Quantity)
        ]
        notes = [self.note, f"Basis: {wording.common_standing(quantities)}." * bool(quantities)]
        notes += [f"{len(self.rows) - len(shown):,} more {more}."] * (len(shown) < len(self.rows))
        rows = [[*map(_as_text, row)] for row in shown]
        columns = enumerate(zip(*rows, strict=True))
        tight = [n for n, cells in columns if max(map(len, cells)) <= MOST_UNWRAPPED]
        return Table(self.title, self.heading, rows, tight, " ".join(filter(None, notes)))


@dataclass(frozen=True)
class Chapter:
    """A part of a report that is about no one model."""

    title: str
    lead: str
    listings: Sequence[Listing]


def _as_text(entry: Entry) -> str:
    if isinstance(entry, Quantity):
        return wording.span(entry.central_range)
    if isinstance(entry, float):
        return wording.figure(entry)
    return f"{entry:,}" if isinstance(entry, int) else entry or ""
