"""A function of other measures, such as the ratio of two time averages."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from uncertain_sdf.budget import Budget
from uncertain_sdf.propagation import search
from uncertain_sdf.propagation.averaging import Integral
from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.expression import Expression, Unknown, maximum
from uncertain_sdf.propagation.measure import Enclosure, Measure
from uncertain_sdf.propagation.search import Extremes
from uncertain_sdf.uncertainty.value import Floats, Interval, Range

_ANY = Interval(0, 1)


class Composite:
    """`function` of one expression for each part. Unknowns that the parts share stay shared.

    No part is negative. The function must not amplify relative errors, as a difference does, for
    the margin to hold.
    """

    margin = 1e-12

    def __init__(
        self, function: Callable[..., Expression], parts: Sequence[Measure], domain: Range
    ) -> None:
        stand_ins = [Unknown("", _ANY) for _ in parts]
        self._outer = Circuit.of(function(*stand_ins))
        self._function, self._given = function, parts
        self._parts = [parts[stand_ins.index(used)] for used in self._outer.unknowns]
        self.unknowns = list(dict.fromkeys(u for part in self._parts for u in part.unknowns))
        column = {unknown: index for index, unknown in enumerate(self.unknowns)}
        self._columns = [np.array([column[u] for u in p.unknowns], np.intp) for p in self._parts]
        self.domain = domain
        self.cost = self._outer.cost + sum(part.cost for part in self._parts)
        self.margin += 2 * sum(part.margin for part in self._parts)

    def evaluate(self, points: Floats) -> Floats:
        inner = np.empty((len(points), len(self._parts)))
        for index, (part, columns) in enumerate(zip(self._parts, self._columns, strict=True)):
            inner[:, index] = part.evaluate(points[:, columns])
        return self._outer.evaluate(inner)

    def enclose(self, low: Floats, high: Floats, *, slopes: bool = False) -> Enclosure:
        inner = [
            part.enclose(low[:, columns], high[:, columns], slopes=slopes)
            for part, columns in zip(self._parts, self._columns, strict=True)
        ]
        ends = np.empty((2, len(low), len(inner)))
        for index, (part, found) in enumerate(zip(self._parts, inner, strict=True)):
            ends[0, :, index] = np.maximum(found.low, part.domain[0])
            ends[1, :, index] = np.minimum(found.high, part.domain[1])
        outer = self._outer.enclose(*ends, slopes=slopes)
        if not slopes:
            return outer
        down, up = np.zeros((2, *low.shape))
        for index, (found, columns) in enumerate(zip(inner, self._columns, strict=True)):
            onward = np.array([outer.slope_low[:, index], outer.slope_high[:, index]])
            products = onward[:, None, :, None] * np.array([found.slope_low, found.slope_high])
            products[np.isnan(products)] = 0  # zero times infinity
            down[:, columns] += products.min(axis=(0, 1))
            up[:, columns] += products.max(axis=(0, 1))
        return Enclosure(outer.low, outer.high, down, up)

    def bound(self, low: Floats, high: Floats, budget: Budget, *, sampled: bool) -> Extremes:
        """As `search.bound`. Each integral is its sum, and one more unknown for its error."""
        if not any(isinstance(part, Integral) for part in self._parts):
            return search.by_search(self, low, high, budget, sampled=sampled)
        sums, errors = zip(
            *(self._sum_of(measure, low, high) for measure in self._given), strict=True
        )
        slacks = [Unknown("", _ANY) for _ in errors]

        def function(*parts: Expression) -> Expression:
            terms = zip(parts[: len(sums)], parts[len(sums) :], errors, strict=True)
            return self._function(*(maximum(a + b, 0) if error else a for a, b, error in terms))

        plain = Composite(function, [*sums, *map(Circuit.of, slacks)], self.domain)
        column = {unknown: n for n, unknown in enumerate([*self.unknowns, *slacks])}
        columns, reach = (
            [column[unknown] for unknown in plain.unknowns],
            np.tile(errors, (len(low), 1)),
        )
        ends = np.hstack([low, -reach])[:, columns], np.hstack([high, reach])[:, columns]
        if not any(errors) or not np.array_equal(low, high):
            found = search.by_search(plain, *ends, budget, sampled=sampled)
            assert found.inputs is not None
            inputs = found.inputs[..., [plain.unknowns.index(unknown) for unknown in self.unknowns]]
            bounds, attained = found.bounds, found.attained
        else:
            bounds, inputs = np.array(plain.enclose(*ends)[:2]), np.array([low, low])
            bounds *= 1 + np.sign(bounds) * [[-plain.margin], [plain.margin]]
        if any(errors):
            attained = np.array([self.evaluate(item) for item in inputs])
        return Extremes(np.clip(bounds, *self.domain), np.clip(attained, *self.domain), inputs)

    def _sum_of(self, part: Measure, low: Floats, high: Floats) -> tuple[Measure, float]:
        if not isinstance(part, Integral) or part not in self._parts:
            return part, 0.0
        columns = self._columns[self._parts.index(part)]
        return part.sum_for(low[:, columns], high[:, columns])
