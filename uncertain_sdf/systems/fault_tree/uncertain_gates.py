"""Doubt about the model itself: which kind a gate is, and how its inputs depend on each other."""

from __future__ import annotations

from functools import reduce

from uncertain_sdf.budget import Budget
from uncertain_sdf.modelling.assembly import Assembly
from uncertain_sdf.modelling.event_logic import EventLogic
from uncertain_sdf.modelling.gate import Gate
from uncertain_sdf.modelling.inputs import Place
from uncertain_sdf.propagation.expression import Expression, Unknown, maximum, minimum, total
from uncertain_sdf.propagation.operations import Op
from uncertain_sdf.uncertainty.value import Belief, Estimate, Interval

MOST_SORTED = 50
"""The bounds of k-of-n need the inputs in order, at a cost that is the square of their number."""


def one_of(logic: EventLogic, gate: Gate, inputs: list[int], name: str, place: Place) -> int:
    """A chain of switches, each of which picks one alternative or passes on to the rest."""
    *others, result = (logic.at_least(count, inputs) for count in gate.alternatives)
    for index, alternative in reversed(list(enumerate(others))):
        value: Belief | Interval = Estimate(0, 1 / (len(others) + 1 - index), 1)  # all alike
        if gate.masses:
            chance = gate.masses[index] / sum(gate.masses[index:])
            value = Belief([(1, chance), (0, 1 - chance)])
        logic.switches.add(len(logic.events))
        switch = logic.event(name, Unknown(f"{place.name}.is_alternative_{index + 1}", value))
        result = logic.any_of(
            [logic.all_of([switch, alternative]), logic.all_of([-switch, result])]
        )
    return result


def with_any_dependence(
    whole: Assembly, gate: Gate, inputs: list[int], name: str, place: Place
) -> int:
    """One event, whose probability lies anywhere between the Frechet bounds."""
    count = {"and": len(inputs), "or": 1}.get(gate.connective, gate.count)
    if 1 < count < len(inputs) > MOST_SORTED:
        whole.inputs.problems.add(f"this takes at most {MOST_SORTED} inputs", *place.path)
        count = 1
    chances = [whole.logic.probability(literal, Budget()) for literal in inputs]
    least, most = frechet_bounds(count, chances)
    dependence = Unknown(f"{place.name}.dependence", Interval(0, 1))
    probability = Expression(Op.BLEND, dependence, most, least)
    refusal = "unknown dependence cannot be bounded here"
    return whole.summary(name, probability, inputs, place, refusal, is_range=True)


def frechet_bounds(count: int, chances: list[Expression]) -> tuple[Expression, Expression]:
    """The least and the greatest probability of at least `count` events, over all dependence."""
    size = len(chances)
    if count == 1:
        return reduce(maximum, chances), minimum(total(chances), 1)
    if count == size:
        return maximum(total(chances) - (size - 1), 0), reduce(minimum, chances)
    rising: list[Expression] = []
    for chance in chances:
        for index, other in enumerate(rising):
            rising[index], chance = minimum(other, chance), maximum(other, chance)
        rising.append(chance)
    lows = [
        (total(rising[-count - more :]) - (count - 1)) / (more + 1)
        for more in range(size - count + 1)
    ]
    highs = [total(rising[: size - sure]) / (count - sure) for sure in range(count)]
    return maximum(reduce(maximum, lows), 0), minimum(reduce(minimum, highs), 1)
