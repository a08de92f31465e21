"""Formulas over unknowns and time: the language in which a model states its measures."""

from __future__ import annotations

import threading
from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from itertools import count
from operator import attrgetter
from typing import Any, Protocol, SupportsIndex

from uncertain_sdf.boolean.diagram import Diagram
from uncertain_sdf.propagation.operations import Op
from uncertain_sdf.uncertainty.value import Floats, Interval, Value

_serials = count()
_moving_serials = threading.Lock()


class Expression:
    """An operation on other expressions. `timed` and `uncertain` tell what it depends on."""

    __slots__ = ("op", "operands", "serial", "timed", "uncertain")
    operands: list[Expression]
    timed: bool
    uncertain: bool

    def __init__(self, op: Op, *operands: Operand) -> None:
        self.op, self.operands = op, []
        timed = uncertain = False
        for given in operands:
            operand = given if isinstance(given, Expression) else Constant(given)
            self.operands.append(operand)
            timed, uncertain = timed or operand.timed, uncertain or operand.uncertain
        self.serial, self.timed, self.uncertain = next(_serials), timed, uncertain

    def __reduce_ex__(self, protocol: SupportsIndex) -> str | tuple[Any, ...]:
        """Those that are known by their identity stay so in another process."""
        return _SINGLETONS.get(self) or super().__reduce_ex__(protocol)

    def __setstate__(self, state: tuple[None, dict[str, Any]]) -> None:
        """What that process makes from now on comes after this, as it would have here."""
        global _serials
        for name, value in state[1].items():
            setattr(self, name, value)
        with _moving_serials:
            if next(_serials) <= self.serial:
                _serials = count(self.serial + 1)

    def parts(self) -> list[Expression]:
        """This expression and all below it, each after its operands."""
        found, pending = {self}, [self]
        for part in pending:
            for operand in part.operands:
                if operand not in found:
                    found.add(operand)
                    pending.append(operand)
        return sorted(pending, key=attrgetter("serial"))

    def equals(self, number: float) -> bool:
        """Whether this is written as exactly that constant."""
        return False

    def __add__(self, other: Operand) -> Expression:
        other = as_expression(other)
        if self.equals(0) or other.equals(0):
            return other if self.equals(0) else self
        return Expression(Op.ADD, self, other)

    def __sub__(self, other: Operand) -> Expression:
        other = as_expression(other)
        if self.equals(1):
            return complement(other)
        return self if other.equals(0) else Expression(Op.SUBTRACT, self, other)

    def __mul__(self, other: Operand) -> Expression:
        other = as_expression(other)
        if self.equals(0) or other.equals(1):
            return self
        if other.equals(0) or self.equals(1):
            return other
        return Expression(Op.MULTIPLY, self, other)

    def __truediv__(self, other: Operand) -> Expression:
        other = as_expression(other)
        return self if self.equals(0) or other.equals(1) else Expression(Op.DIVIDE, self, other)

    def __pow__(self, other: Operand) -> Expression:
        return Expression(Op.POWER, self, other)

    def __neg__(self) -> Expression:
        return self * -1

    def __rsub__(self, other: float) -> Expression:
        return Constant(other) - self

    def __rtruediv__(self, other: float) -> Expression:
        return Constant(other) / self

    __radd__ = __add__
    __rmul__ = __mul__


Operand = Expression | float


class Constant(Expression):
    """A precise number."""

    __slots__ = ("number",)

    def __init__(self, number: float) -> None:
        self.op, self.operands, self.serial = Op.CONSTANT, [], next(_serials)
        self.number, self.timed, self.uncertain = float(number), False, False

    def equals(self, number: float) -> bool:
        return self.number == number


class Unknown(Expression):
    """One uncertain number. Wherever this object is used, it has the same value."""

    __slots__ = ("name", "value")

    def __init__(self, name: str, value: Value) -> None:
        super().__init__(Op.INPUT)
        self.name, self.value, self.uncertain = name, value, True


class Truncation(Unknown):
    """Where a probability lies between a floor and a ceiling from truncated diagrams, from 0 to 1.

    The true place varies with the inputs and the time. Taking it as one unknown is sound for any
    measure that is monotone in that probability at each time, as its average is.
    """

    __slots__ = ()

    def __init__(self) -> None:
        super().__init__("truncation", Interval(0, 1))


class Decision(Expression):
    """The probability that a diagram of independent variables is true, or if `negated` false.

    The operands come in pairs, a pair for each variable. Where the variable's direction is proved,
    they are the probability of its state that raises the result, and an unused zero. Otherwise
    they are the probabilities that it is true and that it is false.
    """

    __slots__ = ("diagram", "negated")

    def __init__(self, diagram: Diagram, negated: bool, operands: Iterable[Expression]) -> None:
        super().__init__(Op.DIAGRAM, *operands)
        self.diagram, self.negated = diagram, negated


class WithComplement(Expression):
    """A probability that comes with an accurate expression for one minus it."""

    __slots__ = ("opposite",)

    def __init__(self, probability: Expression, opposite: Expression) -> None:
        super().__init__(Op.ADD, probability, 0)
        self.opposite = opposite


class SumOfProducts(Expression):
    """Each row of `terms` is a product, of the operands at the positions that it holds."""

    __slots__ = ("terms",)

    def __init__(self, operands: Iterable[Expression], terms: Sequence[Sequence[int]]) -> None:
        super().__init__(Op.PRODUCTS, *operands, ONE)
        self.terms = terms


class Shape:
    """An expression whose unknowns stand in for others, so that it is compiled once for many."""

    def __init__(self, expression: Expression) -> None:
        self.expression = expression
        self.stand_ins = [part for part in expression.parts() if isinstance(part, Unknown)]

    def of(self, arguments: Mapping[Expression, Expression]) -> Expression:
        """With these in place of the stand-ins. None of them may depend on the time."""
        return self.expression if isinstance(self.expression, Constant) else Shaped(self, arguments)


class Shaped(Expression):
    """One use of a shape. Those with the same object as `arguments` share their common parts."""

    __slots__ = ("arguments", "shape")

    def __init__(self, shape: Shape, arguments: Mapping[Expression, Expression]) -> None:
        time = [TIME] * shape.expression.timed
        super().__init__(Op.SHAPED, *time, *(arguments[stand_in] for stand_in in shape.stand_ins))
        self.shape, self.arguments = shape, arguments


class SolvedLaw(Protocol):
    """A probability over time that no formula gives, such as that of a Markov chain's states.

    Rows hold its `unknowns`. Results are indexed by row and then by time.
    """

    @property
    def unknowns(self) -> Sequence[Unknown]:
        """What it depends on."""

    def cost(self, times: int) -> float:
        """Of one row at so many times, in instructions."""

    @property
    def only_rises(self) -> bool:
        """Whether what has failed stays so."""

    def at(self, points: Floats, times: Floats) -> Floats:
        """Its values."""

    def on(self, low: Floats, high: Floats, times: Floats) -> Floats:
        """Its enclosures, with a first axis for the low and the high end."""

    def slopes(self, low: Floats, high: Floats) -> Floats:
        """By end, box and unknown: enclosures of its slopes that hold at all times."""

    def spreads(self, low: Floats, high: Floats, middles: Floats, radii: Floats) -> Floats:
        """On one box, the most that it strays from its value at each middle, on complex discs."""


class Solved(Expression):
    """The value of such a law."""

    __slots__ = ("law",)

    def __init__(self, law: SolvedLaw) -> None:
        super().__init__(Op.SOLVED, TIME, *law.unknowns)
        self.law = law


def as_expression(operand: Operand) -> Expression:
    """An expression as it is, or a number as a constant."""
    return operand if isinstance(operand, Expression) else Constant(operand)


ZERO: Expression = Constant(0)
ONE: Expression = Constant(1)
TIME = Expression(Op.INPUT)
"""Hours since the start of the mission."""
TIME.timed = True
_SINGLETONS = {ZERO: "ZERO", ONE: "ONE", TIME: "TIME"}


def total(terms: Iterable[Expression]) -> Expression:
    """The sum of `terms`."""
    return reduce(Expression.__add__, terms, ZERO)


def share_of(part: Expression, rest: Expression) -> Expression:
    """part / (part + rest), with each appearing once."""
    return ZERO if part.equals(0) else 1 / (1 + rest / part)


def rise(exposure: Expression) -> Expression:
    """1 - exp(-exposure), accurate however small it is."""
    return ZERO if exposure.equals(0) else Expression(Op.RISE, exposure)


def decay(exposure: Expression) -> Expression:
    """exp(-exposure)."""
    return ONE if exposure.equals(0) else Expression(Op.DECAY, exposure)


def at_least_once(probability: Expression, trials: Operand) -> Expression:
    """1 - (1 - probability) ** trials, accurate however small it is."""
    return rise(Expression(Op.EXPOSURE, probability) * trials)


def minimum(a: Operand, b: Operand) -> Expression:
    """The lesser of two."""
    return Expression(Op.MIN, a, b)


def maximum(a: Operand, b: Operand) -> Expression:
    """The greater of two."""
    return Expression(Op.MAX, a, b)


def clip(value: Expression, low: float, high: float) -> Expression:
    """`value`, held between two limits."""
    return minimum(maximum(value, low), high)


def known_within(
    value: Expression, low: float, high: Expression | float | None = None
) -> Expression:
    """`value` itself, which is proved to stay within limits that interval arithmetic cannot see."""
    value = Expression(Op.MAX, value, low, 1)
    return value if high is None else Expression(Op.MIN, value, high, 1)


def complement(probability: Expression) -> Expression:
    """1 - `probability`, without a subtraction where there is a more accurate way."""
    if probability.equals(0) or probability.equals(1):
        return ONE if probability.equals(0) else ZERO
    if isinstance(probability, WithComplement):
        return probability.opposite
    if probability.op is Op.RISE:
        return decay(probability.operands[0])
    if probability.op is Op.DECAY:
        return rise(probability.operands[0])
    if probability.op is Op.SELECT:
        condition, *branches = probability.operands
        return Expression(Op.SELECT, condition, *map(complement, branches))
    if probability.op is Op.SUBTRACT and probability.operands[0].equals(1):
        return probability.operands[1]
    return Expression(Op.SUBTRACT, ONE, probability)
