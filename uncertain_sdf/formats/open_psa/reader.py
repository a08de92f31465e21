"""Open-PSA files as one fault tree, with a model for each top gate and initiating event."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from uncertain_sdf.analysis.study import Study
from uncertain_sdf.errors import InputError, Problem
from uncertain_sdf.formats.files import Source
from uncertain_sdf.formats.open_psa.catalogue import EVENTS, Catalogue, Definition, contents
from uncertain_sdf.formats.open_psa.event_trees import EventTrees, collected_formulas
from uncertain_sdf.formats.open_psa.expressions import Expressions
from uncertain_sdf.formats.xml_document import Element
from uncertain_sdf.modelling import readers
from uncertain_sdf.modelling.gate import Gate
from uncertain_sdf.modelling.inputs import Place
from uncertain_sdf.modelling.model import Model
from uncertain_sdf.systems.fault_tree import FaultTree

MOST_NESTED = 40
"""A formula that stands deeper in its gate becomes a gate of its own."""

_GROUP_MODELS = {"beta-factor": "beta", "MGL": "mgl", "alpha-factor": "alpha", "phi-factor": "phi"}
_ARITIES = {"not": 1, "iff": 2, "imply": 2}
_CONNECTIVES = ("and", "or", "xor", "nand", "nor", "atleast", "cardinality", *_ARITIES)
_SECTIONS = {
    "gate": "gates",
    "basic-event": "events",
    "house-event": "events",
    "CCF-group": "common_causes",
    "parameter": "parameters",
    "initiating-event": "event_trees",
    "event-tree": "event_trees",
}


def read_open_psa(sources: list[Source]) -> Study:
    """Read the files as one model. A top gate is one that nothing else uses."""
    return _Reader(sources).study()


class _Reader:
    def __init__(self, sources: list[Source]) -> None:
        self.file = sources[0].name
        self.catalogue = Catalogue(sources)
        self.problems = self.catalogue.problems
        self.expressions = Expressions(self.catalogue)
        self.used: set[str] = set()
        self._inner_gates: dict[str, Gate] = {}
        positions = {
            (_SECTIONS[definition.kind], definition.name): (
                definition.source.name,
                definition.element.sourceline,
            )
            for definition in self.catalogue.definitions
            if definition.kind in _SECTIONS
        }
        self.locate = _Locator(self.file, positions)

    def study(self) -> Study:
        gates = {
            definition.name: self._gate(definition.element, definition)
            for definition in self.catalogue.of_kind("gate")
        }
        collected: dict[Element, str] = {}
        for element, owner in collected_formulas(self.catalogue):
            name = collected[element] = self._unused(f"{owner.name}#{len(collected) + 1}")
            gates[name] = self._gate(element, owner)
            self.used.add(name)
        tree = self._tree(gates | self._inner_gates)

        def collect(element: Element, owner: Definition) -> dict[str, Any]:
            if element.tag == "collect-formula":
                return {"fault_tree": (tree, collected[element])}
            expression = owner.only_child("expression", element)
            return {"probability": self.expressions.read(expression, owner)}

        models: list[Model | None] = [*EventTrees(self.catalogue, collect).models()]
        models += [tree.part(name) for name in gates if tree and name not in self.used]
        self._raise_problems()
        if not models:
            raise InputError(Problem("the model has no gate", file=self.file))
        study = Study(filter(None, models))
        study.locate = self.locate
        return study

    def _gate(self, element: Element, owner: Definition) -> Gate:
        with self.problems.at():
            formula = self._formula(owner.only_child("formula", element), owner)
            gate = formula if isinstance(formula, Gate) else _all_of(formula)
            return replace(gate, description=owner.label)
        return _all_of()  # stands in for a faulty gate, to find other faults

    def _tree(self, gates: dict[str, Gate]) -> FaultTree | None:
        groups, tree = self._groups(), None
        events = self._events({name for group in groups.values() for name in group["members"]})
        self.expressions.parameters.all()
        self.problems += self.expressions.parameters.problems
        for top in list(gates)[:1]:
            data = {"top": top, "gates": gates, "common_causes": groups, "events": events}
            try:
                tree = FaultTree.read(data, {}, name="", home=Place("", ()))
            except InputError as error:
                self.problems.extend(map(self.locate, error.problems))
        self._raise_problems()
        return tree

    def _raise_problems(self) -> None:
        if self.problems:
            raise InputError(sorted(self.problems, key=lambda p: (p.file or "", p.line or 0)))

    def _formula(self, element: Element, owner: Definition, depth: int = 0) -> str | Gate:
        tag = str(element.tag)
        if tag in (*EVENTS, "event"):
            name = self.catalogue.resolve(element, owner).name
            self.used.add(name)
            return name
        if tag in ("true", "false", "constant"):
            return _all_of() if _truth(element, owner) else _any_of()
        if tag not in _CONNECTIVES:
            raise owner.unsupported(element)
        if not len(element) or len(element) != _ARITIES.get(tag, len(element)):
            raise owner.error(f"<{tag}> does not take {len(element)} arguments", element)
        inputs = []
        for child in element:
            with self.problems.at():
                inner = self._formula(child, owner, depth + 1)
                # A cardinality uses each input twice, which would double the work at each level.
                is_named = tag == "cardinality" or (depth + 1) % MOST_NESTED == 0
                inputs.append(self._named(inner, child, owner) if is_named else inner)
        if len(inputs) < len(element):
            return _all_of(*inputs)
        limits = {"atleast": ["min"], "cardinality": ["min", "max"]}.get(tag, [])
        texts = [owner.attribute(element, name) for name in limits]
        try:
            return _gate(tag, tuple(inputs), *map(readers.read_count, texts))
        except InputError as error:
            raise owner.error(str(error), element) from None

    def _named(self, formula: str | Gate, element: Element, owner: Definition) -> str:
        if isinstance(formula, str):
            return formula
        name = self._unused(f"{owner.name}#formula{len(self._inner_gates) + 1}")
        self._inner_gates[name] = formula
        self.locate.positions["gates", name] = owner.source.name, element.sourceline
        return name

    def _unused(self, name: str) -> str:
        while any((section, name) in self.locate.positions for section in ("gates", "events")):
            name += "#"
        return name

    def _events(self, members: set[str]) -> dict[str, object]:
        events: dict[str, object] = {}
        for definition in self.catalogue.definitions:
            if definition.kind not in (*EVENTS[1:], "member") or definition.name in members:
                continue
            keys: dict[str, object] = {"house": False}  # also stands in for a faulty event
            with self.problems.at():
                if definition.kind == "house-event" and contents(definition.element):
                    keys = {"house": _truth(definition.only_child("constant"), definition)}
                elif definition.kind == "basic-event" and contents(definition.element):
                    expression = definition.only_child("expression")
                    keys = {"probability": self.expressions.read(expression, definition)}
                elif definition.kind == "basic-event" and definition.name in self.used:
                    raise definition.error("this basic event has no probability")
                elif definition.kind == "basic-event":
                    continue
            events[definition.name] = keys | {"description": definition.label}
        return events

    def _groups(self) -> dict[str, dict[str, Any]]:
        groups = {}
        for definition in self.catalogue.of_kind("CCF-group"):
            with self.problems.at():
                groups[definition.name] = self._group(definition)
        return groups

    def _group(self, group: Definition) -> dict[str, Any]:
        element = group.element
        for child in contents(element):
            if child.tag not in ("members", "distribution", "factors", "factor"):
                raise group.unsupported(child)
        model = group.attribute(element, "model")
        if model not in _GROUP_MODELS:
            raise group.error(f"the common-cause model '{model}' is not supported")
        members = [self.catalogue.resolve(m, group).name for m in element.iterfind("members/*")]
        distributions = element.findall("distribution")
        if len(distributions) != 1:
            raise group.error("a group takes one <distribution>")
        each = self.expressions.read(group.only_child("expression", distributions[0]), group)

        first = {"beta-factor": len(members), "MGL": 2}.get(model, 1)
        factors: dict[int, object] = {}
        level = first - 1
        for factor in [*element.findall("factor"), *element.findall("factors/*")]:
            if factor.tag != "factor":
                raise group.unsupported(factor)
            stated = "" if model == "beta-factor" else factor.get("level", "").strip()
            level = int(stated[:20]) if stated.isdecimal() else level + 1
            if level in factors or not first <= level <= len(members):
                raise group.error(f"the level {level} is repeated or out of range", factor)
            factors[level] = self.expressions.read(group.only_child("expression", factor), group)
        if not factors or len(factors) <= max(factors) - first:
            raise group.error(f"the factors must run without a gap from level {first}")
        listed = [factors.get(level, 0) for level in range(first, len(members) + 1)]
        return {
            "members": members,
            "each": {"probability": each},
            _GROUP_MODELS[model]: listed[0] if model == "beta-factor" else listed,
            "description": group.label,
        }


@dataclass(frozen=True)
class _Locator:
    """Finds the definition that a problem's path starts with."""

    file: str
    positions: dict[tuple[str, str], tuple[str, int | None]]

    def __call__(self, problem: Problem) -> Problem:
        position = self.positions.get(problem.path[:2])  # type: ignore[arg-type]
        file, line = position or (self.file, None)
        return Problem(problem.cause, problem.path[1:2], file, line)


def _truth(element: Element, owner: Definition) -> bool:
    if element.tag not in ("true", "false", "constant", "bool"):
        raise owner.unsupported(element)
    word = element.tag if element.tag in ("true", "false") else owner.attribute(element, "value")
    try:
        return readers.read_flag(word)
    except InputError as error:
        raise owner.error(str(error), element) from None


def _all_of(*inputs: str | Gate) -> Gate:
    return Gate("and", inputs)


def _any_of(*inputs: str | Gate) -> Gate:
    return Gate("or", inputs)


def _not(negated: str | Gate) -> Gate:
    return Gate("not", (negated,))


def _gate(tag: str, inputs: tuple[str | Gate, ...], least: int = 0, most: int = 0) -> Gate:
    match tag:
        case "nand" | "nor":
            return _not(Gate(tag[1:], inputs))
        case "iff":
            return _not(Gate("xor", inputs))
        case "imply":
            return _any_of(_not(inputs[0]), inputs[1])
        case "cardinality":
            if most < least:
                raise InputError(f"the minimum {least} is above the maximum {most}")
            too_many = Gate("atleast", inputs, most + 1) if most < len(inputs) else _any_of()
            return _all_of(Gate("atleast", inputs, least), _not(too_many))
        case _:
            return Gate(tag, inputs, least)
