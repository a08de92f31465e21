import math

import pytest

from tests.support import PRESSURE_VESSEL, close, reference

STUDY = """
    parameters: {p: 0.5}
    fault_trees:
      f:
        top: t
        gates: {t: {and: [a, b, c]}}
        events: {a: {probability: p}, b: {probability: p}, c: {rate: 1e-6, exposure_time: 1000}}
    """


def test_parameters_and_events_are_replaced(cli, write):
    table = write("Name;Low;High\np;0,1;0,2\nc;100 FIT;2E-07\n", "values.csv")
    found = cli("analyze", write(STUDY), "--values", table, "--json").results["f"]["measures"]
    assert found["probability"]["bounds"] == close(
        [-0.01 * math.expm1(-1e-4), -0.04 * math.expm1(-2e-4)]
    )


def test_an_event_is_replaced_without_its_twins(cli, write):
    table = write("name,low,high\nf.a,1,1\nc,1,1\n", "values.csv")
    found = cli("analyze", write(STUDY), "--values", table, "--json").results["f"]["measures"]
    assert found["probability"]["nominal"] == close(0.5)


def test_a_key_of_a_sif_is_replaced_by_its_path(cli, write):
    table = write("name,low [FIT],high [FIT]\nSIF-101.valves.lambda_du,300,620\n", "values.csv")
    assert cli("verify", PRESSURE_VESSEL, "--values", table).code == 0


def test_open_psa_events_are_replaced(cli, write):
    table = write("name,low,high\ne1,0,1\n", "values.csv")
    run = cli("analyze", reference("aralia", "chinese.xml"), "--values", table, "--json")
    low, high = run.results["r1"]["measures"]["probability"]["bounds"]
    assert low < 1.17058e-3 < high


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("pp,0,1", "values.csv:2: cell A2 (name): no model uses 'pp'; did you mean 'p'?"),
        ("p,0.5,0.1", "above the high end"),
        ("p,0.5,", "has no 'high'"),
        ("p,0.5,2", "values.csv:2: a probability cannot be above 1"),
        ("p,0,1\np,0,1", "also in row 2"),
    ],
)
def test_a_bad_row(cli, write, row, cause):
    run = cli("analyze", write(STUDY), "--values", write(f"name,low,high\n{row}\n", "values.csv"))
    assert run.code == 2
    assert cause in run.err
