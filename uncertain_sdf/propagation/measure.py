"""What the propagation needs to know of a model: one number, as a function of its unknowns."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from uncertain_sdf.propagation.expression import Unknown
from uncertain_sdf.uncertainty.value import Floats, Range

PROBABILITY = (0.0, 1.0)
NOT_NEGATIVE = (0.0, np.inf)
ANY_NUMBER = (-np.inf, np.inf)


class Enclosure(NamedTuple):
    """For each box: the ends of the value, shape (n,), and of its slopes, shape (n, unknowns)."""

    low: Floats
    high: Floats
    slope_low: Floats
    slope_high: Floats


class Function(Protocol):
    """Of unknowns. Several threads may use one at once, so calls share no scratch array."""

    @property
    def unknowns(self) -> Sequence[Unknown]:
        """What the columns of a point or a box stand for."""

    @property
    def cost(self) -> float:
        """The work of one evaluation, in instructions."""

    @property
    def margin(self) -> float:
        """The relative error of the numerical method, by which every bound is widened."""

    def evaluate(self, points: Floats) -> Floats:
        """The value at each row of `points`."""


class Measure(Function, Protocol):
    """One number that can be evaluated on points and enclosed on boxes, many at a time."""

    @property
    def domain(self) -> Range:
        """A range that the value is known never to leave."""

    def enclose(self, low: Floats, high: Floats, *, slopes: bool = False) -> Enclosure:
        """Intervals that hold every value on each box, and if asked every difference quotient.

        Slopes in a column of no width mean nothing. Unknown slopes are infinite.
        """


def nominal_point(unknowns: Sequence[Unknown]) -> Floats:
    """The nominal values as one row."""
    return np.array([[unknown.value.nominal for unknown in unknowns]], dtype=np.float64)


def reach(measure: Measure) -> Range:
    """A quick enclosure of every value that the inputs allow."""
    found = measure.enclose(*support_box(measure.unknowns))
    return max(float(found.low[0]), measure.domain[0]), min(float(found.high[0]), measure.domain[1])


def support_box(unknowns: Sequence[Unknown]) -> tuple[Floats, Floats]:
    """The box of all admissible inputs, as a row of low ends and a row of high ends."""
    ends = np.array([unknown.value.support for unknown in unknowns]).reshape(-1, 2)
    return ends[None, :, 0].copy(), ends[None, :, 1].copy()
