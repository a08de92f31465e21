"""A fault tree's measures."""

from __future__ import annotations

from uncertain_sdf.budget import Budget
from uncertain_sdf.modelling.event_logic import EventGroup
from uncertain_sdf.modelling.inputs import Adjustments
from uncertain_sdf.modelling.model import FailureFormulation
from uncertain_sdf.modelling.solution import Solution
from uncertain_sdf.systems.fault_tree.compiler import TreeCompiler
from uncertain_sdf.systems.fault_tree.tree import StatedTree


class TreeFormulation(FailureFormulation):
    """The logic below the top, with the tree's own groups of events."""

    def __init__(self, tree: StatedTree, adjustments: Adjustments) -> None:
        super().__init__(tree, adjustments)
        compiler = TreeCompiler.of(self.whole)
        self._top_name, self._static_form = tree.top, compiler.static_form(tree)
        for group, members in tree.groups.items():
            used = filter(None, (compiler.known(tree, name) for name in members))
            self.logic.groups[group] = EventGroup(
                sorted({number for literal in used for number in self.logic.variables(literal)})
            )

    def solve(self, budget: Budget, *, brief: bool) -> Solution:
        """With dynamic gates, there is the MTTF too."""
        solution = super().solve(budget, brief=brief)
        if (
            self._static_form
            and not brief
            and (mean := self._static_form.mean_time(self._top_name))
        ):
            solution.measures["mttf"] = mean
        return solution
