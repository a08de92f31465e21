"""The figures that a safety function has to reach, and whether its demand mode fits."""

from __future__ import annotations

from collections.abc import Iterable

from uncertain_sdf.errors import Doubt
from uncertain_sdf.modelling.inputs import Inputs, Premise
from uncertain_sdf.modelling.parameter import FREQUENCY, PROBABILITY
from uncertain_sdf.modelling.solution import RequiredFigure
from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.expression import Expression, maximum, total
from uncertain_sdf.propagation.measure import NOT_NEGATIVE
from uncertain_sdf.systems.sif.failures import Failures
from uncertain_sdf.systems.sif.function import StatedSif
from uncertain_sdf.systems.sif.subsystem import Group
from uncertain_sdf.uncertainty.units import YEAR

MOST_LOW_DEMANDS = (1 + 1e-9) / YEAR
"""Once a year is still low demand."""


class Targets:
    """What a SIF states of the risk that it guards against."""

    def __init__(self, sif: StatedSif, inputs: Inputs) -> None:
        self.sif = sif
        lopas = [own.formulate_with(inputs) for own in sif.target_sources]
        self.required_rrf = total(own.required_rrf for own in lopas) if lopas else None
        self._demands: Expression = total(own.demands for own in lopas)
        if sif.demand_rate is not None:
            stated = inputs.resolve(sif.demand_rate, FREQUENCY, sif.place / "demand_rate")
            self._demands = maximum(stated, total(own.fewest_demands for own in lopas))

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

    @property
    def premises(self) -> list[Premise]:
        """A PFDavg tells the risk only while demands are rare."""
        if self.sif.mode != "low_demand" or self._demands.equals(0):
            return []
        stated = "demand_rate" if self.sif.demand_rate else "target_from"
        cause = (
            "it may be demanded more than once a year, which is not low demand; set the mode to "
            "high_demand, with a target_pfh in place of a risk reduction"
        )
        doubt = Doubt(cause, (self.sif.place / stated).path)
        return [Premise(Circuit.of(self._demands, NOT_NEGATIVE), MOST_LOW_DEMANDS, doubt)]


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
