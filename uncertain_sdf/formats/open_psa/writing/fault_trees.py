"""Fault trees, with the trees that they transfer to."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import cast

from uncertain_sdf.errors import KeyPath
from uncertain_sdf.formats.open_psa.writing import formulas, laws
from uncertain_sdf.formats.open_psa.writing.document import Container, Document
from uncertain_sdf.formats.open_psa.writing.markup import Name, Tag, definition, tag
from uncertain_sdf.formats.open_psa.writing.numbers import number
from uncertain_sdf.graphs import post_order
from uncertain_sdf.modelling.assembly import Assembly
from uncertain_sdf.modelling.calculation import nominal_value
from uncertain_sdf.modelling.event import Event
from uncertain_sdf.modelling.event_logic import EventLogic
from uncertain_sdf.modelling.gate import Gate
from uncertain_sdf.modelling.inputs import Inputs, Place
from uncertain_sdf.modelling.model import Model
from uncertain_sdf.modelling.parameter import FRACTION, Calculation, Parameter
from uncertain_sdf.systems.block_diagram import BlockDiagram
from uncertain_sdf.systems.fault_tree import FaultTree
from uncertain_sdf.systems.fault_tree.common_cause import MODELS, CommonCause

_GROUP_MODELS = {"beta": "beta-factor", "mgl": "MGL", "alpha": "alpha-factor", "phi": "phi-factor"}
_CERTAIN = Event(probability=Parameter("1", 1))
_MOST_LISTED = 5


def is_collected(tree: FaultTree, name: str) -> bool:
    """Whether the reader made this gate, to stand for a formula in an event tree."""
    return not tree.place.name and name in tree.gates and bool(re.search(r"#\d+$", name))


def shares(group: CommonCause, inputs: Inputs, place: Place) -> tuple[EventLogic, dict[str, int]]:
    """A group's events, each with its share in place of a probability, and each member's OR."""
    whole = Assembly(inputs)
    return whole.logic, group.replacing(each=_CERTAIN).expand(whole, place, "")


@dataclass(eq=False)
class _Home:
    """A tree, the model that it was stated as, and what has been written of it."""

    tree: FaultTree
    model: FaultTree | BlockDiagram
    container: Container
    written: dict[str, Tag] = field(default_factory=dict)
    used: set[str] = field(default_factory=set)

    def place(self, name: str) -> Place:
        is_diagram = isinstance(self.model, BlockDiagram)
        gates, events = ("structures", "blocks") if is_diagram else ("gates", "events")
        return self.model.place.within(gates if name in self.tree.gates else events) / name

    def stated_at(self, name: str) -> KeyPath | None:
        model = self.model
        is_stated = isinstance(model, FaultTree) or name in model.structures or name in model.blocks
        return self.place(name).path if is_stated else None


class FaultTrees:
    """Only what lies below a top, or below a branch of an event tree, is written."""

    def __init__(self, document: Document, unnamed: str) -> None:
        self.document, self.numbers, self.losses = document, document.numbers, document.losses
        self._unnamed = unnamed
        self._homes: dict[Place, _Home] = {}
        self._tops: list[tuple[_Home, FaultTree | BlockDiagram]] = []

    def add(self, model: FaultTree | BlockDiagram) -> None:
        """Write a model."""
        self._tops.append((self._home(model), model))
        self._write(self._home(model), model.top)

    def formula(self, tree: FaultTree, name: str) -> Tag:
        """What stands for a gate or an event in an event tree."""
        self._home(tree).used.add(name)
        return self._write(self._home(tree), name)

    def finish(self) -> None:
        """Make each model's top a gate that nothing uses, since only those get a result."""
        for home, model in self._tops:
            top = home.written[model.top]
            if top.kind != "gate" or model.top in home.used:
                is_taken = model.name == model.top
                name = home.container.new_name(f"{model.name}-top" if is_taken else model.name)
                top = home.container.gate(name, top)
            cast(Name, top.attributes[0][1]).goes_first = True
        for home in self._homes.values():
            defined = (*home.tree.gates, *home.tree.events, *home.tree.group_of)
            if left := [name for name in defined if name not in home.written]:
                listed = ", ".join(f"'{name}'" for name in left[:_MOST_LISTED])
                more = f" and {len(left) - _MOST_LISTED:,} more" * (len(left) > _MOST_LISTED)
                cause = f"left out, since no top depends on them: {listed}{more}"
                self.losses.add(cause, *home.place(left[0]).path)

    def _home(self, model: Model) -> _Home:
        if model.place not in self._homes:
            assert isinstance(model, FaultTree | BlockDiagram)
            tree = model.to_fault_tree() if isinstance(model, BlockDiagram) else model
            name = model.place.name or self._unnamed
            container = self.document.container(name, model.description)
            self._homes[model.place] = _Home(tree, model, container)
        return self._homes[model.place]

    def _write(self, root: _Home, top: str) -> Tag:
        for home, name in post_order([(root, top)], self._below):
            if name in home.written:
                continue
            if name in home.tree.group_of:
                self._group(home, home.tree.group_of[name])
            else:
                home.written[name] = self._defined(home, name)
        return root.written[top]

    def _below(self, node: tuple[_Home, str]) -> list[tuple[_Home, str]]:
        home, name = node
        if name in home.written or name not in home.tree.gates:
            return []
        references = home.tree.gates[name].references()
        below = [(self._home(other) if other else home, name) for other, name, _ in references]
        for owner, word in below:
            owner.used.add(word)
        return below

    def _defined(self, home: _Home, name: str) -> Tag:
        tree, container, place = home.tree, home.container, home.place(name)
        if is_collected(tree, name):
            return self._formula(home, tree.gates[name], place)
        written_as = container.new_name(name, home.stated_at(name))
        if gate := tree.gates.get(name):
            return container.gate(written_as, self._formula(home, gate, place), gate.description)
        event = tree.events[name]
        if event.house is not None:
            return container.event(written_as, formulas.constant(event.house), event.description)
        law = laws.of_event(self.numbers, event, place, tree.mission_time)
        return container.event(written_as, law, event.description)

    def _formula(self, home: _Home, gate: Gate, place: Place) -> Tag:
        owner = self._home(gate.tree) if gate.tree else home
        inputs = [
            owner.written[name] if isinstance(name, str) else self._formula(home, name, place)
            for name in gate.inputs
        ]
        if not gate.independent:
            cause = "Open-PSA cannot hold unknown dependence; the inputs are written as independent"
            self.losses.add(cause, *place.path)
        if not gate.alternatives:
            return formulas.connected(gate.connective, inputs, gate.count)
        self.losses.add(
            "Open-PSA cannot hold a gate of uncertain kind; only the nominal mix is written, with "
            "events that pick an alternative",
            *place.path,
        )
        masses = gate.masses or (1,) * len(gate.alternatives)
        *others, result = (formulas.at_least(count, inputs) for count in gate.alternatives)
        for index, alternative in reversed(list(enumerate(others))):
            name = home.container.new_name(f"{place.own_name}-is-alternative-{index + 1}")
            switch = home.container.event(name, number(masses[index] / sum(masses[index:])))
            ways = [switch, alternative], [formulas.negation(switch), result]
            result = formulas.any_of(map(formulas.all_of, ways))
        return result

    def _group(self, home: _Home, name: str) -> None:
        """Open-PSA's groups split a probability. One that splits a rate is written out."""
        group, container = home.tree.common_causes[name], home.container
        place = home.model.place.within("common_causes") / name
        members = {member: container.new_name(member, place.path) for member in group.members}
        each, time = place.within("each"), home.tree.mission_time
        if not (group.each.rate or group.each.weibull) and (factors := self._factors(group, place)):
            home.written |= {member: tag("basic-event", name=members[member]) for member in members}
            content = (
                tag("members", *(home.written[member] for member in members)),
                tag("distribution", laws.of_event(self.numbers, group.each, each, time)),
                tag("factors", *factors),
            )
            model = next(_GROUP_MODELS[model] for model in MODELS if model in group.given)
            written_as = self.document.names.new(name, "groups", place.path, container.owner)
            container.others.append(
                definition("CCF-group", written_as, *content, about=group.description, model=model)
            )
            return
        self.losses.add(
            "Open-PSA's groups split a probability into shares that sum to 1; to keep the numbers, "
            "this one is written as an event for each set of members",
            *place.path,
        )
        logic, literals = shares(group, self.numbers, place)
        events = [
            container.event(
                container.new_name(f"{name}-{event.name}"),
                laws.of_event(self.numbers, group.each, each, time, event.probability),
                group.description,
            )
            for event in logic.events
        ]
        for member, literal in literals.items():
            causes = formulas.any_of(
                events[variable] for variable in sorted(logic.variables(literal))
            )
            home.written[member] = container.gate(members[member], causes)

    def _factors(self, group: CommonCause, place: Place) -> list[Tag]:
        """The factors by level, or none if SCRAM would refuse them."""
        model = next(model for model in MODELS if model in group.given)
        stated: list[tuple[Parameter, Place]] = (
            [(group.beta, place / model)]
            if group.beta
            else [(item, place / model / n) for n, item in enumerate(getattr(group, model))]
        )
        values = [self.numbers.resolve(parameter, FRACTION, at) for parameter, at in stated]
        is_calculated = any(
            isinstance(parameter.origin.value, Calculation) for parameter, _ in stated
        )
        is_whole = abs(sum(map(nominal_value, values)) - 1) < 1e-5
        if model == "phi" and not (is_whole or is_calculated):
            return []
        terms = [
            self.numbers.stated(parameter, FRACTION, at)
            if isinstance(parameter.origin.value, Calculation)
            else self.numbers.probability(value)
            for (parameter, at), value in zip(stated, values, strict=True)
        ]
        first = len(group.members) - len(terms) + 1
        return [tag("factor", term, level=str(level)) for level, term in enumerate(terms, first)]
