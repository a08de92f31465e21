"""The sheets of an XLSX file."""

from __future__ import annotations

import io
import math
import re
import zipfile
from bisect import bisect_right
from collections.abc import Callable, Iterator
from datetime import timedelta
from decimal import Decimal
from functools import lru_cache, partial
from operator import eq, ge, gt, le, lt, ne
from typing import Any

from uncertain_sdf.errors import InputError
from uncertain_sdf.formats.files import Source
from uncertain_sdf.formats.tables.sheet import MOST_COLUMNS, Cell, Sheet
from uncertain_sdf.quiet import without_warnings

MOST_UNPACKED_BYTES = 256 * 2**20
MOST_ELEMENTS = 5_000_000
"""Of XML, in all its parts. A cell takes one, and its content another."""
LONGEST_TEXT = 32_767
IS_A_DATE = "this is a date or a time of day"

_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_MERGE = re.compile(rb'<(?:\w+:)?mergeCell\s+ref="([A-Z]+\d+:[A-Z]+\d+)"')
_STRICT = b"purl.oclc.org/ooxml/spreadsheetml"
_ESCAPED_CONTROL = re.compile(r"_x00([01][0-9A-Fa-f])_")
_IN_FORMAT = re.compile(r'"([^"]*)"|\\(.)|(\[[^]]*\])|[_*].|(General|E[+-]|.)', re.DOTALL)
_RAISED = str.maketrans("0123456789+-\N{MINUS SIGN}\N{EN DASH}", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻")
_COMPARISONS = {"=": eq, "<>": ne, "<": lt, "<=": le, ">": gt, ">=": ge}
_NOT_CALCULATED = "this formula has no saved result; open the workbook in Excel, and save it"


def read_sheets(source: Source) -> list[Sheet]:
    """Every worksheet. A merged cell's value stands in each row that it covers."""
    try:
        # openpyxl warns of styles and extensions that it would not keep
        with zipfile.ZipFile(io.BytesIO(source.content)) as archive, without_warnings():
            _require_small(source, archive)
            _require_xlsx(source, archive)
            return [_read(source, archive, worksheet) for worksheet in _worksheets(source)]
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its ZIP and XML parsers raise
        raise source.error(f"this is not a readable XLSX workbook: {error}") from None


def _require_small(source: Source, archive: zipfile.ZipFile) -> None:
    """Parts are unpacked piece by piece, which also exposes one that understates its size."""
    if sum(entry.file_size for entry in archive.infolist()) > MOST_UNPACKED_BYTES:
        raise source.error(
            f"this unpacks to more than the limit of {MOST_UNPACKED_BYTES >> 20} MiB"
        )
    elements = 0
    for entry in archive.infolist():
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise source.error("this is not packed as a workbook is; save it as XLSX")
        with archive.open(entry) as part:
            while piece := part.read(2**20):
                elements += piece.count(b"<") - piece.count(b"</")
                if elements > MOST_ELEMENTS:
                    raise source.error(
                        f"a workbook is limited to {MOST_ELEMENTS:,} XML elements, about two for "
                        "each cell; copy the table into a new one"
                    )


def _require_xlsx(source: Source, archive: zipfile.ZipFile) -> None:
    names = set(archive.namelist())
    if "xl/workbook.xml" in names and _STRICT in archive.read("xl/workbook.xml")[:2000]:
        raise source.error("this is a Strict Open XML workbook; save it as XLSX (Excel Workbook)")
    for part, noun in (
        ("mimetype", "an OpenDocument file"),
        ("xl/workbook.bin", "a binary workbook"),
    ):
        if part in names:
            raise source.error(f"this is {noun}; save it as XLSX")


def _worksheets(source: Source) -> list[Any]:
    from openpyxl import load_workbook

    return load_workbook(
        io.BytesIO(source.content), read_only=True, keep_links=False, rich_text=True
    ).worksheets


def _stored_cells(worksheet: Any, *, values: bool) -> Iterator[Any]:
    """`iter_rows` would fill every gap with empty cells, and drop rows that are out of order."""
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.worksheet._reader import WorkSheetParser

    book = worksheet.parent
    with worksheet._get_source() as part:
        parser = WorkSheetParser(
            part,
            worksheet._shared_strings,
            data_only=values,
            epoch=book.epoch,
            date_formats=book._date_formats,
            timedelta_formats=book._timedelta_formats,
            rich_text=True,
        )
        for _, row in parser.parse():
            yield from (ReadOnlyCell(worksheet, **stored) for stored in row)


def _read(source: Source, archive: zipfile.ZipFile, worksheet: Any) -> Sheet:
    sheet = Sheet(worksheet.title, {})
    has_result = set()
    for stored in _stored_cells(worksheet, values=True):
        if stored.column > MOST_COLUMNS:
            raise source.error(f"a table is limited to {MOST_COLUMNS:,} columns", stored.row)
        if stored.value is not None and (cell := _cell(stored)).text:
            cell = cell._replace(is_struck=True) if stored.font.strike else cell
            sheet.rows.setdefault(cell.row, {})[cell.column] = cell
        if stored.value is not None or stored.data_type == "str":
            has_result.add((stored.row, stored.column))
    xml = archive.read(worksheet._worksheet_path)  # a read-only sheet does not tell of its merges
    if _FORMULA.search(xml):
        for stored in _stored_cells(worksheet, values=False):
            if stored.data_type == "f" and (stored.row, stored.column) not in has_result:
                cell = Cell("=", stored.row, stored.column, fault=_NOT_CALCULATED)
                sheet.rows.setdefault(cell.row, {})[cell.column] = cell
    sheet.rows = dict(sorted(sheet.rows.items()))
    _fill_merged(source, sheet, [merge.decode() for merge in _MERGE.findall(xml)])
    sheet.rows = {number: dict(sorted(cells.items())) for number, cells in sheet.rows.items()}
    return sheet


def _cell(stored: Any) -> Cell:
    value, row, column = stored.value, stored.row, stored.column
    if stored.data_type == "e":
        return Cell(str(value), row, column, fault=f"the formula here gives {value}")
    if isinstance(value, timedelta):
        return Cell(f"{value / timedelta(hours=1):.15g} h", row, column, is_typed=True)
    if stored.is_date:
        return Cell(str(value), row, column, fault=f"{IS_A_DATE}: {value}")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return Cell(_ESCAPED_CONTROL.sub(" ", _as_shown(value)).strip(), row, column)
    text = f"{value:.15g}"  # all that Excel shows
    if "%" in re.sub(r'"[^"]*"|\\.', "", stored.number_format or ""):
        text = f"{(Decimal(text) * 100).normalize():f} %"
    sections = _suffixes(stored.number_format or "")
    suffix = next((name for holds, name in sections if holds(value)), "")
    return Cell(text, row, column, is_typed=True, suffix=suffix)


def _as_shown(text: Any) -> str:
    """Text in several fonts. A raised digit stays raised."""
    return "".join(
        str(run).translate(_RAISED)
        if getattr(getattr(run, "font", None), "vertAlign", "") == "superscript"
        else str(run)
        for run in (text if isinstance(text, list) else [text])
    )


@lru_cache(maxsize=256)
def _suffixes(number_format: str) -> list[tuple[Callable[[float], bool], str]]:
    """For each section of a format: which numbers it is for, and its text after their digits."""
    found, suffix, has_digits = [], "", False
    holds: Callable[[float], bool] = math.isfinite
    for quoted, escaped, bracketed, code in _IN_FORMAT.findall(f"{number_format};"):
        if code == ";":
            found.append((holds, suffix.strip()))
            holds, suffix, has_digits = math.isfinite, "", False
        elif test := re.fullmatch(r"\[(<>|[<>]=?|=)(-?\d+\.?\d*)\]", bracketed):
            holds = partial(_compares, test[1], float(test[2]))
        elif code in ("0", "#", "?", "General"):
            suffix, has_digits = "", True
        elif has_digits and code not in ("%", ".", ","):
            suffix += quoted or escaped or code
    return found


def _compares(sign: str, limit: float, value: float) -> bool:
    return bool(_COMPARISONS[sign](value, limit))


def _fill_merged(source: Source, sheet: Sheet, merges: list[str]) -> None:
    from openpyxl.utils import range_boundaries

    rows, filled = list(sheet.rows), 0
    for merge in merges:
        column, top, last, bottom = (int(end or 0) for end in range_boundaries(merge))
        if cell := sheet.rows.get(top, {}).get(column):
            covered = rows[bisect_right(rows, top) : bisect_right(rows, bottom)]
            if (filled := filled + len(covered)) > MOST_ELEMENTS:
                raise source.error(f"merged cells cover more than {MOST_ELEMENTS:,} others")
            for row in covered:
                sheet.rows[row][column] = cell
            if last > column:
                sheet.merged_to |= {(row, column): last for row in (top, *covered)}


def put_text(cell: Any, text: str) -> None:
    """Write text into a cell. It is never a formula, whatever it starts with."""
    cell.value = (
        re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", "", text)[:LONGEST_TEXT]
        or None
    )
    cell.data_type = "s"
