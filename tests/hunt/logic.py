"""Boolean formulas, solved by their truth tables."""

import itertools

import numpy as np


def formula(draw, names, kinds, depth=2):
    """A gate over names, which may come more than once."""
    kind = draw.choice(kinds)
    inputs = [
        formula(draw, names, kinds, depth - 1) if depth and draw.chance(0.35) else name
        for name in draw.sample(names, draw.randint(2, min(3, len(names))))
    ]
    if kind == "but":
        return {"and": [*inputs[:-1], {"not": inputs[-1]}]}
    return {"atleast": 2, "of": inputs} if kind == "atleast" else {kind: inputs}


def names_in(gate):
    if isinstance(gate, str):
        return {gate}
    parts = gate.values() if isinstance(gate, dict) else gate
    return set().union(*(names_in(part) for part in parts if not isinstance(part, int)))


def holds(gate, states):
    if isinstance(gate, str):
        return states[gate]
    if "not" in gate:
        return ~holds(gate["not"], states)
    kind, inputs = list(gate.items())[-1]
    count = sum(holds(part, states) for part in inputs)
    if kind == "xor":
        return count % 2 == 1
    return count >= gate.get("atleast", len(inputs) if kind in ("and", "series") else 1)


def every_state(names):
    """For each name, whether it is true in each state. The first name changes slowest."""
    flags = np.indices([2] * len(names), dtype=bool).reshape(len(names), -1)
    return dict(zip(names, flags, strict=True))


def chance(table, laws):
    """That a truth table is true, given each name's probabilities of being true and false."""
    table = list(table)
    if all(table) or not any(table):
        return int(table[0])
    (true, false), *rest = laws
    without, given = table[: len(table) // 2], table[len(table) // 2 :]
    if without == given:
        return chance(given, rest)
    return true * chance(given, rest) + false * chance(without, rest)


def minimal_sets(names, is_enough):
    found = []
    for size in range(len(names) + 1):
        for members in map(frozenset, itertools.combinations(names, size)):
            if not any(smaller <= members for smaller in found) and is_enough(members):
                found.append(members)
    return found
