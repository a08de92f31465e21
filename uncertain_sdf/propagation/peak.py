"""The highest value of an expression over a mission."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from uncertain_sdf.budget import Budget
from uncertain_sdf.propagation import search
from uncertain_sdf.propagation.averaging import Integral
from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.expression import Expression, Unknown
from uncertain_sdf.propagation.measure import PROBABILITY, Enclosure
from uncertain_sdf.propagation.program import Program
from uncertain_sdf.propagation.search import Extremes
from uncertain_sdf.propagation.timeline import JUST_AFTER, Timeline
from uncertain_sdf.uncertainty.value import Floats, Interval

NUMBERS_AT_A_TIME = 2**18
_PIECES = np.array([0, 1 / 64, 1 / 16, 1 / 4, 1])
"""Of a stretch. After a test the value starts from the peak, and is seen to fall only near it."""


class Peak(Circuit):
    """The highest of a program's values at `instants`, whose weights are all 1."""

    @classmethod
    def at_ends(cls, program: Program, timeline: Timeline) -> Peak:
        """Of a probability, at the end of each period."""
        return cls(program, PROBABILITY, timeline.edges[1:], np.ones(len(timeline.edges) - 1))

    def _reduce(self, history: Floats) -> Floats:
        return np.asarray(history.max(axis=1))

    def enclose(self, low: Floats, high: Floats, *, slopes: bool = False) -> Enclosure:
        lows, highs = self._enclose(low, high, slopes, apart=True)
        floor = lows[..., 0].max(axis=1)
        may_be_highest = highs[..., :1] >= floor[:, None, None]
        return Enclosure(
            floor,
            highs[..., 0].max(axis=1),
            np.where(may_be_highest, lows[..., 1:], np.inf).min(axis=1),
            np.where(may_be_highest, highs[..., 1:], -np.inf).max(axis=1),
        )


class PeakAtAnyTime:
    """Of a probability that may fall between tests, as it does while a repair is under way.

    At a point it is read from the instants of its `average`, and from both sides of each jump. The
    high end of a bound holds at all times.
    """

    domain = PROBABILITY

    def __init__(self, expression: Expression, average: Integral) -> None:
        program, self._timeline = average.program, average.timeline
        edges, self._expression = self._timeline.edges, expression
        times = np.concatenate([edges, edges[:-1] * JUST_AFTER, average.quadrature.usual.instants])
        self._at_instants = Peak(program, PROBABILITY, times, np.ones(len(times)))
        self._at_ends = Peak.at_ends(program, self._timeline)
        start, end, _ = self._timeline.stretches[-1]
        self._in_stretches = Peak(program, PROBABILITY, start, np.ones(len(start)), until=end)
        self.unknowns, self.cost = program.unknowns, self._at_instants.cost
        self.margin = self._at_instants.margin

    def evaluate(self, points: Floats) -> Floats:
        return self._at_instants.evaluate(points)

    def enclose(self, low: Floats, high: Floats, *, slopes: bool = False) -> Enclosure:
        rough = self._in_stretches.enclose(low, high, slopes=slopes)
        return rough._replace(low=self._at_ends.enclose(low, high).low)

    def bound(self, low: Floats, high: Floats, budget: Budget, *, sampled: bool) -> Extremes:
        """As `search.bound`. As a rule both extremes are at the end of a period."""
        if sampled:
            return search.by_search(self._at_instants, low, high, budget, sampled=True)
        budget = budget.with_share_of_time(0.5)
        found = search.by_search(self._at_ends, low, high, budget)
        assert found.inputs is not None
        if (self.evaluate(found.inputs[0]) > found.attained[0] * (1 + self.margin)).any():
            found = search.by_search(self._at_instants, low, high, budget)
        found = found._replace(inputs=np.array(found.inputs))
        step = NUMBERS_AT_A_TIME // len(self._in_stretches.instants) + 1
        for first in range(0, len(low), step):
            rows = np.arange(first, min(first + step, len(low)))
            self._raise(found, rows, low[rows], high[rows], budget.with_share(len(rows) / len(low)))
        return found

    def _raise(
        self, found: Extremes, rows: NDArray[np.intp], low: Floats, high: Floats, budget: Budget
    ) -> None:
        """Search each stretch that may be higher, with the time as one more input."""
        assert found.inputs is not None
        start, end, _ = self._timeline.stretches[-1]
        known = found.bounds[1, rows, None]
        is_open = ~(self._in_stretches.enclose_outputs(low, high)[1, ..., 0] <= known).all(axis=0)
        if not is_open.any():
            return
        times = start[is_open, None] + (end - start)[is_open, None] * _PIECES
        times[:, -1] = end[is_open]
        start, end = times[:, :-1].ravel(), times[:, 1:].ravel()
        doubtful = Peak(self._at_ends.program, PROBABILITY, start, np.ones(len(start)), until=end)
        slopes = doubtful.enclose(low, high, slopes=True)
        low = np.where(slopes.slope_low >= 0, high, low)
        high = np.where(slopes.slope_high <= 0, low, high)
        roofs = np.fmin(doubtful.enclose_outputs(low, high)[1, ..., 0], 1)
        box, stretch = np.nonzero(roofs > known)
        if not len(box):
            return
        in_time = Circuit(Program(self._expression, time=Unknown("time", Interval(0, 0))))
        floor, best, inputs = search.narrow_minimum(
            in_time,
            np.column_stack([low[box], start[stretch]]),
            np.column_stack([high[box], end[stretch]]),
            np.ones(len(box), np.bool_),
            (-roofs[box, stretch], -found.attained[1, rows[box]]),
            budget,
            to_confirm=True,
        )
        np.maximum.at(found.bounds[1], rows[box], np.minimum(-floor * (1 + self.margin), 1))
        for index in np.flatnonzero(-best > found.attained[1, rows[box]] * (1 + self.margin)):
            if -best[index] > found.attained[1, row := rows[box[index]]]:
                found.attained[1, row], found.inputs[1, row] = -best[index], inputs[index, :-1]
