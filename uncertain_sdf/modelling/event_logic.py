"""Independent events under Boolean logic: what fault trees and safety functions compile to."""

from __future__ import annotations

import math
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np

from uncertain_sdf.boolean.compiler import Experience, compile_formula, too_large
from uncertain_sdf.boolean.cut_sets import CutSets
from uncertain_sdf.boolean.diagram import Structure
from uncertain_sdf.boolean.formula import FALSE, TRUE, Formula
from uncertain_sdf.budget import Budget
from uncertain_sdf.graphs import post_order
from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.expression import ZERO, Expression
from uncertain_sdf.propagation.logic import frequency_of, probability_of
from uncertain_sdf.propagation.measure import nominal_point
from uncertain_sdf.propagation.program import Program
from uncertain_sdf.uncertainty.units import YEAR


class BasicEvent(NamedTuple):
    """An event that is independent of all others, once the unknowns are given."""

    name: str
    probability: Expression
    intensity: Expression | None = ZERO
    """How often it occurs, per hour: its rate, times the probability that it has not yet.

    It is zero for a condition that just holds or not, and None where it is not known.
    """


class EventGroup(NamedTuple):
    """The numbers of the events that make up a component or a subsystem."""

    events: Sequence[int]
    gate: int | None = None
    """The literal that is their failure as a whole, if there is one."""


@dataclass(frozen=True)
class MinimalSets:
    """The exact `count` of some minimal sets, the same `by_order`, and the `shortest` of them."""

    count: int
    by_order: Mapping[int, int]
    shortest: tuple[tuple[str, ...], ...]


class EventLogic(Formula):
    """A formula whose variables are basic events."""

    def __init__(self) -> None:
        super().__init__()
        self.events: list[BasicEvent] = []
        self.groups: dict[str, EventGroup] = {}
        self.switches: set[int] = set()
        """Variables that choose between alternative structures, and are not events."""
        self.absorbed: set[int] = set()
        """Events that only count through another event's probability."""
        self.tags: dict[int, Sequence[str]] = {}
        """The plant's names for the equipment behind some events."""
        self.horizon: float = YEAR
        """The time at which truncated diagrams are tightest."""
        self._experience = Experience()
        self._structures: dict[int, Structure] = {}

    def event(self, name: str, probability: Expression, intensity: Expression | None = ZERO) -> int:
        """Add an event, and return its literal."""
        self.events.append(BasicEvent(name, probability, intensity))
        return self.variable(len(self.events) - 1)

    def tag(self, literal: int, tags: Sequence[str] | None) -> None:
        """Note the plant's names for the equipment that `literal` is the failure of."""
        for number in self.variables(literal) if tags else ():
            self.tags[number] = (*self.tags.get(number, ()), *(tags or ()))

    def variables(self, literal: int) -> set[int]:
        """The numbers of the events that `literal` is made of."""
        nodes = (self.nodes[node] for node in self.below(literal))
        return {node.number for node in nodes if not node.inputs and node.number >= 0}

    def acts_through(self, gate: int, top: int) -> bool:
        """Whether the events below `gate` only raise it, and reach `top` in no other way."""
        nodes, signs = self.nodes, self.signs(gate)
        around = post_order(
            [abs(top)], lambda node: () if node == abs(gate) else map(abs, nodes[node].inputs)
        )
        others = {nodes[n].number for n in around if n != abs(gate) and not nodes[n].inputs}
        return others.isdisjoint(signs) and all(found == {1} for found in signs.values())

    def structure(self, literal: int, budget: Budget) -> Structure:
        """The exact decision diagrams of `literal`."""
        if literal not in self._structures or (
            budget.settles and self._structures[literal].ceilings
        ):
            self._structures[literal] = compile_formula(self, literal, budget)
        if self._structures[literal].ceilings:
            raise too_large(budget)
        return self._structures[literal]

    def _rough_chances(self, numbers: Sequence[int]) -> list[float]:
        circuit = Circuit(Program(*(self.events[number].probability for number in numbers)))
        found = circuit.outputs(nominal_point(circuit.unknowns), np.array([self.horizon], float))
        return list(np.clip(np.nan_to_num(found[0, 0]), 0, 1).tolist())

    def probability(self, literal: int, budget: Budget) -> Expression:
        """The probability that `literal` is true: exact, or else with a `Truncation` in it."""
        if literal not in self._structures:
            self._structures[literal] = compile_formula(
                self, literal, budget, self._rough_chances, self._experience
            )
        structure = self._structures[literal]
        return probability_of(structure, {n: self.events[n].probability for n in structure.events})

    def cut_sets(
        self, literal: int, budget: Budget, most_order: float = math.inf
    ) -> tuple[dict[int, int], Iterator[tuple[str, ...]]]:
        """How many minimal cut sets there are of each size, and their names, the shortest first."""
        structure = self.structure(literal, budget)
        sets, names = CutSets(structure, budget), [self.events[n].name for n in structure.events]
        counts = {order: n for order, n in sets.count_by_order().items() if order <= most_order}
        found = sets.most_probable([0.5] * len(names), most_order)
        return counts, (tuple(sorted(names[n] for n in entry)) for entry in found)

    def minimal_sets(self, literal: int, budget: Budget, listed: int) -> MinimalSets:
        """The same, with only the first few listed."""
        by_order, sets = self.cut_sets(literal, budget)
        shortest = sorted(islice(sets, listed), key=lambda entry: (len(entry), entry))
        return MinimalSets(sum(by_order.values()), by_order, tuple(shortest))

    def frequency(
        self, literal: int, budget: Budget, leaving_out: Container[int] = ()
    ) -> Expression:
        """How often `literal` becomes true, other than through the events with these numbers."""
        structure = self.structure(literal, budget)
        events = {number: self.events[number] for number in structure.events}
        return frequency_of(
            structure,
            {number: event.probability for number, event in events.items()},
            {n: ZERO if n in leaving_out else self._intensity(n) for n in events},
        )

    def frequency_while(self, literal: int, condition: int, budget: Budget) -> Expression:
        """How often `literal` becomes true and finds `condition` true, or makes it so."""
        events = self.variables(literal)
        if events.isdisjoint(self.variables(condition)):
            return self.frequency(literal, budget) * self.probability(condition, budget)
        both, frequency = self.all_of([literal, condition]), ZERO
        for number in sorted(events):
            if not (intensity := self._intensity(number)).equals(0):
                after = self.substituted(both, {number: TRUE})
                before = self.substituted(literal, {number: FALSE})
                frequency += intensity * self.probability(self.all_of([after, -before]), budget)
        return frequency

    def _intensity(self, number: int) -> Expression:
        intensity = self.events[number].intensity
        assert intensity is not None, "why_no_frequency was not heeded"
        return intensity

    def why_no_frequency(self, literal: int) -> str | None:
        """What keeps `frequency` from counting each time that `literal` becomes true."""
        events = {number: self.events[number] for number in sorted(self.variables(literal))}
        for event in events.values():
            if event.intensity is None:
                return f"how often '{event.name}' occurs is not known"
        signs = self.signs(literal)
        for number, event in events.items():
            if signs[number] != {1}:
                return f"'{event.name}' is negated in it, so that a repair can set it off"
        fixed = {n: event.name for n, event in events.items() if self._intensity(n).equals(0)}
        without_rates = self.substituted(literal, dict.fromkeys(events.keys() - fixed, FALSE))
        if without_rates != FALSE:
            names = [f"'{fixed[n]}' has no rate, and " for n in self.variables(without_rates)]
            return f"{min(names, default='')}it can be failed without any event that has one"
        return None


class Failure(NamedTuple):
    """A model's failure in terms of events, for importance factors and cut sets."""

    logic: EventLogic
    top: int
    averaged: bool
    """Whether the average over the mission is what matters, or else the end of it."""
    measure: str | None = None
    """The model's measure that is the probability of `top`, if there is one."""
