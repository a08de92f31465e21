"""The work of `usdf report`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from uncertain_sdf.cli import console, running
from uncertain_sdf.errors import InputError, Problem
from uncertain_sdf.formats.files import Source
from uncertain_sdf.report.contents import Report
from uncertain_sdf.report.output.writing import write_report

CONTENTS = {"importance": True, "sensitivity": True, "advice": True, "curve": 40, "cut_sets": 10}
"""The options of the analysis behind a report."""


def report(
    files: list[Path],
    output: Path,
    wanted: list[str] | None,
    options: dict[str, Any],
    values: Path | None,
    columns: Path | None,
) -> None:
    """Analyse the files in full, and replace `output` once the report is complete."""
    if output.suffix.lower() not in (".html", ".htm", ".xlsx"):
        raise InputError(Problem("a report's name ends in .html or .xlsx", file=str(output)))
    running.check_output(output, [*files, values, columns])
    with console.showing_progress():
        selection = running.select(files, wanted, columns)
        models = {
            name: model
            for study, names in selection
            for name in names
            if (model := study.find(name))
        }
        effort = min(2 / len(models), 1)  # a long list shares the effort of two models
        results = running.analyse(selection, CONTENTS | {"effort": effort} | options, values)
        digests = [own for study, _ in selection for own in study.files]
        if values is not None:
            digests.append(Source.open(values).fingerprint)
        title = "; ".join(study.title for study, _ in selection if study.title) or files[0].name
        stated = (
            {name: own for name, own in options.items() if name not in ("workers", "scheduler")}
            | ({"model": ", ".join(wanted)} if wanted else {})
            | ({"values": values.name} if values else {})
            | ({"columns": columns.name} if columns else {})
        )
        workshops = [own for study, _ in selection for own in study.workshops]
        write_report(Report(title, models, results, digests, stated, workshops), output)
    running.warn(results)
    console.say(f"Wrote {output}", error=True)
