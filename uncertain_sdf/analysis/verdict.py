"""The SIL that a measure guarantees, the SIL that it allows, and whether a target is met."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from uncertain_sdf.propagation.quantity import MASS_ROUNDING, Quantity
from uncertain_sdf.uncertainty.value import Range

Decision = Literal["met", "not_met", "undecided"]

_ON_DEMAND = (1e-1, 1e-2, 1e-3, 1e-4)
SIL_LIMITS = {"probability": _ON_DEMAND, "pfd_avg": _ON_DEMAND, "pfh": (1e-5, 1e-6, 1e-7, 1e-8)}
"""For each measure that can be judged, what it must stay strictly below for SIL 1 to SIL 4."""


@dataclass(frozen=True)
class Verdict:
    """Whether a target is met. SIL 0 means none.

    Attributes:
        target: The SIL that is asked for.
        decision: `met` if the belief reaches `confidence`, `not_met` if even the plausibility
            does not, and otherwise `undecided`. Sampling error counts against both claims.
        target_met: The belief and the plausibility that the target is met.
        sil_guaranteed: The highest SIL that would be `met`.
        sil_possible: The highest SIL that would not be `not_met`.
        sil_nominal: The SIL of the nominal value alone.
        confidence: How sure a claim has to be.
        measure: The name of the measure that was judged.
        sampling_error: How far sampling may have moved `target_met`.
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


def judge(quantity: Quantity, measure: str, target: int, confidence: float) -> Verdict:
    """The verdict on `quantity`, which is the measure of that name."""
    limits = SIL_LIMITS[measure]
    chances = [quantity.chance_below(limit) for limit in limits]
    needed = confidence - MASS_ROUNDING
    levels = list(enumerate(chances, 1))
    guaranteed = max((sil for sil, c in levels if c.belief - c.error >= needed), default=0)
    possible = max((sil for sil, c in levels if c.plausibility + c.error >= needed), default=0)
    belief, plausibility, error = chances[target - 1]
    return Verdict(
        target=target,
        decision=decide(target, guaranteed, possible),
        target_met=(belief, plausibility),
        sil_guaranteed=guaranteed,
        sil_possible=possible,
        sil_nominal=sum(quantity.nominal * (1 + quantity.margin) < limit for limit in limits),
        confidence=confidence,
        measure=measure,
        sampling_error=error,
    )


def decide(target: int, guaranteed: int, possible: int) -> Decision:
    """Where a target stands between the SIL that is guaranteed and the SIL that is possible."""
    return "met" if target <= guaranteed else "not_met" if target > possible else "undecided"
