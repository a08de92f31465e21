"""The criticality of each row, and the order among them that is certain."""

from __future__ import annotations

import operator
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial, reduce
from typing import Any

import numpy as np

from uncertain_sdf.budget import Budget
from uncertain_sdf.modelling.inputs import Adjustments, Inputs
from uncertain_sdf.modelling.solution import Propagator, Solution, UpperLimit
from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.expression import Expression, maximum
from uncertain_sdf.propagation.measure import NOT_NEGATIVE, reach
from uncertain_sdf.propagation.quantity import Decision, Quantity, never_met
from uncertain_sdf.uncertainty.units import YEAR
from uncertain_sdf.uncertainty.value import Range


@dataclass(frozen=True)
class Rated:
    """One row's criticality, and its place among the others.

    Attributes:
        rank: The best and the worst place that it may have. A row is certainly above another if
            even its lowest criticality is higher; rows that overlap have no order.
        ratings: The range of each factor.
        decision: Whether it stays below the limit, if there is one.
    """

    criticality: Quantity
    rank: tuple[int, int]
    ratings: Mapping[str, Range]
    decision: Decision | None

    def outranks(self, other: Rated) -> bool:
        """The partial order."""
        return self.criticality.bounds[0] > other.criticality.bounds[1]


@dataclass(frozen=True)
class Ratings:
    """The findings of an FMEA or a hazard table: the rows, the most critical first.

    Attributes:
        after: The same after the corrective actions, if any changes a rating.
        scales: For a hazard table, the classes of each factor.
    """

    before: Mapping[str, Rated]
    after: Mapping[str, Rated] | None
    scales: Mapping[str, tuple[str, ...]] | None

    def in_doubt(self) -> Ratings:
        """With no row met."""
        before, after = (
            {name: never_met(row) for name, row in rows.items()}
            for rows in (self.before, self.after or {})
        )
        return Ratings(before, after or None, self.scales)


class RatingFormulation:
    """For each row, the factors of its criticality `before` and `after` the actions."""

    def __init__(
        self, limit: int | None, adjustments: Adjustments, scales: dict[str, Any] | None = None
    ) -> None:
        self.limit, self.inputs, self.scales = limit, Inputs(adjustments, YEAR), scales
        self.before: dict[str, dict[str, Expression]] = {}
        self.after: dict[str, dict[str, Expression]] = {}

    def solve(self, budget: Budget, *, brief: bool) -> Solution:
        """The highest criticality. The limit applies after the actions."""
        stages = {"": self.before} | ({"_after": self.after} if self.after != self.before else {})
        solution = Solution({}, findings=partial(self._findings, list(stages.values())), effort=0.1)
        for stage, rows in stages.items():
            highest = Circuit.of(reduce(maximum, map(_product, rows.values())), NOT_NEGATIVE)
            solution.measures[f"highest_criticality{stage}"] = highest
        if self.limit is not None:
            solution.limits = [
                UpperLimit(
                    "criticality" + " after the actions" * bool(stage), highest, float(self.limit)
                )
            ]
        return solution

    def _findings(
        self, stages: list[dict[str, dict[str, Expression]]], propagator: Propagator
    ) -> Ratings:
        before, *after = (self._ranked(rows, propagator) for rows in stages)
        return Ratings(before, after[0] if after else None, self.scales)

    def _ranked(
        self, rows: Mapping[str, Mapping[str, Expression]], propagator: Propagator
    ) -> dict[str, Rated]:
        limits = [] if self.limit is None else [self.limit]
        values = {
            name: propagator.bound(Circuit.of(_product(row), NOT_NEGATIVE), limits)
            for name, row in rows.items()
        }
        lows, highs = np.sort([quantity.bounds for quantity in values.values()], axis=0).T
        ranked = {}
        for name, value in sorted(values.items(), key=lambda item: -item[1].nominal):
            above = len(rows) - int(np.searchsorted(lows, value.bounds[1], "right"))
            below = int(np.searchsorted(highs, value.bounds[0]))
            ratings = {
                factor: reach(Circuit.of(expression)) for factor, expression in rows[name].items()
            }
            decision = (
                value.chance_below(limits[0]).decision(propagator.confidence) if limits else None
            )
            ranked[name] = Rated(value, (1 + above, len(rows) - below), ratings, decision)
        return ranked


def _product(ratings: Mapping[str, Expression]) -> Expression:
    return reduce(operator.mul, ratings.values())
