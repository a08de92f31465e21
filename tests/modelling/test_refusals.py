"""What docs/parts.md refuses, warns of and doubts, and parts that are given in Python."""

import itertools
import math
import re

import pytest

import uncertain_sdf as usdf
from tests.modelling import flat
from tests.modelling.flat import YEAR, periodic, unrepaired
from tests.support import close

TESTED = {"rate": 1e-5, "test_interval": "1 y"}
VALVE = {"vote": "1oo1", "lambda_du": 1e-7, "test_interval": "1 y"}
PART = {"model": "part"}
FREQUENCIES = {"initiating_frequency": "1 /y", "tolerable_frequency": "1e-4 /y"}


def tree(event, **keys):
    return {"top": "e", "events": {"e": event}, **keys}


def gate(formula, **events):
    return {"top": "top", "gates": {"top": formula}} | ({"events": events} if events else {})


def either(*names):
    return gate({"or": [{"model": name} for name in names]})


def chart(status="down", wait="mean_time", **keys):
    states = {
        "up": {"transitions": {"to": "lost", "rate": 1e-4}},
        "lost": {"status": status, "transitions": {"to": "up", wait: "8 h"}},
    }
    return {"states": states, "conditions": {"x": {"when": "lost"}, "y": {"when": "up"}}, **keys}


def observed(root):
    nodes = {
        "root": root,
        "effect": {"noisy_or": {"root": 0.5}},
        "alarm": {"noisy_or": {"root": 0.9}, "leak": 0.1},
    }
    return {"nodes": nodes, "failure": "effect=fails", "evidence": {"alarm": "fails"}}


def sif(subsystem, **keys):
    return {"sifs": {"whole": {"subsystems": {"s": subsystem}, **keys}}}


def with_part(sections, part=None):
    trees = {"part": part or tree(TESTED)} | sections.get("fault_trees", {})
    return sections | {"fault_trees": trees}


def causes(problems):
    return "\n".join(problem.cause for problem in problems)


@pytest.fixture
def analyse(write):
    return lambda **sections: flat.load(write, **sections).analyze(model="whole")["whole"]


def uses(*names, **sections):
    return sections | {"fault_trees": {"whole": either(*names)} | sections.get("fault_trees", {})}


UNKNOWN_DEPENDENCE = gate({"and": ["a", "b"], "dependence": "unknown"}, a=TESTED, b=TESTED)
THREE_BRANCHES = {
    "fork": "choice",
    "branches": {
        "wrong": {"probability": 0.1, "outcome": "failure"},
        "late": {"probability": 0.2, "outcome": "success"},
        "right": {
            "fork": "tool",
            "branches": {"fails": PART | {"outcome": "failure"}, "works": {"outcome": "success"}},
        },
    },
}
GROUP = {"members": ["a", "b"], "each": PART, "beta": 0.1}
REFUSED = {
    "a cycle of three kinds": (
        "cycle: (?=.*whole -> trip)(?=.*trip -> station)(?=.*station -> whole)",
        uses(
            "trip",
            sifs={"trip": {"subsystems": {"s": {"model": "station"}}}},
            block_diagrams={"station": {"top": "b", "blocks": {"b": {"model": "whole"}}}},
        ),
    ),
    "a part of itself": ("cycle: whole -> whole", uses("whole")),
    "a layer in the SIF that takes its target from it": (
        "cycle: (scenario -> whole|whole -> scenario)",
        sif(VALVE, target_from="scenario")
        | {"lopas": {"scenario": FREQUENCIES | {"layers": {"alarm": {"model": "whole.s"}}}}},
    ),
    "a misspelt model": ("no model 'prat'; did you mean 'part'", uses("prat")),
    "a misspelt part": ("no gate or event 'ee'", uses("part.ee")),
    "a kind that is no part": (
        "cannot be a part",
        uses("scenario", lopas={"scenario": FREQUENCIES}),
    ),
    "two conditions": ("one condition that joins", uses("c.x", "c.y", statecharts={"c": chart()})),
    "a condition and down": ("one condition that", uses("c.x", "c", statecharts={"c": chart()})),
    "a delay": ("simulated.*mean_time", uses("c", statecharts={"c": chart(wait="delay")})),
    "a simulation": ("simulated", uses("c", statecharts={"c": chart(method="simulation")})),
    "evidence that changes with time": (
        "evidence",
        uses("n", networks={"n": observed({"probabilities": {"fails": TESTED}})}),
    ),
    "evidence and a second node": (
        "evidence.*also used outside",
        uses("n", "n.root", networks={"n": observed({"probabilities": {"fails": 0.1}})}),
    ),
    "unknown dependence": (
        "'pair.a' is also used outside",
        uses("pair", "pair.a", fault_trees={"pair": UNKNOWN_DEPENDENCE}),
    ),
    "a fork of three": (
        "three.*'part.e' is also used outside",
        uses("task", "part", human_tasks={"task": THREE_BRANCHES}),
    ),
    "identical channels": ("list the 'channels'", sif({"vote": "1oo2"} | PART)),
    "each channel": ("list the 'channels'", sif({"vote": "1oo2", "each": PART})),
    "Annex B": ("Annex B", sif(PART, method="iec61508")),
    "a test beside a model": ("not go with 'model'", sif(PART | {"test_interval": "1 y"})),
    "a beta over models": (
        "an event that both use",
        sif({"vote": "1oo2", "beta": 0.1, "channels": [PART, {"model": "c"}]})
        | {"statecharts": {"c": chart()}},
    ),
    "each of a common-cause group": (
        "a model is one thing",
        {"fault_trees": {"whole": gate({"and": ["a", "b"]}) | {"common_causes": {"g": GROUP}}}},
    ),
    "a third branch": (
        "one other branch",
        {
            "event_trees": {
                "whole": {
                    "fork": "f",
                    "branches": {"a": PART, "b": {"probability": 0.1}, "c": {"sequence": "c"}},
                }
            }
        },
    ),
    "a node of three states": (
        "two states",
        {"networks": {"whole": {"nodes": {"n": PART | {"states": ["a", "b", "c"]}}}}},
    ),
}


@pytest.mark.parametrize("case", REFUSED)
def test_what_is_refused_by_analysing_and_by_checking(case, cli, analyse):
    message, sections = REFUSED[case]
    with pytest.raises(usdf.InputError, match=message) as raised:
        analyse(**with_part(sections))
    run = cli("check", raised.value.problems[0].file)
    assert run.code == 2
    assert re.search(message, run.out + run.err)


def test_nesting_ends_at_forty(analyse):
    def nested(depth):
        names = ["whole", *(f"level {level}" for level in range(depth))]
        trees = {outer: tree({"model": inner}) for outer, inner in itertools.pairwise(names)}
        return analyse(fault_trees=trees | {names[-1]: tree({"probability": 0.1})})

    assert nested(40).measures["probability"].nominal == close(0.1)
    with pytest.raises(usdf.InputError, match="more than 40 deep"):
        nested(41)


@pytest.mark.parametrize(
    ("sections", "expected"),
    [
        ({"networks": {"inner": observed({"probabilities": {"fails": 0.1}})}}, 0.0455 / 0.181),
        ({"human_tasks": {"inner": THREE_BRANCHES}}, 0.1 + 0.7 * -math.expm1(-1e-5 * YEAR)),
    ],
)
def test_what_counts_as_one_event_can_be_used_twice(sections, expected, analyse):
    again = {"again": tree({"model": "inner"})}
    result = analyse(**with_part(uses("inner", "again", fault_trees=again, **sections)))
    assert result.measures["probability"].nominal == close(expected)


WITHOUT_FREQUENCY = {
    "a probability": {"fault_trees": {"part": tree({"probability": 0.01})}},
    "a probability that is enough": {
        "fault_trees": {"part": gate({"or": ["a", "b"]}, a=TESTED, b={"probability": 0.01})}
    },
    "a negation": {"fault_trees": {"part": gate({"and": ["a", {"not": "b"}]}, a=TESTED, b=TESTED)}},
    "a Weibull law": {"fault_trees": {"part": tree({"weibull": {"scale": 1e5, "shape": 2}})}},
    "cold spares": {"fault_trees": {"part": tree({"rate": 1e-6, "standby": {"spares": 1}})}},
    "an exposure time": {"fault_trees": {"part": tree({"rate": 1e-6, "exposure_time": 10})}},
    "unknown dependence": {"fault_trees": {"part": UNKNOWN_DEPENDENCE}},
    "an uncertain state": {"statecharts": {"part": chart("uncertain")}},
    "a table": {
        "networks": {
            "part": {
                "nodes": {
                    "a": {"probabilities": {"fails": TESTED}},
                    "b": {"parents": ["a"], "table": {"works": [1, 0], "fails": [0.5, 0.5]}},
                }
            }
        }
    },
}


@pytest.mark.parametrize("case", WITHOUT_FREQUENCY)
def test_a_part_with_no_frequency_is_no_cause_and_gives_no_pfh(case, analyse):
    sections = WITHOUT_FREQUENCY[case]
    with pytest.raises(usdf.InputError, match="'part' has no frequency"):
        analyse(lopas={"whole": FREQUENCIES | {"initiating_frequency": PART}}, **sections)
    assert set(analyse(**sif(PART), **sections).measures) == {"pfd_avg", "rrf"}


def test_a_part_with_a_frequency_gives_a_pfh_but_no_peak(analyse):
    measures = analyse(**with_part(sif(PART))).measures
    assert measures["pfh"].nominal == close(-math.expm1(-1e-5 * YEAR) / YEAR, 1e-6)
    assert "pfd_peak" not in measures


def test_a_part_s_spurious_trips_are_a_doubt_beside_a_limit(analyse):
    assert not analyse(**with_part(sif(PART, target=1))).doubts
    result = analyse(**with_part(sif(PART, target=1, max_spurious_trip_rate="1 /y")))
    assert "spurious trips" in causes(result.doubts)
    assert result.decision == "undecided"


def test_a_sif_brings_its_limits_and_a_vote_lifts_those_of_hardware(analyse):
    def guaranteed(subsystem, **keys):
        device = VALVE | {"lambda_du": 1e-8} | keys
        inner = {"route": "IEC 61511", "subsystems": {"valve": device}}
        sifs = {"part": inner, "other": inner} | sif(subsystem, target=3)["sifs"]
        return analyse(sifs=sifs).verdict.sil_guaranteed

    voted = {"vote": "1oo2", "channels": [PART, {"model": "other"}]}
    assert guaranteed(PART) == 2
    assert guaranteed(voted) >= 3
    assert guaranteed(voted, systematic_capability=1) == 1
    assert guaranteed(PART | {"certified_sil": 1}) == 1


def test_a_part_that_recovers_in_a_block_diagram(analyse):
    def diagram(event, **keys):
        whole = {"top": "b", "blocks": {"b": PART}, **keys}
        return analyse(block_diagrams={"whole": whole}, fault_trees={"part": tree(event)})

    repaired = {"rate": 1e-5, "mttr": 2000}
    result = diagram(repaired)
    law = flat.repaired(1e-5, 2000)
    assert result.measures["unreliability"].nominal == close(law(YEAR))
    assert result.measures["operational_unavailability"].nominal == close(flat.mean(law), 1e-6)
    assert not {"mttf", "mtbf", "mean_down_time"} & set(result.measures)
    assert "at the end of the mission" in causes(result.warnings)
    assert not result.doubts
    for event in (repaired, TESTED):
        result = diagram(event, required_reliability=0.5)
        assert "at the end of the mission" in causes(result.doubts)
        assert result.decision == "undecided"
    assert diagram({"rate": 1e-5}, required_reliability=0.5).decision == "met"


@pytest.mark.parametrize(
    ("stated", "doubted", "warned"),
    [("2 y", True, False), ("1 y", False, False), (10, False, True)],
)
def test_a_part_runs_for_the_mission_of_the_whole(stated, doubted, warned, analyse):
    part = tree({"rate": 1e-6}, mission_time=stated)
    result = analyse(fault_trees={"whole": tree(PART, mission_time="1 y", target=1), "part": part})
    assert result.measures["probability"].nominal == close(unrepaired(1e-6)(YEAR))
    assert ("mission_time" in causes(result.doubts)) == doubted
    assert ("mission_time" in causes(result.warnings)) == warned
    assert result.decision == ("undecided" if doubted else "met")


def test_a_whole_with_no_mission_takes_the_longest_of_its_parts(analyse):
    parts = {name: tree({"rate": 1e-6}, mission_time=name) for name in ("2 y", "5 y")}
    assert analyse(**uses(*parts, fault_trees=parts)).mission_time == 5 * YEAR


@pytest.mark.parametrize(
    ("section", "whole", "years"),
    [
        ("fault_trees", tree(PART), 1),
        ("fault_trees", tree(PART, target=1), 6),
        ("sifs", {"target": 1, "subsystems": {"a": PART, "b": VALVE}}, 6),
        ("lopas", FREQUENCIES | {"layers": {"a": PART}}, 6),
        ("human_tasks", {"steps": {"a": PART}}, 6),
    ],
)
def test_a_default_mission_holds_whole_cycles_of_all_tests(section, whole, years, analyse):
    events = {name: {"rate": 1e-6, "test_interval": name} for name in ("2 y", "3 y")}
    part = gate({"or": list(events)}, **events)
    assert analyse(**with_part({section: {"whole": whole}}, part)).mission_time == years * YEAR


def test_a_part_passes_on_its_doubts_but_not_its_target(analyse):
    trees = {"whole": tree(PART, target=1), "part": tree(TESTED, target=4)}
    assert analyse(fault_trees=trees).decision == "met"
    result = analyse(fault_trees=trees, doubts=[{"cause": "Not confirmed", "models": "part"}])
    assert "Not confirmed" in causes(result.doubts)
    assert result.decision == "undecided"


def test_a_part_s_events_bear_its_name_and_advice_reaches_them(write):
    study = flat.load(write, **with_part({"fault_trees": {"whole": tree(PART, target=2)}}))
    result = study.analyze(model="whole", importance=True, cut_sets=1, advice=True)["whole"]
    assert list(result.importance) == list(result.cut_sets.top[0].events) == ["part.e"]
    assert {"at_most", "test_interval"} <= {change.kind for change in result.advice.alone}
    assert all(change.subject.startswith("part.e") for change in result.advice.alone)


def test_what_is_not_known_of_a_part_spans_all_that_it_may_be(analyse):
    unsure = analyse(**uses("c", statecharts={"c": chart("uncertain")}))
    assert unsure.measures["probability"].bounds == close((0, flat.repaired(1e-4, 8)(YEAR)), 1e-6)
    logic = {
        "feared": "a.b is lost",
        "components": {"a": {"operators": {"b": {"source": "correct"}}}},
    }
    unrated = analyse(**uses("logic", failure_logic={"logic": logic}))
    assert unrated.measures["probability"].bounds == (0, 1)
    assert "any probability from 0 to 1" in causes(unrated.warnings)


def test_open_psa_leaves_out_a_model_with_parts_and_says_so(write, tmp_path):
    path = write("""
        statecharts:
          air: {down: lost, states: {up: {transitions: {to: lost, rate: 1e-5}}, lost: {}}}
        fault_trees:
          whole: {top: joined, gates: {joined: {or: [{model: air}, {model: plain}]}}}
          plain: {top: pump, events: {pump: {probability: 0.1}}}
    """)
    warnings = usdf.convert(path, tmp_path / "out.xml")
    assert any("whole" in str(warning) for warning in warnings)
    text = (tmp_path / "out.xml").read_text("utf-8")
    assert 'name="pump"' in text
    assert 'name="joined"' not in text


def test_in_python_a_part_is_the_model_itself():
    rate = usdf.Parameter("rate", usdf.Interval(1e-5, 3e-5))
    subsystems = {name: VALVE | {"lambda_du": rate} for name in ("sensor", "valve")}
    trip = usdf.SIF("trip", subsystems=subsystems)
    formula = {"and": [{"model": trip}, {"or": ["late", {"model": (trip, "valve")}]}]}
    whole = usdf.FaultTree("whole", **gate(formula, late={"rate": rate}))

    def oracle(rate):
        laws = dict.fromkeys(subsystems, periodic(rate, YEAR)) | {"late": unrepaired(rate)}
        return flat.average(laws, lambda s: (s.sensor | s.valve) & (s.late | s.valve))

    measure = usdf.Study(whole).analyze()["whole"].measures["pfd_avg"]
    flat.check(measure, oracle, {"rate": (1e-5, 3e-5)})


def test_in_python_two_models_of_one_name_are_not_taken_for_one():
    first, second = (usdf.FaultTree("part", **tree({"probability": p})) for p in (0.1, 0.2))
    whole = usdf.FaultTree("whole", **gate({"and": [{"model": first}, {"model": second}]}))
    with pytest.raises(usdf.InputError, match="part"):
        usdf.Study(whole).analyze()
