"""Fault trees: small and hostile ones, their importance, and ones too large for the memory."""

import math
from functools import partial

import numpy as np

from tests.hunt import laws
from tests.hunt.case import Case
from tests.hunt.logic import chance, every_state, formula, holds, minimal_sets, names_in

COHERENT = ["and", "or", "atleast"]
ANY = [*COHERENT, "but", "but", "xor"]


def weibull(draw, path):
    scale = draw.value(f"{path}.weibull.scale", 10, 1e7)
    return {"scale": scale, "shape": draw.value(f"{path}.weibull.shape", 0.5, 25)}


def event(draw, path, end):
    kind = draw.choice(["fixed", "rate", "repaired", "tested", "tested", "weibull", "weibull"])
    if kind == "fixed":
        return {"probability": draw.probability(f"{path}.probability")}
    if kind == "weibull":
        shift = {"shift": round(end * draw.random())} if draw.chance(0.15) else {}
        return {"weibull": weibull(draw, path) | shift}
    keys = {"rate": draw.rate(f"{path}.rate")}
    if kind == "repaired" or (kind == "tested" and draw.chance(0.5)):
        keys["mttr"] = draw.repair_time(f"{path}.mttr")
    if kind == "tested":
        keys["test_interval"] = round(end / draw.choice([1, 2, 4, draw.uniform(0.8, 6)]))
        if draw.chance(0.3):
            keys["first_test"] = draw.choice([1, draw.uniform(0.05, 1)]) * keys["test_interval"]
    return keys


def tree(draw, name="m"):
    end = draw.choice([1000, 8760, 87600])
    top = formula(draw, list("abcde"[: draw.randint(2, 5)]), draw.choice([COHERENT, ANY, ANY]))
    events = {key: event(draw, f"{name}.{key}", end) for key in sorted(names_in(top))}
    return {"top": "top", "mission_time": end, "gates": {"top": top}, "events": events}


def unfolded(keys):
    """Its truth table, its events' laws over the mission, and the function that averages."""
    events = keys["events"].values()
    times, average = laws.mission(events, keys["mission_time"])
    table = holds(keys["gates"]["top"], every_state(keys["events"]))
    return table, [laws.law(event, times) for event in events], average


def measures(keys):
    table, chances, average = unfolded(keys)
    top = chance(table, chances)
    return {"probability": laws.final(top), "pfd_avg": average(top)}


def fault_tree(draw):
    case = Case(draw, "fault_trees", tree(draw), measures, options={"advice": draw.chance(0.05)})
    return case.target_near("pfd_avg")


def factors(keys, cuts):
    table, chances, average = unfolded(keys)
    top = average(chance(table, chances))
    found, index = {}, np.arange(len(table))
    for place, (name, failed) in enumerate(every_state(keys["events"]).items()):
        bit = len(table) >> place + 1
        given, without = table[index | bit], table[index & ~bit]
        rise, fall, raised, both = (
            average(chance(part, chances))
            for part in (given & ~without, without & ~given, given, table & failed)
        )
        found[f"birnbaum:{name}"] = rise - fall if abs(rise - fall) > 1e-4 * rise else math.nan
        found[f"raw:{name}"] = raised / top if top > 1e-100 else math.nan
        found[f"fussell_vesely:{name}"] = both / top if top > 1e-100 else math.nan
    down = {name: pair[0] for name, pair in zip(keys["events"], chances, strict=True)}
    for cut in map(sorted, cuts):
        found["cut_set:" + "+".join(cut)] = average(math.prod(down[name] for name in cut))
    return found | {"pfd_avg": top, "probability": laws.final(chance(table, chances))}


def importance(draw):
    def is_cut(members):
        return holds(keys["gates"]["top"], {e: np.bool_(e in members) for e in keys["events"]})

    def inspect(case, result):
        if {frozenset(cut["events"]) for cut in result["cut_sets"]["top"]} != set(cuts):
            yield "cut sets", f"they are {list(map(sorted, cuts))}"

    del draw.palette[2:]
    keys = tree(draw) | {"target": 2}
    cuts = minimal_sets(keys["events"], is_cut)
    options = {"importance": True, "cut_sets": 20}
    oracle = partial(factors, cuts=cuts)
    return Case(draw, "fault_trees", keys, oracle, options=options, inspect=inspect)


def truncated(draw):
    """A wide module of like events, whose probability follows from counting its true states."""
    size, end = 20, 8760
    terms = [draw.sample(range(size), draw.randint(5, 6)) for _ in range(120)]
    true = np.zeros(2**size, bool)
    true[[sum(1 << member for member in term) for term in terms]] = True
    for member in range(size):
        halves = true.reshape(-1, 2, 1 << member)
        halves[:, 1] |= halves[:, 0]
    counts = np.bincount(np.bitwise_count(np.flatnonzero(true)), minlength=size + 1)

    def oracle(keys):
        events = [keys["events"][name] for name in ("e0", "b", "c")]
        times, average = laws.mission(events, end)
        (down, up), *others = (laws.law(event, times) for event in events)
        each = [down**k * up ** (size - k) for k in range(size + 1)]
        rest = [math.comb(size, k) for k in range(size + 1)] - counts
        table = holds(top, every_state(["wide", "b", "c"]))
        values = chance(table, [(counts @ each, rest @ each), *others])
        return {"probability": laws.final(values), "pfd_avg": average(values)}

    del draw.palette[1:]
    either, negated = {"xor": ["wide", "b"]}, {"not": "wide"}
    switched = {"or": [{"and": ["wide", "b"]}, {"and": [negated, {"not": "b"}]}]}
    inner = draw.choice([either, {"not": either}, switched, {"and": [negated, "b"]}])
    top = {draw.choice(["and", "or"]): ["c", inner]}
    like = {"rate": draw.value(None, 4e-5, 3e-4)}
    events = {f"e{member}": like for member in range(size)}
    events["b"] = {"rate": draw.value("m.b.rate", 5e-5, 1e-3)}
    events["c"] = {"probability": draw.probability("m.c.probability")}
    wide = {"or": [{"and": [f"e{member}" for member in term]} for term in terms]}
    keys = {"top": "top", "mission_time": end, "gates": {"top": top, "wide": wide}}
    options = {"memory_limit": 0.001}
    case = Case(draw, "fault_trees", keys | {"events": events}, oracle, options=options)
    return case.target_near("pfd_avg")
