"""Test and failure records, as a maintenance system exports them."""

from __future__ import annotations

import datetime
import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache

from uncertain_sdf.errors import Doubt, InputError, Problem, Problems
from uncertain_sdf.formats.files import Source
from uncertain_sdf.formats.tables import vocabulary
from uncertain_sdf.formats.tables.columns_file import IGNORE
from uncertain_sdf.formats.tables.dates import read_dates
from uncertain_sdf.formats.tables.layout import Layout
from uncertain_sdf.formats.tables.reading import read_tables
from uncertain_sdf.formats.tables.table import Row, Table
from uncertain_sdf.formats.tables.workbook import IS_A_DATE
from uncertain_sdf.operation.records import History, Outcome, Record, Records
from uncertain_sdf.operation.tags import single_tags, tag_key
from uncertain_sdf.systems.lopa.tags import tags_in
from uncertain_sdf.uncertainty.units import looks_like_a_number

MOST_FAULTS = 1000
_SAYING = ("result", "as_found", "failure_class", "failure_mode")


@lru_cache(maxsize=4096)
def _speaks_of_failure(text: str) -> bool:
    is_word = vocabulary.cell_word(text, "outcome") in ("fail", "DU") and len(text) > 1
    return is_word or vocabulary.mentions(text, "of_failures")


@lru_cache(maxsize=4096)
def _speaks_of_a_partial_test(text: str) -> bool:
    return vocabulary.mentions(text, "partial")


def _is_of_a_record(text: str) -> bool:
    return bool(tags_in(text)) or _speaks_of_failure(text)


_LAYOUT = Layout(
    "a list of test records",
    frozenset({"tag", "date", *_SAYING, "in_service", "test_type", "order"}),
    ("tag", "date"),
    has_units=False,
    word="records",
    accounts_itself=True,
    belongs=_is_of_a_record,
    is_long=True,
)
_SIGNS = dict.fromkeys("✓✔☑", "pass") | dict.fromkeys("✗✘☒", "fail")
_UNKNOWN = "?"
_NOTE = "free text"


def read_records(source: Source, order: str | None = None) -> Records:
    """`order` is that of day and month, where the dates leave it open."""
    tables = read_tables(source, _LAYOUT)
    reader = _Reader(source, tables[0])
    for table in tables:
        reader.read(table)
    if reader.problems:
        raise InputError([*reader.problems, *(note for table in tables for note in table.not_read)])
    histories, last_day = reader.histories(order)
    noted = [*source.warnings, *reader.remarks(), *tables[0].file.unused()]
    files = [file.fingerprint for file in (source, source.columns_file) if file]
    return Records(histories, last_day, noted, files)


@dataclass
class _Tag:
    """What was read of one, with its dates still as text."""

    name: str
    place: Problem
    rows: list[tuple[str, Outcome]] = field(default_factory=list)
    starts: set[str] = field(default_factory=set)
    doubts: list[Problem] = field(default_factory=list)
    failures: set[tuple[str, str]] = field(default_factory=set)
    """The date and the work order of each."""


class _Reader:
    def __init__(self, source: Source, first: Table) -> None:
        self.source, self.file, self.problems = source, first.file, Problems()
        self._tags: dict[str, _Tag] = {}
        self._dates: dict[str, Problem] = {}
        self._not_done: set[str] = set()
        """The dates of such rows."""
        self._stored_as_dates: set[str] = set()
        self._remarks: dict[str, Problem] = {}
        self._times: Counter[str] = Counter()
        self._meaning, self._tags_in = cache(self._meaning_of), cache(self._tags_named)
        self._is_proof_test = cache(lambda text: vocabulary.mentions(text, "proof_test"))

    def read(self, table: Table) -> None:
        if table.columns.keys().isdisjoint(_SAYING):
            cause = f"the header has no column 'result'; {self.file.lists(table.unread_headings)}"
            raise self.source.error(cause.removesuffix("; "), table.header)
        for column in list(table.unread):
            words = {vocabulary.cell_word(cell.text, "outcome") for cell in table.cells_in(column)}
            if words & {"fail", "DU"} or vocabulary.mentions(column.heading, "failure_headings"):
                table.suspect(column, "it speaks of failures", "as_found")
            else:
                table.take(column, f"{_NOTE} {column.position}", "")
        table.account()
        for row in table.rows():
            with self.problems.at():
                self._read_row(table, row)
            if len(self.problems) > MOST_FAULTS:
                break
        self.problems += table.problems

    def _read_row(self, table: Table, row: Row) -> None:
        outcome, unknown = self._outcome(table, row)
        first = next(iter(row.values()))
        if outcome is None:
            self._not_done.update([row["date"].text] if "date" in row else ())
            self._remark("this was not done, so the row does not count", table.problem("", first))
            return
        has_tag = "tag" in row and any(map(str.isalnum, row["tag"].text))
        names = self._tags_in(table.text(row, "tag")) if has_tag else None
        if names is None:
            place = table.problem("", first)
            is_grave = outcome is Outcome.FAILED
            cause = "a failure with no tag; give it one" if is_grave else "a row with no tag"
            self._remark(cause, Doubt.of(place) if is_grave else place)
            return
        start = self._date(table, row, "in_service") if "in_service" in row else None
        if "date" not in row and (start is None or outcome is not Outcome.OTHER):
            raise InputError(table.problem("this record has no date", row["tag"]))
        day = self._date(table, row, "date") if "date" in row else str(start)
        for key, name in names:
            if key not in self._tags:
                self._tags[key] = _Tag(name, table.problem("", row["tag"], "tag"))
            tag = self._tags[key]
            tag.starts.update([start] if start else ())
            if outcome is not Outcome.FAILED or self._is_new_failure(tag, day, table, row):
                tag.rows.append((day, outcome))
            if outcome is Outcome.UNCLEAR:
                tag.doubts.append(self._not_understood(table, row, unknown))

    def _is_new_failure(self, tag: _Tag, day: str, table: Table, row: Row) -> bool:
        """One work order may have several rows."""
        failure = day, row["order"].text if "order" in row else ""
        if is_repeated := failure in tag.failures:
            counted = "once, as its order is the same" if failure[1] else "again"
            cause = f"a second failure of one tag on one day is counted {counted}"
            self._remark(cause, table.problem("", row["tag"]))
        tag.failures.add(failure)
        return not (is_repeated and failure[1])

    def _outcome(self, table: Table, row: Row) -> tuple[Outcome | None, str]:
        """None if nothing was done. With the name of any column that was not understood."""
        said = {name: self._meaning(table.text(row, name)) for name in _SAYING if name in row}
        if said.get("as_found") == _UNKNOWN and looks_like_a_number(row["as_found"].text):
            del said["as_found"]  # a reading, which the result has judged
        if said.get("failure_class") in ("DD", "safe"):
            said.pop("failure_mode", None)
        meanings = {*said.values()} - {""}
        is_harmless = any(said[name] in ("DD", "safe") for name in said.keys() - {"as_found"})
        unknown = next((name for name, meaning in said.items() if meaning == _UNKNOWN), "")
        if "DU" in meanings or ("fail" in meanings and not is_harmless):
            if "DU" not in meanings:
                cause = "a failure with no known class is counted as dangerous and undetected"
                self._remark(cause, table.problem("", row[next(iter(said))]))
            return Outcome.FAILED, ""
        if is_harmless and not (unknown and unknown != "as_found"):
            return Outcome.HARMLESS, ""
        if unknown or any(row[name].is_struck for name in said):
            return Outcome.UNCLEAR, unknown
        if "not done" in meanings:
            return None, ""
        if "pass" in meanings:
            return self._kind_of_pass(table, row)
        is_start = "installed" in meanings or ("in_service" in row and "date" not in row)
        return Outcome.OTHER if is_start else Outcome.UNCLEAR, ""

    def _kind_of_pass(self, table: Table, row: Row) -> tuple[Outcome, str]:
        """What the other cells say may make it less."""
        notes = [name for name in row if name.startswith(_NOTE) and not row[name].text.isdigit()]
        for name in (name for name in notes if _speaks_of_failure(row[name].text)):
            if self._meaning(table.text(row, name)) not in ("", "pass"):
                return Outcome.UNCLEAR, name
        kind = row["test_type"].text if "test_type" in row else ""
        if any(map(_speaks_of_a_partial_test, [kind, *(row[name].text for name in notes)])):
            return Outcome.OTHER, ""
        if kind and not (self._is_proof_test(kind) or self._meaning(kind) == "pass"):
            cause = (
                f"'{kind}' is not counted as a proof test; if it is one, in {self.file.name}, "
                f'write "cell {kind}": pass'
            )
            self._remark(cause, table.problem("", row["test_type"], "test_type"))
            return Outcome.OTHER, ""
        return Outcome.PASSED, ""

    def _meaning_of(self, text: str) -> str:
        """Empty if it says nothing."""
        if entry := self.file.find(f"cell {text}"):
            meaning = vocabulary.cell_word(entry.meaning, "outcome")
            if meaning is None and entry.meaning.lower() != IGNORE:
                raise entry.error("is no result", vocabulary.section("cells")["outcome"])
            return meaning or ""
        if vocabulary.plain(text) in vocabulary.listed("nothing"):
            return ""
        is_plain = re.fullmatch(r"[\w\s.()-]+", text)
        return (is_plain and vocabulary.cell_word(text, "outcome")) or _SIGNS.get(text, _UNKNOWN)

    def _not_understood(self, table: Table, row: Row, name: str) -> Problem:
        if not name:
            cause = "this record has no result, and may be a failure; give it one, or remove it"
            return table.problem(cause, row["tag"])
        step = self.file.how_to(f"cell {table.text(row, name)}", "pass", "fail")
        cause = f"'{table.text(row, name)}' is not understood, and may be a failure; {step}"
        return table.problem(cause, row[name], name)

    def _tags_named(self, text: str) -> list[tuple[str, str]]:
        """The key and the name of each."""
        entry = self.file.find(f"tag {text}")
        if entry and entry.meaning.lower() == IGNORE:
            return []
        return [(tag_key(tag), tag) for tag in single_tags([entry.meaning if entry else text])]

    def _date(self, table: Table, row: Row, name: str) -> str:
        cell = row[name]
        is_stored = cell.fault.startswith(IS_A_DATE)
        text = cell.text[:10] if is_stored else table.text(row, name)
        if text not in self._dates:
            self._dates[text] = table.problem("", cell, name)
            self._stored_as_dates.update([text] * is_stored)
        return text

    def _remark(self, cause: str, place: Problem) -> None:
        self._remarks.setdefault(cause, place)
        self._times[cause] += 1

    def remarks(self) -> list[Problem]:
        """Each at the first row that it concerns."""
        return [
            replace(place, cause=cause + f" (and {more:,} more like it)" * bool(more))
            for cause, place in self._remarks.items()
            for more in [self._times[cause] - 1]
        ]

    def histories(self, order: str | None) -> tuple[dict[str, History], datetime.date]:
        """By `tag_key`; and the last day of any row, done or not."""
        if not self._tags:
            raise self.source.error("the table has no records")
        tomorrow = datetime.date.today() + datetime.timedelta(1)
        days, warnings = read_dates(self._dates, order, tomorrow)
        self.source.warnings += warnings
        self._doubt_swapped(days)
        last = max(days.values())
        for text in self._not_done:  # these may be planned, or in any other way be no date
            with suppress(InputError):
                places = {text: Problem("")}
                last = max(last, read_dates(places, order, tomorrow)[0][text])
        histories = {
            key: History(
                tag.name,
                sorted((Record(days[day], said) for day, said in tag.rows), key=_in_order),
                min(map(days.__getitem__, tag.starts), default=None),
                tag.place,
                tag.doubts,
            )
            for key, tag in self._tags.items()
        }
        return histories, last

    def _doubt_swapped(self, days: dict[str, datetime.date]) -> None:
        """Excel converts the dates that fit its own order of day and month, and leaves the rest."""
        stored = [days[text] for text in self._stored_as_dates]
        left = [text for text in days if re.match(r"\d\d?\D\d", text)]
        if (
            left
            and any(day.day != day.month for day in stored)
            and max(d.day for d in stored) <= 12
        ):
            cause = (
                "some dates are text, and Excel may have swapped day and month in the others; "
                "use the export as it came, or make them all dates"
            )
            self._remark(cause, Doubt.of(self._dates[left[0]]))


def _in_order(record: Record) -> tuple[datetime.date, bool]:
    """A failure comes before the test that follows its repair."""
    return record.day, record.outcome is not Outcome.FAILED
