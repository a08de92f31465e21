"""What a design problem finds."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from uncertain_sdf.budget import Budget
from uncertain_sdf.design.candidate import Candidate, Verifier
from uncertain_sdf.design.options import Screen, options_of
from uncertain_sdf.design.problem import StatedDesign
from uncertain_sdf.design.search import Search
from uncertain_sdf.modelling.inputs import Adjustments, Inputs
from uncertain_sdf.modelling.parameter import Parameter
from uncertain_sdf.modelling.solution import Propagator, Solution
from uncertain_sdf.uncertainty.value import Value, known_as


@dataclass(frozen=True)
class Optimum:
    """The findings of a design problem.

    Attributes:
        chosen: The cheapest design that was found to meet every constraint.
        proved: Whether no cheaper one exists; or with none chosen, that none exists at all.
        caveat: If not, why.
        nearest: With none chosen, the design that comes nearest. Its `failing` constraints bind.
        on_nominal_values: What a search on nominal values picks, judged under the uncertainty.
        front: Designs for which less cost means a higher measure, the cheapest first.
        combinations: Of the subsystems' options.
    """

    chosen: Candidate | None
    proved: bool
    caveat: str | None
    nearest: Candidate | None
    on_nominal_values: Candidate | None
    front: tuple[Candidate, ...]
    combinations: int

    def in_doubt(self) -> Optimum:
        """With no design met."""
        return replace(
            self,
            chosen=self.chosen and self.chosen.in_doubt(),
            nearest=self.nearest and self.nearest.in_doubt(),
            on_nominal_values=self.on_nominal_values and self.on_nominal_values.in_doubt(),
            front=tuple(candidate.in_doubt() for candidate in self.front),
        )


class DesignFormulation:
    """Every option is formulated, so that a fault in any device shows before the search."""

    def __init__(self, design: StatedDesign, adjustments: Adjustments) -> None:
        self.design, self.inputs = design, Inputs(adjustments, design.mission_time)
        self.options = options_of(design, adjustments, self.inputs)

    def solve(self, budget: Budget, *, brief: bool) -> Solution:
        """There is no measure, only findings."""
        reason = "that is for one design; write it with 'usdf design -o FILE', and analyse that"
        why_not = dict.fromkeys(["failure", "curve", "advice", "sensitivity"], reason)
        return Solution({}, findings=self._findings, why_not=why_not)

    def _findings(self, propagator: Propagator) -> Optimum:
        budget, options = propagator.settings.budget, list(self.options.values())
        settings = replace(propagator.settings, budget=Budget(memory=budget.memory))
        verifier = Verifier(self.design, self.inputs.adjustments, settings, propagator.confidence)
        screen = Screen(self.design, self.options, settings)
        any_design = [
            option[0] for option in options
        ]  # each has the same target, which a LOPA may set
        limit = screen.under_uncertainty(verifier(any_design).verdict.target, propagator.confidence)
        search = Search(options, limit, verifier, budget.with_share_of_time(0.8))
        front, nearest = search.front(), search.nearest()
        best = search.cheapest([*front, nearest])
        chosen = search.analysed(*best) if best else None
        caveat = None
        if not search.is_complete:
            caveat = "the search ran out of budget; --time-limit buys more"
        elif search.is_sampled:
            caveat = "cheaper designs were ruled out by sampling"
        elif options[0][0].formulation.inputs.parts:
            caveat = "cheaper designs were ruled out as if they were independent of the layers"
        self.inputs.warnings |= dict.fromkeys((chosen or search.analysed(nearest)).doubts)

        nominal = {name: _at_nominal(item.value) for name, item in self.inputs.used.items()}
        plainly = replace(verifier, adjustments=replace(verifier.adjustments, values=nominal))
        limit = screen.at_nominal_values(plainly(any_design).verdict.target)
        conventional = Search(options, limit, plainly, budget).cheapest([])
        return Optimum(
            chosen,
            caveat is None,
            caveat,
            None if chosen else search.analysed(nearest),
            search.analysed(*conventional) if conventional else None,
            _front(
                [*map(search.analysed, front), *[chosen] * (chosen is not None)],
                verifier.confidence,
            ),
            math.prod(map(len, options)),
        )


def _at_nominal(value: Value) -> Parameter:
    return Parameter("", known_as(value.nominal, value))


def _front(candidates: list[Candidate | None], confidence: float) -> tuple[Candidate, ...]:
    kept: list[Candidate] = []
    for candidate in sorted(
        filter(None, candidates), key=lambda c: (c.cost, c.value.ceiling(confidence))
    ):
        if not kept or candidate.value.ceiling(confidence) < kept[-1].value.ceiling(confidence):
            kept.append(candidate)
    return tuple(kept)
