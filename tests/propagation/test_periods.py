"""What is proved once for all like periods holds in each of them."""

import numpy as np
import pytest

import uncertain_sdf as usdf
from tests import random_plants
from tests.support import close
from uncertain_sdf.budget import Budget
from uncertain_sdf.modelling.inputs import Adjustments
from uncertain_sdf.propagation import search
from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.kernels import discs
from uncertain_sdf.propagation.measure import support_box

NODES, WEIGHTS = np.polynomial.legendre.leggauss(20)


def measures(model):
    return model.formulate(Adjustments()).solve(Budget(), brief=False).measures


def by_brute_force(integral, points):
    """Panels that double in length from just after each jump."""
    edges = integral.timeline.edges
    knots = edges[:-1, None] + np.diff(edges)[:, None] * np.append(0, 2.0 ** np.arange(-16, 1))
    start, half = knots[:, :-1].reshape(-1, 1), np.diff(knots).reshape(-1, 1) / 2
    history = Circuit(integral.program).history(points, (start + half * (NODES + 1)).ravel())
    return history @ (half * WEIGHTS).ravel() / edges[-1]


def check_rules(integral):
    """Rough rules err by enough to show a proof that claims too much."""
    low, high = support_box(integral.unknowns)
    shares = np.random.default_rng(0).integers(0, 2, (3, low.size))
    points = np.vstack([low, high, low + shares * (high - low)])
    truth = by_brute_force(integral, points)
    for looser in (1, 1e3, 1e5, 1e7):
        rule = integral.quadrature.fitted(low, high, looser * truth.min())
        sums = Circuit(integral.program, instants=rule.instants, weights=rule.weights)
        assert rule.weights.sum() == close(1, 1e-12)
        assert (abs(sums.evaluate(points) - truth) <= rule.error + 1e-11 * truth).all()
        assert rule.error <= 1e-6 * looser * truth.min()


@pytest.mark.parametrize("seed", range(40))
def test_the_error_of_a_rule_for_a_function(seed):
    for measure in map(measures(random_plants.function(seed)).get, ("pfd_avg", "pfh")):
        check_rules(measure)


@pytest.mark.parametrize(
    "other",
    [
        {"weibull": {"scale": [4e4, 6e4], "shape": 0.5}},
        {"weibull": {"scale": 3e3, "shape": [2, 6], "shift": 31_000}},
        {"rate": [1e-5, 1e-4], "test_interval": 3000, "first_test": 40_000, "mttr": [2, 900]},
        {"rate": 1e-3, "mttr": 20_000},
    ],
)
@pytest.mark.parametrize("gate", ["and", "or", "xor"])
def test_a_period_that_is_unlike_those_of_its_length(gate, other):
    events = {"a": {"rate": [1e-5, 3e-5], "test_interval": 1000, "mttr": 8}, "b": other}
    gates = {"t": {gate: ["a", "b"]}}
    tree = usdf.FaultTree("tree", top="t", gates=gates, events=events, mission_time=60_000)
    check_rules(measures(tree)["pfd_avg"])


def test_the_cost_of_a_proof_does_not_grow_with_the_tests(monkeypatch):
    panels, stray = [], discs.stray
    monkeypatch.setattr(
        discs, "stray", lambda *given: (panels.append(len(given[5])), stray(*given))
    )
    valve = {"vote": "1oo1", "lambda_du": [1e-6, 3e-6], "test_interval": 500, "mttr": 8}
    average = measures(usdf.SIF("f", subsystems={"v": valve}, mission_time=500_000))["pfd_avg"]
    assert average.margin < 1e-7
    assert 0 < sum(panels) < 30


@pytest.mark.parametrize("seed", range(40, 70))
def test_a_peak_is_that_of_all_its_instants(seed):
    peak = measures(random_plants.function(seed))["pfd_peak"]
    box = support_box(peak.unknowns)
    found = peak.bound(*box, Budget(), sampled=False)
    whole = search.by_search(peak, *box, Budget())
    assert found.bounds[0] <= whole.attained[0] <= whole.attained[1] <= found.bounds[1]
    assert peak.evaluate(found.inputs[:, 0]) == close(found.attained[:, 0])
    assert found.bounds[:, 0] == close(whole.bounds[:, 0], 1e-3)
