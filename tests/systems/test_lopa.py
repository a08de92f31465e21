import pytest

import uncertain_sdf as usdf
from tests.support import PRESSURE_VESSEL, close, sif_result


def lopa(frequency, **keys):
    return usdf.LOPA("l", initiating_frequency=frequency, tolerable_frequency="1e-4 /y", **keys)


@pytest.mark.parametrize(
    ("frequency", "required"),
    [
        ("1e-3 /y", (0, 0)),
        ("0.01 /y", (1, 1)),
        ("0.0101 /y", (2, 2)),
        ("0.1 /y", (2, 2)),
        (["0.005 /y", "0.5 /y"], (1, 3)),
        ("20 /y", (5, 5)),
        ({"lognormal": {"median": "0.03 /y", "error_factor": 3}}, (2, 2)),
    ],
)
def test_the_required_sil(frequency, required):
    assert usdf.Study(lopa(frequency)).analyze()["l"].required_sil == required


def test_layers_and_modifiers_multiply():
    model = lopa(["1 /y", "2 /y"], layers={"alarm": [0.1, 0.2]}, modifiers={"ignition": 0.5})
    measures = usdf.Study(model).analyze()["l"].measures
    assert measures["frequency_per_year"].bounds == close((0.05, 0.2))
    assert measures["required_rrf"].bounds == close((500, 2000))


def test_the_pressure_vessel_derives_its_target():
    results = usdf.load(PRESSURE_VESSEL).analyze()
    assert results["release"].required_sil == (2, 2)
    assert results["SIF-101"].verdict.target == 2


def test_meeting_the_sil_may_not_be_enough():
    result = sif_result({"s": {"certified_pfd": 5e-3}}, target_from=lopa("0.05 /y"))
    assert (result.verdict.decision, result.verdict.sil_guaranteed) == ("not_met", 2)
    assert result.measures["risk_ratio"].nominal == close(2.5)
    assert result.verdict.margin == close(1 / 2.5)


def test_no_function_meets_a_need_beyond_sil_4():
    result = sif_result({"s": {"certified_pfd": 1e-9}}, target_from=lopa("20 /y"))
    assert result.verdict.decision == "not_met"


def test_a_frequency_needs_its_unit():
    with pytest.raises(usdf.InputError, match="needs its unit"):
        lopa(0.1)
