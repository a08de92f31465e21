"""What is proved once for all like periods holds in each of them."""

import numpy as np
import pytest

import uncertain_sdf as usdf
from tests import random_plants
from tests.support import close
from uncertain_sdf.budget import Budget
from uncertain_sdf.modelling.inputs import Adjustments
from uncertain_sdf.propagation import search
from uncertain_sdf.propagation.averaging import time_average
from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.expression import TIME, Expression, Unknown, decay, rise
from uncertain_sdf.propagation.kernels import discs
from uncertain_sdf.propagation.measure import PROBABILITY, support_box
from uncertain_sdf.propagation.operations import Op
from uncertain_sdf.propagation.peak import PeakAtAnyTime
from uncertain_sdf.propagation.quadrature import Quadrature
from uncertain_sdf.propagation.timeline import JUST_AFTER
from uncertain_sdf.uncertainty.value import Interval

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
    quadrature = Quadrature(integral.program, integral.timeline, None, few_sums=True)
    for looser in (1, 1e3, 1e5, 1e7):
        rule = quadrature.fitted(low, high, looser * truth.min())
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


def test_a_search_does_not_pay_for_a_rare_quick_repair_after_every_test():
    events = {
        "often": {"rate": [1e-6, 1e-4], "test_interval": 168},
        "seldom": {"rate": [1e-5, 1e-3], "test_interval": 8736, "mttr": 3},
    }
    gates = {"t": {"xor": ["often", "seldom"]}}
    tree = usdf.FaultTree("tree", top="t", gates=gates, events=events, mission_time="10 y")
    average = measures(tree)["pfd_avg"]
    assert len(average.quadrature.usual.instants) < 8 * len(average.timeline.edges)


def check_peak(model):
    """Against a fine grid of times, at the inputs that it names and at some corners."""
    found = measures(model)
    peak, average = found["pfd_peak"], found["pfd_avg"]
    low, high = support_box(peak.unknowns)
    bounds, attained, inputs = search.bound(peak, low, high, Budget())
    edges, shares = average.timeline.edges, np.linspace(0, 1, 1000) ** 3
    times = (edges[:-1, None] * JUST_AFTER * (1 - shares) + edges[1:, None] * shares).ravel()
    corners = low + np.random.default_rng(0).integers(0, 2, (4, low.size)) * (high - low)
    truth = Circuit(average.program).history(np.vstack([inputs[:, 0], corners]), times).max(axis=1)
    assert bounds[0, 0] <= truth.min() <= truth.max() <= bounds[1, 0]
    assert truth[:2] == close(attained[:, 0], 1e-3)
    assert bounds[:, 0] == close(attained[:, 0], 1e-2)


@pytest.mark.parametrize("seed", range(40, 70))
def test_a_peak_holds_at_all_times(seed):
    check_peak(random_plants.function(seed))


def test_a_peak_as_the_second_channel_goes_out_of_service():
    keys = {"vote": "1oo2", "lambda_du": 8e-7, "beta": 0.05, "mttr": 8, "test_interval": "1 y"}
    check_peak(usdf.SIF("f", subsystems={"v": keys | {"test_duration": 48}}, mission_time="5 y"))


def test_a_peak_between_two_tests():
    """4 p (1 - p) is 1 where p is a half, whatever its rate."""
    height, rate = Unknown("height", Interval(0.1, 0.3)), Unknown("rate", Interval(0.01, 0.02))
    exposure = rate * Expression(Op.AGE, TIME, 1000, 1000)
    hump = height * 4 * rise(exposure) * decay(exposure)
    peak = PeakAtAnyTime(hump, time_average(hump, 5000, PROBABILITY))
    box = np.array([[0.1, 0.01]]), np.array([[0.3, 0.01]])
    bounds, attained, inputs = search.bound(peak, *box, Budget())
    assert bounds[0, 0] <= 0.1 < 0.3 <= bounds[1, 0]
    assert [bounds[1, 0], attained[1, 0], inputs[1, 0, 0]] == close([0.3] * 3, 1e-6)
