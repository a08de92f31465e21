"""The search for the cheapest design that is met.

A function is down at least as often as its subsystems are in sum, less their overlap. That rules
most designs out. The rest are analysed in full, the cheapest first, so the first that is met is the
optimum.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from uncertain_sdf.budget import Budget, progress
from uncertain_sdf.design import enumeration
from uncertain_sdf.design.candidate import Candidate, Verifier, full_links
from uncertain_sdf.design.enumeration import Wiring
from uncertain_sdf.design.options import Option
from uncertain_sdf.uncertainty.value import Floats

WORK_PER_ANALYSIS, WORK_PER_SCREENING = 5e4, 500
SAMPLED_COST = 20
"""How many times as much an analysis with draws costs."""
SAMPLING_SLACK = 0.04
MOST_ON_FRONT = 16
HOPELESS = 10
"""A subsystem that is this many times over a limit by itself rules its designs out."""

Choice = tuple[Option, ...]


class Search:
    """Among options that have been screened, whose loads have to stay below `limit` together.

    `is_complete` tells whether the budget sufficed.
    """

    def __init__(
        self, options: Sequence[Sequence[Option]], limit: float, verifier: Verifier, budget: Budget
    ) -> None:
        self.options, self.verifier, self.budget, design = (
            options,
            verifier,
            budget,
            verifier.design,
        )
        self.is_sampled = options[0][0].loads.shape[1] > 1
        self.is_complete, self._work = True, 0.0
        is_pfd = design.mode == "low_demand"
        self.limits = np.array([limit, design.max_spurious_trip_rate or math.inf])
        self._overlap_counts = np.array([0.5 if is_pfd else 1, 1])
        self._alone = self.limits * [1 if is_pfd else HOPELESS, HOPELESS]
        self._known: dict[tuple[Choice, tuple[Wiring, ...]], Candidate] = {}

    def analysed(self, choice: Choice, wiring: tuple[Wiring, ...] = ()) -> Candidate:
        """Each design once."""
        if (choice, wiring) not in self._known:
            self._work += WORK_PER_ANALYSIS * (SAMPLED_COST if self.is_sampled else 1)
            progress.info(f"analysing design {len(self._known) + 1}")
            self._known[choice, wiring] = self.verifier(choice, wiring)
        return self._known[choice, wiring]

    def _table(self, options: Sequence[Option], level: float) -> Floats:
        """A row of the cost and of both loads, at a quantile, for each option."""
        rows = [
            (option.cost, *np.quantile(option.loads, max(level, 0), axis=1)) for option in options
        ]
        return np.array(rows).reshape(-1, 3)

    def _undominated(self, trip_limit: float) -> tuple[Floats, list[Choice]]:
        """With architectures that are allowed, in each subsystem that has one."""
        usable = [
            [option for option in options if option.is_allowed] or list(options)
            for options in self.options
        ]
        tables = [self._table(entries, self.verifier.confidence) for entries in usable]
        sums, picks = enumeration.fronts(tables, np.array([math.inf, trip_limit]))[0]
        return sums, [
            tuple(entries[n] for entries, n in zip(usable, row, strict=True)) for row in picks
        ]

    def front(self) -> list[Choice]:
        """Some of the designs for which less cost means a higher measure, evenly spread."""
        sums, choices = self._undominated(self.limits[1])
        kept = enumeration.undominated(sums * [1, 1, 0])
        if len(kept) > (most := MOST_ON_FRONT // (1 + self.is_sampled)):
            logs = np.log(sums[kept, 1] + 1e-300)
            kept = np.unique(
                kept[np.abs(logs - np.linspace(logs[0], logs[-1], most)[:, None]).argmin(axis=1)]
            )
        return [choices[item] for item in kept]

    def nearest(self) -> Choice:
        """Nearest to the target, then to the limit on trips, and then the cheapest."""
        sums, choices = self._undominated(math.inf)
        excess = np.maximum(sums[:, 1:] / self.limits, 0.999)
        return choices[int(np.lexsort(excess.T[::-1])[0])]

    def cheapest(self, known: Sequence[Choice]) -> tuple[Choice, tuple[Wiring, ...]] | None:
        """The optimum; or if the budget runs out, the best that was found or is among `known`."""
        met = [entry for entry in known if self.analysed(entry).decision == "met"]
        best = min(
            ((entry, ()) for entry in met),
            key=lambda entry: self.analysed(*entry).cost,
            default=None,
        )
        found: tuple[Choice, tuple[Wiring, ...]] | None = best
        ceiling = self.analysed(*best).cost if best else math.inf
        usable, tables = self._usable()
        if not all(usable):
            return found
        overlap = sum(max(option.overlap for option in options) for options in usable)
        with np.errstate(divide="ignore"):
            limits = self.limits / np.maximum(1 - self._overlap_counts * overlap, 0)
        least_links = (len(usable) - 1) * self.verifier.design.connection_cost
        for cost, picks in enumeration.cheapest_first(tables, limits):
            if cost + least_links >= ceiling * (1 - 1e-12) or not self._may_go_on():
                break
            choice = tuple(entries[n] for entries, n in zip(usable, picks, strict=True))
            self._work += WORK_PER_SCREENING
            if (
                self._passes_screen(choice)
                and (wiring := self._wired(choice, ceiling - cost)) is not None
            ):
                found, ceiling = (choice, wiring), self.analysed(choice, wiring).cost
        return found

    def _may_go_on(self) -> bool:
        self.is_complete &= not self.budget.is_spent(self._work)
        return self.is_complete

    def _usable(self) -> tuple[list[list[Option]], list[Floats]]:
        """Independent parts all exceed these quantiles as often as the target may fail."""
        risk = 1 - self.verifier.confidence + SAMPLING_SLACK
        level = 1 - risk ** (1 / len(self.options))
        usable = [
            [
                option
                for option, row in zip(options, self._table(options, 1 - risk), strict=True)
                if option.is_allowed and (row[1:] < self._alone).all()
            ]
            for options in self.options
        ]
        return usable, [self._table(entries, level) for entries in usable]

    def _passes_screen(self, choice: Choice) -> bool:
        left = 1 - self._overlap_counts * sum(option.overlap for option in choice)
        below = (
            np.sum([option.loads for option in choice], axis=0) * left[:, None]
            < self.limits[:, None]
        )
        return bool(
            (below.mean(axis=1) >= max(self.verifier.confidence - SAMPLING_SLACK, 1e-9)).all()
        )

    def _wired(self, choice: Choice, room: float) -> tuple[Wiring, ...] | None:
        """The fewest links that are met and cost less than `room`. No link ever does harm."""
        design, sizes = self.verifier.design, [len(option.selection.devices) for option in choice]
        fewest = sum(map(max, pairwise(sizes))) if design.is_network else full_links(choice)
        if fewest * design.connection_cost >= room or self.analysed(choice).decision != "met":
            return None
        if design.is_network and design.connection_cost:
            alike = [
                len({*option.selection.devices}) == 1 and not option.subsystem.stagger
                for option in choice
            ]
            for links, wiring in enumeration.wirings(sizes, alike):
                if links * design.connection_cost >= room or not self._may_go_on():
                    break
                if self.analysed(choice, wiring).decision == "met":
                    return wiring
        return () if full_links(choice) * design.connection_cost < room else None
