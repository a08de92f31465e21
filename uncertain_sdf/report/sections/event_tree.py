"""An event tree's picture, its sequences and outcomes, and its assumptions."""

from __future__ import annotations

from uncertain_sdf.analysis.results import Result
from uncertain_sdf.report import wording
from uncertain_sdf.report.blocks import Block, Listing
from uncertain_sdf.report.drawing.event_tree_diagram import draw_tree, twigs_of
from uncertain_sdf.systems.event_tree.tree import EventTree, Outcomes

ASSUMPTIONS = [
    "In an event tree, a branch's probability is given the path before it.",
    "Linked fault trees are solved together and exactly, with their successes too. They share an "
    "event only through a transfer, or by being gates of one tree.",
]

LISTS_MEASURES = True


def blocks(model: EventTree, result: Result) -> list[Block]:
    """The forks as they were written."""
    return [draw_tree("Event tree", twigs_of(model))]


def summary(result: Result) -> str:
    """How many sequences there are, or the one figure."""
    found: Outcomes = result.findings
    if len(result.measures) == 1:
        ((name, value),) = result.measures.items()
        unit = " per year" * (found.unit == "per year")
        return f"{name}: {wording.spread(value)}{unit}."
    outcomes = f", in {wording.counted(len(found.outcomes), 'outcome')}" * bool(found.outcomes)
    return f"{wording.counted(len(result.measures), 'sequence')}{outcomes}."


def listings(result: Result) -> list[Listing]:
    """Outcomes, and then sequences."""
    found: Outcomes = result.findings
    unit = found.unit.capitalize()
    when = f"The event comes at any time within {wording.duration(result.mission_time)}."
    outcomes = [(name, outcome, outcome.nominal) for name, outcome in found.outcomes.items()]
    sequences = [
        (name, measure, measure.nominal, found.outcome_of.get(name))
        for name, measure in result.measures.items()
    ]
    return [
        Listing("Outcomes", ("Outcome", unit, "Nominal"), outcomes),
        Listing(
            "Sequences",
            ("Sequence", unit, "Nominal", "Outcome" * bool(outcomes)),
            sequences,
            when * found.averaged,
        ),
    ]
