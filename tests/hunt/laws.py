"""Events over time, and their averages. A law gives (down, up), so that both keep their digits."""

import numpy as np
from scipy.special import exprel, factorial, gammainc, xlogy

NODES, WEIGHTS = np.polynomial.legendre.leggauss(20)


def tests(event, end):
    """The instants of its tests before the end. The oracles may list them as `tests`."""
    if "test_interval" not in event:
        return event.get("tests", np.empty(0))
    step = event["test_interval"]
    return np.arange(event.get("first_test", step), end * (1 - 1e-12), step)


def decay(hazard):
    return -np.expm1(-hazard), np.exp(-hazard)


def since_test(rate, mttr, down, up, age):
    """What the test found is under repair, and may fail again after that."""
    failed, survived = decay(rate * age)
    if not mttr:
        return failed, survived
    slow, fast = sorted([rate, 1 / mttr])
    back = age / mttr * np.exp(-slow * age) * exprel((slow - fast) * age)
    return up * failed + down * (1 - back), up * survived + down * back


def tested(rate, mttr, instants, times):
    starts, states = np.append(0, instants), [(0, 1)]
    for gap in np.diff(starts):
        states.append(since_test(rate, mttr, *states[-1], gap) if mttr else (0, 1))
    last = np.searchsorted(instants, times)
    return since_test(rate, mttr, *np.transpose(states)[:, last], times - starts[last])


def standby(hazard, spares, switch):
    used = np.arange(spares + 1)[:, None]
    poisson = np.exp(xlogy(used, hazard) - hazard) / factorial(used)
    down = gammainc(spares + 1, hazard) + ((1 - switch**used) * poisson).sum(axis=0)
    return down, (switch**used * poisson).sum(axis=0)


def law(event, times):
    if "probability" in event:
        return event["probability"], 1 - event["probability"]
    if weibull := event.get("weibull"):
        age = np.maximum(times - weibull.get("shift", 0), 0)
        return decay((age / weibull["scale"]) ** weibull["shape"])
    rate, mttr = event["rate"], event.get("mttr")
    if "test_interval" in event or "tests" in event:
        return tested(rate, mttr, tests(event, times.max()), times)
    if "standby" in event:
        return standby(rate * times, **event["standby"])
    if mttr is None:
        return decay(rate * times)
    settled, fresh = decay((rate + 1 / mttr) * times) if mttr else (1, 0)
    share = rate * mttr / (1 + rate * mttr)
    return share * settled, 1 / (1 + rate * mttr) + share * fresh


def jumps(events, end):
    shifts = [event["weibull"].get("shift", 0) for event in events if "weibull" in event]
    instants = np.concatenate([[0, end], shifts, *(tests(event, end) for event in events)])
    return np.unique(instants[instants <= end])


def knots(events, end):
    """Panels that double in length after each jump, and that follow each Weibull law's hazard."""
    starts = jumps(events, end)
    speed = sum(e.get("rate", 0) + 1 / (e.get("mttr") or np.inf) for e in events) + 1 / end
    steps = 2 ** np.arange(min(np.log2(speed * end), 300)) / speed
    parts = [starts, (starts[:-1, None] + steps)[steps < np.diff(starts)[:, None]]]
    for weibull in (event["weibull"] for event in events if "weibull" in event):
        ages = weibull["scale"] * 2 ** (np.arange(-8, 10) / weibull["shape"])
        early = min(end, weibull["scale"]) / 2 ** np.arange(30)
        parts.append(weibull.get("shift", 0) + np.append(ages, early))
    instants = np.concatenate(parts)
    return np.unique(instants[instants <= end])


def mission(events, end):
    """Times, of which the last is the end, and a function that averages values at them."""
    edges = knots(events, end)
    halves = np.diff(edges)[:, None] / 2
    weights = np.append(halves * WEIGHTS / end, 0)
    return np.append(edges[:-1, None] + halves * (NODES + 1), end), lambda f: np.sum(weights * f)


def final(values):
    return np.ravel(values)[-1]
