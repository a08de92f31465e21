"""Builds one module's diagram with OxiDD, in one variable order, and flattens it."""

from __future__ import annotations

import operator
import tempfile
from collections import Counter
from functools import reduce
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from uncertain_sdf.boolean.diagram import TERMINALS, Diagram
from uncertain_sdf.boolean.formula import Connective, Node, signed
from uncertain_sdf.boolean.modules import Logic
from uncertain_sdf.budget import Budget

if TYPE_CHECKING:
    from oxidd.bdd import BDDFunction, BDDManager


class NoRoomError(Exception):
    """The diagram did not fit. `gates_built` says how near it came."""

    def __init__(self, gates_built: int) -> None:
        super().__init__(gates_built)
        self.gates_built = gates_built


def construct(
    logic: Logic, order: list[int], most_nodes: int, *, last_chance: Budget | None = None
) -> Diagram:
    """The diagram of `logic`, with the variables in `order` from the top down.

    OxiDD collects garbage in the background, at moments that vary from run to run. So that runs
    repeat, an attempt ends before any collection; only a `last_chance` goes on through them.
    """
    from oxidd.bdd import BDDManager
    from oxidd.util import DDMemoryError

    # A cache much smaller than the diagram makes each operation take exponential time.
    manager = BDDManager(most_nodes + most_nodes // 8, most_nodes // 2, 1)
    manager.add_vars(logic.inputs)
    signs = logic.signs()
    uses = Counter(abs(literal) for gate in logic.gates for literal in gate.inputs)
    stride = 1 + logic.inputs // 500  # counting nodes takes a step for each variable
    functions: dict[int, BDDFunction] = {}
    built = 0
    try:
        for level, node in enumerate(order):
            for sign in signs[node]:
                functions[sign * node] = manager.var(level) if sign > 0 else manager.not_var(level)
        for node, gate in logic.numbered_gates():
            sign = max(signs[node])
            functions[sign * node] = _combine(manager, gate, sign, functions)
            if len(signs[node]) == 2:
                functions[-node] = ~functions[node]
            for child in map(abs, gate.inputs):
                uses[child] -= 1
                if not uses[child]:
                    for own in signs[child]:
                        del functions[own * child]
            if last_chance is not None:
                full = last_chance.is_late
            else:
                due = (logic.output - node) % stride == 0
                full = due and (manager.num_inner_nodes() > most_nodes or manager.gc_count() > 0)
            if full:
                raise NoRoomError(built)
            built += 1
    except DDMemoryError:
        raise NoRoomError(built) from None
    root = functions[logic.output]
    if last_chance is not None and root.node_count() > most_nodes // 2:
        raise NoRoomError(built)  # the flat copy would not fit beside it
    directions = tuple(sum(signs[node]) for node in range(1, logic.inputs + 1))
    return _flatten(root, order, directions)


def _combine(
    manager: BDDManager, gate: Node, sign: int, functions: dict[int, BDDFunction]
) -> BDDFunction:
    """The gate's function, or with a negative `sign` its negation, by De Morgan's laws."""
    inputs = [functions[signed(literal, sign)] for literal in gate.inputs]
    inputs.sort(key=lambda function: function.node_level() or 0, reverse=True)
    if gate.connective is Connective.AND:
        return reduce(operator.and_ if sign > 0 else operator.or_, inputs)
    if gate.connective is Connective.XOR:
        parity = reduce(operator.xor, inputs)
        return ~parity if sign < 0 and len(inputs) % 2 == 0 else parity
    count = gate.number if sign > 0 else len(inputs) - gate.number + 1
    at_least = [manager.true()] + [manager.false()] * count
    for taken, function in enumerate(inputs, 1):
        still_to_come = len(inputs) - taken
        for k in range(min(taken, count), max(count - still_to_come, 1) - 1, -1):
            at_least[k] = function.ite(at_least[k - 1], at_least[k])
    return at_least[count]


def _flatten(root: BDDFunction, order: list[int], directions: tuple[int, ...]) -> Diagram:
    """Read the nodes back from OxiDD's export, which is far quicker than walking them."""
    levels = tuple(np.argsort(order).tolist())
    if root.valid() or not root.satisfiable():
        nothing = np.empty(0, np.int32)
        return Diagram(nothing, nothing, nothing, int(root.valid()), levels, directions)
    with tempfile.TemporaryDirectory(prefix="usdf-") as folder:
        path = Path(folder, "diagram")
        root.manager.export_dddmp(path, [root], ascii=True)
        with path.open(encoding="ascii") as lines:
            header = {}
            for line in iter(lines.readline, ".nodes\n"):
                key, *fields = line.split()
                header[key] = fields
            true_comes_first = "T" in lines.readline()
            lines.readline()
            position, high, low = np.loadtxt(
                lines, dtype=np.int32, comments=".", usecols=(1, 2, 3), ndmin=2, unpack=True
            )
    variables = np.array(order, np.int32)[list(map(int, header[".permids"]))][position] - 1
    high, low = high - 1, low - 1
    if true_comes_first:
        high, low = high ^ (high < TERMINALS), low ^ (low < TERMINALS)
    return Diagram(variables, high, low, int(header[".rootids"][0]) - 1, levels, directions)
