"""A stated network as a graph of variables, with its evidence."""

from __future__ import annotations

from uncertain_sdf.graphs import post_order
from uncertain_sdf.modelling.assembly import Assembly
from uncertain_sdf.systems.network.builder import Builder
from uncertain_sdf.systems.network.conversion import Conversion
from uncertain_sdf.systems.network.network import StatedNetwork
from uncertain_sdf.systems.network.nodes import Nodes


class CompiledNetwork:
    """With `evidential_at`, a converted model has the masses of that time."""

    def __init__(
        self, network: StatedNetwork, whole: Assembly, evidential_at: float | None = None
    ) -> None:
        self.network, self.whole, self.inputs = network, whole, whole.inputs
        self.builder, place = Builder(), network.place
        self.conversion = Conversion(whole, self.builder, evidential_at)
        if network.of is not None:
            self.conversion.convert(network.of)
        self.nodes = Nodes(self.conversion)
        for name in post_order(network.nodes, network.parents_of):
            self.nodes.add(network.nodes[name], place.within("nodes") / name)
        self.evidence: dict[int, int] = {}
        for name, state in network.evidence.items():
            with self.inputs.problems.at(*place.path, "evidence", name):
                variable = self.nodes.variable(name)
                self.evidence[variable] = self.nodes.state(variable, state)
