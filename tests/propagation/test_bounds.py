"""No admissible input may fall outside `bounds`, whatever the budget."""

import numpy as np
import pytest

import uncertain_sdf as usdf
from tests.random_trees import points_in, random_gates, table_probability, truth_table
from tests.support import close, sif_result, tree_result
from uncertain_sdf.budget import Budget
from uncertain_sdf.propagation import search
from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.expression import Unknown, total
from uncertain_sdf.propagation.propagate import Settings, propagate


@pytest.mark.parametrize("seed", range(200))
def test_random_trees_with_shared_parameters(seed):
    rng = np.random.default_rng(seed)
    names = [f"e{number}" for number in range(rng.integers(2, 9))]
    coherent = seed % 4 == 0
    gates = random_gates(rng, names, coherent=coherent)
    count = int(rng.integers(1, len(names) + 1))
    low, high = np.sort(rng.random((2, count)) ** rng.choice([1, 1, 6]), axis=0)
    if seed % 7 == 0:
        low[0], high[0] = 0, 1
    parameters = [usdf.Parameter(f"p{n}", [low[n], high[n]]) for n in range(count)]
    used = rng.integers(count, size=len(names))
    events = {name: {"probability": parameters[n]} for name, n in zip(names, used, strict=True)}
    found = tree_result(gates, events).measures["probability"]

    table = truth_table(gates, names)
    values = table_probability(table, points_in(rng, low, high, 400)[:, used])
    assert found.bounds[0] <= values.min()
    assert min(values.max(), 1) <= found.bounds[1]  # the oracle's sum may pass 1
    for attained, inputs in zip(found.attained, found.attained_at, strict=True):
        point = np.array([inputs.get(f"p{n}", low[n]) for n in range(count)])
        assert np.all((low <= point) & (point <= high))
        assert table_probability(table, point[used])[0] == close(attained, 2e-9)
    assert found.attained == close(found.bounds, 1.01e-4)
    assert found.is_exact or not coherent


@pytest.mark.parametrize("seed", range(30))
def test_random_laws_over_time(seed):
    """Bounds on the average hold at sampled inputs, each of which is solved as a precise model."""
    rng = np.random.default_rng(seed)
    gates = random_gates(rng, ["a", "b", "c", "d"], coherent=seed % 2 == 0, count=4)
    low = np.array([1e-6, 1e-5, 0 if seed % 3 == 0 else 2, 0.7])
    high = low + rng.random(4) * [1e-4, 1e-3, 300, 2]

    def solve(rate, other, mttr, shape):
        events = {
            "a": {"rate": rate, "test_interval": 2000, "mttr": mttr, "first_test": 500},
            "b": {"rate": other, "mttr": mttr},
            "c": {"rate": rate},
            "d": {"weibull": {"scale": 9000, "shape": shape}},
        }
        return tree_result(gates, events).measures

    found = solve(*(usdf.Parameter(f"p{n}", [low[n], high[n]]) for n in range(4)))
    for point in points_in(rng, low, high, 8):
        for name, precise in solve(*point).items():
            assert found[name].bounds[0] <= precise.nominal <= found[name].bounds[1]


def test_the_extreme_may_lie_inside_an_interval():
    p = usdf.Parameter("p", [0.3, 0.8])
    events = {"a": {"probability": p}, "b": {"probability": p}}
    found = tree_result({"t": {"xor": ["a", "b"]}}, events).measures["probability"]
    assert found.bounds[0] == close(0.32)
    assert 0.5 <= found.bounds[1] <= 0.5 * 1.0001


def test_an_event_under_two_gates_is_one_event():
    gates = {"t": {"and": [{"or": ["a", "b"]}, {"or": ["a", "c"]}]}}
    found = tree_result(gates, {name: {"probability": [0.1, 0.2]} for name in "abc"})
    assert found.measures["probability"].bounds == close((0.109, 0.232))


def test_raising_beta_lowers_the_pfd_of_2oo2():
    keys = {"vote": "2oo2", "lambda_du": 2e-6, "beta": [0.02, 0.2], "test_interval": 8760}
    found = sif_result({"valves": keys}).measures["pfd_avg"]
    exposure = (2 - np.array([0.2, 0.02])) * 2e-6 * 8760
    assert found.bounds == close(1 + np.expm1(-exposure) / exposure)
    assert found.attained_at[1] == {"sif.valves.beta": 0.02}


def humps():
    """Six independent terms x (1 - x), each at most 1/4."""
    unknowns = [Unknown(f"x{n}", usdf.Interval(0.05 * n, 0.9)) for n in range(6)]
    return Circuit.of(total(x * (1 - x) for x in unknowns))


@pytest.mark.parametrize("budget", [Budget(work=0), Budget(work=2e5), Budget(deadline=0)])
def test_a_spent_budget_widens_the_answer_but_keeps_it_right(budget):
    found = propagate(humps(), Settings(budget=budget))
    assert found.attained[1] <= 1.5 < found.bounds[1]
    assert found.bounds[0] <= 0.0475 + 4 * 0.09
    assert not found.is_exact


def test_the_default_budget_closes_the_gap():
    assert propagate(humps(), Settings()).bounds == close((0.0475 + 4 * 0.09, 1.5), search.GAP)
