"""Many systems of independent parts in series, bracketed together.

The parts of one shape are rows of one batch, under one rough rule. With the averages a and the
peaks p of the parts in any order, the average of a whole lies between the sum of
a[i] (1 - p[0]) ... (1 - p[i - 1]) and the sum of a[i].
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from uncertain_sdf.execution.local import Local
from uncertain_sdf.propagation.averaging import Integral
from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.expression import Constant, Expression, Shape, Shaped, Unknown
from uncertain_sdf.propagation.measure import PROBABILITY
from uncertain_sdf.propagation.program import Program
from uncertain_sdf.propagation.quadrature import TOLERANCE, Quadrature
from uncertain_sdf.propagation.quantity import Quantity
from uncertain_sdf.propagation.stretches import RoughIntegral
from uncertain_sdf.propagation.timeline import Timeline, timeline_of
from uncertain_sdf.uncertainty.value import Floats, Nature

ROUGH = 1e-2
"""The relative error that the rule of a batch may have. It is proved, and widens the bracket."""
CLEARANCE = 1e-3
"""From a limit. It is well above the gap and the margin that a full search would end with."""
ROUNDING = 1e-9
MOST_PERIODS = 2000
USUAL_COST = 2e4
"""Of one part, in instructions."""

_BOX, _ALL_LOW, _NOMINAL, _ALL_HIGH, _PEAK = range(5)
"""What is enclosed of each part: its average on the box and at three points, and its peak."""
_ENDS = [0, 0, 1, 2], [2, 0, 1, 2]
"""For those four, which of an input's low, nominal and high values is each end."""


class Series(Integral):
    """The average of `whole`: that any of some independent `parts` has failed.

    It is compiled only when it has to be bounded by itself.
    """

    def __init__(self, whole: Expression, parts: Sequence[Expression], duration: float) -> None:
        self.whole, self.parts, self.duration, self.domain = whole, parts, duration, PROBABILITY

    @cached_property
    def program(self) -> Program:  # type: ignore[override]
        return Program(self.whole)

    @cached_property
    def timeline(self) -> Timeline:  # type: ignore[override]
        return timeline_of(self.program, self.duration)


def bracket_together(systems: Sequence[Series], limits: Sequence[float]) -> list[Quantity | None]:
    """For each, rough figures that are on the same side of every limit as the exact ones.

    The nominal value is an estimate, and `attained` is not a number if no value is proved to be.
    None stands for a system that is too near a limit, or has inputs other than intervals.
    """
    positions, enclosures = _of_parts(systems)
    parts = enclosures[positions]
    order = parts[..., _PEAK, 1].argsort(axis=1)
    parts = np.take_along_axis(parts, order[..., None, None], axis=1)
    working = np.ones(order.shape)
    working[:, 1:] = np.cumprod(1 - parts[:, :-1, _PEAK, 1], axis=1)
    low = (parts[..., :_PEAK, 0] * working[..., None]).sum(axis=1) * (1 - ROUNDING)
    high = np.minimum(parts[..., :_PEAK, 1].sum(axis=1) * (1 + ROUNDING), 1)

    least, most = high[:, _ALL_LOW:].min(axis=1), low[:, _ALL_LOW:].max(axis=1)
    below = np.array([low[:, _BOX], low[:, _NOMINAL], most])[..., None] * (1 - CLEARANCE)
    above = np.array([least, high[:, _NOMINAL], high[:, _BOX]])[..., None] * (1 + CLEARANCE)
    is_clear = ((above < limits) | (below > limits)).all(axis=(0, 2))
    nominal = (low[:, _NOMINAL] + high[:, _NOMINAL]) / 2
    attained = np.where(least <= most, [least, most], np.nan)
    rows = np.array([is_clear, nominal, low[:, _BOX], high[:, _BOX], *attained]).T.tolist()
    return [
        Quantity(value, (floor, ceiling), (first, last)) if clear else None
        for clear, value, floor, ceiling, first, last in rows
    ]


def _of_parts(systems: Sequence[Series]) -> tuple[list[list[int]], Floats]:
    """For each system the positions of its parts, and by position, case and end the enclosures.

    Position 0 is a part that never fails, which fills up the shorter lists. What cannot be
    enclosed here is not a number.
    """
    counts = [len(system.parts) for system in systems]
    found = np.full((1 + sum(counts), _PEAK + 1, 2), np.nan)
    found[0] = 0
    batches: dict[tuple[Shape, float], dict[int, list[list[float]]]] = defaultdict(dict)
    positions, first, most = [], 1, max(counts)
    for system, count in zip(systems, counts, strict=True):
        positions.append([*range(first, first + count), *[0] * (most - count)])
        for position, part in enumerate(system.parts, first):
            if isinstance(part, Shaped):
                inputs = [_values(part.arguments[stand_in]) for stand_in in part.shape.stand_ins]
                if all(inputs):
                    batches[part.shape, system.duration][position] = inputs
            elif values := _values(part):
                found[position] = np.take(values, [(*ends, ends[_BOX]) for ends in _ENDS]).T
        first += count
    tasks = [
        (*key, np.reshape([*rows.values()], (len(rows), -1, 3))) for key, rows in batches.items()
    ]
    enclosures = Local().map(lambda task: _of_shape(*task), tasks, len(found) * USUAL_COST)
    for rows, enclosure in zip(batches.values(), enclosures, strict=True):
        found[[*rows]] = enclosure
    return positions, found


def _values(leaf: Expression) -> list[float]:
    """The low, the nominal and the high one; none but of a number or an interval."""
    if isinstance(leaf, Constant):
        return [leaf.number] * 3
    if isinstance(leaf, Unknown) and leaf.value.nature is Nature.FIXED:
        low, high = leaf.value.support
        return [low, leaf.value.nominal, high]
    return []


def _of_shape(shape: Shape, duration: float, inputs: Floats) -> Floats:
    """`inputs` are by part, stand-in and `_values`. Parts of like size share a rule."""
    found = np.full((len(inputs), _PEAK + 1, 2), np.nan)
    timeline = timeline_of(program := Program(shape.expression), duration)
    if len(timeline.edges) > MOST_PERIODS:
        return found
    low, high = (inputs[..., ends].transpose(0, 2, 1) for ends in _ENDS)
    start, end, weights = timeline.stretches[-1]
    rough = Circuit(program, PROBABILITY, start, np.ones(len(start)), until=end)
    history = rough.enclose_outputs(low[:, _BOX], high[:, _BOX])[..., 0]
    found[:, _PEAK, 1] = history[1].max(axis=1)
    sizes = np.maximum(history[0] @ weights, 1e-3 * history[1] @ weights + 1e-300)
    decades = np.floor(np.log10(sizes))
    quadrature = Quadrature(
        program, timeline, RoughIntegral(program, timeline).sizes, few_sums=True
    )
    for rows in (decades == decade for decade in set(decades.tolist())):
        least, most = (ends[rows].reshape(_PEAK * rows.sum(), -1) for ends in (low, high))
        hull = least.min(axis=0, keepdims=True), most.max(axis=0, keepdims=True)
        rule = quadrature.fitted(*hull, sizes[rows].min() * ROUGH / TOLERANCE)
        sums = Circuit(program, PROBABILITY, rule.instants, rule.weights)
        ends = np.array(sums.enclose(least, most)[:2]).T.reshape(-1, _PEAK, 2)
        found[rows, :_PEAK] = ends + np.multiply(
            [-1, 1], rule.error + (ROUNDING + rule.rounding) * ends
        )
    return np.asarray(np.clip(found, 0, 1))
