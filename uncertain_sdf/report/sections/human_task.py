"""A task's tree, its errors and operators, and its assumptions."""

from __future__ import annotations

from uncertain_sdf.analysis.results import Result
from uncertain_sdf.report.blocks import Block, Figure, Listing
from uncertain_sdf.report.drawing.block_diagram import Part, draw_chain
from uncertain_sdf.report.drawing.event_tree_diagram import draw_tree, twigs_of
from uncertain_sdf.systems.human import HumanTask
from uncertain_sdf.systems.human.formulation import Performance
from uncertain_sdf.systems.human.parts import TaskStep

ASSUMPTIONS = [
    "Stress and experience multiply an error's probability and its bounds, up to 1. Under very "
    "high stress each error is 0.25, within 0.03 to 0.75.",
    "Errors are independent, apart from the stated dependence of a recovery or of an operator.",
]


def blocks(model: HumanTask, result: Result) -> list[Block]:
    """The tree; or the steps in series, each beside its recoveries."""
    if model.branches:
        return [draw_tree("Task tree", twigs_of(model))]
    steps = [_part(name, step) for name, step in model.steps.items()]
    return [Figure("Steps", draw_chain(steps, f"Steps of {model.name}"))]


def _part(name: str, step: TaskStep) -> Part:
    if step.recovery is None:
        return Part(name)
    return Part("", [[Part(name)], [_part("recovery", step.recovery)]], "or")


def listings(result: Result) -> list[Listing]:
    """What each operator and each error contributes."""
    found: Performance = result.findings
    return [
        Listing(
            title,
            (noun, "Probability", "Nominal"),
            [(n, row, row.nominal) for n, row in rows.items()],
        )
        for title, noun, rows in (
            ("Each operator alone", "Operator", found.operators),
            ("Errors, after the factors", "Error", found.errors),
        )
    ]
