"""Results as lines of plain text."""

from __future__ import annotations

import textwrap
from collections import Counter

from uncertain_sdf.analysis.results import Result, Results
from uncertain_sdf.analysis.verdict import SIL_LIMITS, Verdict
from uncertain_sdf.propagation.curve import Curve
from uncertain_sdf.propagation.quantity import Quantity
from uncertain_sdf.report import scale, wording
from uncertain_sdf.report.wording import figure, percent, span

Row = tuple[str, ...]


def headline(name: str, result: Result) -> str:
    """A model's answer on one line."""
    return f"{name}: {wording.headline(result)}"


def details(result: Result) -> str:
    """What follows the headline: the main measure on its scale, and then the others."""
    main = result.verdict.measure if result.verdict else next(iter(result.measures))
    quantity = result.measures[main]
    banded = result.verdict is not None or result.kind == "sif"
    drawn = scale.draw(
        wording.central_range(quantity), quantity.nominal, SIL_LIMITS[main] if banded else ()
    )
    blocks = [drawn, [_title(main, result), *_table(_rows(quantity, result.verdict))]]
    blocks += [
        [_title(name, result), *_table(_rows(other, None))]
        for name, other in result.measures.items()
        if name != main
    ]
    if result.curve is not None:
        blocks.append(["Over time", *_table(_curve_rows(result.curve))])
    return textwrap.indent("\n\n".join("\n".join(block) for block in blocks if block), "  ")


def tally(results: Results) -> str:
    """How many targets are met, not met and undecided."""
    counts = Counter(r.verdict.decision for r in results.values() if r.verdict is not None)
    return ", ".join(f"{counts[key]} {words}" for key, words in wording.DECISIONS.items())


def _title(measure: str, result: Result) -> str:
    title = wording.MEASURES.get(measure, measure)
    if measure == "probability":
        timed = len(result.measures) > 1
        return f"{title} at {wording.duration(result.mission_time)}" if timed else title
    return f"{title} over {wording.duration(result.mission_time)}"


def _rows(quantity: Quantity, verdict: Verdict | None) -> list[Row]:
    rows: list[Row] = []
    if quantity.quantiles is not None and quantity.mean is not None:
        sampling = quantity.sampling
        how = f"sampled: {sampling.draws:,} draws, seed {sampling.seed}" if sampling else ""
        error = f"standard error {figure(sampling.standard_error, 2)}" if sampling else ""
        rows += [
            ("5 % to 95 %", span(wording.central_range(quantity)), how),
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


def _table(rows: list[Row]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        ("  " + "   ".join(cell.ljust(w) for cell, w in zip(row, widths, strict=True))).rstrip()
        for row in rows
    ]
