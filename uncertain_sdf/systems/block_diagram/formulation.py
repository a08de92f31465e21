"""The measures of a block diagram: with no repair, and in the long run with repairs."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import partial

from uncertain_sdf.budget import Budget
from uncertain_sdf.modelling.assembly import Assembly
from uncertain_sdf.modelling.event_logic import EventGroup, EventLogic, Failure, MinimalSets
from uncertain_sdf.modelling.inputs import Adjustments, Inputs, Place
from uncertain_sdf.modelling.laws import can_recover
from uncertain_sdf.modelling.solution import Propagator, Solution, UpperLimit
from uncertain_sdf.propagation.averaging import time_average
from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.curve import trace
from uncertain_sdf.propagation.expression import ZERO, Expression, Truncation, total
from uncertain_sdf.propagation.lifetime import LATEST, Lifetime
from uncertain_sdf.propagation.logic import restoration_of
from uncertain_sdf.propagation.measure import NOT_NEGATIVE, PROBABILITY, reach
from uncertain_sdf.propagation.program import Program
from uncertain_sdf.propagation.propagate import complement_of
from uncertain_sdf.propagation.timeline import jumps
from uncertain_sdf.systems.block_diagram.block import ReliabilityBlock
from uncertain_sdf.systems.block_diagram.diagram import StatedDiagram
from uncertain_sdf.systems.block_diagram.logic import BlockLaw, working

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
        self._used: dict[Place, ReliabilityBlock] = {}
        self._laws: set[Expression] = set()
        self.logic, self.top = self._compiled(self._unrepaired)
        timed = {place: block for place, block in self._used.items() if block.is_timed}
        unrepaired = [place for place, block in timed.items() if block.mttr is None]
        self.others = [event for event in self.logic.events if event.probability not in self._laws]
        """The events of models of other kinds."""
        recovering = [event.name for event in self.others if can_recover(event.probability)]
        self.long_run: dict[str, tuple[EventLogic, int]] = {}
        if (timed or recovering) and not unrepaired:
            for name, with_delay in (("intrinsic", False), ("operational", True)):
                self._restorations: list[Expression] = []
                self.long_run[name] = self._compiled(partial(self._repaired, with_delay))
            if any(event.probability.timed for event in self.others):
                self.inputs.require_average(diagram.place)
                self.inputs.means_long_run = not diagram.required_reliability
                cause = "it has other models in it, so its availability is that over the mission"
                self.inputs.warn(cause, diagram.place)
        elif diagram.required_availability:
            cause = "this needs blocks with a rate, and an mttr for each"
            self.inputs.problems.add(cause, *diagram.place.path, "required_availability")
        elif len(unrepaired) < len(timed):
            self.inputs.warn("no mttr, so the diagram has no availability", unrepaired[0])
        shifted = [place for place, block in timed.items() if block.weibull and block.weibull.shift]
        for place in shifted:
            self.inputs.warn("a shifted law, so the diagram has no MTTF", place)
        for name in recovering[:1]:
            (self.inputs.doubt if diagram.required_reliability else self.inputs.warn)(
                f"'{name}' can recover, so the reliability is only that of working at the end of "
                "the mission, and there is no MTTF; take out its tests and repairs to count "
                "each failure",
                diagram.place,
            )
        self.has_lifetime = not (shifted or recovering) and self._has_plain_laws()

    def _has_plain_laws(self) -> bool:
        """Whether something fails in time, and no part jumps or has to be solved."""
        program = Program(*(event.probability for event in self.others), ZERO)
        is_plain = not program.laws and len(jumps(program, LATEST)) == 2 and self.inputs.can_average
        if not is_plain:
            self.inputs.warn("the laws of its parts allow no MTTF", self.diagram.place)
        is_timed = any(block.is_timed for block in self._used.values())
        return is_plain and (is_timed or any(event.probability.timed for event in self.others))

    def _unrepaired(self, block: ReliabilityBlock, place: Place) -> tuple[Expression, Expression]:
        self._used[place] = block
        probability = block.unrepaired.unavailability(self.inputs, place)
        self.inputs.note_if_not_spread(probability, place)
        self._laws.add(probability)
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

    def _compiled(self, law: BlockLaw) -> tuple[EventLogic, int]:
        """The logic, and the literal that the system is down."""
        diagram, whole = self.diagram, Assembly(self.inputs, self.diagram)
        logic, works = whole.logic, working(diagram, whole, diagram.top, law)
        self.whole = whole
        whole.check([-works[diagram.top]])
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
        brief |= any(isinstance(unknown, Truncation) for unknown in unreliability.unknowns)
        solution = Solution(
            {
                "reliability": Circuit.of(reliability, PROBABILITY, time),
                "unreliability": unreliability,
            },
            failure=Failure(self.logic, self.top, False, "unreliability"),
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
            solution.measures[f"{name}_unavailability"] = time_average(
                logic.probability(top, budget), time, PROBABILITY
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
        if self.long_run and not (brief or self.others):
            logic, top = self.long_run["operational"]
            frequency = logic.frequency(top, budget)
            solution.measures["mtbf"] = Circuit.of(1 / frequency, NOT_NEGATIVE)
            solution.measures["mean_down_time"] = Circuit.of(
                self._mean_down_time(frequency, budget), NOT_NEGATIVE
            )
        return solution

    def _findings(self, budget: Budget, propagator: Propagator) -> PathsAndCuts:
        logic = self.logic
        as_working = {number: -logic.variable(number) for number in logic.variables(self.top)}
        return PathsAndCuts(
            logic.minimal_sets(logic.substituted(-self.top, as_working), budget, MOST_LISTED),
            logic.minimal_sets(self.top, budget, MOST_LISTED),
        )
