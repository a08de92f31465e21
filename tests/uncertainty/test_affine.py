import math

import mpmath as mp
import numpy as np
import pytest

import uncertain_sdf as usdf
from tests.random_trees import points_in
from tests.support import close, tree_result

FORMULAS = [
    lambda x, y, f: x * y - x,
    lambda x, y, f: (x + 1) / (y + 5) - 2 / (x - 7),
    lambda x, y, f: x / y,
    lambda x, y, f: f.exp(x - y) * x,
    lambda x, y, f: f.log(x + 4) - f.log(y + 3.5),
    lambda x, y, f: x**2 - y**3 + (x + 3) ** 0.5,
    lambda x, y, f: x**-2 + (y + 4) ** -1.5,
    lambda x, y, f: (x + 4) ** y + 2**x,
    lambda x, y, f: (1e16 + x) - 1e16 - y,
]


@pytest.mark.parametrize("formula", FORMULAS)
def test_arithmetic_is_sound(formula):
    """At each value of the noise, the true result is within the error term of the linear part."""
    rng = np.random.default_rng(0)
    for _ in range(60):
        centres = rng.uniform(-1, 1, 2)
        sizes = rng.uniform(-1, 1, (2, 2)) * rng.choice([1, 0.1, 1e-9])
        x, y = (usdf.Affine(c, {"a": a, "b": b}) for c, (a, b) in zip(centres, sizes, strict=True))
        form = formula(x, y, usdf.Affine)
        for noise in points_in(rng, -np.ones(2), np.ones(2), 10):
            with mp.workdps(60):
                at = mp.matrix(centres) + mp.matrix(sizes) * mp.matrix(noise)
                exact = formula(at[0], at[1], mp)
                linear = mp.mpf(float(form.centre)) + mp.fdot(form.terms.values(), noise)
                assert form.bounds[0] <= exact <= form.bounds[1]
                assert abs(exact - linear) <= float(form.error)


def test_shared_symbols_cancel():
    x = usdf.Affine.between(2, 3)
    assert (x - x).bounds == pytest.approx((0, 0), abs=1e-12)
    assert (x - usdf.Affine.between(2, 3)).bounds == close((-1, 1))
    assert (1 / usdf.Affine.between(-1, 1)).bounds == (-math.inf, math.inf)
    assert (1 / usdf.Affine.between(0, 2)).bounds == close((0.5, math.inf))


def test_values_that_move_together():
    events = {
        "a": {"probability": {"affine": {"centre": "20 %", "terms": {"season": 0.1}}}},
        "b": {"probability": 0.2 - usdf.Affine(0, {"season": 0.1})},
    }
    found = tree_result({"t": {"and": ["a", "b"]}}, events).measures["probability"]
    assert found.bounds == close((0.03, 0.04), 1e-4)  # apart, they would give 0.01 to 0.09
