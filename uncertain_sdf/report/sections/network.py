"""A network's graph, and its assumptions."""

from __future__ import annotations

from uncertain_sdf.analysis.results import Result
from uncertain_sdf.report.blocks import Block, Points
from uncertain_sdf.report.drawing.graph_diagram import draw_graph
from uncertain_sdf.report.section import section_of
from uncertain_sdf.systems.network import Network

ASSUMPTIONS = [
    "In a network, a node depends on the earlier ones only through its parents.",
    "Rows vary independently of each other, unless they name the same parameter.",
    "Values under which the evidence is impossible are left out.",
]


def blocks(model: Network, result: Result) -> list[Block]:
    """The converted model's picture, the stated nodes, and the evidence."""
    found = section_of(model.of.kind).blocks(model.of, result)[:1] if model.of else []
    if model.nodes:
        parents = {name: list(model.parents_of(name)) for name in model.nodes}
        note = "Observed nodes are shaded." * bool(model.evidence.keys() & parents.keys())
        found.append(draw_graph("Graph", parents, "nodes", model.evidence, note))
    if model.evidence:
        found.append(Points("Evidence", [f"{n}: {state}" for n, state in model.evidence.items()]))
    return found
