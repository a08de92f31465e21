"""Statecharts of repairable systems."""

from uncertain_sdf.modelling.assembly import Assembly
from uncertain_sdf.modelling.inputs import Adjustments, Inputs
from uncertain_sdf.systems.statechart.chart import StatedChart
from uncertain_sdf.systems.statechart.formulation import ChartFormulation
from uncertain_sdf.systems.statechart.part import ChartPart


class Statechart(StatedChart):
    """A repairable system. It takes a name, and the same keys as in a study file.

    >>> working = {"transitions": {"to": "failed", "rate": "1e-4 /h"}}
    >>> failed = {"status": "down", "transitions": {"to": "working", "mean_time": "8 h"}}
    >>> Statechart("pump", states={"working": working, "failed": failed})
    <Statechart pump>
    """

    def formulate(self, adjustments: Adjustments) -> ChartFormulation:
        return ChartFormulation(self, Inputs(adjustments, self.mission_time))

    def failure_in(self, whole: Assembly, part: str) -> int:
        return whole.built(self, ChartPart).literal(part)
