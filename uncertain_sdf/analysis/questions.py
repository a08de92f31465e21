"""What can be asked of a model besides its measures. Each gets an answer, or a reason for none."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

from uncertain_sdf.analysis.advice import Advice, Trial, advise
from uncertain_sdf.analysis.cut_sets import Wanted, minimal_cut_sets
from uncertain_sdf.analysis.importance.tables import Basis, importance
from uncertain_sdf.analysis.options import Options
from uncertain_sdf.analysis.results import Result
from uncertain_sdf.analysis.sensitivity import sensitivity
from uncertain_sdf.errors import InputError, Unanswered
from uncertain_sdf.modelling.event_logic import Failure
from uncertain_sdf.modelling.inputs import Inputs
from uncertain_sdf.modelling.model import Model
from uncertain_sdf.modelling.solution import Solution
from uncertain_sdf.propagation.averaging import time_average
from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.measure import PROBABILITY, Measure
from uncertain_sdf.propagation.propagate import Settings, propagate

FEW_INPUTS, SMALL_COST = 60, 1e6
NOT_CONVERGED = (
    "the Sobol' indices of the measure itself have not converged, as happens under a heavy tail, "
    "and are left out; use those of its logarithm, or more samples"
)
TRUNCATED = (
    "the model is too large to solve exactly within its limits, so it was truncated: the bounds "
    "hold, the nominal value is an estimate, and there is no importance, sensitivity, advice or "
    "list of cut sets; --time-limit SECONDS or --memory-limit GIB lets a decision diagram grow on"
)
USUAL_REASONS = {
    "failure": "this kind of model has no logic of events; use --sensitivity",
    "by_part": "it has no subsystems; --model picks a gate or a structure",
    "curve": "nothing in it changes with time",
    "sensitivity": "it has no measure",
    "advice": "it has no target or requirement",
}

Fields = dict[str, Any]
"""Further fields of a result."""


class _NoAnswerError(Exception):
    """Holds the reason."""


class Questions:
    """Those that the options ask of one model, once its `result` has measures and decisions."""

    def __init__(
        self,
        model: Model,
        inputs: Inputs,
        solution: Solution,
        result: Result,
        options: Options,
        settings: Settings,
    ) -> None:
        self.model, self.inputs, self.solution, self.result = model, inputs, solution, result
        self.options, self.settings = options, settings
        self._halved = settings.with_share_of_time(0.5).with_effort(options.effort)

    def answers(self, trial: Trial, confidence: float) -> Fields:
        """A question that has none gets a warning."""
        options, found = self.options, Fields()
        is_exact = not any(measure.truncation for measure in self.result.measures.values())
        if not is_exact:
            self.inputs.warn(TRUNCATED, self.model.place)
        questions: list[tuple[str, str, object, Callable[[], Fields]]] = [
            ("spread", "spread", (options.spread or 1) > 1, self._spread),
            ("evidence", "use for the evidence", options.evidence, self._evidence),
            ("query", "answer to the query", options.query, self._query),
            ("curve", "curve", options.curve, self._curve),
            ("by_part", "figures by part", options.by_part, self._by_part),
            ("importance", "importance", is_exact and options.wants_importance, self._importance),
            ("sensitivity", "sensitivity", is_exact and options.sensitivity, self._sensitivity),
            ("cut_sets", "cut sets", is_exact and options.cut_sets is not None, self._cut_sets),
            (
                "advice",
                "advice",
                is_exact and self._wants_advice,
                lambda: {"advice": self._advice(trial, confidence)},
            ),
        ]
        for option, noun, is_asked, answer in questions:
            try:
                found |= answer() if is_asked else {}
            except _NoAnswerError as reason:
                why = Unanswered(f"no {noun}: {reason}", self.model.place.path, option=option)
                self.inputs.warnings[why] = None
        return found

    def _lacking(self, what: str) -> _NoAnswerError:
        return _NoAnswerError(self.solution.why_not.get(what, USUAL_REASONS[what]))

    def _spread(self) -> Fields:
        if not self.inputs.is_spread:
            raise _NoAnswerError("it has no precise probability or rate to widen")
        return {}

    def _evidence(self) -> Fields:
        return _of_nodes([self.model, *self.inputs.parts.values()], self.options.evidence)

    def _query(self) -> Fields:
        return _of_nodes([self.model], self.options.query)

    def _curve(self) -> Fields:
        if self.solution.curve is None:
            raise self._lacking("curve")
        return {"curve": self.solution.curve(self.options.curve or 0, self.settings)}

    def _by_part(self) -> Fields:
        if self.solution.by_part is None:
            raise self._lacking("by_part")
        parts = self.solution.by_part().items()
        return {"by_part": {name: propagate(part, self._halved) for name, part in parts}}

    @cached_property
    def _failure(self) -> Failure:
        failure = self.solution.failure
        if failure is None:
            raise self._lacking("failure")
        try:
            return failure if isinstance(failure, Failure) else failure()
        except InputError as error:
            raise _NoAnswerError(error) from None

    def _importance(self) -> Fields:
        failure, at = self._failure, self.options.importance_at
        if at == "average" and not self.inputs.can_average:
            raise InputError("the importance factors cannot be averaged, as the model cannot be")
        time = at if isinstance(at, float) else self.inputs.mission_time
        averaged = failure.averaged if at is None else at == "average"
        basis = Basis(self.options.importance_method, time, averaged)
        return importance(failure, basis, self._halved)._asdict()

    def _sensitivity(self) -> Fields:
        roles = {
            name: (used.role.least, used.role.most)
            for name, used in self.inputs.used.items()
            if used.role.dimension
        }
        found = sensitivity(*self._subject(), roles, self._halved)
        if found.sobol == {}:
            self.inputs.warn(NOT_CONVERGED, self.model.place)
        return {"sensitivity": found}

    def _subject(self) -> tuple[str, Measure]:
        """What the sensitivity is of: the main measure, or if that is not judged a limited one."""
        name, solution = self.result.main_measure or "", self.solution
        measure = solution.measures.get(name)
        if solution.limits and self.result.verdict is None:
            name, measure, _ = solution.limits[0]
        if measure is None:
            raise self._lacking("sensitivity")
        return name, measure

    def _cut_sets(self) -> Fields:
        failure, options, time = self._failure, self.options, self.inputs.mission_time
        if failure.logic.switches:
            cause = "no cut sets, since they depend on which alternative holds"
            self.inputs.warn(cause, self.model.place)
            return {}
        if (name := failure.measure or "") in self.solution.measures:
            top = self.solution.measures[name], self.result.measures[name]
        else:
            chance = failure.logic.probability(failure.top, self.settings.budget)
            whole = (
                time_average(chance, time, PROBABILITY)
                if failure.averaged
                else Circuit.of(chance, PROBABILITY, time)
            )
            top = whole, propagate(whole, self.settings.with_share_of_time(0.5))
        wanted = Wanted(options.cut_sets or 0, options.max_order or math.inf, options.cutoff or 0)
        settings = self.settings.with_effort(options.effort)
        return {"cut_sets": minimal_cut_sets(failure, time, top, wanted, settings)}

    @property
    def _wants_advice(self) -> bool:
        """Unless the options say, it is given where a small model is not met."""
        if self.options.advice is not None:
            return self.options.advice
        verdict, solution = self.result.verdict, self.solution
        if self.result.decision in ("met", None) or "advice" in solution.why_not:
            return False
        judged = [limit.measure for limit in solution.limits]
        judged = [solution.measures[verdict.measure]] if verdict else judged
        cost = sum(measure.cost for measure in judged if measure)
        return len(self.inputs.used) * len(judged) <= FEW_INPUTS and cost <= SMALL_COST

    def _advice(self, trial: Trial, confidence: float) -> Advice:
        if self.result.decision == "met":
            raise _NoAnswerError("its figures are within their limits already")
        if self.result.decision is None or "advice" in self.solution.why_not:
            raise self._lacking("advice")
        verdict = self.result.verdict
        confidence = verdict.confidence if verdict else confidence
        return advise(self.model, self.inputs, confidence, trial, self.settings.budget)


def _of_nodes(models: list[Model], references: tuple[str, ...] | None) -> Fields:
    if not any(model.has_node(entry) for model in models for entry in references or ()):
        raise _NoAnswerError("it is no network with such a node")
    return {}
