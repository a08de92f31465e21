"""The work of `usdf diff` and of `usdf follow-up`."""

from __future__ import annotations

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from uncertain_sdf.analysis.revisions.revision import compare
from uncertain_sdf.cli import console
from uncertain_sdf.errors import InputError, Problem
from uncertain_sdf.formats import follow_up as following
from uncertain_sdf.formats.conversion import STUDY_ENDINGS
from uncertain_sdf.formats.files import check_output
from uncertain_sdf.formats.loading import load_revisions, open_all, read_one
from uncertain_sdf.operation.review import FollowUp
from uncertain_sdf.report import record_of_changes
from uncertain_sdf.report.contents import Report
from uncertain_sdf.report.output import terminal, writing
from uncertain_sdf.report.record_of_operation import record_of_operation


def diff(
    old: Path, new: Path, columns: Path | None, asked: dict[str, Any], *, as_json: bool
) -> bool:
    """Print what changed. Tells whether any decision got worse."""
    with console.showing_progress():
        revision = compare(*load_revisions(old, new, columns), **asked)
    results = [model.new for model in revision.models.values() if model.new]
    console.list_problems(
        "warning", (item for result in results for item in (*result.warnings, *result.doubts))
    )
    if as_json:
        print(json.dumps(record_of_changes.as_data(revision), allow_nan=False, indent=1))
    else:
        console.say(terminal.chapter(record_of_changes.record_of_changes(revision, old.name)))
    return revision.is_worse


def follow_up(
    file: Path,
    records: Path,
    output: Path | None,
    logs: Path | None,
    asked: dict[str, Any],
    *,
    as_json: bool,
    **reading: Any,
) -> None:
    """Print what the records show, and write the updated study or a report on it."""
    if output and output.suffix.lower() not in (*STUDY_ENDINGS, *writing.ENDINGS):
        cause = "the name ends in .yaml for the updated study, or in .html or .xlsx for a report"
        raise InputError(Problem(cause, file=str(output)))
    check_output(output, [file, records, reading["columns"]])
    with console.showing_progress():
        study = read_one(sources := open_all([file], None))
        found = following.follow_up(study, records, **reading, **asked)
        check_output(output, (name for name, _ in found.study.files))
        if output and output.suffix.lower() in STUDY_ENDINGS:
            following.write_updated(found, study, sources[0], output)
        elif output:
            _report(found, output, asked)
        if logs:
            following.write_logs(found, logs)
    console.list_problems("warning", [*found.warnings, *found.doubts])
    if as_json:
        print(json.dumps(found.to_dict(), allow_nan=False, indent=1))
    else:
        console.say(terminal.chapter(record_of_operation(found)))
    for written in filter(None, (output, logs)):
        console.say(f"Wrote {written}", error=True)


def _report(found: FollowUp, output: Path, asked: dict[str, Any]) -> None:
    options = writing.in_full([*found.study.models.values()], output, False, asked)
    results = writing.as_asked(found.study.analyze(**options, values=found.values), asked)
    report = Report.of([found.study], results, asked)
    writing.save_report(replace(report, chapters=[record_of_operation(found)]), output)
