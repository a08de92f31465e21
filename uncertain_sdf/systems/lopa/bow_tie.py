"""The cause, the layers and the function of one scenario, joined as logic."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial

from uncertain_sdf.boolean.formula import TRUE
from uncertain_sdf.budget import Budget
from uncertain_sdf.errors import Doubt
from uncertain_sdf.modelling.assembly import Assembly
from uncertain_sdf.modelling.inputs import Place, Premise
from uncertain_sdf.modelling.model import ModelPart, Redesign
from uncertain_sdf.modelling.parameter import FREQUENCY, PROBABILITY, TOLERABLE, Parameter
from uncertain_sdf.propagation import measure
from uncertain_sdf.propagation.averaging import time_average
from uncertain_sdf.propagation.composite import Composite
from uncertain_sdf.propagation.expression import ONE, Expression
from uncertain_sdf.systems.lopa.scenario import CAUSE, FUNCTION, StatedLopa
from uncertain_sdf.systems.lopa.tags import Tags, tags_in, tags_of, unshared, with_named
from uncertain_sdf.uncertainty.units import YEAR

MOST_LOW_DEMANDS = (1 + 1e-9) / YEAR
"""Once a year is still low demand."""
NOT_LOW_DEMAND = "it may be demanded more than once a year, which is not low demand"
MOST_TIME_FAILED = 0.05
"""A cause that is present for more of the time than this hides demands that would follow."""

_ACTS_LAST = re.compile(
    r"(?i)relief|\b(psv|prv|srv)s?\d*\b|rupture|burst|\bbund|d[iy]ke|deluge|mitigat|soupape|disque"
    r"|r[ée]tention|cuvette|sicherheitsventil|berstscheibe|auffang"
)
"""In the name of a layer that acts only once a safety function has failed."""


@dataclass(frozen=True)
class Dependence:
    """The findings of a bow-tie: for each `shared` part, the layers that it is in."""

    shared: Mapping[str, tuple[str, ...]]

    @classmethod
    def of(cls, bow_ties: list[BowTie]) -> Dependence:
        """Among several scenarios, a layer is named with its own."""
        shared: dict[str, tuple[str, ...]] = defaultdict(tuple)
        for bow_tie in bow_ties:
            scenario = f"{bow_tie.lopa.name}." * (len(bow_ties) > 1)
            for part, (_, layers) in bow_tie.shared.items():
                shared[part] += tuple(scenario + layer for layer in layers)
        return cls(dict(shared))


class BowTie:
    """A layer is a literal if it is a model, and else a factor. So are the cause and the function.

    Attributes:
        shared: Each part that is in several of them: the numbers of its events, and where it is.
    """

    def __init__(
        self,
        lopa: StatedLopa,
        whole: Assembly,
        function: Parameter | ModelPart | None,
        function_tags: Tags | None = None,
    ) -> None:
        self.lopa = lopa = whole.member(lopa)
        self.whole, self.logic, self.inputs = whole, whole.logic, whole.inputs
        inputs, place = whole.inputs, lopa.place
        self.literals: dict[str, int] = {}
        self.factors: dict[str, Expression] = {}
        self._places: dict[str, Place] = {}
        self.rate = ONE
        self._places[CAUSE] = at = place / "initiating_frequency"
        if isinstance(lopa.initiating_frequency, ModelPart):
            self._add_cause(lopa.initiating_frequency, at)
        else:
            self.rate = inputs.resolve(lopa.initiating_frequency, FREQUENCY, at)
        for name, layer in lopa.layers.items():
            self._add(name, layer, place / "layers" / name)
        self._layers = list(lopa.layers)
        if function is not None:
            self._add(FUNCTION, function, place / "function")
        self.modifiers = [
            inputs.resolve(probability, PROBABILITY, place / "modifiers" / name)
            for name, probability in lopa.modifiers.items()
        ]
        at = place / "tolerable_frequency"
        self.tolerable = inputs.resolve(lopa.tolerable_frequency, TOLERABLE, at)
        self.shared = self._shared_parts()
        self._doubt_unshared_tags(function_tags)
        if self.literals:
            whole.check([self.logic.all_of(self.literals.values())])
            inputs.require_average(place)
            inputs.parts |= {} if lopa is whole.main else {place.path: lopa}
            inputs.redesigns += map(self._separation, self.shared)
            for part in sorted(lopa.separated & self.shared.keys()):
                self._separate(*self.shared[part])

    def _add(self, name: str, layer: Parameter | ModelPart, place: Place) -> None:
        self._places[name] = place
        if not isinstance(layer, ModelPart):
            self.factors[name] = self.inputs.resolve(layer, PROBABILITY, place)
        elif layer.model is self.whole.main:
            self.literals[name] = layer.model.failure_in(self.whole, "")
        else:
            self.literals[name] = layer.literal(self.whole, place)

    def _add_cause(self, cause: ModelPart, place: Place) -> None:
        literal = self.literals[CAUSE] = cause.literal(self.whole, place)
        if reason := self.logic.why_no_frequency(literal):
            self.inputs.problems.add(f"'{cause}' has no frequency, since {reason}", *place.path)

    def harm(self, budget: Budget, *, with_function: bool = False) -> Expression:
        """How often the harm occurs, per hour, at each time."""
        names = [*self._layers, *[FUNCTION] * with_function]
        return math.prod(self.modifiers, start=self._past(names, budget))

    def demands(self, budget: Budget, *, fewest: bool) -> Expression:
        """How often the function is demanded. The `fewest` are if every layer acts before it."""
        acts_first = (
            name for name in self._layers if not _ACTS_LAST.search(name.replace("_", " "))
        )
        return self._past(self._layers if fewest else list(acts_first), budget)

    def _past(self, names: list[str], budget: Budget) -> Expression:
        logic, frequency = self.logic, self.rate
        failed = logic.all_of(self.literals.get(name, TRUE) for name in names)
        if self.lopa.has_modelled_cause:
            frequency = logic.frequency_while(self.literals[CAUSE], failed, budget)
        elif failed != TRUE:
            frequency *= logic.probability(failed, budget)
        return math.prod((self.factors.get(name, ONE) for name in names), start=frequency)

    def if_independent(
        self, budget: Budget, scale: Expression, *, with_function: bool = False
    ) -> measure.Measure:
        """The harm's frequency times `scale`, as a product of the layers' averages."""
        names = [*self._layers, *[FUNCTION] * with_function]
        factors = [self.factors[name] for name in names if name in self.factors]
        parts = [math.prod([*factors, *self.modifiers, scale], start=self._past([], budget))]
        parts += (
            self.logic.probability(self.literals[n], budget) for n in names if n in self.literals
        )
        time = self.inputs.mission_time
        averages = [time_average(part, time, measure.NOT_NEGATIVE) for part in parts]
        return Composite(_product, averages, measure.NOT_NEGATIVE)

    def premises(self, budget: Budget) -> list[Premise]:
        """A cause can only strike again once it has been mended."""
        if not self.lopa.has_modelled_cause:
            return []
        present = self.logic.probability(self.literals[CAUSE], budget)
        cause = (
            f"the cause may be present for more than {MOST_TIME_FAILED:.0%} of the mission, in "
            "which it makes no further demands; give its events an mttr"
        )
        share = time_average(present, self.inputs.mission_time, measure.PROBABILITY)
        return [Premise(share, MOST_TIME_FAILED, Doubt(cause, self._places[CAUSE].path))]

    def _shared_parts(self) -> dict[str, tuple[set[int], tuple[str, ...]]]:
        """Events that are in the same layers go by the name of the largest model that they make."""
        logic = self.logic
        users: dict[int, tuple[str, ...]] = defaultdict(tuple)
        for name, literal in self.literals.items():
            for number in logic.variables(literal):
                users[number] += (name,)
        left = {number for number, names in users.items() if len(names) > 1}
        parts = {name: logic.variables(literal) for name, literal in self.whole.uses.items()}
        parts |= {
            name: {*group.events} for name, group in logic.groups.items() if name not in parts
        }
        shared = {}
        for name, events in sorted(parts.items(), key=lambda part: -len(part[1])):
            if events and events <= left and len({users[number] for number in events}) == 1:
                shared[name], left = (events, users[min(events)]), left - events
        return shared | {logic.events[n].name: ({n}, users[n]) for n in sorted(left)}

    def _separation(self, part: str) -> Redesign:
        layers = [_described(name) for name in self.shared[part][1]]
        listed = f"{', '.join(layers[:-1])} and {layers[-1]}"
        sentence = f"Separate {part}: give {listed} one each."
        return Redesign("separate", part, partial(_separated, part), 0, listed, sentence, self.lopa)

    def _separate(self, events: set[int], layers: Iterable[str]) -> None:
        logic = self.logic
        for name in list(layers)[1:]:
            copies = {number: logic.event(*logic.events[number]) for number in sorted(events)}
            self.literals[name] = logic.substituted(self.literals[name], copies)

    def _doubt_unshared_tags(self, function_tags: Tags | None) -> None:
        layers = {}
        for name in self._places:
            literal = self.literals.get(name, TRUE)
            events = (self.logic.events[number].name for number in self.logic.variables(literal))
            named = [*self.lopa.tags.get(name, ()), *tags_in(name)]
            layers[name] = with_named(tags_of(self.logic, literal), named, [*events])
        if function_tags and FUNCTION not in layers:
            layers[FUNCTION] = function_tags
        for tag, first, second in unshared(layers):
            self.inputs.doubt(
                f"{tag} is in {_described(first)} and in {_described(second)}, which are counted "
                "as independent; make it one model that both use, or take one of them out",
                self._places.get(second, self._places[first]),
            )


def _described(name: str) -> str:
    return f"the {name}" if name in (CAUSE, FUNCTION) else f"the layer '{name}'"


def _separated(part: str, lopa: StatedLopa, _: float) -> StatedLopa:
    return lopa.separating(part)


def _product(*factors: Expression) -> Expression:
    return math.prod(factors, start=ONE)
