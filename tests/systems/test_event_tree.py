import itertools
import math

import numpy as np
import pytest

import uncertain_sdf as usdf
from tests.random_trees import points_in, random_gates, truth_table
from tests.support import ROOT, close, faults


def analysed(options=None, **keys):
    return usdf.Study(usdf.EventTree("e", **keys)).analyze(**options or {})["e"]


def random_case(rng):
    """Forks on gates of one tree and on probabilities, with a way to enumerate every state."""
    events, ranges = list("abcde"), {}
    gates = random_gates(rng, events, coherent=rng.random() < 0.5, count=5)

    def uncertain(name, most):
        ranges[name] = np.sort(rng.uniform(0, most, 2)).tolist()
        return usdf.Parameter(name, ranges[name])

    chances = {name: {"probability": uncertain(name, 1)} for name in events}
    tree = usdf.FaultTree("f", top="t", gates=gates, events=chances)
    states, columns = truth_table(gates, events)[0], {}
    for position, name in enumerate(gates):
        earlier = {own: gates[own] for own in list(gates)[:position]}
        columns[name] = truth_table(earlier | {"t": gates[name]}, events)[1]
    ends = []

    def grow(depth, mask, weights):
        if depth == 3 or (depth and rng.random() < 0.2):
            ends.append((f"S{len(ends)}", str(rng.choice(["x", "y"])), mask, weights))
            return {"sequence": ends[-1][0], "outcome": ends[-1][1]}
        if rng.random() < 0.6:
            gate = str(rng.choice(list(gates)))
            failed = {"fault_tree": (tree, gate), **grow(depth + 1, mask & columns[gate], weights)}
            return {
                "fork": gate,
                "branches": {"no": failed, "ok": grow(depth + 1, mask & ~columns[gate], weights)},
            }
        names = [f"p{len(ranges) + n}" for n in range(rng.integers(1, 3))]
        shares = [uncertain(name, 0.5) for name in names]
        branches = {
            name: {
                "probability": share,
                **grow(depth + 1, mask, [*weights, lambda v, n=name: v[n]]),
            }
            for name, share in zip(names, shares, strict=True)
        }
        rest = grow(depth + 1, mask, [*weights, lambda v: 1 - sum(v[n] for n in names)])
        return {"fork": "chance", "branches": branches | {"rest": rest}}

    keys = grow(0, np.ones(len(states), bool), [])

    def enumerate_all(point):
        values, totals = dict(zip(ranges, point, strict=True)), {}
        chance = np.where(states, point[:5], 1 - point[:5]).prod(axis=1)
        for sequence, outcome, mask, weights in ends:
            totals[sequence] = chance[mask].sum() * math.prod(own(values) for own in weights)
            totals[outcome] = totals.get(outcome, 0) + totals[sequence]
        return totals

    return keys, np.array(list(ranges.values())).T, enumerate_all


@pytest.mark.parametrize("seed", range(25))
def test_sequences_and_outcomes_equal_an_enumeration(seed):
    rng = np.random.default_rng(seed)
    keys, (low, high), enumerate_all = random_case(rng)
    result = analysed(**keys)
    found = {**result.measures, **result.findings.outcomes}
    expected = enumerate_all((low + high) / 2)
    assert {name: own.nominal for name, own in found.items()} == close(expected)
    for point in points_in(rng, low, high, 40):
        for name, value in enumerate_all(point).items():
            assert found[name].bounds[0] - 1e-15 <= value <= found[name].bounds[1] + 1e-15


def test_tested_systems_are_averaged_together():
    """The tree of averages would be 25 % lower."""
    valve = {"rate": 1e-7, "test_interval": "1 y"}
    tree = usdf.FaultTree("f", top="a", events={"a": valve, "b": valve})
    second = {"fails": {"fault_tree": (tree, "b"), "sequence": "both"}, "works": {}}
    first = {"fails": {"fault_tree": tree, "fork": "b", "branches": second}, "works": {}}
    exposure = 1e-7 * 8760
    keys = {"fork": "a", "branches": first, "initiating_frequency": "2 /y"}
    assert analysed(**keys).measures["both"].nominal == close(2 * exposure**2 / 3, 1e-3)
    assert analysed(**keys, demand="at_end").measures["both"].nominal == close(
        2 * exposure**2, 1e-3
    )


def test_intervals_on_all_branches_give_the_combinations_that_sum_to_one():
    ranges = {"a": [0.1, 0.6], "b": [0.2, 0.3], "c": [0.3, 0.45]}
    for order in itertools.permutations(ranges):
        branches = {name: {"probability": ranges[name], "sequence": name} for name in order}
        measures = analysed(fork="wind", branches=branches).measures
        for name, ends in {"a": (0.25, 0.5), "b": (0.2, 0.3), "c": (0.3, 0.45)}.items():
            assert measures[name].bounds == close(ends, 2e-4)


@pytest.mark.parametrize("others", [{"b": 1}, {"b": 0.999999}, {"b": 1, "c": None}])
@pytest.mark.parametrize("low", [1e-8, 1e-20])
def test_a_rare_branch_keeps_its_range_beside_a_rounded_one(others, low):
    given = {"a": [low, 1e-7], **others}
    branches = {name: {"probability": own} if own else {} for name, own in given.items()}
    assert analysed(fork="f", branches=branches).measures["f=a"].bounds == close((low, 1e-7))


def test_a_range_that_the_other_branches_pin_gets_a_warning():
    def warnings(other):
        branches = {"a": {"probability": [0.1, 0.3]}, "b": other}
        return "".join(map(str, analysed(fork="f", branches=branches).warnings))

    assert "its range is lost" in warnings({"probability": 0.8})
    assert warnings({"probability": [0.75, 0.8]}) == warnings({}) == ""


def test_one_parameter_on_two_branches_counts_twice():
    share = usdf.Parameter("share", [0.1, 0.2])
    end = {"probability": share, "outcome": "harm"}
    result = analysed(fork="f", branches={"a": end, "b": end, "c": {}})
    assert result.findings.outcomes["harm"].bounds == close((0.2, 0.4))


def test_a_spread_keeps_the_sum_at_one():
    branches = {"yes": {"probability": 0.1}, "no": {"probability": 0.9}}
    measures = analysed({"spread": 3}, fork="f", branches=branches).measures
    assert measures["f=yes"].bounds == close((0.1 / 3, 0.3))
    assert measures["f=no"].bounds == close((0.7, 1 - 0.1 / 3))


def test_an_outcome_has_cut_sets_and_importance_of_its_own():
    study = usdf.load(ROOT / "models" / "event_tree.yaml")
    result = study.analyze(model="leak.fire", cut_sets=5, importance=True)["leak.fire"]
    ignition = "isolation=fails, ignition=occurs"
    assert {own.events for own in result.cut_sets.top} == {
        (ignition, "systems.power"),
        (ignition, "systems.pump", "systems.valve"),
    }
    assert result.importance[ignition]["criticality"].nominal == close(1)
    assert result.measures["fire"] == study.analyze()["leak"].findings.outcomes["fire"]


@pytest.mark.parametrize(("limit", "code"), [("1e-2 /y", 0), ("1e-4 /y", 1), ("1.5e-3 /y", 3)])
def test_verify_judges_a_tolerable_frequency(cli, write, limit, code):
    path = write(f"""
        event_trees:
          e:
            initiating_frequency: 0.01 /y
            tolerable: {{fire: {limit}}}
            fork: ignition
            branches: {{"yes": {{probability: [0.1, 0.2], outcome: fire}}, "no": {{}}}}
        """)
    assert cli("verify", path).code == code


@pytest.mark.parametrize(
    ("branches", "message"),
    [
        ("a: {probability: 0.3}, b: {probability: 0.6}", "sum to 0.9, not to 1"),
        ("a: {probability: 0.7}, b: {probability: 0.6}, c: {}", "sum to at least 1.3, not to 1"),
        ("a: {probability: [0.1, 0.2]}, b: {probability: [0.3, 0.4]}", "sum to at most 0.6"),
        ("a: {probability: 0.3}", "sum to 0.3, not to 1"),
        ("a: {}, b: {}", "only one branch can take the rest"),
        ("a: {probability: {uniform: [0, 1]}}, b: {probability: 0.5}", "leave one branch"),
        ("a: {fault_tree: f}, b: {probability: 0.5}", "beside a fault tree"),
        ("a: {fault_tree: g}, b: {}", "'g' is not defined"),
        ("a: {fork: x}", "go together"),
        ("a: {probability: 0.5, sequence: s, outcome: x}, b: {sequence: s}", "two outcomes"),
    ],
)
def test_faulty_branches_are_named_with_their_line(write, branches, message):
    path = write(f"""
        fault_trees: {{f: {{top: a, events: {{a: {{probability: 0.1}}}}}}}}
        event_trees:
          e:
            fork: q
            branches: {{{branches}}}
        """)
    ((line, text),) = faults(path)
    assert line == 5
    assert message in text
