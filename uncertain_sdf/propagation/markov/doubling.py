"""Bounds for a chain that is too stiff to step through: the time is doubled again and again.

Each chance of going from one state to another is held between two numbers. Every row of the true
matrix sums to 1, which keeps these from drifting apart. Index 0 is the low end, and 1 the high end.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy.special import pdtrc

from uncertain_sdf.propagation.markov.chain import Chain
from uncertain_sdf.uncertainty.value import Floats

MOST_STATES = 600
TERMS = 20
_ROUNDING = 2.0**-52


class Span(NamedTuple):
    """Over one length of time: the chances of each move, and each state's mean reward."""

    moves: Floats
    mean: Floats

    @classmethod
    def of(cls, chain: Chain, rates: tuple[Floats, Floats], reward: Floats, time: float) -> Span:
        """For all rates between two rows."""
        step = chain.generators(np.array(rates)[:, chain.kinds])
        pace = max(-1.25 * float(step.min()), 1 / time)
        doublings = math.ceil(math.log2(pace * time)) + 2
        steps, states = pace * time / 2**doublings, np.arange(chain.size)
        step /= pace
        step[:, states, states] = 1 + step[::-1, states, states]
        step = _outward(step, 8 * chain.degree + 8)

        power = np.array([np.column_stack([np.eye(chain.size), reward])] * 2)
        moves, mean = 0 * step, 0 * power[..., -1:]
        for count in range(TERMS):
            moves += power[..., :-1] * (math.exp(-steps) * steps**count / math.factorial(count))
            mean += power[..., -1:] * (pdtrc(count, steps) / steps)
            power = _expected(step, power)
        moves, mean = _outward(moves, 4 * TERMS), _outward(mean, 1000)
        moves[1] += 2 * pdtrc(TERMS - 1, steps)
        mean[1] += 2 * pdtrc(TERMS - 1, steps)
        for _ in range(doublings):
            moves, mean = _expected(moves, moves), _outward(mean + _expected(moves, mean), 2) / 2
        return cls(moves, mean)

    def after(self, reward: Floats, spans: int) -> Floats:
        """Both ends of the expected reward from the first state, after 0 to so many spans."""
        values = [np.array([reward, reward])[..., None]]
        for _ in range(spans):
            values.append(_expected(self.moves, values[-1]))
        return np.array([array[:, 0, 0] for array in values]).T


def _expected(moves: Floats, values: Floats) -> Floats:
    """Encloses the product of a stochastic matrix and columns of values from 0 to 1.

    Chances that are left over go to the most extreme value of the column.
    """
    error = (moves.shape[1] + 8) * _ROUNDING
    low, high = moves
    spare, excess = 1 - low.sum(axis=1)[:, None], high.sum(axis=1)[:, None] - 1
    least, most = values.min(axis=1), values.max(axis=1)
    by_low, by_high = low @ values, high @ values
    floor = np.maximum(
        (by_low[0] + np.maximum(spare - error, 0) * least[0]) * (1 - error),
        by_high[0] * (1 - error) - (excess + error) * most[0] * (1 + 2 * error),
    )
    ceiling = np.minimum(
        (by_low[1] + (spare + error) * most[1]) * (1 + error),
        by_high[1] * (1 + error) - np.maximum(excess - error, 0) * least[1] * (1 - 2 * error),
    )
    return np.array([np.maximum(floor, least[0]), np.minimum(ceiling, most[1])])


def _outward(ends: Floats, roundings: int) -> Floats:
    return np.array([ends[0] * (1 - roundings * _ROUNDING), ends[1] * (1 + roundings * _ROUNDING)])
