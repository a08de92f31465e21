"""An event tree as the user states it, and its measures."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from operator import attrgetter

from uncertain_sdf.budget import Budget
from uncertain_sdf.errors import Problems, did_you_mean
from uncertain_sdf.modelling import readers
from uncertain_sdf.modelling.assembly import Assembly
from uncertain_sdf.modelling.event_logic import Failure
from uncertain_sdf.modelling.forks.branches import Branch, Chance, Fork, Grower
from uncertain_sdf.modelling.forks.paths import Reach, Step, reaches
from uncertain_sdf.modelling.gate import LINK
from uncertain_sdf.modelling.inputs import Adjustments, Inputs, Place
from uncertain_sdf.modelling.model import Model
from uncertain_sdf.modelling.parameter import FREQUENCY, Parameter
from uncertain_sdf.modelling.solution import Propagator, Solution, UpperLimit
from uncertain_sdf.modelling.spec import key, nested
from uncertain_sdf.propagation import measure
from uncertain_sdf.propagation.averaging import time_average
from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.curve import trace
from uncertain_sdf.propagation.expression import ONE, Expression
from uncertain_sdf.propagation.operations import Op
from uncertain_sdf.propagation.quantity import Quantity
from uncertain_sdf.systems.fault_tree import FaultTree
from uncertain_sdf.systems.fault_tree.compiler import TreeCompiler
from uncertain_sdf.systems.human import HumanTask
from uncertain_sdf.uncertainty.units import YEAR

FULL_EFFORT_FOR = 20
"""More sequences than this share the work of that many."""

_BRANCHES = readers.named(nested(lambda: EventBranch, "branch"))


class EventBranch(Branch):
    """A branch of an event tree."""

    chance_keys = ("probability", "fault_tree", "human_task", "model")

    fault_tree: tuple[FaultTree, str] | None = key(
        LINK, "Taken when this tree's top, or its `tree.gate`, is true.", None
    )
    human_task: HumanTask | None = key(HumanTask.reference(), "Taken when this task fails.", None)
    branches: Mapping[str, EventBranch] = key(_BRANCHES, "The answers at the next fork.", {})


class EventTree(Model, Fork):
    """An event tree. It takes a name, and the same keys as in a study file.

    >>> EventTree("leak", fork="ignition", branches={"yes": {"probability": 0.1}, "no": {}})
    <EventTree leak>
    """

    kind = "event_tree"
    section = "event_trees"

    initiating_frequency: Parameter | None = key(
        FREQUENCY.reader, "Without it, results are probabilities given the event.", None
    )
    branches: Mapping[str, EventBranch] = key(_BRANCHES, "The answers at the first fork.")
    mission_time: float | None = key(readers.PERIOD, "By default, that of the linked trees.", None)
    demand: str | None = key(
        readers.one_of("any_time", "at_end"),
        "When the event comes. By default at any time if something is tested, else at the end.",
        None,
    )
    tolerable: Mapping[str, float] = key(
        readers.named(readers.LIMIT_ON_FREQUENCY), "Limits on the frequency of outcomes.", {}
    )

    focus: str | None = None
    """The one sequence or outcome that a part stands for."""

    @property
    def needs_verdict(self) -> bool:
        return bool(self.tolerable)

    @property
    def links(self) -> list[FaultTree]:
        """The fault trees that its branches name."""
        found = (getattr(descendant, "fault_tree", None) for descendant in self.descendants())
        return list(dict.fromkeys(link[0] for link in found if link))

    def ends(self, what: str) -> set[str]:
        """The stated names of each `sequence`, or of each `outcome`."""
        return {getattr(descendant, what) for descendant in self.descendants()} - {None}

    def check(self, problems: Problems) -> None:
        Fork.check(self, problems)
        if not self.branches:
            problems.add("an event tree needs a branch", "branches")
        if problems:
            return
        outcomes = self.ends("outcome")
        for name in self.tolerable:
            if name not in outcomes:
                problems.add(
                    f"no path ends in this{did_you_mean(name, outcomes)}", "tolerable", name
                )
        if self.tolerable and self.initiating_frequency is None:
            problems.add("this needs an initiating_frequency", "tolerable")
        if self.mission_time is None and len({link.mission_time for link in self.links}) > 1:
            problems.add("the linked trees differ in their mission_time, so give one here")
        outcome_of: dict[str, str | None] = {}
        for end in self.descendants():
            if end.sequence and outcome_of.setdefault(end.sequence, end.outcome) != end.outcome:
                problems.add(f"the sequence '{end.sequence}' has two outcomes", "branches")

    def part(self, name: str) -> Model | None:
        for focus in (name, name.removeprefix(f"{self.name}.")):
            if focus in self.ends("sequence") | self.ends("outcome"):
                limits = {key: limit for key, limit in self.tolerable.items() if key == focus}
                return self._with(name=name, focus=focus, tolerable=limits, home=self.place)
        return next(filter(None, (tree.part(name) for tree in self.links)), None)

    @property
    def states_mission(self) -> bool:
        return super().states_mission or any(link.states_mission for link in self.links)

    def formulate(self, adjustments: Adjustments) -> EventTreeFormulation:
        return EventTreeFormulation(self, adjustments)


@dataclass(frozen=True)
class Outcomes:
    """The findings of an event tree.

    Attributes:
        unit: Of the sequences and the outcomes: `per year`, or `probability` given the event.
        averaged: Whether the event may come at any time of the mission, or else at its end.
        outcomes: The total for each outcome.
        outcome_of: Each sequence's outcome, where it has one.
    """

    unit: str
    averaged: bool
    outcomes: Mapping[str, Quantity]
    outcome_of: Mapping[str, str]


class EventTreeFormulation:
    """All the linked trees are in one logic, so an event that they share is one event."""

    def __init__(self, tree: EventTree, adjustments: Adjustments) -> None:
        self.tree = tree
        time = tree.mission_time or next((link.mission_time for link in tree.links), YEAR)
        self.inputs = inputs = Inputs(adjustments, time)
        self.whole = whole = Assembly(inputs)
        self.logic, self.frequency = whole.logic, ONE
        if tree.initiating_frequency is not None:
            place = tree.place / "initiating_frequency"
            self.frequency = inputs.resolve(tree.initiating_frequency, FREQUENCY, place) * YEAR
        self.root = Step(onward=Grower(whole, self._chance).steps(tree, tree.place))
        self.sequences = reaches(self.root, self.logic, attrgetter("sequence"))
        self.outcomes = reaches(self.root, self.logic, attrgetter("outcome"))
        for reach in (*self.sequences.values(), *self.outcomes.values()):
            for _, literal in reach.terms:
                whole.check([literal])
        parts = (part for event in self.logic.events for part in event.probability.parts())
        is_tested = any(part.op is Op.AGE for part in parts)
        self.averaged = tree.demand == "any_time" if tree.demand else is_tested
        if self.averaged and not inputs.can_average:
            cause = "the linked trees cannot be averaged over time; use 'demand: at_end'"
            inputs.problems.add(cause, *tree.place.path)

    def _chance(self, branch: Branch, place: Place) -> Chance:
        assert isinstance(branch, EventBranch)
        if branch.fault_tree is not None:
            return TreeCompiler.of(self.whole).literal(*branch.fault_tree)
        return branch.human_task.probability(self.inputs, place) if branch.human_task else None

    def solve(self, budget: Budget, *, brief: bool) -> Solution:
        """A measure for each sequence; or for a part, its own."""
        focus = self.tree.focus
        shown = {focus: (self.sequences | self.outcomes)[focus]} if focus else self.sequences
        solution = Solution({name: self._measure(reach, budget) for name, reach in shown.items()})
        solution.effort = min(FULL_EFFORT_FOR / len(shown), 1)
        outcomes = {} if focus else {n: self._measure(o, budget) for n, o in self.outcomes.items()}
        solution.findings = partial(self._findings, outcomes)
        solution.limits = [
            UpperLimit(f"{name} (per year)", (outcomes or solution.measures)[name], limit * YEAR)
            for name, limit in self.tree.tolerable.items()
        ]
        if not focus:
            reason = "that is for one sequence or outcome; pick it with --model"
            solution.why_not = dict.fromkeys(["failure", "curve"], reason)
            return solution
        if (reach := shown[focus]).weighted:
            solution.why_not["failure"] = "it passes a fork of three or more branches"
        else:
            solution.failure = Failure(self.logic, reach.literal, self.averaged)
        if (chance := reach.probability(self.logic, budget)).timed:
            solution.curve = partial(trace, chance, measure.NOT_NEGATIVE, self.inputs.mission_time)
        return solution

    def _measure(self, reach: Reach, budget: Budget) -> measure.Measure:
        is_probability = self.frequency is ONE and self.tree.is_partition
        most = 1 if is_probability else measure.NOT_NEGATIVE[1]
        return self._at_demand(self.frequency * reach.probability(self.logic, budget), most)

    def _at_demand(self, value: Expression, most: float) -> measure.Measure:
        time = self.inputs.mission_time
        if self.averaged:
            return time_average(value, time, (0, most))
        return Circuit.of(value, (0, most), time)

    def _findings(
        self, outcomes: Mapping[str, measure.Measure], propagator: Propagator
    ) -> Outcomes:
        ends = (path[-1] for path in self.root.paths())
        return Outcomes(
            "probability" if self.tree.initiating_frequency is None else "per year",
            self.averaged,
            {name: propagator.bound(outcome) for name, outcome in outcomes.items()},
            {end.sequence: end.outcome for end in ends if end.outcome},
        )
