"""Gauss-Legendre rules over time, with an error that is proved for a whole box of inputs."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from uncertain_sdf.propagation.expression import Unknown
from uncertain_sdf.propagation.kernels import discs, panels
from uncertain_sdf.propagation.kernels.panels import DISCS, MOST_NODES
from uncertain_sdf.propagation.measure import support_box
from uncertain_sdf.propagation.program import Program
from uncertain_sdf.propagation.timeline import Periods, Timeline
from uncertain_sdf.uncertainty.value import Floats

TOLERANCE = 1e-8
"""The error that a rule aims for, relative to the least value that matters."""
FINER, FEW_NODES = 1e-4, 8
"""If no panel has to be cut, it aims this much lower, with at most so many nodes in each."""
SPARE_PANELS, PANELS_FOR_A_PERIOD = 1500, 24
MOST_WORK = 2e8
"""Instructions times panels. Past this or the limit on panels, the error stays as it is."""
POOR, SLICES = 1e-4, 12
"""With a relative error above the first, the box is cut into so many slices."""
STALLED = 50
"""A long program gets so many times fewer panels, once cutting no longer lowers the error."""

_GRADES = np.array([0, 0.008, 0.06, 1])
_SAFETY = 1.01
"""Covers the rounding of the error's own arithmetic."""


class Rule(NamedTuple):
    """The weighted sum at `instants` is within `error` of the integral, anywhere on a box."""

    instants: Floats
    weights: Floats
    error: float
    least: float
    """The least value that matters on that box, which the error was to be small beside."""

    @property
    def rounding(self) -> float:
        """The relative error of the sum itself."""
        return len(self.instants) * 2.0**-52


Box = tuple[Floats, Floats]
Sizer = Callable[[Rule, Floats, Floats], tuple[float, float]]
"""From a rule and a box: the least value that matters on it, and a typical one."""


def likely_box(unknowns: Sequence[Unknown]) -> Box:
    """The box that nearly every draw lies in."""
    ranges = [(*unknown.value.practical_range, unknown.value.nominal) for unknown in unknowns]
    return np.array([[*map(min, ranges)]], float), np.array([[*map(max, ranges)]], float)


def is_same_box(some: Box, one: Box) -> bool:
    """Whether `some` are just that one."""
    return len(some[0]) == 1 and all(
        a is b or a.tolist() == b.tolist() for a, b in zip(some, one, strict=True)
    )


class Quadrature:
    """The rules for one program. Their weights sum to 1, if the timeline is averaged over.

    If the program has several outputs, the error holds for any probability that is made of them
    as that of a diagram or a network is.

    A rule that is proved for like periods at once takes less finding, but may have more instants.
    It is the first choice only for `few_sums`.
    """

    def __init__(
        self, program: Program, timeline: Timeline, sizer: Sizer, *, few_sums: bool = False
    ) -> None:
        self.program, self.timeline, self._sizer = program, timeline, sizer
        self.likely, self._few_sums = likely_box(program.unknowns), few_sums

    @cached_property
    def usual(self) -> Rule:
        """For the `likely` box."""
        return self.fitted(*self.likely)

    @cached_property
    def _widest(self) -> Rule:
        return self.fitted(*support_box(self.program.unknowns))

    def rule_for(self, low: Floats, high: Floats) -> Rule:
        """One that holds on all these boxes."""
        if is_same_box((low, high), self.likely) or _within(low, high, *self.likely):
            return self.usual
        hull = low.min(axis=0, keepdims=True), high.max(axis=0, keepdims=True)
        is_support = all(map(np.array_equal, hull, support_box(self.program.unknowns)))
        return self._widest if is_support else self.fitted(*hull)

    def is_narrow(self, low: Floats, high: Floats) -> bool:
        """Whether these boxes leave out much of the `likely` one, and so deserve their own rule."""
        least, most = self.likely
        is_inside = _within(low, high, least, most)
        return is_inside and not _within(least, most, low.min(axis=0) / 2, high.max(axis=0) * 2)

    def range_on(self, low: Floats, high: Floats) -> Floats:
        """An enclosure of the integral that needs no rule."""
        timeline = self.timeline
        found = self._strays(low[0], high[0], timeline.apart)[:, :2]
        return np.asarray(np.diff(timeline.edges) @ found / timeline.length * [1 - 1e-9, 1 + 1e-9])

    def plain(self, nodes: int) -> Rule:
        """So many nodes in each period, with no proof."""
        table, shifts = self.timeline.apart.panels.copy(), self.timeline.apart.shifts
        table[:, panels.NODES], table[:, panels.ERROR] = nodes, math.inf
        return _rule(self.timeline, Periods(table, shifts))

    def graded(self) -> Rule:
        """Panels that grow from each jump, with no proof."""
        edges = self.timeline.edges
        times = edges[:-1, None] + np.diff(edges)[:, None] * _GRADES
        start, end = times[:, :-1].ravel(), times[:, 1:].ravel()
        table = panels.table(start, end, start)
        table[:, panels.NODES], table[:, panels.ERROR] = np.tile([2, 2, 3], len(times)), math.inf
        return _rule(self.timeline, Periods(table, np.zeros(1)))

    def fitted(self, low: Floats, high: Floats, least: float | None = None) -> Rule:
        """For one box, where values from `least` up matter."""
        if least is not None:
            return self._designed(low, high, least)._replace(least=float(least))
        rule, aim = self.plain(2), math.inf
        for _ in range(3):  # a first look may have missed where the integral lies
            least, typical = self._sizer(rule, low, high)
            wanted = max(least, 1e-6 * typical)
            if rule.error <= 10 * TOLERANCE * wanted or aim / 30 < wanted < 30 * aim:
                break
            aim, rule = wanted, self._designed(low, high, wanted)
        else:
            least = self._sizer(rule, low, high)[0]
        return rule._replace(least=float(least))

    def _designed(self, low: Floats, high: Floats, size: float) -> Rule:
        """For like periods at once, or for each; and if the box is too wide, for its slices."""
        timeline, good = self.timeline, list[Rule]()
        folded = timeline.folded_and_graded if self.program.has_repairs else timeline.folded
        for periods in filter(None, [None if self.program.laws else folded, timeline.apart]):
            spare = SPARE_PANELS * (periods is not folded)
            rule = _rule(timeline, self._cut(periods, low, high, size, spare))
            if rule.error <= 2 * TOLERANCE * size:
                good.append(rule)
            if good and self._few_sums:
                break
        if good:
            return min(good, key=lambda rule: len(rule.instants))
        may_gain = rule.error > POOR * size and np.isfinite(high).all()
        if may_gain and len((slices := _sliced(low[0], high[0]))[0]) > 1:
            sliced = _rule(timeline, self._cut(timeline.apart, *slices, size, SPARE_PANELS))
            return min(rule, sliced, key=lambda rule: rule.error)
        return rule

    def _cut(self, periods: Periods, low: Floats, high: Floats, size: float, spare: int) -> Periods:
        """Cut each panel that no rule of `MOST_NODES` points is proved good for, on all boxes."""
        edges, work = self.timeline.edges, len(self.program.code)
        allowed = TOLERANCE / 2 * max(size, 1e-280) * self.timeline.length / edges[-1]
        aim = allowed, edges[-1] / (4 * len(edges) + 16)
        table, shifts = periods.panels.copy(), periods.shifts
        room = min(spare + PANELS_FOR_A_PERIOD * (len(table) + 1), MOST_WORK / work / len(low))
        is_endless = high.max(initial=0) == np.inf
        tried, left = list[Floats](), list[float]()
        while len(table):
            room -= len(table)
            errors = np.zeros((len(table), MOST_NODES))
            for box in zip(low, high, strict=True):
                panels.raise_errors(table, self._strays(*box, Periods(table, shifts)), errors)
            halves = np.empty((2 * len(table), panels.COLUMNS))
            made, error = panels.choose_nodes(table, shifts, errors, *aim, 1.0, 0, halves)
            are_whole_periods = not tried and table[-1, panels.START] == table[-1, panels.ORIGIN]
            if are_whole_periods and not made:
                panels.choose_nodes(table, shifts, errors, *aim, FINER, FEW_NODES, halves)
            left.append(error)
            has_stalled = len(left) > 3 and left[-1] > left[-3] / 2
            if made > (room / STALLED if has_stalled and work > 1000 else room) or (
                tried and is_endless and _is_hopeless(table, errors)
            ):
                made = table[:, panels.IS_CUT] = 0
            tried.append(table)
            table = halves[:made]
        table = np.concatenate(tried)
        table = table[table[:, panels.IS_CUT] == 0]
        return Periods(table[table[:, panels.START].argsort()], shifts)

    def _strays(self, low: Floats, high: Floats, periods: Periods) -> Floats:
        program, (table, shifts) = self.program, periods
        solved = np.empty((len(table), len(program.laws), DISCS))
        for index, (law, _, columns) in enumerate(program.laws):
            start, end = table[:, panels.START, None], table[:, panels.END, None]
            radii = table[:, panels.RADII :] * ((end - start) / 2)
            solved[:, index] = law.spreads(low[columns], high[columns], (start + end) / 2, radii)
        (code, slots, fixed), time = program.compact, program.time_slot
        work, found = np.zeros((slots + 1, discs.COLUMNS)), np.zeros((len(table), 2 + 2 * DISCS))
        discs.load(work, np.array([low, high]), program.columns + 1, program.constants)
        discs.stray(code, fixed, program.outputs, time, work, table, shifts, solved, found)
        return found


def _rule(timeline: Timeline, periods: Periods) -> Rule:
    (table, shifts), length = periods, timeline.length
    count = int(table[:, panels.NODES] @ table[:, panels.REPEATS])
    panels.lay_out(table, shifts, _gauss(), length, rule := np.empty((2, count)))
    return Rule(rule[0], rule[1], _SAFETY * sum(table[:, panels.ERROR].tolist()) / length, 0.0)


@cache
def _gauss() -> Floats:
    """Nodes and weights on [0, 1]. Row n - 1 of each starts with those of the n-point rule."""
    found = np.zeros((2, MOST_NODES, MOST_NODES))
    for count in range(1, MOST_NODES + 1):
        points, masses = legendre.leggauss(count)
        found[:, count - 1, :count] = (points + 1) / 2, masses / 2
    return found


def _is_hopeless(table: Floats, errors: Floats) -> bool:
    """Whether even the panels away from the jumps have no finite error."""
    return bool(np.isinf(errors[table[:, panels.START] > table[:, panels.ORIGIN], -1]).all())


def _sliced(low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """Across the input that spans the most decades, if any spans a factor of two."""
    with np.errstate(all="ignore"):
        ratios = np.where((low > 0) & (high < np.inf), high / low, 0)
    if ratios.max(initial=0) < 2:
        return low[None], high[None]
    column, (least, most) = ratios.argmax(), (np.tile(array, (SLICES, 1)) for array in (low, high))
    cuts = np.geomspace(low[column], high[column], SLICES + 1)
    least[1:, column] = most[:-1, column] = cuts[1:-1]
    return least, most


def _within(low: Floats, high: Floats, least: Floats, most: Floats) -> bool:
    return bool((low >= least).all() and (high <= most).all())
