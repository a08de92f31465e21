"""The one propagation: any measure, under any mix of values."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from uncertain_sdf.budget import DEFAULT_SEED, Budget, progress
from uncertain_sdf.execution.executor import Executor
from uncertain_sdf.execution.local import Local
from uncertain_sdf.propagation import draws
from uncertain_sdf.propagation.averaging import Integral
from uncertain_sdf.propagation.expression import Truncation
from uncertain_sdf.propagation.family import Family, Single
from uncertain_sdf.propagation.measure import Measure, nominal_point, support_box
from uncertain_sdf.propagation.quantity import QUANTILE_LEVELS, Quantity, RandomInterval, Sampling
from uncertain_sdf.uncertainty.value import Floats, Nature, Range, Value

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
    executor: Executor = field(default_factory=Local)
    is_rough: bool = False
    """Whether the figures only guide a search, whose outcome is confirmed afterwards."""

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


def propagate(
    measure: Measure,
    settings: Settings,
    limits: Sequence[float] = (),
    values: Mapping[str, Value] | None = None,
) -> Quantity:
    """Everything that the values of its unknowns imply for `measure`.

    Fuzzy cuts are refined where they cross any of `limits`, which a verdict will ask about.
    `values` stand in for those of the unknowns with their names.
    """
    if settings.is_rough and isinstance(measure, Integral):
        measure = measure.sketch_for_draws() if is_sampled(measure) else measure.sketch
    others = {u: values[u.name] for u in measure.unknowns if u.name in values} if values else None
    return propagate_family(Single(measure, others), settings, limits)[0]


def is_sampled(measure: Measure) -> bool:
    """Whether any of its unknowns has a distribution."""
    return any(unknown.value.nature is Nature.CONTINUOUS for unknown in measure.unknowns)


def propagate_family(
    family: Family, settings: Settings, limits: Sequence[float] = ()
) -> list[Quantity]:
    """The same for each member of a family, all on the same boxes."""
    natures = {unknown.value.nature for unknown in family.unknowns} - {Nature.FIXED}
    quantities = _on_support(family, settings.with_share_of_time(1 / (1 + len(natures))).budget)
    if Nature.NESTED in natures:
        only_fuzzy = natures == {Nature.NESTED}
        budget = settings.with_share_of_time(1 / len(natures)).budget
        levels, cuts = _alpha_cuts(family, budget, limits if only_fuzzy else ())
        quantities = [
            _with_cuts(quantity, levels, cuts[..., n]) for n, quantity in enumerate(quantities)
        ]
    if natures <= {Nature.NESTED}:
        return quantities
    scrambles = None
    if natures == {Nature.DISCRETE} and draws.combinations(family.unknowns) <= affordable_draws(
        family
    ):
        (low, high), masses = draws.focal_boxes(family.unknowns)
        ends = family.bound(low, high, settings.budget, sampled=False).bounds
    else:
        ends, scrambles = _sample(family, settings)
        masses = np.broadcast_to(1.0, ends.shape[1])
    return [
        with_statistics(quantity, RandomInterval(ends[..., n], masses, scrambles), settings.seed)
        for n, quantity in enumerate(quantities)
    ]


def _sample(family: Family, settings: Settings) -> tuple[Floats, NDArray[np.intp]]:
    """The ranges on boxes from independent scrambles, and where each but the first starts."""
    count = settings.samples or affordable_draws(family)
    scrambles = range(min(SCRAMBLES, count))
    task = partial(_scramble, family, count, settings.seed, settings.budget)
    if settings.budget.deadline is None:
        outcomes = settings.executor.map(task, scrambles, count * _cost_of_a_draw(family))
    else:  # each takes a share of the time that is left
        outcomes = map(task, scrambles)
    parts: list[Floats] = []
    progress.info(f"sampling {count:,} draws")
    for part in outcomes:
        parts.append(part)
        progress.info(f"sampling: {len(parts) / len(scrambles):.0%} of {count:,} draws")
        if len(parts) >= SCRAMBLES // 4 and settings.budget.is_late:
            break
    return np.hstack(parts), np.cumsum([part.shape[1] for part in parts])[:-1]


def _scramble(family: Family, count: int, seed: int, budget: Budget, index: int) -> Floats:
    """The ranges on one scramble's share of `count` boxes."""
    scrambles = min(SCRAMBLES, count)
    size, ends = (count + index) // scrambles, []
    for low, high in draws.sampled_boxes(family.unknowns, size, (seed, index)):
        share = budget.with_share_of_time(len(low) / size / (scrambles - index))
        share = replace(share, work=budget.work * len(low) / count)
        ends.append(family.bound(low, high, share, sampled=True).bounds)
    return np.hstack(ends)


def _cost_of_a_draw(family: Family | Measure) -> float:
    return family.cost + 20 * len(family.unknowns)


def mapped(
    quantity: Quantity, function: Callable[[Floats], Floats], *, falling: bool = False
) -> Quantity:
    """A monotone function of a quantity. It rises, unless it is `falling`."""
    step = -1 if falling else 1

    def ends(pair: Range) -> Range:
        low, high = function(np.array(pair[::step])).tolist()
        return low, high

    with np.errstate(all="ignore"):
        cuts, at = quantity.alpha_cuts, quantity.attained_at
        result = Quantity(
            float(function(np.array(quantity.nominal))),
            ends(quantity.bounds),
            ends(quantity.attained),
            at and ((at[1], at[0]) if falling else at),
            alpha_cuts=cuts and {level: ends(cut) for level, cut in cuts.items()},
            truncation=quantity.truncation and ends(quantity.truncation),
            margin=quantity.margin,
        )
        if quantity.boxes is None:
            return result
        boxes = replace(
            quantity.boxes, ends=function(quantity.boxes.ends[::step]), highest_mean=None
        )
        if quantity.mean is None:
            return replace(result, boxes=boxes)
        return with_statistics(result, boxes, quantity.sampling.seed if quantity.sampling else 0)


def complement_of(probability: Quantity) -> Quantity:
    """One minus a probability. Near 1 the subtraction rounds, so the bounds move outward."""

    def flipped(ends: Range) -> Range:
        return 1 - ends[1], 1 - ends[0]

    found = mapped(probability, lambda array: 1 - array, falling=True)
    sampling = probability.sampling
    bounds = math.nextafter(found.bounds[0], 0), math.nextafter(found.bounds[1], 1)
    return replace(
        found,
        bounds=bounds,
        attained=bounds if probability.is_exact else found.attained,
        mean=probability.mean and flipped(probability.mean),
        sampling=sampling
        and replace(sampling, quantile_errors=(found.sampling or sampling).quantile_errors),
    )


def affordable_draws(family: Family | Measure) -> int:
    """The default number of draws: a power of two, smaller for a costly model."""
    wanted = 2 ** math.floor(math.log2(max(1e9 / _cost_of_a_draw(family), 1)))
    return int(min(max(wanted, LEAST_DRAWS), MOST_DRAWS))


def _on_support(family: Family, budget: Budget) -> list[Quantity]:
    point = nominal_point(family.unknowns)
    found = family.bound(*support_box(family.unknowns), budget, sampled=False)
    names = [unknown.name for unknown in family.unknowns]
    quantities = []
    for member, nominal in enumerate((family.evaluate(point)[0] + 0.0).tolist()):
        bounds, attained, inputs = found.bounds[:, 0, member].tolist(), [], []
        for end, sign in enumerate((1, -1)):
            value = float(found.attained[end, 0, member])
            if found.inputs is not None:
                where = found.inputs[end, 0] if sign * value <= sign * nominal else point[0]
                inputs.append(dict(zip(names, where.tolist(), strict=True)))
            value = value if sign * value <= sign * nominal else nominal
            exact = math.isclose(value, bounds[end], rel_tol=EXACT + 2 * family.margin)
            attained.append(bounds[end] if exact else value)
        quantities.append(
            Quantity(
                nominal,
                (bounds[0], bounds[1]),
                (attained[0], attained[1]),
                (inputs[0], inputs[1]) if inputs else None,
                margin=family.margin,
            )
        )
    is_cut = [isinstance(unknown, Truncation) for unknown in family.unknowns]
    if not any(is_cut):
        return quantities
    box = np.where(is_cut, 0, point), np.where(is_cut, 1, point)
    at_nominal = family.bound(*box, budget, sampled=False).bounds[:, 0].T.tolist()
    return [
        replace(
            quantity, attained=(quantity.nominal,) * 2, attained_at=None, truncation=(low, high)
        )
        for quantity, (low, high) in zip(quantities, at_nominal, strict=True)
    ]


def _alpha_cuts(family: Family, budget: Budget, limits: Sequence[float]) -> tuple[Floats, Floats]:
    """Levels, and the ranges at each with shape (2, levels, members)."""
    levels, found, new = np.empty(0), [], ALPHA_LEVELS
    for rounds_left in range(4, 0, -1):
        boxes = draws.alpha_boxes(family.unknowns, new)
        share = budget.with_share_of_time(1 / rounds_left if limits else 1)
        found.append(family.bound(*boxes, share, sampled=False).bounds)
        levels = np.append(levels, new)
        rising, order = np.unique(levels, return_index=True)
        low, high = np.hstack(found)[:, order]
        cuts = np.array([np.maximum.accumulate(low), np.minimum.accumulate(high)])  # they nest
        crossed = np.diff(cuts[..., None] < np.array(limits), axis=1).any(axis=(0, 2, 3))
        new = np.linspace(rising[:-1][crossed], rising[1:][crossed], 21)[1:-1].ravel()
        if not len(new):
            break
    return rising, cuts


def _with_cuts(quantity: Quantity, levels: Floats, cuts: Floats) -> Quantity:
    """Between two levels, the wider cut stands for all."""
    cuts = np.clip(cuts, *quantity.bounds)
    shown = _by_level(ALPHA_LEVELS.tolist(), cuts[:, np.isin(levels, ALPHA_LEVELS)])
    return replace(quantity, alpha_cuts=shown, boxes=RandomInterval(cuts[:, :-1], np.diff(levels)))


def with_statistics(quantity: Quantity, boxes: RandomInterval, seed: int) -> Quantity:
    """The quantity, with the mean and the quantiles of these boxes."""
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
