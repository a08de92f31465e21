"""The highest value of an expression over a mission."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from uncertain_sdf.budget import Budget
from uncertain_sdf.propagation import search
from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.measure import PROBABILITY, Enclosure
from uncertain_sdf.propagation.program import Program
from uncertain_sdf.propagation.search import Extremes
from uncertain_sdf.propagation.timeline import Timeline
from uncertain_sdf.uncertainty.value import Floats


@dataclass(frozen=True, eq=False)
class Peak(Circuit):
    """The highest of a program's values at `instants`, whose weights are all 1.

    With a `timeline`, those start with the ends of its periods, where the peak is as a rule.
    """

    timeline: Timeline | None = None

    @classmethod
    def over(cls, program: Program, timeline: Timeline, between: Floats | None = None) -> Peak:
        """Of a probability, at the end of each period and at any instants `between` those."""
        instants = np.append(timeline.edges[1:], [] if between is None else between)
        is_many = between is not None and timeline.is_long and not program.laws
        ones = np.ones(len(instants))
        return cls(program, PROBABILITY, instants, ones, timeline=timeline if is_many else None)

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

    def bound(self, low: Floats, high: Floats, budget: Budget, *, sampled: bool) -> Extremes:
        """As `search.bound`, first without the instants that cannot set the high end.

        Leaving some out can only lower the low end. If it has, all are searched.
        """
        if self.timeline and len(low) == 1 and np.isfinite([low, high]).all():
            fewer = self._without_the_low(self.timeline, low, high)
            found = search.by_search(fewer, low, high, budget, sampled=sampled)
            assert found.inputs is not None
            if self.evaluate(found.inputs[0]) <= found.attained[0] * (1 + self.margin):
                return found
        return search.by_search(self, low, high, budget, sampled=sampled)

    def _without_the_low(self, timeline: Timeline, low: Floats, high: Floats) -> Peak:
        """Those go that, on the whole box, are below what the end of a period is at one corner."""
        ends, (start, end, _) = timeline.edges[1:], timeline.stretches[-1]
        reached = self.history(high, ends).max() * (1 - self.margin)
        rough = Circuit(self.program, self.domain, start, np.ones(len(start)), until=end)
        is_low = rough.enclose_outputs(low, high)[1, 0, :, 0] < reached
        stretch = end.searchsorted(self.instants)
        is_kept = ~is_low[stretch] | (self.instants < start[stretch])
        is_kept[: len(ends)] = True
        return replace(
            self, instants=self.instants[is_kept], weights=self.weights[is_kept], timeline=None
        )
