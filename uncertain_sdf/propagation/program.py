"""Lays an expression out as rows of instructions."""

from __future__ import annotations

from functools import cached_property, lru_cache, partial, reduce
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from uncertain_sdf.boolean.diagram import TERMINALS
from uncertain_sdf.propagation.expression import (
    TIME,
    Constant,
    Decision,
    Expression,
    Shape,
    Shaped,
    Solved,
    SolvedLaw,
    SumOfProducts,
    Unknown,
)
from uncertain_sdf.propagation.kernels import points
from uncertain_sdf.propagation.kernels.points import Code
from uncertain_sdf.propagation.operations import Op

FEW_NODES = 16
WORTH_COMPACTING = 200
"""With fewer slots than this, the work array fits the cache as it is."""

SOLVED_MARGIN = 1e-7
"""Covers the rounding of a solved law."""


class PlacedLaw(NamedTuple):
    """A solved law, the slot of its value, and the columns of its unknowns."""

    law: SolvedLaw
    slot: int
    columns: list[int]


class Layout(NamedTuple):
    """Instructions, the slots that they need, and how many at their start are fixed in time."""

    code: Code
    slots: int
    fixed: int


class Program:
    """The instructions for some expressions. Equal subexpressions are computed once.

    If `time` is given, that unknown stands for the time, and is the last of `unknowns`.

    The kernels take `columns` inputs, and then the time. Those are the unknowns; but if there are
    solved `laws`, the time and the value of each law follow, and the kernels' own time is unused.
    """

    def __init__(self, *outputs: Expression, time: Unknown | None = None) -> None:
        self.outputs = len(outputs)
        parts = Expression(Op.ADD, *outputs).parts()[:-1]
        leaves = [part for part in parts if not part.operands]
        self.unknowns = [leaf for leaf in leaves if isinstance(leaf, Unknown)]
        self.time_slot = len(self.unknowns)
        slot: dict[Expression, int] = {TIME: self.time_slot}
        if time is not None:
            self.unknowns.append(time)
        slot.update((unknown, column) for column, unknown in enumerate(self.unknowns))
        solved = [part for part in parts if part.op is Op.SOLVED and isinstance(part, Solved)]
        slot.update((part, self.time_slot + 1 + index) for index, part in enumerate(solved))
        self.laws = [
            PlacedLaw(part.law, slot[part], [slot[unknown] for unknown in part.law.unknowns])
            for part in solved
        ]
        self.columns = self.laws[-1].slot + 1 if solved else len(self.unknowns)
        self.margin = SOLVED_MARGIN if solved else 0.0

        zero = self._zero = self.columns + 1
        numbers = {0.0: zero, 1.0: zero + 1}
        for leaf in leaves:
            if isinstance(leaf, Constant):
                slot[leaf] = numbers.setdefault(leaf.number, zero + len(numbers))
        uses: dict[int, list[Shaped]] = {}
        for part in parts:
            if isinstance(part, Shaped):
                uses.setdefault(id(part.arguments), []).append(part)
        inner = {key: _of_shapes(*(use.shape for use in alike)) for key, alike in uses.items()}
        for program in inner.values():
            for number in program._numbers:
                numbers.setdefault(number, zero + len(numbers))
        self._numbers: dict[float, int] = numbers
        self.constants = np.array(list(numbers))
        self.leaves = self.slots = zero + len(numbers)

        self.is_timed = TIME in leaves
        self.schedules: set[tuple[float, ...]] = set()
        """The interval and the first time of each series of tests."""
        self.bends: set[float] = set()
        """Other times that the time is compared with."""
        self._blocks: list[Code] = []
        self._rows: list[int] = []
        known: dict[tuple[object, ...], int] = {}
        for part in parts:
            if part in slot:
                continue
            if isinstance(part, Shaped):
                program, alike = inner[id(part.arguments)], uses[id(part.arguments)]
                inputs = [slot[part.arguments[stand_in]] for stand_in in program.unknowns]
                slot.update(zip(alike, self._add_program(program, inputs), strict=True))
                continue
            operands = [slot[operand] for operand in part.operands]
            if isinstance(part, Decision):
                key: tuple[object, ...] = (part.diagram, part.negated, *operands)
                slot[part] = known[key] = known.get(key) or self._add_diagram(part, operands)
            elif isinstance(part, SumOfProducts):
                slot[part] = self._add_products(part, operands)
            else:
                key = (part.op, *operands)
                slot[part] = known[key] = known.get(key) or self._add(part.op, operands)
                if TIME in part.operands:
                    self._note_clock(part)
        results = [slot[output] for output in outputs]
        if results != [self.slots - 1] or self.slots == self.leaves:
            for result in results:  # the kernels return the results of the last instructions
                self._add(Op.MAX, [result, result, zero + 1])
        self._close_rows()
        self.code: Code = np.concatenate(self._blocks)
        del self._blocks

    @cached_property
    def has_repairs(self) -> bool:
        """Whether any test starts a repair that takes time."""
        return Op.MEAN_DECAY in self.code[:, 0].tolist()

    @property
    def plain(self) -> Layout:
        """The code as it is, with a slot for each value."""
        return Layout(self.code, self.slots, 0)

    @cached_property
    def compact(self) -> Layout:
        """The same with what does not depend on the time first, and dead values' slots reused."""
        is_timed = self.is_timed and self.time_slot == self.columns
        if self.slots < WORTH_COMPACTING and not is_timed:
            return self.plain
        code, fixed, scratch = self.code.copy(), 0, np.zeros((4, self.slots), np.uint32)
        if is_timed:
            scratch[3, self.time_slot] = 1
            fixed = points.put_fixed_first(self.code, self.outputs, scratch[3], code)
        return Layout(code, points.reuse_slots(code, self.leaves, fixed, scratch), fixed)

    def _note_clock(self, clock: Expression) -> None:
        numbers = [operand.number for operand in clock.operands if isinstance(operand, Constant)]
        if clock.op in (Op.AGE, Op.TESTS):
            self.schedules.add(tuple(numbers))
        elif clock.op in (Op.LESS, Op.MIN, Op.MAX, Op.SUBTRACT):
            self.bends.update(numbers)

    def _add(self, op: Op, operands: list[int]) -> int:
        self._rows += (op, self.slots, *operands, self._zero, self._zero, self._zero)[:6]
        self.slots += 1
        return self.slots - 1

    def _close_rows(self) -> None:
        if self._rows:
            self._blocks.append(np.array(self._rows, np.uint32).reshape(-1, 6))
            self._rows = []

    def _add_many(self, op: Op, left: Code, right: Code) -> Code:
        """One operation on each pair of slots. Returns the slots of the results."""
        self._close_rows()
        block = np.full((len(left), 6), self._zero, np.uint32)
        block[:, 0], block[:, 2], block[:, 3] = op, left, right
        block[:, 1] = np.arange(self.slots, self.slots + len(left))
        self._blocks.append(block)
        self.slots += len(left)
        return block[:, 1]

    def _add_program(self, inner: Program, inputs: list[int]) -> range:
        """Copy its instructions, with these slots as its unknowns. Returns those of its outputs."""
        self._close_rows()
        numbers, first = [self._numbers[number] for number in inner._numbers], self.slots
        slots = [*inputs, self.time_slot, *numbers, *range(first, first + len(inner.code))]
        block = np.array(slots, np.uint32).take(inner.code, mode="clip")
        block[:, 0] = inner.code[:, 0]
        self._blocks.append(block)
        self.slots += len(block)
        self.schedules |= inner.schedules
        self.bends |= inner.bends
        return range(self.slots - inner.outputs, self.slots)

    def _add_products(self, whole: SumOfProducts, operands: list[int]) -> int:
        """A thousand terms at a time, so that few slots are alive at once."""
        slots, result = np.array(operands, np.uint32), self._zero
        for start in range(0, len(whole.terms), 1000):
            factors = zip_longest(*whole.terms[start : start + 1000], fillvalue=-1)  # -1 is ONE
            columns = [slots[list(factor)] for factor in factors] or [slots[-1:]]
            terms = reduce(partial(self._add_many, Op.MULTIPLY), columns)
            while half := len(terms) // 2:
                sums = self._add_many(Op.ADD, terms[:half], terms[half : 2 * half])
                terms = np.concatenate([sums, terms[2 * half :]])
            result = self._add(Op.ADD, [result, int(terms[0])])
        return result

    def _add_diagram(self, decision: Decision, operands: list[int]) -> int:
        diagram = decision.diagram
        if len(diagram) <= FEW_NODES:
            return self._add_node_by_node(decision, operands)
        self._close_rows()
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

    def _add_node_by_node(self, decision: Decision, operands: list[int]) -> int:
        """The same as `_add_diagram`, without the overhead of arrays."""
        slot = [self._zero + decision.negated, self._zero + (not decision.negated)]
        for variable, high, low in decision.diagram.nodes():
            direction = decision.diagram.directions[variable]
            if direction > 0 if decision.negated else direction < 0:
                high, low = low, high
            weight, complement = operands[2 * variable : 2 * variable + 2]
            op = Op.BLEND if direction else Op.MIX
            slot.append(self._add(op, [weight, slot[high], slot[low], complement]))
        return slot[decision.diagram.root]


@lru_cache(maxsize=1024)
def _of_shapes(*shapes: Shape) -> Program:
    return Program(*(shape.expression for shape in shapes))
