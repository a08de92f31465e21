"""Bounds on many ratios of the same few sums, on one box.

N / D is at most r wherever N - r D is at most 0. With r fixed at the best value found, the slopes
of N - r D mostly have a sign where those of the ratio, which hold its whole range, have none. So
one enclosure of the slopes of all the sums, and their values at some corners, bound every ratio.
Where that leaves a gap, the box is cut.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from uncertain_sdf.budget import Budget
from uncertain_sdf.propagation import search
from uncertain_sdf.propagation.averaging import Integral
from uncertain_sdf.propagation.measure import Measure, nominal_point, support_box
from uncertain_sdf.propagation.propagate import EXACT
from uncertain_sdf.propagation.quantity import Quantity
from uncertain_sdf.uncertainty.value import Floats

Indices = NDArray[np.intp]

MOST_CUTS = 24
SLIGHT = 2e-3
"""For costly sums: an input that moves a ratio by less of its range gets no corner of its own."""
CHEAP = 1e5
_SIGNS = np.array([[-1.0], [1.0]])
_ROUNDING = 1e-12


class Sums(Protocol):
    """Functions of the same unknowns."""

    @property
    def cost(self) -> float:
        """Of one evaluation of them all."""

    def enclose_sums(self, low: Floats, high: Floats, *, slopes: bool) -> Floats:
        """By end, box, sum, and value or slope."""


class _Piece(NamedTuple):
    """A part of the box. `ends` are by end, sum, and value or slope."""

    low: Floats
    high: Floats
    ends: Floats


class Ratios:
    """Of `sums`, on the box from `low` to `high`. No denominator is negative."""

    def __init__(self, sums: Sums, low: Floats, high: Floats) -> None:
        self._sums, self.work = sums, 0.0
        self._at: dict[bytes, Floats] = {}
        self._whole, self.inputs = self._piece(low, high), np.empty((0, len(low)))

    @staticmethod
    def least_work(cost: float, unknowns: int) -> float:
        """For the slopes, and for some corners."""
        return cost * (unknowns + 8)

    def _piece(self, low: Floats, high: Floats) -> _Piece:
        self.work += self._sums.cost * (len(low) + 2) + search.ROUND_COST
        return _Piece(low, high, self._sums.enclose_sums(low[None], high[None], slopes=True)[:, 0])

    def _values(self, points: Floats, sums: Indices) -> Floats:
        """Of one sum at each point, by end."""
        keys = [point.tobytes() for point in points]
        if new := {key: n for n, key in enumerate(keys) if key not in self._at}:
            rows = points[[*new.values()]]
            found = self._sums.enclose_sums(rows, rows, slopes=False)[..., 0]
            self._at |= zip(new, found.transpose(1, 0, 2), strict=True)
            self.work += self._sums.cost * len(new)
        return np.array([self._at[key][:, n] for key, n in zip(keys, sums, strict=True)]).T

    def narrow(
        self, above: Indices, below: Indices, bounds: Floats, attained: Floats, budget: Budget
    ) -> tuple[Floats, Floats]:
        """Improve what is known of each ratio of two sums: by end and ratio.

        `inputs` then has a row for each value that was improved on, low ends first.
        """
        sign = np.repeat(_SIGNS, len(above))
        best = sign * attained.ravel()
        self.inputs = np.full((len(best), len(self._whole.low)), np.nan)
        problems = _Problems(np.tile(above, 2), np.tile(below, 2), sign, best, self.inputs)
        least = self.least_work(self._sums.cost, len(self._whole.low))
        with np.errstate(all="ignore"):
            pieces = [(self._whole, *self._bounded(self._whole, problems, sign * bounds.ravel()))]
            for _ in range(MOST_CUTS):
                width = np.tile(best.reshape(2, -1).sum(axis=0), 2) + search.GAP * np.abs(best)
                gaps = np.array([_shares((roof - best) / width) for _, roof, _ in pieces])
                gaps *= (gaps >= gaps.max(axis=0)) & (gaps * width > search.GAP / 2 * np.abs(best))
                worst = int(gaps.sum(axis=1).argmax())
                if not gaps[worst].any() or budget.is_spent(self.work + 2 * least):
                    break
                piece, roof, blame = pieces.pop(worst)
                halves = self._halves(piece, int((gaps[worst] @ blame).argmax()))
                pieces += [(half, *self._bounded(half, problems, roof)) for half in halves]
        roofs = np.max([roof for _, roof, _ in pieces], axis=0)
        return _SIGNS * np.fmax(roofs, best).reshape(2, -1), _SIGNS * best.reshape(2, -1)

    def _halves(self, piece: _Piece, column: int) -> list[_Piece]:
        low, high = piece.low.copy(), piece.high.copy()
        low[column] = high[column] = search.cuts(piece.low, piece.high)[column]
        return [self._piece(piece.low, high), self._piece(low, piece.high)]

    def _bounded(self, piece: _Piece, problems: _Problems, known: Floats) -> tuple[Floats, Floats]:
        """The most of each signed ratio on a piece, and each input's share in its gap."""
        best, roofs = problems.best, known.copy()
        blame = np.zeros((len(best), len(piece.low)))
        least = piece.ends[0, problems.below, 0]
        is_open = ~(known - best <= 1e-9 * np.abs(best)) & np.isfinite(best) & (least > 0)
        if not len(which := np.flatnonzero(is_open)):
            return roofs, blame
        above, below, sign = problems.above[which], problems.below[which], problems.sign[which]
        tops = _signed(piece.ends[:, above, 1:] * (piece.high - piece.low), sign[:, None])
        bottoms = piece.ends[:, below, 1:] * (piece.high - piece.low)
        corners = np.zeros(tops.shape[1:], np.bool_)
        for turn in range(3):
            drift = _less(tops, best[which, None], bottoms).sum(axis=0)
            slight = SLIGHT * np.abs(drift).sum(axis=1, keepdims=True) * (self._sums.cost > CHEAP)
            chosen = drift > slight
            if turn and np.array_equal(chosen, corners):
                break
            corners, points = chosen, np.where(chosen, piece.high, piece.low)
            top, bottom = _signed(self._values(points, above), sign), self._values(points, below)
            found = np.minimum(top[0] / bottom[0], top[0] / bottom[1])
            is_better = found > best[which]
            best[which[is_better]] = found[is_better]
            problems.inputs[which[is_better]] = points[is_better]
        level = best[which]
        for _ in range(4):  # a level above the best may be proved with less to spare
            gains = _gains(_less(tops, level[:, None], bottoms), corners)
            excess = _less(top, level, bottom)[1] + gains.sum(axis=1)
            roofs[which] = np.fmin(roofs[which], level + np.maximum(excess, 0) / least[which])
            blame[which] += gains * (level == best[which])[:, None]
            level = np.fmin(level + np.maximum(excess, 0) / bottom[1], roofs[which])
        spans = (bottoms[1] - bottoms[0]) * np.abs(level[:, None]) + tops[1] - tops[0]
        blame[which] = _shares(_in_parts(blame[which]) + _in_parts(spans))
        return roofs, blame

    def least_differences(self, first: Indices, second: Indices) -> Floats:
        """For each pair of sums, what the first less the second is never below."""
        piece, points = self._whole, np.array([*map(np.frombuffer, self._at)])
        if not self._at:
            return np.full(len(first), -np.inf)
        with np.errstate(all="ignore"):
            slopes = _less(piece.ends[:, second, 1:], np.ones(1), piece.ends[:, first, 1:])
            values = np.array([*self._at.values()]).transpose(1, 0, 2)
            at_points = _less(values[..., second], np.ones(1), values[..., first])[1]
            rises = (piece.high - points) @ np.maximum(slopes[1], 0).T
            rises += (points - piece.low) @ np.maximum(-slopes[0], 0).T
            return np.asarray(-np.fmin.reduce(at_points + rises * (1 + 1e-9), initial=np.inf))


@dataclass(frozen=True)
class _Problems:
    """Each is to find the most of a ratio times a sign. `best` rises as they are solved."""

    above: Indices
    below: Indices
    sign: Floats
    best: Floats
    inputs: Floats


def _signed(ends: Floats, sign: Floats) -> Floats:
    return np.where(sign > 0, ends, -ends[::-1])


def _less(first: Floats, factor: Floats, second: Floats) -> Floats:
    """One interval less a multiple of another."""
    taken = np.where(factor == 0, 0, _signed(second, factor) * np.abs(factor))[::-1]
    rounding = _ROUNDING * (np.abs(first) + np.abs(taken))
    return np.asarray(first - taken + np.array([-rounding[0], rounding[1]]))


def _gains(slopes: Floats, is_high: NDArray[np.bool_]) -> Floats:
    """The most that each input can add on its way from a corner. The slopes are per whole side."""
    return np.asarray(np.maximum(np.where(is_high, -slopes[0], slopes[1]), 0) * (1 + 1e-9))


def _shares(gaps: Floats) -> Floats:
    return np.asarray(np.clip(np.nan_to_num(gaps), 0, 1))


def _in_parts(rows: Floats) -> Floats:
    return np.asarray(np.nan_to_num(rows / rows.sum(axis=1, keepdims=True)) / 2)


class _Apart:
    """Measures as sums. Each integral is its own sum, and its values are widened by its error."""

    def __init__(self, measures: Sequence[Measure]) -> None:
        self.unknowns = list(dict.fromkeys(u for measure in measures for u in measure.unknowns))
        column = {unknown: index for index, unknown in enumerate(self.unknowns)}
        self.columns = [[column[unknown] for unknown in item.unknowns] for item in measures]
        self.parts = [
            item.sum_for(*support_box(item.unknowns)) if isinstance(item, Integral) else (item, 0.0)
            for item in measures
        ]
        self.cost = sum(measure.cost for measure, _ in self.parts) / 4

    def enclose_sums(self, low: Floats, high: Floats, *, slopes: bool) -> Floats:
        ends = np.zeros((2, len(low), len(self.parts), 1 + low.shape[1] * slopes))
        for index, ((measure, _), columns) in enumerate(zip(self.parts, self.columns, strict=True)):
            found = measure.enclose(low[:, columns], high[:, columns], slopes=slopes)
            ends[:, :, index, 0] = found.low, found.high
            if slopes:
                ends[:, :, index, 1:][..., columns] = found.slope_low, found.slope_high
        return ends


def shares_of(
    parts: Sequence[Measure], whole: Measure, known: Sequence[Quantity], budget: Budget
) -> list[Quantity]:
    """Each part over the whole, narrowed from what is `known`. The inputs are all intervals."""
    sums = _Apart([*parts, whole])
    low, high = support_box(sums.unknowns)
    ratios = Ratios(sums, low[0], high[0])
    least = sums.enclose_sums(low, high, slopes=False)[0, 0, -1, 0]
    margins = np.array([measure.margin for measure, _ in sums.parts])
    errors = np.array([error for _, error in sums.parts])
    if not least > 1e4 * errors[-1]:
        return list(known)
    start = (
        np.array([[0.0, np.inf]] * len(parts)).T,
        np.array([[item.nominal] * 2 for item in known]).T,
    )
    above = np.arange(len(parts))
    bounds, attained = ratios.narrow(above, np.full_like(above, len(parts)), *start, budget)
    margins = 2 * (margins[:-1] + margins[-1] + errors[-1] / least)
    bounds = bounds * (1 + _SIGNS * margins) + 2 * _SIGNS * errors[:-1] / least
    names = [unknown.name for unknown in sums.unknowns]
    points = np.where(np.isnan(ratios.inputs), nominal_point(sums.unknowns), ratios.inputs).tolist()
    inputs = [dict(zip(names, point, strict=True)) for point in points]
    return [
        replace(
            _narrowed(quantity, bounds[:, n].tolist(), attained[:, n].tolist()),
            attained_at=(inputs[n], inputs[len(known) + n]),
        )
        for n, quantity in enumerate(known)
    ]


def _narrowed(quantity: Quantity, ends: list[float], reached: list[float]) -> Quantity:
    low, high = max(quantity.bounds[0], ends[0]), min(quantity.bounds[1], ends[1])
    least, most = (
        bound if abs(value - bound) <= EXACT * bound else min(max(value, low), high)
        for bound, value in zip((low, high), reached, strict=True)
    )
    return Quantity(quantity.nominal, (low, high), (least, most))
