"""All importance factors of all targets, as one family of measures."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from uncertain_sdf.analysis.importance import terms
from uncertain_sdf.analysis.importance.decisiveness import decisiveness
from uncertain_sdf.analysis.importance.subject import Pass, Subject
from uncertain_sdf.analysis.importance.terms import Comparison, Term, widest_if_nan
from uncertain_sdf.budget import Budget
from uncertain_sdf.propagation import search
from uncertain_sdf.propagation.search import Extremes
from uncertain_sdf.uncertainty.value import Floats

MEMBERS = {
    "birnbaum": (terms.BIRNBAUM, terms.UNITY),
    "raw": (terms.IF_FAILED, terms.TOP),
    "excess": (terms.EXCESS, terms.IF_WORKING),
    "fussell_vesely": (terms.JOINTLY, terms.TOP),
}
"""For each target in turn. From the excess, RRW - 1, both RRW and criticality keep their digits."""

_NO_EFFECT = np.array([0, 1, 0, 0])
_POSSIBLE = np.array([[-1, 0, -1, 0], [1, np.inf, np.inf, 1]])
NUMBERS_AT_A_TIME = 2**21


class Factors:
    """A `Family` whose bounds come from the `tight`, `affine` or `interval` method."""

    def __init__(self, subject: Subject, method: str) -> None:
        self.subject, self.method = subject, method
        self.unknowns, self.margin = subject.unknowns, subject.margin
        self.size = len(MEMBERS) * len(subject.targets)
        self.cost = subject.cost + 200 * self.size
        width = (len(subject.structure.events) + len(subject.targets) + 1) * len(subject.instants)
        self._rows = max(NUMBERS_AT_A_TIME // (16 * width), 1)

    @cached_property
    def numerators(self) -> Term:
        """The circuit behind the search and the affine method."""
        return Term(self.subject, numerator=True)

    def evaluate(self, points: Floats) -> Floats:
        """Where the top cannot occur a ratio is undefined, and shows as no effect."""
        subject = self.subject.refined_at(points) if len(points) == 1 else self.subject
        factors = self if subject is self.subject else Factors(subject, self.method)
        return self._defined(factors._at_points(points)[0])

    def bound(self, low: Floats, high: Floats, budget: Budget, *, sampled: bool) -> Extremes:
        subject = self.subject.suited_to(low, high)
        factors = self if subject is self.subject else Factors(subject, self.method)
        bounds, attained = factors._by_sums(low, high, budget)[:2]
        if not subject.error:
            return Extremes(bounds, attained, None)
        with np.errstate(all="ignore"):
            shares = factors._shares_of_error(low, high)
            inward = np.where(shares * (1 + np.abs(attained)) > 1e-6 * np.abs(attained), shares, 0)
            attained = _moved(attained[::-1], inward[::-1])[::-1]
            return Extremes(np.clip(_moved(bounds, shares), *self._limits), attained, None)

    def _shares_of_error(self, low: Floats, high: Floats) -> Floats:
        """For each box and member: the rule's error over the least that its denominator can be.

        One that is 0 whatever the probabilities are has no error, and neither has its ratio.
        """
        subject, parts = self.subject, []
        for start in range(0, len(low), self._rows):
            events = subject.on_boxes(
                *(array[start : start + self._rows] for array in (low, high))
            )[0]
            least = subject.conditionals(subject.extreme_cases(events)[0])
            top, working = np.broadcast_arrays(*map(subject.average, least[:2]))
            parts.append(np.stack([np.ones_like(top), top, working, top], axis=-1))
        shares = subject.error / np.concatenate(parts)
        halves = subject.conditionals(np.full((1, 1, len(subject.probabilities), 2), 0.5))
        shares[:, halves.if_working[0, 0] == 0, 2] = 0
        return np.asarray(shares.reshape(len(low), -1))

    def _by_sums(self, low: Floats, high: Floats, budget: Budget) -> Extremes:
        """As if the rule over time had no error."""
        if np.array_equal(low, high):
            values, slack = self._at_points(low, with_slack=True)
            values, slack = self._defined(values), np.where(np.isfinite(slack), slack, 0)
            bounds = np.clip([values - slack, values + slack], *self._limits)
            return Extremes(bounds, np.array([values, values]), None)
        parts = []
        for start in range(0, len(low), self._rows):
            some = slice(start, start + self._rows)
            share = replace(budget, work=budget.work * len(low[some]) / len(low))
            with np.errstate(all="ignore"):
                parts.append(self._on_boxes(low[some], high[some], share))
        bounds, attained = (np.hstack(entry) for entry in zip(*parts, strict=True))
        return Extremes(bounds + 0.0, attained, None)

    def _defined(self, values: Floats) -> Floats:
        shaped = values.reshape(len(values), -1, len(MEMBERS))
        return np.where(np.isnan(shaped), _NO_EFFECT, shaped).reshape(values.shape)

    def _at_points(self, points: Floats, *, with_slack: bool = False) -> Floats:
        """The values and, if asked for, how far rounding may have moved them."""
        subject, parts = self.subject, []
        for start in range(0, len(points), self._rows):
            events, chance = subject.at_points(points[start : start + self._rows])
            found = subject.conditionals(events)
            loose = (found.top - found.if_working, found.top - (1 - chance) * found.if_working)
            figures = [self._ratios(found, found.birnbaum, chance, loose)]
            if with_slack:
                sizes = self._ratios(
                    found, found.doubt, chance, (found.top + found.if_working, found.top)
                )
                figures.append(self.margin * (np.abs(figures[0]) + 0.01 * sizes))
            parts.append(figures)
        return np.hstack(parts)

    def _ratios(
        self, found: Pass, birnbaum: Floats, chance: Floats, loose: tuple[Floats, Floats]
    ) -> Floats:
        """The members, from their parts at each instant. `loose` is for loose groups."""
        subject = self.subject
        excess = np.where(subject.is_loose, loose[0], chance * birnbaum)
        jointly = np.where(subject.is_loose, loose[1], chance * found.if_failed)
        tops = subject.average(np.array([birnbaum, found.if_failed, excess, jointly]))
        top = subject.average(found.top)
        with np.errstate(all="ignore"):
            tops[1::2] /= top
            tops[2] /= subject.average(found.if_working)
        return tops.transpose(1, 2, 0).reshape(len(top), -1)

    def _on_boxes(self, low: Floats, high: Floats, budget: Budget) -> tuple[Floats, Floats]:
        tried = np.array([self._at_points(at)[0] for at in (low, high, low / 2 + high / 2)])
        attained = np.array(
            [np.fmin.reduce(tried, initial=np.inf), np.fmax.reduce(tried, initial=-np.inf)]
        )
        if self.method == "affine":
            form = self._ratio.affine(self._with_members(low), self._with_members(high))
            return self._widened(np.reshape([form.low, form.high], attained.shape)), attained
        events, chance = self.subject.on_boxes(low, high)
        passes = [self.subject.conditionals(case) for case in self.subject.extreme_cases(events)]
        ends = Pass(*(self._widened(np.array(pair)) for pair in zip(*passes, strict=True)))
        bounds = self._by_intervals(ends, chance)
        if self.method == "interval":
            return self._widened(bounds), attained
        bounds = _overlap(
            bounds, self._by_decisiveness(ends, events, chance, budget.with_share(0.3))
        )
        bounds = np.clip(bounds, *self._limits)
        if np.isfinite([low, high]).all():
            bounds, attained = self._by_search(low, high, bounds, attained, budget.with_share(0.7))
        return np.clip(self._widened(bounds), *self._limits), attained

    def _by_intervals(self, ends: Pass, chance: Floats) -> Floats:
        """Each conditional probability is bounded by itself, and the definitions are applied."""
        subject = self.subject
        jointly = ends.top - ((1 - chance[::-1]) * ends.if_working)[::-1]
        jointly = np.where(subject.is_loose, np.maximum(jointly, 0), chance * ends.if_failed)
        top, working, failed, jointly = map(subject.average, (*ends[:3], jointly))
        found = [
            failed - working[::-1],
            failed / top[::-1],
            top / working[::-1] - 1,
            jointly / top[::-1],
        ]
        return widest_if_nan(np.stack(found, axis=-1).reshape(2, chance.shape[1], -1))

    def _by_decisiveness(
        self, ends: Pass, events: Floats, chance: Floats, budget: Budget
    ) -> Floats:
        """For coherent targets, from products of probabilities and not from their differences."""
        subject = self.subject
        boxes, instants = events.shape[1:3]
        flat = events.reshape(2, boxes * instants, *events.shape[3:])
        decisive = decisiveness(subject, flat, budget).reshape(boxes, instants, -1, 2, 2)
        birnbaum = np.maximum(ends.if_failed - ends.if_working[::-1], 0)
        odds = np.broadcast_to(np.array([0, np.inf])[:, None, None, None], birnbaum.shape).copy()
        single = [n for n, target in enumerate(subject.targets) if len(target.positions) == 1]
        positions = [subject.targets[index].positions[0] for index in single]
        own_birnbaum, odds[..., single] = decisive[:, :, positions].transpose(3, 4, 0, 1, 2)
        birnbaum[..., single] = _overlap(birnbaum[..., single], own_birnbaum)

        # A ratio of averages lies between the extremes of the ratios at the instants.
        raw = 1 / (chance[::-1] + (1 - chance[::-1]) / (1 + odds))
        jointly = 1 / (1 + (1 - chance) / (chance * (1 + odds)))
        at_instants = widest_if_nan(np.stack([birnbaum, raw, chance * odds, jointly], axis=-1))
        found = np.array([at_instants[0].min(axis=1), at_instants[1].max(axis=1)])
        found[..., 0] = subject.average(birnbaum)
        excess = subject.average(chance * birnbaum) / subject.average(ends.if_working)[::-1]
        found[..., 2] = _overlap(found[..., 2], excess)
        found[:, :, subject.is_loose | ~self._coherent] = np.nan
        return found.reshape(2, boxes, -1)

    def _by_search(
        self, low: Floats, high: Floats, bounds: Floats, attained: Floats, budget: Budget
    ) -> tuple[Floats, Floats]:
        """Branch and bound on every end of every member, the widest gaps first."""
        if bounds.size * (low.shape[1] + 10) > min(budget.work / 20, search.MOST_OPEN_NUMBERS / 4):
            return bounds, attained
        low, high = (np.tile(self._with_members(end), (2, 1)) for end in (low, high))
        sign = np.repeat([1.0, -1.0], bounds[0].size)
        known = sign * bounds.ravel(), sign * attained.ravel()
        floor, best = search.narrow_minimum(self._ratio, low, high, sign < 0, known, budget)
        return (sign * floor).reshape(bounds.shape), (sign * best).reshape(bounds.shape)

    def _with_members(self, rows: Floats) -> Floats:
        """Each row once for each member, in the form that a `Comparison` takes."""
        targets = range(len(self.subject.targets))
        members = [
            (target, above, target, below)
            for target in targets
            for above, below in MEMBERS.values()
        ]
        return np.hstack([np.repeat(rows, self.size, axis=0), np.tile(members, (len(rows), 1))])

    def _widened(self, ends: Floats) -> Floats:
        outward = np.array([-self.margin, self.margin]).reshape(2, *[1] * (ends.ndim - 1))
        return widest_if_nan(ends * (1 + np.sign(ends) * outward))

    @cached_property
    def _ratio(self) -> Comparison:
        return Comparison(self.numerators, Term(self.subject, numerator=False), divides=True)

    @cached_property
    def _coherent(self) -> NDArray[np.bool_]:
        rising = (self.subject.directions > 0).tolist()
        return np.array(
            [
                all(rising[position] for position in target.positions)
                for target in self.subject.targets
            ]
        )

    @cached_property
    def _limits(self) -> Floats:
        """What each member can be at all. One that can only do harm is never below no effect."""
        limits = np.tile(_POSSIBLE[:, None], (1, len(self.subject.targets), 1))
        limits[0, self._coherent] = _NO_EFFECT
        limits[1, [not target.positions for target in self.subject.targets], :3] = _NO_EFFECT[:3]
        return limits.reshape(2, -1)


def _moved(ends: Floats, shares: Floats) -> Floats:
    """Outward, by what an error of these shares of the denominator can do to a ratio."""
    reach = np.where(shares > 0, (1 + np.abs(ends)) * shares / np.maximum(1 - shares, 0), 0)
    return widest_if_nan(ends + reach * np.array([-1, 1])[:, None, None])


def _overlap(a: Floats, b: Floats) -> Floats:
    return np.array([np.fmax(a[0], b[0]), np.fmin(a[1], b[1])])
