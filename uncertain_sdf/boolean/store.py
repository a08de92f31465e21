"""The nodes that the diagrams of one variable order share, and the memory that they take."""

from __future__ import annotations

from typing import NamedTuple
from weakref import WeakSet

import numpy as np

from uncertain_sdf.boolean.conjunction import (
    ALWAYS,
    FULL,
    HIGH,
    LEVEL,
    LOW,
    NEVER,
    NEXT,
    Floats,
    Words,
    assemble,
    expand,
)
from uncertain_sdf.boolean.diagram import TERMINALS, Indices
from uncertain_sdf.boolean.hashing import bucket
from uncertain_sdf.budget import Budget
from uncertain_sdf.jit import kernel

LEAST_ROWS, MOST_ROWS = 2**12, 2**29
"""The most is what 32 bits can number, with a bit for negation."""

WORTH_COLLECTING = 2**22
"""A store with fewer nodes than this grows without looking for dead ones."""

_NO_WEIGHTS = np.empty(0)


class NoRoomError(Exception):
    """A limit of the store is reached."""


class Room(NamedTuple):
    """The most nodes at once, the most requests in all, and perhaps a deadline."""

    nodes: int
    work: float
    budget: Budget = Budget()


class Function:
    """A Boolean function in a store. If that has a width, `&` and `|` may give too little."""

    __slots__ = ("__weakref__", "edge", "store")

    def __init__(self, store: Store, edge: int) -> None:
        self.store, self.edge = store, edge
        store.alive.add(self)

    def __invert__(self) -> Function:
        return Function(self.store, self.edge ^ 1)

    def __and__(self, other: Function) -> Function:
        return Function(self.store, self.store.conjoin(self, other, negated=False))

    def __or__(self, other: Function) -> Function:
        return Function(self.store, self.store.conjoin(self, other, negated=True))

    @property
    def level(self) -> int:
        """That of the first variable that it tests."""
        return int(self.store.nodes[self.edge >> 1, LEVEL])

    @property
    def is_variable(self) -> bool:
        """Whether it is one variable, or its negation."""
        return 0 < self.edge >> 1 <= self.store.levels


class Store:
    """Diagrams with negated edges, whose dead nodes are collected at repeatable moments.

    Args:
        levels: How many variables there are.
        room: Its limits. One operation may make as many requests as there may be nodes.
        width: If not 0, the most nodes that an operation may add at each level.
        weights: With a width, each level's probability. They guide the cuts, and no more.

    Attributes:
        work: How many requests have been expanded.
        is_cut: Whether the width has changed any result.
    """

    def __init__(
        self, levels: int, room: Room, width: int = 0, weights: Floats = _NO_WEIGHTS
    ) -> None:
        self.levels, self.room, self.width, self._weights = levels, room, width, weights
        self.limit = min(room.nodes + levels, MOST_ROWS)
        self.work, self.is_cut = 0, False
        self.alive: WeakSet[Function] = WeakSet()
        self._count = levels + 1
        self.nodes = np.zeros((self._count, 4), np.uint32)
        self.nodes[:, LEVEL], self.nodes[1:, HIGH] = np.roll(np.arange(self._count), 1), ALWAYS
        self._chances = np.append(0.0, weights)
        self._resize(max(2 * self._count, LEAST_ROWS))
        self._allow_requests(LEAST_ROWS)

    def constant(self, value: bool) -> Function:
        """True or false."""
        return Function(self, ALWAYS if value else NEVER)

    def variable(self, level: int) -> Function:
        """The variable at this place in the order."""
        return Function(self, 2 * (level + 1))

    def conjoin(self, f: Function, g: Function, *, negated: bool) -> int:
        """The edge of `f` and `g`; if `negated`, with the operands and the result negated."""
        if self.work > self.room.work or self.room.budget.is_late:
            raise NoRoomError
        is_collected = False
        while True:
            count, is_cut = expand(
                f.edge ^ negated,
                g.edge ^ negated,
                self.width if negated else -self.width,
                self.nodes,
                self._requests,
                self._expanded,
                self._waiting,
                self._seen,
                self._weights,
                self._chances,
                self._mass,
            )
            if count == FULL:
                self._allow_requests(4 * len(self._requests))
            elif (needed := self._count + count) <= len(self.nodes):
                break
            elif not is_collected and needed > min(WORTH_COLLECTING, self.limit):
                self._collect(count)
                is_collected = True
            elif needed > self.limit:
                raise NoRoomError
            else:
                self._resize(min(4 * needed, self.limit))
                break
        self.work += count
        self.is_cut |= is_cut
        edge, self._count = assemble(
            self._expanded[:count],
            self._requests,
            self.nodes,
            self._count,
            self._buckets,
            self._weights,
            self._chances,
        )
        return edge ^ negated

    def flatten(self, function: Function) -> tuple[Indices, int]:
        """Rows of (level, high, low) with no negated edges, as in a `Diagram`, and the root."""
        numbers = np.zeros(2 * self._count, np.int32)
        numbers[ALWAYS] = 1
        rows, stack = np.empty((2 * self._count, 3), np.int32), np.empty(self.levels + 1, np.int32)
        count = _unfold(function.edge, self.nodes, numbers, rows, stack)
        if count > self.limit:
            raise NoRoomError
        return rows[:count], int(numbers[function.edge])

    def _allow_requests(self, rows: int) -> None:
        self._waiting = np.zeros((self.levels + 1, 2), np.uint32)
        if rows > LEAST_ROWS and len(self._requests) >= self.limit:
            raise NoRoomError
        rows = max(min(rows, self.limit), LEAST_ROWS)
        self._requests: Words = np.empty((rows, 3), np.uint32)
        self._expanded = np.empty((rows, 2), np.uint32)
        self._seen = np.empty(2 << rows.bit_length(), np.uint32)
        self._mass = np.empty(rows if self.width else 0)

    def _resize(self, rows: int) -> None:
        rows, kept = max(rows, self._count), slice(self._count)
        if rows != len(self.nodes):
            nodes, chances = np.empty((rows, 4), np.uint32), np.empty(rows if self.width else 0)
            nodes[kept], chances[kept] = self.nodes[kept], self._chances[: len(chances)][kept]
            self.nodes, self._chances = nodes, chances
        self._buckets = np.zeros(1 << (rows.bit_length() - 1), np.uint32)
        _rehash(self.nodes[kept], self._buckets)

    def _collect(self, wanted: int) -> None:
        """Drop the dead nodes, and leave room for so many more."""
        functions, moved = list(self.alive), np.zeros(self._count, np.uint32)
        moved[: self.levels + 1] = moved[[item.edge >> 1 for item in functions]] = 1
        self._count = _compact(self.nodes, self._chances, moved)
        for function in functions:
            function.edge = 2 * int(moved[function.edge >> 1]) + (function.edge & 1)
        if self._count > 0.8 * self.limit:  # it would do little but collect
            raise NoRoomError
        self._resize(max(len(self.nodes), min(3 * (self._count + wanted), self.limit)))


@kernel("u4:2 u4:1")
def _rehash(nodes: Words, buckets: Words) -> None:
    for node in range(1, len(nodes)):
        slot = bucket(nodes[node, LEVEL], nodes[node, HIGH], nodes[node, LOW], len(buckets))
        nodes[node, NEXT], buckets[slot] = buckets[slot], node


@kernel("u4:2 f8:1 u4:1")
def _compact(nodes: Words, chances: Floats, moved: Words) -> int:
    """Keep the nodes marked in `moved` and those below them. It then holds their new numbers."""
    for node in range(len(moved) - 1, 0, -1):
        if moved[node]:
            moved[nodes[node, HIGH] >> 1] = moved[nodes[node, LOW] >> 1] = 1
    count = 0
    for node in range(len(moved)):
        if moved[node]:
            moved[node], nodes[count, LEVEL] = count, nodes[node, LEVEL]
            for side in (HIGH, LOW):
                nodes[count, side] = 2 * moved[nodes[node, side] >> 1] + (nodes[node, side] & 1)
            if len(chances):
                chances[count] = chances[node]
            count += 1
    return count


@kernel("i8 u4:2 i4:1 i4:2 i4:1")
def _unfold(root: int, nodes: Words, numbers: Indices, rows: Indices, stack: Indices) -> int:
    """Give each edge below `root` a row, depth first, so that few values are alive at once."""
    count, depth = 0, int(root > ALWAYS)
    stack[0] = root
    while depth:
        edge = stack[depth - 1]
        high, low = nodes[edge >> 1, HIGH] ^ (edge & 1), nodes[edge >> 1, LOW] ^ (edge & 1)
        if high and not numbers[high]:
            stack[depth], depth = high, depth + 1
        elif low and not numbers[low]:
            stack[depth], depth = low, depth + 1
        else:
            rows[count, 0], rows[count, 1] = nodes[edge >> 1, LEVEL], numbers[high]
            rows[count, 2], numbers[edge] = numbers[low], count + TERMINALS
            count, depth = count + 1, depth - 1
    return count
