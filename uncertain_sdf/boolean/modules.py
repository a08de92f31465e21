"""Splits a formula into modules: parts that share no variable with the rest.

The test is that of Dutuit and Rauzy, "A linear-time algorithm to find modules of fault trees"
(1996): in a depth-first walk, everything below a module is visited only while inside it.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from uncertain_sdf.boolean.formula import Connective, Formula, Node, signed
from uncertain_sdf.graphs import post_order

Span = tuple[int, int]


@dataclass(frozen=True)
class Logic:
    """A module's gates, free of names, so that equal modules share one diagram.

    Nodes 1 to `inputs` are the inputs. The gates follow in order, and the last is the output.
    """

    inputs: int
    gates: tuple[Node, ...]

    @property
    def output(self) -> int:
        """The node of the last gate."""
        return self.inputs + len(self.gates)

    def gate(self, node: int) -> Node:
        """The gate with this node number."""
        return self.gates[node - self.inputs - 1]

    def numbered_gates(self) -> Iterator[tuple[int, Node]]:
        """Each gate with its node number, after the gates that it uses."""
        return enumerate(self.gates, self.inputs + 1)

    def signs(self) -> list[set[int]]:
        """For each node: 1 if some path from the output keeps it, -1 if some path negates it."""
        signs: list[set[int]] = [set() for _ in range(self.output)] + [{1}]
        for node, gate in reversed(list(self.numbered_gates())):
            found = {1, -1} if gate.connective is Connective.XOR else signs[node]
            for literal in gate.inputs:
                signs[abs(literal)].update(signed(sign, literal) for sign in found)
        return signs


class Part(NamedTuple):
    """A module: its own node, the nodes that are its inputs, and its logic."""

    node: int
    inputs: list[int]
    logic: Logic


def split_into_modules(formula: Formula, root: int) -> tuple[list[Part], int]:
    """The modules below `root`, each after those it uses, and the literal that replaces `root`."""
    root = _separate_independent_inputs(formula, root)
    spans, modules = _visit(formula, root)
    return [_extract(formula, node, modules) for node in spans if node in modules], root


def _visit(formula: Formula, root: int) -> tuple[dict[int, Span], set[int]]:
    """The modules, and the first and last visit to anything in or below each node."""
    entered: dict[int, int] = {}
    left: dict[int, int] = {}
    last: dict[int, int] = {}
    pending = [abs(root)]
    clock = 0
    while pending:
        node = pending.pop()
        clock += 1
        if node < 0:
            left[-node] = clock
        elif node not in entered:
            entered[node] = clock
            pending.append(-node)
            pending.extend(abs(literal) for literal in reversed(formula.nodes[node].inputs))
        last[abs(node)] = clock

    spans: dict[int, Span] = {}
    modules = set()
    for node in left:
        below = [spans[abs(literal)] for literal in formula.nodes[node].inputs]
        start = min((span[0] for span in below), default=entered[node])
        end = max((span[1] for span in below), default=left[node])
        if below and entered[node] < start and end < left[node]:
            modules.add(node)
        spans[node] = min(start, entered[node]), max(end, last[node])
    return spans, modules


def _separate_independent_inputs(formula: Formula, root: int) -> int:
    """Regroup the inputs of each AND so that those unrelated to all else become modules."""
    spans, modules = _visit(formula, root)
    uses = Counter(abs(literal) for node in spans for literal in formula.nodes[node].inputs)
    renamed: dict[int, int] = {}
    private: set[int] = set()
    for node in spans:
        gate = formula.nodes[node]
        if (not gate.inputs or node in modules) and uses[node] == 1:
            private.add(node)
        groups = [[literal] for literal in gate.inputs]
        if gate.connective is Connective.AND:
            if node in modules:
                groups = _overlapping(gate.inputs, spans)
            else:
                found = [literal for literal in gate.inputs if abs(literal) in private]
                groups = [found, *([i] for i in gate.inputs if abs(i) not in private)]
        inputs = [
            formula.all_of(signed(renamed[abs(literal)], literal) for literal in group)
            for group in groups
        ]
        renamed[node] = formula.like(gate, inputs)
    return signed(renamed[abs(root)], root)


def _overlapping(inputs: tuple[int, ...], spans: dict[int, Span]) -> list[list[int]]:
    """Groups of inputs whose visits overlap. Different groups share nothing."""
    groups: list[list[int]] = []
    reach = 0
    for literal in sorted(inputs, key=lambda literal: spans[abs(literal)][0]):
        start, end = spans[abs(literal)]
        if start > reach:
            groups.append([])
        groups[-1].append(literal)
        reach = max(reach, end)
    return groups


def _extract(formula: Formula, top: int, modules: set[int]) -> Part:
    def inputs_of(node: int) -> list[int]:
        opaque = node != top and node in modules
        return [] if opaque else [abs(literal) for literal in formula.nodes[node].inputs]

    order = post_order([top], inputs_of)
    inputs = [node for node in order if not inputs_of(node)]
    gates = [node for node in order if inputs_of(node)]
    local = {node: number for number, node in enumerate([*inputs, *gates], 1)}
    renumbered = tuple(
        gate._replace(inputs=tuple(signed(local[abs(i)], i) for i in gate.inputs))
        for gate in (formula.nodes[node] for node in gates)
    )
    return Part(top, inputs, Logic(len(inputs), renumbered))
