"""Failure-logic models: components made of functional operators."""

from uncertain_sdf.errors import InputError
from uncertain_sdf.modelling.assembly import Assembly
from uncertain_sdf.modelling.inputs import Adjustments, Inputs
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
        formulation = LogicFormulation(self, Assembly(Inputs(adjustments, self.mission_time), self))
        formulation.whole.check([formulation.top])
        return formulation

    def failure_in(self, whole: Assembly, part: str) -> int:
        if part:
            raise InputError(f"'{self.name}' is a part as a whole only: its feared event")
        return whole.built(self, LogicFormulation).top
