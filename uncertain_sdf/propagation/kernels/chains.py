"""Sweeps over a sparse Markov chain. State i's edges run from `starts[i]` to `starts[i + 1]`."""

import numpy as np
from numpy.typing import NDArray

from uncertain_sdf.jit import kernel
from uncertain_sdf.uncertainty.value import Floats

Indices = NDArray[np.int32]


@kernel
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


@kernel
def look_ahead(
    starts: Indices,
    targets: Indices,
    kinds: Indices,
    to_higher: Floats,
    to_lower: Floats,
    work: Floats,
    record: Floats,
) -> None:
    """Step the expected reward `work[0]` on, once for each entry of `record`.

    An edge's chance in one step depends on whether it leads to a higher or a lower value. `record`
    gets the first state's value before each step, and `work[2]` gathers all the values.
    """
    for step in range(len(record)):
        record[step] = work[0, 0]
        for state in range(work.shape[1]):
            value, change = work[0, state], 0.0
            for edge in range(starts[state], starts[state + 1]):
                gain = work[0, targets[edge]] - value
                change += (
                    max(gain, 0.0) * to_higher[kinds[edge]] + min(gain, 0.0) * to_lower[kinds[edge]]
                )
            work[1, state] = value + change
        for state in range(work.shape[1]):
            work[0, state] = work[1, state]
            work[2, state] += work[1, state]
