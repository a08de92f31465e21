"""A subsystem that takes the logic of its shape gets the figures of its own logic."""

import pytest

import uncertain_sdf as usdf
from tests import random_plants
from tests.support import close
from uncertain_sdf.systems.sif import shapes

USUAL = {"vote": "1oo2", "beta": 0.1, "lambda_du": 2e-6, "lambda_dd": 5e-6, "lambda_s": 1e-6}
USUAL |= {"test_interval": 4000, "mttr": 24, "test_coverage": 0.9}
OTHERS = [
    *({"vote": vote} for vote in ("2oo2", "2oo3", "1oo2D")),
    *({key: 0} for key in ("beta", "beta_d", "beta_s", "lambda_dd", "lambda_s", "mttr", "mrt")),
    *({key: 1} for key in ("beta", "test_coverage", "mttr", "on_demand")),
    *({key: 0.3} for key in ("beta", "beta_d", "beta_s", "test_coverage", "on_demand", "mrt")),
    {"lambda_du": 0, "lambda_dd": 0},
    {"lambda_du": 0, "mttr": 0},
    {"lambda_du": 1e-2},
    {"vote": "2oo3", "beta": 0.7, "beta_multiplier": "pds"},
    {"test_interval": 3000},
    {"stagger": True},
    {"useful_life": 6000},
    {"test_duration": 10},
    {"partial_test_interval": 1000, "partial_test_coverage": 0.6},
    {"partial_test_interval": 1000, "partial_test_coverage": [0.6, 0.95]},
]


def figures(models):
    results = usdf.Study(models).analyze(advice=False, workers=1)
    return {
        (model, name): [quantity.nominal, *quantity.attained]
        for model, result in results.items()
        for name, quantity in {**result.measures, **(result.shares or {})}.items()
    }, [(result.warnings, list(result.inputs)) for result in results.values()]


def check_against_own_logic(models, monkeypatch):
    found, notes = figures(models)
    monkeypatch.setattr(shapes, "MOST_DEVICES", 0)
    expected, same_notes = figures(models)
    assert notes == same_notes
    assert found == {key: close(values, 2e-4) for key, values in expected.items()}
    assert [row[0] for row in found.values()] == close([row[0] for row in expected.values()], 1e-8)


def test_subsystems_that_differ_in_one_key(monkeypatch):
    models = [
        usdf.SIF(f"f{number}", subsystems={"s": USUAL | keys}, mission_time=12_000)
        for number, keys in enumerate([{}, *OTHERS])
    ]
    check_against_own_logic(models, monkeypatch)


@pytest.mark.parametrize("first", [0, 20])
def test_random_functions(first, monkeypatch):
    check_against_own_logic([*map(random_plants.function, range(first, first + 20))], monkeypatch)


def test_a_shape_is_built_once_whatever_its_values():
    shapes._laws.cache_clear()
    for rate in (1e-7, [2e-7, 9e-7], {"lognormal": {"median": 1e-6, "error_factor": 3}}):
        keys = USUAL | {"lambda_du": rate, "description": str(rate)}
        usdf.Study(usdf.SIF("f", subsystems={"a": keys, "b": keys}, mission_time="5 y")).check()
    assert shapes._laws.cache_info()[:2] == (5, 1)
