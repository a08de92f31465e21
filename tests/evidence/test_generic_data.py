"""Generic data against the published figures, and against SciPy."""

import csv

import pytest
from scipy import stats

import uncertain_sdf as usdf
from tests.support import close, reference, sif_result
from uncertain_sdf.evidence.generic_data import built_in
from uncertain_sdf.evidence.notation import Notation
from uncertain_sdf.formats.study.linked_files import LinkedFiles

OWN = "code;unit;family;alpha;beta;mean\nV;per year;gamma;2;40;0,05\n"
STUDY = "fault_trees: {t: {top: a, events: {a: {rate: {generic: {take: v, library: own.csv}}}}}}"


def test_every_published_row_gives_its_mean_and_percentiles():
    path = reference("generic_data", "nrc_2020.csv")
    notation = Notation(LinkedFiles(path.parent))
    rows = {row["code"]: row for row in csv.DictReader(path.read_text("utf-8").splitlines())}
    assert len(rows) == 300
    sources = [(code, {"library": path.name}) for code in rows]
    for code, where in [*sources, *((code, {}) for code in built_in().entries)]:
        value = notation.read({"generic": {"take": code, **where}})
        stated = [float(rows[code][name]) for name in ("mean", "p05", "p95")]
        assert [value.nominal, *value.tails(0.05)] == close(stated, 0.01), code


def test_a_widened_value_as_a_prior():
    prior = {"generic": {"take": "SOV-FC", "widen": 3}}
    value = Notation().read({"observed": {"failures": 2, "time": "1e6 h", "prior": prior}})
    low, high = (stats.gamma(2.609, scale=1 / (1e6 + 4.01e6 * f)) for f in (3, 1 / 3))
    assert value.tails(0.05) == close((low.ppf(0.05), high.ppf(0.95)))
    assert "US nuclear plants" in value.provenance


@pytest.mark.parametrize(
    "keys",
    [
        {"lambda_du": {"generic": {"take": "AOV-FTC"}}},
        {"lambda_du": 0, "on_demand": {"generic": {"take": "AOV-FC"}}},
        {
            "lambda_du": {
                "observed": {"failures": 0, "time": 9, "prior": {"generic": {"take": "AOV-FTC"}}}
            }
        },
    ],
)
def test_demands_and_hours_do_not_mix(keys):
    with pytest.raises(usdf.InputError, match=r"wrong unit|a gamma for a time"):
        sif_result({"valve": {"vote": "1oo1", "test_interval": "1 y", **keys}})


def test_a_company_s_own_table(write, cli):
    table = write(OWN, "own.csv")
    assert usdf.load(write(STUDY)).analyze(samples=64)["t"].inputs[
        "t.a.rate"
    ].value.nominal == close(0.05 / 8760)
    assert "5.00e-2" in cli("library", "--library", table).out
    write(OWN.replace("0,05", "0,5"), "own.csv")
    with pytest.raises(usdf.InputError, match=r"own.csv:2.*alpha and beta give 0.05"):
        usdf.load(write(STUDY))


def test_a_rate_per_foot_needs_its_length(write):
    write("code,unit,family,alpha,beta\nV,per_hour_per_foot,gamma,2,4e9\n", "own.csv")
    assert usdf.load(write(STUDY)).analyze(samples=64)["t"].doubts
    result = usdf.load(write(STUDY.replace("take:", "feet: 200, take:"))).analyze(samples=64)["t"]
    assert (result.doubts, result.inputs["t.a.rate"].value.nominal) == ((), close(1e-7))
