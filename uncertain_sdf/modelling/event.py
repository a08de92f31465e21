"""Basic and house events."""

from __future__ import annotations

from typing import Any, NamedTuple

from uncertain_sdf.boolean.formula import FALSE, TRUE
from uncertain_sdf.errors import Problems
from uncertain_sdf.modelling import laws, readers
from uncertain_sdf.modelling.assembly import Assembly
from uncertain_sdf.modelling.inputs import Inputs, Place
from uncertain_sdf.modelling.model import ModelPart, model_in, part_key
from uncertain_sdf.modelling.parameter import (
    DURATION,
    FRACTION,
    PROBABILITY,
    RATE,
    SCALE,
    SHAPE,
    Parameter,
)
from uncertain_sdf.modelling.spec import Spec, key
from uncertain_sdf.propagation.expression import ONE, TIME, ZERO, Expression, complement, rise
from uncertain_sdf.propagation.kernels.standby import MOST_SPARES

COMPANIONS = {
    "probability": (),
    "reliability": (),
    "rate": ("exposure_time", "mttr", "test_interval", "first_test", "standby", "dormancy"),
    "weibull": ("exposure_time",),
    "house": (),
    "human_task": (),
    "model": (),
}
"""The keys that each make an event, and the others that may stand beside them."""


class Law(NamedTuple):
    """An event's keys as expressions."""

    time: Expression
    rate: Expression = ZERO
    mttr: Expression = ZERO
    tests: laws.Schedule | None = None
    scale: Expression = ONE
    shape: Expression = ONE


class Weibull(Spec):
    """Wear-out: the probability of having failed is 1 - exp(-((t - shift) / scale) ** shape)."""

    scale: Parameter = key(SCALE.reader, "The age by which 63 % have failed.")
    shape: Parameter = key(SHAPE.reader, "Above 1 for wear-out, below 1 for early failures.")
    shift: float = key(readers.TIME, "The age before which nothing fails.", 0)


class Standby(Spec):
    """Cold spares, which take over one after the other and do not fail while they wait."""

    spares: int = key(readers.COUNT, "How many there are.", 1)
    rate: Parameter | None = key(RATE.reader, "Of a spare, if not that of the first unit.", None)
    switch: Parameter = key(FRACTION.reader, "The probability that a switch-over works.", 1)

    def check(self, problems: Problems) -> None:
        if not 1 <= self.spares <= MOST_SPARES:
            problems.add(f"this must be from 1 to {MOST_SPARES}", "spares")

    def success(self, inputs: Inputs, place: Place) -> Expression:
        """Of one switch-over, for the event at `place`."""
        return (
            inputs.resolve(self.switch, FRACTION, place / "standby" / "switch")
            if "switch" in self.given
            else ONE
        )


class Event(Spec):
    """A leaf of a fault tree. It takes the same keys as in a study file.

    >>> Event(rate="150 FIT", test_interval="3 months").test_interval
    2190.0
    """

    probability: Parameter | None = key(PROBABILITY.reader, "A fixed probability.", None)
    reliability: Parameter | None = key(FRACTION.reader, "Or one minus that probability.", None)
    rate: Parameter | None = key(RATE.reader, "A constant failure rate.", None)
    weibull: Weibull | None = key(Weibull.reader(), "A rate that changes with age.", None)
    standby: Standby | None = key(Standby.reader(), "Cold spares for it.", None)
    house: bool | None = key(readers.FLAG, "A switch: always true or always false.", None)
    human_task: Any = key(model_in("human_tasks"), "The failure of this task.", None)
    model: ModelPart | None = part_key()
    exposure_time: Parameter | None = key(
        DURATION.reader, "How long the event can occur, in place of the mission's time.", None
    )
    mttr: Parameter | None = key(
        DURATION.reader,
        "The mean time to repair, from the failure or the test that finds it.",
        None,
    )
    test_interval: float | None = key(readers.PERIOD, "The time between tests.", None)
    first_test: float | None = key(readers.TIME, "When the first test is, if not on time.", None)
    dormancy: Parameter | None = key(
        FRACTION.reader, "The share of its rate at which it fails while it is a spare.", None
    )
    tags: tuple[str, ...] | None = key(readers.TAGS, "The plant's names for what fails.", None)
    description: str = key(readers.TEXT, "Free text.", "")

    def check(self, problems: Problems) -> None:
        kinds = [name for name in COMPANIONS if name in self.given]
        if len(kinds) != 1:
            problems.add(f"an event needs exactly one of {readers.alternatives(COMPANIONS)}")
            return
        for name in sorted(self.given - {kinds[0], "tags", "description", *COMPANIONS[kinds[0]]}):
            problems.add(f"this does not go with '{kinds[0]}'", name)
        if self.first_test is not None and self.test_interval is None:
            problems.add("this needs a test_interval", "first_test")
        if self.exposure_time is not None and self.test_interval is not None:
            problems.add("this does not go with 'test_interval'", "exposure_time")
        if self.standby is not None and self.given & {"mttr", "test_interval"}:
            problems.add("this does not go with repairs or tests; use a statechart", "standby")

    def literal(self, whole: Assembly, name: str, place: Place) -> int:
        """Add it to a logic."""
        logic, inputs = whole.logic, whole.inputs
        if self.house is not None:
            return TRUE if self.house else FALSE
        if self.model is not None:
            literal = self.model.literal(whole, place)
        else:
            probability = self.unavailability(inputs, place)
            inputs.note_if_not_spread(probability, place)
            literal = logic.event(name, probability, self.intensity(whole, place, probability))
        logic.tag(literal, self.tags)
        return literal

    def intensity(
        self, whole: Assembly, place: Place, probability: Expression, share: Expression = ONE
    ) -> Expression | None:
        """How often it occurs, if that is known and needed."""
        if not whole.needs_intensities or self.given & {"weibull", "standby", "exposure_time"}:
            return None
        if self.rate is None:
            return None if probability.timed else ZERO
        return self.law(whole.inputs, place, share).rate * complement(probability)

    def unavailability(self, inputs: Inputs, place: Place, share: Expression = ONE) -> Expression:
        """The probability of the event at each time, or of the `share` that is due to one cause."""
        if self.probability is not None:
            return share * inputs.resolve(
                self.probability, PROBABILITY, place / "probability", place.names
            )
        if self.reliability is not None:
            return share * complement(
                inputs.resolve(self.reliability, FRACTION, place / "reliability")
            )
        if self.human_task is not None:
            fails: Expression = self.human_task.probability(inputs, place)
            return share * fails
        if self.model is not None:
            inputs.problems.add("a model cannot stand here", *place.path, "model")
            return ZERO
        law = self.law(inputs, place, share)
        if self.weibull is not None:
            age = law.time - self.weibull.shift
            return rise(share * laws.weibull_exposure(law.scale, law.shape, age))
        if (standby := self.standby) is not None:
            at = place / "standby" / "rate"
            spare = law.rate if standby.rate is None else inputs.resolve(standby.rate, RATE, at)
            switch = standby.success(inputs, place)
            return laws.cold_standby(law.rate * law.time, spare * law.time, standby.spares, switch)
        if law.tests is not None:
            return inputs.tested(laws.periodically_tested(law.rate, *law.tests, law.mttr))
        if self.mttr is None:
            return laws.unrepaired(law.rate, law.time)
        return laws.repaired(law.rate, law.mttr, law.time)

    def law(self, inputs: Inputs, place: Place, share: Expression = ONE) -> Law:
        """Of an event with a rate, or with a Weibull law."""
        time = TIME
        if self.exposure_time is not None:
            time = inputs.resolve(self.exposure_time, DURATION, place / "exposure_time")
        if self.weibull is not None:
            scale = inputs.resolve(self.weibull.scale, SCALE, place / "weibull" / "scale")
            shape = inputs.resolve(self.weibull.shape, SHAPE, place / "weibull" / "shape")
            return Law(time, scale=scale, shape=shape)
        assert self.rate is not None
        rate = inputs.resolve(self.rate, RATE, place / "rate", place.names) * share
        mttr = ZERO if self.mttr is None else inputs.resolve(self.mttr, DURATION, place / "mttr")
        if (interval := self.test_interval) is None:
            return Law(time, rate, mttr)
        first = interval if self.first_test is None else self.first_test
        return Law(time, rate, mttr, (interval, first))
