"""A safety function's diagram, its row in a summary, and its assumptions."""

from __future__ import annotations

import re

from uncertain_sdf.analysis.results import Result
from uncertain_sdf.report import wording
from uncertain_sdf.report.blocks import Block, Figure, Listing
from uncertain_sdf.report.drawing.block_diagram import Part, draw_chain
from uncertain_sdf.report.sections import lopa, sif_formulas, sif_inputs
from uncertain_sdf.report.wording import span
from uncertain_sdf.systems.sif import SIF
from uncertain_sdf.systems.sif.subsystem import Group, Unit
from uncertain_sdf.uncertainty.units import YEAR

MOST_CHANNELS_DRAWN = 5

_MODES = {
    "undetected": "found by proof test",
    "partial": "found by partial test",
    "untested": "missed by tests",
    "detected": "detected",
    "on_demand": "on demand",
    "certified": "as certified",
    "under_test": "under test",
}
_EVENT = re.compile(rf"(.*?)((?:\.\d+)*)(\.common)?\.({'|'.join(_MODES)})(?:\.(\d+))?")

inputs_in_blocks, library, worksheet = sif_inputs.shown, sif_inputs.library, sif_formulas.worksheet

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
    """The subsystems in series, each with its channels and vote, and a row for each part."""
    parts = [_group(group, name) for name, group in model.groups.items()]
    links = "; ".join(
        f"{name} to {', '.join(connection)}" for name, connection in model.connections.items()
    )
    note = links and f"The picture shows all links, but these channels have only some: {links}."
    picture = Figure("", draw_chain(parts, f"Block diagram of {model.name}"), note)
    return [picture, sif_inputs.parts_table(model, result)]


def summary_cells(result: Result) -> dict[str, str]:
    """What is required beside what is achieved, and the price in spurious trips."""
    verdict, measures = result.verdict, result.measures
    quantity = measures[main := result.main_measure or ""]
    ends = quantity.central_range
    label, ends = ("PFH", ends) if main == "pfh" else ("RRF", wording.inverse(ends))
    needed, reached, binding, between = "", "", "", ""
    if verdict is not None:
        needed = f"{wording.sil(verdict.target)}\n{wording.required_in_brief(verdict)}".strip()
        reached = wording.sil_range(verdict.sil_guaranteed, verdict.sil_possible) + "\n"
        missed = [limit.subject for limit in result.requirements or () if limit.margin <= 1]
        limit = wording.limit_name(verdict.binding).removeprefix("required ")
        binding = ", ".join([limit] * (verdict.decision != "met" or not missed) + missed)
    if trips := measures.get("spurious_trip_rate"):
        low, high = wording.inverse(trips.central_range)
        between = wording.starred((low / YEAR, high / YEAR), trips)
    return {
        "Required": needed,
        "Achieved": f"{reached}{label} {wording.starred(ends, quantity)}",
        "Limit that binds": binding,
        "Years between spurious trips": between,
    }


def event_name(name: str) -> str:
    """`valves 2 (missed by tests)`, for `valves.2.untested`."""
    if (found := _EVENT.fullmatch(name)) is None:
        return name
    subsystem, position, common, mode, repeat = found.groups("")
    how = filter(None, ["common cause" * bool(common), _MODES[mode], repeat and f"part {repeat}"])
    return f"{subsystem}{position.replace('.', ' ', 1)} ({', '.join(how)})"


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
    """Tags go one to a channel if there are as many, and else under the title."""
    count, lists = group.vote.channels, [unit.get("tags") for unit in group.units]
    is_alike = not group.block.channels
    left = [tags for tags in lists if is_alike and tags and len(tags) != count]
    left += [group.block.tags] * (group.block.tags not in lists)

    def draw(part: Unit | Group, number: int) -> Part:
        if isinstance(part, Group):
            return _group(part)
        tags = part.get("tags") or ()
        tags = () if tags in left else tags[number - 1 : number] if is_alike else tags
        plain = "certified" if part.is_certified else f"channel {number}"
        label = part.get("model") or sif_inputs.device_of(part) or plain * (not tags)
        return Part(str(label), tags=", ".join(tags))

    branches = [
        [draw(part, number) for part in channel]
        for number, channel in enumerate(group.channels[: MOST_CHANNELS_DRAWN + 1], 1)
    ]
    if count > MOST_CHANNELS_DRAWN:
        branches[MOST_CHANNELS_DRAWN - 1 :] = [[Part(f"{count - MOST_CHANNELS_DRAWN + 1} more")]]
    return Part(title, branches, str(group.vote), ", ".join(t for tags in left for t in tags or ()))
