"""The probability of a typed component failure: its rate, times its exposure."""

from __future__ import annotations

from uncertain_sdf.modelling.calculation import nominal_value
from uncertain_sdf.modelling.inputs import Inputs, Place
from uncertain_sdf.modelling.parameter import FRACTION, RATE
from uncertain_sdf.propagation.expression import ONE, Expression, maximum, total
from uncertain_sdf.systems.synthesis.assignment import OTHER_TYPE, ComponentFailure
from uncertain_sdf.systems.synthesis.model import StatedSynthesis


class Rates:
    """Failures with the same data get the same expression. Faults are noted in `inputs`."""

    def __init__(self, model: StatedSynthesis, inputs: Inputs) -> None:
        self.model, self.inputs = model, inputs
        self.time = inputs.adjustments.mission_time or model.mission_time
        self._known: dict[tuple[str | None, str], Expression] = {}

    @property
    def are_given(self) -> bool:
        """Whether there is to be an indicator."""
        components = self.model.components.values()
        return bool(
            self.model.rate or any(component.rate or component.rates for component in components)
        )

    def probability(self, failure: ComponentFailure) -> Expression:
        """A latent failure is exposed for its whole test period."""
        component = self.model.components.get(failure.component)
        identity = failure.component if component else None, failure.type
        if identity not in self._known:
            general = self.model.all_types.get(failure.type)
            period = (component and component.test_periods.get(failure.type)) or (
                general and general.test_period
            )
            self._known[identity] = self._rate(failure) * (period or self.time)
        return self._known[identity]

    def _rate(self, failure: ComponentFailure) -> Expression:
        model, resolve = self.model, self.inputs.resolve
        component = model.components.get(failure.component)
        place = model.place.within("components") / failure.component
        stated = {
            name: resolve(rate, RATE, place / "rates" / name)
            for name, rate in (component.rates if component else {}).items()
        }
        if failure.type in stated:
            return stated[failure.type]
        if component and component.rate:
            whole = resolve(component.rate, RATE, place / "rate")
        elif model.rate:
            whole = resolve(model.rate, RATE, model.place / "rate")
        else:
            return self._fault(f"{failure} has no rate", place)
        shares = {
            name: resolve(kind.share, FRACTION, model.place / "types" / name / "share")
            for name, kind in model.all_types.items()
            if kind.share and name not in stated
        }
        if failure.type in shares:
            return whole * shares[failure.type]
        if failure.type != OTHER_TYPE:
            return self._fault(
                f"the type '{failure.type}' has no share, and {failure.component} no rate for it",
                model.place / "types",
            )
        rest = whole * (ONE - total(shares.values())) - total(stated.values())
        if nominal_value(rest) < -1e-9 * nominal_value(whole):
            return self._fault(
                f"the other types take more than the whole rate of {failure.component}", place
            )
        return maximum(rest, 0)

    def _fault(self, cause: str, place: Place) -> Expression:
        self.inputs.problems.add(cause, *place.path)
        return ONE
