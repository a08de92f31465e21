"""Finds the header in a CSV or XLSX file, and reads the cells beneath it by their headings."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, TypeVar

from uncertain_sdf.errors import InputError, Problem, Problems
from uncertain_sdf.formats.files import Source
from uncertain_sdf.formats.tables import delimited, numbers, workbook
from uncertain_sdf.formats.tables.sheet import Cell, Sheet
from uncertain_sdf.uncertainty.units import find_unit, looks_like_a_number, tidy

Item = TypeVar("Item")

HEADER_WITHIN = 50
"""How many rows of titles and notes may stand above the header."""

LONGEST_HEADING = 200
NEAR_MISS = 0.88
_NOTHING = ("-", "\N{EN DASH}", "\N{EM DASH}")
_BRACKETED = re.compile(r"(.*?)\s*[\[({](.*)[\])}]\s*(.*)")
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Layout:
    """The columns of one kind of table."""

    noun: str
    columns: frozenset[str]
    required: tuple[str, ...]
    synonyms: Mapping[str, str] = field(default_factory=dict)
    has_units: bool = True
    """Whether a row of units may stand under the header."""

    @cached_property
    def _by_plain(self) -> dict[str, str]:
        return {
            _plain(word): name
            for word, name in ({c: c for c in self.columns} | {**self.synonyms}).items()
        }

    def heading(self, text: str) -> tuple[str | None, str]:
        """The column that a heading names, if any, and the unit that it gives."""
        text = " ".join(tidy(text).split()).removeprefix("#").rstrip(":*").strip()
        if name := self._by_plain.get(_plain(text)):
            return name, "%" if "%" in text else ""
        if len(text) > LONGEST_HEADING:
            return None, ""
        if bracketed := _BRACKETED.fullmatch(text):
            return self._by_plain.get(_plain(bracketed[1] + bracketed[3])), bracketed[2].strip(" -")
        for cut in re.finditer(r"[ _,]+(?:in )?|(?=/)", text):
            unit = text[cut.end() :].replace("_", " ")
            if (name := self._by_plain.get(_plain(text[: cut.start()]))) and find_unit(unit):
                return name, unit
        return None, ""

    def near_miss(self, text: str) -> str | None:
        """The column that an unknown heading is probably a misspelling of."""
        stem = _plain(re.split(r"[\[({]", text)[0])
        nearest = difflib.get_close_matches(stem, map(_plain, self.columns), 1, NEAR_MISS)
        return self._by_plain[nearest[0]] if nearest else None


class AnyColumns(Layout):
    """Every heading names a column. Brackets at its end are a unit, if they hold one."""

    def __init__(self) -> None:
        super().__init__("a table of named columns", frozenset(), ())

    def heading(self, text: str) -> tuple[str | None, str]:
        text = " ".join(tidy(text).split())
        name, _, unit = text.rpartition(" ")
        if looks_like_a_number(text) or text.startswith(("#", "sep=")):
            return None, ""
        return (name, unit[1:-1]) if unit[:1] in "[(" and find_unit(unit[1:-1]) else (text, "")


class Column(NamedTuple):
    """A known column: its position, its heading as written, and the unit in that."""

    position: int
    heading: str
    unit: str


Row = dict[str, Cell]
"""The cells of the known columns that are not empty."""


class Table:
    """The rows under one header. Faults in its shape gather in `problems`."""

    def __init__(self, source: Source, sheet: Sheet, header: int, layout: Layout) -> None:
        self.source, self.sheet, self.header, self.layout = source, sheet, header, layout
        self.problems = Problems()
        self.columns: dict[str, Column] = {}
        extra = []
        for cell in sheet.rows[header].values():
            name, unit = layout.heading(cell.text)
            if name in self.columns:
                cause = f"'{cell.text}' and '{self.columns[name].heading}' are the same column"
                self.problems.append(self.problem(cause, cell))
            elif name:
                self.columns[name] = Column(cell.column, " ".join(cell.text.split()), unit)
            else:
                extra.append(cell)
        for cell in extra:
            if (near := layout.near_miss(cell.text)) and near not in self.columns:
                cause = f"unknown column '{cell.text}'; did you mean '{near}'? If not, rename it"
                self.problems.append(self.problem(cause, cell))
        if layout.has_units:
            self._take_units_from_next_row()
        if extra:
            names = ", ".join(f"'{' '.join(cell.text.split())}'" for cell in extra)
            source.warnings.append(source.problem(f"these columns are not used: {names}", header))
        self._warn_of_columns_with_no_heading()

    def _warn_of_columns_with_no_heading(self) -> None:
        headed, unused = self.sheet.rows[self.header], dict[int, Cell]()
        for number, cells in self.sheet.rows.items():
            for position in cells.keys() - headed.keys() if number > self.header else ():
                unused.setdefault(position, cells[position])
        for _, cell in sorted(unused.items())[:10]:
            self.source.warnings.append(
                self.problem("its column has no heading, and is not used", cell)
            )

    def _take_units_from_next_row(self) -> None:
        """A row under the header that holds no number, but some units, is part of the header."""
        cells = self.sheet.rows.get(self.header + 1, {})
        units = {position: cell.text.strip("[]() ") for position, cell in cells.items()}
        own_column = self.columns["unit"].position if "unit" in self.columns else None
        if any(find_unit(u) for at, u in units.items() if at != own_column) and not any(
            map(looks_like_a_number, (u for u in units.values() if not find_unit(u)))
        ):
            del self.sheet.rows[self.header + 1]
            for name, column in self.columns.items():
                unit = units.get(column.position, "").strip("-")
                self.columns[name] = column._replace(unit=column.unit or unit)

    def rows(self) -> Iterator[Row]:
        """Each row that has something in a known column. A repeated header is passed over."""
        sheet = self.sheet
        headings = {column: cell.text for column, cell in sheet.rows[self.header].items()}
        usual_width = Counter(sheet.widths.values()).most_common(1)
        widest = max(sheet.widths[self.header], usual_width[0][0]) if usual_width else 0
        for number, cells in sheet.rows.items():
            if number <= self.header or all(headings.get(n) == c.text for n, c in cells.items()):
                continue
            runaway = [cell for cell in cells.values() if cell.fault == delimited.RUNAWAY_QUOTE]
            if runaway:
                self.problems.append(self.problem(delimited.RUNAWAY_QUOTE, runaway[0]))
            elif widest and (
                sheet.widths[number] > widest or max(cells) > sheet.widths[self.header]
            ):
                cause = f"more cells than the header has; is there a stray '{sheet.delimiter}'?"
                self.problems.append(self.source.problem(cause, number))
            elif row := {
                name: cell
                for name, column in self.columns.items()
                if (cell := cells.get(column.position)) and cell.text not in _NOTHING
            }:
                yield row

    def problem(self, cause: str, cell: Cell, name: str = "") -> Problem:
        """A problem in a cell, which is in the column `name` if that is given."""
        sheet = f"{self.sheet.name}!" if self.sheet.name else ""
        heading = f" ({self.columns[name].heading})" if name else ""
        return Problem(
            cause, (f"cell {sheet}{cell.reference}{heading}",), self.source.name, cell.row
        )

    def text(self, row: Row, name: str) -> str:
        """A cell's text, on one line."""
        cell = row[name]
        if cell.fault:
            raise InputError(self.problem(cell.fault, cell, name))
        return " ".join(unicodedata.normalize("NFC", cell.text).split())

    def number(self, row: Row, name: str) -> numbers.Written | None:
        """The number in a cell, with its own unit or else the heading's. None if it holds none."""
        cell, text = row[name], self.text(row, name)
        try:
            found = numbers.read_written(
                text, point_is_decimal=cell.is_typed or self._points_are_decimal
            )
        except InputError as error:
            raise InputError(self.problem(str(error), cell, name)) from None
        return found and found._replace(unit=found.unit or self.columns[name].unit)

    def quantity(self, row: Row, name: str) -> str:
        """The same as text with a decimal point. The cell has to hold a number."""
        if (found := self.number(row, name)) is None:
            cause = f"expected a number, not '{row[name].text}'"
            raise InputError(self.problem(cause, row[name], name))
        return f"{found.number} {found.unit}".strip()

    @cached_property
    def _points_are_decimal(self) -> bool:
        known = {column.position for column in self.columns.values()}
        cells = (cell for row in self.sheet.rows.values() for cell in row.values())
        texts = {cell.text for cell in cells if cell.column in known and not cell.is_typed}
        return numbers.points_are_decimal(texts, self.sheet.delimiter)


def is_table(source: Source) -> bool:
    """Whether a file is a table, by its name or its first bytes."""
    if source.suffix == ".txt":  # Excel's ending for tabs, and Notepad's for anything
        return not re.search(
            rb"(?m)^(format|sifs|fault_trees):", source.content.replace(b"\0", b"")
        )
    endings = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls")
    return source.suffix in endings or source.content.startswith((b"PK\3\4", _OLD_EXCEL))


def read_tables(source: Source, layout: Layout) -> list[Table]:
    """The table in a text file, or that of each sheet of a workbook that has one."""
    tables = []
    for sheet in _sheets(source):
        header, names = _likeliest_header(sheet, layout)
        missing = [name for name in layout.required if name not in names]
        if names and not missing:
            if sheet.delimiter:
                return [Table(source, delimited.whole(source, sheet.delimiter), header, layout)]
            tables.append(Table(source, sheet, header, layout))
        elif missing and len(names) > 2:
            where = f" of the sheet '{sheet.name}'" if sheet.name else ""
            raise source.error(f"the header{where} has no column '{missing[0]}'", header)
    if not tables:
        wanted = ", ".join(layout.required or sorted(layout.columns))
        raise source.error(f"this is not {layout.noun}: no row has the headings {wanted}")
    return tables


def each_row(source: Source, layout: Layout, read: Callable[[Table, Row], Item]) -> list[Item]:
    """What `read` makes of each row. A fault with no place gets the row's."""
    problems, items = Problems(), []
    for table in read_tables(source, layout):
        for row in table.rows():
            try:
                items.append(read(table, row))
            except InputError as error:
                line = max(cell.row for cell in row.values())
                problems.extend(
                    own if own.file else source.problem(own.cause, line) for own in error.problems
                )
        problems += table.problems
    problems.raise_if_any()
    if not items:
        raise source.error("the table has no rows")
    return items


def has_header(source: Source, layout: Layout) -> bool:
    """Whether a row has the headings that a layout requires, and some others of it."""
    headers = (_likeliest_header(sheet, layout)[1] for sheet in _sheets(source))
    return any(names > {*layout.required} for names in headers)


def _sheets(source: Source) -> Iterable[Sheet]:
    """Enough of each to find its header."""
    if source.content.startswith(_OLD_EXCEL):
        raise source.error("this workbook is in the old format or has a password; save it as XLSX")
    return (
        workbook.read_sheets(source)
        if source.content.startswith(b"PK")
        else delimited.beginnings(source, HEADER_WITHIN)
    )


def _likeliest_header(sheet: Sheet, layout: Layout) -> tuple[int, set[str]]:
    """The first row that names the most columns, and those columns."""
    candidates = [
        (number, {name for cell in cells.values() if (name := layout.heading(cell.text)[0])})
        for number, cells in list(sheet.rows.items())[:HEADER_WITHIN]
    ]
    number, names = max(candidates, key=lambda candidate: len(candidate[1]), default=(0, set()))
    return number, names if len(names) > 1 or not layout.columns else set()


def _plain(text: str) -> str:
    spelt = text.lower().replace("λ", "lambda").replace("β", "beta")
    return re.sub(r"[\s_%-]", "", spelt)
