"""The average of an expression over a mission, as a measure whose bounds include its error."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from operator import le

import numpy as np
from numpy.typing import NDArray

from uncertain_sdf.budget import Budget
from uncertain_sdf.propagation import search
from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.expression import Expression, Unknown
from uncertain_sdf.propagation.kernels.panels import MOST_NODES
from uncertain_sdf.propagation.measure import Enclosure, Measure, nominal_point
from uncertain_sdf.propagation.program import Program
from uncertain_sdf.propagation.quadrature import TOLERANCE, Quadrature, Rule
from uncertain_sdf.propagation.search import Extremes
from uncertain_sdf.propagation.stretches import RoughIntegral
from uncertain_sdf.propagation.timeline import Timeline, timeline_of
from uncertain_sdf.uncertainty.value import Floats, Range

LEAST_MARGIN = 5e-11
MOST_MARGIN = 10 * TOLERANCE
"""An error that is no more than this, relatively, counts as rounding does."""
MOST_RULES = 24
"""For single boxes that the common rule does not suit."""


def time_average(expression: Expression, duration: float, domain: Range) -> Measure:
    """The average of `expression` from 0 to `duration`."""
    program = Program(expression)
    return average_of(program, duration, domain) if expression.timed else Circuit(program, domain)


def average_of(program: Program, duration: float, domain: Range) -> Integral:
    """The same for an expression that is compiled already."""
    return Integral(program, timeline_of(program, duration), domain)


class Integral:
    """A `Measure` that bounds itself: by a rule's sum, widened by the rule's proved error."""

    def __init__(self, program: Program, timeline: Timeline, domain: Range) -> None:
        self.program, self.timeline, self.domain = program, timeline, domain

    @cached_property
    def _rough(self) -> RoughIntegral:
        return RoughIntegral(self.program, self.timeline)

    @cached_property
    def quadrature(self) -> Quadrature:
        """Its rules."""
        rough = self._rough
        return Quadrature(self.program, self.timeline, rough.sizes, few_sums=rough.is_monotone)

    @cached_property
    def _usual_sum(self) -> Circuit:
        return self._sum(self.quadrature.usual)

    @cached_property
    def margin(self) -> float:
        usual = self.quadrature.usual
        return (
            LEAST_MARGIN + usual.rounding + min(_relative(usual), MOST_MARGIN) + self.program.margin
        )

    @cached_property
    def cost(self) -> float:
        return self._usual_sum.cost

    @property
    def unknowns(self) -> Sequence[Unknown]:
        return self.program.unknowns

    def sum_for(self, low: Floats, high: Floats) -> tuple[Circuit, float]:
        """A sum for these boxes, and how far the integral is from it beyond the sum's margin."""
        return self._with_error(self.quadrature.rule_for(low, high))

    @cached_property
    def sketch(self) -> Measure:
        """A cheap stand-in with no proof, for a search whose outcome is confirmed afterwards."""
        return self._unproved(self.quadrature.graded()) if self.timeline.is_long else self

    def sketch_for_draws(self) -> Measure:
        """A cheaper one still, which is made to agree with that at the nominal inputs."""
        plain = self._unproved(
            self.quadrature.plain(min(2 + 32 // len(self.timeline.edges), MOST_NODES))
        )
        rough, fine = (
            item.evaluate(nominal_point(self.unknowns))[0] for item in (plain, self.sketch)
        )
        is_alike = 0.9 * fine < rough < 1.1 * fine
        return replace(plain, weights=plain.weights * fine / rough) if is_alike else self.sketch

    def _unproved(self, rule: Rule) -> Circuit:
        return Circuit(self.program, self.domain, rule.instants, rule.weights)

    def evaluate(self, points: Floats) -> Floats:
        if len(points) == 1 and self._suits_usual_rule(points[0].tolist()):
            return self._usual_sum.evaluate(points)
        return self._at_points(points)[0]

    def _suits_usual_rule(self, point: list[float]) -> bool:
        low, high = (end[0].tolist() for end in self.quadrature.likely)
        is_likely = all(map(le, low, point)) and all(map(le, point, high))
        return is_likely and _relative(self.quadrature.usual) <= MOST_MARGIN

    def enclose(self, low: Floats, high: Floats, *, slopes: bool = False) -> Enclosure:
        circuit, error = self.sum_for(low, high)
        found, unknown = circuit.enclose(low, high), np.full(low.shape, np.inf)
        ends = _widened(np.array(found[:2]), error, circuit.margin)
        return Enclosure(ends[0], ends[1], -unknown, unknown)

    def bound(self, low: Floats, high: Floats, budget: Budget, *, sampled: bool) -> Extremes:
        """As `search.bound`. Boxes whose value is small beside the error get a finer rule."""
        if sampled and (low is high or np.array_equal(low, high)):
            values, errors = self._at_points(low)
            values = np.clip(np.tile(values, (2, 1)), *self.domain)
            bounds = np.clip(_widened(values, errors, self.margin), *self.domain)
            return Extremes(bounds, values, np.broadcast_to(low, (2, *low.shape)))
        rule = self.quadrature.rule_for(low, high)
        if _relative(rule) > MOST_MARGIN and self.quadrature.is_narrow(low, high):
            rule = self.quadrature.fitted(*_hull(low, high))
        if rule.error == np.inf:
            return self._without_proof(low, high, budget)
        circuit, error = self._with_error(rule)
        found = self._at_corners(circuit, low, high, sampled)
        found = found or search.bound(circuit, low, high, budget, sampled=sampled)
        if not error:
            return found
        found, errors = found._replace(inputs=np.array(found.inputs)), np.full(len(low), error)
        sizes = np.where(found.attained[0] > 0, found.attained[0], found.attained[1])
        for boxes in _in_groups(np.flatnonzero((sizes > 0) & (error > MOST_MARGIN * sizes)), sizes):
            if budget.is_late:
                break
            finer = self.quadrature.fitted(*_hull(low[boxes], high[boxes]), sizes[boxes].min())
            if finer.error < error / 2:
                share, errors[boxes] = budget.with_share(len(boxes) / len(low)), finer.error
                circuit = self._sum(finer._replace(least=0))
                better = search.bound(circuit, low[boxes], high[boxes], share, sampled=sampled)
                for known, new in zip(found, better, strict=True):
                    known[:, boxes] = new  # type: ignore[index]
        bounds = np.clip(_widened(found.bounds, errors, 0), *self.domain)
        return Extremes(bounds, self._surely_attained(found, errors), found.inputs)

    def _at_corners(
        self, circuit: Circuit, low: Floats, high: Floats, sampled: bool
    ) -> Extremes | None:
        """If the stretches prove which way each input moves the integral, two sums bound it."""
        if (rising := self._rough.rising(*_hull(low, high), circuit.cost / 3)) is None:
            return None
        corners = np.array([np.where(rising, low, high), np.where(rising, high, low)])
        return search.at_corners(circuit, corners, sampled=sampled)

    def _without_proof(self, low: Floats, high: Floats, budget: Budget) -> Extremes:
        """For an endless integrand: its range between the jumps, and its likely values."""
        least, most = np.clip(self.quadrature.likely, low[None], high[None])
        found = search.bound(self._usual_sum, least, most, budget.with_share(0.1))
        bounds = np.tile(self.quadrature.range_on(*_hull(low, high)), (len(low), 1)).T
        attained = self._surely_attained(found, np.full(len(low), np.inf))
        return Extremes(np.clip(bounds, *self.domain), attained, found.inputs)

    def _surely_attained(self, found: Extremes, errors: Floats) -> Floats:
        """Where the error matters, a value is worked out again at its point, or moved inward."""
        assert found.inputs is not None
        attained, errors = found.attained.copy(), np.array([errors, errors])
        for end, box in np.argwhere(errors > MOST_MARGIN * attained)[:MOST_RULES]:
            point = found.inputs[end, box][None]
            rule = self.quadrature.fitted(point, point)
            attained[end, box], errors[end, box] = self._sum(rule).evaluate(point)[0], rule.error
        inward = np.where(errors > MOST_MARGIN * attained, errors, 0) * [[1], [-1]]
        return np.asarray(np.clip(attained + inward, *self.domain))

    def _at_points(self, points: Floats) -> tuple[Floats, Floats]:
        """The values, and their errors beyond the margin."""
        quadrature, usual = self.quadrature, self.quadrature.usual
        values, errors = self._usual_sum.evaluate(points), np.full(len(points), usual.error)
        low, high = quadrature.likely
        errors[((points < low) | (points > high)).any(axis=1)] = np.inf
        coarse = np.flatnonzero(~(errors <= (self.margin - LEAST_MARGIN / 2) * np.abs(values)))
        if len(coarse):
            sizes = np.nan_to_num(np.abs(values), posinf=0)
            for some in _in_groups(coarse[errors[coarse] > 1e-6 * sizes[coarse]], sizes):
                rule = quadrature.fitted(*_hull(points[some], points[some]))
                values[some], errors[some] = self._sum(rule).evaluate(points[some]), rule.error
        return values, np.where(
            errors <= (self.margin - LEAST_MARGIN / 2) * np.abs(values), 0, errors
        )

    def _with_error(self, rule: Rule) -> tuple[Circuit, float]:
        return self._sum(rule), 0.0 if _relative(rule) <= MOST_MARGIN else rule.error

    def _sum(self, rule: Rule) -> Circuit:
        relative = _relative(rule)
        margin = LEAST_MARGIN + rule.rounding + (relative if relative <= MOST_MARGIN else 0)
        margin += self.program.margin
        return Circuit(self.program, self.domain, rule.instants, rule.weights, margin)


def _hull(low: Floats, high: Floats) -> tuple[Floats, Floats]:
    if len(low) == 1:
        return low, high
    return low.min(axis=0, keepdims=True), high.max(axis=0, keepdims=True)


def _relative(rule: Rule) -> float:
    """The error over the least value on the rule's box."""
    return rule.error and (rule.error / rule.least if rule.least else np.inf)


def _widened(ends: Floats, error: float | Floats, margin: float) -> Floats:
    with np.errstate(invalid="ignore"):
        sides = np.array([[-1], [1]])
        found = ends * (1 + np.sign(ends) * sides * margin) + sides * error
    return np.asarray(np.where(np.isnan(found), sides * np.inf, found))


def _in_groups(rows: NDArray[np.intp], sizes: Floats) -> list[NDArray[np.intp]]:
    """Rows of like size together, in few enough groups that each can have a rule."""
    ordered = rows[np.argsort(sizes[rows])]
    count = len(rows) if len(rows) <= MOST_RULES else 3
    return [array for array in np.array_split(ordered, count or 1) if len(array)]
