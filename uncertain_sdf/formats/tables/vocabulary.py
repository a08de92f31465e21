"""The headings, units and words of `vocabulary.toml`, whichever way they are spelt."""

from __future__ import annotations

import re
import tomllib
import unicodedata
from collections.abc import Mapping
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

_GREEK = {"λ": " lambda ", "β": " beta "}


@cache
def section(name: str) -> Mapping[str, Any]:
    """One table of the file."""
    found: Mapping[str, Any] = _whole()[name]
    return found


@cache
def _whole() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))


@lru_cache(maxsize=4096)
def words(text: str) -> tuple[str, ...]:
    """In lower case, without accents or punctuation, and with numbers apart.

    >>> words("Facteur ß2 (sécurité)")
    ('facteur', 'beta', '2', 'securite')
    """
    spelt = unicodedata.normalize("NFKD", text).lower()
    spelt = re.sub(r"(?<![a-z])ß", "β", "".join(c for c in spelt if not unicodedata.combining(c)))
    return tuple(re.findall(r"[^\W\d_]+|\d+", spelt.translate(str.maketrans(_GREEK))))


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """What all spellings of a phrase have in common."""
    return "".join(words(text))


@cache
def listed(kind: str) -> frozenset[str]:
    """The `plain` forms of one list of words."""
    return frozenset(map(plain, section("words")[kind]))


@cache
def pattern(kind: str) -> str:
    """A regular expression for any of one list of words, as they are written."""
    choices = sorted(section("words")[kind], key=len, reverse=True)
    return "(?:" + "|".join(re.escape(choice).replace(r"\ ", r"\s*") for choice in choices) + ")"


def mentions(text: str, kind: str) -> bool:
    """Whether a word of `text`, or a run of up to three, is in one list."""
    found = words(text)
    runs = ("".join(found[n : n + size]) for size in (1, 2, 3) for n in range(len(found)))
    return not listed(kind).isdisjoint(runs)


def consists_of(text: str, *kinds: str) -> bool:
    """Whether each word of `text` is a number, or is in a phrase of these lists."""
    known = {word for kind in kinds for phrase in section("words")[kind] for word in words(phrase)}
    return all(word in known or word.isdecimal() for word in words(text))


@cache
def _spellings(*path: str) -> dict[str, str]:
    entries = section(path[0])[path[1]] if path[1:] else section(path[0])
    return {plain(word): meant for meant, spellings in entries.items() for word in spellings}


def meaning_of(text: str, *path: str) -> str | None:
    """What a word stands for in one table of spellings, such as `units`."""
    return _spellings(*path).get(plain(text))


def cell_word(text: str, kind: str) -> str | None:
    """What a study file says for a word in a column of this kind."""
    return meaning_of(text, "cells", kind)
