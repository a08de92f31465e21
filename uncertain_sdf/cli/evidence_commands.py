"""The commands that show evidence apart from any study."""

from pathlib import Path
from typing import Annotated

import typer

from uncertain_sdf.cli import console
from uncertain_sdf.errors import InputError


def observed(
    log: Annotated[
        Path | None, typer.Argument(metavar="[LOG]", help="A failure log, in place of counts.")
    ] = None,
    failures: Annotated[int | None, typer.Option(metavar="N", help="How many were seen.")] = None,
    time: Annotated[
        str | None, typer.Option(metavar="T", help="The total time in service.")
    ] = None,
    demands: Annotated[
        int | None, typer.Option(metavar="N", help="Or the number of demands.")
    ] = None,
) -> None:
    """Compare what each method makes of the same field data."""
    from uncertain_sdf.evidence.field_data import Count
    from uncertain_sdf.formats.study.linked_files import LinkedFiles
    from uncertain_sdf.report.output import evidence

    if (log is None) == (failures is None) or (log and (time, demands) != (None, None)):
        raise InputError("give either a log, or --failures with --time or --demands")
    files = LinkedFiles(Path())
    count = Count.read(failures, time, demands) if log is None else files.log(str(log)).total()
    console.list_problems("warning", files.warnings)
    console.say(evidence.methods(count))


def experts(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A table of answers, or Excalibur's .dtt file.")
    ],
) -> None:
    """Score experts on their seed questions, by Cooke's classical model."""
    from uncertain_sdf.formats.study.linked_files import LinkedFiles
    from uncertain_sdf.report.output import evidence

    files = LinkedFiles(Path())
    panel = files.panel(str(file))
    console.list_problems("warning", files.warnings)
    console.say(evidence.scores(panel))


def library(
    words: Annotated[
        list[str] | None, typer.Argument(metavar="[WORD]...", help="Of the code or description.")
    ] = None,
    file: Annotated[
        Path | None,
        typer.Option("--library", metavar="FILE", help="Another table than the built-in one."),
    ] = None,
) -> None:
    """Search the generic failure data, which a study takes as {generic: {take: CODE}}."""
    from uncertain_sdf.evidence.generic_data import built_in
    from uncertain_sdf.formats.study.linked_files import LinkedFiles
    from uncertain_sdf.report.output import evidence

    files = LinkedFiles(Path())
    found = (files.library(str(file)) if file else built_in()).search(words or ())
    console.list_problems("warning", files.warnings)
    console.say(evidence.generic_entries(found) if found else "No entry has these words.")
