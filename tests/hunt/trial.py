"""One model from its seed: drawn, analysed and checked."""

import itertools
import random
import time
import traceback
from typing import NamedTuple

import uncertain_sdf as usdf
from tests.hunt import advice, beliefs, bounds
from tests.hunt.kinds import (
    block_diagrams,
    designs,
    event_trees,
    failure_logic,
    human_tasks,
    missions,
    networks,
    products,
    sifs,
    statecharts,
    trees,
)
from tests.hunt.values import Draw

WEIGHTS = {
    trees.fault_tree: 25,
    trees.importance: 3,
    trees.truncated: 0.25,
    sifs.sif: 7,
    designs.design: 0.75,
    networks.network: 3,
    event_trees.event_tree: 3,
    block_diagrams.block_diagram: 5,
    statecharts.statechart: 2,
    failure_logic.failure_logic: 7,
    human_tasks.human_task: 8,
    missions.mission: 4,
    products.lopa: 10,
    products.synthesis: 8,
    products.fmea: 8,
    products.hazard_table: 6,
}
KINDS = {kind.__name__: kind for kind in WEIGHTS}


class Trial(NamedTuple):
    kind: str
    seed: int
    violations: dict
    """The first of each sort, by its label."""
    refusal: str
    study: dict
    options: dict
    seconds: float


def trial(seed, kind=None, thorough=False):
    """Unless `thorough`, the search for tight bounds is mostly cut short. They must hold."""
    kind = kind or random.Random(seed).choices(list(KINDS), WEIGHTS.values())[0]
    start, violations, refusal = time.process_time(), {}, ""
    case = KINDS[kind](Draw(f"{kind} {seed}"))
    if not thorough and kind != "design":
        is_deep = case.draw.chance(0.02) or case.options.get("advice") or kind == "truncated"
        case.options["time_limit"] = 0.2 if is_deep else 0.01
    try:
        result = case.analyze()
        checks = bounds.check, beliefs.check, advice.check, case.inspect
        for label, text in itertools.chain(*(check(case, result) for check in checks)):
            violations.setdefault(label, text)
    except (usdf.InputError, usdf.TooLargeError) as error:
        refusal = str(error)
    except Exception:
        violations["crash"] = traceback.format_exc()
    seconds = time.process_time() - start
    return Trial(kind, seed, violations, refusal, case.study(), case.options, seconds)
