"""Advice, importance, sensitivity and cut sets as lines of plain text."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Mapping, Sequence

from uncertain_sdf.analysis.cut_sets import MinimalCutSets
from uncertain_sdf.analysis.importance.ranking import Ranking
from uncertain_sdf.analysis.importance.tables import Basis, Table
from uncertain_sdf.analysis.results import Result
from uncertain_sdf.analysis.sensitivity import Sensitivity
from uncertain_sdf.analysis.sobol_indices import SobolIndices
from uncertain_sdf.report import plain_words, wording
from uncertain_sdf.report.columns import headed
from uncertain_sdf.report.section import event_name, name_of
from uncertain_sdf.report.wording import figure, span

BEST_FEW = 4
MOST_ROWS = 25
WIDTH = 96


def advice(result: Result, most: int | None, more: str) -> list[str]:
    """What would decide the verdict, or its margin. `more` says where the other changes are."""
    doubts = [f"  {plain_words.note(doubt)}" for doubt in result.doubts]
    settle = ["It cannot be met until each of these doubts is settled:", *doubts] if doubts else []
    verdict = result.verdict
    if result.decision == "met":
        return [wording.margin(verdict)] if verdict and verdict.margin < math.inf else []
    if verdict is None and result.advice is None:
        return settle
    decided = [limit.decision == "met" for limit in verdict.limits] if verdict else []
    decided += [requirement.margin > 1 for requirement in result.requirements or ()]
    return settle if doubts and all(decided) else settle + _changes(result, most, more)


def _changes(result: Result, most: int | None, more: str) -> list[str]:
    if (found := result.advice) is None:
        return ["Use --advice to find what would make it met."]
    if found.together:
        return [
            "No single change makes it met, but these do together:",
            *(f"  {plain_words.change(c, result)}" for c in found.together),
        ]
    if not found.alone:
        return ["No few changes of values, test intervals or channels were found to make it met."]
    shown = found.alone[:most]
    return [
        "Any one of these makes it met:",
        *(f"  {plain_words.change(change, result)}" for change in shown),
        *[f"  ({len(found.alone) - len(shown)} more {more})"] * (shown != found.alone),
    ]


def evidence(result: Result) -> list[str]:
    """How each value that comes from evidence was worked out, with any conflict or misfit."""
    lines = [
        line
        for name, text in (result.provenance or {}).items()
        for line in textwrap.wrap(
            f"{plain_words.input_name(name, result)}: {text}",
            WIDTH,
            initial_indent="  ",
            subsequent_indent="    ",
        )
    ]
    return ["From evidence", *lines] if lines else []


def blocks(result: Result) -> list[list[str]]:
    """A block of lines for each explanation that was asked for."""
    found = []
    for noun, factors, ranking in (
        ("Event", result.importance, result.ranking),
        ("Group", result.group_importance, result.group_ranking),
    ):
        if factors and ranking and result.importance_basis:
            basis = result.importance_basis if len(result.measures) > 1 else None
            found.append(_importance(noun, factors, ranking, basis, result))
    if result.sensitivity is not None:
        found += _sensitivity(result.sensitivity, result)
    if result.cut_sets is not None:
        found.append(_cut_sets(result.cut_sets, result))
    return found


def _importance(
    noun: str, factors: Table, ranking: Ranking, basis: Basis | None, result: Result
) -> list[str]:
    rows = [
        (event_name(name, result), *(span(row[key].central_range) for key in wording.FACTORS))
        for name, row in factors.items()
    ]
    quantities = [quantity for row in factors.values() for quantity in row.values()]
    how = "exact" if all(quantity.is_exact for quantity in quantities) else "enclosures"
    if quantities[0].quantiles is not None:
        how = "5 % to 95 %" + ", sampled" * bool(quantities[0].sampling)
    when = f" {'over' if basis.averaged else 'at'} {wording.duration(basis.time)}" if basis else ""
    first = f"May be the most critical: {listed(ranking.may_be_first, result)}."
    return [
        f"{noun} importance{when} ({how})",
        *_limited(headed(("", *wording.FACTORS.values()), rows)),
        *textwrap.wrap(first, WIDTH, initial_indent="  ", subsequent_indent="    "),
        f"  {wording.FUSSELL_VESELY}",
    ]


def _sensitivity(found: Sensitivity, result: Result) -> list[list[str]]:
    bars = [
        (
            plain_words.input_name(name, result),
            f"{bar.narrowing:.0%}".replace("%", " %"),
            "#" * round(20 * max(bar.narrowing, 0)),
            span(bar.pinned),
            span(bar.alone),
        )
        for name, bar in found.tornado.items()
    ]
    fuzzy = [
        (
            plain_words.input_name(name, result),
            figure(indices.importance),
            figure(indices.uncertainty_importance),
        )
        for name, indices in (found.fuzzy or {}).items()
    ]
    title = f"Sensitivity of {name_of(found.measure, result)}: {span(found.range)}"
    title += " (5 % to 95 %, sampled)" * found.sampled
    return [
        [
            title,
            *_limited(headed(("", "narrows by", "", "if it were known", "from it alone"), bars)),
        ],
        _sobol("Sobol' indices (sampled, 95 %)", found.sobol, result),
        _sobol("Sobol' indices of the logarithm (sampled, 95 %)", found.sobol_of_logarithm, result),
        _limited(headed(("Fuzzy", "importance", "uncertainty importance"), fuzzy)),
    ]


def _sobol(title: str, indices: Mapping[str, SobolIndices] | None, result: Result) -> list[str]:
    rows = [
        (
            plain_words.input_name(name, result),
            _estimate(index.first_order, index.first_order_interval),
            _estimate(index.total, index.total_interval),
        )
        for name, index in (indices or {}).items()
    ]
    return _limited(headed((title, "first order", "total"), rows))


def _cut_sets(found: MinimalCutSets, result: Result) -> list[str]:
    title = wording.counted(found.count, "minimal cut set") + wording.orders(found.by_order)
    rows = [
        (
            span(cut_set.probability.central_range),
            share(cut_set.share.central_range),
            listed(cut_set.events, result, None) or "(no event)",
        )
        for cut_set in found.top
    ]
    return [
        *textwrap.wrap(title, WIDTH, subsequent_indent="  "),
        *headed(("  probability", "share", "events"), rows),
    ]


def share(ends: tuple[float, float]) -> str:
    """In per cent, unless that would hide it."""
    return wording.percent_span(ends) if ends[0] >= 1e-3 and ends[1] <= 1 + 1e-6 else span(ends)


def _estimate(value: float, interval: tuple[float, float]) -> str:
    return f"{value:.3f} +/- {interval[1] - value:.3f}"


def listed(events: Sequence[str], result: Result, most: int | None = MOST_ROWS) -> str:
    """The first of some events."""
    shown = [event_name(name, result) for name in events[:most]]
    return ", ".join(shown) + f" and {len(events) - len(shown)} more" * (len(events) > len(shown))


def _limited(lines: list[str]) -> list[str]:
    hidden = len(lines) - 1 - MOST_ROWS
    return lines if hidden <= 0 else [*lines[: MOST_ROWS + 1], f"  ({hidden} more with --json)"]
