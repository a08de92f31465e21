"""exp, expm1 and log without branches or library calls, so that loops over them vectorise.

All are right to 4 rounding errors. Results below 1e-307 are flushed to zero.
"""

import math

import numpy as np

from uncertain_sdf.jit import inlined, multiply_add

_LEAST, _MOST = -708.0, 709.4
_NOTHING_LEFT = -40.0
"""Below this, expm1 is -1. Stopping there avoids numbers so small that they are slow."""
_LN2_HEAD = math.ldexp(round(math.ldexp(math.log(2), 32)), -32)
_LN2_TAIL = -4.2009150726810846e-11
"""The head has few enough bits that its product with an exponent is exact."""

_TAYLOR = tuple(1 / math.factorial(power) for power in range(13, 1, -1))
_PER_LN2 = 1 / math.log(2)
_INTO_LOW_BITS = 2.0**52 + 1023
_ODD_RECIPROCALS = tuple(1 / power for power in range(21, 0, -2))
_ROOT_HALF_BITS = np.float64(math.sqrt(0.5)).view(np.int64)


@inlined
def _parts(x: float) -> tuple[float, float]:
    """A power of two s and a number p near 0, such that exp(x) = s (1 + p)."""
    x = min(max(x, _LEAST), _MOST)
    exponent = np.floor(x * _PER_LN2 + 0.5)
    rest = multiply_add(-exponent, _LN2_TAIL, multiply_add(-exponent, _LN2_HEAD, x))
    square, odd, even = rest * rest, _TAYLOR[0], _TAYLOR[1]
    for power in range(2, 12, 2):  # two short chains, which the processor runs side by side
        odd = multiply_add(odd, square, _TAYLOR[power])
        even = multiply_add(even, square, _TAYLOR[power + 1])
    series = multiply_add(odd, rest, even)
    bits = np.float64(exponent + _INTO_LOW_BITS).view(np.uint64) << np.uint64(52)
    return np.uint64(bits).view(np.float64), multiply_add(square, series, rest)


@inlined
def exp(x: float) -> float:
    """e to the power x."""
    scale, part = _parts(x)
    value = 0.0 if x < _LEAST else scale * (1 + part)
    return value if x <= _MOST else x * np.inf


@inlined
def expm1(x: float) -> float:
    """exp(x) - 1, accurate near 0."""
    scale, part = _parts(max(x, _NOTHING_LEFT))
    return (scale - 1) + scale * part if x <= _MOST else x * np.inf


@inlined
def log(x: float) -> float:
    """The natural logarithm of a finite number of at least 1e-307."""
    bits = np.float64(x).view(np.int64)
    exponent = (bits - _ROOT_HALF_BITS) >> 52
    near_one = np.int64(bits - (exponent << 52)).view(np.float64)
    ratio = (near_one - 1) / (near_one + 1)
    square, series = ratio * ratio, 0.0
    for power in range(11):
        series = series * square + _ODD_RECIPROCALS[power]
    return np.int32(exponent) * _LN2_HEAD + (2 * ratio * series + np.int32(exponent) * _LN2_TAIL)
