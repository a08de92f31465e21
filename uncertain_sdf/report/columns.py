"""Text in aligned columns."""

from __future__ import annotations

from collections.abc import Sequence

Row = tuple[str, ...]


def table(rows: Sequence[Row], indent: str = "  ") -> list[str]:
    """The lines of a table."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        (indent + "   ".join(cell.ljust(w) for cell, w in zip(row, widths, strict=True))).rstrip()
        for row in rows
    ]


def headed(heading: Row, rows: Sequence[Row]) -> list[str]:
    """A table whose rows are indented under its heading; nothing if there are none."""
    return table([heading, *((f"  {row[0]}", *row[1:]) for row in rows)], "") if rows else []
