"""The probability that a component is down at a time, for each way of failing and being mended.

Each law is arranged so that interval arithmetic can prove which way its inputs move it.
"""

from __future__ import annotations

from uncertain_sdf.propagation.expression import (
    ONE,
    TIME,
    ZERO,
    Expression,
    Solved,
    WithComplement,
    clip,
    complement,
    decay,
    known_within,
    maximum,
    minimum,
    rise,
)
from uncertain_sdf.propagation.operations import Op

Schedule = tuple[float, float]
"""Of tests or replacements: the interval, and the time of the first."""


def unrepaired(rate: Expression, time: Expression = TIME) -> Expression:
    """1 - exp(-rate time)."""
    return rise(rate * time)


def repaired(rate: Expression, mttr: Expression, time: Expression = TIME) -> Expression:
    """A failure is noticed at once, and its repair takes `mttr` on average. It starts working."""
    if rate.equals(0) or mttr.equals(0):
        return ZERO
    return Expression(Op.REPAIRABLE, rate * time, time / mttr)


def repaired_in_the_long_run(rate: Expression, mttr: Expression) -> Expression:
    """The limit of `repaired`."""
    return ZERO if rate.equals(0) or mttr.equals(0) else 1 / (1 + 1 / (rate * mttr))


def repaired_from_demand(
    on_demand: Expression, rate: Expression, repair_rate: Expression, time: Expression
) -> Expression:
    """As `repaired`, but it starts failed with the probability `on_demand`."""
    failures, repairs = rate * time, repair_rate * time
    from_working = Expression(Op.REPAIRABLE, failures, repairs)
    if on_demand.equals(0):
        return from_working
    from_failed = decay(failures + repairs) + from_working
    return Expression(Op.BLEND, on_demand, known_within(from_failed, 0, 1), from_working)


def cold_standby(
    first: Expression, spare: Expression, spares: int, switch: Expression
) -> Expression:
    """By the exposures of the first unit and of a spare. A switch-over works with `switch`."""
    over = [rise(first), *(Expression(Op.EXHAUSTED, first, spare, n + 1) for n in range(spares))]
    left = [decay(first), *(Expression(Op.LASTING, first, spare, n + 1) for n in range(spares))]
    failed, working = over.pop(), left.pop()
    while over and not switch.equals(1):
        failed = Expression(Op.BLEND, complement(switch), over.pop(), failed)
        working = Expression(Op.BLEND, switch, working, left.pop())
    return WithComplement(failed, working)


def weibull_exposure(scale: Expression, shape: Expression, age: Expression) -> Expression:
    """The cumulative hazard of wear-out, which is nothing before the age 0."""
    return ((age if age is TIME else maximum(age, 0)) / scale) ** shape


def under_test(duration: float, interval: float, first: float) -> Expression:
    """1 for the `duration` that leads up to each test, and otherwise 0."""
    ended, begun = (Expression(Op.TESTS, TIME, interval, at) for at in (first, first - duration))
    return Expression(Op.LESS, ended, begun)


def intensity(rate: Expression, down: Expression, age: Expression | None) -> Expression:
    """How often a component fails, if it cannot fail twice within its `age` since a test.

    That is the density of one exponential time or of the sum of two, which is below 4 / (e age).
    The cap keeps the bounds useful where a rate runs from next to nothing to many failures.
    """
    found = rate * complement(down)
    return found if age is None else known_within(found, 0, 1.5 / age)


def periodically_tested(
    rate: Expression,
    interval: float,
    first: float,
    repair_time: Expression = ZERO,
    time: Expression = TIME,
    also: Schedule | None = None,
    life: float | None = None,
) -> Expression:
    """A failure stays hidden until the next test, and its repair then takes `repair_time`.

    This solves the Markov chain working, failed, in repair. If the component enters a period in
    repair with the probability r, it is down at the age a with the probability F(a) + r D(a),
    where F is `unrepaired`. So r follows the recurrence r' = F(interval) + r D(interval).

    `also` is the schedule of a second test that finds the failure. The repairs that it starts are
    counted as if the next test of the first kind had started them.

    Every `life` hours the component is replaced, which ends a failure and a repair. A test finds
    only what has failed since, so r is at most F of the time from the replacement to the test.
    """
    age = Expression(Op.AGE, time, interval, first)
    unchecked = minimum(age, Expression(Op.AGE, time, *also)) if also else age
    in_service = Expression(Op.AGE, time, life, life) if life else None
    hidden = unrepaired(rate, minimum(unchecked, in_service) if in_service else unchecked)
    if rate.equals(0) or repair_time.equals(0):
        return hidden

    def extra_if_in_repair(age: Expression) -> Expression:
        failures, repairs = rate * age, age / repair_time
        return decay(repairs) - failures * Expression(Op.MEAN_DECAY, failures, repairs)

    def tests_from(start: float) -> Expression:
        return Expression(Op.TESTS, time, interval, start)

    ratio = clip(extra_if_in_repair(ONE * interval), -0.5, 1)  # D is never below -exp(-2)
    found = rise(rate * interval)
    if first == interval:
        in_repair = found * Expression(Op.GEOMETRIC, ratio, tests_from(first))
    else:
        later = Expression(Op.GEOMETRIC, ratio, tests_from(first + interval))
        from_first = rise(rate * first) * complement(complement(ratio) * later)
        in_repair = found * later + minimum(tests_from(first), 1) * from_first
    if in_service:
        in_repair = minimum(in_repair, unrepaired(rate, maximum(in_service - age, 0)))
    extra = extra_if_in_repair(age)
    if also:  # what had failed by the second test is found, and only a repair is left
        is_later = Expression(Op.LESS, Expression(Op.AGE, time, *also) + 1e-9 * interval, age)
        still_in_repair = decay(age / repair_time) * complement(hidden)
        extra = Expression(Op.SELECT, is_later, still_in_repair, extra)
    repairing = in_repair * extra
    working = known_within(complement(hidden) - repairing, 0, 1)
    return WithComplement(known_within(hidden + repairing, 0, 1), working)


def can_recover(probability: Expression) -> bool:
    """Whether a law has tests or repairs in it."""
    return any(
        part.op in (Op.AGE, Op.TESTS, Op.REPAIRABLE)
        or (isinstance(part, Solved) and not part.law.only_rises)
        for part in probability.parts()
    )
