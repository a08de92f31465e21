"""A fault tree's measures."""

from __future__ import annotations

from uncertain_sdf.budget import Budget
from uncertain_sdf.modelling.assembly import Assembly
from uncertain_sdf.modelling.event_logic import EventGroup
from uncertain_sdf.modelling.inputs import Adjustments, Inputs
from uncertain_sdf.modelling.solution import Solution, probability_of_failure
from uncertain_sdf.systems.fault_tree.compiler import TreeCompiler
from uncertain_sdf.systems.fault_tree.tree import StatedTree


class TreeFormulation:
    """The logic below the top."""

    def __init__(self, tree: StatedTree, adjustments: Adjustments) -> None:
        self.tree = tree
        self.inputs = Inputs(adjustments, tree.mission_time)
        self.whole = Assembly(self.inputs, tree)
        compiler = TreeCompiler.of(self.whole)
        self.logic, self.top = compiler.logic, compiler.literal(tree, tree.top)
        self.whole.check([self.top])
        for group, members in tree.groups.items():
            used = [own for name in members if (own := compiler.literals.get((tree, name)))]
            self.logic.groups[group] = EventGroup(
                sorted({n for own in used for n in self.logic.variables(own)})
            )

    def solve(self, budget: Budget, *, brief: bool) -> Solution:
        """The probability at the mission time and, where time matters, its average."""
        return probability_of_failure(self.whole, self.top, self.tree.target is not None, budget)
