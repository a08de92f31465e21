"""Text tables, with any of the usual delimiters."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator

from uncertain_sdf.formats.files import Source
from uncertain_sdf.formats.tables.sheet import Cell, Sheet

DELIMITERS = ",;\t|"


def readings(source: Source) -> Iterator[Sheet]:
    """The file as each possible delimiter would split it. The right one shows a header."""
    text = source.text()
    stated = re.match(r'"?sep=(.)"?\s*\n', text, re.IGNORECASE)
    for delimiter in stated[1] if stated else sorted(DELIMITERS, key=text.count, reverse=True):
        yield _split(source, text, delimiter)


def _split(source: Source, text: str, delimiter: str) -> Sheet:
    sheet = Sheet("", {}, delimiter)
    records = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for fields in records:
            cells = (Cell(field.strip(), line, column) for column, field in enumerate(fields, 1))
            if row := {cell.column: _unswallowed(cell, delimiter) for cell in cells if cell.text}:
                sheet.rows[line], sheet.widths[line] = row, len(fields)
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
