"""A design rate against the plant's own record, and the rate that the two give together.

docs/follow-up.md states the rules.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from uncertain_sdf.errors import InputError
from uncertain_sdf.uncertainty.distributions import Distribution, Gamma, special
from uncertain_sdf.uncertainty.units import Dimension
from uncertain_sdf.uncertainty.value import Belief, Floats, Fuzzy, Interval, Nature, Range, Value

Finding = Literal["worse", "unconfirmed", "too_short", "agrees", "better"]
FINDINGS: dict[Finding, str] = {
    "worse": "contradicts the design rate",
    "unconfirmed": "fits a far higher rate too",
    "too_short": "is too short to confirm the design rate",
    "agrees": "agrees with the design rate",
    "better": "is better than the design rate allows",
}
GROSS_ERROR = 10
"""A design rate counts only as long as the record speaks against this multiple of it."""

_SCORES = np.linspace(-7, 7, 8001)


@dataclass(frozen=True)
class Experience:
    """Failures, and the hours in which they would have been seen: each at least and at most.

    `level` is the confidence of the two limits together.
    """

    failures: Range
    hours: Range
    level: float = 0.9

    def __post_init__(self) -> None:
        if not all(count >= 0 and float(count).is_integer() for count in self.failures):
            raise InputError("the failures must be a whole number from 0 up")
        if not 1e-6 < self.hours[0] <= self.hours[1] < 1e15:
            raise InputError("with no time in service, nothing was observed")
        if not 0.5 <= self.level < 1:
            raise InputError("the level must be at least 0.5, and below 1")

    @property
    def limits(self) -> Range:
        """The classical limits of a Poisson rate, from the record alone."""
        (least, most), inverse = self.failures, special().gammaincinv
        low = inverse(least, self._tail) / self.hours[1] if least else 0
        return float(low), float(inverse(most + 1, 1 - self._tail) / self.hours[0])

    @property
    def _tail(self) -> float:
        return (1 - self.level) / 2

    def finding(self, design: Value) -> Finding:
        """What the record says of a design rate."""
        (least, most), (shortest, longest) = self.failures, self.hours
        lows, highs, weights = _elements(design)
        if least and weights @ special().gammainc(least, highs * longest) < self._tail:
            return "worse"
        if weights @ special().gammaincc(most + 1, lows * shortest) < self._tail:
            return "better"
        if GROSS_ERROR * design.nominal < self.limits[1]:
            return "unconfirmed" if most else "too_short"
        is_beyond = (
            design.nature is Nature.CONTINUOUS and most / shortest > design.tails(self._tail)[1]
        )
        return "unconfirmed" if is_beyond else "agrees"

    def update(self, design: Value) -> Value:
        """The design rate after this record, with how it came about."""
        finding, how = self.finding(design), "the two together"
        value: Value
        if finding in ("worse", "better"):
            value, how = Interval(*self.limits), "the record's limits alone"
        elif finding == "unconfirmed":
            low, high = design.tails(self._tail)
            value = Interval(min(low, self.limits[0]), max(high, self.limits[1]))
            how = "the range of both"
        elif design.nature is Nature.CONTINUOUS:
            value, how = self._posterior(design), "the posterior"
        elif isinstance(design, Belief):
            ends = map(self._narrowed, zip(design.lows, design.highs, strict=True))
            value = Belief(zip(ends, design.masses.tolist(), strict=True))
        else:
            low, high = self._narrowed(design.support)
            core = np.clip(design.corners[1:3], low, high) if isinstance(design, Fuzzy) else None
            value = Interval(low, high) if core is None else Fuzzy(low, *core.tolist(), high)
        value.dimension, value.doubts = Dimension.RATE, design.doubts
        about = f"{self}, which {FINDINGS[finding]} (at {100 * self.level:g} %); {how}"
        return value.noting("; ".join(filter(None, [design.provenance, about])), *design.cautions)

    def _narrowed(self, design: Range) -> Range:
        """What both allow, and up to the rate that was seen. If they share nothing, the record."""
        (low, high), seen = self.limits, self.failures[1] / self.hours[0]
        if design[0] > high or design[1] < low:
            return low, high
        return float(max(design[0], low)), float(max(min(design[1], high), seen))

    def _posterior(self, design: Value) -> Value:
        """A gamma distribution stays one."""
        if not isinstance(design, Gamma):
            return _Reweighted(design, self)
        shape, rate = (argument.support for argument in design.arguments)
        return Gamma(np.add(shape, self.failures).tolist(), np.add(rate, self.hours).tolist())

    def __str__(self) -> str:
        failures = " to ".join(dict.fromkeys(f"{count:,.0f}" for count in self.failures))
        hours = " to ".join(dict.fromkeys(f"{time:,.0f}" for time in self.hours))
        return f"{failures} failure{'s' * (failures != '1')} in {hours} h"


class _Reweighted(Distribution):
    """Bayes' rule on a fine grid of quantiles, for each edge of a p-box."""

    def __init__(self, prior: Value, seen: Experience) -> None:
        self.prior, self.seen = prior, seen
        *edges, weights = _elements(prior)
        self._levels, self._means = [], []
        for rates, count, time in zip(edges, seen.failures, seen.hours[::-1], strict=True):
            logs = special().xlogy(count, np.maximum(rates, 1e-300)) - rates * time
            masses = weights * np.exp(logs - logs.max())
            self._levels.append(np.cumsum([0, *masses]) / masses.sum())
            self._means.append(float(masses @ rates / masses.sum()))

    @property
    def support(self) -> Range:
        low, high = self.prior.support
        return max(low, 0), high

    @property
    def mean(self) -> Range:
        return min(self._means), max(self._means)

    def cut(self, u: Floats) -> tuple[Floats, Floats]:
        lower, upper = (special().ndtr(np.interp(u, levels, _SCORES)) for levels in self._levels)
        ends = np.maximum([self.prior.cut(lower)[0], self.prior.cut(upper)[1]], 0)
        return ends.min(axis=0), ends.max(axis=0)

    def __repr__(self) -> str:
        return f"{self.prior!r} after {self.seen}"


def _elements(value: Value) -> tuple[Floats, Floats, Floats]:
    """A rate as weighted intervals. A distribution has one for each step of a grid."""
    if isinstance(value, Belief):
        return value.lows, value.highs, value.masses
    if value.nature is not Nature.CONTINUOUS:
        low, high = value.support
        return np.array([low]), np.array([high]), np.ones(1)
    lows, highs = np.maximum(value.cut(special().ndtr((_SCORES[1:] + _SCORES[:-1]) / 2)), 0)
    return lows, highs, np.diff(special().ndtr(_SCORES))
