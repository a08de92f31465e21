"""The SILs of many models as a batch. Those that are near a limit are left to a full analysis."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress

from uncertain_sdf.analysis.assessment import Assessment, Request
from uncertain_sdf.analysis.formulating import formulated
from uncertain_sdf.analysis.results import Result
from uncertain_sdf.analysis.verdict import SIL_LIMITS
from uncertain_sdf.budget import progress
from uncertain_sdf.errors import InputError, TooLargeError
from uncertain_sdf.modelling.model import Model
from uncertain_sdf.propagation.series import Series, bracket_together

LEAST_MODELS, MOST_AT_ONCE = 20, 500

_LEFT_TO_THE_FULL_ANALYSIS = InputError, TooLargeError


def screened(models: Sequence[Model], request: Request) -> Iterator[tuple[Model, Result]]:
    """Those that rough figures settle, with the decisions and the SILs of a full analysis."""
    models = [model for model in models if model.may_be_in_series]
    for first in range(0, len(models) if len(models) >= LEAST_MODELS else 0, MOST_AT_ONCE):
        progress.info(f"analysing {models[first].name} ({first + 1} of {len(models)})")
        with suppress(*_LEFT_TO_THE_FULL_ANALYSIS):
            yield from _batch(models[first : first + MOST_AT_ONCE], request)


def _batch(models: Sequence[Model], request: Request) -> Iterator[tuple[Model, Result]]:
    started: dict[Series, Assessment] = {}
    for model in models:
        assessment = Assessment(model, formulated(model, request.adjustments), request)
        measures = assessment.solution.measures
        if len(measures) == 1 and isinstance(series := measures.get("pfd_avg"), Series):
            started[series] = assessment
    brackets = bracket_together([*started], SIL_LIMITS["pfd_avg"]) if started else []
    for (series, assessment), bracket in zip(started.items(), brackets, strict=True):
        if bracket:
            assessment.known[series] = bracket
            yield assessment.model, assessment.result().heeding_doubts()
