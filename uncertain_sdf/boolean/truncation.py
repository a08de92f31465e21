"""Two diagrams that fit, in place of one that does not: a floor below it and a ceiling above.

The floor implies the function, and the function implies the ceiling, whatever the probabilities.
These only decide which parts are given up.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from uncertain_sdf.boolean.construction import Construction
from uncertain_sdf.boolean.diagram import Diagram
from uncertain_sdf.boolean.modules import Logic
from uncertain_sdf.boolean.ordering import heuristics
from uncertain_sdf.boolean.store import LEAST_ROWS, Room, Store
from uncertain_sdf.budget import Budget, progress

TRIAL_WIDTH = 64
"""Up to this width every order is tried. Beyond it, each side keeps its best one."""

GRANTED_WIDTH = 16
"""Up to this width the time limit does not apply."""

GROWTH, LEAST_WORK = 4, 10**6
GAP = 1e-4
"""A bracket this narrow, relative to the rarer outcome, is not tightened further."""

NARROW, STALLED = 0.01, 0.5
"""If the budget `settles`: a gap that will do, and what two rounds have to shrink one to."""

LEAST_GAIN = 0.01
"""A wider diagram is slower to evaluate, so it has to close this share of the gap."""


class _Side(NamedTuple):
    diagram: Diagram
    chance: float
    order: list[int]


def bracket(
    logic: Logic, weights: Sequence[float], room: Room, show: Callable[[float, float], None]
) -> tuple[Diagram, Diagram]:
    """The tightest floor and ceiling that `room` allows. They are one if nothing had to be cut.

    `show` gets their probabilities after each round.
    """
    orders = [heuristic(logic) for heuristic in heuristics(logic)]
    best = {
        1: _Side(_constant(logic, 0), 0, orders[0]),
        -1: _Side(_constant(logic, 1), 1, orders[0]),
    }
    growing, width, gaps = [1, -1], 1, [1.0]
    settles = room.budget.settles

    def gap() -> float:
        return best[-1].chance - best[1].chance

    def is_done() -> bool:
        has_stalled = width > TRIAL_WIDTH * GROWTH**2 and gaps[-1] > STALLED * gaps[-3]
        aim = (NARROW if settles else GAP) * min(best[1].chance, 1 - best[-1].chance)
        return width > GRANTED_WIDTH and (gap() <= aim or (settles and has_stalled))

    progress.info("bracketing a decision diagram")
    while growing and not is_done():
        budget = room.budget if width > GRANTED_WIDTH else Budget()
        attempt = Room(max(room.nodes // 2, LEAST_ROWS), max(room.work, LEAST_WORK), budget)
        fitted, least_gain = set(), LEAST_GAIN * gap() if width > TRIAL_WIDTH else 0
        for sign in growing:
            for order in orders if width <= TRIAL_WIDTH else [best[sign].order]:
                store = Store(logic.inputs, attempt, width, np.array(weights)[np.array(order) - 1])
                found = Construction(logic, order, store, sign).run()
                if not isinstance(found, Diagram):
                    continue
                if not store.is_cut:
                    return found, found
                fitted.add(sign)
                side = _Side(found, found.chance(weights), order)
                if sign * (side.chance - best[sign].chance) >= least_gain:
                    best[sign] = side
        growing, width = [sign for sign in growing if sign in fitted], GROWTH * width
        gaps.append(gap())
        show(best[1].chance, best[-1].chance)
    return best[1].diagram, best[-1].diagram


def _constant(logic: Logic, root: int) -> Diagram:
    none = np.empty(0, np.int32)
    return Diagram(none, none, none, root, tuple(range(logic.inputs)), (0,) * logic.inputs)
