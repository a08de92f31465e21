"""From the rows of a function to its subsystems, with parts in series and diverse channels."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from uncertain_sdf.errors import Doubt, InputError, Problems
from uncertain_sdf.formats.plant.cells import Keys, Origin, Record
from uncertain_sdf.formats.plant.library import Part, spelling
from uncertain_sdf.formats.tables import unread, vocabulary
from uncertain_sdf.systems.sif.vote import read_vote

_OF_THE_VOTE = (
    "vote",
    "beta",
    "beta_d",
    "beta_s",
    "beta_multiplier",
    "stagger",
    "switchover_coverage",
)
_PASSED_ON = ("test_interval", "route")
"""From the first part that states them, to those that do not."""
_PERHAPS_FOR_ALL = ("test_coverage", "mttr", "mrt")


@dataclass(eq=False)
class Assembly(Record):
    """A subsystem. `channels` holds one list of parts if they are identical."""

    channels: list[list[Record]] = field(default_factory=list)

    def as_data(self) -> dict[str, object]:
        if not self.channels:
            return dict(self.keys)
        if len(self.channels) == 1:
            return {**self.keys, "each": self.channels[0]}
        return {**self.keys, "channels": self.channels}


Rows = dict[str, list[Part]]
"""The rows of each subsystem, by its name."""


def gather(parts: Sequence[Part], devices: Mapping[str, Record], problems: Problems) -> Rows:
    """Rows of one name belong together. So does one with no name and no vote, to the one above."""
    rows: Rows = {}
    name = ""
    for part in parts:
        device = devices.get(part.text("device"), part)
        is_certified = {*part.keys, *device.keys} & {"certified_pfd", "certified_pfh"}
        continues = name and "subsystem" in rows[name][0].keys and "vote" not in part.keys
        if "subsystem" in part.keys:
            name = part.text("subsystem")
        elif is_certified or not continues:
            name = f"subsystem {len(rows) + 1}"
        rows.setdefault(name, []).append(part)
    for row in rows.values():
        with problems.at():
            _require_distinct(row)
    return rows


def _require_distinct(parts: Sequence[Part]) -> None:
    """A row that was copied, or one for each of identical channels, is no part in series."""
    identities = [(part.text("channel"), part.name) for part in parts]
    for number, part in enumerate(parts[1:], 1):
        if identities[number] in identities[:number] or ("", "") in identities:
            for item in parts:
                item.is_faulty = True
            raise part.keys.get("subsystem", part).origin.error(
                "its SIF has a subsystem of this name already; for parts in series, name a "
                "different device in each row, and for a row per channel add a column 'channel'"
            )


def assemble(parts: Sequence[Part], for_all: Sequence[str] = ()) -> Assembly:
    """One subsystem. The keys `for_all` are passed on from its first row, beside the usual ones."""
    whole = Assembly(parts[0].origin, is_faulty=any(part.is_faulty for part in parts))
    whole.doubts = [
        doubt
        for part in parts
        if "subsystem" in part.keys
        for doubt in part.keys["subsystem"].doubts
    ]
    mentioned = {key for part in parts for key in (*part.keys, *part.usual)}
    for key in filter(mentioned.__contains__, _OF_THE_VOTE):
        stated = [part.keys[key] for part in parts if key in part.keys]
        if not stated and _is_redundant(whole):
            stated = [part.usual[key] for part in parts if key in part.usual]
        for other in (item for item in stated if not item.agrees_with(stated[0], key)):
            raise other.origin.error(
                f"a subsystem has one {key}, and row {stated[0].origin.line} gives another"
            )
        whole.keys |= {key: stated[0]} if stated else {}
    own_keys = [_without(part.keys, *_OF_THE_VOTE, "subsystem", "channel") for part in parts]
    for key in (*_PASSED_ON, *for_all):
        if first := next((keys[key] for keys in own_keys if key in keys), None):
            whole.keys[key] = first
            for keys in (
                mapping
                for mapping in own_keys
                if key in mapping and mapping[key].agrees_with(first, key)
            ):
                del keys[key]
    for part, keys in zip(parts, own_keys, strict=True):
        for key in {
            "test_interval",
            "partial_test_interval",
        } & part.usual.keys() - whole.keys.keys():
            keys.setdefault(key, part.usual[key])
    if len(parts) == 1:
        whole.keys |= own_keys[0]
        return whole
    channels = defaultdict(list)
    for part, keys in zip(parts, own_keys, strict=True):
        if "channel" not in part.keys and any("channel" in part.keys for part in parts):
            raise part.origin.error(
                "other rows of this subsystem name a channel; name this row's too"
            )
        channels[spelling(part.text("channel"))].append(Record(part.origin, keys, part.is_faulty))
    whole.channels = list(channels.values())
    return whole


def other_assemblies(
    rows: Rows, devices: Mapping[str, Record]
) -> Iterator[tuple[Doubt, dict[str, Assembly | None]]]:
    """What else the rows may mean: the subsystems that change, with None for those that go."""
    for name, (first, *later) in rows.items():
        others = [*later, *(devices.get(part.text("device"), part) for part in later)]
        for key in _PERHAPS_FOR_ALL if later else ():
            if key in first.keys and not any(key in other.keys for other in others):
                cause = "this is taken for its own row alone, which matters; fill it in each row"
                yield first.keys[key].origin.doubt(cause), {name: assemble(rows[name], [key])}
    for name, following in _runs_that_may_be_one(rows):
        parts = [part for word in (name, *following) for part in rows[word]]
        cause = (
            "this row is taken as a subsystem of its own, and not as a part of the one above, "
            "which matters; name each row's subsystem, spelt alike for one"
        )
        try:
            joined = {name: assemble(parts), **dict.fromkeys(following)}
        except InputError:
            continue
        yield rows[following[0]][0].origin.doubt(cause), joined


def _runs_that_may_be_one(rows: Rows) -> Iterator[tuple[str, list[str]]]:
    """Rows that repeat the vote above, with its name in another spelling, or with none."""
    runs: dict[str, list[str]] = defaultdict(list)
    start = ""
    for (earlier, (above, *_)), (name, (part, *_)) in pairwise(rows.items()):
        if "subsystem" in part.keys:
            is_alike = vocabulary.plain(name) == vocabulary.plain(earlier)
        else:
            is_alike = _may_have_names(part.origin)
        if is_alike and part.text("vote") == above.text("vote") and _is_redundant(part):
            runs[start := start or earlier].append(name)
        else:
            start = ""
    return iter(runs.items())


def _may_have_names(origin: Origin) -> bool:
    others = (column.heading for column in origin.table.unread)
    return "subsystem" in origin.table.columns or not all(map(unread.is_harmless, others))


def _is_redundant(record: Record) -> bool:
    try:
        return read_vote(record.text("vote"), {}).fault_tolerance > 0
    except InputError:
        return False


def _without(keys: Keys, *names: str) -> Keys:
    return {name: key for name, key in keys.items() if name not in names}
