"""The probability of a function given each event's state, for all events in one backward pass."""

from __future__ import annotations

import threading

import numpy as np
from numpy.typing import NDArray

from uncertain_sdf.boolean.diagram import TERMINALS, Indices, Structure
from uncertain_sdf.jit import helper, inlined, kernel

Floats = NDArray[np.float64]
Nodes = NDArray[np.uint32]
"""Rows of a level and two branches. Unsigned indices need no check for a negative sign."""


class FlatStructure:
    """A structure's diagrams end to end, with each node's variable given as a level."""

    def __init__(self, structure: Structure) -> None:
        self.structure = structure
        diagrams = [module.diagram for module in structure.modules]
        tables = [
            np.column_stack([np.array(d.levels, np.int32)[d.variable], d.high, d.low])
            for d in diagrams
        ]
        self._nodes = np.concatenate([np.empty((0, 3), np.int32), *tables]).view(np.uint32)
        by_level = [
            np.array(m.inputs, np.int32)[np.argsort(m.diagram.levels)] for m in structure.modules
        ]
        self._signals = np.concatenate([np.empty(0, np.int32), *by_level])
        sizes = np.array([(0, 0), *((len(d), len(d.levels)) for d in diagrams)]).cumsum(axis=0)
        roots = [*(diagram.root for diagram in diagrams), 0]
        self._modules = np.column_stack([sizes, roots]).astype(np.int32)
        self._most_levels = max((len(diagram.levels) for diagram in diagrams), default=0) + 2
        self.size = len(self._nodes)

    def conditionals(self, events: Floats) -> tuple[Floats, Floats]:
        """The function's probability for each case, and four figures for each case and event.

        `events` is indexed by case, event and state (false, true). The figures are the probability
        given that the event is false, and true; their difference, which is the Birnbaum factor; and
        the size of the terms in that, which bounds its rounding error. Nothing else involves a
        subtraction, so a conditional probability of 0 is exact.
        """
        results = np.zeros((*events.shape[:2], 4))
        return self._swept(events, results), results

    def probability(self, events: Floats) -> Floats:
        """The first of those alone, which takes no backward pass."""
        return self._swept(events, np.zeros((0, 0, 4)))

    def _swept(self, events: Floats, results: Floats) -> Floats:
        structure = self.structure
        signals = len(structure.events) + len(structure.modules)
        probability = np.full(len(events), float(not structure.negated))
        if signals:
            span = 1 << self._most_levels.bit_length()
            _sweep(
                self._nodes,
                self._modules,
                self._signals,
                structure.negated,
                np.ascontiguousarray(events),
                _scratch(self.size + TERMINALS * len(structure.modules)),
                np.empty((signals, 6)),
                np.empty((span.bit_length() + 5, span)),
                probability,
                results,
            )
        return probability

    def module_ranges(self, events: Floats) -> Floats:
        """All signals' probabilities from the events': by case, signal, state and end."""
        signals = np.pad(events, ((0, 0), (0, len(self.structure.modules)), (0, 0), (0, 0)))
        signals, values = np.ascontiguousarray(signals), np.empty((self.size + TERMINALS, 2))
        _module_ranges(self._nodes, self._modules, self._signals, events.shape[1], signals, values)
        return signals


_of_this_thread = threading.local()


def _scratch(rows: int) -> Floats:
    """Kept between calls, since fresh memory costs as much as a sweep over it."""
    values: Floats | None = getattr(_of_this_thread, "values", None)
    if values is None or len(values) != rows:
        values = _of_this_thread.values = np.empty((rows, 4))
    return values


# A signal's row and a node's row both start with the probabilities of false and of true.
_GIVEN, _BIRNBAUM, _GROSS = 2, 4, 5
_REACH, _LEVEL = 2, 3


@kernel("u4:2 i4:2 i4:1 b1 f8:3 f8:2 f8:2 f8:2 f8:1 f8:3")
def _sweep(
    nodes: Nodes,
    modules: Indices,
    signals: Indices,
    negated: bool,
    events: Floats,
    values: Floats,
    state: Floats,
    sums: Floats,
    probability: Floats,
    results: Floats,
) -> None:
    count = events.shape[1]
    for row in range(len(events)):
        for event in range(count):
            state[event, 0], state[event, 1] = events[row, event, 0], events[row, event, 1]
        for module in range(len(modules) - 1):
            _forward(nodes, modules, signals, module, values, state, count + module)
        probability[row] = state[-1, 0 if negated else 1]
        if not len(results):
            continue
        state[-1, _GIVEN], state[-1, _GIVEN + 1] = negated, not negated
        state[-1, _BIRNBAUM], state[-1, _GROSS] = -1 if negated else 1, 1
        for module in range(len(modules) - 2, -1, -1):
            _backward(nodes, modules, signals, module, values, state, count + module, sums)
        for event in range(count):
            for column in range(4):
                results[row, event, column] = state[event, _GIVEN + column]


@helper
def _forward(
    nodes: Nodes,
    modules: Indices,
    signals: Indices,
    module: int,
    values: Floats,
    state: Floats,
    slot: int,
) -> None:
    """Each node's probability of leading to false and to true."""
    nodes = nodes[modules[module, 0] : modules[module + 1, 0]]
    values = values[modules[module, 0] + TERMINALS * module :]
    signals = signals[modules[module, 1] : modules[module + 1, 1]]
    for terminal in range(TERMINALS):
        values[terminal, 0], values[terminal, 1] = 1 - terminal, terminal
        values[terminal, _LEVEL] = len(signals)
    for node in range(len(nodes)):
        level, high, low = nodes[node, 0], nodes[node, 1], nodes[node, 2]
        signal, out = np.uint32(signals[level]), np.uint32(node + TERMINALS)
        false, true = state[signal, 0], state[signal, 1]
        if_0 = true * values[high, 0] + false * values[low, 0]
        if_1 = true * values[high, 1] + false * values[low, 1]
        values[out, 0], values[out, 1], values[out, _REACH], values[out, _LEVEL] = (
            if_0,
            if_1,
            0,
            level,
        )
    for end in range(2):
        state[slot, end] = values[modules[module, 2], end]


@helper
def _backward(
    nodes: Nodes,
    modules: Indices,
    signals: Indices,
    module: int,
    values: Floats,
    state: Floats,
    slot: int,
    sums: Floats,
) -> None:
    """Pass the module's conditionals on to its variables.

    Given a variable's state, the top is reached through the nodes that test it, or along an edge
    that skips its level.
    """
    nodes = nodes[modules[module, 0] : modules[module + 1, 0]]
    values = values[modules[module, 0] + TERMINALS * module :]
    signals = signals[modules[module, 1] : modules[module + 1, 1]]
    levels, tiers = len(signals), 0
    while 1 << tiers < levels + 2:
        tiers += 1
    for tier in range(tiers + 5):
        for level in range(1 << tiers):
            sums[tier, level] = 0
    given = state[slot, _GIVEN], state[slot, _GIVEN + 1]
    values[modules[module, 2], _REACH] = 1
    whole = state[slot, 0] * given[0] + state[slot, 1] * given[1]
    _skip(sums, -1, int(values[modules[module, 2], _LEVEL]), whole)
    end = len(nodes)
    while end:
        level = nodes[end - 1, 0]
        chances = state[signals[level], 0], state[signals[level], 1]
        end = _down_one_level(nodes, end, values, chances, given, sums, tiers, levels)

    _spread_skips(sums, tiers)
    for level in range(levels):
        signal = signals[level]
        for branch in range(2):
            state[signal, _GIVEN + branch] = sums[tiers + branch, level]
        state[signal, _BIRNBAUM] = sums[tiers + 2, level] * state[slot, _BIRNBAUM]
        state[signal, _GROSS] = sums[tiers + 3, level] * state[slot, _GROSS]


@inlined
def _down_one_level(
    nodes: Nodes,
    end: int,
    values: Floats,
    chances: tuple[float, float],
    given: tuple[float, float],
    sums: Floats,
    tiers: int,
    levels: int,
) -> int:
    """Sum over the run of nodes before `end` that share a level. Returns where the run starts."""
    level, arriving = nodes[end - 1, 0], sums[tiers + 4]
    if_false = if_true = birnbaum = gross = to_terminal = 0.0
    nearest, farthest = np.uint32(levels), level
    while end and nodes[np.uint32(end - 1), 0] == level:
        end -= 1
        high, low = nodes[np.uint32(end), 1], nodes[np.uint32(end), 2]
        reach = values[np.uint32(end + TERMINALS), _REACH]
        high_0, high_1, low_0, low_1 = (
            values[high, 0],
            values[high, 1],
            values[low, 0],
            values[low, 1],
        )
        by_high = reach * (high_0 * given[0] + high_1 * given[1])
        by_low = reach * (low_0 * given[0] + low_1 * given[1])
        if_true, if_false = if_true + by_high, if_false + by_low
        rare = high_1 + low_1 <= 1  # the smaller pair of probabilities has more digits
        birnbaum += reach * (high_1 - low_1 if rare else low_0 - high_0)
        gross += reach * (high_1 + low_1 if rare else low_0 + high_0)
        for child, chance, mass in ((high, chances[1], by_high), (low, chances[0], by_low)):
            values[child, _REACH] += reach * chance
            below = np.uint32(values[child, _LEVEL])
            if below == levels:
                to_terminal += mass * chance
            else:
                arriving[below] += mass * chance
                nearest, farthest = min(nearest, below), max(farthest, below)
    _skip(sums, int(level), levels, to_terminal)
    for target in range(int(nearest), int(farthest) + 1):
        _skip(sums, int(level), target, arriving[target])
        arriving[target] = 0
    for row, value in enumerate((if_false, if_true, birnbaum, gross)):
        sums[tiers + row, level] += value
    return end


@inlined
def _skip(sums: Floats, above: int, below: int, mass: float) -> None:
    """Note `mass` for each level strictly between two, by marking the ends alone.

    The ends are marked in the tier of the highest bit in which they differ, where they lie on
    either side of the middle of one block. Adding at one end and subtracting at the other would be
    simpler, but would bury a small sum in the rounding error of a large one.
    """
    if mass > 0 and below > above + 1:
        tier = (np.float64(np.int64(above + 1) ^ np.int64(below + 1)).view(np.int64) >> 52) - 1023
        sums[tier, np.int64(above + 1)] += mass
        sums[tier, np.int64(below + 1)] += mass


@helper
def _spread_skips(sums: Floats, tiers: int) -> None:
    """Carry each mark towards the middle of its block, into the sums of both branches."""
    for tier in range(tiers):
        half = 1 << tier
        for block in range(0, 1 << tiers, 2 * half):
            for start, step in ((block, 1), (block + 2 * half - 1, -1)):
                carried = 0.0
                for position in range(start, start + step * half, step):
                    if position:
                        sums[tiers, position - 1] += carried
                        sums[tiers + 1, position - 1] += carried
                    carried += sums[tier, position]


@kernel("u4:2 i4:2 i4:1 i8 f8:4 f8:2")
def _module_ranges(
    nodes: Nodes, modules: Indices, inputs: Indices, count: int, signals: Floats, values: Floats
) -> None:
    """Each node takes the branch probability that is extreme for it."""
    for case in range(len(signals)):
        for module in range(len(modules) - 1):
            for state in range(2):
                values[state, 0] = values[state, 1] = 1
                values[1 - state, 0] = values[1 - state, 1] = 0
                for node in range(modules[module, 0], modules[module + 1, 0]):
                    signal = inputs[modules[module, 1] + nodes[node, 0]]
                    for end in range(2):
                        high, low = values[nodes[node, 1], end], values[nodes[node, 2], end]
                        chance = signals[case, signal, 1 if high >= low else 0, end]
                        values[TERMINALS + node - modules[module, 0], end] = min(
                            high, low
                        ) + chance * abs(high - low)
                for end in range(2):
                    signals[case, count + module, state, end] = values[modules[module, 2], end]
