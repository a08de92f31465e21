"""What is known of one measure, once the uncertainty has been carried through."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from uncertain_sdf.uncertainty.value import Floats, Range

Decision = Literal["met", "not_met", "undecided"]
Decided = TypeVar("Decided")

QUANTILE_LEVELS = (0.05, 0.5, 0.9, 0.95)
MASS_ROUNDING = 1e-12
"""Sums of masses that differ by less than this are equal."""

ERROR_RISK = 0.005
"""The chance that a sampled probability is off, on one side, by more than its stated error."""


@dataclass(frozen=True)
class Sampling:
    """How sampled figures were drawn. Each error is that of the less certain end."""

    draws: int
    seed: int
    standard_error: float
    """Of the mean."""
    quantile_errors: Mapping[float, float]


class Chance(NamedTuple):
    """The lower and upper probability of a statement, and how far sampling may have moved them."""

    belief: float
    plausibility: float
    error: float = 0.0

    def decision(self, confidence: float) -> Decision:
        """Whether the statement holds with this confidence. The error counts against both."""
        needed = confidence - MASS_ROUNDING
        if self.belief - self.error >= needed:
            return "met"
        return "not_met" if self.plausibility + self.error < needed else "undecided"


def never_met(decided: Decided) -> Decided:
    """A dataclass with a `decision`, as it stands while there is a doubt."""
    record: Any = decided
    return replace(record, decision="undecided") if record.decision == "met" else decided


@dataclass(frozen=True, eq=False)
class RandomInterval:
    """The range of a measure on each box, with the mass of the box."""

    ends: Floats
    """Shape (2, boxes)."""
    masses: Floats
    scrambles: NDArray[np.intp] | None = None
    """For sampled boxes: where each independent scramble but the first starts."""
    highest_mean: float | None = None
    """For a simulation, whose high ends can miss rare outages: a limit on the mean of all boxes."""

    def mean(self) -> Floats:
        """The means of the low and of the high ends."""
        return np.asarray((self.ends * self.masses).sum(axis=1) / self.masses.sum())

    def quantiles(self, levels: tuple[float, ...] = QUANTILE_LEVELS) -> Floats:
        """Shape (2, levels): the quantiles of the low and of the high ends."""
        wanted = (np.array(levels) - MASS_ROUNDING) * self.masses.sum()
        if (self.masses == 1).all():
            ranks = np.maximum(np.ceil(wanted).astype(np.intp) - 1, 0)
            return np.array([np.partition(ends, ranks)[ranks] for ends in self.ends])
        order = np.argsort(self.ends, axis=1)
        return np.array(
            [
                ends[rank[np.searchsorted(np.cumsum(self.masses[rank])[:-1], wanted)]]
                for ends, rank in zip(self.ends, order, strict=True)
            ]
        )

    def shares_below(self, limits: Range) -> Floats:
        """The mass of the low ends below the first limit, and of the high ends below the second."""
        below = self.ends < np.array(limits)[:, None]
        below[0] |= below[1]
        return np.array([self.masses[row].sum() / self.masses.sum() for row in below])

    def share_surely_below(self, limit: float) -> float:
        """The mass left below `limit` if all that `highest_mean` allows went to lifting boxes."""
        if self.highest_mean is None:
            return 1.0
        lows = np.maximum(self.ends[0], 0)  # the masses are equal
        spare = (self.highest_mean - lows.mean()) * len(lows)
        return float((np.cumsum(np.sort(np.maximum(limit - lows, 0))) > spare).mean())

    def standard_error(self, statistic: Callable[[RandomInterval], Floats]) -> Floats:
        """The error of a statistic, from its spread between scrambles: the larger of both ends'."""
        assert self.scrambles is not None
        parts = zip(
            np.split(self.ends, self.scrambles, axis=1),
            np.split(self.masses, self.scrambles),
            strict=True,
        )
        estimates = np.array([statistic(RandomInterval(*part)) for part in parts])
        with np.errstate(invalid="ignore"):
            spread = np.nan_to_num(estimates.std(axis=0, ddof=1), nan=np.inf, posinf=np.inf)
        return np.asarray(spread.max(axis=0) / math.sqrt(len(estimates)))


@dataclass(frozen=True)
class Quantity:
    """A measure under uncertainty.

    Attributes:
        nominal: The value with every input at its nominal value.
        bounds: Certain to hold every value that the inputs allow.
        attained: Reached by some admissible inputs. Equal to `bounds` when those are exact.
        attained_at: The inputs, by name, that reach the low and the high end of `attained`.
            Given for a model's measures.
        mean: With distributions or belief functions, the range of the mean.
        quantiles: Likewise, the range of each quantile.
        alpha_cuts: With fuzzy inputs, the range at each level.
        sampling: Present if `mean` and `quantiles` were sampled.
        truncation: Present if a diagram did not fit and was truncated: certain to hold the value
            at the nominal inputs. `nominal` and `attained` are then only an estimate of that.
        margin: The relative widening that covers rounding and quadrature.
    """

    nominal: float
    bounds: Range
    attained: Range
    attained_at: tuple[Mapping[str, float], Mapping[str, float]] | None = field(
        default=None, repr=False
    )
    mean: Range | None = None
    quantiles: Mapping[float, Range] | None = None
    alpha_cuts: Mapping[float, Range] | None = field(default=None, repr=False)
    sampling: Sampling | None = None
    truncation: Range | None = None
    margin: float = field(default=0.0, repr=False)
    boxes: RandomInterval | None = field(
        default=None, repr=False, compare=False, metadata={"json": False}
    )

    @property
    def is_exact(self) -> bool:
        """Whether `bounds` are reached, to within the margin, and so cannot be narrowed."""
        return self.bounds == self.attained

    @property
    def central_range(self) -> Range:
        """From the lowest 5 % quantile to the highest 95 % quantile, or else the bounds."""
        if self.quantiles is None:
            return self.bounds
        return self.quantiles[0.05][0], self.quantiles[0.95][1]

    def ceiling(self, confidence: float) -> float:
        """The least value that the measure is believed not to exceed, with this confidence."""
        if self.boxes is None or confidence == 1:
            return self.bounds[1]
        return max(
            float(self.boxes.quantiles((confidence,))[1, 0]), self.boxes.highest_mean or -math.inf
        )

    def on_limit(self, limit: float) -> float:
        """The least value that differs from `limit` by no more than the margin."""
        return limit - abs(limit) * (2 * self.margin + 1e-12)

    def chance_below(self, limit: float) -> Chance:
        """The belief and the plausibility that the measure is strictly below `limit`.

        A value within the margin of `limit` counts as on it, and so as not below.
        """
        on_limit = self.on_limit(limit)
        if self.bounds[1] < limit:
            return Chance(1.0, 1.0)
        if self.bounds[0] >= on_limit:
            return Chance(0.0, 0.0)
        if self.boxes is None:
            return Chance(0.0, 1.0)
        plausibility, belief = self.boxes.shares_below((on_limit, limit)).tolist()
        belief = min(belief, self.boxes.share_surely_below(limit))
        if self.boxes.scrambles is None:
            return Chance(belief, plausibility)
        from scipy.special import stdtrit

        error = self.boxes.standard_error(lambda part: part.shares_below((on_limit, limit)))
        student = stdtrit(len(self.boxes.scrambles), 1 - ERROR_RISK)
        unseen = -math.log(ERROR_RISK) / len(self.boxes.masses)  # what every draw may have missed
        return Chance(belief, plausibility, max(float(student * error), unseen))
