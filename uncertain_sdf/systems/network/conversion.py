"""A fault tree or a safety function as a network."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

from uncertain_sdf.boolean.formula import Connective, signed
from uncertain_sdf.budget import Budget
from uncertain_sdf.errors import InputError, Problem
from uncertain_sdf.modelling.assembly import Assembly
from uncertain_sdf.propagation.averaging import time_average
from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.composite import Composite
from uncertain_sdf.propagation.expression import ONE, Constant, Expression, share_of
from uncertain_sdf.propagation.measure import PROBABILITY, Measure, support_box
from uncertain_sdf.propagation.network.graph import Row
from uncertain_sdf.propagation.network.query import LEAST_EVIDENCE
from uncertain_sdf.systems.fault_tree import FaultTree
from uncertain_sdf.systems.fault_tree.compiler import TreeCompiler
from uncertain_sdf.systems.network.builder import BINARY, EVIDENTIAL, Builder, Signal
from uncertain_sdf.systems.network.rows import either, ends_of
from uncertain_sdf.systems.sif import SIF
from uncertain_sdf.systems.sif.logic import DangerLogic

TOP = "top"
_KINDS = {Connective.AND: "and", Connective.AT_LEAST: "atleast", Connective.XOR: "xor"}


class Conversion:
    """Turns event logic into nodes. An event is one node, however many gates or models use it.

    Attributes:
        causes: The names of the nodes of a converted model's events and common-cause members.
        literals: What each variable that was added stands for.
        tops: The literals that the network uses.
    """

    def __init__(self, whole: Assembly, builder: Builder, evidential_at: float | None) -> None:
        self.whole, self.logic, self.builder = whole, whole.logic, builder
        self.causes: list[str] = []
        self.literals: dict[int, int] = {}
        self.tops: list[int] = []
        self._evidential_at = evidential_at
        self._states = BINARY if evidential_at is None else EVIDENTIAL
        self._signals: dict[int, Signal] = {}

    def convert(self, model: FaultTree | SIF) -> None:
        """Add a node for each event, common-cause member, channel and subsystem, and the top."""
        whole, logic, prefix = self.whole, self.logic, self.whole.prefix(self.whole.member(model))
        if isinstance(model, FaultTree):
            top, (parts, renamed) = model.failure_in(whole, ""), _members(whole)
        else:
            danger = whole.built(model, DangerLogic)
            top = danger.top if danger.sif is whole.main else model.failure_in(whole, "")
            parts, renamed = _subsystems_and_channels(danger, prefix), {}

        def unused(name: str) -> str:
            name = name.removeprefix(prefix)
            while name == TOP or name in self.builder.named:
                name += "'"
            return name

        def name_of(number: int) -> str:
            name = unused(renamed.get(number, logic.events[number].name))
            self.causes += [name] * (number not in logic.switches)
            return name

        self._signal(top, name_of)
        for name, literals in parts.items():
            if all(abs(literal) in self._signals for literal in literals):
                self.causes += [unused(name)] * isinstance(model, FaultTree)
                self.add_node(unused(name), self._states, literals)
        self.add_node(TOP, self._states, [top])

    def add_node(self, name: str, states: Sequence[str], literals: list[int]) -> None:
        """One that is in its last state when any of these is true."""
        inputs = [self._signal(literal, lambda _: "") for literal in literals]
        added = self.builder.gate(name, states, "or", inputs)
        self.literals[added.variable] = self.logic.any_of(literals)
        self.tops += literals

    def _signal(self, literal: int, name_of: Callable[[int], str]) -> Signal:
        logic, signals, time = self.logic, self._signals, self._evidential_at

        def signed_signal(literal: int) -> Signal:
            return signals[literal] if literal > 0 else -signals[-literal]

        for index in () if abs(literal) in signals else logic.below(literal):
            if index in signals:
                continue
            if (node := logic.nodes[index]).inputs:
                kind, inputs = _KINDS[node.connective], [*map(signed_signal, node.inputs)]
                signals[index] = self.builder.gate("", self._states, kind, inputs, node.number)
                continue
            is_event = node.number >= 0
            chance = logic.events[node.number].probability if is_event else ONE
            row = either(chance) if time is None else _masses(chance, time)
            name = name_of(node.number) if is_event else ""
            signals[index] = self.builder.add(name, self._states, (), [row])
            self.literals[signals[index].variable] = index
        return signed_signal(literal)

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
            literals = (signed(self.literals[number], int(state)) for number, state in states)
            found = self.logic.probability(self.logic.all_of(literals), budget)
            if averaged:
                return time_average(found, time, PROBABILITY)
            return Circuit.of(found, PROBABILITY, time)

        fails = asked.truths[1]
        if not evidence:
            return probability((asked.variable, fails))
        parts = [probability((asked.variable, n), *evidence.items()) for n in (fails, 1 - fails)]
        most = (part.enclose(*support_box(part.unknowns)).high[0] for part in parts)
        if not any(item > LEAST_EVIDENCE for item in most):
            raise InputError(Problem("this evidence is impossible", ("evidence",)))
        return Composite(share_of, parts, PROBABILITY)


def _members(whole: Assembly) -> tuple[dict[str, list[int]], dict[int, str]]:
    """Each common-cause member's literal, and a new name for the event that fails it alone."""
    members, renamed = {}, {}
    for (tree, name), literal in TreeCompiler.of(whole).literals.items():
        if name in tree.group_of:
            prefix = whole.prefix(tree)
            members[prefix + name] = [literal]
            for number in whole.logic.variables(literal):
                if whole.logic.events[number].name == prefix + name:
                    renamed[number] = f"{prefix}[{name}]"
    return members, renamed


def _subsystems_and_channels(danger: DangerLogic, prefix: str) -> dict[str, list[int]]:
    """The literals that fail each. A channel also fails with the common cause of any vote above."""
    logic, subsystems = danger.logic, {prefix + name for name in danger.subsystems}
    parts = {name: [group.gate] for name, group in logic.groups.items() if group.gate is not None}
    for number, event in enumerate(logic.events):
        vote, is_common, _ = event.name.rpartition(".common.")
        for name in parts.keys() - subsystems:
            if is_common and name.startswith(f"{vote}."):
                parts[name].append(logic.variable(number))
    return parts


def _masses(probability: Expression, time: float) -> Row:
    low, high = ends_of(probability, time)
    low, high = max(0, low), min(1, high)
    return Row([Constant(1 - high), Constant(high - low), Constant(low)])
