"""Doubt about the model itself: which kind a gate is, and how its inputs depend on each other."""

from __future__ import annotations

from collections import Counter
from functools import reduce

from uncertain_sdf.budget import Budget
from uncertain_sdf.modelling.event_logic import EventLogic
from uncertain_sdf.modelling.gate import Gate
from uncertain_sdf.modelling.inputs import Inputs, Place
from uncertain_sdf.propagation.expression import Expression, Unknown, maximum, minimum, total
from uncertain_sdf.propagation.operations import Op
from uncertain_sdf.uncertainty.value import Belief, Estimate, Interval

MOST_SORTED = 50
"""The bounds of k-of-n need the inputs in order, at a cost that is the square of their number."""


class UncertainGates:
    """Turns such gates into ordinary logic with further unknowns."""

    def __init__(self, logic: EventLogic, inputs: Inputs) -> None:
        self.logic, self.inputs = logic, inputs
        self._absorbed: list[tuple[Place, int, set[int]]] = []

    def one_of(self, gate: Gate, inputs: list[int], name: str, place: Place) -> int:
        """A chain of switches, each of which picks one alternative or passes on to the rest."""
        logic = self.logic
        *others, result = (logic.at_least(count, inputs) for count in gate.alternatives)
        for index, alternative in reversed(list(enumerate(others))):
            value: Belief | Interval = Estimate(
                0, 1 / (len(others) + 1 - index), 1
            )  # weighs all alike
            if gate.masses:
                chance = gate.masses[index] / sum(gate.masses[index:])
                value = Belief([(1, chance), (0, 1 - chance)])
            logic.switches.add(len(logic.events))
            switch = logic.event(name, Unknown(f"{place.name}.is_alternative_{index + 1}", value))
            result = logic.any_of(
                [logic.all_of([switch, alternative]), logic.all_of([-switch, result])]
            )
        return result

    def with_any_dependence(self, gate: Gate, inputs: list[int], name: str, place: Place) -> int:
        """One event, whose probability lies anywhere between the Frechet bounds."""
        logic = self.logic
        count = {"and": len(inputs), "or": 1}.get(gate.connective, gate.count)
        if 1 < count < len(inputs) > MOST_SORTED:
            self.inputs.problems.add(f"this takes at most {MOST_SORTED} inputs", *place.path)
            count = 1
        least, most = frechet_bounds(count, [logic.probability(own, Budget()) for own in inputs])
        dependence = Unknown(f"{place.name}.dependence", Interval(0, 1))
        below = {number for own in inputs for number in logic.variables(own)}
        self._absorbed.append((place, len(logic.events), below))
        logic.absorbed |= below
        return logic.event(name, Expression(Op.BLEND, dependence, most, least))

    def check(self, top: int) -> None:
        """The bounds are of the gate alone, so nothing else may depend on what is below it."""
        if not self._absorbed:
            return
        logic = self.logic
        uses = Counter(number for _, _, below in self._absorbed for number in below)
        uses.update(logic.variables(top))
        is_monotone = logic.structure(top, Budget()).directions().all()
        for place, number, below in self._absorbed:
            if shared := sorted(logic.events[own].name for own in below if uses[own] > 1):
                self.inputs.problems.add(
                    f"unknown dependence cannot be bounded here, because '{shared[0]}' is also "
                    "used outside this gate",
                    *place.path,
                )
            if logic.events[number].probability.timed and not is_monotone:
                self.inputs.can_average = False
                cause = "no time average: the worst dependence may change with time in this tree"
                self.inputs.warn(cause, place)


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
