import csv
import math

import numpy as np
import pytest
from scipy import stats

import uncertain_sdf as usdf
from tests.random_trees import random_gates, table_probability, truth_table
from tests.support import close, reference, reference_folder, tree_result
from uncertain_sdf.boolean import compiler, ordering


def probability(gates, probabilities, **options):
    events = {name: {"probability": p} for name, p in probabilities.items()}
    return tree_result(gates, events, options).measures["probability"].nominal


@pytest.mark.parametrize("seed", range(300))
def test_random_trees_agree_with_their_truth_tables(seed):
    rng = np.random.default_rng(seed)
    names = [f"e{number}" for number in range(rng.integers(2, 14))]
    gates = random_gates(rng, names, coherent=seed % 3 == 0, count=int(rng.integers(1, 25)))
    values = rng.random(len(names)) ** rng.choice([1, 10])
    expected = table_probability(truth_table(gates, names), values)[0]
    assert probability(gates, dict(zip(names, values, strict=True))) == close(expected, 1e-12)


@pytest.mark.parametrize(
    "heuristic",
    [
        ordering.most_overlap_first,
        ordering.heaviest_first,
        ordering.centre_of_gravity,
        ordering.largest_first,
    ],
)
def test_every_order_gives_the_same_answer(heuristic, monkeypatch):
    monkeypatch.setattr(compiler, "SMALL", 0)
    monkeypatch.setattr(compiler, "heuristics", lambda logic: [heuristic])
    for seed in range(1000, 1025):
        test_random_trees_agree_with_their_truth_tables(seed)


def aralia_rows():
    path = reference_folder() / "aralia" / "expected.csv"
    rows = csv.DictReader(path.read_text().splitlines()) if path.exists() else []
    return [(row["tree"], row["probability"]) for row in rows if row["probability"]] or [("", "")]


@pytest.mark.parametrize(("tree", "expected"), aralia_rows())
def test_aralia_trees_match_and_get_bounds(tree, expected):
    """The nominal value of a spread is not the tree's own, so each is solved twice."""
    study = usdf.load(reference("aralia", f"{tree}.xml"))
    (exact,) = (result.measures["probability"] for result in study.analyze().values())
    assert f"{exact.nominal:.5E}" == expected
    (wide,) = (result.measures["probability"] for result in study.analyze(spread=3).values())
    assert 0 < wide.bounds[0] <= wide.attained[0] < exact.nominal
    assert exact.nominal < wide.attained[1] <= wide.bounds[1] <= 1


def test_a_negated_module_keeps_its_digits():
    """Each side is within 1e-18 of certain, so one minus it would be 0."""
    gates = {
        "either": {"or": ["a", "b"]},
        "t": {"and": [{"not": "either"}, "c"]},
    }
    events = {"a": {"rate": 25 / 8760}, "b": {"rate": 20 / 8760}, "c": {"probability": 0.5}}
    found = tree_result(gates, events).measures["probability"]
    assert found.nominal == close(math.exp(-45) / 2, 1e-12)
    assert found.bounds == close((found.nominal, found.nominal), 1e-11)


@pytest.mark.parametrize(
    ("gates", "expected"),
    [
        ({"t": {"or": ["a", {"not": "a"}]}}, 1),
        ({"t": {"and": ["a", {"not": "a"}, "b"]}}, 0),
        ({"g": {"or": ["a", "b"]}, "t": {"and": [{"not": "g"}, {"xor": ["a", "b"]}]}}, 0),
        ({"t": {"not": "a"}}, 0.9),
        ({"t": {"and": ["a", "b"]}, "root": {"or": ["t", "a"]}}, 0.02),
    ],
)
def test_the_top_may_be_constant_or_below_the_root(gates, expected):
    assert probability(gates, {"a": 0.1, "b": 0.2}) == close(expected)


def test_a_wide_vote():
    names = [f"e{number}" for number in range(150)]
    found = probability({"t": {"atleast": 20, "of": names}}, dict.fromkeys(names, 0.01))
    assert found == close(stats.binom.sf(19, 150, 0.01))


def test_a_wide_or():
    names = [f"e{number}" for number in range(100_000)]
    found = probability({"t": {"or": names}}, dict.fromkeys(names, 1e-7))
    assert found == close(-math.expm1(100_000 * math.log1p(-1e-7)))


def test_a_deep_chain_of_gates():
    depth = 10_000
    gates = {
        f"g{n}" if n else "t": {"or" if n % 2 else "and": [f"e{n}", f"g{n + 1}"]}
        for n in range(depth)
    }
    events = {f"e{n}": 0.001 if n % 2 else 0.999 for n in range(depth)} | {f"g{depth}": 0.5}
    expected = 0.5
    for n in reversed(range(depth)):
        expected = expected + 0.001 * (1 - expected) if n % 2 else expected * 0.999
    assert probability(gates, events) == close(expected)
