"""Which missing knowledge matters: for any measure, the effect of each uncertain parameter."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from uncertain_sdf.analysis.sobol_indices import SobolIndices, sobol_tables
from uncertain_sdf.budget import progress
from uncertain_sdf.propagation import draws
from uncertain_sdf.propagation.expression import Unknown
from uncertain_sdf.propagation.family import Single
from uncertain_sdf.propagation.measure import Measure
from uncertain_sdf.propagation.propagate import (
    ALPHA_LEVELS,
    LEAST_DRAWS,
    Settings,
    propagate_family,
)
from uncertain_sdf.uncertainty.distributions import Uniform
from uncertain_sdf.uncertainty.value import Floats, Interval, Nature, Range, Value


@dataclass(frozen=True)
class Bar:
    """One parameter's bar of a tornado diagram.

    Attributes:
        pinned: The measure's range if this parameter were known to have its nominal value.
        narrowing: The share of the range's width that this would remove. Where a sampled range is
            so skewed that one would come out wider, all are shares of its width in decades.
        alone: The measure's range if all the other parameters were known.
    """

    pinned: Range
    narrowing: float
    alone: Range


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
    """Of the `measure` whose full `range` is given: its bounds, or if `sampled` 5 % to 95 %.

    A table of Sobol' indices is empty if it has not converged, as under a heavy tail.
    """

    measure: str
    range: Range
    sampled: bool
    tornado: Mapping[str, Bar]
    sobol: Mapping[str, SobolIndices] | None
    fuzzy: Mapping[str, FuzzyIndices] | None
    sobol_of_logarithm: Mapping[str, SobolIndices] | None = None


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
    ends = np.array([whole, *(bar.pinned for bar in bars.values())])
    if sampled and ends.min() > 0 and any(bar.narrowing < -0.02 for bar in bars.values()):
        decades = np.diff(np.log(ends))[:, 0].tolist()  # a skewed range grows as it moves up
        for (label, bar), left in zip(bars.items(), decades[1:], strict=True):
            bars[label] = replace(bar, narrowing=1 - left / decades[0])
    tornado = dict(sorted(bars.items(), key=lambda item: -item[1].narrowing))
    fuzzy = _fuzzy_indices(measure, meaningful, each)
    sobol, of_logarithm = sobol_tables(measure, settings) or (None, None)
    return Sensitivity(name, whole, sampled, tornado, sobol, fuzzy or None, of_logarithm)


def _pinned(value: Value) -> Value:
    """A distribution keeps its axis, so that all the others get the same draws as before."""
    kind = Uniform if value.nature is Nature.CONTINUOUS else Interval
    return kind(value.nominal, value.nominal)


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
        pinned_boxes = boxes.copy()
        if value is not None:
            pinned_boxes[..., column] = value
        budget = settings.with_share_of_time(0.25 / len(unknowns)).budget
        return (
            Single(measure)
            .bound(pinned_boxes[0], pinned_boxes[1], budget, sampled=False)
            .bounds[..., 0]
        )

    def distance(a: Floats, b: Floats) -> float:
        return float(np.hypot(*np.subtract(a, b, out=np.zeros_like(a), where=a != b)).mean())

    found, as_given = {}, None
    for column, unknown in enumerate(unknowns):
        if unknown.value.nature is Nature.NESTED:
            as_given = cuts(column, None) if as_given is None else as_given
            least, most = meaningful.get(unknown.name, unknown.value.support)
            at_most = cuts(column, most)
            if most == math.inf and np.ptp(at_most, axis=0).min() == 1:  # a chain needs a number
                at_most = cuts(column, 1e12 * unknown.value.support[1])
            found[unknown.name] = FuzzyIndices(
                distance(at_most, cuts(column, least)),
                distance(as_given, cuts(column, unknown.value.nominal)),
            )
    return dict(sorted(found.items(), key=lambda item: -item[1].uncertainty_importance))
