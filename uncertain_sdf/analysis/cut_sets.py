"""A model's minimal cut sets: how many there are, and the most probable with their bounds."""

from __future__ import annotations

import math
import operator
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import reduce
from itertools import islice, takewhile

import numpy as np

from uncertain_sdf.analysis.importance.subject import SHARP, Subject
from uncertain_sdf.boolean.cut_sets import CutSets
from uncertain_sdf.budget import progress
from uncertain_sdf.modelling.event_logic import Failure
from uncertain_sdf.propagation.averaging import Integral, time_average
from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.composite import Composite
from uncertain_sdf.propagation.expression import ONE, Expression
from uncertain_sdf.propagation.measure import (
    NOT_NEGATIVE,
    PROBABILITY,
    Measure,
    nominal_point,
    support_box,
)
from uncertain_sdf.propagation.propagate import Settings, propagate
from uncertain_sdf.propagation.quantity import Quantity
from uncertain_sdf.propagation.ratios import shares_of
from uncertain_sdf.uncertainty.value import Nature, Range

SHARE_EFFORT = 0.2
MOST_COST_FOR_SHARES = 1e6


@dataclass(frozen=True)
class CutSet:
    """Events that together cause the top, their joint probability, and that over the top's."""

    events: tuple[str, ...]
    probability: Quantity
    share: Quantity


@dataclass(frozen=True)
class MinimalCutSets:
    """The exact `count` within the limit on order, the same `by_order`, and the `top` sets."""

    count: int
    by_order: Mapping[int, int]
    top: tuple[CutSet, ...]


@dataclass(frozen=True)
class Wanted:
    """How many sets to list, with how many events at most, and how probable at least."""

    listed: int
    most_order: float = math.inf
    cutoff: float = 0.0


def minimal_cut_sets(
    failure: Failure, time: float, top: tuple[Measure, Quantity], wanted: Wanted, settings: Settings
) -> MinimalCutSets:
    """Sets are chosen by their nominal probability, at `time` or averaged up to it as `top` is."""
    progress.info("finding the minimal cut sets")
    structure = failure.logic.structure(failure.top, settings.budget)
    sets = CutSets(structure, settings.budget)
    by_order = {
        order: n for order, n in sets.count_by_order().items() if order <= wanted.most_order
    }
    events = [failure.logic.events[number] for number in structure.events]

    def measure(probability: Expression) -> Measure:
        if failure.averaged:
            return time_average(probability, time, PROBABILITY)
        return Circuit.of(probability, PROBABILITY, time)

    def nominal(circuit: Measure) -> float:
        return float(circuit.evaluate(nominal_point(circuit.unknowns))[0])

    # The average of a product is not the product of the averages, so some spare sets are taken.
    spare = wanted.listed + 20 if failure.averaged and wanted.listed else 0
    singly = [nominal(measure(event.probability)) for event in events] if wanted.listed else []
    candidates = (
        (members, measure(reduce(operator.mul, (events[n].probability for n in members), ONE)))
        for members in (sets.most_probable(singly, wanted.most_order) if wanted.listed else ())
    )
    least = wanted.cutoff * (1 - 1e-9)
    likely = takewhile(lambda found: nominal(found[1]) >= least / (100 if spare else 1), candidates)
    found = [
        (nominal(measure), sorted(events[n].name for n in members), measure)
        for members, measure in islice(likely, wanted.listed + spare)
    ]
    found.sort(key=lambda entry: (-float(f"{entry[0]:.10g}"), entry[1]))
    found = [entry for entry in found if entry[0] >= least][: wanted.listed]

    domain = PROBABILITY if np.all(structure.directions()[: len(events)] > 0) else NOT_NEGATIVE
    jointly = top[0].cost * len(found) <= MOST_COST_FOR_SHARES
    are_intervals = all(unknown.value.nature is Nature.FIXED for unknown in top[0].unknowns)
    listed = []
    for index, (_, names, circuit) in enumerate(found):
        share_of_work = settings.with_effort(SHARE_EFFORT / len(found)).with_share_of_time(
            0.5 / (len(found) - index)
        )
        probability = propagate(circuit, share_of_work)
        if jointly and not are_intervals:
            share = propagate(Composite(operator.truediv, [circuit, top[0]], domain), share_of_work)
        else:
            share = _quotient(probability, top[1], domain)
        listed.append(CutSet(tuple(names), probability, share))
    if listed and top[0].unknowns and are_intervals:
        known, parts = [item.share for item in listed], [entry[2] for entry in found]
        budget, shares = settings.with_effort(SHARE_EFFORT).budget, None
        if domain == PROBABILITY and not isinstance(top[0], Integral):
            shares = _at_corners(Subject(failure, time, False, budget), listed)
        if shares is None and top[0].cost * len(found) <= settings.budget.work:
            shares = shares_of(parts, top[0], known, budget)
        listed = [replace(item, share=s) for item, s in zip(listed, shares or known, strict=True)]
    return MinimalCutSets(sum(by_order.values()), by_order, tuple(listed))


def _at_corners(subject: Subject, listed: list[CutSet]) -> list[Quantity] | None:
    """In a coherent tree, a share rises with the set's own events and falls with all others.

    None unless some inputs take every event to the end that this asks of it.
    """
    low, high = support_box(subject.unknowns)
    if None in subject.own_columns or not np.isfinite([low, high]).all():
        return None
    least, most = subject.extreme_cases(subject.on_boxes(low, high)[0])[:, 0, 0]
    ends = np.array([low[0], high[0]])
    at_low, at_high = subject.at_points(ends)[0][:, 0, :, 1]
    for index in np.flatnonzero(at_low > at_high):
        ends[:, subject.own_columns[index]] = ends[::-1, subject.own_columns[index]]
    if not np.allclose(np.sort([at_low, at_high], axis=0), [least[:, 1], most[:, 1]], SHARP, 0):
        return None
    position = {target.name: target.positions for target in subject.targets if not target.is_group}
    shares, names = [], [unknown.name for unknown in subject.unknowns]
    for item in listed:
        own = [index for name in item.events for index in position.get(name, ())]
        columns = [column for index in own for column in subject.own_columns[index] or ()]
        cases, points = np.array([most, least]), ends[::-1].copy()
        cases[:, own], points[:, columns] = cases[::-1, own], ends[:, columns]
        tops = subject.flat.probability(cases)
        if len(own) != len(item.events) or not tops.all():
            return None
        found = cases[:, own, 1].prod(axis=1) / tops * [1 - SHARP, 1 + SHARP]
        first, last = np.minimum(found, 1).tolist()
        worst, best = (dict(zip(names, point, strict=True)) for point in points.tolist())
        shares.append(Quantity(item.share.nominal, (first, last), (first, last), (worst, best)))
    return shares


def _quotient(part: Quantity, whole: Quantity, domain: Range) -> Quantity:
    """By plain interval division, which is all that a large diagram can afford for each set."""
    with np.errstate(all="ignore"):
        ends = np.array([*part.bounds, part.nominal]) / [*whole.bounds[::-1], whole.nominal]
    low, high, nominal = np.clip(np.where(np.isnan(ends), 0, ends), *domain).tolist()
    exact = math.isclose(low, high, rel_tol=1e-6)
    return Quantity(nominal, (low, high), (low, high) if exact else (nominal, nominal))
