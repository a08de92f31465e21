"""From the plant's tags to the rates of a study."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from uncertain_sdf.errors import Doubt, KeyPath, Problem
from uncertain_sdf.modelling.parameter import Parameter
from uncertain_sdf.systems.sif import SIF
from uncertain_sdf.systems.sif.equipment import RATE_FORMS, Device
from uncertain_sdf.systems.sif.subsystem import Group, Unit
from uncertain_sdf.uncertainty.value import Range, Value

_SEVERAL = re.compile(r"(.*\d[-_ ]?)([A-Za-z](?:\s*[/&+]\s*[A-Za-z])+|[A-Za-z](?:-|\.\.)[A-Za-z])")
_RUN = re.compile(r"(.*?\D)(\d{1,9}) ?\.\.\.? ?(\d{1,9})")
_NUMBERS = re.compile(r"(.*?\D)(\d{2,}[A-Za-z]?(?:/\d{2,}[A-Za-z]?)+)")


def tag_key(tag: str) -> str:
    """What all spellings of a tag have in common.

    >>> tag_key("xv 101-a"), tag_key("PT-1-11"), tag_key("PT-11.1")
    ('XV101A', 'PT1-11', 'PT11-1')
    """
    return re.sub(r"(?<!\d)-|-(?!\d)", "", re.sub(r"[\W_]+", "-", tag.upper()))


def single_tags(entries: Iterable[str]) -> Iterator[str]:
    """Each device's own.

    >>> list(single_tags(["PT-1A/B", "LT-101/102; XV-2A-C"]))
    ['PT-1A', 'PT-1B', 'LT-101', 'LT-102', 'XV-2A', 'XV-2B', 'XV-2C']
    """
    apart = r"[,;\n]|(?:(?<=\d)|(?<=\d[A-Z]))[\s/&+]+(?=[A-Z]{2,}[-_ ]?\d)"
    for tag in filter(None, (tag.strip() for text in entries for tag in re.split(apart, text))):
        if found := _RUN.fullmatch(tag):
            numbers = range(int(found[2]), min(int(found[3]), int(found[2]) + 999) + 1)
            yield from (found[1] + str(number).zfill(len(found[2])) for number in numbers)
        elif found := _SEVERAL.fullmatch(tag) or _NUMBERS.fullmatch(tag):
            ends = re.findall(r"\w+", found[2])
            if re.search(r"[-.]", found[2]):
                ends = [*map(chr, range(ord(ends[0]), ord(ends[1]) + 1))]
            yield from (found[1] + end for end in ends)
        else:
            yield tag


class Use(NamedTuple):
    """A tag in a function."""

    tag: str
    function: str
    unit: Unit

    @property
    def interval(self) -> float:
        """Between its proof tests."""
        return float(self.unit.get("test_interval") or "inf")

    @property
    def share_seen(self) -> Range:
        """Of the failures at its stated rate, those that are undetected and that a test finds."""
        low, high = self._ends("test_coverage", 1)
        for name in ("dc", "safe_fraction"):
            least, most = self._ends(name, 0)
            low, high = low * (1 - most), high * (1 - least)
        return low, high

    def _ends(self, name: str, default: float) -> Range:
        if (parameter := self.unit.get(name)) is None:
            return default, default
        value = parameter.origin.value
        low, high = value.tails(0.05) if isinstance(value, Value) else (0, 1)
        return max(low, 0), min(high, 1)


@dataclass
class DesignRate:
    """One unknown of the study, and all that fails at it.

    Attributes:
        name: That by which its value can be replaced.
        path: Where its value is stated.
        holders: The library devices and the subsystems that state it.
        functions: All that depend on it, with or without tags.
        uses: By `tag_key`.
    """

    name: str
    path: KeyPath
    parameter: Parameter
    is_rate: bool
    holders: set[tuple[bool, str]] = field(default_factory=set)
    functions: dict[str, None] = field(default_factory=dict)
    uses: dict[str, list[Use]] = field(default_factory=dict)

    @property
    def device(self) -> str:
        """What to call it. A parameter that is not just one library device's keeps its name."""
        (is_device, name), *others = self.holders
        return self.name if others or (self.parameter.name and not is_device) else name


def design_rates(functions: Iterable[SIF], noted: list[Problem]) -> list[DesignRate]:
    """Those of these functions."""
    rates: dict[KeyPath, DesignRate] = {}
    for sif in functions:
        devices = sif.devices
        for top in sif.groups.values():
            for unit, tags in _tagged(top, (), sif.name, noted):
                lead = next(name for name in ("model", *RATE_FORMS) if name in unit.settings)
                stated, place = unit.settings[lead]
                stated = Parameter("", 0) if lead == "model" else stated
                origin, is_device = stated.origin, place.path[0] == Device.section
                path = ("parameters", origin.name) if origin.name else place.path
                new = DesignRate(origin.name or place.name, path, origin, unit.has_rates)
                rate = rates.setdefault(path, new)
                rate.holders.add((is_device, place.name.removesuffix(f".{lead}")))
                rate.functions[sif.name] = None
                for tag in single_tags(tags):
                    rate.uses.setdefault(tag_key(tag), []).append(Use(tag, sif.name, unit))
                of_library = devices[str(place.path[1])].tags if is_device else None
                for tag in single_tags(of_library or ()):
                    rate.uses.setdefault(tag_key(tag), []).append(Use(tag, "", unit))
    return list(rates.values())


def _tagged(
    group: Group, around: tuple[str, ...], function: str, noted: list[Problem]
) -> Iterator[tuple[Unit, tuple[str, ...]]]:
    """A part with no tags has those of what it is in, unless that has channels of several kinds."""
    tags = group.block.tags or around
    if tags and group.block.channels and not all(unit.get("tags") for unit in group.units):
        cause = "these tags cannot be told apart by device; state them on each channel"
        noted.append(Doubt(cause, group.place.path, models=(function,)))
        tags = ()
    for part in (part for channel in group.distinct_channels for part in channel):
        if isinstance(part, Group):
            yield from _tagged(part, tags, function, noted)
        else:
            yield part, part.get("tags") or tags
