"""Block diagrams: reliability, mean life and the long run."""

import math

import numpy as np

from tests.hunt import laws
from tests.hunt.case import Case
from tests.hunt.kinds import trees
from tests.hunt.logic import chance, every_state, formula, holds, names_in


def block(draw, path, repaired):
    kind = "rate" if repaired else draw.choice(["rate", "rate", "weibull", "standby", "fixed"])
    if kind == "fixed":
        return {"probability": draw.value(f"{path}.probability", 1e-4, 0.9)}
    if kind == "weibull":
        return {"weibull": trees.weibull(draw, path)}
    keys = {"rate": draw.rate(f"{path}.rate", 1e-8, 1e-2)}
    if kind == "standby":
        switch = draw.value(f"{path}.standby.switch", 0.5, 0.999)
        keys["standby"] = {"spares": draw.randint(1, 3), "switch": switch}
    return keys | ({"mttr": draw.repair_time(f"{path}.mttr")} if repaired else {})


def mean_life(works, blocks):
    def reliability(times):
        return chance(works, [laws.law(block, times)[::-1] for block in blocks])

    lives = [1 / block["rate"] for block in blocks if block.get("rate")]
    shapes = [block["weibull"] for block in blocks if "weibull" in block]
    end = max([1, *(200 * life for life in lives), *(w["scale"] * 4e4 for w in shapes)])
    if end > 1e60:
        return math.nan  # beyond the documented range
    if laws.final(reliability(np.array([1e100]))):
        return math.inf
    times, average = laws.mission(blocks, end)
    return end * average(reliability(times))


def long_run(works, states, blocks):
    odds = [block["rate"] * block["mttr"] for block in blocks]
    chances = [(1 / (1 + x), x / (1 + x)) for x in odds]
    down, frequency = chance(~works, chances), np.float64(0)
    for place, (up, block) in enumerate(zip(states.values(), blocks, strict=True)):
        without = works[np.arange(len(works)) & ~(len(works) >> place + 1)]
        frequency += block["rate"] * chance(up & works & ~without, chances)
    times = np.array([1, down]) / frequency if frequency > 1e-200 else [math.nan] * 2
    return {"intrinsic_unavailability": down, "mtbf": times[0], "mean_down_time": times[1]}


def measures(keys):
    states, blocks = every_state(keys["blocks"]), list(keys["blocks"].values())
    works = holds(keys["structures"]["top"], states)
    unrepaired = [{key: b[key] for key in b if key != "mttr"} for b in blocks]
    chances = [laws.law(b, np.array([keys["mission_time"]]))[::-1] for b in unrepaired]
    found = {
        "reliability": laws.final(chance(works, chances)),
        "unreliability": laws.final(chance(~works, chances)),
        "mttf": mean_life(works, unrepaired),
    }
    return found | (long_run(works, states, blocks) if "mttr" in blocks[0] else {})


def block_diagram(draw):
    top = formula(draw, list("abcd"), ["series", "parallel", "atleast"], depth=1)
    repaired = draw.chance(0.3)
    blocks = {name: block(draw, f"m.{name}", repaired) for name in sorted(names_in(top))}
    keys = {"top": "top", "mission_time": 8760, "structures": {"top": top}, "blocks": blocks}
    case = Case(draw, "block_diagrams", keys, measures)
    keys["required_reliability"] = 1 - case.limit_near("unreliability", ceiling=0.9)
    case.limits["unreliability"] = 1 - keys["required_reliability"]
    return case
