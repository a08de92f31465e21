"""A fault tree or a safety function as a network."""

from __future__ import annotations

from collections.abc import Mapping

from uncertain_sdf.boolean.formula import Connective, signed
from uncertain_sdf.budget import Budget
from uncertain_sdf.errors import InputError, Problem
from uncertain_sdf.propagation.averaging import time_average
from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.composite import Composite
from uncertain_sdf.propagation.expression import ONE, Constant, Expression, share_of
from uncertain_sdf.propagation.measure import PROBABILITY, Measure, support_box
from uncertain_sdf.propagation.network.graph import Row
from uncertain_sdf.systems.event_logic import EventLogic
from uncertain_sdf.systems.network.builder import BINARY, EVIDENTIAL, Builder, Signal
from uncertain_sdf.systems.network.rows import either

TOP = "top"
_KINDS = {Connective.AND: "and", Connective.AT_LEAST: "atleast", Connective.XOR: "xor"}


class Conversion:
    """Adds a node for each event, for each subsystem and for the top.

    Attributes:
        causes: The names of the events' nodes.
    """

    def __init__(
        self, logic: EventLogic, top: int, builder: Builder, evidential_at: float | None
    ) -> None:
        self.logic, self.causes = logic, list[str]()
        self._literals: dict[int, int] = {}
        states = BINARY if evidential_at is None else EVIDENTIAL
        signals: dict[int, Signal] = {}

        def signal(literal: int) -> Signal:
            return signals[literal] if literal > 0 else -signals[-literal]

        for number in logic.below(top):
            node = logic.nodes[number]
            if node.inputs:
                kind, inputs = _KINDS[node.connective], [signal(own) for own in node.inputs]
                signals[number] = builder.gate("", states, kind, inputs, node.number)
                continue
            name, chance = ("", ONE) if node.number < 0 else logic.events[node.number][:2]
            while name == TOP or name in builder.named:
                name += "'"
            row = either(chance) if evidential_at is None else _masses(chance, evidential_at)
            signals[number] = builder.add(name, states, (), [row])
            self._literals[signals[number].variable] = number
            self.causes += [name] * (node.number >= 0 and node.number not in logic.switches)
        gates = {name: own.gate for name, own in logic.groups.items() if name not in self.causes}
        for name, literal in (gates | {TOP: top}).items():
            if literal is not None and abs(literal) in signals:
                added = builder.gate(name, states, "or", [signal(literal)])
                self._literals[added.variable] = literal

    def on_diagrams(
        self,
        asked: Signal,
        evidence: Mapping[int, int],
        time: float,
        averaged: bool,
        budget: Budget,
    ) -> Measure:
        """The same posterior from decision diagrams, which suit a large tree far better."""

        def probability(*states: tuple[int, float]) -> Circuit:
            literals = (signed(self._literals[own], int(state)) for own, state in states)
            found = self.logic.probability(self.logic.all_of(literals), budget)
            if averaged:
                return time_average(found, time, PROBABILITY)
            return Circuit.of(found, PROBABILITY, time)

        fails = asked.truths[1]
        if not evidence:
            return probability((asked.variable, fails))
        parts = [probability((asked.variable, n), *evidence.items()) for n in (fails, 1 - fails)]
        if not any(own.enclose(*support_box(own.unknowns)).high[0] > 1e-200 for own in parts):
            raise InputError(Problem("this evidence is impossible", ("evidence",)))
        return Composite(share_of, parts, PROBABILITY)


def _masses(probability: Expression, time: float) -> Row:
    circuit = Circuit.of(probability, time=time)
    found = circuit.enclose(*support_box(circuit.unknowns))
    low, high = max(0, float(found.low[0])), min(1, float(found.high[0]))
    return Row([Constant(1 - high), Constant(high - low), Constant(low)])
