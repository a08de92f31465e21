"""Probability distributions, and the p-boxes they become when an argument is an interval."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Sequence
from itertools import pairwise
from statistics import NormalDist
from typing import Any

import numpy as np

from uncertain_sdf.errors import InputError
from uncertain_sdf.uncertainty.units import Dimension
from uncertain_sdf.uncertainty.value import (
    Floats,
    Interval,
    Nature,
    Range,
    Span,
    Value,
    as_interval,
    common_dimension,
)

STANDARD_NORMAL = NormalDist()
FEW_QUANTILES = 24
Z_95 = STANDARD_NORMAL.inv_cdf(0.95)
SMALLEST_ARGUMENT = 1e-100
"""Of those that have to be above 0, and so may be divided by."""


def special() -> Any:
    """SciPy's special functions, imported only by studies that sample."""
    from scipy import special

    return special


def normal_quantiles(u: Floats) -> Floats:
    """A few of them are not worth that import."""
    if np.size(u) > FEW_QUANTILES or not np.all((u > 0) & (u < 1)):
        return np.asarray(special().ndtri(u))
    return np.reshape([*map(NormalDist().inv_cdf, np.ravel(u).tolist())], np.shape(u))


class Distribution(Value):
    """A family of distributions. Its cut spans the quantiles of every member."""

    nature = Nature.CONTINUOUS
    arguments: tuple[Interval, ...] = ()

    @property
    @abstractmethod
    def mean(self) -> Range:
        """The means of the low ends and of the high ends of the cuts."""

    @property
    def nominal(self) -> float:
        return sum(self.mean) / 2

    def __repr__(self) -> str:
        shown = (repr(a.low) if a.is_precise else repr(a.support) for a in self.arguments)
        return f"{type(self).__name__}({', '.join(shown)})"


class LogNormal(Distribution):
    """Lognormal. The error factor is the 95th percentile over the median."""

    def __init__(self, median: Span, error_factor: Span) -> None:
        self.arguments = _above(0, "median", median), _pure("error_factor", error_factor)
        self.median, factor = self.arguments
        if not 1 <= factor.low <= factor.high <= 1e6:
            raise InputError("error_factor must lie between 1 and 1e6")
        self.dimension = self.median.dimension
        self._sigma = math.log(factor.low) / Z_95, math.log(factor.high) / Z_95

    @property
    def support(self) -> Range:
        return (0.0, math.inf) if self._sigma[1] else self.median.support

    @property
    def mean(self) -> Range:
        def halves(below: float, above: float) -> float:
            """The mean of exp(sigma z), with one sigma for z below 0 and another above."""
            lower = math.exp(below**2 / 2) * math.erfc(below / math.sqrt(2))
            return (lower + math.exp(above**2 / 2) * math.erfc(-above / math.sqrt(2))) / 2

        narrow, wide = self._sigma
        return self.median.low * halves(wide, narrow), self.median.high * halves(narrow, wide)

    def cut(self, u: Floats) -> tuple[Floats, Floats]:
        low, high = _deviations(self._sigma, u)
        return self.median.low * np.exp(low), self.median.high * np.exp(high)


class Normal(Distribution):
    """Normal, by its mean and standard deviation."""

    def __init__(self, mean: Span, sd: Span) -> None:
        self.arguments = as_interval(mean), _above(0, "sd", sd)
        self.centre, self.sd = self.arguments
        self.dimension = common_dimension(argument.dimension for argument in self.arguments)

    @property
    def support(self) -> Range:
        return -math.inf, math.inf

    @property
    def mean(self) -> Range:
        shift = (self.sd.high - self.sd.low) / math.sqrt(2 * math.pi)
        return self.centre.low - shift, self.centre.high + shift

    def cut(self, u: Floats) -> tuple[Floats, Floats]:
        low, high = _deviations(self.sd.support, u)
        return self.centre.low + low, self.centre.high + high


class _Ordered(Distribution):
    """A family whose quantiles all lie between those of a least and a greatest member."""

    least: Sequence[float]
    greatest: Sequence[float]

    @abstractmethod
    def _quantile(self, u: Floats, arguments: Sequence[float]) -> Floats: ...

    @abstractmethod
    def _mean(self, arguments: Sequence[float]) -> float: ...

    @property
    def mean(self) -> Range:
        return self._mean(self.least), self._mean(self.greatest)

    def cut(self, u: Floats) -> tuple[Floats, Floats]:
        low = self._quantile(u, self.least)
        return low, low if self.least == self.greatest else self._quantile(u, self.greatest)


class Gamma(_Ordered):
    """Gamma, with mean `shape / rate`. For a failure rate, `rate` is a duration."""

    def __init__(self, shape: Span, rate: Span) -> None:
        self.arguments = _above(0, "shape", _pure("shape", shape)), _above(0, "rate", rate)
        shape, rate = self.arguments
        self.dimension = rate.dimension.inverse if rate.dimension else None
        self.least, self.greatest = (shape.low, rate.high), (shape.high, rate.low)

    @property
    def support(self) -> Range:
        return 0.0, math.inf

    def _quantile(self, u: Floats, arguments: Sequence[float]) -> Floats:
        return np.asarray(special().gammaincinv(arguments[0], u) / arguments[1])

    def _mean(self, arguments: Sequence[float]) -> float:
        return arguments[0] / arguments[1]


class Beta(_Ordered):
    """Beta, with mean `a / (a + b)`."""

    def __init__(self, a: Span, b: Span) -> None:
        self.arguments = _above(0, "a", _pure("a", a)), _above(0, "b", _pure("b", b))
        a, b = self.arguments
        self.least, self.greatest = (a.low, b.high), (a.high, b.low)

    @property
    def support(self) -> Range:
        return 0.0, 1.0

    def _quantile(self, u: Floats, arguments: Sequence[float]) -> Floats:
        return np.asarray(special().betaincinv(*arguments, u))

    def _mean(self, arguments: Sequence[float]) -> float:
        return arguments[0] / sum(arguments)


class _ByPoints(_Ordered):
    """A family given by points that run from its least to its greatest value."""

    def __init__(self, *points: Span) -> None:
        self.arguments = tuple(map(as_interval, points))
        self.dimension = common_dimension(point.dimension for point in self.arguments)
        self.least = [point.low for point in self.arguments]
        self.greatest = [point.high for point in self.arguments]
        if any(a > b for ends in (self.least, self.greatest) for a, b in pairwise(ends)):
            raise InputError(f"the points of {self!r} must run from low to high")

    @property
    def support(self) -> Range:
        return self.least[0], self.greatest[-1]

    def _mean(self, arguments: Sequence[float]) -> float:
        return sum(arguments) / len(arguments)


class Uniform(_ByPoints):
    """Uniform from `low` to `high`."""

    def __init__(self, low: Span, high: Span) -> None:
        super().__init__(low, high)

    def _quantile(self, u: Floats, arguments: Sequence[float]) -> Floats:
        return np.interp(u, [0, 1], arguments)


class LogUniform(_ByPoints):
    """Uniform on a logarithmic scale from `low` to `high`."""

    def __init__(self, low: Span, high: Span) -> None:
        super().__init__(_above(0, "the low end of a loguniform", low), high)

    def _quantile(self, u: Floats, arguments: Sequence[float]) -> Floats:
        low, high = arguments
        return np.minimum(low * (high / low) ** u, high)

    def _mean(self, arguments: Sequence[float]) -> float:
        low, high = arguments
        return (high - low) / math.log1p((high - low) / low) if high > low else low


class Triangular(_ByPoints):
    """Triangular from `low` to `high`, with its peak at `mode`."""

    def __init__(self, low: Span, mode: Span, high: Span) -> None:
        super().__init__(low, mode, high)

    def _quantile(self, u: Floats, arguments: Sequence[float]) -> Floats:
        low, mode, high = arguments
        rising = low + np.sqrt(u * (high - low) * (mode - low))
        falling = high - np.sqrt((1 - u) * (high - low) * (high - mode))
        return np.clip(np.where(u * (high - low) <= mode - low, rising, falling), low, high)


class SciPyDistribution(Distribution):
    """A frozen distribution of `scipy.stats`, or one of its newer random variables."""

    def __init__(self, frozen: Any) -> None:
        self.frozen = frozen
        with np.errstate(over="ignore", invalid="ignore"):  # of the higher moments, too
            mean = np.asarray(frozen.mean())
        if mean.ndim or not np.isfinite(mean):
            raise InputError("a SciPy distribution must be of one number, and have a finite mean")
        self._mean = float(mean)

    @staticmethod
    def accepts(given: object) -> bool:
        """Whether `given` looks like such a distribution."""
        unfrozen = hasattr(given, "freeze")
        return (hasattr(given, "ppf") or hasattr(given, "icdf")) and not unfrozen

    @property
    def support(self) -> Range:
        low, high = self.frozen.support()
        return float(low), float(high)

    @property
    def mean(self) -> Range:
        return self._mean, self._mean

    def cut(self, u: Floats) -> tuple[Floats, Floats]:
        quantile = self.frozen.ppf if hasattr(self.frozen, "ppf") else self.frozen.icdf
        points = np.asarray(quantile(u), dtype=np.float64)
        return points, points

    def __repr__(self) -> str:
        if not hasattr(self.frozen, "dist"):
            return str(self.frozen)
        shown = [*map(str, self.frozen.args), *(f"{k}={v}" for k, v in self.frozen.kwds.items())]
        return f"scipy.stats.{self.frozen.dist.name}({', '.join(shown)})"


def _deviations(spread: Range, u: Floats) -> tuple[Floats, Floats]:
    """The range of `spread` times the standard normal quantile of `u`."""
    z = normal_quantiles(u)
    narrow, wide = spread[0] * z, spread[1] * z
    return np.minimum(narrow, wide), np.maximum(narrow, wide)


def _above(limit: float, name: str, given: Span) -> Interval:
    interval = as_interval(given)
    if interval.low <= limit:
        raise InputError(f"{name} must be above {limit:g}")
    if interval.low < SMALLEST_ARGUMENT:
        raise InputError(f"{name} must be at least {SMALLEST_ARGUMENT:g}")
    return interval


def _pure(name: str, given: Span) -> Interval:
    interval = as_interval(given)
    if interval.dimension not in (None, Dimension.FRACTION):
        raise InputError(f"wrong unit: {name} takes none")
    return interval
