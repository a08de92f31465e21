"""The figures that a function has to reach, its demand mode, and a route for each subsystem."""

import itertools
import math

import pytest

import uncertain_sdf as usdf
from tests.support import close, sif_result


def fixed(pfd=None, pfh=None, **keys):
    return {"s": {"certified_pfd": pfd} if pfh is None else {"certified_pfh": pfh, **keys}}


def valve(rate, **keys):
    return {"vote": "1oo1", "lambda_du": rate, "test_interval": 8760, **keys}


def lopa(frequency, name="l", **keys):
    return usdf.LOPA(name, initiating_frequency=frequency, tolerable_frequency="1e-4 /y", **keys)


@pytest.mark.parametrize(
    "target",
    [{"target_rrf": 800}, {"target_pfd": 1.25e-3}, {"target_from": lopa("0.08 /y")}],
    ids=lambda own: next(iter(own)),
)
@pytest.mark.parametrize(
    ("pfd", "decision"),
    [(1.2e-3, "met"), (1.25e-3, "not_met"), ([1.2e-3, 1.3e-3], "undecided"), (1 / 128, "not_met")],
)
def test_a_figure_is_a_limit_of_the_verdict(target, pfd, decision):
    verdict = sif_result(fixed(pfd), **target).verdict
    assert (verdict.target, verdict.decision, verdict.sil_guaranteed) == (2, decision, 2)
    assert [own.decision for own in verdict.limits] == ["met", decision]
    assert verdict.binding.kind == next(iter(target))
    assert verdict.margin == close(1.25e-3 / (max(pfd) if isinstance(pfd, list) else pfd), 1e-9)


@pytest.mark.parametrize(
    ("keys", "sil"),
    [
        ({"target_rrf": 5}, 1),
        ({"target_rrf": 100}, 1),
        ({"target_rrf": 101}, 2),
        ({"target_pfd": 5e-4}, 3),
        ({"target_rrf": 2e5}, 5),
        ({"target_rrf": 5, "target": "SIL a"}, 0),
        ({"target_rrf": 50, "target": 3}, 3),
    ],
)
def test_the_sil_that_a_figure_sets(keys, sil):
    assert sif_result(fixed(1e-7), **keys).verdict.target == sil


def test_a_pfh_to_reach():
    decisions = [
        sif_result(fixed(pfh=pfh), mode="high_demand", target_pfh="300 FIT").verdict.decision
        for pfh in (2.9e-7, 3.1e-7)
    ]
    assert decisions == ["met", "not_met"]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"target_pfh": 1e-7}, "target of a high_demand function"),
        ({"target_rrf": 100, "mode": "high_demand"}, "target of a low_demand function"),
        ({"target_rrf": 0.01}, "from 1 up"),
        ({"target_from": [lopa("1 /y")] * 2}, "named twice"),
    ],
)
def test_a_target_that_does_not_fit(keys, cause):
    with pytest.raises(usdf.InputError, match=cause):
        sif_result(fixed(1e-3), **keys)


def test_scenarios_add_up():
    causes = [lopa("0.03 /y", "a"), lopa(["0.01 /y", "0.02 /y"], "b")]
    alone = [sif_result(fixed(3e-3), target_from=own).decision for own in causes]
    together = sif_result(fixed(3e-3), target_from=causes)
    assert (*alone, together.decision) == ("met", "met", "not_met")
    assert together.measures["required_rrf"].bounds == close((400, 500))


def test_a_stated_sil_below_that_of_the_figure():
    def result(**keys):
        return sif_result({"s": valve(1e-8, **keys)}, target=1, target_rrf=500)

    assert (result().decision, result().warnings[0].path[-1]) == ("met", "target")
    assert result(systematic_capability=1).decision == "undecided"


@pytest.mark.parametrize(
    ("keys", "is_doubted"),
    [
        ({"target_from": lopa("1 /y")}, False),
        ({"target_from": lopa(["0.5 /y", "2 /y"])}, True),
        ({"target_from": [lopa("0.6 /y", "a"), lopa("0.6 /y", "b")]}, True),
        ({"target_from": lopa("2 /y", layers={"alarm": 0.1})}, False),
        ({"target_from": lopa("2 /y", layers={"PSV": 0.1})}, True),
        ({"target_from": lopa("2 /y", layers={"PSV": 0.1}), "demand_rate": "0.2 /y"}, False),
        ({"target_from": lopa("2 /y", modifiers={"ignition": 0.1}), "demand_rate": "0.2 /y"}, True),
        ({"target": 1, "demand_rate": "1 /month"}, True),
    ],
)
def test_more_than_one_demand_a_year_is_a_doubt(keys, is_doubted):
    result = sif_result(fixed(1e-6), **keys)
    assert result.decision == ("undecided" if is_doubted else "met")
    assert ["high_demand" in own.cause for own in result.doubts] == [True] * is_doubted


@pytest.mark.parametrize("keys", [{"on_demand": 1e-3}, {"test_duration": 4}])
def test_what_a_pfh_does_not_count_is_a_doubt(keys):
    assert sif_result({"s": valve(1e-8, **keys)}, target=1, mode="high").decision == "undecided"


def test_advice_reaches_the_figure():
    result = sif_result({"v": valve([1e-7, 1e-6])}, target_rrf=800)
    rate = next(own.value for own in result.advice.alone if own.kind == "at_most")
    assert 0.995 / 800 < 1 + math.expm1(-rate * 8760) / (rate * 8760) < 1 / 800


def test_advice_keeps_to_the_limit_on_trips():
    def kinds(**keys):
        found = sif_result({"v": valve(4e-6, lambda_s="0.1 /y")}, target=2, **keys).advice
        return {own.kind for own in found.alone}

    assert kinds() - kinds(max_spurious_trip_rate="0.15 /y") == {"channel"}


def test_advice_names_a_trip_on_detection():
    result = sif_result({"s": valve(158e-9, lambda_dd=2223e-9)}, target=2, mode="high_demand")
    assert result.advice.alone[0].kind == "trip_on_detection"


def test_advice_shortens_the_tests_of_parts():
    parts = [valve(2e-6), valve(1e-6, test_interval=17520)]
    result = sif_result({"s": {"vote": "1oo1", "each": parts}}, target=2, mission_time="100 y")
    interval = next(own.value for own in result.advice.alone if own.kind == "test_interval")
    assert interval == close(2e-2 / 3e-6, 0.02)


@pytest.mark.parametrize(
    "target",
    [{"target_rrf": 700}, {"target_from": lopa(["0.02 /y", "0.07 /y"])}, {"target_pfd": 4e-4}],
)
def test_the_cheapest_design_reaches_the_figure(target):
    devices = [
        usdf.Device("poor", lambda_du=[1e-6, 3e-6], cost=100, test_cost=30),
        usdf.Device("good", lambda_du=[2e-7, 6e-7], cost=900, test_cost=30),
    ]
    votes, intervals, costs = ["1oo1", "1oo2"], [2190, 8760], []
    for device, vote, interval in itertools.product(devices, votes, intervals):
        keys = {"device": device, "vote": vote, "test_interval": interval, "beta": 0.1}
        if (
            sif_result({"s": keys}, {"advice": False}, mission_time="10 y", **target).decision
            == "met"
        ):
            costs.append(int(vote[-1]) * (device.cost + 30 * 87600 / interval))
    choices = {"devices": devices, "votes": votes, "test_intervals": intervals, "beta": 0.1}
    found = (
        usdf.Study(usdf.Design("d", subsystems={"s": choices}, **target)).analyze()["d"].findings
    )
    assert (found.chosen.cost, found.proved) == (close(min(costs)), True)


def test_a_route_for_each_subsystem():
    plc = valve(5e-9, lambda_dd=2.5e-6, lambda_s=2.4e-6, element_type="B")

    def allowed(of_sif=None, **keys):
        return sif_result({"plc": plc | keys}, target=3, route=of_sif).verdict.sil_guaranteed

    assert (allowed("61511"), allowed("61511", route="1H"), allowed(route="1H")) == (2, 3, 3)


def test_a_certificate_takes_the_place_of_the_route():
    def verdict(level, route, other=None):
        subsystems = {"plc": {"certified_pfd": 5e-5, "certified_sil": level}}
        return sif_result(subsystems | (other or {}), target=3, route=route).verdict

    assert [verdict(3, "61511").decision, verdict(2, None).decision] == ["met", "not_met"]
    assert verdict(3, "61511", {"v": valve(1e-8)}).binding.subject == "v: HFT 0"
    assert verdict(3, None, {"v": valve(1e-8)}).architecture_assessed is False


@pytest.mark.parametrize(
    ("detected", "element_type", "said"),
    [(1e-7, "B", "is below"), ([1e-7, 2e-7], "B", "may be below"), (1.5e-7, "B", ""), (0, "A", "")],
)
def test_iec_61511_asks_for_diagnostics(detected, element_type, said):
    keys = valve(1e-7, lambda_dd=detected, element_type=element_type)
    warnings = sif_result({"s": keys}, target=1, route="IEC 61511").warnings
    assert [said in own.cause for own in warnings] == [True] * bool(said)
