"""Independent events under Boolean logic: what fault trees and safety functions compile to."""

from __future__ import annotations

from typing import NamedTuple

from uncertain_sdf.boolean.compiler import compile_formula
from uncertain_sdf.boolean.formula import FALSE, Formula
from uncertain_sdf.budget import Budget
from uncertain_sdf.propagation.averaging import jumps, time_average
from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.expression import Expression, probability_of
from uncertain_sdf.propagation.measure import PROBABILITY


class BasicEvent(NamedTuple):
    """An event that is independent of all others, once the unknowns are given."""

    name: str
    probability: Expression


class EventLogic(Formula):
    """A formula whose variables are basic events."""

    def __init__(self) -> None:
        super().__init__()
        self.events: list[BasicEvent] = []

    def event(self, name: str, probability: Expression) -> int:
        """Add an event, and return its literal."""
        self.events.append(BasicEvent(name, probability))
        return self.variable(len(self.events) - 1)

    def event_if_possible(self, name: str, probability: Expression) -> int:
        """As `event`, for one that the user did not name: if it cannot occur, it is left out."""
        return FALSE if probability.equals(0) else self.event(name, probability)

    def probability(self, literal: int, budget: Budget) -> Expression:
        """The exact probability that `literal` is true."""
        structure = compile_formula(self, literal, budget)
        return probability_of(structure, {n: self.events[n].probability for n in structure.events})


def mission_average(probability: Expression, mission_time: float) -> Circuit:
    """The average of a probability from the start to `mission_time`."""
    circuit = Circuit.of(probability, PROBABILITY)
    return time_average(circuit, jumps(probability, mission_time)) if probability.timed else circuit
