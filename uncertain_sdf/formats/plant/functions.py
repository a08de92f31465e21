"""The rows of a SIF list, gathered by function."""

from __future__ import annotations

from dataclasses import dataclass, field
from operator import mul

from uncertain_sdf.errors import InputError, Problems
from uncertain_sdf.formats.plant.cells import Origin, Record, Stated
from uncertain_sdf.formats.plant.layouts import LEADING_RATES, PART_KEYS, SIF_KEYS, key_of
from uncertain_sdf.formats.plant.library import Part, leave_conditional_certificates, spelling
from uncertain_sdf.formats.plant.rates import settle_rates
from uncertain_sdf.formats.tables import unread
from uncertain_sdf.formats.tables.header import Column, split_unit
from uncertain_sdf.formats.tables.layout import Clarity
from uncertain_sdf.formats.tables.table import Row, Table
from uncertain_sdf.modelling.readers import read_period, read_target
from uncertain_sdf.systems.sif.function import TARGET_KEYS

_OF_EITHER = ("description", "route", "useful_life", "tags", "source")
"""Keys of a subsystem that a row may also state of its whole function."""


@dataclass(eq=False)
class Function(Record):
    """One SIF, with its own keys and the rows of its parts."""

    parts: list[Part] = field(default_factory=list)
    rows: list[Record] = field(default_factory=list)
    """What each row says outside any group of columns."""
    subsystems: dict[str, Record] = field(default_factory=dict)

    def as_data(self) -> dict[str, object]:
        return {**self.keys, "subsystems": self.subsystems}

    def state(self, key: str, stated: Stated) -> None:
        """Take a key, which may be repeated but not changed."""
        if not (first := self.keys.setdefault(key, stated)).agrees_with(stated, key):
            raise stated.origin.error(
                f"this differs from '{first.value}' in an earlier row of this SIF"
            )


class Functions:
    """`found` holds each by name."""

    def __init__(self, problems: Problems) -> None:
        self.problems = problems
        self.found: dict[str, Function] = {}
        self._spellings: dict[str, str] = {}
        self._current: str | None = None

    def read(self, table: Table) -> None:
        """One sheet. A function may run on from the sheet before."""
        _keep_only_groups_that_are_subsystems(table)
        leave_conditional_certificates(table)
        names = {group: table.names_in(group) for group in ("", *table.groups)}
        for row in table.rows():
            with self.problems.at():
                if "sif" in row and _is_remark(row):
                    _note_remark(Origin(table, row, "sif"))
                else:
                    self._read_row(Origin(table, row), names)

    def _read_row(self, origin: Origin, names: dict[str, dict[str, str]]) -> None:
        if "sif" in origin.row:
            name = self._current = origin.table.text(origin.row, "sif")
            if (first := self._spellings.setdefault(spelling(name), name)) != name:
                cause = f"'{name}' is written '{first}' above; is it the same SIF?"
                raise origin._replace(column="sif").error(cause)
        if self._current is None:
            raise origin.error("no SIF is named in this row or above it")
        function = self.found.setdefault(self._current, Function(origin))
        function_keys = Record.read(origin, names[""], SIF_KEYS, self.problems)
        function.is_faulty |= function_keys.is_faulty
        for key, stated in function_keys.keys.items():
            with self.problems.at():
                function.state(key, stated)
        parts = {group: self._part(origin, columns) for group, columns in names.items()}
        ungrouped = parts.pop("")
        function.rows.append(ungrouped)
        if parts and not _says_how_it_fails({*map(key_of, names[""])}):
            self._spread(ungrouped, list(parts.values()))
        elif ungrouped.is_faulty or ungrouped.keys.keys() - {*_OF_EITHER}:
            function.parts.append(ungrouped)
        elif len(function.rows) > 1 and ungrouped.keys.keys() & {"tags", "description"}:
            cause = "this row names something, but gives no data for it; fill it in, or delete it"
            function.doubts.append(origin.doubt(cause))
        for group, part in parts.items():
            if part.keys or part.is_faulty:
                part.keys.setdefault("subsystem", Stated(group, origin))
                function.parts.append(part)
            elif len(function.rows) == 1 and _is_forgotten(origin, group):
                cause = f"this has no {group}; fill in those columns, or write '-' in one of them"
                function.doubts.append(origin.doubt(cause))

    def _part(self, origin: Origin, names: dict[str, str]) -> Part:
        record = Record.read(origin, names, PART_KEYS, self.problems)
        return Part(origin, record.keys, record.is_faulty, record.text("device"))

    @staticmethod
    def _spread(common: Part, groups: list[Part]) -> None:
        """Beside groups of columns, an interval or a coverage with no group is for them all."""
        for part in (group for group in groups if group.keys):
            part.is_faulty |= common.is_faulty
            for key in common.keys.keys() - {"description", "route", "tags"}:
                part.keys.setdefault(key, common.keys[key])

    def settle(self) -> None:
        """Once all sheets are read: what belongs to a function, and what to one of its parts."""
        for function in self.found.values():
            _settle_route(function)
            _settle_description(function)
            _settle_mission(function)
            for part in function.parts:
                settle_rates(part, self.problems)

    def doubt_unread(self, table: Table) -> None:
        """Columns that look harmless by themselves, but not beside these functions."""
        here = [function for function in self.found.values() if function.origin.table is table]
        sif = table.columns["sif"].meaning
        is_split = (
            len(here) > 1 and all(len(function.rows) == 1 for function in here) and not table.groups
        )
        for column in (column for column in table.unread if not unread.is_harmless(column.heading)):
            if not split_unit(column.heading)[1] and _fits_the_targets(table, column, here):
                table.suspect(
                    column, "its numbers fit the targets as risk reductions", "target_rrf"
                )
            elif _is_all_that_sets_a_target(table, column, here):
                table.suspect(column, "it has numbers where no target is stated", "target_rrf")
            elif sif and sif.clarity is Clarity.VAGUE and is_split and _groups_rows(table, column):
                table.suspect(column, "it may name the functions", "sif")


def _keep_only_groups_that_are_subsystems(table: Table) -> None:
    """A column such as `Valve type` makes no subsystem, and `Sensor PFD` may be an old result."""
    for group in table.groups:
        names = table.names_in(group)
        keys = {*map(key_of, names)}
        for name in names.values():
            meaning = table.columns[name].meaning
            is_guess = meaning and meaning.clarity is Clarity.VAGUE and "certified" in name
            is_result = is_guess and any(key.startswith(("lambda", "mttfd")) for key in keys)
            if is_result or "subsystem" in table.columns or not _says_how_it_fails(keys):
                table.leave_unread(name)
    if (column := table.columns.get("channels")) and all(
        cell.text.isdecimal() for cell in table.cells_in(column)
    ):
        table.leave_unread("channels")  # how many there are, which the vote says too


def _says_how_it_fails(keys: set[str]) -> bool:
    return bool(keys & {*LEADING_RATES, "each", "channels"}) or keys >= {"device", "vote"}


def _settle_route(function: Function) -> None:
    """The first is the function's. Rows keep theirs only if they differ."""
    routes = [row.keys["route"] for row in function.rows if "route" in row.keys]
    if routes:
        function.keys["route"] = routes[0]
    if all(route.agrees_with(routes[0], "route") for route in routes):
        for row in function.rows:
            row.keys.pop("route", None)


def _settle_description(function: Function) -> None:
    """It is the function's if no later row has another."""
    first, *later = function.rows
    text = first.text("description")
    if text and (
        first not in function.parts or all(o.text("description") in ("", text) for o in later)
    ):
        function.keys["description"] = first.keys["description"]
        for row in (row for row in function.rows if row.text("description") == text):
            del row.keys["description"]
    for row in (row for row in function.rows if row not in function.parts):
        for stated in (row.keys[key] for key in ("description", "tags") if key in row.keys):
            words = ", ".join(stated.value) if isinstance(stated.value, list) else stated.value
            joined = "; ".join(filter(None, [function.text("description"), str(words)]))
            function.keys["description"] = Stated(joined, stated.origin)


def _settle_mission(function: Function) -> None:
    """With no mission time, a useful life in the first row is that of all the rows with none."""
    first = function.rows[0]
    if (life := first.keys.get("useful_life")) is None:
        return
    lives = [row.keys["useful_life"] for row in function.rows if "useful_life" in row.keys]
    is_own_row = first not in function.parts
    is_mission = "mission_time" not in function.keys and all(
        stated.agrees_with(life, "useful_life") for stated in lives
    )
    lacking = [part for part in function.parts if "useful_life" not in part.keys]
    if is_own_row:
        for part in lacking:
            part.keys["useful_life"] = life
    elif is_mission and lacking and _outlasts_tests(life, function):
        function.keys["mission_time"] = life
        life.origin.warn("this is also taken as the function's mission_time")


def _outlasts_tests(life: Stated, function: Function) -> bool:
    tests = (part.keys["test_interval"] for part in function.parts if "test_interval" in part.keys)
    try:
        return all(read_period(test.value) <= read_period(life.value) for test in tests)
    except InputError:
        return False


def _fits_the_targets(table: Table, column: Column, functions: list[Function]) -> bool:
    cells, fits = {cell.row: cell.text for cell in table.cells_in(column)}, []
    for function in (
        function
        for function in functions
        if function.origin.line in cells and "target" in function.keys
    ):
        try:
            level, number = read_target(function.text("target")), float(cells[function.origin.line])
        except ValueError:
            return False
        fits.append(10**level <= number <= 10 ** (level + 1) and "target_rrf" not in function.keys)
    return bool(fits) and all(fits)


def _is_all_that_sets_a_target(table: Table, column: Column, functions: list[Function]) -> bool:
    rows = {cell.row for cell in table.cells_in(column) if unread.figures_in(cell.text)}
    lacking = {
        function.origin.line
        for function in functions
        if function.keys.keys().isdisjoint(TARGET_KEYS)
    }
    return bool(lacking) and lacking == rows and len(rows) < len(functions)


def _groups_rows(table: Table, column: Column) -> bool:
    texts = [cell.text for cell in table.cells_in(column)]
    return 0 < len({*texts}) < len(table.cells_in(table.columns["sif"]))


def _is_forgotten(origin: Origin, group: str) -> bool:
    """A numbered group, such as a second valve, is one that a function may well not have."""
    table = origin.table
    positions = {table.columns[name].position for name in table.names_in(group).values()}
    return not group[-1].isdecimal() and positions.isdisjoint(table.sheet.rows[origin.line])


def _note_remark(origin: Origin) -> None:
    if targets := [
        name for name in origin.row if name in TARGET_KEYS and not _is_sum(origin, name)
    ]:
        cause = "this row is taken as a total, so its target is not read; move it to its SIF's row"
        origin.table.source.warnings.append(origin._replace(column=targets[0]).doubt(cause))
    else:
        origin.table.source.warnings.append(
            origin.table.problem("taken as a remark", origin.row["sif"])
        )


def _is_sum(origin: Origin, name: str) -> bool:
    """Whether a cell only adds up the others of its column."""
    cells = origin.table.cells_in(origin.table.columns[name])
    signs = [-1 if cell is origin.row[name] else 1 for cell in cells]
    numbers = [sum(number for number, _ in unread.figures_in(cell.text)) for cell in cells]
    return abs(sum(map(mul, signs, numbers))) <= 1e-9 * sum(numbers)


def _is_remark(row: Row) -> bool:
    """Prose or a total under the table, as opposed to a SIF's name on a row of its own."""
    text = row["sif"].text.lower()
    if text in ("total", "totals", "sum"):
        return not row.keys() & {"subsystem", "vote"}
    return len(row) == 1 and (text.startswith(("#", "note")) or len(text.split()) > 3)
