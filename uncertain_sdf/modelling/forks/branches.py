"""Forks and branches as the user states them, and how they become steps."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import ClassVar

from uncertain_sdf.boolean.formula import TRUE
from uncertain_sdf.errors import Problems
from uncertain_sdf.modelling import readers
from uncertain_sdf.modelling.assembly import Assembly
from uncertain_sdf.modelling.calculation import nominal_value
from uncertain_sdf.modelling.forks.partition import partition
from uncertain_sdf.modelling.forks.paths import Step
from uncertain_sdf.modelling.inputs import Place
from uncertain_sdf.modelling.model import ModelPart, part_key
from uncertain_sdf.modelling.parameter import PROBABILITY, Parameter
from uncertain_sdf.modelling.spec import Spec, key
from uncertain_sdf.propagation.expression import Expression

MOST_PATHS, MOST_FORKS_IN_A_ROW = 5000, 100


class Fork(Spec):
    """A question, and a branch for each answer."""

    fork: str = key(readers.NAME, "The function or the condition that is asked about.", None)
    branches: Mapping[str, Branch]

    is_partition = True
    """Whether exactly one branch is taken. If not, each is taken as it is written."""

    @cached_property
    def size(self) -> tuple[int, int]:
        """How many paths start here, and the most forks on one of them."""
        counts, depths = zip(
            (0, -1), *(branch.size for branch in self.branches.values()), strict=True
        )
        return max(sum(counts), 1), max(depths) + 1

    @property
    def precedence(self) -> list[int]:
        """If some branches are human errors: the positions of all, with failure first."""
        branches = list(self.branches.values())
        if not any(branch.chance_key == "error" for branch in branches):
            return []
        ranks = [{"failure": 0, "success": 2}.get(branch.outcome or "", 1) for branch in branches]
        return sorted(range(len(ranks)), key=ranks.__getitem__)

    def descendants(self) -> Iterator[Branch]:
        """Every branch that follows, depth first."""
        for branch in self.branches.values():
            yield branch
            yield from branch.descendants()

    def check(self, problems: Problems) -> None:
        if bool(self.branches) != (self.fork is not None):
            problems.add("'fork' and 'branches' go together")
        if self.size[0] > MOST_PATHS or self.size[1] > MOST_FORKS_IN_A_ROW:
            problems.add(
                f"a tree takes at most {MOST_PATHS:,} paths, of {MOST_FORKS_IN_A_ROW} forks each"
            )
        left_out = [state for state, branch in self.branches.items() if not branch.chance_key]
        if self.is_partition and len(left_out) > 1:
            problems.add(
                f"'{left_out[0]}' and '{left_out[1]}' both have no probability; only one branch "
                "can take the rest",
                "branches",
            )


class Branch(Fork):
    """One answer at a fork. It leads to a further fork, or is an end."""

    chance_keys: ClassVar[tuple[str, ...]] = ("probability", "model")

    probability: Parameter | None = key(
        PROBABILITY.reader, "Given the path so far. One branch may leave it out.", None
    )
    model: ModelPart | None = part_key()
    sequence: str | None = key(readers.NAME, "The name of the path that ends here.", None)
    outcome: str | None = key(readers.NAME, "What the path ends in.", None)
    description: str = key(readers.TEXT, "Free text.", "")

    @property
    def chance_key(self) -> str | None:
        """The key that says how likely this branch is, unless it takes the rest."""
        return next((name for name in self.chance_keys if name in self.given), None)

    def check(self, problems: Problems) -> None:
        super().check(problems)
        for name in sorted(self.given & {*self.chance_keys} - {self.chance_key}):
            problems.add(f"this does not go with '{self.chance_key}'", name)
        for name in sorted(self.given & {"sequence", "outcome"}) if self.branches else ():
            problems.add("this belongs at the end of a path, and the path goes on", name)


Chance = Expression | int | None
"""How a branch is taken: with a probability, when a literal is true, or else as the rest."""


class Grower:
    """Turns forks into steps. `chance` reads the keys that one kind of tree adds."""

    def __init__(self, whole: Assembly, chance: Callable[[Branch, Place], Chance]) -> None:
        self.whole, self.logic, self.inputs, self._special = (
            whole,
            whole.logic,
            whole.inputs,
            chance,
        )

    def steps(self, fork: Fork, place: Place, route: str = "") -> tuple[Step, ...]:
        """A step for each branch. Events and sequences with no name are named by their route."""
        labels = [f"{fork.fork}={state}" for state in fork.branches]
        routes = [f"{route}{label}" for label in labels]
        places = [place.within("branches") / state for state in fork.branches]
        branches = list(fork.branches.values())
        chances = [*map(self._chance, branches, places)]
        if fork.is_partition and branches:
            chances = self._completed(chances, routes, place.within("branches"), fork.precedence)
        return tuple(
            Step(
                label,
                self.steps(branch, at, f"{way}, "),
                chance if isinstance(chance, int) else TRUE,
                chance if isinstance(chance, Expression) else None,
                branch.sequence or way,
                branch.outcome or "",
            )
            for label, way, at, branch, chance in zip(
                labels, routes, places, branches, chances, strict=True
            )
        )

    def _chance(self, branch: Branch, place: Place) -> Chance:
        if branch.model is not None:
            return branch.model.literal(self.whole, place)
        if branch.probability is None:
            return self._special(branch, place)
        return self.inputs.resolve(branch.probability, PROBABILITY, place / "probability")

    def _completed(
        self, chances: list[Chance], routes: list[str], place: Place, order: Sequence[int]
    ) -> list[Chance]:
        """A fork in two becomes an event, which then has importance factors and is in cut sets."""
        if literals := [chance for chance in chances if isinstance(chance, int)]:
            if len(chances) != 2 or None not in chances:
                cause = "beside a fault tree there is one other branch, which has no probability"
                self.inputs.problems.add(f"{cause}; and so it is beside a model", *place.path)
            return [-literals[0] if chance is None else chance for chance in chances]
        stated = [chance if isinstance(chance, Expression) else None for chance in chances]
        shares = partition(stated, self.inputs, place, order)
        if len(shares) != 2:
            return [*shares] if len(shares) > 2 else [TRUE]
        rare = min((0, 1), key=lambda n: (stated[n] is None, nominal_value(shares[n])))
        literal = self.logic.event(routes[rare], shares[rare])
        return [-literal, literal] if rare else [literal, -literal]
