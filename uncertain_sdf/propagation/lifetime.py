"""The mean time to failure: the integral of a reliability over all time."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from uncertain_sdf.budget import Budget
from uncertain_sdf.propagation.averaging import Integral
from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.expression import Expression, Unknown
from uncertain_sdf.propagation.measure import NOT_NEGATIVE, Enclosure
from uncertain_sdf.propagation.program import Program
from uncertain_sdf.propagation.search import Extremes
from uncertain_sdf.propagation.timeline import Timeline
from uncertain_sdf.uncertainty.value import Floats, Interval

LATEST = 1e72
_EDGES = np.append(0, np.geomspace(1e-3, LATEST, 76))


class Lifetime:
    """A `Measure` that bounds itself. It is infinite where the reliability does not fall to 0.

    The integral ends at `LATEST`. A reliability that has fallen below 1e-307 by then falls at least
    as an exponential of a power does, and leaves no tail that counts.
    """

    domain = NOT_NEGATIVE

    def __init__(self, reliability: Expression) -> None:
        circuit = Circuit.of(reliability, time=LATEST)
        self.unknowns, self._latest = circuit.unknowns, circuit
        self._for_ever = replace(circuit, instants=np.array([math.inf]))
        self._at_any_time = Circuit(Program(reliability, time=Unknown("time", Interval(0, 0))))
        self._integral = Integral(circuit.program, Timeline(_EDGES, averaged=False), NOT_NEGATIVE)
        self.cost, self.margin = self._integral.cost, self._integral.margin

    def evaluate(self, points: Floats) -> Floats:
        values = np.full(len(points), np.inf)
        if (is_mortal := self._for_ever.evaluate(points) == 0).any():
            values[is_mortal] = self._integral.evaluate(points[is_mortal])
        return values

    def enclose(self, low: Floats, high: Floats, *, slopes: bool = False) -> Enclosure:
        found = self._integral.enclose(low, high)
        ends = self._with_tails(np.array(found[:2]), low, high)
        return found._replace(low=ends[0], high=ends[1])

    def bound(self, low: Floats, high: Floats, budget: Budget, *, sampled: bool) -> Extremes:
        """Lifetimes span many decades, so each end is first pinned where that is proved."""
        if np.array_equal(low, high):
            found = self._integral.bound(low, high, budget, sampled=sampled)
            bounds = self._with_tails(found.bounds, low, high)
            return Extremes(
                bounds, np.where(bounds[0] == np.inf, np.inf, found.attained), found.inputs
            )
        bounds, attained = np.empty((2, 2, len(low)))
        inputs, (rises, falls) = np.empty((2, *low.shape)), self._directions(low, high)
        for end, (to_low, to_high) in enumerate([(rises, falls), (falls, rises)]):
            least, most = np.where(to_high & ~to_low, high, low), np.where(to_low, low, high)
            found = self._integral.bound(least, most, budget.with_share(0.5), sampled=sampled)
            assert found.inputs is not None
            bounds[end] = self._with_tails(found.bounds, least, most)[end]
            inputs[end] = found.inputs[end]
            is_immortal = self._for_ever.evaluate(inputs[end]) > 0
            attained[end] = np.where(is_immortal, np.inf, found.attained[end])
        return Extremes(bounds, attained, inputs)

    def _directions(self, low: Floats, high: Floats) -> tuple[NDArray[np.bool_], ...]:
        """The inputs that can only raise the reliability, and only lower it, at all times."""
        hull = np.append(low.min(axis=0), 0)[None], np.append(high.max(axis=0), math.inf)[None]
        with np.errstate(all="ignore"):
            found = self._at_any_time.enclose(*hull, slopes=True)
        return found.slope_low[:, :-1] >= 0, found.slope_high[:, :-1] <= 0

    def _with_tails(self, ends: Floats, low: Floats, high: Floats) -> Floats:
        least = np.where(self._for_ever.enclose(low, high).low > 0, np.inf, ends[0])
        return np.array(
            [least, np.where(self._latest.enclose(low, high).high > 0, np.inf, ends[1])]
        )
