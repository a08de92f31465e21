"""Layers of protection analysis: how much risk reduction a safety function has to provide."""

from uncertain_sdf.modelling.inputs import Adjustments
from uncertain_sdf.systems.lopa.formulation import LopaFormulation
from uncertain_sdf.systems.lopa.scenario import StatedLopa


class LOPA(StatedLopa):
    """One hazard and the layers against it. It takes a name, and the same keys as in a study file.

    >>> LOPA("overfill", initiating_frequency="0.1 /y", tolerable_frequency="1e-4 /y")
    <LOPA overfill>
    """

    def formulate(self, adjustments: Adjustments) -> LopaFormulation:
        return LopaFormulation(self, adjustments)
