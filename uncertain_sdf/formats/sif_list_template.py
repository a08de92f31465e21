"""The SIF list that `usdf new` writes as a workbook."""

from __future__ import annotations

from pathlib import Path

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from uncertain_sdf.formats import sif_list
from uncertain_sdf.formats.files import Source
from uncertain_sdf.formats.tables.delimited import whole
from uncertain_sdf.systems.sif.function import SIF
from uncertain_sdf.systems.sif.subsystem import Subsystem

_KEYS = {**SIF.keys, **Subsystem.keys}
_NOTES = (
    (
        "",
        "The figures in the list are illustrative. Replace them, save, and run: usdf analyze FILE",
    ),
    (
        "",
        "One row is one subsystem. A SIF's own columns are needed only in its first row.",
    ),
    ("", "A unit stands in the heading, as in [FIT] or [months], or in the cell."),
    ("", "For a range, use the two columns X_low and X_high in place of X."),
    ("", "These columns are understood; add or remove them as needed."),
    ("sif", "The function's name."),
    ("subsystem", "The subsystem's name."),
    ("source", "Where this row's rates come from."),
)


def write_workbook(example: Path, path: Path) -> None:
    """The CSV file `example` as a workbook, with choices to pick from and a sheet of notes."""
    book = Workbook()
    sheet = book.worksheets[0]
    sheet.title = "SIFs"
    rows = whole(Source.open(example), ",").rows
    for cell in (cell for row in rows.values() for cell in row.values()):
        is_number = cell.text.replace(".", "").isdecimal()
        sheet.cell(cell.row, cell.column, float(cell.text) if is_number else cell.text)
    for column, heading in rows[1].items():
        letter = get_column_letter(column)
        widest = max(len(row[column].text.split(" [")[0]) for row in rows.values() if column in row)
        sheet.column_dimensions[letter].width = widest + 3
        title = sheet.cell(1, column)
        title.font, title.fill = Font(bold=True), PatternFill("solid", fgColor="DDE6EE")
        title.alignment = Alignment(wrap_text=True, vertical="top")
        key = _KEYS.get(heading.text)
        if key is not None and "enum" in key.reader.schema:
            choices = DataValidation(
                "list", formula1=f'"{",".join(key.reader.schema["enum"])}"', allow_blank=True
            )
            choices.add(f"{letter}2:{letter}10000")
            sheet.add_data_validation(choices)
    sheet.row_dimensions[1].height = 32
    sheet.freeze_panes = "B2"

    notes = book.create_sheet("Notes")
    keys = (*sif_list.SIF_KEYS, *sif_list.SUBSYSTEM_KEYS)
    for note in (*_NOTES, *((key, _KEYS[key].description) for key in keys)):
        notes.append([text for text in note if text])
    notes.column_dimensions["A"].width = 24
    book.save(path)
