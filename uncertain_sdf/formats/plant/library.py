"""The devices that rows name: from a sheet of their own, or from the first row that has rates."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from uncertain_sdf.errors import Problems
from uncertain_sdf.formats.plant.cells import Keys, Origin, Record, Stated
from uncertain_sdf.formats.plant.layouts import DEVICE_KEYS, USUAL_FOR_A_DEVICE, key_of
from uncertain_sdf.formats.plant.rates import settle_rates
from uncertain_sdf.formats.tables.table import Table
from uncertain_sdf.systems.sif.equipment import RATE_KEYS, Equipment

_PROPERTIES = [key for key in Equipment.keys if key not in {*RATE_KEYS, "route", "certified_sil"}]


@dataclass(eq=False)
class Part(Record):
    """One device of a subsystem, or the whole of a subsystem that has one row."""

    name: str = ""
    """Of its device, even if it has rates of its own."""
    usual: Keys = field(default_factory=dict)
    """What its device brings that is no key of a device, for where the subsystem states none."""


def spelling(name: str) -> str:
    """What names have in common if they differ only in letter case or spaces."""
    return name.casefold().replace(" ", "")


def leave_conditional_certificates(table: Table) -> None:
    """`Certified SIL (1oo2)` does not hold for every vote."""
    for name, column in list(table.columns.items()):
        if key_of(name) == "certified_sil" and column.unit and column.entry is None:
            table.leave_unread(name)
            table.suspect(table.unread[-1], "it holds under a condition that is not checked")


class Library:
    """`devices` holds each by name."""

    def __init__(self, problems: Problems) -> None:
        self.problems = problems
        self.devices: dict[str, Record] = {}
        self._usual: dict[str, Keys] = {}
        """Of each that is on a sheet of devices."""

    def read(self, table: Table) -> None:
        """A sheet with a row for each device."""
        for name in table.columns.keys() & {"vote", "subsystem"}:
            table.leave_unread(name)
        leave_conditional_certificates(table)
        for row in table.rows():
            origin = Origin(table, row)
            with self.problems.at():
                if "device" not in row:
                    raise origin.error("this row names no device")
                name = table.text(row, "device")
                if len(row) == 1:  # the title of some rows
                    continue
                if name in self.devices:
                    raise origin._replace(column="device").error(
                        "an earlier row has this device too"
                    )
                record = Record.read(origin, table.names_in(""), DEVICE_KEYS, self.problems)
                self.devices[name], keys = record, record.keys
                self._usual[name] = {
                    name: keys.pop(name) for name in USUAL_FOR_A_DEVICE if name in keys
                }
                settle_rates(record, self.problems)

    def share(self, parts: Iterable[Part], *, with_properties: bool) -> None:
        """Move to each device what its rows have in common, so that it is one unknown."""
        named = [part for part in parts if "device" in part.keys]
        for part in named:
            name, rates = part.text("device"), _rates(part.keys)
            if rates and name not in self.devices:
                self.devices[name] = Record(part.origin, rates, part.is_faulty)
        spellings = {spelling(name): name for name in self.devices}
        users = defaultdict(list)
        for part in named:
            stated = part.keys["device"]
            if stated.value not in self.devices and spelling(str(stated.value)) in spellings:
                part.keys["device"] = replace(stated, value=spellings[spelling(str(stated.value))])
            if part.text("device") in self.devices and self._takes_rates(part):
                users[part.text("device")].append(part)
        for name, user in users.items() if with_properties else ():
            self._share_properties(name, user)

    def _takes_rates(self, part: Part) -> bool:
        """Take from a row the rates that its device has. Tells whether it still is that device."""
        name, rates = part.text("device"), _rates(part.keys)
        known = self.devices[name].keys
        if name in self._usual:
            for key, rate in rates.items():
                if key in known and _figure(rate).agrees_with(_figure(known[key]), key):
                    del part.keys[key]
                elif key in known:
                    rate.origin.warn(f"this takes the place of what the library has for '{name}'")
        elif rates and _values(rates) != _values(_rates(known)):
            cause = "this device has other rates in an earlier row; this row keeps its own"
            part.keys.pop("device").origin.warn(cause)
        else:
            for key in rates:
                del part.keys[key]
        return "device" in part.keys

    def _share_properties(self, name: str, users: Sequence[Part]) -> None:
        """What some rows of a device state also holds for those that leave it out."""
        device = self.devices[name].keys
        for key in (word for word in _PROPERTIES if word not in device):
            is_partial = key == "partial_test_coverage"
            lacking = [p for p in users if not is_partial or "partial_test_interval" in p.keys]
            if any(key not in part.keys for part in lacking) and (
                first := _first(key, name, users)
            ):
                device[key] = first
                for part in users if not first.doubts else ():
                    part.keys.pop(key, None)
        usual = self._usual.get(name, {})
        stated = {key: _first(key, name, users) for key in USUAL_FOR_A_DEVICE[:-1]}
        by_vote = defaultdict(list)
        for part in users:
            part.usual = {key: item for key, item in stated.items() if item} | usual
            by_vote[part.text("vote")].append(part)
        for alike in by_vote.values():  # a certificate is for one configuration
            if certified := _first("certified_sil", name, alike):
                for part in alike:
                    part.keys.setdefault("certified_sil", certified)


def _first(key: str, device: str, parts: Sequence[Part]) -> Stated | None:
    """What the rows state, with a doubt if they disagree."""
    stated = [part.keys[key] for part in parts if key in part.keys]
    if (
        other := next((item for item in stated if not item.agrees_with(stated[0], key)), None)
    ) is None:
        return stated[0] if stated else None
    cause = (
        f"this differs from row {stated[0].origin.line}, and other rows of '{device}' leave it "
        "empty; fill it in each"
    )
    return replace(stated[0], doubts=(*stated[0].doubts, other.origin.doubt(cause)))


def _rates(keys: Keys) -> Keys:
    return {name: key for name, key in keys.items() if name in RATE_KEYS}


def _values(keys: Keys) -> dict[str, object]:
    return {name: key.value for name, key in keys.items()}


def _figure(rate: Stated) -> Stated:
    """Without its source."""
    is_wrapped = isinstance(rate.value, dict) and "value" in rate.value
    return replace(rate, value=rate.value["value"]) if is_wrapped else rate  # type: ignore[index]
