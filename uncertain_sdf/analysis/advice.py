"""What would make a verdict "met". Every suggestion is confirmed by analysing the changed model."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

from uncertain_sdf.analysis.changes import (
    Change,
    Remedy,
    Variant,
    remedies_by_value,
    remedy_by_design,
)
from uncertain_sdf.analysis.verdict import Limit, Requirement, Verdict, worst
from uncertain_sdf.budget import Budget, progress
from uncertain_sdf.errors import InputError
from uncertain_sdf.modelling.inputs import Input, Inputs
from uncertain_sdf.modelling.model import Model, Redesign
from uncertain_sdf.modelling.parameter import RATE
from uncertain_sdf.propagation.quantity import Decision

RESOLUTION = 2**-12
MOST_TOGETHER = 6
MOST_CANDIDATES = 12


class Standing(NamedTuple):
    """A model against all its limits."""

    verdict: Verdict | None
    requirements: Sequence[Requirement]

    @property
    def decision(self) -> Decision | None:
        """On all of them together."""
        return worst(judged.decision for judged in (self.verdict, *self.requirements) if judged)

    @property
    def margins(self) -> list[float]:
        """Of the verdict, and of each requirement."""
        return [judged.margin for judged in (self.verdict, *self.requirements) if judged]

    @property
    def caps(self) -> list[Limit]:
        """The limits that have no margin."""
        return (
            [limit for limit in self.verdict.limits if limit.margin is None] if self.verdict else []
        )


Trial = Callable[[Variant, bool], Standing]
"""How a variant stands: with the analysis's own settings, or else roughly and quickly."""


@dataclass(frozen=True)
class Advice:
    """Each of `alone` makes every limit met. If there is none, all of `together` do."""

    alone: tuple[Change, ...]
    together: tuple[Change, ...]


def advise(model: Model, inputs: Inputs, confidence: float, trial: Trial, budget: Budget) -> Advice:
    """Shared parts come first, then what evidence could show, design, and better equipment."""
    remedies = [
        remedy
        for name, used in inputs.used.items()
        for remedy in remedies_by_value(name, used, confidence)
    ]
    trials = _Trials(model, trial)
    remedies = [*trials.promising(remedies), *map(remedy_by_design, _redesigns(model, inputs))]
    alone = []
    for index, remedy in enumerate(remedies):
        if budget.is_late:
            break
        progress.info(
            f"looking for what would decide {model.name} ({index + 1} of {len(remedies)})"
        )
        if found := trials.mildest([remedy]):
            alone.append(found)
    if alone or budget.is_late:
        alone.sort(key=lambda found: (_effort(found[1][0], inputs.used), found[0]))
        return Advice(tuple(changes[0] for _, changes in alone), ())
    found = trials.mildest(trials.sufficient(remedies))
    return Advice((), found[1] if found else ())


def _redesigns(model: Model, inputs: Inputs) -> Iterator[Redesign]:
    """Those of the whole, of the model itself, and of each of its parts."""
    for redesign in inputs.redesigns:
        yield replace(redesign, of=None) if redesign.of.place == model.place else redesign
    yield from model.redesigns()
    for part in inputs.members.values():
        for redesign in part.redesigns():
            subject = f"{part.place.name}.{redesign.subject}".removeprefix(".")
            sentence = redesign.sentence and f"In {part.place.name}: {redesign.sentence}"
            yield replace(redesign, subject=subject, sentence=sentence, of=part)


def _effort(change: Change, inputs: Mapping[str, Input]) -> int:
    """A lower failure rate can be bought. Other values, such as a LOPA's, are harder to move."""
    if change.within_range is False:
        return 2 if inputs[change.subject].role is RATE else 3
    return -1 if change.kind == "separate" else 0 if change.within_range else 1


class _Trials:
    def __init__(self, model: Model, trial: Trial) -> None:
        @cache
        def standing(made: tuple[tuple[Remedy, Change], ...], thorough: bool) -> Standing | None:
            variant = Variant(model, {}, {})
            try:
                for remedy, change in made:
                    variant = remedy.apply(variant, change)
                return trial(variant, thorough)
            except InputError:  # such as a vote that the method does not cover
                return None

        self._standing = standing

    def standing(
        self, remedies: Sequence[Remedy], strength: float, *, thorough: bool = False
    ) -> Standing | None:
        """With all of `remedies` taken equally far."""
        return self._standing(
            tuple((remedy, remedy.change(strength)) for remedy in remedies), thorough
        )

    def is_met(
        self, remedies: Sequence[Remedy], strength: float, *, thorough: bool = False
    ) -> bool:
        found = self.standing(remedies, strength, thorough=thorough)
        return found is not None and found.decision == "met"

    def promising(self, remedies: Sequence[Remedy]) -> list[Remedy]:
        """Without the floor under a parameter whose cap does no harm, if one figure is at stake."""
        present = self.standing([], 0)
        if present is None or present.caps or present.requirements:
            return list(remedies)
        helped, kept = set(), []
        for remedy in remedies:
            if (subject := remedy.change(1).subject) not in helped:
                kept.append(remedy)
                if (changed := self.standing([remedy], 1)) and changed.margins >= present.margins:
                    helped.add(subject)
        return kept

    def mildest(self, remedies: Sequence[Remedy]) -> tuple[float, tuple[Change, ...]] | None:
        """The least strength at which `remedies` meet the target, and their changes at it."""
        if not remedies or not self.is_met(remedies, 1):
            return None
        strong = self._threshold(remedies)
        for extra in (0, 0.003, 0.02, 0.1, 1):
            strength = min(strong + extra, 1)
            if self.is_met(remedies, strength, thorough=True):
                return strength, tuple(remedy.change(strength) for remedy in remedies)
        return None

    def _threshold(self, remedies: Sequence[Remedy]) -> float:
        """The Illinois method on the margin, or bisection where that does not tell the verdict."""
        ends, gaps = [0.0, 1.0], [self._gap([], 0), self._gap(remedies, 1)]
        moved = None
        while (width := ends[1] - ends[0]) > RESOLUTION:
            share = gaps[0] / (gaps[0] - gaps[1]) if gaps[0] < 0 < gaps[1] else 0.5
            least = max(width / 32, RESOLUTION / 2)
            strength = ends[0] + min(max(share * width, least), width - least)
            side = int(self.is_met(remedies, strength))
            ends[side], gaps[side] = strength, self._gap(remedies, strength)
            if side == moved:
                gaps[1 - side] /= 2
            moved = side
        return ends[1]

    def _gap(self, remedies: Sequence[Remedy], strength: float) -> float:
        found = self.standing(remedies, strength)
        margin = min(found.margins) if found else 0
        return math.log(margin) if 0 < margin < math.inf else 0

    def sufficient(self, remedies: Sequence[Remedy]) -> list[Remedy]:
        """A few remedies that meet the target together, picked greedily; or none."""

        def shortfall(chosen: Sequence[Remedy]) -> tuple[float, ...]:
            if (found := self.standing(chosen, 1)) is None:
                return (math.inf,)
            target = found.verdict.target if found.verdict else 0
            levels = sum(max(target - cap.sil_guaranteed, 0) for cap in found.caps)
            missed = sum(-math.log(min(max(margin, 1e-300), 1)) for margin in found.margins)
            return levels, missed, -min(*found.margins, 1e3)

        ranked = sorted(remedies, key=lambda remedy: shortfall([remedy]))
        candidates = [remedy for remedy in ranked if shortfall([remedy]) < shortfall([])][
            :MOST_CANDIDATES
        ]
        chosen: list[Remedy] = []
        while candidates and len(chosen) < MOST_TOGETHER and not self.is_met(chosen, 1):
            chosen.append(min(candidates, key=lambda remedy: shortfall([*chosen, remedy])))
            candidates.remove(chosen[-1])
        for remedy in reversed(chosen):
            others = [other for other in chosen if other is not remedy]
            chosen = others if self.is_met(others, 1) else chosen
        return sorted(chosen, key=remedies.index)
