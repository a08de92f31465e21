"""The figures that a safety function has to reach, and whether its demand mode fits."""

from __future__ import annotations

from collections.abc import Iterable

from uncertain_sdf.budget import Budget
from uncertain_sdf.errors import Doubt
from uncertain_sdf.modelling.assembly import Assembly
from uncertain_sdf.modelling.inputs import Inputs, Premise
from uncertain_sdf.modelling.model import ModelPart
from uncertain_sdf.modelling.parameter import FREQUENCY, PROBABILITY
from uncertain_sdf.modelling.solution import RequiredFigure, Solution
from uncertain_sdf.propagation.averaging import time_average
from uncertain_sdf.propagation.composite import Composite
from uncertain_sdf.propagation.expression import Expression, maximum, total
from uncertain_sdf.propagation.measure import NOT_NEGATIVE
from uncertain_sdf.systems.lopa.bow_tie import MOST_LOW_DEMANDS, NOT_LOW_DEMAND, BowTie, Dependence
from uncertain_sdf.systems.lopa.tags import Tags
from uncertain_sdf.systems.sif.failures import Failures
from uncertain_sdf.systems.sif.function import StatedSif
from uncertain_sdf.systems.sif.subsystem import Group


class Targets:
    """What a SIF states of the risk that it guards against."""

    def __init__(self, sif: StatedSif, inputs: Inputs, tags: Tags) -> None:
        self.sif, self.inputs = sif, inputs
        lopas = sif.target_sources
        whole = Assembly(
            inputs, sif, needs_intensities=any(lopa.has_modelled_cause for lopa in lopas)
        )
        self.bow_ties = [
            BowTie(lopa, whole, ModelPart(sif) if lopa.has_models else None, tags) for lopa in lopas
        ]
        self._stated = None
        if sif.demand_rate is not None:
            self._stated = inputs.resolve(sif.demand_rate, FREQUENCY, sif.place / "demand_rate")

    def add_risk(self, solution: Solution, pfd: Expression, budget: Budget, *, brief: bool) -> None:
        """The risk reduction that the LOPAs ask for, and the risk that is left over theirs."""
        time, measures = self.inputs.mission_time, solution.measures
        joined = [bow_tie for bow_tie in self.bow_ties if bow_tie.lopa.has_models]
        required = {bow_tie: bow_tie.harm(budget) / bow_tie.tolerable for bow_tie in self.bow_ties}
        left = pfd * total(needed for bow_tie, needed in required.items() if bow_tie not in joined)
        left += total(tie.harm(budget, with_function=True) / tie.tolerable for tie in joined)
        solution.risk_reduction = "required_rrf"
        measures["required_rrf"] = time_average(total(required.values()), time, NOT_NEGATIVE)
        measures["risk_ratio"] = time_average(left, time, NOT_NEGATIVE)
        if joined:
            solution.findings = lambda _: Dependence.of(joined)
        if joined and not brief:
            apart = [
                bow_tie.if_independent(budget, 1 / bow_tie.tolerable) for bow_tie in self.bow_ties
            ]
            measures["risk_ratio_if_independent"] = Composite(
                lambda fails, *needed: fails * total(needed),
                [measures["pfd_avg"], *apart],
                NOT_NEGATIVE,
            )

    @property
    def figures(self) -> list[RequiredFigure]:
        """Each is one more limit of the verdict."""
        sif = self.sif
        limits = (
            ("target_rrf", "pfd_avg", sif.target_rrf and 1 / sif.target_rrf, sif.target_rrf),
            ("target_pfd", "pfd_avg", sif.target_pfd, sif.target_pfd),
            ("target_pfh", "pfh", sif.target_pfh, sif.target_pfh),
            ("target_from", "risk_ratio", 1.0 if sif.target_sources else None, None),
        )
        return [
            RequiredFigure(key, name, limit, stated) for key, name, limit, stated in limits if limit
        ]

    def premises(self, budget: Budget) -> list[Premise]:
        """A PFDavg tells the risk only while demands are rare."""
        premises = [premise for bow_tie in self.bow_ties for premise in bow_tie.premises(budget)]
        demands = total(
            bow_tie.demands(budget, fewest=bool(self._stated)) for bow_tie in self.bow_ties
        )
        if self._stated is not None:
            demands = maximum(self._stated, demands)
        if self.sif.mode != "low_demand" or demands.equals(0):
            return premises
        stated = "demand_rate" if self.sif.demand_rate else "target_from"
        cause = (
            f"{NOT_LOW_DEMAND}; set the mode to high_demand, with a target_pfh in place of a risk "
            "reduction"
        )
        doubt = Doubt(cause, (self.sif.place / stated).path)
        mean = time_average(demands, self.inputs.mission_time, NOT_NEGATIVE)
        return [*premises, Premise(mean, MOST_LOW_DEMANDS, doubt)]


def doubt_what_the_pfh_omits(groups: Iterable[Group], failures: Failures) -> None:
    """In high demand, being down without having failed at some time counts for nothing."""
    for group in groups:
        for unit in group.units:
            if not failures.value(unit, "on_demand", PROBABILITY).equals(0):
                failures.inputs.doubt(
                    "a PFH does not count failures on demand; in place of on_demand, add it times "
                    "the demand rate to the dangerous rate",
                    unit.settings["on_demand"].place,
                )
            if unit.time_under_test and not group.fault_tolerance:
                failures.inputs.doubt(
                    "the function is lost during each test, which a PFH does not count; stop the "
                    "process for the tests, and remove the test_duration",
                    unit.settings["test_duration"].place,
                )
