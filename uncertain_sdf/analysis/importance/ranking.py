"""The order of events by criticality, as far as it holds for all admissible inputs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from uncertain_sdf.analysis.importance.factors import MANY_INSTANTS, MEMBERS, Factors
from uncertain_sdf.analysis.importance.terms import EXCESS, Comparison
from uncertain_sdf.budget import Budget
from uncertain_sdf.propagation import search
from uncertain_sdf.propagation.measure import nominal_point, support_box
from uncertain_sdf.propagation.ratios import Ratios
from uncertain_sdf.uncertainty.value import Range

WITNESSES = 64
MOST_RANKED = 300
"""Of more than this, those with the highest upper bounds are ranked."""


@dataclass(frozen=True)
class Ranking:
    """A partial order by criticality.

    Attributes:
        above: For each name, those that it is proved to exceed for all admissible inputs.
        may_be_first: The names that nothing is proved to exceed.
    """

    above: Mapping[str, tuple[str, ...]]
    may_be_first: tuple[str, ...]


def rank(factors: Factors, criticality: Mapping[int, Range], budget: Budget) -> Ranking:
    """Order the targets with these numbers, given the bounds of each."""
    by_top = sorted(criticality, key=lambda index: -criticality[index][1])
    chosen, rest = by_top[:MOST_RANKED], by_top[MOST_RANKED:]
    low, high = np.array([criticality[index] for index in chosen]).reshape(-1, 2).T
    above = low[:, None] > high
    if factors.unknowns and factors.method == "tight":
        above |= _proved_pairs(factors, np.array(chosen), ~above, budget)
    for middle in range(len(chosen)):
        above |= above[:, middle, None] & above[middle]
    names = [factors.subject.targets[index].name for index in (*chosen, *rest)]
    unbeaten = [*~above.any(axis=0), *(criticality[index][1] >= low.max() for index in rest)]
    return Ranking(
        {name: _picked(names, row) for name, row in zip(names, above.tolist(), strict=False)},
        _picked(names, unbeaten),
    )


def _proved_pairs(
    factors: Factors, chosen: NDArray[np.intp], still_open: NDArray[np.bool_], budget: Budget
) -> NDArray[np.bool_]:
    """Ranges may overlap although one is always higher, since both move with the same inputs.

    A is more critical than B exactly where its working takes more off the top's probability.
    """
    low, high = support_box(factors.unknowns)
    proved = np.zeros_like(still_open)
    if not np.isfinite([low, high]).all():
        return proved
    error, sums = 2 * factors.subject.error, factors.spelled_out
    if sums and Ratios.least_work(sums.cost, low.size) < 20 * budget.work:
        excess = sums.above.reshape(-1, len(MEMBERS))[chosen, list(MEMBERS).index("excess")]
        first, second = np.nonzero(still_open)
        floor = factors.ratios(low[0], high[0]).least_differences(excess[first], excess[second])
        proved[first, second] = floor > error
        still_open = still_open & ~proved
        if len(factors.subject.instants) > MANY_INSTANTS:
            return proved
    count = int(min(WITNESSES, budget.work / 4 / factors.cost))
    corners = np.where(np.random.default_rng(0).random((count, low.shape[1])) < 0.5, low, high)
    values = factors.evaluate(np.vstack([nominal_point(factors.unknowns), corners]))
    for excess in values.reshape(len(values), -1, len(MEMBERS))[
        :, chosen, list(MEMBERS).index("excess")
    ]:
        still_open = still_open & (excess[:, None] > excess * (1 + np.sign(excess) * 1e-9))
    first, second = (
        array[: search.MOST_OPEN_NUMBERS // (4 * low.size + 40)] for array in np.nonzero(still_open)
    )
    if len(first):
        kinds = np.full(len(first), EXCESS)
        settings = np.column_stack([chosen[first], kinds, chosen[second], kinds])
        difference = Comparison(factors.numerators, factors.numerators, (low, high), divides=False)
        rows = (np.hstack([np.repeat(end, len(first), axis=0), settings]) for end in (low, high))
        known = np.full(len(first), -2.0), np.full(len(first), np.inf)
        flipped = np.zeros(len(first), np.bool_)
        floor, *_ = search.narrow_minimum(
            difference, next(rows), next(rows), flipped, known, budget, enough=error
        )
        proved[first, second] = floor > error
    return proved


def _picked(names: Sequence[str], wanted: Sequence[bool]) -> tuple[str, ...]:
    return tuple(name for name, is_wanted in zip(names, wanted, strict=False) if is_wanted)
