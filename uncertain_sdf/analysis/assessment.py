"""The analysis of one model, from its measures to its result."""

from __future__ import annotations

from collections.abc import Sequence

from uncertain_sdf.analysis.options import Options
from uncertain_sdf.analysis.results import Result
from uncertain_sdf.analysis.shares import shares
from uncertain_sdf.analysis.time_in_bands import time_in_bands
from uncertain_sdf.analysis.verdict import (
    RRF_LIMITS,
    SIL_LIMITS,
    Criterion,
    Verdict,
    at_least,
    judge,
    required_sil,
)
from uncertain_sdf.errors import InputError, TooLargeError
from uncertain_sdf.propagation.averaging import jumps
from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.curve import trace
from uncertain_sdf.propagation.measure import PROBABILITY, Measure
from uncertain_sdf.propagation.propagate import Settings, inverted, propagate
from uncertain_sdf.propagation.quantity import Quantity
from uncertain_sdf.systems.model import Constraint, Formulation, Model, Solution

_LIMITS_OF_INTEREST = {**SIL_LIMITS, "required_rrf": RRF_LIMITS, "risk_ratio": (1.0,)}


def formulated(model: Model, options: Options) -> Formulation:
    """`model` under `options`, if it has no fault."""
    formulation = model.formulate(options.adjustments())
    formulation.inputs.problems.raise_if_any()
    return formulation


def assess(model: Model, options: Options, settings: Settings, confidence: float) -> Result:
    """Everything that `options` ask about `model`."""
    formulation = formulated(model, options)
    try:
        return _Assessment(model, formulation, options, settings, confidence).result()
    except InputError as error:
        raise InputError(problem.under(*model.place.path) for problem in error.problems) from None
    except (TooLargeError, MemoryError) as error:
        raise TooLargeError(f"{model.name}: {str(error) or 'out of memory'}") from None


class _Assessment:
    def __init__(
        self,
        model: Model,
        formulation: Formulation,
        options: Options,
        settings: Settings,
        confidence: float,
    ) -> None:
        self.model, self.options, self.settings, self.confidence = (
            model,
            options,
            settings,
            confidence,
        )
        self.inputs = formulation.inputs
        self.solution: Solution = formulation.solve(settings.budget, brief=options.verdicts_only)
        self._to_come = len(self.solution.measures) + bool(self.solution.parts)

    def result(self) -> Result:
        solution = self.solution
        measures = {
            name: self._propagate(measure, _LIMITS_OF_INTEREST.get(name, ()))
            for name, measure in solution.measures.items()
        }
        measures |= {name: inverted(measures[of]) for name, of in solution.reciprocals.items()}
        required = None
        if "required_rrf" in measures:
            required = required_sil(measures["required_rrf"], self.confidence)
        self._check_residual_risk(measures.get("risk_ratio"))
        curve = bands = None
        if solution.over_time is not None:
            mission = self.inputs.mission_time
            if self.options.curve is not None:
                curve = trace(
                    solution.over_time, PROBABILITY, mission, self.options.curve, self.settings
                )
            if isinstance(peak := solution.measures.get("pfd_peak"), Circuit):
                bands = time_in_bands(peak, jumps(peak.program, mission), measures["pfd_avg"])
        return Result(
            kind=self.model.kind,
            measures=measures,
            verdict=self._verdict(measures, max(required[1], 1) if required else self.model.target),
            mission_time=self.inputs.mission_time,
            shares=shares(solution.parts, self.settings) if solution.parts else None,
            required_sil=required,
            time_in_bands=bands,
            curve=curve,
            warnings=tuple(self.inputs.warnings),
            inputs=self.inputs.used,
        )

    def _propagate(self, measure: Measure, limits: Sequence[float] = ()) -> Quantity:
        settings = self.settings.with_share_of_time(1 / max(self._to_come, 1))
        self._to_come -= 1
        return propagate(measure, settings, limits)

    def _verdict(self, measures: dict[str, Quantity], target: int | None) -> Verdict | None:
        judged, constraints = self.solution.judged, self.solution.constraints
        if target is None or judged is None:
            return None
        caps = None if constraints is None else [self._criterion(own) for own in constraints]
        above = self.solution.confidence_above
        return judge(measures[judged], judged, target, self.confidence, caps, above)

    def _criterion(self, cap: Constraint) -> Criterion:
        value = None if cap.measure is None else self._propagate(cap.measure, cap.needs)
        return Criterion(cap.kind, cap.subject, [at_least(value, n) for n in cap.needs], value)

    def _check_residual_risk(self, ratio: Quantity | None) -> None:
        """A SIL is a band, and the risk reduction that is required may lie near its better end."""
        chance = None if ratio is None else ratio.chance_below(1)
        if chance is not None and chance.belief - chance.error < self.confidence:
            verb = "is" if chance.plausibility + chance.error < self.confidence else "may be"
            cause = (
                f"whatever its SIL, the harm {verb} more frequent than is tolerable: see risk_ratio"
            )
            self.inputs.warn(cause, self.model.place)
