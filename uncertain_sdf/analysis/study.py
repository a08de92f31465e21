"""A set of models, and their analysis."""

from __future__ import annotations

import copy
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial

from uncertain_sdf.analysis.assessment import assess, formulated
from uncertain_sdf.analysis.options import Options
from uncertain_sdf.analysis.record import WorkshopRecord
from uncertain_sdf.analysis.results import Result, Results
from uncertain_sdf.budget import progress
from uncertain_sdf.errors import (
    Doubt,
    InputError,
    Problem,
    Problems,
    did_you_mean,
    warnings_and_doubts,
)
from uncertain_sdf.modelling.inputs import Adjustments
from uncertain_sdf.modelling.model import Model
from uncertain_sdf.modelling.names import check_names, parameter_names
from uncertain_sdf.modelling.readers import read_confidence
from uncertain_sdf.propagation.propagate import Settings

DEFAULT_CONFIDENCE = 0.9
FEW_MODELS = 8

Locator = Callable[[Problem], Problem]
"""Gives a problem the file and the line of its path."""


class Study:
    """Models that are analysed together.

    Args:
        models: One model or several, each with a name of its own.
        title: Free text.
        confidence: How sure a verdict has to be.

    Attributes:
        models: The models by name.
        files: The name and the SHA-256 of each file that it was read from.
        warnings: What was noticed while the study's files were read.
        not_read: The columns that were not read, which go with any error.

    >>> from uncertain_sdf import SIF
    >>> valve = {"vote": "1oo1", "lambda_du": ["300 FIT", "900 FIT"], "test_interval": "1 y"}
    >>> results = Study(SIF("trip", target=2, subsystems={"valve": valve})).analyze()
    >>> results["trip"].verdict.decision
    'met'
    """

    def __init__(
        self,
        models: Model | Iterable[Model],
        *,
        title: str = "",
        confidence: float | str = DEFAULT_CONFIDENCE,
    ) -> None:
        self.title, self.confidence = title, read_confidence(confidence)
        self.warnings: tuple[Problem, ...] = ()
        self.not_read: tuple[Problem, ...] = ()
        self.files: tuple[tuple[str, str], ...] = ()
        self.workshops: tuple[WorkshopRecord, ...] = ()
        self.locate: Locator = lambda problem: problem
        self.models: dict[str, Model] = {}
        problems = Problems()
        for model in [models] if isinstance(models, Model) else models:
            if not isinstance(model, Model):
                raise InputError(f"a study takes models, such as a SIF, not {model!r}")
            if self.models.setdefault(model.name, model) is not model:
                problems.add("another model has this name", *model.place.path)
        check_names(self.models.values(), problems)
        problems.raise_if_any()

    def with_models(self, models: Iterable[Model]) -> Study:
        """Other models, under the title, the confidence and the files of this study."""
        study = copy.copy(self)
        study.models = Study(models).models
        return study

    def note(self, noted: Iterable[Problem]) -> None:
        """Take on what reading it brought up: warnings for all, and doubts for their models."""
        warnings, doubts = warnings_and_doubts(noted)
        self.warnings += warnings
        by_model = defaultdict(list)
        for doubt in doubts:
            for name in doubt.models or self.models:
                by_model[name].append(doubt)
        self.models = {
            name: own.doubted(by_model[name]) if name in by_model else own
            for name, own in self.models.items()
        }

    def find(self, name: str) -> Model | None:
        """The model with this name, or else the one gate with it."""
        if name in self.models:
            return self.models[name]
        parts = {part.place: part for m in self.models.values() if (part := m.part(name))}
        if len(parts) > 1:
            example = f"{next(iter(parts)).name}.{name}"
            raise InputError(f"several models have a '{name}'; say which, as in '{example}'")
        return next(iter(parts.values()), None)

    def check(self, *, mission_time: float | str | None = None) -> tuple[Problem, ...]:
        """Raise `InputError` for any fault that an analysis would meet.

        Returns the warnings, and the doubts that show without any figures.
        """
        options = Options(mission_time=mission_time)
        problems, warnings = Problems(), list(self.warnings)
        for model in self.models.values():
            with problems.at():
                warnings += map(self.locate, formulated(model, options).inputs.warnings)
        if problems:
            raise InputError([*map(self.locate, problems), *self.not_read])
        return tuple(dict.fromkeys(warnings))

    def replaceable(self) -> set[str]:
        """The names that `values` can replace: of parameters, of events, and paths of keys."""
        formulations = (model.formulate(Adjustments()) for model in self.models.values())
        return {name for formulation in formulations for name in formulation.inputs.replaceable}

    def analyze(
        self,
        *,
        model: str | Iterable[str] | None = None,
        mission_time: float | str | None = None,
        spread: float | None = None,
        samples: int | None = None,
        seed: int | None = None,
        time_limit: float | None = None,
        memory_limit: float | None = None,
        curve: int | None = None,
        values: Mapping[str, object] | None = None,
        verdicts_only: bool = False,
        importance: bool = False,
        importance_method: str | None = None,
        importance_at: float | str | None = None,
        sensitivity: bool = False,
        cut_sets: int | None = None,
        max_order: int | None = None,
        cutoff: float | None = None,
        advice: bool | None = None,
        effort: float | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
    ) -> Results:
        """Bound every measure of every model, and judge those that have a target.

        Args:
            model: Only these models or gates.
            mission_time: Replaces each model's own, in hours or with a unit.
            spread: Turns each precise probability or rate x into [x / spread, x * spread].
            samples: How many draws to take from distributions.
            seed: The default is fixed, so that a run repeats.
            time_limit: Seconds to spend on narrowing the bounds, in place of a fixed effort.
            memory_limit: GiB for the decision diagrams.
            curve: Also give the probability of failure over time, at this many even times.
            values: New values for parameters, for events, or for keys such as `SIF-1.valve.beta`.
            verdicts_only: Save time by leaving out the measures that no verdict needs.
            importance: Give the importance factors of events and groups, and their ranking.
            importance_method: How to bound them: `tight` (the default), `affine` or `interval`.
            importance_at: A time, or `average`. By default, what the verdict is about.
            sensitivity: Give each uncertain parameter's effect on the main measure.
            cut_sets: Count the minimal cut sets, and list this many of the most probable.
            max_order: Count and list only sets of at most this many events.
            cutoff: List only sets whose nominal probability is at least this.
            advice: Find what would make each verdict `met`. By default this is done for a few
                small models, and not for many or large ones.
            effort: A factor on the work spent on narrowing importance, sensitivity and cut sets.
            workers: How many cores to use. The default is all of them.
            scheduler: The address of a Dask cluster, to share the work out on.

        Raises:
            InputError: If an option or a model is faulty.
            TooLargeError: If a model does not fit the limits.
        """
        options = Options(
            **{name: given for name, given in locals().items() if name in Options.keys}
        )
        models = self._selected(model)
        self._check_names(options.values)
        if options.values:
            options = options.with_parameters(parameter_names(self.models.values()))
        if advice is None and (
            verdicts_only or sum(own.needs_verdict for own in models) > FEW_MODELS
        ):
            options = options.replacing(advice=False)
        with options.started() as settings:
            return Results(dict(self._results(models, options, settings)))

    def _results(
        self, models: list[Model], options: Options, settings: Settings
    ) -> Iterator[tuple[str, Result]]:
        def in_turn(index: int) -> Result:
            share = settings.with_share_of_time(1 / (len(models) - index))
            return assess(models[index], options, share, self.confidence)

        if settings.budget.deadline is None and (
            options.scheduler or "memory_limit" not in options.given
        ):
            task = partial(assess, options=options, settings=settings, confidence=self.confidence)
            outcomes = settings.executor.map(task, models, None)
        else:
            outcomes = map(in_turn, range(len(models)))
        problems = Problems()
        for index, model in enumerate(models):
            progress.info(f"analysing {model.name} ({index + 1} of {len(models)})")
            with problems.at():
                if problems:  # after a fault, the others are only searched for more
                    formulated(model, options)
                    continue
                result = next(outcomes)
                warnings = (*self.warnings, *map(self.locate, result.warnings))
                doubts = tuple(Doubt.of(self.locate(own)) for own in result.doubts)
                yield model.name, replace(result, warnings=warnings, doubts=doubts)
        if problems:
            raise InputError([*map(self.locate, problems), *self.not_read])

    def __repr__(self) -> str:
        return f"<Study of {', '.join(self.models)}>"

    def _selected(self, names: str | Iterable[str] | None) -> list[Model]:
        if names is None:
            return list(self.models.values())
        models = []
        for name in dict.fromkeys([names] if isinstance(names, str) else names):
            if (model := self.find(name)) is None:
                cause = f"there is no model or gate '{name}'{did_you_mean(name, self.models)}"
                raise InputError(self.locate(Problem(cause)))
            models.append(model)
        return models

    def _check_names(self, values: Iterable[str]) -> None:
        known = self.replaceable() if values else set()
        problems = Problems()
        for name in values:
            if name not in known:
                problems.add(f"no model uses this name{did_you_mean(name, known)}", "values", name)
        problems.raise_if_any()
