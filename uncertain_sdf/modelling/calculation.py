"""The operators of a `Calculation`: the expressions and built-in laws of Open-PSA."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce

import numpy as np

from uncertain_sdf.errors import InputError
from uncertain_sdf.modelling import laws
from uncertain_sdf.modelling.parameter import (
    DURATION,
    NUMBER,
    PROBABILITY,
    RATE,
    SCALE,
    SHAPE,
    Role,
)
from uncertain_sdf.modelling.readers import read_period
from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.expression import (
    ONE,
    TIME,
    ZERO,
    Constant,
    Expression,
    Unknown,
    decay,
    maximum,
    minimum,
    rise,
    total,
)
from uncertain_sdf.propagation.kernels.points import apply
from uncertain_sdf.propagation.measure import nominal_point
from uncertain_sdf.propagation.operations import Op


@dataclass(frozen=True)
class Operator:
    """How to build a calculation, and the roles of its arguments for each count of them."""

    build: Callable[..., Expression]
    signatures: tuple[tuple[Role, ...], ...] | None
    """None takes one or more numbers."""
    is_law: bool = False
    """Whether the result is a probability whatever the arguments are."""
    is_smooth: bool = True

    def roles(self, count: int) -> tuple[Role, ...] | None:
        """The roles of `count` arguments, or None if it does not take that many."""
        if self.signatures is None:
            return (NUMBER,) * count or None
        return next((roles for roles in self.signatures if len(roles) == count), None)


def nominal_value(expression: Expression, time: float = 0.0) -> float:
    """The value of an expression, which is compiled only if it has a diagram in it."""
    if isinstance(expression, Constant):
        return expression.number
    if isinstance(expression, Unknown):
        return expression.value.nominal
    values, parts = {TIME: time}, expression.parts()
    if any(part.op >= Op.DIAGRAM for part in parts):
        circuit = Circuit.of(expression, time=time)
        return float(circuit.evaluate(nominal_point(circuit.unknowns))[0])
    with np.errstate(all="ignore"):
        for part in parts:
            if isinstance(part, Constant | Unknown):
                values[part] = part.number if isinstance(part, Constant) else part.value.nominal
            elif part is not TIME:
                given = [values[operand] for operand in part.operands]
                is_plain = part.op in (Op.ADD, Op.SUBTRACT, Op.MULTIPLY)  # which raise nothing
                a, b, c, d, *_ = [*given, 0, 0] if is_plain else np.array([*given, 0, 0, 0], float)
                values[part] = float(apply(part.op, a, b, c, d))
    return values[expression]


def fixed_value(expression: Expression, what: str) -> float:
    """The value of an expression that has to be one number."""
    if expression.timed or expression.uncertain:
        raise InputError(f"{what} that is uncertain or changes with time is not supported")
    return nominal_value(expression)


def _of_constant(name: str) -> Operator:
    def build(argument: Expression) -> Expression:
        try:
            return Constant(getattr(math, name)(fixed_value(argument, f"'{name}' of a number")))
        except ValueError as error:
            if isinstance(error, InputError):
                raise
            raise InputError(f"'{name}' is not defined for this number") from None

    return _fixed(build, 1)


def _fixed(build: Callable[..., Expression], count: int, *, smooth: bool = True) -> Operator:
    return Operator(build, ((NUMBER,) * count,), is_smooth=smooth)


def _folding(step: Callable[..., Expression], *, smooth: bool = True) -> Operator:
    return Operator(lambda *arguments: reduce(step, arguments), None, is_smooth=smooth)


def _settled(expression: Expression) -> Expression:
    """A constant if it can be one, so that rounding cannot leave a comparison undecided."""
    varies = expression.timed or expression.uncertain
    return expression if varies else Constant(nominal_value(expression))


def _less(a: Expression, b: Expression) -> Expression:
    return _settled(Expression(Op.LESS, a, b))


def _differ(a: Expression, b: Expression) -> Expression:
    return _settled(maximum(_less(a, b), _less(b, a)))


def _truth(a: Expression) -> Expression:
    return a if a.op is Op.LESS else _differ(a, ZERO)


def _negation(truth: Expression) -> Expression:
    return _less(truth, Constant(0.5))


def _choose(condition: Expression, then: Expression, otherwise: Expression) -> Expression:
    truth = _truth(condition)
    if isinstance(truth, Constant):
        return then if truth.number else otherwise
    return Expression(Op.SELECT, truth, then, otherwise)


def _floor(a: Expression) -> Expression:
    return _settled(Expression(Op.FLOOR, a))


def _modulo(a: Expression, b: Expression) -> Expression:
    """The remainder, with the sign of `a`."""
    ratio = a / b
    return a - b * _choose(_less(ratio, ZERO), -_floor(-ratio), _floor(ratio))


def _divide(a: Expression, b: Expression) -> Expression:
    if _settled(b).equals(0):
        raise InputError("division by zero")
    return a / b


def _periodic_test(rate: Expression, *arguments: Expression) -> Expression:
    *repair_rate, interval, first, time = arguments
    if time is not TIME:
        time = Constant(fixed_value(time, "in a periodic test, a time other than the mission's"))
    return laws.periodically_tested(
        rate,
        read_period(fixed_value(interval, "a test interval")),
        fixed_value(first, "a first test"),
        ONE / repair_rate[0] if repair_rate else ZERO,
        time,
    )


def _weibull(scale: Expression, shape: Expression, shift: Expression, t: Expression) -> Expression:
    return rise(laws.weibull_exposure(scale, shape, t - shift))


OPERATORS = {
    "mission-time": _fixed(lambda: TIME, 0),
    "pi": _fixed(lambda: Constant(math.pi), 0),
    "neg": _fixed(operator.neg, 1),
    "add": _folding(operator.add),
    "sub": _folding(operator.sub),
    "mul": _folding(operator.mul),
    "div": _folding(_divide),
    "mean": Operator(lambda *terms: total(terms) / len(terms), None),
    "exp": _fixed(lambda a: decay(-a), 1),
    "log": _fixed(lambda a: Expression(Op.LOG, a), 1),
    "log10": _fixed(lambda a: Expression(Op.LOG, a) / math.log(10), 1),
    "pow": _fixed(lambda a, b: a ** _settled(b), 2),
    "sqrt": _fixed(lambda a: a**0.5, 1),
    "sinh": _fixed(lambda a: (rise(a) - rise(-a)) / 2, 1),
    "cosh": _fixed(lambda a: (decay(a) + decay(-a)) / 2, 1),
    "tanh": _fixed(lambda a: rise(2 * a) / (1 + decay(2 * a)), 1),
    **{name: _of_constant(name) for name in ("sin", "cos", "tan", "asin", "acos", "atan")},
    "min": _folding(minimum, smooth=False),
    "max": _folding(maximum, smooth=False),
    "abs": _fixed(lambda a: maximum(a, -a), 1, smooth=False),
    "floor": _fixed(_floor, 1, smooth=False),
    "ceil": _fixed(lambda a: -_floor(-a), 1, smooth=False),
    "mod": _fixed(_modulo, 2, smooth=False),
    "lt": _fixed(_less, 2, smooth=False),
    "gt": _fixed(lambda a, b: _less(b, a), 2, smooth=False),
    "leq": _fixed(lambda a, b: _negation(_less(b, a)), 2, smooth=False),
    "geq": _fixed(lambda a, b: _negation(_less(a, b)), 2, smooth=False),
    "eq": _fixed(lambda a, b: _negation(_differ(a, b)), 2, smooth=False),
    "df": _fixed(_differ, 2, smooth=False),
    "not": _fixed(lambda a: _negation(_truth(a)), 1),
    "and": Operator(lambda *terms: _settled(reduce(minimum, map(_truth, terms))), None),
    "or": Operator(lambda *terms: _settled(reduce(maximum, map(_truth, terms))), None),
    "ite": _fixed(_choose, 3),
    "exponential": Operator(laws.unrepaired, ((RATE, DURATION),), is_law=True),
    "GLM": Operator(laws.repaired_from_demand, ((PROBABILITY, RATE, RATE, DURATION),), is_law=True),
    "Weibull": Operator(_weibull, ((SCALE, SHAPE, DURATION, DURATION),), is_law=True),
    "periodic-test": Operator(
        _periodic_test,
        ((RATE, DURATION, DURATION, DURATION), (RATE, RATE, DURATION, DURATION, DURATION)),
        is_law=True,
    ),
}


def bends_unforeseeably(name: str, arguments: list[Expression]) -> bool:
    """Whether a calculation jumps or bends at times that the time average cannot know ahead."""
    if name == "Weibull":
        shift, time = arguments[2:]
        known = isinstance(shift, Constant) and (time is TIME or shift.equals(0))
        return (shift.timed or time.timed) and not known
    if OPERATORS[name].is_smooth or not any(argument.timed for argument in arguments):
        return False
    time_against_constant = len(arguments) == 2 and all(
        argument is TIME or isinstance(argument, Constant) for argument in arguments
    )
    return name == "mod" or not time_against_constant
