"""From the cells of a row to the keys of a study file, each of which remembers its cell."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import NamedTuple

from uncertain_sdf.errors import Doubt, InputError, Problem, Problems
from uncertain_sdf.formats.files import Source
from uncertain_sdf.formats.plant import plausibility
from uncertain_sdf.formats.plant.layouts import DIMENSIONS, KEYS, PERIODS, UNCERTAIN
from uncertain_sdf.formats.tables import numbers, vocabulary
from uncertain_sdf.formats.tables.numbers import Written
from uncertain_sdf.formats.tables.table import Row, Table
from uncertain_sdf.formats.tables.units import flattened
from uncertain_sdf.modelling import readers
from uncertain_sdf.uncertainty.units import Dimension, find_unit

_COUNTS = ("target_rrf", "cost", "test_cost", "failures")
_LISTS = ("tags", "target_from", "each")
_MAY_NOT_APPLY = (
    *("beta", "partial_", "stagger", "device", "tags", "switchover", "channel", "layer"),
    *("target_", "max_", "demand_", "certified_", "useful_life", "test_duration", "on_demand"),
)
_AT_MOST, _AT_LEAST = "<≤", ">≥"


class Origin(NamedTuple):
    """A row, and perhaps the name of one of its columns."""

    table: Table
    row: Row
    column: str = ""

    @property
    def line(self) -> int:
        """The row's number. A merged cell has that of its top."""
        return max(cell.row for cell in self.row.values())

    def problem(self, cause: str) -> Problem:
        """A problem in the cell, or else in the row."""
        if self.column:
            return self.table.problem(cause, self.row[self.column], self.column)
        sheet = self.table.sheet.name
        return Problem(cause, (f"sheet {sheet}",) * bool(sheet), self.table.source.name, self.line)

    def error(self, cause: str) -> InputError:
        """The same, to raise."""
        return InputError(self.problem(cause))

    def doubt(self, cause: str) -> Doubt:
        """The same, as a doubt."""
        return Doubt.of(self.problem(cause))

    def warn(self, cause: str) -> None:
        """Note it for the whole file."""
        self.table.source.warnings.append(self.problem(cause))


@dataclass(frozen=True, eq=False)
class Stated:
    """The value of a key as a study file would have it.

    Attributes:
        doubts: For each function that uses it.
        other_units: If it is a bare duration, the units besides hours that may have been meant.
    """

    value: object
    origin: Origin
    doubts: tuple[Doubt, ...] = ()
    other_units: tuple[str, ...] = ()

    def agrees_with(self, other: Stated, key: str) -> bool:
        """Whether both say the same, perhaps in other units."""
        if self.value == other.value:
            return True
        try:
            first, second = (KEYS[key].reader.read(stated.value, {}) for stated in (self, other))
        except (InputError, KeyError):
            return False
        if key in UNCERTAIN:
            return bool(repr(first.value) == repr(second.value))
        return bool(first == second)


Keys = dict[str, Stated]


@dataclass(eq=False)
class Record:
    """What one row, or one group of its columns, says of one thing."""

    origin: Origin
    keys: Keys = field(default_factory=dict)
    is_faulty: bool = False
    """Whether a cell could not be read, so that what is missing needs no message of its own."""
    doubts: list[Doubt] = field(default_factory=list, kw_only=True)

    @classmethod
    def read(
        cls, origin: Origin, names: Mapping[str, str], keys: tuple[str, ...], problems: Problems
    ) -> Record:
        """Those of `keys` that the row states. `names` gives the table's name for each column."""
        record = cls(origin)
        row = origin.row
        present = tuple(pair for pair in names.items() if pair[1] in row)
        for key, columns, named in _columns_of(keys, present):
            try:
                if stated := _value(key, columns, [Origin(origin.table, row, n) for n in named]):
                    record.keys[key] = stated
            except InputError as error:
                problems += error.problems
                record.is_faulty = True
        return record

    def as_data(self) -> dict[str, object]:
        """As a study file has it."""
        return dict(self.keys)

    def text(self, key: str) -> str:
        """What a key holds, or nothing."""
        return str(self.keys[key].value) if key in self.keys else ""


@lru_cache(maxsize=1024)
def _columns_of(
    keys: tuple[str, ...], present: tuple[tuple[str, str], ...]
) -> list[tuple[str, list[str], list[str]]]:
    """Each key that has any, with its columns and the table's names for them."""
    names, found = dict(present), []
    for key in keys:
        if columns := [name for name in (key, f"{key}_low", f"{key}_high") if name in names]:
            found.append((key, columns, [names[column] for column in columns]))
    return found


def _value(key: str, columns: list[str], origins: list[Origin]) -> Stated | None:
    if columns == [key]:
        return read_cell(key, origins[0])
    if columns != [f"{key}_low", f"{key}_high"]:
        raise origins[0].error(f"give either {key}, or both {key}_low and {key}_high")
    problems, ends = Problems(), []
    for origin in origins:
        with problems.at():
            ends.append(read_cell(key, origin))
    problems.raise_if_any()
    return between(*ends)


def between(low: Stated | None, high: Stated | None) -> Stated | None:
    """An interval from two cells. Only its high end can flatter by being too low."""
    if low is None or high is None:
        return low or high
    ends = [
        stated.value[end] if isinstance(stated.value, list) else stated.value
        for stated, end in ((low, 0), (high, -1))
    ]
    return Stated(ends, low.origin, high.doubts, high.other_units)


def read_cell(key: str, origin: Origin) -> Stated | None:
    """One cell of the column for `key`. None if it says that the key does not apply."""
    table, row, column = origin
    cell = row[column]
    if known := table.plain_values.get(alike := (key, column, cell.content)):
        return Stated(known, origin)
    warnings = len(table.source.warnings)
    if (stated := _read_text(key, origin, table.text(row, column))) is None:
        return None
    if cell.is_struck:
        cause = "this is struck through, and yet is read; delete it, or remove the line"
        return replace(stated, doubts=(*stated.doubts, origin.doubt(cause)))
    is_plain = not (stated.doubts or stated.other_units or len(table.source.warnings) > warnings)
    if is_plain and isinstance(stated.value, str):
        table.plain_values[alike] = stated.value
    return stated


def _read_text(key: str, origin: Origin, text: str) -> Stated | None:
    if key.startswith(_MAY_NOT_APPLY) and key != "beta_multiplier" and says_nothing(text):
        return None
    if key in DIMENSIONS or key in _COUNTS or key == "layer":
        return _quantity(key, origin, text)
    if key in (*_LISTS, "channels", "connections"):
        return Stated(_several(key, origin, text), origin)
    if key == "vote":
        return Stated(numbers.read_vote(text) or text, origin)
    kind = "flag" if key in KEYS and KEYS[key].reader is readers.FLAG else key
    word = vocabulary.cell_word(text, kind) if kind in vocabulary.section("cells") else None
    return Stated(word or text, origin)


def says_nothing(text: str) -> bool:
    """Whether a cell is something like `n/a`."""
    return vocabulary.plain(text) in vocabulary.listed("nothing")


def _several(key: str, origin: Origin, text: str) -> object:
    if key != "tags" and text.startswith(("[", "{")):
        return _written_out(origin)
    if key not in _LISTS:
        raise origin.error("write this in brackets, as a study file has it")
    marks = r"[;\n]|\s\+\s" if key == "each" else r"[,;\n]"
    names = (" ".join(piece.split()) for piece in re.split(marks, origin.row[origin.column].text))
    return [name for name in names if name]


@lru_cache(maxsize=4096)
def _pieces(text: str, *, is_period: bool) -> tuple[str, str, bool, bool]:
    """A cell's sign and its figures, and whether it is confirmed and has a footnote."""
    confirmed = re.fullmatch(rf"(?i)(.*?)[\s,(]*{vocabulary.pattern('confirmed')}\)?", text)
    marked = flattened(confirmed[1] if confirmed else text)
    unmarked = numbers.without_footnote(marked)
    sign, text = re.findall(rf"(?s)([{_AT_MOST}{_AT_LEAST}]?)=?\s*(.*)", unmarked)[0]
    if is_period:
        text = vocabulary.cell_word(text, "period") or text
        text = re.sub(rf"(?i)^{vocabulary.pattern('every')}\s+", "", text)
    return sign, text, bool(confirmed), marked != unmarked


def _quantity(key: str, origin: Origin, text: str) -> Stated:
    if text.startswith(("[", "{")):
        return Stated(_written_out(origin), origin)
    sign, text, confirmed, has_footnote = _pieces(text, is_period=key in PERIODS)
    if has_footnote:
        origin.warn("the mark of a footnote is passed over")
    typed = origin.table.ends(origin.row, origin.column, text, may_be_range=True)
    if not typed:
        raise origin.error(f"expected a number, not '{text}'")
    if len(typed) > 1 and key not in UNCERTAIN and key != "layer":
        raise origin.error("this is a decision, not an unknown: give one number")
    if "/" in typed[0].unit and DIMENSIONS.get(key) is Dimension.DURATION:
        raise origin.error(f"expected one time, not '{text}'")
    ends = [_in_known_unit(key, origin, written) for written in typed]
    doubt = "" if confirmed else plausibility.doubt(key, typed[-1], ends[-1])
    if doubt and not ends[-1].number.strip("0.") and key.startswith("beta"):
        origin.warn("a beta of 0 leaves out all common causes")
        doubt = ""
    other_units = () if ends[-1].unit or confirmed else plausibility.other_units(key, ends[-1])
    if other_units and key in PERIODS:
        column = origin.table.columns[origin.column]
        cause = f"numbers with no unit under '{column.heading}' are taken as hours"
        origin.table.source.warnings.append(origin.table.source.problem(cause))
    values = _beyond(sign, key, origin, ends) if sign else [*map(str, ends)]
    cause = f"{doubt}; correct it or its unit, or write 'confirmed' after it"
    doubts = (origin.doubt(cause),) if doubt else ()
    return Stated(values if len(values) > 1 else values[0], origin, doubts, other_units)


def _in_known_unit(key: str, origin: Origin, typed: Written) -> Written:
    found = origin.table.with_unit(typed, origin.row, origin.column)
    if found.unit.lower() == "m":
        if key not in PERIODS:
            raise origin.error("'m' may be minutes or months; write 'min' or 'months'")
        return found._replace(unit="months")
    if key in ("cost", "test_cost"):
        return found._replace(unit="")
    if found.unit and find_unit(found.unit) is None:
        raise origin.error(f"unknown unit '{found.unit}'")
    if not found.unit and (meant := plausibility.likelier_unit(key, found)):
        raise origin.error(
            f"{found.number} has no unit: {meant}? Put the unit in the heading or the cell"
        )
    return found


def _beyond(sign: str, key: str, origin: Origin, ends: list[Written]) -> list[str]:
    """`<2500` is anything up to that, and a target is a limit already."""
    end, is_upper = ends[0], sign in _AT_MOST
    is_target = key.startswith(("target_", "max_", "tolerable"))
    if len(ends) == 1 and is_target and is_upper != (key == "target_rrf"):
        return [str(end)]
    if len(ends) == 1 and not is_target and (key in UNCERTAIN or key == "layer"):
        if is_upper:
            return [str(end._replace(number="0")), str(end)]
        if key == "mttfd":
            return [str(end), "1e30 h"]
        if DIMENSIONS.get(key, Dimension.FRACTION) is Dimension.FRACTION:
            return [str(end), "100 %"]
    raise origin.error(f"'{sign}' leaves this open; give one number, or a range")


def _written_out(origin: Origin) -> object:
    """A value in the notation of study files, whose numbers carry their own units."""
    from uncertain_sdf.formats.yaml.document import Document

    table, text = origin.table, origin.row[origin.column].text
    try:
        data = Document(Source(table.source.name, text.encode())).data
    except InputError as error:
        raise origin.error(error.problems[0].cause) from None
    if not table.columns[origin.column].unit or re.search(r"\d\s*(FIT|/\s*[hy]|%|[hy]\b)", text):
        return data
    if isinstance(data, list) and all(isinstance(item, str) for item in data):
        ends = (table.ends(origin.row, origin.column, item, may_be_range=False) for item in data)
        return [
            str(table.with_unit(written, origin.row, origin.column))
            for end in ends
            for written in end
        ]
    raise origin.error("a value in brackets needs units of its own, whatever the heading says")
