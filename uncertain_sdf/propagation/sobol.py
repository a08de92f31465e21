"""SciPy's scrambled Sobol' points, made by a kernel that other threads need not wait for."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from uncertain_sdf.propagation.kernels import sampling
from uncertain_sdf.propagation.kernels.sampling import BITS, Words
from uncertain_sdf.uncertainty.value import Floats

Scramble = tuple[int, int]
"""The seed, and the number of one of the independent scrambles."""


def uniform_points(dimensions: int, count: int, scramble: Scramble, batch: int) -> Iterator[Floats]:
    """Points strictly inside the unit cube, `batch` or fewer at a time, with a row for each.

    Dimensions beyond those of SciPy's table are plainly random.
    """
    first, directions = _sequence(dimensions, count.bit_length(), scramble)
    latest, rng = first.copy(), np.random.default_rng([*scramble, 1])
    batch = max(batch, 1)
    for start in range(0, count, batch):
        following = np.arange(start, min(start + batch, count)) + 1
        steps = np.bitwise_count((following & -following) - 1)  # the bit that a Gray code flips
        uniforms = np.empty((dimensions, len(steps)))
        sampling.sobol(latest, directions, steps, uniforms)
        rest = uniforms[len(latest) :]
        rest[:] = (rng.integers(2**BITS, size=rest.shape) + 0.5) / 2**BITS
        yield uniforms.T


@lru_cache(maxsize=128)
def _sequence(dimensions: int, bits: int, scramble: Scramble) -> tuple[Words, Words]:
    """The first point, and for each k what changes on the way to point 2**k."""
    from scipy.stats import qmc

    rng = np.random.default_rng(scramble)
    engine = qmc.Sobol(min(dimensions, qmc.Sobol.MAXDIM), bits=BITS, rng=rng)

    def point(number: int) -> Words:
        if skipped := number - engine.num_generated:
            engine.fast_forward(skipped)
        return np.asarray(engine.random(1)[0] * 2**BITS).astype(np.uint32)

    numbers = sorted({2**bit - before for bit in range(bits) for before in (0, 1)})
    points = {number: point(number) for number in numbers}
    return points[0], np.column_stack([points[2**bit - 1] ^ points[2**bit] for bit in range(bits)])
