"""Bounds where a diagram does not fit."""

import json

import numpy as np
import pytest

import uncertain_sdf as usdf
from tests.random_trees import random_gates, table_probability, truth_table
from tests.support import close, reference, tree_result
from uncertain_sdf.boolean import compiler, truncation
from uncertain_sdf.report.output import terminal


@pytest.fixture
def narrow(monkeypatch):
    """No module fits, and its bracket stays one node wide."""
    monkeypatch.setattr(compiler, "_small_diagram", lambda logic: logic)
    monkeypatch.setattr(compiler, "_search", lambda logic, *limits: logic)
    monkeypatch.setattr(compiler, "_draft_small", compiler._draft_of_nodes)
    monkeypatch.setattr(compiler, "_draft_large", compiler._draft_of_nodes)
    monkeypatch.setattr(truncation, "GRANTED_WIDTH", 1)
    monkeypatch.setattr(truncation, "GAP", 1e300)
    monkeypatch.setattr(truncation, "GROWTH", 2)


@pytest.mark.usefixtures("narrow")
@pytest.mark.parametrize("coherent", [True, False])
def test_brackets_hold_the_truth_table_for_any_inputs(coherent):
    truncated = 0
    for seed in range(60):
        rng = np.random.default_rng(seed)
        names = [f"e{number}" for number in range(12)]
        gates = random_gates(rng, names, coherent=coherent, count=int(rng.integers(10, 30)))
        low, high = np.sort(rng.random((2, 12)) ** rng.choice([1, 4]), axis=0)
        high = np.where(rng.random(12) < 0.7, low, high)
        events = {
            name: {"probability": [a, b]} for name, a, b in zip(names, low, high, strict=True)
        }
        found = tree_result(gates, events).measures["probability"]
        table, corners = truth_table(gates, names), np.where(rng.random((40, 12)) < 0.5, low, high)
        values = table_probability(table, corners)
        assert found.bounds[0] <= values.min() * (1 + 1e-13)
        assert values.max() * (1 - 1e-13) <= found.bounds[1]
        if found.truncation:
            truncated += 1
            nominal = table_probability(table, (low + high) / 2)[0]
            assert found.truncation[0] * (1 - 1e-13) <= nominal <= found.truncation[1] * (1 + 1e-13)
    assert truncated >= 15


def ring(values, **keys):
    """Any two neighbours out of eight, or two opposite ones."""
    gates = {f"g{n}": {"and": [f"e{n % 8}", f"e{(n + 1 + 3 * (n // 8)) % 8}"]} for n in range(12)}
    events = {f"e{n}": values for n in range(8)}
    return usdf.FaultTree(
        "ring", top="t", gates=gates | {"t": {"or": list(gates)}}, events=events, **keys
    )


def ring_in_an_event_tree():
    fails = {"fault_tree": ring({"probability": [0.05, 0.1]}), "sequence": "S2", "outcome": "harm"}
    branches = {"works": {"sequence": "S1"}, "fails": fails}
    return usdf.EventTree("ring", initiating_frequency="0.1 /y", fork="barrier", branches=branches)


def ring_of_blocks():
    pairs = [{"parallel": [f"e{n % 8}", f"e{(n + 1 + 3 * (n // 8)) % 8}"]} for n in range(12)]
    blocks = {f"e{n}": {"rate": 1e-5 * (n + 1)} for n in range(8)}
    return usdf.BlockDiagram(
        "ring", top="all", structures={"all": {"series": pairs}}, blocks=blocks
    )


@pytest.mark.parametrize(
    "model",
    [
        ring({"rate": [1e-6, 4e-6], "test_interval": "2 months"}, target=3),
        ring({"rate": {"fuzzy": [1e-6, 2e-6, 4e-6]}}),
        ring({"probability": {"uniform": [0.01, 0.1]}}),
        ring_of_blocks(),
        ring_in_an_event_tree(),
    ],
)
def test_every_measure_holds_the_exact_one(model, request):
    options = {"samples": 256, "curve": 5}
    exact = usdf.Study(model).analyze(**options)["ring"]
    request.getfixturevalue("narrow")
    cut = usdf.Study(model).analyze(**options, importance=True, cut_sets=3)["ring"]
    assert any("truncated" in own.cause for own in cut.warnings)
    assert cut.importance is None
    assert exact.measures.keys() - cut.measures.keys() <= {"mttf"}
    assert "truncated" in terminal.details(cut)
    for name, found in cut.measures.items():
        own = exact.measures[name]
        assert found.truncation[0] <= own.nominal <= found.truncation[1]
        assert found.bounds[0] <= own.bounds[0] * (1 + 1e-9)
        assert own.bounds[1] * (1 - 1e-9) <= found.bounds[1]
        for level, (low, high) in (own.alpha_cuts or {}).items():
            assert found.alpha_cuts[level][0] <= low <= high <= found.alpha_cuts[level][1]
        if own.mean:
            assert found.mean[0] < own.mean[0] < found.mean[1]


@pytest.mark.parametrize(
    ("tree", "published"),
    [("cea9601", 1.48409e-3), ("edf9204", 5.25374e-1), ("edfpa14q", 2.95905e-1)],
)
def test_more_memory_gives_a_narrower_bracket_of_the_published_value(tree, published):
    study, widths = usdf.load(reference("aralia", f"{tree}.xml")), []
    for limit in (0.001, 0.005):
        (result,) = study.analyze(memory_limit=limit).values()
        low, high = result.measures["probability"].bounds
        assert low <= published * (1 + 4e-6)
        assert published * (1 - 4e-6) <= high
        assert result.measures["probability"].truncation == close((low, high))
        widths.append(high - low)
    assert widths[1] < widths[0]


def test_the_tree_with_no_known_value_is_bracketed_with_no_time_at_all(cli):
    run = cli("analyze", reference("aralia", "nus9601.xml"), "--time-limit", 0, "--json")
    (result,) = json.loads(run.out)["results"].values()
    low, high = result["measures"]["probability"]["bounds"]
    assert low <= 9.94453321e-6 <= high < 2 * low  # another project's unconfirmed figure
    assert "truncated" in run.err
