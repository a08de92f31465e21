"""Cooke's classical model: experts are weighted by how they did on questions with known answers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from uncertain_sdf.errors import InputError, did_you_mean
from uncertain_sdf.evidence.pools import Tabulated
from uncertain_sdf.uncertainty.distributions import SMALLEST_ARGUMENT, special
from uncertain_sdf.uncertainty.units import LARGEST_NUMBER
from uncertain_sdf.uncertainty.value import Floats

WEIGHTINGS = ("global", "item", "equal")
OVERSHOOT = 0.1
"""Each question's range is that of all its answers, widened by this share at each end."""


class Question(NamedTuple):
    """A seed question has a `realisation`. `is_log` picks the scale that it is scored on."""

    name: str
    realisation: float | None = None
    is_log: bool = False


class Score(NamedTuple):
    """The p-value of being well calibrated, and the mean information on the seed questions."""

    calibration: float
    information: float

    @property
    def combined(self) -> float:
        """The weight before scaling."""
        return self.calibration * self.information


@dataclass(frozen=True)
class DecisionMaker:
    """The pooled experts: their score, each one's mean weight, and a value for each question."""

    score: Score
    weights: Mapping[str, float]
    cutoff: float
    """Experts with a lower calibration got no weight."""
    values: Mapping[str, Tabulated]


class Panel:
    """Experts' quantiles for some questions.

    Args:
        levels: The probabilities that were asked for, rising.
        questions: Each a name, its true value or None, and whether its scale is logarithmic.
        answers: By expert and then by question, the quantiles. A question may be left out.
    """

    def __init__(
        self,
        levels: Sequence[float],
        questions: Sequence[tuple[str, float | None, bool]],
        answers: Mapping[str, Mapping[str, Sequence[float]]],
    ) -> None:
        self.levels, self.experts = np.array([0, *levels, 1.0]), list(answers)
        asked = {name for answer in answers.values() for name in answer}
        self.questions = [Question(*question) for question in questions if question[0] in asked]
        if not len(levels) or np.any(np.diff(self.levels) <= 0):
            raise InputError("the levels must rise, strictly between 0 and 1")
        self._answers = np.full((len(answers), len(self.questions), len(levels)), np.nan)
        self._truth = np.full(len(self.questions), np.nan)
        for column, question in enumerate(self.questions):
            if question.realisation is not None:
                (self._truth[column],) = on_scale(
                    [question.realisation], question, "the realisation"
                )
            for row, (expert, found) in enumerate(answers.items()):
                if question.name in found:
                    self._answers[row, column] = on_scale(found[question.name], question, expert)
        seeds = (~np.isnan(self._answers[..., 0] + self._truth)).sum(axis=1)
        for expert in np.array(self.experts)[seeds == 0]:
            raise InputError(f"{expert} answered no seed question, and so cannot be scored")
        self.effective_seeds = int(seeds.min())
        """The fewest that any expert answered. Every calibration is scored as if on so many."""
        low = np.fmin(np.nanmin(self._answers, axis=(0, 2)), self._truth)
        high = np.fmax(np.nanmax(self._answers, axis=(0, 2)), self._truth)
        self._ranges = np.array([low - OVERSHOOT * (high - low), high + OVERSHOOT * (high - low)]).T

    @property
    def scores(self) -> dict[str, Score]:
        """Each expert's."""
        return dict(zip(self.experts, map(self._score, self._answers), strict=True))

    def decision_maker(self, weights: str = "global", *, optimised: bool = True) -> DecisionMaker:
        """Pool with `equal`, `global` or per-`item` weights.

        If `optimised`, the worst calibrated are dropped for as long as that helps the pool's score.
        """
        if weights not in WEIGHTINGS:
            raise InputError(
                f"there are no weights '{weights}'{did_you_mean(weights, WEIGHTINGS, always=True)}"
            )
        calibration, information = np.array(list(self.scores.values())).T
        raw = np.ones(self._answers.shape[:2])
        if weights != "equal":
            by_item = np.array([self._information(answer) for answer in self._answers])
            raw *= calibration[:, None] * (by_item if weights == "item" else information[:, None])
        rising = np.sort(calibration)
        distinct = rising[np.append(True, rising[1:] > rising[:-1] * (1 + 1e-9))]  # beyond rounding
        cutoffs = distinct.tolist() if optimised and weights != "equal" else [0.0]
        pools = [self._pool(raw * (calibration >= cutoff)[:, None], cutoff) for cutoff in cutoffs]
        return max(pools, key=lambda pool: round(pool.score.combined, 12))

    def _pool(self, raw: Floats, cutoff: float) -> DecisionMaker:
        raw = np.where(np.isnan(self._answers[..., 0]), 0, raw)
        shares = raw / np.maximum(raw.sum(axis=0), 1e-300)
        quantiles, values = np.full(self._answers.shape[1:], np.nan), {}
        for column, question in enumerate(self.questions):
            if (heard := shares[:, column] > 0).any():
                points = self._with_ends(self._answers[heard, column], self._ranges[column])
                grid = np.unique(points)
                levels = shares[heard, column] @ [
                    np.interp(grid, point, self.levels) for point in points
                ]
                quantiles[column] = np.interp(self.levels[1:-1], levels, grid)
                values[question.name] = Tabulated(
                    levels, np.exp(grid) if question.is_log else grid, is_log=question.is_log
                )
        means = shares.mean(axis=1) / shares.mean(axis=1).sum()
        return DecisionMaker(
            self._score(quantiles),
            dict(zip(self.experts, means.tolist(), strict=True)),
            cutoff,
            values,
        )

    def _score(self, quantiles: Floats) -> Score:
        seeds = ~np.isnan(quantiles[:, 0] + self._truth)
        bins = (self._truth[seeds, None] > quantiles[seeds]).sum(axis=1)
        found = np.bincount(bins, minlength=len(self.levels) - 1) / seeds.sum()
        divergence = special().rel_entr(found, np.diff(self.levels)).sum()
        calibration = special().chdtrc(
            len(found) - 1, 2 * self.effective_seeds * max(divergence, 0)
        )
        return Score(float(calibration), float(self._information(quantiles)[seeds].mean()))

    def _information(self, quantiles: Floats) -> Floats:
        """For each question, relative to the uniform distribution on its range."""
        widths = np.diff(self._with_ends(quantiles, self._ranges.T)) / np.diff(self._ranges)
        return np.asarray(special().rel_entr(np.diff(self.levels), widths).sum(axis=1))

    @staticmethod
    def _with_ends(quantiles: Floats, ends: Floats) -> Floats:
        low, high = (np.broadcast_to(end, len(quantiles)) for end in ends)
        return np.column_stack([low, quantiles, high])


def on_scale(numbers: Sequence[float], question: Question, whose: str) -> Floats:
    """Checked, and as logarithms if the question has that scale."""
    values = np.array(numbers, np.float64)
    where = f"{whose}, for '{question.name}'"
    if len(values) > 1 and values.min() == values.max():
        raise InputError(f"{where}: all the quantiles are one value")
    if not np.isfinite(values).all() or np.any(values[1:] <= values[:-1]):
        raise InputError(f"{where}: the quantiles are out of order")
    if question.is_log and values[0] <= 0:
        raise InputError(f"{where}: a logarithmic scale needs values above 0")
    if not all(item == 0 or SMALLEST_ARGUMENT <= abs(item) <= LARGEST_NUMBER for item in values):
        raise InputError(f"{where}: numbers run from {SMALLEST_ARGUMENT:g} to {LARGEST_NUMBER:g}")
    return np.log(values) if question.is_log else values
