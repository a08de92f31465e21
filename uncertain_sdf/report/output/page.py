"""The report as one HTML file, and results as HTML for a notebook."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from uncertain_sdf.analysis.importance.tables import Table as FactorTable
from uncertain_sdf.analysis.results import Result
from uncertain_sdf.analysis.verdict import SIL_LIMITS
from uncertain_sdf.report import charts, explanations, wording
from uncertain_sdf.report.blocks import Block, Figure, Points, Table
from uncertain_sdf.report.contents import Report, basis, short
from uncertain_sdf.report.drawing import svg_charts
from uncertain_sdf.report.output import terminal
from uncertain_sdf.report.section import headline, leading_measure, listings, name_of, section_of
from uncertain_sdf.report.wording import figure, percent, span
from uncertain_sdf.report.workshop_record import workshop_listings

MOST_ROWS = 200


class _Summary(NamedTuple):
    name: str
    target: str
    decision: str
    reaches: str
    measure: str
    figures: str
    strip: Markup | str


def render(report: Report) -> str:
    """The whole report."""
    results, names = report.results, report.worst_first
    judged = [name for name in names if results[name].decision]
    if len(judged) > 1 or len(names) > 3:
        lead = terminal.tally(results) if judged else "No model has a target."
    else:
        lead = " ".join(terminal.headline(name, results[name]) for name in judged or names)
        lead += f" {wording.NO_ROUTE}" * any(
            r.verdict.architecture_assessed is False for r in results.values() if r.verdict
        )
    sections = [(name, headline(results[name]), list(_blocks(report, name))) for name in names]
    closing = [
        Points("Warnings", report.warnings or ["None."]),
        Points("Assumptions", report.assumptions),
        Table("To repeat this report", ("Item", "Value"), report.provenance),
    ]
    page = (
        _environment()
        .get_template("report.html")
        .render(
            report=report,
            lead=lead,
            sections=sections,
            workshops=[
                [listing.as_table(len(listing.rows), "") for listing in workshop_listings(record)]
                for record in report.workshops
            ],
            closing=closing,
            **_summary({name: results[name] for name in names}),
        )
    )
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f]", "", page)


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
    rows = []
    for name, result in results.items():
        main, verdict = leading_measure(result), result.verdict
        label = figures = strip = ""
        if main is not None:
            quantity, label = result.measures[main], name_of(main, result)
            figures = span(quantity.central_range) + " *" * bool(quantity.quantiles)
            bar = charts.Bar(name, quantity.central_range, quantity.nominal, figures)
            strip = svg_charts.strip(bar, SIL_LIMITS[main]) if main in SIL_LIMITS else ""
        if verdict is None:
            decision = wording.DECISIONS[result.decision] if result.decision else ""
            label = label or section_of(result.kind).summary(result)
            rows.append(_Summary(name, "", decision, "", label, figures, strip))
        else:
            reaches = wording.sil_range(verdict.sil_guaranteed, verdict.sil_possible)
            asked = ", ".join(
                filter(None, [wording.sil(verdict.target), terminal.required_figure(verdict)])
            )
            judged = asked, wording.DECISIONS[result.decision or verdict.decision]
            reaches = re.sub(r"(\d to) SIL", r"\1", reaches)
            rows.append(_Summary(name, *judged, reaches, label, figures, strip))
    return {
        "summary": rows,
        "bands": svg_charts.strip_heading(),
        "colours": charts,
        "any_strips": any(row.strip for row in rows),
        "any_quantiles": any(row.figures.endswith("*") for row in rows),
    }


def _blocks(report: Report, name: str) -> Iterator[Block]:
    result, verdict = report.results[name], report.results[name].verdict
    yield from section_of(result.kind).blocks(report.models[name], result)
    if lines := explanations.advice(result, in_full=True):
        yield Points(
            "How safely it is met" if result.decision == "met" else "What would decide it", lines
        )
    if leading_measure(result) or any(measure.mean for measure in result.measures.values()):
        yield _measures(result)
    yield from (listing.as_table(MOST_ROWS, "in the workbook") for listing in listings(result))
    if verdict is not None:
        yield _limits(result)
    for chart in (
        charts.belief(result) if leading_measure(result) else None,
        charts.over_time(result),
        charts.shares(result),
        charts.tornado(result),
        charts.importance(result),
    ):
        if isinstance(chart, charts.Bars):
            chart = replace(
                chart, bars=[bar._replace(label=short(bar.label, name)) for bar in chart.bars]
            )
        if chart is not None:
            yield Figure(chart.title, svg_charts.draw(chart), _chart_note(chart, result))
    for noun, factors in (("events", result.importance), ("groups", result.group_importance)):
        if factors:
            yield _importance(noun, factors, result)
    if result.cut_sets is not None and result.cut_sets.top:
        rows = [
            (
                ", ".join(cut_set.events) or "(no event)",
                span(cut_set.probability.central_range),
                explanations.share(cut_set.share.central_range),
                wording.common_standing([cut_set.probability, cut_set.share]),
            )
            for cut_set in result.cut_sets.top
        ]
        title = "Minimal cut sets"
        if len(rows) < result.cut_sets.count:
            title += f": the {len(rows)} most probable of {result.cut_sets.count:,}"
        yield Table(title, ("Events", "Probability", "Share", "Basis"), rows, (1, 2))
    inputs = [
        (
            stated.name,
            stated.typed,
            f"{span(stated.ends)} {stated.unit}" if stated.ends else "",
            stated.source,
        )
        for stated in report.inputs(name)
    ]
    if inputs:
        yield Table("Inputs", ("Input", "As typed", "Taken as", "Source"), inputs, (2,))


def _measures(result: Result) -> Table:
    rows = []
    for name, measure in result.measures.items():
        title = terminal.title(name, result)
        rows.append((title, figure(measure.nominal), span(measure.central_range), basis(measure)))
        if measure.mean is not None:
            error = (
                f"sampled: standard error {figure(measure.sampling.standard_error, 2)}"
                if measure.sampling
                else "enumerated"
            )
            rows += [
                ("… mean", "", span(measure.mean), error),
                ("… bounds", "", span(measure.bounds), wording.standing(measure)),
            ]
    return Table("Measures", ("Measure", "Nominal", "Range", "Basis"), rows, (1, 2))


def _limits(result: Result) -> Table:
    verdict = result.verdict
    assert verdict is not None
    belief, plausibility = map(percent, verdict.target_met)
    note = f"The belief that the target is met is {belief}, and its plausibility {plausibility}"
    note += f" (sampled, within {percent(verdict.sampling_error)})" * bool(verdict.sampling_error)
    note += f"; {percent(verdict.confidence)} is required."
    note += f" {wording.NO_ROUTE}" * (verdict.architecture_assessed is False)
    return Table(
        "Limits of the verdict",
        ("Limit", "Allows", "", "Because of"),
        terminal.limit_rows(verdict),
        (1,),
        note,
    )


def _importance(noun: str, factors: FactorTable, result: Result) -> Table:
    shown = list(factors.items())[: charts.MOST_BARS]
    rows = [
        (name, *(span(row[key].central_range) for key in wording.FACTORS)) for name, row in shown
    ]
    ranking, when = (
        result.ranking if noun == "events" else result.group_ranking,
        result.importance_basis,
    )
    assert ranking is not None
    assert when is not None
    quantities = [quantity for _, row in shown for quantity in row.values()]
    note = f"Basis: {wording.common_standing(quantities)}"
    if result.curve is not None:
        note += f", {'averaged over' if when.averaged else 'at'} {wording.duration(when.time)}"
    note += f". May be the most critical: {explanations.listed(ranking.may_be_first)}."
    note += f" {wording.FUSSELL_VESELY}"
    title = f"Importance of {charts.first_of(len(factors), noun)}"
    return Table(title, ("", *wording.FACTORS.values()), rows, range(1, 6), note)


def _chart_note(chart: charts.Chart, result: Result) -> str:
    if isinstance(chart, charts.Lines):
        return ""
    of_shares = (
        f" Basis: {wording.common_standing(list(result.shares.values()))}."
        if result.shares and chart.axis.label == "%"
        else ""
    )
    return f"A diamond marks the nominal value.{of_shares}"
