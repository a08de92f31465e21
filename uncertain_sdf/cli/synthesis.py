"""The work of `usdf synthesize`."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from uncertain_sdf.analysis.results import Results
from uncertain_sdf.analysis.study import Study
from uncertain_sdf.cli import console
from uncertain_sdf.errors import InputError, Problem, did_you_mean
from uncertain_sdf.formats.files import Source
from uncertain_sdf.formats.loading import load
from uncertain_sdf.formats.trees.cut_set_files import read_failure_mapping
from uncertain_sdf.modelling.parameter import Parameter
from uncertain_sdf.systems.failure_logic import FailureLogic
from uncertain_sdf.systems.fault_tree import FaultTree
from uncertain_sdf.systems.synthesis import Synthesis


def stated_keys(
    mapping: Path | None, types: list[str] | None, rate: str | None, **others: object
) -> dict[str, Any]:
    """The keys of a synthesis that the command line gives, if they are sound."""
    keys: dict[str, Any] = {name: other for name, other in others.items() if other is not None}
    if rate is not None:  # named, so that two designs share it
        keys["rate"] = Parameter("rate", rate.split("..") if ".." in rate else rate)
    if mapping is not None:
        source = Source.open(mapping)
        keys["mapping"] = read_failure_mapping(source)
        console.list_problems("warning", source.warnings)
    for given in types or ():
        name, _, pattern = given.partition("=")
        if not (name and pattern):
            raise InputError(f"--type: expected TYPE=PATTERN, as in 'L=*.loss', not '{given}'")
        keys.setdefault("types", {}).setdefault(name, {"matches": []})["matches"].append(pattern)
    try:
        Synthesis.read({"cut_sets": [], **keys}, {})
    except InputError as error:
        raise InputError(
            Problem(problem.cause, (f"--{problem.path[0]}".replace("_", "-"),))
            for problem in error.problems
        ) from None
    return keys


def synthesise(
    file: Path, names: list[str] | None, other: str | None, keys: Mapping[str, Any], **options: Any
) -> Results:
    """The study's syntheses; or if it has none, one for each model that has cut sets."""
    study = load(file)
    chosen = _syntheses(study, names, keys)
    if other is not None:
        is_file = study.find(other) is None and Path(other).exists()
        home = load(other) if is_file else study
        others = _syntheses(home, None if is_file else [other], keys)
        if len(others) != 1:
            raise InputError(f"--compare-with: {other} has {len(others)} models, and not one")
        home.with_models(others).check()
        against = others[0].renamed(Path(other).name) if is_file else others[0]
        chosen = [
            synthesis.replacing(compare_with=against)
            for synthesis in chosen
            if synthesis.name != other
        ]
    return study.with_models(chosen).analyze(**options)


def _syntheses(study: Study, names: list[str] | None, keys: Mapping[str, Any]) -> list[Synthesis]:
    if names is None:
        stated = [name for name, model in study.models.items() if isinstance(model, Synthesis)]
        names = stated or [
            name
            for name, model in study.models.items()
            if isinstance(model, FailureLogic | FaultTree)
        ]
    found = []
    for name in names:
        model = study.find(name)
        if isinstance(model, FailureLogic | FaultTree):
            model = Synthesis.read({"of": model}, {}, name=name, home=model.place)
        if not isinstance(model, Synthesis):
            cause = (
                f"there is no model with cut sets named '{name}'{did_you_mean(name, study.models)}"
            )
            raise InputError(study.locate(Problem(cause)))
        found.append(model.replacing(**{**keys, "types": {**model.types, **_types(model, keys)}}))
    if not found:
        raise InputError(study.locate(Problem("this has no fault tree, failure logic or cut sets")))
    return found


def _types(model: Synthesis, keys: Mapping[str, Any]) -> dict[str, object]:
    """A type's patterns are replaced, and its share and test period stay."""
    return {
        name: model.types[name].replacing(**item) if name in model.types else item
        for name, item in keys.get("types", {}).items()
    }
