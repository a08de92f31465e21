import csv

import pytest

import uncertain_sdf as usdf
from tests.support import close, reference, sif_result


def rows(name):
    found = list(csv.DictReader(reference("iec61508", name).read_text().splitlines()))
    assert len(found) > 20
    return found


def annex_b(row, measure):
    dangerous, dc = float(row["lambda_d"]), float(row["dc"])
    subsystem = {
        "vote": row["architecture"],
        "lambda_du": dangerous * (1 - dc),
        "lambda_dd": dangerous * dc,
        "lambda_s": dangerous,
        "beta": row["beta"],
        "beta_d": row["beta_d"],
        "mttr": row["mttr_h"],
        "test_interval": row["t1_h"],
        "test_coverage": row.get("ptc", 1),
    }
    mode = "low_demand" if measure == "pfd" else "high_demand"
    result = sif_result(
        {"s": subsystem}, method="iec61508", mode=mode, mission_time=row.get("t2_h") or None
    )
    return result.measures["pfd_avg" if measure == "pfd" else "pfh"].nominal


@pytest.mark.parametrize("measure", ["pfd", "pfh"])
def test_every_sampled_cell_of_the_tables(measure):
    for row in rows(f"{measure}_sample.csv"):
        assert f"{annex_b(row, measure) * (1 + 1e-12):.1E}" == row["value"], row  # halves round up


def test_the_worked_examples():
    for row in rows("worked_examples.csv"):
        assert annex_b(row, row["measure"]) == close(float(row["recomputed"]), 5e-5), row


KEYS = {"vote": "1oo1", "lambda_du": [1e-6, 2e-6], "test_interval": 8760}


def test_subsystems_and_devices_in_series_add_up():
    devices = [
        {"lambda_du": 1e-7},
        {"lambda_du": 2e-7, "partial_test_interval": 876, "partial_test_coverage": 0.5},
    ]
    subsystems = {
        "a": KEYS,
        "b": {"vote": "1oo1", "each": devices, "test_interval": 8760},
        "c": {"certified_pfd": 1e-4},
    }
    result = sif_result(subsystems, method="iec61508")
    fixed = 1e-4 + 2e-7 * 4380 + 1e-7 * 438
    assert result.measures["pfd_avg"].bounds == close((fixed + 4.38e-3, fixed + 8.76e-3))
    assert result.warnings == ()


def test_a_warning_where_the_formulas_stop_holding():
    result = sif_result({"s": KEYS | {"lambda_du": [1e-6, 2e-5]}}, method="iec61508")
    assert "reaches 0.18, but Annex B holds" in result.warnings[0].cause


@pytest.mark.parametrize("trips", [False, True])
def test_a_warning_where_the_exact_method_is_higher(trips):
    keys = {"method": "iec61508", "mode": "high_demand", "trip_on_detection": trips}
    warnings = sif_result({"s": KEYS | {"lambda_dd": 9e-6}}, **keys).warnings
    assert ["the exact method gives up to 9.9" in own.cause for own in warnings] == [True] * (
        not trips
    )


@pytest.mark.parametrize("keys", [{"vote": "2oo4"}, {"vote": "1oo2", "stagger": True}])
def test_what_the_annex_does_not_cover_is_refused(keys):
    with pytest.raises(usdf.InputError, match="use method: exact"):
        sif_result({"s": KEYS | keys}, method="iec61508")
