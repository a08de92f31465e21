"""The work of `usdf convert`."""

from __future__ import annotations

from pathlib import Path

from uncertain_sdf.cli import console, running
from uncertain_sdf.formats import conversion


def convert(files: list[Path], output: Path, columns: Path | None) -> None:
    """Convert, and say what was not kept."""
    running.check_output(output, [*files, columns])
    with console.showing_progress():
        warnings = conversion.convert(files, output, columns)
    console.list_problems("warning", warnings)
    console.say(f"Wrote {output}", error=True)
