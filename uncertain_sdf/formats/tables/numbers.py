"""Numbers as spreadsheets of any country write them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from uncertain_sdf.errors import InputError
from uncertain_sdf.formats.tables import vocabulary
from uncertain_sdf.formats.tables.units import TIMES, WrittenUnit, flattened, read_unit
from uncertain_sdf.uncertainty.units import tidy

_NUMBER = re.compile(
    r"([+-]?[.,]?\d(?:[\d.,]|[ '\u2019](?=\d{3}))*)([eE][+-]?\d+)?\s*(.*)", re.DOTALL
)
_ONE_GROUP = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([., '\u2019])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d*))?")
_POWER = re.compile(
    rf"(?i)(?:(?<=\d)\s*{TIMES}\s*10(?:\^|(?=-))|(?<=\d) e(?=[+-]\d)|(?P<alone>(?<![\w.,/ ])10\^))"
    r"\(?(?P<power>[+-]?\d{1,3})\)?"
)
_FOOTNOTE = re.compile(r"(?<=\S)\s*(?:[*†‡^]{1,3}|(?<!10)\^\d\)?|\(\d\)|\[\d\])$")
LONGEST_NUMBER = 100


class Written(NamedTuple):
    """A number with a decimal point and no separators, and whatever follows it."""

    number: str
    unit: str

    def in_unit(self, unit: WrittenUnit) -> Written:
        """With the unit's name, and its factor multiplied out."""
        if unit.factor == 1 or not re.fullmatch(r"[+-]?\d*\.?\d+\.?([eE][+-]?\d\d?)?", self.number):
            return Written(self.number, str(unit))
        return Written(repr(float(Fraction(self.number) * unit.factor)), unit.name)

    def __str__(self) -> str:
        return f"{self.number} {self.unit}".strip()


def points_are_decimal(texts: Iterable[str], delimiter: str) -> bool:
    """Whether `1.250` can be taken at face value, judging by the other numbers in its table."""
    marks = set()
    for text in texts:
        match = _NUMBER.fullmatch(tidy(text))
        if match and (match[2] or not _ONE_GROUP.fullmatch(match[1])):
            marks.update(re.findall("[.,]", match[1])[-1:])
    return "," not in marks and ("." in marks or delimiter == ",")


@lru_cache(maxsize=4096)
def read_written(text: str, *, point_is_decimal: bool) -> Written | None:
    """The number that `text` starts with, or None if it starts with none.

    >>> read_written("1,2E-06 /h", point_is_decimal=True)
    Written(number='1.2E-06', unit='/h')
    >>> read_written("2.5×10⁻⁶", point_is_decimal=True).number
    '2.5e-6'
    """  # noqa: RUF002
    spelt = re.sub(r"(?i)^once\b", "1", flattened(text).removeprefix("'"))
    spelt = _POWER.sub(lambda found: f"{'1' * bool(found['alone'])}e{found['power']}", spelt, 1)
    match = _NUMBER.fullmatch(spelt)
    if match is None:
        return None
    digits, exponent, unit = match[1], match[2] or "", match[3]
    if _ONE_GROUP.fullmatch(digits):
        if not exponent and ("," in digits or not point_is_decimal):
            whole, mark = re.sub(r"[.,]", "", digits), digits[-4]
            fraction = f"{digits}0" if digits[-1] != "0" else digits.rstrip("0").rstrip(mark)
            raise InputError(f"'{digits}' is ambiguous; write {whole} or {fraction}")
    elif grouped := _GROUPED.fullmatch(digits):
        digits = grouped[1].replace(grouped[2], "") + (f".{grouped[3]}" if grouped[3] else "")
    return Written(digits.replace(",", ".") + exponent, unit)


@lru_cache(maxsize=4096)
def without_footnote(text: str) -> str:
    """`2500` for `2500*` or `2500¹`."""
    return _FOOTNOTE.sub("", flattened(text))


@lru_cache(maxsize=4096)
def ends_of_range(text: str, *, point_is_decimal: bool) -> tuple[Written, Written] | None:
    """Both ends, if `text` is a range. A unit after the second stands for both.

    >>> [str(end) for end in ends_of_range("1e-6 - 4e-6 /h", point_is_decimal=True)]
    ['1e-6 /h', '4e-6 /h']
    """

    def number(part: str) -> Written | None:
        found = read_written(part, point_is_decimal=point_is_decimal)
        return found if found and (not found.unit or read_unit(found.unit)) else None

    spelt = flattened(text)
    if len(spelt) > LONGEST_NUMBER:
        return None
    marks = list(re.finditer(rf"(?<![eE^])-|\.\.+|\s{vocabulary.pattern('to')}\s", spelt))
    for mark in () if not marks or (marks[0][0] == "-" and number(spelt)) else marks:
        low, high = number(spelt[: mark.start()]), number(spelt[mark.end() :])
        if low and high:
            return low._replace(unit=low.unit or high.unit), high
    return None


@lru_cache(maxsize=4096)
def read_vote(text: str) -> str | None:
    """`1oo2` for any usual way of writing it.

    >>> read_vote("1 out of 2"), read_vote("2003"), read_vote("1v2 D")
    ('1oo2', '2oo3', '1oo2D')
    """
    spelt = re.sub(r"[\s-]+", "", tidy(text).removeprefix("'"))
    match = re.fullmatch(rf"(?i)([1-9]\d?){vocabulary.pattern('out_of')}([1-9]\d?)(d?)", spelt)
    return match and f"{match[1]}oo{match[2]}{match[3].upper()}"
