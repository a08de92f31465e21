"""A block: how it fails, and how it is repaired."""

from __future__ import annotations

from typing import NamedTuple

from uncertain_sdf.errors import Problems
from uncertain_sdf.modelling import laws, readers
from uncertain_sdf.modelling.assembly import Assembly
from uncertain_sdf.modelling.event import Event, Standby, Weibull
from uncertain_sdf.modelling.inputs import Inputs, Place
from uncertain_sdf.modelling.model import ModelPart
from uncertain_sdf.modelling.parameter import DURATION, RATE, Parameter
from uncertain_sdf.modelling.spec import Spec, key, same_key
from uncertain_sdf.propagation.expression import (
    ONE,
    ZERO,
    Expression,
    clip,
    complement,
    share_of,
    total,
)

_LAWS = ("reliability", "probability", "rate", "weibull", "model")


class LongRun(NamedTuple):
    """The probability that a block is down, how often it goes down, and the ratio of the two."""

    down: Expression
    frequency: Expression
    restoration: Expression


class ReliabilityBlock(Spec):
    """One block of a diagram."""

    reliability: Parameter | None = same_key(Event, "reliability")
    probability: Parameter | None = same_key(Event, "probability")
    rate: Parameter | None = same_key(Event, "rate")
    weibull: Weibull | None = same_key(Event, "weibull")
    standby: Standby | None = same_key(Event, "standby")
    model: ModelPart | None = same_key(Event, "model")
    mttr: Parameter | None = key(DURATION.reader, "The mean time of the repair itself.", None)
    logistic_delay: Parameter | None = key(DURATION.reader, "The mean wait before it.", None)
    tags: tuple[str, ...] | None = same_key(Event, "tags")
    description: str = key(readers.TEXT, "Free text.", "")

    def check(self, problems: Problems) -> None:
        if len(self.given & {*_LAWS}) != 1:
            problems.add(f"a block needs exactly one of {readers.alternatives(_LAWS)}")
        for name, needed in (("standby", "rate"), ("mttr", "rate"), ("logistic_delay", "mttr")):
            if name in self.given and needed not in self.given:
                problems.add(f"this needs '{needed}'", name)
        if self.mttr and self.standby and self.standby.rate:
            problems.add("spares of another rate can be repaired only in a statechart", "mttr")

    @property
    def is_timed(self) -> bool:
        """Whether it fails in time, and not with a fixed probability."""
        return bool(self.rate or self.weibull)

    @property
    def unrepaired(self) -> Event:
        """Its failure as an event of a fault tree."""
        return Event(
            **{name: getattr(self, name) for name in self.given - {"mttr", "logistic_delay"}}
        )

    def with_repairs(self, whole: Assembly, place: Place) -> tuple[Expression, Expression | None]:
        """The probability that it is down at each time, and how often it goes down."""
        inputs = whole.inputs
        if self.rate is None or self.mttr is None:
            down = self.unrepaired.unavailability(inputs, place)
            inputs.note_if_not_spread(down, place)
            return down, self.unrepaired.intensity(whole, place, down)
        if self.standby is not None:
            inputs.warn("repaired spares are taken in their steady state from the start", place)
            return self.in_the_long_run(place, inputs=inputs, with_delay=True)[:2]
        rate = inputs.resolve(self.rate, RATE, place / "rate", place.names)
        down = laws.repaired(rate, self._down_time(inputs, place, with_delay=True))
        return down, rate * complement(down)

    def _down_time(self, inputs: Inputs, place: Place, *, with_delay: bool) -> Expression:
        assert self.mttr is not None
        down = inputs.resolve(self.mttr, DURATION, place / "mttr")
        if with_delay and self.logistic_delay is not None:
            down += inputs.resolve(self.logistic_delay, DURATION, place / "logistic_delay")
        return down

    def in_the_long_run(self, place: Place, *, inputs: Inputs, with_delay: bool) -> LongRun:
        """With or without the logistic delay."""
        if self.rate is None or self.mttr is None:
            return LongRun(self.unrepaired.unavailability(inputs, place), ZERO, ZERO)
        rate = inputs.resolve(self.rate, RATE, place / "rate", place.names)
        down = self._down_time(inputs, place, with_delay=with_delay)
        if self.standby is None:
            return LongRun(
                laws.repaired_in_the_long_run(rate, down), rate / (1 + rate * down), 1 / down
            )
        return _with_spares(rate, down, self.standby.spares, self.standby.success(inputs, place))


def _with_spares(rate: Expression, down: Expression, spares: int, switch: Expression) -> LongRun:
    """Each failed unit has its own repair. A failed switch-over lasts until one repair ends.

    The weights of the states follow from the balance of each with the next.
    """
    up, out, outages = [ONE], [], []
    for failed in range(1, spares + 2):
        lost = up[-1] * (complement(switch) if failed <= spares else ONE)
        outages.append(lost)
        out.append(lost * (rate * down) / failed)
        if failed <= spares:
            up.append(up[-1] * switch * (rate * down) / failed)
    repairs = total(outages) / total(outage / failed for failed, outage in enumerate(outages, 1))
    return LongRun(
        share_of(total(out), total(up)),
        rate * total(outages) / total([*up, *out]),
        clip(repairs, 1 if not outages[0].equals(0) else spares + 1, spares + 1) / down,
    )
