import csv
import itertools
import json
import math

import numpy as np
import pytest
from scipy import stats

import uncertain_sdf as usdf
from tests.support import close, event_result, reference
from uncertain_sdf.evidence import Masses, States, combine, fit_quantiles
from uncertain_sdf.evidence.masses import INTERVALS, added
from uncertain_sdf.evidence.notation import Notation

read = Notation().read


def load(*path):
    return json.loads(reference(*path).read_text())


def test_shelfs_round_trips():
    for case in load("shelf", "fits.json")["test_suite_round_trips"]:
        quantiles = dict(zip(case["probs"], case["values"], strict=True))
        fit = fit_quantiles(
            quantiles, family=case["family"], lower=case["lower"], upper=case["upper"]
        )
        assert fit.parameters == close(case["expected"], 1e-6)


def test_shelfs_vignette():
    vignette = load("shelf", "fits.json")["vignette"]

    def fitted(who, family):
        return fit_quantiles(
            dict(zip(vignette["probs"], vignette[who]["values"], strict=True)),
            family=family,
            upper=100,
        )

    for expert in ("expert_A", "expert_B"):
        assert list(fitted(expert, "beta").parameters.values()) == close(
            vignette[expert]["beta"], 1e-3
        )
        for family, squares in vignette[expert]["ssq"].items():
            assert np.sum(fitted(expert, family).misfit ** 2) == close(squares, 1e-3)
    for family, expected in vignette["consensus"]["q05_q95"].items():
        assert fitted("consensus", family).tails(0.05) == pytest.approx(expected, abs=0.051)


def test_a_poor_fit_is_reported():
    stated = {"25 %": 1e-6, "50 %": 1.1e-6, "75 %": 9e-6, "family": "lognormal"}
    result = event_result({"samples": 32}, rate={"quantiles": stated})
    assert "misfit up to 0.1" in result.warnings[0].cause
    assert "where 50 % is stated" in result.doubts[0].cause


def test_statements():
    assert read({"estimate": {"low": 1, "likely": 2, "high": 5}}).corners == (1, 2, 2, 5)
    states = read({"states": {"rate": [1e-4, 2e-4], "time": 1000}})
    assert (states.works, *states.support) == close(
        (math.exp(-0.2), -math.expm1(-0.1), -math.expm1(-0.2))
    )
    levels = [{"interval": [0, 8], "confidence": 1}, {"interval": [2, 4], "confidence": "80 %"}]
    assert read({"nested": levels}).masses == close([0.2, 0.8])


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"quantiles": {0.05: 3, 0.5: 2, 0.95: 9}}, "out of order: 2 at 50% is not above 3 at 5%"),
        ({"quantiles": {0.05: 3, 0.5: 3, 0.95: 3}}, "one value"),
        ({"quantiles": {5: 1, 95: 2}}, "between 0 and 1"),
        ({"estimate": {"low": 3, "likely": 2, "high": 5}}, "low, likely and high must run"),
        ({"nested": [{"interval": [1, 2], "confidence": 0.9}]}, "needs 100 %"),
        ({"states": {"works": 0.9, "fails": 0.2}}, "sum to 1"),
        (
            {"experts": {"opinions": {"a": [1, 2], "b": [3, 4]}, "rule": "dempster"}},
            "total conflict: .* a, b",
        ),
        (
            {"experts": {"opinions": {"a": [1, 2], "b": [1, 4]}, "weights": {"a": 1}}},
            "'b' has no weight",
        ),
        ({"experts": {"opinions": {"a": ["1 h", "2 h"], "b": "5 FIT"}}}, "wrong unit"),
    ],
)
def test_a_bad_statement(given, cause):
    with pytest.raises(usdf.InputError, match=cause):
        read(given)


def test_published_combinations_on_finite_frames():
    data = load("evidence", "combination.json")

    def combined(case, rule):
        return combine({name: Masses(data[case][name]) for name in ("m1", "m2")}, rule=rule)

    unnormalised = dict(data["pyds_tests"]["conjunctive_unnormalised"])
    conflict = unnormalised.pop("")
    expected = [
        (
            "pyds_tests",
            "dempster",
            {key: mass / (1 - conflict) for key, mass in unnormalised.items()},
        ),
        ("pyds_tests", "disjunctive", data["pyds_tests"]["disjunctive"]),
        ("zadeh", "dempster", data["zadeh"]["dempster"]),
        ("zadeh", "yager", data["zadeh"]["computed_yager"]),
    ]
    for case, rule, masses in expected:
        assert dict(combined(case, rule)) == close(dict(Masses(masses)))
    assert combined("pyds_tests", "mixture").conflict == close(conflict)
    assert combined("zadeh", "yager").conflict == close(data["zadeh"]["computed_conflict"])
    assert Masses(data["pyds_tests"]["m1"]).pignistic() == close(data["pyds_tests"]["pignistic_m1"])


A = usdf.Belief([((1, 2), 0.6), ((1, 6), 0.4)])


@pytest.mark.parametrize(
    ("options", "focal"),
    [
        ({"weights": {"a": 3, "b": 1}}, [(1, 2, 0.45), (1, 6, 0.3), (3, 8, 0.25)]),
        ({"rule": "yager"}, [(1, 8, 0.6), (3, 6, 0.4)]),
        (
            {"rule": "dempster", "discount": {"b": 0.5}},
            [(1, 2, 3 / 7), (1, 6, 2 / 7), (3, 6, 2 / 7)],
        ),
        ({"discount": {"b": 1}, "frame": [0, 10]}, [(0, 10, 0.5), (1, 2, 0.3), (1, 6, 0.2)]),
    ],
)
def test_rules_on_intervals(options, focal):
    found = combine({"a": A, "b": [3, 8]}, **options)
    assert np.column_stack([found.lows, found.highs, found.masses]) == close(np.array(focal))


def test_the_conflict_is_reported():
    assert combine({"a": A, "b": [3, 8]}, rule="envelope").support == (1, 8)
    result = event_result(probability={"experts": {"opinions": {"a": [0.1, 0.2], "b": [0.3, 0.4]}}})
    assert result.provenance == {"tree.t.probability": "mixture of a 0.50, b 0.50; conflict 1.00"}
    assert "the conflict between a, b is high" in result.warnings[0].cause


@pytest.mark.parametrize(
    "value",
    [
        {"fuzzy": [0.1, 0.2, 0.5]},
        {"beta": {"a": 2, "b": 9}},
        {"belief": [{"interval": [0, 0.2], "mass": 0.7}, {"interval": [0, 0.6], "mass": 0.3}]},
    ],
)
def test_repeating_an_opinion_does_not_narrow_the_default(value):
    once, twice = (
        event_result(probability=own).measures["probability"]
        for own in (value, {"experts": {"opinions": {"a": value, "b": value}}})
    )
    one_level = 0.05
    assert twice.chance_below(0.3)[:2] == pytest.approx(once.chance_below(0.3)[:2], abs=one_level)


def test_pools_of_distributions():
    opinions, levels = {"a": stats.norm(0, 1), "b": stats.norm(3, 2)}, np.array([0.01, 0.5, 0.9])
    pooled = combine(opinions, rule="logarithmic_pool")
    assert pooled.cut(levels)[0] == pytest.approx(stats.norm.ppf(levels, 0.6, 1.6**0.5), abs=1e-3)
    draws = combine(opinions, rule="linear_pool").cut((np.arange(10_000) + 0.5) / 10_000)[0]
    assert np.mean(draws < 1) == close((stats.norm.cdf(1) + stats.norm.cdf(-1)) / 2, 1e-3)
    assert np.ravel(combine(opinions, rule="envelope").cut(np.array([0.5]))).tolist() == [0, 3]


def test_states_combine_on_their_own_frame():
    found = combine(
        {"a": States(0.6, 0.1), "b": States(0.5, 0.2)}, rule="dempster", frame=["works", "fails"]
    )
    assert (found.fails, found.unknown, found.conflict) == close((0.11 / 0.83, 0.09 / 0.83, 0.17))


@pytest.mark.parametrize(
    "study", ["ATCEP", "Arkansas", "Arsenic", "Daniela", "Erie_Carp", "Tobacco"]
)
def test_excaliburs_published_scores(study):
    rows = csv.reader(
        reference("cooke", "excalibur_published.csv").read_text().splitlines(), delimiter=";"
    )
    published = [float(cell) for cell in next(row for row in rows if row[0] == study)[3:]]
    panel = usdf.load_panel(reference("cooke", f"{study}.dtt"))
    ways = [("equal", False), ("global", False), ("global", True), ("item", True)]
    scores = [
        panel.decision_maker(weights, optimised=optimised).score for weights, optimised in ways
    ]
    scores.append(max(panel.scores.values(), key=lambda score: score.combined))
    assert [n for score in scores for n in (*score, score.combined)] == pytest.approx(
        published, abs=0.00501
    )
    for name, known in load("cooke", "anduryl_1.2.2_computed.json")[study]["experts"].items():
        assert panel.scores[name] == close((known["calibration"], known["info_seed"]), 1e-4)


def test_a_plain_table_gives_weights_and_a_value(write, cli):
    rows = [
        f"sound,s{n},{n + 1.5},log,{n + 1},{n + 1.4 + n % 2 / 5},{n + 2}\nlow,s{n},,,0.1,0.2,0.3"
        for n in range(8)
    ]
    lines = [
        "Expert,Question,Realisation,Scale,5 %,50 %,95 %",
        *rows,
        "sound,rate,,log,100,200,400",
        "low,rate,,,1,2,3",
    ]
    table = write("\n".join(lines), "panel.csv")
    study = write("""
        parameters:
          pooled: {cooke: {file: panel.csv, question: rate, unit: FIT}}
          weighted: {experts: {opinions: {sound: 0.5, low: 0.1}, seed_questions: panel.csv}}
        fault_trees:
          f:
            top: t
            gates: {t: {or: [a, b]}}
            events: {a: {rate: pooled}, b: {probability: weighted}}
        """)
    inputs = usdf.load(study).analyze(samples=32)["f"].inputs
    assert inputs["pooled"].value.tails(0.05) == close((1e-7, 4e-7))
    assert inputs["weighted"].value.nominal == close(0.5, 1e-6)
    assert "global, optimised" in cli("experts", table).out
    run = cli("experts", write("\n".join(lines).replace("low,rate", "low,rte"), "panel.csv"))
    assert "'rate' has no answer from low" in run.err
    run = cli("experts", write("\n".join(lines).replace("1,2,3", "3,2,1"), "panel.csv"))
    assert "panel.csv:19: low, for 'rate': the quantiles are out of order" in run.err


@pytest.mark.parametrize("seed", range(10))
def test_conflict_is_the_mass_of_the_choices_that_share_no_point(seed):
    rng = np.random.default_rng(seed)
    opinions = [
        [(tuple(sorted(rng.choice(8, 2, replace=False) + 1.0)), mass) for mass in (0.2, 0.3, 0.5)]
        for _ in range(4)
    ]
    apart = sum(
        math.prod(mass for _, mass in choice)
        for choice in itertools.product(*opinions)
        if max(ends[0] for ends, _ in choice) > min(ends[1] for ends, _ in choice)
    )
    focal = [added(own) for own in opinions]
    assert 1 - INTERVALS.agreement(focal) == pytest.approx(apart, abs=1e-12)
