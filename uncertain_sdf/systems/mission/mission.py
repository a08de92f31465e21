"""A mission's phases, hazards and accidents, as the user states them."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from itertools import pairwise

from uncertain_sdf.errors import InputError, Problems, did_you_mean
from uncertain_sdf.modelling import readers
from uncertain_sdf.modelling.forks.branches import MOST_FORKS_IN_A_ROW, MOST_PATHS
from uncertain_sdf.modelling.inputs import Inputs, Place
from uncertain_sdf.modelling.model import Model
from uncertain_sdf.modelling.parameter import (
    DURATION,
    FREQUENCY,
    PROBABILITY,
    RATE,
    REPETITIONS,
    VALUE_REFERENCE,
    Parameter,
)
from uncertain_sdf.modelling.spec import Reader, Scope, Spec, key
from uncertain_sdf.propagation.expression import Expression, at_least_once, rise
from uncertain_sdf.uncertainty.notation import NUMBER_SCHEMA
from uncertain_sdf.uncertainty.units import Dimension, read_number

RULES = ("by_paths", "by_phases", "uniform")

Chain = tuple[str, ...]
"""A hazard, and then each reaction of the carrier. The last acts on the equipment."""

_PROBABILITIES = readers.named(PROBABILITY.reader)


class Hazard(Spec):
    """How likely a hazard is in one repetition of a phase."""

    probability: Parameter | None = key(
        PROBABILITY.reader, "In one operation, or `per` time.", None
    )
    per: float | None = key(readers.PERIOD, "The time that the probability is for.", None)
    operations: Parameter | None = key(REPETITIONS.reader, "How many the phase has.", None)
    rate: Parameter | None = key(RATE.reader, "In place of a probability.", None)

    def check(self, problems: Problems) -> None:
        if self.given not in (
            {"rate"},
            *({"probability", word} for word in ("probability", "per", "operations")),
        ):
            problems.add(
                "give a 'rate', or a 'probability' with at most one of 'per' and 'operations'"
            )

    def in_phase(self, inputs: Inputs, place: Place, duration: Expression) -> Expression:
        """The probability that it occurs at least once."""
        if self.rate is not None:
            return rise(inputs.resolve(self.rate, RATE, place / "rate", place.names) * duration)
        assert self.probability is not None
        once = inputs.resolve(self.probability, PROBABILITY, place / "probability", place.names)
        if self.operations is not None:
            return at_least_once(
                once, inputs.resolve(self.operations, REPETITIONS, place / "operations")
            )
        return once if self.per is None else at_least_once(once, duration / self.per)


def _read_hazard(given: object, scope: Scope) -> Hazard:
    if isinstance(given, Hazard) or (isinstance(given, Mapping) and given.keys() & Hazard.keys):
        return Hazard.read(given, scope)
    return Hazard(probability=PROBABILITY.reader.read(given, scope))


def _read_margin(given: object, scope: Scope) -> float:
    margin = read_number(given, Dimension.FRACTION).number
    if not 0 <= margin < 1:
        raise InputError(f"a margin is from 0 to below 100 %, unlike {given}")
    return margin


class Phase(Spec):
    """An operation that is repeated, in one place and with one set of equipment."""

    frequency: Parameter = key(FREQUENCY.reader, "How often it is repeated.")
    duration: Parameter | None = key(DURATION.reader, "How long one repetition lasts.", None)
    with_carrier: bool = key(readers.FLAG, "Whether the carrier's reactions apply.", False)
    hazards: Mapping[str, Hazard] = key(
        readers.named(Reader(_read_hazard, {"anyOf": [VALUE_REFERENCE, Hazard.reader().schema]})),
        "Each hazard's probability in one repetition.",
    )
    description: str = key(readers.TEXT, "Free text.", "")

    def check(self, problems: Problems) -> None:
        if not self.hazards:
            problems.add("a phase needs a hazard", "hazards")
        for name, hazard in self.hazards.items():
            if self.duration is None and hazard.given & {"per", "rate"}:
                problems.add("this needs the phase's 'duration'", "hazards", name)


class Accident(Spec):
    """One type of accident."""

    objective: float = key(readers.LIMIT_ON_FREQUENCY, "How often it may occur at the most.")
    after: Mapping[str, Parameter] = key(_PROBABILITIES, "Its probability after each hazard.")
    description: str = key(readers.TEXT, "Free text.", "")


class StatedMission(Model):
    """The keys, and the checks across them."""

    kind = "mission"
    section = "missions"

    phases: Mapping[str, Phase] = key(readers.named(Phase.reader()), "Phases by name.")
    reactions: Mapping[str, Mapping[str, Parameter]] = key(
        readers.named(_PROBABILITIES), "For a hazard on the carrier, each that may follow.", {}
    )
    impossible: tuple[Chain, ...] = key(
        readers.list_of(readers.list_of(readers.NAME)), "Chains that cannot physically occur.", None
    )
    accidents: Mapping[str, Accident] = key(readers.named(Accident.reader()), "Types by name.")
    margin: float = key(Reader(_read_margin, NUMBER_SCHEMA), "The objective's share held back.", 0)
    allocation: str = key(readers.one_of(*RULES), "The rule that paths are judged by.", RULES[0])

    @property
    def needs_verdict(self) -> bool:
        return True

    @cached_property
    def chains(self) -> dict[str, list[Chain]]:
        """For each phase, every direct and indirect path. No hazard comes twice in one."""
        found: dict[str, list[Chain]] = {name: [] for name in self.phases}
        pending: list[tuple[str, Chain]] = [
            (name, (hazard,)) for name, phase in self.phases.items() for hazard in phase.hazards
        ]
        pending.reverse()
        for _ in range(MOST_PATHS):
            name, chain = pending.pop()
            found[name].append(chain)
            reactions = self.reactions.get(chain[-1], {}) if self.phases[name].with_carrier else {}
            longer = (
                (*chain, reaction)
                for reaction in reversed(list(reactions))
                if reaction not in chain
            )
            pending += [(name, entry) for entry in longer if self._is_possible(entry)]
            if len(chain) > MOST_FORKS_IN_A_ROW:
                break
            if not pending:
                return found
        raise InputError(
            f"a mission takes at most {MOST_PATHS:,} paths, of {MOST_FORKS_IN_A_ROW} reactions each"
        )

    def _is_possible(self, chain: Chain) -> bool:
        return all(chain[-len(entry) :] != entry for entry in self.impossible or ())

    def check(self, problems: Problems) -> None:
        for name in ("phases", "accidents"):
            if not getattr(self, name):
                problems.add("this needs an entry", name)
        for position, chain in enumerate(self.impossible or ()):
            if len(chain) < 2 or any(
                b not in self.reactions.get(a, {}) for a, b in pairwise(chain)
            ):
                problems.add("this is not a chain of the reactions", "impossible", position)
        if problems:
            return
        hazards = {hazard for phase in self.phases.values() for hazard in phase.hazards}
        hazards.update(*self.reactions.values())
        for name in self.reactions.keys() - hazards:
            problems.add(
                f"no phase has this hazard{did_you_mean(name, hazards)}", "reactions", name
            )
        if self.reactions and not any(phase.with_carrier for phase in self.phases.values()):
            problems.add("these never apply: no phase has 'with_carrier: true'", "reactions")
        with problems.at("reactions"):
            acting = dict.fromkeys(
                chain[-1] for entries in self.chains.values() for chain in entries
            )
            for name, accident in self.accidents.items():
                for hazard in (name for name in acting if name not in accident.after):
                    cause = f"'{hazard}' is missing; write 0 if it cannot cause this accident"
                    problems.add(cause, "accidents", name, "after")
