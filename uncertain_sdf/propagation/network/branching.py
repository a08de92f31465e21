"""Branch and bound on the vertices of rows. An extreme is always reached at vertices."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable
from itertools import count, product

import numpy as np
from numpy.typing import NDArray

from uncertain_sdf.budget import Budget
from uncertain_sdf.propagation.network.entries import ROUNDING
from uncertain_sdf.propagation.network.relaxation import Relaxation
from uncertain_sdf.uncertainty.value import Floats

GAP = 1e-10
MOST_STATES = 8
"""A row of intervals with more has too many vertices to branch on."""
NUMBERS_AT_A_TIME = 2**18
MOST_OPEN = 10**6

Fixed = tuple[tuple[slice, Floats], ...]


def least_odds(
    relaxation: Relaxation,
    states: NDArray[np.bool_],
    box: tuple[Floats, Floats],
    weights: Floats,
    odds_at: Callable[[Floats], Floats],
    anchor: Floats,
    budget: Budget,
) -> tuple[float, float]:
    """A floor under the odds on one box of entries, and the least odds that were reached.

    Rows that are not separate are never split, and are tried as they stand in `anchor`.
    """
    entries, start = relaxation.entries, relaxation.work
    sizes = [len(row.entries) for row in entries.rows]
    starts = [place.start for place in entries.places]
    few = [row.vertices is not None or len(row.entries) <= MOST_STATES for row in entries.rows]
    batch = min(max(NUMBERS_AT_A_TIME // (relaxation.size * len(weights)), 1), 128)
    closed, best, serial = math.inf, float(np.fmin(odds_at(anchor)[0], math.inf)), count()
    pending: list[tuple[float, int, Fixed]] = [(0.0, next(serial), ())]
    while pending and pending[0][0] * (1 + GAP) < best and len(pending) < MOST_OPEN:
        if relaxation.work > start and budget.is_spent(relaxation.work - start):
            break
        taken = [heapq.heappop(pending) for _ in range(min(batch, len(pending)))]
        low, high = (np.repeat(end, len(taken), axis=1) for end in box)
        for column, (_, _, fixed) in enumerate(taken):
            for place, vertex in fixed:
                low[place, column] = high[place, column] = vertex[:, None]
        pair = relaxation.odds(states, low, high, weights)
        chosen, regrets = relaxation.compromise(states, low, high, weights, pair)
        tried = np.where(np.repeat(entries.is_separate, sizes)[:, None, None], chosen, anchor)
        best = float(np.fmin.reduce(odds_at(tried), initial=best))
        is_open = np.logical_or.reduceat(low[..., 0] < high[..., 0], starts)
        regrets[~(is_open & (entries.is_separate & few)[:, None])] = -np.inf
        for column, (known, _, fixed) in enumerate(taken):
            floor, row = max(pair[0, column] / pair[1, column], known), regrets[:, column].argmax()
            if floor * (1 + GAP) >= best or regrets[row, column] == -np.inf:
                closed = min(closed, floor)
                continue
            place, vertices = entries.places[row], entries.rows[row].vertices
            if vertices is None:
                vertices = _vertices(low[place, column, 0], high[place, column, 0])
            for vertex in vertices:
                heapq.heappush(pending, (floor, next(serial), (*fixed, (place, vertex))))
    return min(closed, best, pending[0][0] if pending else math.inf), best


def _vertices(low: Floats, high: Floats) -> Floats:
    """Of the distributions between two ends. At each, all states but one are at an end."""
    corners = np.array(list(product(*zip(low, high, strict=True))))
    found = []
    for state in range(len(low)):
        left = 1 - np.delete(corners, state, axis=1).sum(axis=1)
        fits = (low[state] - 2 * ROUNDING <= left) & (left <= high[state] + 2 * ROUNDING)
        fitting = corners[fits]
        at_end = np.abs(left[fits] - fitting[:, state]) <= ROUNDING / 10
        inside = np.clip(left[fits], low[state], high[state])
        fitting[:, state] = np.where(at_end, fitting[:, state], inside)
        found.append(fitting)
    vertices = np.vstack(found)
    shares = ((vertices - low) / np.where(low < high, high - low, 1)).round(12)
    return np.asarray(vertices[np.unique(shares, axis=0, return_index=True)[1]])
