"""The inputs of a program that has solved laws: a row for each pair of a box and an instant."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from uncertain_sdf.propagation.program import Program
from uncertain_sdf.uncertainty.value import Floats


def at_points(program: Program, points: Floats, instants: Floats) -> Floats:
    """By point, instant and column."""
    inputs = _without_laws(program, points, instants)
    for law, slot, columns in program.laws:
        inputs[..., slot] = _by_time(partial(law.at, points[:, columns]), program, inputs)
    return inputs


def on_boxes(program: Program, low: Floats, high: Floats, instants: Floats) -> Floats:
    """The same with a first axis for the low and the high end."""
    inputs = np.array([_without_laws(program, end, instants) for end in (low, high)])
    is_instant = np.equal(*inputs[..., program.time_slot])
    for law, slot, columns in program.laws:
        found = _by_time(partial(law.on, low[:, columns], high[:, columns]), program, inputs[0])
        inputs[..., slot] = np.where(is_instant, found, [[[0.0]], [[1.0]]])
    return inputs


def through_laws(program: Program, low: Floats, high: Floats, slopes: Floats) -> Floats:
    """From slopes in all columns, by end, box and instant, those in the unknowns alone."""
    total = slopes[..., : low.shape[1]].copy()
    for law, slot, columns in program.laws:
        inner = law.slopes(low[:, columns], high[:, columns])[:, :, None]
        products = slopes[:, None, ..., slot, None] * inner
        products[np.isnan(products)] = 0  # zero times infinity
        total[0][..., columns] += products.min(axis=(0, 1))
        total[1][..., columns] += products.max(axis=(0, 1))
    return total


def _without_laws(program: Program, rows: Floats, instants: Floats) -> Floats:
    inputs = np.empty((len(rows), len(instants), program.columns))
    inputs[..., program.time_slot] = instants
    inputs[..., : rows.shape[1]] = rows[:, None]  # the last of these may be the time
    return inputs


def _by_time(solve: Callable[[Floats], Floats], program: Program, inputs: Floats) -> Floats:
    times, which = np.unique(inputs[..., program.time_slot], return_inverse=True)
    rows = np.arange(len(inputs))[:, None]
    return solve(times)[..., rows, which.reshape(inputs.shape[:2])]
