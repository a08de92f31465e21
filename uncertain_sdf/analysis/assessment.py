"""The analysis of one model, from its measures to its result."""

from __future__ import annotations

import copy
import math
from collections.abc import Container, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, cached_property
from typing import NamedTuple, cast

from uncertain_sdf.analysis.advice import Standing
from uncertain_sdf.analysis.changes import Variant, room_for_remedies
from uncertain_sdf.analysis.formulating import formulated, long_run
from uncertain_sdf.analysis.options import Options
from uncertain_sdf.analysis.questions import Questions
from uncertain_sdf.analysis.results import Result
from uncertain_sdf.analysis.shares import shares
from uncertain_sdf.analysis.time_in_bands import time_in_bands
from uncertain_sdf.analysis.together import Condition, worst_ratio
from uncertain_sdf.analysis.verdict import (
    RRF_LIMITS,
    SIL_LIMITS,
    Criterion,
    Figure,
    Requirement,
    Verdict,
    at_least,
    judge,
    require,
    required_sil,
    sil_of_limit,
    worst,
)
from uncertain_sdf.budget import Budget
from uncertain_sdf.errors import InputError, TooLargeError, warnings_and_doubts
from uncertain_sdf.modelling.inputs import Adjustments
from uncertain_sdf.modelling.model import Model
from uncertain_sdf.modelling.parameter import Parameter
from uncertain_sdf.modelling.solution import Constraint, Formulation, RequiredFigure, SilBasis
from uncertain_sdf.propagation.averaging import Integral
from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.measure import Measure
from uncertain_sdf.propagation.propagate import Settings, propagate
from uncertain_sdf.propagation.quantity import Chance, Quantity
from uncertain_sdf.propagation.timeline import jumps
from uncertain_sdf.uncertainty.units import as_duration
from uncertain_sdf.uncertainty.value import Interval, Value

ROUGH_DRAWS = 1024
TOGETHER = "the worst of all figures over their limits"

FOR_VERDICT = Options(verdicts_only=True, advice=False)


class Request(NamedTuple):
    """What is asked of each model of one analysis."""

    options: Options
    adjustments: Adjustments
    settings: Settings
    confidence: float


def assess(model: Model, request: Request) -> Result:
    """Everything that is asked about `model`."""
    return assess_as_read(model, request).heeding_doubts()


def assess_as_read(model: Model, request: Request) -> Result:
    """The same, with the decisions that would stand if every doubt came to nothing."""
    formulation = formulated(model, request.adjustments)
    try:
        return Assessment(model, formulation, request).result()
    except InputError as error:
        raise InputError(problem.under(*model.place.path) for problem in error.problems) from None
    except (TooLargeError, MemoryError) as error:
        raise TooLargeError(f"{model.name}: {str(error) or 'out of memory'}") from None


class Assessment:
    """Of one model.

    Attributes:
        known: Measures that need no propagation of their own.
    """

    def __init__(self, model: Model, formulation: Formulation, request: Request) -> None:
        self.model, self.inputs = model, formulation.inputs
        self.options, self.adjustments, self.settings, self.confidence = request
        brief = self.options.verdicts_only and not (
            self.options.wants_importance
            or self.options.given & {"cut_sets", "curve", "query", "by_part"}
        )
        self.solution = formulation.solve(self.settings.budget, brief=brief)
        self.sil = self.solution.sil or SilBasis("")
        self.known: dict[Measure, Quantity] = {}
        self._of_target: list[Condition] = []
        self._stand_ins: Mapping[str, Value] = {}
        self._to_come = len(self.solution.measures) + bool(self.sil.parts or self.solution.findings)

    def result(self) -> Result:
        """As read."""
        solution = self.solution
        measures = self._measures(solution.measures)
        measures |= solution.further(measures, self.settings) if solution.further else {}
        bands = None
        if history := self.sil.history:
            edges = jumps(history.program, self.inputs.mission_time)
            bands = time_in_bands(history, edges, measures["pfd_avg"])
        result = Result(
            kind=self.model.kind,
            measures=measures,
            verdict=self._verdict(measures),
            mission_time=self.inputs.mission_time,
            requirements=self._requirements(measures) or None,
            findings=solution.findings(self) if solution.findings else None,
            shares=shares(self.sil.parts, self.settings) if self.sil.parts else None,
            required_sil=self._required_sil(measures),
            time_in_bands=bands,
            provenance={
                name: item.value.provenance
                for name, item in self.inputs.used.items()
                if item.value.provenance
            }
            or None,
            inputs=self.inputs.used,
            name=self.model.place.name,
        )
        self._look_for_doubts(result)
        asked = Questions(self.model, self.inputs, solution, result, self.options, self.settings)
        result = replace(result, **asked.answers(self._standing, self.confidence))
        warnings, doubts = warnings_and_doubts(self.inputs.warnings)
        names = frozenset(self.inputs.replaceable)
        return replace(result, warnings=warnings, doubts=doubts, replaceable=names)

    def _look_for_doubts(self, result: Result) -> None:
        """Those that only show once there are figures."""
        noted = self.inputs.warnings
        for measure, limit, doubt in self.inputs.premises:
            if require("", self.bound(measure, [limit]), limit, self.confidence).decision != "met":
                noted[doubt] = None
        for model, doubt in self.model.other_readings if result.decision else ():
            with suppress(InputError, TooLargeError):  # then that is not what was meant
                if (
                    doubt not in noted
                    and self._standing(Variant(model, {}, {})).decision != result.decision
                ):
                    noted[doubt] = None
        life = None if self.adjustments.mission_time else long_run(self.inputs)
        if life and result.decision == "met" and not self._is_met_over(life):
            self.inputs.doubt(
                f"it is met over {as_duration(result.mission_time)} but not over "
                f"{as_duration(life)}, as a part is never renewed or settles slowly; state the "
                "mission_time of that part",
                self.model.place,
            )
        verdict = result.verdict
        if verdict and verdict.decision != "met" == verdict.binding.decision:
            self.inputs.warn("each limit is met by itself, but not all together", self.model.place)
        if verdict and (needed := self._needed_sil(result.measures)) > verdict.target:
            falls_short = verdict.decision == "met" and verdict.sil_guaranteed < needed
            (self.inputs.doubt if falls_short else self.inputs.warn)(
                f"the figure to reach stands for SIL {min(needed, 4)}, which is more than this; "
                "raise the target, or leave it out",
                self.model.place / "target",
            )

    def _is_met_over(self, mission: float) -> bool:
        longer = copy.copy(self)
        longer.adjustments = replace(self.adjustments, mission_time=mission)
        with suppress(InputError):  # too many tests to follow
            return longer._standing(Variant(self.model, {}, {})).decision == "met"
        return False

    @cached_property
    def _parameters(self) -> set[str]:
        return {name for name, item in self.inputs.used.items() if item.parameter.name}

    def _standing(self, variant: Variant, thorough: bool = True) -> Standing:
        """How a changed model stands against all its limits."""
        is_by_values = variant.model is self.model and not variant.parts and not thorough
        if is_by_values and (open_ended := self._open_ended):
            values = {name: given.value for name, given in variant.values.items()}
            if values.keys() <= open_ended._stand_ins.keys():
                trial = copy.copy(open_ended)
                trial._stand_ins = {**open_ended._stand_ins, **cast(dict[str, Value], values)}
                return trial._against_limits()
        return self._of_variant(variant, thorough)._against_limits()

    @cached_property
    def _open_ended(self) -> Assessment | None:
        """The model with its values as inputs, so that it is compiled once for all rough trials."""
        used = self.inputs.used
        if not all(isinstance(item.value, Interval) for item in used.values()):
            return None
        rooms = {n: Parameter("", room) for n in used if (room := room_for_remedies(used[n]))}
        with suppress(InputError):
            trial = self._of_variant(Variant(self.model, rooms, {}), thorough=False)
            trial._stand_ins = {name: used[name].value for name in rooms}
            measures = [
                *trial.solution.measures.values(),
                *(x.measure for x in trial.solution.limits),
            ]
            if all(isinstance(m, Circuit | Integral) and not m.program.laws for m in measures):
                return trial
        return None

    def _of_variant(self, variant: Variant, thorough: bool) -> Assessment:
        adjustments = replace(
            self.adjustments,
            values={**self.adjustments.values, **variant.values},
            parameters=self.adjustments.parameters | self._parameters,
            models={**self.adjustments.models, **variant.parts},
        )
        settings = replace(self.settings, budget=Budget(memory=self.settings.budget.memory))
        if not thorough:
            settings = replace(
                settings.with_effort(0.01),
                samples=min(settings.samples or ROUGH_DRAWS, ROUGH_DRAWS),
                is_rough=True,
            )
        request = Request(FOR_VERDICT, adjustments, settings, self.confidence)
        return Assessment(variant.model, formulated(variant.model, adjustments), request)

    def _against_limits(self) -> Standing:
        wanted = {self.sil.measure, *(figure.measure for figure in self.sil.required)}
        measures = self._measures({*wanted, self.solution.risk_reduction})
        return Standing(self._verdict(measures), self._requirements(measures))

    def bound(self, measure: Measure, limits: Sequence[float] = (), effort: float = 1) -> Quantity:
        """Propagate a measure, in its share of the time."""
        if self.known and measure in self.known:
            return self.known[measure]
        settings = self.settings.with_share_of_time(1 / max(self._to_come, 1))
        self._to_come -= 1
        return propagate(measure, settings.with_effort(effort), limits, self._stand_ins)

    def _measures(self, wanted: Container[str | None]) -> dict[str, Quantity]:
        solution = self.solution
        return {
            name: self.bound(
                measure,
                [
                    *(RRF_LIMITS if name == solution.risk_reduction else SIL_LIMITS.get(name, ())),
                    *(limit.limit for limit in solution.limits if limit.measure is measure),
                    *(figure.limit for figure in self.sil.required if figure.measure == name),
                ],
                1 if name == self.sil.measure else solution.effort,
            )
            for name, measure in solution.measures.items()
            if name in wanted
        }

    def _required_sil(self, measures: Mapping[str, Quantity]) -> tuple[int, int] | None:
        needed = measures.get(self.solution.risk_reduction or "")
        return None if needed is None else required_sil(needed, self.confidence)

    def _needed_sil(self, measures: Mapping[str, Quantity]) -> int:
        """The highest that any figure to reach stands for."""
        stated = (figure for figure in self.sil.required if figure.measure in SIL_LIMITS)
        enough = (self._required_sil(measures) or (0, 0))[1]
        return max([enough, *(sil_of_limit(figure.measure, figure.limit) for figure in stated)])

    def _verdict(self, measures: dict[str, Quantity]) -> Verdict | None:
        solution, basis, target = self.solution, self.sil, self.model.target
        if target is None and basis.required:
            target = max(self._needed_sil(measures), 1)
        if target is None or solution.sil is None:
            return None
        caps = [self._criterion(constraint) for constraint in basis.constraints]

        def conditions(sil: int, with_figures: bool) -> list[Condition]:
            band = [math.inf, *SIL_LIMITS[basis.measure], 0][sil]
            figures = [(figure.measure, figure.limit) for figure in basis.required if with_figures]
            return [
                Condition(solution.measures[name], measures[name], limit)
                for name, limit in [(basis.measure, band), *figures]
            ] + [
                Condition(cap.measure, found.value, cap.needs[sil - 1], is_floor=True)
                for cap, found in zip(basis.constraints, caps, strict=True)
                if cap.measure and found.value and 1 <= sil <= len(cap.needs)
            ]

        @cache
        def together(sil: int, with_figures: bool) -> Chance | None:
            ratio = worst_ratio(conditions(sil, with_figures), self.settings)
            return ratio.chance_below(1) if ratio else None

        self._of_target = conditions(target, True)
        verdict = judge(
            measures[basis.measure],
            basis.measure,
            target,
            self.confidence,
            caps,
            [self._figure(figure, measures) for figure in basis.required],
            basis.confidence_above,
            together,
        )
        return replace(verdict, architecture_assessed=basis.architecture_assessed)

    def _requirements(self, measures: dict[str, Quantity]) -> tuple[Requirement, ...]:
        known = {
            id(measure): measures.get(name) for name, measure in self.solution.measures.items()
        }
        found, conditions = [], []
        for subject, measure, limit in self.solution.limits:
            value = known.get(id(measure)) or (
                self.bound(measure, [limit]) if measure else measures[subject]
            )
            found.append(require(subject, value, limit, self.confidence))
            conditions += [Condition(measure, value, limit)] if measure else []
        ratio = worst_ratio([*self._of_target, *conditions], self.settings) if conditions else None
        if ratio is not None:
            joint = require(TOGETHER, ratio, 1, self.confidence)
            apart = worst(requirement.decision for requirement in found)
            found += [joint] if worst([joint.decision, apart or "met"]) != apart else []
        return tuple(found)

    def _criterion(self, cap: Constraint) -> Criterion:
        value = None if cap.measure is None else self.bound(cap.measure, cap.needs)
        return Criterion(cap.kind, cap.subject, [at_least(value, n) for n in cap.needs], value)

    def _figure(self, stated: RequiredFigure, measures: Mapping[str, Quantity]) -> Figure:
        if stated.as_stated is None:
            required = measures[self.solution.risk_reduction or ""].central_range
        else:
            required = stated.as_stated, stated.as_stated
        return Figure(stated.kind, measures[stated.measure], stated.limit, required)
