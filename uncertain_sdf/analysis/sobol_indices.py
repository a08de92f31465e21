"""Each random parameter's share of the variance of a measure, and of that of its logarithm."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from uncertain_sdf.budget import progress
from uncertain_sdf.propagation import draws
from uncertain_sdf.propagation.expression import Unknown
from uncertain_sdf.propagation.measure import Measure, nominal_point
from uncertain_sdf.propagation.propagate import LEAST_DRAWS, SCRAMBLES, Settings, affordable_draws
from uncertain_sdf.propagation.sobol import uniform_points
from uncertain_sdf.uncertainty.value import Floats, Nature, Range

WIDEST_INTERVAL = 0.5
"""An index whose interval is wider says nothing."""
MOST_FROM_ONE_DRAW = 0.25
"""If one draw gives more of the variance, the tail was not seen, and no interval can be trusted."""


@dataclass(frozen=True)
class SobolIndices:
    """Shares of the variance, each with its 95 % confidence interval."""

    first_order: float
    first_order_interval: Range
    total: float
    total_interval: Range


Table = dict[str, SobolIndices]


def sobol_tables(measure: Measure, settings: Settings) -> tuple[Table, Table] | None:
    """Of the measure and of its logarithm, by Saltelli's and Jansen's estimators.

    A table that has not converged is empty. Without distributions there are none.

    Intervals and fuzzy numbers stay at their nominal values, and a draw that is an interval at its
    middle. Parameters that are drawn jointly count as one.
    """
    unknowns = measure.unknowns
    if not any(unknown.value.nature is Nature.CONTINUOUS for unknown in unknowns):
        return None
    varied = _drawn_together(unknowns)
    count = settings.samples or max(
        affordable_draws(measure) >> (len(varied) // 16).bit_length(), LEAST_DRAWS
    )
    values = np.array([*_values(measure, varied, max(count // SCRAMBLES, 2), settings.seed)])
    names = [" and ".join(unknowns[column].name for column in columns) for columns in varied]
    return _table(names, values), _table(names, np.log(values)) if (values > 0).all() else {}


def _drawn_together(unknowns: Sequence[Unknown]) -> list[list[int]]:
    panel_of = {column: n for n, panel in enumerate(draws.panels(unknowns)) for column in panel}
    together: dict[object, list[int]] = {}
    for column, unknown in enumerate(unknowns):
        if unknown.value.nature in (Nature.DISCRETE, Nature.CONTINUOUS):
            together.setdefault(panel_of.get(column, draws.source_of(unknown)), []).append(column)
    return list(together.values())


def _values(measure: Measure, varied: list[list[int]], size: int, seed: int) -> Iterator[Floats]:
    """For each scramble: on the samples A and B, and on A with each group taken from B."""
    unknowns = measure.unknowns
    opinions = {n: opinions for panel in draws.panels(unknowns) for n, opinions in panel.items()}
    for index in range(SCRAMBLES):
        progress.info(f"Sobol' indices: {index / SCRAMBLES:.0%}")
        uniforms = next(uniform_points(2 * len(varied), size, (seed, index), size))
        rng = np.random.default_rng([seed, index])
        a, b = np.tile(nominal_point(unknowns), (2, size, 1))
        for points, piece in zip((a, b), np.split(uniforms.T, 2), strict=True):
            for u, columns in zip(piece, varied, strict=True):
                for n in columns:
                    said = opinions.get(n)
                    ends = said.cut(u, rng.random(size)) if said else unknowns[n].value.cut(u)
                    points[:, n] = np.mean(ends, axis=0)
        mixed = (np.where(np.isin(np.arange(len(unknowns)), entries), b, a) for entries in varied)
        yield np.array([*map(measure.evaluate, chain((a, b), mixed))])


def _table(names: Sequence[str], values: Floats) -> Table:
    from scipy.special import stdtrit

    if not np.isfinite(values).all():
        return {}
    centred = values[:, :2] - values[:, :2].mean(axis=(1, 2), keepdims=True)
    changes, variances = values[:, 2:] - values[:, :1], (centred**2).mean(axis=(1, 2))
    sums = np.array([centred[:, 1:] * changes, changes**2 / 2]).mean(axis=-1).swapaxes(0, 1)
    variance = variances.mean() or 1.0
    indices = sums.mean(axis=0) / variance
    residuals = (sums - indices * variances[:, None, None]) / variance  # of a ratio of two means
    half = stdtrit(SCRAMBLES - 1, 0.975) * residuals.std(axis=0, ddof=1) / math.sqrt(SCRAMBLES)
    is_possible = (np.abs(indices - 0.5) <= 0.5 + half + 1e-3).all()
    is_seen = (centred**2).max() <= MOST_FROM_ONE_DRAW * (centred**2).sum()
    if not (is_possible and is_seen and 2 * half.max() <= WIDEST_INTERVAL):
        return {}
    shown = np.clip([indices, indices - half, indices + half], 0, 1).T.tolist()
    found = {
        name: SobolIndices(first[0], (first[1], first[2]), total[0], (total[1], total[2]))
        for name, (first, total) in zip(names, shown, strict=True)
    }
    return dict(sorted(found.items(), key=lambda item: -item[1].total))
