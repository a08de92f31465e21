"""The search for the designs of a study, and the chosen ones as a study file."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from uncertain_sdf.analysis.options import Options
from uncertain_sdf.analysis.results import Results
from uncertain_sdf.analysis.study import Study
from uncertain_sdf.design import Design
from uncertain_sdf.design.optimum import Optimum
from uncertain_sdf.errors import InputError, Problem
from uncertain_sdf.formats.files import FilePath, check_output, replacing
from uncertain_sdf.formats.loading import load, study_of
from uncertain_sdf.formats.study.writing import study_text
from uncertain_sdf.modelling.model import Model


def find_designs(
    study: Study | Model | FilePath, output: FilePath | None = None, **options: Any
) -> dict[str, Optimum]:
    """Find, for each `Design`, the cheapest one that is guaranteed to meet its target.

    Args:
        study: A study, one design, or the name of a file.
        output: Where to write the chosen designs as a study file.
        options: Those of `Study.analyze`.

    Raises:
        InputError: If there is no design, or an `output` is named and one has no solution.
    """
    study, path = study_of(study), None if output is None else Path(output)
    check_study_output(path, (name for name, _ in study.files))
    results = search(study, options)
    for name in (name for name, result in results.items() if path and not result.findings.chosen):
        raise InputError(Problem(f"not written, since no '{name}' was found", file=str(path)))
    if path is not None:
        write_designs(study, results, path, options)
    return {name: result.findings for name, result in results.items()}


def check_study_output(output: Path | None, inputs: Iterable[str | Path]) -> None:
    """Refuse a name that would not be read back as a study."""
    if output is not None and output.suffix.lower() in (".xml", ".csv", ".xlsx"):
        raise InputError(Problem("a study file's name ends in .yaml", file=str(output)))
    check_output(output, inputs)


def search(study: Study, options: dict[str, Any]) -> Results:
    """Of the designs among the models that the options select."""
    selected = Options(model=options.get("model")).model or study.models
    wanted = [name for name in selected if isinstance(study.find(name), Design | None)]
    if not wanted:
        file = study.files[0][0] if study.files else None
        raise InputError(Problem("this has no designs; see 'usdf new design'", file=file))
    return study.analyze(**options | {"model": wanted})


def write_designs(study: Study, results: Results, output: Path, options: dict[str, Any]) -> None:
    """The file is kept only once it has been read back and verified."""
    chosen = {name: result.findings.chosen for name, result in results.items()}
    comment = "\n".join(
        f"{name}: chosen by usdf design, at a cost of {item.cost:,.0f}."
        for name, item in chosen.items()
    )
    sampling = {name: options[name] for name in options.keys() & {"samples", "seed"}}
    with replacing(output) as temporary:
        sifs = (item.sif.doubted(study.models[name].doubts) for name, item in chosen.items())
        text = study_text(study.with_models(sifs), comment)
        temporary.write_text(text, encoding="utf-8")
        try:
            verified = load(temporary).analyze(verdicts_only=True, **sampling)
        except InputError as error:
            cause = "not written; if the study names other files, write this beside them"
            raise InputError([Problem(cause, file=str(output)), *error.problems]) from None
        assert all(verified[name].decision == "met" or results[name].doubts for name in chosen)
