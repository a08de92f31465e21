"""A chain's probability of being in some states, as measures for the common propagation."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import compress, product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from uncertain_sdf.budget import Budget, progress
from uncertain_sdf.propagation import search
from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.curve import Curve
from uncertain_sdf.propagation.expression import Expression
from uncertain_sdf.propagation.markov import doubling, steady, transient
from uncertain_sdf.propagation.markov.chain import Chain
from uncertain_sdf.propagation.measure import PROBABILITY, Enclosure, nominal_point, support_box
from uncertain_sdf.propagation.program import Program
from uncertain_sdf.uncertainty.value import Floats

NUMBERS_AT_A_TIME = 2**21
TRANSIENT_WORK = 4e9
"""Edges to visit for one batch of boxes. Beyond it, bounds widen."""
SHARP, NEGLIGIBLE = 1e-5, 1e-25
"""A bound names a value if its slack is within the first relatively, or within the second."""
FOR_EVER = 1e60
MOST_VANISHING = 6


class Occupancy(NamedTuple):
    """States that count in full, and `doubtful` ones that count by the share `weight`."""

    chain: Chain
    rates: Sequence[Expression]
    counted: NDArray[np.bool_]
    doubtful: NDArray[np.bool_]
    weight: Expression


class _ChainMeasure:
    """A rate can act either way, so enclosures let each edge take its worst rate by itself.

    Where every rate acts one way in all states, a corner of the box attains that enclosure.
    Elsewhere the common search narrows it.
    """

    domain, margin = PROBABILITY, 1e-9
    cost: float

    def __init__(self, occupancy: Occupancy) -> None:
        self.occupancy, self.chain = occupancy, occupancy.chain
        self._inputs = Circuit(Program(*occupancy.rates, occupancy.weight))
        self.unknowns = self._inputs.unknowns
        dense = self.chain.size**2 * (self.chain.size <= steady.MOST_DENSE)
        self._batch = NUMBERS_AT_A_TIME // (self.chain.edges + dense + 1) + 1

    def _extreme(
        self, low: Floats, high: Floats, reward: Floats, upper: bool, rows: int
    ) -> tuple[Floats, Floats]:
        """A bound for each row of rates, and the states' worth. `rows` counts all batches."""
        raise NotImplementedError

    def _at_rates(self, rates: Floats, reward: Floats, rows: int) -> Floats:
        """The value for each row of precise rates, or NaN where it cannot be found."""
        raise NotImplementedError

    def _by_squaring(self, rates: Floats, reward: Floats, time: float, averaged: bool) -> float:
        """The last resort, for one row."""
        if self.chain.size > doubling.MOST_STATES:
            return np.nan
        return float(
            transient.by_squaring(self.chain, rates[None], reward[None], time)[averaged][0]
        )

    def _reward(self, inputs: Floats) -> Floats:
        return np.asarray(
            self.occupancy.counted + np.clip(inputs[:, -1:], 0, 1) * self.occupancy.doubtful
        )

    def _batches(self, count: int) -> list[slice]:
        return [slice(start, start + self._batch) for start in range(0, count, self._batch)]

    @cached_property
    def nominal(self) -> float:
        """NaN if the chain is both too large and too stiff."""
        return float(self._evaluate(nominal_point(self.unknowns))[0])

    def evaluate(self, points: Floats) -> Floats:
        is_nominal = np.array_equal(points, nominal_point(self.unknowns))
        return np.array([self.nominal]) if is_nominal else self._evaluate(points)

    def _evaluate(self, points: Floats) -> Floats:
        inputs = self._inputs.outputs(points, self._inputs.instants)[:, 0]
        values = np.full(len(points), np.nan)
        finite = np.flatnonzero(np.isfinite(inputs).all(axis=1))
        for rows in (finite[some] for some in self._batches(len(finite))):
            values[rows] = self._at_rates(inputs[rows], self._reward(inputs[rows]), len(points))
        return values

    def enclose(self, low: Floats, high: Floats, *, slopes: bool = False) -> Enclosure:
        unknown = np.full(low.shape if slopes else (len(low), 0), np.inf)
        least, most = self._relaxed(low, high)[0]
        return Enclosure(least, most, -unknown, unknown)

    def _relaxed(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """By end and box: the bound, and for each input a sign of what raising it does."""
        inputs = np.maximum(self._inputs.enclose_outputs(low, high)[:, :, 0], 0)
        ends, effects = np.repeat([[0.0], [1.0]], len(low), axis=1), np.zeros_like(inputs)
        effects[..., -1] = 1
        finite = np.flatnonzero(np.isfinite(inputs).all(axis=(0, 2)))
        chain = self.chain
        for rows in (finite[some] for some in self._batches(len(finite))):
            if chain.size > steady.MOST_DENSE:
                progress.info(f"solving a Markov chain of {chain.size:,} states")
            for end in (0, 1):
                reward = self._reward(inputs[end, rows])
                ends[end, rows], worth = self._extreme(
                    inputs[0, rows], inputs[1, rows], reward, bool(end), len(low)
                )
                early_gains = chain.gains(worth) / (1.0 + chain.sources) ** 2
                np.add.at(effects[end], (rows[:, None], chain.kinds), early_gains)
        return np.clip(ends, 0, 1), effects

    @cached_property
    def _ranges(self) -> Floats:
        return (
            np.array([unknown.value.practical_range for unknown in self.unknowns]).reshape(-1, 2).T
        )

    @cached_property
    def _directions(self) -> Floats:
        """By unknown and input: the sign of the change that the unknown's rise brings."""
        points = np.where(
            np.eye(len(self.unknowns), dtype=bool),
            self._ranges[:, None],
            nominal_point(self.unknowns),
        )
        low, high = (self._inputs.outputs(point, self._inputs.instants)[:, 0] for point in points)
        return np.asarray((high > low) * 1.0 - (high < low))

    def _at_points(self, points: Floats, budget: Budget, sampled: bool) -> search.Extremes:
        """A value that cannot be found is enclosed, and a wide enclosure is not taken for one."""
        found = search.by_search(self, points, points, budget, sampled=sampled)
        wide = ~_is_sharp(found.bounds[1], np.ptp(found.bounds, axis=0))
        if wide.any() and sampled:
            found.bounds[:, wide] = search.by_search(
                self, points[wide], points[wide], budget
            ).bounds
        elif wide.any():
            found.attained[:, wide] = self.evaluate(points[wide])
        return found

    def bound(self, low: Floats, high: Floats, budget: Budget, *, sampled: bool) -> search.Extremes:
        """As `search.bound`."""
        if np.array_equal(low, high):
            return self._at_points(low, budget, sampled)
        sign = np.array([[1.0], [-1.0]])
        with np.errstate(all="ignore"):
            ends, effects = self._relaxed(low, high)
            rising = -sign[..., None] * (effects @ self._directions.T) > 0
            corners = np.where(rising, high, low)
            corners = np.where(np.isfinite(corners), corners, np.clip(corners, *self._ranges))
            reached = np.array([*map(self.evaluate, corners)])
        known = (sign * ends).ravel(), np.nan_to_num(sign * reached, nan=np.inf).ravel()
        floor, best = known
        if np.isfinite([low, high]).all() and budget.work > 4 * self.cost:
            flipped = np.arange(2 * len(low)) >= len(low)
            floor, best, _ = search.narrow_minimum(
                self, np.tile(low, (2, 1)), np.tile(high, (2, 1)), flipped, known, budget
            )
        bounds = sign * floor.reshape(2, -1) * (1 - sign * self.margin)
        inputs = corners if np.array_equal(best, known[1]) else None
        return search.Extremes(
            np.clip(bounds, 0, 1) + 0.0, np.clip(sign * best.reshape(2, -1), 0, 1), inputs
        )


class LongRun(_ChainMeasure):
    """In the steady state."""

    def __init__(self, occupancy: Occupancy) -> None:
        super().__init__(occupancy)
        self.cost = 2e4 + 400 * self.chain.edges + 10 * min(self.chain.size, 1000) ** 2

    @cached_property
    def _is_left_for_good(self) -> bool:
        """Whether no history ends among the states that count, whichever rates are 0."""
        rates, chain = self.occupancy.rates, self.chain
        least = self._inputs.enclose_outputs(*support_box(self.unknowns))[0, 0, 0, :-1]
        vanishing = list({rate for rate, low in zip(rates, least, strict=True) if low <= 0})
        if not 0 < len(vanishing) <= MOST_VANISHING:
            return False
        counts = self.occupancy.counted | self.occupancy.doubtful
        for zeros in product((False, True), repeat=len(vanishing)):
            gone = set(compress(vanishing, zeros))
            present = np.array([rate not in gone for rate in rates])[chain.kinds]
            if counts[chain.final_states(present)].any():
                return False
        return True

    def _extreme(
        self, low: Floats, high: Floats, reward: Floats, upper: bool, rows: int
    ) -> tuple[Floats, Floats]:
        if self._is_left_for_good:
            return np.zeros(len(low)), np.zeros_like(reward)
        sign = 1 if upper else -1
        bound, _, worth = steady.highest_mean(self.chain, low, high, sign * reward)
        return sign * bound, sign * worth

    def _at_rates(self, rates: Floats, reward: Floats, rows: int) -> Floats:
        """Rates of 0 can cut the chain in pieces, and the bound is then that of the worst piece."""
        if self._is_left_for_good:
            return np.zeros(len(rates))
        values, slack, _ = steady.highest_mean(self.chain, rates, rates, reward)
        for row in np.flatnonzero(~_is_sharp(values, slack)):
            values[row] = self._by_squaring(rates[row], reward[row], FOR_EVER, True)
        return values


class OverMission(_ChainMeasure):
    """At `time`, or if `averaged` up to it. Measures of one chain may share `outlooks`."""

    margin = 1e-7

    def __init__(
        self, occupancy: Occupancy, time: float, averaged: bool, outlooks: dict[object, Any]
    ) -> None:
        super().__init__(occupancy)
        self.time, self.averaged, self._outlooks = time, averaged, outlooks
        rates = self._inputs.outputs(nominal_point(self.unknowns), self._inputs.instants)[:, 0]
        steps = float(self.chain.leaving(rates[:, self.chain.kinds]).max()) * time
        self.cost = 3e5 + 2 * min(steps + 100, transient.MOST_STEPS) * (
            self.chain.edges + self.chain.size
        )

    def _outlook(
        self, low: Floats, high: Floats, reward: Floats, upper: bool, rows: int
    ) -> transient.Outlook:
        key = low.tobytes(), high.tobytes(), reward.tobytes(), upper
        work = TRANSIENT_WORK / min(rows, 100)
        if self.chain.size <= doubling.MOST_STATES and np.array_equal(low, high):
            work = min(work, 1e6 + 5 * self.chain.size**3)  # doubling then loses nothing
        found = self._outlooks.get(key) or transient.Outlook.of(
            self.chain, (low, high), reward, self.time, upper, work
        )
        if rows == 1 and len(self._outlooks) < 12:
            self._outlooks[key] = found
        return found

    def _read(self, outlook: transient.Outlook) -> tuple[float, bool]:
        """Its bound, and whether it went far enough."""
        bound = outlook.mean_until(self.time) if self.averaged else outlook.at(self.time)
        return bound, bool(_is_sharp(bound, outlook.slack(self.time)))

    def _span(self, low: Floats, high: Floats, reward: Floats, time: float) -> doubling.Span:
        """The latest is kept, since both ends and both measures ask for the same."""
        key = low.tobytes(), high.tobytes(), reward.tobytes(), time
        known, span = self._outlooks.get("span", (None, None))
        found: doubling.Span = (
            span if known == key else doubling.Span.of(self.chain, (low, high), reward, time)
        )
        self._outlooks["span"] = key, found
        return found

    def _extreme(
        self, low: Floats, high: Floats, reward: Floats, upper: bool, rows: int
    ) -> tuple[Floats, Floats]:
        bounds, worth = np.empty(len(low)), np.empty_like(reward)
        for row in range(len(low)):
            outlook = self._outlook(low[row], high[row], reward[row], upper, rows)
            (bounds[row], is_whole), worth[row] = self._read(outlook), outlook.values
            if not is_whole and self.chain.size <= doubling.MOST_STATES:
                span = self._span(low[row], high[row], reward[row], self.time)
                ends = span.mean[:, 0, 0] if self.averaged else span.after(reward[row], 1)[:, 1]
                bounds[row] = min(bounds[row], ends[1]) if upper else max(bounds[row], ends[0])
        return bounds, worth

    def _at_rates(self, rates: Floats, reward: Floats, rows: int) -> Floats:
        if self.chain.size <= steady.MOST_DENSE and 5 * self.chain.size**3 < self.cost:
            return transient.by_squaring(self.chain, rates, reward, self.time)[self.averaged]
        values = np.empty(len(rates))
        for row, (row_rates, worth) in enumerate(zip(rates, reward, strict=True)):
            values[row], is_whole = self._read(
                self._outlook(row_rates, row_rates, worth, True, rows)
            )
            if not is_whole:
                values[row] = self._by_squaring(row_rates, worth, self.time, self.averaged)
        return values

    def curve(self, points: int, name: str) -> Curve:
        """At even times up to `time`."""
        times = np.linspace(0, self.time, points)

        def over_time(inputs: Floats, end: int) -> Floats:
            if not np.isfinite(inputs).all():
                return np.full(points, float(end))
            reward = self._reward(inputs[end])[0]
            outlook = self._outlook(inputs[0, 0], inputs[1, 0], reward, bool(end), 1)
            values = np.array([min(outlook.at(time), 1) for time in times])
            if not self._read(outlook)[1] and self.chain.size <= doubling.MOST_STATES:
                span = self._span(inputs[0, 0], inputs[1, 0], reward, self.time / (points - 1 or 1))
                values = (np.maximum, np.minimum)[end](values, span.after(reward, points - 1)[end])
            return values

        box = np.maximum(self._inputs.enclose_outputs(*support_box(self.unknowns))[:, :, 0], 0)
        point = self._inputs.outputs(nominal_point(self.unknowns), self._inputs.instants)[:, 0]
        bounds = np.array([over_time(box, end) for end in (0, 1)], np.float64)
        return Curve(
            times, np.clip(over_time(np.array([point, point]), 1), *bounds), bounds, of=name
        )


def _is_sharp(bound: Floats | float, slack: Floats | float) -> NDArray[np.bool_]:
    return np.asarray(slack <= SHARP * np.abs(bound) + NEGLIGIBLE)
