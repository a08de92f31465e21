"""A network within another model, as logic over one independent event for each entry of a row.

A node is in the state that its row's events pick, in the row that its parents' states pick. So any
nodes of one network, and any models at its roots, can be used together.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import compress, product

from uncertain_sdf.boolean.formula import FALSE, TRUE
from uncertain_sdf.budget import Budget
from uncertain_sdf.errors import InputError
from uncertain_sdf.graphs import post_order
from uncertain_sdf.modelling.calculation import nominal_value
from uncertain_sdf.propagation.expression import (
    ONE,
    Expression,
    Unknown,
    complement,
    known_within,
    maximum,
    minimum,
    share_of,
    total,
)
from uncertain_sdf.propagation.network.graph import Row
from uncertain_sdf.systems.network.builder import BINARY, Signal
from uncertain_sdf.systems.network.compiled import CompiledNetwork
from uncertain_sdf.systems.network.conversion import TOP
from uncertain_sdf.systems.network.rows import range_of
from uncertain_sdf.uncertainty.value import Estimate


class NetworkPart(CompiledNetwork):
    """Only the nodes that are asked for, and their ancestors, become logic."""

    def literal(self, reference: str) -> int:
        """Of `NODE` or `NODE=STATE`; with neither, of its `failure` or its one last node."""
        network = self.network
        if network.evidential:
            raise InputError(f"'{network.name}' is evidential; name the model that it converts")
        reference = reference or network.failure or (TOP if network.of else self._only_leaf())
        variable, state = self.nodes.find(reference)
        name, states = self.builder.graph[variable][:2]
        if state is None and tuple(states) != BINARY:
            cause = f"its last state, '{states[-1]}', is taken as the failure; name one to be sure"
            self.inputs.warn(cause, network.place.within("nodes") / name)
        failed = self._truth(self.nodes.signal(reference))
        return self._given_evidence(failed, reference) if self.evidence else failed

    def _only_leaf(self) -> str:
        network = self.network
        leaves = network.nodes.keys() - {
            p for name in network.nodes for p in network.parents_of(name)
        }
        if len(leaves) > 1:
            raise InputError(f"say which node, as in '{network.name}.{min(leaves)}'")
        return leaves.pop()

    def _given_evidence(self, failed: int, reference: str) -> int:
        logic, network = self.whole.logic, self.network
        seen = logic.all_of(self._states(node)[state] for node, state in self.evidence.items())
        cases = [logic.all_of([literal, seen]) for literal in (failed, -failed)]
        chances = [logic.probability(case, Budget()) for case in cases]
        if any(chance.timed for chance in chances):
            raise InputError(f"'{network.name}' has evidence, which is of no time in particular")
        if not nominal_value(total(chances)):
            raise InputError(f"the evidence of '{network.name}' is impossible")
        refusal = "a network with evidence counts as one event, and cannot here"
        name = f"{network.name}.{reference}"
        return self.whole.summary(name, share_of(*chances), cases, network.place, refusal)

    def _truth(self, signal: Signal) -> int:
        return self.whole.logic.any_of(compress(self._states(signal.variable), signal.truths))

    def _states(self, variable: int) -> list[int]:
        """The literal of each state."""
        known: dict[int, list[int]] = self.whole.once((self.network.place, "states"), dict)
        builder, converted = self.builder, self.conversion.literals

        def needs(index: int) -> Sequence[int]:
            if index in known or index in converted:
                return ()
            if index in builder.gates:
                return [signal.variable for signal in builder.gates[index][1]]
            return builder.graph[index].parents

        for index in () if variable in known else post_order([variable], needs):
            if index in converted or index in builder.gates:
                literal = converted.get(index) or self._gate(*builder.gates[index])
                known[index] = [-literal, literal]
            elif index not in known:
                known[index] = self._table(index)
        return known[variable]

    def _gate(self, kind: str, signals: Sequence[Signal], count: int) -> int:
        logic, inputs = self.whole.logic, [*map(self._truth, signals)]
        if kind == "xor":
            return logic.odd_of(inputs)
        literal = logic.at_least({"and": len(inputs), "atleast": count}.get(kind, 1), inputs)
        return -literal if kind == "not" else literal

    def _table(self, index: int) -> list[int]:
        graph = self.builder.graph
        name, states, parents, rows = graph[index]
        cases = (",".join(case) for case in product(*(graph[parent].states for parent in parents)))
        picks = [
            self._picks(row, [f"{name}={state}{'|' * bool(case)}{case}" for state in states])
            for row, case in zip(rows, cases, strict=True)
        ]
        literals = [
            self._by_parents([*column], parents) for column in list(zip(*picks, strict=True))[1:]
        ]
        return [-self.whole.logic.any_of(literals), *literals]

    def _by_parents(self, literals: list[int], parents: Sequence[int]) -> int:
        """Of one literal for each row, the one that applies."""
        logic = self.whole.logic
        for parent in reversed(parents):
            states = self._states(parent)
            starts = range(0, len(literals), len(states))
            runs = [literals[start : start + len(states)] for start in starts]
            literals = [
                run[0]
                if len({*run}) == 1
                else logic.any_of([states[run.index(TRUE)], *({*run} - {TRUE})])
                if len(run) == 2 and TRUE in run
                else logic.any_of(map(logic.all_of, zip(states, run, strict=True)))
                for run in runs
            ]
        return literals[0]

    def _picks(self, row: Row, names: list[str]) -> list[int]:
        """Each state is picked by an event, if no later state has been."""
        logic, prefix = self.whole.logic, self.whole.prefix(self.network)
        entries = _as_distribution(row, prefix + names[-1])
        picks, is_open = [FALSE] * len(entries), TRUE
        for state in reversed(range(len(entries))):
            entry, earlier = entries[state], total(entries[:state])
            if entry.equals(0):
                continue
            if earlier.equals(0):
                picks[state] = is_open
                break
            chance = entry if is_open == TRUE else share_of(entry, earlier)
            event = logic.event(prefix + names[state], chance, None)
            picks[state], is_open = logic.all_of([is_open, event]), logic.all_of([is_open, -event])
        return picks


def _as_distribution(row: Row, name: str) -> Sequence[Expression]:
    """Entries that sum to 1 for all values of their unknowns, and reach all that the row allows."""
    left = ONE
    if row.vertices is not None:
        weights = []
        for index in range(1, count := len(row.vertices)):
            share = Unknown(f"{name}.vertex_{index}", Estimate(0, 1 / (count + 1 - index), 1))
            weights.append(left * share)
            left *= complement(share)
        weights.append(left)
        return [
            known_within(total(map(Expression.__mul__, weights, column)), min(column), max(column))
            for column in row.vertices.T.tolist()
        ]
    if not row.is_set:
        return row.entries
    entries, ranges = [], [*map(range_of, row.entries)]
    for state in reversed(range(len(ranges))):
        least, most = (sum(ends[end] for ends in ranges[:state]) for end in (0, 1))
        entry = minimum(maximum(row.entries[state], left - most), left - least) if state else left
        entries.append(known_within(entry, *ranges[state]))
        left = maximum(left - entries[-1], 0)
    return entries[::-1]
