"""Results in words and rounded figures, the same in every kind of output."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal

from uncertain_sdf.analysis.results import Result
from uncertain_sdf.analysis.verdict import BEYOND_SIL_4, Limit, Requirement, Verdict
from uncertain_sdf.propagation.quantity import Decision, Quantity
from uncertain_sdf.uncertainty.units import YEAR
from uncertain_sdf.uncertainty.value import Range

MEASURES = {"probability": "Probability", "pfd_avg": "PFDavg", "pfh": "PFH (per hour)"}
"""Those that a SIL can be read from. Each kind's section names its others."""
FACTORS = {
    "criticality": "Criticality",
    "birnbaum": "Birnbaum",
    "raw": "RAW",
    "rrw": "RRW",
    "fussell_vesely": "Fussell-Vesely",
}
FUSSELL_VESELY = (
    "Fussell-Vesely is here P(event | top), not the share of the cut sets that hold it."
)
NEARLY_ONE = 1e-10
NO_ROUTE = "Architecture was not assessed: no route is given."
CAPS = {"architecture": "architecture", "systematic_capability": "systematic capability"}
FIGURES = {
    "target_rrf": "risk reduction",
    "target_from": "risk reduction",
    "target_pfd": "PFDavg",
    "target_pfh": "PFH",
}
DECISIONS: dict[Decision, str] = {"met": "met", "not_met": "not met", "undecided": "undecided"}


def figure(number: float, digits: int = 3, rounding: str = ROUND_HALF_EVEN) -> str:
    """A number to a few significant digits, and just below 1 to two more than its nines.

    >>> figure(4.264789e-3), figure(0.25), figure(234.5), figure(0.9997312)
    ('4.26e-3', '0.250', '234', '0.99973')
    """
    if number == 0 or not math.isfinite(number):
        return f"{number:g}"
    nines = int(-math.log10(1 - number) + 1e-6) if 0.9 < number < 1 - NEARLY_ONE else 0
    digits = max(digits, nines + 2)
    exact = Decimal(f"{number:.{max(digits + 1, 7)}e}")  # drops the margin, so 0.32 stays 0.32
    rounded = exact.quantize(Decimal(1).scaleb(exact.adjusted() - digits + 1), rounding)
    if -1 <= rounded.adjusted() < 5:
        return f"{rounded:.{max(digits - 1 - rounded.adjusted(), 0)}f}"
    return f"{rounded:.{digits - 1}e}".replace("e+", "e")


def span(ends: Range, digits: int = 3) -> str:
    """A range, rounded outward so that it still holds."""
    low, high = ends
    if math.isclose(low, high, rel_tol=1e-7) and figure(low, digits) == figure(high, digits):
        return figure(high, digits)
    return f"{figure(low, digits, ROUND_FLOOR)} to {figure(high, digits, ROUND_CEILING)}"


def duration(hours: float) -> str:
    """A time in years if it is a round number of them, or else in hours."""
    years = hours / YEAR
    return f"{years:g} y" if years >= 1 and (2 * years).is_integer() else f"{hours:g} h"


def percent(share: float) -> str:
    """A share, which shows as 0 % or 100 % only if it is."""
    shown = min(max(share, 1e-3), 1 - 1e-3) if 1e-12 < share < 1 - 1e-12 else share
    return f"{100 * shown:.1f}".removesuffix(".0") + " %"


def percent_span(ends: Range) -> str:
    """A range of shares, rounded outward."""
    low, high = (round(1000 * end, 5) for end in ends)
    if math.isclose(low, high):
        return percent(ends[1])
    return f"{percent(math.floor(low) / 1000)} to {percent(math.ceil(high) / 1000)}"


def sil(level: int) -> str:
    """`SIL 2`, or `no SIL`."""
    return "more than SIL 4" if level == BEYOND_SIL_4 else f"SIL {level}" if level else "no SIL"


def sil_range(low: int, high: int) -> str:
    """`SIL 2`, or `SIL 1 to SIL 3`."""
    return sil(low) if low == high else f"{sil(low)} to {sil(high)}"


def is_graded(quantity: Quantity) -> bool:
    """Whether claims about it hold by degrees, and so need a confidence."""
    return quantity.boxes is not None


def spread(quantity: Quantity, limit: float = math.inf) -> str:
    """The bounds, or else the quantiles with a word that says so. None rounds up to a `limit`."""
    ends = quantity.central_range
    apart = (
        n for n in range(3, 8) if not ends[1] < limit <= float(figure(ends[1], n, ROUND_CEILING))
    )
    return span(ends, next(apart, 8)) + " (5 % to 95 %)" * bool(quantity.quantiles)


def starred(ends: Range, quantity: Quantity) -> str:
    """A range that comes from `quantity`, with a star if that is one of quantiles."""
    return span(ends) + "\N{NO-BREAK SPACE}*" * bool(quantity.quantiles)


def counted(count: int, noun: str) -> str:
    """`1 path`, `2 paths`."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def orders(by_order: Mapping[int, int]) -> str:
    """` (4 of order 1, 10 of order 2)`; nothing if there are no sets."""
    counts = ", ".join(f"{count:,} of order {order}" for order, count in by_order.items())
    return counts and f" ({counts})"


def requirements_sentence(requirements: Sequence[Requirement]) -> str:
    """How the requirements were decided; nothing if there are none."""
    graded = [requirement for requirement in requirements if is_graded(requirement.value)]
    sure = f" at {percent(graded[0].confidence)} confidence" if graded else ""
    if len(requirements) == 1:
        return f"The requirement is {DECISIONS[requirements[0].decision]}{sure}."
    counts = Counter(requirement.decision for requirement in requirements)
    parts = [f"{counts[key]} {words}" for key, words in DECISIONS.items() if counts[key]]
    return f"Requirements{sure}: {', '.join(parts)}." if parts else ""


def required(limit: Limit) -> str:
    """`a risk reduction of 800`, or `a PFH below 5.00e-7`."""
    assert limit.required is not None
    noun = FIGURES[limit.kind]
    return f"a {noun} {'of' if noun == 'risk reduction' else 'below'} {span(limit.required)}"


def inverse(ends: Range) -> Range:
    """The range of one over a number."""
    low, high = (1 / end if end else math.inf for end in reversed(ends))
    return low, high


def achieved(limit: Limit, quantity: Quantity) -> str:
    """The judged measure in the terms of a figure to reach."""
    ends = quantity.central_range
    ends = inverse(ends) if FIGURES[limit.kind] == "risk reduction" else ends
    return span(ends) + " (5 % to 95 %)" * bool(quantity.quantiles)


def _against(limit: Limit, quantity: Quantity) -> str:
    assert limit.required is not None
    noun = FIGURES[limit.kind]
    needed = "less than " * (noun != "risk reduction") + span(limit.required)
    return f"a {noun} of {achieved(limit, quantity)} where {needed} is required"


def cap_reason(limit: Limit) -> str:
    """What a cap is on, and why."""
    return limit.subject + (f" {percent_span(limit.value.central_range)}" if limit.value else "")


def required_in_brief(verdict: Verdict) -> str:
    """The tightest figure to reach, as `RRF 800`; nothing if there is none."""
    limit = tightest_figure(verdict)
    if limit is None or limit.required is None:
        return ""
    return f"{FIGURES[limit.kind].replace('risk reduction', 'RRF')} {span(limit.required)}"


def tightest_figure(verdict: Verdict) -> Limit | None:
    """Of the figures to reach, if there are any."""
    figures = (limit for limit in verdict.limits if limit.required)
    return min(figures, key=lambda limit: limit.margin or 0, default=None)


def target(verdict: Verdict) -> str:
    """`SIL 2`, or `SIL 2 with a risk reduction of 800`."""
    asked = [sil(verdict.target)] if verdict.target else []
    if limit := tightest_figure(verdict):
        asked.append(required(limit))
    return " with ".join(asked) or "no SIL"


def verdict_sentence(verdict: Verdict, quantity: Quantity) -> str:
    """The decision, the figures behind it, and what a point estimate would have hidden."""
    sure = f" at {percent(verdict.confidence)} confidence" if is_graded(quantity) else ""
    subject = sil(verdict.target) if verdict.target else "(no SIL)"
    text = f"The target {subject} is {DECISIONS[verdict.decision]}{sure}: "
    if verdict.sil_guaranteed == verdict.sil_possible:
        text += f"it reaches {sil(verdict.sil_possible)}"
    else:
        text += (
            f"{sil(verdict.sil_guaranteed)} is guaranteed and "
            f"{sil(verdict.sil_possible)} is possible"
        )
    if limit := tightest_figure(verdict):
        is_short = limit.decision != "met" and verdict.sil_guaranteed >= verdict.target
        text += f", {'but ' * is_short}with {_against(limit, quantity)}"
    if verdict.binding.kind in CAPS:
        return f"{text}; the {CAPS[verdict.binding.kind]} binds ({verdict.binding.subject})."
    if verdict.sil_nominal != verdict.sil_guaranteed and not limit:
        text += f"; the nominal value alone would say {sil(verdict.sil_nominal)}"
    return f"{text}."


def doubts_sentence(result: Result) -> str:
    """Nothing, if there are none."""
    if not result.doubts:
        return ""
    return f"These figures are as read, with {counted(len(result.doubts), 'doubt')} to settle."


def limit_name(limit: Limit) -> str:
    """What a limit is on."""
    if limit.kind in FIGURES:
        return f"required {FIGURES[limit.kind]}"
    return CAPS.get(limit.kind) or MEASURES[limit.kind]


def standing(quantity: Quantity) -> str:
    """What the bounds rest on."""
    if quantity.truncation is not None:
        return f"from truncated diagrams; nominal inputs give {span(quantity.truncation)}"
    if quantity.is_exact:
        return "exact"
    if quantity.bounds == (0, 1) and quantity.attained[0] == quantity.attained[1]:
        return "nothing narrower is guaranteed"
    return f"an enclosure; {span(quantity.attained)} is attained"


def common_standing(quantities: Sequence[Quantity]) -> str:
    """The same for the figures of a table."""
    cut = ", from truncated diagrams" * any(quantity.truncation for quantity in quantities)
    if sampled := [quantity.sampling for quantity in quantities if quantity.sampling]:
        return f"5 % to 95 %, sampled with {sampled[0].draws:,} draws{cut}"
    if any(quantity.quantiles for quantity in quantities):
        return f"5 % to 95 %, enumerated{cut}"
    return "exact" if all(quantity.is_exact for quantity in quantities) else f"enclosure{cut}"


def margin(verdict: Verdict) -> str:
    """How much room a verdict that is met has."""
    times = figure(verdict.margin, rounding=ROUND_FLOOR)
    return f"Margin: {MEASURES[verdict.measure]} could be {times} times as high."
