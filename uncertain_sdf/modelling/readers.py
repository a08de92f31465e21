"""Readers for the keys that are decisions or names, and so are never uncertain."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from numbers import Integral
from typing import Any, TypeVar

from uncertain_sdf.errors import InputError, Problems, did_you_mean
from uncertain_sdf.modelling.spec import PartlyReadError, Reader, Scope
from uncertain_sdf.uncertainty.notation import NUMBER_SCHEMA, as_list, as_mapping
from uncertain_sdf.uncertainty.units import Dimension, describe, read_number, tidy

Item = TypeVar("Item")

SHORTEST_TIME, LONGEST_TIME = 1e-9, 1e12


def read_text(given: object, scope: Scope | None = None) -> str:
    """Free text."""
    if isinstance(given, Mapping | list | tuple):
        raise InputError(f"expected text, not {describe(given)}; put it in quotes")
    return "" if given is None else str(given)


def read_name(given: object, scope: Scope | None = None) -> str:
    """The name of something, on one line."""
    name = str(given).strip() if isinstance(given, str | Integral) else ""
    if not name or re.search(r"[\x00-\x1f\x7f-\x9f]", name):
        raise InputError(f"expected a name, not {describe(given)}")
    return name


def read_count(given: object, scope: Scope | None = None) -> int:
    """A whole number, from 0 up."""
    number, dimension = read_number(given)
    if dimension or number < 0 or not number.is_integer():
        raise InputError(f"expected a whole number, not {describe(given)}")
    return int(number)


def read_flag(given: object, scope: Scope | None = None) -> bool:
    """True or false."""
    word = tidy(str(given)).lower()
    if word not in ("true", "yes", "1", "false", "no", "0"):
        raise InputError(f"expected true or false, not {describe(given)}")
    return word in ("true", "yes", "1")


def read_time(given: object, scope: Scope | None = None) -> float:
    """A precise time in hours, from 0 up."""
    if isinstance(given, Mapping | list | tuple) or hasattr(given, "support"):
        raise InputError("this is a decision, not an unknown: give one number")
    hours = read_number(given, Dimension.DURATION).number
    if not 0 <= hours <= LONGEST_TIME:
        raise InputError(f"a time must lie between 0 and {LONGEST_TIME:g} h, unlike {given}")
    return hours


def read_period(given: object, scope: Scope | None = None) -> float:
    """A precise time in hours, above 0."""
    hours = read_time(given)
    if hours < SHORTEST_TIME:
        raise InputError(f"this must be longer than zero, unlike {given}")
    return hours


def read_frequency(given: object, scope: Scope | None = None) -> float:
    """A precise frequency above 0, per hour. It needs its unit."""
    number, dimension = read_number(given, Dimension.RATE)
    if dimension is None or number <= 0:
        raise InputError(f"expected a frequency above 0 with its unit, as in 1e-4 /y, not {given}")
    return number


def _number(allows: Callable[[float], bool], cause: str, unit: Dimension | None) -> Reader[float]:
    """A precise number in this dimension, or else with no unit."""

    def read(given: object, scope: Scope) -> float:
        number, dimension = read_number(given, unit)
        if (dimension and not unit) or not allows(number):
            raise InputError(f"{cause} {given}")
        return number

    return Reader(read, NUMBER_SCHEMA)


def read_sil(given: object, scope: Scope | None = None) -> int:
    """A safety integrity level, as `2` or `SIL 2`."""
    match = re.fullmatch(r"(?:sil[\s_-]*)?([1-4])(?:[.,]0+)?(?:e\+?0+)?", tidy(str(given)).lower())
    if match is None:
        raise InputError(f"expected a SIL from 1 to 4, not {describe(given)}")
    return int(match[1])


def read_target(given: object, scope: Scope | None = None) -> int:
    """The SIL that is asked for. 0, or a risk graph's `SIL a`, asks for none."""
    asks_none = re.fullmatch(r"(sil[\s_-]*)?(0([.,]0+)?|a)", tidy(str(given)).lower())
    return 0 if asks_none else read_sil(given)


TEXT = Reader(read_text, {"type": ["string", "number"]})
NAME = Reader(read_name, {"type": ["string", "integer"]})
COUNT = Reader(read_count, {"type": "integer", "minimum": 0})
FLAG = Reader(read_flag, {"type": "boolean"})
TIME = Reader(read_time, NUMBER_SCHEMA)
PERIOD = Reader(read_period, NUMBER_SCHEMA)
LIMIT_ON_FREQUENCY = Reader(read_frequency, NUMBER_SCHEMA)
_ABOVE_0 = "this must be above 0 and at most 1, such as 0.9 or 90 %, unlike"
CONFIDENCE = _number(lambda level: 0 < level <= 1, _ABOVE_0, Dimension.FRACTION)
_BETWEEN = "this must lie between 0 and 1, such as 0.999 or 99.9 %, unlike"
REQUIRED_SHARE = _number(lambda share: 0 < share < 1, _BETWEEN, Dimension.FRACTION)
_PER_HOUR = "this must lie between 0 and 1 /h, such as 5e-7 /h, unlike"
REQUIRED_RATE = _number(lambda rate: 0 < rate < 1, _PER_HOUR, Dimension.RATE)
COST = _number(lambda n: 0 <= n <= 1e15, "expected a cost, as a plain number from 0 up, not", None)
RISK_REDUCTION = _number(lambda n: n >= 1, "expected a risk reduction factor, from 1 up, not", None)
TARGET = Reader(read_target, {"type": ["integer", "string"], "minimum": 0, "maximum": 4})
SIL = Reader(read_sil, {"type": ["integer", "string"], "minimum": 1, "maximum": 4})


def one_of(*choices: str, **synonyms: str) -> Reader[str]:
    """One of a few words, whatever its letter case and spacing."""

    def plain(word: object) -> str:
        return re.sub(r"[\s_-]", "", tidy(str(word)).lower())

    by_plain = {plain(choice): choice for choice in choices} | synonyms

    def read(given: object, scope: Scope) -> str:
        if plain(given) not in by_plain:
            hint = did_you_mean(given, choices)
            raise InputError(f"expected {alternatives(choices)}, not {describe(given)}{hint}")
        return by_plain[plain(given)]

    return Reader(read, {"enum": list(choices)})


def list_of(item: Reader[Item]) -> Reader[tuple[Item, ...]]:
    """A list that is not empty."""

    def read(given: object, scope: Scope) -> tuple[Item, ...]:
        entries = as_list(given)
        if not entries:
            raise InputError("the list is empty")
        problems = Problems()
        items = []
        for position, entry in enumerate(entries):
            with problems.at(position):
                items.append(item.read(entry, scope))
        if len(items) < len(entries):
            raise InputError(problems)
        return tuple(items)

    return Reader(read, {"type": "array", "items": item.schema, "minItems": 1})


def one_or_more(item: Reader[Item]) -> Reader[tuple[Item, ...]]:
    """A list, or its only item."""
    listed = list_of(item)

    def read(given: object, scope: Scope) -> tuple[Item, ...]:
        return (
            listed.read(given, scope)
            if isinstance(given, list | tuple)
            else (item.read(given, scope),)
        )

    return Reader(read, {"anyOf": [item.schema, listed.schema]})


def named(item: Reader[Item]) -> Reader[Mapping[str, Item]]:
    """A mapping from names to items."""

    def read(given: object, scope: Scope) -> Mapping[str, Item]:
        entries = {} if given is None else as_mapping(given)
        problems = Problems()
        items: dict[str, Item] = {}
        for name, entry in entries.items():
            with problems.at(str(name)):
                if read_name(name) in items:
                    raise InputError("this name is used twice")
                items[read_name(name)] = item.read(entry, scope)
        if len(items) < len(entries):
            error = PartlyReadError(problems)
            error.entries = items
            raise error
        return items

    return Reader(read, {"type": "object", "additionalProperties": item.schema})


def names_in(given: Any) -> list[str]:
    """The names in a mapping or a list that has not been read, and may be faulty."""
    return (
        [str(name).strip() for name in given] if isinstance(given, Mapping | list | tuple) else []
    )


def alternatives(words: Iterable[str]) -> str:
    """`a, b or c`."""
    *others, last = words
    return f"{', '.join(others)} or {last}" if others else last


TAGS = one_or_more(NAME).in_any_order
