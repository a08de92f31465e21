"""What would make a verdict "met". Every suggestion is confirmed by analysing the changed model."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from uncertain_sdf.analysis.levers import Change, Lever, Variant, design_lever, parameter_levers
from uncertain_sdf.analysis.verdict import Verdict
from uncertain_sdf.budget import Budget, progress
from uncertain_sdf.errors import InputError
from uncertain_sdf.systems.inputs import Input
from uncertain_sdf.systems.model import Model

RESOLUTION = 2**-12
MOST_TOGETHER = 6
MOST_CANDIDATES = 12

Judge = Callable[[Variant, bool], Verdict]
"""The verdict on a variant: with the analysis's own settings, or else roughly and quickly."""


@dataclass(frozen=True)
class Advice:
    """Each of `alone` makes the verdict met. If there is none, all of `together` do."""

    alone: tuple[Change, ...]
    together: tuple[Change, ...]


def advise(
    model: Model, inputs: Mapping[str, Input], confidence: float, judge: Judge, budget: Budget
) -> Advice:
    """Changes that evidence could bring come first, then those of design, then better equipment."""
    levers = [
        lever for name, used in inputs.items() for lever in parameter_levers(name, used, confidence)
    ]
    trials = _Trials(model, judge)
    levers = trials.promising(levers) + [design_lever(own) for own in model.redesigns()]
    alone = []
    for index, lever in enumerate(levers):
        if budget.is_late:
            break
        progress.info(f"looking for what would decide {model.name} ({index + 1} of {len(levers)})")
        if found := trials.mildest([lever]):
            alone.append(found)
    if alone or budget.is_late:
        alone.sort(key=lambda found: (_effort(found[1][0]), found[0]))
        return Advice(tuple(changes[0] for _, changes in alone), ())
    found = trials.mildest(trials.sufficient(levers))
    return Advice((), found[1] if found else ())


def _effort(change: Change) -> int:
    return 1 if change.within_range is None else 0 if change.within_range else 2


class _Trials:
    def __init__(self, model: Model, judge: Judge) -> None:
        @cache
        def verdict(made: tuple[tuple[Lever, Change], ...], thorough: bool) -> Verdict | None:
            variant = Variant(model, {})
            try:
                for lever, change in made:
                    variant = lever.apply(variant, change)
                return judge(variant, thorough)
            except InputError:  # such as a vote that the method does not cover
                return None

        self._verdict = verdict

    def verdict(
        self, levers: Sequence[Lever], strength: float, *, thorough: bool = False
    ) -> Verdict | None:
        """With all of `levers` pulled equally far."""
        return self._verdict(tuple((lever, lever.change(strength)) for lever in levers), thorough)

    def is_met(self, levers: Sequence[Lever], strength: float, *, thorough: bool = False) -> bool:
        verdict = self.verdict(levers, strength, thorough=thorough)
        return verdict is not None and verdict.decision == "met"

    def promising(self, levers: Sequence[Lever]) -> list[Lever]:
        """Without the floor under a parameter whose cap helps, unless a limit is also at stake."""
        present = self.verdict([], 0)
        if present is None or len(present.limits) > 1:
            return list(levers)
        helped, kept = set(), []
        for lever in levers:
            if (subject := lever.change(1).subject) not in helped:
                kept.append(lever)
                if (changed := self.verdict([lever], 1)) and changed.margin > present.margin:
                    helped.add(subject)
        return kept

    def mildest(self, levers: Sequence[Lever]) -> tuple[float, tuple[Change, ...]] | None:
        """The least strength at which `levers` meet the target, and their changes at it."""
        if not levers or not self.is_met(levers, 1):
            return None
        strong = self._threshold(levers)
        for extra in (0, 0.003, 0.02, 0.1, 1):
            strength = min(strong + extra, 1)
            if self.is_met(levers, strength, thorough=True):
                return strength, tuple(lever.change(strength) for lever in levers)
        return None

    def _threshold(self, levers: Sequence[Lever]) -> float:
        """The Illinois method on the margin, or bisection where that does not tell the verdict."""
        ends, gaps = [0.0, 1.0], [self._gap([], 0), self._gap(levers, 1)]
        moved = None
        while (width := ends[1] - ends[0]) > RESOLUTION:
            share = gaps[0] / (gaps[0] - gaps[1]) if gaps[0] < 0 < gaps[1] else 0.5
            least = max(width / 32, RESOLUTION / 2)
            strength = ends[0] + min(max(share * width, least), width - least)
            side = int(self.is_met(levers, strength))
            ends[side], gaps[side] = strength, self._gap(levers, strength)
            if side == moved:
                gaps[1 - side] /= 2
            moved = side
        return ends[1]

    def _gap(self, levers: Sequence[Lever], strength: float) -> float:
        verdict = self.verdict(levers, strength)
        return math.log(verdict.margin) if verdict and 0 < verdict.margin < math.inf else 0

    def sufficient(self, levers: Sequence[Lever]) -> list[Lever]:
        """A few levers that meet the target together, picked greedily; or none."""

        def shortfall(chosen: Sequence[Lever]) -> tuple[float, float]:
            verdict = self.verdict(chosen, 1)
            if verdict is None:
                return math.inf, math.inf
            levels = sum(
                max(verdict.target - limit.sil_guaranteed, 0) for limit in verdict.limits[1:]
            )
            return levels, -min(verdict.margin, 1e3)

        ranked = sorted(levers, key=lambda lever: shortfall([lever]))
        candidates = [lever for lever in ranked if shortfall([lever]) < shortfall([])][
            :MOST_CANDIDATES
        ]
        chosen: list[Lever] = []
        while candidates and len(chosen) < MOST_TOGETHER and not self.is_met(chosen, 1):
            chosen.append(min(candidates, key=lambda lever: shortfall([*chosen, lever])))
            candidates.remove(chosen[-1])
        for lever in reversed(chosen):
            others = [other for other in chosen if other is not lever]
            chosen = others if self.is_met(others, 1) else chosen
        return sorted(chosen, key=levers.index)
