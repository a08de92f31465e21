"""The one primitive of the propagation: bound a measure over a batch of boxes.

The lowest and the highest value on each box are separate problems, both put as a minimum. Each
round encloses the value and the slopes on the open boxes. An input whose slope has one sign is
pinned to an end, which loses nothing. If none can be, the box is split. Where a measure
marks an input as `extreme_at_ends`, it is split into its two ends, and not into halves.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from uncertain_sdf.budget import Budget
from uncertain_sdf.propagation.measure import Measure
from uncertain_sdf.uncertainty.value import Floats

GAP = 1e-4
"""A search ends when its bound is this near, relatively, to a value that it has attained."""
CONFIRMED = 1e-10
"""Or this near, if it is only to confirm a value that is exact as a rule."""

LEAST_ROUNDS = 4
"""Pinning settles most problems in a few rounds, so these are granted whatever the budget."""

BOXES_EACH = 2000
"""On average, for each of many problems. A small model would else spend the budget on flat ones."""

CLIMBS = 4
ROUND_COST = 10_000
MOST_OPEN_NUMBERS = 2 * 10**7

_OUTWARD = np.array([[-1.0], [1.0]])


class Extremes(NamedTuple):
    """For each box, what is known of its lowest (index 0) and highest (index 1) value."""

    bounds: Floats
    """Shape (2, n). No value on the box is outside these."""
    attained: Floats
    """Shape (2, n). Values that were reached."""
    inputs: Floats | None
    """Shape (2, n, unknowns). Where they were reached, if that was kept."""


def bound(
    measure: Measure, low: Floats, high: Floats, budget: Budget, *, sampled: bool = False
) -> Extremes:
    """Bound `measure` on each box, from row i of `low` to row i of `high`.

    For `sampled` boxes, points are evaluated in plain arithmetic and not in intervals: the margin
    covers their rounding, which is nothing beside the error of sampling.

    A measure that has a `bound` of its own is left to that.
    """
    solver = getattr(measure, "bound", partial(by_search, measure))
    found: Extremes = solver(low, high, budget, sampled=sampled)
    return found


def by_search(
    measure: Measure, low: Floats, high: Floats, budget: Budget, *, sampled: bool = False
) -> Extremes:
    """The same, always by the common search."""
    with np.errstate(all="ignore"):
        if low is high or np.array_equal(low, high):
            ends = np.array(_at_points(measure, low, sampled))
            inputs = np.broadcast_to(low, (2, *low.shape))
            found = Extremes(ends, np.tile(_middle(*ends), (2, 1)), inputs)
        else:
            found = _both_ends(measure, low, high, budget, sampled)
        return _with_margin(measure, found)


def at_corners(measure: Measure, corners: Floats, *, sampled: bool) -> Extremes:
    """The same, for boxes whose lowest and highest values are proved to be at these points."""
    with np.errstate(all="ignore"):
        count = corners.shape[1]
        low, high = _at_points(measure, corners.reshape(2 * count, corners.shape[2]), sampled)
        bounds, attained = np.array([low[:count], high[count:]]), _middle(low, high).reshape(2, -1)
        return _with_margin(measure, Extremes(bounds, attained, corners))


def _with_margin(measure: Measure, found: Extremes) -> Extremes:
    bounds = found.bounds * (1 + np.sign(found.bounds) * (measure.margin * _OUTWARD))
    bounds = np.where(np.isnan(bounds), np.inf * _OUTWARD, bounds)
    least, most = measure.domain
    ends = (
        np.minimum(np.maximum([bounds, found.attained], least), most) + 0.0
    )  # adding zero turns -0.0 into 0.0
    return Extremes(ends[0], ends[1], found.inputs)


def narrow_minimum(
    measure: Measure,
    low: Floats,
    high: Floats,
    flipped: NDArray[np.bool_],
    known: tuple[Floats, Floats],
    budget: Budget,
    enough: float | None = None,
    *,
    to_confirm: bool = False,
) -> tuple[Floats, Floats, Floats]:
    """Improve a `known` floor and least value of the measure on each box, strictly within budget.

    Where `flipped`, these are of minus the measure. With `enough`, the only question is on which
    side of that the minimum lies. The margin is not applied. The third result has the inputs of
    each value that was improved on. With `to_confirm`, the known ones are likely to be the least.
    """
    search = _Search(measure, _Boxes(low, high, np.arange(len(low)), known[0]), flipped, False)
    budget = replace(budget, work=min(budget.work, len(low) * BOXES_EACH * search.cost))
    search.best, search.enough = known[1].copy(), enough
    search.gap = CONFIRMED if to_confirm else GAP
    with np.errstate(all="ignore"):
        work = 0 if to_confirm else search.climb(budget)
        floor = search.run(search.unsettled(search.start), budget, work, least_rounds=0)
    return floor, search.best, search.best_inputs


def _both_ends(
    measure: Measure, low: Floats, high: Floats, budget: Budget, sampled: bool
) -> Extremes:
    count = len(low)
    floor = np.repeat([measure.domain[0], -measure.domain[1]], count)
    start = _Boxes(
        np.concatenate([low, low]), np.concatenate([high, high]), np.arange(2 * count), floor
    )
    search = _Search(measure, start, start.problem >= count, sampled)
    floor = search.run(search.pinned_on_hull(), budget, 0, LEAST_ROUNDS)
    sign = np.array([[1.0], [-1.0]])
    inputs = search.best_inputs.reshape(2, *low.shape)
    return Extremes(sign * floor.reshape(2, -1), sign * search.best.reshape(2, -1), inputs)


def _at_points(measure: Measure, points: Floats, sampled: bool) -> tuple[Floats, Floats]:
    if sampled:
        values = measure.evaluate(points)
        return values, values
    return measure.enclose(points, points)[:2]


def _middle(low: Floats, high: Floats) -> Floats:
    return np.where(low == high, low, low / 2 + high / 2)


@dataclass(slots=True)
class _Boxes:
    """Open boxes: each with its problem's number, and a lower bound for that problem on it."""

    low: Floats
    high: Floats
    problem: NDArray[np.intp]
    floor: Floats

    def __len__(self) -> int:
        return len(self.problem)

    def __getitem__(self, which: NDArray[np.intp] | NDArray[np.bool_]) -> _Boxes:
        return _Boxes(self.low[which], self.high[which], self.problem[which], self.floor[which])

    def __add__(self, other: _Boxes) -> _Boxes:
        return _Boxes(
            np.concatenate([self.low, other.low]),
            np.concatenate([self.high, other.high]),
            np.concatenate([self.problem, other.problem]),
            np.concatenate([self.floor, other.floor]),
        )

    def pin(self, slope_low: Floats, slope_high: Floats) -> NDArray[np.bool_]:
        """Move each input with a proved direction to its best end. Tells which boxes changed."""
        free = self.low < self.high
        rising = free & (slope_low >= 0)
        falling = free & (slope_high <= 0) & ~rising
        self.high = np.where(rising, self.low, self.high)
        self.low = np.where(falling, self.high, self.low)
        return np.asarray((rising | falling).any(axis=1))


class _Search:
    """Each problem is the minimum on one box of the measure or, if flipped, of its negative."""

    def __init__(
        self, measure: Measure, start: _Boxes, flipped: NDArray[np.bool_], sampled: bool
    ) -> None:
        self.measure, self.start, self.flipped, self.sampled = measure, start, flipped, sampled
        self.cost = measure.cost + 20 * start.low.shape[1] + 200
        self.enough: float | None = None
        self.gap = GAP
        self.at_ends = getattr(measure, "extreme_at_ends", np.zeros(start.low.shape[1], np.bool_))
        self.best = np.full(len(start), np.inf)
        self.best_inputs = start.low.copy()
        self.closed_floor = np.full(len(start), np.inf)

    def run(self, boxes: _Boxes, budget: Budget, work: float, least_rounds: int) -> Floats:
        """Search the open `boxes`, and return each problem's floor."""
        batch = max(len(self.start) if least_rounds else 1, int(budget.work / self.cost / 32))
        rounds = 0
        while len(boxes) and boxes.low.size < MOST_OPEN_NUMBERS:
            if rounds >= least_rounds and budget.is_spent(work):
                break
            work += ROUND_COST + min(len(boxes), batch) * self.cost + boxes.low.size / 20
            rounds += 1
            if len(boxes) <= batch:
                boxes = self._step(boxes)
            else:
                order = self._most_urgent_first(boxes)
                boxes = boxes[order[batch:]] + self._step(boxes[order[:batch]])
        self._close(boxes)
        return np.asarray(np.minimum(self.closed_floor, self.best))

    def pinned_on_hull(self) -> _Boxes:
        """Directions that hold on the hull of all the boxes are proved once, for all of them."""
        boxes = self.start[self.start.problem]
        hull = boxes.low.min(axis=0, keepdims=True), boxes.high.max(axis=0, keepdims=True)
        found = self.measure.enclose(*hull, slopes=True)
        boxes.pin(*self._oriented(boxes.problem[:, None], found.slope_low, found.slope_high))
        boxes = self._settle_points(boxes)
        if len(boxes) and not np.isfinite(hull).all():  # no cut ever reaches an infinite end
            self._try(boxes.problem, boxes.low)
            self._try(boxes.problem, boxes.high)
        return boxes

    def climb(self, budget: Budget) -> float:
        """Jump from the middle to the corner that the gradient points to, a few times over.

        This finds good values early. It takes at most half the budget, and returns its work.
        """
        boxes = self.start[~self._is_done(self.start, np.zeros(len(self.start), np.bool_))]
        boxes = boxes[self._most_urgent_first(boxes)[: int(budget.work / self.cost / CLIMBS / 2)]]
        points, work = cuts(boxes.low, boxes.high), 0.0
        for _ in range(CLIMBS):
            if not len(boxes) or budget.is_late:
                break
            nudge = 1e-9 * (boxes.high - boxes.low)
            near = np.maximum(points - nudge, boxes.low), np.minimum(points + nudge, boxes.high)
            found = self.measure.enclose(*near, slopes=True)
            down, up = self._oriented(boxes.problem[:, None], found.slope_low, found.slope_high)
            corners = np.where(down + up > 0, boxes.low, boxes.high)
            work += len(boxes) * self.cost
            moved = (corners != points).any(axis=1)
            boxes, points = boxes[moved], corners[moved]
            self._try(boxes.problem, points)
        return work

    def unsettled(self, boxes: _Boxes) -> _Boxes:
        """Close the boxes that need no search, and return the others."""
        done = self._is_done(boxes, np.zeros(len(boxes), np.bool_))
        self._close(boxes[done])
        return boxes[~done]

    def _is_done(self, boxes: _Boxes, pinned: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """A box that is still being pinned goes on past the gap, since it may end exact."""
        best = self.best[boxes.problem]
        if self.enough is not None:
            return np.asarray((boxes.floor > self.enough) | (best <= self.enough))
        return np.asarray(
            boxes.floor >= best - np.where(pinned | np.isinf(best), 0, self.gap * np.abs(best))
        )

    def _most_urgent_first(self, boxes: _Boxes) -> NDArray[np.intp]:
        """By relative gap; but where only a side is asked for, those nearest to a proof."""
        best = self.best[boxes.problem]
        gap = np.nan_to_num((best - boxes.floor) / (np.abs(best) + np.abs(boxes.floor)), nan=1)
        return np.argsort(gap if self.enough is not None else -gap, kind="stable")

    def _step(self, boxes: _Boxes) -> _Boxes:
        """One round. Returns what remains open of `boxes`."""
        found = self.measure.enclose(boxes.low, boxes.high, slopes=True)
        down, up = self._oriented(boxes.problem[:, None], found.slope_low, found.slope_high)
        boxes.floor = np.fmax(boxes.floor, self._oriented(boxes.problem, found.low, found.high)[0])
        pinned = boxes.pin(down, up)
        free = boxes.low < boxes.high
        if not free.any():
            return self._settle_points(boxes)

        # The mean-value form, about the centre that makes its lower bound highest.
        middles = cuts(boxes.low, boxes.high)
        centre = (up * boxes.low - down * boxes.high) / (up - down)
        centre = np.clip(np.where(np.isfinite(centre), centre, middles), boxes.low, boxes.high)
        drop = np.minimum(down * (boxes.high - centre), up * (boxes.low - centre))
        drop = np.where(free, drop, 0).sum(axis=1) * (1 + 1e-9)
        boxes.floor = np.fmax(boxes.floor, self._try(boxes.problem, centre) + drop)
        self._try(boxes.problem, np.where(down + up > 0, boxes.low, boxes.high))

        done = self._is_done(boxes, pinned)
        divisible = (boxes.low < middles) & (middles < boxes.high)
        done |= ~free.any(axis=1) | ~(pinned | divisible.any(axis=1))
        self._close(boxes[done])
        split = ~done & ~pinned
        halves = self._halves(boxes[split], middles[split], divisible[split], (up - down)[split])
        return boxes[~done & pinned] + halves

    def _halves(
        self, boxes: _Boxes, middles: Floats, divisible: NDArray[np.bool_], doubt: Floats
    ) -> _Boxes:
        """Cut each box across the input that adds most to its enclosure, or else the widest."""
        width = boxes.high - boxes.low
        score = np.where(divisible, width * doubt, -1)
        share = width / (self.start.high - self.start.low)[boxes.problem]
        share = np.where(np.isfinite(share) & (share > 0), share, width / np.abs(middles))
        share = np.where(divisible, np.fmin(share, 1), -1)
        informative = np.isfinite(score).all(axis=1, keepdims=True)
        where = np.arange(len(boxes)), np.where(informative, score, share).argmax(axis=1)
        halves = boxes + boxes
        at_ends = self.at_ends[where[1]]
        halves.high[: len(boxes)][where] = np.where(at_ends, boxes.low[where], middles[where])
        halves.low[len(boxes) :][where] = np.where(at_ends, boxes.high[where], middles[where])
        return halves

    def _settle_points(self, boxes: _Boxes) -> _Boxes:
        """Close the boxes that are points, and return the others."""
        is_point = (boxes.low == boxes.high).all(axis=1)
        if is_point.any():
            points = boxes[is_point]
            points.floor = np.fmax(points.floor, self._try(points.problem, points.low))
            self._close(points)
        return boxes[~is_point]

    def _try(self, problem: NDArray[np.intp], points: Floats) -> Floats:
        """Keep any point that beats its problem's best. Returns a lower bound at each point."""
        low, high = self._oriented(problem, *_at_points(self.measure, points, self.sampled))
        values = _middle(low, high)
        np.fmin.at(self.best, problem, np.where(_is_sharp(low, high), values, np.nan))
        winners = values == self.best[problem]
        self.best_inputs[problem[winners]] = points[winners]
        return low

    def _close(self, boxes: _Boxes) -> None:
        np.minimum.at(self.closed_floor, boxes.problem, boxes.floor)

    def _oriented(
        self, problem: NDArray[np.intp], low: Floats, high: Floats
    ) -> tuple[Floats, Floats]:
        """An interval of the measure, as one of what each problem minimises."""
        flipped = self.flipped[problem]
        return np.where(flipped, -high, low), np.where(flipped, -low, high)


def _is_sharp(low: Floats, high: Floats) -> NDArray[np.bool_]:
    """Whether a point's enclosure names a value. Right on a jump of the measure, it does not."""
    return np.asarray((low == high) | (high - low <= GAP * np.abs(low) + 1e-14))


def cuts(low: Floats, high: Floats) -> Floats:
    """Where to cut each side of each box: in the middle, on a log scale if it spans decades."""
    found = np.where((low > 0) & (high > 8 * low), np.sqrt(low) * np.sqrt(high), _middle(low, high))
    found = np.where(low == 0, high / 8, found)  # from 0, it spans all decades
    found = np.where(high == np.inf, np.where(low > 0, 1000 * low, 1.0), found)
    found = np.where(low == -np.inf, np.where(high < 0, 1000 * high, -1.0), found)
    return np.clip(found, low, high)
