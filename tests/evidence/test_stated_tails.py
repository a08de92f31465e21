"""Evidence is never made kinder than it was stated."""

import math
import random

import numpy as np
import pytest
from scipy import integrate, stats

import uncertain_sdf as usdf
from tests.support import close
from uncertain_sdf.evidence import combine, fit_quantiles
from uncertain_sdf.evidence.statements import States
from uncertain_sdf.uncertainty.distributions import Z_95, Gamma, LogNormal


@pytest.mark.parametrize("seed", range(20))
def test_each_tail_keeps_its_probability_within_a_tenth(seed):
    rng = random.Random(seed)
    levels = np.array(
        sorted(rng.sample([0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99], rng.randint(3, 5)))
    )
    values = 1e-7 * np.cumprod([rng.uniform(1.1, 6) for _ in levels])
    limits = rng.choice([{}, {"upper": 2 * values[-1]}, {"lower": values[0] / 2}])
    fit = fit_quantiles(dict(zip(levels.tolist(), values.tolist(), strict=True)), **limits)
    assert (abs(fit.frozen.cdf(values) - levels) <= 0.1 * np.minimum(levels, 1 - levels)).all()
    assert (
        limits.get("lower", 0) <= fit.support[0] < fit.support[1] <= limits.get("upper", math.inf)
    )
    assert not fit.doubts


@pytest.mark.parametrize("limits", [{}, {"upper": 30}, {"lower": -5, "upper": 30}])
def test_a_piecewise_law_has_a_density_and_a_mean_that_fit_its_quantiles(limits):
    law = fit_quantiles({0.05: 1, 0.5: 1.6, 0.95: 16}, **limits).frozen
    assert law.ppf(np.array([0.05, 0.5, 0.95])) == close([1, 1.6, 16])
    assert integrate.quad(lambda x: math.exp(law.logpdf(x)), 1, 16, points=[1.6])[0] == close(
        0.9, 1e-6
    )
    assert integrate.quad(law.ppf, 0, 1, points=[0.5])[0] == close(law.mean(), 1e-4)


def test_a_named_family_that_ignores_a_limit_is_a_doubt():
    fit = fit_quantiles({0.05: 0.01, 0.5: 0.03, 0.95: 0.09}, family="lognormal", upper=0.095)
    assert (fit.family, len(fit.doubts)) == ("lognormal", 1)
    assert combine({"a": fit, "b": 0.1}).doubts == (f"a: {fit.doubts[0]}",)


@pytest.mark.parametrize(("median", "weight"), [(1.5, 99), (100, 9), (1e6, 1)])
def test_a_logarithmic_pool_of_lognormals_is_lognormal(median, weight):
    parts = {"a": LogNormal(median, 10), "b": LogNormal(1, 1.2)}
    pool = combine(parts, rule="logarithmic_pool", weights={"a": weight, "b": 1})
    precisions = np.array([weight, 1]) / (weight + 1) / (np.log([10, 1.2]) / Z_95) ** 2
    law = stats.lognorm(
        precisions.sum() ** -0.5, scale=median ** (precisions[0] / precisions.sum())
    )
    levels = np.array([1e-6, 0.05, 0.5, 0.95, 1 - 1e-6])
    assert pool.cut(levels)[0] == close(law.ppf(levels), 1e-3)


def test_a_logarithmic_pool_of_gammas_is_gamma():
    pool = combine(
        {"a": Gamma(2, 1), "b": Gamma(400, 1000)},
        rule="logarithmic_pool",
        weights={"a": 999, "b": 1},
    )
    levels = np.array([0.01, 0.5, 0.999])
    assert pool.cut(levels)[0] == close(stats.gamma(2.398, scale=1 / 1.999).ppf(levels), 1e-3)


@pytest.mark.parametrize("rule", ["mixture", "envelope", "dempster", "disjunctive"])
def test_states_pool_as_their_intervals(rule):
    found = combine({"x": States(0.8, 0.1), "y": States(0.7, 0.15)}, rule=rule)
    assert found.support == close(combine({"x": [0.1, 0.2], "y": [0.15, 0.3]}, rule=rule).support)
    assert found.works + found.fails + found.unknown == close(1)


def test_rounding_does_not_part_experts_of_equal_calibration(write):
    """Their hits are mirror images, and so are the two tables."""
    answers = {
        "A": [(9, 13, 15), (14, 15, 16), (2, 4, 17), (1, 2, 19), (4, 5, 13), (9, 13, 19)],
        "B": [(8, 17, 18), (4, 6, 13), (2, 4, 12), (9, 13, 15), (2, 15, 18), (11, 13, 14)],
    }
    weights = []
    for flip in (lambda own: own, lambda own: [20 - x for x in reversed(own)]):
        rows = [
            f"{name},q{n},10,uniform,{','.join(map(str, flip(own)))}"
            for name, said in answers.items()
            for n, own in enumerate(said)
        ]
        path = write("\n".join(["expert,question,realisation,scale,q5,q50,q95", *rows]), "p.csv")
        weights.append(usdf.load_panel(path).decision_maker().weights)
    assert weights[0] == close(weights[1])
    assert min(weights[0].values()) > 0.4
