"""The work of `usdf report`."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from uncertain_sdf.cli import console, running
from uncertain_sdf.errors import InputError, Problem
from uncertain_sdf.formats.files import Source, check_output
from uncertain_sdf.report.contents import Report
from uncertain_sdf.report.output.writing import save_report

CONTENTS = {"importance": True, "sensitivity": True, "advice": True, "curve": 40, "cut_sets": 10}
"""The options of the analysis behind a report."""


def report(files: list[Path], output: Path, asked: dict[str, Any], columns: Path | None) -> None:
    """Analyse the files in full, and replace `output` once the report is complete."""
    if output.suffix.lower() not in (".html", ".htm", ".xlsx"):
        raise InputError(Problem("a report's name ends in .html or .xlsx", file=str(output)))
    check_output(output, [*files, asked.get("values"), columns])
    with console.showing_progress():
        selection = running.select(files, asked, columns)
        effort = min(2 / sum(len(names) for _, names in selection), 1)  # that of two models in all
        results = running.analyse(selection, CONTENTS | {"effort": effort} | asked)
        stated = {name: _in_words(own) for name, own in (asked | {"columns": columns}).items()}
        report = Report.of([study for study, _ in selection], results, stated)
        tables = [Source.open(asked["values"]).fingerprint] if "values" in asked else []
        save_report(replace(report, files=[*report.files, *tables]), output)
    running.warn(results)
    console.say(f"Wrote {output}", error=True)


def _in_words(given: object) -> object:
    if isinstance(given, list | tuple):
        return ", ".join(given)
    return given.name if isinstance(given, Path) else given
