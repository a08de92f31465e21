import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

import uncertain_sdf as usdf
from tests.support import PRESSURE_VESSEL, ROOT, close, sif_result, tree_result
from uncertain_sdf.evidence import observed

U = np.array([0.05, 0.5, 0.95])


@pytest.mark.parametrize(
    ("interval", "expected"),
    [
        ((0.1, 0.2), (0.517235, 0.662012)),
        ((0, 0.2), (0.551383, 0.676597)),
        ((0.1, 0.1), (0, 0.0196244)),
    ],
)
def test_eleven_failures_in_sixty_tests(interval, expected):
    value = observed(11, demands=60, method="belief")
    assert (value.belief(*interval), value.plausibility(*interval)) == pytest.approx(
        expected, abs=6e-7
    )


@pytest.mark.parametrize(
    ("failures", "key"), [(0, "demands"), (2, "demands"), (5, "demands"), (0, "time"), (2, "time")]
)
def test_dempsters_construction_against_its_simulation(failures, key):
    rng, count = np.random.default_rng(0), 200_000
    arrivals = (
        np.sort(rng.random((count, 5)))
        if key == "demands"
        else rng.exponential(0.2, (count, 5)).cumsum(axis=1)
    )
    simulated = np.column_stack([np.zeros(count), arrivals, np.ones(count)])[
        :, failures : failures + 2
    ].T
    value = observed(failures, method="belief", **{key: 5})
    for low, high in (simulated, value.draw(rng.random((count, 2)))):
        for a, b in ((0, 0.3), (0.2, 0.7), (0.5, 1)):
            assert value.belief(a, b) == pytest.approx(np.mean((a <= low) & (high <= b)), abs=5e-3)
            assert value.plausibility(a, b) == pytest.approx(
                np.mean((a <= high) & (low <= b)), abs=5e-3
            )


@pytest.mark.parametrize(
    ("method", "target_met", "decision"),
    [("jeffreys", (0.8815, 0.8815), "not_met"), ("belief", (0.8247, 0.9257), "undecided")],
)
def test_from_a_count_to_a_verdict(method, target_met, decision):
    rate = {"observed": {"failures": 3, "time": "2.5e6 h", "method": method}}
    valve = {"vote": "1oo1", "lambda_du": rate, "test_interval": "1 y"}
    result = sif_result({"v": valve}, {"advice": False}, target=2)
    assert result.verdict.target_met == pytest.approx(target_met, abs=1e-3)
    assert result.verdict.decision == decision
    assert "3 failures in 2,500,000 h" in result.inputs["sif.v.lambda_du"].source


def test_priors_and_upper_bounds_against_scipy():
    assert observed(0, time=1e5).cut(U)[0] == close(stats.gamma.ppf(U, 0.5) / 1e5)
    assert observed(4, demands=4, method="uniform").cut(U)[0] == close(stats.beta.ppf(U, 5, 1))
    assert observed(2, time=1e5, method="upper_bound").nominal == close(
        stats.chi2.ppf(0.7, 6) / 2e5
    )
    assert observed(0, demands=10, method="upper_bound", level=0.9).nominal == close(1 - 0.1**0.1)
    assert observed(4, demands=4, method="upper_bound").nominal == 1
    low, high = observed(1, time=100, prior={"gamma": {"shape": [1, 2], "rate": [50, 200]}}).cut(U)
    assert (*low, *high) == close((*stats.gamma.ppf(U, 2) / 300, *stats.gamma.ppf(U, 3) / 150))


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"failures": 7, "demands": 5}, r"more failures \(7\) than demands \(5\)"),
        ({"failures": 0, "time": 0}, "no time in service"),
        ({"failures": 0, "demands": 0}, "no demands"),
        ({"failures": 1.5, "demands": 5}, "whole number"),
        ({"failures": 1, "time": 9}, "is a rate, but a fraction belongs here"),
        ({"failures": 1, "demands": 5, "method": "jefreys"}, "did you mean 'jeffreys'"),
        (
            {"failures": 1, "demands": 5, "prior": {"gamma": {"shape": 1, "rate": 1}}},
            "beta distribution",
        ),
        ({"log": "a.csv"}, "only a study file"),
    ],
)
def test_a_bad_count(keys, cause):
    with pytest.raises(usdf.InputError, match=cause):
        tree_result({}, {"t": {"probability": {"observed": keys}}})


def test_a_log_as_a_spreadsheet_saves_it(write, cli):
    log = write(
        "Valves\r\nUnit;Failures;Time (years)\r\nà;1;2,5\r\nb;0;1\r\nà;1;0,5\r\nTotal;2;4\r\n",
        "log.csv",
        "cp1252",
    )
    assert usdf.load_log(log).by_unit() == {"à": (2, 3 * 8760, False), "b": (0, 8760, False)}
    assert cli("observed", log).out == cli("observed", "--failures", 2, "--time", "4 y").out


def test_an_accent_names_one_unit_however_it_is_stored(write):
    log = write("unit,failures,time\nà,1,10\na\N{COMBINING GRAVE ACCENT},2,10", "log.csv")
    assert usdf.load_log(log).by_unit() == {"à": (3, 20, False)}


def test_faults_in_a_log_name_its_own_rows(write):
    log = write("unit,failures,demands\na,9,2\nb,1,4\nc,x,4\n", "log.csv")
    study = write(
        "fault_trees: {f: {top: e, events: {e: {probability: {observed: {log: log.csv}}}}}}"
    )
    with pytest.raises(usdf.InputError) as raised:
        usdf.load(study)
    assert [(own.file, own.line) for own in raised.value.problems] == [(str(log), 2), (str(log), 4)]


def test_a_report_carries_the_provenance_and_the_logs_hash(cli, tmp_path):
    study, output = ROOT / "case_studies" / "field_data" / "study.yaml", tmp_path / "r.html"
    assert cli("report", study, "--model", "upper bound", "-o", output).code == 0
    assert "3 failures in 2,496,600 h; upper bound at 70 %" in output.read_text("utf-8")
    assert "SHA-256 of valves.csv" in output.read_text("utf-8")


def test_a_sil_check_imports_no_heavy_library():
    script = f"""
import sys, uncertain_sdf as usdf
for path in ({str(PRESSURE_VESSEL)!r}, {str(ROOT / "case_studies/field_data/study.yaml")!r}):
    assert usdf.load(path).analyze(samples=32, verdicts_only=True)
print(*sys.modules)
"""
    loaded = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout.split()
    assert "numba" in loaded
    assert {"pyro", "arviz", "torch", "pgmpy"}.isdisjoint(loaded)
