"""The workbook that `usdf new sif_list` writes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path

from openpyxl import Workbook
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.worksheet.worksheet import Worksheet

from uncertain_sdf.formats.plant.layouts import DEVICES, FUNCTIONS, KEYS, SCENARIOS, UNCERTAIN

LAST_ROW = 5000
"""That has the drop-down lists."""

EXAMPLE = {
    "SIFs": """
        SIF | Description | Target SIL | Required RRF | Mode | Route | Mission time [y] | Subsystem | Vote | Device | Tags | Beta [%] | Test interval [months] | PST interval [months]
        SIF-001 | High level: close the inlet | 2 | | low_demand | IEC 61511 | 12 | sensors | 2oo3 | level transmitter | LT-001A/B/C | 5 | 12 |
        | | | | | | | logic | 1oo1 | safety PLC | SIS-01 | | 36 |
        | | | | | | | inlet valves | 1oo2 | solenoid | SV-001A/B | 10 | 12 |
        | | | | | | | inlet valves | 1oo2 | ball valve | XV-001A/B | 10 | 12 | 3
        SIF-002 | Low level: stop the pump | 1 | 50 | low_demand | IEC 61511 | 12 | sensor | 1oo1 | level transmitter | LT-002 | | 24 |
        | | | | | | | logic | 1oo1 | safety PLC | SIS-01 | | 36 |
        | | | | | | | motor | 1oo1 | contactor | P-002 | | 24 |
    """,
    "Devices": """
        Device | Type A/B | λDU [FIT] | λDD [FIT] | λS [FIT] | Test coverage [%] | PST coverage [%] | MTTR [h] | Useful life [y] | Failures | Hours | Source
        level transmitter | B | 100 to 400 | 1500 | 800 | 95 | | 8 | | | | illustrative
        safety PLC | B | 10 to 30 | 2000 | 1500 | 99 | | 8 | | | | illustrative
        solenoid | A | 200 to 500 | | 400 | 98 | | 8 | 6 | | | illustrative
        ball valve | A | 600 to 1800 | | 200 | 90 | 60 | 24 | | | | illustrative
        contactor | A | 100 to 400 | | 400 | 99 | | 8 | | | | illustrative
    """,
    "LOPA": """
        Scenario | SIF | Initiating event | Initiating frequency [/y] | BPCS | Alarm | Relief | Ignition | Occupancy | Tolerable frequency [/y]
        Overfill 1 | SIF-001 | Level control fails | 0.1 | | 0.1 | | 0.3 | 0.3 to 0.5 | 0.00001
        Overfill 2 | SIF-001 | Wrong line-up | 0.2 | 0.1 | 0.1 | | 0.3 | 0.3 to 0.5 | 0.00001
    """,
}  # fmt: skip
_NOTES = (
    "The figures are illustrative. Replace them, save, and run: usdf analyze FILE",
    "Point at a heading to see what it holds. Add or remove columns as needed: each key of a "
    "study file is one.",
    "To see how each column is read, run: usdf check FILE --explain",
)
_LAYOUTS = {"SIFs": FUNCTIONS, "Devices": DEVICES, "LOPA": SCENARIOS}
_MEANINGS = {
    "sif": "The function's name. In the list, an empty cell continues the one above.",
    "subsystem": "Subsystems are in series. Rows of one subsystem are parts in series in each channel.",
    "device": "Its name in the library. It brings all its properties, unless the row states one.",
    "target": "The SIL that it must meet. A required RRF or the LOPA sets it if this is empty.",
    "failures": "Dangerous undetected failures seen. With the hours, they stand in for an empty λDU.",
    "time_in_service": "The hours in service of all such devices together.",
    "source": "Where this row's rates come from.",
    "scenario": "Its name. The risk reductions of all scenarios of one SIF add up.",
    "channel": "For diverse channels: the label of the one that this row is in.",
    "cause": "Free text.",
    None: "The probability that this layer fails, or that this condition holds. Empty if there is none.",
}
_RANGES = " It may be a range, as in 100 to 400."
_CHOICES = {"vote": "1oo1,1oo2,2oo2,1oo2D,2oo3,1oo3,2oo4", "target": "0,1,2,3,4"}
_NAMED_ON = {("SIFs", "device"): "Devices", ("LOPA", "sif"): "SIFs"}


def write_workbook(path: Path, sheets: Mapping[str, str] = EXAMPLE) -> None:
    """Each sheet has a line for each row, with bars between its cells."""
    book = Workbook()
    book.remove(book.worksheets[0])
    for name, text in sheets.items():
        rows = [[piece.strip() for piece in line.split("|")] for line in text.strip().splitlines()]
        _fill(book.create_sheet(name), rows)
    notes = book.create_sheet("Notes")
    for note in _NOTES:
        notes.append([note])
    book.save(path)


def _fill(sheet: Worksheet, rows: Sequence[Sequence[str]]) -> None:
    for row in rows:
        sheet.append([float(c) if c.replace(".", "", 1).isdecimal() else c or None for c in row])
    for number, (text, *cells) in enumerate(zip(*rows, strict=True), 1):
        letter, title = get_column_letter(number), sheet.cell(1, number)
        sheet.column_dimensions[letter].width = max(map(len, [*text.split(), *cells])) + 4
        title.font, title.fill = Font(bold=True), PatternFill("solid", fgColor="DDE6EE")
        title.alignment = Alignment(wrap_text=True, vertical="top")
        heading = _LAYOUTS[sheet.title].heading(text)
        key = heading.meanings[0] if heading else None
        note = _MEANINGS.get(key) or KEYS[str(key)].description
        title.comment = Comment(
            note + _RANGES * (key is None or key in UNCERTAIN), "usdf", 110, 300
        )
        if choices := _choices(sheet.title, str(key)):
            validation = DataValidation("list", formula1=choices, allow_blank=True)
            validation.add(f"{letter}2:{letter}{LAST_ROW}")
            sheet.add_data_validation(validation)
    sheet.row_dimensions[1].height = 48
    sheet.freeze_panes = "B2"
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.fitToHeight = 0
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)


def _choices(sheet: str, key: str) -> str:
    """The formula of a column's drop-down list, if it has one."""
    if other := _NAMED_ON.get((sheet, key)):
        return f"{other}!$A$2:$A${LAST_ROW}"
    words = _CHOICES.get(key) or ",".join(
        KEYS[key].reader.schema.get("enum", ()) if key in KEYS else ()
    )
    return words and f'"{words}"'
