"""Which missing knowledge matters: for any measure, the effect of each uncertain parameter."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from uncertain_sdf.budget import progress
from uncertain_sdf.propagation import draws
from uncertain_sdf.propagation.expression import Unknown
from uncertain_sdf.propagation.family import Single
from uncertain_sdf.propagation.measure import Measure, nominal_point
from uncertain_sdf.propagation.propagate import (
    ALPHA_LEVELS,
    LEAST_DRAWS,
    SCRAMBLES,
    Settings,
    affordable_draws,
    propagate_family,
)
from uncertain_sdf.propagation.sobol import uniform_points
from uncertain_sdf.uncertainty.distributions import Uniform
from uncertain_sdf.uncertainty.value import Floats, Interval, Nature, Range, Value

_RANDOM = (Nature.DISCRETE, Nature.CONTINUOUS)


@dataclass(frozen=True)
class Bar:
    """One parameter's bar of a tornado diagram.

    Attributes:
        pinned: The measure's range if this parameter were known to have its nominal value.
        narrowing: The share of the range's width that this would remove.
        alone: The measure's range if all the other parameters were known.
    """

    pinned: Range
    narrowing: float
    alone: Range


@dataclass(frozen=True)
class SobolIndices:
    """Shares of the variance, each with its 95 % confidence interval."""

    first_order: float
    first_order_interval: Range
    total: float
    total_interval: Range


@dataclass(frozen=True)
class FuzzyIndices:
    """Distances between two fuzzy results, as means over the levels.

    Attributes:
        importance: With the parameter at its least and at its greatest meaningful value.
        uncertainty_importance: With the parameter fuzzy, and crisp at its nominal value.
    """

    importance: float
    uncertainty_importance: float


@dataclass(frozen=True)
class Sensitivity:
    """Of the `measure` whose full `range` is given: its bounds, or if `sampled` 5 % to 95 %."""

    measure: str
    range: Range
    sampled: bool
    tornado: Mapping[str, Bar]
    sobol: Mapping[str, SobolIndices] | None
    fuzzy: Mapping[str, FuzzyIndices] | None


def sensitivity(
    name: str, measure: Measure, meaningful: Mapping[str, Range], settings: Settings
) -> Sensitivity:
    """`meaningful` gives, by name, the range that a parameter's role allows."""
    unknowns = measure.unknowns
    each = replace(settings, samples=settings.samples or LEAST_DRAWS).with_effort(
        1 / (len(unknowns) + 1)
    )
    sampled = any(unknown.value.nature is Nature.CONTINUOUS for unknown in unknowns)
    pins = {unknown: _pinned(unknown.value) for unknown in unknowns}

    def range_with(pinned: list[Unknown]) -> Range:
        family = Single(measure, {unknown: pins[unknown] for unknown in pinned})
        (found,) = propagate_family(family, each.with_share_of_time(0.5 / (len(unknowns) + 1)))
        return found.central_range if sampled else found.bounds

    whole, bars = range_with([]), {}
    for index, unknown in enumerate(unknowns):
        progress.info(f"sensitivity to {unknown.name} ({index + 1} of {len(unknowns)})")
        pinned, width = range_with([unknown]), whole[1] - whole[0]
        narrowing = 1 - (pinned[1] - pinned[0]) / width if 0 < width < math.inf else 0.0
        bars[unknown.name] = Bar(
            pinned, narrowing, range_with([u for u in unknowns if u is not unknown])
        )
    tornado = dict(sorted(bars.items(), key=lambda item: -item[1].narrowing))
    fuzzy = _fuzzy_indices(measure, meaningful, each)
    return Sensitivity(
        name, whole, sampled, tornado, sobol_indices(measure, settings) or None, fuzzy or None
    )


def _pinned(value: Value) -> Value:
    """A distribution keeps its axis, so that all the others get the same draws as before."""
    kind = Uniform if value.nature is Nature.CONTINUOUS else Interval
    return kind(value.nominal, value.nominal)


def sobol_indices(measure: Measure, settings: Settings) -> dict[str, SobolIndices]:
    """Of the distributions and belief functions, by Saltelli's and Jansen's estimators.

    Other parameters stay at their nominal values, and a draw that is an interval at its middle.
    Parameters that are drawn jointly count as one.
    """
    unknowns = measure.unknowns
    together: dict[object, list[int]] = {}
    for column, unknown in enumerate(unknowns):
        if unknown.value.nature in _RANDOM:
            together.setdefault(draws.source_of(unknown), []).append(column)
    varied = list(together.values())
    if not any(unknown.value.nature is Nature.CONTINUOUS for unknown in unknowns):
        return {}
    from scipy.special import stdtrit

    count = settings.samples or max(
        affordable_draws(measure) >> (len(varied) // 16).bit_length(), LEAST_DRAWS
    )
    size = max(count // SCRAMBLES, 2)
    sums = np.zeros((SCRAMBLES, 2, len(varied)))
    variances = np.zeros(SCRAMBLES)
    nominal = nominal_point(unknowns)
    centre = measure.evaluate(nominal)[0]
    for index in range(SCRAMBLES):
        progress.info(f"Sobol' indices: {index / SCRAMBLES:.0%}")
        uniforms = next(uniform_points(2 * len(varied), size, (settings.seed, index), size))
        a, b = np.tile(nominal, (2, size, 1))
        for axis, columns in enumerate(varied):
            for column, (points, offset) in product(columns, ((a, 0), (b, len(varied)))):
                points[:, column] = np.mean(
                    unknowns[column].value.cut(uniforms[:, axis + offset]), axis=0
                )
        on_a, on_b = measure.evaluate(a) - centre, measure.evaluate(b) - centre
        variances[index] = np.var([on_a, on_b])
        for axis, columns in enumerate(varied):
            change = (
                measure.evaluate(np.where(np.isin(np.arange(len(unknowns)), columns), b, a))
                - centre
                - on_a
            )
            sums[index, :, axis] = (
                np.mean((on_b - np.mean([on_a, on_b])) * change),
                np.mean(change**2) / 2,
            )
    variance = variances.mean() or 1.0
    indices = sums.mean(axis=0) / variance
    residuals = (sums - indices * variances[:, None, None]) / variance  # of a ratio of two means
    half = stdtrit(SCRAMBLES - 1, 0.975) * residuals.std(axis=0, ddof=1) / math.sqrt(SCRAMBLES)
    found = {
        " and ".join(unknowns[own].name for own in columns): SobolIndices(
            first, (first - e, first + e), total, (total - f, total + f)
        )
        for columns, (first, total), (e, f) in zip(
            varied, indices.T.tolist(), half.T.tolist(), strict=True
        )
    }
    return dict(sorted(found.items(), key=lambda item: -item[1].total))


def _fuzzy_indices(
    measure: Measure, meaningful: Mapping[str, Range], settings: Settings
) -> dict[str, FuzzyIndices]:
    """After Suresh, Babar and Venkat Raj (1996). Distributions stay at their nominal values."""
    unknowns = measure.unknowns
    boxes = np.array(draws.alpha_boxes(unknowns, ALPHA_LEVELS))
    for column, unknown in enumerate(unknowns):
        if unknown.value.nature is Nature.CONTINUOUS:
            boxes[..., column] = unknown.value.nominal

    def cuts(column: int, value: float | None) -> Floats:
        own = boxes.copy()
        if value is not None:
            own[..., column] = value
        budget = settings.with_share_of_time(0.25 / len(unknowns)).budget
        return Single(measure).bound(own[0], own[1], budget, sampled=False).bounds[..., 0]

    def distance(a: Floats, b: Floats) -> float:
        return float(np.hypot(*np.subtract(a, b, out=np.zeros_like(a), where=a != b)).mean())

    found, as_given = {}, None
    for column, unknown in enumerate(unknowns):
        if unknown.value.nature is Nature.NESTED:
            as_given = cuts(column, None) if as_given is None else as_given
            least, most = meaningful.get(unknown.name, unknown.value.support)
            found[unknown.name] = FuzzyIndices(
                distance(cuts(column, most), cuts(column, least)),
                distance(as_given, cuts(column, unknown.value.nominal)),
            )
    return dict(sorted(found.items(), key=lambda item: -item[1].uncertainty_importance))
