"""A reliability block diagram as the user states it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from uncertain_sdf.boolean.formula import Formula
from uncertain_sdf.errors import Problems, did_you_mean
from uncertain_sdf.graphs import cycles, describe_cycle, post_order
from uncertain_sdf.modelling import readers
from uncertain_sdf.modelling.model import Model
from uncertain_sdf.modelling.spec import key
from uncertain_sdf.systems.block_diagram.block import ReliabilityBlock
from uncertain_sdf.systems.block_diagram.structure import Structure
from uncertain_sdf.systems.fault_tree import FaultTree
from uncertain_sdf.systems.fault_tree.from_formula import gates_of


class StatedDiagram(Model):
    """The keys, and the checks across them."""

    kind = "block_diagram"
    section = "block_diagrams"

    top: str = key(readers.NAME, "The structure or block that has to work.")
    mission_time: float = key(readers.PERIOD, "The time that the reliability refers to.", "1 y")
    structures: Mapping[str, Structure] = key(readers.named(Structure.reader()), "By name.", {})
    blocks: Mapping[str, ReliabilityBlock] = key(
        readers.named(ReliabilityBlock.reader()), "By name."
    )
    required_reliability: float | None = key(readers.REQUIRED_SHARE, "A lower limit.", None)
    required_availability: float | None = key(
        readers.REQUIRED_SHARE, "On the operational one.", None
    )

    @property
    def needs_verdict(self) -> bool:
        return bool(self.required_reliability or self.required_availability)

    def below(self, name: str) -> list[str]:
        """The names that one structure uses."""
        return (
            [word for word, _ in self.structures[name].references()]
            if name in self.structures
            else []
        )

    def check_names(self, given: Mapping[str, Any], problems: Problems) -> None:
        structures, blocks = (
            readers.names_in(given.get(word)) for word in ("structures", "blocks")
        )
        defined = {*structures, *blocks}
        for name in sorted({*structures} & {*blocks}):
            problems.add("a structure has this name too", "blocks", name)
        used = [(self.top, ("top",))] * (self.top is not None) + [
            (name, ("structures", owner, *path))
            for owner, structure in self.structures.items()
            for name, path in structure.references()
        ]
        for name, path in used:
            if name not in defined:
                problems.add(f"'{name}' is not defined{did_you_mean(name, defined)}", *path)
        for cycle in cycles(self.structures, self.below):
            problems.add(f"a cycle: {describe_cycle(cycle)}", "structures", cycle[0])

    def working(
        self, formula: Formula, block_works: Callable[[str], int], top: str = ""
    ) -> dict[str, int]:
        """For each name below the top, or below another, the literal that it works."""
        literals: dict[str, int] = {}
        for name in post_order([top or self.top], self.below):
            structure = self.structures.get(name)
            literals[name] = (
                structure.works(formula, literals.__getitem__) if structure else block_works(name)
            )
        return literals

    def to_fault_tree(self) -> FaultTree:
        """The tree whose probability is the unreliability. Parameters are the same objects."""
        formula, numbers = Formula(), {name: number for number, name in enumerate(self.blocks)}
        literals = self.working(formula, lambda name: -formula.variable(numbers[name]))
        failures = {name: -literal for name, literal in literals.items() if name in self.structures}
        return FaultTree(
            self.name,
            top=self.top,
            mission_time=self.typed.get("mission_time"),
            gates=gates_of(formula, failures, list(self.blocks)),
            events={name: self.blocks[name].unrepaired for name in literals if name in self.blocks},
        )

    def part(self, name: str) -> StatedDiagram | None:
        if (top := name.removeprefix(f"{self.name}.")) not in self.structures:
            return None
        unlimited = dict.fromkeys(["required_reliability", "required_availability"])
        return self._with(
            name=name, top=top, home=self.place, typed=self.typed | {"top": top}, **unlimited
        )
