"""Several experts' opinions as one, with the conflict between them."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import reduce
from operator import itemgetter
from typing import Any

import numpy as np

from uncertain_sdf.errors import InputError, did_you_mean
from uncertain_sdf.evidence import masses
from uncertain_sdf.evidence.masses import INTERVALS, SETS, Focal, Lattice, Masses
from uncertain_sdf.evidence.pools import Envelope, Mixture, logarithmic_pool
from uncertain_sdf.evidence.statements import STATES, States
from uncertain_sdf.uncertainty.notation import read_value
from uncertain_sdf.uncertainty.units import Dimension, read_number
from uncertain_sdf.uncertainty.value import (
    Belief,
    Interval,
    Nature,
    Number,
    Opinions,
    Value,
    as_interval,
    common_dimension,
)

RULES = (
    "mixture",
    "linear_pool",
    "logarithmic_pool",
    "envelope",
    "dempster",
    "yager",
    "disjunctive",
)
HIGH_CONFLICT = 0.5
WEIGHTED_RULES = RULES[:3]
_LEVELS = np.arange(20) / 20


def combine(
    opinions: Mapping[str, object],
    *,
    rule: str = RULES[0],
    weights: Mapping[str, Number] | None = None,
    discount: Mapping[str, Number] | None = None,
    frame: object = None,
) -> Any:
    """One value from each expert's value, or `Masses` from `Masses`. The result has a `conflict`.

    Args:
        opinions: By each expert's name.
        rule: One of `RULES`. The default does not narrow when experts repeat each other, and
            takes one expert to be right on all the questions that the same experts answer.
        weights: For a mixture or a pool; equal by default. They are scaled to sum to 1.
        discount: For some experts, the share of their opinion to replace by ignorance.
        frame: What ignorance allows: an interval, or elements. By default, all that is named.
            With `["works", "fails"]`, opinions given as states are pooled on that frame.

    >>> combine({"a": [1, 3], "b": [2, 5]}, rule="dempster")
    Interval(2.0, 3.0)
    """
    if rule not in RULES:
        raise InputError(f"there is no rule '{rule}'{did_you_mean(rule, RULES, always=True)}")
    if not opinions:
        raise InputError("there are no opinions to combine")
    if weights is not None and rule not in WEIGHTED_RULES:
        raise InputError(f"the rule {rule} takes no weights; use a discount")
    shares = _by_expert("weight", weights, opinions, 1.0 if weights is None else None)
    if not sum(shares):
        raise InputError("the weights are all zero")
    shares = [share / sum(shares) for share in shares]
    rates = _by_expert("discount", discount, opinions, 0.0)
    if max(rates) > 1:
        raise InputError("a discount cannot be above 1")
    pooling = _Pooling(list(opinions), rule, shares, rates)
    stated = list(opinions.values())
    if all(isinstance(item, Masses) for item in stated):
        return pooling.of_masses(stated, frame)
    values = [read_value(item) for item in stated]
    are_states = all(isinstance(value, States) for value in values)
    if isinstance(frame, list | tuple) and sorted(map(str, frame)) == sorted(STATES):
        if not are_states:
            raise InputError("on the frame of works and fails, every opinion gives 'states'")
        found = pooling.of_masses([vars(value)["masses"] for value in values], STATES)
        value: Value = States(
            *(found.get(frozenset(key), 0.0) for key in (["works"], ["fails"], STATES))
        )
    else:
        value = pooling.of_values(values, (0, 1) if are_states and frame is None else frame)
        value = _with_masses(value) if are_states else value
    value.dimension, value.conflict = (
        common_dimension(value.dimension for value in values),
        pooling.conflict,
    )
    notes = [
        f"{name}: {value.provenance}"
        for name, value in zip(opinions, values, strict=True)
        if value.provenance
    ]
    cautions = [
        f"{name}: {text}"
        for name, value in zip(opinions, values, strict=True)
        for text in value.cautions
    ]
    value.doubts = tuple(
        f"{name}: {text}"
        for name, value in zip(opinions, values, strict=True)
        for text in value.doubts
    )
    if pooling.conflict > HIGH_CONFLICT:
        cautions.append(
            f"the conflict between {', '.join(opinions)} is high: {pooling.conflict:.2f}"
        )
    return value.noting("; ".join([pooling.summary, *notes]), *cautions)


class _Pooling:
    def __init__(
        self, names: list[str], rule: str, weights: list[float], discounts: list[float]
    ) -> None:
        self.names, self.rule, self.weights, self.discounts = names, rule, weights, discounts
        self.conflict = 0.0

    @property
    def summary(self) -> str:
        weighted = [f"{n} {w:.2f}" for n, w in zip(self.names, self.weights, strict=True)]
        experts = ", ".join(weighted if self.rule in WEIGHTED_RULES else self.names)
        return f"{self.rule} of {experts}; conflict {self.conflict:.2f}"

    def of_masses(self, opinions: Sequence[Any], frame: Any) -> Masses:
        whole = frozenset(frame or ()).union(*(focal for opinion in opinions for focal in opinion))
        focal = self._prepared([dict(opinion) for opinion in opinions], SETS, whole)
        if self.rule != "logarithmic_pool":
            found = Masses(masses.by_rule(self.rule, focal, self.weights, SETS, whole))
        elif any(len(key) > 1 for mapping in focal for key in mapping):
            raise InputError("a logarithmic pool needs all masses on single elements")
        else:
            pairs = list(zip(focal, self.weights, strict=True))
            products = {
                key: math.prod(mapping.get(key, 0) ** w for mapping, w in pairs) for key in focal[0]
            }
            found = Masses({key: mass / sum(products.values()) for key, mass in products.items()})
        found.conflict = self.conflict
        return found

    def of_values(self, values: list[Value], frame: object) -> Value:
        ranges = [value.practical_range for value in values]
        whole = reduce(
            INTERVALS.join, ranges, ranges[0] if frame is None else as_interval(frame).support
        )
        focal = self._prepared([_focal_intervals(value) for value in values], INTERVALS, whole)
        is_finite = all(value.nature in (Nature.FIXED, Nature.DISCRETE) for value in values)
        if self.rule == "logarithmic_pool":
            if any(self.discounts) or not all(_is_one_distribution(value) for value in values):
                raise InputError("a logarithmic pool takes precise distributions, and no discount")
            return logarithmic_pool(values, self.weights) or self._refuse()
        if is_finite or self.rule not in (*WEIGHTED_RULES, "envelope"):
            found = _as_value(masses.by_rule(self.rule, focal, self.weights, INTERVALS, whole))
            return self._with_opinions(found, [*map(_as_value, focal)])
        if self.rule == "envelope":
            return Envelope([*values, *[Interval(*whole)] * any(self.discounts)])
        kept = [
            weight * (1 - rate) for weight, rate in zip(self.weights, self.discounts, strict=True)
        ]
        parts = [
            (value, w)
            for value, w in zip([*values, Interval(*whole)], [*kept, 1 - sum(kept)], strict=True)
            if w > 1e-12
        ]
        said = [
            Mixture([value, Interval(*whole)], [1 - rate, rate]) if rate else value
            for value, rate in zip(values, self.discounts, strict=True)
        ]
        mixture = Mixture([value for value, _ in parts], [weight for _, weight in parts])
        return self._with_opinions(mixture, said)

    def _with_opinions(self, pooled: Value, said: Sequence[Value]) -> Value:
        if self.rule == "mixture" and pooled.nature is not Nature.FIXED:
            by_name = sorted(zip(self.names, self.weights, said, strict=True), key=itemgetter(0))
            pooled.opinions = Opinions(*zip(*by_name, strict=True))
        return pooled

    def _prepared(self, opinions: list[Focal], lattice: Lattice, frame: Any) -> list[Focal]:
        """The opinions once discounted. Their conflict is noted, and refused if total and fatal."""
        opinions = [
            masses.discounted(opinion, rate, frame)
            for opinion, rate in zip(opinions, self.discounts, strict=True)
        ]
        agreement = lattice.agreement(opinions)
        self.conflict = max(round(1 - agreement, 14), 0.0)
        on_masses = self.rule == "logarithmic_pool" and lattice is SETS
        if not agreement and (self.rule == "dempster" or on_masses):
            self._refuse()
        return opinions

    def _refuse(self) -> Value:
        raise InputError(
            f"total conflict: nothing is possible for all of {', '.join(self.names)}, so the rule "
            f"{self.rule} does not apply; use a mixture or an envelope, or discount someone"
        )


def _by_expert(
    noun: str,
    given: Mapping[str, Number] | None,
    opinions: Mapping[str, object],
    default: float | None,
) -> list[float]:
    given = given or {}
    for name in given.keys() - opinions.keys():
        raise InputError(f"'{name}' has a {noun}, but no opinion{did_you_mean(name, opinions)}")
    for name in opinions:
        if name not in given and default is None:
            raise InputError(f"'{name}' has no {noun}")
    numbers = [
        read_number(given.get(name, default), Dimension.FRACTION).number for name in opinions
    ]
    if min(numbers) < 0:
        raise InputError(f"a {noun} cannot be negative")
    return numbers


def _with_masses(pooled: Value) -> Value:
    """Pooled states can still be asked for `works`, `fails` and `unknown`: their means."""
    if not isinstance(pooled, Belief):
        low, high = pooled.support
        return States(1 - high, low, high - low)
    low, high = float(pooled.masses @ pooled.lows), float(pooled.masses @ pooled.highs)
    states = States(max(1 - high, 0), low, high - low)
    for name in ("works", "fails", "unknown"):
        setattr(pooled, name, getattr(states, name))
    return pooled


def _as_value(focal: Focal) -> Value:
    return Interval(*next(iter(focal))) if len(focal) == 1 else Belief(focal.items())


def _focal_intervals(value: Value) -> Focal:
    """Exactly for intervals and belief functions; otherwise as nested intervals that hold it."""
    if isinstance(value, Belief):
        return masses.added(
            zip(
                zip(value.lows.tolist(), value.highs.tolist(), strict=True),
                value.masses.tolist(),
                strict=True,
            )
        )
    if value.nature is Nature.CONTINUOUS:
        cuts = [value.tails(level / 2) if level else value.practical_range for level in _LEVELS]
    else:
        cuts = list(zip(*(ends.tolist() for ends in value.cut(_LEVELS)), strict=True))
    return masses.added((cut, 1 / len(cuts)) for cut in cuts)


def _is_one_distribution(value: Value) -> bool:
    low, high = value.cut(_LEVELS[1:])
    return (
        value.nature is Nature.CONTINUOUS
        and np.array_equal(low, high)
        and bool(np.all(np.diff(low) > 0))
    )
