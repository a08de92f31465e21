"""Human reliability, after THERP."""

from uncertain_sdf.budget import Budget
from uncertain_sdf.modelling.inputs import Adjustments, Inputs
from uncertain_sdf.propagation.expression import Expression
from uncertain_sdf.systems.human.formulation import TaskFormulation
from uncertain_sdf.systems.human.task import StatedTask
from uncertain_sdf.uncertainty.units import YEAR


class HumanTask(StatedTask):
    """A task. It takes a name, and the same keys as in a study file.

    >>> HumanTask("isolate", stress="moderate", steps={"close the valve": {"error": 0.01}})
    <HumanTask isolate>
    """

    def formulate(self, adjustments: Adjustments) -> TaskFormulation:
        return TaskFormulation(self, Inputs(adjustments, YEAR))

    def probability(self, inputs: Inputs) -> Expression:
        """That of one failure of the task, within another model whose unknowns it shares."""
        formulation = TaskFormulation(self, inputs)
        return formulation.logic.probability(formulation.top, Budget())
