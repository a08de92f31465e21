"""A query whose inputs can rule out evidence that has no other bearing on it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from uncertain_sdf.budget import Budget
from uncertain_sdf.propagation.measure import PROBABILITY, Enclosure, Measure, support_box
from uncertain_sdf.propagation.network.graph import Table
from uncertain_sdf.propagation.network.query import Joint, Query
from uncertain_sdf.propagation.search import Extremes
from uncertain_sdf.uncertainty.value import Floats


def where_possible(query: Query, tables: Sequence[Table], time: float, averaged: bool) -> Measure:
    """`query`, which has left out those of the `tables` that cancel where they are not 0."""
    kept = {table.variable for table in query.joint.entries.tables}
    if not query.unknowns or not (
        dropped := [table for table in tables if table.variable not in kept]
    ):
        return query
    rest = Joint(dropped, ())
    if not set(query.unknowns).intersection(rest.entries.unknowns):
        return query
    least = rest.entries.on(*support_box(rest.entries.unknowns), query.instants)[0]
    if rest(least).max() > 0:
        return query
    whole = Query(Joint(tables, query.joint.kept), list(query.states), time, averaged=averaged)
    return _Witnessed(query, whole)


class _Witnessed:
    """The bounds of the short query, and only what the whole one attains."""

    domain = PROBABILITY

    def __init__(self, short: Query, whole: Query) -> None:
        self._short, self._whole = short, whole
        self.unknowns, self.margin, self.cost = whole.unknowns, whole.margin, whole.cost
        self._columns = [self.unknowns.index(unknown) for unknown in short.unknowns]

    def evaluate(self, points: Floats) -> Floats:
        return self._whole.evaluate(points)

    def enclose(self, low: Floats, high: Floats, *, slopes: bool = False) -> Enclosure:
        found = self._short.enclose(low[:, self._columns], high[:, self._columns])
        unknown = np.full(low.shape, np.inf)
        return Enclosure(found.low, found.high, -unknown, unknown)

    def bound(self, low: Floats, high: Floats, budget: Budget, *, sampled: bool) -> Extremes:
        """As `search.bound`."""
        box, share = (low[:, self._columns], high[:, self._columns]), budget.with_share(0.5)
        bounds = self._short.bound(*box, share, sampled=sampled).bounds
        attained = self._whole.bound(low, high, share, sampled=sampled).attained
        return Extremes(bounds, np.clip(attained, *bounds), None)
