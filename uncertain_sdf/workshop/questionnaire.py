"""The open round as a workbook, for an expert who is not in the room."""

from __future__ import annotations

import hashlib
import io
import re

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from uncertain_sdf.errors import InputError
from uncertain_sdf.formats.files import Source
from uncertain_sdf.formats.tables.layout import Layout
from uncertain_sdf.formats.tables.reading import each_row
from uncertain_sdf.formats.tables.table import Row, Table
from uncertain_sdf.formats.tables.workbook import put_text
from uncertain_sdf.modelling.readers import one_of
from uncertain_sdf.uncertainty.units import find_unit
from uncertain_sdf.workshop.answers import FORMS, KINDS, PASS, Answer
from uncertain_sdf.workshop.store import Entry, Expert, Question, Store

NO_UNIT = "none"
_WIDTHS = {
    "question": 32,
    "context": 44,
    "form": 11,
    "unit": 9,
    "low": 11,
    "middle": 11,
    "high": 11,
    "reasoning": 44,
    "reference": 16,
}
_LAYOUT = Layout(
    "a questionnaire", frozenset(_WIDTHS), ("reference", "low", "high"), has_units=False
)
_NOTES = (
    "Please fill in the shaded cells on your own. Pick a form and a unit for each row.",
    "interval: low and high are the least and the most that you think possible.",
    "estimate: the same, with the most likely value in the middle.",
    "quantiles: the truth is below low with a chance of 5 %, middle with 50 %, and high with 95 %.",
    "pass, or no numbers: you leave this question to the others.",
)


def _prefix(store: Store, expert: Expert) -> str:
    """What ties a row to its workshop, its expert and its round."""
    if store.open_round is None:
        raise InputError("no round is open")
    return f"w{store.setting('id')}-e{expert.id}-r{store.open_round}-q"


def write_questionnaire(store: Store, expert: Expert) -> bytes:
    """It holds no link, and nobody's answers."""
    prefix, questions, book = _prefix(store, expert), store.questions(), Workbook()
    sheet = book.worksheets[0]
    sheet.title = "Questions"
    for number, text in enumerate([f"Round {store.open_round}, for {expert.name}", *_NOTES], 1):
        put_text(sheet.cell(number, 1), text)
    header = len(_NOTES) + 3
    for column, (name, width) in enumerate(_WIDTHS.items(), 1):
        sheet.cell(header, column, name).font = sheet.cell(1, 1).font = Font(bold=True)
        sheet.column_dimensions[get_column_letter(column)].width = width
    for row, question in enumerate(
        (questions[number] for number in store.asked(store.open_round)), header + 1
    ):
        forms = ["quantiles", PASS] if question.is_seed else list(FORMS)
        choices = {"form": forms, "unit": [unit or NO_UNIT for unit in KINDS[question.kind].units]}
        texts = {
            "question": question.title,
            "context": question.context,
            "reference": f"{prefix}{question.id}",
        }
        for column, name in enumerate(_WIDTHS, 1):
            cell = sheet.cell(row, column)
            put_text(cell, texts.get(name) or choices.get(name, [""])[0])
            cell.alignment = Alignment(wrap_text=True, vertical="top")
            if name not in texts:
                cell.fill = PatternFill("solid", fgColor="FFF6D6")
            if name in choices:
                validation = DataValidation("list", formula1=f'"{",".join(choices[name])}"')
                validation.add(cell)
                sheet.add_data_validation(validation)
    packed = io.BytesIO()
    book.save(packed)
    return packed.getvalue()


def read_questionnaire(store: Store, expert: Expert, source: Source) -> int:
    """Keep all its answers or, if any row is faulty, none. Returns how many there are."""
    prefix, questions = _prefix(store, expert), store.questions()
    digest = hashlib.sha256(source.content).hexdigest()[:32]
    answered: dict[int, Answer] = {}

    def read(table: Table, row: Row) -> None:
        match = re.fullmatch(
            rf"{prefix}(\d{{1,9}})", table.text(row, "reference") if "reference" in row else ""
        )
        if match is None or (number := int(match[1])) not in questions:
            raise InputError(f"this row is not from {expert.name}'s questionnaire for this round")
        if (answer := _answer(table, row, questions[number])) is None:
            return
        if answered.setdefault(number, answer) != answer:
            raise InputError("an earlier row gives another answer to this question")
        store.record(Entry(store.last_round, number, expert.id, answer), f"{digest}-{number}")

    with store.database.transaction():
        each_row(source, _LAYOUT, read)
    return len(answered)


def _answer(table: Table, row: Row, question: Question) -> Answer | None:
    form = one_of(*FORMS).read(table.text(row, "form"), {}) if "form" in row else ""
    reasoning = table.text(row, "reasoning") if "reasoning" in row else ""
    filled = [name for name in ("low", "middle", "high") if name in row]
    if not filled:
        return (
            Answer.read(question.kind, PASS, (), "", reasoning)
            if form == PASS or reasoning
            else None
        )
    wanted = ["low", "high"] if form == "interval" else ["low", "middle", "high"]
    if form in ("", PASS):
        raise InputError("this row has numbers, so its form is interval, estimate or quantiles")
    if filled != wanted:
        raise InputError("an interval takes low and high; an estimate and quantiles take all three")
    stated = table.text(row, "unit") if "unit" in row else NO_UNIT
    unit = next(
        (
            unit
            for unit in KINDS[question.kind].units
            if unit and find_unit(unit) == find_unit(stated)
        ),
        stated,
    )
    numbers = []
    for name in filled:
        number, _, own_unit = table.quantity(row, name).partition(" ")
        own_unit = own_unit or table.ends(row, name, row[name].text, may_be_range=False)[0].unit
        if own_unit and (find_unit(own_unit) or own_unit) != find_unit(unit):
            raise InputError(
                table.problem(
                    f"this is in {own_unit}, but the row's unit is {stated}", row[name], name
                )
            )
        numbers.append(number)
    return Answer.read(
        question.kind, form, numbers, "" if unit.lower() == NO_UNIT else unit, reasoning
    )
