"""States, regions and transitions as the user states them."""

from __future__ import annotations

from collections.abc import Mapping

from uncertain_sdf.errors import Problems, did_you_mean
from uncertain_sdf.modelling import readers
from uncertain_sdf.modelling.logic_text import Term, term_reader
from uncertain_sdf.modelling.parameter import RATE, SCALE, Parameter
from uncertain_sdf.modelling.spec import Reader, Scope, Spec, key, nested

GUARD = term_reader((), comparisons=False)
TRIGGERS = ("rate", "mean_time", "delay", "event")

_STATE = nested(lambda: State, "state")


def _read_state(given: object, scope: Scope) -> State:
    state: State = _STATE.read({} if given is None else given, scope)
    return state


_STATES = readers.named(Reader(_read_state, {"anyOf": [_STATE.schema, {"type": "null"}]}))


class Transition(Spec):
    """A way out of a state. With a guard alone, it is taken as soon as that holds."""

    to: str = key(readers.NAME, "The state that it leads to.")
    rate: Parameter | None = key(RATE.reader, "It is taken at this constant rate.", None)
    mean_time: Parameter | None = key(SCALE.reader, "Or at the rate one over this.", None)
    delay: Parameter | None = key(SCALE.reader, "Or exactly this long after it is enabled.", None)
    event: str | None = key(readers.NAME, "Or when this event is broadcast.", None)
    when: Term | None = key(GUARD, "A guard: logic over the names of states.", None)
    broadcast: tuple[str, ...] = key(
        readers.one_or_more(readers.NAME), "Events that it sends.", None
    )
    description: str = key(readers.TEXT, "Free text.", "")

    def check(self, problems: Problems) -> None:
        triggers = [name for name in TRIGGERS if name in self.given]
        if len(triggers) > 1:
            problems.add(f"this does not go with '{triggers[0]}'", triggers[1])
        if not (triggers or self.when):
            problems.add(f"a transition needs {readers.alternatives([*TRIGGERS, 'when'])}")


class Composite(Spec):
    """What may hold states, of which one is active, or regions, which all are."""

    states: Mapping[str, State] = key(_STATES, "Exactly one of these is active.", {})
    initial: str | None = key(readers.NAME, "The state to start in; by default the first.", None)
    regions: Mapping[str, State] = key(_STATES, "These run side by side.", {})

    def check(self, problems: Problems) -> None:
        if self.states and self.regions:
            problems.add("this does not go with 'states'", "regions")
        if self.initial is not None and self.initial not in self.states:
            problems.add(
                f"there is no such state here{did_you_mean(self.initial, self.states)}", "initial"
            )
        for name, region in self.regions.items():
            if not (region.states or region.regions) or region.given & {"transitions", "status"}:
                problems.add(
                    "a region has states or regions, and no transitions or status", "regions", name
                )


class State(Composite):
    """One state."""

    transitions: tuple[Transition, ...] = key(
        readers.one_or_more(Transition.reader()), "The ways out.", None
    )
    status: str = key(readers.one_of("up", "down", "uncertain"), "Of the system, in it.", "up")
    description: str = key(readers.TEXT, "Free text.", "")
