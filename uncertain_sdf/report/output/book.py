"""Sheets that are fit to read and to print. Only a `Worksheet` gives formulas."""

from __future__ import annotations

import io
import math
import re
import zipfile
from collections.abc import Iterable, Sequence
from itertools import islice
from pathlib import Path
from typing import IO, Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter

from uncertain_sdf.formats.tables.workbook import put_text
from uncertain_sdf.report.plain_words import capital
from uncertain_sdf.report.worksheet import COLUMN, FIRST_ROW, Worksheet

Row = Sequence[object]

MOST_ROWS = 100_000
"""Of one sheet. A last row says if more were left out."""
WIDEST = 60

_CUT_SHORT = "The further rows are left out. `usdf analyze --json` gives all the results."
_HEADINGS = {
    "sil_guaranteed": "SIL guaranteed",
    "sil_possible": "SIL possible",
    "quantile_05_low": "5 % quantile",
    "quantile_95_high": "95 % quantile",
}
_SCIENTIFIC = "0.000E+00"
_BOLD, _WRAPPED = Font(bold=True), Alignment(wrap_text=True, vertical="top")
_FONTS = {"heading": _BOLD, "result": _BOLD, "part": Font(italic=True)}
_GREY, _YELLOW = (PatternFill("solid", fgColor=colour) for colour in ("DDE6EE", "FFF3C4"))
_RULE = Border(bottom=Side("thin", "BBBBBB"))
_EMPTY_FORMULA = re.compile(rb'(<c r="([A-Z]+\d+)"[^>]*><f>[^<]*</f>)<v ?(?:/>|></v>)')


class Book:
    """An XLSX file in the making."""

    def __init__(self) -> None:
        self._book = Workbook()
        self._book.remove(self._book.worksheets[0])
        self._values: dict[str, dict[bytes, float]] = {}
        """By the file of each sheet and the cell, what each formula gives."""

    def add_table(self, name: str, heading: Sequence[str], rows: Iterable[Row]) -> None:
        """A heading keeps the name that programs read, and its format shows it in plain words."""
        sheet, kept = self._sheet(name, "B2"), list(islice(rows, MOST_ROWS + 1))
        kept[MOST_ROWS:] = [(_CUT_SHORT,)] * (len(kept) > MOST_ROWS)
        _fill(sheet, [(True, heading), *((False, row) for row in kept)])
        for cell in sheet[1]:
            if re.fullmatch(r"[a-z][a-z_\d]*", word := cell.value or ""):
                shown = _HEADINGS.get(word) or capital(word.replace("_", " "))
                cell.number_format = f';;;"{shown}"'
        sheet.auto_filter.ref = sheet.dimensions
        _set_up_page(sheet, "1:1", is_wide=len(heading) > 4)

    def add_overview(self, name: str, rows: Iterable[tuple[bool, Row]]) -> None:
        """Rows of text, of which the marked ones are headings."""
        sheet, (title, *others) = self._sheet(name, "B2"), rows
        _fill(sheet, [(False, []), *others], widest=40)
        _put_title(sheet, str(title[1][0]))
        _set_up_page(sheet, "1:1", is_wide=True)

    def add_worksheet(self, name: str, title: str, worksheet: Worksheet) -> None:
        """With the value of each formula saved, for what shows a file without calculating it."""
        sheet, last = self._sheet(name, f"B{FIRST_ROW}"), 3 + len(worksheet.cases)
        saved = self._values[f"xl/worksheets/sheet{len(self._book.worksheets)}.xml"] = {}
        rows: list[tuple[bool, Row]] = [(False, [])] * (FIRST_ROW - 2)
        rows.append((True, ["Quantity", "Unit", *worksheet.cases, "Stated as, or equation"]))
        for line in worksheet.lines:
            words = [line.label, line.unit, *line.values, line.note] if line.values else []
            rows.append((False, words))
        _fill(sheet, rows)
        _put_title(sheet, title)
        _put_across(sheet, 2, last, worksheet.about).alignment = _WRAPPED
        sheet.row_dimensions[2].height = 46
        for number, line in enumerate(worksheet.lines, FIRST_ROW):
            label = (
                sheet.cell(number, 1)
                if line.values
                else _put_across(sheet, number, last, line.label)
            )
            label.font = _FONTS.get(line.role) or Font()
            label.fill = _GREY if line.role == "heading" else PatternFill()
            for column, value in enumerate(line.values, 3):
                cell = sheet.cell(number, column)
                if line.formula:
                    cell.value = "=" + line.formula.replace(COLUMN, cell.column_letter)
                    saved[cell.coordinate.encode()] = value
                if line.role == "input":
                    cell.fill, cell.number_format = _YELLOW, "General"
                else:
                    by_unit = "#,##0.0" if line.unit == "h" else _SCIENTIFIC
                    cell.number_format = "+0.0%;-0.0%;0.0%" if line.role == "share" else by_unit
                    cell.font = _FONTS.get(line.role) or Font()
        _set_up_page(sheet, f"{FIRST_ROW - 1}:{FIRST_ROW - 1}", is_wide=False)

    def _sheet(self, name: str, first_to_scroll: str) -> Any:
        """Under a name that Excel allows. A number is added to one that is taken."""
        name = re.sub(r"[][\\/*?:\x00-\x1f\ud800-\udfff\ufffe\uffff]", " ", name)
        name = name.encode("utf-16-le")[:52].decode("utf-16-le", "ignore").strip("' ") or "Sheet"
        sheet = self._book.create_sheet(f"{name} 1" if name.lower() == "history" else name)
        sheet.freeze_panes = first_to_scroll
        return sheet

    def save(self, path: Path | IO[bytes]) -> None:
        """With no dates in it, so that the same content gives the same bytes."""
        packed = io.BytesIO()
        self._book.save(packed)
        with zipfile.ZipFile(packed) as dated, zipfile.ZipFile(path, "w") as undated:
            for name in dated.namelist():
                content = _with_values(dated.read(name), self._values.get(name, {}))
                if name == "docProps/core.xml":
                    content = re.sub(rb"<dcterms:(\w+)[^>]*>[^<]*</dcterms:\1>", b"", content)
                entry = zipfile.ZipInfo(name)
                entry.create_system = 0
                undated.writestr(entry, content, zipfile.ZIP_DEFLATED)


def _with_values(xml: bytes, values: dict[bytes, float]) -> bytes:
    """openpyxl can write a formula or a value, but not both."""
    if not values:
        return xml
    return _EMPTY_FORMULA.sub(lambda cell: b"%s<v>%.17g</v>" % (cell[1], values[cell[2]]), xml)


def _fill(sheet: Any, rows: Sequence[tuple[bool, Row]], widest: int = WIDEST) -> None:
    """Columns are as wide as their text, and what is wider still is wrapped."""
    widths: dict[int, int] = {}
    for number, (is_heading, row) in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            if value is None:
                continue
            cell, width = sheet.cell(number, column), 10
            if isinstance(value, str) or (isinstance(value, float) and not math.isfinite(value)):
                put_text(cell, text := str(value))
                width = max(map(len, re.split("[ _]" if is_heading else "\n", text)))
                if is_heading or width > widest or "\n" in text:
                    cell.alignment = _WRAPPED
            elif isinstance(value, int | float):
                cell.value = value
                if isinstance(value, float) and value:
                    cell.number_format = "0.0###" if 0.01 <= abs(value) < 1e5 else _SCIENTIFIC
            if is_heading:
                cell.font, cell.fill, cell.border = _BOLD, _GREY, _RULE
            widths[column] = max(widths.get(column, 8), min(width + 2 * is_heading, widest))
    for column, width in widths.items():
        sheet.column_dimensions[get_column_letter(column)].width = width + 3


def _put_title(sheet: Any, title: str) -> None:
    put_text(sheet["A1"], title)
    sheet["A1"].font = Font(bold=True, size=14)


def _put_across(sheet: Any, row: int, columns: int, text: str) -> Any:
    sheet.merge_cells(start_row=row, start_column=1, end_row=row, end_column=columns)
    put_text(cell := sheet.cell(row, 1), text)
    return cell


def _set_up_page(sheet: Any, heading_rows: str, *, is_wide: bool) -> None:
    sheet.print_area, sheet.print_title_rows = sheet.dimensions, heading_rows
    sheet.page_setup.paperSize, sheet.page_setup.fitToHeight = sheet.PAPERSIZE_A4, 0
    sheet.page_setup.orientation = "landscape" if is_wide else "portrait"
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_margins.left = sheet.page_margins.right = sheet.page_margins.top = 0.45
    sheet.oddFooter.left.text, sheet.oddFooter.right.text = "&A", "&P / &N"
