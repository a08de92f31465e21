"""Compiles a failure-logic model into event logic, with an event for each functional failure."""

from __future__ import annotations

from functools import partial

from uncertain_sdf.boolean.formula import FALSE
from uncertain_sdf.budget import Budget
from uncertain_sdf.errors import InputError, did_you_mean
from uncertain_sdf.graphs import post_order
from uncertain_sdf.modelling.assembly import Assembly
from uncertain_sdf.modelling.parameter import PROBABILITY, Parameter
from uncertain_sdf.modelling.solution import Solution, probability_of_failure
from uncertain_sdf.propagation.expression import ZERO
from uncertain_sdf.systems.failure_logic import flows
from uncertain_sdf.systems.failure_logic.flows import Data, Flow
from uncertain_sdf.systems.failure_logic.model import TOTAL_LOSS, Address, StatedLogic

MOST_LISTED, MOST_NAMED = 1000, 5
_ANYTHING = Parameter("", [0, 1], source="not given")


class LogicFormulation:
    """Functional failures are named `component.operator.failure`.

    If any has a probability, or the model is a part, one without is taken as anything from 0 to 1.
    """

    def __init__(self, model: StatedLogic, whole: Assembly) -> None:
        self.model, self.whole, self.inputs, self.logic = model, whole, whole.inputs, whole.logic
        self._unrated: dict[int, str] = {}
        self.component_of: dict[str, str] = {}
        self._algebra = flows.Algebra(self.logic)
        self._flows: dict[Address, Flow] = {}
        self._total_losses: dict[str, int] = {}
        self.top, problems, path = FALSE, self.inputs.problems, model.place.path
        for address in post_order(model.operators, model.feeding):
            if all(entry in self._flows for entry in model.feeding(address)):
                with problems.at(*path, "components", address[0], "operators", address[1]):
                    self._flows[address] = self._failing(address, self._intended(address))
        if not problems:
            with problems.at(*path, "feared"):
                self.top = flows.as_flag(
                    self._algebra.meaning(model.feared, partial(self._flow, ""))
                )
            for name in model.events.keys() - self.component_of.keys():
                hint = did_you_mean(name, self.component_of)
                problems.add(f"there is no such failure{hint}", *path, "events", name)
        numbers = self.logic.variables(self.top) & self._unrated.keys()
        if unrated := [self._unrated[number] for number in sorted(numbers)]:
            more = f" and {len(unrated) - MOST_NAMED} more" * (len(unrated) > MOST_NAMED)
            self.inputs.warn(
                f"no entry under 'events' for {', '.join(unrated[:MOST_NAMED])}{more}, so each may "
                "have any probability from 0 to 1",
                model.place,
            )

    def _flow(self, component: str, name: str) -> Flow:
        return self._flows[self.model.address(name, component)]

    def _intended(self, address: Address) -> Flow:
        operator, look_up = self.model.operators[address], partial(self._flow, address[0])
        if operator.use is None:
            return self._algebra.meaning(operator.term, look_up)
        used = self.model.operator_types[operator.use]
        connected = (self._algebra.meaning(part, look_up) for part in operator.term.parts)
        return self._algebra.meaning(
            used.logic, dict(zip(used.inputs, connected, strict=True)).__getitem__
        )

    def _failing(self, address: Address, flow: Flow) -> Flow:
        operator, component = self.model.operators[address], address[0]
        generic = flows.FAILURES_OF_DATA if isinstance(flow, Data) else flows.FAILURES_OF_FLAGS
        chosen = generic if operator.failures is None else operator.failures
        if not {*chosen} <= {*generic}:
            raise InputError(f"the failures of this output are {' and '.join(generic)}")
        if isinstance(flow, Data) and "default" in operator.given:
            raise InputError("'default' is for a Boolean output")
        for failure in (name for name in generic if name in chosen):
            flow = self._algebra.after(flow, failure, self._event(*address, failure))
        if not self.model.components[component].total_loss:
            return flow
        if component not in self._total_losses:
            self._total_losses[component] = self._event(component, TOTAL_LOSS)
        effect = "loss" if isinstance(flow, Data) else f"stuck_{str(operator.default).lower()}"
        return self._algebra.after(flow, effect, self._total_losses[component])

    def _event(self, component: str, *rest: str) -> int:
        name = ".".join((component, *rest))
        self.component_of[name] = component
        model, prefix = self.model, self.whole.prefix(self.model)
        place = model.place.within("events") / name
        if name in model.events:
            return model.events[name].literal(self.whole, prefix + name, place)
        if not (model.events or prefix):
            return self.logic.event(name, ZERO)
        self._unrated[len(self.logic.events)] = name
        anything = self.inputs.resolve(_ANYTHING, PROBABILITY, place, place.names)
        return self.logic.event(prefix + name, anything, None)

    def solve(self, budget: Budget, *, brief: bool) -> Solution:
        """The minimal functional cut sets and, where failures have them, the probability."""
        sets = self.logic.minimal_sets(self.top, budget, MOST_LISTED)
        if 0 in sets.by_order:
            self.inputs.warn("this holds with no failure at all", self.model.place / "feared")
        reason = "its failures have no probabilities; give it 'events'"
        solution = Solution({}, why_not=dict.fromkeys(["curve", "sensitivity"], reason))
        solution.why_not["failure"] = f"{reason} (the findings list its cut sets even so)"
        if self.model.events:
            solution = probability_of_failure(self.whole, self.top, False, budget)
        solution.findings = lambda propagator: sets
        return solution
