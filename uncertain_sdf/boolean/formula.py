"""Boolean formulas as a shared graph.

A literal is an integer: a node's number, negative for its negation. OR is stored as a negated
AND, so De Morgan's laws need no rewriting, and equal gates are stored once.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from enum import IntEnum
from typing import NamedTuple

from uncertain_sdf.graphs import post_order

TRUE = 1
FALSE = -1


class Connective(IntEnum):
    """What a node computes."""

    LEAF = 0
    AND = 1
    AT_LEAST = 2
    XOR = 3


class Node(NamedTuple):
    """A gate over literals, or a leaf. `number` is the k of k-of-n, or a leaf's variable."""

    connective: Connective
    inputs: tuple[int, ...] = ()
    number: int = 0


class Formula:
    """A growing store of gates. Each method folds constants and returns a literal.

    >>> formula = Formula()
    >>> a = formula.variable(0)
    >>> formula.any_of([a, -a]) == TRUE
    True
    """

    def __init__(self) -> None:
        constant = Node(Connective.LEAF, number=-1)
        self.nodes: list[Node] = [constant, constant]  # 0 has no sign, and 1 is TRUE
        self._literals: dict[Node, int] = {}

    def variable(self, number: int) -> int:
        """The independent variable with this number."""
        return self._store(Node(Connective.LEAF, number=number))

    def all_of(self, inputs: Iterable[int]) -> int:
        """True when every input is."""
        distinct = dict.fromkeys(inputs)
        distinct.pop(TRUE, None)
        if FALSE in distinct or any(-literal in distinct for literal in distinct):
            return FALSE
        if len(distinct) <= 1:
            return next(iter(distinct), TRUE)
        return self._store(Node(Connective.AND, tuple(distinct)))

    def any_of(self, inputs: Iterable[int]) -> int:
        """True when at least one input is."""
        return -self.all_of(-literal for literal in inputs)

    def at_least(self, count: int, inputs: Iterable[int]) -> int:
        """True when `count` or more inputs are. An input given twice counts twice."""
        inputs = list(inputs)
        count -= inputs.count(TRUE)
        inputs = [literal for literal in inputs if abs(literal) != TRUE]
        if count <= 0 or count > len(inputs):
            return TRUE if count <= 0 else FALSE
        if count == 1:
            return self.any_of(inputs)
        if count == len(inputs):
            return self.all_of(inputs)
        return self._store(Node(Connective.AT_LEAST, tuple(inputs), count))

    def odd_of(self, inputs: Iterable[int]) -> int:
        """True when an odd number of inputs are: exclusive or."""
        inputs = list(inputs)
        odd = [node for node, times in Counter(map(abs, inputs)).items() if times % 2]
        sign = (-1) ** (sum(literal < 0 for literal in inputs) + (TRUE in odd))
        odd = [node for node in odd if node != TRUE]
        if len(odd) <= 1:
            return int(sign * next(iter(odd), FALSE))
        return int(sign * self._store(Node(Connective.XOR, tuple(odd))))

    def like(self, node: Node, inputs: Iterable[int]) -> int:
        """A node of the same kind as `node`, which may be another formula's, over other inputs."""
        if node.connective is Connective.AND:
            return self.all_of(inputs)
        if node.connective is Connective.AT_LEAST:
            return self.at_least(node.number, inputs)
        if node.connective is Connective.XOR:
            return self.odd_of(inputs)
        return TRUE if node.number < 0 else self.variable(node.number)

    def substituted(self, root: int, replacements: Mapping[int, int]) -> int:
        """`root` with literals in place of the variables with these numbers."""
        made: dict[int, int] = {}
        for index in self.below(root):
            node = self.nodes[index]
            if not node.inputs and node.number in replacements:
                made[index] = replacements[node.number]
            else:
                made[index] = self.like(node, (signed(made[abs(n)], n) for n in node.inputs))
        return signed(made[abs(root)], root)

    def signs(self, root: int) -> dict[int, set[int]]:
        """By variable: 1 if it stands in `root` as it is, and -1 if it stands there negated."""
        signs, order = {abs(root): {signed(1, root)}}, self.below(root)
        for index in reversed(order):
            node = self.nodes[index]
            outer = {1, -1} if node.connective is Connective.XOR else signs[index]
            for literal in node.inputs:
                signs.setdefault(abs(literal), set()).update(signed(n, literal) for n in outer)
        return {self.nodes[n].number: signs[n] for n in order if not self.nodes[n].inputs}

    def below(self, root: int) -> list[int]:
        """The nodes that the literal `root` depends on, each after its inputs."""
        nodes = self.nodes
        return post_order([abs(root)], lambda node: map(abs, nodes[node].inputs))

    def _store(self, node: Node) -> int:
        key = node._replace(inputs=tuple(sorted(node.inputs)))
        literal = self._literals.setdefault(key, len(self.nodes))
        if literal == len(self.nodes):
            self.nodes.append(node)
        return literal


def signed(literal: int, sign: int) -> int:
    """`literal`, negated if `sign` is negative."""
    return literal if sign > 0 else -literal
