import math

import pytest

import uncertain_sdf as usdf
from tests.support import ROOT, close, faults, tree_result


def probability(**keys):
    return usdf.Study(usdf.HumanTask("h", **keys)).analyze()["h"].measures["probability"]


def case_study(name):
    results = usdf.load(ROOT / "case_studies" / name / "study.yaml").analyze()
    return {name: own.measures["probability"] for name, own in results.items()}


def test_the_calibration_of_comparators():
    assert case_study("comparator_calibration")["calibration"].bounds == close((5.5e-4, 5.5e-4))


def test_the_operators_under_stress():
    """Monsuez 2.2 to 2.4, recomputed."""
    found = case_study("operator_stress")
    experienced, novice = 0.364527, 0.671542
    assert {name: own.nominal for name, own in found.items()} == close(
        {
            "nominal": 0.088831,
            "experienced": experienced,
            "novice": novice,
            "very high stress": 0.762695,
            "two novices": novice**2,
            "experienced and novice": experienced * novice,
            "two experienced": experienced**2,
            "novice watched by novice": novice * (1 + novice) / 2,
            "experienced watched by novice": experienced * (1 + novice) / 2,
            "novice watched by experienced": novice * (1 + experienced) / 2,
            "experienced watched by experienced": 0.248704,
        },
        1e-5,
    )
    assert found["very high stress"].bounds == close((1 - 0.97**5, 1 - 0.25**5))


@pytest.mark.parametrize(
    ("stress", "experience", "factors"),
    [
        ("very_low", "experienced", (2, 2)),
        ("very_low", "novice", (2, 2)),
        ("optimal", "experienced", (1, 1)),
        ("optimal", "novice", (1, 2)),
        ("moderate", "experienced", (2, 5)),
        ("moderate", "novice", (4, 10)),
    ],
)
def test_factors_act_on_both_bounds_and_stop_at_one(stress, experience, factors):
    for work, factor in zip(("step_by_step", "dynamic"), factors, strict=True):
        steps = {"a": {"error": [0.01, 0.3], "work": work}}
        found = probability(steps=steps, stress=stress, experience=experience)
        assert found.bounds == close((0.01 * factor, min(0.3 * factor, 1)))


@pytest.mark.parametrize(
    ("level", "given_failure"),
    [
        ("zero", 0.02),
        ("low", (1 + 19 * 0.02) / 20),
        ("moderate", (1 + 6 * 0.02) / 7),
        ("high", (1 + 0.02) / 2),
        ("complete", 1),
    ],
)
def test_the_five_levels_of_dependence(level, given_failure):
    step = {"error": 0.02}
    pair = probability(steps={"a": step}, operators={"x": {}, "y": {"dependence": level}})
    checked = probability(steps={"a": step | {"recovery": step | {"dependence": level}}})
    assert (pair.nominal, checked.nominal) == close((0.02 * given_failure,) * 2)


def test_stress_acts_on_the_errors_of_a_fork_in_three():
    branches = {
        "omitted": {"error": 0.01, "outcome": "failure"},
        "interrupted": {"probability": [0.1, 0.2], "outcome": "failure"},
        "done": {"outcome": "success"},
    }
    found = probability(
        fork="action", branches=branches, stress="moderate", operators={"a": {}, "b": {}}
    )
    assert found.bounds == close((0.12**2, 0.22**2))


def test_a_task_in_a_fault_tree_shares_its_parameters():
    """With two unknowns of their own the mean would be 1/400, and p (1 - p) would reach 0.81."""
    slip = usdf.Parameter("slip", {"uniform": [0, 0.1]})
    task = usdf.HumanTask("h", steps={"a": {"error": slip}})
    events = {"x": {"human_task": task}, "y": {"probability": slip}}
    assert tree_result({"t": {"and": ["x", "y"]}}, events).measures["probability"].mean == close(
        (1 / 300,) * 2, 1e-3
    )
    task = usdf.HumanTask("h", steps={"a": {"error": [0.1, 0.9]}})
    events = {name: {"human_task": task} for name in "xy"}
    found = tree_result({"t": {"and": ["x", {"not": "y"}]}}, events).measures["probability"]
    assert found.bounds == close((0.09, 0.25), 2e-4)


def test_steps_have_importance_factors():
    steps = {"a": {"error": 0.1}, "b": {"error": 0.2}}
    result = usdf.Study(usdf.HumanTask("h", steps=steps)).analyze(importance=True)["h"]
    assert result.importance["a"]["birnbaum"].nominal == close(0.8)
    assert math.isclose(result.findings.errors["b"].nominal, 0.2)


@pytest.mark.parametrize(
    ("task", "message"),
    [
        ("{}", "either 'steps'"),
        ("{steps: {a: {error: 0.1}}, stress: hihg}", "expected very_low"),
        ("{steps: {a: {error: 0.1, dependence: low}}}", "for a recovery"),
        ("{steps: {a: {error: 0.1}}, operators: {x: {dependence: low}}}", "nobody to depend on"),
        ("{fork: f, branches: {a: {error: 0.1, outcome: failure}, b: {}}}", "a path ends in"),
        ("{fork: f, branches: {a: {outcome: success}}}", "no path ends in"),
        (
            "{stress: moderate, fork: f, branches: {a: {error: [0.003, 0.03], outcome: failure}, "
            "b: {probability: [0.97, 0.997], outcome: success}}}",
            "the factors change an error here",
        ),
    ],
)
def test_faulty_tasks(write, task, message):
    ((line, text),) = faults(write(f"human_tasks:\n  h: {task}"))
    assert line == 2
    assert message in text
