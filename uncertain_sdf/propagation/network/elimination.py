"""Variable elimination along an order that is found once, with a last axis for the batch."""

from __future__ import annotations

import math
import operator
from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from uncertain_sdf.errors import TooLargeError
from uncertain_sdf.propagation.network.graph import Table

MOST_NUMBERS = 2**24

Scope = tuple[int, ...]


def aligned(array: NDArray[Any], scope: Scope, wanted: Scope) -> NDArray[Any]:
    """With its first axes in the order `wanted`, and an axis of length 1 for each that it lacks."""
    present = [scope.index(number) for number in wanted if number in scope]
    array = array.transpose(*present, *range(len(scope), array.ndim))
    return array[tuple(slice(None) if number in scope else None for number in wanted)]


class Elimination:
    """Sums out all but the variables `kept`, the one that makes the smallest product first."""

    def __init__(self, tables: Sequence[Table], kept: Scope) -> None:
        self.tables, self.kept = tables, kept
        states = {table.variable: table.shape[-1] for table in tables}
        around: dict[int, set[int]] = {}
        for table in tables:
            for number in table.scope:
                around.setdefault(number, set()).update(table.scope)

        def size(variable: int) -> int:
            return math.prod(states[index] for index in around[variable])

        sizes = {index: size(index) for index in around if index not in kept}
        self.order, products = [], [1]
        while sizes:
            variable = min(sizes, key=sizes.__getitem__)
            self.order.append(variable)
            products.append(sizes.pop(variable))
            for number in around[variable] - {variable}:
                around[number] = (around[number] | around[variable]) - {variable}
                if number in sizes:
                    sizes[number] = size(number)
        self.cost, self.largest = sum(products), max(products)
        if self.largest > MOST_NUMBERS:
            raise TooLargeError(
                f"the network is too densely connected: a table has {self.largest:,} numbers"
            )

    def __call__(self, entries: Sequence[NDArray[Any]]) -> NDArray[Any]:
        """The joint probability with the evidence. Entries may be numbers or expressions."""
        position = {variable: index for index, variable in enumerate(self.order)}
        buckets: list[list[tuple[Scope, NDArray[Any]]]] = [[] for _ in range(len(position) + 1)]

        def put(scope: Scope, array: NDArray[Any]) -> None:
            first = min((position[number] for number in scope if number in position), default=-1)
            buckets[first].append((scope, array))

        for table, rows in zip(self.tables, entries, strict=True):
            array = rows.reshape(*table.shape, -1)
            put(table.scope, array if table.observed is None else array[..., table.observed, :])
        for variable, bucket in zip(self.order, buckets, strict=False):
            others = tuple({number for scope, _ in bucket for number in scope} - {variable})
            put(others, _product(bucket, (variable, *others)).sum(axis=0))
            bucket.clear()
        return _product(buckets[-1], self.kept)


def _product(factors: Sequence[tuple[Scope, NDArray[Any]]], scope: Scope) -> NDArray[Any]:
    return np.asarray(
        reduce(operator.mul, (aligned(array, held, scope) for held, array in factors))
    )
