"""What a few intervals of time tell of an integral: its size, and which way each input moves it."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.measure import Enclosure, nominal_point
from uncertain_sdf.propagation.program import Program
from uncertain_sdf.propagation.quadrature import Rule, is_same_box, likely_box
from uncertain_sdf.propagation.timeline import Timeline
from uncertain_sdf.uncertainty.value import Floats, Nature

Flags = NDArray[np.bool_]

NEAR_ENOUGH, NARROW = 4, 100
"""A rough enclosure tells the size if its ends are within these ratios: at a point, on a box."""


class RoughIntegral:
    """Enclosures of the integral itself, and not of a rule's sum."""

    def __init__(self, program: Program, timeline: Timeline) -> None:
        self.program, self.likely = program, likely_box(program.unknowns)
        ways = timeline.stretches if timeline.is_long and not program.laws else []
        self._circuits = [
            Circuit(program, instants=start, weights=weights, until=end)
            for start, end, weights in ways
        ]

    @cached_property
    def _on_likely(self) -> Enclosure:
        """The roughest on the likely box, which both of the questions below need as a rule."""
        return self._circuits[0].enclose(*self.likely, slopes=True)

    def sizes(self, rule: Rule, low: Floats, high: Floats) -> tuple[float, float]:
        """A `quadrature.Sizer`. The first is a proved floor, of the integral or the rule's sum."""
        if self._circuits and is_same_box((low, high), self.likely):
            least, most = float(self._on_likely.low[0]), float(self._on_likely.high[0])
            if 0 < most < NARROW * least:
                return 0.99 * least, least
        point = np.clip(nominal_point(self.program.unknowns), low, high)
        boxes = np.concatenate([low, point]), np.concatenate([high, point])
        if self._circuits:
            ends = self._circuits[-1].enclose(*boxes)
            if 0 < ends.high[1] < NEAR_ENOUGH * ends.low[1] and ends.low[0] > 0:
                return 0.99 * float(ends.low[0]), float(ends.low[1])
        found = Circuit(self.program, instants=rule.instants, weights=rule.weights).enclose(*boxes)
        least, typical = np.nan_to_num([found.low[0], found.high[1]], posinf=0, neginf=0).tolist()
        return max(least, 0), abs(typical)

    @cached_property
    def is_monotone(self) -> bool:
        """Whether all the inputs are intervals, each of which is proved to move it one way."""
        are_intervals = all(item.value.nature is Nature.FIXED for item in self.program.unknowns)
        return are_intervals and self._rising_on_likely is not None

    @cached_property
    def _rising_on_likely(self) -> Flags | None:
        finer = (circuit.enclose(*self.likely, slopes=True) for circuit in self._circuits[1:])
        return _rising(chain([self._on_likely], finer), *self.likely) if self._circuits else None

    def rising(self, low: Floats, high: Floats, most_cost: float) -> Flags | None:
        """Which inputs raise it on this box, if all the others are proved to lower it."""
        if is_same_box((low, high), self.likely):
            return self._rising_on_likely
        cheap = (circuit for circuit in self._circuits if circuit.cost <= most_cost)
        found = (circuit.enclose(low, high, slopes=True) for circuit in cheap)
        return _rising(found, low, high) if np.isfinite([low, high]).all() else None


def _rising(enclosures: Iterable[Enclosure], low: Floats, high: Floats) -> Flags | None:
    """By the first that proves every direction."""
    for found in enclosures:
        rising = found.slope_low >= 0
        if (rising | (found.slope_high <= 0) | (low == high)).all():
            return rising
    return None
