"""A block diagram as event logic."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from uncertain_sdf.modelling.assembly import Assembly
from uncertain_sdf.modelling.inputs import Place
from uncertain_sdf.propagation.expression import Expression
from uncertain_sdf.systems.block_diagram.block import ReliabilityBlock
from uncertain_sdf.systems.block_diagram.diagram import StatedDiagram

BlockLaw = Callable[[ReliabilityBlock, Place], tuple[Expression, Expression | None]]
"""The probability that a block is down, and how often it goes down."""


def working(
    diagram: StatedDiagram, whole: Assembly, top: str, law: BlockLaw | None = None
) -> dict[str, int]:
    """For each name below `top`, the literal that it works.

    All diagrams of an assembly take the `law` of the first. By default, blocks are repaired.
    """
    diagram = whole.member(diagram)
    chosen = whole.once(BlockLaw, lambda: law or (lambda block, at: block.with_repairs(whole, at)))

    def fails(name: str) -> int:
        block, place = diagram.blocks[name], diagram.place.within("blocks") / name
        if block.model is not None:
            literal = block.model.literal(whole, place)
        else:
            literal = whole.logic.event(whole.prefix(diagram) + name, *chosen(block, place))
        whole.logic.tag(literal, block.tags)
        return literal

    return diagram.working(
        whole.logic, lambda name: -whole.once((diagram.place, name), partial(fails, name)), top
    )
