"""Bounds and attained values at the edges of each kind of model, known by hand."""

import math

import pytest

import uncertain_sdf as usdf
from tests.support import close, sif_result, tree_result


def measures(model, **options):
    return usdf.Study(model).analyze(**options)[model.name].measures


def test_a_transient_that_no_even_rule_would_see():
    events = {"a": {"rate": 0.1}, "b": {"rate": 0.02}}
    gates = {"t": {"and": ["a", {"not": "b"}]}}
    found = tree_result(gates, events, mission_time=87600).measures["pfd_avg"]
    assert found.bounds == close([(1 / 0.02 - 1 / 0.12) / 87600] * 2, 1e-6)


def test_a_mean_down_time_with_a_rate_from_zero():
    diagram = usdf.BlockDiagram("d", top="a", blocks={"a": {"rate": [0, 1e-4], "mttr": 24}})
    assert measures(diagram)["mean_down_time"].bounds == close((24, 24))


def test_a_pfh_with_a_rate_from_zero_to_many_failures():
    valve = {"vote": "1oo1", "lambda_du": [0, 0.09], "test_interval": 5e4}
    low, high = sif_result({"v": valve}, {"advice": False}).measures["pfh"].bounds
    assert low == 0
    assert 1 / 5e4 <= high < 2 / 5e4  # it fails once at most


def test_masses_with_evidence_give_the_plain_bounds():
    events = {name: {"probability": [0.1, 0.2]} for name in "ab"}
    tree = usdf.FaultTree("f", top="t", gates={"t": {"or": ["a", "b"]}}, events=events)
    network = usdf.Network("n", of=tree, evidential=True, evidence={"top": "fails"})
    assert measures(network)["a=fails"].bounds == close((0.1 / 0.28, 0.2 / 0.28))


def test_inputs_that_rule_the_evidence_out_attain_nothing():
    p = usdf.Parameter("p", [0.1, 0.9])
    nodes = {
        "b": {"probabilities": {"fails": p}},
        "a": {"states": ["ok", "x", "y"], "probabilities": ["rest", p, 0.5]},
    }
    found = measures(usdf.Network("n", nodes=nodes, evidence={"a": "ok"}))["b=fails"]
    assert found.attained == close((0.1, 0.5), 1e-2)


@pytest.mark.parametrize(
    ("last", "expected"), [({}, (0.1, 0.5)), ({"probability": [0.2, 0.6]}, (0.2, 0.4))]
)
def test_branches_that_share_a_parameter_give_way_alike(last, expected):
    p = usdf.Parameter("p", [0.1, 0.8])
    branches = {name: {"probability": p, "sequence": name} for name in "ab"} | {"c": last}
    found = measures(usdf.EventTree("e", fork="f", branches=branches))
    for name in "ab":
        assert found[name].attained == close(expected, 1e-3)
        assert found[name].bounds == close(expected, 1e-2)


def test_a_failing_error_keeps_its_bounds_in_a_full_fork():
    branches = {
        "ok": {"outcome": "success"},
        "late": {"error": 0.08, "work": "dynamic", "outcome": "success"},
        "wrong": {"error": [0.01, 0.05], "work": "dynamic", "outcome": "failure"},
    }
    task = usdf.HumanTask("t", stress="moderate", experience="novice", fork="f", branches=branches)
    assert measures(task)["probability"].bounds == close((0.1, 0.5))


@pytest.mark.parametrize("error", [0.001, 0.07, 0.08, [0.01, 0.09], 0.5])
def test_more_stress_never_lowers_the_upper_bound(error):
    steps = {"d": {"error": error, "work": "dynamic"}}
    optimal, moderate, very_high = (
        measures(usdf.HumanTask("t", stress=own, experience="novice", steps=steps))[
            "probability"
        ].bounds[1]
        for own in ("optimal", "moderate", "very_high")
    )
    assert optimal <= moderate
    assert very_high == close(max(moderate, 0.75))


def test_a_delay_starts_anew_when_its_guard_fails_for_an_instant():
    power = {
        "present": {"transitions": {"to": "dip", "delay": 6}},
        "dip": {"transitions": {"to": "present", "when": "dip"}},
    }
    part = {
        "up": {"transitions": {"to": "gone", "delay": 10, "when": "present"}},
        "gone": {"status": "down"},
    }
    chart = usdf.Statechart(
        "c", mission_time=100, regions={"power": {"states": power}, "part": {"states": part}}
    )
    assert measures(chart)["mean_unavailability"].nominal == 0


@pytest.mark.parametrize(("second", "highest"), [(None, 0), ([0, 1e-4], 1)])
def test_a_down_state_that_is_left_for_good(second, highest):
    """With a rate of its own, which may be 0, the way out can close while the way in is open."""
    rate = usdf.Parameter("lam", [0, 1e-4])
    states = {
        "up": {"transitions": {"to": "mid", "rate": rate}},
        "mid": {"status": "down", "transitions": {"to": "end", "rate": second or rate}},
        "end": {},
    }
    assert measures(usdf.Statechart("c", states=states))["unavailability"].bounds == (0, highest)


def test_a_heavy_tail_has_indices_of_its_logarithm_only():
    events = {
        name: {"probability": {"lognormal": {"median": 1e-6, "error_factor": 30}}} for name in "abc"
    }
    result = tree_result({"t": {"and": list("abc")}}, events, {"sensitivity": True})
    found = result.sensitivity
    assert found.sobol == {}
    assert "not converged" in result.warnings[0].cause
    assert [own.total for own in found.sobol_of_logarithm.values()] == close([1 / 3] * 3, 0.01)
    assert [own.narrowing for own in found.tornado.values()] == close(
        [1 - math.sqrt(2 / 3)] * 3, 0.15
    )
