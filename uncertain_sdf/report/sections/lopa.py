"""A LOPA's chain of layers, what they share, and its assumptions."""

from __future__ import annotations

from uncertain_sdf.analysis.results import Result
from uncertain_sdf.modelling.model import ModelPart
from uncertain_sdf.report.blocks import Block, Figure, Listing
from uncertain_sdf.report.drawing.block_diagram import Part, draw_chain
from uncertain_sdf.report.wording import sil_range, span
from uncertain_sdf.systems.lopa import LOPA

MEASURES = {
    "required_rrf": "Required risk reduction",
    "frequency_per_year": "Harm without the SIF (per year)",
    "frequency_if_independent": "Harm without the SIF, if independent",
    "mitigated_per_year": "Harm with the SIF (per year)",
    "mitigated_if_independent": "Harm with the SIF, if independent",
    "risk_ratio": "Residual over tolerable risk",
}
ASSUMPTIONS = [
    "A cause, a layer, a modifier or a safety function that is stated as a number fails "
    "independently of the others. Those that are models share what they have in common, and are "
    "averaged over the mission together.",
    "Demands are rare beside the tests of each layer.",
]


def blocks(model: LOPA, result: Result) -> list[Block]:
    """What all has to happen for the harm to occur."""
    stated = [
        ("initiating event", model.initiating_frequency),
        *model.layers.items(),
        ("safety function", model.function),
    ]
    steps = [
        f"{name}: {entry}" if isinstance(entry, ModelPart) and str(entry) != name else name
        for name, entry in stated
    ]
    chain = [*map(Part, [*steps, *model.modifiers, "harm"])]
    return [Figure("From the cause to the harm", draw_chain(chain, f"Layers of {model.name}"))]


def listings(result: Result) -> list[Listing]:
    """The parts that keep the layers from being independent."""
    rows = [(part, ", ".join(layers)) for part, layers in result.findings.shared.items()]
    return [Listing("Shared parts", ("Part", "In"), rows)]


def summary(result: Result) -> str:
    """What is left for a safety function to do; or with one, what is left of the harm."""
    assert result.required_sil is not None
    figures = {name: span(quantity.central_range) for name, quantity in result.measures.items()}
    if "mitigated_per_year" not in figures:
        needed = figures["required_rrf"]
        return f"It needs a risk reduction of {needed}, which is {sil_range(*result.required_sil)}."
    apart = figures.get("mitigated_if_independent")
    beside = f", where independent layers would give {apart}" if apart else ""
    return f"The harm occurs {figures['mitigated_per_year']} times a year{beside}."
