"""Lays an expression out as rows of instructions."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from uncertain_sdf.boolean.diagram import TERMINALS
from uncertain_sdf.propagation.expression import TIME, Constant, Decision, Expression, Unknown
from uncertain_sdf.propagation.kernels import points
from uncertain_sdf.propagation.kernels.points import Code
from uncertain_sdf.propagation.operations import Op

WORTH_COMPACTING = 200
"""With fewer slots than this, the work array fits the cache as it is."""


class Program:
    """The instructions for one expression. Equal subexpressions are computed once.

    If `time` is given, that unknown stands for the time, and is the last of `unknowns`.
    """

    def __init__(self, expression: Expression, time: Unknown | None = None) -> None:
        parts = expression.parts()
        self.unknowns = [part for part in parts if isinstance(part, Unknown)]
        slot: dict[Expression, int] = {TIME: len(self.unknowns)}
        if time is not None:
            self.unknowns.append(time)
        slot.update((unknown, column) for column, unknown in enumerate(self.unknowns))

        numbers = dict.fromkeys([0.0, 1.0, *(p.number for p in parts if isinstance(p, Constant))])
        self.constants = np.array(list(numbers))
        self._zero = len(self.unknowns) + 1
        constant_slot = {number: index for index, number in enumerate(numbers, self._zero)}
        self.leaves = self.slots = self._zero + len(numbers)

        self._blocks: list[Code] = []
        self._rows: list[tuple[int, ...]] = []
        known: dict[tuple[object, ...], int] = {}
        for part in parts:
            if isinstance(part, Constant):
                slot[part] = constant_slot[part.number]
            elif part.op is not Op.INPUT:
                operands = [slot[operand] for operand in part.operands]
                kind = (part.diagram, part.negated) if isinstance(part, Decision) else part.op
                key = (kind, *operands)
                if key not in known:
                    known[key] = (
                        self._add_diagram(part, operands)
                        if isinstance(part, Decision)
                        else self._add(part.op, operands)
                    )
                slot[part] = known[key]
        result = slot[expression]
        if result < self.leaves or result != self.slots - 1:
            self._add(Op.MAX, [result, result])  # the kernels return the last instruction's result
        self._close_rows()
        self.code: Code = np.concatenate(self._blocks)
        del self._blocks

    @cached_property
    def compact(self) -> tuple[Code, int]:
        """The same code with the slots of dead values reused, and how many slots it needs."""
        if self.slots < WORTH_COMPACTING:
            return self.code, self.slots
        code = self.code.copy()
        last_use, renamed, free = np.zeros((3, self.slots), np.uint32)
        return code, points.reuse_slots(code, self.leaves, last_use, renamed, free)

    def _add(self, op: Op, operands: list[int]) -> int:
        self._rows.append((op.value, self.slots, *operands, *[self._zero] * (4 - len(operands))))
        self.slots += 1
        return self.slots - 1

    def _close_rows(self) -> None:
        if self._rows:
            self._blocks.append(np.array(self._rows, np.uint32))
            self._rows = []

    def _add_diagram(self, decision: Decision, operands: list[int]) -> int:
        self._close_rows()
        diagram = decision.diagram
        first = self.slots - TERMINALS
        slot = np.arange(first, self.slots + len(diagram), dtype=np.uint32)
        slot[:TERMINALS] = self._zero + decision.negated, self._zero + (not decision.negated)
        direction = np.array(diagram.directions, np.int8)[diagram.variable]
        swapped = direction > 0 if decision.negated else direction < 0
        block = np.empty((len(diagram), 6), np.uint32)
        block[:, 0] = np.where(direction, Op.BLEND.value, Op.MIX.value)
        block[:, 1] = slot[TERMINALS:]
        block[:, 2::3] = np.array(operands, np.uint32).reshape(-1, 2)[diagram.variable]
        block[:, 3] = slot[np.where(swapped, diagram.low, diagram.high)]
        block[:, 4] = slot[np.where(swapped, diagram.high, diagram.low)]
        self._blocks.append(block)
        self.slots += len(diagram)
        return int(slot[diagram.root])
