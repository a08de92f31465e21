"""Sobol' points, and normal and lognormal draws from them. Each array has a row for each input."""

import numpy as np
from numpy.typing import NDArray

from uncertain_sdf.jit import inlined, kernel
from uncertain_sdf.propagation.kernels.exponential import exp, log
from uncertain_sdf.uncertainty.value import Floats

Words = NDArray[np.uint32]

BITS = 30
TERMS = 24
SHIFT, FARTHEST = 4.0, 20.2
"""The normal quantile of u, over 2u - 1, is a smooth function of sqrt(`SHIFT` + w), where
w = -log(4u(1 - u)). For the outermost Sobol' point, w is just below `FARTHEST`."""

ROOTS = SHIFT**0.5, (SHIFT + FARTHEST) ** 0.5
_CELL = 2.0**-BITS
_MIDDLE, _SCALE = sum(ROOTS) / 2, 2 / (ROOTS[1] - ROOTS[0])


@kernel("u4:1 u4:2 u1:1 f8:2")
def sobol(latest: Words, directions: Words, steps: NDArray[np.uint8], uniforms: Floats) -> None:
    """Give the middle of each `latest` cell, then move it on by the direction of each step."""
    for axis in range(len(latest)):
        cell = latest[axis]
        for index in range(len(steps)):
            uniforms[axis, index] = (cell + 0.5) * _CELL
            cell ^= directions[axis, steps[index]]
        latest[axis] = cell


@inlined
def _polynomial(x: float, series: tuple[float, ...]) -> float:
    square = x * x
    fourth, a, b, c, d = square * square, 0.0, 0.0, 0.0, 0.0
    for term in range(TERMS - 4, -1, -4):  # four short chains are quicker than a long one
        a, b = a * fourth + series[term], b * fourth + series[term + 1]
        c, d = c * fourth + series[term + 2], d * fourth + series[term + 3]
    return a + x * b + square * (c + x * d)


@kernel("f8:2 u4:2 f8:2 f8*24 f8:2")
def normal(
    uniforms: Floats, places: Words, laws: Floats, series: tuple[float, ...], draws: Floats
) -> None:
    """A row of `places` is (axis, input, whether lognormal), and one of `laws` (centre, spread)."""
    for index in range(len(places)):
        source, target = uniforms[places[index, 0]], draws[places[index, 1]]
        centre, spread = laws[index, 0], laws[index, 1]
        for draw in range(len(target)):
            target[draw] = log(4 * source[draw] * (1 - source[draw]))
        for draw in range(len(target)):
            target[draw] = (np.sqrt(SHIFT - target[draw]) - _MIDDLE) * _SCALE
        for draw in range(len(target)):
            quantile = (2 * source[draw] - 1) * _polynomial(target[draw], series)
            target[draw] = centre + spread * quantile
        if places[index, 2]:
            for draw in range(len(target)):
                target[draw] = exp(target[draw])
