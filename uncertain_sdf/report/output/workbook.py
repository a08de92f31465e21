"""The report as an XLSX workbook, with numbers as numbers and text as text."""

from __future__ import annotations

import io
import math
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from uncertain_sdf.formats.tables.workbook import put_text
from uncertain_sdf.propagation.quantity import Quantity
from uncertain_sdf.report import section, wording
from uncertain_sdf.report.blocks import Listing
from uncertain_sdf.report.contents import Report
from uncertain_sdf.report.workshop_record import workshop_listings

Row = Sequence[object]

MOST_ROWS = 100_000
"""Of one sheet. A last row says if more were left out."""

_CUT_SHORT = "The further rows are left out. `usdf analyze --json` gives all the results."
_FIGURES = (
    "nominal",
    "low",
    "high",
    "attained_low",
    "attained_high",
    "bounds_are",
    "mean_low",
    "mean_high",
    "quantile_05_low",
    "quantile_95_high",
    "draws",
    "standard_error_of_mean",
)
_VERDICT = (
    "target",
    "decision",
    "sil_guaranteed",
    "sil_possible",
    "confidence",
    "margin",
    "architecture_assessed",
)


def write_workbook(report: Report, path: Path) -> None:
    """The same inputs give the same bytes."""
    book = Workbook()
    book.remove(book.worksheets[0])
    for title, heading, rows in _sheets(report):
        _add_sheet(book, title, heading, rows)
    packed = io.BytesIO()
    book.save(packed)
    with zipfile.ZipFile(packed) as dated, zipfile.ZipFile(path, "w") as undated:
        for name in dated.namelist():
            content = dated.read(name)
            if name == "docProps/core.xml":
                content = re.sub(rb"<dcterms:(\w+)[^>]*>[^<]*</dcterms:\1>", b"", content)
            entry = zipfile.ZipInfo(name)
            entry.create_system = 0
            undated.writestr(entry, content, zipfile.ZIP_DEFLATED)


def _sheets(report: Report) -> Iterator[tuple[str, Sequence[str], Iterable[Row]]]:
    results = [(name, report.results[name]) for name in report.worst_first]
    summary: list[Row] = []
    for name, result in results:
        main, verdict = section.leading_measure(result), result.verdict
        judged = [getattr(result if key == "decision" else verdict, key, None) for key in _VERDICT]
        summary.append(
            (
                name,
                *judged,
                verdict and verdict.binding.kind,
                main,
                *(_figures(result.measures[main])[:3] if main else [None] * 3),
                section.headline(result),
            )
        )
    yield "Summary", ("model", *_VERDICT, "binding", "measure", *_FIGURES[:3], "in_words"), summary
    yield (
        "Inputs",
        ("model", "input", "as_typed", "low", "high", "unit", "source"),
        (
            (
                name,
                stated.name,
                stated.typed,
                *(stated.ends or (None, None)),
                stated.unit,
                stated.source,
            )
            for name, _ in results
            for stated in report.inputs(name)
        ),
    )
    yield (
        "Measures",
        ("model", "measure", *_FIGURES),
        (
            (name, measure, *_figures(quantity))
            for name, result in results
            for measure, quantity in (
                *result.measures.items(),
                *((f"share of {part}", share) for part, share in (result.shares or {}).items()),
            )
        ),
    )
    yield (
        "Importance",
        ("model", "of", "name", "factor", *_FIGURES),
        (
            (name, noun, subject, factor, *_figures(quantity))
            for name, result in results
            for noun, table in (("event", result.importance), ("group", result.group_importance))
            for subject, row in (table or {}).items()
            for factor, quantity in row.items()
        ),
    )
    yield (
        "Cut sets",
        ("model", "events", "order", "share", "share_low", "share_high", *_FIGURES),
        (
            (
                name,
                ", ".join(cut_set.events),
                len(cut_set.events),
                *_figures(cut_set.share)[:3],
                *_figures(cut_set.probability),
            )
            for name, result in results
            for cut_set in (result.cut_sets.top if result.cut_sets else ())
        ),
    )
    yield (
        "Advice",
        ("model", "suffices", "kind", "subject", "value", "device_hours", "in_words"),
        (
            (
                name,
                how,
                item.kind,
                item.subject,
                item.value,
                item.device_hours,
                wording.change(item),
            )
            for name, result in results
            for how in ("alone", "together")
            for item in getattr(result.advice, how, ())
        ),
    )
    found: dict[tuple[str, ...], list[Row]] = {}
    listed = [
        ("model", name, listing) for name, result in results for listing in section.listings(result)
    ]
    for number, record in enumerate(report.workshops, 1):
        listed += [("workshop", str(number), listing) for listing in workshop_listings(record)]
    for noun, name, listing in listed:
        heading, rows = _in_columns(listing)
        found.setdefault((listing.title, noun, *heading), []).extend((name, *row) for row in rows)
    yield from ((title, heading, rows) for (title, *heading), rows in found.items())
    notes = [*report.provenance, *(("Doubt", doubt) for doubt in report.doubts)]
    notes += [("Warning", warning) for warning in report.warnings]
    yield (
        "Notes",
        ("item", "value"),
        [*notes, *(("Assumption", assumption) for assumption in report.assumptions)],
    )


def _in_columns(listing: Listing) -> tuple[list[str], list[Row]]:
    """Each quantity as its nominal value and its bounds."""
    wide = [
        any(isinstance(item, Quantity) for item in column)
        for column in zip(*listing.rows, strict=True)
    ]

    def spread(row: Sequence[object], parts: Callable[[Any], Row]) -> list[Any]:
        return [
            cell
            for item, is_wide in zip(row, wide, strict=True)
            for cell in (parts(item) if is_wide else [item])
        ]

    heading = spread(listing.heading, lambda name: [name, f"{name} low", f"{name} high"])
    return heading, [
        spread(
            row,
            lambda item: (
                (item.nominal, *item.bounds) if isinstance(item, Quantity) else (item, None, None)
            ),
        )
        for row in listing.rows
    ]


def _figures(quantity: Quantity) -> Row:
    spread = (*quantity.mean, *quantity.central_range) if quantity.mean else (None,) * 4
    drawn = (
        (quantity.sampling.draws, quantity.sampling.standard_error)
        if quantity.sampling
        else (None, None)
    )
    return (
        quantity.nominal,
        *quantity.bounds,
        *quantity.attained,
        "exact" if quantity.is_exact else "enclosure",
        *spread,
        *drawn,
    )


def _add_sheet(book: Workbook, title: str, heading: Sequence[str], rows: Iterable[Row]) -> None:
    sheet = book.create_sheet(re.sub(r"[][\\/*?:]", " ", title)[:28])  # Excel's rules for names
    widths = [len(name) for name in heading]
    kept = list(islice(rows, MOST_ROWS + 1))
    kept[MOST_ROWS:] = [(_CUT_SHORT,)] * (len(kept) > MOST_ROWS)
    for number, row in enumerate((heading, *kept), 1):
        for column, value in enumerate(row):
            if value is None:
                continue
            cell = sheet.cell(number, column + 1)
            if isinstance(value, str) or (isinstance(value, float) and not math.isfinite(value)):
                put_text(cell, str(value))
                widths[column] = max(widths[column], min(len(str(value)), 70))
            elif isinstance(value, int | float):
                cell.value = value
                if isinstance(value, float) and value and not 0.01 <= abs(value) < 1e5:
                    cell.number_format = "0.000E+00"
    for column, width in enumerate(widths, 1):
        sheet.cell(1, column).font = Font(bold=True)
        sheet.column_dimensions[get_column_letter(column)].width = max(width, 10) + 3
    sheet.freeze_panes = "B2"
    sheet.auto_filter.ref = sheet.dimensions
