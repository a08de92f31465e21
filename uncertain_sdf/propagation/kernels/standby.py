"""A unit with cold spares: the chance that the sum of their lifetimes is over, or is not.

The unit's exposure is a, and that of each of m spares is b, for m up to `MOST_SPARES`.
Every sum has positive terms, or terms that fall fast, so both results keep their digits.
"""

import math

import numpy as np

from uncertain_sdf.jit import helper

MOST_SPARES = 20
ERROR = 1e-11
"""Relative, of both results."""

_FAR = 150.0
"""Beyond this difference of exposures, the faster stage leaves no term that counts."""


@helper
def _poisson(count: float, mean: float) -> float:
    if mean == 0 or mean == np.inf:
        return 1.0 if count == mean else 0.0
    return math.exp(count * math.log(mean) - mean - math.lgamma(count + 1))


@helper
def _series(a: float, b: float, m: float, over: bool) -> float:
    """By uniformisation: the chance that all is `over`, or else that only the first unit lasts."""
    fast, gap, repeats = max(a, b), abs(a - b), m if a > b else 1.0
    term = carried = total = 1.0
    k = 0.0
    while k < gap + fast * over or carried > 1e-18 * total:
        k += 1
        term *= gap * (k + repeats - 1) / k / (k + m + over)
        carried = term + over * carried * fast / (k + m + 1)
        total += carried
    first = math.exp(m * math.log(b) - fast - math.lgamma(m + 1 + over) + math.log(total))
    return first * a if over else first


@helper
def _outlived(a: float, b: float, m: float) -> float:
    """The chance that the spares' lifetimes alone are over, but not with the first unit's."""
    if abs(a - b) <= _FAR:
        return _series(a, b, m, False)
    if b > a:
        return math.exp(-a - m * math.log1p(-a / b))
    term = total = 1.0
    for k in range(1, int(m)):
        term *= (k - m) / (a - b)
        total += term
    return _poisson(m - 1, b) * b / (a - b) * total


@helper
def lasting(a: float, b: float, m: float) -> float:
    """See `Op.LASTING`."""
    if a <= 0 or b <= 0 or not min(a, b) < 2000:
        return 1.0 if a <= 0 or b <= 0 else 0.0
    total = _outlived(a, b, m)
    for count in range(int(m)):
        total += _poisson(float(count), b)
    return min(total, 1.0)


@helper
def exhausted(a: float, b: float, m: float) -> float:
    """See `Op.EXHAUSTED`."""
    if a <= 0 or b <= 0:
        return 0.0
    left = lasting(a, b, m)
    if left < 0.5:
        return 1 - left
    if abs(a - b) <= _FAR:
        return _series(a, b, m, True)
    if b > a:
        return -math.expm1(-a - m * math.log1p(-a / b))
    return _series(0.0, b, m, False) - _outlived(a, b, m)
