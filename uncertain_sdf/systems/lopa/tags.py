"""Equipment that two layers name, although they are not modelled as sharing it."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import combinations

from uncertain_sdf.modelling.event_logic import EventLogic

Tags = dict[str, set[str]]
"""For each tag, the names of the events that bear it."""

_DASHES = re.compile(r"[\u2010-\u2015\u2212]")
_INSTRUMENT = re.compile(
    r"""(?<![A-Za-z\d])(?:\d{1,4}-?)?                      # an area
    (?!IEC|iec|CASE|LINE|ZONE|UNIT|NOTE|TEST|TYPE)
    (?:[A-Z]{1,3}(?:[TVCESY]|[SAZ](?:H+|L+))[-_\s]?\d{1,5}   # LT-101, PSV 1
      |[a-z]{1,2}(?:[tvc]|[saz](?:h+|l+))[-_]?\d{2,5})       # xv_12
    (?:[A-Za-z](?:/[A-Za-z])*)?(?![A-Za-z\d])                # A/B
    """,
    re.VERBOSE,
)
"""A measured variable, a function and a number. Vessels and lines do not match."""
_PIECES = re.compile(r"(\d*)([A-Z]+\d+)([A-Z](?:/[A-Z])*|)")


def tags_in(text: str) -> list[str]:
    """The instruments and valves that a text names."""
    return _INSTRUMENT.findall(_DASHES.sub("-", text))


def tags_of(logic: EventLogic, literal: int) -> Tags:
    """Those that are stated below `literal`, and those in the names of its events."""
    tags: Tags = defaultdict(set)
    for number in sorted(logic.variables(literal)):
        name = logic.events[number].name
        for tag in (*_listed(logic.tags.get(number, ())), *tags_in(name)):
            tags[tag].add(name)
    return tags


def with_named(tags: Tags, named: Iterable[str], events: Iterable[str] = ()) -> Tags:
    """A tag that no event bears is taken to be that of any of these."""
    new = (tag for tag in _listed(named) if not any(_may_be(tag, other) for other in tags))
    return {**{tag: {*events} for tag in new}, **tags}


def unshared(layers: Mapping[str, Tags]) -> Iterator[tuple[str, str, str]]:
    """Each tag and two layers that have it, with no event in common under it."""
    for first, second in combinations(layers, 2):
        for tag in layers[first]:
            mine, theirs = (
                [events for other, events in layers[layer].items() if _may_be(tag, other)]
                for layer in (first, second)
            )
            if theirs and set().union(*mine).isdisjoint(set().union(*theirs)):
                yield tag, first, second


def _listed(entries: Iterable[str]) -> list[str]:
    """An entry may hold several."""
    pieces = (piece.strip() for entry in entries for piece in re.split(r"[,;]", entry))
    return [tag for piece in pieces for tag in tags_in(piece) or [piece] if tag]


def _may_be(tag: str, other: str) -> bool:
    """An area or a letter that only one of them has does not tell them apart."""
    plain = [re.sub(r"[-_\s]", "", _DASHES.sub("-", text)).upper() for text in (tag, other)]
    one, two = map(_PIECES.fullmatch, plain)
    if not (one and two):
        return plain[0] == plain[1]
    is_elsewhere = bool(one[1] and two[1]) and one[1] != two[1]
    is_another = bool(one[3] and two[3]) and {*one[3].split("/")}.isdisjoint(two[3].split("/"))
    return one[2] == two[2] and not (is_elsewhere or is_another)
