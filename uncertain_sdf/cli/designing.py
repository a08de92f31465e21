"""The work of `usdf design`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from uncertain_sdf.analysis.results import Results
from uncertain_sdf.analysis.study import Study
from uncertain_sdf.cli import console, running
from uncertain_sdf.design import Design
from uncertain_sdf.errors import InputError, Problem
from uncertain_sdf.formats.files import check_output, replacing
from uncertain_sdf.formats.loading import load
from uncertain_sdf.formats.study.writing import study_text
from uncertain_sdf.propagation.quantity import Decision


def design(file: Path, output: Path | None, options: dict[str, Any], *, as_json: bool) -> Decision:
    """Search, print and write. Tells whether every problem has a design, and no doubt."""
    check_output(output, [file])
    with console.showing_progress():
        ((study, selected),) = running.select([file], options)
        wanted = [name for name in selected if isinstance(study.find(name), Design)]
        if not wanted:
            raise InputError(Problem("this has no designs; see 'usdf new design'", file=str(file)))
        results = study.analyze(**options | {"model": wanted})
    running.warn(results)
    running.show(results, as_json=as_json)
    is_solved = all(own.findings.chosen for own in results.values())
    if output is not None and is_solved:
        _write(study, results, output, options)
    elif output is not None:
        console.say(f"{output} was not written", error=True)
    if not is_solved:
        return "not_met"
    return "undecided" if any(own.doubts for own in results.values()) else "met"


def _write(study: Study, results: Results, output: Path, options: dict[str, Any]) -> None:
    """The file is kept only once it has been read back and verified."""
    chosen = {name: own.findings.chosen for name, own in results.items()}
    comment = "\n".join(
        f"{name}: chosen by usdf design, at a cost of {own.cost:,.0f}."
        for name, own in chosen.items()
    )
    sampling = {name: options[name] for name in options.keys() & {"samples", "seed"}}
    with replacing(output) as temporary:
        sifs = (own.sif.doubted(study.models[name].doubts) for name, own in chosen.items())
        text = study_text(study.with_models(sifs), comment)
        temporary.write_text(text, encoding="utf-8")
        try:
            verified = load(temporary).analyze(verdicts_only=True, **sampling)
        except InputError as error:
            cause = "not written; if the study names other files, write this beside them"
            raise InputError([Problem(cause, file=str(output)), *error.problems]) from None
        assert all(verified[name].decision == "met" or results[name].doubts for name in chosen)
    console.say(f"Wrote {output}", error=True)
