"""Several limits as one: each may be likely to hold, and all of them together not."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from uncertain_sdf.budget import Budget
from uncertain_sdf.propagation import search
from uncertain_sdf.propagation.measure import Measure
from uncertain_sdf.propagation.propagate import Settings, propagate_family
from uncertain_sdf.propagation.quantity import Quantity
from uncertain_sdf.propagation.search import Extremes
from uncertain_sdf.uncertainty.value import Floats


class Condition(NamedTuple):
    """A measure has to stay below `limit`, or if `is_floor` to reach it."""

    measure: Measure
    value: Quantity
    limit: float
    is_floor: bool = False


def worst_ratio(conditions: Iterable[Condition], settings: Settings) -> Quantity | None:
    """What is below 1 when all conditions hold. None if one of them decides alone."""
    left = [
        condition
        for condition in conditions
        if condition.value.bounds[0] < condition.limit <= condition.value.bounds[1]
    ]
    left = [condition for condition in left if condition.value.boxes is not None]
    if len({id(condition.measure) for condition in left}) < 2 or all(
        condition.value.mean is None for condition in left
    ):
        return None  # fuzzy values share one level, so their least belief is the joint one
    return propagate_family(_WorstRatio(left), settings)[0]


class _WorstRatio:
    """A `Family` of one: the highest of each measure over its ceiling, or its floor over it."""

    margin = 0.0

    def __init__(self, conditions: Sequence[Condition]) -> None:
        self.conditions = conditions
        self.unknowns = list(
            dict.fromkeys(u for condition in conditions for u in condition.measure.unknowns)
        )
        column = {unknown: n for n, unknown in enumerate(self.unknowns)}
        self._columns = [
            [column[u] for u in condition.measure.unknowns] for condition in conditions
        ]
        self.cost = sum(condition.measure.cost for condition in conditions)

    def evaluate(self, points: Floats) -> Floats:
        ratios = [
            _ratios(condition, np.tile(condition.measure.evaluate(points[:, columns]), (2, 1)))[1]
            for condition, columns in zip(self.conditions, self._columns, strict=True)
        ]
        return np.asarray(np.max(ratios, axis=0)[:, None])

    def bound(self, low: Floats, high: Floats, budget: Budget, *, sampled: bool) -> Extremes:
        share, ratios = budget.with_share(1 / len(self.conditions)), []
        for condition, columns in zip(self.conditions, self._columns, strict=True):
            found = search.bound(
                condition.measure, low[:, columns], high[:, columns], share, sampled=sampled
            )
            ratios.append(_ratios(condition, found.bounds))
        bounds = np.max(ratios, axis=0)[..., None]
        return Extremes(bounds, np.full_like(bounds, np.nan), None)


def _ratios(condition: Condition, ends: Floats) -> Floats:
    """A value on the limit, to within its margin, reaches a floor and is not below a ceiling."""
    limit, on_limit = condition.limit, condition.value.on_limit(condition.limit)
    with np.errstate(divide="ignore"):
        if condition.is_floor:
            least, most = limit / ends[1], np.nextafter(on_limit, 0) / np.maximum(ends[0], 0)
        else:
            least, most = ends[0] / on_limit, ends[1] / limit
    return np.array([np.minimum(least, most), most])
