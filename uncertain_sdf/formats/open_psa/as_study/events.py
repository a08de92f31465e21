"""The expression of a basic event as a law of a study file, or as a gate over such laws."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import Any

from uncertain_sdf.formats.open_psa.as_study.values import Values, calculation_of, parts_of
from uncertain_sdf.modelling.calculation import OPERATORS
from uncertain_sdf.modelling.inputs import Place
from uncertain_sdf.modelling.parameter import (
    DURATION,
    PROBABILITY,
    RATE,
    SCALE,
    SHAPE,
    Calculation,
    Parameter,
)

MOST_COPIES = 100
"""A whole multiple of a shared rate, up to this, is held exactly by that many events in series."""

Keys = dict[str, Any]
"""Those of an event; or of a gate, whose inputs are the keys of further events and gates."""

_ONE = Parameter("", 1)


def is_gate(keys: Keys) -> bool:
    """Whether these are the keys of a gate."""
    return bool(keys.keys() & {"and", "or", "not"})


class Events:
    """`stated` are all the expressions of the model, which tell what is shared."""

    def __init__(self, values: Values, stated: Iterable[Parameter]) -> None:
        self.values, stated = values, list(stated)
        arguments = (
            argument for part in parts_of(stated) for argument in calculation_of(part).arguments
        )
        self._uses = Counter(parameter.origin for parameter in (*stated, *arguments))

    def keys(self, parameter: Parameter, place: Place) -> Keys:
        """What has the probability `parameter`."""
        values = self.values
        origin = values.unclipped(parameter, PROBABILITY)
        operator, arguments = calculation_of(origin)
        found = None
        if operator and OPERATORS[operator].is_law:
            found = self._law(operator, arguments, place)
        elif values.is_fixed(origin):
            pass
        elif operator == "sub" and len(arguments) == 2 and values.equals(arguments[0], 1):
            if self._is_probability(arguments[1]):
                other = self.keys(arguments[1], place)
                is_plain = "probability" in other
                found = {"reliability": other["probability"]} if is_plain else {"not": other}
        elif operator == "mul" and all(map(self._is_probability, arguments)):
            found = {
                "and": [self.keys(argument, place / n) for n, argument in enumerate(arguments)]
            }
        return found or {"probability": values.value(origin, PROBABILITY, place / "probability")}

    def _is_probability(self, parameter: Parameter) -> bool:
        if (operator := calculation_of(parameter).operator) and OPERATORS[operator].is_law:
            return True
        if self.values.expression(parameter).timed:
            return False
        low, high = self.values.span(parameter)
        return low >= 0 and high <= 1

    def _law(self, operator: str, arguments: tuple[Parameter, ...], place: Place) -> Keys | None:
        values = self.values
        *inputs, time = arguments
        if operator == "exponential":
            inputs[0], time = self._with_plain_time(inputs[0], time)
        is_mission = calculation_of(time).operator == "mission-time"
        if any(
            values.expression(parameter).timed
            for parameter in (inputs if is_mission else [*inputs, time])
        ):
            return None
        if operator == "periodic-test":
            return self._tested(inputs, place) if is_mission else None
        if operator == "Weibull" and not values.is_fixed(inputs[2]):
            return None
        keys: Keys = {}
        if not is_mission:
            keys["exposure_time"] = values.value(time, DURATION, place / "exposure_time")
        if operator == "Weibull":
            law = {
                "scale": values.value(inputs[0], SCALE, place / "scale"),
                "shape": values.value(inputs[1], SHAPE, place / "shape"),
            }
            shift = values.fixed(inputs[2], place)
            return {"weibull": law | ({"shift": shift} if shift else {}), **keys}
        if operator == "exponential":
            return self._unrepaired(inputs[0], keys, place)
        return self._from_demand(inputs, keys, place)

    def _with_plain_time(self, rate: Parameter, time: Parameter) -> tuple[Parameter, Parameter]:
        """A factor on the time is one on the rate."""
        operator, arguments = calculation_of(time)
        timed = [
            n for n, argument in enumerate(arguments) if self.values.expression(argument).timed
        ]
        if not ((operator == "mul" and len(timed) == 1) or (operator == "div" and timed == [0])):
            return rate, time
        factors = (argument for n, argument in enumerate(arguments) if n != timed[0])
        scaled = Parameter("", Calculation(operator, (rate, *factors)))
        return self._with_plain_time(scaled, arguments[timed[0]])

    def _unrepaired(self, rate: Parameter, keys: Keys, place: Place) -> Keys:
        if self.values.expression(rate).uncertain:
            base, factor = self.values.as_multiple(rate, RATE)
            if self._uses[base] > 1 and factor in range(2, MOST_COPIES + 1):
                each = {"rate": self.values.value(base, RATE, place / "rate"), **keys}
                return {"or": [dict(each) for _ in range(int(factor))]}
        return {"rate": self.values.value(rate, RATE, place / "rate"), **keys}

    def _from_demand(self, inputs: list[Parameter], keys: Keys, place: Place) -> Keys:
        """It starts failed with some probability, and is then down until its repair ends."""
        values, (on_demand, rate, repair_rate) = self.values, inputs
        is_repaired = not values.equals(repair_rate, 0)
        from_working = self._unrepaired(rate, keys, place) if not is_repaired else {}
        if is_repaired:
            failing = values.value(rate, RATE, place / "rate")
            from_working = {"rate": failing, "mttr": self._mttr(repair_rate, place), **keys}
        if values.equals(on_demand, 0):
            return from_working
        starts_failed = {"probability": values.value(on_demand, PROBABILITY, place / "on_demand")}
        if not is_repaired:
            return {"or": [starts_failed, from_working]}
        # From failed, it is down with the chance q + exp(-(rate + repair_rate) t), where q is that
        # from working. That is one minus the same law with the two rates exchanged.
        recovered = {"rate": values.value(repair_rate, RATE, place / "repair_rate"), **keys}
        if not values.equals(rate, 0):
            recovered["mttr"] = self._mttr(rate, place / "recovery")
        return {
            "or": [
                {"and": [starts_failed, {"not": recovered}]},
                {"and": [{"not": starts_failed}, from_working]},
            ]
        }

    def _tested(self, inputs: list[Parameter], place: Place) -> Keys | None:
        values, (rate, *repair_rate, interval, first) = self.values, inputs
        if repair_rate and values.equals(repair_rate[0], 0):
            return {"rate": values.value(rate, RATE, place / "rate")}
        keys = {
            "rate": values.value(rate, RATE, place / "rate"),
            "test_interval": values.fixed(interval, place),
        }
        if (start := values.fixed(first, place)) != keys["test_interval"]:
            keys["first_test"] = start
        return keys | ({"mttr": self._mttr(repair_rate[0], place)} if repair_rate else {})

    def _mttr(self, repair_rate: Parameter, place: Place) -> object:
        operator, arguments = calculation_of(repair_rate)
        if operator == "div" and len(arguments) == 2 and self.values.equals(arguments[0], 1):
            return self.values.value(arguments[1], DURATION, place / "mttr")
        inverse = Parameter("", Calculation("div", (_ONE, repair_rate)))
        return self.values.value(inverse, DURATION, place / "mttr")
