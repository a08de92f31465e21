"""Probabilities that have to sum to 1, however uncertain each of them is."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from uncertain_sdf.modelling.inputs import NOTABLE_TAIL, Inputs, Place
from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.expression import (
    ONE,
    ZERO,
    Constant,
    Expression,
    Unknown,
    maximum,
    minimum,
    total,
)
from uncertain_sdf.propagation.measure import PROBABILITY, reach
from uncertain_sdf.uncertainty.value import Nature, Range

TOLERANCE, ROUNDING = 1e-6, 1e-12


def partition(
    stated: Sequence[Expression | None], inputs: Inputs, place: Place, order: Sequence[int] = ()
) -> list[Expression]:
    """The probability of each branch, of which at most one is not stated.

    One branch takes the rest. Each other is held to what leaves the later ones within their own
    ranges, so intervals give exactly the combinations that sum to 1. With an `order`, a branch
    keeps its whole range, and the later ones give way.
    """
    ranges = [_range(expression) for expression in stated]
    least, most = (math.fsum(ends) for ends in zip(*ranges, strict=True))
    if least > 1 + TOLERANCE or most < 1 - TOLERANCE:
        how = "" if least == most else "at least " if least > 1 else "at most "
        cause = f"the probabilities sum to {how}{least if least > 1 else most:.6g}, not to 1"
        inputs.problems.add(cause, *place.path)
    elif None not in stated and any(map(_is_random, stated)):
        cause = (
            "probabilities that are drawn independently cannot sum to 1; leave one branch "
            "without a probability, and it takes the rest"
        )
        inputs.problems.add(cause, *place.path)
    elif any(map(_is_random, stated)) and sum(map(_likely_most, stated)) > 1 + TOLERANCE:
        inputs.warn("these can sum to more than 1; the later branches are then cut down", place)
    excess = math.fsum([*(low for low, _ in ranges), -1])
    if least == most or excess > 0 or most < 1 - ROUNDING:
        return [
            expression or ZERO for expression in stated
        ]  # a large branch was rounded, as 1 often is
    if any(
        expression and _is_pinned(ranges[n], least, most) for n, expression in enumerate(stated)
    ):
        cause = (
            "these sum to 1 at only one value of an uncertain probability, so its range is lost; "
            "leave one branch without a probability, and it takes the rest"
        )
        inputs.warn(cause, place)

    last = max(range(len(stated)), key=lambda n: (stated[n] is None, ranges[n][1]))
    waiting = [n for n in range(len(stated)) if n != last]
    shares: dict[int, Expression] = {}
    if stated[last] is None and math.fsum(ranges[n][1] for n in waiting) > 1 + ROUNDING:
        if order:
            inputs.warn(
                "the errors can sum to more than 1; those that fail the task then count first",
                place,
            )
            waiting, ranges = [n for n in order if n != last], [(0, high) for _, high in ranges]
        elif _share_an_unknown(stated) and not any(map(_is_random, stated)):
            return _shrunk(stated, [low for low, _ in ranges])
    if None not in stated and len(stated) > 2 and _share_an_unknown(stated):
        return _stretched(_shrunk(stated, [low for low, _ in ranges]), [high for _, high in ranges])
    while waiting:
        index = waiting.pop(0)
        share, rest = stated[index], ONE - total(shares.values())
        assert share is not None
        later_least, later_most = (sum(ranges[n][end] for n in (*waiting, last)) for end in (0, 1))
        before_least, before_most = (sum(ranges[n][end] for n in shares) for end in (0, 1))
        if before_least + ranges[index][0] + later_most < 1 - ROUNDING:
            share = maximum(share, rest - later_most)
        if before_most + ranges[index][1] + later_least > 1 + ROUNDING:
            share = minimum(share, maximum(rest - later_least, 0))
        shares[index] = share
    shares[last] = maximum(ONE - total(shares.values()), 0)
    return [shares[n] for n in range(len(stated))]


def _share_an_unknown(stated: Sequence[Expression | None]) -> bool:
    unknowns = [unknown for expression in stated for unknown in {*_unknowns(expression)}]
    return len({*unknowns}) < len(unknowns)


def _shrunk(stated: Sequence[Expression | None], lows: Sequence[float]) -> list[Expression]:
    """Where they exceed 1, all move toward their low ends alike, so equal branches stay equal."""
    room = 1 - math.fsum(lows)
    above = [
        ZERO if expression is None else expression - low
        for expression, low in zip(stated, lows, strict=True)
    ]
    used = maximum(total(above), room or 1)
    shares = [low + expression * room / used for expression, low in zip(above, lows, strict=True)]
    rest = maximum(room - total(above), 0)
    return [
        rest if expression is None else share
        for expression, share in zip(stated, shares, strict=True)
    ]


def _stretched(shares: Sequence[Expression], highs: Sequence[float]) -> list[Expression]:
    """Where they fall short of 1, all move toward their high ends alike."""
    room, below = (
        math.fsum(highs) - 1,
        [high - share for share, high in zip(shares, highs, strict=True)],
    )
    used = maximum(total(below), room or 1)
    return [high - expression * room / used for expression, high in zip(below, highs, strict=True)]


def _is_pinned(ends: Range, least: float, most: float) -> bool:
    """Whether the other branches leave one value of a range, given the ends of the whole sum."""
    low, high = ends
    left = min(high, 1 - (least - low)) - max(low, 1 - (most - high))
    return high - low > 2 * ROUNDING >= 2 * left


def _range(probability: Expression | None) -> Range:
    if isinstance(probability, Constant):
        return probability.number, probability.number
    return PROBABILITY if probability is None else reach(Circuit.of(probability, PROBABILITY))


def _unknowns(probability: Expression | None) -> list[Unknown]:
    return [part for part in (probability or ONE).parts() if isinstance(part, Unknown)]


def _is_random(probability: Expression | None) -> bool:
    natures = {unknown.value.nature for unknown in _unknowns(probability)}
    return bool(natures & {Nature.DISCRETE, Nature.CONTINUOUS})


def _likely_most(probability: Expression | None) -> float:
    """The highest value, but for the far tails of distributions."""
    if probability is None:
        return 0.0
    circuit = Circuit.of(probability, PROBABILITY)
    tails = [unknown.value.tails(NOTABLE_TAIL) for unknown in circuit.unknowns]
    low, high = np.array(tails).reshape(-1, 2).T
    return min(float(circuit.enclose(low[None], high[None]).high[0]), 1)
