"""The minimal sets of one diagram, as a zero-suppressed diagram (Rauzy, 1993)."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from uncertain_sdf.boolean.diagram import TERMINALS, Diagram, Indices
from uncertain_sdf.boolean.hashing import bucket
from uncertain_sdf.budget import Budget
from uncertain_sdf.errors import TooLargeError
from uncertain_sdf.jit import helper, inlined, kernel

NO_SETS, EMPTY_SET = 0, 1
BYTES_PER_NODE = 40
_FULL = -1


class SetFamily(NamedTuple):
    """Node i stands for the sets of `including[i]` with `variable[i]` added, and of `excluding[i]`.

    The arrays include the two terminals. The other nodes are grouped by variable, bottom first.
    """

    variable: Indices
    including: Indices
    excluding: Indices
    root: int

    def layers(self) -> list[slice]:
        """The runs of nodes that have one variable."""
        starts = np.flatnonzero(np.diff(self.variable[TERMINALS - 1 :])) + TERMINALS
        ends = [*starts[1:].tolist(), len(self.variable)]
        return [slice(start, end) for start, end in zip(starts.tolist(), ends, strict=False)]


def minimal_sets(
    diagram: Diagram, at_rest: Sequence[bool], output: bool, budget: Budget
) -> SetFamily:
    """The least sets of variables whose change from `at_rest` gives the diagram this `output`."""
    swapped = np.array(at_rest)[diagram.variable]
    changed = np.where(swapped, diagram.low, diagram.high)
    unchanged = np.where(swapped, diagram.high, diagram.low)
    levels = np.array(diagram.levels, np.int32)
    family_of = np.zeros(len(diagram) + TERMINALS, np.int32)
    family_of[int(output)] = EMPTY_SET
    room = 4 << len(family_of).bit_length()
    while True:
        nodes = np.empty((room, 3), np.int32)
        nodes[:TERMINALS] = len(levels), 0, 0
        tables = np.zeros(2 * room, np.int32), np.zeros((room, 3), np.int32)
        stack = np.empty((2 * len(levels) + 4, 4), np.int32)
        count = _minimise(
            levels[diagram.variable], changed, unchanged, family_of, nodes, *tables, stack
        )
        nodes[NO_SETS, 1] = 0
        if count != _FULL:
            return _reachable(
                nodes[:count], int(family_of[diagram.root]), np.argsort(levels).astype(np.int32)
            )
        room *= 4
        if room * BYTES_PER_NODE > budget.memory:
            raise TooLargeError("the cut sets outgrow the memory budget; raise --memory-limit")


def _reachable(nodes: Indices, root: int, variable_at: Indices) -> SetFamily:
    used = np.zeros(len(nodes), np.int32)
    used[root] = 1
    _mark(nodes, used)
    inner = np.flatnonzero(used[TERMINALS:]) + TERMINALS
    kept = np.concatenate(
        [np.arange(TERMINALS), inner[np.argsort(-nodes[inner, 0], kind="stable")]]
    )
    position = np.zeros(len(nodes), np.int32)
    position[kept] = np.arange(len(kept))
    variable = np.append(variable_at, -1)[nodes[kept, 0]]
    return SetFamily(
        variable, position[nodes[kept, 1]], position[nodes[kept, 2]], int(position[root])
    )


@kernel("i4:2 i4:1")
def _mark(nodes: Indices, used: Indices) -> None:
    for node in range(len(nodes) - 1, TERMINALS - 1, -1):
        if used[node]:
            used[nodes[node, 1]] = used[nodes[node, 2]] = 1


@kernel("i4:1 i4:1 i4:1 i4:1 i4:2 i4:1 i4:2 i4:2")
def _minimise(
    level: Indices,
    changed: Indices,
    unchanged: Indices,
    family_of: Indices,
    nodes: Indices,
    unique: Indices,
    cache: Indices,
    stack: Indices,
) -> int:
    """A set needs a node's variable only if no set without the variable is part of it."""
    count = TERMINALS
    for node in range(len(level)):
        without = family_of[unchanged[node]]
        needing, count = _drop_supersets(
            family_of[changed[node]], without, nodes, unique, cache, stack, count
        )
        if count == _FULL or count == len(nodes):
            return _FULL
        family_of[node + TERMINALS], count = _node(
            level[node], needing, without, nodes, unique, count
        )
    return count


@inlined
def _node(
    level: int, including: int, excluding: int, nodes: Indices, unique: Indices, count: int
) -> tuple[int, int]:
    if including == NO_SETS:
        return excluding, count
    slot = bucket(including, excluding, level, len(unique))
    while unique[slot]:
        node = unique[slot]
        if nodes[node, 0] == level and nodes[node, 1] == including and nodes[node, 2] == excluding:
            return node, count
        slot = (slot + 1) & (len(unique) - 1)
    unique[slot], nodes[count, 0], nodes[count, 1], nodes[count, 2] = (
        count,
        level,
        including,
        excluding,
    )
    return count, count + 1


@helper
def _drop_supersets(
    sets: int,
    parts: int,
    nodes: Indices,
    unique: Indices,
    cache: Indices,
    stack: Indices,
    count: int,
) -> tuple[int, int]:
    """Those of `sets` that contain none of `parts`.

    A frame of the stack holds the two arguments, how many of its three calls have returned, and
    the finished branch that includes the variable. An unused field of the first terminal counts the
    results so far: once they outnumber the cache, forgetting them would take exponential time.
    """
    depth = result = 0
    stack[0, 0], stack[0, 1], stack[0, 2] = sets, parts, 0
    while depth >= 0:
        sets, parts, stage = stack[depth, 0], stack[depth, 1], stack[depth, 2]
        if stage == 0:
            while sets >= TERMINALS and nodes[parts, 0] < nodes[sets, 0]:
                parts = nodes[parts, 2]
            stack[depth, 1] = parts
            slot = bucket(sets, parts, 0, len(cache))
            result = -1
            if sets == NO_SETS or parts == EMPTY_SET or sets == parts:
                result = NO_SETS
            elif parts == NO_SETS or sets == EMPTY_SET:
                result = sets
            elif cache[slot, 0] == sets and cache[slot, 1] == parts:
                result = cache[slot, 2]
            if result >= 0:
                depth -= 1
                continue
        same_variable = nodes[sets, 0] == nodes[parts, 0]
        lacking = nodes[parts, 2] if same_variable else parts
        if stage == 0:
            call = nodes[sets, 1], nodes[parts, 1] if same_variable else NO_SETS
        elif stage == 1:
            call = result, lacking
        elif stage == 2:
            stack[depth, 3] = result
            call = nodes[sets, 2], lacking
        else:
            nodes[NO_SETS, 1] += 1
            if count == len(nodes) or nodes[NO_SETS, 1] > len(cache):
                return NO_SETS, _FULL
            result, count = _node(nodes[sets, 0], stack[depth, 3], result, nodes, unique, count)
            slot = bucket(sets, parts, 0, len(cache))
            cache[slot, 0], cache[slot, 1], cache[slot, 2] = sets, parts, result
            depth -= 1
            continue
        stack[depth, 2] = stage + 1
        depth += 1
        stack[depth, 0], stack[depth, 1], stack[depth, 2] = call[0], call[1], 0
    return result, count
