"""Independent events under Boolean logic: what fault trees and safety functions compile to."""

from __future__ import annotations

import math
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np

from uncertain_sdf.boolean.compiler import compile_formula, too_large
from uncertain_sdf.boolean.cut_sets import CutSets
from uncertain_sdf.boolean.diagram import Structure
from uncertain_sdf.boolean.formula import Formula
from uncertain_sdf.budget import Budget
from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.expression import ZERO, Expression
from uncertain_sdf.propagation.logic import frequency_of, probability_of
from uncertain_sdf.propagation.measure import Measure, nominal_point
from uncertain_sdf.propagation.program import Program
from uncertain_sdf.uncertainty.units import YEAR


class BasicEvent(NamedTuple):
    """An event that is independent of all others, once the unknowns are given."""

    name: str
    probability: Expression
    intensity: Expression = ZERO
    """How often it occurs, per hour: its rate, times the probability that it has not yet."""


class EventGroup(NamedTuple):
    """The numbers of the events that make up a component or a subsystem."""

    events: Sequence[int]
    gate: int | None = None
    """The literal through which alone they act, if there is one."""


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
        self.horizon: float = YEAR
        """The time at which truncated diagrams are tightest."""
        self._structures: dict[int, Structure] = {}

    def event(self, name: str, probability: Expression, intensity: Expression = ZERO) -> int:
        """Add an event, and return its literal."""
        self.events.append(BasicEvent(name, probability, intensity))
        return self.variable(len(self.events) - 1)

    def variables(self, literal: int) -> set[int]:
        """The numbers of the events that `literal` is made of."""
        nodes = (self.nodes[node] for node in self.below(literal))
        return {node.number for node in nodes if not node.inputs and node.number >= 0}

    def structure(self, literal: int, budget: Budget) -> Structure:
        """The exact decision diagrams of `literal`."""
        if literal not in self._structures:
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
            self._structures[literal] = compile_formula(self, literal, budget, self._rough_chances)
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
        return counts, (tuple(sorted(names[n] for n in own)) for own in found)

    def minimal_sets(self, literal: int, budget: Budget, listed: int) -> MinimalSets:
        """The same, with only the first few listed."""
        by_order, sets = self.cut_sets(literal, budget)
        shortest = sorted(islice(sets, listed), key=lambda own: (len(own), own))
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
            {n: ZERO if n in leaving_out else event.intensity for n, event in events.items()},
        )


class Failure(NamedTuple):
    """A model's failure in terms of events, for importance factors and cut sets."""

    logic: EventLogic
    top: int
    averaged: bool
    """Whether the average over the mission is what matters, or else the end of it."""
    measure: Measure | None = None
    """The probability of `top`, if that is not one of the model's measures."""
