"""How rows and their entries are read, named, spread and replaced."""

import math

import pytest

import uncertain_sdf as usdf
from tests.network.test_bounds import analysed
from tests.support import close


def test_commas_in_states_do_not_tie_rows():
    nodes = {
        "a": {"states": ["1", "1,5"], "probabilities": [0.5, 0.5]},
        "b": {"states": ["5,2", "2"], "probabilities": [0.5, 0.5]},
        "c": {"parents": ["a", "b"], "table": {"otherwise": {"fails": [0.1, 0.9]}}},
    }
    found = analysed(nodes=nodes, evidence={"c": "fails"})
    assert found.measures["a=1"].bounds == close((0.1, 0.9))
    assert {'n.c=fails|1,"5,2"', 'n.c=fails|"1,5",2'} <= found.inputs.keys()


def three_states(row):
    """The node `a` with this row, and a child `b` that fails with 0.1 in the first state."""
    return {
        "a": {"states": ["x", "y", "z"], "probabilities": row},
        "b": {"parents": ["a"], "table": {"x": [0.9, 0.1], "otherwise": [0.5, 0.5]}},
    }


@pytest.mark.parametrize(
    ("row", "spread"),
    [
        (["rest", [0.3, 0.8], [0.3, 0.8]], None),
        (["rest", [0.4999, 0.8], [0.5, 0.8]], None),
        (["rest", 0.3, 0.2], 5),
    ],
)
def test_evidence_on_a_rest_that_only_low_entries_leave(row, spread):
    found = analysed({"spread": spread}, nodes=three_states(row), evidence={"a": "x"})
    own = found.measures["b=fails"]
    assert own.bounds == close((0.1 / (spread or 1), 0.1 * (spread or 1)))
    assert own.bounds[0] <= own.nominal <= own.bounds[1]


def test_a_posterior_where_the_nominal_row_rules_the_evidence_out():
    nodes = {"a": {"probabilities": [0.5, 0.5]}}
    table = [["rest", [0.3, 0.8], [0.3, 0.8]], ["rest", [0.45, 0.8], [0.45, 0.8]]]
    nodes["b"] = {"states": ["x", "y", "z"], "parents": ["a"], "table": table}
    own = analysed(nodes=nodes, evidence={"b": "x"}).measures["a=fails"]
    assert own.bounds == close((0, 1))
    assert 0 <= own.nominal <= 1


def named(**values):
    return [usdf.Parameter(*own) for own in values.items()]


@pytest.mark.parametrize(
    ("row", "spread", "expected"),
    [
        (["rest", *named(p=[0.3, 0.8], q=[0.3, 0.8])], None, (0, 0.4)),
        (["rest", *named(p=0.3, q=0.2)], 5, (0, 0.9)),
        ([0.9, *named(r=0.1), 0], 2, (0.8, 0.95)),
        ([*named(p=0.9, r=0.1), 0], 2, (0.8, 0.95)),
    ],
)
def test_rows_with_named_parameters(row, spread, expected):
    found = analysed({"spread": spread}, nodes=three_states(row))
    assert found.measures["a=x"].bounds == pytest.approx(expected, abs=1e-6)
    seen = analysed({"spread": spread}, nodes=three_states(row), evidence={"a": "x"})
    assert seen.measures["b=fails"].bounds == close((0.1 / (spread or 1), 0.1 * (spread or 1)))


@pytest.mark.parametrize(
    "row",
    [
        ["rest", *named(p=[0.6, 0.8], q=[0.5, 0.8])],
        ["rest", *named(p=0.6, q=0.5)],
        ["rest", 0.6, 0.5],
        [0.9, *named(r=0.2), 0],
    ],
)
def test_a_spread_does_not_hide_a_faulty_row(row):
    with pytest.raises(usdf.InputError, match=r"this row .* 1\.1"):
        analysed({"spread": 2}, nodes=three_states(row))


@pytest.mark.parametrize(
    "row",
    [
        ["rest", 0.95, 0.05],
        ["rest", "70 %", "30 %"],
        ["rest", 0.95, [0.05, 0.1]],
        [[0, 0.1], 0.7, 0.3],
        ["rest", *named(p=0.95, q=[0.05, 0.1])],
    ],
)
def test_rounding_leaves_no_rest(row):
    with pytest.raises(usdf.InputError, match="this evidence is impossible"):
        analysed(nodes=three_states(row), evidence={"a": "x"})


@pytest.mark.parametrize("event", [{"rate": 1e-6}, {"weibull": {"scale": 1e5, "shape": 2}}])
@pytest.mark.parametrize("name", ["a=fails", "n.a=fails"])
def test_the_name_of_an_entry_replaces_its_probability(event, name):
    nodes = {"a": {"probabilities": {"fails": event}}}
    found = analysed({"values": {name: [0.01, 0.02]}}, nodes=nodes)
    assert found.measures["a=fails"].bounds == close((0.01, 0.02))


def test_a_rate_has_a_name_of_its_own():
    nodes = {"a": {"probabilities": {"fails": {"rate": 1e-6}}}}
    found = analysed({"values": {"n.a=fails.rate": 1e-3}}, nodes=nodes, mission_time=1000)
    assert found.measures["a=fails"].nominal == close(1 - math.exp(-1))


def test_a_cause_called_leak_is_not_the_leak():
    nodes = {"leak": {"probabilities": [0.5, 0.5]}, "c": {"noisy_or": {"leak": 0.2}, "leak": 0.01}}
    for name, expected in [("n.c.leak", 1 - 0.6 * 0.9), ("n.c.noisy_or.leak", 1 - 0.99 * 0.8)]:
        found = analysed({"values": {name: 0.4}}, nodes=nodes)
        assert found.measures["c=fails"].nominal == close(expected)
