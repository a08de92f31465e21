"""The cheapest safety function that is guaranteed to meet its target."""

from uncertain_sdf.design.optimum import DesignFormulation
from uncertain_sdf.design.problem import StatedDesign
from uncertain_sdf.modelling.inputs import Adjustments


class Design(StatedDesign):
    """The search for the cheapest SIF. It takes a name, and the same keys as in a study file.

    >>> from uncertain_sdf import Device
    >>> valve = Device("valve", lambda_du=["1e-6 /h", "3e-6 /h"], cost=4000, test_cost=300)
    >>> choices = {"devices": valve, "test_intervals": ["6 months", "1 y"], "beta": "10 %"}
    >>> Design("trip", target=2, subsystems={"valves": choices})
    <Design trip>
    """

    def formulate(self, adjustments: Adjustments) -> DesignFormulation:
        return DesignFormulation(self, adjustments)
