"""Bayesian networks, by the sum over their joint states."""

import itertools
import math
from collections import defaultdict

from tests.hunt import laws
from tests.hunt.case import Case


def row(draw, node, states, given):
    paths = {state: f"m.{node}={state}{'|' * bool(given)}{','.join(given)}" for state in states[1:]}
    if len(states) == 3:
        return {state: draw.value(path, 1e-4, 0.49) for state, path in paths.items()}
    if draw.chance(0.2):
        rate = draw.value(paths["fails"] + ".rate", 1e-7, 1e-2)
        return {"fails": {"rate": rate, "test_interval": draw.choice([2190, 3000, 8760])}}
    return {"fails": draw.value(paths["fails"], 1e-5, 0.99)}


def node(draw, name, nodes):
    parents = draw.sample(list(nodes), min(len(nodes), draw.randint(1, 2)))
    states = ["works", "weak", "fails"] if draw.chance(0.25) else ["works", "fails"]
    if not parents:
        return {"states": states, "probabilities": row(draw, name, states, ())}
    if draw.chance(0.3):
        causes = {parent: draw.probability() for parent in parents}
        return {"noisy_or": causes, "leak": draw.value(None, 1e-5, 0.99)}
    rows = itertools.product(*(states_of(nodes[parent]) for parent in parents))
    table = {", ".join(given): row(draw, name, states, given) for given in rows}
    return {"states": states, "parents": parents, "table": table}


def states_of(node):
    return node.get("states", ["works", "fails"])


def rows_of(node):
    return node.get("table", {"": node["probabilities"]} if "probabilities" in node else {})


def conditional(node, own, world, times):
    if "noisy_or" in node:
        causes = (p for parent, p in node["noisy_or"].items() if world[parent] == "fails")
        down, up = node["leak"], 1 - node["leak"]
        for cause in causes:
            down, up = down + up * cause, up * (1 - cause)
        return down if own == "fails" else up
    entries = rows_of(node)[", ".join(world[parent] for parent in node.get("parents", ()))]
    if isinstance(entries["fails"], dict):
        return laws.law(entries["fails"], times)[own == "works"]
    return entries.get(own, 1 - sum(entries.values()))


def measures(keys):
    nodes = keys["nodes"]
    entries = (row["fails"] for node in nodes.values() for row in rows_of(node).values())
    events = [entry for entry in entries if isinstance(entry, dict)]
    times, average = laws.mission(events, keys["mission_time"])
    sums, evidence = defaultdict(float), 0
    for states in itertools.product(*map(states_of, nodes.values())):
        world = dict(zip(nodes, states, strict=True))
        if keys["evidence"].items() <= world.items():
            joint = math.prod(conditional(nodes[n], own, world, times) for n, own in world.items())
            weight = average(joint) if keys["average"] else laws.final(joint)
            evidence += weight
            for name, own in world.items():
                sums[f"{name}={own}"] += weight
    # The product sums a row only to 1e-15, so a tiny `rest` has no digits to compare.
    found = {name: total / evidence for name, total in sums.items() if "works" not in name}
    return found if evidence > 1e-100 else dict.fromkeys(found, math.nan)


def network(draw):
    nodes = {}
    for name in "xyz"[: draw.randint(2, 3)]:
        nodes[name] = node(draw, name, nodes)
    asked, seen = draw.sample(list(nodes), 2)
    keys = {"nodes": nodes, "mission_time": 8760, "average": draw.chance(0.6)}
    keys["evidence"] = {seen: "fails"} if draw.chance(0.5) else {}
    case = Case(draw, "networks", keys, measures)
    if keys["average"]:
        keys["failure"] = f"{asked}=fails"
        case.target_near(keys["failure"])
    return case
