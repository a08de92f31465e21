"""Compiles a fault tree, and the trees that it transfers to, into event logic."""

from __future__ import annotations

from typing import TYPE_CHECKING, cast

from uncertain_sdf.boolean.formula import FALSE, TRUE
from uncertain_sdf.budget import Budget
from uncertain_sdf.errors import InputError
from uncertain_sdf.graphs import post_order
from uncertain_sdf.propagation.averaging import average_between, jumps
from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.measure import PROBABILITY
from uncertain_sdf.systems.event_logic import EventGroup, EventLogic, Failure
from uncertain_sdf.systems.fault_tree.gate import Gate
from uncertain_sdf.systems.fault_tree.uncertain_gates import UncertainGates
from uncertain_sdf.systems.inputs import Adjustments, Inputs, Place
from uncertain_sdf.systems.model import Model, Solution

if TYPE_CHECKING:
    from uncertain_sdf.systems.fault_tree.tree import FaultTree


class TreeFormulation:
    """Only what lies below the top is compiled. Another tree's events are named `tree.event`."""

    def __init__(self, tree: FaultTree, adjustments: Adjustments) -> None:
        self.tree = tree
        self.inputs = Inputs(adjustments, tree.mission_time)
        self.logic = EventLogic()
        self._uncertain_gates = UncertainGates(self.logic, self.inputs)
        self._literals: dict[tuple[FaultTree, str], int] = {}
        self._trees = {tree.place: tree}
        self._tree_of_event: dict[str, FaultTree] = {}
        for node in post_order([(tree, tree.top)], self._below):
            if node not in self._literals:
                self._add(*node)
        self.top = self._literals[tree, tree.top]
        self._uncertain_gates.check(self.top)
        for group, members in tree.groups.items():
            used = [
                self._literals[tree, name] for name in members if (tree, name) in self._literals
            ]
            self.logic.groups[group] = EventGroup(
                sorted({n for own in used for n in self.logic.variables(own)})
            )

    def solve(self, budget: Budget, *, brief: bool) -> Solution:
        """The probability at the mission time and, where time matters, its average."""
        time = self.inputs.mission_time
        probability = self.logic.probability(self.top, budget)
        at_end = Circuit.of(probability, PROBABILITY, time)
        solution = Solution({"probability": at_end}, "probability")
        if any(event.probability.timed for event in self.logic.events):
            solution.over_time, solution.judged = probability, None
            if self.inputs.can_average:
                solution.measures["pfd_avg"] = average_between(at_end, jumps(at_end.program, time))
                solution.judged = "pfd_avg"
        averaged = solution.judged == "pfd_avg" and self.tree.target is not None
        solution.failure = Failure(self.logic, self.top, averaged)
        return solution

    def _owner(self, model: Model) -> FaultTree:
        """The one object that stands for a tree, of which `part` makes copies."""
        tree = cast("FaultTree", model)
        known = self._trees.setdefault(tree.place, tree)
        if known.gates is not tree.gates or known.events is not tree.events:
            raise InputError(f"two different fault trees are both named '{tree.name}'")
        return known

    def _below(self, node: tuple[FaultTree, str]) -> list[tuple[FaultTree, str]]:
        tree, name = node
        used = tree.gates[name].references() if name in tree.gates else ()
        return [(self._owner(other) if other else tree, below) for other, below, _ in used]

    def _add(self, tree: FaultTree, name: str) -> None:
        prefix = "" if tree is self.tree else f"{tree.name}."
        if name in tree.gates:
            place = tree.place.within("gates") / name
            self._literals[tree, name] = self._gate(tree, tree.gates[name], prefix + name, place)
            return
        if name in tree.group_of:
            group = tree.group_of[name]
            place = tree.place.within("common_causes") / group
            first = len(self.logic.events)
            members = tree.common_causes[group].expand(self.logic, self.inputs, place, prefix)
            self.logic.groups[prefix + group] = EventGroup(range(first, len(self.logic.events)))
            self._literals.update(((tree, member), literal) for member, literal in members.items())
            return
        event, place = tree.events[name], tree.place.within("events") / name
        if (other := self._tree_of_event.setdefault(name, tree)) is not tree:
            self.inputs.warn(
                f"the tree '{other.name}' has an event of this name too, and the two are "
                "independent; if they are one, define it once and transfer to it",
                place,
            )
        if event.house is not None:
            self._literals[tree, name] = TRUE if event.house else FALSE
        else:
            probability = event.unavailability(self.inputs, place)
            self.inputs.note_if_not_spread(probability, place)
            self._literals[tree, name] = self.logic.event(prefix + name, probability)

    def _gate(self, tree: FaultTree, gate: Gate, name: str, place: Place) -> int:
        inputs = [
            self._literals[self._owner(gate.tree) if gate.tree else tree, entry]
            if isinstance(entry, str)
            else self._gate(tree, entry, f"{name}.{position + 1}", place / position)
            for position, entry in enumerate(gate.inputs)
        ]
        if gate.alternatives:
            return self._uncertain_gates.one_of(gate, inputs, name, place)
        if not gate.independent:
            return self._uncertain_gates.with_any_dependence(gate, inputs, name, place)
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
