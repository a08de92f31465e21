"""The user's own cells or lines, with what was made of them."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

from uncertain_sdf.errors import Doubt, InputError, Problem
from uncertain_sdf.formats.files import SheetReading, Source
from uncertain_sdf.formats.plant.layouts import DEVICES, FUNCTIONS, SCENARIOS
from uncertain_sdf.formats.tables.columns_file import ColumnsFile
from uncertain_sdf.formats.tables.sheet import Sheet, column_letters
from uncertain_sdf.report import plain_words

Json = dict[str, Any]

MOST_ROWS, MOST_COLUMNS, MOST_LINES, MOST_NOTES = 300, 80, 3000, 300
_CELL = re.compile(r"cell (?:(.*)!)?([A-Z]+)(\d+)(?: \(.*\))?|sheet (.*)", re.DOTALL)
_WORDS = plain_words.OF_EQUIPMENT | plain_words.OTHER_KEYS


def how_it_was_read(source: Source, faults: Sequence[Problem], noted: Sequence[Problem]) -> Json:
    """A note has any `sheet`, `column`, and `row` or line that it is about."""
    notes = [_note(problem, "error", source) for problem in faults[:MOST_NOTES]]
    doubts_first = sorted(dict.fromkeys(noted), key=lambda item: not isinstance(item, Doubt))
    notes += (
        _note(problem, "doubt" if isinstance(problem, Doubt) else "warning", source)
        for problem in doubts_first[:MOST_NOTES]
    )
    marked = defaultdict(set)
    for note in notes:
        marked[note["sheet"]].add(note["row"])
    if source.grids:
        sheets = [_sheet(sheet, source, marked[name]) for name, sheet in source.grids.items()]
        kinds = [(layout.word, layout.noun) for layout in (FUNCTIONS, DEVICES, SCENARIOS)]
        return {"notes": notes, "sheets": sheets, "kinds": kinds}
    lines: list[str] = []
    with suppress(InputError):
        lines = source.text().split("\n")
    near = {row + step for row in marked[""] if row for step in range(-3, 4)}
    shown = [(n, line[:400]) for n, line in enumerate(lines, 1) if n <= MOST_LINES or n in near]
    return {"notes": notes, "lines": shown, "left_out": len(lines) - len(shown)}


def _note(problem: Problem, kind: str, source: Source) -> Json:
    is_here = problem.file == source.name
    cell = _CELL.fullmatch(str(problem.path[0])) if problem.path and is_here else None
    sheet = (cell[1] or cell[4] or "") if cell else ""
    if not cell and source.grids:  # a row of the list
        sheet = next((name for name, found in source.sheets.items() if found.columns), "")
    place = {"sheet": sheet, "column": cell and cell[2], "row": problem.line if is_here else None}
    return {"kind": kind, "text": str(problem.without_folder()), "cause": problem.cause} | place


def _sheet(sheet: Sheet, source: Source, marked: set[int]) -> Json:
    reading = source.sheets.get(sheet.name, SheetReading("not read"))
    numbers = sorted({*islice(sheet.rows, MOST_ROWS)} | (marked & sheet.rows.keys()))
    width = min(max((max(sheet.rows[number]) for number in numbers), default=0), MOST_COLUMNS)
    known, columns = {line[0]: line for line in reading.columns}, []
    for letters in map(column_letters, range(1, width + 1)):
        _, heading, meaning, unit = known.get(letters, (letters, "", "not read", ""))
        key = f"{sheet.name}!" * bool(sheet.name) + (heading or f"column {letters}")
        is_open = meaning.startswith(("not read", "ignored")) or _is_chosen(source, key, heading)
        words = {"meaning": _in_words(meaning), "unit": unit, "key": key if is_open else None}
        columns.append({"letters": letters} | words)
    rows = [
        (n, [cells[at].shown[:200] if at in cells else "" for at in range(1, width + 1)])
        for n in numbers
        for cells in [sheet.rows[n]]
    ]
    choices = sorted(reading.choices or FUNCTIONS.columns, key=lambda name: _in_words(name).lower())
    is_open = not reading.columns or _is_chosen(source, f"sheet {sheet.name}")
    return {
        "name": sheet.name,
        "meaning": reading.meaning,
        "key": f"sheet {sheet.name}" if sheet.name and is_open else None,
        "header": reading.header,
        "columns": columns,
        "choices": [(name, _in_words(name)) for name in choices],
        "rows": rows,
        "left_out": len(sheet.rows) - len(rows),
    }


def _is_chosen(source: Source, *names: str) -> bool:
    """Whether the columns file says what it is, so that the choice can be changed."""
    with suppress(InputError):
        return source.columns_file is not None and ColumnsFile(source).find(*names) is not None
    return False


def _in_words(column: str) -> str:
    group, _, name = column.rpartition(": ")
    key, end = re.findall(r"(?s)(.*?)(?:_(low|high))?\Z", name)[0]
    words = _WORDS.get(key) or re.sub(
        r"\b(sif|sil|rrf|pfd|pfh)\b", lambda m: m[0].upper(), key.replace("_", " ")
    )
    return f"{group}: " * bool(group) + words + f", {end} end" * bool(end)
