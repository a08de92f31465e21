"""A mission, cut into periods at the times where a program may jump or bend."""

from __future__ import annotations

import math
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from uncertain_sdf.errors import InputError
from uncertain_sdf.propagation.kernels import panels
from uncertain_sdf.propagation.program import Program
from uncertain_sdf.uncertainty.value import Floats

MANY_JUMPS, MANY_PERIODS, MOST_JUMPS = 4, 32, 200_000
MOST_REMEMBERED = 2000
"""Tests. A timeline with more is large, and is not kept for other programs."""
JUST_AFTER = 1 + 4e-13
"""A time multiplied by this is after a test at that time."""

_GRADES = np.array([0, 1 / 64, 1 / 16, 1 / 4, 1])
_THIRDS = np.array([0, 0.2, 0.55, 1])


class Periods(NamedTuple):
    """A table of `kernels.panels` with a row for each kind of period, and where those recur."""

    panels: Floats
    shifts: Floats


class Stretches(NamedTuple):
    """Pieces of time with no jump in them, over which a circuit is enclosed roughly."""

    start: Floats
    end: Floats
    weights: Floats


class Timeline:
    """The periods between `edges`. If it is not `averaged`, the edges are no jumps.

    Attributes:
        length: What an integral over it is divided by.
    """

    def __init__(self, edges: Floats, *, averaged: bool = True) -> None:
        self.edges, self.averaged = edges, averaged
        self.length = float(edges[-1]) if averaged else 1.0
        self.is_long = len(edges) > MANY_JUMPS

    @cached_property
    def apart(self) -> Periods:
        """Each period by itself."""
        start, end = self.edges[:-1], self.edges[1:]
        return Periods(panels.table(start, end, start * self.averaged), np.zeros(1))

    @cached_property
    def folded(self) -> Periods | None:
        """Those of one length as one, if that saves much. The first is not like the others."""
        start, lengths = self.edges[:-1], np.append(0, np.diff(self.edges)[1:])
        order = np.argsort(lengths, kind="stable")
        _, first, counts = np.unique(lengths[order], return_index=True, return_counts=True)
        if not self.averaged or 2 * len(first) > len(start):
            return None
        table = self.apart.panels[order[first]]
        table[:, panels.FIRST], table[:, panels.REPEATS] = first, counts
        return Periods(table, start[order] - np.repeat(table[:, panels.START], counts))

    @cached_property
    def folded_and_graded(self) -> Periods | None:
        """The same with the first cuts made already that a repair after each test will need."""
        if self.folded is None:
            return None
        whole, shifts = self.folded
        start = whole[:, panels.START, None]
        times = start + (whole[:, panels.END, None] - start) * _GRADES
        times[:, -1], count = whole[:, panels.END], len(_GRADES) - 1
        table = panels.table(times[:, :-1].ravel(), times[:, 1:].ravel(), start.repeat(count))
        kind = [panels.FIRST, panels.REPEATS]
        table[:, kind] = whole[:, kind].repeat(count, axis=0)
        return Periods(table, shifts)

    @cached_property
    def stretches(self) -> list[Stretches]:
        """Ways to cover it, the coarsest first. Among many periods, whole ones are often enough."""
        cuts = [_THIRDS[[0, -1]]] * (len(self.edges) > MANY_PERIODS) + [_THIRDS]
        return [*map(self._cut_at, cuts)]

    def _cut_at(self, shares: Floats) -> Stretches:
        times = self.edges[:-1, None] * JUST_AFTER + np.diff(self.edges)[:, None] * shares
        times[:, -1] = self.edges[1:]
        weights = np.diff(times).ravel() / self.length
        return Stretches(times[:, :-1].ravel(), times[:, 1:].ravel(), weights)


def timeline_of(program: Program, duration: float) -> Timeline:
    """From 0 to `duration`. Programs with the same tests share one."""
    count = sum(duration / interval for interval, _ in program.schedules)
    if count > MOST_JUMPS:
        raise InputError(
            f"the mission holds about {count:.3g} tests, and the limit is {MOST_JUMPS:,}; "
            "check the units of the test intervals and the mission time"
        )
    made = _remembered if count <= MOST_REMEMBERED else _timeline
    return made(frozenset(program.schedules), frozenset(program.bends), duration)


def jumps(program: Program, duration: float) -> Floats:
    """The edges of that."""
    return timeline_of(program, duration).edges


def _timeline(
    schedules: frozenset[tuple[float, ...]], bends: frozenset[float], duration: float
) -> Timeline:
    found = [np.array([0, duration, *bends], float)]
    found += [
        first + interval * np.arange(math.ceil(duration / interval))
        for interval, first in schedules
    ]
    times = np.unique(np.clip(np.concatenate(found), 0, duration))
    distinct = np.append(times[1:] > times[:-1] * JUST_AFTER**2, True)
    return Timeline(times[distinct])


_remembered = lru_cache(maxsize=256)(_timeline)
