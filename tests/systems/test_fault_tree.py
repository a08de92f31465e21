import math

import numpy as np
import pytest

import uncertain_sdf as usdf
from tests.support import close, tree_result

BRIDGE_GATES = {
    "t": {
        "or": [
            {"and": ["b1", "b4"]},
            {"and": ["b2", "b5"]},
            {"and": ["b1", "b3", "b5"]},
            {"and": ["b4", "b3", "b2"]},
        ]
    }
}
BRIDGE = {
    "b1": [0.01, 0.03],
    "b2": [0.02, 0.05],
    "b3": [0.05, 0.2],
    "b4": [0.01, 0.04],
    "b5": [0.03, 0.06],
}


def test_the_bridge():
    events = {name: {"probability": ends} for name, ends in BRIDGE.items()}
    measures = tree_result(BRIDGE_GATES, events).measures
    assert list(measures) == ["probability"]
    assert measures["probability"].bounds == close((7.24096e-4, 4.88944e-3), 1e-6)


@pytest.mark.parametrize(("state", "expected"), [(True, 0.28), (False, 0.1)])
def test_a_house_event_switches_a_branch(state, expected):
    events = {"a": {"probability": 0.1}, "b": {"probability": 0.2}, "h": {"house": state}}
    result = tree_result({"t": {"or": ["a", {"and": ["h", "b"]}]}}, events)
    assert result.measures["probability"].nominal == close(expected)


def test_transfers_share_the_other_trees_events(write):
    study = usdf.load(
        write("""
        fault_trees:
          main:
            top: t
            gates:
              t: {and: [{transfer: power}, {transfer: power.bus_b}, {transfer: power.grid}, a]}
            events: {a: {probability: 0.5}}
          power:
            top: bus_a
            gates: {bus_a: {or: [grid, a]}, bus_b: {or: [grid, b]}}
            events: {grid: {probability: 0.1}, a: {probability: 0.2}, b: {probability: 0.3}}
        """)
    )
    result = study.analyze()["main"]
    assert result.measures["probability"].nominal == close(0.05)
    assert "the two are independent" in result.warnings[0].cause
    gate = study.analyze(model="power.bus_b")["power.bus_b"]
    assert gate.measures["probability"].nominal == close(0.37)


def test_a_transfer_in_code():
    power = usdf.FaultTree("power", top="grid", events={"grid": {"probability": 0.1}})
    gates = {"t": {"and": [{"transfer": power}, {"transfer": (power, "grid")}]}}
    assert tree_result(gates, {}).measures["probability"].nominal == close(0.1)
    twin = usdf.FaultTree("power", top="grid", events={"grid": {"probability": 0.2}})
    with pytest.raises(usdf.InputError, match="both named 'power'"):
        tree_result({"t": {"and": [{"transfer": power}, {"transfer": twin}]}}, {})


def all_three_fail(single, double, triple):
    """Summed over which of the three double events occur."""
    one, more = 3 * double * (1 - double) ** 2, 3 * double**2 * (1 - double) + double**3
    return triple + (1 - triple) * ((1 - double) ** 3 * single**3 + one * single + more)


def group_result(each, **model):
    group = {"members": ["a", "b", "c"], "each": each, **model}
    result = tree_result({"t": {"and": ["a", "b", "c"]}}, {}, common_causes={"pumps": group})
    return result.measures["probability"]


@pytest.mark.parametrize(
    ("model", "shares"),
    [
        ({"beta": 0.1}, (0.9, 0, 0.1)),
        ({"mgl": [0.1, 0.3]}, (0.9, 0.1 * 0.7 / 2, 0.1 * 0.3)),
        ({"alpha": [0.9, 0.07, 0.03]}, np.array([0.9, 0.07, 3 * 0.03]) / 1.13),
    ],
)
def test_common_cause_models(model, shares):
    shares = np.array(shares)
    by_probability = group_result({"probability": 0.05}, **model)
    assert by_probability.nominal == close(all_three_fail(*0.05 * shares))
    by_rate = group_result({"rate": 1e-5}, **model)
    assert by_rate.nominal == close(all_three_fail(*-np.expm1(-0.0876 * shares)))


def test_uncertain_alpha_factors_are_weights():
    found = group_result({"probability": 0.05}, alpha=[[0.85, 0.95], [0.03, 0.1], [0.01, 0.05]])
    alphas = np.random.default_rng(0).uniform([0.85, 0.03, 0.01], [0.95, 0.1, 0.05], (5000, 3))
    values = all_three_fail(*(0.05 * alphas * [1, 1, 3] / (alphas @ [1, 2, 3])[:, None]).T)
    assert found.bounds[0] <= values.min() < 1.1 * found.bounds[0]
    assert 0.9 * found.bounds[1] < values.max() <= found.bounds[1]


def test_the_spread_widens_probabilities_and_rates_alone():
    shared = usdf.Parameter("p", 0.5)
    events = {"a": {"probability": shared}, "b": {"probability": shared}}
    xor = tree_result({"t": {"xor": ["a", "b"]}}, events, {"spread": 4}).measures["probability"]
    assert xor.bounds == close((0, 0.5), 1e-4)  # one unknown in [0.125, 1]; two would reach 0.875
    events = {"a": {"rate": 1e-3, "mttr": 10}, "b": {"probability": [0.1, 0.2]}}
    both = tree_result({"t": {"and": ["a", "b"]}}, events, {"spread": 2}).measures["probability"]
    assert both.bounds == close((0.1 * 0.005 / 1.005, 0.2 * 0.02 / 1.02))


def test_an_event_that_the_spread_cannot_widen_is_named():
    result = tree_result({}, {"t": {"weibull": {"scale": 1e5, "shape": 2}}}, {"spread": 2})
    assert result.measures["probability"].nominal == close(-math.expm1(-(0.0876**2)))
    assert "not widened" in result.doubts[0].cause


def test_two_parameters_cannot_share_a_name():
    events = {
        name: {"probability": usdf.Parameter("p", [0, high])}
        for name, high in zip("ab", (0.1, 0.2), strict=True)
    }
    with pytest.raises(usdf.InputError, match="both named 'p'"):
        tree_result({"t": {"or": ["a", "b"]}}, events)
