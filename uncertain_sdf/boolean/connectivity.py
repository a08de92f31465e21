"""Whether a network connects two nodes, as a formula of its links."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable

from uncertain_sdf.boolean.formula import FALSE, Formula

Arc = tuple[Hashable, Hashable, int]
"""From one node to another, when a literal is true."""


def connects(formula: Formula, arcs: Iterable[Arc], start: Hashable, end: Hashable) -> int:
    """No path is listed: each node in turn is replaced by arcs between its neighbours.

    Nodes go in the order of their distance from the start, so few arcs exist at any one time.
    """
    onward: dict[Hashable, dict[Hashable, int]] = defaultdict(dict)
    back: dict[Hashable, dict[Hashable, None]] = defaultdict(dict)

    def join(source: Hashable, target: Hashable, literal: int) -> None:
        if source != target and source != end and target != start:
            onward[source][target] = formula.any_of([onward[source].get(target, FALSE), literal])
            back[target][source] = None

    for arc in arcs:
        join(*arc)
    order, seen = [start], {start, end}
    for node in order:
        order += [later for later in onward[node] if later not in seen]
        seen.update(onward[node])
    for node in order[1:]:
        leaving = onward.pop(node)
        for target in leaving:
            del back[target][node]
        for source in back.pop(node):
            arriving = onward[source].pop(node)
            for target, literal in leaving.items():
                join(source, target, formula.all_of([arriving, literal]))
    return onward[start].get(end, FALSE)
