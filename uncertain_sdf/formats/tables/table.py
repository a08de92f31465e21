"""The cells beneath a header, by the names of their columns."""

from __future__ import annotations

import copy
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import chain

from uncertain_sdf.errors import Doubt, InputError, Problem, Problems
from uncertain_sdf.formats.files import SheetReading, Source
from uncertain_sdf.formats.tables import delimited, numbers, unread
from uncertain_sdf.formats.tables.columns_file import ColumnsFile
from uncertain_sdf.formats.tables.header import Column, Header, in_group
from uncertain_sdf.formats.tables.numbers import Written
from uncertain_sdf.formats.tables.sheet import Cell, Line, Sheet, column_letters
from uncertain_sdf.formats.tables.units import is_unit, read_unit
from uncertain_sdf.uncertainty.units import find_unit, looks_like_a_number

MOST_NAMED = 10
"""Of the columns that have no heading."""

_NOTHING = ("-", "\N{EN DASH}", "\N{EM DASH}")

Row = dict[str, Cell]
"""The cells of the known columns that are not empty."""


class Table:
    """The rows under one header. Faults in its shape gather in `problems`.

    Attributes:
        columns: Those that are read, by name.
        unread: The others, but for those that the user said to ignore.
        plain_values: For readers: what cells were read as that needed no remark, as many repeat.
    """

    def __init__(self, source: Source, header: Header, file: ColumnsFile) -> None:
        header.take_in_columns_with_no_heading()
        self.source, self.file, self.sheet, self.layout = source, file, header.sheet, header.layout
        self.header, self.columns = header.row, header.columns
        self.unread = [other for other in header.others if not other.is_ignored]
        self.problems = Problems()
        self.plain_values: dict[object, str] = {}
        ignored = (other for other in header.others if other.is_ignored)
        self._passed_over = dict.fromkeys(ignored, "ignored, as the columns file says")
        self._suspected: dict[Column, tuple[str, ...]] = {}
        self._headings = {at: cell.text for at, cell in self.sheet.rows[header.row].items()}
        self._titles = [row for row in self.sheet.rows if row < min([header.row, *header.tiers])]
        self._tiers, self._last_heading = header.tiers, header.row
        for column, earlier in header.repeated:
            cause = f"'{column.heading}' and '{earlier.heading}' are the same column"
            self.problems.append(self.problem(cause, self.heading_of(column)))
        for column in list(self.unread):
            self._check_unknown(column)
        if self.layout.has_units:
            self._take_units_from_next_row()

    def _check_unknown(self, column: Column) -> None:
        if column.entry is not None and column.meaning is None and not self.layout.has_layers:
            cause = f"is not a column of {self.layout.noun}"
            raise column.entry.error(cause, self.layout.columns)
        near = None if column.meaning else self.layout.near_miss(column.heading)
        if near and near not in self.columns:
            cause = f"unknown column '{column.heading}'; did you mean '{near}'? If not, rename it"
            self.problems.append(self.problem(cause, self.heading_of(column)))
            self.unread.remove(column)

    def _take_units_from_next_row(self) -> None:
        """A row under the header that holds no number, but some units, is part of the header."""
        cells = self.sheet.rows.get(self.header + 1, {})
        units = {at: c.text.strip("[]() ") for at, c in cells.items() if c.row > self.header}
        first = min(self.columns.values(), key=lambda column: column.position)
        named = (
            self.columns[name] for name in (*self.layout.required, "sif") if name in self.columns
        )
        leading = next(named, first).position
        known = {at for at, text in units.items() if find_unit(text)}
        if units.get(leading, "-") in _NOTHING:  # or else `1e-6 /h` and `A` are data
            known = {
                at for at, text in units.items() if getattr(read_unit(text), "name", is_unit(text))
            }
        own_column = self.columns["unit"].position if "unit" in self.columns else None
        has_figures = any(looks_like_a_number(units[at]) for at in units.keys() - known)
        if has_figures or not known - {own_column}:
            return
        self._last_heading += 1
        for name, column in self.columns.items():
            unit = units.get(column.position, "").strip("-")
            self.columns[name] = column._replace(unit=column.unit or unit)
        self.unread = [
            column._replace(heading=f"{column.heading} [{units[column.position]}]".strip())
            if column.position in known
            else column
            for column in self.unread
        ]

    def running_on(self, sheet: Sheet, first_row: int) -> Table:
        """The same columns on a further sheet, which has no header."""
        table = copy.copy(self)
        table.sheet, table.header, table._last_heading = sheet, first_row - 1, first_row - 1
        table.columns, table.unread = dict(self.columns), list(self.unread)
        table._passed_over, table._suspected, table._tiers = dict(self._passed_over), {}, []
        table.problems, table._titles = Problems(), [row for row in sheet.rows if row < first_row]
        vars(table).pop("_points_are_decimal", None)
        return table

    @property
    def groups(self) -> list[str]:
        """The names of its groups of columns, from left to right."""
        groups = (column.meaning.group for column in self.columns.values() if column.meaning)
        return list(dict.fromkeys(filter(None, groups)))

    def names_in(self, group: str) -> dict[str, str]:
        """For each column of a group, or of none: its name there, and its name in the table."""
        return {
            name.removeprefix(in_group(group, "")): name
            for name, column in self.columns.items()
            if (column.meaning.group if column.meaning else "") == group
        }

    def leave_unread(self, name: str) -> None:
        """Take back what a heading seemed to mean."""
        self.unread.append(self.columns.pop(name)._replace(meaning=None))

    def take(self, column: Column, name: str, unit: str) -> None:
        """Read a column that the layout has no name for."""
        self.unread.remove(column)
        self.columns[name] = column._replace(unit=unit, meaning=None)

    def pass_over(self, column: Column, reason: str) -> None:
        """Leave a column unread that is known to be no input."""
        self.unread.remove(column)
        self._passed_over[column] = reason

    def suspect(self, column: Column, reason: str, *meanings: str) -> None:
        """Have a doubt raised about an unread column."""
        self._suspected[column] = reason, *meanings

    def name_of(self, column: Column) -> str:
        """What the columns file would call it."""
        sheet = f"{self.sheet.name}!" * bool(self.sheet.name)
        return column.heading or f"{sheet}column {column_letters(column.position)}"

    def heading_of(self, column: Column) -> Cell:
        """Where a column's heading is, or else where its first cell is."""
        first = None if column.heading and self._line else next(iter(self.cells_in(column)), None)
        return first or Cell(column.heading, self.header, column.position)

    def cells_in(self, column: Column) -> list[Cell]:
        """Those that are not empty."""
        cells = (mapping.get(column.position) for _, mapping, _ in self._body())
        return [cell for cell in cells if cell and cell.text not in _NOTHING]

    def _body(self, further: Iterable[Line] = ()) -> Iterator[Line]:
        """A repeated header is passed over."""
        held = ((n, cells, self.sheet.widths.get(n, 0)) for n, cells in self.sheet.rows.items())
        for number, cells, width in chain(held, further):
            is_below = number > self._last_heading
            if is_below and any(self._headings.get(at) != cell.text for at, cell in cells.items()):
                yield number, cells, width

    def rows(self) -> Iterator[Row]:
        """Each row that has something in a known column."""
        sheet = self.sheet
        usual_width = Counter(sheet.widths.values()).most_common(1)
        widest = max(sheet.widths[self.header], usual_width[0][0]) if usual_width else 0
        for number, cells, width in self._body(sheet.further):
            runaway = [cell for cell in cells.values() if cell.fault == delimited.RUNAWAY_QUOTE]
            if runaway:
                self.problems.append(self.problem(delimited.RUNAWAY_QUOTE, runaway[0]))
            elif widest and (width > widest or max(cells) > sheet.widths[self.header]):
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
        heading = f" ({self.columns[name].heading})" if name and self.columns[name].heading else ""
        return Problem(cause, (f"{self.sheet.place(cell)}{heading}",), self.source.name, cell.row)

    def text(self, row: Row, name: str) -> str:
        """A cell's text, on one line."""
        cell = row[name]
        if cell.fault:
            raise InputError(self.problem(cell.fault, cell, name))
        return " ".join(unicodedata.normalize("NFC", cell.text).split())

    def number(self, row: Row, name: str) -> Written | None:
        """The number in a cell, with its own unit or else the heading's. None if it holds none."""
        ends = self.ends(row, name, self.text(row, name), may_be_range=False)
        return self.with_unit(ends[0], row, name) if ends else None

    def ends(self, row: Row, name: str, text: str, *, may_be_range: bool) -> tuple[Written, ...]:
        """The number in a cell's `text`, or both ends of its range, as they are typed."""
        is_plain = row[name].is_typed or self._points_are_decimal
        try:
            ends = numbers.ends_of_range(text, point_is_decimal=is_plain) if may_be_range else None
            single = None if ends else numbers.read_written(text, point_is_decimal=is_plain)
        except InputError as error:
            raise InputError(self.problem(str(error), row[name], name)) from None
        return ends or ((single,) if single else ())

    def with_unit(self, found: Written, row: Row, name: str) -> Written:
        """In a study file's units: the cell's own, or else its format's, or else the heading's."""
        cell, heading = row[name], self.columns[name].unit
        shown = cell.suffix if self.layout.reads_formats and not found.unit else ""
        if any(map(str.isalpha, shown)) and not is_unit(shown):
            cause = f"its format shows '{shown}', which is no known unit; type the unit in the cell"
            self.source.warnings.append(Doubt.of(self.problem(cause, cell, name)))
        shown = shown if is_unit(shown) else ""
        if found.unit and (item := read_unit(found.unit)) and not item.name:
            per = read_unit(heading)
            if found.number != "1" or (heading not in ("", "%") and not (per and per.name == "/y")):
                return found  # `3/12` is two figures, and not a quarter
            heading = heading.strip("%")  # nor is 1 in 10 a tenth of a per cent
        for text in filter(None, (found.unit or shown, heading)):
            unit = read_unit(text)
            found = found.in_unit(unit) if unit else found._replace(unit=text)
            if found.unit:
                break
        return found

    def quantity(self, row: Row, name: str) -> str:
        """The same as text with a decimal point. The cell has to hold a number."""
        if (found := self.number(row, name)) is None:
            cause = f"expected a number, not '{row[name].text}'"
            raise InputError(self.problem(cause, row[name], name))
        return str(found)

    @cached_property
    def _points_are_decimal(self) -> bool:
        known = {column.position for column in self.columns.values()}
        cells = (cell for row in self.sheet.rows.values() for cell in row.values())
        texts = {cell.text for cell in cells if cell.column in known and not cell.is_typed}
        return numbers.points_are_decimal(texts, self.sheet.delimiter)

    def account(self) -> None:
        """Tell the source how this was read, and of all in it that was not."""
        doubts = {column: doubt for column in self.unread if (doubt := self._doubt(column))}
        harmless, noted = (
            [column for column in self.unread if column not in doubts],
            self.source.warnings,
        )
        noted += doubts.values()
        if names := ", ".join(f"'{column.heading}'" for column in harmless if column.heading):
            noted.append(self.source.problem(f"these columns are not used: {names}", self._line))
        for column in [
            column for column in harmless if not column.heading and self.cells_in(column)
        ][:MOST_NAMED]:
            noted.append(
                self.problem("its column has no heading, and is not used", self.heading_of(column))
            )
        above = [
            unread.setting_in_title([*self.sheet.rows[title].values()]) for title in self._titles
        ]
        above += [unread.labelled_input([*self.sheet.rows[tier].values()]) for tier in self._tiers]
        cause = "this stands above the header, and is not read; move it into a column, or remove it"
        noted += (Doubt.of(self.problem(cause, cell)) for cell in above if cell)
        meanings = {column: name for name, column in self.columns.items()} | self._passed_over
        meanings |= dict.fromkeys(harmless, "not read") | dict.fromkeys(doubts, "not read: a doubt")
        lines = [
            (
                column_letters(column.position),
                column.heading,
                meaning,
                str(read_unit(column.unit) or column.unit),
            )
            for column, meaning in sorted(meanings.items(), key=lambda item: item[0].position)
        ]
        where = f"headed in row {self.header}" if self._line else "running on"
        found = SheetReading(
            f"{self.layout.noun}, {where}", lines, self.header, self.layout.columns
        )
        self.source.sheets[self.sheet.name], self.source.grids[self.sheet.name] = found, self.sheet

    def _doubt(self, column: Column) -> Doubt | None:
        """If a column that is not read may be an input."""
        cells = self.cells_in(column)
        reason, *meanings = self._suspected.get(column) or [
            unread.why_an_input(column.heading, cells)
        ]
        if cells and column.candidates:
            reason, meanings = "it could mean more than one thing", column.candidates
        if not reason:
            return None
        subject = f"the column '{column.heading}'" if column.heading else "this column"
        step = self.file.how_to(self.name_of(column), *meanings or ["ITS_KEY"])
        cause = f"{subject} is not read, but looks like an input: {reason}; {step}"
        return Doubt.of(self.problem(cause, self.heading_of(column)))

    @property
    def _line(self) -> int | None:
        """That of the header, unless it is on an earlier sheet."""
        cells = self.sheet.rows.get(self.header, {})
        return (
            self.header if {at: cell.text for at, cell in cells.items()} == self._headings else None
        )

    @property
    def not_read(self) -> list[Problem]:
        """What goes with an error, since a column that was not read may explain it."""
        cause = self.file.lists(self.unread_headings)
        return [self.source.problem(cause, self._line)] if cause and self._line else []

    @property
    def unread_headings(self) -> list[str]:
        """Each in quotes, with what it may mean."""
        return [
            f"'{column.heading}'"
            + f" ({' or '.join(column.candidates)}?)" * bool(column.candidates)
            for column in self.unread
            if column.heading
        ]
