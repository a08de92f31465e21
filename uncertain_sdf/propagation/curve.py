"""A measure over time, as a band."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from uncertain_sdf.propagation import draws
from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.expression import Expression, Unknown
from uncertain_sdf.propagation.measure import nominal_point, support_box
from uncertain_sdf.propagation.program import Program
from uncertain_sdf.propagation.propagate import Settings
from uncertain_sdf.propagation.search import bound
from uncertain_sdf.propagation.timeline import JUST_AFTER, jumps
from uncertain_sdf.uncertainty.value import Floats, Interval, Nature, Range

BAND_DRAWS = 512
MOST_JUMPS_SHOWN = 1000


@dataclass(frozen=True, eq=False)
class Curve:
    """Arrays with an entry for each time.

    Attributes:
        times: Hours since the start. At a test there are two: just before and just after.
        nominal: The value with every input at its nominal value.
        bounds: Shape (2, times). Certain to hold every value that the inputs allow.
        band: With distributions or belief functions, the 5 % quantile of the low ends and the
            95 % quantile of the high ends, sampled with `BAND_DRAWS` draws.
        of: What it shows: the `probability` of failure, `reliability` or `unavailability`.
    """

    times: Floats
    nominal: Floats
    bounds: Floats
    band: Floats | None = None
    of: str = "probability"


def _times(edges: Floats, points: int) -> Floats:
    """`points` even times over the mission, and both sides of each jump unless they crowd."""
    inner = edges[1:-1] if len(edges) <= MOST_JUMPS_SHOWN else edges[:0]
    return np.unique(np.concatenate([np.linspace(0, edges[-1], points), inner, inner * JUST_AFTER]))


def trace(
    expression: Expression, domain: Range, duration: float, points: int, settings: Settings
) -> Curve:
    """Bound `expression` at `points` even times up to `duration`, and around each jump."""
    circuit = Circuit(Program(expression, time=Unknown("time", Interval(0, 0))), domain)
    unknowns, times = circuit.unknowns[:-1], _times(jumps(circuit.program, duration), points)

    def at_each_time(rows: Floats) -> Floats:
        return np.column_stack([np.repeat(rows, len(times), axis=0), np.tile(times, len(rows))])

    def bounds_on(boxes: draws.Boxes, *, sampled: bool) -> Floats:
        low, high = map(at_each_time, boxes)
        found = bound(circuit, low, high, settings.budget, sampled=sampled)
        return found.bounds.reshape(2, -1, len(times))

    nominal = np.clip(circuit.evaluate(at_each_time(nominal_point(unknowns))), *domain)
    bounds = bounds_on(support_box(unknowns), sampled=False)[:, 0]
    if not any(u.value.nature in (Nature.DISCRETE, Nature.CONTINUOUS) for u in unknowns):
        return Curve(times, nominal, bounds)
    drawn = draws.sampled_boxes(unknowns, BAND_DRAWS, (settings.seed, 0), copies=len(times))
    low, high = np.hstack([bounds_on(boxes, sampled=True) for boxes in drawn])
    band = np.array([np.quantile(low, 0.05, axis=0), np.quantile(high, 0.95, axis=0)])
    return Curve(times, nominal, bounds, np.clip(band, *bounds))
