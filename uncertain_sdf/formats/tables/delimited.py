"""Text tables, with any of the usual delimiters."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

from uncertain_sdf.formats.files import Source
from uncertain_sdf.formats.tables.sheet import MOST_COLUMNS, Cell, Line, Sheet

DELIMITERS = ",;\t|"
MOST_CELLS = 5_000_000
ROWS_HELD = 5000


def beginnings(source: Source, rows: int) -> Iterator[Sheet]:
    """The first rows, as each possible delimiter would split them. The right one shows a header."""
    text = source.text()
    stated = re.match(r'"?sep=([^"\n])"?\s*\n', text, re.IGNORECASE)
    for delimiter in stated[1] if stated else sorted(DELIMITERS, key=text.count, reverse=True):
        yield _sheet(islice(_lines(source, text, delimiter), rows), delimiter)


def whole(source: Source, delimiter: str, *, is_long: bool = False) -> Sheet:
    """All the rows. Of a long table, most are split only as they are read, and can be read once."""
    text = source.text()
    lines = _lines(source, text, delimiter)
    if is_long:
        return replace(_sheet(islice(lines, ROWS_HELD), delimiter), further=lines)
    if text.count("\n") + text.count(delimiter) > MOST_CELLS:
        raise source.error(f"a text table is limited to {MOST_CELLS:,} cells")
    return _sheet(lines, delimiter)


def _sheet(lines: Iterable[Line], delimiter: str) -> Sheet:
    sheet = Sheet("", {}, delimiter)
    for number, cells, width in lines:
        sheet.rows[number], sheet.widths[number] = cells, width
    return sheet


def _lines(source: Source, text: str, delimiter: str) -> Iterator[Line]:
    pieces = (found[0] for found in re.finditer(r".*\n|.+", text))
    records, line = csv.reader(pieces, delimiter=delimiter, skipinitialspace=delimiter != " "), 1
    try:
        for fields in records:
            if len(fields) > MOST_COLUMNS:
                raise source.error(f"a table is limited to {MOST_COLUMNS:,} columns", line)
            cells = (Cell(field.strip(), line, column) for column, field in enumerate(fields, 1))
            if row := {cell.column: _unswallowed(cell, delimiter) for cell in cells if cell.text}:
                yield line, row, len(fields)
            line = records.line_num + 1
    except csv.Error as error:
        raise source.error(f"this is not valid CSV: {error}", line) from None


def _unswallowed(cell: Cell, delimiter: str) -> Cell:
    """A quote that is never closed takes the following rows into its cell."""
    if "\n" in cell.text and any(line.count(delimiter) >= 3 for line in cell.text.split("\n")[1:]):
        return cell._replace(fault=RUNAWAY_QUOTE)
    return cell


RUNAWAY_QUOTE = "this cell seems to hold further rows; is a closing quote missing?"
