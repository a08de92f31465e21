"""Affine arithmetic: intervals that remember what they depend on (Comba and Stolfi, 1993)."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from itertools import count
from typing import Any

import numpy as np

from uncertain_sdf.uncertainty.value import (
    Floats,
    Interval,
    Nature,
    Number,
    Range,
    Value,
    read_numbers,
)

ROUNDING = 2.0**-48

_anonymous = count(1)


class Affine(Value):
    """centre + the sum of each term times its noise symbol, which is unknown in [-1, 1].

    Forms that share a symbol move together, in arithmetic and as the values of a model. Arithmetic
    is sound: what is not linear, and rounding, go into one error term. Each form also carries a
    plain interval, and `bounds` is where the two agree.

    >>> x = Affine.between(1, 3)
    >>> [round(end, 9) for end in (x * (4 - x)).bounds]
    [3.0, 5.0]
    >>> Affine("2e-6 /h", {"temperature": "500 FIT"}).terms
    {'temperature': 5e-07}
    """

    nature = Nature.FIXED
    __array_ufunc__ = None  # so that NumPy numbers defer to the operators here

    def __init__(self, centre: Number, terms: Mapping[Any, Number] | None = None) -> None:
        terms = terms or {}
        (middle, *sizes), self.dimension = read_numbers([centre, *terms.values()])
        self._set(tuple(terms), np.float64(middle), np.array(sizes), np.float64(0), None)

    @classmethod
    def between(cls, low: Number, high: Number, symbol: str | None = None) -> Affine:
        """An interval with one noise symbol, which is new unless it is named."""
        interval = Interval(low, high)
        form = cls.of_boxes(
            [symbol or f"noise {next(_anonymous)}"], 0, *map(np.float64, interval.support)
        )
        form.dimension = interval.dimension
        return form

    @classmethod
    def of_boxes(
        cls, symbols: Sequence[Hashable], index: int | None, low: Any, high: Any
    ) -> Affine:
        """Arrays of intervals as a batch of forms in one of `symbols`, or if None in no symbol."""
        with np.errstate(all="ignore"):
            centre, radius = low / 2 + high / 2, high / 2 - low / 2
            sizes = np.zeros((*np.shape(low), len(symbols)))
            if index is not None:
                sizes[..., index], radius = radius, 0 * radius
            error = radius + np.where(low == high, 0, ROUNDING * (abs(low) + abs(high)))
        return cls._of(tuple(symbols), centre, sizes, error, (low, high))

    @property
    def terms(self) -> dict[Any, float]:
        """Each noise symbol's coefficient."""
        return dict(zip(self.symbols, self.sizes.tolist(), strict=True))

    @property
    def bounds(self) -> Range:
        """An interval that holds every possible value."""
        return float(self.low), float(self.high)

    support = bounds

    @property
    def nominal(self) -> float:
        return float(np.clip(self.centre, self.low, self.high))

    def cut(self, u: Floats) -> tuple[Floats, Floats]:
        return np.full_like(u, self.low), np.full_like(u, self.high)

    def __add__(self, other: Affine | float) -> Affine:
        other = _as_form(other)
        with np.errstate(all="ignore"):
            ends = self.low + other.low, self.high + other.high
            return linear([(1, self), (1, other)], 0, 0, ends)

    def __neg__(self) -> Affine:
        return self._of(
            self.symbols, -self.centre, -self.sizes, self.error, (-self.high, -self.low)
        )

    def __sub__(self, other: Affine | float) -> Affine:
        return self + -other

    def __rsub__(self, other: float) -> Affine:
        return -self + other

    def __mul__(self, other: Affine | float) -> Affine:
        other = _as_form(other)
        with np.errstate(all="ignore"):
            corners = [a * b for a in (self.low, self.high) for b in (other.low, other.high)]
            products = np.nan_to_num(np.broadcast_arrays(*corners), posinf=np.inf, neginf=-np.inf)
            return linear(
                [(other.centre, self), (self.centre, other)],
                -self.centre * other.centre,
                self.radius * other.radius,
                (products.min(axis=0), products.max(axis=0)),
            )

    def __truediv__(self, other: Affine | float) -> Affine:
        return self * _as_form(other) ** -1

    def __rtruediv__(self, other: float) -> Affine:
        return self**-1 * other

    __radd__ = __add__
    __rmul__ = __mul__

    def __pow__(self, power: Affine | float) -> Affine:
        """A power that is not whole takes only the part of the base that is not negative."""
        if isinstance(power, Affine):
            return (self.log() * power).exp()
        if power in (0, 1):
            return self if power else Affine(1)
        low = self.low if power == int(power) else np.maximum(self.low, 0)
        # An end at zero is approached from inside.
        low, high = (
            np.where(low == 0, 0.0, low),
            np.where((self.high == 0) & (low < 0), -0.0, self.high),
        )

        def tangents(slope: Any) -> list[Any]:
            root = abs(slope / power) ** (1 / (power - 1))
            return [root, -root, np.where(power > 0, 0, low)]

        form = self._bent(lambda x: x ** float(power), tangents, low, high)
        pole = (low < 0) & (high > 0) & (power < 0)
        ends = np.where(pole, -np.inf, form.low), np.where(pole, np.inf, form.high)
        return self._of(
            form.symbols, form.centre, form.sizes, np.where(pole, np.inf, form.error), ends
        )

    def __rpow__(self, base: float) -> Affine:
        return (self * _as_form(base).log()).exp()

    def exp(self) -> Affine:
        """e to this power."""
        return self._bent(np.exp, lambda slope: [np.log(slope)], self.low, self.high)

    def expm1(self) -> Affine:
        """e to this power, less 1."""
        return self._bent(np.expm1, lambda slope: [np.log(slope)], self.low, self.high)

    def log(self) -> Affine:
        """The natural logarithm of the positive part."""
        return self._bent(np.log, lambda slope: [1 / slope], np.maximum(self.low, 0), self.high)

    def __repr__(self) -> str:
        error = f" +/- {float(self.error):.3g}" if self.error else ""
        return f"Affine({float(self.centre)!r}, {self.terms!r}){error}"

    def _bent(
        self,
        function: Callable[[Any], Any],
        tangents: Callable[[Any], list[Any]],
        low: Any,
        high: Any,
    ) -> Affine:
        """Chebyshev's line: the secant, moved halfway to the farthest parallel tangent."""
        with np.errstate(all="ignore"):
            slope = np.nan_to_num(
                (function(high) - function(low)) / (high - low), posinf=0, neginf=0
            )
            inner = [np.where((low < x) & (x < high), x, low) for x in tangents(slope)]
            points = np.array(np.broadcast_arrays(low, high, *inner))
            values = function(points)
            misses = values - slope * points
            least, most = misses.min(axis=0), misses.max(axis=0)
            error = (most - least) / 2 + ROUNDING * abs(values).max(axis=0)
            ends = values.min(axis=0), values.max(axis=0)
            return linear([(slope, self)], least / 2 + most / 2, error, ends)

    @classmethod
    def _of(
        cls, symbols: tuple[Hashable, ...], centre: Any, sizes: Any, error: Any, ends: Any
    ) -> Affine:
        form = cls.__new__(cls)
        form._set(symbols, centre, sizes, error, ends)
        return form

    def _set(
        self, symbols: tuple[Hashable, ...], centre: Any, sizes: Any, error: Any, ends: Any
    ) -> None:
        with np.errstate(all="ignore"):
            radius = abs(sizes).sum(axis=-1) + error
            lost = ~np.isfinite(centre + radius)
            if lost.any():
                centre, sizes = np.where(lost, 0, centre), np.where(lost[..., None], 0, sizes)
                error, radius = np.where(lost, math.inf, error), np.where(lost, math.inf, radius)
            low, high = centre - radius, centre + radius
        if ends is not None:
            slack = np.where(radius > 0, ROUNDING * (abs(centre) + radius), 0)
            low, high = np.fmax(low - slack, ends[0]), np.fmin(high + slack, ends[1])
        self.symbols, self.centre, self.sizes, self.error = symbols, centre, sizes, error
        self.radius, self.low, self.high = radius, low, high


def linear(terms: Sequence[tuple[Any, Affine]], offset: Any, error: Any, ends: Any) -> Affine:
    """`offset` plus each form times its factor, give or take `error`, and known to be in `ends`."""
    symbols = terms[0][1].symbols
    if any(form.symbols != symbols for _, form in terms):
        symbols = tuple(dict.fromkeys(symbol for _, form in terms for symbol in form.symbols))
    with np.errstate(all="ignore"):
        centre, sizes, size = offset, 0, abs(offset)
        for factor, form in terms:
            aligned_sizes = form.sizes
            if form.symbols != symbols:
                aligned_sizes = np.zeros((*aligned_sizes.shape[:-1], len(symbols)))
                aligned_sizes[..., [symbols.index(symbol) for symbol in form.symbols]] = form.sizes
            centre = centre + factor * form.centre
            sizes = sizes + np.asarray(factor)[..., None] * aligned_sizes
            error = error + abs(factor) * form.error
            size = size + abs(factor) * (abs(form.centre) + form.radius)
        low, high = (
            end * (1 + side * np.sign(end) * ROUNDING)
            for end, side in zip(ends, (-1, 1), strict=True)
        )
        return Affine._of(symbols, centre, sizes, error + ROUNDING * (size + error), (low, high))


def _as_form(operand: Affine | float) -> Affine:
    return operand if isinstance(operand, Affine) else Affine(operand)
