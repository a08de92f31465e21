"""Open-PSA's event trees. Their branches are taken as written, and need not cover every case."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from uncertain_sdf.errors import InputError
from uncertain_sdf.formats.open_psa.catalogue import Catalogue, Definition, contents
from uncertain_sdf.formats.open_psa.expressions import Expressions, Situation
from uncertain_sdf.formats.open_psa.houses import Settings, setting
from uncertain_sdf.formats.xml_document import Element
from uncertain_sdf.modelling.forks.branches import MOST_FORKS_IN_A_ROW, MOST_PATHS
from uncertain_sdf.systems.event_tree.tree import EventBranch, EventTree

Keys = dict[str, Any]
Collect = Callable[[Element, Definition, Settings], Keys]
"""The key of a branch that a `collect-formula` or a `collect-expression` stands for."""

_DEFINITIONS = ("define-functional-event", "define-sequence", "define-branch", "initial-state")


def collected_formulas(catalogue: Catalogue) -> Iterator[tuple[Element, Definition]]:
    """Every `collect-formula`, with the definition that it stands in."""
    for owner in (*catalogue.of_kind("event-tree"), *catalogue.of_kind("rule")):
        yield from ((element, owner) for element in owner.element.iter("collect-formula"))


class EventTrees:
    """Unfolds named branches, rules and links to other trees."""

    def __init__(self, expressions: Expressions, collect: Collect, suffix: str = "") -> None:
        self.catalogue = catalogue = expressions.catalogue
        self.expressions, self._collect, self._suffix = expressions, collect, suffix
        self._trees = {
            definition.name: definition for definition in catalogue.of_kind("event-tree")
        }
        self._entered: set[str] = set()
        self._steps = 0

    def models(self) -> list[EventTree]:
        """One for each initiating event, and one for each tree that nothing leads to."""
        models, problems = [], self.catalogue.problems
        for event in self.catalogue.of_kind("initiating-event"):
            with problems.at():
                keys = self._frequency(event)
                if name := event.element.get("event-tree"):
                    tree = _find(self._trees, name, event, event.element)
                    models.append(self._model(event, tree, keys))
                else:
                    cause = "this initiating event has no event tree, and so no result"
                    event.source.warnings.append(event.problem(cause))
        linked = {
            link.get("name")
            for definition in self.catalogue.definitions
            if definition.kind in ("event-tree", "rule")
            for link in definition.element.iter("event-tree")
        }
        for name, tree in self._trees.items():
            if name not in linked and name not in self._entered:
                with problems.at():
                    models.append(self._model(tree, tree, {}))
        return models

    def _frequency(self, event: Definition) -> Keys:
        children = contents(event.element)
        for position, child in enumerate(children):
            if position or child.tag != "frequency":
                raise event.unsupported(child)
        if not children:
            return {}
        stated = event.only_child("expression", children[0])
        return {"initiating_frequency": self.expressions.frequency(stated, event)}

    def _model(self, owner: Definition, tree: Definition, more: Keys) -> EventTree:
        self._steps = 0
        try:
            keys = self._enter(tree, 0, Situation(owner.name * (owner is not tree)))
            if not keys.keys() <= {"fork", "branches"}:
                keys = _only(keys)
            keys |= {"demand": "at_end", "description": owner.label, **more}
            return EventTree.read(keys, {}, name=owner.name + self._suffix, is_partition=False)
        except InputError as error:
            raise InputError(
                problem if problem.file else tree.problem(problem.cause)
                for problem in error.problems
            ) from None

    def _enter(self, tree: Definition, depth: int, situation: Situation) -> Keys:
        self._entered.add(tree.name)
        for child in contents(tree.element):
            if child.tag not in _DEFINITIONS:
                raise tree.unsupported(child)
        starts = tree.element.findall("initial-state")
        if len(starts) != 1:
            raise tree.error("an event tree takes one <initial-state>")
        return self._follow(
            [(content, tree) for content in contents(starts[0])], starts[0], tree, depth, situation
        )

    def _follow(
        self,
        pending: list[tuple[Element, Definition]],
        path: Element,
        tree: Definition,
        depth: int,
        situation: Situation,
        sequence: str = "",
    ) -> Keys:
        """The keys of the branch that carries out these instructions, each with its owner."""
        self._steps += 1
        if depth > MOST_FORKS_IN_A_ROW or self._steps > 20 * MOST_PATHS:
            raise tree.error(
                "this tree is too large once unfolded, or leads back into itself", path
            )
        if not pending:
            if not sequence:
                raise tree.error("a path ends in a <fork>, a <sequence> or a <branch>", path)
            return {"sequence": sequence}
        while pending and pending[0][0].tag == "set-house-event":
            changed = setting(*pending.pop(0), self.catalogue)
            situation = situation._replace(houses=(*situation.houses, changed))
        if not pending:
            return self._follow([], path, tree, depth, situation, sequence)
        (element, owner), *rest = pending
        self.expressions.situation = situation

        def onward(source: Element, within: Definition, name: str = sequence) -> Keys:
            inner = [(content, within) for content in contents(source)]
            return self._follow([*inner, *rest], path, tree, depth + 1, situation, name)

        match element.tag:
            case "collect-formula" | "collect-expression":
                collected = self._collect(element, owner, situation.houses)
                later = self._follow(rest, path, tree, depth + bool(rest[1:]), situation, sequence)
                is_taken = later.keys() & {*EventBranch.chance_keys}
                return collected | (_only(later) if is_taken else later)
            case "if":
                if len(parts := contents(element)) not in (2, 3):
                    raise owner.error("<if> takes a condition and one or two instructions", element)
                taken = parts[1:2] if self.expressions.holds(parts[0], owner) else parts[2:]
                rest[:0] = [(instruction, owner) for instruction in taken]
                return self._follow(rest, path, tree, depth + 1, situation, sequence)
            case "block":
                return onward(element, owner)
            case "rule":
                rule = self.catalogue.resolve(element, owner)
                return onward(rule.element, rule)
            case "fork" | "branch" | "sequence" | "event-tree" if rest:
                raise owner.error(f"nothing can follow <{element.tag}>", rest[0][0])
            case "fork":
                return self._fork(element, tree, depth, situation)
            case "event-tree":
                name = owner.attribute(element, "name")
                linked = _find(self._trees, name, owner, element)
                return self._enter(linked, depth + 1, situation._replace(states=()))
            case "branch" | "sequence":
                name = owner.attribute(element, "name")
                defined = _find(self._defined(str(element.tag), tree), name, owner, element)
                return onward(defined, tree, name if element.tag == "sequence" else "")
        raise owner.unsupported(element)

    def _defined(self, kind: str, tree: Definition) -> dict[str, Element]:
        """Sequences are common to all trees, and a tree's own come first."""
        homes = [*self._trees.values(), tree] if kind == "sequence" else [tree]
        found = (element for home in homes for element in home.element.iterfind(f"define-{kind}"))
        return {element.get("name", ""): element for element in found}

    def _fork(self, fork: Element, tree: Definition, depth: int, situation: Situation) -> Keys:
        name = tree.attribute(fork, "functional-event")
        label = _find(self._defined("functional-event", tree), name, tree, fork).findtext("label")
        branches: dict[str, EventBranch] = {}
        for path in contents(fork):
            if path.tag != "path":
                raise tree.unsupported(path)
            if (state := tree.attribute(path, "state")) in branches:
                raise tree.error(f"the state '{state}' is repeated", path)
            here = situation._replace(states=(*situation.states, (name, state)))
            pending = [(content, tree) for content in contents(path)]
            keys = self._follow(pending, path, tree, depth + 1, here)
            branches[state] = _branch(keys)
        if not branches:
            raise tree.error("a <fork> needs a <path>", fork)
        return {"fork": " ".join((label or "").split()) or name, "branches": branches}


def _find(defined: Mapping[str, Any], name: str, user: Definition, element: Element) -> Any:
    if name not in defined:
        raise user.error(f"'{name}' is not defined", element)
    return defined[name]


def _branch(keys: Keys) -> EventBranch:
    return EventBranch.read(keys, {}, is_partition=False)


def _only(keys: Keys) -> Keys:
    """A fork with one branch."""
    return {"fork": "and", "branches": {"then": _branch(keys)}}
