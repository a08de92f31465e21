import math

import pytest
from ruamel.yaml import YAML

import uncertain_sdf as usdf
from tests.support import ROOT, close, faults

AIRBORNE = ROOT / "case_studies" / "airborne_mission" / "study.yaml"
TABLE_3 = [6e-5, 1e-3, 1e-6, 1e-4, 1e-7, 5e-4, 5e-8, 1e-3, 1e-4]
TABLE_5 = [6e-13, 1e-12, 1e-14, 1e-13, 1e-15, 5e-12, 5e-15, 1e-13, 1e-12]


def airborne(without="", options=None, **changes):
    keys = YAML(typ="safe").load(AIRBORNE)["missions"]["airborne"] | changes
    keys.pop(without, None)
    result = usdf.Study(usdf.Mission("m", **keys)).analyze(**options or {})["m"]
    phases = result.findings.accidents["A"]
    return (
        result,
        phases,
        {(name, own.number): own for name in phases for own in phases[name].paths},
    )


def test_the_tables_of_the_report():
    result, phases, paths = airborne()
    assert [own.probability.nominal for own in paths.values()] == close(TABLE_3, 1e-4)
    assert [own.risk.nominal for own in paths.values()] == close(TABLE_5, 1e-4)
    table_6 = [own.thresholds["by_paths"].nominal for own in phases.values()]
    assert table_6 == close([7.5e-12, 7.5e-13, 1.5e-12, 7.5e-12])
    critical = {key: own.critical for key, own in paths.items() if own.critical != "not"}
    assert critical == {("movement", 1): "certainly", ("flight trials", 3): "certainly"}
    assert result.measures["A_per_year"].nominal == close(3.733e-11, 1e-5)
    assert result.measures["A_budget_used"].nominal == close(0.553, 1e-3)
    assert phases["movement"].per_repetition.nominal == close(1.01e-12)
    assert result.decision == "met"


def test_six_stays_in_storage_give_the_printed_figures():
    result, phases, _ = airborne(options={"values": {"m.storage.frequency": "6 /y"}})
    assert phases["storage"].thresholds["by_paths"].nominal == close(1.25e-12)
    assert result.measures["A_per_year"].nominal == close(4.033e-11, 1e-5)


@pytest.mark.parametrize("rule", ["by_paths", "by_phases", "uniform"])
def test_each_rule_shares_out_the_whole_budget(rule):
    _, phases, paths = airborne(allocation=rule)
    thresholds = [own.thresholds[rule].nominal for own in phases.values()]
    shares = [n * own for n, own in zip([1, 2 * 10, 4 * 5, 2], thresholds, strict=True)]
    assert sum(shares) == close(0.675e-10)
    alike = {"by_phases": shares, "uniform": thresholds}.get(rule, [shares[1] / 2, shares[0]])
    assert alike == close([alike[0]] * len(alike))
    assert paths["movement", 1].over_threshold.nominal == close(1e-12 / thresholds[1])


def test_each_input_within_a_factor_of_three():
    """A direct path has three inputs with its frequency, and an indirect one has four."""
    result, _, paths = airborne(options={"spread": 3})
    direct, indirect = 6e-13 + 1e-11 + 5 * 5.1e-12 + 1.1e-12, 1e-13 + 5 * 6e-15
    expected = (direct / 27 + indirect / 81, direct * 27 + indirect * 81)
    assert result.measures["A_per_year"].bounds == close(expected, 1e-5)
    assert paths["movement", 1].over_threshold.bounds == close((4 / 3 / 27, 4 / 3 * 27))
    assert [own.critical for own in paths.values()].count("possibly") == 6
    assert result.decision == "undecided"


@pytest.mark.parametrize(
    ("hazard", "expected"),
    [
        ({"uniform": [0, 0.105]}, "not"),
        ({"uniform": [0, 0.12]}, "possibly"),
        ({"uniform": [0, 0.8]}, "possibly"),
        ({"uniform": [0.09, 0.5]}, "certainly"),
        ({"fuzzy": [0.01, 0.12, 0.2]}, "possibly"),
    ],
)
def test_a_path_is_certainly_critical_only_at_the_confidence(hazard, expected):
    mission = usdf.Mission(
        "m",
        phases={"p": {"frequency": "1 /y", "hazards": {"h": hazard}}},
        accidents={"A": {"objective": "0.1 /y", "after": {"h": 1}}},
    )
    (path,) = usdf.Study(mission).analyze()["m"].findings.accidents["A"]["p"].paths
    assert path.critical == expected


def test_no_chain_is_dropped_unless_it_is_impossible():
    paths = airborne(without="impossible")[2]
    assert len(paths) == 11
    assert paths["movement", 3].hazards == ("drop", "fire", "explosion")
    assert paths["movement", 3].probability.nominal == close(1e-10)


@pytest.mark.parametrize(
    ("hazard", "expected"),
    [
        ({"probability": 0.1, "per": "1 day"}, 1 - 0.9**10),
        ({"probability": 1e-17, "per": "1 day"}, 1e-16),
        ({"probability": 1, "operations": 3}, 1),
        ({"probability": 0.2, "operations": 3}, 1 - 0.8**3),
        ({"rate": "0.1 /d"}, 1 - math.exp(-1)),
        ({"uniform": [0.1, 0.3]}, 0.2),
    ],
)
def test_hazards_in_time_and_in_operations(hazard, expected):
    mission = usdf.Mission(
        "m",
        phases={"p": {"frequency": "2 /y", "duration": "10 days", "hazards": {"h": hazard}}},
        accidents={
            name: {"objective": "1 /y", "after": {"h": n}} for name, n in (("A", 1), ("B", 0.5))
        },
    )
    measures = usdf.Study(mission).analyze()["m"].measures
    assert (measures["A_per_year"].nominal, measures["B_per_year"].nominal) == close(
        (2 * expected, expected)
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (", explosion: 1e-7", "", "'explosion' is missing"),
        ("        duration: 60 days\n", "", "needs the phase's 'duration'"),
        ("drop: {fire: 1e-3}", "drop: {fire: 1e-3}\n      shok: {fire: 1}", "did you mean 'shock'"),
        ("[drop, fire, explosion]", "[drop, explosion]", "not a chain"),
        ("1e-10 /y", "1e-10", "with its unit"),
        ("32.5 %", "32.5", "a margin is"),
    ],
)
def test_faulty_missions(write, old, new, message):
    ((line, text),) = faults(write(AIRBORNE.read_text("utf-8").replace(old, new)))
    assert line > 5
    assert message in text
