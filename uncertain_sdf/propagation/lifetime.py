"""The mean time to failure: the integral of a reliability over all time.

It is taken by the trapezoid rule on the logarithm of time. That rule treats every time scale alike,
so one grid serves all values of the rates, and its error falls exponentially with the step.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from uncertain_sdf.errors import TooLargeError
from uncertain_sdf.propagation.averaging import SAFETY_FACTOR, TOLERANCE, probe_points
from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.expression import Expression
from uncertain_sdf.propagation.measure import NOT_NEGATIVE, Enclosure
from uncertain_sdf.uncertainty.value import Floats

EARLIEST, LATEST = 1e-12, (1e18, 1e36, 1e72)
"""The grid ends at the first of these that nothing mortal outlasts."""
STEPS = [0.5 / 2**halvings for halvings in range(9)]


class Lifetime:
    """A `Measure`. It is infinite where the reliability does not fall to 0."""

    domain = NOT_NEGATIVE

    def __init__(self, reliability: Expression) -> None:
        circuit = Circuit.of(reliability)
        self.unknowns = circuit.unknowns
        self._for_ever = replace(circuit, instants=np.array([np.inf]))
        probes = probe_points(self.unknowns)
        probes = probes[self._for_ever.evaluate(probes) == 0]
        for latest in LATEST:
            self._latest = replace(circuit, instants=np.array([latest]))
            if not self._latest.evaluate(probes).any():
                break
        probes, coarser = probes[self._latest.evaluate(probes) == 0], None
        for step in STEPS:
            instants = EARLIEST * np.exp(np.arange(0, math.log(latest / EARLIEST), step))
            self._integral = replace(circuit, instants=instants, weights=step * instants)
            values = self._integral.evaluate(probes)
            if coarser is not None:
                error = float((np.abs(values - coarser) / np.maximum(values, 1e-3)).max(initial=0))
                if error <= TOLERANCE:
                    self.cost, self.margin = self._integral.cost, 1e-9 + SAFETY_FACTOR * error
                    return
            coarser = values
        raise TooLargeError("the mean time to failure does not converge: a law is too steep")

    def evaluate(self, points: Floats) -> Floats:
        return np.where(
            self._for_ever.evaluate(points) > 0, np.inf, self._integral.evaluate(points)
        )

    def enclose(self, low: Floats, high: Floats, *, slopes: bool = False) -> Enclosure:
        """Where something may outlast the grid, only the signs of the slopes are kept."""
        found = self._integral.enclose(low, high, slopes=slopes)
        outlasts = self._latest.enclose(low, high).high > 0
        return Enclosure(
            np.where(self._for_ever.enclose(low, high).low > 0, np.inf, found.low),
            np.where(outlasts, np.inf, found.high + EARLIEST),
            np.where(outlasts[:, None], np.where(found.slope_low < 0, -np.inf, 0), found.slope_low),
            np.where(
                outlasts[:, None], np.where(found.slope_high > 0, np.inf, 0), found.slope_high
            ),
        )
