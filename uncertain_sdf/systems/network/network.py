"""A Bayesian network, as a study states it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, Self

from uncertain_sdf.errors import Problems
from uncertain_sdf.graphs import cycles, describe_cycle
from uncertain_sdf.modelling import readers
from uncertain_sdf.modelling.model import Model, model_in
from uncertain_sdf.modelling.spec import Reader, Scope, files_in, key
from uncertain_sdf.systems.fault_tree import FaultTree
from uncertain_sdf.systems.network.exchange import nodes_of
from uncertain_sdf.systems.network.node import Node
from uncertain_sdf.systems.network.nodes import node_in
from uncertain_sdf.systems.sif import SIF


def _read_file(given: Any, scope: Scope) -> Mapping[str, Node]:
    if isinstance(given, Mapping):
        return _NODES.read(given, scope)
    nodes: Mapping[str, Node] = files_in(scope).read(str(given), "read_network").nodes
    return nodes


_NODES = readers.named(Node.reader())


class StatedNetwork(Model):
    """The keys, and the checks across them."""

    kind = "network"
    section = "networks"

    nodes: Mapping[str, Node] = key(
        Reader(_read_file, {"anyOf": [_NODES.schema, {"type": "string"}]}),
        "Nodes by name, or the name of a network file.",
        {},
    )
    of: FaultTree | SIF | None = key(
        model_in(FaultTree.section, SIF.section), "A fault tree or a SIF to convert.", None
    )
    evidential: bool = key(readers.FLAG, "Convert it with the third state 'unknown'.", False)
    evidence: Mapping[str, str] = key(readers.named(readers.NAME), "The observed states.", {})
    query: tuple[str, ...] | None = key(
        readers.list_of(readers.NAME), "Only these, each as NODE or NODE=STATE.", None
    )
    failure: str | None = key(readers.NAME, "The NODE=STATE that the target is for.", None)
    target: int | None = key(readers.SIL, "A SIL to judge the failure by.", None)
    mission_time: float = key(readers.PERIOD, "The time that the measures refer to.", "1 y")
    average: bool = key(readers.FLAG, "Average over the mission, and not take its end.", False)

    @classmethod
    def from_pgmpy(cls, name: str, model: Any, **keys: object) -> Self:
        """From a `DiscreteBayesianNetwork` and any further keys. Names and states become text."""
        return cls(name, nodes=nodes_of(model), **keys)

    def parents_of(self, name: str) -> Iterable[str]:
        """The nodes that one node depends on."""
        found = (node_in(word, self.nodes) for word in self.nodes[name].inputs)
        return dict.fromkeys(word for word in found if word in self.nodes)

    def check(self, problems: Problems) -> None:
        if not self.nodes and self.of is None:
            problems.add("a network needs 'nodes' or 'of'")
        is_plain = not (self.nodes or self.failure or self.target or self.average)
        if self.evidential and (self.of is None or not is_plain):
            cause = "this needs 'of', and no 'nodes', 'failure', 'target' or 'average'"
            problems.add(cause, "evidential")
        if self.target is not None and self.failure is None and self.of is None:
            problems.add("this needs a 'failure', as in 'valve=stuck'", "target")
        for cycle in cycles(self.nodes, self.parents_of):
            problems.add(f"a cycle: {describe_cycle(cycle)}", "nodes", cycle[0])

    @property
    def covers_tests(self) -> bool:
        return self.needs_verdict or (self.of is not None and self.of.covers_tests)

    @property
    def states_mission(self) -> bool:
        return super().states_mission or (self.of is not None and self.of.states_mission)

    @property
    def stated_mission(self) -> float | None:
        return super().stated_mission or (self.of.stated_mission if self.of else None)
