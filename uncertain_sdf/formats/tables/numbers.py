"""Numbers as spreadsheets of any country write them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

from uncertain_sdf.errors import InputError
from uncertain_sdf.uncertainty.units import tidy

_NUMBER = re.compile(
    r"([+-]?[.,]?\d(?:[\d.,]|[ '\u2019](?=\d{3}))*)([eE][+-]?\d+)?\s*(.*)", re.DOTALL
)
_ONE_GROUP = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([., '\u2019])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d*))?")


class Written(NamedTuple):
    """A number with a decimal point and no separators, and whatever follows it."""

    number: str
    unit: str


def points_are_decimal(texts: Iterable[str], delimiter: str) -> bool:
    """Whether `1.250` can be taken at face value, judging by the other numbers in its table."""
    marks = set()
    for text in texts:
        match = _NUMBER.fullmatch(tidy(text))
        if match and (match[2] or not _ONE_GROUP.fullmatch(match[1])):
            marks.update(re.findall("[.,]", match[1])[-1:])
    return "," not in marks and ("." in marks or delimiter == ",")


def read_written(text: str, *, point_is_decimal: bool) -> Written | None:
    """The number that `text` starts with, or None if it starts with none.

    >>> read_written("1,2E-06 /h", point_is_decimal=True)
    Written(number='1.2E-06', unit='/h')
    """
    match = _NUMBER.fullmatch(tidy(text).removeprefix("'"))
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
