"""Variable orders to try. No single heuristic suits every tree."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from uncertain_sdf.boolean.modules import Logic
from uncertain_sdf.graphs import post_order

Heuristic = Callable[[Logic], list[int]]

MOST_INPUTS_FOR_QUADRATIC_TIME = 2000


def heuristics(logic: Logic) -> list[Heuristic]:
    """The heuristics worth their cost on this module, the likeliest first."""
    if len(logic.gates) == 1:
        return [leaves_first]
    if logic.inputs > MOST_INPUTS_FOR_QUADRATIC_TIME:
        return [leaves_first, largest_first]
    return [most_overlap_first, heaviest_first, centre_of_gravity, largest_first]


def leaves_first(logic: Logic) -> list[int]:
    """Depth first, taking the inputs with the fewest paths below them first."""
    return _depth_first(logic, 1)


def largest_first(logic: Logic) -> list[int]:
    """Depth first, taking the inputs with the most paths below them first."""
    return _depth_first(logic, -1)


def most_overlap_first(logic: Logic) -> list[int]:
    """Depth first, taking next the input whose variables are most nearly all placed."""
    support = _supports(logic)
    order: list[int] = []
    placed = 0

    def preference(node: int) -> tuple[float, int]:
        size = support[node].bit_count()
        return -(support[node] & placed).bit_count() / size, size

    pending = [[logic.output]]
    while pending:
        pending[-1] = [node for node in pending[-1] if support[node] & ~placed]
        if not pending[-1]:
            pending.pop()
        elif (node := min(pending[-1], key=preference)) > logic.inputs:
            pending.append(_below(logic, node))
        else:
            order.append(node)
            placed |= 1 << node
    return order


def heaviest_first(logic: Logic) -> list[int]:
    """Let a weight flow down from the output, place the variable that gets most, and repeat."""
    support = _supports(logic)
    gates = {node: _below(logic, node) for node in range(logic.output, logic.inputs, -1)}
    order: list[int] = []
    unplaced = support[logic.output]
    while unplaced:
        weight = [0.0] * logic.output + [1.0]
        for node, below in gates.items():
            share = weight[node] / len(below)
            for child in below:
                weight[child] += share
        heaviest = max(range(1, logic.inputs + 1), key=weight.__getitem__)
        if not weight[heaviest]:  # the weight has underflowed in a very deep tree
            return [*order, *(node for node in leaves_first(logic) if unplaced >> node & 1)]
        order.append(heaviest)
        unplaced ^= 1 << heaviest
        for node in [node for node in gates if support[node] >> heaviest & 1]:
            gates[node] = [child for child in gates[node] if support[child] & unplaced]
            if not gates[node]:
                del gates[node]
    return order


def centre_of_gravity(logic: Logic) -> list[int]:
    """Move each node to the middle of the gates it touches, over and over (the FORCE method)."""
    order = largest_first(logic)
    position = np.zeros(logic.output + 1)
    position[order] = np.arange(len(order))
    for node, _ in logic.numbered_gates():
        position[node] = position[_below(logic, node)].mean()
    touches = [
        (node - logic.inputs - 1, member)
        for node, _ in logic.numbered_gates()
        for member in (node, *_below(logic, node))
    ]
    gates, members = np.array(touches).T
    gate_sizes, memberships = np.bincount(gates), np.maximum(np.bincount(members), 1)
    for _ in range(30):
        centres = np.bincount(gates, position[members]) / gate_sizes
        pulled = np.bincount(members, centres[gates]) / memberships
        position[np.argsort(pulled, kind="stable")] = np.arange(len(position))
    return sorted(order, key=position.tolist().__getitem__)


def _below(logic: Logic, node: int) -> list[int]:
    return [abs(literal) for literal in logic.gate(node).inputs] if node > logic.inputs else []


def _supports(logic: Logic) -> list[int]:
    """For each node, the variables below it as a bit set."""
    support = [1 << node for node in range(logic.inputs + 1)]
    for _, gate in logic.numbered_gates():
        union = 0
        for literal in gate.inputs:
            union |= support[abs(literal)]
        support.append(union)
    return support


def _depth_first(logic: Logic, sign: int) -> list[int]:
    paths = [1.0] * (logic.inputs + 1)
    for _, gate in logic.numbered_gates():
        paths.append(sum(paths[abs(literal)] for literal in gate.inputs))
    nodes = post_order(
        [logic.output], lambda node: sorted(_below(logic, node), key=lambda n: sign * paths[n])
    )
    return [node for node in nodes if node <= logic.inputs]
