"""Bayesian networks whose probabilities may be imprecise."""

from collections.abc import Sequence
from typing import Any, Self

from uncertain_sdf.errors import InputError, Problem
from uncertain_sdf.modelling.assembly import Assembly
from uncertain_sdf.modelling.inputs import Adjustments
from uncertain_sdf.systems.network.exchange import to_pgmpy
from uncertain_sdf.systems.network.formulation import NetworkFormulation
from uncertain_sdf.systems.network.network import StatedNetwork
from uncertain_sdf.systems.network.nodes import node_in
from uncertain_sdf.systems.network.part import NetworkPart


class Network(StatedNetwork):
    """A Bayesian network. It takes a name, and the same keys as in a study file.

    >>> Network("weather", nodes={"cold": {"states": ["no", "yes"], "probabilities": [0.8, 0.2]}})
    <Network weather>
    """

    def formulate(self, adjustments: Adjustments) -> NetworkFormulation:
        return NetworkFormulation(self, adjustments)

    def failure_in(self, whole: Assembly, part: str) -> int:
        return whole.built(self, NetworkPart).literal(part)

    def has_node(self, reference: str) -> bool:
        names = self.formulate(Adjustments()).builder.named if self.of else self.nodes
        return node_in(reference, names) in names

    def observing(self, query: Sequence[str], evidence: Sequence[str]) -> Self:
        names = self.formulate(Adjustments()).builder.named if self.of else self.nodes
        seen: dict[str, str] = {}
        for entry in evidence:
            node = node_in(entry, names)
            state = entry[len(node) :].partition("=")[2].strip()
            if not state or seen.setdefault(node, state) != state:
                raise InputError(Problem(f"give '{node}' one state, as NODE=STATE", ("evidence",)))
        asked = query or [entry for entry in self.query or () if node_in(entry, names) not in seen]
        return self._with(evidence={**self.evidence, **seen}, query=tuple(asked) or None)

    def to_pgmpy(self) -> Any:
        """A `DiscreteBayesianNetwork` with the nominal values at the mission time."""
        formulation = self.formulate(Adjustments())
        formulation.inputs.problems.raise_if_any()
        return to_pgmpy(formulation.builder.graph, formulation.inputs.mission_time)
