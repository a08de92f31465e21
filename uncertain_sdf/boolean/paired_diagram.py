"""Ranges of how often one variable of a diagram is decisive, when probabilities lie in intervals.

Bounding the diagram once with the variable true and once with it false forgets that the two move
together. So the two cases are walked side by side, as a diagram of pairs of nodes, on which
`corners` finds the extremes.
"""

from __future__ import annotations

import numpy as np

from uncertain_sdf.boolean import corners
from uncertain_sdf.boolean.conditionals import Floats
from uncertain_sdf.boolean.corners import ENDS
from uncertain_sdf.boolean.diagram import TERMINALS, Diagram, Indices
from uncertain_sdf.boolean.hashing import bucket
from uncertain_sdf.jit import inlined, kernel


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
            found = np.empty((room + ENDS + 2, 5), np.int32)
            table = np.zeros(2 << len(found).bit_length(), np.int32)
            arrays = diagram.variable, diagram.high, diagram.low, levels
            count, root = _pair_up(*arrays, diagram.root, variable, bad_state, found, table)
            if count >= 0:
                break
            if room >= most_pairs:
                return None
            room = min(4 * room, most_pairs)
        pairs = found[:count, 2:]
        order = np.argsort(-levels[pairs[ENDS:, 0]], kind="stable") + ENDS
        position = np.arange(count, dtype=np.int32)
        position[order] = position[ENDS:].copy()
        ordered = np.column_stack([pairs[order, 0], position[pairs[order, 1:]]])
        return cls(ordered, int(position[root]), bad_output)

    def ranges(self, ends: Floats, outer: Floats, branches: int) -> Floats:
        """The chance of being decisive, and that over `outer` plus that of being bad anyway.

        `ends` is indexed by case, variable, state (false, true) and end (low, high), and `outer` by
        case and the end of the ratio that it is for. Each end takes at most so many `branches`. The
        result is indexed by case, figure and end. It holds the bound, and then the chances of being
        decisive and bad anyway at the best corner that was found.
        """
        results, variables = np.empty((len(ends), 2, 2, 3)), ends.shape[1]
        work = np.zeros((self.size + ENDS, 3))
        work[2 if self._bad_output else 1, 0] = work[3 if self._bad_output else 0, 1] = 1
        fixed = np.empty((branches + 2, variables), np.int8)
        scratch = fixed, np.empty((branches + 1, 2)), np.empty((variables, 2))
        ends, outer = np.ascontiguousarray(ends), np.ascontiguousarray(outer)
        corners.ranges(self._pairs, self._root, ends, outer, work, *scratch, results)
        return results


@kernel("i4:1 i4:1 i4:1 i4:1 i8 i8 b1 i4:2 i4:1")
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
    first, count = _number(root, root, variable, bad, good, forced, found, table, ENDS)
    pair = ENDS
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
