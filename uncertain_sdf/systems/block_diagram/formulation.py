"""The measures of a block diagram: with no repair, and in the long run with repairs."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from uncertain_sdf.budget import Budget
from uncertain_sdf.modelling.event_logic import EventGroup, EventLogic, Failure, MinimalSets
from uncertain_sdf.modelling.inputs import Adjustments, Inputs, Place
from uncertain_sdf.modelling.solution import Propagator, Solution, UpperLimit
from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.curve import trace
from uncertain_sdf.propagation.expression import ZERO, Expression, Truncation, total
from uncertain_sdf.propagation.lifetime import Lifetime
from uncertain_sdf.propagation.logic import restoration_of
from uncertain_sdf.propagation.measure import NOT_NEGATIVE, PROBABILITY, reach
from uncertain_sdf.propagation.propagate import complement_of
from uncertain_sdf.systems.block_diagram.block import ReliabilityBlock
from uncertain_sdf.systems.block_diagram.diagram import StatedDiagram

MOST_LISTED = 100


@dataclass(frozen=True)
class PathsAndCuts:
    """The findings of a diagram: the least sets of blocks that keep it working, or stop it."""

    paths: MinimalSets
    cuts: MinimalSets


class DiagramFormulation:
    """The structure is compiled once for each meaning that its blocks can have."""

    def __init__(self, diagram: StatedDiagram, adjustments: Adjustments) -> None:
        self.diagram, self.inputs = diagram, Inputs(adjustments, diagram.mission_time)
        self._used: dict[str, ReliabilityBlock] = {}
        self.logic, self.top = self._compiled(self._unrepaired)
        timed = {name: own for name, own in self._used.items() if own.is_timed}
        unrepaired = [name for name, own in timed.items() if own.mttr is None]
        self.long_run: dict[str, tuple[EventLogic, int]] = {}
        if timed and not unrepaired:
            for name, with_delay in (("intrinsic", False), ("operational", True)):
                self._restorations: list[Expression] = []
                self.long_run[name] = self._compiled(partial(self._repaired, with_delay))
        elif diagram.required_availability:
            cause = "this needs blocks with a rate, and an mttr for each"
            self.inputs.problems.add(cause, *diagram.place.path, "required_availability")
        elif len(unrepaired) < len(timed):
            self.inputs.warn(
                "no mttr, so the diagram has no availability", self._place(unrepaired[0])
            )
        shifted = [name for name, own in timed.items() if own.weibull and own.weibull.shift]
        for name in shifted:
            self.inputs.warn("a shifted law, so the diagram has no MTTF", self._place(name))
        self.has_lifetime = bool(timed) and not shifted

    def _place(self, block: str) -> Place:
        return self.diagram.place.within("blocks") / block

    def _unrepaired(self, block: ReliabilityBlock, place: Place) -> tuple[Expression, Expression]:
        self._used[place.own_name] = block
        probability = block.unrepaired.unavailability(self.inputs, place)
        self.inputs.note_if_not_spread(probability, place)
        return probability, ZERO

    def _repaired(
        self, with_delay: bool, block: ReliabilityBlock, place: Place
    ) -> tuple[Expression, Expression]:
        found = block.in_the_long_run(place, inputs=self.inputs, with_delay=with_delay)
        self._restorations.append(found.restoration)
        return found.down, found.frequency

    def _mean_down_time(self, frequency: Expression, budget: Budget) -> Expression:
        """The plain ratio says nothing where the frequency reaches 0."""
        logic, top = self.long_run["operational"]
        may_never_fail = reach(Circuit.of(frequency, NOT_NEGATIVE))[0] == 0
        if may_never_fail and reach(Circuit.of(total(self._restorations)))[1] < math.inf:
            structure = logic.structure(top, budget)
            down = {n: logic.events[n].probability for n in structure.events}
            return 1 / restoration_of(structure, down, dict(enumerate(self._restorations)))
        return logic.probability(top, budget) / frequency

    def _compiled(
        self, law: Callable[[ReliabilityBlock, Place], tuple[Expression, Expression]]
    ) -> tuple[EventLogic, int]:
        """The logic, and the literal that the system is down."""
        diagram, logic = self.diagram, EventLogic()
        works = diagram.working(
            logic, lambda name: -logic.event(name, *law(diagram.blocks[name], self._place(name)))
        )
        for name in diagram.below(diagram.top):
            if name in diagram.structures:
                logic.groups[name] = EventGroup(sorted(logic.variables(works[name])))
        return logic, -works[diagram.top]

    def solve(self, budget: Budget, *, brief: bool) -> Solution:
        """Reliability and MTTF and, where every block is repaired, the figures of the long run."""
        diagram, time = self.diagram, self.inputs.mission_time
        reliability = self.logic.probability(-self.top, budget)
        unreliability = Circuit.of(self.logic.probability(self.top, budget), PROBABILITY, time)
        # Minimal sets, lifetimes and frequencies need the exact diagram.
        brief |= any(isinstance(own, Truncation) for own in unreliability.unknowns)
        solution = Solution(
            {
                "reliability": Circuit.of(reliability, PROBABILITY, time),
                "unreliability": unreliability,
            },
            failure=Failure(self.logic, self.top, False, unreliability),
            findings=None if brief else partial(self._findings, budget),
        )
        if diagram.required_reliability:
            solution.limits.append(
                UpperLimit("unreliability", unreliability, 1 - diagram.required_reliability)
            )
        if reliability.timed:
            solution.curve = lambda points, settings: replace(
                trace(reliability, PROBABILITY, time, points, settings), of="reliability"
            )
        if self.has_lifetime and not brief:
            solution.measures["mttf"] = Lifetime(reliability)
        for name, (logic, top) in self.long_run.items():
            solution.measures[f"{name}_unavailability"] = Circuit.of(
                logic.probability(top, budget), PROBABILITY
            )
        solution.further = lambda found, _: {
            f"{name}_availability": complement_of(found[f"{name}_unavailability"])
            for name in self.long_run
        }
        if diagram.required_availability:
            down = solution.measures["operational_unavailability"]
            solution.limits.append(
                UpperLimit("operational unavailability", down, 1 - diagram.required_availability)
            )
        if self.long_run and not brief:
            logic, top = self.long_run["operational"]
            frequency = logic.frequency(top, budget)
            solution.measures["mtbf"] = Circuit.of(1 / frequency, NOT_NEGATIVE)
            solution.measures["mean_down_time"] = Circuit.of(
                self._mean_down_time(frequency, budget), NOT_NEGATIVE
            )
        return solution

    def _findings(self, budget: Budget, propagator: Propagator) -> PathsAndCuts:
        dual = EventLogic()
        works = self.diagram.working(dual, lambda name: dual.event(name, ZERO))[self.diagram.top]
        return PathsAndCuts(
            dual.minimal_sets(works, budget, MOST_LISTED),
            self.logic.minimal_sets(self.top, budget, MOST_LISTED),
        )
