"""Each kind of model inside each other kind, against the same system flattened by hand.

The inner model and the outer one share the parameters `rate` and `chance`.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import pytest

from tests.modelling import flat
from tests.modelling.flat import YEAR, chain, fixed, periodic, repaired, unrepaired

BOX = {"rate": (2e-5, 6e-5), "chance": (0.05, 0.2)}
LOST = {"source": "correct", "failures": ["loss"]}


class Inner(NamedTuple):
    keys: dict
    laws: Callable
    failed: dict
    """When each name that it answers to has failed."""
    uses: list
    """The pairs of those names that an outer model is given."""


INNERS = {
    "fault_trees": Inner(
        {
            "top": "top",
            "gates": {"top": {"or": ["a", "pair"]}, "pair": {"and": ["b", "c"]}},
            "events": {
                "a": {"rate": "rate", "test_interval": "6 months"},
                "b": {"probability": "chance"},
                "c": {"rate": 1e-3, "mttr": 500},
            },
        },
        lambda rate, chance: {
            "a": periodic(rate, YEAR / 2),
            "b": fixed(chance),
            "c": repaired(1e-3, 500),
        },
        {"in": lambda s: s.a | s.b & s.c, "in.pair": lambda s: s.b & s.c},
        [("in", "in"), ("in", "in.pair")],
    ),
    "sifs": Inner(
        {
            "subsystems": {
                "sensors": {
                    "vote": "1oo2",
                    "lambda_du": "rate",
                    "beta": 0.1,
                    "test_interval": 4380,
                },
                "valve": {
                    "vote": "1oo1",
                    "lambda_du": 1e-5,
                    "on_demand": "chance",
                    "test_interval": "1 y",
                },
            }
        },
        lambda rate, chance: {
            "a": periodic(0.9 * rate, YEAR / 2),
            "b": periodic(0.9 * rate, YEAR / 2),
            "common": periodic(0.1 * rate, YEAR / 2),
            "valve": periodic(1e-5, YEAR),
            "demand": fixed(chance),
        },
        {
            "in": lambda s: s.a & s.b | s.common | s.valve | s.demand,
            "in.sensors": lambda s: s.a & s.b | s.common,
        },
        [("in", "in"), ("in", "in.sensors")],
    ),
    "block_diagrams": Inner(
        {
            "top": "top",
            "structures": {"top": {"series": ["a", "pair"]}, "pair": {"parallel": ["b", "c"]}},
            "blocks": {
                "a": {"rate": "rate"},
                "b": {"probability": "chance"},
                "c": {"rate": 1e-3, "mttr": 200, "logistic_delay": 300},
            },
        },
        lambda rate, chance: {"a": unrepaired(rate), "b": fixed(chance), "c": repaired(1e-3, 500)},
        {"in": lambda s: s.a | s.b & s.c, "in.pair": lambda s: s.b & s.c},
        [("in", "in"), ("in", "in.pair")],
    ),
    "human_tasks": Inner(
        {
            "stress": "moderate",
            "steps": {
                "notice": {"error": 0.02},
                "act": {"error": "chance", "recovery": {"error": 0.1, "dependence": "high"}},
            },
        },
        lambda rate, chance: {"a": fixed(0.04), "b": fixed(2 * chance), "c": fixed((1 + 0.2) / 2)},
        {"in": lambda s: s.a | s.b & s.c, "in.act": lambda s: s.b & s.c},
        [("in", "in"), ("in", "in.act")],
    ),
    "failure_logic": Inner(
        {
            "feared": "unit.out is lost",
            "components": {
                "unit": {
                    "operators": {
                        "b": LOST,
                        "c": LOST,
                        "out": {"selector": ["b", "c"], "failures": []},
                    }
                }
            },
            "events": {
                "unit.total_loss": {"rate": "rate", "test_interval": "6 months"},
                "unit.b.loss": {"probability": "chance"},
                "unit.c.loss": {"rate": 1e-4},
            },
        },
        lambda rate, chance: {
            "a": periodic(rate, YEAR / 2),
            "b": fixed(chance),
            "c": unrepaired(1e-4),
        },
        {"in": lambda s: s.a | s.b & s.c},
        [("in", "in")],
    ),
    "statecharts": Inner(
        {
            "states": {
                "up": {"transitions": {"to": "worn", "rate": 1e-3}},
                "worn": {"transitions": {"to": "lost", "rate": "rate"}},
                "lost": {"status": "down", "transitions": {"to": "up", "mean_time": 2000}},
            },
            "conditions": {"broken": {"when": "lost"}},
        },
        lambda rate, chance: {"a": chain({(0, 1): 1e-3, (1, 2): rate, (2, 0): 1 / 2000}, [2])},
        {"in": lambda s: s.a, "in.broken": lambda s: s.a},
        [("in", "in"), ("in.broken", "in.broken")],
    ),
    "networks": Inner(
        {
            "failure": "flow=fails",
            "nodes": {
                "site": {"states": ["mild", "cold"], "probabilities": {"cold": "chance"}},
                "pump": {
                    "parents": ["site"],
                    "table": {"mild": {"fails": 0.05}, "cold": {"fails": 0.4}},
                },
                "power": {"probabilities": {"fails": {"rate": "rate", "test_interval": 4380}}},
                "flow": {"gate": {"or": ["pump", "power"]}},
            },
        },
        lambda rate, chance: {
            "cold": fixed(chance),
            "if_mild": fixed(0.05),
            "if_cold": fixed(0.4),
            "power": periodic(rate, YEAR / 2),
        },
        {
            "in": lambda s: s.cold & s.if_cold | ~s.cold & s.if_mild | s.power,
            "in.site=cold": lambda s: s.cold,
        },
        [("in", "in"), ("in", "in.site=cold")],
    ),
}


X, Y = {"rate": "rate", "test_interval": "3 months"}, {"probability": "chance"}


def both_lines(s):
    return (s.first | s.x) & (s.second | s.y)


def at_end(laws, failed):
    return flat.probability(laws, failed, YEAR)[0]


# An outer model takes two uses of the inner one. It gives its keys, and for each measure how it
# follows from the states of those uses, of x, which has the shared rate, and of y, with the chance.


def fault_tree(first, second):
    keys = {
        "top": "top",
        "gates": {"top": {"and": [{"or": [first, "x"]}, {"or": ["second", "y"]}]}},
        "events": {"second": second, "x": X, "y": Y},
    }
    return keys, {"probability": (at_end, both_lines), "pfd_avg": (flat.average, both_lines)}


def sif(first, second):
    channels = [[first, {"lambda_du": "rate"}], [second, {"lambda_du": 0, "on_demand": "chance"}]]
    voted = {"vote": "1oo2", "channels": channels, "beta": 0, "test_interval": "3 months"}
    keys = {"subsystems": {"voted": voted}, "mission_time": "1 y"}
    return keys, {"pfd_avg": (flat.average, both_lines)}


def block_diagram(first, second):
    keys = {
        "top": "top",
        "structures": {"top": {"parallel": [{"series": ["first", "y"]}, "second"]}},
        "blocks": {"first": first, "second": second, "y": Y},
    }
    return keys, {"unreliability": (at_end, lambda s: (s.first | s.y) & s.second)}


def event_tree(first, second):
    def fork(name, failure, failed, worked):
        return {"fork": name, "branches": {"works": worked, "fails": failure | failed}}

    both = fork("y", Y, {"sequence": "all"}, {"sequence": "both"})
    keys = fork(
        "first",
        first,
        fork("second", second, both, {"sequence": "one"}),
        fork("y", Y, {"sequence": "y alone"}, {"sequence": "none"}),
    )
    return keys | {"demand": "any_time"}, {
        "all": (flat.average, lambda s: s.first & s.second & s.y),
        "both": (flat.average, lambda s: s.first & s.second & ~s.y),
        "one": (flat.average, lambda s: s.first & ~s.second),
        "none": (flat.average, lambda s: ~s.first & ~s.y),
    }


def human_task(first, second):
    steps = {
        "read": first | {"recovery": {"error": "chance"}},
        "act": {"error": 0.5, "recovery": second},
    }
    return {"steps": steps}, {
        "probability": (flat.average, lambda s: s.first & s.y | s.coin & s.second)
    }


def network(first, second):
    nodes = {
        "first": first,
        "second": second,
        "x": {"probabilities": {"fails": X}},
        "line": {"gate": {"or": ["first", "x"]}},
        "other": {"noisy_or": {"second": 1}, "leak": "chance"},
        "top": {"gate": {"and": ["line", "other"]}},
    }
    return {"nodes": nodes, "failure": "top=fails", "query": ["top=fails"]}, {
        "top=fails": (at_end, both_lines),
        "pfd_avg": (flat.average, both_lines),
    }


def failure_logic(first, second):
    line = {"operators": {"out": LOST}}
    keys = {
        "feared": "left.out is lost and right.out is lost",
        "components": {"left": line, "right": line},
        "events": {
            "left.out.loss": first,
            "left.total_loss": X,
            "right.out.loss": second,
            "right.total_loss": Y,
        },
    }
    return keys, {"probability": (at_end, both_lines), "pfd_avg": (flat.average, both_lines)}


def lopa(first, second):
    keys = {
        "initiating_frequency": "1 /y",
        "tolerable_frequency": "1e-4 /y",
        "layers": {"first": first, "second": second, "y": "chance"},
    }
    return keys, {"frequency_per_year": (flat.average, lambda s: s.first & s.second & s.y)}


OUTERS = {
    "fault_trees": fault_tree,
    "sifs": sif,
    "block_diagrams": block_diagram,
    "event_trees": event_tree,
    "human_tasks": human_task,
    "networks": network,
    "failure_logic": failure_logic,
    "lopas": lopa,
}
NOT_MONOTONE = {"both", "one"}
CASES = [(kind, *uses) for kind, inner in INNERS.items() for uses in inner.uses]


@pytest.mark.parametrize("outer_kind", OUTERS)
@pytest.mark.parametrize(("inner_kind", "first", "second"), CASES)
def test_a_pair_equals_the_flat_system(inner_kind, first, second, outer_kind, write):
    inner = INNERS[inner_kind]
    keys, measures = OUTERS[outer_kind]({"model": first}, {"model": second})
    sections = {inner_kind: {"in": inner.keys}}
    sections.setdefault(outer_kind, {})["out"] = keys
    result = flat.load(write, parameters=BOX, **sections).analyze(model="out")["out"]
    assert not result.doubts

    def oracle(over_time, failed, rate, chance):
        def whole(s):
            s.first, s.second = inner.failed[first](s), inner.failed[second](s)
            return failed(s)

        laws = inner.laws(rate, chance)
        laws |= {"x": periodic(rate, YEAR / 4), "y": fixed(chance), "coin": fixed(0.5)}
        if inner_kind == outer_kind == "block_diagrams":
            laws["c"] = unrepaired(1e-3)  # as if written there: a reliability knows no repair
        return over_time(laws, whole)

    for name, how in measures.items():
        flat.check(
            result.measures[name], partial(oracle, *how), BOX, monotone=name not in NOT_MONOTONE
        )
