"""Combinations of options in the order of their cost, and the ways to wire them."""

from __future__ import annotations

import heapq
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise, product

import numpy as np
from numpy.typing import NDArray

from uncertain_sdf.uncertainty.value import Floats

Picks = tuple[int, ...]
"""For each subsystem, the position of an option."""

Wiring = tuple[tuple[bool, ...], ...]
"""For each channel of one subsystem, whether it reaches each of the next."""


def undominated(figures: Floats) -> NDArray[np.intp]:
    """The rows of a cost and two loads that no other row beats in all three, the cheapest first."""
    kept: list[int] = []
    left = np.lexsort(figures.T[::-1])
    while len(left):
        kept.append(left[0])
        left = left[(figures[left, 1:] < figures[left[0], 1:]).any(axis=1)]
    return np.array(kept, np.intp)


def fronts(tables: Sequence[Floats], limits: Floats) -> list[tuple[Floats, NDArray[np.intp]]]:
    """From each subsystem to the last: the undominated sums within the limits, and their picks."""
    found = [(np.zeros((1, 3)), np.zeros((1, 0), np.intp))]
    for table in reversed(tables):
        (later, picks), options = found[0], undominated(table)
        sums = (table[options, None] + later).reshape(-1, 3)
        within = np.flatnonzero((sums[:, 1:] < limits).all(axis=1))
        kept = within[undominated(sums[within])]
        first, rest = np.divmod(kept, max(len(later), 1))
        found.insert(0, (sums[kept], np.column_stack([options[first], picks[rest]])))
    return found


def cheapest_first(tables: Sequence[Floats], limits: Floats) -> Iterator[tuple[float, Picks]]:
    """Every combination whose loads sum to below the limits. The fronts give the cost to come."""
    later = [sums for sums, _ in fronts(tables, limits)[1:]]
    heap: list[tuple[float, Picks, Floats]] = [(0.0, (), np.zeros(3))]
    while heap:
        cost, picks, so_far = heapq.heappop(heap)
        if len(picks) == len(tables):
            yield cost, picks
            continue
        sums, rest = so_far + tables[len(picks)], later[len(picks)]
        fits = np.asarray((sums[:, None, 1:] + rest[:, 1:] < limits).all(axis=2))
        for position in np.flatnonzero(fits.any(axis=1)).tolist():
            least = sums[position, 0] + rest[fits[position].argmax(), 0]
            heapq.heappush(heap, (float(least), (*picks, position), sums[position]))


def wirings(
    sizes: Sequence[int], are_alike: Sequence[bool]
) -> Iterator[tuple[int, tuple[Wiring, ...]]]:
    """Each way to put every channel on a path, with its number of links, the fewest first.

    Where a subsystem's channels are alike, most ways that only swap them are left out.
    """
    tables = [
        _between(*pair, index == 0 and are_alike[0], are_alike[index + 1])
        for index, pair in enumerate(pairwise(sizes))
    ]
    for counts in sorted(product(*tables), key=sum):
        for ways in product(*(table[count] for table, count in zip(tables, counts, strict=True))):
            yield sum(counts), ways


@cache
def _between(
    rows: int, columns: int, sort_rows: bool, sort_columns: bool
) -> dict[int, list[Wiring]]:
    """By number of links. Any matrix can be permuted to have sorted rows and columns."""
    found: dict[int, list[Wiring]] = {}
    for way in product(
        [entry for entry in product((True, False), repeat=columns) if any(entry)], repeat=rows
    ):
        turned = tuple(zip(*way, strict=True))
        checks = [entry for entry, wanted in ((way, sort_rows), (turned, sort_columns)) if wanted]
        if all(map(any, turned)) and all(
            list(check) == sorted(check, reverse=True) for check in checks
        ):
            found.setdefault(sum(map(sum, way)), []).append(way)
    return found
