"""All importance factors of all targets, as one family of measures."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from uncertain_sdf.analysis.importance import terms
from uncertain_sdf.analysis.importance.decisiveness import decisiveness
from uncertain_sdf.analysis.importance.spelled_out import SpelledOut
from uncertain_sdf.analysis.importance.subject import Pass, Subject
from uncertain_sdf.analysis.importance.terms import Comparison, Term, widest_if_nan
from uncertain_sdf.budget import Budget
from uncertain_sdf.propagation import search
from uncertain_sdf.propagation.ratios import Ratios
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
FEW_BOXES = 16
MANY_INSTANTS = 100


class Factors:
    """A `Family` whose bounds come from the `tight`, `affine` or `interval` method."""

    def __init__(self, subject: Subject, method: str) -> None:
        self.subject, self.method = subject, method
        self.unknowns, self.margin = subject.unknowns, subject.margin
        self.size = len(MEMBERS) * len(subject.targets)
        self.cost = subject.cost + 200 * self.size
        width = (len(subject.structure.events) + len(subject.targets) + 1) * len(subject.instants)
        self._rows = max(NUMBERS_AT_A_TIME // (16 * width), 1)
        self._single = [n for n, target in enumerate(subject.targets) if len(target.positions) == 1]
        self._positions = [subject.targets[index].positions[0] for index in self._single]
        self._least_search = 20 * len(self.unknowns) + 20 * subject.flat.size * len(
            subject.instants
        )
        self._ratios_on: dict[tuple[bytes, bytes], Ratios] = {}

    @cached_property
    def numerators(self) -> Term:
        """The circuit behind the search and the affine method."""
        return Term(self.subject, numerator=True)

    @cached_property
    def spelled_out(self) -> SpelledOut | None:
        """For a small model."""
        return SpelledOut(self.subject) if SpelledOut.suits(self.subject) else None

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
            form = self._ratio(low, high).affine(self._with_members(low), self._with_members(high))
            return self._widened(np.reshape([form.low, form.high], attained.shape)), attained
        subject = self.subject
        events, chance = subject.on_boxes(low, high)
        sharp = subject.sharpened(events, low, high, budget) if self.method == "tight" else None
        if sharp is not None:
            events, chance[..., self._single] = sharp, sharp[..., self._positions, 1]
        passes = [subject.conditionals(case) for case in subject.extreme_cases(events)]
        ends = Pass(*(self._widened(np.array(pair)) for pair in zip(*passes, strict=True)))
        bounds = self._by_intervals(ends, chance)
        if self.method == "interval":
            return self._widened(bounds), attained
        is_exact = sharp is not None and bool(subject.directions.all())
        is_finite = bool(np.isfinite([low, high]).all())
        is_left: NDArray[np.bool_] = np.ones(self.size, np.bool_)
        by_ratios = is_finite and self._affords_ratios(len(low), budget)
        by_ratios_alone = by_ratios and len(subject.instants) > MANY_INSTANTS
        if not by_ratios_alone:
            share = budget.with_share(1 if is_exact else 0.3)
            decided, reached = self._by_decisiveness(ends, events, chance, share, is_sharp=is_exact)
            bounds = _overlap(bounds, decided)
            if is_exact:
                attained = -_overlap(-attained, -reached)
                is_left = np.asarray(np.isnan(reached).any(axis=(0, 1)))
        bounds = np.clip(bounds, *self._limits)
        if by_ratios and is_left.any():
            self._by_ratios(low, high, bounds, attained, budget.with_share(1 / len(low)))
        if is_finite and not by_ratios_alone:
            self._by_search(low, high, (bounds, attained), is_left, budget.with_share(0.5))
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
        self, ends: Pass, events: Floats, chance: Floats, budget: Budget, *, is_sharp: bool
    ) -> tuple[Floats, Floats]:
        """For coherent targets, from products of probabilities and not from their differences.

        The second result is of corners, and means something if the events' enclosures are sharp.
        """
        subject, single = self.subject, self._single
        boxes, instants = events.shape[1:3]
        flat = events.reshape(2, boxes * instants, *events.shape[3:])
        decisive = decisiveness(subject, flat, budget, is_sharp=is_sharp)[:, :, self._positions]
        bounded, reached = decisive.reshape(2, boxes, instants, -1, 2, 2).transpose(
            0, 4, 5, 1, 2, 3
        )
        birnbaum = np.maximum(ends.if_failed - ends.if_working[::-1], 0)
        odds = np.broadcast_to(np.array([0, np.inf])[:, None, None, None], birnbaum.shape).copy()
        birnbaum[..., single], odds[..., single] = (
            _overlap(birnbaum[..., single], bounded[0]),
            bounded[1],
        )

        # A ratio of averages lies between the extremes of the ratios at the instants.
        at_instants = widest_if_nan(_from_odds(birnbaum, odds, chance))
        found = np.array([at_instants[0].min(axis=1), at_instants[1].max(axis=1)])
        found[..., 0] = subject.average(birnbaum)
        excess = subject.average(chance * birnbaum) / subject.average(ends.if_working)[::-1]
        found[..., 2] = _overlap(found[..., 2], excess)
        found[:, :, subject.is_loose | ~self._coherent] = np.nan
        attained = np.full_like(found, np.nan)
        attained[:, :, single] = _from_odds(reached[0], reached[1], chance[..., single])[:, :, 0]
        return found.reshape(2, boxes, -1), attained.reshape(2, boxes, -1)

    def _affords_ratios(self, boxes: int, budget: Budget) -> bool:
        sums = self.spelled_out if boxes <= FEW_BOXES else None
        work = boxes * Ratios.least_work(sums.cost, len(self.unknowns)) if sums else np.inf
        return work < 2 * budget.work

    def _by_ratios(
        self, low: Floats, high: Floats, bounds: Floats, attained: Floats, budget: Budget
    ) -> None:
        """For a small model: narrow all members at once, from the slopes of their terms."""
        sums = self.spelled_out
        assert sums is not None
        for box in range(len(low)):
            known = bounds[:, box], attained[:, box]
            found = self.ratios(low[box], high[box]).narrow(sums.above, sums.below, *known, budget)
            bounds[:, box], attained[:, box] = found

    def ratios(self, low: Floats, high: Floats) -> Ratios:
        """Of the `spelled_out` terms, with all that was found on this box so far."""
        assert self.spelled_out is not None
        if (box := (low.tobytes(), high.tobytes())) not in self._ratios_on:
            self._ratios_on[box] = Ratios(self.spelled_out, low, high)
        return self._ratios_on[box]

    def _by_search(
        self,
        low: Floats,
        high: Floats,
        known: tuple[Floats, Floats],
        wanted: NDArray[np.bool_],
        budget: Budget,
    ) -> None:
        """Branch and bound on both ends of the `wanted` members, the widest gaps first."""
        bounds, attained = known
        is_open = wanted & ~np.isclose(bounds, attained, rtol=search.GAP, atol=0)
        is_too_wide = is_open.sum() * (low.shape[1] + 10) > search.MOST_OPEN_NUMBERS / 4
        if not is_open.any() or is_too_wide or is_open.sum() * self._least_search > budget.work:
            return
        measure, picked = self._ratio(low, high), is_open.ravel()
        low, high = (np.tile(self._with_members(end), (2, 1))[picked] for end in (low, high))
        sign = np.repeat([1.0, -1.0], bounds[0].size)[picked]
        start = sign * bounds[is_open], sign * attained[is_open]
        floor, best, _ = search.narrow_minimum(measure, low, high, sign < 0, start, budget)
        bounds[is_open], attained[is_open] = sign * floor, sign * best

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

    def _ratio(self, low: Floats, high: Floats) -> Comparison:
        return Comparison(self.numerators, self._denominators, (low, high), divides=True)

    @cached_property
    def _denominators(self) -> Term:
        return Term(self.subject, numerator=False)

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


def _from_odds(birnbaum: Floats, odds: Floats, chance: Floats) -> Floats:
    """The ends of the members, from those of B, of K and of the target's chance."""
    raw = 1 / (chance[::-1] + (1 - chance[::-1]) / (1 + odds))
    jointly = 1 / (1 + (1 - chance) / (chance * (1 + odds)))
    return np.stack([birnbaum, raw, chance * odds, jointly], axis=-1)


def _moved(ends: Floats, shares: Floats) -> Floats:
    """Outward, by what an error of these shares of the denominator can do to a ratio."""
    reach = np.where(shares > 0, (1 + np.abs(ends)) * shares / np.maximum(1 - shares, 0), 0)
    return widest_if_nan(ends + reach * np.array([-1, 1])[:, None, None])


def _overlap(a: Floats, b: Floats) -> Floats:
    return np.array([np.fmax(a[0], b[0]), np.fmin(a[1], b[1])])
