import math

import pytest
from scipy import optimize

import uncertain_sdf as usdf
from tests.support import PRESSURE_VESSEL, close, sif_result, tree_result

LIMIT = optimize.brentq(lambda x: 1 + math.expm1(-x) / x - 0.01, 1e-3, 1)
"""The rate times the interval at which 1oo1 leaves SIL 2."""


def valve(rate, **keys):
    return {"vote": "1oo1", "lambda_du": rate, "test_interval": 8760, **keys}


def test_the_pressure_vessel_against_its_band_alone(cli, write):
    path = write(PRESSURE_VESSEL.read_text("utf-8").replace("target_from: release", "target: 2"))
    assert "valves' dangerous undetected rate is below 3.97e-6 /h" in cli("analyze", path).out
    study = usdf.load(path)
    for highest, decision in ((3.97e-6, "met"), (3.98e-6, "undecided")):
        changed = study.analyze(
            values={"SIF-101.valves.lambda_du": [1.5e-6, highest]}, advice=False
        )
        assert changed["SIF-101"].verdict.decision == decision


def test_each_single_change_against_its_closed_form():
    found = sif_result({"v": valve([1e-6, 5e-6])}, target=2).advice
    evidence, channel, interval = found.alone
    assert (evidence.kind, evidence.within_range) == ("at_most", True)
    assert 0.995 * LIMIT / 8760 < evidence.value < LIMIT / 8760
    assert evidence.device_hours == close(math.log(10) / evidence.value)
    assert 0.995 * LIMIT / 5e-6 < interval.value < LIMIT / 5e-6
    assert channel.description == "1oo2, assuming a beta of 10 %"


def test_a_precise_rate_needs_better_equipment():
    change = sif_result({"v": valve(5e-6)}, target=2).advice.alone[-1]
    assert (change.subject, change.within_range) == ("sif.v.lambda_du", False)
    assert change.value == close(LIMIT / 8760, 5e-3)


def test_a_distribution():
    rate = {"lognormal": {"median": 1.5e-6, "error_factor": 3}}
    change = sif_result({"v": valve(rate)}, target=2).advice.alone[0]
    assert change.value == close(LIMIT / 8760, 5e-3)


def test_a_set_of_changes_when_no_single_one_is_enough():
    names = ["a", "b", "c"]
    events = {name: {"probability": [1e-3, 2e-2]} for name in names} | {"d": {"probability": 1e-6}}
    found = tree_result({"t": {"or": list(events)}}, events, target=2).advice
    assert found.alone == ()
    assert sorted(change.subject for change in found.together) == [
        f"tree.{n}.probability" for n in names
    ]
    assert 0.0099 < 1 - math.prod(1 - change.value for change in found.together) < 0.01


def test_architecture_needs_channels():
    found = sif_result({name: valve(1e-8) for name in "ab"}, target=3, route="61511").advice
    assert [(own.kind, own.subject) for own in found.together] == [
        ("channel", "a"),
        ("channel", "b"),
    ]


def test_the_test_interval_of_an_event():
    events = {"t": {"rate": [4e-6, 5e-6], "test_interval": 8760}}
    found = tree_result({}, events, target=2, mission_time="100 y").advice.alone[0]
    assert (found.kind, found.value) == ("test_interval", close(LIMIT / 5e-6, 0.01))


@pytest.mark.parametrize(
    ("value", "margin"), [([1e-3, 4e-3], 2.5), ({"uniform": [0, 1e-2 / 1.8]}, 2)]
)
def test_a_met_verdict_has_its_margin(value, margin):
    result = tree_result({}, {"t": {"probability": value}}, target=2)
    assert (result.advice, result.verdict.margin) == (None, close(margin, 1e-3))
