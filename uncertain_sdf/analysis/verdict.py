"""The SIL that a model guarantees, the SIL that it allows, and whether a target is met."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from uncertain_sdf.propagation.quantity import MASS_ROUNDING, Chance, Decision, Quantity
from uncertain_sdf.uncertainty.value import Range

_ON_DEMAND = (1e-1, 1e-2, 1e-3, 1e-4)
SIL_LIMITS = {"probability": _ON_DEMAND, "pfd_avg": _ON_DEMAND, "pfh": (1e-5, 1e-6, 1e-7, 1e-8)}
"""For each measure that can be judged, what it must stay strictly below for SIL 1 to SIL 4."""

RRF_LIMITS = tuple(10.0**power * (1 + 1e-9) for power in range(1, 6))
"""The most risk reduction that no SIL, and SIL 1 to SIL 4, stand for. Each limit is included."""

BEYOND_SIL_4 = 5
_NEVER, _ALWAYS = Chance(0.0, 0.0), Chance(1.0, 1.0)


@dataclass(frozen=True)
class Limit:
    """The SIL that one criterion allows.

    Attributes:
        kind: The name of the judged measure, `architecture` or `systematic_capability`.
        subject: For a cap, the subsystem and the reason.
        value: The ratio that the cap depends on, such as the safe failure fraction.
    """

    kind: str
    subject: str
    sil_guaranteed: int
    sil_possible: int
    value: Quantity | None = None


@dataclass(frozen=True)
class Verdict:
    """Whether a target is met. SIL 0 means none.

    Attributes:
        target: The SIL that is asked for.
        decision: `met` if the belief reaches `confidence`, `not_met` if even the plausibility
            does not, and otherwise `undecided`. Sampling error counts against both claims.
        target_met: The belief and the plausibility that the target is met: the lowest of any limit.
        sil_guaranteed: The highest SIL that would be `met`.
        sil_possible: The highest SIL that would not be `not_met`.
        sil_nominal: The SIL of the judged measure's nominal value alone.
        confidence: How sure a claim has to be.
        measure: The name of the measure that was judged.
        sampling_error: How far sampling may have moved `target_met`.
        margin: The target's limit over the value that the measure stays below, at `confidence`.
            Above 1, the measure could be that many times higher.
        limits: The measure's own limit, and then each cap.
        binding: The lowest of `limits`.
        architecture_assessed: For a SIF, whether it has a route to assess its architecture by.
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


def require(subject: str, value: Quantity, limit: float, confidence: float) -> Requirement:
    """The decision on `value` being below `limit`."""
    chance = value.chance_below(limit)
    decision = chance.decision(confidence)
    return Requirement(subject, limit, decision, chance[:2], confidence, chance.error, value)


def worst(decisions: Iterable[Decision]) -> Decision | None:
    """The decision on all of them together."""
    return min(decisions, key=("not_met", "undecided", "met").index, default=None)


class Criterion(NamedTuple):
    """For SIL 1 to 4, the chance that one criterion allows it."""

    kind: str
    subject: str
    chances: Sequence[Chance]
    value: Quantity | None = None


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
    caps: Sequence[Criterion] | None = None,
    confidence_above: float = 0.0,
) -> Verdict:
    """The verdict on `quantity`, which is the measure of that name, under any `caps`."""
    bands = SIL_LIMITS[measure]
    own = Criterion(measure, "", [quantity.chance_below(limit) for limit in bands])
    criteria = [own, *(caps or ())]
    needed = max(confidence - MASS_ROUNDING, confidence_above + MASS_ROUNDING)
    limits = tuple(_limit(criterion, needed) for criterion in criteria)
    guaranteed = min(limit.sil_guaranteed for limit in limits)
    possible = min(limit.sil_possible for limit in limits)
    decision: Decision = (
        "met" if target <= guaranteed else "not_met" if target > possible else "undecided"
    )
    beliefs, plausibilities, errors = zip(
        *([*c.chances, _NEVER][target - 1] for c in criteria), strict=True
    )

    ceiling = quantity.ceiling(max(confidence, confidence_above))

    def lowness(limit: Limit) -> tuple[int, int]:
        ends = limit.sil_guaranteed, limit.sil_possible
        return ends[::-1] if decision == "not_met" else ends

    return Verdict(
        target=target,
        decision=decision,
        target_met=(min(beliefs), min(plausibilities)),
        sil_guaranteed=guaranteed,
        sil_possible=possible,
        sil_nominal=sum(quantity.nominal * (1 + quantity.margin) < limit for limit in bands),
        confidence=max(confidence, confidence_above),
        measure=measure,
        sampling_error=max(errors),
        margin=[*bands, 0][target - 1] / ceiling if ceiling else math.inf,
        limits=limits,
        binding=min(limits, key=lowness),
        architecture_assessed=None if caps is None else any(c.kind == "architecture" for c in caps),
    )


def required_sil(required_rrf: Quantity, confidence: float) -> tuple[int, int]:
    """The SIL that is needed at the least, and the SIL that is sure to be enough."""
    chances = [required_rrf.chance_below(limit) for limit in RRF_LIMITS]
    needed = confidence - MASS_ROUNDING
    return (
        sum(chance.plausibility + chance.error < needed for chance in chances),
        sum(chance.belief - chance.error < needed for chance in chances),
    )


def _limit(criterion: Criterion, needed: float) -> Limit:
    levels = list(enumerate(criterion.chances, 1))
    return Limit(
        criterion.kind,
        criterion.subject,
        max((sil for sil, c in levels if c.belief - c.error >= needed), default=0),
        max((sil for sil, c in levels if c.plausibility + c.error >= needed), default=0),
        criterion.value,
    )
