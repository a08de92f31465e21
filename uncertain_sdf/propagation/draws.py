"""Turns uncertain values into boxes: by levels, by enumeration, or by scrambled Sobol' points."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import accumulate, pairwise, product

import numpy as np

from uncertain_sdf.propagation.expression import Unknown
from uncertain_sdf.propagation.kernels import sampling
from uncertain_sdf.propagation.measure import support_box
from uncertain_sdf.propagation.sobol import Scramble, uniform_points
from uncertain_sdf.uncertainty.distributions import Z_95, LogNormal, Normal, normal_quantiles
from uncertain_sdf.uncertainty.value import Belief, Floats, Nature, Opinions, Value

Boxes = tuple[Floats, Floats]

NUMBERS_AT_A_TIME, NUMBERS_IN_CACHE = 2**21, 2**19


def alpha_boxes(unknowns: Sequence[Unknown], levels: Floats) -> Boxes:
    """One box for each level: the fuzzy values cut there, and the others whole."""
    low, high = (np.repeat(ends, len(levels), axis=0) for ends in support_box(unknowns))
    for column, unknown in enumerate(unknowns):
        if unknown.value.nature is Nature.NESTED:
            low[:, column], high[:, column] = unknown.value.cut(levels)
    return low, high


def combinations(unknowns: Sequence[Unknown]) -> int:
    """In how many ways the belief functions can pick their intervals."""
    return math.prod(
        sum(math.prod(len(_focal(value)[2]) for value in values) for _, values in cases)
        for _, cases in _independent_beliefs(unknowns)
    )


def focal_boxes(unknowns: Sequence[Unknown]) -> tuple[Boxes, Floats]:
    """One box for each of the `combinations`, and its mass."""
    rest = np.arange(combinations(unknowns))
    low, high = (np.repeat(ends, len(rest), axis=0) for ends in support_box(unknowns))
    masses = np.ones(len(rest))
    for columns, cases in _independent_beliefs(unknowns):
        chances, choices = zip(
            *(
                (chance, choice)
                for chance, values in cases
                for choice in product(*(_focal(value).T for value in values))
            ),
            strict=True,
        )
        rest, picked = np.divmod(rest, len(choices))
        low[:, columns], high[:, columns], weights = np.array(choices)[picked].transpose(2, 0, 1)
        masses *= np.array(chances)[picked] * weights.prod(axis=1)
    return (low, high), masses


def panels(unknowns: Sequence[Unknown]) -> list[dict[int, Opinions]]:
    """Opinions, by column, that share a draw of who is right: those with experts in common."""
    found: list[tuple[set[str], dict[int, Opinions]]] = []
    for column, unknown in enumerate(unknowns):
        if (said := unknown.value.opinions) is not None:
            for common, panel in found:
                if len(common.intersection(said.experts)) > 1:
                    common.intersection_update(said.experts)
                    panel[column] = said
                    break
            else:
                found.append((set(said.experts), {column: said}))
    return [_aligned(sorted(common), panel) for common, panel in found if len(panel) > 1]


def _aligned(experts: list[str], panel: dict[int, Opinions]) -> dict[int, Opinions]:
    """First, for each expert, the weight that they have everywhere; and then what is left."""
    weights = [
        dict(zip(opinions.experts, opinions.weights, strict=True)) for opinions in panel.values()
    ]
    least = {name: min(weight[name] for weight in weights) for name in experts}
    aligned = {}
    for (column, said), mapping in zip(panel.items(), weights, strict=True):
        rest = [(name, weight - least.get(name, 0)) for name, weight in mapping.items()]
        names, shares = zip(
            *(pair for pair in (*least.items(), *rest) if pair[1] > 1e-14), strict=True
        )
        aligned[column] = Opinions(
            names, shares, tuple(said.values[said.experts.index(n)] for n in names)
        )
    return aligned


def _independent_beliefs(
    unknowns: Sequence[Unknown],
) -> Iterator[tuple[list[int], list[tuple[float, list[Value]]]]]:
    """Columns that go together, and for each expert who may be right, the chance and the values."""
    alone = {
        n: unknown.value for n, unknown in enumerate(unknowns) if isinstance(unknown.value, Belief)
    }
    for panel in panels(unknowns):
        cuts = np.unique(
            np.hstack([0, 1, *(opinions.edges for opinions in panel.values())]).round(14)
        )
        cases = [
            (
                b - a,
                [
                    opinions.values[(opinions.edges < (a + b) / 2).sum()]
                    for opinions in panel.values()
                ],
            )
            for a, b in pairwise(cuts.tolist())
        ]
        alone = {n: belief for n, belief in alone.items() if n not in panel}
        yield list(panel), cases
    for column, belief in alone.items():
        yield [column], [(1.0, [belief])]


def _focal(value: Value) -> Floats:
    """The rows of low ends, high ends and masses."""
    if isinstance(value, Belief):
        return np.array([value.lows, value.highs, value.masses])
    return np.array([*value.support, 1.0])[:, None]


def sampled_boxes(
    unknowns: Sequence[Unknown], count: int, scramble: Scramble, *, copies: int = 1
) -> Iterator[Boxes]:
    """`count` boxes from one scramble, in batches small enough to make `copies` of.

    If the boxes are points, both ends may be one array.
    """
    widths = {
        source_of(unknown): unknown.value.axes
        for unknown in unknowns
        if unknown.value.nature is not Nature.FIXED
    }
    first = dict(zip(widths, accumulate(widths.values(), initial=0), strict=False))
    axes = [first.get(source_of(unknown), 0) for unknown in unknowns]
    laws = {n: law for n, unknown in enumerate(unknowns) if (law := _normal_law(unknown.value))}
    places = np.array([(axes[n], n, law[2]) for n, law in laws.items()], np.uint32)
    moments = np.array([law[:2] for law in laws.values()])
    others = [n for n in range(len(unknowns)) if n not in laws]
    batch = (NUMBERS_AT_A_TIME if others else NUMBERS_IN_CACHE) // (len(unknowns) * copies)
    shared, width = panels(unknowns), sum(widths.values())
    who = {
        n: (width + axis, opinions)
        for axis, panel in enumerate(shared)
        for n, opinions in panel.items()
    }
    for uniforms in uniform_points(width + len(shared), count, scramble, batch):
        low = np.empty((len(unknowns), len(uniforms)))
        if laws:
            sampling.normal(uniforms.T, places, moments, _quantile_series(), low)
        high = low.copy() if others else low
        for n in others:
            if n in who:
                low[n], high[n] = who[n][1].cut(uniforms[:, who[n][0]], uniforms[:, axes[n]])
            else:
                low[n], high[n] = unknowns[n].value.draw(uniforms[:, axes[n] :])
        yield (low.T, high.T) if others else (low.T,) * 2


def _normal_law(value: Value) -> tuple[float, float, bool] | None:
    """For a precise normal law, or the logarithm of a lognormal one: mean, deviation, and which."""
    if not isinstance(value, Normal | LogNormal) or not all(a.is_precise for a in value.arguments):
        return None
    centre, spread = (argument.low for argument in value.arguments)
    if isinstance(value, Normal):
        return centre, spread, False
    return math.log(centre), math.log(spread) / Z_95, True


@cache
def _quantile_series() -> tuple[float, ...]:
    """The polynomial that `sampling.normal` takes, fitted to the quantiles within 1e-10."""

    def ratio(root: Floats) -> Floats:
        product = np.exp(sampling.SHIFT - root**2)  # 4u(1 - u)
        distance = np.sqrt(1 - product)
        return np.asarray(-normal_quantiles(product / (2 + 2 * distance)) / distance)

    fit = np.polynomial.Chebyshev.interpolate(ratio, sampling.TERMS - 1, sampling.ROOTS)
    return tuple(np.polynomial.chebyshev.cheb2poly(fit.coef).tolist())


def source_of(unknown: Unknown) -> object:
    """Unknowns with the same source share their uniform numbers."""
    value = unknown.value
    return Nature.NESTED if value.nature is Nature.NESTED else value.joint or unknown
