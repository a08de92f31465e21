import json
import shutil

import pytest

import uncertain_sdf as usdf
from tests.support import ROOT, close, scram
from uncertain_sdf.formats.open_psa.writing.study import open_psa_text

SIF_LIST = ROOT / "models" / "sif_list.csv"
GALILEO = 'toplevel "no"; "no" 2of2 "1e3" "a: b"; "1e3" lambda=1e-4 repair=0.01; "a: b" prob=0.5;'


def probability(path):
    (result,) = usdf.load(path).analyze().values()
    return result.measures["probability"].nominal


def test_a_sif_list_becomes_a_study_with_the_same_results(cli, tmp_path):
    run = cli("convert", SIF_LIST, tmp_path / "plant.yml")
    assert (run.code, run.out, run.err) == (0, "", f"Wrote {tmp_path / 'plant.yml'}\n")
    new, old = (cli("analyze", own, "--json").results for own in (tmp_path / "plant.yml", SIF_LIST))
    for key in ("measures", "verdict"):
        assert {n: own[key] for n, own in new.items()} == {n: own[key] for n, own in old.items()}


@pytest.mark.parametrize("name", ["out.yaml", "out.XML"])
def test_galileo_goes_to_either_format(cli, write, tmp_path, name):
    assert cli("convert", write(GALILEO, "in.dft"), tmp_path / name).code == 0
    assert probability(tmp_path / name) == close(0.5 / 101)


def test_warnings_give_the_place_and_go_to_standard_error(cli, write, tmp_path):
    path = write("fault_trees:\n  t:\n    top: a\n    events:\n      a: {probability: [0, 0.2]}")
    run = cli("convert", path, tmp_path / "out.xml")
    assert (run.code, run.out) == (0, "")
    assert run.err.startswith(f"warning: {path}:5: fault_trees.t.events.a.probability: Open-PSA ")


def test_the_files_of_one_open_psa_model_are_joined(cli, write, tmp_path):
    gate = '<opsa-mef><define-gate name="t"><event name="a"/></define-gate></opsa-mef>'
    data = '<opsa-mef><define-basic-event name="a"><int value="1"/></define-basic-event></opsa-mef>'
    run = cli("convert", write(gate, "t.xml"), tmp_path / "o.yaml", "--with", write(data, "d.xml"))
    assert run.code == 0
    assert probability(tmp_path / "o.yaml") == 1


def test_json_becomes_yaml(cli, write, tmp_path):
    tree = {"top": "a", "events": {"a": {"probability": 0.25, "description": "#1: null"}}}
    cli("convert", write(json.dumps({"fault_trees": {"t": tree}}), "in.json"), tmp_path / "o.yaml")
    assert usdf.load(tmp_path / "o.yaml").models["t"].events["a"].description == "#1: null"


def test_a_study_is_not_moved_away_from_the_files_that_it_names(cli, tmp_path):
    run = cli("convert", ROOT / "case_studies" / "field_data" / "study.yaml", tmp_path / "o.yaml")
    assert (run.code, "valves.csv" in run.err, list(tmp_path.iterdir())) == (2, True, [])


@pytest.mark.parametrize(
    ("source", "target", "cause"),
    [
        ("lopa.yaml", "lopa.yaml", "this is an input"),
        ("lopa.yaml", "link.yaml", "this is an input"),
        ("lopa.yaml", "old.xml", "none of the models can be written"),
        ("lopa.yaml", "out.dft", "must end in .xml"),
        ("lopa.yaml", "nowhere/out.yaml", "no such folder"),
        ("absent.dft", "old.xml", "cannot be read"),
        ("dynamic.dft", "old.xml", "dynamic"),
        ("long.dft", "out.yaml", "YAML cannot hold the name"),
    ],
)
def test_a_refusal_changes_no_file(cli, write, tmp_path, source, target, cause):
    shutil.copy(ROOT / "models" / "lopa.yaml", tmp_path)
    (tmp_path / "link.yaml").hardlink_to(tmp_path / "lopa.yaml")
    write("kept", "old.xml")
    write(GALILEO.replace("2of2", "pand"), "dynamic.dft")
    write(GALILEO.replace("1e3", "e" * 2000), "long.dft")
    before = {own: own.read_bytes() for own in tmp_path.iterdir()}
    run = cli("convert", tmp_path / source, tmp_path / target)
    assert (run.code, cause in run.err) == (2, True), run.err
    assert {own: own.read_bytes() for own in tmp_path.iterdir()} == before


def test_a_chain_of_ten_thousand_gates(cli, write, tmp_path):
    count = 10_000
    lines = [f"g{n} {'and' if n % 2 else 'or'} g{n + 1} e{n}; e{n} prob=0.3;" for n in range(count)]
    path = write("\n".join([f"toplevel g0; g{count} prob=0.5;", *lines]), "chain.dft")
    fixed_point = 0.3 / (1 - 0.7 * 0.3)
    assert probability(path) == close(fixed_point)
    for name in ("chain.xml", "chain.yaml"):
        assert cli("convert", path, tmp_path / name).code == 0
    assert (tmp_path / "chain.yaml").read_text().count("{and: [") == count / 2
    found = scram(tmp_path / "chain.xml", "--limit-order", "1").find(".//sum-of-products")
    assert float(found.get("probability")) == close(fixed_point, 1e-5)


def test_an_or_of_a_hundred_thousand_events(write):
    names = [f"e{n}" for n in range(100_000)]
    text = f"toplevel t; t or {' '.join(names)};" + "".join(f"{own} prob=1e-6;" for own in names)
    written, warnings = open_psa_text(usdf.load(write(text, "wide.dft")), "wide")
    assert (written.count("<basic-event "), written.count('"1e-06"'), warnings) == (
        10**5,
        10**5,
        [],
    )
