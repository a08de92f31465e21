"""Groups of identical components that can fail together."""

from __future__ import annotations

import math
from itertools import combinations

from uncertain_sdf.errors import Problems
from uncertain_sdf.modelling import readers
from uncertain_sdf.modelling.assembly import Assembly
from uncertain_sdf.modelling.event import Event
from uncertain_sdf.modelling.inputs import Inputs, Place
from uncertain_sdf.modelling.parameter import FRACTION, Parameter
from uncertain_sdf.modelling.spec import Spec, key
from uncertain_sdf.propagation.expression import ONE, ZERO, Expression, complement, share_of, total
from uncertain_sdf.uncertainty.value import Value

MODELS = ("beta", "mgl", "alpha", "phi")
MOST_MEMBERS = 12
"""But for the beta factor, a group of n becomes 2**n - 1 events."""

_FACTORS = readers.list_of(FRACTION.reader)


class CommonCause(Spec):
    """A common-cause group, which also defines its members. The keys are those of a study file."""

    members: tuple[str, ...] = key(
        readers.list_of(readers.NAME).in_any_order, "The names that gates use."
    )
    each: Event = key(Event.reader(), "How one member fails, from all causes together.")
    beta: Parameter | None = key(FRACTION.reader, "The share that fails all members.", None)
    mgl: tuple[Parameter, ...] = key(_FACTORS, "Multiple Greek letters: beta, gamma, ...", None)
    alpha: tuple[Parameter, ...] = key(_FACTORS, "Shares of events that fail 1, 2, ...", None)
    phi: tuple[Parameter, ...] = key(_FACTORS, "The share of each event of 1, 2, ...", None)
    description: str = key(readers.TEXT, "Free text.", "")

    def check(self, problems: Problems) -> None:
        size = len(self.members)
        if size < 2:
            problems.add("a group needs at least two members", "members")
        if self.each.given & {"house", "standby"}:
            problems.add("a house event, or one with spares, has no common cause", "each")
        if self.each.model:
            problems.add("a model is one thing, however often it is named", "each", "model")
        models = [name for name in MODELS if name in self.given]
        if len(models) != 1:
            problems.add(f"a group needs exactly one of {readers.alternatives(MODELS)}")
        elif models != ["beta"]:
            factors, wanted = getattr(self, models[0]), size - (models == ["mgl"])
            if size > MOST_MEMBERS:
                problems.add(f"this model takes at most {MOST_MEMBERS} members", *models)
            elif len(factors) != wanted:
                problems.add(f"{size} members need {wanted} factors, not {len(factors)}", *models)
            elif models != ["mgl"] and not _can_sum_to_one(factors):
                problems.add("these factors must sum to 1", *models)

    @property
    def event_count(self) -> int:
        """How many events it becomes."""
        size = len(self.members)
        return size + 1 if self.beta is not None else (1 << size) - 1

    def expand(self, whole: Assembly, place: Place, prefix: str) -> dict[str, int]:
        """Add an event for each set of members that can fail together. Returns each member's OR."""
        logic, inputs = whole.logic, whole.inputs
        causes: dict[str, list[int]] = {member: [] for member in self.members}
        for size, share in self._shares(inputs, place).items():
            if share.equals(0):
                continue
            probability = self.each.unavailability(inputs, place.within("each"), share)
            inputs.note_if_not_spread(probability, place)
            intensity = self.each.intensity(whole, place.within("each"), probability, share)
            for together in combinations(self.members, size):
                name = together[0] if size == 1 else f"[{'+'.join(together)}]"
                literal = logic.event(prefix + name, probability, intensity)
                logic.tag(literal, self.each.tags)
                for member in together:
                    causes[member].append(literal)
        return {member: logic.any_of(literals) for member, literals in causes.items()}

    def _shares(self, inputs: Inputs, place: Place) -> dict[int, Expression]:
        """For each k, the share of a member's failures that fail it and k - 1 given others."""
        size = len(self.members)
        if self.beta is not None:
            beta = inputs.resolve(self.beta, FRACTION, place / "beta")
            return {1: complement(beta), size: beta}
        model = next(name for name in MODELS if name in self.given)
        factors = [
            inputs.resolve(factor, FRACTION, place / model / position)
            for position, factor in enumerate(getattr(self, model))
        ]
        if model == "phi":
            return dict(enumerate(factors, 1))
        by_size = _by_greek_letters(factors) if model == "mgl" else _by_alpha_factors(factors)
        return {k: share / math.comb(size - 1, k - 1) for k, share in enumerate(by_size, 1)}


def _by_greek_letters(letters: list[Expression]) -> list[Expression]:
    shares, at_least = [], ONE
    for letter in [*letters, ZERO]:
        shares.append(at_least * complement(letter))
        at_least *= letter
    return shares


def _by_alpha_factors(alphas: list[Expression]) -> list[Expression]:
    """k alpha(k) over the sum of all such terms."""
    terms = [k * alpha for k, alpha in enumerate(alphas, 1)]
    return [share_of(term, total(terms[:k] + terms[k + 1 :])) for k, term in enumerate(terms)]


def _can_sum_to_one(factors: tuple[Parameter, ...]) -> bool:
    values = [factor.origin.value for factor in factors]
    supports = [value.support if isinstance(value, Value) else (0, 1) for value in values]
    return sum(low for low, _ in supports) <= 1.01 and sum(high for _, high in supports) >= 0.99
