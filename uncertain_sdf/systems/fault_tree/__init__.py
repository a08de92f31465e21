"""Fault trees: gates, events, common-cause groups and transfers."""

from uncertain_sdf.modelling.assembly import Assembly
from uncertain_sdf.modelling.inputs import Adjustments
from uncertain_sdf.modelling.model import require_part
from uncertain_sdf.systems.fault_tree.compiler import TreeCompiler
from uncertain_sdf.systems.fault_tree.formulation import TreeFormulation
from uncertain_sdf.systems.fault_tree.tree import StatedTree


class FaultTree(StatedTree):
    """A fault tree. It takes a name, and the same keys as in a study file.

    >>> FaultTree(
    ...     "cooling",
    ...     top="no_flow",
    ...     gates={"no_flow": {"and": ["a", "b"]}},
    ...     events={"a": {"probability": [0.1, 0.2]}, "b": {"rate": "150 FIT"}},
    ... )
    <FaultTree cooling>
    """

    def formulate(self, adjustments: Adjustments) -> TreeFormulation:
        return TreeFormulation(self, adjustments)

    def failure_in(self, whole: Assembly, part: str) -> int:
        if part:
            require_part(self, part, [*self.gates, *self.events, *self.group_of], "gate or event")
        return TreeCompiler.of(whole).literal(self, part or self.top)
