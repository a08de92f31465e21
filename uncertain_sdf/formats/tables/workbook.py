"""The sheets of an XLSX file."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from decimal import Decimal
from typing import Any

from uncertain_sdf.errors import InputError
from uncertain_sdf.formats.files import Source
from uncertain_sdf.formats.tables.sheet import Cell, Sheet

MOST_UNPACKED_BYTES = 500 * 2**20
LONGEST_TEXT = 32_767

_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_MERGE = re.compile(rb'<(?:\w+:)?mergeCell\s+ref="([A-Z]+\d+:[A-Z]+\d+)"')
_NOT_CALCULATED = "this formula has no saved result; open the workbook in Excel, and save it"


def read_sheets(source: Source) -> list[Sheet]:
    """Every worksheet. A merged cell's value stands in each row that it covers."""
    try:
        with zipfile.ZipFile(io.BytesIO(source.content)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions that it would not keep
            if sum(entry.file_size for entry in archive.infolist()) > MOST_UNPACKED_BYTES:
                raise source.error(f"this unpacks to more than {MOST_UNPACKED_BYTES >> 20} MiB")
            return [_read(source, archive, own) for own in _worksheets(source, values=True)]
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its ZIP and XML parsers raise
        raise source.error(f"this is not a readable XLSX workbook: {error}") from None


def _worksheets(source: Source, *, values: bool) -> list[Any]:
    from openpyxl import load_workbook

    book = load_workbook(
        io.BytesIO(source.content), read_only=True, data_only=values, keep_links=False
    )
    sheets: list[Any] = book.worksheets
    for worksheet in sheets:
        worksheet.reset_dimensions()  # some programs state too small a size
    return sheets


def _read(source: Source, archive: zipfile.ZipFile, worksheet: Any) -> Sheet:
    sheet = Sheet(worksheet.title, {})
    has_result = set()
    for row in worksheet.iter_rows():
        for stored in row:
            if stored.value is not None and (cell := _cell(stored)).text:
                sheet.rows.setdefault(cell.row, {})[cell.column] = cell
            if stored.value is not None or stored.data_type == "str":
                has_result.add((stored.row, stored.column))
    xml = archive.read(worksheet._worksheet_path)  # a read-only sheet does not tell of its merges
    if _FORMULA.search(xml):
        (twin,) = (own for own in _worksheets(source, values=False) if own.title == sheet.name)
        for stored in (stored for row in twin.iter_rows() for stored in row):
            if stored.data_type == "f" and (stored.row, stored.column) not in has_result:
                cell = Cell("=", stored.row, stored.column, fault=_NOT_CALCULATED)
                sheet.rows.setdefault(cell.row, {})[cell.column] = cell
    _fill_merged(sheet, [merge.decode() for merge in _MERGE.findall(xml)])
    sheet.rows = dict(sorted(sheet.rows.items()))
    return sheet


def _cell(stored: Any) -> Cell:
    value, row, column = stored.value, stored.row, stored.column
    if stored.data_type == "e":
        return Cell(str(value), row, column, fault=f"the formula here gives {value}")
    if stored.is_date:
        return Cell(str(value), row, column, fault=f"this is a date or a time of day: {value}")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return Cell(str(value).strip(), row, column)
    text = f"{value:.15g}"  # all that Excel shows
    if "%" in re.sub(r'"[^"]*"|\\.', "", stored.number_format or ""):
        text = f"{(Decimal(text) * 100).normalize():f} %"
    return Cell(text, row, column, is_typed=True)


def _fill_merged(sheet: Sheet, merges: list[str]) -> None:
    from openpyxl.utils import range_boundaries

    last_row = max(sheet.rows, default=0)
    for merge in merges:
        column, top, _, bottom = (int(end or 0) for end in range_boundaries(merge))
        if cell := sheet.rows.get(top, {}).get(column):
            for row in range(top + 1, min(bottom, last_row) + 1):
                if row in sheet.rows:
                    sheet.rows[row][column] = cell


def put_text(cell: Any, text: str) -> None:
    """Write text into a cell. It is never a formula, whatever it starts with."""
    cell.value = re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", "", text)[:LONGEST_TEXT] or None
    cell.data_type = "s"
