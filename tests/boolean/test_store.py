"""The diagrams themselves, state by state, while the store grows, collects and cuts."""

import numpy as np
import pytest

from uncertain_sdf.boolean import store
from uncertain_sdf.boolean.construction import Construction
from uncertain_sdf.boolean.formula import Connective, Node
from uncertain_sdf.boolean.modules import Logic

INPUTS, GATES = 20, 40


def random_logic(rng):
    gates = []
    for node in range(INPUTS + 1, INPUTS + GATES + 1):
        others = rng.choice(np.arange(1, node - 1), rng.integers(2, 4), replace=False)
        inputs = [int(own * rng.choice([1, -1])) for own in (node - 1, *others)]
        kind = Connective(rng.choice([1, 2, 3], p=[0.5, 0.35, 0.15]))
        gates.append(Node(kind, tuple(inputs), 2))
    return Logic(INPUTS, tuple(gates))


def by_the_gates(logic, states):
    truth = [None, *states]
    for gate in logic.gates:
        count = sum(truth[abs(own)] ^ (own < 0) for own in gate.inputs)
        truth.append([count == len(gate.inputs), count >= 2, count % 2 == 1][gate.connective - 1])
    return truth[-1]


def by_the_diagram(diagram, states):
    at = np.full(states.shape[1], diagram.root)
    while len(going := np.flatnonzero(at > 1)):
        row = at[going] - 2
        is_true = states[diagram.variable[row], going]
        at[going] = np.where(is_true, diagram.high[row], diagram.low[row])
    return at == 1


@pytest.mark.parametrize("seed", range(12))
def test_the_floor_implies_the_function_and_that_the_ceiling(seed, monkeypatch):
    monkeypatch.setattr(store, "LEAST_ROWS", 512)
    monkeypatch.setattr(store, "WORTH_COLLECTING", 0)
    rng = np.random.default_rng(seed)
    logic, states = random_logic(rng), rng.random((INPUTS, 5000)) < 0.5
    order, truth = (rng.permutation(INPUTS) + 1).tolist(), by_the_gates(logic, states)

    def built(sign, *cutting):
        own = store.Store(INPUTS, store.Room(10**7, 1e9), *cutting)
        found = by_the_diagram(Construction(logic, order, own, sign).run(), states)
        assert own.is_cut or np.array_equal(found, truth)
        return found, own.is_cut

    assert not built(1)[1]
    for width in (2, 30, 300):
        (floor, is_cut), (ceiling, _) = (built(sign, width, rng.random(INPUTS)) for sign in (1, -1))
        assert (floor <= truth).all()
        assert (truth <= ceiling).all()
        assert is_cut or width > 2
