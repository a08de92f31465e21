"""The probability and the frequency of a Boolean function, as expressions."""

from __future__ import annotations

from collections.abc import Mapping

from uncertain_sdf.boolean.diagram import Structure
from uncertain_sdf.graphs import post_order
from uncertain_sdf.propagation.expression import (
    ONE,
    ZERO,
    Decision,
    Expression,
    Truncation,
    complement,
    maximum,
)
from uncertain_sdf.propagation.operations import Op

State = tuple[int, bool]
"""A signal of a structure, and whether it is true."""


def probability_of(structure: Structure, events: Mapping[int, Expression]) -> Expression:
    """The probability of a Boolean function, given those of its independent events.

    Where the probability that a module is false is needed, it gets a pass of its own over the
    module's diagram: one minus a number near 1 would have lost its digits.
    """
    built: dict[State | None, Expression] = {None: ZERO}
    result = ZERO if structure.negated else ONE
    places = {module: Truncation() for module in structure.ceilings}
    for signal, state in _states(structure):
        if signal < len(structure.events):
            event = events[structure.events[signal]]
            result = event if state else complement(event)
        else:
            module = signal - len(structure.events)
            operands = [built[key] for key in _needs(structure, signal, state)]
            result = Decision(structure.modules[module].diagram, not state, operands)
            if module in places:
                other = Decision(structure.ceilings[module], not state, operands)
                result = (
                    Expression(Op.BLEND, places[module], other, result)
                    if state
                    else Expression(Op.BLEND, complement(places[module]), result, other)
                )
        built[signal, state] = result
    return result


def frequency_of(
    structure: Structure, events: Mapping[int, Expression], intensities: Mapping[int, Expression]
) -> Expression:
    """How often a coherent function becomes true.

    This is the sum, over the events, of the Birnbaum factor times the failure intensity. One pass
    gives it: a node becomes true when its branch does, or when its own variable tips it over.
    """
    built: dict[State | None, tuple[Expression, Expression]] = {}
    result = ZERO, ZERO
    for signal, state in _states(structure):
        if signal < len(structure.events):
            assert state, "an event is negated, so the function is not coherent"
            result = events[structure.events[signal]], intensities[structure.events[signal]]
        else:
            diagram = structure.modules[signal - len(structure.events)].diagram
            variables = [built[key] for key in _needs(structure, signal, state)[::2]]
            nodes = [(ZERO, ZERO), (ONE, ZERO)] if state else [(ONE, ZERO), (ZERO, ZERO)]
            for variable, high, low in diagram.nodes():
                worse, better = (
                    (high, low) if state == (diagram.directions[variable] > 0) else (low, high)
                )
                nodes.append(_branch(*variables[variable], nodes[worse], nodes[better]))
            result = nodes[diagram.root]
        built[signal, state] = result
    return result[1]


def _branch(
    failed: Expression,
    intensity: Expression,
    worse: tuple[Expression, Expression],
    better: tuple[Expression, Expression],
) -> tuple[Expression, Expression]:
    """A node's probability and frequency, from those of its variable and of its two branches."""
    if better[0] is ZERO and better[1] is ZERO:
        return failed * worse[0], failed * worse[1] + intensity * worse[0]
    probability = Expression(Op.BLEND, failed, worse[0], better[0])
    if worse[0] is ONE:
        return probability, complement(failed) * better[1] + intensity * complement(better[0])
    carried = Expression(Op.MIX, failed, worse[1], better[1], complement(failed))
    return probability, carried + intensity * maximum(worse[0] - better[0], 0)


def _states(structure: Structure) -> list[State]:
    """The states whose probabilities are needed, in an order that ends with the result."""
    output = len(structure.events) + len(structure.modules) - 1
    wanted = [(output, not structure.negated)] if output >= 0 else []
    return post_order(wanted, lambda state: filter(None, _needs(structure, *state)))


def _needs(structure: Structure, signal: int, state: bool) -> list[State | None]:
    """The operands of a `Decision`."""
    if signal < len(structure.events):
        return []
    diagram, inputs = structure.modules[signal - len(structure.events)]
    needed: list[State | None] = []
    for source, direction in zip(inputs, diagram.directions, strict=True):
        if direction:
            needed += [(source, state == (direction > 0)), None]
        else:
            needed += [(source, True), (source, False)]
    return needed
