"""The measures of a LOPA scenario."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from uncertain_sdf.budget import Budget
from uncertain_sdf.errors import Doubt, InputError
from uncertain_sdf.modelling.assembly import Assembly
from uncertain_sdf.modelling.event_logic import Failure
from uncertain_sdf.modelling.inputs import Adjustments, Inputs, Premise
from uncertain_sdf.modelling.solution import Solution, UpperLimit
from uncertain_sdf.propagation.averaging import time_average
from uncertain_sdf.propagation.curve import trace
from uncertain_sdf.propagation.expression import Constant, Expression
from uncertain_sdf.propagation.measure import NOT_NEGATIVE, Measure
from uncertain_sdf.systems.lopa.bow_tie import MOST_LOW_DEMANDS, NOT_LOW_DEMAND, BowTie, Dependence
from uncertain_sdf.systems.lopa.scenario import StatedLopa
from uncertain_sdf.uncertainty.units import YEAR


class LopaFormulation:
    """The harm's frequency without the safety function and, if the scenario names one, with it."""

    def __init__(self, lopa: StatedLopa, adjustments: Adjustments) -> None:
        self.lopa, self.inputs = lopa, Inputs(adjustments, lopa.mission_time or YEAR)
        self.whole = Assembly(self.inputs, lopa, needs_intensities=lopa.has_modelled_cause)
        self.inputs.means_long_run = lopa.mission_time is None
        self.bow_tie = BowTie(lopa, self.whole, lopa.function)

    def solve(self, budget: Budget, *, brief: bool) -> Solution:
        """Each frequency is an average over the mission."""
        bow_tie, is_judged, time = self.bow_tie, self.lopa.needs_verdict, self.inputs.mission_time
        self.whole.logic.horizon = time
        harm = bow_tie.harm(budget)
        left = bow_tie.harm(budget, with_function=True) if is_judged else harm
        apart = partial(bow_tie.if_independent, budget, Constant(YEAR))
        compares = self.lopa.has_models and not brief
        solution = Solution({}, risk_reduction="required_rrf", failure=self._failure)
        measures = solution.measures
        if is_judged:
            measures["mitigated_per_year"] = self._average(left * YEAR)
            measures |= {"mitigated_if_independent": apart(with_function=True)} if compares else {}
            measures["risk_ratio"] = ratio = self._average(left / bow_tie.tolerable)
            solution.limits = [UpperLimit("harm over the tolerable frequency", ratio, 1)]
        measures["required_rrf"] = self._average(harm / bow_tie.tolerable)
        measures["frequency_per_year"] = self._average(harm * YEAR)
        if compares:
            measures["frequency_if_independent"] = apart()
            solution.findings = lambda _: Dependence.of([bow_tie])
        if left.timed:
            solution.curve = lambda points, settings: replace(
                trace(left * YEAR, NOT_NEGATIVE, time, points, settings), of="frequency per year"
            )
        self.inputs.premises += bow_tie.premises(budget)
        mode = getattr(getattr(self.lopa.function, "model", None), "mode", "low_demand")
        if is_judged and mode == "low_demand":
            cause = f"{NOT_LOW_DEMAND}; make it a SIF with the mode high_demand"
            doubt = Doubt(cause, (self.lopa.place / "function").path)
            demands = self._average(bow_tie.demands(budget, fewest=False))
            self.inputs.premises.append(Premise(demands, MOST_LOW_DEMANDS, doubt))
        return solution

    def _average(self, value: Expression) -> Measure:
        return time_average(value, self.inputs.mission_time, NOT_NEGATIVE)

    def _failure(self) -> Failure:
        """That all layers are failed at once, and the cause with them if that is a model."""
        logic, bow_tie = self.whole.logic, self.bow_tie
        failed = [logic.event(name, factor) for name, factor in bow_tie.factors.items()]
        failed += bow_tie.literals.values()
        if not failed:
            raise InputError("it has no layers")
        averaged = any(event.probability.timed for event in logic.events)
        return Failure(logic, logic.all_of(failed), averaged)
