"""What answers imply, in words: one by itself, and several beside each other."""

from __future__ import annotations

import math
from collections.abc import Mapping

from uncertain_sdf.report.plain_words import size_of
from uncertain_sdf.uncertainty.units import YEAR
from uncertain_sdf.uncertainty.value import Range
from uncertain_sdf.workshop.answers import Answer
from uncertain_sdf.workshop.figures import between, in_unit, span


def implications(answer: Answer) -> list[str]:
    """Two things that the expert did not type, and has to believe if the answer is right."""
    return [_of_the_tail(answer), _in_practice(answer)]


def _of_the_tail(answer: Answer) -> str:
    unit = answer.unit
    if answer.levels:
        tenth, rare = (in_unit(answer.value.tails(share)[1], unit) for share in (0.1, 0.001))
        return f"You give 1 chance in 10 that it is above {tenth}, and 1 in 1,000 above {rare}."
    top = in_unit(answer.ends[1], unit)
    if answer.form == "chips":
        placed = [pair for pair in zip(answer.bins, answer.chips, strict=True) if pair[1]]
        edge = in_unit(placed[-1][0][0] * size_of(unit), unit)
        chances = f"{placed[-1][1]} in {sum(answer.chips)}"
        return f"You give a chance of {chances} that it is above {edge}, and none above {top}."
    return f"You rule out anything above {top}: it would prove you wrong."


def _in_practice(answer: Answer) -> str:
    low, high = answer.ends
    if answer.kind == "rate" and high:
        fleet = _enough(high * YEAR, 10)
        failures = span(fleet * low * YEAR, fleet * high * YEAR)
        return f"Among {fleet:,.0f} of these, you expect {failures} such failures in a year."
    if answer.kind == "frequency" and high:
        years = _enough(high * YEAR, 10)
        times = span(years * low * YEAR, years * high * YEAR)
        return f"In {years:,.0f} years, you expect it {times} times."
    if answer.kind in ("probability", "fraction") and high:
        cases = _enough(high, 100)
        return f"Of {cases:,.0f} cases, you expect it in {span(cases * low, cases * high)}."
    if not low:
        return "You allow that it is zero."
    return f"Your high end is {high / low:.3g} times your low end."


def _enough(each: float, least: float) -> float:
    """The power of ten of which at least five cases are expected."""
    return float(max(least, 10.0 ** math.ceil(math.log10(5 / each))))


def disagreement(ranges: Mapping[str, Range], unit: str) -> str:
    """How far the answers overlap.

    >>> disagreement({"A": (1, 4), "B": (2, 9)}, "h")
    'Both answers overlap, at 2 to 4 h.'
    """
    if len(ranges) < 2:
        return "Only one expert has answered." * len(ranges)
    lowest = min(ranges, key=lambda label: ranges[label][1])
    highest = max(ranges, key=lambda label: ranges[label][0])
    start, end = ranges[highest][0], ranges[lowest][1]
    if start <= end:
        subject = "Both" if len(ranges) == 2 else f"All {len(ranges)}"
        return f"{subject} answers overlap, at {between(start, end, unit)}."
    most = max(
        sum(low <= point <= high for low, high in ranges.values()) for point, _ in ranges.values()
    )
    lead = f"At most {most} of the {len(ranges)}" if most > 1 else "No two"
    return (
        f"{lead} answers overlap. {lowest} ends at {in_unit(end, unit)}, "
        f"and {highest} only starts at {in_unit(start, unit)}."
    )
