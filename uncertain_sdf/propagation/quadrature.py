"""Gauss-Legendre rules over time, with an error that is proved for a whole box of inputs.

If a function strays by at most M on the ellipse with foci -1 and 1 whose half axes sum to rho, the
n-point rule on [-1, 1] errs by at most (64 / 15) M rho^(2 - 2n) / (rho^2 - 1): Trefethen,
*Approximation Theory and Approximation Practice*, theorem 19.3. `kernels.discs` gives M on a disc
around that ellipse. What is not analytic adds twice its size, or at most its range.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache, cached_property, lru_cache, reduce
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray

from uncertain_sdf.errors import InputError
from uncertain_sdf.propagation.expression import Constant
from uncertain_sdf.propagation.kernels import discs
from uncertain_sdf.propagation.measure import nominal_point, support_box
from uncertain_sdf.propagation.operations import Op
from uncertain_sdf.propagation.program import Program
from uncertain_sdf.uncertainty.value import Floats

TOLERANCE = 1e-8
"""The error that a rule aims for, relative to the least value that matters."""
FINER, FEW_NODES = 1e-4, 8
"""If no panel has to be cut, it aims this much lower, with at most so many nodes in each."""
MOST_NODES = 16
MANY_JUMPS, MOST_JUMPS = 4, 200_000
SPARE_PANELS, PANELS_FOR_A_JUMP = 1500, 24
MOST_WORK = 2e8
"""Instructions times panels. Past this or the limit on panels, the error stays as it is."""
POOR, SLICES = 1e-4, 12
"""With a relative error above the first, the box is cut into so many slices."""
STALLED = 50
"""A long program gets so many times fewer panels, once cutting no longer lowers the error."""
NARROWEST = 1e-9
"""A panel's width over its time. The nodes of a narrower one would be lost to rounding."""
JUST_AFTER = 1 + 4e-13
"""A time multiplied by this is after a test at that time."""

_RADII = np.array([2.0, 4.0, 16.0, 256.0])
_STRETCHES = np.array([0, 0.2, 0.55, 1])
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


Sizer = Callable[[Rule, Floats, Floats], tuple[float, float]]
"""From a rule and a box: the least value that matters on it, and a typical one."""


def jumps(program: Program, duration: float) -> Floats:
    """The times where a program may jump or bend, from 0 to `duration` with both included."""
    schedules, bends = set(), {0.0, duration}
    for clock in program.clocks:
        numbers = tuple(
            operand.number for operand in clock.operands if isinstance(operand, Constant)
        )
        if clock.op in (Op.AGE, Op.TESTS):
            schedules.add(numbers)
        elif clock.op in (Op.LESS, Op.MIN, Op.MAX, Op.SUBTRACT):
            bends.update(numbers)
    return _jumps(frozenset(schedules), frozenset(bends), duration)


@lru_cache(maxsize=256)
def _jumps(
    schedules: frozenset[tuple[float, ...]], bends: frozenset[float], duration: float
) -> Floats:
    found = [np.array(list(bends))]
    count = sum(duration / interval for interval, _ in schedules)
    if count > MOST_JUMPS:
        raise InputError(
            f"the mission holds about {count:.3g} tests, and the limit is {MOST_JUMPS:,}; "
            "check the units of the test intervals and the mission time"
        )
    found += [
        first + interval * np.arange(math.ceil(duration / interval))
        for interval, first in schedules
    ]
    times = np.unique(np.clip(np.concatenate(found), 0, duration))
    distinct = np.append(times[1:] > times[:-1] * JUST_AFTER**2, True)
    return np.asarray(times[distinct])


class Quadrature:
    """The rules for one program, whose weights sum to 1.

    If it is not `averaged` they sum to the time instead, and the `edges` are no jumps.

    If the program has several outputs, the error holds for any probability that is made of them
    as that of a diagram or a network is.
    """

    def __init__(
        self, program: Program, edges: Floats, sizer: Sizer, *, averaged: bool = True
    ) -> None:
        self.program, self.edges, self._sizer = program, edges, sizer
        self._length = float(edges[-1]) if averaged else 1.0
        self._origins = edges[:-1] * averaged
        ranges = [unknown.value.practical_range for unknown in program.unknowns]
        low, high = np.reshape(ranges, (-1, 2)).T
        nominal = nominal_point(program.unknowns)
        self.likely = np.minimum(low, nominal), np.maximum(high, nominal)
        """The box that nearly every draw lies in."""

    @cached_property
    def usual(self) -> Rule:
        """For the `likely` box."""
        return self.fitted(*self.likely)

    @cached_property
    def _widest(self) -> Rule:
        return self.fitted(*support_box(self.program.unknowns))

    def rule_for(self, low: Floats, high: Floats) -> Rule:
        """One that holds on all these boxes."""
        if _within(low, high, *self.likely):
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
        start, end = self.edges[:-1], self.edges[1:]
        found = self._strays(low, high, start, end, np.tile(_RADII, (len(start), 1)))
        return np.asarray((end - start) @ found[:, :2] / self._length * [1 - 1e-9, 1 + 1e-9])

    def plain(self, nodes: int) -> Rule:
        """So many nodes between each two jumps, with no proof."""
        counts = np.full(len(self.edges) - 1, nodes)
        return self._rule(self.edges[:-1], self.edges[1:], counts, math.inf)

    def graded(self) -> Rule:
        """Panels that grow from each jump, with no proof."""
        times = self.edges[:-1, None] + np.diff(self.edges)[:, None] * _GRADES
        counts = np.tile([2, 2, 3], len(times))
        return self._rule(times[:, :-1].ravel(), times[:, 1:].ravel(), counts, math.inf)

    def stretches(self) -> tuple[Floats, Floats, Floats]:
        """The starts, the ends and the weights of a few pieces between each two jumps."""
        times = self.edges[:-1, None] * JUST_AFTER + np.diff(self.edges)[:, None] * _STRETCHES
        times[:, -1] = self.edges[1:]
        return times[:, :-1].ravel(), times[:, 1:].ravel(), np.diff(times).ravel() / self._length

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
        """For the box as a whole or, if it is too wide for a proof, for all its slices."""
        start, end, origin = self.edges[:-1], self.edges[1:], self._origins
        if len(start) > MANY_JUMPS and origin[-1]:  # the others will need cuts like the last one's
            pilot = self._panels(low, high, size, start[-1:], end[-1:], origin[-1:])[0]
            if len(pilot) < MANY_JUMPS * 2:
                start, end, origin = _cut_alike(self.edges, pilot - start[-1])
        rule = self._rule(*self._panels(low, high, size, start, end, origin))
        may_gain = rule.error > POOR * size and np.isfinite(high).all()
        if may_gain and len((slices := _sliced(low[0], high[0]))[0]) > 1:
            sliced = self._rule(*self._panels(*slices, size, start, end, origin))
            return min(rule, sliced, key=lambda rule: rule.error)
        return rule

    def _panels(
        self, low: Floats, high: Floats, size: float, start: Floats, end: Floats, origin: Floats
    ) -> tuple[Floats, Floats, NDArray[np.intp], float]:
        """Cut each that no rule of `MOST_NODES` points is proved good enough for, on all boxes."""
        edges, allowed = self.edges, TOLERANCE * max(size, 1e-280) * self._length
        is_plain = len(start) < len(edges)
        room = min(
            SPARE_PANELS + PANELS_FOR_A_JUMP * len(edges),
            MOST_WORK / len(self.program.code) / len(low),
        )
        kept: list[tuple[Floats, Floats, NDArray[np.intp], Floats]] = []
        left: list[float] = []
        is_costly = len(self.program.code) > 1000
        while len(start):
            room -= len(start)
            boxes = zip(low[:, None], high[:, None], strict=True)
            errors = reduce(np.maximum, (self._errors(*box, start, end, origin) for box in boxes))
            share = np.maximum((end - start) / edges[-1], 1 / (4 * len(edges) + 16)) / 2
            good = errors <= allowed * share[:, None]
            is_cut = ~good[:, -1] & (end - start > 8 * NARROWEST * end) & (end > 1e-200)
            if is_plain and not (kept or is_cut.any()):
                good &= (errors <= FINER * allowed * share[:, None]) | (_COUNTS >= FEW_NODES)
            left.append(float(errors[is_cut, -1].sum()))
            has_stalled = len(left) > 3 and left[-1] > left[-3] / 2
            if 2 * is_cut.sum() > (room / STALLED if has_stalled and is_costly else room) or (
                kept and np.isinf(errors[start > origin, -1]).all() and np.isinf(high).any()
            ):
                is_cut[:] = False
            good |= errors <= 2 * errors[:, -1:] * ~good[:, -1:]  # more nodes would not help
            counts = good.argmax(axis=1)
            chosen = np.take_along_axis(errors, counts[:, None], axis=1)[:, 0]
            kept.append((start[~is_cut], end[~is_cut], counts[~is_cut] + 1, chosen[~is_cut]))
            start, end, origin = start[is_cut], end[is_cut], origin[is_cut]
            cuts = _cuts(start, end, origin)
            start, end, origin = np.append(start, cuts), np.append(cuts, end), np.tile(origin, 2)
        start, end, counts, errors = map(np.concatenate, zip(*kept, strict=True))
        return start, end, counts, _SAFETY * float(errors.sum())

    def _errors(
        self, low: Floats, high: Floats, start: Floats, end: Floats, origin: Floats
    ) -> Floats:
        """Of each panel's integral, by its number of nodes. `origin` is the jump before it."""
        half = (end - start) / 2
        radii = np.tile(_RADII, (len(start), 1))
        reach = 0.95 * ((start - origin) / half + 1)  # a law may be singular at its jump
        radii[:, 0] = np.where((reach > 1.1) & (reach < _RADII[1]), reach, _RADII[0])
        found = self._strays(low, high, start, end, radii)
        spread, rest = np.split(found[:, 2:, None], 2, axis=1)
        rho = (radii + np.sqrt(radii**2 - 1))[..., None]
        with np.errstate(all="ignore"):
            by_rule = 64 / 15 * spread * rho ** (2.0 - 2 * _COUNTS) / (rho**2 - 1) + 4 * rest
            by_rule[..., 0] = np.inf  # the theorem needs two nodes
            by_rule = np.where(spread == 0, 4 * rest, by_rule)
            errors = np.fmin(np.fmin.reduce(by_rule, axis=1), 2 * (found[:, 1:2] - found[:, :1]))
        return np.nan_to_num(errors * half[:, None], nan=np.inf, posinf=np.inf)

    def _strays(
        self, low: Floats, high: Floats, start: Floats, end: Floats, radii: Floats
    ) -> Floats:
        program = self.program
        code, slots = program.compact
        work, time = np.zeros((slots + 1, discs.COLUMNS)), program.time_slot
        work[:time, discs.LOW], work[:time, discs.HIGH] = low[0], high[0]
        constants = slice(program.columns + 1, program.leaves)
        work[constants, [discs.LOW, discs.HIGH]] = program.constants[:, None]
        solved = np.empty((len(start), len(program.laws), discs.DISCS))
        for index, (law, _, columns) in enumerate(program.laws):
            middles, halves = (start + end)[:, None] / 2, (end - start)[:, None] / 2
            solved[:, index] = law.spreads(
                low[0, columns], high[0, columns], middles, radii * halves
            )
        found = np.zeros((len(start), 2 + 2 * discs.DISCS))
        panels = np.array([start, end])
        discs.stray(code, program.outputs, time, work, panels, radii, solved, found)
        return found

    def _rule(self, start: Floats, end: Floats, counts: NDArray[np.intp], error: float) -> Rule:
        order = np.argsort(start)
        start, width, counts = start[order, None], (end - start)[order, None], counts[order]
        (nodes, weights), is_used = _gauss(), counts[:, None] >= _COUNTS
        return Rule(
            (start + width * nodes[counts - 1])[is_used],
            (width / self._length * weights[counts - 1])[is_used],
            float(error / self._length),
            0.0,
        )


_COUNTS = np.arange(1, MOST_NODES + 1)


@cache
def _gauss() -> tuple[Floats, Floats]:
    """Nodes and weights on [0, 1]. Row n - 1 starts with those of the n-point rule."""
    nodes, weights = np.zeros((2, MOST_NODES, MOST_NODES))
    for count in _COUNTS:
        points, masses = legendre.leggauss(count)
        nodes[count - 1, :count], weights[count - 1, :count] = (points + 1) / 2, masses / 2
    return nodes, weights


def _cuts(start: Floats, end: Floats, origin: Floats) -> Floats:
    """A transient sits just after a jump, so panels grow geometrically from there."""
    near, far = start - origin, end - origin
    return origin + np.where(near == 0, far / 8, np.sqrt(near) * np.sqrt(far))


def _cut_alike(edges: Floats, offsets: Floats) -> tuple[Floats, Floats, Floats]:
    """Panels that start at these offsets from each jump, and the jump before each."""
    is_early = offsets < np.diff(edges)[:, None] / 2
    start = np.unique((edges[:-1, None] + offsets)[is_early])
    return start, np.append(start[1:], edges[-1]), edges[np.searchsorted(edges, start, "right") - 1]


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
