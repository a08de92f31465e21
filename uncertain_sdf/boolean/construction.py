"""Builds one module's diagram gate by gate, in one variable order."""

from __future__ import annotations

from collections import Counter
from functools import reduce

import numpy as np

from uncertain_sdf.boolean.diagram import Diagram
from uncertain_sdf.boolean.formula import Connective, Node, signed
from uncertain_sdf.boolean.modules import Logic
from uncertain_sdf.boolean.store import Function, NoRoomError, Store


class Construction:
    """An attempt at the diagram of `logic`, with the variables in `order` from the top down.

    In a store with a width, each literal's function implies the true one, since it is made by AND
    and OR alone from functions that do. With a negative `sign`, it is the negated output that is
    built so, and the diagram is then implied by the true function.
    """

    def __init__(self, logic: Logic, order: list[int], store: Store, sign: int = 1) -> None:
        self.logic, self.order, self.store, self.sign = logic, order, store, sign
        self._signs = logic.signs()
        self._uses = Counter(abs(literal) for gate in logic.gates for literal in gate.inputs)
        self._functions: dict[int, Function] = {}
        for level, node in enumerate(order):
            self._functions[node] = store.variable(level)
            self._functions[-node] = ~self._functions[node]

    def run(self) -> Diagram | int:
        """The diagram or, if a limit of the store comes first, how many gates were built."""
        built = 0
        try:
            for node, gate in self.logic.numbered_gates():
                self._add(node, gate)
                built += 1
            return self._diagram()
        except NoRoomError:
            return built

    def _add(self, node: int, gate: Node) -> None:
        functions = self._functions
        if self.store.width:
            for sign in sorted(self._signs[node]):
                functions[sign * self.sign * node] = self._combine(gate, sign * self.sign)
        else:
            functions[node] = self._combine(gate, 1)
            functions[-node] = ~functions[node]
        for child in map(abs, gate.inputs):
            self._uses[child] -= 1
            if not self._uses[child]:
                functions.pop(child, None)
                functions.pop(-child, None)

    def _combine(self, gate: Node, sign: int) -> Function:
        """The gate's function, or with a negative `sign` its negation, by De Morgan's laws."""
        functions = self._functions
        literals = [signed(literal, sign) for literal in gate.inputs]
        literals.sort(key=lambda literal: functions[literal].level, reverse=True)
        if gate.connective is Connective.XOR:
            return self._parity(literals, odd=sign > 0 or len(literals) % 2 == 1)
        inputs = [functions[literal] for literal in literals]
        if gate.connective is Connective.AND:
            return reduce(Function.__and__ if sign > 0 else Function.__or__, inputs)
        count = gate.number if sign > 0 else len(literals) - gate.number + 1
        at_least = [self.store.constant(k == 0) for k in range(count + 1)]
        for taken, function in enumerate(inputs, 1):
            still_to_come = len(literals) - taken
            for k in range(min(taken, count), max(count - still_to_come, 1) - 1, -1):
                # The negation changes nothing, but saves going down both operands.
                without = ~function & at_least[k] if function.is_variable else at_least[k]
                at_least[k] = function & at_least[k - 1] | without
        return at_least[count]

    def _parity(self, literals: list[int], *, odd: bool) -> Function:
        odds, evens = self.store.constant(False), self.store.constant(True)
        for literal in literals:
            yes, no = self._functions[literal], self._functions[-literal]
            odds, before = yes & evens | no & odds, odds
            evens = yes & before | no & evens if self.store.width else ~odds
        return odds if odd else evens

    def _diagram(self) -> Diagram:
        output = self._functions[self.sign * self.logic.output]
        rows, root = self.store.flatten(output if self.sign > 0 else ~output)
        order = np.array(self.order, np.int32)
        signs = self._signs[1 : self.logic.inputs + 1]
        return Diagram(
            order[rows[:, 0]] - 1,
            rows[:, 1].copy(),
            rows[:, 2].copy(),
            root,
            levels=tuple(np.argsort(order).tolist()),
            directions=tuple(0 if self.store.is_cut else sum(sign) for sign in signs),
        )
