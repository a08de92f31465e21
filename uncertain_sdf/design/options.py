"""Each option of each subsystem by itself, with figures that rule most designs out unseen."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np

from uncertain_sdf.analysis.verdict import SIL_LIMITS, at_least
from uncertain_sdf.budget import Budget, progress
from uncertain_sdf.design.problem import Selection, StatedDesign
from uncertain_sdf.errors import InputError
from uncertain_sdf.modelling.inputs import Adjustments, Inputs
from uncertain_sdf.propagation import draws, search
from uncertain_sdf.propagation.expression import Unknown
from uncertain_sdf.propagation.measure import Measure, nominal_point
from uncertain_sdf.propagation.propagate import Settings, propagate
from uncertain_sdf.systems.sif.formulation import SifFormulation
from uncertain_sdf.systems.sif.subsystem import Subsystem
from uncertain_sdf.uncertainty.value import Floats, Nature

SCREENING_DRAWS = 512
EFFORT = 0.001


@dataclass(eq=False)
class Option:
    """One way to build one subsystem. `screen` fills in the last three fields."""

    selection: Selection
    subsystem: Subsystem
    formulation: SifFormulation
    loads: Floats = field(default_factory=lambda: np.zeros((2, 1)))
    """The judged measure and the spurious trips, at their worst in each of the common boxes. Where
    a LOPA asks for more than the limit does, the first is scaled up by as much."""
    overlap: float = 0.0
    """More than its probability of being down or tripped at any time."""
    is_allowed: bool = True
    """Whether its architecture may reach the target."""

    @property
    def cost(self) -> float:
        """Over the mission."""
        return self.selection.purchase_cost + self.selection.testing_cost


def options_of(
    design: StatedDesign, adjustments: Adjustments, inputs: Inputs
) -> dict[str, list[Option]]:
    """By subsystem. A vote that was not named is passed over if it cannot be computed."""
    found: dict[str, list[Option]] = {name: [] for name in design.subsystems}
    for name, choices in design.subsystems.items():
        for (vote, devices), interval in product(
            choices.arrangements(), dict.fromkeys(choices.test_intervals)
        ):
            if design.is_network and (vote.needed > 1 or vote.with_diagnostics):
                continue
            try:
                subsystem = choices.subsystem(vote, devices, interval)
                formulation = design.sif({name: subsystem}).formulate(adjustments)
                formulation.inputs.problems.raise_if_any()
            except InputError as error:
                at = (*design.place.path, "subsystems", name)
                if choices.votes or vote.channels == 1:
                    inputs.problems += [
                        problem
                        if problem.path[:1] in (at[:1], ("devices",))
                        else problem.under(*at)
                        for problem in error.problems
                    ]
                continue
            inputs.include(formulation.inputs)
            tests = sum(device.test_cost for device in devices) * inputs.mission_time / interval
            costs = sum(device.cost or 0 for device in devices), tests
            selection = Selection(
                str(vote), tuple(device.name for device in devices), interval, *costs
            )
            found[name].append(Option(selection, subsystem, formulation))
        if not (found[name] or inputs.problems):
            inputs.problems.add(
                "these choices leave no option", *design.place.path, "subsystems", name
            )
    return found


class Screen:
    """The measures of every option, on boxes that all of them share."""

    def __init__(
        self, design: StatedDesign, options: Mapping[str, Sequence[Option]], settings: Settings
    ) -> None:
        self.design = design
        self.settings = replace(settings.with_effort(EFFORT), samples=SCREENING_DRAWS)
        self._measures: dict[Option, list[Measure | None]] = {}
        self._constraints = {}
        users: dict[str, set[str]] = defaultdict(set)
        self._unknowns: dict[str, Unknown] = {}
        budget = Budget(memory=settings.budget.memory)
        for name, entries in options.items():
            progress.info(f"working out the options for {name}")
            for option in entries:
                solution = option.formulation.solve(budget, brief=True)
                assert solution.sil is not None
                trips = solution.limits[0].measure if solution.limits else None
                self._measures[option] = [solution.measures[option.formulation.judged], trips]
                self._constraints[option] = solution.sil.constraints
                option.overlap = option.formulation.most_out_of_service(budget)
                for unknown in (u for m in self._measures[option] if m for u in m.unknowns):
                    self._unknowns.setdefault(unknown.name, unknown)
                    users[unknown.name].add(name)
        self._judged, self._required = option.formulation.judged, option.formulation.targets.figures
        self._required_rrf = solution.measures.get("required_rrf")
        for unknown in self._required_rrf.unknowns if self._required_rrf else ():
            self._unknowns.setdefault(unknown.name, unknown)
        self._in_options = set(users)
        self._column = {name: index for index, name in enumerate(self._unknowns)}
        self._shared = {name for name, user in users.items() if len(user) > 1}
        natures = {unknown.value.nature for unknown in self._unknowns.values()}
        self.is_sampled = bool(natures & {Nature.DISCRETE, Nature.CONTINUOUS})

    def under_uncertainty(self, target: int, confidence: float) -> float:
        """Fill in each option for this SIL, and return the limit on their loads.

        Without sampling there is one box, in which a target must hold.
        """
        unknowns = list(self._unknowns.values())
        low, high = draws.alpha_boxes(unknowns, np.array([1 - confidence]))
        if self.is_sampled:
            low, high = np.hstack(
                list(draws.sampled_boxes(unknowns, SCREENING_DRAWS, (self.settings.seed, 0)))
            )
        for option, constraints in self._constraints.items():
            chances = (
                at_least(
                    propagate(constraint.measure, self.settings) if constraint.measure else None,
                    (0, *constraint.needs, math.inf)[target],
                )
                for constraint in constraints
            )
            option.is_allowed = all(
                chance.belief + chance.error >= confidence - 1e-9 for chance in chances
            )
        return self._fill(low, high, target)

    def at_nominal_values(self, target: int) -> float:
        """The same, as a conventional study would."""
        point = nominal_point(list(self._unknowns.values()))
        for option, constraints in self._constraints.items():
            option.is_allowed = all(
                (
                    constraint.measure.evaluate(nominal_point(constraint.measure.unknowns))[0]
                    + 1e-9
                    if constraint.measure
                    else 0
                )
                >= (0, *constraint.needs, math.inf)[target]
                for constraint in constraints
            )
        return self._fill(point, point, target)

    def _fill(self, low: Floats, high: Floats, target: int) -> float:
        for option in self._measures:
            option.loads = np.zeros((2, len(low)))
        for kind in (0, 1):
            worst: dict[Option, tuple[Measure, Floats]] = {}
            for option, measures in self._measures.items():
                if (measure := measures[kind]) is not None:
                    found = self._bound(measure, low, high)
                    assert found.inputs is not None
                    option.loads[kind], worst[option] = (
                        found.attained[1],
                        (measure, found.inputs[1]),
                    )
            if len(low) == 1:
                self._agree(worst, kind)
        bands = SIL_LIMITS[self._judged]
        stated = (figure.limit for figure in self._required if figure.measure == self._judged)
        limit = min([(math.inf, *bands, bands[-1])[target], *stated])
        if (required := self._required_rrf) is not None:
            found = self._bound(required, low, high)
            is_apart = self._in_options.isdisjoint(unknown.name for unknown in required.unknowns)
            limit = min(limit, 1)  # if they share unknowns, their worst cases may not coincide
            scale = np.maximum(limit * (found.attained[1] if is_apart else found.bounds[0]), 1)
            for option in self._measures:
                option.loads[0] *= scale
        return limit

    def _bound(self, measure: Measure, low: Floats, high: Floats) -> search.Extremes:
        columns = [self._column[unknown.name] for unknown in measure.unknowns]
        return search.bound(
            measure, low[:, columns], high[:, columns], self.settings.budget, sampled=True
        )

    def _agree(self, worst: Mapping[Option, tuple[Measure, Floats]], kind: int) -> None:
        """Give an unknown that subsystems share one value, so that their loads occur together."""
        votes: dict[str, Counter[float]] = defaultdict(Counter)
        for measure, point in worst.values():
            for name, value in _named(measure, point):
                votes[name][value] += 1
        common = {name: votes[name].most_common(1)[0][0] for name in self._shared & votes.keys()}
        for option, (measure, point) in worst.items():
            agreed = np.array([[common.get(name, value) for name, value in _named(measure, point)]])
            if not np.array_equal(agreed, point):
                option.loads[kind] = measure.evaluate(agreed)


def _named(measure: Measure, point: Floats) -> Iterable[tuple[str, float]]:
    return zip((unknown.name for unknown in measure.unknowns), point[0].tolist(), strict=True)
