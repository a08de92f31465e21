"""The events and groups of one model, at the times that matter."""

from __future__ import annotations

import copy
from collections import Counter
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from uncertain_sdf.boolean.conditionals import FlatStructure
from uncertain_sdf.budget import Budget
from uncertain_sdf.modelling.event_logic import Failure
from uncertain_sdf.propagation import search
from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.expression import ZERO, Expression, complement
from uncertain_sdf.propagation.measure import PROBABILITY, nominal_point
from uncertain_sdf.propagation.program import Program
from uncertain_sdf.propagation.quadrature import TOLERANCE, Quadrature, Rule
from uncertain_sdf.propagation.timeline import timeline_of
from uncertain_sdf.uncertainty.value import Floats

PASS_MARGIN = 1e-11
SHARP = 1e-9


class Target(NamedTuple):
    """An event, or a group of them, as positions among the structure's events."""

    name: str
    positions: tuple[int, ...]
    is_group: bool
    chance: Expression
    """The probability that it has failed: for a loose group, that any of its events has."""
    is_loose: bool = False
    """Whether it acts on the top in other ways than by having failed or not."""


class Pass(NamedTuple):
    """Indexed by case, instant and target; but `top` has one column for all."""

    top: Floats
    if_working: Floats
    if_failed: Floats
    birnbaum: Floats
    doubt: Floats
    """The size of the terms that `birnbaum` is a difference of."""


class Subject:
    """A model's failure at `time`, or averaged from 0 to `time`.

    Attributes:
        error: How far the average of any conditional probability, or of a difference of two, may be
            from its sum over the `instants`.
    """

    def __init__(self, failure: Failure, time: float, averaged: bool, budget: Budget) -> None:
        logic = failure.logic
        self.structure = structure = logic.structure(failure.top, budget)
        self.directions = structure.directions()
        self.flat = FlatStructure(structure)
        self.probabilities = [logic.events[number].probability for number in structure.events]
        position = {number: (index,) for index, number in enumerate(structure.events)}
        self.targets = [
            Target(event.name, position.get(number, ()), False, event.probability)
            for number, event in enumerate(logic.events)
            if number not in logic.switches and number not in logic.absorbed
        ]
        for name, (numbers, stated) in logic.groups.items():
            if numbers and logic.absorbed.isdisjoint(numbers):
                gate = stated if stated and logic.acts_through(stated, failure.top) else None
                positions = tuple(index for number in numbers for index in position.get(number, ()))
                failed = logic.any_of(map(logic.variable, numbers)) if gate is None else gate
                chance = logic.probability(failed, budget)
                self.targets.append(Target(name, positions, True, chance, gate is None))
        self.is_loose = np.array([target.is_loose for target in self.targets], np.bool_)
        self._columns = np.array([(*target.positions, -1)[0] for target in self.targets], np.intp)
        self._groups = [
            (n, list(target.positions))
            for n, target in enumerate(self.targets)
            if len(target.positions) > 1
        ]

        outputs = [
            state
            for probability in self.probabilities
            for state in (complement(probability), probability)
        ]
        outputs += [target.chance for target in self.targets]
        self._program = Program(*outputs, ZERO)
        self.unknowns, self.quadrature = self._program.unknowns, None
        self.has_solved_laws = bool(self._program.laws)
        rule = Rule(np.array([time]), np.ones(1), 0.0, 0.0)
        if averaged and any(output.timed for output in outputs):
            self.quadrature = Quadrature(
                self._program, timeline_of(self._program, time), self._sizes
            )
            rule = self.quadrature.usual
        self._adopt(rule)

    def suited_to(self, low: Floats, high: Floats) -> Subject:
        """With a rule over time that holds on these boxes."""
        rule = self.quadrature and self.quadrature.rule_for(low, high)
        return self if not rule or rule.instants is self.instants else self._with(rule)

    def refined_at(self, point: Floats) -> Subject:
        """With a rule for this point alone, if the error matters beside some event's part."""
        if self.quadrature is None:
            return self
        least = self._parts(point)[0]
        if self.error <= 100 * TOLERANCE * least:
            return self
        return self._with(self.quadrature.fitted(point, point, 50 * least))

    def _with(self, rule: Rule) -> Subject:
        subject = copy.copy(self)
        subject._adopt(rule)
        return subject

    def _adopt(self, rule: Rule) -> None:
        self.instants, self.weights, self.error = rule.instants, rule.weights, 2 * rule.error
        self.margin, ones = PASS_MARGIN + rule.rounding, np.ones(len(rule.instants))
        self._inputs = Circuit(self._program, PROBABILITY, self.instants, ones)
        self.cost = self._inputs.cost + (4 + 2 * len(self._groups)) * self.flat.size * len(ones)

    def _sizes(self, rule: Rule, low: Floats, high: Floats) -> tuple[float, float]:
        """The least part that any event has in the top, down to a share of it."""
        least, top = self._with(rule)._parts(np.clip(nominal_point(self.unknowns), low, high))
        is_costly = self.quadrature is not None and self.quadrature.timeline.is_long
        return (max(least, (1e-3 if is_costly else 1e-6) * top),) * 2

    def _parts(self, point: Floats) -> tuple[float, float]:
        """The least part that any event has in the top, and the top."""
        events, chance = self.at_points(point)
        found = self.conditionals(events)
        parts = np.abs(self.average(np.concatenate([found.top, chance * found.birnbaum], axis=-1)))
        return float(parts[parts > 0].min(initial=1)), float(parts[0, 0])

    def at_points(self, points: Floats) -> tuple[Floats, Floats]:
        """By point and instant: each event's probability of false and true, and each `chance`."""
        return self._split(self._inputs.outputs(points, self.instants))

    def on_boxes(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """Enclosures of the same, with a first axis for the low and the high end."""
        return self._split(self._inputs.enclose_outputs(low, high))

    @cached_property
    def own_columns(self) -> list[list[int] | None]:
        """For each event, the columns of its unknowns; or None if another has any of them too."""
        column = {unknown: index for index, unknown in enumerate(self.unknowns)}
        used = [[column[p] for p in item.parts() if p in column] for item in self.probabilities]
        users = Counter(index for columns in used for index in columns)
        return [None if any(users[n] > 1 for n in columns) else columns for columns in used]

    def extreme_at_ends(self, low: Floats, high: Floats) -> NDArray[np.bool_]:
        """The unknowns that move one event alone, and one way, on all these boxes.

        At one instant, a factor is a ratio of two functions that are linear in that event.
        """
        found = np.zeros(len(self.unknowns), np.bool_)
        for event, columns in zip(self.probabilities, self.own_columns, strict=True):
            if columns and len(self.instants) == 1:
                hull = low.min(axis=0)[None, columns], high.max(axis=0)[None, columns]
                slopes = self._alone(event).enclose(*hull, slopes=True)
                found[columns] = ((slopes.slope_low >= 0) | (slopes.slope_high <= 0))[0]
        return found

    def sharpened(self, events: Floats, low: Floats, high: Floats, budget: Budget) -> Floats | None:
        """The enclosures of the events, if they can be made so that every corner is attained."""
        if len(self.instants) > 1 or None in self.own_columns or not np.isfinite([low, high]).all():
            return None
        reached = np.sort([self.at_points(end)[0][..., 1] for end in (low, high)], axis=0)
        is_loose = ~np.isclose(reached, events[..., 1], rtol=SHARP, atol=0).all(axis=(0, 1, 2))
        if is_loose.sum() * len(low) * 5 * search.ROUND_COST > budget.work:
            return None
        events = events.copy()
        for index in np.flatnonzero(is_loose):
            columns, law = self.own_columns[index], self._alone(self.probabilities[index])
            share = budget.with_share(1 / is_loose.sum())
            found = search.bound(law, low[:, columns], high[:, columns], share)
            if not np.allclose(found.bounds, found.attained, rtol=SHARP, atol=0):
                return None
            working, failed = np.moveaxis(events[:, :, 0, index], -1, 0)
            failed[:], outward = found.bounds, np.array([[-1e-15], [1e-15]])
            working[:] = np.clip(1 - found.bounds[::-1] + outward, working[0], working[1])
        return events

    def _alone(self, event: Expression) -> Circuit:
        return Circuit.of(event, PROBABILITY, self.instants[0])

    def _split(self, outputs: Floats) -> tuple[Floats, Floats]:
        outputs, count = np.minimum(np.maximum(outputs, 0), 1), len(self.probabilities)
        events = outputs[..., : 2 * count].reshape(*outputs.shape[:-1], count, 2)
        return events, outputs[..., 2 * count : -1]

    def average(self, values: Floats) -> Floats:
        """Over the instants, which are the last axis but one."""
        return np.asarray((values * self.weights[:, None]).sum(axis=-2))

    def extreme_cases(self, ends: Floats) -> Floats:
        """From the events' enclosures, cases that bound every conditional from below and above.

        An event with no proved direction takes the same end in both its states. Those no longer sum
        to 1, but each conditional is a sum of their products, and so is still bounded.
        """
        sign = self.directions[: len(self.probabilities), None]
        return np.where(sign * [-1, 1] < 0, ends[::-1], ends)

    def conditionals(self, events: Floats) -> Pass:
        """One pass for all the events, and two more for each group."""
        cases, instants, count = events.shape[:3]
        states = events.reshape(cases * instants, count, 2)
        top, found = self.flat.conditionals(states)
        unrelated = top[:, None, None] * [1, 1, 0, 0]
        found = np.concatenate([found, unrelated], axis=1)[:, self._columns]
        for index, positions in self._groups:
            forced = states.copy()
            for column, state in enumerate(([1, 0], [0, 1])):
                forced[:, positions] = state
                found[:, index, column] = self.flat.probability(forced)
            found[:, index, 2] = found[:, index, 1] - found[:, index, 0]
            found[:, index, 3] = found[:, index, 1] + found[:, index, 0]
        figures = found.reshape(cases, instants, len(self.targets), 4).transpose(3, 0, 1, 2)
        return Pass(top.reshape(cases, instants, 1), *figures)
