"""Seeded safety functions with many tests in their mission, and all that a subsystem can state."""

import math
import random

import uncertain_sdf as usdf

MONTH = 730


def spread(rng, least, most, *, share=0.7):
    """A number, or an interval that starts at it."""
    low = math.exp(rng.uniform(math.log(least), math.log(most)))
    return [low, low * rng.uniform(1, 4)] if rng.random() < share else low


def device(rng, interval):
    keys = {"lambda_du": spread(rng, 1e-8, 3e-6), "lambda_s": spread(rng, 1e-7, 1e-6)}
    if rng.random() < 0.7:
        keys |= {"lambda_dd": spread(rng, 1e-8, 1e-5), "mttr": spread(rng, 1, 500, share=0.2)}
    if rng.random() < 0.5:
        keys["test_coverage"] = rng.choice([0.9, 1, [0.7, 0.95]])
    if rng.random() < 0.3:
        keys["partial_test_interval"] = interval / rng.choice([2, 4, 2.5])
        keys["partial_test_coverage"] = rng.choice([0.6, [0.3, 0.8]])
    if rng.random() < 0.15:
        keys["useful_life"] = interval * rng.choice([2, 3.5])
    if rng.random() < 0.15:
        keys["test_duration"] = rng.choice([1, 12])
    if rng.random() < 0.1:
        keys["on_demand"] = spread(rng, 1e-5, 1e-3)
    return keys


def subsystem(rng, *, may_be_certified):
    if may_be_certified and rng.random() < 0.3:
        return {"certified_pfd": spread(rng, 1e-5, 1e-3), "certified_pfh": 1e-9}
    vote = rng.choice(["1oo1", "1oo1", "1oo2", "2oo2", "2oo3"])
    interval = MONTH * rng.choice([6, 12, 12, 24, 7])
    keys = {"vote": vote, "test_interval": interval}
    if vote != "1oo1":
        keys |= {"beta": rng.choice([0.05, [0.02, 0.1], 0]), "stagger": rng.random() < 0.2}
    if vote == "1oo2" and not keys["stagger"] and rng.random() < 0.3:
        return keys | {"channels": [device(rng, interval), device(rng, interval)]}
    return keys | device(rng, interval)


def function(seed, **keys):
    rng = random.Random(seed)
    subsystems = {
        name: subsystem(rng, may_be_certified=name == "b") for name in "abc"[: rng.randint(1, 3)]
    }
    keys = {"target": rng.randint(1, 3), "mission_time": rng.choice(["6 y", "10 y"])} | keys
    return usdf.SIF(f"f{seed}", subsystems=subsystems, **keys)
