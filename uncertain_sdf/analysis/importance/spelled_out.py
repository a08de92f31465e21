"""Every numerator and denominator of a small model's factors, as an output of one circuit."""

from __future__ import annotations

from collections.abc import Mapping, Set

import numpy as np

from uncertain_sdf.analysis.importance.subject import Subject
from uncertain_sdf.boolean.diagram import Structure
from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.expression import ONE, ZERO, Expression, complement, known_within
from uncertain_sdf.propagation.operations import Op
from uncertain_sdf.propagation.program import Program
from uncertain_sdf.uncertainty.value import Floats

MOST_NODES = 30_000
"""Of the diagrams, times the number of targets."""


class SpelledOut:
    """The `Sums` of a subject. `above` and `below` say which make each member of `Factors`."""

    def __init__(self, subject: Subject) -> None:
        given = _Given(subject.structure, subject.probabilities, subject.directions)
        top, outputs, pairs = given.top({}), dict[Expression, int](), []
        for target in subject.targets:
            failed, working = (
                given.top(dict.fromkeys(target.positions, state)) for state in (ONE, ZERO)
            )
            birnbaum, chance = given.birnbaum({*target.positions}), target.chance
            excess = top - working if target.is_loose else chance * birnbaum
            jointly = top - complement(chance) * working if target.is_loose else chance * failed
            for pair in ((birnbaum, ONE), (failed, top), (excess, working), (jointly, top)):
                pairs.append([outputs.setdefault(item, len(outputs)) for item in pair])
        self.above, self.below = np.array(pairs, np.intp).T
        program = Program(*outputs)
        self._circuit = Circuit(program, instants=subject.instants, weights=subject.weights)
        self._columns = [subject.unknowns.index(unknown) for unknown in program.unknowns]
        self.cost = self._circuit.cost

    @staticmethod
    def suits(subject: Subject) -> bool:
        """Whether it is small enough, and made of formulas alone."""
        return (
            subject.flat.size * len(subject.targets) <= MOST_NODES and not subject.has_solved_laws
        )

    def enclose_sums(self, low: Floats, high: Floats, *, slopes: bool) -> Floats:
        columns = self._columns
        found = self._circuit.enclose_sums(low[:, columns], high[:, columns], slopes=slopes)
        ends = np.zeros((*found.shape[:3], 1 + low.shape[1] * slopes))
        ends[..., [0, *(1 + column for column in columns if slopes)]] = found
        return ends


class _Given:
    """Probabilities with some events set. What does not depend on those is built only once."""

    def __init__(self, structure: Structure, events: list[Expression], directions: Floats) -> None:
        self.structure, self.events, self.directions = structure, events, directions
        self._known: dict[tuple[object, ...], Expression] = {}
        self._parents = {
            signal: len(events) + index
            for index, module in enumerate(structure.modules)
            for signal in module.inputs
        }
        self._plain = list(events)
        for signal in range(len(events), len(directions)):
            self._plain.append(self._module(signal, {}))

    def top(self, forced: Mapping[int, Expression]) -> Expression:
        if not self._plain:
            return ZERO if self.structure.negated else ONE
        found = self._signal(len(self._plain) - 1, forced)
        return self._complement(found) if self.structure.negated else found

    def birnbaum(self, signals: Set[int]) -> Expression:
        """A difference within the least module that holds them all, times that module's own."""
        if not signals:
            return ZERO
        if signals == {len(self._plain) - 1}:
            return -ONE if self.structure.negated else ONE
        module = min(set.intersection(*({*self._above(signal)} for signal in signals)))
        failed, working = (self._signal(module, dict.fromkeys(signals, s)) for s in (ONE, ZERO))
        sides = self.directions[[*signals]] * self.directions[module]
        within = known_within(failed - working, 0) if (sides > 0).all() else failed - working
        if (key := ("birnbaum", module)) not in self._known:
            self._known[key] = self.birnbaum({module})
        return within * self._known[key]

    def _above(self, signal: int) -> list[int]:
        found = []
        while signal in self._parents:
            found.append(signal := self._parents[signal])
        return found

    def _signal(self, signal: int, forced: Mapping[int, Expression]) -> Expression:
        changed = dict(forced)
        for module in sorted({above for start in forced for above in self._above(start)}):
            if module <= signal:
                changed[module] = self._module(module, changed)
        return changed.get(signal, self._plain[signal])

    def _module(self, signal: int, changed: Mapping[int, Expression]) -> Expression:
        diagram, inputs = self.structure.modules[signal - len(self.events)]
        nodes: list[Expression] = [ZERO, ONE]
        for variable, high, low in diagram.nodes():
            chance = changed.get(inputs[variable], self._plain[inputs[variable]])
            nodes.append(self._node(chance, nodes[high], nodes[low], diagram.directions[variable]))
        return nodes[diagram.root]

    def _node(self, chance: Expression, high: Expression, low: Expression, side: int) -> Expression:
        if chance.equals(1) or chance.equals(0) or high is low:
            return high if chance.equals(1) else low
        if (high, low) == (ONE, ZERO):
            return chance
        if (key := (chance, high, low, side)) not in self._known:
            if side > 0:
                self._known[key] = Expression(Op.BLEND, chance, high, low)
            elif side < 0:
                self._known[key] = Expression(Op.BLEND, self._complement(chance), low, high)
            else:
                self._known[key] = Expression(Op.MIX, chance, high, low, self._complement(chance))
        return self._known[key]

    def _complement(self, chance: Expression) -> Expression:
        return self._known.setdefault((chance,), complement(chance))
