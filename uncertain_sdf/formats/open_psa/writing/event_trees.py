"""Event trees.

SCRAM takes formulas or expressions in a tree, but not both. So where fault trees are linked, the
other branches get events of their own.
"""

from __future__ import annotations

from collections.abc import Iterator

from uncertain_sdf.boolean.formula import TRUE
from uncertain_sdf.formats.open_psa.writing import formulas
from uncertain_sdf.formats.open_psa.writing.document import EVENTS, Document
from uncertain_sdf.formats.open_psa.writing.fault_trees import FaultTrees
from uncertain_sdf.formats.open_psa.writing.markup import Name, Tag, definition, tag
from uncertain_sdf.modelling.assembly import Assembly
from uncertain_sdf.modelling.forks.branches import Branch, Chance, Fork, Grower
from uncertain_sdf.modelling.forks.paths import Step
from uncertain_sdf.modelling.inputs import Place
from uncertain_sdf.modelling.parameter import PROBABILITY
from uncertain_sdf.propagation.expression import ONE, complement, total
from uncertain_sdf.systems.event_tree.tree import EventBranch, EventTree


class EventTreeWriter:
    """Writes one tree. `sequences` are those defined so far, which all trees have in common."""

    def __init__(
        self, tree: EventTree, document: Document, trees: FaultTrees, sequences: dict[str, Name]
    ) -> None:
        self.tree, self.document, self.trees, self.sequences = tree, document, trees, sequences
        self.names, self.numbers = document.names, document.numbers
        self.container, self._whole = document.container(tree.name), Assembly(self.numbers)
        self.logic = self._whole.logic
        self._is_linked = bool(tree.links)
        self._events: dict[int, Tag] = {}
        self._forks: dict[tuple[int, str], Name] = {}
        self._new_sequences: list[Tag] = []

    def write(self) -> None:
        """Add the tree and its initiating event to the document."""
        tree, place = self.tree, self.tree.place
        steps = Grower(self._whole, self._chance).steps(tree, place)
        start = tag("initial-state", self._fork(tree, steps, place, 0))
        forks = [  # SCRAM wants each path to meet them in this order, and none of them twice
            definition("functional-event", self._forks[key], about=key[1])
            for key in sorted(self._forks, key=lambda entry: entry[0])
        ]
        name = self.names.new(tree.name, "event trees")
        event = self.names.new(tree.name, EVENTS, place.path, "initiating")
        self.document.event_trees += [
            tag("define-initiating-event", name=event, event_tree=name),
            definition(
                "event-tree", name, *forks, *self._new_sequences, start, about=tree.description
            ),
        ]
        has_numbers = any(descendant.probability for descendant in tree.descendants())
        if self._is_linked and has_numbers and not tree.is_partition:
            cause = "this collects both formulas and expressions, which SCRAM refuses"
            self.document.losses.add(cause, *place.path)

    def _chance(self, branch: Branch, place: Place) -> Chance:
        assert isinstance(branch, EventBranch)
        if branch.fault_tree is None:
            return branch.human_task.probability(self.numbers) if branch.human_task else None
        literal = self.logic.event("", ONE)
        self._events[literal] = self.trees.formula(*branch.fault_tree)
        return literal

    def _fork(self, fork: Fork, steps: tuple[Step, ...], place: Place, depth: int) -> Tag:
        key = depth, fork.fork
        if key not in self._forks:
            self._forks[key] = self.names.new(fork.fork, self)
        space, paths = object(), []
        collections = self._as_read(fork, steps, place) if not fork.is_partition else None
        for (state, branch), step, collected in zip(
            fork.branches.items(), steps, collections or self._collections(steps), strict=True
        ):
            at = place.within("branches") / state
            if branch.branches:
                onward = self._fork(branch, step.onward, at, depth + 1)
            else:
                onward = self._sequence(step, at)
            paths.append(
                tag("path", *collected, onward, state=self.names.new(state, space, at.path))
            )
        return tag("fork", *paths, functional_event=self._forks[key])

    def _sequence(self, step: Step, place: Place) -> Tag:
        if step.sequence not in self.sequences:
            name = self.names.new(step.sequence, "sequences", place.path)
            self.sequences[step.sequence] = name
            self._new_sequences.append(definition("sequence", name, about=step.outcome))
        return tag("sequence", name=self.sequences[step.sequence])

    def _as_read(self, fork: Fork, steps: tuple[Step, ...], place: Place) -> Iterator[list[Tag]]:
        """The instructions of each branch, for a tree that came from Open-PSA."""
        for (state, branch), step in zip(fork.branches.items(), steps, strict=True):
            if branch.probability is not None:
                at = place.within("branches") / state / "probability"
                stated = self.numbers.stated(branch.probability, PROBABILITY, at)
                yield [tag("collect-expression", stated)]
            else:
                yield self._collected(step.condition)

    def _collections(self, steps: tuple[Step, ...]) -> Iterator[list[Tag]]:
        """The same, for a fork that takes exactly one branch."""
        weights = [step.weight for step in steps if step.weight is not None]
        if not weights:
            yield from (self._collected(step.condition) for step in steps)
        elif not self._is_linked:
            yield from ([tag("collect-expression", self.numbers.probability(w))] for w in weights)
        else:
            passed: list[Tag] = []
            for index, weight in enumerate(weights[:-1]):
                share = self.numbers.probability(weight / total(weights[index:]))
                event = self.container.event(self.container.new_name(steps[index].label), share)
                yield [tag("collect-formula", formulas.all_of([*passed, event]))]
                passed.append(formulas.negation(event))
            yield [tag("collect-formula", formulas.all_of(passed))]

    def _collected(self, literal: int) -> list[Tag]:
        if literal == TRUE:
            return []
        name, chance, _ = self.logic.events[self.logic.nodes[abs(literal)].number]
        if not self._is_linked:
            chance = chance if literal > 0 else complement(chance)
            return [tag("collect-expression", self.numbers.probability(chance))]
        if abs(literal) not in self._events:
            self._events[abs(literal)] = self.container.event(
                self.container.new_name(name), self.numbers.probability(chance)
            )
        formula = self._events[abs(literal)]
        return [tag("collect-formula", formula if literal > 0 else formulas.negation(formula))]
