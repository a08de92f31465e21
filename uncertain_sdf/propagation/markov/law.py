"""The probability that a chain is in some of its states, as a law that circuits can hold."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components

from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.expression import ZERO, Expression
from uncertain_sdf.propagation.markov import transient
from uncertain_sdf.propagation.markov.chain import Chain
from uncertain_sdf.propagation.measure import nominal_point
from uncertain_sdf.propagation.program import Program
from uncertain_sdf.uncertainty.value import Floats

MOST_DENSE, MOST_ORDERED = 150, 600
NUMBERS_AT_A_TIME = 2**21
WORK = 4e8
"""Edges to visit for one bound on one box. Beyond it, the bound widens."""
LEAST_STEPS, MOST_KEPT = 300, 12
SHARP = 1e-8
LIKELY, UNLIKELY = 1e100, 1e50
"""Slopes in a rate with no proved direction. Both say nothing, but which corner to try first."""

Flags = NDArray[np.bool_]


class ChainLaw:
    """A `SolvedLaw`. The chain starts in its first state, and each kind of edge has one rate."""

    def __init__(self, chain: Chain, rates: Sequence[Expression], counted: Flags) -> None:
        self.chain, self.counted, self._reward = chain, counted, counted.astype(np.float64)
        self._rates = Circuit(Program(*rates, ZERO))
        self.unknowns = self._rates.unknowns
        self._uncertain = {
            kind: Circuit.of(rate) for kind, rate in enumerate(rates) if rate.uncertain
        }
        self._is_dense = chain.size <= MOST_DENSE and not len(chain.forks) and not chain.start
        self._depths: dict[bytes, int | None] = {}
        self._outlooks: dict[tuple[bytes, bytes, bool], tuple[float, transient.Outlook]] = {}

    @property
    def only_rises(self) -> bool:
        return not (self.counted[self.chain.sources] & ~self.counted[self.chain.targets]).any()

    def cost(self, times: int) -> float:
        chain, has_direction = self.chain, np.logical_or(*self._directions)
        if self._is_dense and has_direction[list(self._uncertain)].all():
            return 2000.0 * times + chain.size**2 * (10 * times + 20 * chain.size)
        return 2e6 + 1e4 * times + 1000 * (chain.edges + chain.size + len(chain.forks))

    def at(self, points: Floats, times: Floats) -> Floats:
        rates, which = _distinct(self._rates.outputs(points, np.zeros(1))[:, 0])
        if not self._is_dense:
            values = self._stepwise(rates, rates, times, upper=True)
        else:
            values = self._at_rates(rates, times)[0]
        return np.asarray(np.clip(values, 0, 1)[which])

    def on(self, low: Floats, high: Floats, times: Floats) -> Floats:
        """A rate with a proved direction takes the end that suits; any other, at each step."""
        ranges = self.rate_ranges(low, high)
        distinct, which = _distinct(np.hstack(list(ranges)))
        least, most = np.hsplit(distinct, 2)
        rises, falls = self._directions
        ends = np.empty((2, len(distinct), len(times)))
        for end, (to_low, to_high) in enumerate([(rises, falls), (falls, rises)]):
            start, stop = np.where(to_high & ~to_low, most, least), np.where(to_low, least, most)
            ends[end] = self._bound(start, stop, times, upper=bool(end))
        return np.clip(ends, 0, 1)[:, which]

    def slopes(self, low: Floats, high: Floats) -> Floats:
        rises, falls = self._directions
        upward = np.where(self._seems_to_rise, LIKELY, UNLIKELY)
        downward = np.where(self._seems_to_rise, UNLIKELY, LIKELY)
        in_rates = np.array([-downward * ~rises, upward * ~falls])
        total = np.zeros((2, *low.shape))
        for kind, rate in self._uncertain.items():
            columns = [self.unknowns.index(unknown) for unknown in rate.unknowns]
            found = rate.enclose(low[:, columns], high[:, columns], slopes=True)
            products = in_rates[:, kind, None, None, None] * np.array(found[2:])
            products[np.isnan(products)] = 0  # zero times infinity
            total[0][:, columns] += products.min(axis=(0, 1))
            total[1][:, columns] += products.max(axis=(0, 1))
        return total

    def spreads(self, low: Floats, high: Floats, middles: Floats, radii: Floats) -> Floats:
        """The lesser of two bounds.

        Over a step d the chances change by at most exp(2 q |d|) - 1, where q is the fastest exit.

        Each history's chance at z is at most that at Re z, times |z| / Re z for each of its moves.
        Where every cycle has a slow move, and at most `depth` others come in a row, the number of
        moves is bounded by that of the slow ones, which is at most a Poisson count.
        """
        rates = self.rate_ranges(low[None], high[None])[1, 0][self.chain.kinds]
        fastest = self.chain.leaving(rates[None]).max()
        with np.errstate(all="ignore"):
            spread = np.expm1(2 * fastest * radii)
            ratio = 1 / np.sqrt(1 - (radii / middles) ** 2)
            for limit in np.unique(np.append(rates, 0)):
                if (depth := self._depth(rates > limit)) is not None:
                    slow = self.chain.leaving(np.where(rates > limit, 0, rates)[None]).max()
                    moves = slow * (middles + radii) * (ratio ** (depth + 1) - 1)
                    spread = np.fmin(spread, 1 + ratio**depth * np.exp(moves))
                    break
        return np.asarray(spread)

    def _depth(self, is_fast: Flags) -> int | None:
        """The longest run of these edges, or None if they make a cycle."""
        if (key := is_fast.tobytes()) not in self._depths:
            graph, depth = self.chain.matrix(is_fast.astype(np.float64)).copy(), None
            graph.sum_duplicates()
            graph.eliminate_zeros()
            if connected_components(graph, connection="strong")[0] == self.chain.size:
                depth, can_go_on = 0, np.ones(self.chain.size)
                while (can_go_on := np.sign(graph @ can_go_on)).any():
                    depth += 1
            self._depths[key] = depth
        return self._depths[key]

    def rate_ranges(self, low: Floats, high: Floats) -> Floats:
        """By end, box and kind. At a point, the program's margin covers their rounding."""
        if np.array_equal(low, high):
            return np.array([self._rates.outputs(low, np.zeros(1))[:, 0]] * 2)
        ends = np.maximum(self._rates.enclose_outputs(low, high)[:, :, 0], 0)
        is_point = np.isfinite(ends[1]) & (ends[1] <= ends[0] * (1 + 1e-14))
        return np.where(is_point, ends[1], ends)

    def _bound(self, low: Floats, high: Floats, times: Floats, *, upper: bool) -> Floats:
        bounds = np.full((len(low), len(times)), float(upper))
        is_left = np.asarray(np.isfinite(high).all(axis=1))
        if self._is_dense:
            points = np.flatnonzero(is_left & (low == high).all(axis=1))
            values, errors = self._at_rates(low[points], times)
            bounds[points] = values + errors if upper else values - errors
            is_left[points] = (errors > SHARP * values + 1e-20).any(axis=1)
        stepwise = self._stepwise(low[is_left], high[is_left], times, upper=upper)
        bounds[is_left] = (np.fmin if upper else np.fmax)(bounds[is_left], stepwise)
        return bounds

    def _stepwise(self, low: Floats, high: Floats, times: Floats, *, upper: bool) -> Floats:
        latest, work = max(float(times.max()), 1e-9), WORK / min(len(low) or 1, 100)
        outlooks = (
            self._outlook(*ends, latest, upper, work) for ends in zip(low, high, strict=True)
        )
        return np.reshape([outlook.at_each(times) for outlook in outlooks], (len(low), len(times)))

    def _outlook(
        self, low: Floats, high: Floats, time: float, upper: bool, work: float
    ) -> transient.Outlook:
        """The latest few are kept, since the measures of one model ask for the same."""
        key = low.tobytes(), high.tobytes(), upper
        until, found = self._outlooks.pop(key, (0.0, None))
        if found is None or until < time:
            work = max(work, LEAST_STEPS * (self.chain.edges + self.chain.size))
            found = transient.Outlook.of(self.chain, (low, high), self._reward, time, upper, work)
            until = time
        self._outlooks[key] = until, found
        if len(self._outlooks) > MOST_KEPT:
            del self._outlooks[next(iter(self._outlooks))]
        return found

    def _at_rates(self, rates: Floats, times: Floats) -> Floats:
        """The values and their errors. Rows of like pace are solved together."""
        found = np.full((2, len(rates), len(times)), np.nan)
        scales = np.frexp(rates.max(axis=1))[1] // 3
        step = NUMBERS_AT_A_TIME // (self.chain.size * (self.chain.size + len(times))) + 1
        for scale in np.unique(scales):
            rows = np.flatnonzero((scales == scale) & np.isfinite(rates).all(axis=1))
            for some in (rows[start : start + step] for start in range(0, len(rows), step)):
                found[:, some] = transient.at_times(self.chain, rates[some], self._reward, times)
        return found

    @cached_property
    def _directions(self) -> tuple[Flags, Flags]:
        """The kinds that are proved only to raise the probability, and only to lower it.

        One state is no worse than another if no run of moves leaves it counted and the other not.
        A move that never leads to a better state can only raise the probability, as two histories
        that are driven by the same moves show.
        """
        chain, kinds = self.chain, self._rates.program.outputs
        if chain.size > MOST_ORDERED:
            return np.zeros(kinds, np.bool_), np.zeros(kinds, np.bool_)
        states = np.arange(chain.size)
        after = np.tile(states, (kinds, 1))
        after[chain.kinds, chain.sources] = chain.targets
        no_worse, pairs = self.counted[:, None] <= self.counted, -1
        while pairs != (pairs := no_worse.sum()):
            for move in after:
                no_worse &= no_worse[np.ix_(move, move)]
        rises, falls = no_worse[states, after].all(axis=1), no_worse[after, states].all(axis=1)
        return np.asarray(rises), np.asarray(falls)

    @cached_property
    def _seems_to_rise(self) -> Flags:
        """For each kind, what more of it does at the nominal rates."""
        chain, rates = (
            self.chain,
            self._rates.outputs(nominal_point(self.unknowns), np.zeros(1))[0, 0],
        )
        worth = self._outlook(rates, rates, self._horizon(rates), True, 1e6).values
        gains = chain.gains(worth[None])[0] / (1.0 + chain.sources) ** 2
        taken, other, kinds = chain.forks[chain.forks[:, 2] >= 0].T
        found = np.bincount(chain.kinds, gains, rates.size)
        return found + np.bincount(kinds, worth[taken] - worth[other], rates.size) > 0

    def _horizon(self, rates: Floats) -> float:
        """The time that such a guess is made for."""
        return 1 / float(rates[rates > 0].min(initial=1))


def _distinct(rows: Floats) -> tuple[Floats, NDArray[np.intp]]:
    distinct, which = np.unique(rows, axis=0, return_inverse=True)
    return distinct, which.ravel()
