"""Open-PSA files as one fault tree, with a model for each top gate and initiating event."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from uncertain_sdf.analysis.study import Study
from uncertain_sdf.errors import InputError, Problem
from uncertain_sdf.formats.files import Source
from uncertain_sdf.formats.open_psa.catalogue import EVENTS, Catalogue, Definition, contents
from uncertain_sdf.formats.open_psa.event_trees import EventTrees, Keys, collected_formulas
from uncertain_sdf.formats.open_psa.expressions import Expressions
from uncertain_sdf.formats.open_psa.houses import Copies, Settings, View, truth, views
from uncertain_sdf.formats.xml_document import Element
from uncertain_sdf.modelling import readers
from uncertain_sdf.modelling.gate import Gate
from uncertain_sdf.modelling.inputs import Place
from uncertain_sdf.modelling.model import Model
from uncertain_sdf.systems.fault_tree import FaultTree

MOST_NESTED = 40
"""A formula that stands deeper in its gate becomes a gate of its own."""

_GROUP_MODELS = {"beta-factor": "beta", "MGL": "mgl", "alpha-factor": "alpha", "phi-factor": "phi"}
_ARITIES = {"not": 1, "imply": 2}
_CONNECTIVES = ("and", "or", "xor", "nand", "nor", "atleast", "cardinality", "iff", *_ARITIES)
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
    """Read the files as one model. A top gate is one that no gate of its fault tree uses."""
    return _Reader(sources).study()


class _Reader:
    def __init__(self, sources: list[Source]) -> None:
        self.file = sources[0].name
        self.catalogue = Catalogue(sources)
        self.problems = self.catalogue.problems
        self.expressions = Expressions(self.catalogue)
        self.used: set[str] = set()
        self._used_at_home: set[str] = set()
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
        tops = [name for name in gates if name not in self.used]
        gates |= self._inner_gates
        wanted, copies = views(self.catalogue), Copies(gates, self._unused)
        tops += self._tops_of_fault_trees() if len(wanted) == 1 else []
        variants = self._set_house_events(collected, wanted, copies)
        gates |= {top + view.suffix: copies.gate(top, view) for top in tops for view in wanted}
        tree = self._tree(gates, copies.events)

        def collect(view: View, element: Element, owner: Definition, houses: Settings) -> Keys:
            if element.tag == "collect-formula":
                return {
                    "fault_tree": (tree, variants.get((element, view, houses), collected[element]))
                }
            expression = owner.only_child("expression", element)
            return {"probability": self.expressions.read(expression, owner)}

        models: list[Model | None] = []
        for view in wanted:
            models += EventTrees(self.expressions, partial(collect, view), view.suffix).models()
        models += [tree.part(top + view.suffix) for top in tops if tree for view in wanted]
        self._raise_problems()
        if not models:
            raise InputError(Problem("the model has no gate", file=self.file))
        study = Study(filter(None, models))
        study.locate = self.locate
        return study

    def _tops_of_fault_trees(self) -> list[str]:
        """Gates that only other fault trees, or event trees, use."""
        gates, names = self.catalogue.of_kind("gate"), self.used - self._used_at_home
        return [gate.name for gate in gates if gate.scope and gate.name in names]

    def _set_house_events(
        self, collected: dict[Element, str], wanted: list[View], copies: Copies
    ) -> dict[tuple[Element, View, Settings], str]:
        """A first walk through the event trees adds a gate for each formula under each setting."""
        variants: dict[tuple[Element, View, Settings], str] = {}

        def collect(element: Element, _: Definition, houses: Settings) -> Keys:
            for view in wanted if element in collected else ():
                if (element, view, houses) not in variants:
                    name = self._unused(f"{collected[element]}#{len(variants) + 1}")
                    copies.gates[name] = copies.gate(collected[element], view, houses)
                    variants[element, view, houses] = name
            return {}

        definitions = self.catalogue.definitions
        walked = (each.element for each in definitions if each.kind in ("event-tree", "rule"))
        if len(wanted) > 1 or any(each.find(".//set-house-event") is not None for each in walked):
            EventTrees(self.expressions, collect).models()
        return variants

    def _gate(self, element: Element, owner: Definition) -> Gate:
        with self.problems.at():
            formula = self._formula(owner.only_child("formula", element), owner)
            gate = formula if isinstance(formula, Gate) else _all_of(formula)
            return replace(gate, description=owner.label)
        return _all_of()  # stands in for a faulty gate, to find other faults

    def _tree(self, gates: dict[str, Gate], phases: dict[str, object]) -> FaultTree | None:
        groups, tree = self._groups(), None
        events = self._events({name for group in groups.values() for name in group["members"]})
        events |= phases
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
            found = self.catalogue.resolve(element, owner)
            self.used.add(found.name)
            if owner.kind == "gate" and owner.scope[:1] in ((), found.scope[:1]):
                self._used_at_home.add(found.name)
            return found.name
        if tag in ("true", "false", "constant"):
            return _all_of() if truth(element, owner) else _any_of()
        if tag not in _CONNECTIVES:
            raise owner.unsupported(element)
        if not len(element) or len(element) != _ARITIES.get(tag, len(element)):
            raise owner.error(f"<{tag}> does not take {len(element)} arguments", element)
        if tag == "iff" and len(element) > 2:
            cause = "<iff> is read as true when all its arguments are alike"
            owner.source.warnings.append(owner.problem(cause, element))
        inputs = []
        for child in element:
            with self.problems.at():
                inner = self._formula(child, owner, depth + 1)
                # These use each input twice, which would double the work at each level.
                is_twice = tag == "cardinality" or (tag == "iff" and len(element) != 2)
                is_named = is_twice or (depth + 1) % MOST_NESTED == 0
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
        unrated = []
        for definition in self.catalogue.definitions:
            if definition.kind not in (*EVENTS[1:], "member") or definition.name in members:
                continue
            keys: dict[str, object] = {"house": False}  # also stands in for a faulty event
            with self.problems.at():
                if definition.kind == "house-event" and contents(definition.element):
                    keys = {"house": truth(definition.only_child("constant"), definition)}
                elif definition.kind == "basic-event" and contents(definition.element):
                    expression = definition.only_child("expression")
                    keys = {"probability": self.expressions.read(expression, definition)}
                elif definition.kind == "basic-event" and definition.name in self.used:
                    keys = {"probability": [0, 1]}
                    unrated.append(definition)
                elif definition.kind == "basic-event":
                    continue
            events[definition.name] = keys | {"description": definition.label}
        for first in unrated[:1]:
            more = f" So it is with {len(unrated) - 1} more." * (len(unrated) > 1)
            cause = f"this basic event has no probability, so it may have any from 0 to 1.{more}"
            first.source.warnings.append(first.problem(cause.removesuffix(".")))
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
        case "iff" if len(inputs) == 2:
            return _not(Gate("xor", inputs))
        case "iff":
            return _any_of(_all_of(*inputs), _not(_any_of(*inputs)))
        case "imply":
            return _any_of(_not(inputs[0]), inputs[1])
        case "cardinality":
            if most < least:
                raise InputError(f"the minimum {least} is above the maximum {most}")
            too_many = Gate("atleast", inputs, most + 1) if most < len(inputs) else _any_of()
            return _all_of(Gate("atleast", inputs, least), _not(too_many))
        case _:
            return Gate(tag, inputs, least)
