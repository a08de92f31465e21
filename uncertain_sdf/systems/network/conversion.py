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
from uncertain_sdf.propagation.network.query import LEAST_EVIDENCE
from uncertain_sdf.systems.fault_tree.formulation import TreeFormulation
from uncertain_sdf.systems.network.builder import BINARY, EVIDENTIAL, Builder, Signal
from uncertain_sdf.systems.network.rows import either, ends_of
from uncertain_sdf.systems.sif.formulation import SifFormulation
from uncertain_sdf.systems.sif.logic import DangerLogic

TOP = "top"
_KINDS = {Connective.AND: "and", Connective.AT_LEAST: "atleast", Connective.XOR: "xor"}


class Conversion:
    """Adds a node for each event, common-cause member, channel and subsystem, and for the top.

    Attributes:
        causes: The names of the nodes of the events and the members.
    """

    def __init__(
        self,
        source: TreeFormulation | SifFormulation,
        builder: Builder,
        evidential_at: float | None,
    ) -> None:
        if isinstance(source, TreeFormulation):
            top, (parts, renamed) = source.top, _members(source)
        else:
            top, parts, renamed = source.logic.top, _subsystems_and_channels(source.logic), {}
        self.logic = logic = source.logic
        self.causes: list[str] = []
        self._literals: dict[int, int] = {}
        states = BINARY if evidential_at is None else EVIDENTIAL
        signals: dict[int, Signal] = {}

        def signal(literal: int) -> Signal:
            return signals[literal] if literal > 0 else -signals[-literal]

        def unused(name: str) -> str:
            while name == TOP or name in builder.named:
                name += "'"
            return name

        def add_any_of(name: str, literals: list[int]) -> None:
            added = builder.gate(name, states, "or", [*map(signal, literals)])
            self._literals[added.variable] = logic.any_of(literals)

        for number in logic.below(top):
            node = logic.nodes[number]
            if node.inputs:
                kind, inputs = _KINDS[node.connective], [signal(own) for own in node.inputs]
                signals[number] = builder.gate("", states, kind, inputs, node.number)
                continue
            name, chance = ("", ONE) if node.number < 0 else logic.events[node.number][:2]
            name = unused(renamed.get(node.number, name))
            row = either(chance) if evidential_at is None else _masses(chance, evidential_at)
            signals[number] = builder.add(name, states, (), [row])
            self._literals[signals[number].variable] = number
            self.causes += [name] * (node.number >= 0 and node.number not in logic.switches)
        for name, literals in parts.items():
            if all(abs(own) in signals for own in literals):
                self.causes += [unused(name)] * isinstance(source, TreeFormulation)
                add_any_of(unused(name), literals)
        add_any_of(TOP, [top])

    def on_diagrams(
        self,
        asked: Signal,
        evidence: Mapping[int, int],
        time: float,
        averaged: bool,
        budget: Budget,
    ) -> Measure:
        """The same posterior from decision diagrams, which suit a large tree far better."""

        def probability(*states: tuple[int, float]) -> Measure:
            literals = (signed(self._literals[own], int(state)) for own, state in states)
            found = self.logic.probability(self.logic.all_of(literals), budget)
            if averaged:
                return time_average(found, time, PROBABILITY)
            return Circuit.of(found, PROBABILITY, time)

        fails = asked.truths[1]
        if not evidence:
            return probability((asked.variable, fails))
        parts = [probability((asked.variable, n), *evidence.items()) for n in (fails, 1 - fails)]
        most = (own.enclose(*support_box(own.unknowns)).high[0] for own in parts)
        if not any(own > LEAST_EVIDENCE for own in most):
            raise InputError(Problem("this evidence is impossible", ("evidence",)))
        return Composite(share_of, parts, PROBABILITY)


def _members(source: TreeFormulation) -> tuple[dict[str, list[int]], dict[int, str]]:
    """Each common-cause member's literal, and a new name for the event that fails it alone."""
    members, renamed = {}, {}
    for (tree, name), literal in source.literals.items():
        if name in tree.group_of:
            prefix = f"{tree.place.name}." if tree is not source.tree and tree.place.name else ""
            members[prefix + name] = [literal]
            for number in source.logic.variables(literal):
                if source.logic.events[number].name == prefix + name:
                    renamed[number] = f"{prefix}[{name}]"
    return members, renamed


def _subsystems_and_channels(logic: DangerLogic) -> dict[str, list[int]]:
    """The literals that fail each. A channel also fails with the common cause of any vote above."""
    parts = {name: [own.gate] for name, own in logic.groups.items() if own.gate is not None}
    for number, event in enumerate(logic.events):
        vote, is_common, _ = event.name.rpartition(".common.")
        for name in parts.keys() - logic.subsystems.keys():
            if is_common and name.startswith(f"{vote}."):
                parts[name].append(logic.variable(number))
    return parts


def _masses(probability: Expression, time: float) -> Row:
    low, high = ends_of(probability, time)
    low, high = max(0, low), min(1, high)
    return Row([Constant(1 - high), Constant(high - low), Constant(low)])
