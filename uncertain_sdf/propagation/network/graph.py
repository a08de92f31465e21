"""A network's variables, and the part of them that bears on one question."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import chain, product
from typing import NamedTuple

from uncertain_sdf.graphs import post_order
from uncertain_sdf.propagation.expression import Expression
from uncertain_sdf.uncertainty.value import Floats


class Row(NamedTuple):
    """A variable's distribution, given one state of each parent."""

    entries: Sequence[Expression]
    is_plain: bool = False
    """Whether it can be any distribution within the ranges of its entries."""
    is_set: bool = False
    """Whether the entries sum to 1 only for some values of their unknowns. No others count."""
    vertices: Floats | None = None
    """If given, it is any mixture of these, and `entries` is their centre."""


class Variable(NamedTuple):
    """A node. Its `rows` run through the states of its parents, the last of them fastest."""

    name: str
    states: Sequence[str]
    parents: tuple[int, ...]
    rows: Sequence[Row]


Graph = Sequence[Variable]
"""Each variable after its parents."""


class Table(NamedTuple):
    """The rows of one variable that agree with the evidence, by its unobserved `parents`."""

    variable: int
    parents: tuple[int, ...]
    shape: tuple[int, ...]
    """The parents' numbers of states, and last the variable's own."""
    rows: Sequence[Row]
    observed: int | None

    @property
    def scope(self) -> tuple[int, ...]:
        """The unobserved variables that it involves."""
        return (*self.parents, self.variable) if self.observed is None else self.parents

    @property
    def is_timed(self) -> bool:
        """Whether any entry changes with time."""
        return any(entry.timed for row in self.rows for entry in row.entries)


def tables_above(graph: Graph, wanted: Sequence[int], evidence: Mapping[int, int]) -> list[Table]:
    """Of the `wanted` and the observed variables, and their ancestors. All others sum to 1."""
    tables = []
    for index in sorted(post_order([*wanted, *evidence], lambda number: graph[number].parents)):
        _, states, parents, rows = graph[index]
        cases = product(*(range(len(graph[parent].states)) for parent in parents))
        kept = [
            row
            for row, case in zip(rows, cases, strict=True)
            if all(evidence.get(parent, n) == n for parent, n in zip(parents, case, strict=True))
        ]
        hidden = tuple(parent for parent in parents if parent not in evidence)
        shape = (*(len(graph[number].states) for number in hidden), len(states))
        tables.append(Table(index, hidden, shape, kept, evidence.get(index)))
    return tables


def connected_to(variable: int, tables: Sequence[Table], *, averaged: bool) -> list[Table]:
    """Without the tables that the evidence cuts off from `variable` and that cancel in a ratio.

    In a ratio of averages, those that change with time do not: they weigh the instants.
    """
    neighbours: dict[int, list[int]] = {}
    for table in tables:
        for number in table.scope:
            neighbours.setdefault(number, []).extend(table.scope)
    reached = set(post_order([variable], neighbours.__getitem__))
    timed = {table.variable: table.scope for table in tables if averaged and table.is_timed}
    if not any(map(reached.intersection, timed.values())):
        timed = {}
    reached.update(post_order([*chain(*timed.values())], neighbours.__getitem__))
    return [
        table for table in tables if table.variable in timed or reached.intersection(table.scope)
    ]
