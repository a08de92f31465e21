import numpy as np
import pytest
from scipy import integrate, stats

import uncertain_sdf as usdf
from tests.support import PRESSURE_VESSEL, close, sif_result


def test_the_pressure_vessel():
    result = usdf.load(PRESSURE_VESSEL).analyze()["SIF-101"]
    found, verdict = result.measures["pfd_avg"], result.verdict
    assert found.nominal == close(4.264789e-3, 2e-7)
    assert found.bounds == close((6.934552e-4, 1.296069e-2), 4e-7)
    assert found.is_exact
    assert (verdict.decision, verdict.target_met) == ("undecided", (0, 1))
    assert (verdict.sil_guaranteed, verdict.sil_nominal, verdict.sil_possible) == (1, 2, 3)


def test_the_average_is_of_the_system_and_not_of_its_channels():
    keys = {"vote": "1oo2", "lambda_du": 2e-6, "beta": 0, "test_interval": "1 y"}
    assert sif_result({"valves": keys}).measures["pfd_avg"].nominal == close(1.009833e-4, 1e-6)


@pytest.mark.parametrize(("needed", "channels"), [(1, 1), (1, 2), (2, 2), (2, 3), (3, 5), (1, 8)])
def test_any_vote_with_beta_and_coverage(needed, channels):
    rate, beta, coverage, interval, mission = 4e-6, 0.08, 0.85, 6000, 20_000

    def pfd(time):
        exposure = rate * (coverage * (time % interval) + (1 - coverage) * time)
        own, common = -np.expm1(-exposure * np.array([1 - beta, beta]))
        return common + (1 - common) * stats.binom.sf(channels - needed, channels, own)

    expected = integrate.quad(pfd, 0, mission, points=[6000, 12_000, 18_000], epsabs=0)[0] / mission
    keys = {"lambda_du": rate, "beta": beta, "test_coverage": coverage, "test_interval": interval}
    result = sif_result({"s": {"vote": f"{needed}oo{channels}", **keys}}, mission_time=mission)
    assert result.measures["pfd_avg"].nominal == close(expected)


def test_the_mission_defaults_to_the_longest_test_interval():
    subsystems = {
        name: {"vote": "1oo1", "lambda_du": 1e-6, "test_interval": interval}
        for name, interval in (("a", 1000), ("b", 3000))
    }
    assert sif_result(subsystems).mission_time == 3000


def test_redundancy_without_beta_gets_a_warning():
    result = sif_result({"s": {"vote": "1oo2", "lambda_du": 1e-6, "test_interval": 8760}})
    assert "no beta" in result.warnings[0].cause


def test_partial_coverage_needs_a_mission_time():
    keys = {"vote": "1oo1", "lambda_du": 1e-6, "test_interval": 8760, "test_coverage": [0.9, 1]}
    with pytest.raises(usdf.InputError, match="needs a mission_time"):
        sif_result({"s": keys})


def test_rates_that_are_far_too_high_still_get_bounds(write):
    text = PRESSURE_VESSEL.read_text("utf-8").replace(" FIT", "", 2)
    result = usdf.load(write(text)).analyze(verdicts_only=True)["SIF-101"]
    assert 0.999999 < result.measures["pfd_avg"].bounds[0] < 1
    assert "a bare rate is per hour" in result.warnings[0].cause
