"""A safety function whose channels are wired to only some of the next subsystem's."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import pairwise, product

from uncertain_sdf.boolean.connectivity import connects
from uncertain_sdf.boolean.formula import Formula
from uncertain_sdf.errors import Problems, did_you_mean
from uncertain_sdf.systems.sif.subsystem import Subsystem

Connections = Mapping[str, Sequence[str]]
"""For a channel such as `sensors.1`, those of the next subsystem that it reaches."""


def channel_names(subsystem: str, count: int) -> list[str]:
    """`sensors.1`, `sensors.2`, and so on."""
    return [f"{subsystem}.{number}" for number in range(1, count + 1)]


def check_connections(
    connections: Connections, subsystems: Mapping[str, Subsystem], problems: Problems
) -> None:
    """Each channel has to be on a path, so that the votes still give the fault tolerance."""
    layers = [channel_names(name, item.vote.channels) for name, item in subsystems.items()]
    for name, subsystem in subsystems.items():
        if subsystem.vote.needed > 1 or subsystem.vote.with_diagnostics:
            problems.add("with connections, every vote is 1ooN", "subsystems", name, "vote")
    following = {name: later for earlier, later in pairwise(layers) for name in earlier}
    for source, targets in connections.items():
        if source not in following:
            cause = f"no such channel has a next subsystem{did_you_mean(source, following)}"
            problems.add(cause, "connections", source)
        elif stray := [target for target in targets if target not in following[source]]:
            problems.add(f"'{stray[0]}' is no channel of the next subsystem", "connections", source)
    for earlier, later in pairwise(layers) if not problems else ():
        reached = {name for source in earlier for name in connections.get(source, later)}
        for name in (name for name in later if name not in reached):
            problems.add(f"nothing is connected to '{name}'", "connections")


def no_path(formula: Formula, down: Mapping[str, Sequence[int]], connections: Connections) -> int:
    """The literal that no working chain is left, from those of each channel being down.

    A channel that `connections` leaves out reaches all of the next subsystem's.
    """
    layers = [
        dict(zip(channel_names(name, len(entries)), entries, strict=True))
        for name, entries in down.items()
    ]
    arcs = [
        (source, target, -later[target])
        for earlier, later in pairwise([{"start": 0}, *layers, {"end": formula.any_of([])}])
        for source, target in product(earlier, later)
        if target in connections.get(source, later)
    ]
    return -connects(formula, arcs, "start", "end")
