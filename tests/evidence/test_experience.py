"""Updated rates against textbook limits, numerical integration and simulated plants."""

import numpy as np
import pytest
from scipy import integrate, stats

from tests.support import close
from uncertain_sdf.evidence.experience import Experience
from uncertain_sdf.evidence.notation import Notation


def updated(design, failures, hours):
    stated = {"design": design, "failures": failures, "time": hours}
    return Notation().read({"followed_up": stated})


def chi_squared(failures, hours):
    low, high = stats.chi2.ppf([0.05, 0.95], [2 * failures, 2 * failures + 2]) / (2 * hours)
    return np.nan_to_num(low), high


@pytest.mark.parametrize(
    "design",
    [
        1e-6,
        [5e-7, 1e-6],
        {"fuzzy": [1e-7, 5e-7, 1e-6]},
        {"uniform": [1e-7, 1e-6]},
        {"gamma": {"shape": 4, "rate": 8e6}},
        {"lognormal": {"median": 5e-7, "error_factor": 3}},
        {"belief": [{"interval": [1e-7, 5e-7], "mass": 0.7}, {"interval": [0, 1e-6], "mass": 0.3}]},
    ],
)
def test_no_design_overrules_a_record_that_contradicts_it(design):
    assert updated(design, 12, 1e6).support == close(chi_squared(12, 1e6))


def test_each_rule():
    assert updated([1e-7, 1e-6], 0, 1e4).support == (1e-7, 1e-6)
    assert updated([1e-7, 1e-6], 3, 2e7).support == close((1e-7, chi_squared(3, 2e7)[1]))
    assert updated([1e-6, 3e-6], 0, 2e7).support == close(chi_squared(0, 2e7))
    assert updated([1e-7, 1e-6], 1, 3e5).support == close((1e-7, chi_squared(1, 3e5)[1]))
    assert updated(1e-6, 12, 1e7).support == close((1e-6, 1.2e-6))
    elements = [{"interval": [0, 1e-8], "mass": 0.6}, {"interval": [0, 6e-7], "mass": 0.4}]
    belief, (low, high) = updated({"belief": elements}, 5, 1e7), chi_squared(5, 1e7)
    assert [*belief.lows, *belief.highs, *belief.masses] == close([low, low, 6e-7, high, 0.4, 0.6])


def test_a_posterior_against_integration():
    prior = stats.lognorm(np.log(3) / stats.norm.ppf(0.95), scale=1)

    def mass(end):
        return integrate.quad(lambda x: prior.pdf(x) * stats.poisson.pmf(7, 4 * x), 0, end)[0]

    ends = updated({"lognormal": {"median": 1e-6, "error_factor": 3}}, 7, 4e6).tails(0.05)
    assert [mass(1e6 * end) / mass(50) for end in ends] == close([0.05, 0.95], 1e-3)


@pytest.mark.parametrize(("failures", "hours"), [((0.5, 1), (1, 1)), ((1, 1), (0, 1))])
def test_what_is_no_record_is_refused(failures, hours):
    with pytest.raises(ValueError, match=r"whole number|nothing was observed"):
        Experience(failures, hours)
