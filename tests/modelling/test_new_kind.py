"""The kind that docs/development.md walks through needs its module and its line, and no more."""

import math
import re
import sys
import types

import pytest

import uncertain_sdf as usdf
from tests.support import ROOT, close
from uncertain_sdf import catalogue

STUDY = """
parameters: {sticking: [1000 FIT, 3000 FIT]}
relief_valves:
  psv: {sticking: sticking, isolated: 0.001, overhaul: 1 y, target: 2}
lopas:
  burst:
    initiating_frequency: 1 /y
    layers: {relief: {model: psv}, again: {model: psv}}
    tolerable_frequency: 1e-4 /y
"""


@pytest.fixture
def study(monkeypatch, write):
    page = (ROOT / "docs/development.md").read_text("utf-8")
    section, entry = re.search(r'`"(\w+)": "(.*?)"`', page).groups()
    module = types.ModuleType("uncertain_sdf" + entry.partition(":")[0])
    monkeypatch.setitem(sys.modules, module.__name__, module)
    exec(re.search(r"```py\n(.*?)```", page, re.DOTALL)[1], vars(module))
    monkeypatch.setitem(catalogue.KINDS, section, entry)
    return usdf.load(write(STUDY))


def average(rate):
    return 1 + 0.999 * math.expm1(-rate * 8760) / (rate * 8760)


def test_it_gets_bounds_a_verdict_and_advice(study):
    result = study.analyze(importance=True)["psv"]
    assert result.measures["pfd_avg"].bounds == close((average(1e-6), average(3e-6)), 1e-6)
    assert result.verdict.decision == "undecided"
    (change,) = (change for change in result.advice.alone if change.subject == "sticking")
    assert 0.0099 < average(change.value) < 0.01
    assert list(result.importance) == ["stuck", "isolated"]


def test_it_is_a_part_like_any_other(study):
    result = study.analyze()["burst"]
    harm = result.measures["frequency_per_year"].bounds
    assert harm == close((average(1e-6), average(3e-6)), 1e-6)
    assert result.findings.shared == {"psv": ("relief", "again")}


def test_it_gets_a_report(study, tmp_path):
    usdf.write_report(study, tmp_path / "report.html", workers=1)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "Show that sticking is below" in page
    assert "overhaul" in page
