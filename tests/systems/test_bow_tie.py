"""LOPAs whose cause, layers and function are models, against the same plant flattened by hand."""

import itertools
import math
import re
from functools import partial
from types import SimpleNamespace

import numpy as np
import openpyxl
import pytest

import uncertain_sdf as usdf
from tests.modelling import flat
from tests.modelling.flat import YEAR, fixed, periodic, repaired
from tests.support import ROOT, close

BOX = {"stuck": (5e-7, 2e-6), "blind": (2e-6, 6e-6)}
SCENARIO = {"initiating_frequency": "0.2 /y", "tolerable_frequency": "1e-5 /y"}
LAYERS = {"control": {"model": "control"}, "alarm": {"model": "alarm"}}
SENSOR = {"rate": "blind", "test_interval": "6 months"}


def one_event(**event):
    return {"top": "fails", "events": {"fails": event}}


def any_of(*models, **events):
    inputs = [*events, *({"model": name} for name in models)]
    return {"top": "top", "gates": {"top": {"or": inputs}}, "events": events}


def plant(valves=("valve",) * 3):
    """A control loop, an alarm and a trip, each of which closes the valve that is named for it."""
    trees = {name: one_event(rate="stuck", test_interval="1 y") for name in valves}
    trees["control"] = any_of(valves[0], gauge=SENSOR, controller={"probability": 0.05})
    trees["alarm"] = any_of(valves[1], switch=SENSOR, operator={"probability": 0.1})
    sensor = {"vote": "1oo1", "lambda_du": 1e-6, "test_interval": "1 y"}
    trip = {"subsystems": {"sensor": sensor, "final": {"model": valves[2]}}}
    return {"parameters": BOX, "fault_trees": trees, "sifs": {"trip": trip}}


def plant_laws(stuck, blind):
    return {
        "valve": periodic(stuck, YEAR),
        "gauge": periodic(blind, YEAR / 2),
        "switch": periodic(blind, YEAR / 2),
        "sensor": periodic(1e-6, YEAR),
        "controller": fixed(0.05),
        "operator": fixed(0.1),
    }


def control(s):
    return s.valve | s.gauge | s.controller


def alarm(s):
    return s.valve | s.switch | s.operator


def trip(s):
    return s.valve | s.sensor


def all_of(layers):
    return lambda s: np.all([layer(s) for layer in layers], axis=0)


def joined(factor, layers, **point):
    return factor * flat.average(plant_laws(**point), all_of(layers))


def multiplied(factor, layers, **point):
    return factor * math.prod(flat.average(plant_laws(**point), layer) for layer in layers)


def scenario(write, sections, **keys):
    study = flat.load(write, **sections, lopas={"overfill": SCENARIO | keys})
    return study.analyze(model="overfill")["overfill"]


def shared(result):
    return {part: set(users) for part, users in result.findings.shared.items()}


def separations(result):
    return [change.subject for change in result.advice.alone if change.kind == "separate"]


def test_layers_and_a_function_that_share_a_valve(write):
    layers = LAYERS | {"bund": 0.5}
    keys = {"layers": layers, "modifiers": {"ignition": 0.3}, "function": {"model": "trip"}}
    result = scenario(write, plant(), **keys)
    demands = 0.2 * 0.5 * 0.3
    oracles = {
        "frequency_per_year": partial(joined, demands, [control, alarm]),
        "required_rrf": partial(joined, demands / 1e-5, [control, alarm]),
        "mitigated_per_year": partial(joined, demands, [control, alarm, trip]),
        "risk_ratio": partial(joined, demands / 1e-5, [control, alarm, trip]),
        "frequency_if_independent": partial(multiplied, demands, [control, alarm]),
        "mitigated_if_independent": partial(multiplied, demands, [control, alarm, trip]),
    }
    assert set(result.measures) == set(oracles)
    for name, oracle in oracles.items():
        flat.check(result.measures[name], oracle, BOX)
    assert shared(result) == {"valve": {"control", "alarm", "function"}}
    assert result.decision == "not_met"


@pytest.mark.parametrize(
    ("function", "decision"), [(1e-3, "met"), (1e-2, "undecided"), (0.1, "not_met")]
)
def test_a_function_that_is_a_probability(function, decision, write):
    result = scenario(write, plant(), layers=LAYERS, function=function / 2)
    oracle = partial(joined, 0.2 * function / 2 / 1e-5, [control, alarm])
    flat.check(result.measures["risk_ratio"], oracle, BOX)
    assert result.decision == decision


def test_a_layer_may_use_a_subsystem_of_the_function(write):
    layers = {"alarm": {"model": "trip.sensor"}}
    result = scenario(write, plant(), layers=layers, function={"model": "trip"})
    flat.check(
        result.measures["mitigated_per_year"], partial(joined, 0.2, [lambda s: s.sensor]), BOX
    )
    assert list(shared(result).values()) == [{"alarm", "function"}]


def test_a_sif_is_joined_with_each_scenario_that_sets_its_target(write):
    sections = plant()
    sections["sifs"]["trip"]["target_from"] = ["overfill", "surge", "plain"]
    lopas = {
        "overfill": SCENARIO | {"layers": LAYERS},
        "surge": SCENARIO | {"layers": {"alarm": {"model": "alarm"}, "relief": 0.1}},
        "plain": SCENARIO | {"layers": {"relief": 0.01}},
    }
    result = flat.load(write, **sections, lopas=lopas).analyze(model="trip")["trip"]

    def total(way, function, **point):
        terms = [(2e4, [control, alarm]), (2e3, [alarm]), (200, [lambda s: s.valve | ~s.valve])]
        return sum(way(factor, layers + function, **point) for factor, layers in terms)

    flat.check(result.measures["required_rrf"], partial(total, joined, []), BOX)
    flat.check(result.measures["risk_ratio"], partial(total, joined, [trip]), BOX)
    flat.check(
        result.measures["risk_ratio_if_independent"], partial(total, multiplied, [trip]), BOX
    )
    assert "valve" in shared(result)
    assert result.decision == "not_met"


@pytest.mark.parametrize("by_target", [False, True])
@pytest.mark.parametrize(("tolerable", "helps"), [("1e-4 /y", True), ("1e-5 /y", False)])
def test_separating_is_advised_if_a_valve_for_each_is_enough(tolerable, helps, by_target, write):
    def analysed(sections):
        keys = SCENARIO | {"layers": LAYERS, "tolerable_frequency": tolerable}
        if by_target:
            sections["sifs"]["trip"]["target_from"] = "overfill"
        else:
            keys["function"] = {"model": "trip"}
        name = "trip" if by_target else "overfill"
        study = flat.load(write, **sections, lopas={"overfill": keys})
        return study.analyze(model=name, advice=True)[name]

    before, after = analysed(plant()), analysed(plant(["inlet", "outlet", "shutoff"]))
    assert before.decision == "not_met"
    assert separations(before) == ["valve"] * helps
    assert (after.decision == "met") == helps
    assert not after.findings or not after.findings.shared


def test_layers_that_share_nothing_still_count_tests_that_fall_together(write):
    trees = {name: one_event(rate=1e-9, test_interval="1 y") for name in LAYERS}
    measures = scenario(write, {"fault_trees": trees}, layers=LAYERS).measures
    ratio = measures["frequency_per_year"].nominal / measures["frequency_if_independent"].nominal
    assert ratio == close(4 / 3, 1e-5)


def test_importance_and_cut_sets_are_of_all_layers_failed(write):
    keys = SCENARIO | {"layers": LAYERS, "function": {"model": "trip"}}
    study = flat.load(write, **plant(), lopas={"overfill": keys})
    result = study.analyze(model="overfill", importance=True, cut_sets=9, effort=0.01)["overfill"]
    laws, failed = plant_laws(**flat.middle(BOX)), all_of([control, alarm, trip])
    for event, name in {"valve.fails": "valve", "alarm.operator": "operator"}.items():
        without = flat.average(flat.given(laws, **{name: 0}), failed)
        expected = 1 - without / flat.average(laws, failed)
        assert result.importance[event]["criticality"].nominal == close(expected, 1e-6)
    triples = itertools.product(
        ["control.gauge", "control.controller"],
        ["alarm.switch", "alarm.operator"],
        ["trip.sensor.undetected"],
    )
    found = {frozenset(cut.events) for cut in result.cut_sets.top}
    assert found == {frozenset(events) for events in [["valve.fails"], *triples]}


def per_year(laws, onsets, cause, layers):
    """How often an event sets off the cause and, from that instant, finds the layers failed.

    `onsets` has the rate at which each event occurs while it is absent.
    """

    def intensity(event, t):
        def harms(s):
            after = SimpleNamespace(**vars(s) | {event: np.ones_like(getattr(s, event))})
            return ~getattr(s, event) & ~cause(s) & cause(after) & layers(after)

        return onsets[event](t) * flat.probability(laws, harms, t)

    return YEAR * flat.mean(lambda t: sum(intensity(event, t) for event in onsets))


def always(s):
    return np.ones_like(s.air)


def air_supply(kind):
    """Its section, and for a rate of loss its law and its rate of onset."""
    if kind == "tree":
        section = {"fault_trees": {"air": one_event(rate="loss", mttr="24 h")}}
        return section, lambda loss: (repaired(loss, 24), fixed(loss))
    states = {
        "both": {"transitions": {"to": "one", "rate": 1e-3}},
        "one": {"transitions": [{"to": "none", "rate": "loss"}, {"to": "both", "mean_time": 500}]},
        "none": {"status": "down", "transitions": {"to": "both", "mean_time": 24}},
    }

    def law_and_onset(loss):
        rates = {(0, 1): 1e-3, (1, 2): loss, (1, 0): 1 / 500, (2, 0): 1 / 24}

        def onset(t):
            both, one, _ = flat.occupancy(rates, t).T
            return loss * one / (both + one)

        return flat.chain(rates, [2]), onset

    return {"statecharts": {"air": {"states": states}}}, law_and_onset


@pytest.mark.parametrize("kind", ["tree", "chart"])
@pytest.mark.parametrize("alone", [False, True])
def test_a_cause_that_fails_a_layer_in_the_same_instant(kind, alone, write):
    box = {"loss": (1e-5, 4e-5), "blind": BOX["blind"]}
    section, law_and_onset = air_supply(kind)
    pump = {"rate": 2e-4, "mttr": "100 h"}
    upset = {
        "top": "top",
        "gates": {"top": {"or": [{"model": "air"}, {"and": ["main", "spare", "running"]}]}},
        "events": {"main": pump, "spare": pump, "running": {"probability": 0.7}},
    }
    trees = {"upset": upset, "alarm": any_of("air", switch=SENSOR)} | section.get("fault_trees", {})
    result = scenario(
        write,
        section | {"parameters": box, "fault_trees": trees},
        initiating_frequency={"model": "air" if alone else "upset"},
        layers={"alarm": {"model": "alarm"}},
        function=0.01,
    )

    def cause(s):
        return s.air if alone else s.air | s.main & s.spare & s.running

    def layer(s):
        return s.air | s.switch

    def oracle(independent, loss, blind):
        air, onset = law_and_onset(loss)
        laws = {"air": air, "running": fixed(0.7), "switch": periodic(blind, YEAR / 2)}
        laws |= dict.fromkeys(["main", "spare"], repaired(2e-4, 100))
        onsets = {"air": onset, "main": fixed(2e-4), "spare": fixed(2e-4)}
        if independent:
            return per_year(laws, onsets, cause, always) * flat.average(laws, layer)
        return per_year(laws, onsets, cause, layer)

    measures = result.measures
    check = partial(flat.check, box=box, rel=2e-3)  # a chart gives no slopes to search by
    check(measures["frequency_per_year"], partial(oracle, False))
    check(measures["frequency_if_independent"], partial(oracle, True))
    check(measures["mitigated_per_year"], lambda **at: 0.01 * oracle(False, **at))
    assert shared(result) == {"air": {"cause", "alarm"}}
    assert not result.doubts


@pytest.mark.parametrize(("repair", "doubted"), [({}, True), ({"mttr": "8 h"}, False)])
def test_a_cause_that_stays_failed_is_a_doubt(repair, doubted, write):
    trees = {"upset": one_event(rate="0.2 /y", **repair)}
    keys = {"initiating_frequency": {"model": "upset"}, "function": 1e-6}
    result = scenario(write, {"fault_trees": trees}, **keys)
    assert any("mttr" in doubt.cause for doubt in result.doubts) == doubted
    assert result.decision == ("undecided" if doubted else "met")


def doubted_tags(result):
    return [doubt.cause for doubt in result.doubts if re.search("(?i)lt.?101", doubt.cause)]


TWO_LAYERS = {"layers": {"control": 0.1, "alarm": 0.1}}


@pytest.mark.parametrize(
    ("keys", "doubted"),
    [
        ({"layers": {"control by LT-101": 0.1, "alarm on lt_101": 0.1}}, True),
        ({"layers": {"control by LT-101": 0.1, "alarm on LT-102": 0.1}}, False),
        ({"layers": {"control by LT-101": 0.1, "alarm on LT-1011": 0.1}}, False),
        (TWO_LAYERS | {"tags": {"control": "LT-101", "alarm": ["XV-1", "lt 101"]}}, True),
        (TWO_LAYERS | {"tags": {"cause": "LT-101", "alarm": "LT101"}}, True),
        (TWO_LAYERS | {"tags": {"function": "LT-101", "alarm": "LT-101"}}, True),
        (TWO_LAYERS | {"tags": {"cause": "LT-101", "alarm": "LT-102"}}, False),
        ({"layers": {"alarm on LT-101": 0.1}, "tags": {"cause": "LT-101"}}, True),
    ],
)
def test_a_tag_in_two_places_is_a_doubt(keys, doubted, write):
    result = scenario(write, {}, function=1e-5, **keys)
    assert bool(doubted_tags(result)) == bool(result.doubts) == doubted
    assert result.decision == ("undecided" if doubted else "met")


TAGGED = {"probability": 0.01, "tags": "LT-101"}
TAGGED_SUBSYSTEM = {"vote": "1oo1", "lambda_du": 1e-8, "test_interval": "1 y", "tags": "LT-101"}


@pytest.mark.parametrize(
    ("section", "model"),
    [
        ("fault_trees", one_event(**TAGGED)),
        ("fault_trees", {"top": "lt_101", "events": {"lt_101": {"probability": 0.01}}}),
        ("block_diagrams", {"top": "gauge", "blocks": {"gauge": TAGGED}}),
        ("sifs", {"subsystems": {"gauge": TAGGED_SUBSYSTEM}}),
    ],
)
@pytest.mark.parametrize("source", ["gauge", "copy"])
def test_a_tag_is_no_doubt_where_it_is_modelled_as_shared(section, model, source, write):
    trees = {
        "control": any_of("gauge", controller={"probability": 0.05}),
        "alarm": any_of(source, operator={"probability": 0.1}),
    }
    sections = {"fault_trees": trees}
    sections.setdefault(section, {}).update(gauge=model, copy=model)
    result = scenario(write, sections, layers=LAYERS)
    assert bool(doubted_tags(result)) == (source == "copy")


def test_sharing_something_else_does_not_settle_a_tag(write):
    sections = plant()
    sections["fault_trees"] |= {name: any_of("valve", gauge=TAGGED) for name in LAYERS}
    assert doubted_tags(scenario(write, sections, layers=LAYERS))


@pytest.mark.parametrize(("layer", "doubted"), [("alarm on LT-101", True), ("alarm", False)])
def test_a_sif_s_tag_in_a_layer_of_its_scenario(layer, doubted, write):
    sifs = {"trip": {"target_from": "overfill", "subsystems": {"gauge": TAGGED_SUBSYSTEM}}}
    study = flat.load(write, sifs=sifs, lopas={"overfill": SCENARIO | {"layers": {layer: 0.1}}})
    result = study.analyze(model="trip")["trip"]
    assert bool(doubted_tags(result)) == doubted
    assert result.decision == ("undecided" if doubted else "met")


@pytest.mark.parametrize(
    ("cause", "layer", "device", "doubted"),
    [
        ("LT-101 reads low", "Alarm on LT-101", "LT-103", True),
        ("LT-101 reads low", "Alarm on LT-102", "LT-101", True),
        ("Pump runs on", "Alarm on LT-101", "LT-101", True),
        ("LT-101 reads low", "Alarm on LT-102", "LT-103", False),
    ],
)
def test_tags_in_a_worksheet(cause, layer, device, doubted, tmp_path):
    sheets = {
        "SIFs": [
            ["sif", "subsystem", "tags", "vote", "lambda_du", "test_interval"],
            ["trip", "sensor", device, "1oo1", "100 FIT", "1 y"],
        ],
        "LOPA": [
            ["scenario", "cause", "initiating_frequency", "IPL 1", "IPL 1 description"],
            ["overfill", cause, "0.1 /y", 0.1, layer],
        ],
    }
    sheets["LOPA"][0] += ["tolerable_frequency", "sif"]
    sheets["LOPA"][1] += ["1e-4 /y", "trip"]
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "plant.xlsx")
    result = usdf.load(tmp_path / "plant.xlsx").analyze(model="trip")["trip"]
    assert bool(doubted_tags(result)) == doubted
    assert result.decision == ("undecided" if doubted else "met")


def test_the_case_study():
    box = {
        "transmitter": (3e-7, 5e-7),
        "stuck": (8e-7, 1.2e-6),
        "outage": (1 / YEAR, 2 / YEAR),
        "flattening": (0.04 / YEAR, 0.08 / YEAR),
        "controller": (0.05, 0.08),
        "notice": (0.02, 0.04),
        "closing": (0.01, 0.02),
    }

    def frequencies(transmitter, stuck, outage, flattening, controller, notice, closing):
        laws = dict.fromkeys(["lt101", "lt102", "lt103"], periodic(transmitter, YEAR)) | {
            "valve": periodic(stuck, YEAR),
            "logic": periodic(5e-8, YEAR),
            "power": lambda t: repaired(outage, 4)(t) * repaired(flattening, YEAR / 4)(t),
            "controller": fixed(controller),
            "operator": fixed(1 - (1 - notice) * (1 - closing)),
        }
        layers = [
            lambda s: s.valve | s.power | s.lt101 | s.controller,
            lambda s: s.valve | s.power | s.lt102 | s.operator,
            lambda s: s.valve | s.power | s.lt103 | s.logic,
        ]
        averages = [flat.average(laws, layer) for layer in layers]
        return {
            "frequency_per_year": 0.5 * flat.average(laws, all_of(layers[:2])),
            "mitigated_per_year": 0.5 * flat.average(laws, all_of(layers)),
            "frequency_if_independent": 0.5 * math.prod(averages[:2]),
            "mitigated_if_independent": 0.5 * math.prod(averages),
        }

    study = usdf.load(ROOT / "case_studies" / "bow_tie" / "study.yaml")
    result = study.analyze(model="overfill")["overfill"]
    low, *_, high = flat.corners(box)
    low, nominal, high = (frequencies(**point) for point in (low, flat.middle(box), high))
    for name, expected in nominal.items():
        assert result.measures[name].nominal == close(expected, 1e-6)
        assert result.measures[name].bounds == close((low[name], high[name]), 1e-5)
        assert flat.encloses(result.measures[name].bounds, (low[name], high[name]))
    assert shared(result) == {part: {"control", "alarm", "function"} for part in ("valve", "power")}
    assert separations(result) == ["valve"]
    assert not result.doubts
