"""The SILs of a batch are those of a full analysis."""

import pytest
from scipy.optimize import brentq
from scipy.special import exprel

import uncertain_sdf as usdf
from tests import random_plants
from tests.hunt.kinds import sifs
from uncertain_sdf.report.output.terminal import headline

BATCH = {"verdicts_only": True, "sil_only": True}
VALVE = {"vote": "1oo1", "test_interval": 8760}


def lines(results):
    return [(headline(name, item), item.warnings, item.doubts) for name, item in results.items()]


def is_rough(result):
    return result.measures["pfd_avg"].attained_at is None


def valves(rates, **keys):
    return [
        usdf.SIF(f"v{number}", target=2, subsystems={"v": VALVE | {"lambda_du": rate}}, **keys)
        for number, rate in enumerate(rates)
    ]


@pytest.mark.parametrize("options", [{}, {"spread": 3, "mission_time": "4 y"}])
def test_a_random_plant(options):
    study = usdf.Study(map(random_plants.function, range(150)))
    rough, full = study.analyze(**BATCH, **options), study.analyze(verdicts_only=True, **options)
    assert lines(rough) == lines(full)
    assert sum(map(is_rough, rough.values())) > 100
    assert {result.decision for result in full.values()} == {"met", "not_met", "undecided"}
    for name, result in full.items():
        (low, high), exact = rough[name].measures["pfd_avg"].bounds, result.measures["pfd_avg"]
        least, most = rough[name].measures["pfd_avg"].attained
        assert not least < exact.bounds[0]
        assert not most > exact.bounds[1]
        assert low <= exact.attained[0] * (1 + 1e-7)
        assert exact.attained[1] <= high * (1 + 1e-7)


def test_parts_that_are_often_down_together_against_closed_forms():
    """Here the whole is well below the sum of its parts."""
    stated = [
        {
            "mission_time": 43_800,
            "subsystems": {
                name: VALVE | {"lambda_du": rate * 1.3**step, "mttr": 200, "lambda_dd": 1e-5}
                for name, rate in (("a", 1e-7), ("b", 2e-7), ("c", 4e-7))
            },
        }
        for step in range(21)
    ]
    models = (usdf.SIF(f"f{number}", target=1, **keys) for number, keys in enumerate(stated))
    results = usdf.Study(models).analyze(**BATCH)
    assert is_rough(results["f20"])
    for keys, result in zip(stated, results.values(), strict=True):
        low, high = result.measures["pfd_avg"].bounds
        assert low <= sifs.measures(keys)["pfd_avg"] <= high


@pytest.mark.parametrize("end", ["low", "nominal", "high"])
def test_either_side_of_a_limit(end):
    on_limit = brentq(lambda x: 1 - exprel(-x) - 1e-2, 1e-3, 1, xtol=1e-15) / 8760
    steps = [sign * 10 ** (-power / 2) for power in range(2, 14) for sign in (-1, 1)]
    ends = {"low": (1, 3), "nominal": (0.5, 1.5), "high": (0.3, 1)}[end]
    rates = ([on_limit * (1 + step) * factor for factor in ends] for step in steps)
    results = usdf.Study(valves(rates)).analyze(**BATCH)
    field = {"low": "sil_possible", "nominal": "sil_nominal", "high": "sil_guaranteed"}[end]
    found = [getattr(result.verdict, field) for result in results.values()]
    assert found == [2 if step < 0 else 1 for step in steps]
    assert [is_rough(results[name]) for name in ("v0", "v23")] == [True, False]


@pytest.mark.parametrize(
    ("rate", "keys"),
    [
        (1e-6, {"target_rrf": 200}),
        (1e-6, {"method": "iec61508"}),
        ({"fuzzy": [1e-7, 5e-7, 9e-7]}, {}),
        (1e-3, {}),
    ],
)
def test_what_shows_figures_or_is_no_interval_is_analysed_in_full(rate, keys):
    results = usdf.Study(valves([rate] * 25, **keys)).analyze(**BATCH, workers=1)
    assert not any(map(is_rough, results.values()))


def test_caps_and_doubts_still_count():
    capped = {"lambda_du": 1e-7, "systematic_capability": 1}
    models = [
        *valves([1e-7] * 25),
        usdf.SIF("capped", target=2, subsystems={"v": VALVE | capped}),
        *(model.renamed("busy") for model in valves([1e-7], demand_rate="5 /y")),
    ]
    results = usdf.Study(models).analyze(**BATCH)
    assert all(map(is_rough, results.values()))
    decisions = [results[name].decision for name in ("v0", "capped", "busy")]
    assert decisions == ["met", "not_met", "undecided"]


def test_a_shape_with_no_value_in_it():
    bypassed = VALVE | {"lambda_du": 0, "test_duration": 20}
    models = [*valves([1e-7] * 25), usdf.SIF("f", target=3, subsystems={"v": bypassed})]
    result = usdf.Study(models).analyze(**BATCH)["f"]
    low, high = result.measures["pfd_avg"].bounds
    assert low <= 20 / 8760 <= high < 1.01 * low
    assert (is_rough(result), result.decision) == (True, "not_met")


def test_a_fault_is_reported_as_ever():
    faulty = usdf.SIF("f", target=1, subsystems={"v": VALVE | {"lambda_du": 1e-6}}, route="1H")
    with pytest.raises(usdf.InputError, match="needs an element_type"):
        usdf.Study([*valves([1e-7] * 25), faulty]).analyze(**BATCH)


def test_rough_figures_are_never_recalled_for_another_analysis():
    study = usdf.Study(valves([1e-7] * 25))
    assert is_rough(study.analyze(**BATCH)["v0"])
    assert not is_rough(study.analyze(verdicts_only=True)["v0"])
    with pytest.raises(usdf.InputError, match="verdicts_only"):
        study.analyze(sil_only=True)
