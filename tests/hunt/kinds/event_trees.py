"""Event trees, whose forks may be gates of one fault tree and so share its events."""

import itertools

from tests.hunt import laws
from tests.hunt.case import Case
from tests.hunt.kinds import trees
from tests.hunt.logic import chance, every_state, formula, holds


def fork(draw, numbers, gates, depth):
    if not depth or (depth < 3 and draw.chance(0.4)):
        return {"sequence": f"S{next(numbers)}", "outcome": draw.choice(["safe", "harm"])}
    if gates and draw.chance(0.5):
        taken, gates = [{"fault_tree": f"f.{gates[0]}"}], gates[1:]
    elif draw.chance(0.3):
        taken = [{"probability": draw.value(None, 1e-3, 0.49)} for _ in range(2)]
    else:
        taken = [{"probability": draw.probability()}]
    branches = (keys | fork(draw, numbers, gates, depth - 1) for keys in [*taken, {}])
    return {"fork": f"fork {depth}", "branches": {f"b{n}": b for n, b in enumerate(branches)}}


def measures(keys, fault_trees):
    def walk(node, weight, table):
        if "sequence" in node:
            values = chance(table, chances)
            value = weight * (
                average(values) if keys["demand"] == "any_time" else laws.final(values)
            )
            found[node["sequence"]] = value
            found[node["outcome"]] += value
            return
        *taken, rest = node["branches"].values()
        if "fault_tree" in taken[0]:
            true = holds(tree["gates"][taken[0]["fault_tree"].removeprefix("f.")], states)
            walk(taken[0], weight, table & true)
            walk(rest, weight, table & ~true)
            return
        for branch in taken:
            walk(branch, weight * branch["probability"], table)
        walk(rest, weight * (1 - sum(branch["probability"] for branch in taken)), table)

    tree, found = fault_trees["f"], {"safe": 0, "harm": 0}
    (table, chances, average), states = trees.unfolded(tree), every_state(tree["events"])
    walk(keys, keys["initiating_frequency"] * 8760, table | True)
    return found


def event_tree(draw):
    frequency = draw.frequency("m.initiating_frequency", 1e-7, 1e-3)
    tree = trees.tree(draw, "f")
    tree["gates"]["second"] = formula(draw, list(tree["events"]), trees.ANY, depth=0)
    keys = fork(draw, itertools.count(), ["top", "second"], depth=3)
    keys |= {"initiating_frequency": frequency, "mission_time": tree["mission_time"]}
    keys["demand"] = draw.choice(["any_time", "at_end"])
    case = Case(draw, "event_trees", keys, measures, {"fault_trees": {"f": tree}})
    if case.at({})["harm"]:
        keys["tolerable"] = {"harm": f"{case.limit_near('harm')} /y"}
    return case
