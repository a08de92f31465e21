"""Analyses the files of one command line as a whole."""

from __future__ import annotations

import time
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from uncertain_sdf.analysis.results import Result, Results
from uncertain_sdf.analysis.study import FEW_MODELS, Study
from uncertain_sdf.cli import console
from uncertain_sdf.errors import InputError, Problem, Problems, did_you_mean, warnings_and_doubts
from uncertain_sdf.formats.files import Source
from uncertain_sdf.formats.loading import open_all, read_all
from uncertain_sdf.formats.tables.values import read_values
from uncertain_sdf.modelling.parameter import Parameter
from uncertain_sdf.report.output import terminal

DETAILS = (
    "curve",
    "cut_sets",
    "importance_method",
    "importance_at",
    "importance",
    "sensitivity",
    "by_part",
)

Selection = list[tuple[Study, list[str]]]


def select(
    files: Iterable[Path], asked: Mapping[str, Any], columns: Path | None = None
) -> Selection:
    """Each study with the names to analyse in it. No name may stand for two models."""
    studies, wanted = read_all(open_all(files, columns)), asked.get("model")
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


def long_list(selection: Selection) -> Selection | None:
    """The models to judge, if there are so many that a line for each is more use than a page.

    A model that sets another's target shows in the line of that one.
    """
    models = [study.find(name) for study, names in selection for name in names]
    targets = {source.name for model in models if model for source in model.target_sources}
    listed = [model for model in models if model and model.name not in targets]
    if len(listed) <= FEW_MODELS or not all(model.needs_verdict for model in listed):
        return None
    return [(study, [name for name in names if name not in targets]) for study, names in selection]


def analyse(selection: Selection, options: dict[str, Any]) -> Results:
    """The results of all the studies."""
    started = time.monotonic()
    replacements = _replacements([study for study, _ in selection], options.get("values"))
    results: dict[str, Result] = {}
    for index, (study, names) in enumerate(selection):
        asked: dict[str, Any] = options | {"values": replacements[index], "model": names}
        if "time_limit" in asked:
            left = max(asked["time_limit"] - (time.monotonic() - started), 0)
            asked["time_limit"] = left / (len(selection) - index)
        results.update(study.analyze(**asked))
    return Results(results)


def _replacements(studies: list[Study], path: Path | None) -> list[dict[str, Parameter]]:
    """For each study, the rows of a table of values that it uses. Every row must be used."""
    if path is None:
        return [{} for _ in studies]
    source = Source.open(path)
    values = read_values(source)
    warnings, doubts = warnings_and_doubts(source.warnings)
    console.list_problems("warning", warnings)
    for study in studies:
        study.note(doubts)
    used = [study.replaceable() for study in studies]
    known = set().union(*used)

    def hint(name: str) -> str:
        is_decision = name.endswith(("test_interval", "mission_time", "useful_life"))
        return (
            " as a value; a fixed time is changed in the study"
            if is_decision
            else did_you_mean(name, known)
        )

    unknown = [
        replace(cell, cause=f"no model uses '{name}'{hint(name)}")
        for name, (_, cell) in values.items()
        if name not in known
    ]
    if unknown:
        raise InputError(unknown)
    return [
        {name: value for name, (value, _) in values.items() if name in members} for members in used
    ]


def warn(results: Results) -> None:
    """Print the warnings of all the results, and then their doubts."""
    console.list_problems("warning", (w for result in results.values() for w in result.warnings))
    console.list_problems(
        "doubt", (doubt for result in results.values() for doubt in result.doubts)
    )


def show(results: Results, *, as_json: bool, in_full: bool = False) -> None:
    """Print each result in detail."""
    if as_json:
        print(results.to_json())
        return
    for name, result in results.items():
        console.say(terminal.headline(name, result), console.COLOURS[result.decision])
        console.say(f"\n{terminal.details(result, in_full=in_full)}\n")
    if sum(result.decision is not None for result in results.values()) > 1:
        console.say(terminal.tally(results))
