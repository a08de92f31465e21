"""A safety instrumented function as the user states it."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Set
from functools import partial
from typing import Self

from uncertain_sdf.errors import InputError, Problems
from uncertain_sdf.modelling import readers
from uncertain_sdf.modelling.model import Model, Redesign
from uncertain_sdf.modelling.parameter import FREQUENCY, Parameter
from uncertain_sdf.modelling.spec import Reader, Scope, key
from uncertain_sdf.systems.lopa import LOPA
from uncertain_sdf.systems.sif.connections import Connections, check_connections
from uncertain_sdf.systems.sif.equipment import ROUTE, Device
from uncertain_sdf.systems.sif.subsystem import Block, Group, Subsystem

ASSUMED_BETA = "10 %"

_TRIP = "Shut the process down when a failure is detected, and set trip_on_detection."
_MODE = readers.one_of(
    "low_demand", "high_demand", low="low_demand", high="high_demand", continuous="high_demand"
)
_LOPAS = readers.one_or_more(LOPA.reference())
_MODE_OF_TARGET = {
    "target_rrf": "low_demand",
    "target_pfd": "low_demand",
    "target_from": "low_demand",
    "target_pfh": "high_demand",
}
TARGET_KEYS = ("target", *_MODE_OF_TARGET)


def _read_lopas(given: object, scope: Scope) -> LOPA | tuple[LOPA, ...]:
    lopas = _LOPAS.read(given, scope)
    if len({lopa.name for lopa in lopas}) < len(lopas):
        raise InputError("a LOPA is named twice")
    for lopa in (lopa for lopa in lopas if lopa.function):
        raise InputError(f"'{lopa.name}' names its own 'function', and so sets no target")
    return lopas if isinstance(given, list | tuple) else lopas[0]


def check_targets(given: Set[str], mode: str, problems: Problems) -> None:
    """Note a figure to reach that is not one of this mode's."""
    for name in (
        name for name in _MODE_OF_TARGET if name in given and _MODE_OF_TARGET[name] != mode
    ):
        problems.add(f"this is the target of a {_MODE_OF_TARGET[name]} function; see 'mode'", name)


class StatedSif(Model):
    """The keys, and the checks across them."""

    kind = "sif"
    section = "sifs"

    target: int | None = key(readers.TARGET, "The SIL that it must meet; 0 for none.", None)
    target_rrf: float | None = key(readers.RISK_REDUCTION, "The risk reduction to reach.", None)
    target_pfd: float | None = key(readers.REQUIRED_SHARE, "The PFDavg to stay below.", None)
    target_pfh: float | None = key(readers.REQUIRED_RATE, "The PFH to stay below.", None)
    target_from: LOPA | tuple[LOPA, ...] | None = key(
        Reader(_read_lopas, _LOPAS.schema).in_any_order,
        "The LOPAs whose risk reductions it must reach.",
        None,
    )
    demand_rate: Parameter | None = key(FREQUENCY.reader, "How often it is asked to act.", None)
    mode: str = key(_MODE, "Judged by its PFDavg, or by its PFH.", "low_demand")
    method: str = key(readers.one_of("exact", "iec61508"), "Or the Annex B formulas.", "exact")
    route: str | None = key(ROUTE, "How its architecture is assessed.", None)
    mission_time: float | None = key(readers.PERIOD, "The time until it is as good as new.", None)
    trip_on_detection: bool = key(
        readers.FLAG, "Whether a detected loss of the function shuts the process down.", False
    )
    subsystems: Mapping[str, Subsystem] = key(readers.named(Subsystem.reader()), "In series.")
    connections: Connections = key(
        readers.named(readers.one_or_more(readers.NAME)),
        "For a channel, the only ones that it reaches.",
        {},
    )
    max_spurious_trip_rate: float | None = key(readers.LIMIT_ON_FREQUENCY, "A limit on them.", None)

    @property
    def needs_verdict(self) -> bool:
        return True

    @property
    def may_be_in_series(self) -> bool:
        has_sil_alone = self.target is not None and self.given.isdisjoint(_MODE_OF_TARGET)
        return has_sil_alone and self.mode == "low_demand" and self.method == "exact"

    @property
    def target_sources(self) -> tuple[LOPA, ...]:
        """Those of `target_from`."""
        return (self.target_from,) if isinstance(self.target_from, LOPA) else self.target_from or ()

    @property
    def depends_on_order(self) -> bool:
        return bool(self.connections)

    @property
    def groups(self) -> dict[str, Group]:
        """The layout of each subsystem."""
        where = self.place.within("subsystems")
        return {name: subsystem.layout(where / name) for name, subsystem in self.subsystems.items()}

    @property
    def blocks(self) -> list[Block]:
        """The subsystems, and all blocks within them."""
        found: list[Block] = [*self.subsystems.values()]
        for block in found:
            found += [part for parts in block.channels or [block.each or ()] for part in parts]
        return found

    @property
    def devices(self) -> dict[str, Device]:
        """Those of the library that it uses."""
        return {block.device.name: block.device for block in self.blocks if block.device}

    @property
    def test_intervals(self) -> set[float]:
        """Of all its proof tests."""
        return {block.test_interval for block in self.blocks if block.test_interval}

    def with_intervals_times(self, factor: float) -> Self:
        """With all proof tests so much further apart, but no further than the mission is long."""

        def changed(key: str, block: Block) -> float:
            interval: float = getattr(block, key)
            if key == "partial_test_interval":
                return min(interval, factor * min(self.test_intervals)) if factor < 1 else interval
            return min(round(factor * interval, 6), max(self.stated_mission or math.inf, interval))

        subsystems = self.subsystems.items()
        return self.replacing(subsystems={n: _rescheduled(item, changed) for n, item in subsystems})

    def check(self, problems: Problems) -> None:
        if not self.subsystems:
            problems.add("a SIF needs at least one subsystem", "subsystems")
        check_targets(self.given, self.mode, problems)
        if self.method != "exact" and any(group.has_models for group in self.groups.values()):
            problems.add("Annex B has no formulas for a model as a part", "method")
        if self.connections and self.method != "exact":
            problems.add("this needs the exact method", "connections")
        if self.connections:
            check_connections(self.connections, self.subsystems, problems)

    def redesigns(self) -> list[Redesign]:
        found = []
        if self.mode == "high_demand" and not self.trip_on_detection:
            found.append(Redesign("trip_on_detection", self.name, _tripping, sentence=_TRIP))
        for name, subsystem in self.subsystems.items():
            units = subsystem.layout(self.place).units
            tested = [unit for unit in units if unit.has_rates]
            if not tested or any(unit.is_certified for unit in units):
                continue
            longest = max(unit.get("test_interval") for unit in tested)
            found.append(Redesign("test_interval", name, partial(_retested, name), longest))
            if not (subsystem.channels or subsystem.vote.with_diagnostics):
                vote = f"{subsystem.vote.needed}oo{subsystem.vote.channels + 1}"
                keys = {"vote": vote} | (
                    {} if "beta" in subsystem.given else {"beta": ASSUMED_BETA}
                )
                assumed = f", assuming a beta of {ASSUMED_BETA}" * ("beta" in keys)
                apply = partial(_changed, name, keys)
                sentence = f"Add a channel to {name}: {vote}{assumed}."
                found.append(Redesign("channel", name, apply, 0, f"{vote}{assumed}", sentence))
        return found


def _tripping(sif: StatedSif, _: float) -> StatedSif:
    return sif.replacing(trip_on_detection=True)


def _retested(name: str, sif: StatedSif, interval: float) -> StatedSif:
    block = _rescheduled(sif.subsystems[name], lambda key, item: min(getattr(item, key), interval))
    return sif.replacing(subsystems={**sif.subsystems, name: block})


def _rescheduled(block: Block, interval: Callable[[str, Block], float]) -> Block:
    """With a new interval for each test of a block, and of its parts."""

    def parts(blocks: tuple[Block, ...]) -> list[Block]:
        return [_rescheduled(item, interval) for item in blocks]

    tests = block.given & {"test_interval", "partial_test_interval"}
    keys: dict[str, object] = {name: interval(name, block) for name in tests}
    keys |= {"each": parts(block.each)} if block.each else {}
    keys |= {"channels": [*map(parts, block.channels)]} if block.channels else {}
    return block.replacing(**keys)


def _changed(name: str, keys: Mapping[str, object], sif: StatedSif, _: float = 0) -> StatedSif:
    return sif.replacing(
        subsystems={**sif.subsystems, name: sif.subsystems[name].replacing(**keys)}
    )
