"""Simulated plants with known rates. As a program, it prints how often the updated limits hold."""

import datetime
import math

import numpy as np

import uncertain_sdf as usdf
from uncertain_sdf.errors import Problem
from uncertain_sdf.operation.devices import Tally
from uncertain_sdf.operation.records import History, Outcome, Record
from uncertain_sdf.operation.tags import design_rates, tag_key

START, YEARS, COVERAGE = datetime.date(2015, 1, 1), 5, 0.9
SIGMA = math.log(3) / 1.6449
DESIGNS = {
    "number": (lambda x: x, lambda rng: 1),
    "interval": (lambda x: [x / 2, 1.5 * x], lambda rng: rng.uniform(0.5, 1.5)),
    "belief": (
        lambda x: {
            "belief": [
                {"interval": [x / 2, 1.5 * x], "mass": 0.8},
                {"interval": [x / 4, 3 * x], "mass": 0.2},
            ]
        },
        lambda rng: rng.uniform(0.5, 1.5) if rng.random() < 0.8 else rng.uniform(0.25, 3),
    ),
    "gamma": (lambda x: {"gamma": {"shape": 2, "rate": 2 / x}}, lambda rng: rng.gamma(2, 0.5)),
    "lognormal": (
        lambda x: {"lognormal": {"median": x, "error_factor": 3}},
        lambda rng: rng.lognormal(0, SIGMA),
    ),
}
"""Each form about a rate x, and a true rate over x that agrees with it."""


def holds(form, error, rng):
    """For one plant of 20 to 200 devices, whose true rate is `error` times what was designed."""
    design, agreeing = DESIGNS[form]
    scale, tags = 10 ** rng.uniform(-6.3, -5.5), [f"XV-{n}" for n in range(rng.integers(20, 200))]
    truth = error * scale * agreeing(rng)
    keys = {"vote": "1oo1", "test_interval": "1 y", "test_coverage": COVERAGE, "tags": tags}
    sif = usdf.SIF("f", mission_time="5 y", subsystems={"v": keys | {"lambda_du": design(scale)}})
    found = rng.exponential(1 / (COVERAGE * truth), (len(tags), YEARS)) < 8760
    days = [START + datetime.timedelta(365 * year) for year in range(1, YEARS + 1)]
    outcomes = np.where(found, Outcome.FAILED, Outcome.PASSED)
    histories = {
        tag_key(tag): History(tag, [*map(Record, days, row)], START, Problem(""))
        for tag, row in zip(tags, outcomes, strict=True)
    }
    low, high = Tally(design_rates([sif], [])[0], histories, []).record(0.9).updated
    return low <= truth <= high, truth <= high


def coverage(forms, error, plants=500):
    """The share of plants whose true rate is within both limits, and below the upper one."""
    rng = np.random.default_rng(61511)
    return np.mean([holds(forms[n % len(forms)], error, rng) for n in range(plants)], axis=0)


if __name__ == "__main__":
    for names in ([*DESIGNS], *([name] for name in DESIGNS)):
        shares = (coverage(names, error) for error in (1, 10, 3))
        print(f"| {', '.join(names)} |", *(f"{a:.1%} ({b:.1%}) |" for a, b in shares))
