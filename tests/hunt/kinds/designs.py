"""The cheapest design, by trying them all at the highest rates."""

import itertools

from tests.hunt.bounds import below, outside
from tests.hunt.case import Case
from tests.hunt.kinds import sifs

END = 35040


def pfd_avg(keys, devices, picks):
    subsystems = {
        name: devices[device] | {"vote": vote, "test_interval": interval, "beta": part["beta"]}
        for (name, part), (device, vote, interval) in zip(keys.items(), picks, strict=True)
    }
    return sifs.measures({"mission_time": END, "subsystems": subsystems})["pfd_avg"]


def cost(devices, picks):
    return sum(
        int(vote[-1]) * (devices[device]["cost"] + devices[device]["test_cost"] * END / interval)
        for device, vote, interval in picks
    )


def inspect(case, result):
    keys, others = case.numbers({name: u.support[1] for name, u in case.unknowns.items()})
    parts, devices, limit = keys["subsystems"], others["devices"], 10.0 ** -keys["target"]
    findings, price = result["findings"], float("inf")
    if chosen := findings.get("chosen"):
        picked = chosen["subsystems"].values()
        picks = [(part["devices"][0], part["vote"], part["test_interval"]) for part in picked]
        worst, price = pfd_avg(parts, devices, picks), cost(devices, picks)
        if below(limit, worst):
            yield "false met", f"{picks} reaches {worst}"
        if outside(worst, chosen["value"]["bounds"]) or outside(price, [chosen["cost"]] * 2):
            yield "chosen design", f"{picks} reaches {worst} and costs {price}"
    menus = ([p["devices"], p["votes"], p["test_intervals"]] for p in parts.values())
    for picks in itertools.product(*(itertools.product(*menu) for menu in menus)):
        cheaper = findings["proved"] and below(cost(devices, picks), price)
        if cheaper and below(pfd_avg(parts, devices, picks), limit, 1e-3):
            yield "cheaper design", f"{picks} is met for less than {price}"


def design(draw):
    draw.palette = ["interval"] * 3
    devices = {
        name: {
            "lambda_du": draw.rate(f"{name}.lambda_du", 2e-8, 5e-6),
            "cost": draw.log(100, 5000),
            "test_cost": draw.log(10, 1000),
        }
        for name in ("x", "y", "z")
    }
    subsystems = {
        name: {
            "devices": offered,
            "votes": draw.sample(["1oo1", "1oo2", "2oo3", "1oo3"], 2),
            "test_intervals": draw.sample([4380, 8760, 13000, 17520], 2),
            "beta": draw.log(0.01, 0.2),
        }
        for name, offered in (("sensor", ["x", "y"]), ("valve", [draw.choice("yz")]))
    }
    keys = {"target": draw.randint(2, 3), "mission_time": END, "subsystems": subsystems}
    return Case(draw, "designs", keys, lambda *_, **__: {}, {"devices": devices}, inspect=inspect)
