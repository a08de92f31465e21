"""A failure-logic model's components, its functional cut sets, and its assumptions."""

from __future__ import annotations

from uncertain_sdf.analysis.results import Result
from uncertain_sdf.modelling.event_logic import MinimalSets
from uncertain_sdf.report import wording
from uncertain_sdf.report.blocks import Block, Listing
from uncertain_sdf.report.drawing.graph_diagram import draw_graph
from uncertain_sdf.systems.failure_logic import FailureLogic

ASSUMPTIONS = [
    "In failure logic, two corrupted flows are taken as alike, so no comparison tells them apart.",
    "A functional cut set lists failures that cause the feared event when no other occurs.",
]


def blocks(model: FailureLogic, result: Result) -> list[Block]:
    """Which component feeds which."""
    feeders: dict[str, dict[str, None]] = {name: {} for name in model.components}
    for address in model.operators:
        feeders[address[0]] |= {
            name: None for name, _ in model.feeding(address) if name != address[0]
        }
    return [draw_graph("Components", feeders, "components")]


def summary(result: Result) -> str:
    """How many sets there are."""
    found: MinimalSets = result.findings
    sets = wording.counted(found.count, "minimal functional cut set")
    return f"{sets}{wording.orders(found.by_order)}."


def listings(result: Result) -> list[Listing]:
    """The shortest sets."""
    found: MinimalSets = result.findings
    rows = [(len(entry), ", ".join(entry) or "(no failure)") for entry in found.shortest]
    note = f"Only the shortest {len(rows):,} are kept." * (len(rows) < found.count)
    return [Listing("Functional cut sets", ("Order", "Failures"), rows, note)]
