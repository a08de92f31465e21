"""A tree of branches once its inputs are resolved, and the probability of reaching its ends.

A branch is taken under a Boolean condition, or with a weight. Conditions along a path may share
events, and are solved together. Weights multiply.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from uncertain_sdf.boolean.formula import FALSE, TRUE
from uncertain_sdf.budget import Budget
from uncertain_sdf.modelling.event_logic import EventLogic
from uncertain_sdf.propagation.expression import ONE, Expression, total


@dataclass(frozen=True)
class Step:
    """A branch, with all that follows it."""

    label: str = ""
    onward: tuple[Step, ...] = ()
    condition: int = TRUE
    weight: Expression | None = None
    sequence: str = ""
    outcome: str = ""

    def paths(self) -> Iterator[tuple[Step, ...]]:
        """Each way from here to an end."""
        pending: list[tuple[Step, ...]] = [(self,)]
        while pending:
            path = pending.pop()
            pending += [(*path, step) for step in reversed(path[-1].onward)]
            if not path[-1].onward:
                yield path


class Reach(NamedTuple):
    """The ways to some ends: a literal for those with no weight, and a term for each other."""

    literal: int = FALSE
    weighted: tuple[tuple[Expression, int], ...] = ()

    @property
    def terms(self) -> list[tuple[Expression, int]]:
        """All the ways, which exclude each other."""
        return [entry for entry in ((ONE, self.literal), *self.weighted) if entry[1] != FALSE]

    def probability(self, logic: EventLogic, budget: Budget) -> Expression:
        """The exact probability."""
        return total(weight * logic.probability(number, budget) for weight, number in self.terms)


def reaches(step: Step, logic: EventLogic, name_of: Callable[[Step], str]) -> dict[str, Reach]:
    """For each name that `name_of` gives to ends, how they are reached from above `step`."""
    found = _onward(step, logic, name_of)
    return {name: _through(step, reach, logic) for name, reach in found.items()}


def _onward(step: Step, logic: EventLogic, name_of: Callable[[Step], str]) -> dict[str, Reach]:
    if not step.onward:
        return {name: Reach(TRUE)} if (name := name_of(step)) else {}
    by_name: dict[str, list[tuple[Step, Reach]]] = defaultdict(list)
    for branch in step.onward:
        for name, reach in _onward(branch, logic, name_of).items():
            by_name[name].append((branch, reach))
    return {name: _merged(ways, logic) for name, ways in by_name.items()}


def _through(step: Step, reach: Reach, logic: EventLogic) -> Reach:
    def meeting(literal: int) -> int:
        return logic.all_of([step.condition, literal])

    if step.weight is not None:
        return Reach(FALSE, tuple((step.weight * w, meeting(number)) for w, number in reach.terms))
    return Reach(
        meeting(reach.literal), tuple((w, meeting(number)) for w, number in reach.weighted)
    )


def _merged(ways: list[tuple[Step, Reach]], logic: EventLogic) -> Reach:
    """`a or (not a and b)` is written `a or b`, in which the direction of a is plain to see."""
    sure = {step.condition for step, reach in ways if step.weight is None and reach.literal == TRUE}
    literals: list[int] = []
    weighted: list[tuple[Expression, int]] = []
    for step, reach in ways:
        taken = _through(step, reach, logic)
        is_redundant = step.weight is None and -step.condition in sure
        literals.append(reach.literal if is_redundant else taken.literal)
        weighted += taken.weighted
    return Reach(logic.any_of(literals), tuple(weighted))
