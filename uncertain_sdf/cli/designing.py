"""The work of `usdf design`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from uncertain_sdf.cli import console, running
from uncertain_sdf.formats.study.designs import check_study_output, search, write_designs
from uncertain_sdf.propagation.quantity import Decision


def design(file: Path, output: Path | None, options: dict[str, Any], *, as_json: bool) -> Decision:
    """Search, print and write. Tells whether every problem has a design, and no doubt."""
    check_study_output(output, [file])
    with console.showing_progress():
        ((study, selected),) = running.select([file], options)
        results = search(study, options | {"model": selected})
    running.warn(results)
    running.show(results, as_json=as_json)
    is_solved = all(result.findings.chosen for result in results.values())
    if output is not None and is_solved:
        write_designs(study, results, output, options)
        console.say(f"Wrote {output}", error=True)
    elif output is not None:
        console.say(f"{output} was not written", error=True)
    if not is_solved:
        return "not_met"
    return "undecided" if any(result.doubts for result in results.values()) else "met"
