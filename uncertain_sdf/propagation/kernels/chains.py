"""Sweeps over a sparse Markov chain. State i's edges run from `starts[i]` to `starts[i + 1]`."""

import numpy as np
from numpy.typing import NDArray

from uncertain_sdf.jit import helper, kernel
from uncertain_sdf.propagation.kernels.points import times
from uncertain_sdf.uncertainty.value import Floats

Indices = NDArray[np.int32]

HIGHER, LOWER = -1, -2
"""The kinds of a fork that goes whichever way has the higher value, or the lower."""


@kernel("i4:1 i4:1 f8:1 f8:1 f8:1")
def gauss_seidel(
    starts: Indices, targets: Indices, rates: Floats, right: Floats, h: Floats
) -> None:
    """One sweep down and one up on Q h = `right`, for all states but the first."""
    size = len(h)
    for step in range(2 * size - 2):
        state = step + 1 if step < size - 1 else 2 * size - 2 - step
        leaving = flow = 0.0
        for edge in range(starts[state], starts[state + 1]):
            leaving += rates[edge]
            flow += rates[edge] * h[targets[edge]]
        h[state] = (flow - right[state]) / leaving if leaving else right[state]


@helper
def _through_forks(
    forks: Indices, to_higher: Floats, to_lower: Floats, values: Floats, first: int
) -> None:
    for index in range(len(forks)):
        values[first + index] = _at_fork(forks, index, to_higher, to_lower, values)


@helper
def _at_fork(
    forks: Indices, index: int, to_higher: Floats, to_lower: Floats, values: Floats
) -> float:
    taken, other, kind = values[forks[index, 0]], values[forks[index, 1]], forks[index, 2]
    if kind < 0:
        return float(max(taken, other) if kind == HIGHER else min(taken, other))
    chance = to_higher[kind] if taken > other else to_lower[kind]
    return float(times(chance, taken) + times(1 - chance, other))


@kernel("i4:1 i4:1 i4:1 i4:2 i4:1 f8:1 f8:1 b1 f8:1")
def mean_times(
    starts: Indices,
    targets: Indices,
    kinds: Indices,
    forks: Indices,
    order: Indices,
    to_higher: Floats,
    to_lower: Floats,
    upper: bool,
    values: Floats,
) -> None:
    """The mean time from each state and fork in `order` to those whose `values` are 0 already.

    Each comes after all that it leads to. At the extreme, an edge has one end of its rate if it
    leads to a higher value than its source's and else the other, which a few rounds settle.
    """
    size = len(starts) - 1
    for state in order:
        if state >= size:
            values[state] = _at_fork(forks, state - size, to_higher, to_lower, values)
            continue
        value = np.inf if not upper else 0.0
        for _ in range(starts[state + 1] - starts[state] + 2):
            leaving, flow = 0.0, 1.0
            for edge in range(starts[state], starts[state + 1]):
                after = values[targets[edge]]
                is_higher = after > value or after == np.inf
                rate = to_higher[kinds[edge]] if is_higher else to_lower[kinds[edge]]
                leaving, flow = leaving + rate, flow + times(rate, after)
            found = flow / leaving if leaving else np.inf
            if found == value or (found == np.inf and upper):
                value = found
                break
            value = found
        values[state] = value


@kernel("i4:1 i4:1 i4:1 i4:2 i8 f8:1 f8:1 f8:2 f8:1")
def look_ahead(
    starts: Indices,
    targets: Indices,
    kinds: Indices,
    forks: Indices,
    start: int,
    to_higher: Floats,
    to_lower: Floats,
    work: Floats,
    record: Floats,
) -> None:
    """Step the expected reward `work[0]` on, once for each entry of `record`.

    An edge's chance in one step depends on whether it leads to a higher or a lower value. `record`
    gets the value at `start` before each step, and `work[2]` gathers all the values.
    """
    size = len(starts) - 1
    for step in range(len(record)):
        _through_forks(forks, to_higher, to_lower, work[0], size)
        record[step] = work[0, start]
        for fork in range(size, work.shape[1]):
            work[2, fork] += work[0, fork]
        for state in range(size):
            value, change = work[0, state], 0.0
            for edge in range(starts[state], starts[state + 1]):
                gain = work[0, targets[edge]] - value
                change += (
                    max(gain, 0.0) * to_higher[kinds[edge]] + min(gain, 0.0) * to_lower[kinds[edge]]
                )
            work[1, state] = value + change
        for state in range(size):
            work[0, state] = work[1, state]
            work[2, state] += work[1, state]
