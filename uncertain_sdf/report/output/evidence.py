"""Field data by each method, experts' scores and generic data, as plain text."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence

import numpy as np

from uncertain_sdf.evidence.cooke import Panel, Score
from uncertain_sdf.evidence.field_data import METHODS, Count, from_count
from uncertain_sdf.evidence.generic_data import HOURS_IN, GenericEntry
from uncertain_sdf.report.columns import Row, headed
from uncertain_sdf.report.wording import figure, span
from uncertain_sdf.uncertainty.distributions import Distribution

LEVELS = (0.05, 0.5, 0.7, 0.95)


def methods(count: Count) -> str:
    """What each method makes of the same count."""
    rows: list[Row] = []
    for method in METHODS:
        value = from_count(count, method)
        if isinstance(value, Distribution):
            rows.append(
                (
                    method,
                    span(value.mean),
                    *(span(ends) for ends in zip(*value.cut(np.array(LEVELS)), strict=True)),
                )
            )
        else:
            rows.append((method, "", "", "", figure(value.nominal), ""))
    title = f"{count}: {'probability on demand' if count.on_demand else 'rate per hour'}"
    return "\n".join(
        [title, "", *headed(("Method", "mean", *(f"{100 * p:g} %" for p in LEVELS)), rows)]
    )


def scores(panel: Panel) -> str:
    """Each expert's score and weight, and the score of each way to pool them."""

    def cells(score: Score) -> Row:
        return figure(score.calibration), figure(score.information), figure(score.combined)

    pools = {"equal": panel.decision_maker("equal")} | {
        f"{weights}{', optimised' * optimised}": panel.decision_maker(weights, optimised=optimised)
        for weights in ("global", "item")
        for optimised in (False, True)
    }
    experts = [
        (
            name,
            *cells(score),
            *(f"{pools[key].weights[name]:.2f}" for key in ("global", "global, optimised")),
        )
        for name, score in panel.scores.items()
    ]
    heading = "calibration", "information", "combined"
    pooled = [(name, *cells(pool.score)) for name, pool in pools.items()]
    return "\n".join(
        [
            *headed(("Expert", *heading, "weight", "optimised"), experts),
            "",
            *headed(("Pool", *heading), pooled),
        ]
    )


def generic_entries(entries: Sequence[GenericEntry]) -> str:
    """Each with its mean and percentiles, and then their sources."""
    rows: list[Row] = []
    for entry in entries:
        value, size = entry.value(), HOURS_IN.get(entry.unit, 1)
        unit = entry.unit.replace("_", " ") + " of running" * (entry.time_basis == "operating")
        figures = (figure(size * number) for number in (value.nominal, *value.tails(0.05)))
        rows.append((entry.code, *figures, unit, entry.description))
    sources = dict.fromkeys(entry.source for entry in entries)
    notes = [textwrap.fill(f"Source: {source}.", 100) for source in sources]
    return "\n".join([*headed(("Code", "mean", "5 %", "95 %", "", ""), rows), "", *notes])
