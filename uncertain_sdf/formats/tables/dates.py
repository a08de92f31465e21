"""Dates, however a column spells them."""

from __future__ import annotations

import datetime
import re
from collections.abc import Mapping
from contextlib import suppress

from uncertain_sdf.errors import InputError, Problem
from uncertain_sdf.formats.tables import vocabulary

ORDERS = {"day-first": "dmy", "month-first": "mdy", "year-first": "ymd"}
_EXCEL_S_FIRST_DAY = datetime.date(1899, 12, 30)
_TIME = re.compile(r"(?i)(?:[T\s,]+|(?<=\d{4}):)\d\d?[:h]\d\d.*")
_WEEKDAY = re.compile(r"^[^\W\d]+\.?,\s*|(?i:^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\s+)")
_ORDINAL = re.compile(r"(?i)(?<=\d)(?:st|nd|rd|th|er)\b(?: of)?")


def read_dates(
    places: Mapping[str, Problem], order: str | None, latest: datetime.date
) -> tuple[dict[str, datetime.date], list[Problem]]:
    """The day of each text, and any warning. One order of day and month has to suit them all."""
    if order not in (None, *ORDERS):
        raise InputError(f"the order of dates is {', '.join(ORDERS)}, and not '{order}'")
    readings = {text: _readings(text, latest) for text in places}

    def at(text: str, cause: str) -> Problem:
        place = places[text]
        return Problem(f"'{text}' {cause}", place.path, place.file, place.line)

    if faulty := [text for text, found in readings.items() if not found]:
        raise InputError(at(text, "is not a date, or lies in the future") for text in faulty)
    orders = [order] if order else [*ORDERS]
    for text, found in readings.items():
        if found.keys().isdisjoint(orders):
            others = "as was asked" if order else "as an earlier date is"
            raise InputError(at(text, f"is not {' or '.join(orders)}, {others}"))
        orders = [name for name in orders if name in found]
    unclear = [text for text, found in readings.items() if len({found[n] for n in orders}) > 1]
    warnings = []
    if unclear and all(re.match(r"\d+\.", text) for text in unclear):
        warnings.append(at(unclear[0], "is taken as day-first, as dates with points usually are"))
    elif unclear:
        days = " or ".join(f"{readings[unclear[0]][name]:%d %B %Y}" for name in orders)
        flags = " or ".join(f"--dates {name}" for name in orders)
        raise InputError(at(unclear[0], f"may be {days}; say which, with {flags}"))
    return {text: found[orders[0]] for text, found in readings.items()}, warnings


def _readings(text: str, latest: datetime.date) -> dict[str, datetime.date]:
    """By each order under which it is a day up to `latest`."""
    spelt = _ORDINAL.sub("", _WEEKDAY.sub("", _TIME.sub("", text)))
    if re.fullmatch(r"\d{5}([.,]\d+)?", spelt):
        day = _EXCEL_S_FIRST_DAY + datetime.timedelta(int(spelt[:5]))
        return dict.fromkeys(ORDERS, day) if day <= latest else {}
    if packed := re.fullmatch(r"((?:19|20)\d\d)(\d\d)(\d\d)|(\d\d)(\d\d)(\d{4})", spelt):
        spelt = "/".join(filter(None, packed.groups()))
    parts = [*vocabulary.words(re.sub("[年月日]", " ", spelt))]
    named = [index for index, part in enumerate(parts) if not part.isdecimal()]
    if len(parts) != 3 or len(named) > 1:
        return {}
    fields = ORDERS.copy()
    if len(parts[0]) == 4 and named != [0]:
        fields = dict.fromkeys(ORDERS, "ymd")
    elif named:
        fields = dict.fromkeys(ORDERS, "mdy" if named == [0] else "dmy")
    elif len(parts[2]) == 4:
        del fields["year-first"]
    for index in named:
        parts[index] = vocabulary.cell_word(parts[index], "month") or ""
    found = {}
    for name, letters in fields.items():
        year, month, day_of_month = (parts[letters.index(letter)] for letter in "ymd")
        with suppress(ValueError, OverflowError):
            whole = int(year) if len(year) != 2 else int(year) + (1900 if year >= "70" else 2000)
            day = datetime.date(whole, int(month), int(day_of_month))
            if whole >= 1950 and day <= latest and all(letters[n] == "m" for n in named):
                found[name] = day
    return found
