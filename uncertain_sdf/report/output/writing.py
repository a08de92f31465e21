"""A report's file."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from uncertain_sdf.analysis.results import Results
from uncertain_sdf.analysis.study import Study
from uncertain_sdf.errors import InputError, Problem, Unanswered
from uncertain_sdf.formats.files import FilePath, check_output, replacing
from uncertain_sdf.formats.loading import study_of
from uncertain_sdf.modelling.model import Model
from uncertain_sdf.report.contents import Report

CONTENTS = {"importance": True, "sensitivity": True, "advice": True, "curve": 40, "cut_sets": 10}
"""The options of the analysis behind a report."""


def write_report(study: Study | Model | FilePath, output: FilePath, **options: Any) -> Results:
    """Analyse a study in full, and write it as one HTML page or as a workbook, by the ending.

    Args:
        study: A study, one model, or the name of a file.
        output: A name that ends in `.html` or `.xlsx`.
        options: Those of `Study.analyze`.

    Returns:
        The results that the report shows.
    """
    check_ending(path := Path(output))
    study = study_of(study)
    check_output(path, (name for name, _ in study.files))
    results = study.analyze(**in_full(len(study.models)) | options)
    results = as_asked(results, options)
    save_report(Report.of([study], results, options), path)
    return results


def check_ending(path: Path) -> None:
    """Refuse a name that tells no format."""
    if path.suffix.lower() not in (".html", ".htm", ".xlsx"):
        raise InputError(Problem("a report's name ends in .html or .xlsx", file=str(path)))


def in_full(models: int) -> dict[str, Any]:
    """The options for a report on so many models, with the effort of two in all."""
    return CONTENTS | {"effort": min(2 / max(models, 1), 1)}


def as_asked(results: Results, asked: dict[str, Any]) -> Results:
    """Without the reasons for not answering what only the report itself asked."""

    def matters(warning: Problem) -> bool:
        return not isinstance(warning, Unanswered) or warning.option in asked

    return Results(
        {
            name: replace(result, warnings=tuple(filter(matters, result.warnings)))
            for name, result in results.items()
        }
    )


def save_report(report: Report, path: Path) -> None:
    """A workbook or a page, by the ending. An old file is replaced once the new one is complete."""
    with replacing(path) as temporary:
        if path.suffix.lower() == ".xlsx":
            from uncertain_sdf.report.output.workbook import write_workbook

            write_workbook(report, temporary)
        else:
            from uncertain_sdf.report.output.page import render

            temporary.write_bytes(render(report).encode(errors="replace"))
