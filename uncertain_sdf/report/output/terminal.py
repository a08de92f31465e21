"""Results as lines of plain text."""

from __future__ import annotations

import textwrap
from collections import Counter
from collections.abc import Callable, Mapping

from uncertain_sdf.analysis.results import Result, Results
from uncertain_sdf.analysis.verdict import Verdict
from uncertain_sdf.propagation.curve import Curve
from uncertain_sdf.propagation.quantity import Quantity
from uncertain_sdf.report import explanations, plain_words, section, wording
from uncertain_sdf.report.blocks import Chapter, Listing
from uncertain_sdf.report.columns import Row, headed, table
from uncertain_sdf.report.output import scale
from uncertain_sdf.report.section import bands_of, name_of, title_of
from uncertain_sdf.report.wording import figure, percent, percent_span, span
from uncertain_sdf.uncertainty.value import Range

MOST_IN_A_CHAPTER = 100


def headline(name: str, result: Result) -> str:
    """A model's answer on one line."""
    return f"{name}: {section.headline(result)}"


def details(result: Result, *, in_full: bool = False) -> str:
    """What follows the headline: the main measure on its scale, and then all else."""
    main = section.leading_measure(result)
    others = [
        _brief(title_of(n, result), q) for n, q in result.measures.items() if main and n != main
    ]
    shares = [_brief(name, share, percent_span) for name, share in (result.shares or {}).items()]
    parts = [_brief(plain_words.part_name(name), q) for name, q in (result.by_part or {}).items()]
    blocks = [
        *(_leading(main, result) if main else ()),
        _limits(result.verdict) if result.verdict else [],
        explanations.advice(result, None if in_full else explanations.BEST_FEW, "with --advice"),
        headed(("Other measures", "range", "nominal", ""), others),
        *map(_listing, section.listings(result)),
        headed(("By itself", "range", "nominal", ""), parts),
        headed(("Subsystem", "share", "nominal", ""), shares),
        _time_in_bands(result.time_in_bands) if result.time_in_bands else [],
        ["Over time", *table(_curve_rows(result.curve))] if result.curve else [],
        explanations.evidence(result),
        *explanations.blocks(result),
    ]
    return textwrap.indent("\n\n".join("\n".join(block) for block in blocks if block), "  ")


def _leading(main: str, result: Result) -> list[list[str]]:
    quantity = result.measures[main]
    return [
        scale.draw(quantity.central_range, quantity.nominal, bands_of(main, result)),
        [title_of(main, result), *table(_rows(quantity, result.verdict))],
    ]


def chapter(shown: Chapter) -> str:
    """Its lead, and then each of its listings."""
    listings = ("\n".join(_listing(listing, MOST_IN_A_CHAPTER)) for listing in shown.listings)
    return "\n\n".join([textwrap.fill(shown.lead, explanations.WIDTH), *listings])


def _listing(listing: Listing, most_rows: int = explanations.MOST_ROWS) -> list[str]:
    shown = listing.as_table(most_rows, "with --json")
    note = textwrap.wrap(
        shown.note, explanations.WIDTH, initial_indent="  ", subsequent_indent="  "
    )
    return [shown.title, *table([tuple(row) for row in (shown.heading, *shown.rows)]), *note]


def overview(results: Results) -> str:
    """One line for each of many functions."""
    rows: list[Row] = [
        ("SIF", "Target", "Required", "Decision", "Reaches", "Measure", "Range", "Binding")
    ]
    for name, result in results.items():
        main, verdict = result.main_measure, result.verdict
        assert main is not None
        quantity = result.measures[main]
        figures = (
            name_of(main, result),
            span(quantity.central_range) + " *" * bool(quantity.quantiles),
        )
        decision = wording.DECISIONS[result.decision] if result.decision else ""
        if verdict is None:
            rows.append((name, "a limit" if decision else "none", "", decision, "", *figures, ""))
        else:
            reached = wording.sil_range(verdict.sil_guaranteed, verdict.sil_possible)
            asked = wording.sil(verdict.target), wording.required_in_brief(verdict)
            rows.append((name, *asked, decision, reached, *figures, _binding(result, verdict)))
    notes = ["* From the 5 % to the 95 % quantile."] * any(row[6].endswith("*") for row in rows)
    if not any(row[2] for row in rows[1:]):
        rows = [row[:2] + row[3:] for row in rows]
    advice = "Use --model NAME for the details of one."
    return "\n".join([tally(results), "", *table(rows, ""), "", *notes, advice])


def _binding(result: Result, verdict: Verdict) -> str:
    """What keeps it from being met, or from a higher SIL, unless that is the band."""
    limit = verdict.binding
    is_named = limit.kind in wording.CAPS or (limit.required and limit.decision != "met")
    found = [wording.limit_name(limit)] if is_named else []
    found += [
        requirement.subject for requirement in result.requirements or () if requirement.margin <= 1
    ]
    return ", ".join(found + [wording.counted(len(result.doubts), "doubt")] * bool(result.doubts))


def tally(results: Results) -> str:
    """How many targets are met, not met and undecided."""
    verdicts = [result.verdict for result in results.values() if result.verdict is not None]
    counts = Counter(result.decision for result in results.values())
    text = ", ".join(f"{counts[key]} {words}" for key, words in wording.DECISIONS.items()) + "."
    if unassessed := sum(verdict.architecture_assessed is False for verdict in verdicts):
        text += f" Architecture was not assessed for {unassessed}: no route is given."
    return text


def _brief(label: str, quantity: Quantity, shown: Callable[[Range], str] = span) -> Row:
    how = "" if quantity.is_exact else "an enclosure"
    if quantity.quantiles is not None:
        how = "5 % to 95 %" + ", sampled" * bool(quantity.sampling)
    return label, shown(quantity.central_range), shown((quantity.nominal,) * 2), how


def _limit_rows(verdict: Verdict) -> list[Row]:
    """Each limit's kind, the SIL that it allows or its decision, whether it binds, and why."""
    rows: list[Row] = []
    for limit in verdict.limits:
        allowed = wording.sil_range(limit.sil_guaranteed, limit.sil_possible)
        reason = wording.cap_reason(limit)
        if limit.required:
            allowed, reason = wording.DECISIONS[limit.decision], wording.required(limit)
            reason += ", from the LOPA" * (limit.kind == "target_from")
        binds = "binds" * (limit is verdict.binding)
        rows.append((wording.limit_name(limit), allowed, binds, reason))
    return rows


def _limits(verdict: Verdict) -> list[str]:
    rows = _limit_rows(verdict) if len(verdict.limits) > 1 else []
    unassessed = verdict.architecture_assessed is False
    return headed(("Limit", "allows", "", ""), rows) + [wording.NO_ROUTE] * unassessed


def _time_in_bands(cases: Mapping[str, Mapping[int, float]]) -> list[str]:
    levels = [sil for sil in range(4, -1, -1) if any(shares[sil] for shares in cases.values())]
    rows = [
        (f"{case} inputs", *(percent(mapping[sil]) for sil in levels))
        for case, mapping in cases.items()
    ]
    return headed(("Time spent in", *map(wording.sil, levels)), rows)


def _rows(quantity: Quantity, verdict: Verdict | None) -> list[Row]:
    rows: list[Row] = []
    if quantity.quantiles is not None and quantity.mean is not None:
        sampling = quantity.sampling
        how = f"sampled: {sampling.draws:,} draws, seed {sampling.seed}" if sampling else ""
        error = f"standard error {figure(sampling.standard_error, 2)}" if sampling else ""
        rows += [
            ("5 % to 95 %", span(quantity.central_range), how),
            ("median", span(quantity.quantiles[0.5]), ""),
            ("mean", span(quantity.mean), error),
        ]
    rows.append(("bounds", span(quantity.bounds), wording.standing(quantity)))
    if quantity.alpha_cuts is not None:
        rows += [
            (f"cut at {level:g}", span(quantity.alpha_cuts[level]), "") for level in (0.5, 1.0)
        ]
    rows.append(("nominal", figure(quantity.nominal), "o on the scale" if verdict else ""))
    if verdict is not None and wording.is_graded(quantity):
        belief, plausibility = map(percent, verdict.target_met)
        error = (
            f"sampled, within {percent(verdict.sampling_error)}" if verdict.sampling_error else ""
        )
        if belief == plausibility:
            rows.append(("target met", belief, error))
        else:
            rows.append(
                ("target met", f"{belief} to {plausibility}", error or "belief, plausibility")
            )
    return rows


def _curve_rows(curve: Curve) -> list[Row]:
    rows: list[Row] = [
        ("hours", "nominal", "bounds" if curve.band is None else "5 % to 95 %, sampled")
    ]
    ends = curve.bounds if curve.band is None else curve.band
    for time, nominal, (low, high) in zip(curve.times, curve.nominal, ends.T, strict=True):
        rows.append((f"{time:g}", figure(nominal), span((low, high))))
    return rows
