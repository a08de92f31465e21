"""The kernels that draw, against SciPy."""

import subprocess
import sys

import numpy as np
import pytest
from scipy import stats
from scipy.stats import qmc

from tests.support import close
from uncertain_sdf.propagation import draws, sobol
from uncertain_sdf.propagation.expression import Unknown
from uncertain_sdf.propagation.kernels import sampling
from uncertain_sdf.propagation.quantity import QUANTILE_LEVELS, RandomInterval
from uncertain_sdf.propagation.sobol import uniform_points
from uncertain_sdf.uncertainty.distributions import Gamma, LogNormal, Normal
from uncertain_sdf.uncertainty.value import Interval


@pytest.mark.parametrize(
    ("count", "batch"), [(1, 1), (2, 5), (1000, 77), (1024, 1024), (1025, 512)]
)
def test_the_points_are_scipys_in_any_batches(count, batch):
    engine = qmc.Sobol(7, bits=30, rng=np.random.default_rng((5, 3)))
    expected = engine.random(2048)[:count] + 2.0**-31
    assert np.array_equal(np.vstack(list(uniform_points(7, count, (5, 3), batch))), expected)


@pytest.mark.parametrize("dimensions", [1, 300, sobol.MOST_DIMENSIONS])
def test_the_directions_are_scipys_with_or_without_its_table(dimensions, monkeypatch):
    bits = 20 if dimensions < 1000 else 12
    from_table = sobol._directions.__wrapped__(dimensions, bits)
    monkeypatch.setattr(sobol, "_TABLE", "moved.npz")
    assert np.array_equal(from_table, sobol._directions.__wrapped__(dimensions, bits))
    assert qmc.Sobol.MAXDIM >= sobol.MOST_DIMENSIONS


def test_draws_do_not_wait_for_scipy_stats():
    code = (
        "import sys, uncertain_sdf as usdf;"
        "event = {'probability': {'lognormal': {'median': 1e-3, 'error_factor': 3}}};"
        "usdf.Study(usdf.FaultTree('f', top='t', gates={}, events={'t': event})).analyze();"
        "sys.exit('scipy.stats' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_normal_quantiles_hold_out_to_the_last_cell():
    tail = np.geomspace(2.0**-31, 0.5, 2000)
    uniforms = np.append(tail, 1 - tail)[None]
    found, places = np.empty_like(uniforms), np.zeros((1, 3), np.uint32)
    sampling.normal(uniforms, places, np.array([[0.0, 1.0]]), draws._quantile_series(), found)
    assert found == close(stats.norm.ppf(uniforms), 1e-10)


def test_each_input_gets_its_own_axis_and_law():
    values = [Gamma(2, 3), LogNormal(1e-6, 3), Interval(1, 2), Normal(50, 2), LogNormal(1, (2, 3))]
    ((low, high),) = draws.sampled_boxes([Unknown("", own) for own in values], 64, (1, 0))
    (uniforms,) = uniform_points(4, 64, (1, 0), 64)
    for column, axis in enumerate([0, 1, 0, 2, 3]):
        ends = values[column].cut(uniforms[:, axis])
        assert np.array([low[:, column], high[:, column]]) == close(np.array(ends))


@pytest.mark.parametrize("count", [1, 2, 20, 100, 1001])
def test_quantiles_of_equal_masses_are_order_statistics(count):
    ends = np.sort(np.random.default_rng(count).random((2, count)), axis=0)
    expected = np.quantile(ends, QUANTILE_LEVELS, axis=1, method="inverted_cdf").T
    for mass in (1.0, 0.5):
        assert np.array_equal(RandomInterval(ends, np.full(count, mass)).quantiles(), expected)
