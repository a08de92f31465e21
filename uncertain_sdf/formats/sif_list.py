"""The SIF list: a table with one row for each subsystem."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from uncertain_sdf.analysis.study import Study
from uncertain_sdf.errors import InputError, KeyPath, Problem, Problems
from uncertain_sdf.formats.files import Source
from uncertain_sdf.formats.study_file import read_study
from uncertain_sdf.formats.tables.table import Layout, Row, Table, read_tables
from uncertain_sdf.systems import readers
from uncertain_sdf.systems.parameter import VALUE_REFERENCE
from uncertain_sdf.systems.sif.equipment import RATE_KEYS
from uncertain_sdf.systems.sif.function import SIF
from uncertain_sdf.systems.sif.subsystem import Subsystem
from uncertain_sdf.uncertainty.units import find_unit

SIF_KEYS = ("target", "mission_time", "mode", "method", "route", "trip_on_detection")
SUBSYSTEM_KEYS = tuple(key for key in Subsystem.keys if key not in ("each", "channels"))
_KEYS = {**SIF.keys, **Subsystem.keys}
UNCERTAIN = tuple(key for key in SUBSYSTEM_KEYS if _KEYS[key].reader.schema is VALUE_REFERENCE)
_TIMES = tuple(key for key in (*SIF_KEYS, *SUBSYSTEM_KEYS) if _KEYS[key].reader is readers.PERIOD)

SHORTEST_BARE_INTERVAL = 60
HIGHEST_BARE_RATE = 1e-2

LAYOUT = Layout(
    "a SIF list",
    frozenset(
        {"sif", "subsystem", "source", *SIF_KEYS, *SUBSYSTEM_KEYS}
        | {f"{key}_{end}" for key in (*UNCERTAIN, *_TIMES) for end in ("low", "high")}
    ),
    ("sif",),
    {
        "sif name": "sif",
        "sif id": "sif",
        "sif tag": "sif",
        "target sil": "target",
        "sil target": "target",
        "voting": "vote",
        "proof test interval": "test_interval",
        "proof test coverage": "test_coverage",
        "ptc": "test_coverage",
        "demand mode": "mode",
        **{f"{key}_min": f"{key}_low" for key in UNCERTAIN},
        **{f"{key}_max": f"{key}_high" for key in UNCERTAIN},
    },
)


def read_sif_list(source: Source) -> Study:
    """Read a SIF list, as the study file that says the same."""
    reader = _Reader(source)
    for table in read_tables(source, LAYOUT):
        reader.read(table)
    return reader.study()


@dataclass
class _Positions:
    """The cell, or else the row, that each path of the study came from."""

    file: str
    cells: dict[KeyPath, tuple[Table, Row, str]] = field(default_factory=dict)

    def __call__(self, problem: Problem) -> Problem:
        if problem.file is not None:
            return problem
        for length in range(len(problem.path), 0, -1):
            if problem.path[:length] in self.cells:
                table, row, column = self.cells[problem.path[:length]]
                if column:
                    return table.problem(problem.cause, row[column], column)
                names = problem.path[1:4:2]
                cause = problem.cause.replace("the key '", "the cell for '")
                return Problem(cause, names, self.file, max(cell.row for cell in row.values()))
        return replace(problem, file=self.file)


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.problems = Problems()
        self.positions = _Positions(source.name)
        self.sifs: dict[str, dict[str, Any]] = {}
        self.devices: dict[str, dict[str, object]] = {}
        self._spellings: dict[str, str] = {}
        self._unread: set[KeyPath] = set()

    def read(self, table: Table) -> None:
        name = None
        for row in table.rows():
            with self.problems.at():
                if "sif" in row and _is_remark(row):
                    self.source.warnings.append(table.problem("taken as a remark", row["sif"]))
                    continue
                if "sif" in row:
                    name = table.text(row, "sif")
                if name is None:
                    line = next(iter(row.values())).row
                    raise self.source.error("no SIF is named in this row or above it", line)
                self._read_row(table, row, name)
        self.problems += table.problems

    def study(self) -> Study:
        if not (self.sifs or self.problems):
            raise self.source.error("the list has a header, but no rows")
        try:
            study = read_study({"devices": self.devices, "sifs": self.sifs})
        except InputError as error:
            unread = self._unread | {path[:2] for path in self._unread}
            fresh = (p for p in error.problems if p.path and p.path not in unread)
            self.problems.extend(map(self.positions, fresh))
        if self.problems:
            raise InputError(sorted(self.problems, key=lambda problem: problem.line or 0))
        study.locate = self.positions
        return study

    def _read_row(self, table: Table, row: Row, name: str) -> None:
        path = ("sifs", name)
        first_spelling = self._spellings.setdefault(name.casefold().replace(" ", ""), name)
        if first_spelling != name:
            cause = f"'{name}' is written '{first_spelling}' above; is it the same SIF?"
            raise InputError(table.problem(cause, row["sif"], "sif"))
        sif = self.sifs.setdefault(name, {"subsystems": {}})
        self.positions.cells.setdefault(path, (table, row, ""))
        for key, column, value in self._values(table, row, SIF_KEYS, path):
            if not _agree(key, sif.setdefault(key, value), value):
                cause = f"this differs from '{sif[key]}' in an earlier row of {name}"
                self.problems.append(table.problem(cause, row[column], column))
            self.positions.cells.setdefault((*path, key), (table, row, column))
        if row.keys() - {"sif", "description", "source", *SIF_KEYS}:
            self._read_subsystem(table, row, name)

    def _read_subsystem(self, table: Table, row: Row, sif: str) -> None:
        subsystems = self.sifs[sif]["subsystems"]
        name = f"subsystem {len(subsystems) + 1}"
        if "subsystem" in row:
            name = table.text(row, "subsystem")
            if name in subsystems:
                cause = f"{sif} has a subsystem of this name already"
                raise InputError(table.problem(cause, row["subsystem"], "subsystem"))
        path = ("sifs", sif, "subsystems", name)
        self.positions.cells[path] = table, row, ""
        keys = subsystems[name] = {}
        for key, column, value in self._values(table, row, SUBSYSTEM_KEYS, path):
            sourced = "source" in row and key in RATE_KEYS
            keys[key] = {"value": value, "source": table.text(row, "source")} if sourced else value
            self.positions.cells[*path, key] = table, row, column
        if "device" in keys:
            self._share_device(table, row, keys, path)

    def _share_device(self, table: Table, row: Row, keys: dict[str, Any], path: KeyPath) -> None:
        """The first row that names a device defines its rates. Later rows may leave them out."""
        name = keys["device"]
        rates = {key: keys[key] for key in keys if key in RATE_KEYS}
        if rates and name not in self.devices:
            self.devices[name] = rates
            self.positions.cells["devices", name] = table, row, ""
            for key in rates:
                self.positions.cells["devices", name, key] = self.positions.cells[*path, key]
        if rates and rates != self.devices[name]:
            cause = "this device has other rates in an earlier row; this row keeps its own"
            self.source.warnings.append(table.problem(cause, row["device"], "device"))
            del keys["device"]
        else:
            for key in rates:
                del keys[key]

    def _values(
        self, table: Table, row: Row, keys: tuple[str, ...], path: KeyPath
    ) -> Iterator[tuple[str, str, object]]:
        """Each key that the row states, the column that it starts in, and its value."""
        for key in keys:
            columns = [name for name in (key, f"{key}_low", f"{key}_high") if name in row]
            if columns:
                try:
                    yield key, columns[0], _value(table, row, key, columns)
                except InputError as error:
                    self.problems += error.problems
                    self._unread.add(path)


def _value(table: Table, row: Row, key: str, columns: list[str]) -> object:
    if columns == [key]:
        return _cell(table, row, key, key)
    if columns == [f"{key}_low", f"{key}_high"]:
        problems, ends = Problems(), []
        for column in columns:
            with problems.at():
                ends.append(_cell(table, row, key, column))
        problems.raise_if_any()
        return ends
    cause = f"give either {key}, or both {key}_low and {key}_high"
    raise InputError(table.problem(cause, row[columns[0]], columns[0]))


def _cell(table: Table, row: Row, key: str, column: str) -> object:
    text = table.text(row, column)
    if key not in UNCERTAIN and key not in _TIMES:
        return text
    if text.startswith(("[", "{")):
        return _written_out(table, row, column)
    found = table.number(row, column)
    if found is None:
        raise InputError(table.problem(f"expected a number, not '{text}'", row[column], column))
    if found.unit and find_unit(found.unit) is None:
        raise InputError(table.problem(f"unknown unit '{found.unit}'", row[column], column))
    if not found.unit and (doubt := _doubt(key, found.number)):
        cause = f"{found.number} has no unit: {doubt}? Put the unit in the heading or the cell"
        raise InputError(table.problem(cause, row[column], column))
    return f"{found.number} {found.unit}".strip()


def _doubt(key: str, text: str) -> str:
    """What a bare number might be, if the plain reading of it is unlikely."""
    try:
        number = float(text)
    except ValueError:
        return ""
    if key in _TIMES:
        return "hours, months or years" if 0 < number <= SHORTEST_BARE_INTERVAL else ""
    if key.startswith("lambda") or key == "certified_pfh":
        return "per hour, per year or FIT" if number > HIGHEST_BARE_RATE else ""
    if key in ("mttr", "mrt"):
        return ""
    return "a percentage" if number > 1 or (number == 1 and key.startswith("beta")) else ""


def _written_out(table: Table, row: Row, column: str) -> object:
    """A value in the notation of study files, whose numbers carry their own units."""
    from uncertain_sdf.formats.yaml_document import Document

    cell = row[column]
    if table.columns[column].unit:
        cause = "a value in brackets needs a column with no unit in its heading"
        raise InputError(table.problem(cause, cell, column))
    try:
        return Document(Source(table.source.name, cell.text.encode())).data
    except InputError as error:
        raise InputError(table.problem(error.problems[0].cause, cell, column)) from None


def _agree(key: str, first: object, second: object) -> bool:
    try:
        return first == second or _KEYS[key].reader.read(first, {}) == _KEYS[key].reader.read(
            second, {}
        )
    except InputError:
        return False


def _is_remark(row: Row) -> bool:
    """Prose or a total under the table, as opposed to a SIF's name on a row of its own."""
    text = row["sif"].text.lower()
    if text in ("total", "totals", "sum"):
        return not row.keys() & {"subsystem", "vote"}
    return len(row) == 1 and (text.startswith(("#", "note")) or len(text.split()) > 3)
