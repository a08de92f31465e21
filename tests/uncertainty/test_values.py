import itertools
import math

import numpy as np
import pytest
from scipy import stats

from tests.support import close
from uncertain_sdf.errors import InputError
from uncertain_sdf.uncertainty.notation import read_value

U = np.array([1e-6, 0.05, 0.3, 0.5, 0.95, 1 - 1e-6])


def lognormal(median, error_factor):
    return stats.lognorm(math.log(error_factor) / stats.norm.ppf(0.95), scale=median)


FAMILIES = {
    "lognormal": (lognormal, {"median": [1e-6, 2e-6], "error_factor": [2, 5]}),
    "gamma": (lambda k, r: stats.gamma(k, scale=1 / r), {"shape": [0.5, 3], "rate": [1e5, 1e6]}),
    "beta": (stats.beta, {"a": [1, 2], "b": [20, 50]}),
    "normal": (stats.norm, {"mean": [5, 6], "sd": [0.5, 1]}),
    "uniform": (lambda a, b: stats.uniform(a, b - a), [[1, 2], [3, 5]]),
    "loguniform": (stats.loguniform, [[1e-7, 1e-6], [1e-5, 1e-4]]),
    "triangular": (
        lambda a, b, c: stats.triang((b - a) / (c - a), a, c - a),
        [[1, 2], [2.5, 3], [4, 9]],
    ),
}


def ranges(arguments):
    return list(arguments.values()) if isinstance(arguments, dict) else arguments


@pytest.mark.parametrize("name", FAMILIES)
def test_a_distribution_agrees_with_scipy(name):
    family, arguments = FAMILIES[name]
    highs = [high for _, high in ranges(arguments)]
    given = dict(zip(arguments, highs, strict=True)) if isinstance(arguments, dict) else highs
    value, expected = read_value({name: given}), family(*highs)
    for ends in value.cut(U):
        assert ends == close(expected.ppf(U))
    assert value.nominal == close(expected.mean())
    assert value.support == close(expected.support())


@pytest.mark.parametrize("name", FAMILIES)
def test_a_p_box_is_the_envelope_of_its_members(name):
    family, arguments = FAMILIES[name]
    value = read_value({name: arguments})
    grid = itertools.product(*(np.linspace(*span, 4) for span in ranges(arguments)))
    quantiles = np.array([family(*member).ppf(U) for member in grid])
    low, high = value.cut(U)
    assert low == close(quantiles.min(axis=0))
    assert high == close(quantiles.max(axis=0))
    fine = (np.arange(100_000) + 0.5) / 100_000
    assert value.nominal == close(np.mean(value.cut(fine)), 1e-3)


def test_units_reach_into_distributions():
    assert read_value({"gamma": {"shape": 2, "rate": "100 y"}}).nominal == close(2 / 876_000)
    assert read_value({"uniform": ["100 FIT", "0.00876 /y"]}).support == (1e-7, 1e-6)


def test_fuzzy_and_belief_values():
    fuzzy = read_value({"fuzzy": [1, 2, 4, 8]})
    assert (fuzzy.nominal, *np.ravel(fuzzy.cut(np.array([0.25])))) == (3, 1.25, 7)
    belief = read_value(
        {"belief": [{"interval": [1, 3], "mass": "75 %"}, {"interval": 6, "mass": 0.25}]}
    )
    assert belief.nominal == 3
    assert np.array(belief.cut(np.array([0.7, 0.8]))).tolist() == [[1, 6], [3, 6]]


@pytest.mark.parametrize("frozen", [stats.gamma(2, scale=3), stats.Uniform(a=4, b=8)])
def test_scipy_distributions_are_values(frozen):
    assert read_value(frozen).nominal == close(6)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ([3, 2], "low end 3 is above the high end 2"),
        ([1, 2, 3], "an interval is"),
        (["1 h", "5 %"], "mixes a duration and a fraction"),
        ({"fuzzy": [1, 3, 2]}, "from low to high"),
        ({"fuzzy": [1, 2]}, "3 or 4"),
        ({"belief": [{"interval": [1, 2], "mass": 0.7}]}, "sum to 0.7"),
        ({"belief": [{"interval": 1, "mass": 2}, {"interval": 2, "mass": -1}]}, "negative"),
        ({"lognormal": {"median": 1, "error_factor": 0.5}}, "error_factor"),
        ({"lognormal": {"mean": 1, "error_factor": 3}}, "did you mean 'median'"),
        ({"lognormale": {}}, "did you mean 'lognormal'"),
        ({"gamma": {"shape": "2 h", "rate": 1}}, "wrong unit"),
        ({"loguniform": [0, 1]}, "above 0"),
        ({"triangular": [1, 5, 4]}, "from low to high"),
        ({"uniform": [0, 1], "fuzzy": [0, 1, 2]}, "exactly one form"),
        (stats.cauchy(), "finite mean"),
    ],
)
def test_a_bad_value_is_refused(given, cause):
    with pytest.raises(InputError, match=cause):
        read_value(given)
