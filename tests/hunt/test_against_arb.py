"""Hostile time averages against Arb, whose integrals come with a proved error."""

import itertools

import pytest
from flint import acb, arb, ctx

from tests.hunt import laws
from tests.hunt.case import Case
from tests.hunt.kinds import trees
from tests.hunt.logic import chance, every_state, holds
from tests.hunt.values import Draw
from tests.support import close

DIGITS = 1e-14


def since_test(rate, mttr, found, age):
    """That it works, if the last test found it failed with the probability `found`."""
    survived = (-rate * age).exp()
    if not mttr:
        return survived
    return (1 - found) * survived + found * (survived - (-age / mttr).exp()) / (1 - rate * mttr)


def weibull_hazard(x, analytic, start, scale, shape, shift=0):
    if start < shift:
        return acb(0)
    log_age = x if start == shift else (x.exp() + start - shift).log(analytic=analytic)
    return (shape * (log_age - arb(scale).log())).exp()


def working(event, start, end):
    """That it works at the time `start` + exp(x), as an analytic function until the next jump."""
    if "probability" in event:
        return lambda *_: 1 - acb(event["probability"])
    if "weibull" in event:
        return lambda *at: (-weibull_hazard(*at, start, **event["weibull"])).exp()
    rate, mttr = arb(event["rate"]), event.get("mttr")
    if mttr == 0 and "test_interval" not in event:
        return lambda *_: acb(1)
    if mttr and "test_interval" not in event:
        odds = rate * mttr
        return lambda x, _: (1 + odds * (-(1 + odds) * (start + x.exp()) / mttr).exp()) / (1 + odds)
    found, last = 0, arb(0)
    for test in (arb(instant) for instant in laws.tests(event, end) if instant <= start):
        found, last = 1 - since_test(rate, mttr, found, test - last), test
    return lambda x, _: since_test(rate, mttr, found, start - last + x.exp())


def average(keys, error):
    """A ball that holds the PFDavg. The first sliver after each jump counts as unknown."""
    events, end = keys["events"].values(), keys["mission_time"]
    table = holds(keys["gates"]["top"], every_state(keys["events"])).tolist()
    total, sliver = acb(0), arb(error * end)
    for start, stop in itertools.pairwise(laws.jumps(events, end).tolist()):
        parts = [working(event, start, end) for event in events]

        def top(x, analytic, parts=parts):
            ups = (part(x, analytic) for part in parts)
            return x.exp() * chance(table, [(1 - up, up) for up in ups])

        ends = sliver.log(), (arb(stop) - start).log()
        total += acb.integral(top, *ends, rel_tol=DIGITS, abs_tol=sliver) + sliver.union(0)
    return total.real / end


@pytest.mark.parametrize("seed", range(200))
def test_bounds_enclose_the_integral(seed):
    draw = Draw(f"arb {seed}")
    draw.palette = ["interval"] * (seed % 3)
    case = Case(draw, "fault_trees", trees.tree(draw), trees.measures)
    measures = case.analyze()["measures"]
    quantity = measures.get("pfd_avg", measures["probability"])
    low, high = quantity["bounds"]
    point = draw.choice([*quantity["attained_at"], case.anywhere()])
    estimate = case.at(point)["pfd_avg"]
    with ctx.workprec(400):
        ball = average(case.numbers(point)[0], DIGITS * max(estimate, 1e-80))
    assert ball.rad() < 1e-10 * estimate + 1e-90
    assert ball.upper() >= low, case.study()
    assert ball.lower() <= high, case.study()
    assert estimate < 1e-80 or estimate == close(float(ball), 1e-10)  # the hunt's own quadrature
