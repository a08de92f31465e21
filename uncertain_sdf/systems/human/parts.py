"""The steps, the branches and the operators of a task."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from uncertain_sdf.errors import Problems
from uncertain_sdf.modelling import readers
from uncertain_sdf.modelling.forks.branches import Branch
from uncertain_sdf.modelling.model import ModelPart, part_key
from uncertain_sdf.modelling.parameter import PROBABILITY, Parameter
from uncertain_sdf.modelling.spec import Spec, key, nested
from uncertain_sdf.systems.human import factors

FAILURE = "failure"

STEP = nested(lambda: TaskStep, "task_step")
BRANCHES = readers.named(nested(lambda: HumanBranch, "task_branch"))
_ERROR = "The probability of the error for an experienced person under optimal stress."


class TaskStep(Spec):
    """An action that can go wrong, and a check that may then put it right."""

    error: Parameter | None = key(PROBABILITY.reader, _ERROR, None)
    model: ModelPart | None = part_key()
    work: str = key(factors.WORK, "Whether it follows a procedure.", factors.STEP_BY_STEP)
    recovery: TaskStep | None = key(STEP, "A check, which has to go wrong too.", None)
    dependence: str = key(factors.DEPENDENCE, "Of a recovery, on the error before it.", "zero")
    description: str = key(readers.TEXT, "Free text.", "")

    def check_names(self, given: Mapping[str, Any], problems: Problems) -> None:
        if "model" in given:
            for name in sorted(given.keys() & {"error", "work"}):
                problems.add("this does not go with 'model'", name)
        elif "error" not in given and not any("'error'" in found.cause for found in problems):
            problems.add("the key 'error' is missing")


class HumanBranch(Branch):
    """A branch of a task's tree. Stress acts on an `error`, and not on a `probability`."""

    chance_keys = ("probability", "error", "model")

    error: Parameter | None = key(PROBABILITY.reader, _ERROR, None)
    work: str = key(factors.WORK, "Whether it follows a procedure.", factors.STEP_BY_STEP)
    outcome: str | None = key(readers.one_of("success", FAILURE), "How the task ends.", None)
    branches: Mapping[str, HumanBranch] = key(BRANCHES, "The answers at the next fork.", {})

    def check(self, problems: Problems) -> None:
        super().check(problems)
        if not self.branches and self.outcome is None:
            problems.add(f"a path ends in 'outcome: success' or 'outcome: {FAILURE}'")
        if "work" in self.given and self.error is None:
            problems.add("this goes with 'error' alone", "work")


class Operator(Spec):
    """One of several people who each carry out the whole task."""

    experience: str | None = key(factors.EXPERIENCE, "If not the task's.", None)
    stress: str | None = key(factors.STRESS, "If not the task's.", None)
    dependence: str = key(factors.DEPENDENCE, "On the failure of those listed before.", "zero")
