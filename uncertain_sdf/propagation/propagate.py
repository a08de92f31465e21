"""The one propagation: any measure, under any mix of values."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from uncertain_sdf.budget import Budget, progress
from uncertain_sdf.propagation import draws
from uncertain_sdf.propagation.measure import Measure, nominal_point, support_box
from uncertain_sdf.propagation.quantity import QUANTILE_LEVELS, Quantity, RandomInterval, Sampling
from uncertain_sdf.propagation.search import bound
from uncertain_sdf.uncertainty.value import Floats, Nature, Range

DEFAULT_SEED = 61508
SCRAMBLES = 16
LEAST_DRAWS, MOST_DRAWS = 2**11, 2**14
ALPHA_LEVELS = np.arange(21) / 20
EXACT = 1e-9
"""Bounds this near, relatively, to the attained values differ from them by rounding alone."""


@dataclass(frozen=True)
class Settings:
    """How to sample and how hard to search."""

    samples: int | None = None
    seed: int = DEFAULT_SEED
    budget: Budget = field(default_factory=Budget)

    def with_effort(self, share: float) -> Settings:
        """The same settings, with a share of the work."""
        if share == 1:
            return self
        return replace(self, budget=replace(self.budget, work=share * self.budget.work))

    def with_share_of_time(self, share: float) -> Settings:
        """The same settings, with only a share of the time that is left."""
        if self.budget.deadline is None:
            return self
        return replace(self, budget=self.budget.with_share_of_time(share))


def propagate(measure: Measure, settings: Settings, limits: Sequence[float] = ()) -> Quantity:
    """Everything that the values of its unknowns imply for `measure`.

    Fuzzy cuts are refined where they cross any of `limits`, which a verdict will ask about.
    """
    natures = {unknown.value.nature for unknown in measure.unknowns} - {Nature.FIXED}
    quantity = _on_support(measure, settings.with_share_of_time(1 / (1 + len(natures))).budget)
    if Nature.NESTED in natures:
        only_fuzzy = natures == {Nature.NESTED}
        budget = settings.with_share_of_time(1 / len(natures)).budget
        levels, cuts = _alpha_cuts(measure, budget, limits if only_fuzzy else ())
        cuts = np.clip(cuts, *quantity.bounds)
        shown = cuts[:, np.isin(levels, ALPHA_LEVELS)]
        quantity = replace(quantity, alpha_cuts=_by_level(ALPHA_LEVELS.tolist(), shown))
        if only_fuzzy:  # between two levels, the wider cut stands for all
            return replace(quantity, boxes=RandomInterval(cuts[:, :-1], np.diff(levels)))
    if not natures:
        return quantity
    if natures == {Nature.DISCRETE} and draws.combinations(measure.unknowns) <= _affordable(
        measure
    ):
        (low, high), masses = draws.focal_boxes(measure.unknowns)
        boxes = RandomInterval(bound(measure, low, high, settings.budget).bounds, masses)
    else:
        boxes = sample(measure, settings)
    return _with_statistics(quantity, boxes, settings.seed)


def sample(measure: Measure, settings: Settings) -> RandomInterval:
    """The measure's range on boxes from independent scrambles of the Sobol' sequence."""
    count = settings.samples or _affordable(measure)
    scrambles = min(SCRAMBLES, count)
    parts: list[Floats] = []
    for index, rng in enumerate(np.random.default_rng(settings.seed).spawn(scrambles)):
        if index >= SCRAMBLES // 4 and settings.budget.is_late:
            break
        progress.info(f"sampling: {index / scrambles:.0%} of {count:,} draws")
        size = (count + index) // scrambles
        ends = []
        for low, high in draws.sampled_boxes(measure.unknowns, size, rng):
            budget = settings.budget.with_share_of_time(len(low) / size / (scrambles - index))
            budget = replace(budget, work=budget.work * len(low) / count)
            ends.append(bound(measure, low, high, budget, sampled=True).bounds)
        parts.append(np.hstack(ends))
    starts = np.cumsum([part.shape[1] for part in parts])
    return RandomInterval(np.hstack(parts), np.ones(starts[-1]), starts[:-1])


def inverted(quantity: Quantity) -> Quantity:
    """One over a quantity that is never negative."""

    def flipped(ends: Sequence[float]) -> Range:
        high, low = (1 / end if end else math.inf for end in ends)
        return low, high

    cuts = quantity.alpha_cuts
    result = Quantity(
        flipped([quantity.nominal] * 2)[0],
        flipped(quantity.bounds),
        flipped(quantity.attained),
        (quantity.attained_at[1], quantity.attained_at[0]),
        alpha_cuts=cuts and {level: flipped(cut) for level, cut in cuts.items()},
        margin=quantity.margin,
    )
    if quantity.boxes is None:
        return result
    with np.errstate(divide="ignore", over="ignore"):
        boxes = replace(quantity.boxes, ends=1 / quantity.boxes.ends[::-1])
        if quantity.mean is None:
            return replace(result, boxes=boxes)
        return _with_statistics(result, boxes, quantity.sampling.seed if quantity.sampling else 0)


def _affordable(measure: Measure) -> int:
    """The default number of draws: a power of two, smaller for a costly model."""
    wanted = 2 ** math.floor(math.log2(max(1e9 / (measure.cost + 20 * len(measure.unknowns)), 1)))
    return int(min(max(wanted, LEAST_DRAWS), MOST_DRAWS))


def _on_support(measure: Measure, budget: Budget) -> Quantity:
    point = nominal_point(measure.unknowns)
    nominal = float(np.clip(measure.evaluate(point)[0], *measure.domain)) + 0.0
    found = bound(measure, *support_box(measure.unknowns), budget)
    names = [unknown.name for unknown in measure.unknowns]
    bounds, attained, inputs = found.bounds[:, 0].tolist(), [], []
    for end, sign in enumerate((1, -1)):
        value, where = float(found.attained[end, 0]), found.inputs[end, 0]
        if not sign * value <= sign * nominal:
            value, where = nominal, point[0]
        exact = math.isclose(value, bounds[end], rel_tol=EXACT + 2 * measure.margin)
        attained.append(bounds[end] if exact else value)
        inputs.append(dict(zip(names, where.tolist(), strict=True)))
    return Quantity(
        nominal,
        (bounds[0], bounds[1]),
        (attained[0], attained[1]),
        (inputs[0], inputs[1]),
        margin=measure.margin,
    )


def _alpha_cuts(measure: Measure, budget: Budget, limits: Sequence[float]) -> tuple[Floats, Floats]:
    """Levels, and the measure's range at each with shape (2, levels)."""
    levels, cuts = np.empty(0), np.empty((2, 0))
    new = ALPHA_LEVELS
    for rounds_left in range(4, 0, -1):
        boxes = draws.alpha_boxes(measure.unknowns, new)
        found = bound(measure, *boxes, budget.with_share_of_time(1 / rounds_left)).bounds
        levels, order = np.unique(np.append(levels, new), return_index=True)
        low, high = np.hstack([cuts, found])[:, order]
        cuts = np.array([np.maximum.accumulate(low), np.minimum.accumulate(high)])  # they nest
        crossed = np.diff(cuts[..., None] < np.array(limits), axis=1).any(axis=(0, 2))
        new = np.linspace(levels[:-1][crossed], levels[1:][crossed], 21)[1:-1].ravel()
        if not len(new):
            break
    return levels, cuts


def _with_statistics(quantity: Quantity, boxes: RandomInterval, seed: int) -> Quantity:
    boxes = replace(boxes, ends=np.clip(boxes.ends, *quantity.bounds))
    sampling = None
    if boxes.scrambles is not None:
        errors = boxes.standard_error(RandomInterval.quantiles).tolist()
        sampling = Sampling(
            draws=len(boxes.masses),
            seed=seed,
            standard_error=float(boxes.standard_error(RandomInterval.mean)),
            quantile_errors=dict(zip(QUANTILE_LEVELS, errors, strict=True)),
        )
    low, high = boxes.mean().tolist()
    quantiles = _by_level(QUANTILE_LEVELS, boxes.quantiles())
    return replace(quantity, mean=(low, high), quantiles=quantiles, sampling=sampling, boxes=boxes)


def _by_level(levels: Sequence[float], ends: Floats) -> dict[float, Range]:
    return {level: (low, high) for level, (low, high) in zip(levels, ends.T.tolist(), strict=True)}
