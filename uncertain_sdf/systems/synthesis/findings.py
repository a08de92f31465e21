"""What a synthesis finds."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from uncertain_sdf.propagation.quantity import Quantity
from uncertain_sdf.systems.synthesis.assignment import ComponentFailure

Failures = tuple[ComponentFailure, ...]


@dataclass(frozen=True, slots=True)
class ComponentCutSet:
    """Typed component failures that together can cause the feared event.

    Attributes:
        failures: Pairs of a component and a type.
        indicator: The product of their probabilities, if there are rates. It is no probability of
            the event, nor a bound on one.
        beneath: The functional cut sets that it stands for.
    """

    failures: Failures
    is_minimal: bool
    indicator: Quantity | None
    beneath: tuple[tuple[str, ...], ...]

    def types_of(self, component: str) -> str:
        """How one component fails in this set, such as `F`; empty if it is not in it."""
        return "+".join(failure.type for failure in self.failures if failure.component == component)


@dataclass(frozen=True)
class Comparison:
    """This design against the `other`: the sets that are gone, and those that are new.

    Attributes:
        ratio: This indicator over the other's, with their shared parameters taken as one.
    """

    other: str
    removed: tuple[Failures, ...]
    added: tuple[Failures, ...]
    other_indicator: Quantity | None
    ratio: Quantity | None


@dataclass(frozen=True)
class ComponentCutSets:
    """The findings of a synthesis.

    Attributes:
        functional_by_order: How many functional sets there are of each size.
        by_order: The same for the component sets.
        sets: The shortest first, and among those the one with the highest indicator.
    """

    functional_by_order: Mapping[int, int]
    by_order: Mapping[int, int]
    sets: tuple[ComponentCutSet, ...]
    comparison: Comparison | None
