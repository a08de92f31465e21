"""Useful life, test duration and failure on demand against a Markov chain and closed forms."""

import math

import numpy as np
import pytest

import uncertain_sdf as usdf
from tests import markov
from tests.support import close, sif_result

MISSION = 11_000
RATE, INTERVAL = 4e-6, 4000
LIFE = {"useful_life": 8000, "test_coverage": 0.8}
ODD_LIFE = {"useful_life": 5300, "test_coverage": 0.8}
DURATION = {"test_duration": 12}
DEMAND = {"on_demand": 3e-3}
ALL = ODD_LIFE | DURATION | DEMAND
PARTIAL = {"partial_test_interval": 1000, "partial_test_coverage": 0.6}
DETECTED = {"lambda_dd": 2e-5, "mttr": 24, "beta_d": 0.02}
SERIES = [
    {"lambda_du": 1e-6, "useful_life": 5300, "test_duration": 5, "on_demand": 1e-3},
    {"lambda_du": 3e-6, "useful_life": 8000, "test_duration": 20},
]
CASES = {
    "life": LIFE,
    "odd life": ODD_LIFE,
    "life shorter than the interval": {"useful_life": 2500},
    "duration": DURATION,
    "demand": DEMAND,
    "all": ALL,
    "staggered": ALL | {"stagger": True},
    "partial": ALL | PARTIAL,
}
VOTES = ["1oo1", "1oo2", "2oo2", "2oo3"]


def subsystem(vote, keys):
    rate = {} if "each" in keys else {"lambda_du": RATE}
    beta = {} if vote == "1oo1" else {"beta": 0.05}
    return {"vote": vote, "test_interval": INTERVAL, **rate, **beta, **keys}


def product(keys, mission=MISSION, **sif):
    measures = sif_result({"s": keys}, mission_time=mission, **sif).measures
    return [measures[name].nominal for name in ("pfd_avg", "pfh")]


def oracle(keys, mission=MISSION):
    return list(markov.voted(mission=mission, **keys)[:2])


@pytest.mark.parametrize("life", [4030, 5300, 8000, 9300])
@pytest.mark.parametrize("vote", ["1oo1", "2oo3"])
def test_a_test_finds_only_what_failed_since_the_replacement(vote, life):
    keys = subsystem(vote, ALL | {"useful_life": life, "mrt": 72})
    assert product(keys) == close(oracle(keys), 2e-4)


both = pytest.mark.parametrize("solver", [oracle, product])


@pytest.mark.parametrize("vote", VOTES)
@pytest.mark.parametrize("case", CASES)
def test_agreement_without_repairs(vote, case):
    keys = subsystem(vote, CASES[case])
    assert product(keys) == close(oracle(keys), 1e-8)


@pytest.mark.parametrize(
    ("vote", "keys", "mission"),
    [
        ("1oo2", ALL | PARTIAL | {"stagger": True}, MISSION),
        ("1oo2", ALL | PARTIAL | {"partial_test_interval": 900}, MISSION),
        ("2oo3", ALL, 8000),
        ("2oo3", ALL, 7982),  # ends during the second channel's test
        ("1oo2", ALL | {"useful_life": 3985}, MISSION),  # replaced during a test
        ("1oo1", {"each": SERIES, "test_coverage": 0.8}, MISSION),
        ("1oo2", {"each": SERIES, "test_coverage": 0.8}, MISSION),
        ("2oo2", {"each": SERIES, "test_coverage": 0.8, "stagger": True}, MISSION),
        ("2oo3", {"each": SERIES}, MISSION),
        ("1oo2", {"each": [SERIES[0], {"lambda_du": 3e-6}], **LIFE, **DURATION}, MISSION),
    ],
)
def test_agreement_on_awkward_schedules_and_parts_in_series(vote, keys, mission):
    keys = subsystem(vote, keys)
    assert product(keys, mission) == close(oracle(keys, mission), 1e-8)


@pytest.mark.parametrize(
    ("vote", "keys", "tolerance"),
    [
        ("1oo2", DURATION | DETECTED, 1e-8),
        ("1oo2", DEMAND | DETECTED, 1e-8),
        ("1oo2", DURATION | DEMAND | DETECTED | {"stagger": True}, 1e-8),
        ("2oo2", DURATION | DEMAND | DETECTED, 1e-8),
        ("2oo3", DURATION | DEMAND | DETECTED, 1e-8),
        # The chain has one repair for both kinds of test, and ends repairs at a replacement.
        ("1oo1", DURATION | DEMAND | PARTIAL | {"lambda_dd": 2e-5, "mttr": 24, "mrt": 72}, 1e-4),
        ("1oo2", ALL | DETECTED | {"useful_life": 9300}, 2e-4),
        ("2oo3", ALL | DETECTED | {"mrt": 0}, 2e-4),
    ],
)
def test_agreement_with_repairs(vote, keys, tolerance):
    keys = subsystem(vote, keys)
    assert product(keys) == close(oracle(keys), tolerance)


@both
@pytest.mark.parametrize(("duration", "p"), [(0, 0), (12, 0), (0, 3e-3), (12, 3e-3)])
def test_1oo1_in_closed_form(solver, duration, p):
    """Two lives of two intervals. What the first test misses lowers the start of the second."""
    starts = 1 + math.exp(-0.2 * RATE * INTERVAL)
    available = (1 - p) * starts * -math.expm1(-RATE * (INTERVAL - duration)) / (RATE * 8000)
    keys = {name: value for name, value in [("test_duration", duration), ("on_demand", p)] if value}
    found = solver(subsystem("1oo1", LIFE | keys), 16_000)
    assert found == close([1 - available, RATE * available])


@both
def test_1oo2_on_demand_in_closed_form(solver):
    """With w the chance that a channel works, the pair works with 2w - w^2."""
    p, beta = 3e-3, 0.05

    def mean(rate):
        return -math.expm1(-rate * INTERVAL) / (rate * INTERVAL)

    one = (1 - beta * p) * (1 - (1 - beta) * p) * mean(RATE)
    two = (1 - beta * p) * (1 - (1 - beta) * p) ** 2 * mean((2 - beta) * RATE)
    expected = [1 - 2 * one + two, RATE * (2 * one - (2 - beta) * two)]
    assert solver(subsystem("1oo2", DEMAND), INTERVAL) == close(expected)


@pytest.mark.parametrize("keys", [DEMAND, DURATION, DEMAND | DURATION])
@pytest.mark.parametrize("others", [{}, DETECTED | {"lambda_s": 1e-5}, {"stagger": True}])
def test_1oo2d_is_never_the_better_for_them(keys, others):
    without = subsystem("1oo2D", others)
    assert product(without | keys)[0] >= product(without)[0]


@pytest.mark.parametrize(("lives", "mission"), [((5300, 9000), 9000), ((1500, 2500), INTERVAL)])
def test_the_mission_defaults_to_the_longest_life_or_interval(lives, mission):
    each = [{"lambda_du": RATE, "useful_life": life} for life in lives]
    keys = subsystem("1oo1", {"each": each, "test_coverage": 0.8})
    assert product(keys, None) == close(oracle(keys, mission), 1e-8)


@pytest.mark.parametrize("life", [8000, 20_000])
def test_annex_b_takes_the_shorter_of_life_and_mission(life):
    keys = subsystem("1oo2", {"test_coverage": 0.8})
    expected = product(keys, min(life, MISSION), method="iec61508")
    assert product(keys | {"useful_life": life}, method="iec61508") == close(expected)


@pytest.mark.parametrize("keys", [DURATION, DEMAND])
def test_annex_b_refuses_what_it_has_no_formula_for(keys):
    with pytest.raises(usdf.InputError, match="use method: exact"):
        product(subsystem("1oo2", keys), method="iec61508")


@pytest.mark.parametrize("vote", ["1oo2", "2oo2"])
def test_the_bounds_enclose_the_chain(vote):
    ranges = {"on_demand": [1e-4, 2e-2], "lambda_du": [1e-6, 1e-5], "beta": [0.01, 0.2]}
    keys = subsystem(vote, ALL)
    measures = sif_result({"s": keys | ranges}, mission_time=MISSION).measures
    for point in np.random.default_rng(0).uniform(*np.array([*ranges.values()]).T, (10, 3)):
        values = oracle(keys | dict(zip(ranges, point, strict=True)))
        for name, value in zip(("pfd_avg", "pfh"), values, strict=True):
            assert measures[name].bounds[0] <= value <= measures[name].bounds[1], (name, point)
