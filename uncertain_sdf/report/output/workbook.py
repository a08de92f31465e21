"""The report as an XLSX workbook, with numbers as numbers and text as text."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import IO, Any

from uncertain_sdf.propagation.quantity import Quantity
from uncertain_sdf.report import plain_words, section
from uncertain_sdf.report.blocks import Listing
from uncertain_sdf.report.contents import Report
from uncertain_sdf.report.output.book import Book, Row
from uncertain_sdf.report.summary import summary_tables
from uncertain_sdf.report.workshop_record import workshop_listings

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


def write_workbook(report: Report, path: Path | IO[bytes]) -> None:
    """The same inputs give the same bytes."""
    book = Book()
    first, *others = _sheets(report)
    book.add_table(*first)
    book.add_overview("Overview", _overview(report))
    for sheet in others:
        book.add_table(*sheet)
    for name in report.worst_first:
        model, result = report.models[name], report.results[name]
        if worksheet := section.section_of(result.kind).worksheet:
            title = ": ".join(filter(None, [name, model.description]))
            book.add_worksheet(name, title, worksheet(model, result))
    book.save(path)


def _overview(report: Report) -> Iterator[tuple[bool, Sequence[str]]]:
    """The first page of the report, as rows. Those of headings are marked."""
    yield True, [report.title]
    for key, text in report.document:
        if key in ("author", "checker", "approver"):
            yield False, [key.capitalize(), text, "Signature and date:"]
        elif text:
            yield False, [key.capitalize(), text]
    names = report.worst_first
    for rows in summary_tables({name: report.results[name] for name in names}):
        yield False, []
        yield True, ["Model", "Description", *rows[0].cells, "Decision", "Doubts and warnings"]
        for name, cells, decision, _ in rows:
            noted = [*report.results[name].doubts, *report.own_warnings(name)]
            about, notes = report.models[name].description, "\n".join(map(plain_words.note, noted))
            yield False, [name, about, *cells.values(), decision, notes]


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
        ("model", "input", "as_typed", "low", "high", "unit", "source", "in_words", "taken_as"),
        (
            (
                name,
                stated.name,
                stated.typed,
                *(stated.ends or (None, None)),
                stated.unit,
                stated.source,
                stated.in_words,
                stated.understood,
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
                plain_words.change(item, result),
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
    for listing in (listing for chapter in report.chapters for listing in chapter.listings):
        yield listing.title, *_in_columns(listing)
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
