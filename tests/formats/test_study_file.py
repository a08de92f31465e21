import json
import math

import jsonschema
import pytest
from ruamel.yaml import YAML

import uncertain_sdf as usdf
from tests.support import PRESSURE_VESSEL, ROOT, close, faults
from uncertain_sdf.formats.study.reading import study_schema

STUDIES = sorted([*ROOT.glob("models/*.yaml"), *ROOT.glob("case_studies/*/*.yaml")])


def test_all_faults_are_reported_at_once_with_their_lines(write):
    path = write("""
        format: 1
        confidense: 0.9
        parameters:
          bad: [3e-6, 1e-6]
          hours: 5 h
          loop: loop
        fault_trees:
          cooling:
            top: t
            gates:
              t: {or: [a, g, pmup]}
              g: {and: [h, b]}
              h: {atleast: 1, of: [g, c]}
              wide: {atleast: 3, of: [a, b]}
            events:
              a: {probability: 1.5}
              b: {rate: .nan}
              c: {rate: hours}
              c: {rate: 1e-6}
              d: {rate: bad}
              e: {rate: missing}
              pump:
                probability:
                  belief: [{interval: [0, 0.1], mass: 0.5}]
        sifs:
          S:
            target: 5
            subsystems:
              s: {vote: 3oo2, lambda_du: 5 %, beta: 5, test_interval: [1 y, 2 y]}
              u: {vote: 1oo1, lamda_du: 1e-6, test_interval: 1 y}
        """)
    expected = [
        (2, "did you mean 'confidence'"),
        (4, "above the high end"),
        (6, "a cycle: loop -> loop"),
        (11, "'pmup' is not defined; did you mean 'pump'"),
        (13, "a cycle: g -> h -> g"),
        (14, "at least 3 of 2"),
        (16, "cannot be above 1"),
        (17, "not a finite number"),
        (18, "'hours' is a duration, but a rate belongs here"),
        (19, "repeated; it is also on line 18"),
        (21, "'missing' is not defined under parameters"),
        (24, "sum to 0.5"),
        (27, "a SIL from 1 to 4"),
        (29, "3oo2 is impossible"),
        (29, "wrong unit"),
        (29, "with its % sign"),
        (29, "a decision, not an unknown"),
        (30, "did you mean 'lambda_du'"),
    ]
    found = faults(path)
    assert [line for line, _ in found] == [line for line, _ in expected]
    for (_, message), (_, cause) in zip(found, expected, strict=True):
        assert cause in message


TREE = "fault_trees:\n  f:\n    top: t\n"


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("", 1, "not a study"),
        ("format: 2\nnew_section: {}", 1, "reads format 1, not 2"),
        ("format: 1", None, "has no"),
        ("a: [1, 2\nb: 3", 2, "not valid YAML"),
        ("a:\n\tb: 1", 2, "not tabs"),
        ("a: 1\n---\nb: 2", 3, "second document"),
        ("a: &x [*x]", 1, "no complete anchor"),
        ("a: " + "[" * 500 + "]" * 500, 1, "nested more than"),
        (TREE + "    events: {t: {rate: 1e-6, probability: 0.1}}", 4, "exactly one of"),
        (TREE + "    events: {t: {probability: 0.1, mttr: 5}}", 4, "does not go with"),
        (TREE + "    events: {t: {rate: -1e-6}}", 4, "cannot be negative"),
        (TREE + "    events: {t: {rate: }}", 4, "not nothing"),
        (TREE + "    gates: {t: {transfer: f}}", 4, "a cycle: f -> f"),
        (TREE + "    gates: {t: {or: []}}", 4, "empty"),
        (TREE + "    gates: {t: {xor: [a, a]}}\n    events: {a: {house: true}}", 4, "twice"),
        (
            TREE
            + "    gates: {t: {not: a}, a: {not: b}}\n    events: {a: {house: no}, b: {house: no}}",
            5,
            "defined twice",
        ),
        (
            TREE + "    common_causes: {g: {members: [t, u, v], each: {rate: 1e-6}, mgl: [0.1]}}",
            4,
            "need 2 factors",
        ),
    ],
)
def test_one_fault(write, text, line, cause):
    ((found_line, message),) = faults(write(text))
    assert cause in message
    assert found_line == line


def test_aliases_cannot_explode(write):
    rows = ["a0: &a0 [x, x]"] + [f"a{n}: &a{n} [*a{n - 1}, *a{n - 1}]" for n in range(1, 60)]
    assert "aliases repeat" in faults(write("\n".join(rows)))[0][1]


def test_names_stay_text_and_merges_work(write):
    study = write("""
        fault_trees:
          010:
            top: no
            gates: {no: {and: [1e3, true]}}
            events:
              1e3: &pump {rate: 1e-4, exposure_time: 100}
              true: {<<: *pump, exposure_time: 200}
        """)
    found = usdf.load(study).analyze()["010"].measures["probability"].nominal
    assert found == close(math.expm1(-0.01) * math.expm1(-0.02))


def test_a_value_carries_its_source(write):
    study = write("""
        parameters:
          rate: {value: [1e-6, 200e-8 /h], source: site records}
          alias: rate
        fault_trees:
          f: {top: t, gates: {t: {xor: [a, b]}}, events: {a: {rate: rate}, b: {rate: alias}}}
        """)
    ((name, used),) = usdf.load(study).analyze()["f"].inputs.items()
    assert (name, used.written, used.source) == ("rate", "[1e-6, 200e-8 /h]", "site records")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_any_encoding_gives_the_same_result(write, encoding):
    text = PRESSURE_VESSEL.read_text().replace("SIF-101", "Sécurité").replace("\n", "\r\n")
    found = usdf.load(write(text, encoding=encoding)).analyze()["Sécurité"]
    assert found.measures["pfd_avg"].nominal == close(4.264789e-3, 1e-6)


def test_json_with_tabs_is_a_study(write):
    data = YAML(typ="safe").load(PRESSURE_VESSEL) | {"title": "\U0001f525"}
    study = usdf.load(write(json.dumps(data, indent="\t"), "study.json"))
    assert study.title == "\U0001f525"
    assert study.analyze()["SIF-101"].measures["pfd_avg"].nominal == close(4.264789e-3, 1e-6)


@pytest.mark.parametrize("path", STUDIES, ids=lambda path: "/".join(path.parts[-2:]))
def test_shipped_studies_fit_the_schema_and_run(path):
    jsonschema.validate(YAML(typ="safe").load(path), study_schema())
    assert usdf.load(path).analyze()


def test_the_schema_refuses_an_unknown_key():
    data = YAML(typ="safe").load(PRESSURE_VESSEL)
    data["sifs"]["SIF-101"]["subsystems"]["logic"]["lamda"] = 1
    with pytest.raises(jsonschema.ValidationError, match="lamda"):
        jsonschema.validate(data, study_schema())
