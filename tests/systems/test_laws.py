"""Each law, and its time average, against a closed form or a Markov chain."""

import math

import mpmath as mp
import numpy as np
import pytest
from scipy.linalg import expm

import uncertain_sdf as usdf
from tests.support import close, event_result


def both(result):
    return result.measures["probability"].nominal, result.measures["pfd_avg"].nominal


@pytest.mark.parametrize("rate", [1e-19, 1e-6, 1e-3, 0.9])
def test_never_repaired(rate):
    with mp.workdps(60):
        x = mp.mpf(rate) * 8760
        expected = float(-mp.expm1(-x)), float(1 + mp.expm1(-x) / x)
    result = event_result(rate=rate)
    assert both(result) == close(expected, 1e-8)
    low, high = result.measures["pfd_avg"].bounds
    assert low <= expected[1] <= high


@pytest.mark.parametrize("mttr", [0.01, 8, 5000])
def test_repaired(mttr):
    total = 1e-4 + 1 / mttr
    limit, rise = 1e-4 / total, -math.expm1(-total * 8760)
    result = event_result(rate=1e-4, mttr=mttr)
    assert both(result) == close((limit * rise, limit * (1 - rise / (total * 8760))))


@pytest.mark.parametrize(("shape", "shift"), [(0.3, 0), (1, 0), (2.5, 0), (0.5, 1000), (40, 0)])
def test_weibull(shape, shift):
    def failed(time):
        return -mp.expm1(-(((time - shift) / 7000) ** shape))

    average = float(mp.quad(failed, np.linspace(shift, 8760, 20)) / 8760)
    result = event_result(weibull={"scale": 7000, "shape": shape, "shift": shift})
    assert both(result) == close((float(failed(mp.mpf(8760))), average), 1e-8)
    low, high = result.measures["pfd_avg"].bounds
    assert low <= average <= high


def chain_with_tests(rate, mttr, first, interval, mission):
    """Working, failed, in repair, and the time spent down."""
    flow = np.zeros((4, 4))
    flow[0, :2], flow[2, [0, 2]], flow[1:3, 3] = (-rate, rate), (1 / mttr, -1 / mttr), 1
    state, now = np.array([1.0, 0, 0, 0]), 0
    for test in np.arange(first, mission, interval):
        state, now = state @ expm(flow * (test - now)), test
        state[1:3] = 0, state[1] + state[2]
    state = state @ expm(flow * (mission - now))
    return state[1] + state[2], state[3] / mission


@pytest.mark.parametrize(
    ("rate", "mttr", "first"),
    [(2e-6, 8, 720), (1e-3, 200, 100), (0.01, 100, 720), (2e-3, 5000, 2000), (1e-4, 24, 0)],
)
def test_tested_then_repaired(rate, mttr, first):
    result = event_result(rate=rate, mttr=mttr, test_interval=720, first_test=first)
    assert both(result) == close(chain_with_tests(rate, mttr, first, 720, 8760), 1e-8)


@pytest.mark.parametrize(("interval", "mission"), [("3 months", "1 y"), (0.1, 0.3), (1 / 3, 1)])
def test_at_a_test_the_value_is_the_one_just_before_it(interval, mission):
    result = event_result(None, mission, rate=1e-6, test_interval=interval)
    hours = 2190 if interval == "3 months" else interval
    assert both(result)[0] == close(-math.expm1(-1e-6 * hours))


def test_an_exposure_time_fixes_the_probability():
    measures = event_result(rate=1e-4, exposure_time=[10, "1 day"]).measures
    assert list(measures) == ["probability"]
    assert measures["probability"].bounds == close(-np.expm1([-1e-3, -2.4e-3]))


@pytest.mark.parametrize(
    ("event", "bounds"),
    [
        ({"rate": 0}, (0, 0)),
        ({"rate": 0, "mttr": 0}, (0, 0)),
        ({"rate": 1e-3, "mttr": 0}, (0, 0)),
        ({"rate": [0, 1e-3], "mttr": [0, 1]}, (0, 1e-3 / 1.001)),
        ({"rate": {"lognormal": {"median": 1e-5, "error_factor": 3}}, "mttr": 8}, (0, 1)),
        ({"rate": 1e-3, "mttr": {"gamma": {"shape": 2, "rate": 1}}}, (0, -math.expm1(-8.76))),
        (
            {"rate": {"gamma": {"shape": 1, "rate": 1e5}}, "mttr": [1, 9], "test_interval": 900},
            (0, 1),
        ),
    ],
)
def test_limits_at_zero_and_infinity(event, bounds):
    found = event_result({"samples": 32}, **event).measures["probability"]
    assert found.bounds == close(bounds)
    assert found.is_exact


def test_too_many_tests_are_refused():
    with pytest.raises(usdf.InputError, match="check the units"):
        event_result(None, "30 y", rate=1e-6, test_interval=1)
