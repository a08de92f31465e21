"""Enclosures of each operation's slopes: of every difference quotient within its operands."""

import numpy as np

from uncertain_sdf.jit import helper, inlined
from uncertain_sdf.propagation.kernels.exponential import exp
from uncertain_sdf.propagation.kernels.intervals import (
    EVERYTHING,
    ROUNDING,
    logarithm,
    outward,
    power,
    product,
    reciprocal,
)
from uncertain_sdf.propagation.kernels.points import mean_decay, tests_before
from uncertain_sdf.propagation.operations import Op
from uncertain_sdf.uncertainty.value import Range

ZERO = (0.0, 0.0)
ONE = (1.0, 1.0)
UP_TO_ONE = (0.0, 1.0)
SERIES_ERROR = 1e-9


@inlined
def negated(a: Range) -> Range:
    """Minus an interval."""
    return -a[1], -a[0]


@inlined
def difference(a: Range, b: Range) -> Range:
    """One interval minus another."""
    return outward(a[0] - b[1], a[1] - b[0])


@inlined
def _weighted_decay(a: float, b: float) -> float:
    """The integral of s exp(-a s - b (1 - s)) from 0 to 1, which falls with both a and b."""
    start = exp(-min(a, b))
    gap = abs(a - b)
    mean = mean_decay(gap, 0.0)
    moment = 0.5 - gap / 3 + gap * gap / 8 if gap < 1e-3 else (mean - exp(-gap)) / gap
    return 0.0 if start == 0 else start * (moment if a >= b else mean - moment)


@inlined
def _mean_decay_fall(a: Range, b: Range) -> Range:
    """Minus the slope of `mean_decay` in its first operand."""
    low, high = _weighted_decay(a[1], b[1]), _weighted_decay(a[0], b[0])
    return low * (1 - SERIES_ERROR), high * (1 + SERIES_ERROR)


@inlined
def _repairable(a: Range, b: Range) -> tuple[Range, Range]:
    total = outward(a[0] + b[0], a[1] + b[1])
    mean = outward(mean_decay(total[1], 0.0), mean_decay(total[0], 0.0))
    fall = product(a, _mean_decay_fall(total, ZERO))
    low, high = difference(mean, fall)
    return (max(low, 0.0), high), negated(fall)


@helper
def _geometric(ratio: Range, terms: Range) -> Range:
    """The slope 1 + 2r + 3r^2 + ... is above its first two terms, and below the whole series."""
    if terms[1] <= 1:
        return ZERO
    high = min(terms[1] * (terms[1] - 1) / 2, 1 / (1 - max(ratio[1], 0.0)) ** 2)
    return outward(1 + 2 * min(ratio[0], 0.0) if terms[0] > 1 else 0.0, high)


@inlined
def _of_minimum(a: Range, b: Range) -> tuple[Range, Range]:
    if a[1] <= b[0]:
        return ONE, ZERO
    return (ZERO, ONE) if b[1] <= a[0] else (UP_TO_ONE, UP_TO_ONE)


@inlined
def of_branch(op: int, p: Range, b: Range, c: Range, q: Range) -> tuple[Range, Range, Range]:
    """The slopes of BLEND or MIX. The complement q follows from p, so it has none of its own."""
    gain = difference(b, c)
    if op == Op.BLEND:
        q = outward(max(1 - p[1], 0.0), 1 - p[0])
        gain = max(gain[0], 0.0), gain[1]
    return gain, (max(p[0], 0.0), p[1]), (max(q[0], 0.0), q[1])


@inlined
def of_operation(
    op: int, a: Range, b: Range, c: Range, result: Range
) -> tuple[Range, Range, Range]:
    """The slopes of any other operation in its first three operands. A jump is infinitely steep."""
    in_a = in_b = in_c = ZERO
    decided = result[0] == result[1]
    if op == Op.ADD:
        in_a, in_b = ONE, ONE
    elif op == Op.SUBTRACT:
        in_a, in_b = ONE, negated(ONE)
    elif op == Op.MULTIPLY:
        in_a, in_b = b, a
    elif op == Op.DIVIDE:
        in_a = reciprocal(b)
        in_b = negated(product(result, in_a))
    elif (op == Op.MIN or op == Op.MAX) and c[0] == 1:
        in_a = ONE
    elif op == Op.MIN:
        in_a, in_b = _of_minimum(a, b)
    elif op == Op.MAX:
        in_a, in_b = _of_minimum(negated(a), negated(b))
    elif op == Op.RISE:
        low, high = difference(ONE, result)
        in_a = max(low, 0.0), high
    elif op == Op.DECAY:
        in_a = negated(result)
    elif op == Op.LOG:
        in_a = reciprocal(a)
    elif op == Op.EXPOSURE:
        in_a = reciprocal(outward(max(1 - a[1], 0.0), max(1 - a[0], 0.0)))
    elif op == Op.POWER:
        if a[0] < 0:
            in_a = product(b, power(a, (b[0] - 1, b[1] - 1))) if b[0] == b[1] else EVERYTHING
            in_b = EVERYTHING
        else:
            lowered = (b[0] - 1 - ROUNDING * abs(b[0] - 1), b[1] - 1 + ROUNDING * abs(b[1] - 1))
            in_a, in_b = product(b, power(a, lowered)), product(result, logarithm(a))
    elif (op == Op.FLOOR or op == Op.TESTS) and not decided:
        in_a = 0.0, np.inf
    elif op == Op.AGE:
        is_one_period = tests_before(a[0], b[0], c[0]) == tests_before(a[1], b[0], c[0])
        in_a = ONE if is_one_period else EVERYTHING
    elif op == Op.LESS and not decided:
        in_a, in_b = (-np.inf, 0.0), (0.0, np.inf)
    elif op == Op.SELECT:
        in_a, in_b, in_c = difference(b, c), a, (1 - a[1], 1 - a[0])
    elif op == Op.REPAIRABLE:
        in_a, in_b = _repairable(a, b)
    elif op == Op.MEAN_DECAY:
        in_a, in_b = negated(_mean_decay_fall(a, b)), negated(_mean_decay_fall(b, a))
    elif op == Op.EXHAUSTED:
        in_a = in_b = UP_TO_ONE
    elif op == Op.LASTING:  # no unit fails faster than at its own rate
        in_a = in_b = -result[1], 0.0
    elif op == Op.GEOMETRIC:
        in_a = _geometric(a, b)
    return in_a, in_b, in_c
