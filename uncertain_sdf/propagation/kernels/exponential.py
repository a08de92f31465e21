"""exp and expm1 without branches or library calls, so that loops over them vectorise.

Both are right to 4 rounding errors. Results below 1e-307 are flushed to zero.
"""

import math

import numpy as np

from uncertain_sdf.jit import inlined

_LEAST, _MOST = -708.0, 709.4
_LN2_HEAD = math.ldexp(round(math.ldexp(math.log(2), 32)), -32)
_LN2_TAIL = -4.2009150726810846e-11
"""The head has few enough bits that its product with an exponent is exact."""

_TAYLOR = tuple(1 / math.factorial(power) for power in range(13, 1, -1))
_PER_LN2 = 1 / math.log(2)
_INTO_LOW_BITS = 2.0**52 + 1023


@inlined
def _parts(x: float) -> tuple[float, float]:
    """A power of two s and a number p near 0, such that exp(x) = s (1 + p)."""
    x = min(max(x, _LEAST), _MOST)
    exponent = np.floor(x * _PER_LN2 + 0.5)
    rest = x - exponent * _LN2_HEAD - exponent * _LN2_TAIL
    series = 0.0
    for power in range(12):
        series = series * rest + _TAYLOR[power]
    bits = np.float64(exponent + _INTO_LOW_BITS).view(np.uint64) << np.uint64(52)
    return np.uint64(bits).view(np.float64), rest + rest * rest * series


@inlined
def exp(x: float) -> float:
    """e to the power x."""
    scale, part = _parts(x)
    value = 0.0 if x < _LEAST else scale + scale * part
    return value if x <= _MOST else x * np.inf


@inlined
def expm1(x: float) -> float:
    """exp(x) - 1, accurate near 0."""
    scale, part = _parts(x)
    return (scale - 1) + scale * part if x <= _MOST else x * np.inf
