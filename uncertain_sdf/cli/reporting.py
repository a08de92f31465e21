"""The work of `usdf report`."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from uncertain_sdf.cli import console, running
from uncertain_sdf.errors import InputError
from uncertain_sdf.formats.files import Source, check_output
from uncertain_sdf.formats.loading import load_revisions
from uncertain_sdf.report.contents import Report
from uncertain_sdf.report.output.writing import (
    as_asked,
    check_ending,
    in_full,
    save_report,
    with_changes,
)


def report(
    files: list[Path],
    output: Path,
    asked: dict[str, Any],
    columns: Path | None,
    detail: bool | None,
    since: Path | None,
) -> None:
    """Analyse the files in full, and replace `output` once the report is complete."""
    check_ending(output)
    check_output(output, [*files, asked.get("values"), columns, since])
    with console.showing_progress():
        selection = running.select(files, asked, columns)
        if since and len(selection) > 1:
            raise InputError("--since: this compares one study with one other")
        old = load_revisions(since, files[0], columns)[0] if since else None
        models = [study.find(name) for study, names in selection for name in names]
        options = in_full(models, output, detail, asked)
        results = as_asked(running.analyse(selection, options), asked)
        stated = {
            name: _in_words(item)
            for name, item in (asked | {"columns": columns, "detail": detail}).items()
        }
        report = Report.of([study for study, _ in selection], results, stated)
        tables = [Source.open(asked["values"]).fingerprint] if "values" in asked else []
        report = with_changes(report, old, selection[0][0], asked) if old else report
        save_report(replace(report, files=[*report.files, *tables]), output)
    running.warn(results)
    console.say(f"Wrote {output}", error=True)


def _in_words(given: object) -> object:
    if isinstance(given, list | tuple):
        return ", ".join(given)
    return given.name if isinstance(given, Path) else given
