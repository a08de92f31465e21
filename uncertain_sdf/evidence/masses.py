"""Belief functions as masses on sets or on intervals, and the rules that combine them."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from uncertain_sdf.errors import InputError
from uncertain_sdf.uncertainty.value import Range

MOST_PAIRS = 200_000

Focal = dict[Any, float]
"""Masses on sets of one kind. None stands for the empty set."""


class Lattice(NamedTuple):
    """How two sets of one kind meet, or do not, and what holds them both.

    `agreement` is the chance that one set from each of several opinions have something in common.
    """

    meet: Callable[[Any, Any], Any]
    join: Callable[[Any, Any], Any]
    agreement: Callable[[Sequence[Focal]], float]


def _overlap(a: Range, b: Range) -> Range | None:
    low, high = max(a[0], b[0]), min(a[1], b[1])
    return (low, high) if low <= high else None


def _agreement_of_sets(opinions: Sequence[Focal]) -> float:
    return math.fsum(mass for focal, mass in jointly(opinions, SETS.meet).items() if focal)


def _agreement_of_intervals(opinions: Sequence[Focal]) -> float:
    """Summed over where the overlap starts: all hold that point, but not all start before it."""
    starts = np.unique([low for mapping in opinions for low, _ in mapping])[:, None]
    holding = earlier = np.ones(len(starts))
    for opinion in opinions:
        (lows, highs), masses = np.array(list(opinion)).T, np.array(list(opinion.values()))
        holding = holding * (((lows <= starts) & (starts <= highs)) @ masses)
        earlier = earlier * (((lows < starts) & (starts <= highs)) @ masses)
    return float(np.sum(holding - earlier))


SETS = Lattice(lambda a, b: a & b or None, frozenset.union, _agreement_of_sets)
INTERVALS = Lattice(
    _overlap, lambda a, b: (min(a[0], b[0]), max(a[1], b[1])), _agreement_of_intervals
)


class Masses(Mapping[frozenset[Hashable], float]):
    """A belief function on a finite frame. A key is any collection of elements.

    >>> masses = Masses({("works",): 0.7, ("works", "fails"): 0.3})
    >>> masses.belief(["works"]), masses.plausibility(["fails"])
    (0.7, 0.3)
    """

    conflict: float | None = None
    """If this is a combination, the mass that the opinions put on nothing in common."""

    def __init__(self, masses: Mapping[Any, float]) -> None:
        self._masses: dict[frozenset[Hashable], float] = added(
            (frozenset(key), mass) for key, mass in masses.items()
        )
        total = math.fsum(masses.values())
        if min(masses.values(), default=0) < 0 or not abs(total - 1) <= 1e-6:
            raise InputError(f"the masses must not be negative, and sum to 1, not to {total:.10g}")
        if frozenset() in self._masses:
            raise InputError("the empty set cannot have a mass")

    def belief(self, elements: Iterable[Hashable]) -> float:
        """The mass that implies one of `elements`."""
        wanted = frozenset(elements)
        return math.fsum(mass for focal, mass in self.items() if focal <= wanted)

    def plausibility(self, elements: Iterable[Hashable]) -> float:
        """The mass that allows one of `elements`."""
        wanted = frozenset(elements)
        return math.fsum(mass for focal, mass in self.items() if focal & wanted)

    def pignistic(self) -> dict[Hashable, float]:
        """Probabilities to bet by: each mass spread evenly over its set."""
        return added(
            (element, mass / len(focal)) for focal, mass in self.items() for element in focal
        )

    def __getitem__(self, key: Iterable[Hashable]) -> float:
        return self._masses[frozenset(key)]

    def __iter__(self) -> Iterator[frozenset[Hashable]]:
        return iter(self._masses)

    def __len__(self) -> int:
        return len(self._masses)

    def __repr__(self) -> str:
        return f"Masses({ {tuple(sorted(focal, key=str)): mass for focal, mass in self.items()}!r})"


def added(pairs: Iterable[tuple[Any, float]]) -> Focal:
    """The masses of equal sets added up, without those that are zero."""
    total: Focal = defaultdict(float)
    for focal, mass in pairs:
        if mass:
            total[focal] += mass
    return dict(total)


def jointly(opinions: Sequence[Focal], operation: Callable[[Any, Any], Any]) -> Focal:
    """Take one set from each independent opinion, and apply a meet or a join."""

    def pair(first: Focal, second: Focal) -> Focal:
        if len(first) * len(second) > MOST_PAIRS:
            raise InputError("these are too many opinions for this rule; use a mixture")
        return added(
            (a and operation(a, b), m * n) for a, m in first.items() for b, n in second.items()
        )

    return reduce(pair, opinions)


def discounted(opinion: Focal, rate: float, frame: Any) -> Focal:
    """Move the share `rate` of every mass to the whole frame."""
    return added([*((focal, (1 - rate) * mass) for focal, mass in opinion.items()), (frame, rate)])


def by_rule(
    rule: str, opinions: Sequence[Focal], weights: Sequence[float], lattice: Lattice, frame: Any
) -> Focal:
    """Any rule but the logarithmic pool. Dempster's needs a conflict below 1."""
    if rule in ("mixture", "linear_pool"):
        pairs = zip(opinions, weights, strict=True)
        return added(
            (focal, weight * mass) for mapping, weight in pairs for focal, mass in mapping.items()
        )
    if rule == "envelope":
        return {reduce(lattice.join, (focal for opinion in opinions for focal in opinion)): 1.0}
    if rule == "disjunctive":
        return jointly(opinions, lattice.join)
    combined = jointly(opinions, lattice.meet)
    if rule == "yager":
        return added((focal or frame, mass) for focal, mass in combined.items())
    combined.pop(None, None)
    agreement = math.fsum(combined.values())
    return {focal: mass / agreement for focal, mass in combined.items()}
