"""Against an enumeration of all vertices and all states, and against fault trees."""

from fractions import Fraction
from itertools import permutations, product

import numpy as np
import pytest

import uncertain_sdf as usdf
from tests.support import PRESSURE_VESSEL, close, reference
from uncertain_sdf.modelling.inputs import Adjustments
from uncertain_sdf.propagation.network import query
from uncertain_sdf.systems.network import formulation


def analysed(options=None, **keys):
    return usdf.Study(usdf.Network("n", **keys)).analyze(**options or {})["n"]


def random_row(rng, size, is_wide):
    """As it is stated, and its vertices: each order of the states fills them up in turn."""
    points = rng.dirichlet(np.ones(size), 3) * rng.choice([1, 1, 1, 1e-7, 0], (3, size))
    points[:, rng.integers(size)] += 1 - points.sum(axis=1)
    points = np.clip(points, 0, 1)
    if not is_wide:
        return points[0].tolist(), points[:1]
    if rng.random() < 0.4:
        return {"vertices": points.tolist()}, points
    low, high = points.min(axis=0), np.minimum(points.max(axis=0) * 1.01, 1)
    vertices = set()
    for order in permutations(range(size)):
        vertex = [Fraction(own) for own in low]
        for state in order:
            vertex[state] = min(vertex[state] + 1 - sum(vertex), Fraction(high[state]))
        vertices.add(tuple(max(float(own), 0) for own in vertex))
    return np.transpose([low, high]).tolist(), np.array([*vertices])


def random_network(rng):
    """Nodes, and the joint distribution for each choice of vertices."""
    sizes, nodes = rng.choice([2, 2, 3], 5).tolist(), {}
    joints, grid = np.ones((1, *sizes)), np.indices(sizes)
    for node, size in enumerate(sizes):
        parents, rows = rng.permutation(node)[: rng.integers(2, 4)].tolist(), []
        for case in product(*(range(sizes[own]) for own in parents)):
            stated, vertices = random_row(rng, size, len(joints) < 4000 and rng.random() < 0.4)
            applies = np.all([grid[p] == s for p, s in zip(parents, case, strict=True)], axis=0)
            factors = np.where(applies, vertices[:, grid[node]], 1)
            joints = (joints[:, None] * factors).reshape(-1, *sizes)
            rows.append(stated)
        own = {"parents": parents, "table": rows} if parents else {"probabilities": rows[0]}
        nodes[node] = {"states": list(range(size)), **own}
    return nodes, joints


@pytest.mark.parametrize("seed", range(60))
def test_bounds_equal_an_enumeration_of_the_vertices(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    nodes, joints = random_network(rng)
    target, *seen = rng.permutation(5)[: 1 + seed % 3].tolist()
    for node in seen:
        joints = joints.take([0], node + 1)
    marginals = np.moveaxis(joints, target + 1, 1).reshape(
        len(joints), joints.shape[target + 1], -1
    )
    marginals = marginals.sum(axis=2)[marginals.sum(axis=(1, 2)) > 0]
    keys = {"nodes": nodes, "evidence": dict.fromkeys(seen, 0), "query": [target]}
    if not len(marginals):
        with pytest.raises(usdf.InputError, match="this evidence is impossible"):
            analysed(**keys)
        return
    posteriors = (marginals / marginals.sum(axis=1, keepdims=True)).T
    for found, truth in zip(analysed(**keys).measures.values(), posteriors, strict=True):
        for ends in (found.bounds, found.attained):
            assert ends == pytest.approx((truth.min(), truth.max()), rel=1e-6, abs=1e-14)

    monkeypatch.setattr(query.Query, "_can_relax", False)
    for found, truth in zip(analysed(**keys).measures.values(), posteriors, strict=True):
        assert found.bounds[0] - 1e-14 <= truth.min() <= truth.max() <= found.bounds[1] + 1e-14


@pytest.mark.parametrize("seed", range(12))
def test_shared_rates_stay_inside_the_bounds(seed):
    rng = np.random.default_rng(seed)
    ranges = {"p": [0, 0.6], "q": [0.3, 0.9], "r": [1e-5, 4e-4]}
    p, q, r = (usdf.Parameter(*own) for own in ranges.items())
    entries = [p, q, 0.2, {"rate": r}, {"rate": r, "test_interval": 3000}]
    nodes = {}
    for node in range(4):
        rows = [{"fails": entries[n]} for n in rng.integers(5, size=2**node)]
        if seed % 2:
            rows[0] = {"vertices": [[0.5, 0.5], [0.8, 0.2]]}
        nodes[node] = (
            {"parents": [*range(node)], "table": rows} if node else {"probabilities": rows[0]}
        )
    keys = {"nodes": nodes, "evidence": {3: "fails"}, "query": ["1=fails"], "average": seed % 3 > 0}
    result = analysed(**keys)
    found, ranges = result.measures["1=fails"], {n: ranges[n] for n in ranges if n in result.inputs}
    inside = [
        analysed({"values": dict(zip(ranges, point, strict=True))}, **keys).measures["1=fails"]
        for point in product(*(np.linspace(low + 1e-9, high, 3) for low, high in ranges.values()))
    ]
    least, most = min(own.attained[0] for own in inside), max(own.attained[1] for own in inside)
    assert found.bounds[0] <= least * (1 + 1e-7)
    assert most <= found.bounds[1] * (1 + 1e-7)


def test_the_loop_that_loopy_propagation_gets_wrong():
    nodes = {name: {"probabilities": {"fails": [0.1, 0.2]}} for name in "abc"}
    nodes["t"] = {"gate": {"and": [{"or": ["a", "b"]}, {"or": ["a", "c"]}]}}
    assert analysed(nodes=nodes).measures["t=fails"].bounds == close((0.109, 0.232))


def test_a_shared_parameter_is_one_unknown():
    row = {"probabilities": {"fails": usdf.Parameter("p", [0.2, 0.7])}}
    found = analysed(nodes={"a": row, "b": row, "t": {"gate": {"xor": ["a", "b"]}}})
    low, high = found.measures["t=fails"].bounds
    assert 0.32 * (1 - 2e-4) <= low <= 0.32
    assert 0.5 <= high <= 0.5 * (1 + 2e-4)


@pytest.mark.parametrize("row", [{"fails": [0.1, 0.3]}, [[0.7, 0.9], [0.1, 0.3]]])
def test_rows_that_otherwise_fills_vary_independently(row):
    nodes = {"a": {"probabilities": [0.5, 0.5]}}
    nodes["b"] = {"parents": ["a"], "table": {"otherwise": row}}
    found = analysed(nodes=nodes, evidence={"b": "fails"})
    assert found.measures["a=fails"].bounds == close((0.25, 0.75))


def test_noisy_or_with_a_leak():
    nodes = {
        "a": {"states": ["ok", "worn", "gone"], "probabilities": [0.5, 0.3, 0.2]},
        "b": {"probabilities": {"fails": 0.1}},
        "t": {"noisy_or": {"a=worn": [0.2, 0.4], "b": 0.9}, "leak": 0.01},
    }
    expected = [1 - 0.99 * (1 - 0.3 * p) * (1 - 0.09) for p in (0.2, 0.4)]
    assert analysed(nodes=nodes).measures["t=fails"].bounds == close(expected)


def test_evidence_that_may_be_impossible_is_taken_where_it_is_possible():
    table = [{"fails": 0}, {"fails": [0, 0.5]}]
    nodes = {"a": {"probabilities": {"fails": [0, 0.1]}}, "b": {"parents": ["a"], "table": table}}
    assert analysed(nodes=nodes, evidence={"b": "fails"}).measures["a=fails"].bounds == close(
        (1, 1)
    )


def test_distributions_beside_intervals():
    table = [{"fails": [0.1, 0.2]}, {"fails": {"belief": [{"interval": [0.5, 1], "mass": 1}]}}]
    nodes = {"a": {"probabilities": {"fails": {"beta": {"a": 1, "b": 3}}}}}
    nodes["b"] = {"parents": ["a"], "table": table}
    assert analysed(nodes=nodes).measures["b=fails"].mean == close((0.2, 0.4), 1e-3)


def test_the_network_is_averaged_and_not_its_inputs():
    row = {"probabilities": {"fails": {"rate": [1e-7, 2e-7], "test_interval": 1000}}}
    nodes = {"a": row, "b": row, "t": {"gate": {"and": ["a", "b"]}}}
    found = analysed(nodes=nodes, failure="t", target=4, mission_time=3000)
    assert found.measures["pfd_avg"].bounds == close((1e-8 / 3, 4e-8 / 3), 2e-4)
    assert found.verdict.decision == "met"


def given_a_failure_at_a_random_moment(own, other):
    """The chance of one failure given another, from the rates times the mission's length."""

    def mean_survival(exposure):
        return -np.expm1(-exposure) / exposure

    return 1 - (mean_survival(own) - mean_survival(own + other)) / (1 - mean_survival(other))


@pytest.mark.parametrize("large", [0, np.inf])
def test_evidence_that_is_cut_off_still_weighs_the_instants(large, monkeypatch):
    monkeypatch.setattr(formulation, "LARGE_TREE", large)
    events = {name: {"rate": 2e-6} for name in "ab"}
    tree = usdf.FaultTree("t", top="g", gates={"g": {"and": ["a", "b"]}}, events=events)
    found = analysed(of=tree, evidence={"b": "fails"}, target=2).measures
    expected = given_a_failure_at_a_random_moment(0.01752, 0.01752)
    assert found["pfd_avg"].bounds == close((expected, expected), 1e-6)
    assert found["a=fails"].nominal == close(-np.expm1(-0.01752))


def test_the_ancestors_of_such_evidence_count_too():
    nodes = {
        "a": {"probabilities": {"fails": {"rate": [1e-4, 2e-4]}}},
        "b": {"probabilities": {"fails": {"rate": [1e-5, 3e-3]}}},
        "alarm": {"noisy_or": {"b": 0.5}},
    }
    found = analysed(nodes=nodes, evidence={"alarm": "fails"}, failure="a", mission_time=1000)
    least, most = (given_a_failure_at_a_random_moment(*own) for own in [(0.1, 3), (0.2, 0.01)])
    low, high = found.measures["pfd_avg"].bounds
    assert 0.999 * least <= low <= least
    assert most <= high <= 1.001 * most


@pytest.mark.parametrize("seed", range(20))
def test_a_coherent_tree_and_its_network_agree(seed):
    rng = np.random.default_rng(seed)
    shared = usdf.Parameter("shared", [1e-6, 3e-5])
    laws = [{"probability": [1e-7, 1e-3]}, {"rate": shared}, {"rate": [0, 1e-5], "mttr": 900}]
    events = {f"e{n}": laws[rng.integers(3 if seed % 2 else 1)] for n in range(8)}
    gates = {}
    for number in range(5):
        inputs = rng.choice([*events, *gates], rng.integers(3, 7), replace=False).tolist()
        kinds = [{"and": inputs[:2]}, {"or": inputs}, {"atleast": 2, "of": inputs}]
        gates[f"g{number}"] = kinds[rng.integers(3)]
    tree = usdf.FaultTree("t", top="g4", target=2, gates=gates, events=events)
    expected, found = usdf.Study(tree).analyze()["t"], analysed(of=tree, target=2)
    own = found.measures[found.verdict.measure]
    assert own.bounds == close(expected.measures[expected.verdict.measure].bounds, 1e-6)
    assert own.is_exact
    graph = usdf.Network("n", of=tree).formulate(Adjustments()).builder.graph
    assert max(len(own.parents) for own in graph) <= 2

    at_end, masses = expected.measures["probability"], analysed(of=tree, evidential=True).measures
    assert (masses["belief"].nominal, masses["plausibility"].nominal) == close(at_end.bounds)


def test_a_large_tree_and_its_network_agree():
    study = usdf.load(reference("aralia", "baobab1.xml"))
    ((name, tree),) = study.models.items()
    expected = study.analyze(spread=2)[name].measures["probability"]
    found = analysed({"spread": 2}, of=tree).measures
    assert found["top=fails"].bounds == close(expected.bounds)
    assert found["top=works"].nominal == close(1 - expected.nominal)


@pytest.mark.parametrize("large", [0, np.inf])
def test_a_diagnosis_is_the_fussell_vesely_factor(large, monkeypatch):
    monkeypatch.setattr(formulation, "LARGE_TREE", large)
    study = usdf.load(PRESSURE_VESSEL)
    sif = next(own for own in study.models.values() if own.kind == "sif")
    factors = study.analyze(importance=True)[sif.name].importance
    found = analysed(of=sif, evidence={"top": "fails"}).measures
    assert len(found) == len(factors)
    for name, row in factors.items():
        own, other = found[f"{name}=fails"], row["fussell_vesely"]
        assert own.nominal == close(other.nominal, 1e-6)
        assert own.bounds[0] <= other.attained[0] * (1 + 1e-6)
        assert own.bounds[1] >= other.attained[1] * (1 - 1e-6)
    nominals = [own.nominal for own in found.values()]
    assert nominals == sorted(nominals, reverse=True)


def pair_with_a_common_cause(beta):
    group = {"members": ["a", "b"], "each": {"probability": 0.1}, "beta": beta}
    return usdf.FaultTree(
        "t", top="g", gates={"g": {"and": ["a", "b"]}}, common_causes={"s": group}
    )


@pytest.mark.parametrize("large", [0, np.inf])
@pytest.mark.parametrize("beta", [0, 0.1, 1])
def test_a_member_fails_from_any_cause(beta, large, monkeypatch):
    monkeypatch.setattr(formulation, "LARGE_TREE", large)
    tree, alone, common = pair_with_a_common_cause(beta), 0.1 * (1 - beta), 0.1 * beta
    one, both = (common + (1 - common) * alone**count for count in (1, 2))
    for state, expected in [("fails", both / one), ("works", 0)]:
        found = analysed(of=tree, evidence={"a": state}, query=["top=fails"]).measures
        assert found["top=fails"].bounds == close((expected, expected))
    found = analysed(of=tree, evidence={"top": "fails"}).measures
    assert found["a=fails"].bounds == close((1, 1))
    if alone:
        assert found["[a]=fails"].nominal == close(alone * one / both)


def test_the_evidential_form_has_no_failure():
    with pytest.raises(usdf.InputError, match="no 'nodes', 'failure'"):
        analysed(of=pair_with_a_common_cause(0.1), evidential=True, failure="top")


def test_a_member_in_another_tree_does_too():
    gates = {"g": {"or": [{"transfer": pair_with_a_common_cause(0.1)}]}}
    found = analysed(of=usdf.FaultTree("u", top="g", gates=gates), evidence={"top": "fails"})
    assert found.measures["t.a=fails"].nominal == close(1)
    assert "t.[a]=fails" in found.measures


@pytest.mark.parametrize("large", [0, np.inf])
@pytest.mark.parametrize("name", ["sensors", "top"])
def test_a_channel_fails_from_any_cause(name, large, monkeypatch):
    monkeypatch.setattr(formulation, "LARGE_TREE", large)
    block = {"vote": "1oo2", "lambda_du": 1e-6, "lambda_dd": 1e-6, "beta": 0.1, "beta_d": 0.1}
    sif = usdf.SIF("s", subsystems={name: block | {"test_interval": "1 y", "mttr": 8}})
    found = analysed(of=sif, evidence={"top": "fails"}, query=[f"{name}.1=fails"]).measures
    assert found[f"{name}.1=fails"].bounds == close((1, 1), 1e-6)


@pytest.mark.parametrize(
    ("node", "cause"),
    [
        ("{probabilities: [0.5, 0.6]}", "b: this row sums to 1.1"),
        ("{parents: [a], table: [[1, 0], [[0, 0.2], 0.7]]}", r"b\|fails: this row cannot sum to 1"),
        ("{parents: [a], table: {works: [1, 0]}}", "no row for 'fails'"),
        ("{parents: [a], table: {otherwise: [1, 1]}}", r"b\|works: this row sums to 2"),
        ("{parents: [c], table: [[1, 0]]}", "there is no node 'c'"),
        ("{parents: [b], table: [[1, 0]]}", "a cycle"),
        ("{probabilities: [{beta: {a: 1, b: 1}}, 0.5]}", "one must be 'rest'"),
        ("{probabilities: {broken: 0.1}}", "there is no state 'broken'"),
        ("{states: [x, y, z], probabilities: {y: , z: 0.1}}", "this entry is blank"),
        ("{gate: {or: [a=gone]}}", "'a' has no state 'gone'"),
    ],
)
def test_faults_name_the_line_the_node_and_the_row(write, node, cause):
    path = write(f"networks:\n n:\n  nodes:\n   a: {{probabilities: [1, 0]}}\n   b: {node}")
    with pytest.raises(usdf.InputError, match=f"study.yaml:5: .*{cause}"):
        usdf.load(path).analyze()
