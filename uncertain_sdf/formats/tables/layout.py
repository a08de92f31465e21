"""The columns of each kind of table, and which of them a heading names."""

from __future__ import annotations

import difflib
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property, lru_cache
from typing import NamedTuple

from uncertain_sdf.formats.tables import vocabulary
from uncertain_sdf.formats.tables.units import flattened, is_unit, read_unit
from uncertain_sdf.uncertainty.units import Dimension, find_unit, looks_like_a_number, tidy

LONGEST_HEADING = 200
NEAR_MISS = 0.88
_BRACKETED = re.compile(r"(.*?)\s*[\[({](.*)[\])}]\s*(.*)")
_LAST_BRACKETS = re.compile(r"(.*[\])}].*?)\s*[\[({]([^\[({]*)[\])}]\s*()")


class Clarity(IntEnum):
    """How surely a heading names a column. Where two name the same, the clearer has it."""

    OWN_NAME = 0
    USUAL = 1
    VAGUE = 2
    AMBIGUOUS = 3
    """Never read, but asked about."""


class Heading(NamedTuple):
    """The columns that a heading may name, the likeliest first, with its unit and its group."""

    meanings: tuple[str, ...]
    clarity: Clarity = Clarity.OWN_NAME
    unit: str = ""
    group: str = ""


@dataclass(frozen=True, eq=False)
class Layout:
    """The columns of one kind of table."""

    noun: str
    columns: frozenset[str]
    required: tuple[str, ...]
    synonyms: Mapping[str, str] = field(default_factory=dict)
    """As good as a column's own name."""
    has_units: bool = True
    """Whether a row of units may stand under the header."""
    dimensions: Mapping[str, Dimension | None] = field(default_factory=dict)
    """The columns whose unit may stand in a heading above theirs, with what it must measure."""
    word: str = ""
    """What a columns file calls a sheet of this kind. Only such layouts use the vocabulary."""
    last_resorts: Mapping[str, str] = field(default_factory=dict)
    """For a column, a list of the vocabulary whose words name it if no other heading does."""
    grouped: frozenset[str] = frozenset()
    """The columns that may come once for each group, as in `Sensor vote` and `Valve vote`."""
    suits: Callable[[Mapping[str, Clarity]], bool] = lambda columns: True
    """Whether a header with these columns, which include the required ones, is of this kind."""
    accounts_itself: bool = False
    """Whether its reader has a say in which columns are read, and calls `Table.account` then."""
    has_layers: bool = False
    """Whether any further column may be a layer of protection."""
    belongs: Callable[[str], bool] | None = None
    """Whether a cell's text shows that a sheet with no known header is meant to be of this kind."""
    is_long: bool = False
    """Whether it may not fit in memory. Its reader warns of unused lines of the columns file."""
    reads_formats: bool = True
    """Whether a unit in a cell's number format counts."""

    def heading(self, text: str) -> Heading | None:
        """What a heading means, if anything."""
        return _heading(self, text)

    def near_miss(self, text: str) -> str | None:
        """The column that an unknown heading is probably a misspelling of."""
        stem = _exact(re.split(r"[\[({]", text)[0])
        nearest = difflib.get_close_matches(stem, map(_exact, self.columns), 1, NEAR_MISS)
        return self._own_names[nearest[0]] if nearest else None

    @cached_property
    def _own_names(self) -> dict[str, str]:
        names = {column: column for column in self.columns} | {**self.synonyms}
        return {_exact(word): name for word, name in names.items()}

    @cached_property
    def _other_names(self) -> dict[str, Heading]:
        found: dict[str, Heading] = {}

        def add(word: str, meanings: list[str], clarity: Clarity) -> None:
            known = found.get(vocabulary.plain(word), Heading((), clarity))
            kept = tuple(meaning for meaning in meanings if meaning in self.columns)
            if kept and known.clarity is clarity:
                found[vocabulary.plain(word)] = Heading((*known.meanings, *kept), clarity)

        usual = {
            name: [name, *vocabulary.section("headings").get(name, ())] for name in self.columns
        }
        for word, name in {w: name for name, entries in usual.items() for w in entries}.items():
            add(word, [name], Clarity.USUAL)
        for word, name in self.synonyms.items():
            add(word, [name], Clarity.USUAL)
        for word, meanings in vocabulary.section("vague").items():
            add(word, meanings, Clarity.VAGUE)
        for name, kind in self.last_resorts.items():
            for word in vocabulary.section("words")[kind]:
                add(word, [name], Clarity.VAGUE)
        for word, meanings in vocabulary.section("ambiguous").items():
            add(word, meanings, Clarity.AMBIGUOUS)
        return found

    def _named_by(self, stem: str) -> Heading | None:
        """By a heading without its unit."""
        if name := self._own_names.get(_exact(stem)):
            return Heading((name,))
        if not self.word:
            return None
        words = vocabulary.words(stem)
        if found := self._with_end(words):
            return found
        for group, rest in _groups_in(words) if self.grouped else ():
            inner = self._with_end(rest) if rest else Heading(("device",), Clarity.VAGUE)
            if found := self.in_group(inner, group):
                return found
        return None

    def _with_end(self, words: tuple[str, ...]) -> Heading | None:
        """A heading, perhaps with `low` or `high` before or after it."""
        if found := self._other_names.get("".join(words)):
            return found
        for word, rest in ((words[-1], words[:-1]), (words[0], words[1:])) if words else ():
            found = self._other_names.get("".join(rest))
            for end in (
                name for name in ("low", "high") if found and word in vocabulary.listed(name)
            ):
                assert found is not None
                if meanings := [
                    n for meaning in found.meanings if (n := f"{meaning}_{end}") in self.columns
                ]:
                    return found._replace(meanings=tuple(meanings))
        return None

    def in_group(self, heading: Heading | None, group: str) -> Heading | None:
        """The same heading within a group, where it cannot mean one of the whole row's columns."""
        if heading is None:
            return None
        meanings = tuple(meaning for meaning in heading.meanings if meaning in self.grouped)
        if not meanings:
            return None
        is_settled = heading.clarity is Clarity.AMBIGUOUS and meanings[0].startswith("certified")
        clarity = Clarity.VAGUE if is_settled else max(heading.clarity, Clarity.USUAL)
        return Heading(meanings, clarity, heading.unit, group)


class AnyColumns(Layout):
    """Every heading names a column. Brackets at its end are a unit, if they hold one."""

    def __init__(self) -> None:
        super().__init__("a table of named columns", frozenset(), ())

    def heading(self, text: str) -> Heading | None:
        text = " ".join(tidy(text).split())
        name, _, unit = text.rpartition(" ")
        if looks_like_a_number(text) or text.startswith(("#", "sep=")):
            return None
        has_unit = unit[:1] in "[(" and find_unit(unit[1:-1])
        return Heading((name,), unit=unit[1:-1]) if has_unit else Heading((text,))


@lru_cache(maxsize=4096)
def _heading(layout: Layout, text: str) -> Heading | None:
    if len(text) > LONGEST_HEADING and _exact(text) not in layout._own_names:
        return None
    found = (
        known._replace(unit=unit)
        for stem, unit in stems_and_units(text)
        if (known := layout._named_by(stem))
    )
    return next(found, None)


def stems_and_units(text: str) -> Iterator[tuple[str, str]]:
    """The ways to split a heading into its words and its unit, the likeliest first."""
    text = " ".join(flattened(text).split()).removeprefix("#").rstrip(":*").strip()
    if last := _LAST_BRACKETS.fullmatch(text):
        yield last[1], last[2].strip(" -")
        yield from ((stem, last[2].strip(" -")) for stem in _said_twice(last[1]))
    if bracketed := _BRACKETED.fullmatch(text):
        inner = bracketed[2].strip(" -")
        if not read_unit(inner) or vocabulary.plain(inner) in vocabulary.listed("low"):
            yield text, "%" if "%" in text else ""
        if not vocabulary.mentions(inner, "of_inputs") or read_unit(inner):
            yield f"{bracketed[1]} {bracketed[3]}", inner
        yield from ((stem, "") for stem in _said_twice(text))
        return
    yield text, "%" if "%" in text else ""
    for cut in re.finditer(r"[ _,]+(?:(?:in|en) )?|(?=/)", text):
        unit = text[cut.end() :].replace("_", " ")
        stroke_only_parts = unit.startswith("/ ") and not re.search(r"\d", unit)
        if is_unit(unit):
            yield text[: cut.start()], f"|{unit}" if stroke_only_parts else unit


def _said_twice(stem: str) -> Iterator[str]:
    """The words outside brackets, if those inside mean the same, as in `Test interval (TI)`."""
    if bracketed := _BRACKETED.fullmatch(stem):
        both = {vocabulary.plain(bracketed[1]), vocabulary.plain(bracketed[2])}
        for name, usual in vocabulary.section("headings").items():
            if both <= {*map(vocabulary.plain, (name, f"proof {name}", *usual))}:
                yield name


def group_named(text: str) -> str:
    """The group that a heading above others is the name of, if any."""
    return next((group for group, rest in _groups_in(vocabulary.words(text)) if not rest), "")


def _groups_in(words: tuple[str, ...]) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Each group's name that the words start or end with, and the words that are left."""
    for size in range(min(len(words), 3), 0, -1):
        for name, rest in ((words[:size], words[size:]), (words[-size:], words[:-size])):
            number = name[-1] if name[-1].isdecimal() else ""
            if group := vocabulary.meaning_of(" ".join(name).removesuffix(number), "groups"):
                yield f"{group} {number}".strip(), rest


def _exact(text: str) -> str:
    spelt = text.lower().replace("λ", "lambda").replace("β", "beta")
    return re.sub(r"[\s_%-]", "", spelt)
