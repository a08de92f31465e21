"""Tables of panels: the stretches of time that each get a Gauss-Legendre rule.

If a function strays by at most M on the ellipse with foci -1 and 1 whose half axes sum to rho, the
n-point rule on [-1, 1] errs by at most (64 / 15) M rho^(2 - 2n) / (rho^2 - 1): Trefethen,
*Approximation Theory and Approximation Practice*, theorem 19.3. `discs` gives M on a disc around
that ellipse. What is not analytic adds twice its size, or at most its range.
"""

import math

import numpy as np

from uncertain_sdf.jit import helper, inlined, kernel
from uncertain_sdf.uncertainty.value import Floats

START, END, ORIGIN, FIRST, REPEATS, NODES, ERROR, IS_CUT, RADII = range(9)
"""The columns. ORIGIN is the jump before the panel.

A row stands for REPEATS panels, which are later by the entries of some shifts from FIRST on. ERROR
is that of them all. From RADII on come the radii of its discs, in half widths.
"""
USUAL_RADII = (2.0, 4.0, 16.0, 256.0)
DISCS = len(USUAL_RADII)
COLUMNS = RADII + DISCS

MOST_NODES = 16
NARROWEST = 1e-9
"""A panel's width over its time. The nodes of a narrower one would be lost to rounding."""


def table(start: Floats, end: Floats, origin: Floats) -> Floats:
    """Of panels that do not recur."""
    rows = np.zeros((len(start), COLUMNS))
    rows[:, ORIGIN], rows[:, REPEATS], rows[:, RADII:] = origin, 1, USUAL_RADII
    rows[:, START], rows[:, END] = start, end
    for row in np.flatnonzero(start > origin):
        _place(rows[row], start[row], end[row])
    return rows


@helper
def _place(panel: Floats, start: float, end: float) -> None:
    """A law may be singular at its jump, so the least disc stops short of that if it can."""
    reach = 0.95 * ((start - panel[ORIGIN]) / ((end - start) / 2) + 1)
    panel[START], panel[END] = start, end
    panel[RADII] = reach if 1.1 < reach < USUAL_RADII[1] else USUAL_RADII[0]


@inlined
def last_shift(panel: Floats, shifts: Floats) -> float:
    """How much later a panel recurs for the last time."""
    return shifts[int(panel[FIRST] + panel[REPEATS]) - 1]


@kernel("f8:2 f8:2 f8:2")
def raise_errors(panels: Floats, strays: Floats, errors: Floats) -> None:
    """To at least those of each panel's integral by its number of nodes, given `discs.stray`."""
    for row in range(len(panels)):
        half = (panels[row, END] - panels[row, START]) / 2
        for nodes in range(1, MOST_NODES + 1):
            least = 2 * (strays[row, 1] - strays[row, 0])
            least = least if least < np.inf else np.inf
            for disc in range(DISCS):
                radius, spread = panels[row, RADII + disc], strays[row, 2 + disc]
                rho = radius + math.sqrt(radius**2 - 1)
                error = 4 * strays[row, 2 + DISCS + disc]
                if spread != 0:  # the theorem needs two nodes
                    falls = (1 / rho**2) ** (nodes - 1) / (rho**2 - 1) if nodes > 1 else np.inf
                    error += 64 / 15 * spread * falls
                least = error if error < least else least
            errors[row, nodes - 1] = max(errors[row, nodes - 1], least * half)


@helper
def _halve(panel: Floats, halves: Floats) -> None:
    """A transient sits just after a jump, so panels grow geometrically from there."""
    near, far = panel[START] - panel[ORIGIN], panel[END] - panel[ORIGIN]
    cut = panel[ORIGIN] + (far / 8 if near == 0 else math.sqrt(near) * math.sqrt(far))
    for column in range(COLUMNS):
        halves[0, column] = halves[1, column] = panel[column]
    _place(halves[0], panel[START], cut)
    _place(halves[1], cut, panel[END])


@kernel("f8:2 f8:1 f8:2 f8 f8 f8 i8 f8:2")
def choose_nodes(
    panels: Floats,
    shifts: Floats,
    errors: Floats,
    allowed: float,
    least_width: float,
    finer: float,
    few_nodes: int,
    halves: Floats,
) -> tuple[int, float]:
    """Give each panel the fewest nodes that keep its error within what is `allowed` for each hour.

    Up to `few_nodes`, it is held to `finer` times that. One that no number will do for is cut into
    `halves`. Returns how many of those there are, and the error of what was cut.
    """
    made, left = 0, 0.0
    for row in range(len(panels)):
        panel, least = panels[row], errors[row, MOST_NODES - 1]
        width, end = panel[END] - panel[START], panel[END] + last_shift(panel, shifts)
        wanted, nodes = allowed * max(width, least_width), 1
        is_good = least <= wanted
        while nodes < MOST_NODES and not errors[row, nodes - 1] <= (
            wanted * (finer if nodes < few_nodes else 1) if is_good else 2 * least
        ):
            nodes += 1
        panel[NODES], panel[ERROR] = nodes, errors[row, nodes - 1] * panel[REPEATS]
        panel[IS_CUT] = not is_good and width > 8 * NARROWEST * end and end > 1e-200
        if panel[IS_CUT]:
            _halve(panel, halves[made : made + 2])
            made, left = made + 2, left + least * panel[REPEATS]
    return made, left


@kernel("f8:2 f8:1 f8:3 f8 f8:2")
def lay_out(panels: Floats, shifts: Floats, gauss: Floats, length: float, rule: Floats) -> None:
    """Fill the rows of `rule` with instants and weights, period by period. `panels` are in order.

    `gauss` has the nodes and the weights on [0, 1], by their number less one.
    """
    at = first = 0
    while first < len(panels):
        after = first + 1
        while after < len(panels) and panels[after, FIRST] == panels[first, FIRST]:
            after += 1
        for repeat in range(int(panels[first, REPEATS])):
            shift = shifts[int(panels[first, FIRST]) + repeat]
            for row in range(first, after):
                width, nodes = panels[row, END] - panels[row, START], int(panels[row, NODES])
                for node in range(nodes):
                    rule[0, at] = panels[row, START] + width * gauss[0, nodes - 1, node] + shift
                    rule[1, at] = width / length * gauss[1, nodes - 1, node]
                    at += 1
        first = after
