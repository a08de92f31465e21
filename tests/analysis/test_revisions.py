"""What changed between two studies, and which change moved a decision."""

import json
import re

import openpyxl
import pytest

import uncertain_sdf as usdf
from tests.support import ROOT, reference_folder, unavailable

OLD = """
    parameters: {common: [2 %, 10 %]}
    devices:
      valve: {lambda_du: [500 FIT, 1500 FIT]}
      relay: {lambda_du: 20 FIT}
    sifs:
      one:
        target: 2
        subsystems:
          sensors: {vote: 1oo2, lambda_du: 100 FIT, beta: common, test_interval: 2 y, tags: [A, B]}
          valve: {vote: 1oo1, each: [relay, valve], test_interval: 1 y}
      two:
        target: 1
        subsystems: {valve: {vote: 1oo1, device: valve, test_interval: 6 months}}
    fault_trees:
      tree:
        top: t
        gates: {t: {or: [a, {and: [b, c]}]}}
        events: {a: {probability: 0.01}, b: {probability: 0.1}, c: {probability: 0.2}}
"""


@pytest.fixture
def diff(write):
    def compare(*pairs):
        new = OLD
        for before, after in pairs:
            assert before in new
            new = new.replace(before, after)
        return usdf.diff(write(OLD, "old.yaml"), write(new, "new.yaml"))

    return compare


def paths(found):
    return {change["path"]: change["models"] for change in found["changes"]}


def test_units_order_and_stated_defaults_are_no_change(diff):
    found = diff(
        ("[500 FIT, 1500 FIT]", "[5e-7, 0.01314 /y]"),
        ("6 months", "4380 h"),
        ("[relay, valve]", "[valve, relay]"),
        ("[A, B]", "[B, A]"),
        ("[a, {and: [b, c]}]", "[{and: [c, b]}, a]"),
        ("target: 1", "target: SIL 1\n        mode: low_demand"),
    )
    assert found["changes"] == []
    assert {model["status"] for model in found["models"].values()} == {"unchanged"}


def test_a_device_stands_once_and_the_worsened_come_first(diff):
    found = diff(("1500 FIT", "2500 FIT"), ("100 FIT", "110 FIT"), ("two:", "three:"))
    assert paths(found) == {
        "sifs.one.subsystems.sensors.lambda_du": ["one"],
        "devices.valve.lambda_du": ["one", "three"],
        "sifs.three.name": ["three"],
    }
    assert [*found["models"]] == ["one", "three", "tree"]
    assert found["models"]["three"]["renamed_from"] == "two"
    one = found["models"]["one"]
    assert one["decision"] == ["met", "undecided"]
    assert one["causes"] == [{"change": "devices.valve.lambda_du", "enough": True, "needed": True}]


@pytest.mark.parametrize(("rate", "interval", "enough"), [(2000, 17, False), (2500, 24, True)])
def test_causes_that_need_each_other_and_those_that_do_not(diff, rate, interval, enough):
    found = diff(("1500 FIT", f"{rate} FIT"), ("1 y}", f"{interval} months}}"), ("10 %]", "11 %]"))
    causes = found["models"]["one"]["causes"]
    assert [(cause["enough"], cause["needed"]) for cause in causes] == [(enough, not enough)] * 2


def test_what_is_added_removed_or_renamed(diff):
    found = diff(
        ("[relay, valve]", "[valve]"),
        ("common", "shared"),
        ("and: [b, c]", "or: [b, c]"),
        ("tree:", "bush:"),
    )
    assert {*paths(found)} == {"sifs.one.subsystems.valve.each.1", "parameters.shared.name"}
    assert [found["models"][name]["status"] for name in ("tree", "bush")] == ["removed", "added"]


def test_the_confidence_and_doubts_are_changes(diff):
    found = diff(
        ("sifs:", "confidence: 0.95\n    doubts: [{cause: Unread, models: two}]\n    sifs:")
    )
    assert paths(found) == {"confidence": ["one", "two"], "sifs.two.doubts": ["two"]}
    assert [cause["change"] for cause in found["models"]["two"]["causes"]] == ["sifs.two.doubts"]


@pytest.mark.parametrize("path", sorted(ROOT.glob("models/*.yaml")), ids=lambda path: path.stem)
def test_every_kind_tells_a_changed_number_from_none(path, write):
    text = re.sub(r"(?m)(^|\s)#.*", "", path.read_text("utf-8"))
    assert usdf.diff(path, write(text), samples=64)["changes"] == []
    changed = re.sub(r"(?<![\d.])(\d)(e-\d| FIT)", r"\1.01\2", text)
    found = usdf.diff(path, write(changed), samples=64)["changes"]
    assert bool(found) == (changed != text)
    assert not any("something else" in change["path"] for change in found)


def test_the_two_revisions_of_the_plant(cli, tmp_path):
    cases = reference_folder().parent / "cases"
    old, new = cases / "plant" / "plant_rev_a.xlsx", cases / "operation" / "plant_rev_b.xlsx"
    if not new.exists():
        unavailable(f"{new} is absent")
    usdf.convert(old, tmp_path / "old.yaml")
    run = cli("diff", tmp_path / "old.yaml", new, "--json")
    assert (run.code, cli("diff", old, tmp_path / "old.yaml").code) == (1, 0)
    assert {*paths(json.loads(run.out))} == {
        "devices.SOV+act+ball.lambda_du",
        "sifs.SIF-102.subsystems.outlet valve.vote",
        "sifs.SIF-102.subsystems.outlet valve.beta",  # which came with the second valve
        "sifs.SIF-401.subsystems.inlet ROSOV.test_interval",
        "sifs.SIF-502.name",
    }


def test_a_report_has_the_record_of_changes(cli, write, tmp_path):
    old, new = write(OLD, "old.yaml"), write(OLD.replace("1500 FIT", "2500 FIT"), "new.yaml")
    assert cli("report", new, "--since", old, "-o", tmp_path / "r.html", "--no-detail").code == 0
    assert "1 decision got worse" in (tmp_path / "r.html").read_text("utf-8")
    usdf.write_report(new, tmp_path / "r.xlsx", since=old, detail=False)
    rows = list(openpyxl.load_workbook(tmp_path / "r.xlsx")["Changes"].values)
    assert rows[1][2:] == ("[500 FIT, 1500 FIT]", "[500 FIT, 2500 FIT]", "one, two")


def test_a_new_name_hides_no_change(diff):
    found = diff(
        ("one:", "O-ne:"), ("valve: {vote: 1oo1, each", "trim: {vote: 1oo1, each"), ("1 y}", "3 y}")
    )
    model = found["models"]["O-ne"]
    assert model["worse"]
    assert [cause["change"] for cause in model["causes"]] == [
        "sifs.O-ne.subsystems.trim.test_interval"
    ]
