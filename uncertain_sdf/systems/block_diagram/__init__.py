"""Reliability block diagrams."""

from uncertain_sdf.modelling.inputs import Adjustments
from uncertain_sdf.systems.block_diagram.diagram import StatedDiagram
from uncertain_sdf.systems.block_diagram.formulation import DiagramFormulation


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
