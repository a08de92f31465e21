"""The work of `usdf check`."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from uncertain_sdf.cli import console
from uncertain_sdf.errors import Problem, Problems, warnings_and_doubts
from uncertain_sdf.formats.files import Source
from uncertain_sdf.formats.loading import open_all, read_all
from uncertain_sdf.report.columns import table
from uncertain_sdf.report.wording import counted


def check(
    files: list[Path], mission_time: str | None, columns: Path | None, *, explain: bool
) -> None:
    """How a table was read is shown even if it has faults, which is when it helps most."""
    problems, noted, sources = Problems(), list[Problem](), open_all(files, columns)
    try:
        with console.showing_progress():
            studies = read_all(sources)
    finally:
        for source in sources if explain else ():
            console.say("\n".join(_explanation(source)))
    for study in studies:
        with problems.at():
            noted += study.check(mission_time=mission_time)
    warnings, doubts = warnings_and_doubts(noted)
    console.list_problems("warning", warnings)
    console.list_problems("doubt", doubts)
    problems.raise_if_any()
    models = counted(sum(len(study.models) for study in studies), "model")
    but = f", but {counted(len(doubts), 'doubt')} to settle" if doubts else ""
    console.say(f"No faults in {models}{but}.")


def _explanation(source: Source) -> Iterator[str]:
    tables = [entry for entry in (source, *source.companions) if entry.sheets]
    if not tables:
        yield f"{source.name}: no table was read\n"
    for item in tables:
        for name, sheet in item.sheets.items():
            yield f"{item.name}{f', sheet {name}' * bool(name)}: {sheet.meaning}"
            if sheet.columns:
                yield from table([("Column", "Heading", "Read as", "Unit"), *sheet.columns])
            yield ""
