"""What is written as Open-PSA has the same numbers in SCRAM, and when it is read again."""

import json

import numpy as np
import pytest

import uncertain_sdf as usdf
from tests.random_trees import random_gates, table_probability, truth_table
from tests.support import ROOT, close, reference, scram
from uncertain_sdf.formats.conversion import convert

PRINTED = 1e-5
"""SCRAM prints six digits."""


@pytest.fixture
def written(tmp_path):
    """Converts a file or the keys of a study. Returns the study, the new file and the warnings."""

    def written(path=None, **keys):
        if path is None:
            path = tmp_path / "in.json"
            path.write_text(json.dumps(keys))
        warnings = convert([path], tmp_path / "out.xml")
        return usdf.load(path), tmp_path / "out.xml", [str(own) for own in warnings]

    return written


def by_scram(path, *options):
    found = scram(path, "--limit-order", "1", *options).iter("sum-of-products", "sequence")
    return {own.get("name"): float(own.get("probability") or own.get("value")) for own in found}


def nominals(study, measure="probability", **options):
    results = study.analyze(samples=64, advice=False, **options)
    return {name: own.measures[measure].nominal for name, own in results.items()}


def test_random_trees_have_the_probabilities_of_their_truth_tables(written):
    trees, expected = {}, {}
    for seed in range(90):
        rng = np.random.default_rng(seed)
        chances = {f"e{n}": rng.random() for n in range(6)}
        gates = random_gates(rng, chances, coherent=seed < 30)
        (chance,) = table_probability(truth_table(gates, chances), list(chances.values()))
        expected[f"tree{seed}-t" if seed else "t"] = chance
        events = {name: {"probability": own} for name, own in chances.items()}
        trees[f"tree{seed}"] = {"top": "t", "gates": gates, "events": events}
    _, path, _ = written(fault_trees=trees)
    assert by_scram(path) == close(expected, PRINTED)
    assert nominals(usdf.load(path)) == close(expected)


LOGNORMAL = {"lognormal": {"median": 1e-4, "error_factor": 3}}
EVENTS = [
    {"probability": "5 %"},
    {"reliability": 0.99},
    {"house": True},
    {"house": False},
    {"rate": "150 FIT"},
    {"rate": 1e-4, "exposure_time": 100},
    {"rate": 1e-4, "mttr": 2000},
    {"rate": 1e-4, "mttr": 0},
    {"rate": 0, "mttr": 10},
    {"rate": 0, "test_interval": 10},
    {"rate": 1e-4, "test_interval": 2190},
    {"rate": 1e-4, "test_interval": 1000, "first_test": 300},
    {"rate": 1e-3, "test_interval": 700, "first_test": 100, "mttr": 100},
    {"weibull": {"scale": 2e4, "shape": 2.5, "shift": 1000}},
    {"weibull": {"scale": {"uniform": [1e4, 2e4]}, "shape": 0.7}, "exposure_time": 50},
    {"probability": {"lognormal": {"median": 0.05, "error_factor": 4.5}}},
    {"probability": {"beta": {"a": 50, "b": 0.5}}},
    {"reliability": {"beta": {"a": 50, "b": 2}}},
    {"probability": {"normal": {"mean": 0.1, "sd": 0.02}}},
    {"probability": {"uniform": [0, 1]}},
    {"rate": {"observed": {"failures": 3, "time": "2.5e5 h"}}},
    {"rate": {"normal": {"mean": 1e-5, "sd": 3e-6}}, "test_interval": 1000},
    {"rate": {"uniform": [0, 1e-4]}, "mttr": {"uniform": [0, 100]}},
    {"rate": LOGNORMAL, "test_interval": 1000, "mttr": {"gamma": {"shape": 2, "rate": 0.1}}},
]


@pytest.mark.parametrize("time", [8760, 2500])
def test_laws_and_distributions_are_held_with_no_warning(written, time):
    trees = {f"t{n}": {"top": f"e{n}", "events": {f"e{n}": own}} for n, own in enumerate(EVENTS)}
    study, path, warnings = written(fault_trees=trees)
    expected = nominals(study, mission_time=time)
    assert not warnings
    assert by_scram(path, "--mission-time", str(time)) == close(expected, PRINTED)
    assert nominals(usdf.load(path), mission_time=time) == close(expected)


def test_a_shared_parameter_stays_one_unknown(written):
    events = {"a": {"probability": "p"}, "b": {"probability": "p"}}
    tree = {"top": "t", "gates": {"t": {"and": ["a", "b"]}}, "events": events}
    _, path, _ = written(parameters={"p": {"uniform": [0, 0.1]}}, fault_trees={"both": tree})
    report = scram(path, "--uncertainty", "true", "--num-trials", "20000", "--seed", "1")
    assert float(report.find(".//measure/mean").get("value")) == close(1 / 300, 0.03)
    assert usdf.load(path).analyze()["t"].measures["probability"].mean == close(
        (1 / 300,) * 2, 1e-3
    )


@pytest.mark.parametrize(
    ("each", "is_group"),
    [
        ({"probability": 0.1}, True),
        ({"rate": LOGNORMAL, "test_interval": 5000}, False),
        ({"weibull": {"scale": 2e4, "shape": 2}}, False),
    ],
)
def test_common_cause_groups(written, each, is_group):
    models = {
        "beta": {"beta": {"a": 2, "b": 18}},
        "mgl": [0.2, 0.3],
        "alpha": [{"uniform": [0.8, 1]}, 0.07, 0.03],
        "phi": [0.9, 0.07, 0.03],
    }
    trees = {}
    for model, factors in models.items():
        members = [f"{model}{n}" for n in range(3)]
        trees[model] = {
            "top": model,
            "gates": {model: {"atleast": 2, "of": members}},
            "common_causes": {model: {"members": members, "each": each, model: factors}},
        }
    study, path, warnings = written(fault_trees=trees)
    assert (path.read_text().count("<define-CCF"), len(warnings)) == (
        4 * is_group,
        4 - 4 * is_group,
    )
    assert by_scram(path) == close(nominals(study), PRINTED)
    assert nominals(usdf.load(path)) == close(nominals(study))


def test_gates_that_scram_takes_only_in_other_forms(written):
    events = {"a": {"probability": 0.1}, "b": {"probability": 0.2}, "c": {"probability": 0.4}}
    shapes = {
        "twice": {"and": ["a", "a"]},
        "counted": {"atleast": 2, "of": ["a", {"or": ["a"]}, "b", "c"]},
        "cancelled": {"xor": ["a", {"transfer": "base.a"}]},
        "doubted": {"alternatives": ["and", 2, "or"], "masses": [0.5, 0.3, 0.2], "of": [*"abc"]},
    }
    links = {name: {"transfer": f"base.{name}"} for name in events}
    trees = {name: {"top": name, "gates": {name: own, **links}} for name, own in shapes.items()}
    study, path, _ = written(fault_trees={"base": {"top": "a", "events": events}, **trees})
    assert by_scram(path) == close(nominals(study), PRINTED)


def test_a_tree_that_another_uses_keeps_its_result(written):
    study, path, _ = written(ROOT / "models" / "fault_tree.yaml")
    expected = nominals(study)
    found = by_scram(path, "--mission-time", "17520")
    assert found["no_flow"] == close(expected["cooling"], PRINTED)
    assert by_scram(path)["power"] == close(expected["power"], PRINTED)


RATES = {"lambda_du": 2e-6, "lambda_dd": 5e-6, "mttr": 24, "test_interval": 4380}
SUBSYSTEMS = [
    {"vote": "1oo1", "lambda_du": 0, "test_interval": 4380},
    {"vote": "2oo3", "beta": 0.1, "beta_d": 0.05, **RATES},
    {"vote": "1oo2", "beta": 0.1, "stagger": True, "test_coverage": 0.9, **RATES},
    {"vote": "1oo2D", "beta": 0.02, "lambda_s": 5e-6, **RATES},
    {"vote": "1oo1", "partial_test_interval": 730, "partial_test_coverage": 0.6, **RATES},
    {"vote": "1oo2", "beta": 0.1, "channels": [RATES, RATES | {"lambda_du": LOGNORMAL}]},
    {"vote": "1oo3", "beta": {"beta": {"a": 2, "b": 18}}, **RATES},
    {"certified_pfd": 1e-4},
]


def test_safety_functions_keep_their_pfd(written):
    layouts = [{"one": own, "valve": {"vote": "1oo1", **RATES}} for own in SUBSYSTEMS]
    sifs = {f"SIF-{n}": {"mission_time": 8760, "subsystems": own} for n, own in enumerate(layouts)}
    pair = {"vote": "1oo2", "beta": 0.01, **RATES}
    sifs["wired"] = {
        "mission_time": 8760,
        "subsystems": {"a": pair, "b": pair},
        "connections": {"a.1": "b.1", "a.2": "b.2"},
    }
    study, path, _ = written(sifs=sifs)
    expected = nominals(study, "pfd_avg", verdicts_only=True)
    assert nominals(usdf.load(path), "pfd_avg") == close(expected)
    report = scram(path, "--sil", "true", "--time-step", "0.5", "--limit-order", "1")
    levels = report.iter("safety-integrity-levels")
    assert {own.get("name"): float(own.get("PFD-avg")) for own in levels} == close(expected, 1e-3)


def test_a_bridge_of_blocks_has_its_closed_form(written):
    ends = {
        "a": ["in", "x"],
        "b": ["in", "y"],
        "c": ["x", "y"],
        "d": ["x", "out"],
        "e": ["y", "out"],
    }
    links = {"network": [{"block": name, "two_way": own} for name, own in ends.items()]}
    diagram = {
        "top": "bridge",
        "structures": {"bridge": links},
        "blocks": {name: {"reliability": 0.9} for name in "abcde"},
    }
    _, path, _ = written(block_diagrams={"plant": diagram})
    works = 2 * 0.9**2 + 2 * 0.9**3 - 5 * 0.9**4 + 2 * 0.9**5
    assert by_scram(path) == close({"bridge": 1 - works}, PRINTED)


@pytest.mark.parametrize("is_linked", [False, True])
def test_event_trees(written, is_linked):
    def asked(gate, works, fails):
        chance = {"fault_tree": f"systems.{gate}"} if is_linked else {"probability": 0.3}
        return {"fork": gate, "branches": {"works": works, "fails": chance | fails}}

    weather = {
        "calm": {"sequence": "safe"},
        "wind": {"probability": [0.1, 0.3], **asked("b", {"sequence": "safe"}, {"sequence": "S2"})},
        "storm": {"probability": 0.05, "sequence": "S3"},
    }
    recovery = {"late": {"human_task": "act", "sequence": "S4"}, "in_time": {"sequence": "safe"}}
    step = {"error": {"uniform": [0.1, 0.2]}, "recovery": {"error": 0.5, "dependence": "high"}}
    study, path, _ = written(
        event_trees={
            "leak": asked(
                "a", {"fork": "act", "branches": recovery}, {"fork": "sky", "branches": weather}
            )
        },
        human_tasks={"act": {"steps": {"see": step, "do": {"error": 0.02}, "tell": step}}},
        fault_trees={
            "systems": {
                "top": "a",
                "gates": {"a": {"or": ["power", "x"]}, "b": {"or": ["power", "y"]}},
                "events": {"power": {"rate": 1e-5}, "x": EVENTS[0], "y": EVENTS[1]},
            }
        },
    )
    expected, again = (
        {name: own.nominal for name, own in own.analyze(samples=64)["leak"].measures.items()}
        for own in (study, usdf.load(path))
    )
    found = by_scram(path)
    assert {name: found[name] for name in expected} == close(expected, PRINTED)
    assert again == close(expected)


@pytest.mark.parametrize(
    ("folder", "name", "result", "expected"),
    [
        ("open_psa", "hipps.xml", "top", 0.00162091),
        ("open_psa", "bscu.xml", "LossOfBrakingCommands", 0.112409),
        ("open_psa", "two_train_ccf.xml", "TopEvent", 0.0622587),
        ("open_psa", "pwr_ISL-RHR-HL.xml", "S4", 0.1824),
        ("open_psa", "altarica_rbd1.opsa", "failed", None),
        ("galileo", "Chlorine_release.dft", "Chlorine_Release", None),
        ("galileo", "T0_Chopper.dft", "T", None),
    ],
)
def test_reference_files(written, folder, name, result, expected):
    study, path, _ = written(reference(folder, name))
    assert by_scram(path)[result] == close(expected or nominals(study)[result], PRINTED)


def test_names_become_valid_and_stay_apart(written):
    names = ["a b", "a_b", "a.b", "a--b", "1st", "<&>", "'", "réseau", "насос", "泵", "µ²"]
    tree = {
        "top": "t",
        "gates": {"t": {"or": names, "description": "<b> & \x01 -->"}},
        "events": {name: {"probability": 0.1} for name in names},
    }
    _, path, warnings = written(fault_trees={"my tree": tree})
    assert by_scram(path) == close({"t": 1 - 0.9 ** len(names)}, PRINTED)
    assert {"a_b", "réseau", "насос", "泵"} < usdf.load(path).models["t"].events.keys()
    assert len(warnings) == len(names) - 4
    assert any(
        "'a b' is not valid in Open-PSA, and is written as 'my_tree-a_b'" in w for w in warnings
    )


def one_event(event, **keys):
    return {"fault_trees": {"t": {"top": "a", "events": {"a": event}, **keys}}}


def with_sif(subsystem, **keys):
    return one_event(EVENTS[0]) | {"sifs": {"s": {"subsystems": {"a": subsystem}, **keys}}}


@pytest.mark.parametrize(
    ("keys", "warning"),
    [
        (one_event({"probability": [0.1, 0.3]}), "an interval; only the nominal value, 0.2,"),
        (one_event({"probability": {"fuzzy": [0.1, 0.2, 0.4]}}), "a fuzzy number"),
        (one_event({"probability": {"belief": [{"interval": [0, 1], "mass": 1}]}}), "a belief"),
        (one_event({"probability": {"uniform": [[0, 0.1], 0.5]}}), "this kind of value"),
        (one_event({"probability": {"loguniform": [0.01, 0.1]}}), "this kind of value"),
        (one_event({"rate": {"affine": {"centre": 1e-4, "terms": {"x": 1e-5}}}}), "0.0001, is"),
        (one_event({"rate": 1e-4, "standby": {"spares": 2}}), "no law for cold spares"),
        (one_event({"rate": 1e-4}, target=2), "t.target: Open-PSA cannot hold this"),
        (one_event(EVENTS[0], mission_time="2 y"), "a mission time of 17520 h"),
        (one_event(EVENTS[0], gates={"g": {"not": "a"}}), "no top depends on them: 'g'"),
        (with_sif(SUBSYSTEMS[1], method="iec61508"), "not that of Annex B"),
        (with_sif({"certified_pfh": 1e-8}, mode="high_demand"), "sifs.s: left out"),
        (with_sif(SUBSYSTEMS[4] | {"partial_test_interval": 1000}), "sifs.s: left out"),
        (
            one_event(EVENTS[0]) | {"human_tasks": {"h": {"steps": {"s": {"error": 0.1}}}}},
            "human_tasks.h: left out",
        ),
    ],
)
def test_what_is_not_held_is_said_and_noted_in_the_file(written, keys, warning):
    study, path, warnings = written(**keys)
    assert any("in.json:1: " in own and warning in own for own in warnings), warnings
    assert warning in path.read_text()
    assert by_scram(path)["t"] == close(nominals(study, model="t")["t"], PRINTED)


def test_unknown_dependence_is_not_dropped_in_silence(written):
    gates = {"t": {"and": ["a", "b"], "dependence": "unknown"}}
    tree = {"top": "t", "gates": gates, "events": dict.fromkeys("ab", EVENTS[0])}
    _, path, (warning,) = written(fault_trees={"t": tree})
    assert "written as independent" in warning
    assert by_scram(path) == close({"t": 0.0025})
