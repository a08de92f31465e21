"""Analyses the files of one command line as a whole."""

from __future__ import annotations

import time
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from uncertain_sdf.analysis.options import Options
from uncertain_sdf.analysis.results import Result, Results
from uncertain_sdf.analysis.study import Study
from uncertain_sdf.cli import console
from uncertain_sdf.errors import InputError, Problem, Problems, did_you_mean
from uncertain_sdf.formats.loading import load_all

Selection = list[tuple[Study, list[str]]]


def select(files: Iterable[Path], wanted: list[str] | None) -> Selection:
    """Each study with the names to analyse in it. No name may stand for two models."""
    studies = load_all(files)
    selection = [
        (study, [name for name in wanted if study.find(name)] if wanted else list(study.models))
        for study in studies
    ]
    problems = Problems()
    seen: set[str] = set()
    for study, names in selection:
        cause = "another file has a model named '{}' too; analyse them one at a time"
        problems.extend(study.locate(Problem(cause.format(name))) for name in names if name in seen)
        seen.update(names)
    for name in wanted or ():
        if name not in seen:
            known = (model for study in studies for model in study.models)
            problems.add(f"--model: there is no model or gate '{name}'{did_you_mean(name, known)}")
    problems.raise_if_any()
    return selection


def analyse(selection: Selection, options: dict[str, Any]) -> Results:
    """The results of all the studies. `options` are those of `Study.analyze`."""
    started = time.monotonic()
    results: dict[str, Result] = {}
    for index, (study, names) in enumerate(selection):
        own = dict(options)
        if own["time_limit"] is not None:
            left = max(own["time_limit"] - (time.monotonic() - started), 0)
            own["time_limit"] = left / (len(selection) - index)
        results.update(study.analyze(model=names, **own))
    return Results(results)


def checked(**options: object) -> dict[str, Any]:
    """`options`, if they are sound. A fault is reported by the name of its flag."""
    try:
        Options(**options)
    except InputError as error:
        raise InputError(
            replace(problem, path=(f"--{problem.path[0]}".replace("_", "-"),))
            for problem in error.problems
        ) from None
    return options


def warn(results: Results) -> None:
    """Print the warnings of all the results."""
    console.list_problems("warning", (w for result in results.values() for w in result.warnings))
