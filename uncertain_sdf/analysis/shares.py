"""Each part's share of the sum of all the parts."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial

from uncertain_sdf.propagation.composite import Composite
from uncertain_sdf.propagation.expression import Expression, share_of, total
from uncertain_sdf.propagation.measure import PROBABILITY, Measure
from uncertain_sdf.propagation.propagate import Settings, propagate
from uncertain_sdf.propagation.quantity import Quantity
from uncertain_sdf.uncertainty.value import Nature

EFFORT = 0.02
"""No decision rests on a share, and one is slow to bound where parts have unknowns in common."""


def shares(parts: Mapping[str, Measure], settings: Settings) -> dict[str, Quantity]:
    """The parts are measures that are never negative."""
    settings = settings.with_effort(EFFORT).with_share_of_time(1 / len(parts))
    measures = list(parts.values())
    unknowns = [unknown for measure in measures for unknown in measure.unknowns]
    apart = len(set(unknowns)) == len(unknowns)
    if apart and all(unknown.value.nature is Nature.FIXED for unknown in unknowns):
        ranges = [propagate(measure, settings) for measure in measures]
        return {name: _of_unrelated(index, ranges) for index, name in enumerate(parts)}
    return {
        name: propagate(Composite(partial(_share, index), measures, PROBABILITY), settings)
        for index, name in enumerate(parts)
    }


def _share(index: int, *parts: Expression) -> Expression:
    return share_of(parts[index], total(parts[:index] + parts[index + 1 :]))


def _of_unrelated(index: int, parts: Sequence[Quantity]) -> Quantity:
    """A share is highest where its own part is highest and every other part is lowest."""
    quantity, others = parts[index], [*parts[:index], *parts[index + 1 :]]

    def share(part: float, rest: float) -> float:
        return part / (part + rest) if part else 0.0

    def ends(name: str) -> tuple[float, float]:
        low, high = (
            share(
                getattr(quantity, name)[end], sum(getattr(other, name)[1 - end] for other in others)
            )
            for end in (0, 1)
        )
        return low, high

    nominal = share(quantity.nominal, sum(other.nominal for other in others))
    margin = 2 * max(part.margin for part in parts)
    return Quantity(nominal, ends("bounds"), ends("attained"), margin=margin)
