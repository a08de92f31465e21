"""A LOPA's chain of layers, and its assumptions."""

from __future__ import annotations

from uncertain_sdf.analysis.results import Result
from uncertain_sdf.report.blocks import Block, Figure
from uncertain_sdf.report.drawing.block_diagram import Part, draw_chain
from uncertain_sdf.report.wording import sil_range, span
from uncertain_sdf.systems.lopa import LOPA

MEASURES = {
    "required_rrf": "Required risk reduction",
    "frequency_per_year": "Harm without the SIF (per year)",
}
ASSUMPTIONS = [
    "The initiating event, the layers, the modifiers and the safety function fail independently.",
    "Demands are rare beside the tests of each layer.",
]


def blocks(model: LOPA, result: Result) -> list[Block]:
    """What all has to happen for the harm to occur."""
    steps = ["initiating event", *model.layers, "safety function", *model.modifiers, "harm"]
    return [
        Figure(
            "From the cause to the harm", draw_chain([*map(Part, steps)], f"Layers of {model.name}")
        )
    ]


def summary(result: Result) -> str:
    """What is left for a safety function to do."""
    assert result.required_sil is not None
    needed = span(result.measures["required_rrf"].central_range)
    return f"It needs a risk reduction of {needed}, which is {sil_range(*result.required_sil)}."
