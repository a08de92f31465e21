"""Models as parts of each other: one event logic for them all, in which each is built once."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, Protocol, TypeVar

from uncertain_sdf.boolean.formula import FALSE
from uncertain_sdf.budget import Budget
from uncertain_sdf.errors import InputError
from uncertain_sdf.modelling.event_logic import EventGroup, EventLogic
from uncertain_sdf.modelling.inputs import Inputs, Place
from uncertain_sdf.propagation.expression import Expression

MOST_DEPTH = 40

Built = TypeVar("Built")


class Assembled(Protocol):
    """What an assembly needs of a model."""

    @property
    def place(self) -> Place:
        """Where it stands in its study."""

    def has_body_of(self, other: Any) -> bool:
        """Whether the two state the same, whatever part of it each stands for."""

    def failure_in(self, whole: Assembly, part: str) -> int:
        """The literal that it, or that part of it, has failed."""


Member = TypeVar("Member", bound=Assembled)


class _Summary(NamedTuple):
    """An event that stands for some logic, and has to be the only use of the events below."""

    number: int
    below: set[int]
    place: Place
    refusal: str
    is_range: bool


class Assembly:
    """Outside the `main` model, events are named `model.event`.

    Attributes:
        uses: The literal of each model, or part of one, that stands somewhere as `{model: NAME}`.
        needs_intensities: Whether events should come with how often they occur.
    """

    def __init__(
        self, inputs: Inputs, main: Assembled | None = None, *, needs_intensities: bool = False
    ) -> None:
        self.inputs, self.logic, self.needs_intensities = inputs, EventLogic(), needs_intensities
        self.uses: dict[str, int] = {}
        self.main = main
        self._models: dict[Place, Any] = {} if main is None else {main.place: main}
        self._made: dict[object, Any] = {}
        self._summaries: list[_Summary] = []
        self._depth = 0

    def member(self, model: Member) -> Member:
        """The one object that stands for a model here, as this analysis has adjusted it."""
        place = model.place
        known: Member = self._models.setdefault(place, model)
        adjustments = self.inputs.adjustments
        if not (known is model or place.path in adjustments.models or known.has_body_of(model)):
            kinds = str(place.path[0]).replace("_", " ")
            raise InputError(f"two different {kinds} are both named '{place.name}'")
        if known is self.main:
            return known
        adjusted: Member = adjustments.models.get(place.path, known)
        self.inputs.members[place.path] = adjusted
        return adjusted

    def prefix(self, model: Assembled) -> str:
        """What the names of its events start with."""
        is_main = self.main is not None and self.main.place == model.place
        return "" if is_main or not model.place.name else f"{model.place.name}."

    def once(self, key: object, make: Callable[[], Built]) -> Built:
        """What `make` gave when this key was first asked for."""
        if key not in self._made:
            self._made[key] = make()
        made: Built = self._made[key]
        return made

    def built(self, model: Member, build: Callable[[Member, Assembly], Built]) -> Built:
        """A model's logic, which all its uses share."""
        member = self.member(model)
        return self.once(member.place, lambda: build(member, self))

    def all_built(self, kind: type[Built], but: object) -> list[Built]:
        """Those of one class."""
        return [made for made in self._made.values() if isinstance(made, kind) and made is not but]

    def failure(self, model: Assembled, part: str, place: Place) -> int:
        """The literal of `{model: NAME.PART}`, which stands at `place`."""
        name, logic = ".".join(filter(None, (model.place.name, part))), self.logic
        self._depth += 1
        literal = FALSE
        with self.inputs.problems.at(*place.path):
            if self._depth > MOST_DEPTH:
                raise InputError(f"models are nested more than {MOST_DEPTH} deep")
            if any(other.name == model.place.name for other in self._models.keys() - {model.place}):
                raise InputError(f"two different models are both named '{model.place.name}'")
            self.inputs.parts[model.place.path] = self.member(model)
            literal = self.uses[name] = self.once(
                ("use", name), lambda: model.failure_in(self, part)
            )
            if name not in logic.groups and len(events := logic.variables(literal)) > 1:
                logic.groups[name] = EventGroup(sorted(events - logic.switches), literal)
        self._depth -= 1
        return literal

    def summary(
        self,
        name: str,
        probability: Expression,
        of: Iterable[int],
        place: Place,
        refusal: str,
        *,
        is_range: bool = False,
    ) -> int:
        """One event in place of some literals. If it `is_range`, it may lie anywhere at any time.

        `refusal` starts the error for an event that is below it and elsewhere too.
        """
        logic = self.logic
        below = {number for literal in of for number in logic.variables(literal)}
        self._summaries.append(_Summary(len(logic.events), below, place, refusal, is_range))
        logic.absorbed |= below
        return logic.event(name, probability, None)

    def check(self, tops: Sequence[int], *, as_logic: bool = True) -> None:
        """Refuse summaries that are not independent of the rest of what `tops` are made of.

        Without `as_logic`, nothing is known of how the result depends on the tops.
        """
        if not self._summaries:
            return
        logic, inputs = self.logic, self.inputs
        reached = {number for top in tops for number in logic.variables(top)}
        uses, counted = Counter(reached), []
        for summary in reversed(self._summaries):
            if summary.number in uses:
                uses.update(summary.below)
                counted.append(summary)
        for number, below, place, refusal, is_range in reversed(counted):
            if shared := sorted(logic.events[event].name for event in below if uses[event] > 1):
                cause = f"{refusal}, because '{shared[0]}' is also used outside it"
                inputs.problems.add(cause, *place.path)
            if is_range and logic.events[number].probability.timed:
                structure = logic.structure(logic.all_of(tops), Budget())
                if not (as_logic and structure.directions().all()):
                    inputs.can_average = False
                    cause = "no time average: the worst dependence may change with time"
                    inputs.warn(f"{cause} in this tree", place)
