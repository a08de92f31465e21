"""Equipment that two layers name, although they are not modelled as sharing it."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import combinations

from uncertain_sdf.modelling.event_logic import EventLogic

Tags = dict[str, set[str]]
"""For each tag, the names of the events that bear it."""

_INSTRUMENT = re.compile(
    r"(?<![A-Za-z\d])(?!IEC|iec)"
    r"((?:[A-Z]{1,3}(?:[TVCESY]|[SAZ](?:H+|L+))|[a-z]{1,2}(?:[tvc]|[saz](?:h+|l+)))"
    r"[-_]?\d{2,5}[A-Za-z]?)(?![A-Za-z\d])"
)
"""A measured variable, a function and a number, as in LT-101. Vessels and lines do not match."""


def tags_in(text: str) -> list[str]:
    """The instruments and valves that a text names."""
    return _INSTRUMENT.findall(text)


def tags_of(logic: EventLogic, literal: int) -> Tags:
    """Those that are stated below `literal`, and those in the names of its events."""
    tags: Tags = defaultdict(set)
    for number in sorted(logic.variables(literal)):
        name = logic.events[number].name
        for tag in (*logic.tags.get(number, ()), *tags_in(name)):
            tags[tag].add(name)
    return tags


def with_named(tags: Tags, named: Iterable[str], events: Iterable[str] = ()) -> Tags:
    """A tag that no event bears is taken to be that of any of these."""
    borne = {*map(_plain, tags)}
    return {**{tag: {*events} for tag in named if _plain(tag) not in borne}, **tags}


def unshared(layers: Mapping[str, Tags]) -> Iterator[tuple[str, str, str]]:
    """Each tag and two layers that have it, with no event in common under it."""
    bearers: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    written: dict[str, str] = {}
    for layer, tags in layers.items():
        for tag, events in tags.items():
            bearers[_plain(tag)][layer] |= events
            written.setdefault(_plain(tag), tag)
    for tag, events_of in bearers.items():
        for first, second in combinations(events_of, 2):
            if events_of[first].isdisjoint(events_of[second]):
                yield written[tag], first, second


def _plain(tag: str) -> str:
    return re.sub(r"[-_\s]", "", tag).upper()
