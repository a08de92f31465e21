"""Where each state stands in a configuration, and what a name or a transition means there.

A configuration has a column for each set of exclusive states. It holds the position of the active
one, or `INACTIVE`.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from uncertain_sdf.errors import InputError, did_you_mean
from uncertain_sdf.modelling.inputs import Place
from uncertain_sdf.systems.statechart.states import Composite

INACTIVE = -1

Configurations = NDArray[np.int16]
"""A row for each."""
Flags = NDArray[np.bool_]


class Seat(NamedTuple):
    """A state is active when its column holds its position."""

    column: int
    position: int

    def is_taken(self, rows: Configurations) -> Flags:
        """In each configuration."""
        taken: Flags = rows[:, self.column] == self.position
        return taken


@dataclass(eq=False)
class Node:
    """A state or a region, with the seats of the states that lead down to it."""

    spec: Composite
    path: tuple[str, ...]
    place: Place
    lineage: tuple[Seat, ...]
    column: int | None = None
    """Of its own states."""
    children: list[Node] = field(default_factory=list)

    def walk(self) -> Iterator[Node]:
        """Itself and all below it, outer ones first."""
        yield self
        for child in self.children:
            yield from child.walk()

    def entering(self, towards: tuple[Seat, ...] = ()) -> Iterator[Seat]:
        """The seats below it that are taken on the way to `towards`, and elsewhere by default."""
        entered = self.children
        if self.column is not None:
            default = list(self.spec.states).index(self.spec.initial or self.children[0].path[-1])
            position = dict(towards).get(self.column, default)
            yield Seat(self.column, position)
            entered = [self.children[position]]
        for child in entered:
            yield from child.entering(towards)


class Layout:
    """The nodes of a chart."""

    def __init__(self, chart: Composite, place: Place) -> None:
        self.width = 0
        self.root = self._node(chart, (), place, ())
        self.nodes = list(self.root.walk())[1:]
        self._by_name: dict[str, list[Node]] = defaultdict(list)
        self._by_seat: dict[Seat, Node] = {}
        for node in self.nodes:
            *outer, last = node.path
            names = [".".join(node.path[start:]) for start in range(len(node.path))]
            for name in dict.fromkeys([*names, *(f"{one}.{last}" for one in outer)]):
                self._by_name[name].append(node)
            if node.lineage:
                self._by_seat.setdefault(node.lineage[-1], node)

    def _node(
        self, spec: Composite, path: tuple[str, ...], place: Place, lineage: tuple[Seat, ...]
    ) -> Node:
        node = Node(spec, path, place, lineage)
        if spec.states:
            node.column, self.width = self.width, self.width + 1
        for position, (name, last) in enumerate((spec.states or spec.regions).items()):
            seat = () if node.column is None else (Seat(node.column, position),)
            at = place.within("states" if spec.states else "regions") / name
            node.children.append(self._node(last, (*path, name), at, (*lineage, *seat)))
        return node

    def find(self, name: str, near: Node | None = None) -> Node:
        """By its name, after any one outer name or all of them. Beside `near` is searched first."""
        found = self._by_name.get(name, [])
        outer = near.path if near else ("",)
        for depth in range(len(outer) - 1, -1, -1):
            inside = [node for node in found if node.path[:depth] == outer[:depth]]
            inside = [node for node in inside if ".".join(node.path[depth:]) == name] or inside
            if len(inside) > 1:
                raise InputError(
                    f"several states are '{name}'; say which, as in '{'.'.join(inside[0].path)}'"
                )
            if inside and inside[0].lineage and self._by_seat[inside[0].lineage[-1]] is inside[0]:
                return inside[0]
            if inside:
                raise InputError(f"'{name}' is a region, and not a state")
        raise InputError(f"there is no state '{name}'{did_you_mean(name, self._by_name)}")

    def effect(self, source: Node, target: Node) -> dict[int, int]:
        """What a transition writes. It leaves and enters the outermost states that differ."""
        pairs = list(zip(source.lineage, target.lineage, strict=False))
        left, entered = next((pair for pair in pairs if pair[0] != pair[1]), pairs[-1])
        if left.column != entered.column:
            raise InputError("a transition cannot cross into a parallel region; broadcast an event")
        below = (node.column for node in self._by_seat[left].walk())
        cleared = {column: INACTIVE for column in below if column is not None}
        return cleared | dict([entered, *self._by_seat[entered].entering(target.lineage)])
