"""Turns uncertain values into boxes: by levels, by enumeration, or by scrambled Sobol' points."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate

import numpy as np

from uncertain_sdf.propagation.expression import Unknown
from uncertain_sdf.propagation.measure import support_box
from uncertain_sdf.uncertainty.value import Belief, Floats, Nature

Boxes = tuple[Floats, Floats]
Scramble = tuple[int, int]
"""The seed, and the number of one of the independent scrambles."""

NUMBERS_AT_A_TIME = 2**21
SOBOL_BITS = 30


def alpha_boxes(unknowns: Sequence[Unknown], levels: Floats) -> Boxes:
    """One box for each level: the fuzzy values cut there, and the others whole."""
    low, high = (np.repeat(ends, len(levels), axis=0) for ends in support_box(unknowns))
    for column, unknown in enumerate(unknowns):
        if unknown.value.nature is Nature.NESTED:
            low[:, column], high[:, column] = unknown.value.cut(levels)
    return low, high


def combinations(unknowns: Sequence[Unknown]) -> int:
    """In how many ways the belief functions can pick their intervals."""
    return math.prod(len(u.value.masses) for u in unknowns if isinstance(u.value, Belief))


def focal_boxes(unknowns: Sequence[Unknown]) -> tuple[Boxes, Floats]:
    """One box for each of the `combinations`, and its mass."""
    rest = np.arange(combinations(unknowns))
    low, high = (np.repeat(ends, len(rest), axis=0) for ends in support_box(unknowns))
    masses = np.ones(len(rest))
    for column, unknown in enumerate(unknowns):
        if isinstance(belief := unknown.value, Belief):
            rest, picked = np.divmod(rest, len(belief.masses))
            low[:, column], high[:, column] = belief.lows[picked], belief.highs[picked]
            masses *= belief.masses[picked]
    return (low, high), masses


def sampled_boxes(
    unknowns: Sequence[Unknown], count: int, scramble: Scramble, *, copies: int = 1
) -> Iterator[Boxes]:
    """`count` boxes from one scramble, in batches small enough to make `copies` of."""
    widths = {
        source_of(own): own.value.axes for own in unknowns if own.value.nature is not Nature.FIXED
    }
    first = dict(zip(widths, accumulate(widths.values(), initial=0), strict=False))
    batch = NUMBERS_AT_A_TIME // (len(unknowns) * copies)
    for uniforms in uniform_points(sum(widths.values()), count, scramble, batch):
        low, high = np.empty((2, len(uniforms), len(unknowns)))
        for column, unknown in enumerate(unknowns):
            own = uniforms[:, first.get(source_of(unknown), 0) :]
            low[:, column], high[:, column] = unknown.value.draw(own)
        yield low, high


def uniform_points(dimensions: int, count: int, scramble: Scramble, batch: int) -> Iterator[Floats]:
    """Scrambled Sobol' points strictly inside the unit cube, `batch` or fewer at a time."""
    if count <= batch and dimensions * count <= 2**14:
        return iter([_few_points(dimensions, count, scramble)])
    return _generate(dimensions, count, scramble, batch)


@lru_cache(maxsize=128)
def _few_points(dimensions: int, count: int, scramble: Scramble) -> Floats:
    return next(_generate(dimensions, count, scramble, count))


def _generate(dimensions: int, count: int, scramble: Scramble, batch: int) -> Iterator[Floats]:
    from scipy.stats import qmc

    rng = np.random.default_rng(scramble)
    engine = qmc.Sobol(min(dimensions, qmc.Sobol.MAXDIM), bits=SOBOL_BITS, rng=rng)
    batch = max(batch, 1)
    for start in range(0, count, batch):
        size = min(batch, count - start)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "The balance properties")  # unbiased all the same
            cells = engine.random(size)
        if dimensions > engine.d:
            rest = rng.integers(2**SOBOL_BITS, size=(size, dimensions - engine.d)) / 2**SOBOL_BITS
            cells = np.hstack([cells, rest])
        yield cells + 2.0 ** -(SOBOL_BITS + 1)


def source_of(unknown: Unknown) -> object:
    """Unknowns with the same source share their uniform numbers."""
    value = unknown.value
    return Nature.NESTED if value.nature is Nature.NESTED else value.joint or unknown
