"""One figure of an answer: its kind, how it may be typed, and how it is said."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from uncertain_sdf.errors import InputError
from uncertain_sdf.formats.plant.plausibility import LOWEST_BETA, LOWEST_RATE
from uncertain_sdf.formats.tables.numbers import Written, read_written
from uncertain_sdf.formats.tables.units import read_unit
from uncertain_sdf.modelling import parameter
from uncertain_sdf.modelling.parameter import Role
from uncertain_sdf.modelling.readers import alternatives
from uncertain_sdf.report import plain_words
from uncertain_sdf.report.plain_words import size_of
from uncertain_sdf.uncertainty.units import YEAR, Dimension, find_unit, read_number
from uncertain_sdf.uncertainty.value import Range

LEAST, MOST = 1e-30, 1e30
HIGHEST_RATE = 1e-3
FAR_OFF = 50
"""An answer that misses the study's own value by this factor probably has the wrong unit."""


class Kind(NamedTuple):
    """What a question asks for. The first unit is for a question that has none of its own."""

    role: Role
    units: tuple[str, ...]


KINDS = {
    "rate": Kind(parameter.RATE, ("/h", "FIT", "FPMH", "/y")),
    "frequency": Kind(parameter.FREQUENCY, ("/y", "/month", "/h")),
    "probability": Kind(parameter.PROBABILITY, ("", "%")),
    "fraction": Kind(parameter.FRACTION, ("%", "")),
    "duration": Kind(parameter.DURATION, ("h", "min", "days", "months", "y")),
    "number": Kind(parameter.REPETITIONS, ("",)),
}


def kind_of(role: Role) -> str:
    """The kind of question for a value in this role."""
    if role.dimension is Dimension.RATE:
        return "frequency" if role.needs_unit else "rate"
    if role.most == 1:
        return "probability" if role is parameter.PROBABILITY else "fraction"
    return "duration" if role.dimension is Dimension.DURATION else "number"


def offered_unit(kind: str, unit: str) -> str | None:
    """The kind's own spelling of a unit, if it has that unit."""
    alike = (own for own in KINDS[kind].units if find_unit(unit) and size_of(own) == size_of(unit))
    return unit if unit in KINDS[kind].units else next(alike, None)


def read_figures(
    kind: str, texts: Sequence[str], labels: Sequence[str], unit: str, *, is_point_decimal: bool
) -> tuple[list[str], str]:
    """Plain numbers in one unit. A figure's own unit counts before the one that was chosen.

    >>> read_figures("rate", ["once in 20 years", "1/10 y"], "ab", "/h", is_point_decimal=False)
    (['0.05', '0.1'], '/y')
    """
    if unit not in KINDS[kind].units:
        raise InputError(f"the unit is {alternatives(own or 'none' for own in KINDS[kind].units)}")
    is_decimal = is_point_decimal or KINDS[kind].role.most == 1
    found = [_figure(kind, *pair, unit, is_decimal) for pair in zip(texts, labels, strict=True)]
    stated = {own.unit for own, _ in found}
    if len(stated) > 1:
        for (own, is_bare), label in zip(found, labels, strict=True):
            if is_bare and float(own.number):
                raise InputError(f"give '{label}' its unit too, since another figure has its own")
    elif (common := offered_unit(kind, *stated)) is not None:
        return [own.number for own, _ in found], common
    return [_plain(read_number(str(own)).number / size_of(unit)) for own, _ in found], unit


def _figure(
    kind: str, text: str, label: str, chosen: str, is_decimal: bool
) -> tuple[Written, bool]:
    """Also whether it was typed with no unit."""
    found = read_written(text, point_is_decimal=is_decimal) if text.strip() else None
    if found is None:
        raise InputError(f"'{label}' needs a number, such as 0.5, 2e-6 or 1 in 1000")
    dimension, unit = KINDS[kind].role.dimension, read_unit(found.unit) if found.unit else None
    if found.unit and (unit is None or unit.dimension not in (None, dimension)):
        raise InputError(f"'{label}' takes one {kind}, and '{found.unit}' is no unit of that")
    read_number(found.number)
    if unit is None:
        figure = found._replace(unit=chosen)
    elif unit.name or dimension is Dimension.FRACTION:
        figure = found.in_unit(unit)
    elif chosen == "/y":
        figure = found.in_unit(unit)._replace(unit=chosen)
    else:
        raise InputError(f"'{label}' needs its unit of time, as in 'once in 20 years' or '0.5 h'")
    if (number := read_number(figure.number).number) and not LEAST <= number <= MOST:
        raise InputError(f"'{label}' must be 0, or from {LEAST:g} to {MOST:g}")
    return figure._replace(unit=offered_unit(kind, figure.unit) or figure.unit), unit is None


def _plain(number: float) -> str:
    """A fourth decimal keeps it from being taken for thousands when it is read again."""
    text = f"{number:.10g}"
    return text + "0" * bool(re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text))


def query(kind: str, ends: Range, in_study: Range | None) -> str:
    """Why a range is probably a slip, if it is. It never tells what the study has."""
    (low, high), (least, most) = ends, in_study or (0.0, 0.0)
    said = plainly(kind, low, high)
    if not high and kind != "duration":
        return "This says that it is exactly zero."
    is_high = high > max(HIGHEST_RATE * (1 if kind == "rate" else 1000), 10 * most)
    if kind in ("rate", "frequency") and (
        is_high or high < min(LOWEST_RATE, most / 10 or math.inf)
    ):
        return f"This means {said}, which is hardly plausible."
    if kind == "fraction" and high < LOWEST_BETA <= most:
        return f"This means {said}, which is hardly plausible."
    if most and (low > FAR_OFF * most or FAR_OFF * high < least):
        return f"This means {said}, which is far from what is usual here."
    return ""


def in_unit(number: float, unit: str) -> str:
    """To three digits."""
    return f"{plain_words.number(number / size_of(unit), 3)} {unit}".strip()


def between(low: float, high: float, unit: str) -> str:
    """A range to three digits, or one figure if its ends are alike."""
    first, last = (plain_words.number(end / size_of(unit), 3) for end in (low, high))
    return f"{' to '.join(dict.fromkeys([first, last]))} {unit}".strip()


def plainly(kind: str, low: float, high: float) -> str:
    """A range in everyday words."""
    if not high:
        return "zero"
    if kind in ("rate", "frequency"):
        what, prefix = ("one failure", "device-") if kind == "rate" else ("once", "")
        size, unit = next(
            (entry for entry in ((YEAR, "years"), (24, "days")) if high * entry[0] <= 1),
            (1, "hours"),
        )
        ends = [1 / (figure * size) for figure in (high, low) if figure]
        return f"{'about' if low else 'at most'} {what} every {span(*ends)} {prefix}{unit}"
    if kind == "probability" and high <= 0.1:
        ends = [1 / figure for figure in (high, low) if figure]
        return f"{'about' if low else 'at most'} one time in {span(*ends)}"
    if kind in ("probability", "fraction"):
        return (
            f"{' to '.join(dict.fromkeys(f'{100 * end:.4g}' for end in (low, high)))} in every 100"
        )
    if kind == "duration":
        size, unit = next(
            (
                entry
                for entry in ((YEAR, "years"), (24, "days"), (1, "hours"))
                if high >= 2 * entry[0]
            ),
            (1 / 60, "minutes"),
        )
        return f"about {span(low / size, high / size)} {unit}"
    return f"about {span(low, high)}"


def span(*ends: float) -> str:
    """A range to two digits, or one figure if its ends are alike."""
    return " to ".join(dict.fromkeys(map(_rounded, ends)))


def _rounded(number: float) -> str:
    rounded = float(f"{number:.2g}")
    return f"{rounded:,.0f}" if 10 <= rounded < 1e12 and math.isfinite(rounded) else f"{rounded:g}"
