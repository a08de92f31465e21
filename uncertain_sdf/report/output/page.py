"""The report as one HTML file, and results as HTML for a notebook."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from functools import cache
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from uncertain_sdf.analysis.results import Result
from uncertain_sdf.report import charts, wording
from uncertain_sdf.report.blocks import Block, Listing, Points, Table
from uncertain_sdf.report.contents import FEW_MODELS, Report
from uncertain_sdf.report.drawing import svg_charts
from uncertain_sdf.report.model_page import detail_blocks, main_blocks
from uncertain_sdf.report.output import terminal
from uncertain_sdf.report.section import headline, section_of
from uncertain_sdf.report.summary import summary_tables
from uncertain_sdf.report.workshop_record import workshop_listings

MOST_NOTES = 6
"""Of doubts, and of warnings, on the first page."""


class _Chapter(NamedTuple):
    title: str
    blocks: list[Block]
    anchor: str = ""
    description: str = ""
    lead: str = ""
    starts_page: bool = False


def render(report: Report) -> str:
    """The whole report."""
    results, names = report.results, report.worst_first
    judged = [name for name in names if results[name].decision]
    if len(judged) > 1 or len(names) > FEW_MODELS:
        lead = terminal.tally(results) if judged else "No model has a target."
    else:
        lead = " ".join(terminal.headline(name, results[name]) for name in judged or names)
        lead += f" {wording.NO_ROUTE}" * any(
            r.verdict.architecture_assessed is False for r in results.values() if r.verdict
        )
    doubts, warnings = report.notes(names)
    titles = ("Doubts: what they concern is not met until they are settled", "Warnings")
    notes = [Points(*pair) for pair in zip(titles, (doubts, warnings), strict=True) if pair[1]]
    chapters = _chapters(report, [block for block in notes if _in_brief(block) != block])
    document = dict(report.document)
    revision = f"revision {document['revision']}" if document.get("revision") else ""
    footer = ", ".join(filter(None, [document.get("number") or report.title, revision]))
    page = (
        _environment()
        .get_template("report.html")
        .render(
            report=report,
            document=document,
            footer="".join(f"\\{ord(letter):06x}" for letter in " ".join(footer.split())[:120]),
            lead=lead,
            notes=[*map(_in_brief, notes)],
            chapters=chapters,
            anchors={name: f"model-{number}" for number, name in enumerate(names, 1)},
            **_summary({name: results[name] for name in names}),
        )
    )
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f]", "", page)


def _in_brief(notes: Points) -> Points:
    shown = [text if len(text) <= 400 else f"{text[:400]}…" for text in notes.points[:MOST_NOTES]]
    more = ["All of them stand in full at the end."] * (shown != notes.points)
    return Points(notes.title, shown + more)


def _chapters(report: Report, notes: list[Points]) -> list[_Chapter]:
    results, names = report.results, report.worst_first
    chapters = [
        _Chapter(item.title, _in_full(item.listings), lead=item.lead, starts_page=True)
        for item in report.chapters
    ]
    chapters += [
        _Chapter(
            name,
            list(main_blocks(report, name)),
            f"model-{number}",
            report.models[name].description,
            headline(results[name]),
            number == 1 or results[names[number - 2]].decision is not None,
        )
        for number, name in enumerate(names, 1)
    ]
    for kind in dict.fromkeys(result.kind for result in results.values()):
        analysed = [(report.models[n], found) for n, found in results.items() if found.kind == kind]
        if blocks := section_of(kind).library(analysed):
            chapters.append(_Chapter("Device library", blocks, starts_page=True))
    for number, record in enumerate(report.workshops, 1):
        title = "Record of the workshop" + f" {number}" * (len(report.workshops) > 1)
        chapters.append(_Chapter(title, _in_full(workshop_listings(record))))
    repeat = Table("To repeat this report", ("Item", "Value"), report.provenance)
    closing: list[Block] = [*notes, Points("Assumptions", report.assumptions), repeat]
    chapters.append(_Chapter("Basis of this report", closing, "basis"))
    for name in names:
        if blocks := list(detail_blocks(results[name])):
            title = f"Appendix: what matters in {name}"
            chapters.append(_Chapter(title, blocks, starts_page=True))
    return chapters


def _in_full(listings: Iterable[Listing]) -> list[Block]:
    return [listing.as_table(len(listing.rows), "") for listing in listings]


def fragment(blocks: Iterable[Block | Listing]) -> str:
    """Some blocks as they stand in a report, for another page."""
    show = vars(_environment().get_template("blocks.html").module)["show"]
    shown = (_in_full([item])[0] if isinstance(item, Listing) else item for item in blocks)
    return "".join(map(show, shown))


def drawing_styles() -> str:
    """What the pictures need, within an element of the class `usdf`."""
    return _environment().get_template("drawing.css").render(colours=charts)


def for_notebook(results: Mapping[str, Result]) -> str:
    """The summary table, with the little style that it needs."""
    return _environment().get_template("notebook.html").render(**_summary(results))


@cache
def _environment() -> Environment:
    return Environment(
        loader=PackageLoader("uncertain_sdf.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def _summary(results: Mapping[str, Result]) -> dict[str, object]:
    tables = summary_tables(results)
    cells = (cell for rows in tables for row in rows for cell in row.cells.values())
    return {
        "summary": tables,
        "bands": svg_charts.strip_heading(),
        "colours": charts,
        "any_quantiles": any(cell.endswith("*") for cell in cells),
    }
