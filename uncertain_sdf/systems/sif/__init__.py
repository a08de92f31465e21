"""Safety instrumented functions."""

from uncertain_sdf.modelling.assembly import Assembly
from uncertain_sdf.modelling.inputs import Adjustments
from uncertain_sdf.systems.sif.formulation import SifFormulation
from uncertain_sdf.systems.sif.function import StatedSif
from uncertain_sdf.systems.sif.part import failure_in


class SIF(StatedSif):
    """A safety instrumented function. It takes a name, and the same keys as in a study file.

    >>> valves = {"vote": "1oo2", "lambda_du": "2e-6 /h", "beta": "10 %", "test_interval": "1 y"}
    >>> SIF("SIF-101", target=2, subsystems={"valves": valves})
    <SIF SIF-101>
    """

    def formulate(self, adjustments: Adjustments) -> SifFormulation:
        return SifFormulation(self, adjustments)

    def failure_in(self, whole: Assembly, part: str) -> int:
        return failure_in(whole, self, part)
