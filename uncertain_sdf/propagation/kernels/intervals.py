"""Operations on intervals, rounded outward: the result holds every value the operands allow."""

import numpy as np

from uncertain_sdf.jit import helper, inlined
from uncertain_sdf.propagation.kernels import standby
from uncertain_sdf.propagation.kernels.points import apply, geometric, tests_before, times
from uncertain_sdf.propagation.operations import Op
from uncertain_sdf.uncertainty.value import Range

ROUNDING = 2.0**-49
"""The relative widening of each inexact result: 16 times the error of one rounding."""

EVERYTHING = (-np.inf, np.inf)


@inlined
def outward(low: float, high: float) -> Range:
    """Widen by the rounding error. Zeros and signs are kept, and NaN gives up all knowledge."""
    low *= 1 - ROUNDING if low > 0 else 1 + ROUNDING
    high *= 1 + ROUNDING if high > 0 else 1 - ROUNDING
    return -np.inf if np.isnan(low) else low, np.inf if np.isnan(high) else high


@inlined
def product(a: Range, b: Range) -> Range:
    """The product of two intervals."""
    p, q, r, s = times(a[0], b[0]), times(a[0], b[1]), times(a[1], b[0]), times(a[1], b[1])
    return outward(min(min(p, q), min(r, s)), max(max(p, q), max(r, s)))


@inlined
def reciprocal(a: Range) -> Range:
    """One over an interval. An end at zero is approached from inside."""
    if a[0] >= 0:
        return outward(1 / abs(a[1]), 1 / abs(a[0]))
    if a[1] <= 0:
        return outward(-1 / abs(a[1]), -1 / abs(a[0]))
    return EVERYTHING


@helper
def logarithm(a: Range) -> Range:
    """The natural logarithm of the positive part of an interval."""
    return outward(np.log(max(a[0], 0.0)), np.log(a[1]))


@helper
def power(base: Range, exponent: Range) -> Range:
    """A power. A negative base needs a precise, whole exponent."""
    if base[0] < 0 and not exponent[0] == exponent[1] == np.floor(exponent[0]):
        return EVERYTHING
    p, q = base[0] ** exponent[0], base[0] ** exponent[1]
    r, s = base[1] ** exponent[0], base[1] ** exponent[1]
    low, high = min(min(p, q), min(r, s)), max(max(p, q), max(r, s))
    if base[0] < 0 <= base[1]:
        if exponent[0] < 0:
            return EVERYTHING
        low = min(low, 0.0)
    return outward(low, high)


@inlined
def blend(p: Range, b: Range, c: Range) -> Range:
    """See `Op.BLEND`. As b >= c, the result grows with p."""
    low = c[0] + max(p[0], 0.0) * max(b[0] - c[0], 0.0)
    least = min(b[1], c[1])
    high = least + min(p[1], 1.0) * (b[1] - least)
    return low * (1 - ROUNDING), high * (1 + ROUNDING)


@inlined
def mix(p: Range, b: Range, c: Range, q: Range) -> Range:
    """See `Op.MIX`. Each end takes the branch probability that is extreme for it."""
    low = c[0] + p[0] * (b[0] - c[0]) if b[0] >= c[0] else b[0] + max(q[0], 0.0) * (c[0] - b[0])
    high = c[1] + p[1] * (b[1] - c[1]) if b[1] >= c[1] else b[1] + q[1] * (c[1] - b[1])
    return low * (1 - ROUNDING), high * (1 + ROUNDING)


@inlined
def enclose(op: int, a: Range, b: Range, c: Range, d: Range) -> Range:
    """One operation."""
    if op == Op.BLEND:
        return blend(a, b, c)
    if op == Op.MIX:
        return mix(a, b, c, d)
    if op == Op.MULTIPLY:
        return product(a, b)
    if op == Op.DIVIDE:
        return product(a, reciprocal(b))
    if op == Op.LOG:
        return logarithm(a)
    if op == Op.POWER:
        return power(a, b)
    if op == Op.SELECT:
        if a[0] == a[1]:
            return b if a[0] else c
        return min(b[0], c[0]), max(b[1], c[1])
    if op == Op.AGE and tests_before(a[0], b[0], c[0]) != tests_before(a[1], b[0], c[0]):
        return 0.0, min(a[1], max(b[1], c[1]) * (1 + 1e-6))
    if op == Op.GEOMETRIC and b[0] < b[1]:
        return 0.0, outward(0.0, geometric(max(a[1], 0.0), b[1]))[1]
    # The rest are monotone. Turn round each operand that lowers the result.
    if op == Op.DECAY or op == Op.MEAN_DECAY or op == Op.LESS or op == Op.LASTING:
        a = a[1], a[0]
    if op == Op.SUBTRACT or op == Op.MEAN_DECAY or op == Op.REPAIRABLE or op == Op.LASTING:
        b = b[1], b[0]
    low = apply(op, a[0], b[0], c[0], d[0])
    high = apply(op, a[1], b[1], c[0], d[0])
    if op == Op.MIN or op == Op.MAX or op == Op.FLOOR or op == Op.LESS or op == Op.TESTS:
        return low, high
    if op == Op.EXHAUSTED or op == Op.LASTING:
        return low * (1 - standby.ERROR), min(high * (1 + standby.ERROR), 1.0)
    return outward(low, high)
