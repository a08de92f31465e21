"""How much of the mission a probability of failure spends in each SIL band."""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np

from uncertain_sdf.analysis.verdict import SIL_LIMITS
from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.measure import nominal_point
from uncertain_sdf.propagation.quantity import Quantity
from uncertain_sdf.propagation.timeline import JUST_AFTER
from uncertain_sdf.uncertainty.value import Floats

STEPS = 32
_GRID = np.linspace(0, 1, STEPS + 1) ** 2  # finer just after a test, where the curve bends most
_LIMITS = np.array(SIL_LIMITS["pfd_avg"])[:, None, None, None]


def time_in_bands(
    circuit: Circuit, edges: Floats, average: Quantity
) -> dict[str, dict[int, float]]:
    """The share of time in each band, for three sets of inputs. These are cases, and not bounds.

    `best` and `worst` are the inputs that give the lowest and the highest `average`, if those are
    finite. The curve is taken as straight between `STEPS` times from each jump to the next.
    """
    cases = {"nominal": nominal_point(circuit.unknowns)[0].tolist()}
    extremes = average.attained_at or ()
    if circuit.unknowns and all(math.isfinite(value) for at in extremes for value in at.values()):
        for case, inputs in zip(("best", "worst"), extremes, strict=True):
            cases[case] = [inputs[unknown.name] for unknown in circuit.unknowns]
    times = edges[:-1, None] * JUST_AFTER + np.diff(edges)[:, None] * _GRID
    times[:, -1] = edges[1:]
    values = circuit.history(np.array(list(cases.values())), times.ravel()).reshape(
        -1, *times.shape
    )
    before, after = values[..., :-1], values[..., 1:]
    low, rise = np.minimum(before, after), np.abs(after - before)
    below = np.clip((_LIMITS - low) / (rise + 1e-300), 0, 1)
    better = (below * np.diff(times)).sum(axis=(2, 3)) / edges[-1]
    return {
        case: {sil: round(a - b, 4) + 0.0 for sil, (a, b) in enumerate(pairwise([1, *shares, 0]))}
        for case, shares in zip(cases, better.T.tolist(), strict=True)
    }
