"""The formulas of the workbook, as LibreOffice works them out, against the tool's Annex B."""

import shutil
import subprocess

import openpyxl
import pytest

import uncertain_sdf as usdf
from tests.support import close, unavailable

PUMP = {"lambda_du": ["200 FIT", "900 FIT"], "lambda_dd": "3000 FIT", "mttr": "8 h"}
VALVE = {"lambda_d": ["0.01 /y", "0.02 /y"], "dc": "20 %", "mrt": "2 days", "useful_life": "5 y"}
PARTIAL = {"partial_test_interval": "3 months", "partial_test_coverage": ["40 %", "60 %"]}
WHOLE = {"lambda_total": "9000 FIT", "dc": [0.6, 0.9], "safe_fraction": 0.5, "mttr": "1 day"}
BETAS = {"beta": ["2 %", "10 %"], "beta_d": "1 %"}
SUBSYSTEMS = {
    "single": {"vote": "1oo1", **PUMP},
    "both": {"vote": "2oo2", **WHOLE},
    "pair": {"vote": "1oo2", "each": [PUMP, VALVE | PARTIAL], "beta": "10 %"},
    "voted": {"vote": "2oo3", **VALVE, **BETAS, "beta_multiplier": "iec61508"},
    "triple": {"vote": "1oo3", **PUMP, **PARTIAL, **BETAS},
    "switched": {"vote": "1oo2D", **PUMP, "lambda_s": "2500 FIT", **BETAS},
    "switched again": {"vote": "1oo2D", **WHOLE, "switchover_coverage": [0.9, 0.99]},
}


def function(mode, months=12, **keys):
    tested = {"test_interval": f"{months} months", "test_coverage": ["80 %", "95 %"]}
    subsystems = {name: stated | tested for name, stated in SUBSYSTEMS.items()}
    subsystems["bought"] = {"certified_pfd": 1e-4, "certified_pfh": "5 FIT"}
    return usdf.SIF("=trip", mode=mode, mission_time="10 y", subsystems=subsystems, **keys)


def recalculated(book, folder):
    """openpyxl saves no values, so each one that comes back is LibreOffice's."""
    if shutil.which("soffice") is None:
        unavailable("LibreOffice is not installed")
    book.save(folder / "plain.xlsx")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "out"]
    subprocess.run([*command, "plain.xlsx"], cwd=folder, check=True, capture_output=True)
    return openpyxl.load_workbook(folder / "out" / "plain.xlsx", data_only=True)["=trip"]


def figures(sheet, ending):
    return [cell for row in sheet.values if str(row[0]).endswith(ending) for cell in row[2:4]]


def by_the_tool(sif, points):
    """Each subsystem and the whole, at each point."""
    results = (usdf.Study(sif).analyze(values=point, by_part=True)["=trip"] for point in points)
    found = [
        [*(result.by_part[name] for name in sif.subsystems), result.measures[result.main_measure]]
        for result in results
    ]
    return [quantity.nominal for pair in zip(*found, strict=True) for quantity in pair]


@pytest.mark.parametrize("mode", ["low_demand", "high_demand"])
def test_the_formulas_agree_and_follow_an_input(mode, tmp_path):
    path = tmp_path / "report.xlsx"
    result = usdf.write_report(function(mode), path, detail=False, effort=0.01)["=trip"]
    judged = result.measures[result.main_measure]
    points = judged.attained_at[::-1]
    expected = by_the_tool(function(mode, method="iec61508"), points)

    saved, book = (
        openpyxl.load_workbook(path, data_only=True)["=trip"],
        openpyxl.load_workbook(path),
    )
    assert figures(saved, "by Annex B") == close(expected)
    assert figures(saved, "by the tool")[-2:] == close(judged.attained[::-1], 1e-6)
    assert figures(recalculated(book, tmp_path), "by Annex B") == close(expected)

    for row in book["=trip"]:
        if row[0].value == "Proof-test interval":
            assert (row[1].value, row[2].value) == ("months", 12)
            row[2].value = row[3].value = 30
    changed = by_the_tool(function(mode, 30, method="iec61508"), points)
    assert changed[-2] > 1.001 * expected[-2]
    assert figures(recalculated(book, tmp_path), "by Annex B") == close(changed)


def test_it_says_where_no_formula_applies(tmp_path):
    keys = {"vote": "2oo4", "beta": 0.1, "test_interval": "1 y"}
    keys["lambda_du"] = {"lognormal": {"median": "900 FIT", "error_factor": 3}}
    sif = usdf.SIF("Summary", subsystems={"sensors": keys})
    usdf.write_report(sif, tmp_path / "report.xlsx", detail=False, samples=64)
    book = openpyxl.load_workbook(tmp_path / "report.xlsx")
    assert book["Summary"]["A1"].value == "model"
    rows = list(book.worksheets[-1].values)
    assert any("no formula for 2oo4" in str(row[0]) for row in rows)
    assert figures(book.worksheets[-1], "by Annex B") == []
    assert all(sheet.print_area and sheet.freeze_panes for sheet in book)


def test_the_cases_of_a_distribution_are_its_percentiles(tmp_path):
    keys = {"vote": "1oo1", "test_interval": "1 y"}
    keys["lambda_du"] = {"lognormal": {"median": "900 FIT", "error_factor": 3}}
    usdf.write_report(usdf.SIF("trip", subsystems={"a": keys}), tmp_path / "r.xlsx", samples=64)
    sheet = openpyxl.load_workbook(tmp_path / "r.xlsx", data_only=True)["trip"]
    assert figures(sheet, "by Annex B")[:2] == close([2700e-9 * 4380, 300e-9 * 4380], 1e-3)
