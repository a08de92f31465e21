"""Safety functions, by the closed form of each channel at each time."""

import numpy as np

from tests.hunt import laws
from tests.hunt.case import Case

ROUTE_1H = {"A": [1, 2, 3, 3], "B": [0, 1, 2, 3]}
"""The SIL that is allowed with no fault tolerance, by the band of the SFF."""


def subsystem(draw, path, end, assessed):
    vote = draw.choice(["1oo1", "1oo1", "1oo2", "1oo2", "2oo2", "2oo3", "1oo3", "2oo4"])
    keys = {"vote": vote}
    if assessed:
        keys |= {"element_type": draw.choice("AAB"), "sff": draw.value(f"{path}.sff", 0.5, 0.999)}
    keys["lambda_du"] = draw.rate(f"{path}.lambda_du", 1e-8, draw.choice([1e-5, 1e-5, 1e-2]))
    keys["test_interval"] = round(end / draw.choice([1, 2, 4, 10, draw.uniform(1, 5)]))
    if vote != "1oo1":
        keys["beta"] = draw.value(f"{path}.beta", 0.005, 0.5, zero=True)
        keys["stagger"] = draw.chance(0.3)
    if draw.chance(0.3):
        keys["test_coverage"] = draw.value(f"{path}.test_coverage", 0.6, 1)
    if draw.chance(0.5):
        keys["mttr"] = draw.repair_time(f"{path}.mttr")
        keys["lambda_dd"] = draw.rate(f"{path}.lambda_dd", 1e-8, 1e-4)
    elif draw.chance(0.3) and not keys.get("stagger"):
        keys["partial_test_interval"] = round(keys["test_interval"] / draw.uniform(2, 4))
        keys["partial_test_coverage"] = draw.value(f"{path}.partial_test_coverage", 0.1, 0.59)
    elif draw.chance(0.04):
        keys["useful_life"] = round(keys["test_interval"] * draw.uniform(1, 3))
    return keys


def ways(keys, share, turns, end):
    """The events of a channel, or of the common cause: one for each way of being found."""

    def every(key, turns=(1,)):
        step = keys.get(key, end)
        return np.concatenate([np.arange(turn * step, end * (1 - 1e-12), step) for turn in turns])

    renewals = every("useful_life")
    proofs = np.union1d(renewals, every("test_interval", turns))
    covered, partly = keys.get("test_coverage", 1), keys.get("partial_test_coverage", 0)
    hidden, mttr = share * keys["lambda_du"], keys.get("mttr", 0)
    events = [
        {"rate": hidden * (covered - partly), "tests": proofs, "mttr": mttr},
        {"rate": hidden * (1 - covered), "tests": renewals},
        {"rate": share * keys.get("lambda_dd", 0), "mttr": mttr},
    ]
    if partly:
        strokes = np.union1d(proofs, every("partial_test_interval"))
        events.append({"rate": hidden * partly, "tests": strokes})
    return [event for event in events if event["rate"]]


def voted(needed, parts):
    """Down, up, and the frequency of going down, from the same of each independent part."""
    working, flows = [1], [0]  # by the number of parts that are up
    for down, up, flow in parts:
        pairs = list(zip([*working, 0], [0, *working], strict=True))
        shifted = zip([*flows, 0], [0, *flows], pairs, strict=True)
        flows = [same * down + fewer * up + pair[1] * flow for same, fewer, pair in shifted]
        working = [same * down + fewer * up for same, fewer in pairs]
    return sum(working[:needed]), sum(working[needed:]), flows[needed]


def series(parts):
    down, up, flow = 0, 1, 0
    for own_down, own_up, own_flow in parts:
        down, up, flow = down + up * own_down, up * own_up, flow * own_up + up * own_flow
    return down, up, flow


def shortfall(keys, target):
    """How many SILs the architecture lacks."""
    needed, count = map(int, keys["vote"].split("oo"))
    band = sum(keys["sff"] >= edge for edge in (0.6, 0.9, 0.99))
    return target - ROUTE_1H[keys["element_type"]][band] - min(count - needed, 2)


def measures(keys):
    def device(events):
        """A detected failure is no loss of the function if it trips the process."""
        counted = (e["rate"] * ("tests" in e or "trip_on_detection" not in keys) for e in events)
        pairs = zip((laws.law(event, times) for event in events), counted, strict=True)
        return series((down, up, rate * up) for (down, up), rate in pairs)

    end, groups, events = keys["mission_time"], [], []
    for part in keys["subsystems"].values():
        needed, count = map(int, part["vote"].split("oo"))
        turns = [(k + 1) / count if part.get("stagger") else 1 for k in range(count)]
        beta = part.get("beta", 0)
        own = {turn: ways(part, 1 - beta, [turn], end) for turn in set(turns)}
        common = ways(part, beta, list(own), end)
        groups.append((needed, turns, own, common))
        events += sum(own.values(), common)
    times, average = laws.mission(events, end)
    parts = []
    for needed, turns, own, common in groups:
        channels = {turn: device(channel) for turn, channel in own.items()}
        parts += [voted(needed, [channels[turn] for turn in turns]), device(common)]
    down, _, flow = series(parts)
    found = {"pfd_avg": average(down), "rrf": 1 / average(down), "pfh": average(flow)}
    if "route" in keys:
        lacks = (shortfall(part, keys.get("target", 0)) for part in keys["subsystems"].values())
        found["shortfall"] = max(lacks)
    return found


def sif(draw):
    end, assessed = draw.choice([8760, 43800, 87600]), draw.chance(0.3)
    if assessed and draw.chance(0.5):
        draw.palette = ["belief"] * 2
    names = ["sensor", "valve"][: draw.randint(1, 2)]
    subsystems = {name: subsystem(draw, f"m.{name}", end, assessed) for name in names}
    keys = {"mission_time": end, "subsystems": subsystems}
    case = Case(draw, "sifs", keys, measures, options={"advice": draw.chance(0.05)})
    if assessed:
        keys["route"], case.limits["shortfall"] = "1H", 0.5
    if draw.chance(0.2):
        keys["mode"] = "high_demand"
        return case.target_near("pfh", sil_0=1e-4)
    case.target_near("pfd_avg")
    if draw.chance(0.04):
        case.limits["pfd_avg"] *= draw.uniform(0.2, 1)
        keys["target_rrf"] = 1 / case.limits["pfd_avg"]
    return case
