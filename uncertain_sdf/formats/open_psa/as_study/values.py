"""Open-PSA's expressions as the values of a study file, which has no arithmetic."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Container, Iterable

from uncertain_sdf.errors import InputError, Problems
from uncertain_sdf.formats.open_psa.writing.numbers import LEAST_POSITIVE
from uncertain_sdf.graphs import post_order
from uncertain_sdf.modelling.calculation import nominal_value
from uncertain_sdf.modelling.inputs import Adjustments, Inputs, Place
from uncertain_sdf.modelling.parameter import NUMBER, Calculation, Parameter, Role
from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.expression import Expression, Unknown
from uncertain_sdf.propagation.measure import reach
from uncertain_sdf.uncertainty import distributions
from uncertain_sdf.uncertainty.notation import read_value
from uncertain_sdf.uncertainty.units import YEAR, looks_like_a_number
from uncertain_sdf.uncertainty.value import Belief, Value


def unused_name(wanted: str, taken: Container[str]) -> str:
    """`wanted`, with a number after it if need be."""
    name, number = wanted, 1
    while name in taken:
        number += 1
        name = f"{wanted}_{number}"
    return name


def calculation_of(parameter: Parameter) -> Calculation:
    """How a parameter is worked out; for a plain value, by no operator."""
    value = parameter.origin.value
    return value if isinstance(value, Calculation) else Calculation("")


def parts_of(parameters: Iterable[Parameter]) -> list[Parameter]:
    """The parameters, and all that they are worked out from."""
    origins = (parameter.origin for parameter in parameters)
    return post_order(
        origins, lambda parameter: (p.origin for p in calculation_of(parameter).arguments)
    )


class Values:
    """Gathers the `parameters` section. Every unknown is named there, so it stays one unknown."""

    def __init__(self, losses: Problems, stated: Iterable[Parameter]) -> None:
        self.losses, self.inputs = losses, Inputs(Adjustments(), YEAR)
        self.parameters: dict[str, object] = {}
        self._taken = {part.name for part in parts_of(stated)}
        self._names: dict[tuple[Parameter, float], str] = {}
        self._expressions: dict[Parameter, Expression] = {}
        self._copies: dict[Parameter, list[str]] = defaultdict(list)

    def expression(self, parameter: Parameter) -> Expression:
        """What a parameter comes to, with no limits on it."""
        origin = parameter.origin
        if origin not in self._expressions:
            place = Place("", (len(self._expressions),))
            self._expressions[origin] = self.inputs.resolve(origin, NUMBER, place)
        return self._expressions[origin]

    def is_fixed(self, parameter: Parameter) -> bool:
        """Whether it is one number, at all times."""
        expression = self.expression(parameter)
        return not (expression.timed or expression.uncertain)

    def nominal(self, parameter: Parameter) -> float:
        """Its nominal value at the mission time."""
        return nominal_value(self.expression(parameter), YEAR)

    def equals(self, parameter: Parameter, number: float) -> bool:
        """Whether it is always this number."""
        return self.is_fixed(parameter) and self.nominal(parameter) == number

    def span(self, parameter: Parameter, role: Role = NUMBER) -> tuple[float, float]:
        """Limits on what it can be at the mission time."""
        return _span(self.expression(parameter), role)

    def unclipped(self, parameter: Parameter, role: Role) -> Parameter:
        """A parameter without the `min` and `max` that only hold it within its role."""
        while True:
            operator, arguments = calculation_of(parameter)
            if operator not in ("min", "max") or len(arguments) != 2:
                return parameter.origin
            limits = (role.most,) if operator == "min" else (role.least, LEAST_POSITIVE)
            if not any(self.equals(arguments[1], limit) for limit in limits):
                return parameter.origin
            parameter = arguments[0]

    def fixed(self, parameter: Parameter, place: Place) -> float:
        """The number that a parameter comes to, where no name can stand."""
        if names := [f"'{part.name}'" for part in parts_of([parameter]) if part.name]:
            cause = f"written with a plain number, which no longer follows {', '.join(names[-3:])}"
            self.losses.add(cause, *place.path)
        return self.nominal(parameter)

    def value(self, parameter: Parameter, role: Role, place: Place) -> object:
        """A value, or the name of one."""
        origin = self.unclipped(parameter, role)
        operator, arguments = calculation_of(origin)
        if not operator:
            is_plain = self.is_fixed(origin) and not origin.name
            return self.nominal(origin) if is_plain else self._named(origin, 1, place)
        if self.is_fixed(origin):
            number = self.fixed(Parameter("", Calculation(operator, arguments)), place)
            return self._define(origin, 1, number, place) if origin.name else number
        expression = self.expression(origin)
        if expression.timed:
            self.losses.add(
                "a study file cannot hold this function of time; it is written as it is after "
                "1 y, so other times and the average differ",
                *place.path,
            )
        base, factor = self.as_multiple(origin, role)
        if factor and _fits(base, factor, role):
            return self._named(base, factor, place)
        return self.approximate(expression, role, place)

    def as_multiple(self, parameter: Parameter, role: Role) -> tuple[Parameter, float]:
        """The one unknown that a parameter is a multiple of, and the factor; or else 0 for that."""
        parameter, factor = self.unclipped(parameter, role), 1.0
        while (calculation := calculation_of(parameter)).operator:
            operator, arguments = calculation
            varying = [
                n for n, argument in enumerate(arguments) if self.expression(argument).uncertain
            ]
            is_product = operator == "mul" and len(varying) == 1
            if not (is_product or (operator == "div" and varying == [0])):
                return parameter, 0
            others = math.prod(self.nominal(p) for n, p in enumerate(arguments) if n != varying[0])
            if others <= 0:
                return parameter, 0
            factor *= others if is_product else 1 / others
            parameter = arguments[varying[0]].origin
        return parameter, factor

    def approximate(self, expression: Expression, role: Role, place: Place) -> object:
        """The range of an expression if its unknowns have limits, and else its nominal value."""
        nominal = min(max(nominal_value(expression, YEAR), role.least), role.most)
        if not expression.uncertain:
            return nominal
        ends = [e for p in expression.parts() if isinstance(p, Unknown) for e in p.value.support]
        low, high = _span(expression, role)
        start = "a study file cannot hold this calculation on distributions"
        if all(map(math.isfinite, [*ends, high])) and (low > 0 or not role.above_least):
            cause = f"{start}; it is written as its range, [{low:.6g}, {high:.6g}]"
            self.losses.add(cause, *place.path)
            return [low, high]
        cause = f"{start}; its uncertainty is lost, and only {nominal:.6g} is written"
        self.losses.add(cause, *place.path)
        return nominal

    def finish(self) -> None:
        """Warn of each unknown that had to become several."""
        for origin, names in self._copies.items():
            if len(names) > 1:
                self.losses.add(
                    f"a study file cannot hold multiples of one unknown; {', '.join(names)} are "
                    "now independent, which changes the mean and the quantiles",
                    *(("parameters", origin.name) if origin.name else ()),
                )

    def _named(self, origin: Parameter, factor: float, place: Place) -> str:
        assert isinstance(origin.value, Value)
        return self._define(origin, factor, _scaled(origin.value, factor), place)

    def _define(self, origin: Parameter, factor: float, data: object, place: Place) -> str:
        if (origin, factor) in self._names:
            return self._names[origin, factor]
        name = origin.name
        if not name or factor != 1 or looks_like_a_number(name):
            wanted = place.name if not name else f"{name}_times_{factor:g}" if factor != 1 else name
            name = unused_name("_" * looks_like_a_number(wanted) + wanted, self._taken)
            if origin.name:
                cause = "this" if factor == 1 else f"{factor:g} times this"
                self.losses.add(f"{cause} is written as '{name}'", "parameters", origin.name)
        self._taken.add(name)
        self._names[origin, factor] = name
        self._copies[origin].append(f"'{name}'")
        self.parameters[name] = {"value": data, "source": origin.source} if origin.source else data
        return name


def _span(expression: Expression, role: Role) -> tuple[float, float]:
    if not expression.uncertain:
        return nominal_value(expression, YEAR), nominal_value(expression, YEAR)
    if isinstance(expression, Unknown):
        low, high = expression.value.support
        return max(low, role.least), min(high, role.most)
    return reach(Circuit.of(expression, (role.least, role.most), YEAR))


def _fits(base: Parameter, factor: float, role: Role) -> bool:
    """Whether a multiple of an unknown is a value that can play the role."""
    assert isinstance(base.value, Value)
    try:
        role.check(read_value(_scaled(base.value, factor)))
    except InputError:
        return False
    return True


def _scaled(value: Value, factor: float) -> object:
    """A multiple of a number or of a deviate, as plain data."""
    if value.is_precise:
        return value.nominal * factor
    if isinstance(value, Belief):
        bins = zip(value.lows.tolist(), value.masses.tolist(), strict=True)
        return {"belief": [{"interval": point * factor, "mass": mass} for point, mass in bins]}
    assert isinstance(value, distributions.Distribution)
    first, second = (argument.nominal for argument in value.arguments)
    match value:
        case distributions.LogNormal():
            return {"lognormal": {"median": first * factor, "error_factor": second}}
        case distributions.Gamma():
            return {"gamma": {"shape": first, "rate": second / factor}}
        case distributions.Normal():
            return {"normal": {"mean": first * factor, "sd": second * factor}}
        case distributions.Uniform():
            return {"uniform": [first * factor, second * factor]}
    if factor != 1:
        raise InputError("a multiple of a beta distribution is not one")
    return {"beta": {"a": first, "b": second}}
