import itertools

import numpy as np
import pytest
from scipy import optimize

import uncertain_sdf as usdf
from tests.support import close, tree_result

EVENTS = {name: {"probability": 0.1} for name in "abc"}
KINDS = {"alternatives": ["and", 2, "or"], "of": list(EVENTS)}
EACH = np.array([0.001, 0.028, 0.271])


def test_alternatives_without_masses():
    result = tree_result({"t": KINDS}, EVENTS, {"importance": True, "cut_sets": 1})
    found = result.measures["probability"]
    assert (*found.bounds, found.nominal) == close((EACH[0], EACH[2], EACH.mean()))
    assert list(result.importance) == list(EVENTS)
    assert result.importance["a"]["birnbaum"].bounds == close((0.01, 0.81), 1e-4)
    assert "no cut sets" in result.warnings[0].cause


def test_alternatives_with_masses():
    result = tree_result({"t": KINDS | {"masses": [0.5, 0.3, 0.2]}}, EVENTS, target=1)
    assert result.measures["probability"].mean == close([EACH @ [0.5, 0.3, 0.2]] * 2)
    assert result.verdict.target_met == close((0.8, 0.8))


@pytest.mark.parametrize("seed", range(24))
def test_unknown_dependence_against_linear_programming(seed):
    rng = np.random.default_rng(seed)
    count, chances = seed % 4 + 1, rng.random(4) ** rng.choice([0.3, 1, 3])
    states = np.array(list(itertools.product([0, 1], repeat=4)))
    wanted = (states.sum(axis=1) >= count) * 1.0
    margins = {"A_eq": [*states.T, np.ones(16)], "b_eq": [*chances, 1]}
    expected = [sign * optimize.linprog(sign * wanted, **margins).fun for sign in (1, -1)]
    events = {name: {"probability": p} for name, p in zip("abcd", chances, strict=True)}
    gate = {"atleast": count, "of": list(events), "dependence": "unknown"}
    found = tree_result({"t": gate}, events).measures["probability"]
    assert found.bounds == pytest.approx(expected, abs=1e-9)


def test_unknown_dependence_inside_a_tree():
    gates = {
        "g": {"and": [{"or": ["a", "b"]}, "c"], "dependence": "unknown"},
        "t": {"or": ["g", "d"]},
    }
    result = tree_result(gates, EVENTS | {"d": {"probability": 0.5}}, {"importance": True})
    assert result.measures["probability"].bounds == close((0.5, 0.55))
    assert set(result.importance) == {"g", "d"}


@pytest.mark.parametrize(
    ("gates", "cause"),
    [
        (
            {"t": {"or": ["a", {"and": ["a", "b"], "dependence": "unknown"}]}},
            "'a' is also used outside",
        ),
        ({"t": {"xor": ["a", "b"], "dependence": "unknown"}}, "unknown dependence goes with"),
        ({"t": KINDS | {"masses": [0.5, 0.5]}}, "one mass for each"),
        ({"t": KINDS | {"masses": [0.5, 0.5, 0.5]}}, "sum to 1"),
        ({"t": KINDS | {"alternatives": ["and", 4]}}, "at least 4 of 3"),
    ],
)
def test_what_cannot_be_bounded_is_refused(gates, cause):
    with pytest.raises(usdf.InputError, match=cause):
        tree_result(gates, EVENTS)
