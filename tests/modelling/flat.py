"""An oracle that knows no parts: independent events, all their states, and sums over time.

A law gives an event's probability at an array of times, in hours.
"""

import itertools
import json
import math
from types import SimpleNamespace

import numpy as np
from scipy.linalg import expm

import uncertain_sdf as usdf

YEAR = 8760.0


def load(write, **sections):
    """The study that a file with these sections holds."""
    return usdf.load(write(json.dumps(sections), "study.json"))


def fixed(probability):
    return lambda t: np.full(len(t), probability)


def unrepaired(rate):
    return lambda t: -np.expm1(-rate * t)


def repaired(rate, mttr):
    return lambda t: rate / (rate + 1 / mttr) * -np.expm1(-(rate + 1 / mttr) * t)


def periodic(rate, interval):
    """At the instant of a test it is still failed."""
    return lambda t: -np.expm1(-rate * (t - interval * np.maximum(np.ceil(t / interval) - 1, 0)))


def occupancy(rates, t):
    """Each state's probability at each time, from state 0. `rates` maps (from, to) to a rate."""
    size = 1 + max(map(max, rates))
    generator = np.zeros((size, size))
    for (source, target), rate in rates.items():
        generator[source, target] += rate
        generator[source, source] -= rate
    return expm(generator * t[:, None, None])[:, 0]


def chain(rates, down):
    return lambda t: occupancy(rates, t)[:, down].sum(axis=1)


def probability(laws, failed, t):
    """That `failed` holds. It gets each event's state as an attribute, for all states at once."""
    t = np.atleast_1d(np.asarray(t, float))
    states = np.array(list(itertools.product([False, True], repeat=len(laws))))
    states = states[failed(SimpleNamespace(**dict(zip(laws, states.T, strict=True))))]
    weights = np.ones((len(states), len(t)))
    for column, law in zip(states.T, laws.values(), strict=True):
        chance = law(t)
        weights *= np.where(column[:, None], chance, 1 - chance)
    return weights.sum(axis=0)


def mean(function, mission=YEAR, step=YEAR / 4):
    """Gauss-Legendre on panels that end at each multiple of `step`, and shrink towards time 0."""
    edges = np.r_[0, step * 0.4 ** np.arange(16, 0, -1), np.arange(step, mission, step), mission]
    nodes, weights = np.polynomial.legendre.leggauss(10)
    halves = np.diff(edges)[:, None] / 2
    times = edges[:-1, None] + halves * (1 + nodes)
    return function(times.ravel()) @ (halves * weights).ravel() / mission


def average(laws, failed, mission=YEAR, step=YEAR / 4):
    return mean(lambda t: probability(laws, failed, t), mission, step)


def given(laws, **states):
    return laws | {name: fixed(float(state)) for name, state in states.items()}


def middle(box):
    return {name: sum(ends) / 2 for name, ends in box.items()}


def corners(box):
    return [dict(zip(box, ends, strict=True)) for ends in itertools.product(*box.values())]


def inside(box, count=3):
    random = np.random.default_rng(0)
    return [{name: random.uniform(*ends) for name, ends in box.items()} for _ in range(count)]


def encloses(bounds, values, slack=1e-9):
    """The slack is for the oracle's rounding."""
    low, high = bounds
    return all(low * (1 - slack) <= value <= high * (1 + slack) for value in values)


def check(quantity, oracle, box, *, monotone=True, rel=1e-5):
    """Compares a measure with `oracle`, which takes the box's parameters as keywords."""
    nominal = oracle(**middle(box))
    assert math.isclose(quantity.nominal, nominal, rel_tol=1e-6), (quantity.nominal, nominal)
    values = [oracle(**point) for point in corners(box) + inside(box)]
    span = (min(values), max(values))
    assert encloses(quantity.bounds, values), (quantity.bounds, span)
    if monotone:
        np.testing.assert_allclose(quantity.bounds, span, rtol=rel)
