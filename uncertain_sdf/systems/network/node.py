"""A network's node, as a study states it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Final, Literal

from uncertain_sdf.errors import InputError, Problems
from uncertain_sdf.modelling import readers
from uncertain_sdf.modelling.event import Event
from uncertain_sdf.modelling.gate import GATE, Gate
from uncertain_sdf.modelling.model import ModelPart, part_key
from uncertain_sdf.modelling.parameter import PROBABILITY, VALUE_REFERENCE, Parameter
from uncertain_sdf.modelling.spec import Reader, Scope, Spec, key
from uncertain_sdf.uncertainty.notation import NUMBER_SCHEMA, key_problems
from uncertain_sdf.uncertainty.units import Dimension, read_number

REST: Final = "rest"

Entry = Parameter | Event | Literal["rest"]
"""A probability, a law of failure over time, or what the others leave."""


@dataclass(frozen=True)
class Vertices:
    """A row that is any mixture of these distributions."""

    points: tuple[tuple[float, ...], ...]

    def __str__(self) -> str:
        return f"vertices: {[list(point) for point in self.points]}"


StatedRow = tuple[Entry, ...] | Mapping[str, Entry] | Vertices


def _read_entry(given: object, scope: Scope) -> Entry:
    if given is None:
        raise InputError(f"this entry is blank; give a probability or '{REST}'")
    if isinstance(given, str) and given == REST:
        return REST
    if isinstance(given, Event) or (isinstance(given, Mapping) and {"rate", "weibull"} & {*given}):
        return Event.read(given, scope)
    return PROBABILITY.reader.read(given, scope)


def _read_fraction(given: object, scope: Scope) -> float:
    number = read_number(given, Dimension.FRACTION).number
    if not 0 <= number <= 1:
        raise InputError(f"a probability lies between 0 and 1, unlike {given}")
    return number


_ENTRY = Reader(_read_entry, {"anyOf": [VALUE_REFERENCE, Event.reader().schema]})
_POINTS = readers.named(readers.list_of(readers.list_of(Reader(_read_fraction, NUMBER_SCHEMA))))
_IN_ORDER, _BY_STATE = readers.list_of(_ENTRY), readers.named(_ENTRY)


def _read_row(given: Any, scope: Scope) -> StatedRow:
    if isinstance(given, Vertices):
        return given
    if not isinstance(given, Mapping):
        return _IN_ORDER.read(given, scope)
    if "vertices" not in given:
        return _BY_STATE.read(given, scope)
    key_problems(given, ("vertices",), ()).raise_if_any()
    return Vertices(_POINTS.read(given, scope)["vertices"])


_ROW = Reader(_read_row, {"anyOf": [_IN_ORDER.schema, _BY_STATE.schema, _POINTS.schema]})
_ROWS = readers.named(_ROW), readers.list_of(_ROW)
_TABLE: Reader[Any] = Reader(
    lambda given, scope: _ROWS[not isinstance(given, Mapping)].read(given, scope),
    {"anyOf": [row.schema for row in _ROWS]},
)
_NAMES = readers.list_of(readers.NAME)
_DEFINITIONS = ("probabilities", "table", "gate", "noisy_or", "model")


class Node(Spec):
    """A variable of a network. It takes the same keys as in a study file.

    >>> Node(probabilities={"fails": [0.1, 0.2]}).states
    ('works', 'fails')
    """

    states: tuple[str, ...] = key(_NAMES, "Its states, the worst last.", ["works", "fails"])
    probabilities: StatedRow | None = key(_ROW, "For a root, the chance of each state.", None)
    parents: tuple[str, ...] | None = key(_NAMES, "The nodes that its table depends on.", None)
    table: Mapping[str, StatedRow] | tuple[StatedRow, ...] | None = key(
        _TABLE, "A row for each combination of the parents' states.", None
    )
    gate: Gate | None = key(GATE, "It is in its last state when this gate is true.", None)
    noisy_or: Mapping[str, Parameter] | None = key(
        readers.named(PROBABILITY.reader), "The chance that each cause alone is enough.", None
    )
    leak: Parameter | None = key(PROBABILITY.reader, "The chance with no cause present.", None)
    model: ModelPart | None = part_key()
    description: str = key(readers.TEXT, "Free text.", "")

    def check(self, problems: Problems) -> None:
        if len(self.given.intersection(_DEFINITIONS)) != 1:
            problems.add(f"a node needs exactly one of {readers.alternatives(_DEFINITIONS)}")
        if (self.parents is None) != (self.table is None):
            problems.add("'parents' and 'table' go together")
        if self.leak is not None and self.noisy_or is None:
            problems.add("this goes with 'noisy_or'", "leak")
        if self.table is None and self.probabilities is None and len(self.states) != 2:
            problems.add("a gate or a noisy-OR has two states, and so has a model", "states")
        for name, names in (("states", self.states), ("parents", self.parents or ())):
            if len(set(names)) < len(names):
                problems.add("a name is listed twice", name)

    @property
    def inputs(self) -> list[str]:
        """What it depends on: nodes, or for a gate or a noisy-OR also `NODE=STATE`."""
        if self.gate is not None:
            return [name for _, name, _ in self.gate.references()]
        return list(self.parents or self.noisy_or or ())
