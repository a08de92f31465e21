"""A report's file."""

from __future__ import annotations

from pathlib import Path

from uncertain_sdf.formats.files import replacing
from uncertain_sdf.report.contents import Report


def save_report(report: Report, path: Path) -> None:
    """A workbook or a page, by the ending. An old file is replaced once the new one is complete."""
    with replacing(path) as temporary:
        if path.suffix.lower() == ".xlsx":
            from uncertain_sdf.report.output.workbook import write_workbook

            write_workbook(report, temporary)
        else:
            from uncertain_sdf.report.output.page import render

            temporary.write_bytes(render(report).encode(errors="replace"))
