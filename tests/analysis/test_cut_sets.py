import csv
import math

import numpy as np
import pytest

import uncertain_sdf as usdf
from tests.random_trees import random_gates, truth_table
from tests.support import PRESSURE_VESSEL, close, reference, reference_folder, tree_result


@pytest.mark.parametrize("seed", range(120))
def test_random_trees_against_their_truth_tables(seed):
    rng = np.random.default_rng(seed)
    names = [f"e{number}" for number in range(rng.integers(2, 10))]
    gates = random_gates(rng, names, coherent=seed % 2 == 0, count=int(rng.integers(1, 14)))
    chance = dict(zip(names, rng.random(len(names)), strict=True))
    states, is_true = truth_table(gates, names)
    sets = [frozenset(np.array(names)[state]) for state in states[is_true]]
    most = 2 if seed % 5 == 0 else 99
    minimal = [own for own in sets if not any(other < own for other in sets) and len(own) <= most]
    minimal.sort(key=lambda own: -math.prod(chance[name] for name in own))

    events = {name: {"probability": p} for name, p in chance.items()}
    found = tree_result(gates, events, {"cut_sets": 6, "max_order": most}).cut_sets
    assert found.count == len(minimal)
    assert [found.by_order.get(n, 0) for n in range(10)] == np.bincount(
        [*map(len, minimal)], minlength=10
    ).tolist()
    assert [set(own.events) for own in found.top] == minimal[:6]


def counted_trees():
    path = reference_folder() / "aralia" / "expected.csv"
    rows = csv.DictReader(path.read_text().splitlines()) if path.exists() else []
    return [
        (row["tree"], int(row["minimal_cut_sets"])) for row in rows if row["minimal_cut_sets"]
    ] or [("", 0)]


@pytest.mark.parametrize(("tree", "count"), counted_trees())
def test_aralia_counts(tree, count):
    (result,) = usdf.load(reference("aralia", f"{tree}.xml")).analyze(cut_sets=3).values()
    assert result.cut_sets.count == count
    assert len(result.cut_sets.top[0].events) == min(result.cut_sets.by_order)


def test_the_two_aralia_counts_that_are_only_hinted_at():
    (rounded,) = usdf.load(reference("aralia", "das9209.xml")).analyze(cut_sets=0).values()
    assert f"{rounded.cut_sets.count:.2E}" == "8.20E+10"
    (cut,) = (
        usdf.load(reference("aralia", "edf9206.xml")).analyze(cut_sets=0, max_order=20).values()
    )
    assert cut.cut_sets.count == 385_825_320


def test_a_count_beyond_any_machine_integer():
    names = [f"e{number}" for number in range(120)]
    events = {name: {"probability": 0.1} for name in names}
    found = tree_result({"t": {"atleast": 60, "of": names}}, events, {"cut_sets": 2}).cut_sets
    assert found.by_order == {60: math.comb(120, 60)}
    assert len(found.top) == 2


def test_bounds_shares_and_the_cutoff():
    events = {
        "a": {"probability": [0.1, 0.2]},
        "b": {"probability": 0.1},
        "c": {"probability": 0.01},
    }
    found = tree_result(
        {"t": {"or": list(events)}}, events, {"cut_sets": 9, "cutoff": 0.1}
    ).cut_sets
    assert (found.count, [own.events for own in found.top]) == (3, [("a",), ("b",)])
    assert found.top[0].probability.bounds == close((0.1, 0.2))
    assert found.top[0].share.bounds == close([a / (1 - (1 - a) * 0.891) for a in (0.1, 0.2)], 1e-4)


def test_the_sets_of_a_sif_are_averaged():
    result = usdf.load(PRESSURE_VESSEL).analyze(cut_sets=100, advice=False)["SIF-101"]
    assert result.cut_sets.top[0].events == ("valves.common.untested",)
    assert sum(own.share.nominal for own in result.cut_sets.top) == close(1, 0.02)


def test_the_csv_keeps_names_as_text(cli, write, tmp_path):
    study = write("""
        fault_trees:
          f:
            top: t
            gates: {t: {and: ["=1+1", é]}}
            events: {"=1+1": {probability: 0.5}, é: {probability: 0.2}}
        """)
    assert cli("analyze", study, "--cut-sets", 5, "--cut-sets-csv", tmp_path / "sets.csv").code == 0
    (row,) = csv.DictReader((tmp_path / "sets.csv").read_text("utf-8-sig").splitlines())
    assert (row["event_1"], row["event_2"], float(row["probability"])) == ("'=1+1", "é", 0.1)
