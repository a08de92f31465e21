"""A design problem as the user states it, and the options that it leaves for each subsystem."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement, islice, product

from uncertain_sdf.errors import Problems
from uncertain_sdf.modelling import readers
from uncertain_sdf.modelling.model import Model
from uncertain_sdf.modelling.parameter import Parameter
from uncertain_sdf.modelling.spec import Spec, key, same_key
from uncertain_sdf.systems.lopa import LOPA
from uncertain_sdf.systems.sif import SIF
from uncertain_sdf.systems.sif.connections import Connections
from uncertain_sdf.systems.sif.equipment import Device
from uncertain_sdf.systems.sif.function import TARGET_KEYS, check_targets
from uncertain_sdf.systems.sif.subsystem import Subsystem
from uncertain_sdf.systems.sif.vote import VOTE, Vote
from uncertain_sdf.uncertainty.units import as_duration

MOST_OPTIONS, MOST_CHANNELS, MOST_WIRED_CHANNELS = 10_000, 8, 4
_OF_SIF = (
    *TARGET_KEYS,
    "demand_rate",
    "mode",
    "method",
    "route",
    "trip_on_detection",
    "max_spurious_trip_rate",
)


class Choices(Spec):
    """What one subsystem may be made of. Its other keys are those of a SIF's subsystem."""

    devices: tuple[Device, ...] = key(readers.one_or_more(Device.reference()), "To choose from.")
    max_channels: int = key(readers.COUNT, "Every vote of up to this many is tried.", 3)
    votes: tuple[Vote, ...] | None = key(readers.one_or_more(VOTE), "Or only these.", None)
    test_intervals: tuple[float, ...] = key(readers.one_or_more(readers.PERIOD), "To choose from.")
    mixed: bool = key(readers.FLAG, "Whether its channels may be different devices.", False)
    beta: Parameter | None = same_key(Subsystem, "beta")
    beta_d: Parameter | None = same_key(Subsystem, "beta_d")
    beta_s: Parameter | None = same_key(Subsystem, "beta_s")
    beta_multiplier: str = same_key(Subsystem, "beta_multiplier")
    stagger: bool = same_key(Subsystem, "stagger")
    mttr: Parameter | None = same_key(Subsystem, "mttr")
    mrt: Parameter | None = same_key(Subsystem, "mrt")
    test_coverage: Parameter | None = same_key(Subsystem, "test_coverage")
    useful_life: float | None = same_key(Subsystem, "useful_life")
    test_duration: float | None = same_key(Subsystem, "test_duration")
    on_demand: Parameter | None = same_key(Subsystem, "on_demand")
    route: str | None = same_key(Subsystem, "route")

    def check(self, problems: Problems) -> None:
        if self.given >= {"votes", "max_channels"}:
            problems.add("this does not go with 'votes'", "max_channels")
        for position, device in enumerate(self.devices):
            if device.cost is None:
                problems.add(f"the device '{device.name}' has no cost", "devices", position)
        if (
            not 1
            <= max((vote.channels for vote in self.votes or ()), default=self.max_channels)
            <= MOST_CHANNELS
        ):
            problems.add(f"a subsystem takes from 1 to {MOST_CHANNELS} channels")
        elif next(
            islice(self.arrangements(), MOST_OPTIONS // len(self.test_intervals), None), None
        ):
            problems.add(f"this has more than {MOST_OPTIONS:,} options; leave some out")

    def arrangements(self) -> Iterator[tuple[Vote, tuple[Device, ...]]]:
        """Each vote with the device of each channel. A certified figure is for one whole device."""
        every = (Vote(m, n) for n in range(1, self.max_channels + 1) for m in range(1, n + 1))
        devices = list(dict.fromkeys(self.devices))
        rated = [
            device for device in devices if not device.given & {"certified_pfd", "certified_pfh"}
        ]
        for vote in dict.fromkeys(self.votes or every):
            usable = devices if vote.channels == 1 else rated
            if self.mixed and self.stagger and not vote.with_diagnostics:  # the order of the tests
                yield from ((vote, entry) for entry in product(usable, repeat=vote.channels))
            elif self.mixed and not vote.with_diagnostics:
                yield from (
                    (vote, entry) for entry in combinations_with_replacement(usable, vote.channels)
                )
            else:
                yield from ((vote, (device,) * vote.channels) for device in usable)

    def subsystem(self, vote: Vote, devices: Sequence[Device], interval: float) -> Subsystem:
        """One option, as a SIF takes it."""
        made_of = (
            {"channels": [{"device": device} for device in devices]}
            if len({*devices}) > 1
            else {"device": devices[0]}
        )
        shared = self.stated(Subsystem.keys)
        return Subsystem(vote=vote, test_interval=as_duration(interval), **made_of, **shared)


@dataclass(frozen=True)
class Selection:
    """What was chosen for one subsystem, and its costs over the mission."""

    vote: str
    devices: tuple[str, ...]
    test_interval: float
    purchase_cost: float
    testing_cost: float


class StatedDesign(Model):
    """The keys, and the checks across them."""

    kind = "design"
    section = "designs"

    target: int | None = key(readers.TARGET, "The SIL that has to be guaranteed.", None)
    target_rrf: float | None = same_key(SIF, "target_rrf")
    target_pfd: float | None = same_key(SIF, "target_pfd")
    target_pfh: float | None = same_key(SIF, "target_pfh")
    target_from: LOPA | tuple[LOPA, ...] | None = same_key(SIF, "target_from")
    demand_rate: Parameter | None = same_key(SIF, "demand_rate")
    mode: str = same_key(SIF, "mode")
    method: str = same_key(SIF, "method")
    route: str | None = same_key(SIF, "route")
    trip_on_detection: bool = same_key(SIF, "trip_on_detection")
    max_spurious_trip_rate: float | None = same_key(SIF, "max_spurious_trip_rate")
    mission_time: float = key(readers.PERIOD, "The life, over which tests are paid for.", "10 y")
    connections: str = key(
        readers.one_of("series_parallel", "network"),
        "Or let each link be chosen.",
        "series_parallel",
    )
    connection_cost: float = key(readers.COST, "Of one link between two channels.", 0)
    subsystems: Mapping[str, Choices] = key(readers.named(Choices.reader()), "In series.")

    @property
    def is_network(self) -> bool:
        """Whether the links are chosen too, which leaves only the votes 1ooN."""
        return self.connections == "network"

    @property
    def needs_verdict(self) -> bool:
        return True

    def check(self, problems: Problems) -> None:
        if self.given.isdisjoint(TARGET_KEYS):
            problems.add(f"this needs {readers.alternatives(TARGET_KEYS)}")
        check_targets(self.given, self.mode, problems)
        if not self.subsystems:
            problems.add("a design needs at least one subsystem", "subsystems")
        if self.is_network and (self.mode, self.method) != ("low_demand", "exact"):
            problems.add("a network is for low demand and the exact method", "connections")
        for name, choices in self.subsystems.items() if self.is_network else ():
            if any(vote.channels > MOST_WIRED_CHANNELS for vote, _ in choices.arrangements()):
                problems.add(
                    f"a network takes at most {MOST_WIRED_CHANNELS} channels", "subsystems", name
                )

    def sif(
        self, subsystems: Mapping[str, Subsystem], connections: Connections | None = None
    ) -> SIF:
        """The function with these subsystems. Its values have the names that they have here."""
        keys = self.stated(_OF_SIF)
        keys |= {"mission_time": as_duration(self.mission_time), "subsystems": subsystems}
        keys |= {"connections": connections} if connections else {}
        return SIF.read(keys, {}, name=self.name, home=self.place)
