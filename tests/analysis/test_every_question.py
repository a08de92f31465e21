"""Each option on each kind of model gives an answer, or says why there is none."""

import re

import openpyxl
import pytest

import uncertain_sdf as usdf
from tests.modelling import flat
from tests.support import ROOT, close
from tests.test_every_example import LIBRARY, SMALLEST

QUICKLY = {"effort": 0.01, "samples": 64, "workers": 1, "advice": False}
OPTIONS = {"importance": True, "cut_sets": 3, "curve": 3, "sensitivity": True, "advice": True}
TEMPLATES = sorted(path.name for path in ROOT.glob("models/*.yaml"))


@pytest.fixture(params=[*SMALLEST, *TEMPLATES])
def study(request, write):
    name = request.param
    if name in TEMPLATES:
        return usdf.load(ROOT / "models" / name)
    return usdf.load(write(f"{name}:\n  least: {SMALLEST[name]}\n{LIBRARY}"))


def says_why_not(result, option):
    pattern = rf"no {option.replace('_', ' ')}: \w.{{9,}}"
    return any(re.match(pattern, warning.cause) for warning in result.warnings)


@pytest.mark.parametrize("option", OPTIONS)
def test_an_option_gives_its_field_or_a_reason(option, study):
    for result in study.analyze(**QUICKLY | {option: OPTIONS[option]}).values():
        assert (getattr(result, option) is None) == says_why_not(result, option)


def test_what_is_not_asked_for_needs_no_reason(study):
    for result in study.analyze(**QUICKLY).values():
        assert not any(says_why_not(result, option) for option in [*OPTIONS, "spread"])


def test_a_spread_changes_the_figures_or_gives_a_reason(study):
    def figures(result):
        return [measure.bounds for measure in result.measures.values()], result.findings

    plain, spread = study.analyze(**QUICKLY), study.analyze(**QUICKLY, spread=2)
    for name, result in spread.items():
        assert figures(result) != figures(plain[name]) or says_why_not(result, "spread")


@pytest.mark.parametrize("option", [{"query": ["absent"]}, {"evidence": {"absent": "fails"}}])
def test_a_node_that_no_network_has_is_refused(option, study):
    with pytest.raises(usdf.InputError, match=f"{next(iter(option))}: .*node 'absent'"):
        study.analyze(**QUICKLY, **option)


def diagram(value):
    blocks = {"pump": {"rate": value, "mttr": 24}}
    return usdf.BlockDiagram("m", top="pump", blocks=blocks, required_availability=0.999)


def chart(value, repair=24):
    states = {
        "up": {"transitions": {"to": "lost", "rate": value}},
        "lost": {"status": "down", "transitions": {"to": "up", "mean_time": repair}},
    }
    return usdf.Statechart("m", states=states, required_availability=0.999)


def event_tree(value):
    branches = {"works": {"outcome": "safe"}, "fails": {"probability": value, "outcome": "fire"}}
    keys = {"initiating_frequency": "0.1 /y", "tolerable": {"fire": "1e-3 /y"}}
    return usdf.EventTree("m", fork="trip", branches=branches, **keys)


def mission(value):
    phases = {"lift": {"frequency": "2 /y", "hazards": {"drop": value}}}
    accidents = {"fire": {"objective": "1e-4 /y", "after": {"drop": 0.1}}}
    return usdf.Mission("m", phases=phases, accidents=accidents)


def fmea(value):
    modes = {"leak": {"detection": value, "occurrence": 5, "severity": 8}}
    return usdf.FMEA("m", limit=150, modes=modes)


def chart_by_repair(value):
    return chart(2e-4, value)


@pytest.mark.parametrize(
    ("build", "low", "high", "limit", "too_far"),
    [
        (diagram, 1e-5, 2e-4, 1 / 999 / 24, 1.02),
        (chart, 1e-5, 2e-4, 1 / 999 / 24, 1.02),
        (chart_by_repair, 1, 24, 1 / 999 / 2e-4, 1.02),
        (event_tree, 0.005, 0.05, 0.01, 1.02),
        (mission, 1e-4, 0.01, 5e-4, 1.02),
        (fmea, 2, 6, 3, 4 / 3),
    ],
)
def test_advice_on_a_requirement_is_just_enough(build, low, high, limit, too_far):
    def analysed(upper, **options):
        return usdf.Study(build(usdf.Parameter("x", [low, upper]))).analyze(**options)["m"]

    result = analysed(high, advice=True)
    assert result.decision == "undecided"
    changes = {change.subject: change for change in result.advice.alone}
    assert "x" in changes
    change = changes["x"]
    assert (change.kind, change.within_range) == ("at_most", True)
    assert change.value == close(limit, 0.01)
    assert analysed(change.value).decision == "met"
    assert analysed(change.value * too_far).decision == "undecided"
    study = usdf.Study(build([low, high]))
    for change in study.analyze(advice=True)["m"].advice.alone:
        value = f"{change.value} /h" if change.device_hours else change.value
        assert study.analyze(values={change.subject: value})["m"].decision == "met"


NETWORK = """
    networks:
      plant:
        query: [alarm]
        nodes:
          pump: {probabilities: {fails: [0.1, 0.2]}}
          power: {probabilities: {fails: 0.05}}
          flow: {gate: {or: [pump, power]}}
          alarm: {parents: [flow], table: {works: {fails: 0.1}, fails: {fails: 0.9}}}
"""


@pytest.mark.parametrize(
    ("stated", "evidence", "posterior"),
    [
        ("", [], lambda p: p),
        ("", ["flow=fails"], lambda p: p / (p + (1 - p) * 0.05)),
        ("", ["alarm=fails"], lambda p: 0.9 * p / (0.9 * p + (1 - p) * (0.045 + 0.095))),
        ("", ["alarm=fails", "power=works"], lambda p: 0.9 * p / (0.9 * p + 0.1 * (1 - p))),
        ("evidence: {power: works}", ["alarm=fails"], lambda p: 0.9 * p / (0.1 + 0.8 * p)),
    ],
)
def test_a_query_with_evidence_on_the_command_line(stated, evidence, posterior, write, cli):
    options = [word for observed in evidence for word in ("--evidence", observed)]
    run = cli("analyze", write(f"{NETWORK}        {stated}"), "--json", "--query", "pump", *options)
    measures = run.results["plant"]["measures"]
    assert set(measures) == {"pump=works", "pump=fails"}
    assert measures["pump=fails"]["nominal"] == close(posterior(0.15))
    assert measures["pump=fails"]["bounds"] == close([posterior(0.1), posterior(0.2)], 1e-6)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--query", "pmup"], "pmup"),
        (["--query", "pump=broken"], "broken"),
        (["--evidence", "flow=broken"], "broken"),
        (["--evidence", "flow=works", "--evidence", "pump=fails"], "evidence"),
    ],
)
def test_a_faulty_query_or_evidence_on_the_command_line(options, message, write, cli):
    run = cli("analyze", write(NETWORK), *options)
    assert run.code == 2
    assert message in run.err


def test_one_query_gives_a_network_importance_and_cut_sets(write):
    study = usdf.load(write(NETWORK))
    result = study.analyze(query=["flow=fails"], importance=True, cut_sets=3)["plant"]
    factors = sorted(factors["birnbaum"].nominal for factors in result.importance.values())
    assert factors == close([0.85, 0.95])
    assert [cut.probability.nominal for cut in result.cut_sets.top] == close([0.15, 0.05])


def test_write_report_takes_options_and_returns_the_results(tmp_path):
    study = usdf.Study(usdf.FaultTree("cooling", top="pump", events={"pump": {"rate": 1e-5}}))
    for name in ("report.html", "report.xlsx"):
        results = usdf.write_report(study, tmp_path / name, mission_time="2 y", effort=0.01)
        expected = flat.unrepaired(1e-5)(2 * flat.YEAR)
        assert results["cooling"].measures["probability"].nominal == close(expected)
    assert "cooling" in (tmp_path / "report.html").read_text("utf-8")
    assert "Summary" in openpyxl.load_workbook(tmp_path / "report.xlsx").sheetnames


def test_convert_keeps_the_figures_and_returns_what_it_cannot_keep(write, tmp_path):
    path = write("fault_trees: {cooling: {top: a, events: {a: {probability: [0.1, 0.3]}}}}")
    warnings = usdf.convert(path, tmp_path / "cooling.xml")
    assert any("nominal" in str(warning) for warning in warnings)
    usdf.convert([tmp_path / "cooling.xml"], tmp_path / "back.yaml")
    (result,) = usdf.load(tmp_path / "back.yaml").analyze().values()
    assert result.measures["probability"].bounds == close((0.2, 0.2))


def test_neither_a_report_nor_a_conversion_replaces_its_input(write):
    path = write(text := "fault_trees: {t: {top: a, events: {a: {probability: 0.1}}}}")
    with pytest.raises(usdf.InputError):
        usdf.convert(path, path)
    with pytest.raises(usdf.InputError):
        usdf.write_report(usdf.load(path), path)
    assert path.read_text("utf-8") == text


def test_find_designs_writes_the_cheapest_that_is_met(write, tmp_path):
    path = write("""
        devices:
          poor: {lambda_du: [1000 FIT, 3000 FIT], cost: 100}
          fair: {lambda_du: [1000 FIT, 2000 FIT], cost: 300}
          good: {lambda_du: 100 FIT, cost: 900}
        designs:
          trip:
            target: 2
            subsystems: {valve: {devices: [poor, fair, good], votes: 1oo1, test_intervals: 1 y}}
    """)
    optimum = usdf.find_designs(usdf.load(path), tmp_path / "chosen.yaml")["trip"]
    assert (optimum.chosen.cost, optimum.proved) == (300, True)
    result = usdf.load(tmp_path / "chosen.yaml").analyze()["trip"]
    assert result.decision == "met"
    worst = flat.mean(flat.periodic(2e-6, flat.YEAR))
    assert result.measures["pfd_avg"].bounds[1] == close(worst, 1e-6)
