"""Measures that are cheaper to bound together than one by one."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Protocol

from uncertain_sdf.budget import Budget
from uncertain_sdf.propagation import search
from uncertain_sdf.propagation.expression import Unknown
from uncertain_sdf.propagation.measure import Function, Measure
from uncertain_sdf.propagation.search import Extremes
from uncertain_sdf.uncertainty.value import Floats, Value


class Family(Function, Protocol):
    """Functions of the same unknowns. Results have a last axis with an entry for each member."""

    def bound(self, low: Floats, high: Floats, budget: Budget, *, sampled: bool) -> Extremes:
        """As `search.bound` does for one measure."""


class Single:
    """One measure as a family, if need be with other `values` for some unknowns."""

    def __init__(self, measure: Measure, values: Mapping[Unknown, Value] | None = None) -> None:
        self.measure, self.cost, self.margin = measure, measure.cost, measure.margin
        self.unknowns = measure.unknowns
        if values:
            self.unknowns = [
                Unknown(u.name, values[u]) if u in values else u for u in self.unknowns
            ]

    def evaluate(self, points: Floats) -> Floats:
        return self.measure.evaluate(points).clip(*self.measure.domain)[:, None]

    def bound(self, low: Floats, high: Floats, budget: Budget, *, sampled: bool) -> Extremes:
        found = search.bound(self.measure, low, high, budget, sampled=sampled)
        return Extremes(found.bounds[..., None], found.attained[..., None], found.inputs)
