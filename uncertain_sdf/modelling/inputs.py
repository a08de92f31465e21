"""Turns a model's parameters into expressions, so that one parameter is one unknown."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from uncertain_sdf.errors import Doubt, InputError, KeyPath, Problem, Problems
from uncertain_sdf.modelling.calculation import OPERATORS, bends_unforeseeably, nominal_value
from uncertain_sdf.modelling.parameter import (
    PROBABILITY,
    RATE,
    Calculation,
    Parameter,
    Role,
    Unstated,
)
from uncertain_sdf.propagation.expression import (
    TIME,
    ZERO,
    Constant,
    Expression,
    Unknown,
    clip,
    maximum,
    minimum,
    total,
)
from uncertain_sdf.propagation.measure import Measure
from uncertain_sdf.propagation.operations import Op
from uncertain_sdf.uncertainty.affine import Affine
from uncertain_sdf.uncertainty.value import Interval, Value

NOTABLE_TAIL = 1e-3
"""A distribution with more than this outside its role's range gets a warning."""


@dataclass(frozen=True)
class Adjustments:
    """Changes to a model that apply to one analysis."""

    mission_time: float | None = None
    spread: float | None = None
    values: Mapping[str, Parameter] = field(default_factory=dict)
    """Replacements, by the name of a parameter, of a value written in place, or of an event."""
    parameters: frozenset[str] = frozenset()
    """Those of the `values` that mean a parameter, although an event may have the same name."""
    models: Mapping[KeyPath, Any] = field(default_factory=dict)
    """By their places, models that stand in for those that others are made of."""

    def for_place(self, name: str) -> Parameter | None:
        """The replacement of an event, or of a value written in place."""
        return None if name in self.parameters else self.values.get(name)


class Place(NamedTuple):
    """Where something stands: by the name that results use, and by its keys in the study."""

    name: str
    path: KeyPath
    own_name: str = ""

    @property
    def names(self) -> tuple[str, str]:
        """Its full name, and the last part of that."""
        return self.name, self.own_name

    def __truediv__(self, key: str | int) -> Place:
        label = str(key + 1) if isinstance(key, int) else key
        return Place(f"{self.name}.{label}" if self.name else label, (*self.path, key), label)

    def within(self, section: str) -> Place:
        """One level down in the study, under the same name."""
        return Place(self.name, (*self.path, section), self.own_name)


class Input(NamedTuple):
    """A value that an analysis used."""

    value: Value
    parameter: Parameter
    source: str
    role: Role
    path: KeyPath
    """Where it is stated."""

    @property
    def written(self) -> str:
        """The value as it was typed."""
        return self.parameter.written


class Premise(NamedTuple):
    """What the method assumes: that a measure stays below a limit. If it may not, a doubt."""

    measure: Measure
    limit: float
    doubt: Doubt


class Inputs:
    """The inputs of one model. Faults and warnings gather here while the model is formulated."""

    def __init__(self, adjustments: Adjustments, mission_time: float) -> None:
        self.adjustments = adjustments
        self.mission_time = adjustments.mission_time or mission_time
        self.used: dict[str, Input] = {}
        self.replaceable: set[str] = set()
        self.problems = Problems()
        self.warnings: dict[Problem, None] = {}
        """With the doubts."""
        self.premises: list[Premise] = []
        self.can_average = True
        self.means_long_run = False
        """Whether its averages stand for those of the long run, and the mission is only a means."""
        self.is_spread = False
        """Whether the spread has widened any value."""
        self.longest_test = 0.0
        """The longest wait for a test, of any event."""
        self.members: dict[KeyPath, Any] = {}
        """By their places, all other models that went into this one."""
        self.parts: dict[KeyPath, Any] = {}
        """Those of them that stand in it as `{model: NAME}`."""
        self.intervals: set[float] = set()
        """Of all tests and replacements."""
        self.redesigns: list[Any] = []
        """Changes to try that only show once the parts are joined."""
        self._replacing = {id(given.value) for given in adjustments.values.values()}
        self._named: dict[str, Parameter] = {}
        self._expressions: dict[object, Expression] = {}

    def warn(self, cause: str, place: Place) -> None:
        """Note something that the user should know."""
        self.warnings[Problem(cause, place.path)] = None

    def doubt(self, cause: str, place: Place) -> None:
        """Note something that could flatter the result, and how to settle it."""
        self.warnings[Doubt(cause, place.path)] = None

    def require_average(self, place: Place) -> None:
        """For a model whose measures are averages over the mission."""
        if not self.can_average:
            self.problems.add("this model cannot be averaged over time", *place.path)

    def include(self, other: Inputs) -> None:
        """Take over what another model used and noticed."""
        self.used |= other.used
        self.replaceable |= other.replaceable
        self.warnings |= other.warnings
        self.members |= other.members
        self.is_spread |= other.is_spread
        self.longest_test = max(self.longest_test, other.longest_test)

    def tested(self, law: Expression) -> Expression:
        """`law`, once its test intervals are noted."""
        for clock in (part for part in law.parts() if part.op is Op.AGE):
            waits = [operand.number for operand in clock.operands if isinstance(operand, Constant)]
            self.longest_test = max(self.longest_test, *waits)
            self.intervals.add(waits[0])
        return law

    def resolve(
        self, parameter: Parameter, role: Role, place: Place, aliases: tuple[str, ...] = ()
    ) -> Expression:
        """The expression for `parameter`, which stands at `place` and also goes by `aliases`."""
        try:
            return self._resolve(parameter, role, place, place, aliases)
        except InputError as error:
            self.problems += (problem.under(*place.path) for problem in error.problems)
            return Constant(0.5)  # lets the search for further faults go on

    def _resolve(
        self,
        stated: Parameter,
        role: Role,
        place: Place,
        reported: Place,
        aliases: tuple[str, ...] = (),
    ) -> Expression:
        parameter = self._replacement(place.name, *aliases) or stated
        source = parameter.source
        while isinstance((renewed := self._renewed(parameter)).value, Parameter):
            parameter = renewed.value
        source, parameter = source if renewed is parameter else renewed.source, renewed
        name, identity = parameter.name or place.name, parameter.name or place.path
        if (identity, role) not in self._expressions:
            given = parameter.value
            assert not isinstance(given, Parameter)
            if isinstance(given, Unstated):
                raise InputError(f"the parameter '{name}' has no value; give one with --values")
            path = ("parameters", name) if parameter.name else place.path
            value = (
                self._calculate(given, role, Place(name, path), reported)
                if isinstance(given, Calculation)
                else given
            )
            if not isinstance(value, Expression):
                origin = "; ".join(filter(None, [source or parameter.source, value.provenance]))
                for caution in value.cautions:
                    self.warn(caution, reported)
                for doubt in value.doubts:
                    self.doubt(doubt, reported)
                value = self._spread(value, role, parameter)
                used = Input(value, parameter, origin, role, path)
                value = self._leaf(name, identity, used, reported)
            self._expressions[identity, role] = value
        return self._expressions[identity, role]

    def _renewed(self, parameter: Parameter) -> Parameter:
        """A named parameter, with its replacement if it has one."""
        if not parameter.name:
            return parameter
        self._require_one_meaning(parameter)
        self.replaceable.add(parameter.name)
        given = self.adjustments.values.get(parameter.name)
        return parameter if given is None else given.named(parameter.name)

    def _replacement(self, *names: str) -> Parameter | None:
        for name in names:
            self.replaceable.add(name)
            if (given := self.adjustments.for_place(name)) is not None:
                return given.named("")
        return None

    def _require_one_meaning(self, parameter: Parameter) -> None:
        known = self._named.setdefault(parameter.name, parameter)
        if known is not parameter and known.written != parameter.written:
            raise InputError(f"two different parameters are both named '{parameter.name}'")

    def _spread(self, value: Value, role: Role, parameter: Parameter) -> Value:
        replaced = id(value) in self._replacing
        try:
            role.check(value, parameter.name)
        except InputError as error:
            if replaced:
                raise InputError(
                    f"as replaced by {parameter.source or 'values'}: {error}"
                ) from None
            raise
        factor = self.adjustments.spread
        if factor is None or replaced or not (role.spreads and value.is_precise):
            return value
        self.is_spread = True
        return Interval(value.nominal / factor, min(value.nominal * factor, role.most))

    def _leaf(self, name: str, identity: object, used: Input, reported: Place) -> Expression:
        value, role = used.value, used.role
        self.used[name] = used
        if role is RATE and value.nominal >= 1 and value.dimension is None:
            self.warn(f"a bare rate is per hour, so this is {value.nominal:g} /h", reported)
        if value.is_precise:
            return Constant(value.nominal)
        low, high = value.support
        if isinstance(value, Affine):
            moving = total(size * self._noise(str(symbol)) for symbol, size in value.terms.items())
            error = float(value.error) * self._noise(f"{name}.error") if value.error else ZERO
            return clip(float(value.centre) + moving + error, low, high)
        leaf = self._expressions.setdefault((identity, value.support), Unknown(name, value))
        if low < role.least or high > role.most:
            tails = value.tails(NOTABLE_TAIL)
            if tails[0] < role.least or tails[1] > role.most:
                self.warn(
                    f"more than {NOTABLE_TAIL:.1%} of this distribution is impossible for "
                    f"{role.noun}; such draws are moved to the nearest possible value",
                    reported,
                )
        return _within(leaf, role, low, high)

    def _noise(self, symbol: str) -> Expression:
        """The one unknown behind a noise symbol of affine forms."""
        return self._expressions.setdefault(("noise", symbol), Unknown(symbol, Interval(-1, 1)))

    def _calculate(
        self, calculation: Calculation, role: Role, place: Place, reported: Place
    ) -> Expression | Value:
        """The calculation's expression, or its value if that is one number in a special role."""
        operator = OPERATORS[calculation.operator]
        roles = operator.roles(len(calculation.arguments)) or ()
        arguments = [
            self._resolve(argument, own_role, place / position, reported)
            for position, (argument, own_role) in enumerate(
                zip(calculation.arguments, roles, strict=True)
            )
        ]
        if bends_unforeseeably(calculation.operator, arguments):
            self.can_average = False
            self.warn(
                f"'{calculation.operator}' bends the curve at times that are not known in "
                "advance, so there is no time average",
                reported,
            )
        result = operator.build(*arguments)
        if (result is TIME and role.most == math.inf) or operator.is_law:
            return self.tested(result)
        nominal = nominal_value(result, self.mission_time)
        if role.dimension is None:
            return result
        if not math.isfinite(nominal):
            raise InputError(f"the calculation gives {nominal}, not a number")
        value = Interval(nominal, nominal)
        value.dimension = role.dimension if role.needs_unit else None
        if not (result.timed or result.uncertain):
            return value
        role.check(value)
        return _within(result, role, -math.inf, math.inf)

    def note_if_not_spread(self, probability: Expression, place: Place) -> None:
        """Doubt an event that `--spread` should have widened, but could not."""
        wanted = (self.adjustments.spread or 1) > 1
        if wanted and not probability.uncertain and nominal_value(probability, self.mission_time):
            cause = f"not widened by the spread: it has no rate, nor {PROBABILITY.noun}"
            self.doubt(f"{cause}; give it a range", place)


def _within(expression: Expression, role: Role, low: float, high: float) -> Expression:
    """`expression`, which stays from `low` to `high`, held within its role's range."""
    if low < role.least:
        expression = maximum(expression, role.least)
    return minimum(expression, role.most) if high > role.most else expression
