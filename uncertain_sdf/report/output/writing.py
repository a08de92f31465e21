"""A report's file."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from uncertain_sdf.analysis.options import OF_REVISIONS, Options
from uncertain_sdf.analysis.results import Results
from uncertain_sdf.analysis.revisions.revision import compare
from uncertain_sdf.analysis.study import Study
from uncertain_sdf.errors import InputError, Problem, Unanswered
from uncertain_sdf.formats.files import FilePath, check_output, replacing
from uncertain_sdf.formats.loading import study_of
from uncertain_sdf.modelling.model import Model
from uncertain_sdf.report.contents import FEW_MODELS, Report
from uncertain_sdf.report.record_of_changes import record_of_changes

ENDINGS = (".html", ".htm", ".xlsx")
CONTENTS = {"advice": True, "curve": 40, "by_part": True}
DETAILS = {"importance": True, "sensitivity": True, "cut_sets": 10}
"""The options of the analysis behind a report, and behind its appendix."""


def write_report(
    study: Study | Model | FilePath,
    output: FilePath,
    *,
    detail: bool | None = None,
    since: Study | Model | FilePath | None = None,
    **options: Any,
) -> Results:
    """Analyse a study in full, and write it as one HTML page or as a workbook, by the ending.

    Args:
        study: A study, one model, or the name of a file.
        output: A name that ends in `.html` or `.xlsx`.
        detail: Whether to add importance, sensitivity and cut sets. By default they are in a
            workbook, and in a page on a few models.
        since: An older revision, for a record of changes.
        options: Those of `Study.analyze`.

    Returns:
        The results that the report shows.
    """
    check_ending(path := Path(output))
    study, old = study_of(study), None if since is None else study_of(since)
    check_output(path, (name for name, _ in (*study.files, *(old.files if old else ()))))
    names = Options(model=options.get("model")).model or study.models
    results = study.analyze(**in_full([*map(study.find, names)], path, detail, options))
    results = as_asked(results, options)
    report = Report.of([study], results, options)
    save_report(with_changes(report, old, study, options) if old else report, path)
    return results


def with_changes(report: Report, old: Study, new: Study, asked: dict[str, Any]) -> Report:
    """With the record of changes since an older revision."""
    if narrowing := sorted(asked.keys() & {"model", "values", "evidence", "query"}):
        raise InputError(f"a record of changes is of whole studies, so it takes no {narrowing[0]}")
    options = {name: asked[name] for name in asked.keys() & OF_REVISIONS}
    since = Path(old.files[0][0]).name if old.files else "the older revision"
    since += f" (revision {old.document.revision})" * bool(old.document.revision)
    chapter = record_of_changes(compare(old, new, report.results, **options), since)
    return replace(report, chapters=[chapter], files=[*report.files, *old.files])


def check_ending(path: Path) -> None:
    """Refuse a name that tells no format."""
    if path.suffix.lower() not in ENDINGS:
        raise InputError(Problem("a report's name ends in .html or .xlsx", file=str(path)))


def in_full(
    models: Sequence[Model | None], path: Path, detail: bool | None, asked: dict[str, Any]
) -> dict[str, Any]:
    """The options for a report."""
    sources = {source.name for model in models if model for source in model.target_sources}
    is_few = sum(model.name not in sources for model in models if model) <= FEW_MODELS
    is_asked = asked.keys() & {*DETAILS, "importance_method", "importance_at"}
    if detail is None:
        detail = bool(is_few or is_asked or path.suffix.lower() == ".xlsx")
    return CONTENTS | (DETAILS if detail else {}) | asked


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
