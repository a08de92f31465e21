"""A mission's paths, phases and thresholds, and its assumptions."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from uncertain_sdf.analysis.results import Result
from uncertain_sdf.report import wording
from uncertain_sdf.report.blocks import Block, Listing
from uncertain_sdf.report.drawing.event_tree_diagram import Twig, draw_tree
from uncertain_sdf.report.section import main_figure
from uncertain_sdf.systems.mission import Mission
from uncertain_sdf.systems.mission.budget import RiskBudget
from uncertain_sdf.systems.mission.mission import RULES, Chain

ASSUMPTIONS = [
    "In a mission, the risks of paths and of repetitions are summed, which never understates the "
    "probability of an accident. No path is dropped for being improbable.",
    "Thresholds only point to critical paths. The objective is judged on the yearly total.",
]


def blocks(model: Mission, result: Result) -> list[Block]:
    """Each phase, with its hazards and the reactions to them."""
    twigs = [
        Twig("phase", name, onward=_following((), chain)) for name, chain in model.chains.items()
    ]
    return [draw_tree("Paths", twigs)]


def _following(start: Chain, chains: Sequence[Chain]) -> list[Twig]:
    twigs = []
    for number, chain in enumerate(chains, 1):
        if chain[:-1] == start:
            end, onward = f"path {number}", _following(chain, chains)
            direct = [Twig("acts directly", end=end)] * bool(onward)
            twigs.append(Twig("reaction" if start else "hazard", chain[-1], end, direct + onward))
    return twigs


def summary(result: Result) -> str:
    """The yearly figure of the first accident, and how many paths are critical."""
    if result.findings is None:
        return main_figure(result)
    found: RiskBudget = result.findings
    phases = [risk for accident in found.accidents.values() for risk in accident.values()]
    counts = Counter(path.critical for phase in phases for path in phase.paths)
    certainly = wording.counted(counts["certainly"], "path")
    return (
        f"Critical: {certainly} certainly, and {counts['possibly']} possibly, of {counts.total()}."
    )


def listings(result: Result) -> list[Listing]:
    """For all accidents: the phases, their thresholds, and the paths."""
    found: RiskBudget = result.findings
    phases = [
        (a, name, risk)
        for a, accident in found.accidents.items()
        for name, risk in accident.items()
    ]
    margin = f"For one path in one repetition, with {wording.percent(found.margin)} held back."
    return [
        Listing(
            "Phases",
            ("Accident", "Phase", "Per repetition", "Per year"),
            [(a, name, risk.per_repetition, risk.per_year) for a, name, risk in phases],
        ),
        Listing(
            "Thresholds",
            ("Accident", "Phase", *RULES),
            [(a, name, *risk.thresholds.values()) for a, name, risk in phases],
            margin,
        ),
        Listing(
            "Paths",
            ("Accident", "Phase", "Path", "Probability", "Risk", "Over threshold", "Critical"),
            [
                (
                    a,
                    name,
                    f"{path.number}: {' > '.join(path.hazards)}",
                    path.probability,
                    path.risk,
                    path.over_threshold,
                    path.critical,
                )
                for a, name, phase in phases
                for path in phase.paths
            ],
            f"Judged by the rule {found.allocation}.",
        ),
    ]
