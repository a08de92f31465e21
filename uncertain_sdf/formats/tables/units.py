"""Units as tables write them: in other languages, and with powers of ten."""

from __future__ import annotations

import re
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from uncertain_sdf.formats.tables import vocabulary
from uncertain_sdf.uncertainty.units import Dimension, find_unit, tidy

LONGEST_UNIT = 60

_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻"
_DASHES = "\N{EN DASH}\N{EM DASH}\N{NON-BREAKING HYPHEN}\N{HYPHEN}"
TIMES = "[x*\N{MULTIPLICATION SIGN}\N{MIDDLE DOT}\N{DOT OPERATOR}]"
_SIZE = r"(?:10(?:\^\(?|(?=-))|1?e)(?P<power>[+-]?\d\d?)\)?|(?P<count>[1-9]\d{0,11})"
_PART = re.compile(rf"\s*(?:{TIMES}\s*(?=1|e[+-]?\d))?(?:{_SIZE})?\s*(?P<name>.*?)\.?\s*")


class WrittenUnit(NamedTuple):
    """A unit of study files, times a factor. A power of ten by itself has no `name`."""

    factor: Fraction
    name: str

    @property
    def dimension(self) -> Dimension | None:
        """What it measures."""
        return unit.dimension if (unit := find_unit(self.name)) else None

    def __str__(self) -> str:
        return self.name if self.factor == 1 else f"{float(self.factor):g} {self.name}".strip()


@lru_cache(maxsize=4096)
def flattened(text: str) -> str:
    """`tidy`, but a superscript stays a power: without that, 10⁶ would become 106."""
    marked = re.sub(f"[{_RAISED}]+", r"^\g<0>", text).replace("**", "^")
    return re.sub(f"[{_DASHES}]", "-", tidy(marked))


def is_unit(text: str) -> bool:
    """Also true of `m`, which only its column can tell the meaning of."""
    return read_unit(text) is not None or text.lower().strip("/ ") == "m"


@lru_cache(maxsize=1024)
def read_unit(text: str) -> WrittenUnit | None:
    """The unit that is written as `text`, if it is one.

    >>> print(read_unit("failures per 10⁶ h"), "|", read_unit("1/a"), "|", read_unit("Monate"))
    1e-06 /h | /y | months
    """
    if find_unit(text):
        return WrittenUnit(Fraction(1), tidy(text))
    if len(text) > LONGEST_UNIT:
        return None
    if name := vocabulary.meaning_of(text, "units") if text.replace(" ", "").isalpha() else None:
        return WrittenUnit(Fraction(1), name)
    spelt = re.sub(r"(?<![\d^])([^\W\d]+)(?<!\be)\^?-1$", r"/\1", flattened(text).lower())
    spelt = re.sub(rf"\b{vocabulary.pattern('per')}\b", "/", spelt)
    spelt = re.sub(rf"(?i)(?<![^\W\d]){vocabulary.pattern('counted')}\.?\s*(?=/)", "", spelt)
    above, is_per, below = spelt.partition("/")
    over = _part(above)
    if over is None or not is_per:
        is_round = over and not str(over.factor).strip("1/0")
        return over if over and is_round and (over.name or over.factor < 1) else None
    under = _part(re.sub(r"^\s*10([69])\s*(?=h)", r"1e\1", below))  # a power that lost its height
    if under is None or over.name or over.factor > 1:
        return None
    if under.dimension is not Dimension.DURATION and (under.name or under.factor == 1):
        return None
    return WrittenUnit(over.factor / under.factor, under.name and f"/{under.name}")


def _part(text: str) -> WrittenUnit | None:
    """One side of a stroke: a size, a name, or both."""
    for word, size in vocabulary.section("sizes").items():
        text = re.sub(rf"(?i)\b{word}\b\.?( d')?", size, text)
    match = _PART.fullmatch(text)
    if match is None:
        return None
    name = match["name"]
    factor = Fraction(10) ** int(match["power"] or 0) * int(match["count"] or 1)
    if name and not find_unit(name):
        if not name.isalpha():
            return None
        name = vocabulary.meaning_of(name, "units") or "?"
    return None if name == "?" else WrittenUnit(factor, name)
