"""The expected reward at a time, and its mean up to that time, by uniformisation."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import gammaln, pdtrc

from uncertain_sdf.propagation.kernels.chains import look_ahead
from uncertain_sdf.propagation.markov.chain import Chain
from uncertain_sdf.uncertainty.value import Floats

SETTLED = 1e-8
MOST_STEPS = 5_000_000
HOPELESS = 100 * MOST_STEPS
"""Where the time needs more steps, the bound is about as wide after a few as after the most."""
AT_ONCE = 100_000
_TERMS = 24
_UNSEEN = 1e-32
"""More than the chance of a count of steps beyond `_reach` from its mean."""


@dataclass(frozen=True)
class Outlook:
    """One bound on the expected reward after each step of a chain that steps at the rate `pace`.

    Each edge's rate is free to change from step to step, which can only widen the bound.
    """

    pace: float
    record: Floats
    later: float
    """The bound for all further steps."""
    spread: float
    """How far from that the further steps may be."""
    widening: float
    """The factor that covers rounding: above 1 for an upper bound."""
    values: Floats
    """How much each state is worth, summed over the steps."""

    @classmethod
    def of(
        cls,
        chain: Chain,
        rates: tuple[Floats, Floats],
        reward: Floats,
        time: float,
        upper: bool,
        work: float,
    ) -> Outlook:
        """Steps until `time` is covered, all states look alike, or the work is spent."""
        pace = 1.25 * float(chain.leaving(rates[1][None, chain.kinds]).max()) or 1 / time
        size = chain.edges + chain.size + len(chain.forks)
        wanted = int(min(pace * time + _reach(pace * time), MOST_STEPS, work / size + 1))
        wanted = min(wanted, 1000) if pace * time > HOPELESS else wanted
        scale = np.full(len(rates[0]), pace)
        scale[chain.forks[chain.forks[:, 2] >= 0, 2]] = 1  # these are probabilities already
        lowest, highest = rates[0] / scale, rates[1] / scale
        chances = (highest, lowest) if upper else (lowest, highest)
        state, records, done = np.zeros((3, chain.size + len(chain.forks))), [], 0
        state[:, : chain.size] = reward
        values, graph = state[0, : chain.size], (chain.starts, chain.targets, chain.kinds)
        while done < wanted and not (done and np.ptp(values) <= SETTLED * values.min()):
            records.append(np.empty(min(wanted - done, done // 4 + 64, int(2e8 / size) + 1)))
            look_ahead(*graph, chain.forks, chain.start, *chances, state, records[-1])
            done += len(records[-1])
        error = (done * (8 * chain.degree + 64 + 4 * min(len(chain.forks), 1000)) + 1000) * 2.0**-52
        later = values.max() if upper else values.min()
        widening = 1 + (error if upper else -error)
        return cls(pace, np.concatenate(records), later, np.ptp(values), widening, state[2])

    def slack(self, time: float) -> float:
        """What the steps that were not taken may add to the error, up to `time`."""
        return float(pdtrc(len(self.record) - 1, self.pace * time) * self.spread)

    def at(self, time: float) -> float:
        """The bound at one time."""
        if not (mean := self.pace * time):
            return float(self.record[0])
        count = len(self.record)
        steps = np.arange(
            min(max(int(mean - _reach(mean)), 0), count), min(int(mean + _reach(mean)), count)
        )
        weights = np.exp(steps * math.log(mean) - mean - gammaln(steps + 1))
        return self._widened(weights @ self.record[steps] + pdtrc(count - 1, mean) * self.later)

    def at_each(self, times: Floats) -> Floats:
        """The same at many times, of which the late ones cost nothing."""
        values, means = np.full(len(times), self._widened(self.later)), self.pace * times
        early = np.flatnonzero(means - _reach(means) < len(self.record))
        if len(early) * len(self.record) > AT_ONCE or not means[early].all():
            values[early] = [*map(self.at, times[early])]
            return values
        steps, means = np.arange(len(self.record)), means[early]
        weights = np.exp(steps * np.log(means)[:, None] - means[:, None] - gammaln(steps + 1))
        found = weights @ self.record + pdtrc(len(steps) - 1, means) * self.later
        values[early] = found * self.widening + self._widened(0)
        return values

    def mean_until(self, time: float) -> float:
        """The bound on the mean from 0 to `time`."""
        mean, count = self.pace * time, len(self.record)
        beyond = max(mean * pdtrc(count - 1, mean) - count * pdtrc(count, mean), 0)
        return self._widened(
            (pdtrc(np.arange(count), mean) @ self.record + beyond * self.later) / mean
        )

    def _widened(self, value: float) -> float:
        return float(value * self.widening + _UNSEEN * (self.widening > 1 and self.later > 0))


def _reach(mean: Any) -> Any:
    return 13 * mean**0.5 + 60


def by_squaring(chain: Chain, rates: Floats, reward: Floats, time: float) -> tuple[Floats, Floats]:
    """For each row of precise rates, the value at `time` and the mean. Stiffness costs little."""
    generators = chain.generators(rates[:, chain.kinds])
    pace = max(float(-generators.min()), 1 / time)
    doublings = math.ceil(math.log2(pace * time)) + 2
    steps, identity = pace * time / 2**doublings, np.eye(chain.size)
    step, power = identity + generators / pace, identity + 0 * generators
    moves, mean = 0 * generators, 0 * generators
    for count in range(16):
        moves += power * (steps**count / math.factorial(count))
        mean += power * (pdtrc(count, steps) / steps)
        power = power @ step
    column = mean @ reward[..., None]
    for _ in range(doublings):
        moves /= moves.sum(axis=2, keepdims=True)
        column, moves = (column + moves @ column) / 2, moves @ moves
    return (moves[:, 0] * reward).sum(axis=1), column[:, 0, 0]


def at_times(chain: Chain, rates: Floats, reward: Floats, times: Floats) -> tuple[Floats, Floats]:
    """For each row of precise rates: the value at each time, and how far that may be from true.

    Each time is a remainder, and a sum of powers of two of one short span. No number is negative,
    so a doubling does no more than double the relative error.
    """
    generators, latest = chain.generators(rates[:, chain.kinds]), max(float(times.max()), 1e-9)
    pace = max(-1.25 * float(generators.min()), 1 / latest)
    doublings = math.ceil(math.log2(pace * latest)) + 2
    span = latest / 2**doublings
    spans, remainders = np.divmod(times, span)
    counts = np.arange(_TERMS)
    means = pace * np.append(remainders, span)[:, None]
    weights = np.exp(-means) * means**counts / np.exp(gammaln(counts + 1))
    step = np.eye(chain.size) + generators / pace
    power, moves, starts = np.eye(chain.size) + 0 * step, 0 * step, []
    for weight in weights[-1]:
        moves += weight * power
        starts.append(power[:, 0])
        power = power @ step
    states = weights[:-1] @ np.stack(starts, axis=1)
    for _ in range(doublings + 1):
        spans, is_odd = np.divmod(spans, 2)
        states[:, is_odd > 0] = states[:, is_odd > 0] @ moves
        moves = np.minimum(moves @ moves, 1)
    values, taken = states @ reward, times / span + 1
    unseen = _UNSEEN * taken * ((values > 0) | (chain.size > _TERMS))  # else it cannot be reached
    growth = np.expm1(np.minimum(taken * (4 * chain.size + 100) * 2.0**-52, 700))
    return values, np.where(growth < 0.5, 2 * growth * values + unseen, 1)
