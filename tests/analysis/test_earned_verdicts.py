"""Ways to a wrong "met", each with a value that is known by hand."""

import itertools
import math
import random

import pytest

import uncertain_sdf as usdf
from tests.support import close, sif_result, tree_result


def analysed(model, **options):
    return usdf.Study(model).analyze(**options)[model.name]


def either(good, bad, mass=0.9):
    elements = (good, mass), (bad, 1 - mass)
    return {"belief": [{"interval": [own, own], "mass": share} for own, share in elements]}


def two_limits(sff, rate):
    common = {"vote": "1oo1", "element_type": "A", "test_interval": "1 y"}
    sensor = {**common, "lambda_du": 1e-7, "sff": sff}
    valve = {**common, "lambda_du": rate, "sff": 0.7}
    return sif_result({"sensor": sensor, "valve": valve}, {"advice": False}, target=2, route="1H")


def test_belief_is_that_of_all_limits_together():
    verdict = two_limits(either(0.6, 0.5), either(1e-6, 1e-5)).verdict
    assert verdict.target_met == close((0.81, 0.81))
    assert (verdict.decision, verdict.sil_guaranteed, verdict.sil_possible) == ("not_met", 1, 1)


def test_sampled_limits_are_judged_together_too():
    verdict = two_limits({"uniform": [0.58, 0.98]}, either(1e-6, 1e-5, 0.92)).verdict
    assert verdict.target_met[0] == close(0.95 * 0.92, 3e-3)
    assert verdict.decision == "not_met"


def test_a_spurious_trip_limit_counts_with_the_target():
    valve = {"vote": "1oo1", "test_interval": "1 y", "mttr": 1}
    valve |= {"lambda_du": either(1e-6, 1e-5), "lambda_s": either(1e-7, 1e-4)}
    result = sif_result({"v": valve}, {"advice": False}, target=2, max_spurious_trip_rate="1e-5 /h")
    assert (result.verdict.decision, result.requirements[0].decision) == ("met", "met")
    assert result.requirements[-1].target_met == close((0.81, 0.81))
    assert result.decision == "not_met"


def test_a_default_mission_covers_the_longest_test():
    event = {"rate": 1e-6, "test_interval": "5 y"}
    tree = usdf.FaultTree("tree", top="a", target=2, events={"a": event})
    nodes = {"a": {"probabilities": {"fails": event}}}
    for model in tree, usdf.Network("net", target=2, failure="a", nodes=nodes):
        result = analysed(model)
        assert result.measures["pfd_avg"].nominal == close(1 + math.expm1(-0.0438) / 0.0438)
        assert result.decision == "not_met"
    assert analysed(usdf.Network("of", of=tree)).mission_time == 43800
    stated = analysed(tree, mission_time="1 y")
    assert (stated.mission_time, len(stated.warnings)) == (8760, 1)


def test_advice_on_a_test_interval_moves_nothing_else():
    def result(interval):
        event = {"rate": 1e-5, "test_interval": interval, "first_test": 3000}
        return tree_result({}, {"t": event}, target=2, mission_time="2 y")

    (change,) = (own for own in result(8760).advice.alone if own.kind == "test_interval")
    assert result(change.value).decision == "met"


def test_a_parameter_and_an_event_of_one_name():
    valve = usdf.Parameter("valve", [1e-4, 2e-2])
    events = {"valve": {"probability": 0.008}, "bypass": {"probability": valve}}
    gates = {"t": {"or": ["valve", "bypass"]}}
    advice = tree_result(gates, events, target=2).advice
    assert advice.alone[0].value == close(0.002 / 0.992, 0.01)
    for name, expected in ("valve", 1 - 0.992 * 0.5), ("tree.valve", 1 - 0.5 * (1 - 0.01005)):
        found = tree_result(gates, events, {"values": {name: 0.5}})
        assert found.measures["probability"].nominal == close(expected)


def test_two_things_cannot_share_a_name_unless_they_are_alike():
    def with_devices(*rates):
        devices = [usdf.Device("x", lambda_du=own) for own in rates]
        keys = {"vote": "1oo1", "test_interval": "1 y"}
        return sif_result({f"s{n}": {**keys, "device": own} for n, own in enumerate(devices)})

    assert with_devices(1e-8, 1e-8).measures["pfd_avg"].nominal == close(8.76e-5, 1e-3)
    with pytest.raises(usdf.InputError, match="two different devices are both named 'x'"):
        with_devices(1e-8, 5e-6)
    tasks = [usdf.HumanTask("x", steps={"s": {"error": own}}) for own in (0.001, 0.5)]
    events = {name: {"human_task": own} for name, own in zip("ab", tasks, strict=True)}
    with pytest.raises(usdf.InputError, match="two different human tasks"):
        tree_result({"t": {"or": ["a", "b"]}}, events)


def pooled(opinions, **keys):
    return {"probability": {"experts": {"opinions": opinions, **keys}}}


@pytest.mark.parametrize("seed", range(6))
def test_one_expert_is_right_on_all_questions(seed):
    rng, names = random.Random(seed), list("abcd")
    said = [{name: rng.choice([0.01, 0.05, 0.3]) for name in rng.sample(names, 4)} for _ in "pq"]
    weights = {name: rng.randint(1, 4) for name in names}

    def belief(rule):
        events = {
            n: pooled(own, weights=weights, rule=rule) for n, own in zip("pq", said, strict=True)
        }
        return tree_result({"t": {"and": ["p", "q"]}}, events, target=2).verdict.target_met[0]

    share = {name: own / sum(weights.values()) for name, own in weights.items()}
    met = [(a, b) for a, b in itertools.product(names, names) if said[0][a] * said[1][b] < 0.01]
    assert belief("mixture") == close(sum(share[a] for a, b in met if a == b))
    assert belief("linear_pool") == close(sum(share[a] * share[b] for a, b in met))


@pytest.mark.parametrize("gloomy", [0.5, {"uniform": [0.4, 0.6]}])
def test_an_expert_stays_right_where_weights_and_panels_differ(gloomy):
    opinions = {"a": 0.01, "b": gloomy, "c": 0.01}
    events = {
        "p": pooled(opinions, weights={"a": 2, "b": 2, "c": 6}),
        "q": pooled(opinions | {"d": 0.01}, weights={"a": 4, "b": 2, "c": 3, "d": 1}),
    }
    verdict = tree_result({"t": {"and": ["p", "q"]}}, events, {"advice": False}, target=2).verdict
    assert verdict.target_met[0] == close(0.8, 2e-3)


@pytest.mark.parametrize(("samples", "required"), [(128, 0.99997), (4096, 0.9998)])
def test_a_simulation_allows_for_outages_that_it_has_not_seen(samples, required):
    """The long outage alone takes at least 2.6e-4 of the time."""
    ways = [{"to": "blip", "rate": "2 /y"}, {"to": "dead", "rate": {"uniform": [6e-8, 6.6e-8]}}]
    states = {
        "up": {"transitions": ways},
        "blip": {"status": "down", "transitions": {"to": "up", "delay": 0.001}},
        "dead": {"status": "down"},
    }
    chart = usdf.Statechart("chart", states=states, required_availability=required)
    assert analysed(chart, samples=samples).decision != "met"


def test_a_simulation_can_still_show_a_requirement_met():
    down = {"status": "down", "transitions": {"to": "up", "delay": 8}}
    states = {"up": {"transitions": {"to": "d", "rate": {"uniform": [1e-4, 2e-4]}}}, "d": down}
    assert (
        analysed(usdf.Statechart("c", states=states, required_availability=0.98)).decision == "met"
    )


def test_a_spread_that_skips_a_failure_is_a_doubt():
    down = {"status": "down", "transitions": {"to": "up", "mean_time": 8}}
    for way, doubts in ({"mean_time": 1e4}, 1), ({"rate": 1e-4}, 0):
        states = {"up": {"transitions": {"to": "d", **way}}, "d": down}
        assert len(analysed(usdf.Statechart("c", states=states), spread=10).doubts) == doubts
    nodes = {"a": {"probabilities": {"fails": {"weibull": {"scale": 1e5, "shape": 1}}}}}
    network = usdf.Network("n", target=1, failure="a", nodes=nodes)
    assert analysed(network, spread=10).decision == "undecided"
