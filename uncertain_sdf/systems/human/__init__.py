"""Human reliability, after THERP."""

from uncertain_sdf.budget import Budget
from uncertain_sdf.modelling.assembly import Assembly
from uncertain_sdf.modelling.inputs import Adjustments, Inputs, Place
from uncertain_sdf.modelling.model import require_part
from uncertain_sdf.propagation.expression import Expression
from uncertain_sdf.systems.human.formulation import TaskFormulation
from uncertain_sdf.systems.human.task import StatedTask
from uncertain_sdf.uncertainty.units import YEAR


class HumanTask(StatedTask):
    """A task. It takes a name, and the same keys as in a study file.

    >>> HumanTask("isolate", stress="moderate", steps={"close the valve": {"error": 0.01}})
    <HumanTask isolate>
    """

    @property
    def covers_tests(self) -> bool:
        return True

    def formulate(self, adjustments: Adjustments) -> TaskFormulation:
        formulation = TaskFormulation(self, Assembly(Inputs(adjustments, YEAR), self))
        formulation.whole.check([formulation.top])
        formulation.inputs.require_average(self.place)
        return formulation

    def failure_in(self, whole: Assembly, part: str) -> int:
        built = whole.built(self, TaskFormulation)
        if part:
            require_part(self, part, self.steps, "step")
        return whole.logic.all_of(built.steps[part]) if part else built.top

    def probability(self, inputs: Inputs, place: Place | None = None) -> Expression:
        """That of a failure of the task on an occasion of its own, within another model."""
        formulation = TaskFormulation(self, Assembly(inputs, self))
        if formulation.whole.uses:
            cause = f"this task has other models in it, so name it as 'model: {self.name}'"
            inputs.problems.add(cause, *(place or self.place).path, "human_task")
        return formulation.logic.probability(formulation.top, Budget())
