"""Ways in which a part could flatter the whole."""

import pytest

import uncertain_sdf as usdf
from tests.support import close
from uncertain_sdf.systems.lopa.tags import tags_in

SWITCH = {"vote": "1oo1", "lambda_du": "10 FIT", "test_interval": "1 y"}


def analysed(model, **options):
    return usdf.Study(model).analyze(advice=False, **options)[model.name]


def around(part, name="tree"):
    return usdf.FaultTree(name, top="top", gates={"top": {"model": part}})


def whole_of(subsystem, **keys):
    return usdf.SIF("whole", target=3, subsystems={"a": subsystem}, **keys)


def test_a_step_keeps_the_dependence_between_operators():
    crew = {"first": {}, "second": {"dependence": "high"}}
    task = usdf.HumanTask("task", steps={"act": {"error": 0.01}}, operators=crew)
    assert analysed(around((task, "act"))).measures["probability"].nominal == close(0.01 * 0.505)


def test_keys_of_devices_are_refused_over_models_alone():
    part = {"model": usdf.SIF("part", subsystems={"a": SWITCH})}
    with pytest.raises(usdf.InputError, match="on_demand: this is for devices"):
        whole_of({"vote": "2oo2", "channels": [part, part], "on_demand": 0.1})


@pytest.mark.parametrize(("second", "sil"), [("one", 2), ("other", 3)])
def test_one_model_in_two_channels_tolerates_no_fault(second, sil):
    parts = {name: usdf.SIF(name, subsystems={"a": SWITCH}) for name in ("one", "other")}
    vote = {"vote": "1oo2", "channels": [{"model": parts["one"]}, {"model": parts[second]}]}
    assert analysed(whole_of(vote, route="IEC 61511")).verdict.sil_guaranteed == sil


def test_the_limits_of_a_function_hold_through_a_tree():
    weak = usdf.SIF("weak", subsystems={"a": SWITCH | {"systematic_capability": 1}})
    assert analysed(whole_of({"model": around(weak)})).verdict.sil_possible == 1


def test_a_vote_over_functions_tolerates_one_more_fault():
    blind = {"a": SWITCH | {"element_type": "B"}}
    channels = [{"model": usdf.SIF(name, route="1H", subsystems=blind)} for name in "xy"]
    assert analysed(whole_of({"vote": "1oo2", "channels": channels})).verdict.sil_possible == 1


def test_a_part_that_is_never_renewed_needs_its_mission():
    def with_part(**keys):
        part = usdf.FaultTree("part", top="a", events={"a": {"rate": "100 FIT"}}, **keys)
        return analysed(whole_of({"model": part}))

    (doubt,) = with_part().doubts
    assert "met over 1 y but not over 20 y" in doubt.cause
    assert with_part(mission_time="1 y").decision == "met"


def test_a_function_with_many_demands_is_in_doubt():
    function = {"model": usdf.SIF("trip", subsystems={"a": SWITCH})}
    often = usdf.LOPA(
        "often", initiating_frequency="50 /y", function=function, tolerable_frequency="0.1 /y"
    )
    assert analysed(often).decision == "undecided"


def test_diamonds_are_built_once():
    sif = usdf.SIF("s0", subsystems={"a": SWITCH})
    for level in range(1, 30):
        sif = usdf.SIF(f"s{level}", subsystems={name: {"model": sif} for name in "ab"})
    assert analysed(sif).measures["pfd_avg"].nominal == close(1e-8 * 8760 / 2, 1e-4)


def test_evidence_reaches_a_network_that_is_a_part():
    table = {"works": [0.9999, 0.0001], "fails": [0.95, 0.05]}
    nodes = {
        "pump": {"probabilities": [0.999, 0.001]},
        "flow": {"parents": ["pump"], "table": table},
    }
    whole = whole_of({"model": usdf.Network("net", nodes=nodes)})
    assert analysed(whole).decision == "met"
    assert analysed(whole, evidence={"pump": "fails"}).measures["pfd_avg"].nominal == close(0.05)


@pytest.mark.parametrize(
    ("first", "second", "is_one"),
    [
        ("LT 108 high", "LT\u2011108", True),
        ("PSV-1", "relief by PSV1", True),
        ("10LT101", "LT-101", True),
        ("LT-105A/B", "lt_105b", True),
        ("LT-105A", "LT-105B", False),
        ("10-LT-101", "20-LT-101", False),
        ("alarm on V-101, IEC 61511", "relief of V-101, IEC 61511", False),
    ],
)
def test_tags_as_people_write_them(first, second, is_one):
    frequencies = {"initiating_frequency": "1 /y", "tolerable_frequency": "1e-4 /y"}
    lopa = usdf.LOPA("scenario", layers={first: 0.1, second: 0.1}, **frequencies)
    assert bool(analysed(lopa).doubts) == is_one


def test_ordinary_words_are_no_tags():
    assert tags_in("SIL 2 in ZONE 1, IPL 3, tank TK-101, layer 12, test 10") == []
