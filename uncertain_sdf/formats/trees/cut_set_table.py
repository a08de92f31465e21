"""Cut sets as a CSV file."""

from __future__ import annotations

import csv
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from uncertain_sdf.analysis.results import Results
from uncertain_sdf.formats.files import replacing

_FIGURES = [f"{name}{end}" for name in ("probability", "share") for end in ("", "_low", "_high")]


def write_cut_sets(results: Results, path: Path) -> None:
    """A row for each listed set, with each event in a column of its own."""
    listed = [
        (name, cut_set) for name, r in results.items() if r.cut_sets for cut_set in r.cut_sets.top
    ]
    widest = max((len(cut_set.events) for _, cut_set in listed), default=0)
    with _writing(path) as rows:
        rows.writerow(["model", "order", *_FIGURES, *(f"event_{n + 1}" for n in range(widest))])
        for name, item in listed:
            figures = [n for q in (item.probability, item.share) for n in (q.nominal, *q.bounds)]
            events = [*map(_as_text, item.events), *[""] * (widest - len(item.events))]
            rows.writerow([_as_text(name), len(item.events), *figures, *events])


def write_component_cut_sets(results: Results, path: Path) -> None:
    """A row for each functional cut set, under the component cut set that it belongs to."""
    with _writing(path) as rows:
        figures = ["indicator", "indicator_low", "indicator_high"]
        rows.writerow(["model", "set", "order", "minimal", *figures, "components", "failures"])
        for name, result in results.items():
            for number, members in enumerate(result.findings.sets, 1):
                value = (
                    (members.indicator.nominal, *members.indicator.bounds)
                    if members.indicator
                    else [""] * 3
                )
                start = [_as_text(name), number, len(members.failures), members.is_minimal, *value]
                start.append(_as_text(", ".join(map(str, members.failures))))
                rows.writerows([*start, _as_text(", ".join(below))] for below in members.beneath)


@contextmanager
def _writing(path: Path) -> Iterator[Any]:
    with (
        replacing(path) as temporary,
        temporary.open("w", encoding="utf-8-sig", newline="") as stream,
    ):
        yield csv.writer(stream)


def _as_text(name: str) -> str:
    """A spreadsheet would run a cell that starts as a formula does."""
    return f"'{name}" if name.startswith(("=", "+", "-", "@")) else name
