"""What a count of failures says about a rate, or about a probability on demand."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from uncertain_sdf.errors import InputError, did_you_mean
from uncertain_sdf.uncertainty.distributions import (
    SMALLEST_ARGUMENT,
    Beta,
    Distribution,
    Gamma,
    special,
)
from uncertain_sdf.uncertainty.notation import read_value
from uncertain_sdf.uncertainty.units import Dimension, read_number, require_dimension
from uncertain_sdf.uncertainty.value import Floats, Interval, Number, Range, Value

METHODS = ("jeffreys", "uniform", "belief", "upper_bound")
DEFAULT_LEVEL = 0.7


class Count(NamedTuple):
    """Failures in so many hours, or else in so many demands."""

    failures: int
    exposure: float
    on_demand: bool

    @classmethod
    def read(cls, failures: object, time: object = None, demands: object = None) -> Count:
        """From numbers as a user gives them."""
        if (time is None) == (demands is None):
            raise InputError("give either the time in service or the number of demands")
        count = whole_number("failures", failures)
        on_demand = demands is not None
        exposure = (
            whole_number("demands", demands)
            if on_demand
            else read_number(time, Dimension.DURATION).number
        )
        if exposure <= 0:
            lacking = "demands" if on_demand else "time in service"
            raise InputError(f"with no {lacking}, nothing was observed")
        if exposure < SMALLEST_ARGUMENT:
            raise InputError(f"the time in service must be at least {SMALLEST_ARGUMENT:g} h")
        if on_demand and count > exposure:
            raise InputError(f"there are more failures ({count}) than demands ({exposure})")
        return cls(count, exposure, on_demand)

    def __str__(self) -> str:
        noun = "failure" if self.failures == 1 else "failures"
        unit = "demands" if self.on_demand else "h"
        return f"{self.failures} {noun} in {self.exposure:,.10g} {unit}"


@dataclass(frozen=True)
class FailureLog:
    """Rows of a unit's name and a count. A lifetime has one failure, or none if censored."""

    rows: Sequence[tuple[str, Count]]

    @classmethod
    def of(
        cls,
        failures: Iterable[int],
        *,
        times: Iterable[Number] | None = None,
        demands: Iterable[int] | None = None,
        units: Iterable[str] | None = None,
    ) -> FailureLog:
        """From columns. Units without names are numbered from 1."""
        counts = list(failures)
        blank = [None] * len(counts)
        columns = [list(blank if entries is None else entries) for entries in (times, demands)]
        names = [str(n + 1) for n in range(len(counts))] if units is None else list(units)
        if not counts or {*map(len, columns), len(names)} != {len(counts)}:
            raise InputError("the columns of a log must have the same length, of at least 1")
        return cls(list(zip(names, map(Count.read, counts, *columns), strict=True)))

    def by_unit(self) -> dict[str, Count]:
        """Each unit's rows added up."""
        counts: dict[str, list[Count]] = {}
        for name, count in self.rows:
            counts.setdefault(name, []).append(count)
        return {name: _added(count) for name, count in counts.items()}

    def total(self, unit: str | None = None) -> Count:
        """Of one unit, or of all."""
        units = self.by_unit()
        if unit is not None and unit not in units:
            raise InputError(f"the log has no unit '{unit}'{did_you_mean(unit, units)}")
        return _added(list(units.values())) if unit is None else units[unit]


class DempsterInterval(Distribution):
    """Dempster's belief function for a count: with x failures, the x-th and the next arrival.

    >>> tests = observed(11, demands=60, method="belief")
    >>> round(tests.belief(0, 0.2), 6), round(tests.plausibility(0, 0.2), 6)
    (0.551383, 0.676597)
    """

    axes = 2

    def __init__(self, count: Count) -> None:
        self.count = count

    @property
    def support(self) -> Range:
        return 0.0, 1.0 if self.count.on_demand else math.inf

    @property
    def mean(self) -> Range:
        failures, exposure, on_demand = self.count
        return failures / (exposure + on_demand), (failures + 1) / (exposure + on_demand)

    def cut(self, u: Floats) -> tuple[Floats, Floats]:
        return self._arrival(self.count.failures, u), self._arrival(self.count.failures + 1, u)

    def draw(self, uniforms: Floats) -> tuple[Floats, Floats]:
        """Given the later arrival, the earlier is the last of x uniform points before it."""
        failures = self.count.failures
        high = self._arrival(failures + 1, uniforms[:, 0])
        return high * uniforms[:, 1] ** (1 / failures) if failures else 0 * high, high

    def belief(self, low: Number, high: Number) -> float:
        """That the true value lies from `low` to `high`."""
        a, b = Interval(low, high).support
        failures, exposure, on_demand = self.count
        b = min(b, self.support[1])
        straddles = 0.0
        if a > 0 and b < self.support[1]:
            if on_demand:
                ways = math.lgamma(exposure + 1) - math.lgamma(exposure - failures + 1)
                rest = ways + (exposure - failures) * math.log1p(-b)
            else:
                rest = failures * math.log(exposure) - b * exposure
            straddles = math.exp(failures * math.log(a) - math.lgamma(failures + 1) + rest)
        ends_in_time = self._arrived(failures + 1, b) if b < self.support[1] else 1.0
        return max(ends_in_time - self._arrived(failures, a) + straddles, 0.0)

    def plausibility(self, low: Number, high: Number) -> float:
        """The same."""
        a, b = Interval(low, high).support
        failures = self.count.failures
        return (self._arrived(failures, b) if failures else 1.0) - self._arrived(failures + 1, a)

    def _arrival(self, order: int, u: Floats) -> Floats:
        _, exposure, on_demand = self.count
        if order == 0 or (on_demand and order > exposure):
            return np.full_like(u, min(order, 1))
        if on_demand:
            return np.asarray(special().betaincinv(order, exposure + 1 - order, u))
        return np.asarray(special().gammaincinv(order, u) / exposure)

    def _arrived(self, order: int, value: float) -> float:
        """The probability that this arrival is strictly below `value`."""
        _, exposure, on_demand = self.count
        if value <= 0 or order == 0 or (on_demand and order > exposure):
            return float(value > min(order, 1))
        if on_demand:
            return float(special().betainc(order, exposure + 1 - order, min(value, 1)))
        return float(special().gammainc(order, value * exposure))

    def __repr__(self) -> str:
        return f"DempsterInterval({self.count})"


def observed(
    failures: int,
    *,
    time: Number | None = None,
    demands: int | None = None,
    method: str | None = None,
    level: Number | None = None,
    prior: object = None,
) -> Value:
    """A rate from failures in a `time`, or a probability from failures in `demands`.

    Args:
        method: `jeffreys` (the default), `uniform`, `belief` or `upper_bound`.
        level: The confidence of `upper_bound`; 0.7 by default.
        prior: In place of a method: `{"gamma": ...}` for a time, or `{"beta": ...}` for demands.
            Its arguments may be intervals.
    """
    return from_count(Count.read(failures, time, demands), method, level, prior)


def from_count(
    count: Count, method: object = None, level: object = None, prior: object = None
) -> Value:
    """See `observed`."""
    failures, exposure, on_demand = count
    name = "prior" if prior is not None and method is None else str(method or METHODS[0]).lower()
    if prior is not None and method is not None:
        raise InputError("give either a method or a prior")
    if level is not None and name != "upper_bound":
        raise InputError("a level goes with the method upper_bound alone")
    value: Value
    stated = None if prior is None else read_value(prior)
    if name == "belief":
        value, how = DempsterInterval(count), "Dempster's belief function"
    elif name == "upper_bound":
        confidence = read_number(
            DEFAULT_LEVEL if level is None else level, Dimension.FRACTION
        ).number
        if not 0 < confidence < 1:
            raise InputError("the level must lie strictly between 0 and 1")
        limit = float(DempsterInterval(count).cut(np.array([confidence]))[1][0])
        value, how = Interval(limit, limit), f"upper bound at {100 * confidence:g} %"
    elif name in METHODS or prior is not None:
        weight = 0.5 if name == "jeffreys" else 1.0
        first, second = (
            _prior(stated, on_demand)
            if stated is not None
            else ((weight,) * 2, (weight * on_demand,) * 2)
        )
        rest = exposure - failures * on_demand
        family = Beta if on_demand else Gamma
        value = family([end + failures for end in first], [end + rest for end in second])
        which = "given" if prior is not None else name.replace("jeffreys", "Jeffreys")
        how = f"posterior from the {which} prior"
        if stated is not None:
            how += f", {stated.provenance}" * bool(stated.provenance)
            value.cautions, value.doubts = stated.cautions, stated.doubts
    else:
        raise InputError(
            f"there is no method '{method}'{did_you_mean(method, METHODS, always=True)}"
        )
    value.dimension = Dimension.FRACTION if on_demand else Dimension.RATE
    return value.noting(f"{count}; {how}", *value.cautions)


def compare_methods(
    failures: int, *, time: Number | None = None, demands: int | None = None
) -> dict[str, Value]:
    """The same data by each method."""
    return {
        method: observed(failures, time=time, demands=demands, method=method) for method in METHODS
    }


def _prior(prior: Value, on_demand: bool) -> list[Range]:
    if not isinstance(prior, Beta if on_demand else Gamma):
        raise InputError("a prior is a beta distribution for demands, and a gamma for a time")
    require_dimension("the prior", prior.dimension, None if on_demand else Dimension.RATE)
    return [argument.support for argument in prior.arguments]


def whole_number(name: str, given: object) -> int:
    """A count, from 0 up."""
    number, dimension = read_number(given)
    if dimension or number < 0 or not number.is_integer():
        raise InputError(f"the {name} must be a whole number from 0 up, not {given}")
    return int(number)


def _added(counts: Sequence[Count]) -> Count:
    if len({count.on_demand for count in counts}) > 1:
        raise InputError("the log mixes times and demands")
    failures, exposures, kinds = zip(*counts, strict=True)
    return Count(sum(failures), sum(exposures), kinds[0])
