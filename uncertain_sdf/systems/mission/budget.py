"""The risk of each path, its share of the budget, and whether it is critical."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from uncertain_sdf.budget import Budget
from uncertain_sdf.modelling.inputs import Adjustments, Inputs
from uncertain_sdf.modelling.parameter import DURATION, FREQUENCY, PROBABILITY
from uncertain_sdf.modelling.solution import Propagator, Solution, UpperLimit
from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.expression import ONE, ZERO, Expression, total
from uncertain_sdf.propagation.measure import NOT_NEGATIVE
from uncertain_sdf.propagation.quantity import Chance, Quantity
from uncertain_sdf.systems.mission.mission import RULES, Chain, StatedMission
from uncertain_sdf.uncertainty.units import YEAR

Criticality = Literal["certainly", "possibly", "not"]


@dataclass(frozen=True)
class PathRisk:
    """One path of one phase, in one repetition.

    Attributes:
        number: Within its phase, from 1.
        hazards: The first hazard, and each reaction that follows.
        probability: That the last of them acts on the equipment.
        risk: That the accident follows.
        over_threshold: The risk over the phase's threshold, under the mission's rule.
        critical: Whether that ratio reaches 1: `certainly`, `possibly` or `not`.
    """

    number: int
    hazards: tuple[str, ...]
    probability: Quantity
    risk: Quantity
    over_threshold: Quantity
    critical: Criticality


@dataclass(frozen=True)
class PhaseRisk:
    """The sum over a phase's paths, and the threshold for one path under each rule."""

    per_repetition: Quantity
    per_year: Quantity
    thresholds: Mapping[str, Quantity]
    paths: tuple[PathRisk, ...]


@dataclass(frozen=True)
class RiskBudget:
    """The findings of a mission.

    Attributes:
        allocation, margin: As in the model.
        accidents: By type of accident, and then by phase.
    """

    allocation: str
    margin: float
    accidents: Mapping[str, Mapping[str, PhaseRisk]]


class MissionFormulation:
    """A direct path and its indirect ones can all occur, so their risks are summed."""

    def __init__(self, mission: StatedMission, adjustments: Adjustments) -> None:
        self.mission, self.inputs = mission, Inputs(adjustments, YEAR)
        self.repetitions: dict[str, Expression] = {}
        self.paths = {name: self._paths(name) for name in mission.phases}
        self.after = {
            name: {
                hazard: self.inputs.resolve(
                    parameter,
                    PROBABILITY,
                    mission.place.within("accidents") / name / "after" / hazard,
                )
                for hazard, parameter in accident.after.items()
            }
            for name, accident in mission.accidents.items()
        }

    def _paths(self, name: str) -> dict[Chain, Expression]:
        mission, resolve = self.mission, self.inputs.resolve
        phase, place = mission.phases[name], mission.place.within("phases") / name
        self.repetitions[name] = resolve(phase.frequency, FREQUENCY, place / "frequency") * YEAR
        duration = resolve(phase.duration, DURATION, place / "duration") if phase.duration else ZERO
        paths: dict[Chain, Expression] = {}
        for chain in mission.chains[name]:
            if len(chain) == 1:
                at = place.within("hazards") / chain[0]
                paths[chain] = phase.hazards[chain[0]].in_phase(self.inputs, at, duration)
            else:
                cause, effect = chain[-2:]
                at = mission.place / "reactions" / cause / effect
                reaction = resolve(mission.reactions[cause][effect], PROBABILITY, at)
                paths[chain] = paths[chain[:-1]] * reaction
        return paths

    def _risks(self, accident: str, phase: str) -> list[Expression]:
        return [
            expression * self.after[accident][chain[-1]]
            for chain, expression in self.paths[phase].items()
        ]

    def _budget(self, accident: str) -> float:
        return self.mission.accidents[accident].objective * YEAR * (1 - self.mission.margin)

    def _sharers(self, phase: str) -> dict[str, Expression]:
        """Under each rule, what the budget is divided by to give the threshold of one path."""
        counts = {name: len(path) for name, path in self.paths.items()}
        repetitions = self.repetitions[phase]
        by_paths, by_phases = (
            repetitions * sum(counts.values()),
            repetitions * (len(counts) * counts[phase]),
        )
        uniform = total(self.repetitions[name] * count for name, count in counts.items())
        return dict(zip(RULES, (by_paths, by_phases, uniform), strict=True))

    def solve(self, budget: Budget, *, brief: bool) -> Solution:
        """Each accident's frequency, and the share of its budget that this uses."""
        solution = Solution({}, findings=None if brief else self._findings)
        for name, accident in self.mission.accidents.items():
            per_year = total(
                n * total(self._risks(name, word)) for word, n in self.repetitions.items()
            )
            measure = solution.measures[f"{name}_per_year"] = _measure(per_year)
            solution.measures[f"{name}_budget_used"] = _measure(per_year / self._budget(name))
            solution.limits.append(
                UpperLimit(f"{name} (per year)", measure, accident.objective * YEAR)
            )
        return solution

    def _findings(self, propagator: Propagator) -> RiskBudget:
        accidents = {
            name: {phase: self._phase(name, phase, propagator) for phase in self.paths}
            for name in self.mission.accidents
        }
        return RiskBudget(self.mission.allocation, self.mission.margin, accidents)

    def _phase(self, accident: str, phase: str, propagator: Propagator) -> PhaseRisk:
        def bound(value: Expression, *limits: float) -> Quantity:
            return propagator.bound(_measure(value), limits)

        risks, sharers, budget = (
            self._risks(accident, phase),
            self._sharers(phase),
            self._budget(accident),
        )
        paths: list[PathRisk] = []
        for (chain, probability), risk in zip(self.paths[phase].items(), risks, strict=True):
            ratio = bound(risk * sharers[self.mission.allocation] / budget, 1)
            critical = _criticality(ratio.chance_below(1), propagator.confidence)
            paths.append(
                PathRisk(len(paths) + 1, chain, bound(probability), bound(risk), ratio, critical)
            )
        return PhaseRisk(
            bound(total(risks)),
            bound(total(risks) * self.repetitions[phase]),
            {rule: bound(ONE * budget / sharer) for rule, sharer in sharers.items()},
            tuple(paths),
        )


def _criticality(below: Chance, confidence: float) -> Criticality:
    """Each of the two definite answers needs the whole confidence."""
    reached = Chance(1 - below.plausibility, 1 - below.belief, below.error)
    if reached.decision(confidence) == "met":
        return "certainly"
    return "not" if below.decision(confidence) == "met" else "possibly"


def _measure(value: Expression) -> Circuit:
    return Circuit.of(value, NOT_NEGATIVE)
