"""A distribution that passes exactly through stated quantiles."""

from __future__ import annotations

import math

import numpy as np

from uncertain_sdf.uncertainty.distributions import special
from uncertain_sdf.uncertainty.value import Floats, Range

_FAR = 1000.0
"""In normal scores: beyond any draw."""


class ThroughQuantiles:
    """Straight between the points on probability paper, and straight on beyond the last ones.

    The paper is normal for an endless range, lognormal above a least value, and logit-normal
    between two limits. It has the methods of a frozen SciPy distribution that are needed here.
    """

    def __init__(self, levels: Floats, values: Floats, limits: Range) -> None:
        self._limits = limits
        scores, scaled = special().ndtri(levels), self._scaled(values)
        slopes = np.diff(scaled) / np.diff(scores)
        self._scores = np.hstack([scores[0] - _FAR, scores, scores[-1] + _FAR])
        self._points = np.hstack(
            [scaled[0] - _FAR * slopes[0], scaled, scaled[-1] + _FAR * slopes[-1]]
        )

    def support(self) -> Range:
        """The limits."""
        return self._limits

    def ppf(self, u: Floats) -> Floats:
        """The quantiles."""
        return self._at_scores(special().ndtri(u))

    def cdf(self, values: Floats) -> Floats:
        """The chance of not exceeding each value."""
        return np.asarray(special().ndtr(self._scores_of(values)))

    def logpdf(self, values: Floats) -> Floats:
        """The logarithm of the density."""
        low, high = self._limits
        scores, slopes = self._scores_of(values), np.diff(self._points) / np.diff(self._scores)
        piece = np.searchsorted(self._scores[1:-1], scores)
        ends = [1 / np.abs(values - end) for end in (low, high) if math.isfinite(end)]
        stretch = np.sum(ends, axis=0) if ends else 1
        return np.asarray(np.log(stretch / slopes[piece] / math.sqrt(2 * math.pi)) - scores**2 / 2)

    def mean(self) -> float:
        """By a fine sum over the normal scores."""
        scores = np.linspace(-12, 25, 74_001)
        return float(np.average(self._at_scores(scores), weights=np.exp(-(scores**2) / 2)))

    def __str__(self) -> str:
        levels, values = special().ndtr(self._scores[1:-1]), self._at_scores(self._scores[1:-1])
        points = (f"{100 * p:g} %: {x:.4g}" for p, x in zip(levels, values, strict=True))
        return f"ThroughQuantiles({', '.join(points)})"

    def _scaled(self, values: Floats) -> Floats:
        low, high = self._limits
        if not (math.isfinite(low) or math.isfinite(high)):
            return values
        values = np.clip(values, low, high)
        with np.errstate(divide="ignore"):
            above = np.log(values - low) if math.isfinite(low) else 0
            return np.asarray(above - (np.log(high - values) if math.isfinite(high) else 0))

    def _scores_of(self, values: Floats) -> Floats:
        return np.asarray(np.interp(self._scaled(np.asarray(values)), self._points, self._scores))

    def _at_scores(self, scores: Floats) -> Floats:
        (low, high), scaled = self._limits, np.interp(scores, self._scores, self._points)
        if math.isfinite(low) and math.isfinite(high):
            return np.asarray(low + (high - low) * special().expit(scaled))
        if math.isfinite(low) or math.isfinite(high):
            return np.asarray(
                low + np.exp(scaled) if math.isfinite(low) else high - np.exp(-scaled)
            )
        return np.asarray(scaled)
