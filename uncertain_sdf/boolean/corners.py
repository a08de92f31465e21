"""The extremes of a ratio of two chances on a paired diagram, when probabilities lie in intervals.

The ratio is monotone in each probability, so its extremes lie at corners. Letting each pair choose
its own end can only widen the range, and makes N - r D a matter of dynamic programming; the bound
on N / D follows by Dinkelbach's iteration. Where the pairs of one variable disagree, the search
branches on its two ends.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from uncertain_sdf.boolean.conditionals import Floats
from uncertain_sdf.boolean.diagram import Indices
from uncertain_sdf.jit import helper, kernel

MARGIN = 1e-9
MOST_ITERATIONS = 30
ENDS = 4
"""The pairs of terminals come first, numbered 2a + b."""

Fixed = NDArray[np.int8]
"""For each variable, the end that it is held at, or `_FREE`."""
Problem = tuple[float, float, float]
"""The most is sought of a sign times decisive / (offset + weight x bad anyway)."""
Corner = tuple[float, float, float]
"""The ratio, and the chances of being decisive and bad anyway."""

_FREE = -1
_REACH = 2


@helper
def _best(
    pairs: Indices, ends: Floats, fixed: Fixed, work: Floats, gain: float, loss: float
) -> None:
    """For each pair, the chances that make `gain` x decisive - `loss` x bad anyway highest."""
    for index in range(len(pairs)):
        variable, high, low = (
            np.uint32(pairs[index, 0]),
            np.uint32(pairs[index, 1]),
            np.uint32(pairs[index, 2]),
        )
        advantage = gain * (work[high, 0] - work[low, 0]) - loss * (work[high, 1] - work[low, 1])
        end = np.uint32(advantage > 0) if fixed[variable] == _FREE else np.uint32(fixed[variable])
        true, false = ends[variable, 1, end], ends[variable, 0, np.uint32(1 - end)]
        decisive = true * work[high, 0] + false * work[low, 0]
        bad = true * work[high, 1] + false * work[low, 1]
        work[ENDS + index, 0], work[ENDS + index, 1], work[ENDS + index, _REACH] = decisive, bad, 0


@helper
def _count_votes(
    pairs: Indices,
    ends: Floats,
    fixed: Fixed,
    work: Floats,
    gain: float,
    loss: float,
    votes: Floats,
) -> None:
    """After `_best`, with the root's reach set: what each variable's pairs gain by each end."""
    votes[:] = 0
    for index in range(len(pairs) - 1, -1, -1):
        variable, high, low = (
            np.uint32(pairs[index, 0]),
            np.uint32(pairs[index, 1]),
            np.uint32(pairs[index, 2]),
        )
        advantage = gain * (work[high, 0] - work[low, 0]) - loss * (work[high, 1] - work[low, 1])
        end = np.uint32(advantage > 0) if fixed[variable] == _FREE else np.uint32(fixed[variable])
        reach = work[ENDS + index, _REACH]
        votes[variable, end] += reach * abs(advantage)
        work[high, _REACH] += reach * ends[variable, 1, end]
        work[low, _REACH] += reach * ends[variable, 0, np.uint32(1 - end)]


@helper
def _relaxed(
    pairs: Indices,
    root: int,
    ends: Floats,
    fixed: Fixed,
    work: Floats,
    problem: Problem,
    best: float,
) -> tuple[float, float, float]:
    """A bound that is no better than `best`, and the gain and the loss that proved it."""
    sign, offset, weight = problem
    ratio, gain, loss = best, 0.0, 0.0
    for _ in range(MOST_ITERATIONS):
        beyond = abs(ratio - best) / 50 if 0 < best < np.inf and ratio < np.inf else 0.0
        level = max(ratio * (1 + sign * MARGIN) + sign * beyond, 0.0)
        gain, loss = (sign, sign * level) if level <= 1 else (sign / level, sign)
        _best(pairs, ends, fixed, work, gain, loss * weight)
        decisive, rest = work[root, 0], offset + weight * work[root, 1]
        if gain * decisive - loss * rest <= 0:
            return level, gain, loss * weight
        ratio = decisive / rest
    return np.inf if sign > 0 else 0.0, gain, loss * weight


@helper
def _extreme(
    pairs: Indices,
    root: int,
    ends: Floats,
    work: Floats,
    fixed: Fixed,
    branches: Floats,
    votes: Floats,
    problem: Problem,
) -> Corner:
    """Best first. Each row of `branches` has a signed bound, and the variable to branch on next."""
    sign, offset, weight = problem
    best, decisive, bad = 0.0 if sign > 0 else np.inf, np.nan, np.nan
    fixed[0], corner = _FREE, fixed[-1]
    count, waiting, twin, roof = 1, 0, -1, np.inf
    while True:
        bound, gain, loss = _relaxed(pairs, root, ends, fixed[waiting], work, problem, best)
        branches[waiting, 0], branches[waiting, 1] = min(sign * bound, roof), _FREE
        if sign * bound > sign * best * (1 + 2 * sign * MARGIN) or np.isnan(decisive):
            work[root, _REACH] = 1
            _count_votes(pairs, ends, fixed[waiting], work, gain, loss, votes)
            most = 0.0
            for variable in range(len(votes)):
                held = fixed[waiting, variable]
                corner[variable] = (
                    votes[variable, 1] > votes[variable, 0] if held == _FREE else held
                )
                width = ends[variable, 1, 1] - ends[variable, 1, 0]
                if held == _FREE and width * min(votes[variable, 0], votes[variable, 1]) > most:
                    most = width * min(votes[variable, 0], votes[variable, 1])
                    branches[waiting, 1] = variable
            _best(pairs, ends, corner, work, 0.0, 0.0)
            found = work[root, 0] / (offset + weight * work[root, 1])
            is_better = sign * found > sign * best
            if is_better or np.isnan(decisive):
                best, decisive, bad = found if is_better else best, work[root, 0], work[root, 1]
            if is_better and not most:  # its bound was set beyond a poorer corner
                continue
        if twin >= 0:
            waiting, twin = twin, -1
            continue
        waiting, roof = 0, -np.inf
        for branch in range(count):
            if branches[branch, 0] > roof:
                waiting, roof = branch, branches[branch, 0]
        variable = int(branches[waiting, 1])
        if (
            variable == _FREE
            or count == len(branches)
            or roof <= sign * best * (1 + 2 * sign * MARGIN)
        ):
            return sign * max(roof, sign * best * (1 + sign * MARGIN)), decisive, bad
        for other in range(len(votes)):
            fixed[count, other] = fixed[waiting, other]
        fixed[waiting, variable], fixed[count, variable] = 0, 1
        twin, count = count, count + 1


@kernel("i4:2 i8 f8:4 f8:2 f8:2 i1:2 f8:2 f8:2 f8:4")
def ranges(
    pairs: Indices,
    root: int,
    ends: Floats,
    outer: Floats,
    work: Floats,
    fixed: Fixed,
    branches: Floats,
    votes: Floats,
    results: Floats,
) -> None:
    """See `PairedDiagram.ranges`."""
    for case in range(len(ends)):
        for figure in range(2):
            for end in range(2):
                offset = outer[case, end] if figure else 1.0
                problem = 2.0 * end - 1, min(offset, 1e300), float(figure)
                found = _extreme(pairs, root, ends[case], work, fixed, branches, votes, problem)
                for column in range(3):
                    results[case, figure, end, column] = found[column]
            results[case, figure, 0, 0] = min(
                results[case, figure, 0, 0], results[case, figure, 1, 0]
            )
