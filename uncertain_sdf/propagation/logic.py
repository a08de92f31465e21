"""The probability and the frequency of a Boolean function, as expressions."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from uncertain_sdf.boolean.diagram import Structure
from uncertain_sdf.graphs import post_order
from uncertain_sdf.propagation.expression import (
    ONE,
    ZERO,
    Decision,
    Expression,
    Truncation,
    complement,
    known_within,
    minimum,
    share_of,
)
from uncertain_sdf.propagation.operations import Op

State = tuple[int, bool]
"""A signal of a structure, and whether it is true."""
Pair = tuple[Expression, Expression]


def probability_of(structure: Structure, events: Mapping[int, Expression]) -> Expression:
    """The probability of a Boolean function, given those of its independent events.

    Where the probability that a module is false is needed, it gets a pass of its own over the
    module's diagram: one minus a number near 1 would have lost its digits.
    """
    if structure.ceilings:
        least, most = _bracket(structure, events)
        return Expression(Op.BLEND, Truncation(), most, least)
    built: dict[State | None, Expression] = {None: ZERO}
    result = ZERO if structure.negated else ONE
    for signal, state in _states(structure):
        if signal < len(structure.events):
            event = events[structure.events[signal]]
            result = event if state else complement(event)
        else:
            diagram = structure.modules[signal - len(structure.events)].diagram
            operands = [built[key] for key in _needs(structure, signal, state)]
            result = Decision(diagram, not state, operands)
        built[signal, state] = result
    return result


def _bracket(structure: Structure, events: Mapping[int, Expression]) -> Pair:
    """A floor and a ceiling that hold for any inputs at any time.

    An input of a module with a proved direction takes the end that suits. Of any other, it is only
    known with some probability whether it is true or false. The module is solved given that this is
    known of them all. In the other cases it is false for its floor, and true for its ceiling.
    """
    built: dict[State | None, Pair] = {None: (ZERO, ZERO)}
    for signal, state in _states(structure):
        if signal < len(structure.events):
            event = events[structure.events[signal]]
            built[signal, state] = result = (event if state else complement(event),) * 2
            continue
        module = signal - len(structure.events)
        diagram, needs = structure.modules[module].diagram, _needs(structure, signal, state)
        operands, known, unknown = [built[key] for key in needs], ONE, ZERO
        for at in range(0, len(needs), 2):
            true, false = operands[at : at + 2]
            if needs[at + 1] is not None and true[0] is not true[1]:
                sure = known_within(true[0] + false[0], 0, 1)
                operands[at : at + 2] = [
                    (known_within(entry[0] / sure, 0, 1),) * 2 for entry in (true, false)
                ]
                unknown += known * known_within(true[1] - true[0], 0)
                known *= sure
        diagrams = [diagram, structure.ceilings.get(module, diagram)][:: 1 if state else -1]
        floor = ceiling = Decision(diagrams[0], not state, [operand[0] for operand in operands])
        if module in structure.ceilings or any(low is not high for low, high in operands):
            ceiling = Decision(diagrams[1], not state, [operand[1] for operand in operands])
        result = floor, ceiling
        if known is not ONE:
            result = known * floor, known_within(known * ceiling + unknown, 0, 1)
        built[signal, state] = result
    return result


def frequency_of(
    structure: Structure, events: Mapping[int, Expression], intensities: Mapping[int, Expression]
) -> Expression:
    """How often a coherent function becomes true.

    This is the sum, over the events, of the Birnbaum factor times the failure intensity. One pass
    gives it: a node becomes true when its branch does, or when its own variable tips it over.
    """
    return _with_probability(structure, events, intensities, _branch)


def restoration_of(
    structure: Structure, events: Mapping[int, Expression], repair_rates: Mapping[int, Expression]
) -> Expression:
    """In the long run, the frequency of a coherent function over its probability.

    That is one over its mean down time. Each node's is a weighted mean of its branches', so it
    keeps useful bounds where the frequency and the probability both reach 0.
    """
    return _with_probability(structure, events, repair_rates, _restored)


def _with_probability(
    structure: Structure,
    events: Mapping[int, Expression],
    figures: Mapping[int, Expression],
    branch: Callable[[Expression, Expression, Pair, Pair], Pair],
) -> Expression:
    """A figure that each node works out from its probability and from those of its branches."""
    built: dict[State | None, Pair] = {}
    result = ZERO, ZERO
    for signal, state in _states(structure):
        if signal < len(structure.events):
            assert state, "an event is negated, so the function is not coherent"
            result = events[structure.events[signal]], figures[structure.events[signal]]
        else:
            diagram = structure.modules[signal - len(structure.events)].diagram
            variables = [built[key] for key in _needs(structure, signal, state)[::2]]
            nodes = [(ZERO, ZERO), (ONE, ZERO)] if state else [(ONE, ZERO), (ZERO, ZERO)]
            for variable, high, low in diagram.nodes():
                worse, better = (
                    (high, low) if state == (diagram.directions[variable] > 0) else (low, high)
                )
                nodes.append(branch(*variables[variable], nodes[worse], nodes[better]))
            result = nodes[diagram.root]
        built[signal, state] = result
    return result[1]


def _restored(failed: Expression, rate: Expression, worse: Pair, better: Pair) -> Pair:
    if better[0] is ZERO:
        return failed * worse[0], worse[1] + rate
    through, around = failed * worse[0], complement(failed) * better[0]
    through_it = worse[1] + rate * complement(minimum(better[0] / worse[0], 1))
    share = share_of(through, around)
    mean = Expression(Op.MIX, share, through_it, better[1], complement(share))
    return Expression(Op.BLEND, failed, worse[0], better[0]), mean


def _branch(failed: Expression, intensity: Expression, worse: Pair, better: Pair) -> Pair:
    """A node's probability and frequency, from those of its variable and of its two branches."""
    if better[0] is ZERO and better[1] is ZERO:
        return failed * worse[0], failed * worse[1] + intensity * worse[0]
    probability = Expression(Op.BLEND, failed, worse[0], better[0])
    if worse[0] is ONE:
        return probability, complement(failed) * better[1] + intensity * complement(better[0])
    carried = Expression(Op.MIX, failed, worse[1], better[1], complement(failed))
    return probability, carried + intensity * known_within(worse[0] - better[0], 0)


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
