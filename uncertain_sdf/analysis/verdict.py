"""The SIL that a model guarantees, the SIL that it allows, and whether a target is met."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from uncertain_sdf.propagation.quantity import MASS_ROUNDING, Chance, Decision, Quantity
from uncertain_sdf.uncertainty.value import Range

_ON_DEMAND = (1e-1, 1e-2, 1e-3, 1e-4)
SIL_LIMITS = {"probability": _ON_DEMAND, "pfd_avg": _ON_DEMAND, "pfh": (1e-5, 1e-6, 1e-7, 1e-8)}
"""For each measure that can be judged, what it must stay strictly below for SIL 1 to SIL 4."""

RRF_LIMITS = tuple(10.0**power * (1 + 1e-9) for power in range(1, 6))
"""The most risk reduction that no SIL, and SIL 1 to SIL 4, stand for. Each limit is included."""

BEYOND_SIL_4 = 5
_WORST_FIRST = ("not_met", "undecided", "met")
_NEVER, _ALWAYS = Chance(0.0, 0.0), Chance(1.0, 1.0)


@dataclass(frozen=True)
class Limit:
    """One thing that a verdict depends on.

    Attributes:
        kind: The name of the judged measure, for its band; the key of a figure to reach, such as
            `target_rrf`; or for a cap `architecture` or `systematic_capability`.
        subject: For a cap, the subsystem and the reason.
        sil_guaranteed, sil_possible: What it allows. For a figure, the judged measure's bands.
        value: The ratio that a cap depends on, such as the safe failure fraction.
        decision: On this limit alone, whatever the doubts.
        required: For a figure: the risk reduction, PFDavg or PFH that is asked for.
        margin: For the band or a figure: as in a `Verdict`.
    """

    kind: str
    subject: str
    sil_guaranteed: int
    sil_possible: int
    value: Quantity | None = None
    decision: Decision = "met"
    required: Range | None = None
    margin: float | None = None


@dataclass(frozen=True)
class Verdict:
    """Whether a target is met. SIL 0 means none.

    Attributes:
        target: The SIL that is asked for.
        decision: `met` if the belief reaches `confidence`, `not_met` if even the plausibility
            does not, and otherwise `undecided`. Sampling error counts against both claims, and a
            model with a doubt is never `met`.
        target_met: The belief and the plausibility that all the limits are met together.
        sil_guaranteed: The highest SIL whose band and caps would be `met`.
        sil_possible: The highest SIL whose band and caps would not be `not_met`.
        sil_nominal: The SIL of the judged measure's nominal value alone.
        confidence: How sure a claim has to be.
        measure: The name of the measure that was judged.
        sampling_error: How far sampling may have moved `target_met`.
        margin: The tightest limit on the measure over the value that the measure stays below, at
            `confidence`. Above 1, the measure could be that many times higher.
        limits: The measure's band, each cap, and then each figure to reach.
        binding: The one of `limits` that is furthest from being met.
        architecture_assessed: For a SIF, whether each device has a route or a certificate.
    """

    target: int
    decision: Decision
    target_met: Range
    sil_guaranteed: int
    sil_possible: int
    sil_nominal: int
    confidence: float
    measure: str
    sampling_error: float
    margin: float
    limits: tuple[Limit, ...]
    binding: Limit
    architecture_assessed: bool | None


@dataclass(frozen=True)
class Requirement:
    """Whether a figure stays below a limit that is not a SIL's. On the limit, it does not.

    Attributes:
        subject: What is limited.
        decision, target_met, confidence, sampling_error: As in a `Verdict`.
        value: The figure itself.
    """

    subject: str
    limit: float
    decision: Decision
    target_met: Range
    confidence: float
    sampling_error: float
    value: Quantity

    @property
    def margin(self) -> float:
        """As in a `Verdict`."""
        return _margin(self.value, self.limit, self.confidence)


def require(subject: str, value: Quantity, limit: float, confidence: float) -> Requirement:
    """The decision on `value` being below `limit`."""
    chance = value.chance_below(limit)
    decision = chance.decision(confidence)
    return Requirement(subject, limit, decision, chance[:2], confidence, chance.error, value)


def worst(decisions: Iterable[Decision]) -> Decision | None:
    """The decision on all of them together."""
    return min(decisions, key=_WORST_FIRST.index, default=None)


class Criterion(NamedTuple):
    """For SIL 1 to 4, the chance that one criterion allows it."""

    kind: str
    subject: str
    chances: Sequence[Chance]
    value: Quantity | None = None


class Figure(NamedTuple):
    """A figure to reach: `value` has to stay below `limit`. See `Limit` for the rest."""

    kind: str
    value: Quantity
    limit: float
    required: Range


def at_least(quantity: Quantity | None, needed: float) -> Chance:
    """The chance that `quantity` reaches `needed`, where 0 always is and infinity never is."""
    if quantity is None or needed in (0, math.inf):
        return _NEVER if needed else _ALWAYS
    belief, plausibility, error = quantity.chance_below(needed)
    return Chance(1 - plausibility, 1 - belief, error)


def judge(
    quantity: Quantity,
    measure: str,
    target: int,
    confidence: float,
    caps: Sequence[Criterion] = (),
    figures: Sequence[Figure] = (),
    confidence_above: float = 0.0,
    together: Callable[[int, bool], Chance | None] = lambda sil, with_figures: None,
) -> Verdict:
    """The verdict on `quantity`, which is the measure of that name, under all its limits.

    `together` gives the chance of a SIL's band and caps at once, unless one of them decides it.
    """
    bands = SIL_LIMITS[measure]
    needed = max(confidence, confidence_above + 2 * MASS_ROUNDING)
    confidence = max(confidence, confidence_above)
    criteria = [Criterion(measure, "", [quantity.chance_below(limit) for limit in bands]), *caps]
    chances = [[_ALWAYS, *criterion.chances, _NEVER][target] for criterion in criteria]
    limits = [_limit(criterion, needed, target) for criterion in criteria]
    band_margin = _margin(quantity, [math.inf, *bands, 0][target], confidence)
    limits[0] = band = replace(limits[0], margin=band_margin)
    for kind, value, limit, required in figures:
        chances.append(value.chance_below(limit))
        decision, margin = chances[-1].decision(needed), _margin(value, limit, confidence)
        limits.append(replace(band, kind=kind, decision=decision, required=required, margin=margin))
    decisions = [limit.decision for limit in limits]
    if joint := together(target, bool(figures)):
        chances.append(joint)
        decisions.append(joint.decision(needed))
    decision = worst(decisions) or "met"
    beliefs, plausibilities, errors = zip(*chances, strict=True)

    def highest(sil: int, allowed: Sequence[Decision]) -> int:
        while sil and (chance := together(sil, False)) and chance.decision(needed) not in allowed:
            sil -= 1
        return sil

    def slack(limit: Limit) -> tuple[float, ...]:
        levels = limit.sil_guaranteed, limit.sil_possible
        margin = math.inf if limit.margin is None else limit.margin
        step = -1 if decision == "not_met" else 1
        return _WORST_FIRST.index(limit.decision), *levels[::step], margin

    return Verdict(
        target=target,
        decision=decision,
        target_met=(min(beliefs), min(plausibilities)),
        sil_guaranteed=highest(min(limit.sil_guaranteed for limit in limits), ["met"]),
        sil_possible=highest(min(limit.sil_possible for limit in limits), ["met", "undecided"]),
        sil_nominal=sum(quantity.nominal * (1 + quantity.margin) < limit for limit in bands),
        confidence=confidence,
        measure=measure,
        sampling_error=max(errors),
        margin=min(limit.margin for limit in limits if limit.margin is not None),
        limits=tuple(limits),
        binding=min(limits, key=slack),
        architecture_assessed=None,
    )


def _margin(value: Quantity, limit: float, confidence: float) -> float:
    ceiling = value.ceiling(confidence)
    return limit / ceiling if ceiling and limit < math.inf else math.inf


def sil_of_limit(measure: str, limit: float) -> int:
    """The SIL that a required PFDavg or PFH stands for: that of the band which it lies in."""
    bands = SIL_LIMITS[measure]
    return sum(limit * (1 + 1e-9) < figure for figure in (*bands, bands[-1] / 10))


def required_sil(required_rrf: Quantity, confidence: float) -> tuple[int, int]:
    """The SIL that is needed at the least, and the SIL that is sure to be enough."""
    chances = [required_rrf.chance_below(limit) for limit in RRF_LIMITS]
    needed = confidence - MASS_ROUNDING
    return (
        sum(chance.plausibility + chance.error < needed for chance in chances),
        sum(chance.belief - chance.error < needed for chance in chances),
    )


def _limit(criterion: Criterion, confidence: float, target: int) -> Limit:
    decisions = list(enumerate((chance.decision(confidence) for chance in criterion.chances), 1))
    guaranteed = max((sil for sil, word in decisions if word == "met"), default=0)
    possible = max((sil for sil, word in decisions if word != "not_met"), default=0)
    decision: Decision = (
        "met" if target <= guaranteed else "not_met" if target > possible else "undecided"
    )
    return Limit(criterion.kind, criterion.subject, guaranteed, possible, criterion.value, decision)
