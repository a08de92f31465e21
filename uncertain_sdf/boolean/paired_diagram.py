"""Ranges of how often one variable of a diagram is decisive, when probabilities lie in intervals.

Bounding the diagram once with the variable true and once with it false forgets that the two move
together. So the two cases are walked side by side, as a diagram of pairs of nodes. Letting each
pair choose its own end of its variable's interval can only widen the range, and makes it a matter
of dynamic programming. The range of a ratio then follows by Dinkelbach's iteration.
"""

from __future__ import annotations

import numpy as np

from uncertain_sdf.boolean.conditionals import Floats
from uncertain_sdf.boolean.diagram import TERMINALS, Diagram, Indices
from uncertain_sdf.boolean.hashing import bucket
from uncertain_sdf.jit import helper, inlined, kernel

MARGIN = 1e-9
MOST_ITERATIONS = 30
_ENDS = 4
"""The pairs of terminals come first, numbered 2a + b."""


class PairedDiagram:
    """A variable with a proved direction, which is *decisive* where it alone sets the output."""

    def __init__(self, pairs: Indices, root: int, bad_output: bool) -> None:
        self._pairs, self._root, self._bad_output = pairs, root, bad_output
        self.size = len(pairs)

    @classmethod
    def of(
        cls, diagram: Diagram, variable: int, bad_output: bool, most_pairs: int
    ) -> PairedDiagram | None:
        """None if it would take more than `most_pairs`."""
        bad_state = bad_output == (diagram.directions[variable] > 0)
        levels = np.array(diagram.levels, np.int32)
        room = min(4 * len(diagram) + 16, most_pairs)
        while True:
            found = np.empty((room + _ENDS + 2, 5), np.int32)
            table = np.zeros(2 << len(found).bit_length(), np.int32)
            arrays = diagram.variable, diagram.high, diagram.low, levels
            count, root = _pair_up(*arrays, diagram.root, variable, bad_state, found, table)
            if count >= 0:
                break
            if room >= most_pairs:
                return None
            room = min(4 * room, most_pairs)
        pairs = found[:count, 2:]
        order = np.argsort(-levels[pairs[_ENDS:, 0]], kind="stable") + _ENDS
        position = np.arange(count, dtype=np.int32)
        position[order] = position[_ENDS:].copy()
        ordered = np.column_stack([pairs[order, 0], position[pairs[order, 1:]]])
        return cls(ordered, int(position[root]), bad_output)

    def ranges(self, ends: Floats) -> Floats:
        """The chance of being decisive, and that over the chance that the output is bad anyway.

        `ends` is indexed by case, variable, state (false, true) and end (low, high). The result is
        indexed by case, figure and end.
        """
        results = np.empty((len(ends), 2, 2))
        work = np.zeros((self.size + _ENDS, 2))
        work[2 if self._bad_output else 1, 0] = work[3 if self._bad_output else 0, 1] = 1
        _ranges(self._pairs, self._root, np.ascontiguousarray(ends), work, results)
        return results


@kernel
def _pair_up(
    variable: Indices,
    high: Indices,
    low: Indices,
    levels: Indices,
    root: int,
    forced: int,
    bad_state: bool,
    found: Indices,
    table: Indices,
) -> tuple[int, int]:
    """Rows of `found` get two nodes, a variable and two pairs. The count is -1 on overflow."""
    bad, good = (high, low) if bad_state else (low, high)
    first, count = _number(root, root, variable, bad, good, forced, found, table, _ENDS)
    pair = _ENDS
    while pair < count:
        if count + 2 > len(found):
            return -1, 0
        a, b = found[pair, 0], found[pair, 1]
        level_a = levels[variable[a - TERMINALS]] if a >= TERMINALS else len(levels)
        level_b = levels[variable[b - TERMINALS]] if b >= TERMINALS else len(levels)
        found[pair, 2] = variable[(a if level_a <= level_b else b) - TERMINALS]
        for column, branch in ((3, high), (4, low)):
            next_a = branch[a - TERMINALS] if level_a <= level_b else a
            next_b = branch[b - TERMINALS] if level_b <= level_a else b
            found[pair, column], count = _number(
                next_a, next_b, variable, bad, good, forced, found, table, count
            )
        pair += 1
    return count, first


@inlined
def _number(
    a: int,
    b: int,
    variable: Indices,
    bad: Indices,
    good: Indices,
    forced: int,
    found: Indices,
    table: Indices,
    count: int,
) -> tuple[int, int]:
    """The number of a pair, once each side has its state of `forced`; and the new count."""
    if a >= TERMINALS and variable[a - TERMINALS] == forced:
        a = bad[a - TERMINALS]
    if b >= TERMINALS and variable[b - TERMINALS] == forced:
        b = good[b - TERMINALS]
    if a < TERMINALS and b < TERMINALS:
        return 2 * a + b, count
    slot = bucket(a, b, 0, len(table))
    while table[slot]:
        if found[table[slot], 0] == a and found[table[slot], 1] == b:
            return table[slot], count
        slot = (slot + 1) & (len(table) - 1)
    table[slot], found[count, 0], found[count, 1] = count, a, b
    return count, count + 1


@helper
def _best(
    pairs: Indices, root: int, ends: Floats, case: int, work: Floats, gain: float, loss: float
) -> tuple[float, float]:
    """The chances (decisive, bad anyway) that make `gain` x decisive - `loss` x bad highest."""
    for index in range(len(pairs)):
        variable, high, low = pairs[index, 0], pairs[index, 1], pairs[index, 2]
        advantage = gain * (work[high, 0] - work[low, 0]) - loss * (work[high, 1] - work[low, 1])
        end = 1 if advantage > 0 else 0
        true, false = ends[case, variable, 1, end], ends[case, variable, 0, 1 - end]
        for column in range(2):
            work[_ENDS + index, column] = true * work[high, column] + false * work[low, column]
    return work[root, 0], work[root, 1]


@kernel
def _ranges(pairs: Indices, root: int, ends: Floats, work: Floats, results: Floats) -> None:
    for case in range(len(ends)):
        most, most_bad = _best(pairs, root, ends, case, work, 1.0, 0.0)
        least, least_bad = _best(pairs, root, ends, case, work, -1.0, 0.0)
        results[case, 0, 0], results[case, 0, 1] = least * (1 - MARGIN), most * (1 + MARGIN)
        for end in range(2):
            sign = 2.0 * end - 1
            decisive, bad = (
                (most, most_bad) if end or least + least_bad == 0 else (least, least_bad)
            )
            results[case, 1, end] = np.inf if end and most else 0.0
            for _ in range(MOST_ITERATIONS if most else 0):
                scale = max(decisive, bad)
                gain, loss = bad / scale, decisive / scale * (1 + sign * MARGIN)
                decisive, bad = _best(pairs, root, ends, case, work, sign * gain, sign * loss)
                if sign * (gain * decisive - loss * bad) <= 0:  # no choice beats this ratio
                    results[case, 1, end] = loss / gain
                    break
