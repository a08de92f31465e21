"""The things that could be changed about a model, each from not at all to as far as is sensible."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from uncertain_sdf.errors import KeyPath
from uncertain_sdf.modelling.inputs import Input
from uncertain_sdf.modelling.model import Model, Redesign
from uncertain_sdf.modelling.parameter import (
    DURATION,
    FRACTION,
    FREQUENCY,
    RATE,
    RATING,
    SHAPE,
    TOLERABLE,
    Parameter,
)
from uncertain_sdf.uncertainty.affine import Affine
from uncertain_sdf.uncertainty.units import Dimension
from uncertain_sdf.uncertainty.value import Belief, Estimate, Floats, Range, Value

MOST_FACTOR = 1000
SHORTEST_INTERVAL = 730.0


@dataclass(frozen=True)
class Change:
    """One change to a model.

    Attributes:
        kind: A parameter shown to be `at_most` or `at_least` the `value`; a `test_interval` of that
            many hours; or a change of design that the model's kind offers, such as a `channel`.
        subject: The parameter, the subsystem or the event.
        within_range: For a parameter, whether the present knowledge allows the value, so that
            evidence could show it. Otherwise it takes better equipment.
        device_hours: For a rate, the hours without a failure that would show it, at the study's
            confidence.
    """

    kind: str
    subject: str
    value: float | None = None
    dimension: Dimension | None = field(default=None, metadata={"json": False})
    within_range: bool | None = None
    device_hours: float | None = None
    description: str | None = None
    sentence: str = field(default="", metadata={"json": False})


class Variant(NamedTuple):
    """A model, and the values and the parts that replace some of its own."""

    model: Model
    values: Mapping[str, Parameter]
    parts: Mapping[KeyPath, Model]


@dataclass(frozen=True, eq=False)
class Remedy:
    """`change` takes a strength from 0 to 1, and `apply` makes that change."""

    change: Callable[[float], Change]
    apply: Callable[[Variant, Change], Variant]


class Held(Value):
    """A value, with all that lies outside two limits moved onto them."""

    def __init__(self, value: Value, low: float, high: float) -> None:
        self.value, self.limits = value, (low, high)
        self.nature = value.nature
        self.dimension, self.joint = value.dimension, value.joint

    def tails(self, share: float) -> Range:
        low, high = np.clip(self.value.tails(share), *self.limits).tolist()
        return low, high

    @property
    def support(self) -> Range:
        low, high = np.clip(self.value.support, *self.limits).tolist()
        return low, high

    @property
    def nominal(self) -> float:
        return float(np.clip(self.value.nominal, *self.limits))

    def cut(self, u: Floats) -> tuple[Floats, Floats]:
        low, high = self.value.cut(u)
        return np.clip(low, *self.limits), np.clip(high, *self.limits)


def _held(value: Value, low: float, high: float) -> Value:
    """A belief function stays one, so that it is still enumerated."""
    held: Value = Held(value, low, high)
    if isinstance(value, Belief):
        ends = np.clip([value.lows, value.highs], low, high).T.tolist()
        held = Belief(zip(ends, value.masses.tolist(), strict=True))
        held.dimension = value.dimension
    if (said := value.opinions) is not None:
        held.opinions = said._replace(values=tuple(_held(item, low, high) for item in said.values))
    held.doubts = value.doubts
    return held


def remedies_by_value(name: str, used: Input, confidence: float) -> Iterator[Remedy]:
    """A cap on the parameter and, where more may be better, a floor under it."""
    value, role = used.value, used.role
    if isinstance(value, Affine) or role in (TOLERABLE, SHAPE) or role.dimension is None:
        return
    low, high = value.practical_range
    low, high = max(low, 0), min(high, role.most)

    def remedy(kind: Literal["at_most", "at_least"], level: Callable[[float], float]) -> Remedy:
        def change(strength: float) -> Change:
            limit = level(strength)
            shows = role in (RATE, FREQUENCY) and kind == "at_most" and confidence < 1
            hours = -math.log1p(-confidence) / limit if shows else None
            within = limit >= low if kind == "at_most" else limit <= high
            return Change(kind, name, limit, role.dimension, within, hours)

        def apply(variant: Variant, made: Change) -> Variant:
            assert made.value is not None
            limits = (-math.inf, made.value) if kind == "at_most" else (made.value, math.inf)
            return variant._replace(
                values={**variant.values, name: Parameter("", _held(value, *limits))}
            )

        return Remedy(change, apply)

    if role is RATING:
        yield remedy("at_most", lambda strength: math.ceil(high - strength * (high - 1) - 1e-9))
        return
    if high > 0:
        yield remedy("at_most", lambda strength: _rounded(high / MOST_FACTOR**strength))
    if role.most == 1 and low < 1:
        digits = max(3, math.ceil(-math.log10(1 - low)) + 1)  # a reliability may be 0.9999
        yield remedy("at_least", lambda strength: round(low + strength * (1 - low), digits))
    elif role.most > 1 and high > 0:
        yield remedy(
            "at_least", lambda strength: _rounded((low or high / 10) * MOST_FACTOR**strength)
        )


def room_for_remedies(used: Input) -> Value | None:
    """An interval that holds all that they can make of a value, if it is at no end of its range."""
    (low, high), role = used.value.support, used.role
    if not (role.spreads or role in (FRACTION, DURATION)) or not 0 < high < role.most:
        return None
    room = Estimate(0, used.value.nominal, min(max(low, high / 10) * MOST_FACTOR * 10, role.most))
    room.dimension = used.value.dimension
    return room


def remedy_by_design(redesign: Redesign) -> Remedy:
    """A test interval goes down to a month, or to a tenth if that is shorter."""

    def change(strength: float) -> Change:
        if redesign.kind != "test_interval":
            about, sentence = redesign.description or None, redesign.sentence
            return Change(redesign.kind, redesign.subject, description=about, sentence=sentence)
        shortest = min(SHORTEST_INTERVAL / redesign.interval, 0.1)
        interval = _rounded(redesign.interval * shortest**strength)
        return Change("test_interval", redesign.subject, interval, Dimension.DURATION)

    def apply(variant: Variant, made: Change) -> Variant:
        if (part := redesign.of) is None:
            return variant._replace(model=redesign.apply(variant.model, made.value or 0))
        changed = redesign.apply(variant.parts.get(part.place.path, part), made.value or 0)
        return variant._replace(parts={**variant.parts, part.place.path: changed})

    return Remedy(change, apply)


def _rounded(number: float) -> float:
    return float(f"{number:.3g}")
