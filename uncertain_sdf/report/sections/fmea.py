"""The ranking of an FMEA, and its assumptions."""

from __future__ import annotations

from collections.abc import Mapping

from uncertain_sdf.analysis.results import Result
from uncertain_sdf.report import charts, wording
from uncertain_sdf.report.blocks import Block, Entry, Figure, Listing
from uncertain_sdf.report.drawing import svg_charts
from uncertain_sdf.systems.rating.ranking import Rated, Ratings
from uncertain_sdf.uncertainty.value import Range

ASSUMPTIONS = [
    "A criticality is a product of ratings. It orders rows, and is no measure of risk. One row is "
    "ranked above another only if their ranges do not overlap."
]

LISTS_MEASURES = True


def blocks(model: object, result: Result) -> list[Block]:
    """The criticality of the first rows."""
    rows = list(result.findings.before.items())
    bars = [
        charts.Bar(
            name,
            item.criticality.central_range,
            item.criticality.nominal,
            whole(item.criticality.central_range),
        )
        for name, item in rows[: charts.MOST_BARS]
    ]
    title = f"Criticality of {charts.first_of(len(rows), 'rows')}"
    chart = charts.Bars(
        title, charts.Axis("Criticality", 0, 1.05 * max(bar.ends[1] for bar in bars)), bars
    )
    return [Figure(title, svg_charts.draw(chart), "A diamond marks the nominal value.")]


def summary(result: Result) -> str:
    """What may be the most critical."""
    found: Ratings = result.findings
    first = tuple(name for name, rated in found.before.items() if rated.rank[0] == 1)
    after = result.measures.get("highest_criticality_after")
    highest = whole(result.measures["highest_criticality"].central_range)
    highest += f", and {whole(after.central_range)} after the actions" if after else ""
    named = ", ".join(first) if len(first) <= 3 else f"any of {len(first)} rows"
    return f"The highest criticality is {highest}. May be first: {named}."


def listings(result: Result) -> list[Listing]:
    """Before the actions, and after."""
    found: Ratings = result.findings
    stages = {"Criticality": found.before, "After the actions": found.after}
    return [_ranking(title, rows) for title, rows in stages.items() if rows]


def _ranking(title: str, rows: Mapping[str, Rated]) -> Listing:
    first = next(iter(rows.values()))
    listed: list[list[Entry]] = [
        [
            whole(row.rank),
            name,
            *map(whole, row.ratings.values()),
            row.criticality,
            *([wording.DECISIONS[row.decision]] if row.decision else []),
        ]
        for name, row in rows.items()
    ]
    heading = ["Rank", "Row", *map(str.capitalize, first.ratings), "Criticality"]
    return Listing(title, heading + ["Limit"] * bool(first.decision), listed)


def whole(ends: Range) -> str:
    """A range of ratings or of places, with no needless zeros."""
    return " to ".join(dict.fromkeys(f"{end:.4g}" for end in ends))
