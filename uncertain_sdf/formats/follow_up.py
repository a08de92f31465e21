"""A study and its plant's records from files, and the files that a follow-up writes."""

from __future__ import annotations

import csv
import datetime
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from uncertain_sdf.analysis.study import Study
from uncertain_sdf.formats.conversion import write_with_values
from uncertain_sdf.formats.evidence.records import read_records
from uncertain_sdf.formats.files import FilePath, Source, replacing
from uncertain_sdf.formats.loading import study_of
from uncertain_sdf.modelling.model import Model
from uncertain_sdf.operation.review import FollowUp, review


def follow_up(
    study: Study | Model | FilePath,
    records: FilePath,
    *,
    dates: str | None = None,
    as_of: datetime.date | None = None,
    columns: FilePath | None = None,
    **options: Any,
) -> FollowUp:
    """Compare a study's rates with test records, update them, and judge the functions again.

    Args:
        study: A study, one model, or the name of a file.
        records: A CSV or XLSX table with a tag, a date and a result in each row.
        dates: `day-first`, `month-first` or `year-first`, where the dates leave that open.
        as_of: The day on which tests are overdue; by default that of the last record.
        columns: The file that says what the records' unknown headings and words are.
        options: `samples`, `seed` and `mission_time`, as for `Study.analyze`.
    """
    study, source = study_of(study), Source.open(records)
    source.columns_file = Source.open(columns) if columns else None
    return review(study, read_records(source, dates), as_of, **options)


def write_updated(found: FollowUp, study: Study, source: Source, output: Path) -> None:
    """The `study` in `source`, with each updated rate and with the doubts of the records."""
    values = {
        item.rate.path: item.value.with_source()
        for item in found.devices.values()
        if item.rate and item.value
    }
    write_with_values(study, source, output, values, found.own_doubts)


def write_logs(found: FollowUp, folder: Path) -> None:
    """A failure log for each device, in the hours that its tests watched."""
    with suppress(OSError):  # which writing the first log then reports
        folder.mkdir(exist_ok=True)
    taken: set[str] = set()
    for name, device in found.devices.items():
        stem = re.sub(r"[^\w.+-]+", "_", name)[:100]
        while stem.casefold() in taken:
            stem += "_"
        taken.add(stem.casefold())
        with (
            replacing(folder / f"log_{stem}.csv") as path,
            path.open("w", encoding="utf-8", newline="") as file,
        ):
            writer = csv.writer(file)
            writer.writerow(["unit", "failures", "time [h]"])
            writer.writerows(
                (tag.lstrip("=+-@"), item.failures, f"{item.hours_watched:.0f}")
                for tag, item in device.tags.items()
                if item.failures or item.hours_watched >= 1
            )
