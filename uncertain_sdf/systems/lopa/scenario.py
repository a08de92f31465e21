"""A LOPA scenario as the user states it."""

from __future__ import annotations

from collections.abc import Mapping

from uncertain_sdf.errors import Problems, did_you_mean
from uncertain_sdf.modelling import readers
from uncertain_sdf.modelling.model import Model, ModelPart, or_part
from uncertain_sdf.modelling.parameter import FREQUENCY, PROBABILITY, TOLERABLE, Parameter
from uncertain_sdf.modelling.spec import key

CAUSE, FUNCTION = "cause", "function"

_CHANCE = or_part(PROBABILITY.reader)


class StatedLopa(Model):
    """The keys, and the checks across them."""

    kind = "lopa"
    section = "lopas"

    initiating_frequency: Parameter | ModelPart = key(
        or_part(FREQUENCY.reader), "How often the hazard arises, or the model of its cause."
    )
    layers: Mapping[str, Parameter | ModelPart] = key(
        readers.named(_CHANCE), "Each other layer's probability of failure, or its model.", {}
    )
    function: Parameter | ModelPart | None = key(
        _CHANCE, "The same of the safety function, to judge the whole scenario.", None
    )
    modifiers: Mapping[str, Parameter] = key(
        readers.named(PROBABILITY.reader),
        "The probability of each condition for harm, such as ignition.",
        {},
    )
    tolerable_frequency: Parameter = key(TOLERABLE.reader, "How often the harm may occur.")
    tags: Mapping[str, tuple[str, ...]] = key(
        readers.named(readers.TAGS), "The equipment of the 'cause', and of each layer.", {}
    )
    mission_time: float | None = key(readers.PERIOD, "What models are averaged over.", None)

    separated: frozenset[str] = frozenset()
    """Shared parts of which, in a trial, each layer gets its own."""

    @property
    def has_modelled_cause(self) -> bool:
        """Whether the initiating frequency is that of a model's failure."""
        return isinstance(self.initiating_frequency, ModelPart)

    @property
    def has_models(self) -> bool:
        """Whether the cause, a layer or the function is one."""
        stated = self.initiating_frequency, self.function, *self.layers.values()
        return any(isinstance(entry, ModelPart) for entry in stated)

    @property
    def needs_verdict(self) -> bool:
        return self.function is not None

    @property
    def covers_tests(self) -> bool:
        return True

    def separating(self, part: str) -> StatedLopa:
        """A copy in which nothing shares this part."""
        return self._with(separated=self.separated | {part})

    def check(self, problems: Problems) -> None:
        names = [CAUSE, *self.layers, *[FUNCTION] * self.needs_verdict]
        for name in (name for name in self.tags if name not in names):
            problems.add(
                f"this is not '{CAUSE}', or a layer{did_you_mean(name, names)}", "tags", name
            )
        if self.has_models or self.tags or self.function:
            for name in sorted(self.layers.keys() & {CAUSE, FUNCTION}):
                problems.add("this word has a meaning here; choose another name", "layers", name)
        if self.mission_time and not self.has_models:
            problems.add("this is for a LOPA that has models in it", "mission_time")
