"""A grid of cells, whatever file it came from."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

MOST_COLUMNS = 16_384
"""As in Excel."""


class Cell(NamedTuple):
    """What one cell holds. Rows and columns count from 1."""

    text: str
    row: int
    column: int
    is_typed: bool = False
    """Whether a workbook stored it as a number, so that its text needs no interpreting."""
    fault: str = ""
    """Why it cannot be read, which matters only if its column is used."""
    suffix: str = ""
    """The text that its number format shows after the number."""
    is_struck: bool = False
    """Whether a line runs through it."""

    @property
    def content(self) -> tuple[object, ...]:
        """All but its place."""
        return self.text, *self[3:]

    @property
    def shown(self) -> str:
        """With its suffix."""
        return f"{self.text} {self.suffix}".strip()

    @property
    def letters(self) -> str:
        """Those of its column."""
        return column_letters(self.column)

    @property
    def reference(self) -> str:
        """As a spreadsheet names it, such as `AB12`."""
        return f"{self.letters}{self.row}"


def column_letters(column: int) -> str:
    """`A` for 1, `AB` for 28."""
    letters = ""
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return letters


Line = tuple[int, dict[int, Cell], int]
"""A row's number, its cells, and how many fields it has in a text file."""


@dataclass
class Sheet:
    """The cells that are not empty, by row and then by column."""

    name: str
    rows: dict[int, dict[int, Cell]]
    delimiter: str = ""
    widths: dict[int, int] = field(default_factory=dict)
    """In a text file, how many fields each row has."""
    merged_to: dict[tuple[int, int], int] = field(default_factory=dict)
    """By row and column: the last column that a merged cell covers."""
    further: Iterable[Line] = ()
    """The rest of a long table."""

    def place(self, cell: Cell) -> str:
        """As in `cell SIFs!B4`."""
        return f"cell {f'{self.name}!' * bool(self.name)}{cell.reference}"
