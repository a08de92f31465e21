"""Compiles fault trees, and the trees that they transfer to, into one event logic."""

from __future__ import annotations

from typing import TYPE_CHECKING, cast

from uncertain_sdf.graphs import post_order
from uncertain_sdf.modelling.assembly import Assembly
from uncertain_sdf.modelling.event_logic import EventGroup
from uncertain_sdf.modelling.gate import Gate
from uncertain_sdf.modelling.inputs import Place
from uncertain_sdf.modelling.model import Model
from uncertain_sdf.systems.fault_tree.tree import StatedTree
from uncertain_sdf.systems.fault_tree.uncertain_gates import one_of, with_any_dependence

if TYPE_CHECKING:  # it needs SciPy, which static trees do not
    from uncertain_sdf.systems.fault_tree.dynamic.static_form import StaticForm


class TreeCompiler:
    """Only what is asked for is compiled."""

    def __init__(self, whole: Assembly) -> None:
        self.whole, self.logic, self.inputs = whole, whole.logic, whole.inputs
        self.literals: dict[tuple[StatedTree, str], int] = {}
        self._tree_of_event: dict[str, StatedTree] = {}

    @classmethod
    def of(cls, whole: Assembly) -> TreeCompiler:
        """The one that all trees of an assembly share."""
        return whole.once(cls, lambda: cls(whole))

    def literal(self, tree: Model, name: str) -> int:
        """The literal of a gate or an event."""
        root = self._node(tree, name)
        for node in post_order([root], self._below):
            if node not in self.literals:
                self._add(*node)
        return self.literals[root]

    def static_form(self, model: Model) -> StaticForm | None:
        """Of a tree with dynamic gates."""
        tree = cast("StatedTree", self.whole.member(model))
        if not tree.is_dynamic:
            return None
        from uncertain_sdf.systems.fault_tree.dynamic.static_form import StaticForm

        return self.whole.once(tree.place, lambda: StaticForm(tree, self.inputs))

    def _node(self, model: Model, name: str) -> tuple[StatedTree, str]:
        """With the one object that stands for a tree, of which `part` makes copies."""
        if form := self.static_form(model):
            return form.tree, self.whole.once((form, name), lambda: form.name_of(name))
        return cast("StatedTree", self.whole.member(model)), name

    def known(self, tree: Model, name: str) -> int | None:
        """The literal of an event, if it is in the logic."""
        form = self.static_form(tree)
        return self.literals.get((form.tree if form else cast("StatedTree", tree), name))

    def _below(self, node: tuple[StatedTree, str]) -> list[tuple[StatedTree, str]]:
        tree, name = node
        used = (
            tree.gates[name].references()
            if name in tree.gates and node not in self.literals
            else ()
        )
        return [self._node(other, below) if other else (tree, below) for other, below, _ in used]

    def _add(self, tree: StatedTree, name: str) -> None:
        prefix = self.whole.prefix(tree)
        if name in tree.gates:
            place = tree.place.within("gates") / name
            self.literals[tree, name] = self._gate(tree, tree.gates[name], prefix + name, place)
            return
        if name in tree.group_of:
            group = tree.group_of[name]
            place = tree.place.within("common_causes") / group
            first = len(self.logic.events)
            members = tree.common_causes[group].expand(self.whole, place, prefix)
            self.logic.groups[prefix + group] = EventGroup(range(first, len(self.logic.events)))
            self.literals.update(((tree, member), literal) for member, literal in members.items())
            return
        event, place = tree.events[name], tree.place.within("events") / name
        if not event.model and (other := self._tree_of_event.setdefault(name, tree)) is not tree:
            self.inputs.warn(
                f"the tree '{other.name}' has an event of this name too, and the two are "
                "independent; if they are one, define it once and transfer to it",
                place,
            )
        self.literals[tree, name] = event.literal(self.whole, prefix + name, place)

    def _gate(self, tree: StatedTree, gate: Gate, name: str, place: Place) -> int:
        if gate.part is not None:
            return gate.part.literal(self.whole, place)
        inputs = [
            self.literals[self._node(gate.tree, entry) if gate.tree else (tree, entry)]
            if isinstance(entry, str)
            else self._gate(tree, entry, f"{name}.{position + 1}", place / position)
            for position, entry in enumerate(gate.inputs)
        ]
        if gate.alternatives:
            return one_of(self.logic, gate, inputs, name, place)
        if not gate.independent:
            return with_any_dependence(self.whole, gate, inputs, name, place)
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
