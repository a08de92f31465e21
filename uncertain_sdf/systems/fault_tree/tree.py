"""A fault tree as the user states it."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property, partial
from itertools import islice
from typing import Any

from uncertain_sdf.errors import InputError, Problems, did_you_mean
from uncertain_sdf.graphs import cycles, describe_cycle
from uncertain_sdf.modelling import readers
from uncertain_sdf.modelling.event import Event
from uncertain_sdf.modelling.gate import DEPENDENCIES, GATE, RESTRICTIONS, Gate
from uncertain_sdf.modelling.model import Model, Redesign
from uncertain_sdf.modelling.spec import Reader, Scope, key
from uncertain_sdf.systems.fault_tree.common_cause import CommonCause

MOST_CYCLES_REPORTED = 20
MOST_EVENTS = 250_000


def too_many_events(count: int) -> str:
    """The cause of the refusal."""
    return f"this has {count:,} events, and a fault tree is limited to {MOST_EVENTS:,}"


def _read_events(given: object, scope: Scope) -> Mapping[str, Event]:
    if isinstance(given, Mapping) and len(given) > MOST_EVENTS:
        raise InputError(too_many_events(len(given)))
    return _EVENTS.read(given, scope)


_EVENTS = readers.named(Event.reader())


class StatedTree(Model):
    """The keys, and the checks across them."""

    kind = "fault_tree"
    section = "fault_trees"

    top: str = key(readers.NAME, "The gate or event whose probability is wanted.")
    target: int | None = key(readers.SIL, "A SIL to judge the average probability by.", None)
    mission_time: float = key(readers.PERIOD, "The time that the measures refer to.", "1 y")
    gates: Mapping[str, Gate] = key(readers.named(GATE), "Gates by name.", {})
    events: Mapping[str, Event] = key(Reader(_read_events, _EVENTS.schema), "Events by name.", {})
    common_causes: Mapping[str, CommonCause] = key(
        readers.named(CommonCause.reader()), "Common-cause groups by name.", {}
    )

    groups: Mapping[str, tuple[str, ...]] = key(
        readers.named(readers.list_of(readers.NAME)), "Events to give joint importance factors.", {}
    )

    whole_top: str | None = None
    """In a part, the top of the tree that it is of."""

    @cached_property
    def is_dynamic(self) -> bool:
        """Whether any gate depends on the order of failures."""
        return any(gate.is_dynamic for gate in self.gates.values())

    @cached_property
    def group_of(self) -> dict[str, str]:
        """The common-cause group of each member."""
        groups = self.common_causes.items()
        return {member: name for name, group in groups for member in group.members}

    def made_of(self, gates: Mapping[str, Gate], events: Mapping[str, Event]) -> StatedTree:
        """A copy with other gates and events, which are not checked."""
        return self._with(gates=gates, events=events)

    def redesigns(self) -> list[Redesign]:
        tested = {**self.events, **{name: cause.each for name, cause in self.common_causes.items()}}
        return [
            Redesign("test_interval", name, partial(_retested, name), event.test_interval)
            for name, event in tested.items()
            if event.test_interval is not None
        ]

    def part(self, name: str) -> StatedTree | None:
        for top in (name, name.removeprefix(f"{self.name}.")):
            if top in self.gates or top in self.events or top in self.group_of:
                typed = {key: text for key, text in self.typed.items() if key != "target"} | {
                    "top": top
                }
                whole = {"home": self.place, "whole_top": self.whole_top or self.top}
                return self._with(name=name, top=top, target=None, typed=typed, **whole)
        return None

    def check(self, problems: Problems) -> None:
        count = len(self.events) + sum(cause.event_count for cause in self.common_causes.values())
        if count > MOST_EVENTS:
            problems.add(f"with its common causes, {too_many_events(count)}", "common_causes")

    def check_names(self, given: Mapping[str, Any], problems: Problems) -> None:
        defined = _definitions(given, problems)
        if self.top is not None and self.top not in defined:
            problems.add(f"'{self.top}' is not defined{did_you_mean(self.top, defined)}", "top")
        below: dict[str, list[str]] = {}
        for owner, gate in self.gates.items():
            below[owner] = []
            for tree, name, path in gate.references():
                if tree is None and name in defined:
                    has_output = not {*path} & {*RESTRICTIONS, *DEPENDENCIES}
                    below[owner] += [name] * has_output
                elif tree is None:
                    cause = f"'{name}' is not defined{did_you_mean(name, defined)}"
                    problems.add(cause, "gates", owner, *path)
        for owner, members in self.groups.items():
            for name in members:
                if name not in defined or name in self.gates:
                    problems.add(
                        f"'{name}' is not an event{did_you_mean(name, defined)}", "groups", owner
                    )
        for cycle in islice(cycles(below, lambda n: below.get(n, ())), MOST_CYCLES_REPORTED):
            problems.add(f"a cycle: {describe_cycle(cycle)}", "gates", cycle[-2])


def _retested(name: str, tree: StatedTree, interval: float) -> StatedTree:
    group = tree.common_causes.get(name)
    event = group.each if group else tree.events[name]
    event = event.replacing(test_interval=interval)
    if group is None:
        return tree._with(events={**tree.events, name: event})
    changed = group.replacing(each=event)
    return tree._with(common_causes={**tree.common_causes, name: changed})


def _definitions(given: Mapping[str, Any], problems: Problems) -> dict[str, str]:
    """What each name is defined as, whether or not its definition is sound."""
    stated = [
        (name, noun, (section, name))
        for section, noun in (("gates", "a gate"), ("events", "an event"))
        for name in readers.names_in(given.get(section))
    ]
    groups = given.get("common_causes")
    for name, group in groups.items() if isinstance(groups, Mapping) else ():
        members = (
            group.get("members") if isinstance(group, Mapping) else getattr(group, "members", ())
        )
        noun = f"a member of the common-cause group '{name}'"
        stated += [(member, noun, ("common_causes", name)) for member in readers.names_in(members)]
    defined: dict[str, str] = {}
    for name, noun, path in stated:
        if name in defined:
            problems.add(f"'{name}' is defined twice: as {defined[name]}, and as {noun}", *path)
        defined[name] = noun
    return defined
