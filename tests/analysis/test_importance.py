import itertools
import math

import numpy as np
import pytest
from scipy import integrate

import uncertain_sdf as usdf
from tests.random_trees import points_in, random_gates, table_probability, truth_table
from tests.support import ROOT, close, reference, scram, sif_result, tree_result
from uncertain_sdf.analysis.importance import tables

BRIDGE = ROOT / "case_studies" / "bridge_network" / "study.yaml"
FACTORS = ("birnbaum", "raw", "rrw", "criticality")


def brute_force(table, probabilities, members):
    """Each factor at each row of probabilities, for the events in the columns `members`."""
    states, is_true = table
    chosen = np.isin(np.arange(states.shape[1]), members)
    top = table_probability(table, probabilities)
    working, failed = (table_probability(table, np.where(chosen, s, probabilities)) for s in (0, 1))
    jointly = table_probability((states, is_true & states[:, chosen].any(axis=1)), probabilities)
    with np.errstate(all="ignore"):
        return {
            "birnbaum": failed - working,
            "raw": failed / top,
            "rrw": top / working,
            "criticality": 1 - working / top,
            "fussell_vesely": jointly / top,
        }


def test_the_bridge():
    found = usdf.load(BRIDGE).analyze(importance=True)["bridge"].importance
    expected = {
        "b1": [
            (0.0113715, 0.0510912),
            (4.63564, 39.901),
            (1.04223, 2.94185),
            (0.0405182, 0.660078),
        ],
        "b3": [
            (4.8312e-4, 3.4652e-3),
            (1.24918, 2.14799),
            (1.01661, 1.25722),
            (0.0163367, 0.204597),
        ],
    }
    for name, ranges in expected.items():
        for factor, ends in zip(FACTORS, ranges, strict=True):
            assert found[name][factor].bounds == close(ends, 2e-4)


def test_affine_arithmetic_narrows_the_bridges_birnbaum_factor():
    plain, affine = (
        usdf.load(BRIDGE)
        .analyze(importance_method=name)["bridge"]
        .importance["b3"]["birnbaum"]
        .bounds
        for name in ("interval", "affine")
    )
    assert plain == close((-0.00301, 0.00696), 2e-3)
    assert np.ptp(affine) <= 0.6 * np.ptp(plain)


@pytest.mark.parametrize("seed", range(90))
def test_each_method_encloses_the_brute_force_range(seed, monkeypatch):
    monkeypatch.setattr(tables, "EFFORT", 0.02)
    monkeypatch.setattr(tables, "RANKING_EFFORT", 0.005)
    rng = np.random.default_rng(seed)
    names = [f"e{number}" for number in range(rng.integers(2, 8))]
    gates = random_gates(rng, names, coherent=seed % 2 == 0)
    count = len(names) if seed % 4 < 2 else int(rng.integers(1, len(names) + 1))
    low, high = np.sort(rng.uniform(0.05, 0.95, (2, count)) ** rng.choice([1, 3]), axis=0)
    high = low if seed % 9 == 8 else high
    parameters = [usdf.Parameter(f"p{n}", [low[n], high[n]]) for n in range(count)]
    used = np.arange(len(names)) % count
    events = {name: {"probability": parameters[n]} for name, n in zip(names, used, strict=True)}
    corners = np.array(list(itertools.product(*zip(low, high, strict=True))))
    points = np.vstack([(low + high) / 2, corners, points_in(rng, low, high, 100)])[:, used]
    table = truth_table(gates, names)
    if not table[1].any():
        return
    for method in ("interval", "affine", "tight"):
        result = tree_result(
            gates, events, {"importance_method": method}, groups={"pair": names[:2]}
        )
        members = {name: [names.index(name)] for name in result.importance}
        members["pair"] = [n for n in (0, 1) if names[n] in members]  # those below the top
        rows = {**result.importance, **(result.group_importance or {})}
        exact = {name: brute_force(table, points, members[name]) for name in rows}
        for name, row in rows.items():
            for factor, values in exact[name].items():
                slack = 1e-12 * (
                    1 + np.abs(np.nan_to_num(values, posinf=0))
                )  # the oracle subtracts
                assert row[factor].nominal == pytest.approx(values[0], rel=1e-9, abs=1e-12)
                assert np.all(row[factor].bounds[0] <= values + slack), (method, name, factor)
                assert np.all(values - slack <= row[factor].bounds[1]), (method, name, factor)
        for first, seconds in result.ranking.above.items():
            for second in seconds:
                assert np.all(exact[first]["criticality"] > exact[second]["criticality"])


@pytest.mark.parametrize("value", [1e-5, [1e-5, 2e-5]])
def test_tiny_probabilities_keep_their_digits(value):
    gates = {"t": {"and": ["a", {"atleast": 2, "of": ["b", "c", "d"]}]}}
    events = {"a": {"probability": 1e-13 / 3e-10}} | {
        name: {"probability": value} for name in "bcd"
    }
    result = tree_result(gates, events, {"importance": True})
    found, p = result.importance, 1e-5
    assert result.measures["probability"].bounds[0] == close(1e-13, 1e-4)
    assert found["a"]["rrw"].bounds == (math.inf, math.inf)
    assert found["a"]["criticality"].bounds == (1, 1)
    assert found["a"]["raw"].bounds == close((3000, 3000), 1e-8)
    assert found["b"]["birnbaum"].bounds[0] == close(2 * p * (1 - p) / 3000, 1e-4)
    assert found["b"]["rrw"].nominal == close(3 - 2 * np.mean(value), 1e-10)


def test_a_tiny_factor_beside_a_large_one():
    events = {"a": {"probability": 0.1}, "b": {"probability": 1e-12}, "c": {"probability": 1e-12}}
    found = tree_result({"t": {"or": ["a", {"and": ["b", "c"]}]}}, events, {"importance": True})
    assert found.importance["b"]["criticality"].bounds == close((9e-24, 9e-24))


def test_infinity_in_json(cli, write):
    study = write("fault_trees: {f: {top: a, events: {a: {probability: [0.1, 0.2]}}}}")
    found = cli("analyze", study, "--importance", "--json").results["f"]["importance"]["a"]
    assert (found["rrw"]["nominal"], found["rrw"]["bounds"]) == ("inf", ["inf", "inf"])


@pytest.mark.parametrize("tree", ["baobab1", "das9601"])
def test_agreement_with_scram(tree):
    path = reference("aralia", f"{tree}.xml")
    (result,) = usdf.load(path).analyze(importance=True).values()
    theirs = scram(path, "--importance", "true").findall(".//importance/basic-event")
    assert len(theirs) > 50
    for event in theirs:
        found = result.importance[event.get("name")]
        for factor, key in (("birnbaum", "MIF"), ("criticality", "CIF")):
            assert abs(found[factor].nominal) == close(abs(float(event.get(key))), 1e-5)


def test_averages_are_of_the_system_and_then_compared():
    def q(time, rate):
        return -np.expm1(-rate * time)

    def average(function):
        return integrate.quad(function, 0, 8760, epsabs=0)[0] / 8760

    valves = {"vote": "1oo2", "lambda_du": [5e-6, 1.5e-5], "beta": 0, "test_interval": 8760}
    result = sif_result({"v": valves, "plc": {"certified_pfd": 1e-3}}, {"importance": True})
    top = 1e-3 + 0.999 * average(lambda t: q(t, 1e-5) ** 2)
    found = result.importance["v.1.undetected"]
    assert found["rrw"].nominal == close(top / 1e-3)
    expected = [0.999 * average(lambda t, rate=rate: q(t, rate)) for rate in (5e-6, 1.5e-5)]
    assert found["birnbaum"].bounds == close(expected, 1e-4)
    assert result.group_importance["v"]["raw"].nominal == close(1 / top)
    at_a_time = sif_result({"v": valves}, {"importance_at": "6 months"}).importance
    assert at_a_time["v.1.undetected"]["birnbaum"].nominal == close(q(4380, 1e-5))


def test_every_kind_of_value():
    def birnbaum(value):
        events = {
            "a": {"probability": 0.5},
            "b": {"probability": value},
            "c": {"probability": [0.5, 1]},
        }
        return tree_result({"t": {"and": list(events)}}, events, {"importance": True}).importance[
            "a"
        ]["birnbaum"]

    assert birnbaum({"uniform": [0, 0.2]}).mean == close((0.05, 0.1), 1e-3)
    assert birnbaum({"fuzzy": [0.1, 0.2, 0.4]}).alpha_cuts[0.5] == close((0.075, 0.3), 1e-6)
    assert birnbaum(usdf.Belief([(0.2, 0.5), ((0.4, 0.6), 0.5)])).mean == close((0.15, 0.4), 1e-6)


def test_overlapping_ranges_can_still_be_ranked():
    events = {
        "a": {"probability": [0.02, 0.03]},
        "b": {"probability": [0.01, 0.019]},
        "twin": {"probability": [0.02, 0.03]},
        "wide": {"probability": [0.001, 0.5]},
    }
    result = tree_result({"t": {"or": list(events)}}, events, {"importance": True})
    criticality = {name: row["criticality"].bounds for name, row in result.importance.items()}
    assert criticality["a"][0] < criticality["b"][1]
    assert result.ranking.above == {"a": ("b",), "twin": ("b",), "b": (), "wide": ()}
    assert set(result.ranking.may_be_first) == {"a", "twin", "wide"}


def at_all_corners(table, low, high):
    """The top's probability, with an axis for the two ends of each event."""
    found = table[1].reshape([2] * len(low)).astype(float)
    for axis, ends in enumerate(zip(low, high, strict=True)):
        weights = np.array([[1 - p, p] for p in ends])
        found = np.moveaxis(np.tensordot(weights, found, ([1], [axis])), 0, axis)
    return found


@pytest.mark.parametrize("seed", range(40))
def test_factors_are_exact_where_each_event_has_its_own_interval(seed):
    rng, is_coherent = np.random.default_rng(1000 + seed), seed % 4 > 0
    names = [f"e{n}" for n in range(rng.integers(6, 17 if is_coherent else 9))]
    gates = random_gates(rng, names, coherent=is_coherent, count=int(rng.integers(8, 20)))
    low = 10 ** rng.uniform(-3, -0.8, len(names))
    high, table = low * rng.uniform(1.5, 6, len(names)), truth_table(gates, names)
    events = {name: {"probability": [a, b]} for name, a, b in zip(names, low, high, strict=True)}
    result = tree_result(gates, events, {"importance": True, "cut_sets": 3})
    top = at_all_corners(table, low, high)
    for name, row in result.importance.items():
        at = names.index(name)
        is_it = np.arange(len(names)) == at
        forced = at_all_corners(table, np.where(is_it, 0, low), np.where(is_it, 1, high))
        working, failed = np.split(forced, 2, axis=at)
        chance = np.where(is_it, 1, 0) @ np.array([low, high]).T
        chance = chance.reshape(np.where(is_it, 2, 1))
        with np.errstate(all="ignore"):
            expected = [failed - working, failed / top, top / working, 1 - working / top]
            expected.append(chance * failed / top)
        for factor, values in zip((*FACTORS, "fussell_vesely"), expected, strict=True):
            if np.isfinite(values).all():
                ends = values.min(), values.max()
                assert row[factor].bounds == pytest.approx(ends, 2e-4 - 1e-4 * is_coherent, 1e-9)
    for cut_set in result.cut_sets.top if is_coherent else ():
        is_in = np.isin(names, cut_set.events)
        chance = at_all_corners((None, table[0][:, is_in].all(axis=1)), low, high)
        assert cut_set.share.bounds == close(((chance / top).min(), (chance / top).max()), 2e-4)


def test_a_function_s_factors_are_tight_and_hold_every_point():
    part = {"test_interval": "1 y", "test_coverage": 0.9, "mttr": 8, "beta": [0.02, 0.1]}
    subsystems = {
        "sensors": {"vote": "2oo3", "lambda_du": [2e-7, 6e-7], "lambda_dd": 4e-7, **part},
        "valves": {"vote": "1oo2", "lambda_du": [1e-6, 3e-6], **part},
    }
    study = usdf.Study(usdf.SIF("f", mission_time="5 y", subsystems=subsystems))
    found = study.analyze(importance=True, cut_sets=5)["f"]
    cells = [cell for row in found.importance.values() for cell in row.values()]
    assert np.median([np.ptp(cell.bounds) / np.ptp(cell.attained) for cell in cells]) < 1.02
    names = [name for name, used in found.inputs.items() if not used.value.is_precise]
    low, high = np.array([found.inputs[name].value.support for name in names]).T
    for point in points_in(np.random.default_rng(0), low, high, 12):
        at = study.analyze(
            importance=True, cut_sets=20, values=dict(zip(names, point, strict=True))
        )["f"]
        for name, row in (at.importance | at.group_importance).items():
            for factor, cell in row.items():
                least, most = (found.importance | found.group_importance)[name][factor].bounds
                assert least <= cell.nominal <= most
        shares = {item.events: item.share.nominal for item in at.cut_sets.top}
        for item in found.cut_sets.top:
            assert item.share.bounds[0] <= shares[item.events] <= item.share.bounds[1]
        for name, lesser in found.ranking.above.items():
            order = [at.importance[other]["criticality"].nominal for other in (name, *lesser)]
            assert max(order[1:], default=0) < order[0]
