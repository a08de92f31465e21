"""SciPy's scrambled Sobol' points, made by a kernel that other threads need not wait for.

Only its table is read, since to import `scipy.stats` takes longer than most runs of draws do.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from importlib.resources import files

import numpy as np

from uncertain_sdf.propagation.kernels import sampling
from uncertain_sdf.propagation.kernels.sampling import BITS, Words
from uncertain_sdf.uncertainty.value import Floats

Scramble = tuple[int, int]
"""The seed, and the number of one of the independent scrambles."""

MOST_DIMENSIONS = 21_201
_TABLE = "stats/_sobol_direction_numbers.npz"
_PLACES = (1 << np.arange(BITS - 1, -1, -1)).astype(np.uint32)
"""The value of each binary digit of a coordinate, from the first after the point."""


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
    plain = _directions(min(dimensions, MOST_DIMENSIONS), bits)
    rng = np.random.default_rng(scramble).spawn(1)[0]
    shift = rng.integers(2, size=(len(plain), BITS), dtype=np.uint32) @ _PLACES[::-1]
    square = rng.integers(2, size=(len(plain), BITS, BITS), dtype=np.uint32)
    rows = (square @ _PLACES) & ~(_PLACES - 1) | _PLACES  # each digit mixes in some earlier ones
    return shift, (np.bitwise_count(plain[..., None] & rows[:, None]) & 1) @ _PLACES


@lru_cache(maxsize=16)
def _directions(dimensions: int, bits: int) -> Words:
    """Those of the sequence before it is scrambled, by the recurrence of each polynomial."""
    try:
        with (files("scipy") / _TABLE).open("rb") as file, np.load(file) as table:
            polynomials, given = table["poly"][:dimensions], table["vinit"][:dimensions]
    except (OSError, KeyError):
        return _directions_from_points(dimensions, bits)
    degrees = np.frexp(polynomials)[1] - 1
    odd = np.zeros((dimensions, BITS), np.int64)
    odd[:, : given.shape[1]] = given
    for bit in range(1, bits):
        following = odd[np.arange(dimensions), np.maximum(bit - degrees, 0)]
        for back in range(1, bit + 1):
            is_term = (back <= degrees) & (polynomials >> np.maximum(degrees - back, 0))
            following ^= is_term * odd[:, bit - back] << back
        odd[:, bit] = np.where(bit < degrees, odd[:, bit], following)
    odd[:1] = 1
    return np.asarray(odd[:, :bits] * _PLACES[:bits], np.uint32)


def _directions_from_points(dimensions: int, bits: int) -> Words:
    """The same by SciPy's public interface, should its table ever move."""
    from scipy.stats import qmc

    engine = qmc.Sobol(dimensions, bits=BITS, scramble=False)
    pairs = [engine.reset().fast_forward(2**bit - 1).random(2) for bit in range(1, bits)]
    words = (np.array([engine.reset().random(2), *pairs]) * 2**BITS).astype(np.uint32)
    return np.asarray((words[:, 0] ^ words[:, 1]).T)
