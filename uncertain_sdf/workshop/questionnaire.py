"""The open round as a workbook, for an expert who is not in the room."""

from __future__ import annotations

import hashlib
import io
import re
from collections.abc import Callable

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
from uncertain_sdf.workshop.answers import KEEP, PASS, WITHDRAW, Answer
from uncertain_sdf.workshop.figures import offered_unit
from uncertain_sdf.workshop.store import Entry, Expert, Question, Store

NO_UNIT = "none"
FORMS = ("interval", "estimate", "quantiles")
Query = Callable[[Question, Answer], str]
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
    "sure": 8,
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
    "keep or withdraw: your answer of an earlier round stands, or it no longer counts.",
    "sure: write yes if a figure was queried as a slip, and you do mean it.",
)


def _prefix(store: Store, expert: Expert) -> str:
    """What ties a row to its workshop, its expert and its round."""
    if store.open_round is None:
        raise InputError("no round is open")
    return f"w{store.setting('id')}-e{expert.id}-r{store.open_round}-q"


def write_questionnaire(store: Store, expert: Expert) -> bytes:
    """It holds no link, and nobody else's answers."""
    prefix, questions, book = _prefix(store, expert), store.questions(), Workbook()
    sheet, standing = book.worksheets[0], store.standing(expert.id)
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
        earlier = standing.get(question.id)
        forms = ["quantiles"] if question.is_seed else list(FORMS)
        forms += [KEEP, WITHDRAW] if earlier else [PASS]
        told = [question.context, question.dossier]
        told += [f"You said: {earlier.as_typed()}"] if earlier else []
        choices = {"form": forms, "unit": [unit or NO_UNIT for unit in question.units]}
        texts = {
            "question": question.wording or question.title,
            "context": "\n\n".join(filter(None, told)),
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


def read_questionnaire(store: Store, expert: Expert, source: Source, query: Query) -> int:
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
        is_sure = "sure" in row and table.text(row, "sure").lower() == "yes"
        if not is_sure and (asked := query(questions[number], answer)):
            raise InputError(f"{asked} Check the unit, or write yes under 'sure'.")
        if answered.setdefault(number, answer) != answer:
            raise InputError("an earlier row gives another answer to this question")
        store.record(Entry(store.last_round, number, expert.id, answer), f"{digest}-{number}")

    with store.database.transaction():
        each_row(source, _LAYOUT, read)
    return len(answered)


def _answer(table: Table, row: Row, question: Question) -> Answer | None:
    form = (
        one_of(*FORMS, PASS, KEEP, WITHDRAW).read(table.text(row, "form"), {})
        if "form" in row
        else ""
    )
    reasoning = table.text(row, "reasoning") if "reasoning" in row else ""
    filled = [name for name in ("low", "middle", "high") if name in row]
    if not filled:
        form = PASS if form in ("", *FORMS) and reasoning else form
        return None if form in ("", *FORMS) else Answer.read(question.kind, form, (), "", reasoning)
    wanted = ["low", "high"] if form == "interval" else ["low", "middle", "high"]
    if form not in FORMS:
        raise InputError("this row has numbers, so its form is interval, estimate or quantiles")
    if filled != wanted:
        raise InputError("an interval takes low and high; an estimate and quantiles take all three")
    stated = table.text(row, "unit") if "unit" in row else NO_UNIT
    unit = offered_unit(question.kind, "" if stated.lower() == NO_UNIT else stated)
    numbers = []
    for name in filled:
        table.quantity(row, name)
        found = table.ends(row, name, table.text(row, name), may_be_range=False)[0]
        numbers.append(str(found if found.unit else table.with_unit(found, row, name)))
    unit = stated if unit is None else unit
    return Answer.read(question.kind, form, numbers, unit, reasoning, is_point_decimal=True)
