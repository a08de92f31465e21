"""Compiles fault trees, and the trees that they transfer to, into one event logic."""

from __future__ import annotations

from typing import cast

from uncertain_sdf.boolean.formula import FALSE, TRUE
from uncertain_sdf.errors import InputError
from uncertain_sdf.graphs import post_order
from uncertain_sdf.modelling.event_logic import EventGroup, EventLogic
from uncertain_sdf.modelling.gate import Gate
from uncertain_sdf.modelling.inputs import Inputs, Place
from uncertain_sdf.modelling.model import Model
from uncertain_sdf.systems.fault_tree.tree import StatedTree
from uncertain_sdf.systems.fault_tree.uncertain_gates import UncertainGates


class TreeCompiler:
    """Only what is asked for is compiled. Outside `main`, events are named `tree.event`."""

    def __init__(self, inputs: Inputs, main: StatedTree | None = None) -> None:
        self.inputs, self.main = inputs, main
        self.logic = EventLogic()
        self.uncertain_gates = UncertainGates(self.logic, inputs)
        self.literals: dict[tuple[StatedTree, str], int] = {}
        self._trees = {} if main is None else {main.place: main}
        self._tree_of_event: dict[str, StatedTree] = {}

    def literal(self, tree: Model, name: str) -> int:
        """The literal of a gate or an event."""
        root = self._owner(tree), name
        for node in post_order([root], self._below):
            if node not in self.literals:
                self._add(*node)
        return self.literals[root]

    def _owner(self, model: Model) -> StatedTree:
        """The one object that stands for a tree, of which `part` makes copies."""
        tree = cast("StatedTree", model)
        known = self._trees.setdefault(tree.place, tree)
        if known.gates is not tree.gates or known.events is not tree.events:
            raise InputError(f"two different fault trees are both named '{tree.name}'")
        return known

    def _below(self, node: tuple[StatedTree, str]) -> list[tuple[StatedTree, str]]:
        tree, name = node
        used = (
            tree.gates[name].references()
            if name in tree.gates and node not in self.literals
            else ()
        )
        return [(self._owner(other) if other else tree, below) for other, below, _ in used]

    def _add(self, tree: StatedTree, name: str) -> None:
        prefix = f"{tree.place.name}." if tree is not self.main and tree.place.name else ""
        if name in tree.gates:
            place = tree.place.within("gates") / name
            self.literals[tree, name] = self._gate(tree, tree.gates[name], prefix + name, place)
            return
        if name in tree.group_of:
            group = tree.group_of[name]
            place = tree.place.within("common_causes") / group
            first = len(self.logic.events)
            members = tree.common_causes[group].expand(self.logic, self.inputs, place, prefix)
            self.logic.groups[prefix + group] = EventGroup(range(first, len(self.logic.events)))
            self.literals.update(((tree, member), literal) for member, literal in members.items())
            return
        event, place = tree.events[name], tree.place.within("events") / name
        if (other := self._tree_of_event.setdefault(name, tree)) is not tree:
            self.inputs.warn(
                f"the tree '{other.name}' has an event of this name too, and the two are "
                "independent; if they are one, define it once and transfer to it",
                place,
            )
        if event.house is not None:
            self.literals[tree, name] = TRUE if event.house else FALSE
        else:
            probability = event.unavailability(self.inputs, place)
            self.inputs.note_if_not_spread(probability, place)
            self.literals[tree, name] = self.logic.event(prefix + name, probability)

    def _gate(self, tree: StatedTree, gate: Gate, name: str, place: Place) -> int:
        inputs = [
            self.literals[self._owner(gate.tree) if gate.tree else tree, entry]
            if isinstance(entry, str)
            else self._gate(tree, entry, f"{name}.{position + 1}", place / position)
            for position, entry in enumerate(gate.inputs)
        ]
        if gate.alternatives:
            return self.uncertain_gates.one_of(gate, inputs, name, place)
        if not gate.independent:
            return self.uncertain_gates.with_any_dependence(gate, inputs, name, place)
        match gate.connective:
            case "and":
                return self.logic.all_of(inputs)
            case "xor":
                return self.logic.odd_of(inputs)
            case "not":
                return -inputs[0]
            case "atleast":
                return self.logic.at_least(gate.count, inputs)
            case _:
                return self.logic.any_of(inputs)
