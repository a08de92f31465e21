"""Statecharts of two regions, by a matrix exponential in which nothing is subtracted."""

import itertools
import math

import numpy as np

from tests.hunt.case import Case


def region(draw, own, other):
    """A ring of states with a short cut, which may wait for the other region."""

    def move(target, is_repair):
        if is_repair:
            return {"to": target, "mean_time": draw.value(None, 0.5, 500)}
        return {"to": target, "rate": draw.rate(None, 1e-7, 1e-2)}

    moves = [[move(target, target == own[0])] for target in own[1:] + own[:1]]
    guard = {"when": draw.choice(other)} if draw.chance(0.6) else {}
    start, target = draw.sample(range(len(own)), 2)
    moves[start].append(move(own[target], target < start) | guard)
    return {"states": {name: {"transitions": m} for name, m in zip(own, moves, strict=True)}}


def generator(regions, worlds):
    rates = np.zeros((len(worlds),) * 2)
    for row, world in enumerate(worlds):
        for state, states in zip(world, regions, strict=True):
            for move in states[state]["transitions"]:
                if move.get("when", state) in world:
                    target = tuple(move["to"] if name == state else name for name in world)
                    rates[row, worlds.index(target)] += move.get("rate", 0)
                    rates[row, worlds.index(target)] += 1 / move.get("mean_time", math.inf)
    return rates


def evolve(rates, time):
    """The transition matrix at a time and its mean until then: a short series, and doubling."""
    leaving = rates.sum(axis=1)
    speed = leaving.max() + 1 / time
    doublings = math.ceil(math.log2(speed * time)) + 3
    jump, load = (rates + np.diag(speed - leaving)) / speed, speed * time / 2**doublings
    poisson = np.array([math.exp(-load) * load**k / math.factorial(k) for k in range(18)])
    powers = list(itertools.accumulate([jump] * 16, np.matmul, initial=np.eye(len(rates))))
    final = np.tensordot(poisson[:-1], powers, 1)
    mean = np.tensordot(np.cumsum(poisson[:0:-1])[::-1] / load, powers, 1)
    for _ in range(doublings):
        mean, final = (mean + mean @ final) / 2, final @ final
        final /= final.sum(axis=1, keepdims=True)
    return final, mean


def measures(keys):
    regions = [region["states"] for region in keys["regions"].values()]
    worlds = list(itertools.product(*regions))
    first, joint, second = keys["down"].split()
    down = [{"and": all, "or": any}[joint]([first in w, second in w]) for w in worlds]
    rates = generator(regions, worlds)
    final, mean = evolve(rates, keys["mission_time"])
    found = {"unavailability_at_end": final[0] @ down, "mean_unavailability": mean[0] @ down}
    slowest = rates[rates > 0].min()
    steady = evolve(rates, 1e20 / slowest)[0][0] @ down if slowest > 1e-100 else math.nan
    return found | {"unavailability": steady}


def statechart(draw):
    left, right = ["l0", "l1", "l2"][: draw.randint(2, 3)], ["r0", "r1"]
    keys = {
        "mission_time": draw.choice([100, 1000, 8760]),
        "down": f"{draw.choice(left[1:])} {draw.choice(['and', 'or'])} r1",
        "regions": {"left": region(draw, left, right), "right": region(draw, right, left)},
    }
    case = Case(draw, "statecharts", keys, measures)
    keys["required_availability"] = 1 - case.limit_near("unavailability", ceiling=0.9)
    case.limits["unavailability"] = 1 - keys["required_availability"]
    return case
