"""A chain that never returns to a state: its law, and its mean time to failure."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from uncertain_sdf.graphs import post_order
from uncertain_sdf.propagation.expression import Expression, Unknown
from uncertain_sdf.propagation.kernels.chains import Indices, mean_times
from uncertain_sdf.propagation.markov.chain import Chain
from uncertain_sdf.propagation.markov.law import ChainLaw, Flags
from uncertain_sdf.propagation.measure import NOT_NEGATIVE, Enclosure
from uncertain_sdf.uncertainty.value import Floats


class AbsorbingLaw(ChainLaw):
    """No history has more than `moves` moves, and the states that count have no way out.

    If it `is_monotone`, every rate is known to raise it. A fork that goes the higher or the lower
    way may go another way at each step, which makes it a bound for any choice at any time.
    """

    only_rises = True

    def __init__(
        self,
        chain: Chain,
        rates: Sequence[Expression],
        counted: Flags,
        moves: int,
        mission: float,
        *,
        is_monotone: bool,
    ) -> None:
        super().__init__(chain, rates, counted)
        self._moves, self._mission, self._is_monotone = moves, mission, is_monotone

    def spreads(self, low: Floats, high: Floats, middles: Floats, radii: Floats) -> Floats:
        """As for any chain. With choices it is only known to be a Poisson mixture of chances."""
        rates = self.rate_ranges(low[None], high[None])[1, 0]
        pace = 1.25 * self.chain.leaving(rates[None, self.chain.kinds]).max()
        with np.errstate(all="ignore"):
            ratio = 1 / np.sqrt(1 - (radii / middles) ** 2)
            size = ratio**self._moves
            if (self.chain.forks[:, 2] < 0).any():
                size = np.exp(pace * (middles + radii) * (ratio - 1))
            return np.asarray(np.fmin(np.expm1(2 * pace * radii), 1 + size))

    @cached_property
    def _directions(self) -> tuple[Flags, Flags]:
        kinds = self._rates.program.outputs
        return np.full(kinds, self._is_monotone), np.zeros(kinds, np.bool_)

    def _horizon(self, rates: Floats) -> float:
        return self._mission

    def mean_times(self, low: Floats, high: Floats, *, upper: bool) -> Floats:
        """For each box, a bound on the mean time until it is in a state that counts."""
        chain, found = self.chain, np.empty(len(low))
        graph = chain.starts, chain.targets, chain.kinds, chain.forks, self._backwards
        least, most = self.rate_ranges(low, high)
        for row, ends in enumerate(zip(least, np.minimum(most, 1e300), strict=True)):
            values = np.zeros(chain.size + len(chain.forks))
            mean_times(*graph, *(ends[::-1] if upper else ends), upper, values)
            found[row] = values[chain.start]
        return found

    @cached_property
    def _backwards(self) -> Indices:
        """The states that do not count, and the forks, each after all that it leads to."""
        chain, size = self.chain, self.chain.size
        starts, targets, forks = chain.starts.tolist(), chain.targets.tolist(), chain.forks.tolist()

        def onward(node: int) -> list[int]:
            found: list[int] = (
                targets[starts[node] : starts[node + 1]] if node < size else forks[node - size][:2]
            )
            return found

        order = np.array(post_order([chain.start], onward), np.int32)
        return order[~np.append(self.counted, np.zeros(len(forks), np.bool_))[order]]


class MeanTime:
    """A `Measure`. With an `order`, it lies that far from the `shortest` to the `longest`."""

    domain, margin = NOT_NEGATIVE, 1e-9

    def __init__(
        self, shortest: AbsorbingLaw, longest: AbsorbingLaw, order: Unknown | None
    ) -> None:
        self._laws, self._count = (shortest, longest), len(shortest.unknowns)
        self.unknowns = [*shortest.unknowns, *filter(None, [order])]
        self.cost = 3e5 + 100.0 * shortest.chain.edges

    def evaluate(self, points: Floats) -> Floats:
        return self._end(points, points, upper=True)

    def enclose(self, low: Floats, high: Floats, *, slopes: bool = False) -> Enclosure:
        most = self._end(low, high, upper=True)
        least = most if np.array_equal(low, high) else self._end(low, high, upper=False)
        down, up = np.zeros(low.shape), np.full(low.shape, np.inf)
        if slopes:  # what raises the probability at all times shortens the mean
            found = self._laws[0].slopes(low[:, : self._count], high[:, : self._count])
            down[:, : self._count], up[:, : self._count] = -found[::-1]
        return Enclosure(least, most, down, up)

    def _end(self, low: Floats, high: Floats, *, upper: bool) -> Floats:
        box = low[:, : self._count], high[:, : self._count]
        shortest = self._laws[0].mean_times(*box, upper=upper)
        if len(self.unknowns) == self._count:
            return shortest
        longest, share = (
            self._laws[1].mean_times(*box, upper=upper),
            (high if upper else low)[:, -1],
        )
        with np.errstate(invalid="ignore"):
            between = (1 - share) * shortest + share * longest
        return np.where(share <= 0, shortest, np.where(share >= 1, longest, between))
