"""A statechart's picture, its figures, and its assumptions."""

from __future__ import annotations

from uncertain_sdf.analysis.results import Result
from uncertain_sdf.propagation.quantity import Quantity
from uncertain_sdf.report import wording
from uncertain_sdf.report.blocks import Block, Listing
from uncertain_sdf.report.drawing.graph_diagram import draw_graph
from uncertain_sdf.systems.statechart import Statechart
from uncertain_sdf.systems.statechart.formulation import Behaviour
from uncertain_sdf.systems.statechart.layout import Layout

MEASURES = {
    "availability": "Availability",
    "unavailability": "Unavailability",
    "mean_availability": "Mean availability",
    "mean_unavailability": "Mean unavailability",
    "unavailability_at_end": "Unavailability at the end",
}
ASSUMPTIONS = [
    "In a statechart, events and guards act at once. Of two transitions in conflict, the outer or "
    "else the earlier is taken.",
    "Bounds from a Markov chain are guaranteed. Figures from a simulation are sampled, and their "
    "ranges include the 99.5 % limits of each draw's histories.",
]

LISTS_MEASURES = True
MOST_FIGURES = 8


def blocks(model: Statechart, result: Result) -> list[Block]:
    """The states of each region, with the transitions among them."""
    layout = Layout(model, model.place)
    figures: list[Block] = []
    for owner in [node for node in layout.root.walk() if node.column is not None][:MOST_FIGURES]:
        depth = len(owner.path)
        sources: dict[str, list[str]] = {name: [] for name in owner.spec.states}
        for node in list(owner.walk())[1:]:
            for transition in getattr(node.spec, "transitions", None) or ():
                path = layout.find(transition.to, node).path
                if path[:depth] == owner.path and path[depth:][:1] not in (
                    (),
                    node.path[depth:][:1],
                ):
                    sources[path[depth]].append(node.path[depth])
        down = [name for name, state in owner.spec.states.items() if state.status != "up"]
        note = "The system is down, or may be, in the shaded states." * bool(down)
        figures.append(
            draw_graph(
                ".".join(owner.path) or "States", sources, "states", down, note, forwards=True
            )
        )
    return figures


def summary(result: Result) -> str:
    """The availability, and what it rests on."""
    found: Behaviour = result.findings
    name = next(word for word in ("availability", "mean_availability") if word in result.measures)
    basis = (
        "simulated"
        if found.states is None
        else f"from a Markov chain of {wording.counted(found.states, 'state')}"
    )
    return f"{MEASURES[name]} {wording.spread(result.measures[name])}, {basis}."


def listings(result: Result) -> list[Listing]:
    """The measures, and for a simulation its two variances."""
    found: Behaviour = result.findings
    values: dict[str, Quantity | None] = {
        MEASURES.get(n, n): measure for n, measure in result.measures.items()
    }
    values |= {
        "Belief in availability": found.belief,
        "Plausibility of availability": found.plausibility,
    }
    variances = [
        (name, variance.mean, variance.standard_error, variance.parameters, variance.histories)
        for name, variance in (found.variances or {}).items()
    ]
    return [
        Listing(
            "Availability",
            ("Measure", "Range", "Nominal"),
            [(name, quantity, quantity.nominal) for name, quantity in values.items() if quantity],
            f"The mission lasts {wording.duration(result.mission_time)}.",
        ),
        Listing(
            "Simulation",
            (
                "Share of time",
                "Mean",
                "Standard error",
                "Variance: parameters",
                "Variance: histories",
            ),
            variances,
            f"Sampled, not guaranteed: {found.draws} draws of {found.histories} histories.",
        ),
    ]
