"""A dynamic tree as a flat graph: what is below what, what triggers what, and what is dormant."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import combinations, product

from uncertain_sdf.graphs import post_order
from uncertain_sdf.modelling.gate import DEPENDENCIES, RESTRICTIONS, Gate
from uncertain_sdf.modelling.inputs import Inputs, Place
from uncertain_sdf.systems.fault_tree.tree import StatedTree

MOST_SPARE_INPUTS = 32


class Layout:
    """Every gate has a name here, and names as its inputs. Faults go to `inputs`.

    Attributes:
        gates: Those that have an output.
        restrictions, dependencies: The others.
        failed_by: For an event, the dependencies that fail it.
        units: For each name, all that other gates than spare gates join it with. They are dormant
            together, until a spare gate that is active takes one of them into use.
        dormant: The names whose unit is dormant at the start.
    """

    def __init__(self, tree: StatedTree, inputs: Inputs) -> None:
        self.tree, self.inputs = tree, inputs
        self._places: dict[str, Place] = {}
        flat: dict[str, Gate] = {}
        for name, gate in tree.gates.items():
            self._flatten(name, gate, tree.place.within("gates") / name, flat)
        self.restrictions = {n: gate for n, gate in flat.items() if gate.connective in RESTRICTIONS}
        self.dependencies = {n: gate for n, gate in flat.items() if gate.connective in DEPENDENCIES}
        self.gates = {name: gate for name, gate in flat.items() if self.has_output(name)}
        for name, gate in flat.items():
            self._drop_inputs_without_output(name, gate)
        self.failed_by: dict[str, list[str]] = defaultdict(list)
        for name, gate in self.dependencies.items():
            for dependent in map(str, gate.inputs[1:]):
                self.failed_by[dependent].append(name)
                if dependent in flat:
                    self.refuse(name, f"a dependency fails events, and '{dependent}' is a gate")
        self.spares = [name for name, gate in self.gates.items() if gate.connective == "spare"]
        self.units = self._units()
        self.dormant = self._dormant()
        self._check_spares()

    def place(self, name: str) -> Place:
        """Of a gate or an event."""
        return self._places.get(name) or self.tree.place.within("events") / name

    def refuse(self, name: str, cause: str) -> None:
        """Note a fault."""
        self.inputs.problems.add(cause, *self.place(name).path)

    def has_output(self, name: str) -> bool:
        """Whether it is something that can fail."""
        return name not in self.restrictions and name not in self.dependencies

    def below(self, name: str) -> list[str]:
        """The inputs of a gate or of a restriction, within this tree."""
        gate = self.gates.get(name) or self.restrictions.get(name)
        return [] if gate is None or gate.tree else [*map(str, gate.inputs)]

    def triggers(self, name: str) -> list[str]:
        """Whose failure may fail this event."""
        return [str(self.dependencies[each].inputs[0]) for each in self.failed_by.get(name, ())]

    def causes(self, name: str) -> list[str]:
        """Both of those."""
        return self.below(name) + self.triggers(name)

    def _flatten(self, name: str, gate: Gate, place: Place, flat: dict[str, Gate]) -> None:
        names, self._places[name] = [], place
        for position, entry in enumerate(gate.inputs):
            inner = entry if isinstance(entry, str) else f"{name}[{position + 1}]"
            if isinstance(entry, Gate):
                self._flatten(inner, entry, place / position, flat)
            names.append(inner)
        flat[name] = replace(gate, inputs=tuple(names))

    def _drop_inputs_without_output(self, name: str, gate: Gate) -> None:
        kept = tuple(entry for entry in gate.inputs if gate.tree or self.has_output(str(entry)))
        if len(kept) == len(gate.inputs):
            return
        if self.has_output(name) and len(kept) >= max(gate.count, *gate.alternatives, 1):
            self.gates[name] = replace(gate, inputs=kept)
        else:
            self.refuse(name, "this needs inputs that can fail, unlike a dependency or a seq")

    def _units(self) -> dict[str, frozenset[str]]:
        joined: dict[str, list[str]] = defaultdict(list)
        for name in self.gates.keys() - self.spares:
            for below in self.below(name):
                joined[name].append(below)
                joined[below].append(name)
        units: dict[str, frozenset[str]] = {}
        for name in (*self.gates, *self.tree.events, *self.tree.group_of):
            if name not in units:
                unit = frozenset(post_order([name], joined.__getitem__))
                units |= dict.fromkeys(unit, unit)
        return units

    def _dormant(self) -> set[str]:
        top = self.units.get(self.tree.whole_top or self.tree.top)
        waiting = {self.units[name] for gate in self.spares for name in self.below(gate)} - {top}
        while started := waiting & {
            self.units[self.below(gate)[0]]
            for gate in self.spares
            if self.units[gate] not in waiting
        }:
            waiting -= started
        return set().union(*waiting)

    def _check_spares(self) -> None:
        for gate in self.spares:
            if len(self.below(gate)) > MOST_SPARE_INPUTS:
                self.refuse(gate, f"a spare gate takes at most {MOST_SPARE_INPUTS} inputs")
        for first, second in self._rivals():
            for a, b in product(self.below(first), self.below(second)):
                is_one_spare = a == b and not self.below(first)[0] == self.below(second)[0] == a
                if not is_one_spare and (common := self.all_below([a]) & self.all_below([b])):
                    self.refuse(
                        second,
                        f"'{min(common)}' can make this and '{first}' ask for one spare in the "
                        "same instant; let it fail their inputs through an fdep",
                    )

    def _rivals(self) -> Iterator[tuple[str, str]]:
        """The pairs of spare gates that have a spare in common."""
        users = defaultdict(list)
        for gate in self.spares:
            for spare in self.below(gate)[1:]:
                users[spare].append(gate)
        yield from {pair: None for gates in users.values() for pair in combinations(gates, 2)}

    def all_below(self, names: Iterable[str]) -> set[str]:
        """These, their inputs, and so on down."""
        return set(post_order(names, self.below))
