"""The probability of a function given each event's state, for all events in one backward pass."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from uncertain_sdf.boolean.diagram import TERMINALS, Indices, Structure
from uncertain_sdf.jit import helper, inlined, kernel

Floats = NDArray[np.float64]


class FlatStructure:
    """A structure's diagrams end to end, with each node's variable given as a level."""

    def __init__(self, structure: Structure) -> None:
        self.structure = structure
        diagrams = [module.diagram for module in structure.modules]
        tables = [
            np.column_stack([np.array(d.levels, np.int32)[d.variable], d.high, d.low])
            for d in diagrams
        ]
        self._nodes = np.concatenate([np.empty((0, 3), np.int32), *tables])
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
        structure, count = self.structure, len(self.structure.events)
        signals = count + len(structure.modules)
        results = np.zeros((len(events), count, 4))
        probability = np.full(len(events), float(not structure.negated))
        if signals:
            span = 1 << self._most_levels.bit_length()
            _sweep(
                self._nodes,
                self._modules,
                self._signals,
                structure.negated,
                np.ascontiguousarray(events),
                np.empty((self.size + TERMINALS * len(structure.modules), 3)),
                np.empty((signals, 6)),
                np.empty((span.bit_length() + 4, span)),
                probability,
                results,
            )
        return probability, results

    def module_ranges(self, events: Floats) -> Floats:
        """All signals' probabilities from the events': by case, signal, state and end."""
        signals = np.pad(events, ((0, 0), (0, len(self.structure.modules)), (0, 0), (0, 0)))
        values = np.empty((self.size + TERMINALS, 2))
        _module_ranges(self._nodes, self._modules, self._signals, events.shape[1], signals, values)
        return signals


# The columns of a signal's row, and the rows of sums that follow those of the skipped ranges.
_GIVEN, _BIRNBAUM, _GROSS = 2, 4, 5
_REACH = 2


@kernel
def _sweep(
    nodes: Indices,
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
        state[-1, _GIVEN], state[-1, _GIVEN + 1] = negated, not negated
        state[-1, _BIRNBAUM], state[-1, _GROSS] = -1 if negated else 1, 1
        for module in range(len(modules) - 2, -1, -1):
            _backward(nodes, modules, signals, module, values, state, count + module, sums)
        for event in range(count):
            for column in range(4):
                results[row, event, column] = state[event, _GIVEN + column]


@helper
def _forward(
    nodes: Indices,
    modules: Indices,
    signals: Indices,
    module: int,
    values: Floats,
    state: Floats,
    own: int,
) -> None:
    """Each node's probability of leading to false and to true."""
    first, base = modules[module, 0], modules[module, 0] + TERMINALS * module
    values[base, 0] = values[base + 1, 1] = 1
    values[base, 1] = values[base + 1, 0] = 0
    for node in range(first, modules[module + 1, 0]):
        signal = signals[modules[module, 1] + nodes[node, 0]]
        high, low, out = (
            base + nodes[node, 1],
            base + nodes[node, 2],
            base + TERMINALS + node - first,
        )
        for end in range(2):
            values[out, end] = (
                state[signal, 1] * values[high, end] + state[signal, 0] * values[low, end]
            )
        values[out, _REACH] = 0
    for end in range(2):
        state[own, end] = values[base + modules[module, 2], end]


@helper
def _backward(
    nodes: Indices,
    modules: Indices,
    signals: Indices,
    module: int,
    values: Floats,
    state: Floats,
    own: int,
    sums: Floats,
) -> None:
    """Pass the module's conditionals on to its variables.

    Given a variable's state, the top is reached through the nodes that test it, or along an edge
    that skips its level.
    """
    first, base = modules[module, 0], modules[module, 0] + TERMINALS * module
    levels = modules[module + 1, 1] - modules[module, 1]
    tiers = 0
    while 1 << tiers < levels + 2:
        tiers += 1
    for tier in range(tiers + 4):
        for level in range(1 << tiers):
            sums[tier, level] = 0
    if_false, if_true = state[own, _GIVEN], state[own, _GIVEN + 1]

    root = modules[module, 2]
    values[base + root, _REACH] = 1
    top = nodes[first + root - TERMINALS, 0] if root >= TERMINALS else levels
    _skip(sums, -1, top, state[own, 0] * if_false + state[own, 1] * if_true)
    for node in range(modules[module + 1, 0] - 1, first - 1, -1):
        level, reach = nodes[node, 0], values[base + TERMINALS + node - first, _REACH]
        signal = signals[modules[module, 1] + level]
        for branch in range(2):
            child = nodes[node, 2 - branch]
            onward = reach * (
                values[base + child, 0] * if_false + values[base + child, 1] * if_true
            )
            sums[tiers + branch, level] += onward
            values[base + child, _REACH] += reach * state[signal, branch]
            below = nodes[first + child - TERMINALS, 0] if child >= TERMINALS else levels
            _skip(sums, level, below, onward * state[signal, branch])
        high, low = base + nodes[node, 1], base + nodes[node, 2]
        end = 1 if values[high, 1] + values[low, 1] <= 1 else 0  # the smaller pair has more digits
        sums[tiers + 2, level] += reach * (values[high, end] - values[low, end]) * (2 * end - 1)
        sums[tiers + 3, level] += reach * (values[high, end] + values[low, end])

    _spread_skips(sums, tiers)
    for level in range(levels):
        signal = signals[modules[module, 1] + level]
        for branch in range(2):
            state[signal, _GIVEN + branch] = sums[tiers + branch, level]
        state[signal, _BIRNBAUM] = sums[tiers + 2, level] * state[own, _BIRNBAUM]
        state[signal, _GROSS] = sums[tiers + 3, level] * state[own, _GROSS]


@inlined
def _skip(sums: Floats, above: int, below: int, mass: float) -> None:
    """Note `mass` for each level strictly between two, by marking the ends alone.

    The ends are marked in the tier of the highest bit in which they differ, where they lie on
    either side of the middle of one block. Adding at one end and subtracting at the other would be
    simpler, but would bury a small sum in the rounding error of a large one.
    """
    if below > above + 1 and mass > 0:
        tier = (np.float64((above + 1) ^ (below + 1)).view(np.int64) >> 52) - 1023
        sums[tier, above + 1] += mass
        sums[tier, below + 1] += mass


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


@kernel
def _module_ranges(
    nodes: Indices, modules: Indices, inputs: Indices, count: int, signals: Floats, values: Floats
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
