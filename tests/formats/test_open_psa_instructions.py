"""Instructions in event trees, alignments, frequencies, units, and files within files."""

import gzip
import json

import pytest
from lxml import etree

import uncertain_sdf as usdf
from tests.support import close, faults, reference, scram

EVENTS = "".join(
    f'<define-basic-event name="{name}"><float value="{value}"/></define-basic-event>'
    for name, value in {"a": 0.1, "b": 0.2, "c": 0.4}.items()
)
A, B, C = (f'<basic-event name="{name}"/>' for name in "abc")


def model(formula=A, more="", data=EVENTS):
    tree = f'<define-fault-tree name="f"><define-gate name="top">{formula}</define-gate>'
    return f"<opsa-mef>{tree}</define-fault-tree>{more}<model-data>{data}</model-data></opsa-mef>"


def nominal(path, name="top", measure="probability"):
    return usdf.load(path).analyze()[name].measures[measure].nominal


def test_the_examples_of_scram(cli):
    folder = reference("open_psa_more", "scram")
    for case in json.loads((folder / "expected.json").read_text()):
        results = cli("analyze", *(folder / name for name in case["files"]), "--json").results
        for name, value in case["probabilities"].items():
            owner, _, sequence = name.partition("/")
            found = results[owner]["measures"][sequence or "probability"]["nominal"]
            assert found == close(value, 1e-5), (case["files"], name)


@pytest.mark.parametrize("name", ["CRW", "SGTL-S"])
def test_the_gas_cooled_reactor_matches_scram(name, tmp_path):
    path = reference("open_psa_more", "plants", f"mhtgr_{name}.xml")
    root = etree.parse(path)
    frequency = float(root.find(".//frequency/float").get("value"))
    etree.strip_elements(root, "frequency")
    root.write(tmp_path / "plain.xml")
    (event,) = scram(tmp_path / "plain.xml", "-l", "1").iterfind("results/initiating-event")
    expected = {end.get("name"): frequency * float(end.get("value")) for end in event}
    measures = usdf.load(path).analyze(model=event.get("name"))[event.get("name")].measures
    assert len(expected) > 3
    assert {key: measures[key].nominal for key in expected} == close(expected, 1e-5)


def test_each_phase_has_a_result_and_so_has_their_mean(write):
    switch = '<set-house-event name="out"><constant value="true"/></set-house-event>'
    alignment = f"""<define-alignment name="year"><define-phase name="up" time-fraction="0.75"/>
        <define-phase name="repair" time-fraction="0.25">{switch}</define-phase>
        </define-alignment>"""
    formula = f'<and>{A}<or>{B}<house-event name="out"/></or></and>'
    text = model(formula, alignment, EVENTS + '<define-house-event name="out"/>')
    results = usdf.load(write(text, "m.xml")).analyze()
    found = {name: result.measures["probability"].nominal for name, result in results.items()}
    assert found == close({"top": 0.04, "top.up": 0.02, "top.repair": 0.1})
    assert "sum to 0.95" in faults(write(text.replace("0.75", "0.7"), "m.xml"))[0][1]


def test_an_iff_of_three_is_true_when_all_are_alike(write):
    assert nominal(write(model(f"<iff>{A}{B}{C}</iff>"), "m.xml")) == close(0.008 + 0.432)


def test_an_event_with_no_probability_may_have_any(write):
    data = EVENTS.replace('<float value="0.1"/>', "")
    results = usdf.load(write(model(f"<and>{A}{B}</and>", data=data), "m.xml")).analyze(cut_sets=1)
    assert results["top"].measures["probability"].bounds == pytest.approx((0, 0.2))
    assert results["top"].cut_sets.count == 1
    assert "no probability" in results["top"].warnings[0].cause


@pytest.mark.parametrize(
    ("defined", "used", "cause"),
    [("days-1", "", "'days-1' is not one of"), ("hours-1", "fit", "defined in hours-1")],
)
def test_a_unit_that_is_unknown_or_in_conflict_is_refused(write, defined, used, cause):
    data = f"""<define-parameter name="r" unit="{defined}"><float value="1e-5"/></define-parameter>
        <define-basic-event name="a"><exponential><parameter name="r" unit="{used}"/>
        <system-mission-time/></exponential></define-basic-event>"""
    assert cause in faults(write(model(data=data), "m.xml"))[0][1]


def test_padded_and_packed(tmp_path):
    packed = gzip.compress(model().replace('="', '=" ').encode())
    (path := tmp_path / "m.xml.gz").write_bytes(packed)
    assert nominal(path) == close(0.1)
    path.write_bytes(packed[:-20])
    assert "cut short" in faults(path)[0][1]


@pytest.mark.parametrize("href", ["data/in.xml", "../out.xml", "link.xml", "{outside}", "file:in"])
def test_only_files_below_the_model_are_included(tmp_path, href):
    (tmp_path / "model/data").mkdir(parents=True)
    for name in ("out.xml", "model/data/in.xml"):
        (tmp_path / name).write_text(f"<model-data>{EVENTS}</model-data>")
    (tmp_path / "model/link.xml").symlink_to(tmp_path / "out.xml")
    target = href.format(outside=tmp_path / "out.xml")
    include = f'<xi:include xmlns:xi="http://www.w3.org/2001/XInclude" href="{target}"/>'
    (path := tmp_path / "model/m.xml").write_text(model(more=include, data=""))
    if href == "data/in.xml":
        assert nominal(path) == close(0.1)
    else:
        assert any("the model's own folder" in message for _, message in faults(path))


def with_law(rate_unit, time_unit):
    law = '<exponential><parameter name="r"/><parameter name="t"/></exponential>'
    data = f'<define-basic-event name="a">{law}</define-basic-event>'
    for name, unit in (("r", rate_unit), ("t", time_unit)):
        data += f'<define-parameter name="{name}" unit="{unit}"><float value="0.1"/>'
        data += "</define-parameter>"
    return model(data=data)


def test_units_that_do_not_fit_are_refused_or_doubted(write):
    assert "takes a rate, then a time" in faults(write(with_law("hours", "hours"), "a.xml"))[0][1]
    assert usdf.load(write(with_law("hours-1", "years"), "b.xml")).analyze()["top"].doubts
    assert not usdf.load(write(with_law("years-1", "years"), "c.xml")).analyze()["top"].doubts
    stray = model(data=EVENTS.replace('value="0.1"', 'value="0.1" unit="fit"'))
    assert "takes no unit" in faults(write(stray, "d.xml"))[0][1]


def test_a_phase_cannot_contradict_itself(write):
    house = '<define-house-event name="h"><constant value="true"/></define-house-event>'
    both = "".join(
        f'<set-house-event name="h"><constant value="{state}"/></set-house-event>'
        for state in ("true", "false")
    )
    phase = f'<define-phase name="p" time-fraction="1">{both}</define-phase>'
    text = model(A, f'<define-alignment name="x">{phase}</define-alignment>', EVENTS + house)
    assert "both true and false" in faults(write(text, "a.xml"))[0][1]
