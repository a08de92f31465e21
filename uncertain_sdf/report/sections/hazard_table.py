"""A hazard table: as an FMEA, with the matrix of severity by frequency."""

from __future__ import annotations

from uncertain_sdf.analysis.results import Result
from uncertain_sdf.report.blocks import Listing
from uncertain_sdf.report.sections import fmea
from uncertain_sdf.report.sections.fmea import ASSUMPTIONS, LISTS_MEASURES, blocks, summary
from uncertain_sdf.systems.rating.ranking import Ratings

__all__ = ["ASSUMPTIONS", "LISTS_MEASURES", "blocks", "listings", "summary"]


def listings(result: Result) -> list[Listing]:
    """The ranking, and how many hazards each cell may hold."""
    found: Ratings = result.findings
    assert found.scales is not None
    severities, frequencies = found.scales.values()

    def count(*cell: int) -> str:
        ranges = [list(rated.ratings.values()) for rated in found.before.values()]
        possible = [
            entries
            for entries in ranges
            if all(a <= n <= b for n, (a, b) in zip(cell, entries, strict=True))
        ]
        certain = sum(all(a == b for a, b in entries) for entries in possible)
        return fmea.whole((certain, len(possible))) if possible else ""

    rows = [
        (name, *(count(severity, frequency) for severity in range(1, len(severities) + 1)))
        for frequency, name in reversed(list(enumerate(frequencies, 1)))
    ]
    return [
        *fmea.listings(result),
        Listing("Hazards in each cell", ("Frequency", *severities), rows),
    ]
