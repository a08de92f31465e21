"""Reliability block diagrams."""

from uncertain_sdf.modelling.assembly import Assembly
from uncertain_sdf.modelling.inputs import Adjustments
from uncertain_sdf.modelling.model import require_part
from uncertain_sdf.systems.block_diagram.diagram import StatedDiagram
from uncertain_sdf.systems.block_diagram.formulation import DiagramFormulation
from uncertain_sdf.systems.block_diagram.logic import working


class BlockDiagram(StatedDiagram):
    """A reliability block diagram. It takes a name, and the same keys as in a study file.

    >>> BlockDiagram(
    ...     "supply",
    ...     top="either",
    ...     structures={"either": {"parallel": ["a", "b"]}},
    ...     blocks={"a": {"reliability": 0.9}, "b": {"rate": "150 FIT"}},
    ... ).to_fault_tree()
    <FaultTree supply>
    """

    def formulate(self, adjustments: Adjustments) -> DiagramFormulation:
        return DiagramFormulation(self, adjustments)

    def failure_in(self, whole: Assembly, part: str) -> int:
        if part:
            require_part(self, part, [*self.structures, *self.blocks], "structure or block")
        return -working(self, whole, part or self.top)[part or self.top]
