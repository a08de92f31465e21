"""A fault tree's measures."""

from __future__ import annotations

from uncertain_sdf.modelling.event_logic import EventGroup
from uncertain_sdf.modelling.inputs import Adjustments
from uncertain_sdf.modelling.model import FailureFormulation
from uncertain_sdf.systems.fault_tree.compiler import TreeCompiler
from uncertain_sdf.systems.fault_tree.tree import StatedTree


class TreeFormulation(FailureFormulation):
    """The logic below the top, with the tree's own groups of events."""

    def __init__(self, tree: StatedTree, adjustments: Adjustments) -> None:
        super().__init__(tree, adjustments)
        literals = TreeCompiler.of(self.whole).literals
        for group, members in tree.groups.items():
            used = filter(None, (literals.get((tree, name)) for name in members))
            self.logic.groups[group] = EventGroup(
                sorted({number for literal in used for number in self.logic.variables(literal)})
            )
