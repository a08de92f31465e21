"""Subsystems as the user states them, and their layout once defaults are passed down."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from uncertain_sdf.errors import Problems
from uncertain_sdf.modelling import readers
from uncertain_sdf.modelling.inputs import Place
from uncertain_sdf.modelling.model import ModelPart, part_key
from uncertain_sdf.modelling.parameter import FRACTION, Parameter
from uncertain_sdf.modelling.spec import Reader, Scope, key, recursive
from uncertain_sdf.systems.sif.equipment import RATE_KEYS, Device, Equipment, check_rate_keys
from uncertain_sdf.systems.sif.vote import BETA_MULTIPLIERS, VOTE, Vote, beta_multiplier
from uncertain_sdf.uncertainty.notation import Schema

MOST_DEVICES = 2000
_PASSED_DOWN = frozenset(Equipment.keys) | {"test_interval", "partial_test_interval"}
_BESIDE_A_MODEL = {"model", "vote", "tags", "description"} | {
    "route",
    "certified_sil",
    "element_type",
    "sff",
    "systematic_capability",
}


class Setting(NamedTuple):
    """The value of a key, and where it was stated."""

    value: Any
    place: Place


@dataclass(frozen=True, eq=False)
class Unit:
    """One device, with every key that applies to it."""

    settings: Mapping[str, Setting]
    place: Place

    def get(self, name: str) -> Any:
        """The value of a key, or None."""
        return self.settings[name].value if name in self.settings else None

    @property
    def is_certified(self) -> bool:
        """Whether it has a fixed figure in place of rates."""
        return "certified_pfd" in self.settings or "certified_pfh" in self.settings

    @property
    def has_rates(self) -> bool:
        """Whether it is neither certified nor another model."""
        return not (self.is_certified or "model" in self.settings)

    @property
    def time_under_test(self) -> float:
        """How long it is out of service at each proof test."""
        return float(self.get("test_duration") or 0)


Channel = tuple["Unit | Group", ...]
"""Parts in series."""


@dataclass(frozen=True, eq=False)
class Group:
    """Channels under one vote. If they are identical, they are all the same object."""

    block: Block
    channels: tuple[Channel, ...]
    place: Place

    @property
    def vote(self) -> Vote:
        """How its channels are voted."""
        return self.block.vote

    @property
    def distinct_channels(self) -> tuple[Channel, ...]:
        """One channel if they are identical, or else all."""
        return self.channels if self.block.channels else self.channels[:1]

    def descendants(self) -> Iterator[Unit | Group]:
        """All that is in it, with identical channels taken once."""
        for channel in self.distinct_channels:
            for part in channel:
                yield part
                if isinstance(part, Group):
                    yield from part.descendants()

    @property
    def units(self) -> list[Unit]:
        """Its devices, with identical channels taken once."""
        return [part for part in self.descendants() if isinstance(part, Unit)]

    @property
    def has_models(self) -> bool:
        """Whether any of its parts is another model."""
        return any(unit.get("model") for unit in self.units)

    @property
    def size(self) -> int:
        """How many devices it has in all."""
        sizes = [
            sum(getattr(part, "size", 1) for part in channel) for channel in self.distinct_channels
        ]
        return sum(sizes) * len(self.channels) // len(sizes)

    @property
    def fault_tolerance(self) -> int:
        """How many devices may fail dangerously, whichever they are, while it still works."""
        failures = sorted(
            min(part.fault_tolerance + 1 if isinstance(part, Group) else 1 for part in channel)
            for channel in self.channels
        )
        return sum(failures[: self.vote.fault_tolerance + 1]) - 1

    @cached_property
    def channel_test_times(self) -> list[float]:
        """How long each channel's proof test takes. Its parts are tested together."""
        times = [
            max(part.time_under_test for part in channel) for channel in self.distinct_channels
        ]
        return times * (len(self.channels) // len(times))

    @property
    def time_under_test(self) -> float:
        """How long it takes to test the channels, one after the other."""
        return sum(self.channel_test_times)


def _read_part(given: object, scope: Scope) -> Block:
    return Block.read(given if isinstance(given, Mapping | Block) else {"device": given}, scope)


def _read_channel(given: object, scope: Scope) -> tuple[Block, ...]:
    if isinstance(given, list | tuple):
        return readers.list_of(Reader(_read_part, {})).read(given, scope)
    return (_read_part(given, scope),)


_CHANNEL = Reader(_read_channel, recursive("channel", lambda: _channel_schema())).in_any_order


class Block(Equipment):
    """A device, or a vote over channels. A channel is a block, or a list of blocks in series."""

    vote: Vote = key(VOTE, "How many channels must work, out of how many.", "1oo1")
    device: Device | None = key(Device.reference(), "Each channel is this library device.", None)
    model: ModelPart | None = part_key()
    each: tuple[Block, ...] | None = key(_CHANNEL, "What each channel is made of.", None)
    channels: tuple[tuple[Block, ...], ...] | None = key(
        readers.list_of(_CHANNEL).in_any_order, "Diverse channels, one by one.", None
    )
    beta: Parameter | None = key(FRACTION.reader, "The common share of undetected failures.", None)
    beta_d: Parameter | None = key(FRACTION.reader, "Of detected failures; beta by default.", None)
    beta_s: Parameter | None = key(FRACTION.reader, "Of safe failures; beta by default.", None)
    beta_multiplier: str = key(
        readers.one_of("none", *BETA_MULTIPLIERS), "A table that adapts beta to the vote.", "none"
    )
    switchover_coverage: Parameter = key(
        FRACTION.reader, "For 1oo2D, the share of detected failures that hand over (K).", 0.98
    )
    test_interval: float | None = key(readers.PERIOD, "The time between proof tests.", None)
    partial_test_interval: float | None = key(readers.PERIOD, "Between partial tests.", None)
    stagger: bool = key(readers.FLAG, "Whether the channels are tested in turn.", False)
    tags: tuple[str, ...] | None = key(readers.TAGS, "The plant's names for its devices.", None)
    description: str = key(readers.TEXT, "Free text.", "")

    def check(self, problems: Problems) -> None:
        ways = [name for name in ("device", "each", "channels") if name in self.given]
        if len(ways) > 1:
            problems.add(f"this does not go with '{ways[0]}'", ways[1])
        for name in sorted(self.given - _BESIDE_A_MODEL) if self.model else ():
            problems.add("this does not go with 'model', which says all about how it fails", name)
        if self.each or self.channels:
            for name in sorted(RATE_KEYS & self.given):
                problems.add(f"beside '{ways[-1]}', rates belong to each device", name)
            if self.vote.with_diagnostics:
                problems.add("1oo2D takes two identical devices", ways[-1])
        for name in sorted(self.given & _PASSED_DOWN - _BESIDE_A_MODEL) if self._is_models else ():
            problems.add("this is for devices, and there are only models here", name)
        if self.channels and len(self.channels) != self.vote.channels:
            problems.add(
                f"{self.vote} needs {self.vote.channels}, not {len(self.channels)}", "channels"
            )
        if "switchover_coverage" in self.given and not self.vote.with_diagnostics:
            problems.add("this goes with 1oo2D alone", "switchover_coverage")
        with problems.at("beta_multiplier"):
            beta_multiplier(self.beta_multiplier, self.vote)

    @property
    def _is_models(self) -> bool:
        """Whether it has parts, all of which are models."""
        parts = [*(self.each or ()), *(part for parts in self.channels or () for part in parts)]
        return bool(parts) and all(part.model or part._is_models for part in parts)

    def layout(self, place: Place, passed_down: Mapping[str, Setting] | None = None) -> Group:
        """Its devices and groups. A key nearer the device wins, and any wins over the library."""
        stated = {
            name: Setting(getattr(self, name), place / name) for name in self.given & _PASSED_DOWN
        }
        settings = {**(passed_down or {}), **stated}

        def channel(blocks: tuple[Block, ...], where: Place) -> Channel:
            places = [where / n for n in range(len(blocks))] if len(blocks) > 1 else [where]
            groups = [b.layout(at, settings) for b, at in zip(blocks, places, strict=True)]
            return tuple(
                p for g in groups for p in (g.channels[0] if g.vote.channels == 1 else [g])
            )

        if self.channels:
            listed = (channel(c, place / "channels" / n) for n, c in enumerate(self.channels))
            return Group(self, tuple(listed), place)
        if self.each:
            return Group(self, (channel(self.each, place / "each"),) * self.vote.channels, place)
        if self.model:
            settings = {name: settings[name] for name in settings.keys() & _BESIDE_A_MODEL}
        for name in self.given & {"model", "tags"}:
            settings[name] = Setting(getattr(self, name), place / name)
        if device := self.device:
            for name in device.given & _PASSED_DOWN:
                settings.setdefault(name, Setting(getattr(device, name), device.place / name))
        return Group(self, ((Unit(settings, place),),) * self.vote.channels, place)


class Subsystem(Block):
    """A block that stands directly in a SIF, and so has to be complete."""

    def check_names(self, given: Mapping[str, Any], problems: Problems) -> None:
        is_whole = {"certified_pfd", "certified_pfh", "model"} & {
            *given,
            *getattr(self.device, "given", ()),
        }
        if "vote" not in given and not is_whole and not any("'vote'" in p.cause for p in problems):
            problems.add("the key 'vote' is missing")

    def check(self, problems: Problems) -> None:
        super().check(problems)
        if problems:
            return
        top = self.layout(Place("", ()))
        if top.size > MOST_DEVICES:
            problems.add(f"this has {top.size:,} devices, and the limit is {MOST_DEVICES:,}")
            return
        for part in (top, *top.descendants()):
            if isinstance(part, Unit):
                _check_unit(part, problems)
            else:
                _check_group(part, problems)
        _check_time_under_test(top, problems)


def _check_unit(unit: Unit, problems: Problems) -> None:
    if unit.get("model"):
        return
    path = unit.place.path
    check_rate_keys(unit.settings.keys(), problems, *path)
    interval, partial = unit.get("test_interval"), unit.get("partial_test_interval")
    if unit.is_certified:
        if unit.time_under_test and interval is None:
            problems.add("a test_duration needs a test_interval", *path)
        return
    if interval is None:
        problems.add("the key 'test_interval' is missing", *path)
    elif partial is not None and partial > interval:
        problems.add("the partial_test_interval is longer than the test_interval", *path)
    coverage = unit.settings.get("partial_test_coverage")
    if partial is not None and coverage is None:
        problems.add("a partial_test_interval needs a partial_test_coverage", *path)
    if partial is None and coverage and coverage.place.path[0] != Device.section:
        problems.add("a partial_test_coverage needs a partial_test_interval", *path)


def _check_group(group: Group, problems: Problems) -> None:
    block, path = group.block, group.place.path
    if group.vote.channels == 1:
        return
    if (block.each or block.channels) and any(unit.is_certified for unit in group.units):
        problems.add("a certified figure is an average, and cannot be voted with others", *path)
    if group.has_models:
        _check_voted_models(group, problems)
    if block.stagger:
        if any(isinstance(part, Group) and part.block.stagger for part in group.descendants()):
            problems.add("tests can be staggered at one level only", *path, "stagger")
        schedules = {(u.get("test_interval"), u.get("partial_test_interval")) for u in group.units}
        if block.channels and len(schedules) > 1:
            problems.add(
                "diverse channels need the same intervals to be staggered", *path, "stagger"
            )


def _check_voted_models(group: Group, problems: Problems) -> None:
    block, path = group.block, group.place.path
    if not block.channels:
        cause = "a model is one thing, and cannot be each of several channels; list the 'channels'"
        problems.add(cause, *path)
    elif block.stagger:
        problems.add("the tests of a model cannot be staggered from outside it", *path, "stagger")
    elif not all(map(_has_a_device, group.channels)):
        for name in sorted(block.given & {"beta", "beta_d", "beta_s"}):
            cause = "a channel that is a model has no rate to take a share of"
            problems.add(f"{cause}; make the common cause an event that both use", *path, name)


def _has_a_device(channel: Channel) -> bool:
    return any(
        part.has_rates if isinstance(part, Unit) else all(map(_has_a_device, part.channels))
        for part in channel
    )


def _check_time_under_test(top: Group, problems: Problems) -> None:
    """Each round of tests has to end before the next one starts."""
    if problems or not top.time_under_test:
        return
    groups = (group for group in (top, *top.descendants()) if isinstance(group, Group))
    turns = max(group.vote.channels if group.block.stagger else 1 for group in groups)
    needed = (
        max(top.channel_test_times) * turns if top.block.stagger else top.time_under_test * turns
    )
    intervals = (unit.get("test_interval") for unit in top.units)
    if needed >= min(filter(None, intervals)):
        problems.add("the tests of all channels take as long as the test_interval, or longer")


def _channel_schema() -> Schema:
    part = {"anyOf": [readers.NAME.schema, Block.reader().schema]}
    return {"anyOf": [part, {"type": "array", "items": part, "minItems": 1}]}
