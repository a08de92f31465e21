"""Counts minimal cut sets without listing them, and lists the most probable.

A cut set is a set of events whose occurrence, with no other event, makes the function true. That
needs no coherence: negated events are simply left out of the sets.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Iterator, Sequence
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from uncertain_sdf.boolean.diagram import TERMINALS, Structure
from uncertain_sdf.boolean.minimal_sets import EMPTY_SET, NO_SETS, SetFamily, minimal_sets
from uncertain_sdf.budget import Budget

_COST_UNIT = 2.0**-24
"""Costs are whole multiples of this, so that equal probabilities tie exactly."""
_IMPOSSIBLE = 800.0


class CutSets:
    """The minimal cut sets of a structure, module by module."""

    def __init__(self, structure: Structure, budget: Budget) -> None:
        self.structure = structure
        self._first_module = len(structure.events)
        at_rest = [False] * len(structure.events)
        self._families: list[SetFamily] = []
        for diagram, inputs in structure.modules:
            resting = [at_rest[signal] for signal in inputs]
            node = diagram.root
            while node >= TERMINALS:
                branch = (
                    diagram.high if resting[diagram.variable[node - TERMINALS]] else diagram.low
                )
                node = int(branch[node - TERMINALS])
            at_rest.append(bool(node))
            self._families.append(minimal_sets(diagram, resting, not node, budget))
        self._true_at_rest = (at_rest[-1] if at_rest else True) != structure.negated
        self._output = len(at_rest) - 1

    def count_by_order(self) -> dict[int, int]:
        """How many sets there are of each size."""
        if self._true_at_rest or self._output < 0:
            return {0: 1} if self._true_at_rest else {}
        sizes = self._extreme([1] * self._first_module, np.maximum, -math.inf)
        counts: list[NDArray[Any]] = [np.array([0, 1], object)] * self._first_module
        for family, module, longest in zip(
            self._families, self.structure.modules, sizes, strict=True
        ):
            weights = [counts[signal] for signal in module.inputs]
            length = int(max(longest.max(), 0)) + 1
            rough = _polynomial(family, weights, length, np.float64)
            exact = (
                rough.astype(np.int64)
                if rough.max() < 2**53
                else _polynomial(family, weights, length, object)
            )
            counts.append(np.array(exact.tolist(), object))
        return {order: sets for order, sets in enumerate(counts[-1].tolist()) if sets}

    def most_probable(
        self, probabilities: Sequence[float], most_order: float = math.inf
    ) -> Iterator[tuple[int, ...]]:
        """The sets, as positions among the structure's events, the most probable first."""
        if self._true_at_rest or self._output < 0:
            yield from [()] * self._true_at_rest
            return
        costs = [
            round(min(-math.log(p) if p else _IMPOSSIBLE, _IMPOSSIBLE) / _COST_UNIT)
            for p in probabilities
        ]
        cheapest = self._extreme(costs, np.minimum, math.inf)
        shortest = self._extreme([1] * len(costs), np.minimum, math.inf)
        tie_breaker = count(0, -1)  # among equals, go on with the newest
        heap: list[tuple[float, int, float, Any, Any]] = []

        def push(cost: float, order: float, events: Any, pending: Any) -> None:
            """`events` and `pending` are linked lists. Cost and order are the least in reach."""
            if order <= most_order and cost < math.inf:
                heapq.heappush(heap, (cost, next(tie_breaker), order, events, pending))

        def adding(signal: int, events: Any, pending: Any) -> tuple[float, float, Any, Any]:
            if signal < self._first_module:
                return costs[signal], 1, (signal, events), pending
            module = signal - self._first_module
            root = self._families[module].root
            return cheapest[module][root], shortest[module][root], events, (module, root, pending)

        push(*adding(self._output, None, None))
        while heap:
            cost, _, order, events, pending = heapq.heappop(heap)
            while pending is not None and pending[1] == EMPTY_SET:
                pending = pending[2]
            if pending is None:
                yield tuple(_unlinked(events))
                continue
            module, node, rest = pending
            family, cheap, short = self._families[module], cheapest[module], shortest[module]
            cost, order = cost - cheap[node], order - short[node]
            including, excluding = family.including[node], family.excluding[node]
            push(
                cost + cheap[excluding], order + short[excluding], events, (module, excluding, rest)
            )
            signal = self.structure.modules[module].inputs[family.variable[node]]
            more, longer, events, pending = adding(signal, events, (module, including, rest))
            push(cost + cheap[including] + more, order + short[including] + longer, events, pending)

    def _extreme(
        self, weights: Sequence[float], pick: Callable[..., Any], of_nothing: float
    ) -> list[NDArray[np.float64]]:
        """For each node of each module, the least or greatest total weight of one of its sets."""
        of_signal, results = list(weights), []
        for family, module in zip(self._families, self.structure.modules, strict=True):
            totals = np.zeros(len(family.variable))
            totals[NO_SETS] = of_nothing
            for layer in family.layers():
                weight = of_signal[module.inputs[family.variable[layer.start]]]
                totals[layer] = pick(
                    totals[family.including[layer]] + weight, totals[family.excluding[layer]]
                )
            of_signal.append(totals[family.root])
            results.append(totals)
        return results


def _polynomial(
    family: SetFamily, weights: Sequence[NDArray[Any]], length: int, dtype: type
) -> NDArray[Any]:
    """The number of sets of each size, where a variable stands for sets counted by `weights`."""
    counts: NDArray[Any] = np.zeros((len(family.variable), length), dtype)
    counts[EMPTY_SET, 0] = 1
    for layer in family.layers():
        counts[layer] = counts[family.excluding[layer]]
        including, weight = (
            counts[family.including[layer]],
            weights[family.variable[layer.start]][:length],
        )
        if dtype is not object:
            weight = np.array([min(sets, 2**60) for sets in weight], dtype)
        used = np.flatnonzero(including.any(axis=0)).tolist()
        if len(used) < np.count_nonzero(weight):
            for size in used:
                width = min(len(weight), length - size)
                counts[layer, size : size + width] += including[:, size, None] * weight[:width]
        else:
            for size in np.flatnonzero(weight).tolist():
                counts[layer, size:] += weight[size] * including[:, : length - size]
        if dtype is not object:
            np.minimum(counts[layer], 2.0**60, out=counts[layer])
    result: NDArray[Any] = counts[family.root]
    return result


def _unlinked(linked: Any) -> Iterator[int]:
    while linked is not None:
        item, linked = linked
        yield item
