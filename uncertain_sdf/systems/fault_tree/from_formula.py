"""The gates that say what a formula does."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import count

from uncertain_sdf.boolean.formula import Connective, Formula
from uncertain_sdf.graphs import post_order
from uncertain_sdf.modelling.gate import Gate


def gates_of(
    formula: Formula, wanted: Mapping[str, int], variables: Sequence[str]
) -> dict[str, Gate]:
    """A gate for each wanted literal, and numbered gates for all that lies below."""

    def as_gate(literal: int) -> tuple[str, list[int], int]:
        """Negations are pushed down to the variables."""
        connective, inputs, number = formula.nodes[abs(literal)]
        if connective is Connective.LEAF and number < 0:
            return "and" if literal > 0 else "or", [], 0
        if connective in (Connective.LEAF, Connective.XOR) and literal < 0:
            return "not", [-literal], 0
        below = [number if literal > 0 else -number for number in inputs]
        if connective is Connective.AT_LEAST:
            return "atleast", below, number if literal > 0 else len(inputs) - number + 1
        return "xor" if connective is Connective.XOR else "and" if literal > 0 else "or", below, 0

    taken = {*wanted, *variables}
    unused = (name for number in count(1) if (name := f"g{number}") not in taken)
    preferred = {literal: name for name, literal in reversed([*wanted.items()])}
    names: dict[int, str] = {}
    gates = {}
    for literal in post_order(wanted.values(), lambda number: as_gate(number)[1]):
        node = formula.nodes[abs(literal)]
        if literal > 0 and node.connective is Connective.LEAF and node.number >= 0:
            names[literal] = variables[node.number]
            continue
        connective, below, needed = as_gate(literal)
        inputs = [names[number] for number in below]
        repeats = len({*inputs}) < len(inputs)
        names[literal] = preferred.get(literal) or next(unused)
        gates[names[literal]] = Gate(
            connective, tuple(Gate("or", (name,)) if repeats else name for name in inputs), needed
        )
    aliases = {
        name: Gate("or", (names[number],)) for name, number in wanted.items() if name not in gates
    }
    return aliases | dict(reversed(gates.items()))
