"""A safety function's block diagram and assumptions."""

from __future__ import annotations

from uncertain_sdf.analysis.results import Result
from uncertain_sdf.report.blocks import Block, Figure, Listing
from uncertain_sdf.report.drawing.block_diagram import Part, draw_chain
from uncertain_sdf.report.sections import lopa
from uncertain_sdf.report.wording import span
from uncertain_sdf.systems.sif import SIF
from uncertain_sdf.systems.sif.subsystem import Group, Unit

MOST_CHANNELS_DRAWN = 5

MEASURES = {
    "rrf": "Risk reduction factor",
    "pfd_peak": "Peak PFD",
    "spurious_trip_rate": "Spurious trips (per hour)",
    "required_rrf": "Required risk reduction",
    "risk_ratio": "Residual over tolerable risk",
    "risk_ratio_if_independent": "The same, if independent",
}
SHOWS_BANDS = True
ASSUMPTIONS = [
    "Rates are constant, and everything works at the start of the mission.",
    "Tests do no harm, and take no time unless a test_duration is stated. What they miss stays "
    "until the useful_life or the mission ends.",
    "Repair times are exponential, no repair waits for another, and the process runs on meanwhile.",
    "A common cause takes the share beta of each rate, splits by test coverage as the rest does, "
    "and is found by the test of any channel. Between diverse channels its rate is beta times the "
    "geometric mean of theirs.",
    "Unless stated: no detected or safe failures, no repair time, a test coverage of 100 %, beta_d "
    "and beta_s equal to beta, mrt equal to mttr, low demand, and the exact method.",
    "A detected loss of the function counts in the PFH, unless trip_on_detection is set.",
    "With the method iec61508, PFDavg and PFH are those of IEC 61508-6:2010 Annex B. Importance "
    "factors and cut sets always refer to the unavailability by the exact method.",
    "The tables of the standards were taken from secondary copies. Confirm them against your own.",
]


def blocks(model: SIF, result: Result) -> list[Block]:
    """The subsystems in series, each with its channels and vote."""
    parts = [_group(group, name) for name, group in model.groups.items()]
    links = "; ".join(
        f"{name} to {', '.join(connection)}" for name, connection in model.connections.items()
    )
    note = links and f"The picture shows all links, but these channels have only some: {links}."
    return [Figure("Block diagram", draw_chain(parts, f"Block diagram of {model.name}"), note)]


def listings(result: Result) -> list[Listing]:
    """What it shares with the layers of its LOPAs."""
    return lopa.listings(result)


def remark(result: Result) -> str:
    """Why its risk reduction alone does not tell the verdict."""
    if result.findings is None:
        return ""
    ratio = span(result.measures["risk_ratio"].central_range)
    shared = ", ".join(result.findings.shared)
    how = f"With {shared} shared" if shared else "Joined with the other layers"
    return f"{how}, the risk is {ratio} times the tolerable one."


def _group(group: Group, title: str = "") -> Part:
    branches = [
        [_group(part) if isinstance(part, Group) else _unit(part, number) for part in channel]
        for number, channel in enumerate(group.channels, 1)
    ]
    if len(branches) > MOST_CHANNELS_DRAWN:
        branches[MOST_CHANNELS_DRAWN - 1 :] = [
            [Part(f"{len(branches) - MOST_CHANNELS_DRAWN + 1} more")]
        ]
    return Part(title, branches, str(group.vote))


def _unit(unit: Unit, number: int) -> Part:
    device = next(
        (
            setting.place.path[1]
            for setting in unit.settings.values()
            if setting.place.path[0] == "devices"
        ),
        None,
    )
    return Part(
        str(
            unit.get("model")
            or device
            or ("certified" if unit.is_certified else f"channel {number}")
        )
    )
