import math

import numpy as np
import pytest

import uncertain_sdf as usdf
from tests.support import PRESSURE_VESSEL, close, tree_result
from uncertain_sdf.analysis.sobol_indices import sobol_tables
from uncertain_sdf.propagation.expression import Unknown
from uncertain_sdf.propagation.propagate import Settings
from uncertain_sdf.uncertainty.distributions import Uniform


class Ishigami:
    unknowns = tuple(Unknown(name, Uniform(-math.pi, math.pi)) for name in "xyz")
    cost = 1

    def evaluate(self, points):
        x, y, z = points.T
        return np.sin(x) + 7 * np.sin(y) ** 2 + 0.1 * z**4 * np.sin(x)


def test_the_ishigami_function():
    of_x, of_y = (1 + 0.1 * math.pi**4 / 5) ** 2 / 2, 49 / 8
    of_xz = 0.01 * math.pi**8 * 8 / 225
    exact = np.array([[of_x, of_x + of_xz], [of_y, of_y], [0, of_xz]]) / (of_x + of_y + of_xz)
    covered = []
    for seed in range(10):
        found = sobol_tables(Ishigami(), Settings(seed=seed))[0]
        for own, (first, total) in zip((found[name] for name in "xyz"), exact, strict=True):
            assert (own.first_order, own.total) == pytest.approx((first, total), abs=0.01)
            for (low, high), value in (
                (own.first_order_interval, first),
                (own.total_interval, total),
            ):
                covered.append(low <= value <= high)
    assert np.mean(covered) > 0.85


def of_product(a, b):
    events = {"a": {"probability": a}, "b": {"probability": b}}
    return tree_result({"t": {"and": ["a", "b"]}}, events, {"sensitivity": True}).sensitivity


def test_the_tornado():
    found = of_product([0.1, 0.2], [0.1, 0.5])
    assert list(found.tornado) == ["tree.b.probability", "tree.a.probability"]
    bar = found.tornado["tree.b.probability"]
    assert (*bar.pinned, *bar.alone, bar.narrowing) == close((0.03, 0.06, 0.015, 0.075, 2 / 3))
    assert (found.sobol, found.fuzzy) == (None, None)


def test_sobol_indices_of_a_tree():
    found = of_product({"uniform": [0, 0.2]}, {"uniform": [0, 0.4]}).sobol["tree.a.probability"]
    assert (found.first_order, found.total) == pytest.approx((3 / 7, 4 / 7), abs=2e-3)


def test_fuzzy_importance():
    found = of_product({"fuzzy": [0.1, 0.2, 0.3]}, 0.5).fuzzy["tree.a.probability"]
    assert found.importance == close(0.5 * math.sqrt(2))
    assert found.uncertainty_importance == close(0.025 * math.sqrt(2))


def test_any_kind_of_model():
    results = usdf.load(PRESSURE_VESSEL).analyze(sensitivity=True, advice=False)
    assert next(iter(results["SIF-101"].sensitivity.tornado)) == "SIF-101.valves.lambda_du"
    assert next(iter(results["release"].sensitivity.tornado)) == "release.initiating_frequency"
