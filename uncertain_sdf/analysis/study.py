"""A set of models, and their analysis."""

from __future__ import annotations

import copy
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from functools import partial
from inspect import Parameter, signature
from typing import Any

from uncertain_sdf.analysis.assessment import Request, assess
from uncertain_sdf.analysis.formulating import formulated
from uncertain_sdf.analysis.options import OPTIONS, Options
from uncertain_sdf.analysis.record import DocumentControl, WorkshopRecord
from uncertain_sdf.analysis.remembered import Remembered
from uncertain_sdf.analysis.results import Result, Results
from uncertain_sdf.analysis.screening import screened
from uncertain_sdf.budget import GIB, Budget, progress
from uncertain_sdf.catalogue import imported
from uncertain_sdf.errors import (
    Doubt,
    InputError,
    KeyPath,
    Problem,
    Problems,
    did_you_mean,
    warnings_and_doubts,
)
from uncertain_sdf.execution.executor import on_cores
from uncertain_sdf.execution.local import Local
from uncertain_sdf.modelling.inputs import Adjustments
from uncertain_sdf.modelling.model import Model
from uncertain_sdf.modelling.names import check_names, parts_of
from uncertain_sdf.modelling.readers import CONFIDENCE
from uncertain_sdf.propagation.propagate import Settings
from uncertain_sdf.propagation.quantity import Decision

DEFAULT_CONFIDENCE = 0.9
FEW_MODELS = 8

Locator = Callable[[Problem], Problem]
"""Gives a problem the file and the line of its path."""
Trial = Callable[[str, Model], Decision | None]
"""The decision on a model, by its name, once it or a part of it has been changed."""


class Study:
    """Models that are analysed together.

    Args:
        models: One model or several, each with a name of its own.
        title: Free text.
        confidence: How sure a verdict has to be.
        document: For reports: `project`, `number`, `revision`, `date`, `author`, `checker` and
            `approver`.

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
        document: Mapping[str, str] | DocumentControl | None = None,
    ) -> None:
        self.document = DocumentControl.read(document or {}, {})
        self.title, self.confidence = title, CONFIDENCE.read(confidence, {})
        self.warnings: tuple[Problem, ...] = ()
        self.not_read: tuple[Problem, ...] = ()
        self.files: tuple[tuple[str, str], ...] = ()
        self.workshops: tuple[WorkshopRecord, ...] = ()
        self.locate: Locator = lambda problem: problem
        self.models: dict[str, Model] = {}
        self._remembered = Remembered()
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

    def succeed(self, earlier: Study, unchanged: Iterable[str]) -> None:
        """Take over those of an earlier revision's models, with what is known of them."""
        self.models |= {name: earlier.models[name] for name in unchanged}
        self._remembered = earlier._remembered

    def note(self, noted: Iterable[Problem]) -> None:
        """Take on what reading it brought up: warnings for all, and doubts for their models."""
        warnings, doubts = warnings_and_doubts(noted)
        self.warnings += warnings
        by_model = defaultdict(list)
        for doubt in doubts:
            for name in doubt.models or self.models:
                by_model[name].append(doubt)
        self.models = {
            name: model.doubted(by_model[name]) if name in by_model else model
            for name, model in self.models.items()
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
        adjustments = Adjustments(Options(mission_time=mission_time).mission_time)
        problems, warnings = Problems(), list(self.warnings)
        for model in self.models.values():
            with problems.at():
                warnings += map(self.locate, formulated(model, adjustments).inputs.warnings)
        if problems:
            raise InputError([*map(self.locate, problems), *self.not_read])
        return tuple(dict.fromkeys(warnings))

    def replaceable(self) -> set[str]:
        """The names that `values` can replace: of parameters, of events, and paths of keys."""
        return set().union(*map(self._remembered.replaceable, self.models.values()))

    def analyze(self, **asked: Any) -> Results:
        """Bound every measure of every model, and judge those that have a target.

        A model is not analysed again if the options, and the values that it uses, are the same.

        Raises:
            InputError: If an option or a model is faulty.
            TooLargeError: If a model does not fit the limits.

        Args:
        """
        signature(self.analyze).bind(**asked)
        options = Options(**asked)
        selected = self._selected(options.model)
        self._check_nodes(selected, options)
        models = [_observing(model, options.query, options.evidence) for model in selected]
        self._check_names(options.values)
        adjustments = self._adjustments(options)
        if options.advice is None and (
            options.verdicts_only or sum(model.needs_verdict for model in models) > FEW_MODELS
        ):
            options = options.replacing(advice=False)
        with _started(options) as settings:
            request = Request(options, adjustments, settings, self.confidence)
            return Results(dict(self._results(models, request)))

    @contextmanager
    def trials(self, **asked: Any) -> Iterator[Trial]:
        """For many verdicts under the same options."""
        options = Options(**asked, verdicts_only=True, advice=False)
        adjustments = self._adjustments(options)

        def decision(name: str, changed: Model) -> Decision | None:
            parts = {**adjustments.models, changed.place.path: changed}
            request = Request(
                options, replace(adjustments, models=parts), settings, self.confidence
            )
            return assess(changed if changed.name == name else self.models[name], request).decision

        with _started(options) as settings:
            yield decision

    def _adjustments(self, options: Options) -> Adjustments:
        models = self.models.values() if options.values else ()
        named = frozenset[str]().union(*map(self._remembered.parameters, models))
        parts = self._as_parts(options)
        return Adjustments(options.mission_time, options.spread, options.values, named, parts)

    def _results(self, models: list[Model], request: Request) -> Iterator[tuple[str, Result]]:
        options, settings = request.options, request.settings

        known = self._remembered.recall(models, request)
        if options.sil_only:
            for model, settled in screened([m for m in models if m.name not in known], request):
                self._remembered.keep(model, request, settled)
                known[model.name] = settled
        others = [model for model in models if model.name not in known]

        def in_turn(index: int) -> Result:
            share = settings.with_share_of_time(1 / (len(others) - index))
            return assess(others[index], request._replace(settings=share))

        if settings.budget.deadline is None and (
            options.scheduler or "memory_limit" not in options.given
        ):
            outcomes = settings.executor.map(partial(assess, request=request), others, None)
        else:
            outcomes = map(in_turn, range(len(others)))
        problems = Problems()
        for index, model in enumerate(models):
            progress.info(f"analysing {model.name} ({index + 1} of {len(models)})")
            with problems.at():
                if problems:  # after a fault, the others are only searched for more
                    formulated(model, request.adjustments)
                    continue
                if (result := known.get(model.name)) is None:
                    self._remembered.keep(model, request, result := next(outcomes))
                warnings = (*self.warnings, *map(self.locate, result.warnings))
                doubts = tuple(Doubt.of(self.locate(doubt)) for doubt in result.doubts)
                yield model.name, replace(result, warnings=warnings, doubts=doubts)
        if problems:
            raise InputError([*map(self.locate, problems), *self.not_read])

    def __repr__(self) -> str:
        return f"<Study of {', '.join(self.models)}>"

    def _as_parts(self, options: Options) -> dict[KeyPath, Model]:
        """A model's doubts, and what is observed of it, go with it wherever it is a part."""
        models = [*self.models.values()]
        nested = [part for model in models for part in parts_of(model)] if options.evidence else []
        changed = ((model, _observing(model, (), options.evidence)) for model in nested + models)
        return {new.place.path: new for old, new in changed if new is not old or new.doubts}

    def _selected(self, names: Iterable[str] | None) -> list[Model]:
        if names is None:
            return list(self.models.values())
        models = []
        for name in names:
            if (model := self.find(name)) is None:
                cause = f"there is no model or gate '{name}'{did_you_mean(name, self.models)}"
                raise InputError(self.locate(Problem(cause)))
            models.append(model)
        return models

    def _check_nodes(self, models: list[Model], options: Options) -> None:
        """Evidence reaches the networks that are parts, too."""
        parts = [part for model in models for part in parts_of(model)] if options.evidence else []
        problems = Problems()
        for option, takers in (("query", models), ("evidence", [*models, *parts])):
            for entry in getattr(options, option) or ():
                if not any(model.has_node(entry) for model in takers):
                    cause = f"no network that is analysed has a node '{entry.partition('=')[0]}'"
                    hint = "a fault tree or a SIF becomes one with 'of: NAME'"
                    problems.add(f"{cause}; {hint}", option)
        problems.raise_if_any()

    def _check_names(self, values: Iterable[str]) -> None:
        known = self.replaceable() if values else set()
        problems = Problems()
        for name in values:
            if name not in known:
                problems.add(f"no model uses this name{did_you_mean(name, known)}", "values", name)
        problems.raise_if_any()


def _observing(model: Model, *asked: Iterable[str] | None) -> Model:
    """With those of the queried and of the observed nodes that it has."""
    query, evidence = ([*filter(model.has_node, entries or ())] for entries in asked)
    return model.observing(query, evidence) if query or evidence else model


def _declare_options(analyze: Any) -> None:
    """Show them as keywords in the signature, and with their meanings in `help`."""
    itself = Parameter("self", Parameter.POSITIONAL_OR_KEYWORD)
    keywords = (Parameter(name, Parameter.KEYWORD_ONLY, default=None) for name in OPTIONS)
    analyze.__signature__ = signature(analyze).replace(parameters=[itself, *keywords])
    meanings = (f"\n            {name}: {key.description}" for name, key in OPTIONS.items())
    analyze.__doc__ = (analyze.__doc__ or "").rstrip() + "".join(meanings)


_declare_options(Study.analyze)


@contextmanager
def _started(options: Options) -> Iterator[Settings]:
    """The settings for an analysis that starts now, and ends with the block."""
    deadline = None if options.time_limit is None else time.monotonic() + options.time_limit
    wants_exact = options.wants_importance or options.given & {"cut_sets", "memory_limit"}
    settles = deadline is None and not (wants_exact or options.sensitivity or options.advice)
    budget = Budget(memory=options.memory_limit * GIB, deadline=deadline, settles=settles)
    workers = (
        imported("connected")(options.scheduler) if options.scheduler else nullcontext(Local())
    )
    with on_cores(options.workers), workers as executor:
        yield Settings(options.samples, options.seed, budget, executor)
