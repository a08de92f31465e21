"""How an event fails and is mended, as Open-PSA's built-in laws."""

from __future__ import annotations

from uncertain_sdf.formats.open_psa.writing.markup import Tag, tag
from uncertain_sdf.formats.open_psa.writing.numbers import Numbers, number
from uncertain_sdf.modelling.calculation import nominal_value
from uncertain_sdf.modelling.event import Event
from uncertain_sdf.modelling.inputs import Place
from uncertain_sdf.modelling.parameter import PROBABILITY, Calculation
from uncertain_sdf.propagation.expression import ONE, TIME, Expression
from uncertain_sdf.uncertainty.units import as_duration


def unrepaired(numbers: Numbers, rate: Expression, time: Expression = TIME) -> Tag:
    """It stays failed."""
    return tag("exponential", _not_negative(numbers, rate), numbers.term(time))


def repaired(numbers: Numbers, rate: Expression, mttr: Expression, time: Expression = TIME) -> Tag:
    """A failure is noticed at once."""
    if rate.equals(0) or mttr.equals(0):
        return number(0)
    rates = numbers.positive(rate), numbers.term(ONE / mttr)
    return tag("GLM", number(0), *rates, numbers.term(time))


def tested(
    numbers: Numbers, rate: Expression, mttr: Expression, interval: float, first: float
) -> Tag:
    """A failure is found by the next test."""
    if rate.equals(0):
        return number(0)
    repair = [] if mttr.equals(0) else [numbers.term(ONE / mttr)]
    times = number(interval), number(first), numbers.term(TIME)
    return tag("periodic-test", numbers.positive(rate), *repair, *times)


def of_event(
    numbers: Numbers, event: Event, place: Place, mission_time: float, share: Expression = ONE
) -> Tag:
    """The law of an event, or of the `share` of it that is due to one cause."""
    if event.probability is not None and isinstance(event.probability.origin.value, Calculation):
        stated = numbers.stated(event.probability, PROBABILITY, place / "probability")
        return stated if share.equals(1) else tag("mul", numbers.probability(share), stated)
    if event.rate is None and event.weibull is None:
        return numbers.probability(event.unavailability(numbers, place, share))
    if event.standby is not None:
        probability = nominal_value(event.unavailability(numbers, place), mission_time)
        numbers.losses.add(
            "Open-PSA has no law for cold spares or phases; only the nominal probability at "
            f"{as_duration(mission_time)}, {probability:.6g}, is written",
            *place.path,
        )
        return number(probability)
    law = event.law(numbers, place, share)
    if event.weibull is not None:
        scale = law.scale if share.equals(1) else law.scale / share ** (ONE / law.shape)
        times = number(event.weibull.shift), numbers.term(law.time)
        return tag("Weibull", numbers.positive(scale), numbers.positive(law.shape), *times)
    if law.tests is not None:
        return tested(numbers, law.rate, law.mttr, *law.tests)
    if event.mttr is None:
        return unrepaired(numbers, law.rate, law.time)
    return repaired(numbers, law.rate, law.mttr, law.time)


def _not_negative(numbers: Numbers, rate: Expression) -> Tag:
    """SCRAM's range of a beta distribution can pass 1, and so that of a share fall below 0."""
    is_composite = rate.uncertain and rate.operands
    return numbers.positive(rate) if is_composite else numbers.term(rate)
