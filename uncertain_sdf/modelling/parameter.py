"""A model's inputs as the user stated them, and the roles that they can play."""

from __future__ import annotations

import copy
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from uncertain_sdf.errors import InputError
from uncertain_sdf.evidence.notation import Notation
from uncertain_sdf.modelling.readers import read_name, read_text
from uncertain_sdf.modelling.spec import Reader, Scope, look_up
from uncertain_sdf.uncertainty import notation
from uncertain_sdf.uncertainty.notation import Schema
from uncertain_sdf.uncertainty.units import Dimension, looks_like_a_number, require_dimension
from uncertain_sdf.uncertainty.value import Interval, Nature, Value

HIGHEST_RATE, SHORTEST_DURATION = 1e12, 1e-12

WITHOUT_FILES = Notation()
NOTATION = "notation"
"""In a study file's scope: the section, and the name, of a `Notation` that reads files."""


class Calculation(NamedTuple):
    """A number worked out from others, or from the time. See `calculation.OPERATORS`."""

    operator: str
    arguments: tuple[Parameter, ...] = ()


class Unstated(Interval):
    """The value of a parameter that a file only names, and that has to be replaced."""

    def __init__(self) -> None:
        super().__init__(0, 1)


class Parameter:
    """One unknown, the same in every place that uses this object.

    Args:
        name: How results refer to it. A value written in place has none, and is named by its path.
        value: Any form of value.
        source: Where the value comes from, for reports.

    >>> Parameter("pump_rate", ["1e-6 /h", "4e-6 /h"], source="site records").value
    Interval(1e-06, 4e-06)
    """

    __slots__ = ("_given", "name", "source", "value")

    def __init__(self, name: str, value: object, *, source: str = "") -> None:
        self.name, self.source, self._given = name, source, value
        self.value: Value | Calculation | Parameter = (
            value if isinstance(value, Calculation | Parameter) else WITHOUT_FILES.read(value)
        )

    def named(self, name: str) -> Parameter:
        """The same value under another name."""
        renamed = copy.copy(self)
        renamed.name = name
        return renamed

    def restated(self, value: Value, data: object) -> Parameter:
        """With another value, and the plain data that a study file would state it by, if any."""
        changed = Parameter(self.name, value, source=self.source)
        changed._given = value if data is None else data
        return changed

    @property
    def origin(self) -> Parameter:
        """The parameter that this is another name for, or else this one."""
        parameter = self
        while isinstance(parameter.value, Parameter):
            parameter = parameter.value
        return parameter

    @property
    def written(self) -> str:
        """The value as it was typed."""
        if isinstance(self.value, Parameter):
            return self.value.name or self.value.written
        if isinstance(self.value, Calculation):
            arguments = (part.name or part.written for part in self.value.arguments)
            return f"{self.value.operator}({', '.join(arguments)})"
        plain = isinstance(self._given, Mapping | list | tuple | str | int | float)
        return notation.as_written(self._given) if plain else repr(self.value)

    def as_data(self) -> object:
        """The value as it would stand in a study file."""
        if not isinstance(self._given, Mapping | list | tuple | str | int | float):
            raise InputError(f"a study file cannot hold the value {self.written}")
        return self._given

    def with_source(self) -> object:
        """The same, wrapped with its source if it has one."""
        return {"value": self.as_data(), "source": self.source} if self.source else self.as_data()

    def __repr__(self) -> str:
        return f"Parameter({self.name!r}, {self.written})" if self.name else self.written


@dataclass(frozen=True, eq=False)
class Role:
    """What a number is used as, and so which units and sizes make sense."""

    noun: str
    dimension: Dimension | None
    least: float = 0.0
    most: float = math.inf
    spreads: bool = False
    """Whether `--spread` widens it."""
    above_least: bool = False
    needs_unit: bool = False

    def check(self, value: Value, name: str = "") -> None:
        """Refuse a value that cannot play this role. An endless tail is cut off later."""
        if (
            type(value) is Interval
            and value.dimension is self.dimension
            and self._is_ordinary(value)
        ):
            return
        what = f"'{name}'" if name else "this"
        require_dimension(what, value.dimension, self.dimension)
        if self.needs_unit and value.dimension is None:
            raise InputError(f"{self.noun} needs its unit, as in 0.1 /y; {what} has none")
        if not math.isfinite(value.nominal):
            raise InputError(f"{what} is beyond the range of numbers")
        ends = [*filter(math.isfinite, (*value.support, value.nominal))]
        if max(ends) > self.most:
            hint = (
                "; write a percentage with its % sign"
                if self.most == 1 and max(ends) <= 100
                else ""
            )
            raise InputError(
                f"{self.noun} cannot be above {self.most:g}, but {what} "
                f"{'is' if value.is_precise else 'reaches'} {max(ends):.10g}{hint}"
            )
        if min(ends) < self.least:
            too_low = f"below {self.least:g}" if self.least else "negative"
            raise InputError(
                f"{self.noun} cannot be {too_low}, but {what} reaches {min(ends):.10g}"
            )
        if self.above_least and min(ends) == self.least and value.nature is not Nature.CONTINUOUS:
            raise InputError(f"{self.noun} must be above {self.least:g}")
        if self.dimension is Dimension.RATE and max(ends) > HIGHEST_RATE:
            raise InputError(f"{what} is beyond the limit of {HIGHEST_RATE:g} /h; check its unit")
        if self.dimension is Dimension.DURATION and any(0 < n < SHORTEST_DURATION for n in ends):
            raise InputError(f"{what} is not 0, yet below the limit of {SHORTEST_DURATION:g} h")

    def _is_ordinary(self, value: Interval) -> bool:
        """Whether it is inside all the limits, as nearly every value is."""
        least, most = max(self.least, SHORTEST_DURATION), min(self.most, HIGHEST_RATE)
        return least < value.low and value.high <= most

    @property
    def reader(self) -> Reader[Parameter]:
        """For a key that holds a value in this role."""

        def read(given: object, scope: Scope) -> Parameter:
            parameter = read_parameter("", given, scope)
            origin = parameter.origin
            if isinstance(origin.value, Value):
                self.check(origin.value, origin.name)
            return parameter

        return Reader(read, VALUE_REFERENCE)


RATE = Role("a rate", Dimension.RATE, spreads=True)
FREQUENCY = Role("a frequency", Dimension.RATE, spreads=True, needs_unit=True)
REPETITIONS = Role("a number of times", Dimension.FRACTION)
TOLERABLE = Role("a tolerable frequency", Dimension.RATE, above_least=True, needs_unit=True)
PROBABILITY = Role("a probability", Dimension.FRACTION, most=1, spreads=True)
FRACTION = Role("a fraction", Dimension.FRACTION, most=1)
RATING = Role("a rating", Dimension.FRACTION, least=1, most=10)
DURATION = Role("a duration", Dimension.DURATION)
SCALE = Role("this time", Dimension.DURATION, above_least=True)
SHAPE = Role("a shape", Dimension.FRACTION, above_least=True)
NUMBER = Role("a number", None, least=-math.inf)

VALUE_REFERENCE: Schema = {"$ref": "#/$defs/value"}


def read_parameter(name: str, given: object, scope: Scope) -> Parameter:
    """A value, the name of one, or either wrapped with its source."""
    source = ""
    if isinstance(given, list) or (isinstance(given, str) and looks_like_a_number(given)):
        return Parameter(name, given)
    if isinstance(given, Mapping) and ("value" in given or "source" in given):
        notation.key_problems(given, ("value", "source"), ("value",)).raise_if_any()
        source, given = read_text(given.get("source")), given["value"]
    if isinstance(given, str) and not looks_like_a_number(given):
        given = look_up(scope, "parameters", read_name(given))
    if isinstance(given, Parameter) and not (name or source):
        return given
    if not (isinstance(given, Mapping) and NOTATION in scope):
        return Parameter(name, given, source=source)
    value = look_up(scope, NOTATION, NOTATION).read(given)
    return Parameter(name, value, source=source).restated(value, given)


def value_schema() -> Schema:
    """The schema of every form of value."""
    forms = [
        notation.object_schema({name: form.schema}, [name])
        for name, form in WITHOUT_FILES.forms.items()
    ]
    wrapped = {"value": VALUE_REFERENCE, "source": {"type": "string"}}
    return {
        "anyOf": [
            notation.NUMBER_SCHEMA,
            notation.INTERVAL_SCHEMA,
            *forms,
            notation.object_schema(wrapped, ["value"]),
        ]
    }
