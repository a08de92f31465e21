"""Each kind of value, and mixes of them, against closed forms."""

import math

import numpy as np
import pytest
from scipy import stats

import uncertain_sdf as usdf
from tests.support import close, event_result, sif_result, tree_result


def product_of(a, b, **options):
    events = {"a": {"probability": a}, "b": {"probability": b}}
    return tree_result({"t": {"and": ["a", "b"]}}, events, options).measures["probability"]


def test_a_shared_unknown_is_drawn_once():
    shared = usdf.Parameter("q", {"uniform": [0, 0.1]})
    found = product_of(shared, shared)
    assert found.mean == close((1 / 300, 1 / 300), 1e-4)
    assert abs(found.mean[0] - 1 / 300) < 5 * found.sampling.standard_error
    assert found.quantiles[0.9] == close((0.09**2, 0.09**2), 1e-3)
    apart = product_of({"uniform": [0, 0.1]}, {"uniform": [0, 0.1]})
    assert apart.mean == close((1 / 400, 1 / 400), 1e-4)


def test_fuzzy_values_share_one_level():
    found = product_of({"fuzzy": [0.1, 0.2, 0.4]}, {"fuzzy": [0.1, 0.3, 0.4, 0.5]})
    assert found.alpha_cuts[0.0] == close((0.01, 0.2))
    assert found.alpha_cuts[0.5] == close((0.15 * 0.2, 0.3 * 0.45))
    assert found.alpha_cuts[1.0] == close((0.06, 0.08))
    assert (found.sampling, found.mean) == (None, None)


def test_the_belief_in_a_fuzzy_claim_is_found_between_the_levels():
    events = {"t": {"probability": {"fuzzy": [1e-3, 3e-3, 1.3337e-2]}}}
    belief, plausibility = tree_result({}, events, target=2).verdict.target_met
    necessity = (1e-2 - 3e-3) / (1.3337e-2 - 3e-3)
    assert necessity - 1e-4 < belief <= necessity
    assert plausibility == 1


def test_belief_functions_are_enumerated():
    a = usdf.Belief([((0.1, 0.2), 0.7), ((0.0, 0.5), 0.3)])
    b = usdf.Belief([((0.2, 0.2), 0.4), ((0.3, 0.6), 0.6)])
    found = product_of(a, b)
    assert found.sampling is None
    assert found.mean == close((0.07 * 0.26, 0.29 * 0.44))
    assert found.chance_below(0.11) == close((0.4, 1, 0))
    assert found.chance_below(0.025) == close((0, 0.58, 0))
    assert found.quantiles[0.5] == close((0.02, 0.12))


def test_an_interval_with_a_distribution_gives_a_p_box():
    found = product_of([0.1, 0.3], stats.beta(2, 8))
    assert found.mean == close((0.02, 0.06), 1e-3)
    assert found.quantiles[0.95] == close(np.array([0.1, 0.3]) * stats.beta.ppf(0.95, 2, 8), 2e-3)
    assert found.bounds == close((0, 0.3))


def test_all_kinds_at_once():
    values = [
        [0.5, 0.6],
        {"fuzzy": [0.2, 0.4, 0.8]},
        {"fuzzy": [0.2, 0.4, 0.8]},
        {"belief": [{"interval": [0.1, 0.2], "mass": 0.5}, {"interval": [0.3, 0.9], "mass": 0.5}]},
        {"uniform": [[0.1, 0.2], 0.5]},
    ]
    events = {f"e{n}": {"probability": value} for n, value in enumerate(values)}
    found = tree_result({"t": {"and": list(events)}}, events).measures["probability"]
    squares = (0.4**3 - 0.2**3) / 0.6, (0.8**3 - 0.4**3) / 1.2  # one level for both fuzzy values
    assert found.mean == close((0.5 * squares[0] * 0.2 * 0.3, 0.6 * squares[1] * 0.55 * 0.35), 1e-3)
    assert found.alpha_cuts[1.0] == close((0.5 * 0.16 * 0.1 * 0.1, 0.6 * 0.16 * 0.9 * 0.5))


def test_draws_of_boxes_are_searched_when_no_direction_holds_for_all():
    events = {"a": {"probability": [0.1, 0.3]}, "b": {"probability": {"uniform": [0, 1]}}}
    found = tree_result({"t": {"xor": ["a", "b"]}}, events).measures["probability"]
    assert found.mean == close((0.45, 0.55), 1e-3)  # the mean of b + a (1 - 2b) at the better a


def test_a_posterior_rate_through_a_sif():
    rate = {"gamma": {"shape": 3.5, "rate": "2.5e6 h"}}
    result = sif_result(
        {"v": {"vote": "1oo1", "lambda_du": rate, "test_interval": "1 y"}}, target=2
    )
    assert result.verdict.target_met == pytest.approx((0.8815, 0.8815), abs=5e-4)
    assert result.verdict.decision == "not_met"
    assert result.measures["pfd_avg"].bounds == close((0, 1))


def test_runs_repeat_and_follow_the_options():
    value = {"lognormal": {"median": 1e-3, "error_factor": 3}}
    first, again = product_of(value, value), product_of(value, value)
    assert first == again
    other = product_of(value, value, seed=5, samples=1000)
    assert (other.sampling.draws, other.sampling.seed) == (1000, 5)
    assert other.mean != first.mean
    assert other.sampling.standard_error > first.sampling.standard_error


def test_a_tail_beyond_the_possible_is_cut_off_with_a_warning():
    result = event_result(probability={"normal": {"mean": 0.1, "sd": 0.1}})
    found = result.measures["probability"]
    assert found.bounds == (0, 1)
    assert found.mean[0] == close(0.1 * (stats.norm.cdf(1) + stats.norm.pdf(1)), 1e-3)
    assert "impossible for a probability" in result.warnings[0].cause


def test_a_curve_has_both_sides_of_each_test():
    curve = event_result({"curve": 3}, 2000, rate=[1e-5, 2e-5], test_interval=800).curve
    assert curve.times == close([0, 800, 800, 1000, 1600, 1600, 2000])
    ages = np.array([0, 800, 0, 200, 800, 0, 400])
    for rate, values in zip([1e-5, 2e-5, 1.5e-5], [*curve.bounds, curve.nominal], strict=True):
        assert values == pytest.approx(-np.expm1(-rate * ages), rel=1e-9, abs=1e-13)


def test_a_curve_with_a_distribution_has_a_band():
    curve = event_result({"curve": 2}, 1000, rate={"uniform": [0, 1e-4]}).curve
    assert curve.band[:, -1] == close([-math.expm1(-0.005), -math.expm1(-0.095)], 0.05)
