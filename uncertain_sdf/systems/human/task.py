"""A task that people carry out, as the user states it."""

from __future__ import annotations

from collections.abc import Mapping

from uncertain_sdf.errors import KeyPath, Problems
from uncertain_sdf.modelling import readers
from uncertain_sdf.modelling.forks.branches import Fork
from uncertain_sdf.modelling.model import Model
from uncertain_sdf.modelling.spec import key
from uncertain_sdf.systems.human import factors
from uncertain_sdf.systems.human.parts import (
    BRANCHES,
    FAILURE,
    STEP,
    HumanBranch,
    Operator,
    TaskStep,
)


class StatedTask(Model, Fork):
    """The keys, and the checks across them."""

    kind = "human_task"
    section = "human_tasks"

    steps: Mapping[str, TaskStep] = key(readers.named(STEP), "All of these have to succeed.", {})
    branches: Mapping[str, HumanBranch] = key(BRANCHES, "In place of steps, a tree.", {})
    stress: str = key(factors.STRESS, "The level of stress.", "optimal")
    experience: str = key(factors.EXPERIENCE, "How practised the operators are.", "experienced")
    operators: Mapping[str, Operator] = key(
        readers.named(Operator.reader()), "The task fails if all of these fail it.", {}
    )

    def check(self, problems: Problems) -> None:
        Fork.check(self, problems)
        if bool(self.steps) == bool(self.branches):
            problems.add("a task needs either 'steps', or a 'fork' with 'branches'")
        elif (
            self.branches
            and not problems
            and all(descendant.outcome != FAILURE for descendant in self.descendants())
        ):
            problems.add(f"no path ends in 'outcome: {FAILURE}'", "branches")
        if not problems:
            self._check_room(self, (), problems)
        for name, step in self.steps.items():
            if "dependence" in step.given:
                problems.add(
                    "this is for a recovery, or for an operator", "steps", name, "dependence"
                )
        for name, first in list(self.operators.items())[:1]:
            if "dependence" in first.given:
                problems.add(
                    "the first operator has nobody to depend on", "operators", name, "dependence"
                )

    def _check_room(
        self, fork: StatedTask | HumanBranch, path: KeyPath, problems: Problems
    ) -> None:
        """An error that the factors raise would else be held down by the branches beside it."""
        branches = fork.branches.values()
        if all(branch.chance_key for branch in branches) and any(
            factors.changes(
                one.stress or self.stress, one.experience or self.experience, branch.work
            )
            for one in self.operators.values() or [Operator()]
            for branch in branches
            if branch.error
        ):
            cause = "the factors change an error here, so leave one branch without a probability"
            problems.add(f"{cause}, and it takes the rest", *path, "branches")
        for state, branch in fork.branches.items():
            self._check_room(branch, (*path, "branches", state), problems)
