"""A task as event logic, with an event for each error of each operator."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from operator import attrgetter

from uncertain_sdf.boolean.formula import FALSE
from uncertain_sdf.budget import Budget
from uncertain_sdf.modelling.assembly import Assembly
from uncertain_sdf.modelling.event_logic import Failure
from uncertain_sdf.modelling.forks.branches import Branch, Chance, Grower
from uncertain_sdf.modelling.forks.paths import Step, reaches
from uncertain_sdf.modelling.inputs import Inputs, Place
from uncertain_sdf.modelling.parameter import PROBABILITY, Parameter
from uncertain_sdf.modelling.solution import Propagator, Solution
from uncertain_sdf.propagation import measure
from uncertain_sdf.propagation.averaging import time_average
from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.curve import trace
from uncertain_sdf.propagation.expression import Constant, Expression, maximum, minimum
from uncertain_sdf.propagation.quantity import Quantity
from uncertain_sdf.systems.human import factors
from uncertain_sdf.systems.human.parts import FAILURE, HumanBranch, Operator, TaskStep
from uncertain_sdf.systems.human.task import StatedTask

_UNDER_VERY_HIGH_STRESS = Parameter("", factors.UNDER_VERY_HIGH_STRESS, source="very high stress")


@dataclass(frozen=True)
class Performance:
    """The findings of a task.

    Attributes:
        errors: The probability of each error, with the factors applied and before any dependence.
        operators: The probability that each operator would fail the task alone.
    """

    errors: Mapping[str, Quantity]
    operators: Mapping[str, Quantity]


class TaskFormulation:
    """Operators share each error's unknown probability, but err independently."""

    def __init__(self, task: StatedTask, whole: Assembly) -> None:
        self.task, self.whole, self.inputs, self.logic = task, whole, whole.inputs, whole.logic
        self.steps: dict[str, list[int]] = {name: [] for name in task.steps}
        """Each operator's failure of each, with the dependence on those before."""
        self._errors: dict[str, Expression] = {}
        self._alone: dict[str, int] = {}
        failures = []
        for name, operator in (task.operators or {"": Operator()}).items():
            self._prefix = whole.prefix(task) + (f"{name}." if name else "")
            self._stress = operator.stress or task.stress
            self._experience = operator.experience or task.experience
            self._alone[name] = self._failure()
            who = whole.prefix(task) + name
            follows = self._coupled(FALSE, operator.dependence, who)
            failures.append(self.logic.any_of([self._alone[name], follows]))
            for step in self.steps.values():
                step[-1] = self.logic.any_of([step[-1], follows])
        self.top = self.logic.all_of(failures)

    def _failure(self) -> int:
        task, logic = self.task, self.logic
        if task.steps:
            for name, step in task.steps.items():
                self.steps[name].append(self._step(step, task.place.within("steps") / name))
            return logic.any_of(failures[-1] for failures in self.steps.values())
        steps = Grower(self.whole, self._chance).steps(task, task.place, self._prefix)
        reach = reaches(Step(onward=steps), logic, attrgetter("outcome"))[FAILURE]
        if not reach.weighted:
            return reach.literal
        return self.whole.summary(
            f"{self._prefix}{FAILURE}",
            minimum(reach.probability(logic, Budget()), 1),
            (literal for _, literal in reach.terms),
            task.place,
            "a task with a fork of three or more branches counts as one event, and cannot here",
        )

    def _step(self, step: TaskStep, place: Place) -> int:
        name = self._name(place)
        if step.model is not None:
            failed = [step.model.literal(self.whole, place)]
        else:
            assert step.error is not None
            failed = [self.logic.event(name, self._error(step.error, step.work, place))]
        if step.recovery is not None:
            failed.append(self._step(step.recovery, place / "recovery"))
        return self._coupled(self.logic.all_of(failed), step.dependence, name)

    def _chance(self, branch: Branch, place: Place) -> Chance:
        assert isinstance(branch, HumanBranch)
        return self._error(branch.error, branch.work, place) if branch.error else None

    def _error(self, stated: Parameter, work: str, place: Place) -> Expression:
        if self._stress == factors.VERY_HIGH:
            probability = self._under_very_high_stress(stated, work, place)
        else:
            probability = self._multiplied(self._stress, stated, work, place, self.inputs)
        self._errors[self._name(place)] = probability
        return probability

    def _multiplied(
        self, stress: str, stated: Parameter, work: str, place: Place, inputs: Inputs
    ) -> Expression:
        probability = inputs.resolve(stated, PROBABILITY, place / "error")
        factor = factors.FACTORS[stress][self._experience][work == factors.DYNAMIC]
        return minimum(probability * factor, 1) if factor > 1 else probability

    def _under_very_high_stress(self, stated: Parameter, work: str, place: Place) -> Expression:
        """The table's range, stretched to what moderate stress can reach."""
        at = place / "under_very_high_stress"
        tabled = self.inputs.resolve(_UNDER_VERY_HIGH_STRESS, PROBABILITY, at)
        low, high = factors.UNDER_VERY_HIGH_STRESS.support
        aside = Inputs(self.inputs.adjustments, self.inputs.mission_time)
        moderate = self._multiplied("moderate", stated, work, place, aside)
        if measure.reach(Circuit.of(moderate, measure.PROBABILITY))[1] <= high * (1 + 1e-9):
            return tabled
        self.inputs.warn(
            f"under moderate stress this error can exceed {high}, where the table for very high "
            "stress ends, so that end is raised",
            place,
        )
        excess = maximum(self._multiplied("moderate", stated, work, place, self.inputs) - high, 0)
        return minimum(tabled + maximum(tabled - low, 0) * (1 / (high - low)) * excess, 1)

    def _coupled(self, failure: int, dependence: str, name: str) -> int:
        if not (chance := factors.COUPLING[dependence]):
            return failure
        return self.logic.any_of(
            [failure, self.logic.event(f"{name}.dependence", Constant(chance))]
        )

    def _name(self, place: Place) -> str:
        return self._prefix + place.name.removeprefix(f"{self.task.name}.")

    def solve(self, budget: Budget, *, brief: bool) -> Solution:
        """The probability that the task fails, when it is asked for at any time."""
        time = self.inputs.mission_time

        def of(probability: Expression) -> measure.Measure:
            return time_average(probability, time, measure.PROBABILITY)

        def findings(propagator: Propagator) -> Performance:
            alone = {
                n: self.logic.probability(number, budget) for n, number in self._alone.items() if n
            }
            return Performance(
                *(
                    {n: propagator.bound(of(expression)) for n, expression in table.items()}
                    for table in (self._errors, alone)
                )
            )

        probability = self.logic.probability(self.top, budget)
        return Solution(
            {"probability": of(probability)},
            failure=Failure(self.logic, self.top, probability.timed, "probability"),
            curve=partial(trace, probability, measure.PROBABILITY, time)
            if probability.timed
            else None,
            findings=findings,
        )
