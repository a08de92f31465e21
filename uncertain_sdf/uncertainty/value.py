"""The one idea behind every uncertain value: a uniform number picks an interval."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from enum import Enum
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from uncertain_sdf.errors import InputError
from uncertain_sdf.uncertainty.units import Dimension, describe, read_number

Floats = NDArray[np.float64]
Range = tuple[float, float]
Number = float | str
"""A float, or text with a unit such as `"150 FIT"`."""


class Nature(Enum):
    """How a value uses its uniform number."""

    FIXED = "fixed"
    """Not at all."""
    NESTED = "nested"
    """As a level of nested cuts, which all such values share."""
    DISCRETE = "discrete"
    """To pick one of a few intervals."""
    CONTINUOUS = "continuous"
    """As the argument of a quantile function."""


class Value(ABC):
    """What is known about one number."""

    nature: Nature
    dimension: Dimension | None = None
    axes = 1
    """How many uniform numbers `draw` takes."""
    joint: str | None = None
    """Values with the same key here are drawn together."""
    provenance = ""
    """How it was worked out from evidence, for reports."""
    cautions: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    """Where it may be kinder than what was stated."""
    opinions: Opinions | None = None
    """If one of several experts is right: what each of them says."""
    conflict: float | None = None
    """If it combines experts, the mass that they put on nothing in common."""

    @property
    @abstractmethod
    def support(self) -> Range:
        """The smallest interval that holds every possible value."""

    @property
    @abstractmethod
    def nominal(self) -> float:
        """The one number that a conventional study would use."""

    @abstractmethod
    def cut(self, u: Floats) -> tuple[Floats, Floats]:
        """The low and high ends of the interval for each uniform number in `u`."""

    def draw(self, uniforms: Floats) -> tuple[Floats, Floats]:
        """As `cut`, from a column for each of the `axes`."""
        return self.cut(uniforms[:, 0])

    def tails(self, share: float) -> Range:
        """Limits that leave at most `share` of the value outside on either side."""
        if self.nature is not Nature.CONTINUOUS:
            return self.support
        low, high = self.cut(np.array([share, 1 - share]))
        return float(low[0]), float(high[1])

    def noting(self, provenance: str, *cautions: str) -> Self:
        """This value, once it has been told where it comes from."""
        self.provenance, self.cautions = provenance, cautions
        return self

    @property
    def practical_range(self) -> Range:
        """The support, or if that is endless the quantiles that no draw is likely to pass."""
        return self.support if all(map(math.isfinite, self.support)) else self.tails(1e-7)

    @property
    def is_precise(self) -> bool:
        """Whether only one value is possible."""
        low, high = self.support
        return low == high


class Opinions(NamedTuple):
    """Values with the same `experts` share one draw of who is right."""

    experts: tuple[str, ...]
    weights: tuple[float, ...]
    values: tuple[Value, ...]

    @property
    def edges(self) -> Floats:
        """Where the draw passes from one expert to the next."""
        return np.cumsum(self.weights)[:-1]

    def cut(self, who: Floats, u: Floats) -> tuple[Floats, Floats]:
        """As `Value.cut`, given the uniform number that picks the expert."""
        picked, (low, high) = np.searchsorted(self.edges, who, side="right"), np.empty((2, len(u)))
        for index, value in enumerate(self.values):
            low[picked == index], high[picked == index] = value.cut(u[picked == index])
        return low, high


class Interval(Value):
    """Somewhere from `low` to `high`, with nothing said about where.

    >>> Interval("300 FIT", "900 FIT")
    Interval(3e-07, 9e-07)
    """

    nature = Nature.FIXED

    def __init__(self, low: Number, high: Number) -> None:
        self.low, self.dimension = read_number(low)
        self.high, dimension = (self.low, self.dimension) if low is high else read_number(high)
        if dimension is not self.dimension:
            self.dimension = common_dimension([self.dimension, dimension])
        if self.low > self.high:
            raise InputError(f"the low end {describe(low)} is above the high end {describe(high)}")

    @property
    def support(self) -> Range:
        return self.low, self.high

    @property
    def nominal(self) -> float:
        return self.low + (self.high - self.low) / 2

    @property
    def practical_range(self) -> Range:
        return self.low, self.high

    def cut(self, u: Floats) -> tuple[Floats, Floats]:
        return np.full_like(u, self.low), np.full_like(u, self.high)

    def __repr__(self) -> str:
        return f"Interval({self.low!r}, {self.high!r})"


class Estimate(Interval):
    """An interval whose nominal value is not its midpoint."""

    def __init__(self, low: float, nominal: float, high: float) -> None:
        super().__init__(low, high)
        self._nominal = nominal

    @property
    def nominal(self) -> float:
        return self._nominal


class Fuzzy(Value):
    """A triangular (three corners) or trapezoidal (four corners) fuzzy number.

    >>> Fuzzy(1, 2, 4).cut(np.array([0.5]))
    (array([1.5]), array([3.]))
    """

    nature = Nature.NESTED

    def __init__(self, *corners: Number) -> None:
        if len(corners) not in (3, 4):
            raise InputError(f"a fuzzy number has 3 or 4 corners, not {len(corners)}")
        numbers, self.dimension = read_numbers(corners)
        if any(left > right for left, right in pairwise(numbers)):
            raise InputError("the corners of a fuzzy number must run from low to high")
        self.corners = numbers[0], numbers[1], numbers[-2], numbers[-1]

    @property
    def support(self) -> Range:
        return self.corners[0], self.corners[3]

    @property
    def nominal(self) -> float:
        return (self.corners[1] + self.corners[2]) / 2

    def cut(self, u: Floats) -> tuple[Floats, Floats]:
        low, core_low, core_high, high = self.corners
        return np.interp(u, [0, 1], [low, core_low]), np.interp(u, [0, 1], [high, core_high])

    def __repr__(self) -> str:
        return f"Fuzzy{self.corners!r}"


class Belief(Value):
    """A belief function: intervals, each with the mass of evidence that points to it.

    >>> Belief([((0, 2), 0.75), ((0, 10), 0.25)]).nominal
    2.0
    """

    nature = Nature.DISCRETE

    def __init__(self, focal_elements: Iterable[tuple[Span, Number]]) -> None:
        elements = [
            (as_interval(interval), read_number(mass, Dimension.FRACTION).number)
            for interval, mass in focal_elements
        ]
        if any(mass < 0 for _, mass in elements):
            raise InputError("a mass cannot be negative")
        total = math.fsum(mass for _, mass in elements)
        if abs(total - 1) > 1e-6:
            raise InputError(f"the masses sum to {total:.10g}, not to 1")
        self.dimension = common_dimension(interval.dimension for interval, _ in elements)
        kept = sorted((*interval.support, mass / total) for interval, mass in elements if mass)
        self.lows, self.highs, self.masses = np.array(kept).T

    @property
    def support(self) -> Range:
        return float(self.lows.min()), float(self.highs.max())

    @property
    def nominal(self) -> float:
        return float(self.masses @ (self.lows + self.highs)) / 2

    def cut(self, u: Floats) -> tuple[Floats, Floats]:
        picked = np.searchsorted(np.cumsum(self.masses)[:-1], u, side="right")
        return self.lows[picked], self.highs[picked]

    def __repr__(self) -> str:
        ends = zip(self.lows.tolist(), self.highs.tolist(), strict=True)
        return f"Belief({list(zip(ends, self.masses.tolist(), strict=True))!r})"


Span = Number | Sequence[Number] | Interval
"""A number, or an interval in either form."""


def as_interval(given: object) -> Interval:
    """A number, a pair of numbers or an `Interval`, as an `Interval`."""
    if isinstance(given, Interval):
        return given
    if not isinstance(given, list | tuple):
        return Interval(given, given)  # type: ignore[arg-type]
    if len(given) != 2:
        raise InputError(f"an interval is [low, high], but this is {describe(given)}")
    return Interval(*given)


def read_numbers(given: Iterable[object]) -> tuple[list[float], Dimension | None]:
    """Read numbers whose units must agree."""
    measured = [read_number(item) for item in given]
    return [item.number for item in measured], common_dimension(m.dimension for m in measured)


def common_dimension(dimensions: Iterable[Dimension | None]) -> Dimension | None:
    """The one dimension of several numbers; bare numbers take that of the others."""
    found = [dimension for dimension in dict.fromkeys(dimensions) if dimension]
    if len(found) > 1:
        raise InputError(f"wrong unit: this mixes {found[0].value} and {found[1].value}")
    return found[0] if found else None


def known_as(number: float, value: Value) -> Interval:
    """What `value` becomes once it is known to be `number`."""
    known = Interval(number, number)
    known.dimension = value.dimension
    return known
