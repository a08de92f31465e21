"""Seeded small trees, and their truth tables: an oracle that shares no code with the product."""

import itertools

import numpy as np


def random_gates(rng, events, *, coherent, count=None):
    """Gates over `events`, each using earlier ones. The last is named `t`."""
    gates, names = {}, list(events)
    count = count or int(rng.integers(2, 10))
    for number in range(count):
        kind = rng.choice(["and", "or", "atleast"] + ([] if coherent else ["not", "xor"]))
        size = int(rng.integers(2, min(4, len(names)) + 1))
        inputs = [str(name) for name in rng.choice(names, size, replace=False)]
        if gates and names[-1] not in inputs and rng.random() < 0.6:
            inputs[0] = names[-1]
        gate = {str(kind): inputs[0] if kind == "not" else inputs}
        if kind == "atleast":
            gate = {"atleast": int(rng.integers(1, size + 1)), "of": inputs}
        names.append("t" if number == count - 1 else f"g{number}")
        gates[names[-1]] = gate
    return gates


def truth_table(gates, events):
    """Every state of the events, and whether `t` is true in it."""
    states = np.array(list(itertools.product([False, True], repeat=len(events))))
    truth = dict(zip(events, states.T, strict=True))
    for name, gate in gates.items():
        if "not" in gate:
            truth[name] = ~truth[gate["not"]]
            continue
        inputs = gate.get("of") or next(iter(gate.values()))
        count = np.sum([truth[below] for below in inputs], axis=0)
        if "xor" in gate:
            truth[name] = count % 2 == 1
        else:
            truth[name] = count >= gate.get("atleast", len(inputs) if "and" in gate else 1)
    return states, truth["t"]


def table_probability(table, probabilities):
    """For each row of event probabilities, the sum over the true states."""
    states, is_true = table
    rows = np.atleast_2d(probabilities)[:, None, :]
    return np.where(states[is_true], rows, 1 - rows).prod(axis=2).sum(axis=1)


def points_in(rng, low, high, count):
    """Random points of a box: inside it, on its faces and at its corners."""
    share = rng.random((count, len(low)))
    at_an_end = rng.random(share.shape) < rng.random((count, 1))
    return np.clip(low + np.where(at_an_end, share.round(), share) * (high - low), low, high)
