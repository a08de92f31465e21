"""Numbers with units. Inside the package, time is in hours and rates are per hour."""

from __future__ import annotations

import math
import re
import unicodedata
from enum import Enum
from fractions import Fraction
from functools import lru_cache
from numbers import Real
from typing import NamedTuple

from uncertain_sdf.errors import InputError, did_you_mean

YEAR = 8760.0
LARGEST_NUMBER = 1e30
"""In a file. Products of a few of these are still far from overflow."""


class Dimension(Enum):
    """What a unit measures. A bare number has no dimension, and fits any."""

    RATE = "a rate"
    DURATION = "a duration"
    FRACTION = "a fraction"

    @property
    def inverse(self) -> Dimension:
        """The dimension of one over such a number."""
        return {Dimension.RATE: Dimension.DURATION, Dimension.DURATION: Dimension.RATE}.get(
            self, self
        )


class Unit(NamedTuple):
    """A unit's size in hours, per hour, or as a plain fraction."""

    size: Fraction
    dimension: Dimension


class Measured(NamedTuple):
    """A number in the package's own units."""

    number: float
    dimension: Dimension | None


_DURATIONS = {
    name: Fraction(hours)
    for names, hours in {
        "s sec second seconds": "1/3600",
        "min mins minute minutes": "1/60",
        "h hr hrs hour hours": "1",
        "d day days": "24",
        "wk week weeks": "168",
        "mo month months": "730",
        "y yr yrs year years": "8760",
    }.items()
    for name in names.split()
}
_UNITS = {
    "%": Unit(Fraction(1, 100), Dimension.FRACTION),
    "fit": Unit(Fraction(1, 10**9), Dimension.RATE),
    "fits": Unit(Fraction(1, 10**9), Dimension.RATE),
    "fpmh": Unit(Fraction(1, 10**6), Dimension.RATE),
    **{name: Unit(hours, Dimension.DURATION) for name, hours in _DURATIONS.items()},
    **{f"/{name}": Unit(1 / hours, Dimension.RATE) for name, hours in _DURATIONS.items()},
}
_NUMBER = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,3}(?!\d))?)\s*(.*)", re.DOTALL)
_NOT_FINITE = re.compile(r"[+-]?\.?(nan|inf|infinity)", re.IGNORECASE)
_PER = re.compile(r"(?:1?\s*/|per\s)\s*(\w+)|(\w+?)\^?-1")


@lru_cache(maxsize=4096)
def tidy(text: str) -> str:
    """Text without the typographic spaces, signs and superscripts that editors put in."""
    return unicodedata.normalize("NFKC", text).replace("\N{MINUS SIGN}", "-").strip()


@lru_cache(maxsize=4096)
def looks_like_a_number(text: str) -> bool:
    """Whether `text` starts as a number does, and so cannot be a name."""
    return bool(_NUMBER.match(tidy(text)) or _NOT_FINITE.fullmatch(tidy(text)))


@lru_cache(maxsize=4096)
def find_unit(text: str) -> Unit | None:
    """The unit written as `text`, in any letter case."""
    name = tidy(text).lower()
    if per := _PER.fullmatch(name):
        name = f"/{per[1] or per[2]}"
    return _UNITS.get(name)


def read_number(given: object, expected: Dimension | None = None) -> Measured:
    """Read a finite number, with or without a unit.

    >>> read_number("150 FIT").number
    1.5e-07
    """
    if isinstance(given, str):
        measured = _read_text(given)
    elif isinstance(given, Real) and not isinstance(given, bool):
        measured = Measured(_as_float(given), None)
    else:
        raise InputError(f"expected a number, not {describe(given)}")
    if not math.isfinite(measured.number):
        raise InputError(f"{describe(given)} is not a finite number")
    if isinstance(given, str) and abs(measured.number) > LARGEST_NUMBER:
        raise InputError(f"{describe(given)} is beyond the limit of {LARGEST_NUMBER:g}")
    if expected:
        require_dimension(repr(given), measured.dimension, expected)
    return measured


def as_duration(hours: float) -> str:
    """A time in the largest unit that holds it whole, as text that reads back the same.

    >>> as_duration(17520), as_duration(2190), as_duration(0.5)
    ('2 y', '3 months', '0.5 h')
    """
    for name, size in (("y", YEAR), ("months", 730)):
        if hours and not hours % size:
            return f"{hours / size:.0f} {name.rstrip('s') if hours == size else name}"
    return f"{hours!r}".removesuffix(".0") + " h"


def require_dimension(what: str, found: Dimension | None, expected: Dimension | None) -> None:
    """Refuse a unit that measures something else."""
    if found and expected and found is not expected:
        raise InputError(f"wrong unit: {what} is {found.value}, but {expected.value} belongs here")


def describe(given: object) -> str:
    """A short description of a piece of input, for a message."""
    if given is None:
        return "nothing"
    if isinstance(given, dict | list | tuple):
        return "a mapping" if isinstance(given, dict) else f"a list of {len(given)}"
    text = repr(given)
    return text if len(text) <= 60 else f"{text[:57]}..."


@lru_cache(maxsize=4096)
def _read_text(text: str) -> Measured:
    if _NOT_FINITE.fullmatch(tidy(text)):
        return Measured(math.nan, None)
    match = _NUMBER.fullmatch(tidy(text))
    if match is None or len(match[1]) > 100:
        raise InputError(f"expected a number, not {describe(text)}")
    digits, unit_text = match.groups()
    if not unit_text:
        return Measured(float(digits), None)
    if re.match(r",\d", unit_text):
        raise InputError(f"{describe(text)} has a comma: write a decimal point, and no separators")
    unit = find_unit(unit_text)
    if unit is None:
        hint = did_you_mean(unit_text, _UNITS) or "; use FIT, /h, /y, h, days, months, y or %"
        raise InputError(f"unknown unit {describe(unit_text)} in {describe(text)}{hint}")
    # Exact arithmetic, so that "300 FIT" and 3e-7 are the same float.
    return Measured(_as_float(Fraction(digits) * unit.size), unit.dimension)


def _as_float(number: Real | Fraction) -> float:
    try:
        return float(number)
    except OverflowError:
        return math.inf
