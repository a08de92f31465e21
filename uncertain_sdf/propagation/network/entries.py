"""The numbers in some tables, at points and on boxes.

They are held in one array. Its first axis runs through the tables, their rows and their states.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.expression import ZERO, Constant, Expression, Unknown
from uncertain_sdf.propagation.measure import support_box
from uncertain_sdf.propagation.network.graph import Row, Table
from uncertain_sdf.propagation.program import Program
from uncertain_sdf.uncertainty.value import Floats

ROUNDING = 1e-14


class Entries:
    """Results are indexed by entry, then by point or box, then by instant."""

    def __init__(self, tables: Sequence[Table]) -> None:
        self.tables = tables
        self.rows = [row for table in tables for row in table.rows]
        self.expressions = [entry for row in self.rows for entry in row.entries]
        self.places = _slices([len(row.entries) for row in self.rows])
        self._blocks = _slices([len(table.rows) * table.shape[-1] for table in tables])
        self._constants = np.array(
            [getattr(expression, "number", 0.0) for expression in self.expressions]
        )
        self._varying = [
            n for n, expression in enumerate(self.expressions) if type(expression) is not Constant
        ]
        self.program = Program(*(self.expressions[n] for n in self._varying), ZERO)
        self.unknowns = self.program.unknowns
        self.is_timed = any(expression.timed for expression in self.expressions)
        self.has_vertices = any(row.vertices is not None for row in self.rows)
        self._sets = [np.array([row.is_set for row in table.rows]) for table in tables]

    def split(self, entries: NDArray[Any]) -> list[NDArray[Any]]:
        """A view for each table, by row, by state, and by the further axes of `entries`."""
        return [
            entries[block].reshape(len(table.rows), table.shape[-1], *entries.shape[1:])
            for table, block in zip(self.tables, self._blocks, strict=True)
        ]

    @cached_property
    def is_separate(self) -> NDArray[np.bool_]:
        """For each row, whether it can be chosen with no effect on any other."""
        uses = Counter(unknown for row in self.rows for unknown in _unknowns_of(row))
        return np.array(
            [
                row.is_plain and all(uses[unknown] == 1 for unknown in _unknowns_of(row))
                for row in self.rows
            ]
        )

    @cached_property
    def tied(self) -> list[int]:
        """The columns of the unknowns in the other rows."""
        rows = (row for row, item in zip(self.rows, self.is_separate, strict=True) if not item)
        found = {unknown for row in rows for unknown in _unknowns_of(row)}
        return [column for column, unknown in enumerate(self.unknowns) if unknown in found]

    def at(self, points: Floats, instants: Floats) -> Floats:
        """A set's entries are moved to sum to 1, each in proportion to the room that it has."""
        entries = self._filled(Circuit(self.program).outputs(points, instants))
        for index, (rows, is_set) in enumerate(zip(self.split(entries), self._sets, strict=True)):
            if is_set.any():
                entries_of_set, (low, high) = (
                    rows[is_set],
                    (end[index][is_set] for end in self._support),
                )
                excess = entries_of_set.sum(axis=1, keepdims=True) - 1
                room = np.where(excess > 0, entries_of_set - low, high - entries_of_set)
                whole = np.maximum(room.sum(axis=1, keepdims=True), 1e-300)
                rows[is_set] = entries_of_set - room * np.clip(excess / whole, -1, 1)
        return entries

    def on(self, low: Floats, high: Floats, instants: Floats) -> tuple[Floats, Floats]:
        """The ends of each entry. A set that a box leaves no member of has its whole range."""
        ends = self._enclosed(low, high, instants)
        for index, (least, most) in enumerate(zip(*map(self.split, ends), strict=True)):
            if self._sets[index].any():
                empty = (least.sum(axis=1) > 1 + ROUNDING) | (most.sum(axis=1) < 1 - ROUNDING)
                for end, whole in zip((least, most), self._support, strict=True):
                    np.copyto(end, whole[index], where=empty[:, None])
        for row, place in zip(self.rows, self.places, strict=True):
            if row.vertices is not None:
                ends[0][place] = row.vertices.min(axis=0)[:, None, None]
                ends[1][place] = row.vertices.max(axis=0)[:, None, None]
        return ends

    @cached_property
    def _support(self) -> list[list[Floats]]:
        return [self.split(end) for end in self._enclosed(*support_box(self.unknowns), np.zeros(1))]

    def _enclosed(self, low: Floats, high: Floats, instants: Floats) -> tuple[Floats, Floats]:
        circuit = Circuit(self.program, instants=instants, weights=np.ones(len(instants)))
        least, most = circuit.enclose_outputs(low, high)
        return self._filled(np.fmax(least, 0)), self._filled(np.fmin(most, 1))

    def _filled(self, outputs: Floats) -> Floats:
        entries = np.empty((len(self._constants), *outputs.shape[:2]))
        entries[:] = self._constants[:, None, None]
        entries[self._varying] = np.clip(outputs[..., :-1], 0, 1).transpose(2, 0, 1)
        return entries


def _slices(sizes: Sequence[int]) -> list[slice]:
    return [slice(*ends) for ends in pairwise(accumulate(sizes, initial=0))]


def _unknowns_of(row: Row) -> set[Expression]:
    uncertain = (entry for entry in row.entries if entry.uncertain)
    return {part for entry in uncertain for part in entry.parts() if isinstance(part, Unknown)}
