"""Bayesian networks whose probabilities may be imprecise."""

from typing import Any

from uncertain_sdf.modelling.inputs import Adjustments
from uncertain_sdf.systems.network.exchange import to_pgmpy
from uncertain_sdf.systems.network.formulation import NetworkFormulation
from uncertain_sdf.systems.network.network import StatedNetwork


class Network(StatedNetwork):
    """A Bayesian network. It takes a name, and the same keys as in a study file.

    >>> Network("weather", nodes={"cold": {"states": ["no", "yes"], "probabilities": [0.8, 0.2]}})
    <Network weather>
    """

    def formulate(self, adjustments: Adjustments) -> NetworkFormulation:
        return NetworkFormulation(self, adjustments)

    def to_pgmpy(self) -> Any:
        """A `DiscreteBayesianNetwork` with the nominal values at the mission time."""
        formulation = self.formulate(Adjustments())
        formulation.inputs.problems.raise_if_any()
        return to_pgmpy(formulation.builder.graph, formulation.inputs.mission_time)
