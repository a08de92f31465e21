"""A block diagram's picture, its minimal paths and cuts, and its assumptions."""

from __future__ import annotations

from uncertain_sdf.analysis.results import Result
from uncertain_sdf.report import wording
from uncertain_sdf.report.blocks import Block, Figure, Listing
from uncertain_sdf.report.drawing.block_diagram import Part, draw_chain
from uncertain_sdf.report.drawing.network_diagram import draw_network
from uncertain_sdf.report.drawing.svg import WIDTH
from uncertain_sdf.systems.block_diagram import BlockDiagram
from uncertain_sdf.systems.block_diagram.formulation import PathsAndCuts
from uncertain_sdf.systems.block_diagram.structure import Structure

MEASURES = {
    "reliability": "Reliability",
    "unreliability": "Unreliability",
    "mttf": "MTTF (hours)",
    "mtbf": "MTBF (hours)",
    "mean_down_time": "Mean down time (hours)",
    "intrinsic_availability": "Intrinsic availability",
    "intrinsic_unavailability": "Intrinsic unavailability",
    "operational_availability": "Operational availability",
    "operational_unavailability": "Operational unavailability",
}
AT_THE_END = {"reliability": "mttf", "unreliability": "mttf"}
ASSUMPTIONS = [
    "Blocks fail independently, and a cold spare does not fail while it waits.",
    "Reliability and MTTF are with no repair. Availability, MTBF and mean down time are those of "
    "the long run, in which no repair waits for another.",
]

MOST_BRANCHES, MOST_IN_SERIES, MOST_FIGURES = 6, 24, 6


def blocks(model: BlockDiagram, result: Result) -> list[Block]:
    """The top, and then each structure that had to be drawn as one box."""
    closed: dict[str, Structure | str] = {model.top: model.structures.get(model.top, model.top)}

    def parts(entry: Structure | str, depth: int, title: str = "") -> list[Part]:
        structure = model.structures.get(entry) if isinstance(entry, str) else entry
        name = entry if isinstance(entry, str) else title
        if structure is None:
            standby = model.blocks[name].standby
            if standby is None:
                return [Part(name)]
            return [
                Part(
                    "",
                    [[Part(name)], [Part(wording.counted(standby.spares, "cold spare"))]],
                    "switch",
                )
            ]
        if structure.network or depth > 3:
            name = name or f"part {len(closed)}"
            closed.setdefault(name, structure)
            return [Part(name)]
        if structure.series:
            return _some(
                [part for inner in structure.series for part in parts(inner, depth + 1)],
                MOST_IN_SERIES,
            )
        listed = structure.parallel or structure.of
        branches = [_some(parts(name, depth + 1), 3) for name in listed[:MOST_BRANCHES]]
        if len(listed) > MOST_BRANCHES:
            branches[-1] = [Part(f"{len(listed) - MOST_BRANCHES + 1} more")]
        whole = Part(name, branches, f"{structure.atleast or 1}oo{len(listed)}")
        if whole.size[0] > WIDTH - 30 and depth:
            return parts(entry, 4, title)
        return [whole, *[Part(structure.voter or "")] * bool(structure.voter)]

    figures: list[Block] = []
    while len(figures) < min(len(closed), MOST_FIGURES):
        name, entry = list(closed.items())[len(figures)]
        if isinstance(entry, Structure) and entry.network:
            figures.append(draw_network(name, entry))
        else:
            figures.append(Figure(name, draw_chain(parts(entry, 0), f"Block diagram of {name}")))
    return figures


def _some(parts: list[Part], most: int) -> list[Part]:
    return (
        parts if len(parts) <= most else [*parts[: most - 1], Part(f"{len(parts) - most + 1} more")]
    )


def listings(result: Result) -> list[Listing]:
    """The shortest paths and cuts."""
    found: PathsAndCuts | None = result.findings
    if found is None:
        return []
    return [
        Listing(
            f"Minimal {noun}s",
            ("Order", "Blocks"),
            [(len(entry), ", ".join(entry) or "(no block)") for entry in sets.shortest],
            f"{wording.counted(sets.count, noun)} in all." * (sets.count > len(sets.shortest)),
        )
        for noun, sets in (("cut", found.cuts), ("path", found.paths))
    ]
