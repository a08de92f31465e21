"""Cut sets as a CSV file."""

from __future__ import annotations

import csv
from pathlib import Path

from uncertain_sdf.analysis.results import Results
from uncertain_sdf.formats.files import replacing

_FIGURES = [f"{name}{end}" for name in ("probability", "share") for end in ("", "_low", "_high")]


def write_cut_sets(results: Results, path: Path) -> None:
    """A row for each listed set, with each event in a column of its own."""
    listed = [(name, own) for name, r in results.items() if r.cut_sets for own in r.cut_sets.top]
    widest = max((len(own.events) for _, own in listed), default=0)
    with (
        replacing(path) as temporary,
        temporary.open("w", encoding="utf-8-sig", newline="") as stream,
    ):
        rows = csv.writer(stream)
        rows.writerow(["model", "order", *_FIGURES, *(f"event_{n + 1}" for n in range(widest))])
        for name, own in listed:
            figures = [n for q in (own.probability, own.share) for n in (q.nominal, *q.bounds)]
            events = [*map(_as_text, own.events), *[""] * (widest - len(own.events))]
            rows.writerow([_as_text(name), len(own.events), *figures, *events])


def _as_text(name: str) -> str:
    """A spreadsheet would run a cell that starts as a formula does."""
    return f"'{name}" if name.startswith(("=", "+", "-", "@")) else name
