"""Text tables, with any of the usual delimiters."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator

from uncertain_sdf.formats.files import Source
from uncertain_sdf.formats.tables.sheet import MOST_COLUMNS, Cell, Sheet

DELIMITERS = ",;\t|"
MOST_CELLS = 5_000_000


def beginnings(source: Source, rows: int) -> Iterator[Sheet]:
    """The first rows, as each possible delimiter would split them. The right one shows a header."""
    text = source.text()
    if text.count("\n") + max(map(text.count, DELIMITERS)) > MOST_CELLS:
        raise source.error(f"a text table is limited to {MOST_CELLS:,} cells")
    stated = re.match(r'"?sep=([^"\n])"?\s*\n', text, re.IGNORECASE)
    for delimiter in stated[1] if stated else sorted(DELIMITERS, key=text.count, reverse=True):
        yield _split(source, text, delimiter, rows)


def whole(source: Source, delimiter: str) -> Sheet:
    """All the rows."""
    return _split(source, source.text(), delimiter, MOST_CELLS + 1)


def _split(source: Source, text: str, delimiter: str, most_rows: int) -> Sheet:
    sheet = Sheet("", {}, delimiter)
    records = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != " ")
    line = 1
    try:
        for fields in records:
            if len(fields) > MOST_COLUMNS:
                raise source.error(f"a table is limited to {MOST_COLUMNS:,} columns", line)
            cells = (Cell(field.strip(), line, column) for column, field in enumerate(fields, 1))
            if row := {cell.column: _unswallowed(cell, delimiter) for cell in cells if cell.text}:
                sheet.rows[line], sheet.widths[line] = row, len(fields)
            if len(sheet.rows) == most_rows:
                break
            line = records.line_num + 1
    except csv.Error as error:
        raise source.error(f"this is not valid CSV: {error}", line) from None
    return sheet


def _unswallowed(cell: Cell, delimiter: str) -> Cell:
    """A quote that is never closed takes the following rows into its cell."""
    if "\n" in cell.text and any(line.count(delimiter) >= 3 for line in cell.text.split("\n")[1:]):
        return cell._replace(fault=RUNAWAY_QUOTE)
    return cell


RUNAWAY_QUOTE = "this cell seems to hold further rows; is a closing quote missing?"
