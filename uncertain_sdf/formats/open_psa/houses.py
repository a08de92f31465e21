"""House events that event trees and phases set, as copies of the gates above them."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

from uncertain_sdf.errors import InputError
from uncertain_sdf.formats.open_psa.catalogue import Catalogue, Definition, contents
from uncertain_sdf.formats.xml_document import Element
from uncertain_sdf.graphs import post_order
from uncertain_sdf.modelling import readers
from uncertain_sdf.modelling.gate import Gate
from uncertain_sdf.uncertainty.units import read_number

Settings = tuple[tuple[str, bool], ...]
"""House events with their states. A later one prevails."""


class Phase(NamedTuple):
    """A configuration of the plant, and the share of the time that it is in it."""

    name: str
    share: float
    settings: Settings = ()


class View(NamedTuple):
    """One result for each top and initiating event: the mean over some phases."""

    suffix: str = ""
    phases: tuple[Phase, ...] = (Phase("", 1),)


def truth(element: Element, owner: Definition) -> bool:
    """Of a Boolean constant."""
    if element.tag not in ("true", "false", "constant", "bool"):
        raise owner.unsupported(element)
    word = element.tag if element.tag in ("true", "false") else owner.attribute(element, "value")
    try:
        return readers.read_flag(word)
    except InputError as error:
        raise owner.error(str(error), element) from None


def setting(element: Element, owner: Definition, catalogue: Catalogue) -> tuple[str, bool]:
    """What a `set-house-event` says."""
    if element.tag != "set-house-event":
        raise owner.unsupported(element)
    if element.get("direction", "forward") != "forward":
        raise owner.error("only the direction 'forward' is supported", element)
    house = catalogue.resolve(element, owner, "house-event")
    return house.name, truth(owner.only_child("constant", element), owner)


def views(catalogue: Catalogue) -> list[View]:
    """The mean of each alignment, and each phase. With only one, its name is left out."""
    alignments = list(catalogue.of_kind("alignment"))
    found = [View()] * (len(alignments) != 1)
    for alignment in alignments:
        suffix = f".{alignment.name}" * (len(alignments) > 1)
        with catalogue.problems.at():
            phases = _phases(alignment, catalogue)
            found.append(View(suffix, phases))
            found += [
                View(f"{suffix}.{phase.name.removeprefix(f'{alignment.name}=')}", (phase,))
                for phase in phases
            ]
    return found or [View()]


def _phases(alignment: Definition, catalogue: Catalogue) -> tuple[Phase, ...]:
    phases: dict[str, Phase] = {}
    for element in contents(alignment.element):
        if element.tag != "define-phase":
            raise alignment.unsupported(element)
        name = f"{alignment.name}={alignment.attribute(element, 'name')}"
        text = alignment.attribute(element, "time-fraction")
        try:
            share = read_number(text).number
        except InputError as error:
            raise alignment.error(str(error), element) from None
        if name in phases or not 0 < share <= 1:
            cause = "a phase needs a name of its own, and a time-fraction above 0 and up to 1"
            raise alignment.error(cause, element)
        settings = tuple(setting(child, alignment, catalogue) for child in contents(element))
        if len(set(settings)) > len(dict(settings)):
            raise alignment.error("this phase sets a house event both true and false", element)
        phases[name] = Phase(name, share, settings)
    if abs((whole := math.fsum(phase.share for phase in phases.values())) - 1) > 1e-4:
        raise alignment.error(f"the time fractions sum to {whole:g}, and not to 1")
    return tuple(phases.values())


class Copies:
    """Adds to `gates`. `events` gets, for each phase but the longest, that the plant is in it."""

    def __init__(self, gates: dict[str, Gate], unused: Callable[[str], str]) -> None:
        self.gates, self._stated, self._unused = gates, dict(gates), unused
        self.events: dict[str, object] = {}
        self._copies: dict[frozenset[tuple[str, bool]], dict[str, str | Gate]] = {}

    def gate(self, name: str, view: View, settings: Settings = ()) -> Gate:
        """A gate as it is in a view, with further house events set."""
        *rarer, longest = sorted(view.phases, key=lambda phase: phase.share)
        found, left = self._with(name, dict(longest.settings + settings)), longest.share
        for phase in reversed(rarer):
            left += phase.share
            self.events[phase.name] = {"probability": phase.share / left}
            within = Gate("and", (phase.name, self._with(name, dict(phase.settings + settings))))
            found = Gate("or", (within, Gate("and", (Gate("not", (phase.name,)), found))))
        return found

    def _with(self, top: str, houses: Mapping[str, bool]) -> Gate:
        key = frozenset(houses.items())
        constants = {name: Gate("and" if state else "or", ()) for name, state in houses.items()}
        copies, stated = self._copies.setdefault(key, {**constants}), self._stated
        number = list(self._copies).index(key) + 1

        def below(name: str) -> list[str]:
            is_open = houses and name in stated and name not in copies
            return [used for _, used, _ in stated[name].references()] if is_open else []

        def copied(gate: Gate) -> Gate:
            inputs = (copies.get(n, n) if isinstance(n, str) else copied(n) for n in gate.inputs)
            return replace(gate, inputs=tuple(inputs))

        for name in post_order([top], below)[:-1]:
            if name in stated and name not in copies:
                copies[name] = name
                if (gate := copied(stated[name])) != stated[name]:
                    copies[name] = label = self._unused(f"{name}#set{number}")
                    self.gates[label] = gate
        return copied(stated[top])
