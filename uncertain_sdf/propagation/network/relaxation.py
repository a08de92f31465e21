"""A lower bound on the odds of some states, given the evidence, over all admissible tables.

The variables are summed out children first. Each row is chosen at its worst afresh for every state
of the variables that remain, and for every instant. A real network uses one choice throughout,
so it can do no worse. The odds a/b are at least r where the least value of a - r·b is not negative;
Dinkelbach's iteration finds the greatest such r. Tables under which the evidence is impossible have
a = b = 0, and so do not count.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from uncertain_sdf.propagation.network.elimination import Scope, aligned
from uncertain_sdf.propagation.network.entries import Entries
from uncertain_sdf.propagation.network.graph import Table
from uncertain_sdf.uncertainty.value import Floats

SLACK = 1e-12
MOST_ROUNDS = 60
STEP_COST = 30_000
SMALL = 20_000


class _Step(NamedTuple):
    number: int
    """Of the table."""
    before: Scope
    others: Scope
    """What remains besides the table's parents."""
    shape: tuple[int, ...]
    """Of `others`, the parents and the variable."""


class Relaxation:
    """Entries are indexed as `Entries` gives them. `work` counts all that has been done."""

    def __init__(self, entries: Entries, target: int) -> None:
        self.entries, self.work = entries, 0.0
        below = {target}
        for table in entries.tables:
            below.update([table.variable] if below.intersection(table.parents) else ())
        # While the target remains, rows can be chosen to suit each of its states. That costs most.
        tight, small = (
            _children_first(entries.tables, target, members) for members in (below, set())
        )
        self._steps = tight if _size(tight) <= max(4 * _size(small), SMALL) else small
        self.size = _size(self._steps)

    def odds(self, states: NDArray[np.bool_], low: Floats, high: Floats, weights: Floats) -> Floats:
        """For each box, the least a and b as a pair that sums to 1. `weights` are the instants'."""
        pair = np.repeat([[1.0], [0.0]], low.shape[1], axis=1)
        for _ in range(MOST_ROUNDS):
            stakes = np.array([pair[1], pair[0] * (1 - SLACK)])
            found = self._sweep(states, low, high, stakes) @ weights
            lower = stakes[0] * found[0] < stakes[1] * found[1]
            if not lower.any():
                return pair
            pair[:, lower] = found[:, lower] / found[:, lower].sum(axis=0)
        pair[:, lower] = [[0], [1]]
        return pair

    def compromise(
        self, states: NDArray[np.bool_], low: Floats, high: Floats, weights: Floats, pair: Floats
    ) -> tuple[Floats, Floats]:
        """The one choice for each row that is nearest to the least `pair`, and what it gives up."""
        trace: list[tuple[Floats, Floats]] = []
        self._sweep(states, low, high, np.array([pair[1], pair[0] * (1 + 1e-9) + 1e-100]), trace)
        tables, batch = self.entries.tables, low.shape[1:]
        lows, highs = self.entries.split(low[..., :1]), self.entries.split(high[..., :1])
        chosen, regrets = {}, {}
        flow = np.broadcast_to(weights, batch)
        for step, (gamble, choice) in zip(self._steps[::-1], trace[::-1], strict=True):
            table, number = tables[step.number], step.number
            flow = flow.reshape(-1, len(table.rows), 1, *batch)
            slope = (flow * gamble).sum(axis=(0, -1))[..., None]
            item = _cheapest(table, slope[None], lows[number], highs[number], 0)[0]
            chosen[number] = item.reshape(-1, batch[0], 1)
            regrets[number] = (flow * (item - choice) * gamble).sum(axis=(0, 2, 4))
            flow = (flow * choice * _seen(table)).reshape(*step.shape, *batch)
            scope = (*step.others, *table.parents, table.variable)
            gone = tuple(axis for axis, number in enumerate(scope) if number not in step.before)
            left = tuple(number for number in scope if number in step.before)
            flow = aligned(flow.sum(axis=gone), left, step.before)
        numbers = range(len(tables))
        return np.vstack([chosen[n] for n in numbers]), np.vstack([regrets[n] for n in numbers])

    def _sweep(
        self,
        states: NDArray[np.bool_],
        low: Floats,
        high: Floats,
        stakes: Floats,
        trace: list[tuple[Floats, Floats]] | None = None,
    ) -> Floats:
        """The a and b that make stakes[0]·a - stakes[1]·b least, by box and instant."""
        batch = low.shape[1:]
        self.work += 10 * self.size * math.prod(batch) + STEP_COST * len(self._steps)
        lows, highs = self.entries.split(low), self.entries.split(high)
        pair = np.array([states, ~states], np.float64).T[..., None, None]
        for number, before, others, shape in self._steps:
            table = self.entries.tables[number]
            pair = aligned(pair, before, (*others, *table.parents, table.variable))
            pair = np.broadcast_to(pair, (*shape, 2, *batch))
            pair = pair.reshape(-1, len(table.rows), shape[-1], 2, *batch)
            if table.observed is not None:
                pair = pair * _seen(table)[:, None]
            gamble = stakes[0, :, None] * pair[:, :, :, 0] - stakes[1, :, None] * pair[:, :, :, 1]
            choice = _cheapest(table, gamble, lows[number], highs[number], shape[-1] * 2.0**-51)
            if trace is not None:
                trace.append((gamble, choice))
            pair = (pair * choice[:, :, :, None]).sum(axis=2).reshape(*shape[:-1], 2, *batch)
        return pair


def _seen(table: Table) -> Floats:
    """1 for each state that the evidence allows."""
    count = table.shape[-1]
    return (np.ones(count) if table.observed is None else np.eye(count)[table.observed])[
        :, None, None
    ]


def _cheapest(table: Table, gamble: Floats, low: Floats, high: Floats, rounding: float) -> Floats:
    """Each row's member with the least expectation. Axes: case, row, state, box, instant.

    A state gets what is left when the cheaper ones have their most and the dearer their least.
    The sum may miss 1 by `rounding`, in the direction that lowers the result.
    """
    if np.array_equal(low, high):
        return low[None]
    left, order = 1 - rounding * np.sign(gamble), np.arange(low.shape[1])[:, None, None]
    for state in range(len(order)):
        chosen = gamble[:, :, state, None]
        is_first = (chosen < gamble) | ((chosen == gamble) & (state < order))
        left -= np.where(is_first, high[:, state, None], low[:, state, None]) * (state != order)
    choice = np.clip(left, low, high)
    for index, row in enumerate(table.rows):
        if row.vertices is not None:
            best = np.einsum("vs,csbt->vcbt", row.vertices, gamble[:, index]).argmin(axis=0)
            is_open = (low[index] < high[index]).any(axis=0)
            choice[:, index] = np.where(is_open, np.moveaxis(row.vertices[best], 3, 1), low[index])
    return choice


def _size(steps: Sequence[_Step]) -> int:
    return sum(math.prod(step.shape) for step in steps)


def _children_first(tables: Sequence[Table], target: int, urgent: set[int]) -> list[_Step]:
    """Of the tables whose children are done: the urgent, then what leaves the fewest cases."""
    states = {table.variable: table.shape[-1] for table in tables}
    numbers = {table.variable: number for number, table in enumerate(tables)}
    children = Counter(parent for table in tables for parent in table.parents)
    ready = [number for number, table in enumerate(tables) if not children[table.variable]]
    steps: list[_Step] = []
    scope: Scope = (target,)

    def growth(number: int) -> tuple[bool, float]:
        table = tables[number]
        added = math.prod(states[parent] for parent in table.parents if parent not in scope)
        removed = table.shape[-1] if table.variable in scope else 1
        return table.variable not in urgent, added / removed

    while ready:
        number = min(reversed(ready), key=growth)
        ready.remove(number)
        table = tables[number]
        others = tuple(number for number in scope if number not in (*table.parents, table.variable))
        steps.append(_Step(number, scope, others, (*(states[n] for n in others), *table.shape)))
        scope = (*others, *table.parents)
        children.subtract(table.parents)
        ready += [numbers[parent] for parent in table.parents if not children[parent]]
    return steps
