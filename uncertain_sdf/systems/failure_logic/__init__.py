"""Failure-logic models: components made of functional operators."""

from uncertain_sdf.modelling.inputs import Adjustments
from uncertain_sdf.systems.failure_logic.formulation import LogicFormulation
from uncertain_sdf.systems.failure_logic.model import StatedLogic


class FailureLogic(StatedLogic):
    """How failures spread through a design. It takes a name, and the same keys as in a study file.

    >>> FailureLogic(
    ...     "display",
    ...     feared="screen.image is corrupted",
    ...     components={"screen": {"operators": {"image": {"source": "correct"}}}},
    ... )
    <FailureLogic display>
    """

    def formulate(self, adjustments: Adjustments) -> LogicFormulation:
        return LogicFormulation(self, adjustments)
