"""The average of an expression over a mission, by Gauss-Legendre panels between its jumps.

Each panel is also integrated by a Lobatto rule of the same degree. That rule has nodes at the
panel's ends, so it sees a transient however short it is. Panels are split until the two agree.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, lru_cache, partial

import numpy as np
from numpy.polynomial import legendre

from uncertain_sdf.errors import InputError, TooLargeError
from uncertain_sdf.propagation.circuit import ROUNDING_MARGIN, Circuit
from uncertain_sdf.propagation.expression import Constant, Expression, Unknown
from uncertain_sdf.propagation.measure import nominal_point
from uncertain_sdf.propagation.operations import Op
from uncertain_sdf.propagation.program import Program
from uncertain_sdf.uncertainty.value import Floats, Range

NODES = 7
TOLERANCE = 1e-8
SAFETY_FACTOR = 10
"""The margin of an average is this many times its estimated error."""
MOST_JUMPS = 200_000
MOST_SPLITS, PANELS_FOR_A_JUMP, SPARE_PANELS = 60, 200, 10_000
JUST_AFTER = 1 + 4e-13
"""A time multiplied by this is after a test at that time."""


def jumps(program: Program, duration: float) -> Floats:
    """The times where a program may jump or bend, from 0 to `duration` with both included."""
    schedules, bends = set(), {0.0, duration}
    for clock in program.clocks:
        numbers = tuple(own.number for own in clock.operands if isinstance(own, Constant))
        if clock.op in (Op.AGE, Op.TESTS):
            schedules.add(numbers)
        elif clock.op in (Op.LESS, Op.MIN, Op.MAX, Op.SUBTRACT):
            bends.update(numbers)
    return _jumps(frozenset(schedules), frozenset(bends), duration)


@lru_cache(maxsize=256)
def _jumps(
    schedules: frozenset[tuple[float, ...]], bends: frozenset[float], duration: float
) -> Floats:
    found = [np.array(list(bends))]
    count = sum(duration / interval for interval, _ in schedules)
    if count > MOST_JUMPS:
        raise InputError(
            f"the mission holds about {count:.3g} tests, and the limit is {MOST_JUMPS:,}; "
            "check the units of the test intervals and the mission time"
        )
    found += [
        first + interval * np.arange(math.ceil(duration / interval))
        for interval, first in schedules
    ]
    times = np.unique(np.clip(np.concatenate(found), 0, duration))
    distinct = np.append(times[1:] > times[:-1] * JUST_AFTER**2, True)
    return np.asarray(times[distinct])


def time_average(expression: Expression, duration: float, domain: Range) -> Circuit:
    """The average of `expression` from 0 to `duration`."""
    circuit = Circuit.of(expression, domain)
    return (
        average_between(circuit, jumps(circuit.program, duration)) if expression.timed else circuit
    )


def average_between(circuit: Circuit, edges: Floats) -> Circuit:
    """The average of `circuit`'s program from 0 to the last of `edges`, which holds its jumps."""
    instants, weights, margin = quadrature(
        partial(circuit.history, probe_points(circuit.unknowns)), edges
    )
    return replace(circuit, instants=instants, weights=weights, margin=margin)


def quadrature(history: Callable[[Floats], Floats], edges: Floats) -> tuple[Floats, Floats, float]:
    """Instants, weights and a margin that suit each row of what `history` gives for instants."""
    (gauss, gauss_weights), (lobatto, lobatto_weights) = _rules()
    nodes = np.concatenate([gauss, lobatto])
    start, width = edges[:-1], np.diff(edges)
    integrals = errors = np.empty((1, 0))
    for _ in range(MOST_SPLITS):
        new = slice(errors.shape[1], None)
        instants = start[new, None] + width[new, None] * nodes
        instants[:, NODES] *= JUST_AFTER
        values = history(instants.ravel()).reshape(-1, *instants.shape)
        values = np.where(np.isfinite(values), values, 0) * width[new, None]
        estimate = (values[..., :NODES] * gauss_weights).sum(axis=2)
        check = (values[..., NODES:] * lobatto_weights).sum(axis=2)
        integrals = np.hstack([integrals.reshape(len(values), -1), np.abs(estimate)])
        errors = np.hstack([errors.reshape(len(values), -1), np.abs(estimate - check)])
        shares = errors / np.maximum(integrals.sum(axis=1, keepdims=True), 1e-290)
        error = float(shares.sum(axis=1).max())
        if error <= TOLERANCE:
            order = np.argsort(start)
            return (
                (start[order, None] + width[order, None] * gauss).ravel(),
                (width[order, None] / edges[-1] * gauss_weights).ravel(),
                ROUNDING_MARGIN + SAFETY_FACTOR * error + NODES * len(start) * 2.0**-52,
            )
        if len(start) > min(10 * MOST_JUMPS, SPARE_PANELS + PANELS_FOR_A_JUMP * len(edges)):
            break
        split = shares.max(axis=0) > TOLERANCE / len(start)
        # A transient sits just after a jump, so a panel that starts at one is cut near its start.
        first = width[split] * np.where(np.isin(start[split], edges), 1 / 6, 1 / 2)
        start = np.concatenate([start[~split], start[split], start[split] + first])
        width = np.concatenate([width[~split], first, width[split] - first])
        integrals, errors = integrals[:, ~split], errors[:, ~split]
    raise TooLargeError(
        "the time average does not converge: a law varies too wildly; check the units of the rates"
    )


@cache
def _rules() -> tuple[tuple[Floats, Floats], tuple[Floats, Floats]]:
    """Nodes and weights on [0, 1]: Gauss with `NODES` points, and Lobatto with one more."""
    gauss, gauss_weights = legendre.leggauss(NODES)
    polynomial = legendre.Legendre.basis(NODES)
    lobatto = np.array([-1, *np.sort(polynomial.deriv().roots().real), 1])
    lobatto_weights = 1 / (NODES * (NODES + 1) * polynomial(lobatto) ** 2)
    return ((gauss + 1) / 2, gauss_weights / 2), ((lobatto + 1) / 2, lobatto_weights)


def probe_points(unknowns: Sequence[Unknown]) -> Floats:
    """Inputs to check a model at: nominal, both extremes, and mixtures of extremes."""
    nominal = nominal_point(unknowns)
    if not unknowns:
        return nominal
    low, high = np.array([unknown.value.practical_range for unknown in unknowns]).T
    nearly_low = np.where(low == 0, high / 1000, low)  # a zero would hide a transient
    probes = [nominal[0], low, high] + ([] if np.all(low) else [nearly_low])
    if len(unknowns) > 1:
        odd = np.arange(len(unknowns)) % 2 == 1
        probes += [np.where(odd, nearly_low, high), np.where(odd, high, nearly_low)]
    return np.array(probes)
