"""A fault tree's measures."""

from __future__ import annotations

from functools import partial

from uncertain_sdf.budget import Budget
from uncertain_sdf.modelling.event_logic import EventGroup, Failure
from uncertain_sdf.modelling.inputs import Adjustments, Inputs
from uncertain_sdf.modelling.solution import SilBasis, Solution
from uncertain_sdf.propagation.averaging import average_of
from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.curve import trace
from uncertain_sdf.propagation.measure import PROBABILITY
from uncertain_sdf.systems.fault_tree.compiler import TreeCompiler
from uncertain_sdf.systems.fault_tree.tree import StatedTree


class TreeFormulation:
    """The logic below the top."""

    def __init__(self, tree: StatedTree, adjustments: Adjustments) -> None:
        self.tree = tree
        self.inputs = Inputs(adjustments, tree.mission_time)
        compiler = TreeCompiler(self.inputs, tree)
        self.logic, self.top = compiler.logic, compiler.literal(tree, tree.top)
        self.literals = compiler.literals
        compiler.uncertain_gates.check(self.top)
        for group, members in tree.groups.items():
            used = [own for name in members if (own := compiler.literals.get((tree, name)))]
            self.logic.groups[group] = EventGroup(
                sorted({n for own in used for n in self.logic.variables(own)})
            )

    def solve(self, budget: Budget, *, brief: bool) -> Solution:
        """The probability at the mission time and, where time matters, its average."""
        time = self.logic.horizon = self.inputs.mission_time
        probability = self.logic.probability(self.top, budget)
        at_end = Circuit.of(probability, PROBABILITY, time)
        solution = Solution({"probability": at_end}, sil=SilBasis("probability"))
        if any(event.probability.timed for event in self.logic.events):
            solution.curve, solution.sil = partial(trace, probability, PROBABILITY, time), None
            if self.inputs.can_average:
                solution.measures["pfd_avg"] = average_of(at_end.program, time, PROBABILITY)
                solution.sil = SilBasis("pfd_avg")
        averaged = "pfd_avg" in solution.measures and self.tree.target is not None
        solution.failure = Failure(self.logic, self.top, averaged)
        return solution
