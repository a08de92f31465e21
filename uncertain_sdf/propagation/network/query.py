"""The probability of some states of one variable, given the evidence, as a measure."""

from __future__ import annotations

import copy
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from uncertain_sdf.budget import Budget
from uncertain_sdf.propagation import search
from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.composite import Composite
from uncertain_sdf.propagation.expression import Expression, share_of, total
from uncertain_sdf.propagation.measure import PROBABILITY, Enclosure, Measure, nominal_point
from uncertain_sdf.propagation.network.branching import least_odds
from uncertain_sdf.propagation.network.elimination import Elimination
from uncertain_sdf.propagation.network.entries import Entries
from uncertain_sdf.propagation.network.graph import Graph, Table, connected_to, tables_above
from uncertain_sdf.propagation.network.relaxation import Relaxation
from uncertain_sdf.propagation.program import Program
from uncertain_sdf.propagation.quadrature import Quadrature, Rule
from uncertain_sdf.propagation.search import Extremes
from uncertain_sdf.propagation.timeline import timeline_of
from uncertain_sdf.uncertainty.value import Floats

MARGIN = 1e-11
NUMBERS_AT_A_TIME = 2**22
MOST_REFINED_BOXES = 256
MOST_COST_OF_A_CIRCUIT = 20_000

LEAST_EVIDENCE = 1e-200
"""Less probable evidence could be lost to underflow."""


class Joint:
    """The joint probability of the evidence and each state of the variables `kept`."""

    def __init__(self, tables: Sequence[Table], kept: tuple[int, ...]) -> None:
        self.entries, self.kept = Entries(tables), kept
        self.elimination = Elimination(tables, kept)
        self.width = self.elimination.largest + len(self.entries.expressions)

    @classmethod
    def of(
        cls, graph: Graph, variable: int, evidence: Mapping[int, int], *, averaged: bool
    ) -> Joint:
        """For one variable, up to a factor that is the same for all its states."""
        tables = tables_above(graph, [variable], evidence)
        return cls(connected_to(variable, tables, averaged=averaged), (variable,))

    def __call__(self, entries: Floats) -> Floats:
        """By state, and then by the further axes of `entries`."""
        flat, step = entries.reshape(len(entries), -1), max(NUMBERS_AT_A_TIME // self.width, 1)
        parts = [
            self.elimination(self.entries.split(flat[:, start : start + step]))
            for start in range(0, flat.shape[1], step)
        ]
        return np.concatenate(parts, axis=-1).reshape(-1, *entries.shape[1:])

    def possible_point(self, instants: Floats) -> Floats | None:
        """Inputs that allow the evidence at one of the instants, if any are found.

        Where the middle leaves a row no rest, lower inputs do, unless an entry falls with them.
        """
        ranges = [unknown.value.practical_range for unknown in self.entries.unknowns]
        low, high = np.reshape(ranges, (-1, 2)).T
        scattered = np.random.default_rng(0).beta(0.3, 0.3, (64, len(low))).clip(1e-9, 1 - 1e-9)
        for share in [0.5, 0.1, 1e-3, 1e-9, 1 - 1e-9, *scattered] if ranges else [0.5]:
            point: Floats = (low + share * (high - low))[None]
            if self(self.entries.at(point, instants)).max() > LEAST_EVIDENCE:
                return point
        return None

    @cached_property
    def relaxation(self) -> Relaxation:
        """For bounds on the one variable that is kept."""
        return Relaxation(self.entries, *self.kept)

    @cached_property
    def expressions(self) -> Sequence[Expression] | None:
        """For each state, if they are small and say all that there is to say."""
        entries = self.entries
        has_sets = entries.has_vertices or any(row.is_set for row in entries.rows)
        if has_sets or self.elimination.cost > MOST_COST_OF_A_CIRCUIT:
            return None
        return list(self.elimination(entries.split(np.array(entries.expressions, object))).ravel())


class Query:
    """At `time`, or if `averaged` at a moment drawn evenly from 0 to it. It bounds itself."""

    domain = PROBABILITY

    def __init__(
        self, joint: Joint, states: Sequence[bool], time: float, *, averaged: bool = False
    ) -> None:
        self.joint, self.states = joint, np.array(states)
        self.unknowns = joint.entries.unknowns
        self.instants, self.weights, self.margin = np.array([time]), np.ones(1), MARGIN
        self._quadrature, self._error, self._rounding = None, 0.0, MARGIN
        if averaged and joint.entries.is_timed:
            program = joint.entries.program
            self._quadrature = Quadrature(program, timeline_of(program, time), self._sizes)
            self._adopt(self._quadrature.usual)
            self.margin += min(self._error / max(self._quadrature.usual.least, 1e-300), 1e-7)
        self.cost = 4.0 * (joint.elimination.cost + joint.width) * len(self.instants)

    def evaluate(self, points: Floats) -> Floats:
        """Where the evidence is impossible, the value is that of a nearby point that allows it."""
        return self._allowed(points)[1]

    def enclose(self, low: Floats, high: Floats, *, slopes: bool = False) -> Enclosure:
        unknown = np.full(low.shape, np.inf)
        query = self._for(low, high)
        least, most = query._widened(query._outer(low, high), query._drift(low, high))
        return Enclosure(least, most, -unknown, unknown)

    def bound(self, low: Floats, high: Floats, budget: Budget, *, sampled: bool) -> Extremes:
        """As `search.bound`. A box on which the evidence is impossible gets 0 to 1."""
        query = self._for(low, high)
        bounds, attained = query._by_sums(low, high, budget, sampled)
        drift = query._drift(low, high)
        attained += np.where(drift > 1e-7 * attained, drift, 0) * (attained > 0) * [[1], [-1]]
        return Extremes(query._widened(bounds, drift), attained, None)

    def _for(self, low: Floats, high: Floats) -> Query:
        """This query, with a rule over time that holds on these boxes."""
        rule = self._quadrature and self._quadrature.rule_for(low, high)
        if not rule or rule.instants is self.instants:
            return self
        query = copy.copy(self)
        query._adopt(rule)
        vars(query).pop("_circuit", None)
        return query

    def _adopt(self, rule: Rule) -> None:
        self.instants, self.weights, self._error = rule.instants, rule.weights, rule.error
        self._rounding = MARGIN + 2 * rule.rounding

    def _drift(self, low: Floats, high: Floats) -> Floats:
        """How far the rule's error, in both sides of the odds, may move the probability."""
        evidence = np.ones(len(low))
        if self._error and any(table.observed is not None for table in self.joint.entries.tables):
            for some in self._chunks(len(low), self.joint.width):
                least = self.joint.entries.on(low[some], high[some], self.instants)[0]
                evidence[some] = (self.joint(least) @ self.weights).sum(axis=0)
        return self._error / np.maximum(evidence - 2 * self._error, self._error or 1)

    def _sizes(self, rule: Rule, low: Floats, high: Floats) -> tuple[float, float]:
        point = np.clip(nominal_point(self.unknowns), low, high)
        ends = self.joint.entries.on(
            np.vstack([low, point]), np.vstack([high, point]), rule.instants
        )
        joint = self.joint(ends[0]) @ rule.weights
        sides = np.array([joint[array].sum(axis=0) for array in (self.states, ~self.states)])
        least, typical = np.where(sides[:, 1:] > 0, sides, 1).min(axis=0).tolist()
        return least, typical

    def _by_sums(
        self, low: Floats, high: Floats, budget: Budget, sampled: bool
    ) -> tuple[Floats, Floats]:
        """The bounds and what is attained, as if the rule had no error."""
        attained = np.tile(self._at(np.clip(self._start, low, high)), (2, 1))
        if sampled and np.array_equal(low, high) and not self.joint.entries.has_vertices:
            return attained.copy(), attained
        bounds = self._outer(low, high)
        if not sampled and len(low) <= MOST_REFINED_BOXES:
            loose = np.flatnonzero(bounds[1] - bounds[0] > MARGIN * bounds[0]).tolist()
            for done, box in enumerate(loose):
                share = replace(
                    budget.with_share_of_time(1 / (len(loose) - done)),
                    work=budget.work / len(loose),
                )
                with np.errstate(all="ignore"):
                    self._refine(low[box], high[box], bounds[:, box], attained[:, box], share)
        return bounds, attained

    @cached_property
    def _possible_point(self) -> Floats | None:
        return self.joint.possible_point(self.instants)

    @cached_property
    def _start(self) -> Floats:
        return self._allowed(nominal_point(self.unknowns))[0]

    def _allowed(self, points: Floats) -> tuple[Floats, Floats]:
        """The points, each moved until it allows the evidence, and the values there."""
        moved, values = points.copy(), self._at(points)
        for step in (1e-9, 0.25, 0.5, 0.75, 1):
            if not (undefined := np.isnan(values)).any() or self._possible_point is None:
                break
            moved[undefined] = (1 - step) * points[undefined] + step * self._possible_point
            values[undefined] = self._at(moved[undefined])
        return moved, values

    def _odds(self, states: NDArray[np.bool_], entries: Floats) -> Floats:
        joint = self.joint(entries) @ self.weights
        return np.asarray(joint[states].sum(axis=0) / joint[~states].sum(axis=0))

    def _chunks(self, count: int, width: int) -> list[slice]:
        step = max(NUMBERS_AT_A_TIME // (width * len(self.instants)), 1)
        return [slice(start, start + step) for start in range(0, count, step)]

    def _at(self, points: Floats) -> Floats:
        values = np.empty(len(points))
        for some in self._chunks(len(points), self.joint.width):
            entries = self.joint.entries.at(points[some], self.instants)
            with np.errstate(all="ignore"):
                values[some] = 1 / (1 + self._odds(~self.states, entries))
        return values

    @property
    def _can_relax(self) -> bool:
        return self.joint.relaxation.size * len(self.instants) <= NUMBERS_AT_A_TIME

    def _outer(self, low: Floats, high: Floats) -> Floats:
        """By the relaxation, or where that is too large or not needed, by plain intervals."""
        bounds, sides = np.empty((2, len(low))), (self.states, ~self.states)
        for some in self._chunks(len(low), self.joint.width + 4 * self.joint.relaxation.size):
            ends = self.joint.entries.on(low[some], high[some], self.instants)
            least, most = (self.joint(end) @ self.weights for end in ends)
            pairs = [np.array([least[side].sum(axis=0), most[~side].sum(axis=0)]) for side in sides]
            if not np.allclose(least, most, rtol=MARGIN / 10, atol=0) and self._can_relax:
                pairs = [self.joint.relaxation.odds(side, *ends, self.weights) for side in sides]
            with np.errstate(all="ignore"):
                bounds[:, some] = [pair[end] / pair.sum(axis=0) for end, pair in enumerate(pairs)]
        bounds[:, (bounds[0] == 1) & (bounds[1] == 0)] = np.nan
        return np.where(np.isnan(bounds), [[0], [1]], bounds)

    def _refine(
        self, low: Floats, high: Floats, bounds: Floats, attained: Floats, budget: Budget
    ) -> None:
        """Improve both pairs in place: on the rows' vertices, and then on the tied unknowns."""
        entries, sign = self.joint.entries, np.array([1.0, -1.0])
        moving = entries.tied if self._can_relax else range(len(low))
        moving = [column for column in moving if low[column] < high[column]]
        box = entries.on(low[None], high[None], self.instants)
        floor, best = sign * bounds, sign * attained
        for end, states in enumerate((self.states, ~self.states)):
            anchor = entries.at(self._corner(low, high, moving, sign[end]), self.instants)
            odds_at = partial(self._odds, states)
            found = 0.0, float(odds_at(anchor)[0])
            if self._can_relax:
                share = replace(
                    budget.with_share_of_time(0.5), work=budget.work / (4 if moving else 2)
                )
                found = least_odds(
                    self.joint.relaxation, states, box, self.weights, odds_at, anchor, share
                )
            item = sign[end] / (1 + np.array(found) ** -sign[end])
            floor[end] = np.fmax(floor[end], item[0])
            best[end] = np.fmin(best[end], item[1] if found[1] < np.inf else np.nan)
        is_loose = (best - floor > search.GAP * np.abs(best)).any()
        if moving and is_loose and np.isfinite(high).all() and self._circuit is not None:
            columns = [self.unknowns.index(unknown) for unknown in self._circuit.unknowns]
            ends = np.tile(low[columns], (2, 1)), np.tile(high[columns], (2, 1))
            floor, best, _ = search.narrow_minimum(
                self._circuit, *ends, sign < 0, (floor, best), budget.with_share(0.5)
            )
        bounds[:], attained[:] = sign * floor, sign * best

    def _corner(self, low: Floats, high: Floats, moving: list[int], sign: float) -> Floats:
        """From the nominal point, each of the columns `moving` goes to its better end."""
        point = np.clip(self._start, low, high)
        high = np.where(np.isfinite(high), high, 1e6 * point[0])
        low = np.where(np.isfinite(low), low, point[0])
        for _ in range(2 if moving else 0):
            tried = np.tile(point, (2, len(moving), 1))
            tried[:, np.arange(len(moving)), moving] = low[moving], high[moving]
            at_low, at_high = sign * self.evaluate(np.vstack(list(tried))).reshape(2, -1)
            kept = np.where(at_high < at_low, high[moving], point[0, moving])
            point[0, moving] = np.where(at_low < at_high, low[moving], kept)
        return point

    @cached_property
    def _circuit(self) -> Measure | None:
        """The same function, in a form whose slopes can be enclosed."""
        if (expressions := self.joint.expressions) is None:
            return None
        sides = [
            total(
                expression
                for expression, state in zip(expressions, self.states, strict=True)
                if state == side
            )
            for side in (True, False)
        ]
        parts = [Circuit(Program(side), PROBABILITY, self.instants, self.weights) for side in sides]
        if all(table.observed is None for table in self.joint.entries.tables):
            return parts[0]
        return Composite(share_of, parts, PROBABILITY)

    def _widened(self, bounds: Floats, drift: Floats) -> Floats:
        sides = np.array([[-1], [1]])
        bounds = np.where(
            np.isnan(bounds), sides, bounds * (1 + sides * self._rounding) + sides * drift
        )
        return np.clip(bounds, 0, 1) + 0.0
