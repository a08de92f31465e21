"""What a report says of one model: its page, and its part of the appendix."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from uncertain_sdf.analysis.importance.tables import Table as FactorTable
from uncertain_sdf.analysis.results import Result
from uncertain_sdf.analysis.verdict import SIL_LIMITS, Limit
from uncertain_sdf.report import charts, explanations, plain_words, wording
from uncertain_sdf.report.blocks import Block, Figure, Points, Table
from uncertain_sdf.report.contents import Report, basis
from uncertain_sdf.report.drawing import svg_charts
from uncertain_sdf.report.section import (
    event_name,
    leading_measure,
    listings,
    name_of,
    section_of,
    title_of,
)
from uncertain_sdf.report.wording import figure, percent, span

MOST_ROWS = 200
MOST_CHANGES = 5


def main_blocks(report: Report, name: str) -> Iterator[Block]:
    """For an ordinary safety function, these fill one page."""
    result = report.results[name]
    yield from section_of(result.kind).blocks(report.models[name], result)
    if result.verdict is not None:
        yield _limits(result)
    if leading_measure(result) or any(measure.mean for measure in result.measures.values()):
        yield _measures(result)
    shown = listings(result, with_requirements=result.verdict is None)
    yield from (listing.as_table(MOST_ROWS, "in the workbook") for listing in shown)
    yield from _figures(result, charts.over_time(result))
    lines = explanations.advice(result, MOST_CHANGES, "in the workbook")
    if lines and result.decision != "met":
        yield Points("What would decide it", lines)
    if warnings := report.own_warnings(name):
        yield Points("Warnings", [*map(plain_words.note, warnings)])
    if not section_of(result.kind).inputs_in_blocks:  # which leave no room for it
        yield from _belief(result)
    if inputs := report.inputs_not_shown(name):
        rows = [(row.in_words or row.name, row.typed, row.understood, row.source) for row in inputs]
        yield Table("Inputs", ("Input", "As typed", "Taken as", "Source"), rows)


def detail_blocks(result: Result) -> Iterator[Block]:
    """Sensitivity, importance and cut sets."""
    if not (result.importance or result.sensitivity or result.cut_sets):
        return
    if sentences := list(_what_matters(result)):
        yield Points("What matters most", sentences)
    if section_of(result.kind).inputs_in_blocks:
        yield from _belief(result)
    yield from _figures(
        result, charts.tornado(result), charts.shares(result), charts.importance(result)
    )
    for noun, factors in (("events", result.importance), ("groups", result.group_importance)):
        if factors:
            yield _importance(noun, factors, result)
    if result.cut_sets is not None and result.cut_sets.top:
        rows = [
            (
                explanations.listed(cut_set.events, result, None) or "(no event)",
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


def _belief(result: Result) -> Iterator[Figure]:
    main = result.measures.get(leading_measure(result) or "")
    if main and (main.boxes is not None or main.alpha_cuts is not None):
        yield from _figures(result, charts.belief(result))


def _what_matters(result: Result) -> Iterator[str]:
    if (found := result.sensitivity) and found.tornado:
        name, bar = next(iter(found.tornado.items()))
        yield (
            f"The most useful thing to find out is {plain_words.input_name(name, result)}: if it "
            f"were known, the range of {name_of(found.measure, result)} would be about "
            f"{max(100 * bar.narrowing, 0):.0f} % narrower."
        )
    if result.importance and result.ranking:
        name, factors = next(iter(result.importance.items()))
        rivals = len({*result.ranking.may_be_first} - {name})
        yield (
            f"The most critical event is {event_name(name, result)}: without it, the probability "
            f"would fall by {explanations.share(factors['criticality'].central_range)}"
            + f", though {wording.counted(rivals, 'other')} may come first" * bool(rivals)
            + "."
        )
    if result.cut_sets and result.cut_sets.top and (first := result.cut_sets.top[0]).events:
        events = " together with ".join(event_name(name, result) for name in first.events)
        ways = wording.counted(result.cut_sets.count, "way")
        yield (
            f"The likeliest of {ways} to fail is {events}, "
            f"with a share of {explanations.share(first.share.central_range)}."
        )


def _figures(result: Result, *found: charts.Chart | None) -> Iterator[Figure]:
    for chart in filter(None, found):
        if isinstance(chart, charts.Lines):
            if np.ptp(chart.lines[0].y):
                yield Figure(chart.title, svg_charts.draw(chart))
        elif len(chart.bars) > 1:
            note = "A diamond marks the nominal value."
            if result.shares and chart.axis.label == "%":
                note += f" Basis: {wording.common_standing(list(result.shares.values()))}."
            yield Figure(chart.title, svg_charts.draw(chart), note)


def _measures(result: Result) -> Table:
    rows = []
    for name, measure in result.measures.items():
        title = title_of(name, result)
        rows.append((title, figure(measure.nominal), span(measure.central_range), basis(measure)))
        if measure.mean is not None and (result.verdict is None or name == result.main_measure):
            error = (
                f"sampled: standard error {figure(measure.sampling.standard_error, 2)}"
                if measure.sampling
                else "enumerated"
            )
            rows.append(("… mean", "", span(measure.mean), error))
            if measure.bounds != (0, 1):
                rows.append(("… bounds", "", span(measure.bounds), wording.standing(measure)))
    return Table("", ("Measure", "Nominal", "Range", "Basis"), rows, (1, 2))


def _limits(result: Result) -> Table:
    """Of several caps of one kind, the tightest stands for all."""
    verdict = result.verdict
    assert verdict is not None
    quantity, caps = result.measures[verdict.measure], dict[str, Limit]()
    for limit in (limit for limit in verdict.limits if limit.kind in wording.CAPS):
        rivals = (caps.get(limit.kind, limit), limit)
        caps[limit.kind] = min(rivals, key=lambda cap: (cap != verdict.binding, cap.sil_guaranteed))
    rows = []
    for limit in (limit for limit in verdict.limits if caps.get(limit.kind, limit) is limit):
        needed = wording.sil(verdict.target)
        reached = wording.sil_range(limit.sil_guaranteed, limit.sil_possible)
        if limit.required:
            needed = wording.required(limit) + ", from the LOPA" * (limit.kind == "target_from")
            reached = wording.achieved(limit, quantity)
        elif limit.kind in wording.CAPS:
            reached += f" ({wording.cap_reason(limit)})"
        else:
            bands = SIL_LIMITS[limit.kind][verdict.target - 1 : verdict.target]
            needed += "".join(f": below {plain_words.number(band)}" for band in bands)
            reached += f": {wording.spread(quantity, *bands)}"
        decision = wording.DECISIONS[limit.decision] + ", binds" * (limit == verdict.binding)
        rows.append((plain_words.capital(wording.limit_name(limit)), needed, reached, decision))
    rows += [
        (
            plain_words.capital(limited.subject),
            f"below {figure(limited.limit)}",
            wording.spread(limited.value, limited.limit),
            wording.DECISIONS[limited.decision],
        )
        for limited in result.requirements or ()
    ]
    notes = explanations.advice(result, 0, "") if result.decision == "met" else []
    if wording.is_graded(quantity):
        belief, plausibility = map(percent, verdict.target_met)
        error = f" (sampled, within {percent(verdict.sampling_error)})" * bool(
            verdict.sampling_error
        )
        notes.append(
            f"The belief that the target is met is {belief}, and its plausibility "
            f"{plausibility}{error}; {percent(verdict.confidence)} is required."
        )
    notes += [wording.NO_ROUTE] * (verdict.architecture_assessed is False)
    return Table(
        "Verdict", ("Limit", "Required", "Achieved", "Decision"), rows, (3,), " ".join(notes)
    )


def _importance(noun: str, factors: FactorTable, result: Result) -> Table:
    shown = list(factors.items())[: charts.MOST_BARS]
    rows = [
        (event_name(name, result), *(span(row[key].central_range) for key in wording.FACTORS))
        for name, row in shown
    ]
    ranking = result.ranking if noun == "events" else result.group_ranking
    when = result.importance_basis
    assert ranking is not None
    assert when is not None
    quantities = [quantity for _, row in shown for quantity in row.values()]
    note = f"Basis: {wording.common_standing(quantities)}"
    if result.curve is not None:
        note += f", {'averaged over' if when.averaged else 'at'} {wording.duration(when.time)}"
    note += f". May be the most critical: {explanations.listed(ranking.may_be_first, result)}."
    note += f" {wording.FUSSELL_VESELY}"
    title = f"Importance of {charts.first_of(len(factors), noun)}"
    return Table(title, ("", *wording.FACTORS.values()), rows, range(1, 6), note)
