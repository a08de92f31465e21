"""The stochastic layer: parameters, expressions, built-in laws and deviates."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from uncertain_sdf.errors import Doubt, InputError
from uncertain_sdf.formats.open_psa.catalogue import Catalogue, Definition, contents
from uncertain_sdf.formats.xml_document import Element
from uncertain_sdf.modelling import readers
from uncertain_sdf.modelling.calculation import OPERATORS, fixed_value
from uncertain_sdf.modelling.inputs import Adjustments, Inputs, Place
from uncertain_sdf.modelling.parameter import NUMBER, Calculation, Parameter
from uncertain_sdf.modelling.spec import Definitions
from uncertain_sdf.uncertainty import distributions
from uncertain_sdf.uncertainty.units import YEAR
from uncertain_sdf.uncertainty.value import Belief, Value

MOST_DEPTH = 150
"""Of expressions within expressions, counting those of the parameters that they use."""

_MISSION_TIME = Parameter("", Calculation("mission-time"))
_UNIT_SIZES = {"years": YEAR, "years-1": 1 / YEAR, "fit": 1e-9}
_UNITS = ("bool", "int", "float", "hours", "hours-1", "demands", *_UNIT_SIZES)
_TIME_BASES = {"hours": "h", "hours-1": "h", "years": "y", "years-1": "y", "fit": "1e9 h"}
_MISPLACED = (("hours", "years"), ("hours-1", "years-1", "fit"))
"""As the first argument of an exponential law, and as its second."""
_TESTS = ("test-initiating-event", "test-functional-event")


class Situation(NamedTuple):
    """Where on the way through an event tree something is collected or tested."""

    initiating_event: str = ""
    states: tuple[tuple[str, str], ...] = ()
    """Of the functional events so far."""
    houses: tuple[tuple[str, bool], ...] = ()
    """The house events that have been set, in order."""


def _lognormal(*arguments: float) -> Value:
    """By the mean, an error factor and its confidence level; or by the logarithm's mean and sd."""
    if len(arguments) == 2:
        centre, sigma = arguments
    else:
        mean, factor, level = arguments
        if not (mean > 0 and factor >= 1 and 0.5 < level < 1):
            raise InputError("this needs a mean above 0, a factor from 1 up, and a level above 0.5")
        sigma = math.log(factor) / distributions.STANDARD_NORMAL.inv_cdf(level)
        centre = math.log(mean) - sigma**2 / 2
    if not (abs(centre) < 700 and abs(sigma) < 400):
        raise InputError("this distribution is beyond the range of numbers")
    return distributions.LogNormal(math.exp(centre), math.exp(sigma * distributions.Z_95))


def _gamma(shape: float, scale: float) -> Value:
    if scale <= 0:
        raise InputError("the scale must be above 0")
    return distributions.Gamma(shape, 1 / scale)


_DEVIATES: dict[str, tuple[Callable[..., Value], tuple[int, ...]]] = {
    "uniform-deviate": (distributions.Uniform, (2,)),
    "normal-deviate": (distributions.Normal, (2,)),
    "lognormal-deviate": (_lognormal, (2, 3)),
    "gamma-deviate": (_gamma, (2,)),
    "beta-deviate": (distributions.Beta, (2,)),
}


class Expressions:
    """Reads expressions as parameters. Faults in named ones gather in `parameters.problems`."""

    def __init__(self, catalogue: Catalogue) -> None:
        self.catalogue = catalogue
        self._defined = {
            definition.name: definition for definition in catalogue.of_kind("parameter")
        }
        self.parameters = Definitions(self._defined, lambda name, _: self._parameter(name))
        self._depth: dict[Parameter, int] = {}
        self._nesting = 0
        self.situation = Situation()
        self._warned: set[Element] = set()

    def read(self, element: Element, owner: Definition) -> Parameter:
        """The expression at `element`, which stands inside `owner`."""
        self._nesting += 1
        try:
            if self._nesting > MOST_DEPTH:
                raise InputError(f"expressions are nested more than {MOST_DEPTH} deep")
            return self._read(element, owner)
        except InputError as error:
            here = owner.problem("", element)
            raise InputError(
                problem if problem.file else replace(here, cause=problem.cause)
                for problem in error.problems
            ) from None
        finally:
            self._nesting -= 1

    def _parameter(self, name: str) -> Parameter:
        definition = self._defined[name]
        _stated_unit(definition.element, definition)
        read = self.read(definition.only_child("expression"), definition)
        parameter = Parameter(name, read if read.name else read.value, source=definition.label)
        self._depth[parameter] = self._depth.get(read, 0) + 1
        return parameter

    def _read(self, element: Element, owner: Definition) -> Parameter:
        tag = str(element.tag)
        if tag in ("float", "int"):
            return Parameter("", owner.attribute(element, "value"))
        if tag in ("bool", "constant"):
            return Parameter("", int(readers.read_flag(owner.attribute(element, "value"))))
        if tag in ("system-mission-time", "mission-time"):
            if element.get("unit", "hours") != "hours":
                raise InputError("a mission time in any unit but hours is not supported")
            return _MISSION_TIME
        if tag == "parameter":
            return self._reference(element, owner)
        if tag in _TESTS and owner.kind in ("event-tree", "rule"):
            name = owner.attribute(element, "name")
            if tag == _TESTS[0]:
                return Parameter("", int(name == self.situation.initiating_event))
            state = dict(self.situation.states).get(name)
            return Parameter("", int(state == owner.attribute(element, "state")))
        if tag == "switch":
            return self._switch(element, owner)
        if tag == "histogram":
            return Parameter("", self._histogram(element, owner))
        if tag in _DEVIATES:
            family, counts = _DEVIATES[tag]
            if len(element) not in counts:
                raise InputError(f"<{tag}> does not take {len(element)} arguments")
            return Parameter("", family(*(self._number(child, owner) for child in element)))
        if tag not in OPERATORS:
            raise owner.unsupported(element)
        if OPERATORS[tag].roles(len(element)) is None:
            raise InputError(f"<{tag}> with {len(element)} arguments is not supported")
        return self._calculation(tag, *(self.read(child, owner) for child in element))

    def _calculation(self, operator: str, *arguments: Parameter) -> Parameter:
        parameter = Parameter("", Calculation(operator, arguments))
        self._depth[parameter] = 1 + max((self._depth.get(a, 0) for a in arguments), default=0)
        if self._depth[parameter] > MOST_DEPTH:
            raise InputError(f"expressions are nested more than {MOST_DEPTH} deep")
        return parameter

    def _reference(self, element: Element, owner: Definition) -> Parameter:
        """A unit is applied where a law sets the parameter against the mission's hours."""
        definition = self.catalogue.resolve(element, owner)
        parameter = self.parameters.get(definition.name)
        unit, user = self._unit(element, owner), element.getparent()
        assert user is not None
        if user.tag == "exponential" and unit in _MISPLACED[user[0] is not element]:
            raise InputError(f"'{parameter.name}' is in {unit}, but this takes a rate, then a time")
        if unit not in _UNIT_SIZES or user.tag == "frequency":
            return parameter
        is_law = user.tag in OPERATORS and OPERATORS[str(user.tag)].is_law
        if is_law and str(user[-1].tag).endswith("mission-time"):
            return self._calculation("mul", parameter, Parameter("", _UNIT_SIZES[unit]))
        cause = f"'{parameter.name}' is in {unit}, and enters this expression unconverted"
        self._warn(cause, element, owner, is_doubt=is_law and self._mixes_units(user, owner))
        return parameter

    def _mixes_units(self, law: Element, owner: Definition) -> bool:
        units = (self._unit(child, owner) for child in law if child.tag == "parameter")
        return len({_TIME_BASES[unit] for unit in units if unit in _TIME_BASES}) > 1

    def _unit(self, reference: Element, owner: Definition) -> str:
        definition = self.catalogue.resolve(reference, owner)
        here, defined = _stated_unit(reference, owner), definition.element.get("unit", "")
        if here and defined and here != defined:
            raise InputError(f"'{definition.name}' is defined in {defined}, and not in {here}")
        return here or defined

    def frequency(self, element: Element, owner: Definition) -> Parameter:
        """Per year, unless it is a parameter in another unit."""
        stated, unit = self.read(element, owner), "/y"
        if element.tag == "parameter":
            unit = {"hours-1": "/h", "fit": "FIT"}.get(self._unit(element, owner), unit)
        if element.tag in ("float", "int"):
            return Parameter("", f"{stated.written} {unit}")
        return self._calculation("mul", stated, Parameter("", f"1 {unit}"))

    def holds(self, element: Element, owner: Definition) -> bool:
        """The condition of an `if`."""
        return bool(self._number(element, owner, "a condition"))

    def _switch(self, element: Element, owner: Definition) -> Parameter:
        children = contents(element)
        if not children or any(case.tag != "case" or len(case) != 2 for case in children[:-1]):
            raise InputError("<switch> takes cases of a condition and a value, and then a default")
        result = self.read(children[-1], owner)
        for case in reversed(children[:-1]):
            result = self._calculation("ite", *(self.read(child, owner) for child in case), result)
        return result

    def _histogram(self, element: Element, owner: Definition) -> Value:
        children = contents(element)
        bins = children[1:]
        if not bins or any(item.tag != "bin" or len(item) != 2 for item in bins):
            raise InputError("<histogram> takes a lower limit, then bins of a limit and a value")
        edges = [self._number(edge, owner) for edge in (children[0], *(item[0] for item in bins))]
        if any(left >= right for left, right in pairwise(edges)):
            raise InputError("the limits of a histogram must increase")
        cause = (
            "read as the standard defines it: each bin's value, with a chance in proportion to "
            "the bin's width; SCRAM takes the values as weights"
        )
        self._warn(cause, element, owner)
        return Belief(
            (self._number(item[1], owner), (right - left) / (edges[-1] - edges[0]))
            for item, (left, right) in zip(bins, pairwise(edges), strict=True)
        )

    def _warn(
        self, cause: str, element: Element, owner: Definition, *, is_doubt: bool = False
    ) -> None:
        """Once, although a parameter in a long chain is read more often."""
        if element not in self._warned:
            self._warned.add(element)
            problem = owner.problem(cause, element)
            owner.source.warnings.append(Doubt.of(problem) if is_doubt else problem)

    def _number(
        self, element: Element, owner: Definition, what: str = "an argument of a deviate"
    ) -> float:
        inputs = Inputs(Adjustments(), YEAR)
        expression = inputs.resolve(self.read(element, owner), NUMBER, Place("", ()))
        inputs.problems.raise_if_any()
        return fixed_value(expression, what)


def _stated_unit(element: Element, owner: Definition) -> str:
    if (unit := element.get("unit", "")) not in ("", *_UNITS):
        raise owner.error(f"the unit '{unit}' is not one of {', '.join(_UNITS)}", element)
    return unit
