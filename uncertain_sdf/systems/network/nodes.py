"""Compiles stated nodes into variables."""

from __future__ import annotations

import math
from collections.abc import Container, Mapping, Sequence
from itertools import product

from uncertain_sdf.errors import InputError, did_you_mean
from uncertain_sdf.modelling.gate import Gate
from uncertain_sdf.modelling.inputs import Place
from uncertain_sdf.modelling.parameter import PROBABILITY
from uncertain_sdf.propagation.expression import ZERO
from uncertain_sdf.propagation.network.graph import Row
from uncertain_sdf.systems.network.builder import BINARY, Signal
from uncertain_sdf.systems.network.conversion import Conversion
from uncertain_sdf.systems.network.node import Node, StatedRow
from uncertain_sdf.systems.network.rows import certain, either, resolve_row

OTHERWISE = "otherwise"
MOST_ROWS = 2**16


def node_in(reference: str, names: Container[str]) -> str:
    """The node of `NODE` or `NODE=STATE`. Either may itself hold an equals sign."""
    parts = reference.split("=")
    starts = ("=".join(parts[:count]).strip() for count in range(len(parts), 0, -1))
    return next((start for start in starts if start in names), parts[0].strip())


class Nodes:
    """Adds nodes to a builder, and finds them by name. Faults in rows go to `inputs`."""

    def __init__(self, conversion: Conversion) -> None:
        self.builder, self.inputs = conversion.builder, conversion.whole.inputs
        self._conversion = conversion

    def variable(self, name: str) -> int:
        """The number of a node."""
        if name not in (named := self.builder.named):
            raise InputError(f"there is no node '{name}'{did_you_mean(name, named)}")
        return named[name]

    def state(self, variable: int, name: str) -> int:
        """The number of a state. Letter case counts only where it tells two apart."""
        node, states = self.builder.graph[variable][:2]
        found = [n for n, state in enumerate(states) if state == name] or [
            n for n, state in enumerate(states) if state.lower() == name.lower()
        ]
        if len(found) != 1:
            raise InputError(f"'{node}' has no state '{name}', only {', '.join(states)}")
        return found[0]

    def find(self, reference: str) -> tuple[int, int | None]:
        """The variable of `NODE` or `NODE=STATE`, and the state if one is named."""
        name = node_in(reference, self.builder.named)
        variable, state = self.variable(name), reference[len(name) :].partition("=")[2].strip()
        return variable, self.state(variable, state) if state else None

    def signal(self, reference: str) -> Signal:
        """True in the named state, or else in the node's last."""
        variable, state = self.find(reference)
        count = len(self.builder.graph[variable].states)
        true = count - 1 if state is None else state
        return Signal(variable, tuple(float(index == true) for index in range(count)))

    def add(self, node: Node, place: Place) -> None:
        """A node whose parents have been added. If it is faulty, a stand-in takes its place."""
        name = place.own_name
        with self.inputs.problems.at(*place.path):
            if name in self.builder.named:
                raise InputError("the converted model has a node of this name")
            if node.gate is not None:
                self._gate(name, node.states, node.gate)
            elif node.model is not None:
                failed = node.model.literal(self._conversion.whole, place)
                self._conversion.add_node(name, node.states, [failed])
            elif node.noisy_or is not None:
                self._noisy_or(node, place)
            else:
                parents = [self.variable(parent) for parent in node.parents or ()]
                self.builder.add(name, node.states, parents, self._rows(node, parents, place))
            return
        self.builder.add(name, node.states, (), [certain(0, len(node.states))])

    def _gate(self, name: str, states: Sequence[str], gate: Gate) -> Signal:
        if gate.part:
            raise InputError("in a network, a model stands in a node of its own")
        if gate.tree or gate.is_dynamic or gate.alternatives or not gate.independent:
            raise InputError("in a network, a gate is one of and, or, not, xor and atleast")
        inputs = [
            self.signal(word) if isinstance(word, str) else self._gate("", BINARY, word)
            for word in gate.inputs
        ]
        return self.builder.gate(name, states, gate.connective, inputs, gate.count)

    def _noisy_or(self, node: Node, place: Place) -> None:
        """Each cause acts through a node of its own, so that its chance stands in one row."""
        builder, leak = self.builder, ZERO
        if node.leak is not None:
            leak = self.inputs.resolve(node.leak, PROBABILITY, place / "leak")
        acting = [builder.add("", BINARY, (), [either(leak)])]
        for cause, stated in (node.noisy_or or {}).items():
            section = place / "noisy_or" if cause == "leak" else place.within("noisy_or")
            chance = self.inputs.resolve(stated, PROBABILITY, section / cause)
            variable, truths = self.signal(cause)
            rows = [either(chance if truth else ZERO) for truth in truths]
            acting.append(builder.add("", BINARY, [variable], rows))
        builder.gate(place.own_name, node.states, "or", acting)

    def _rows(self, node: Node, parents: list[int], place: Place) -> list[Row]:
        if node.probabilities is not None:
            return [self._row(node.probabilities, node, place.within("probabilities"), "")]
        states = [self.builder.graph[parent].states for parent in parents]
        if (count := math.prod(map(len, states))) > MOST_ROWS:
            raise InputError(f"a table of {count:,} rows is too large; use a gate or a noisy-OR")
        cases, table = list(product(*states)), node.table
        assert table is not None

        def row(stated: StatedRow, key: str | int, index: int) -> Row:
            keys = (key, index) if key == OTHERWISE else (key,)  # one path would be one unknown
            at = place._replace(path=(*place.path, "table", *keys))
            return self._row(stated, node, at, f"|{_joined(cases[index])}")

        if not isinstance(table, Mapping):
            if len(table) != count:
                raise InputError(
                    f"expected {count} rows, for the parents' states; not {len(table)}"
                )
            return [row(entry, n, n) for n, entry in enumerate(table)]
        keys = {self._case(key, parents): key for key in table if key != OTHERWISE}
        if len(keys) + (OTHERWISE in table) < len(table):
            raise InputError("two rows are for the same states")
        if len(keys) < count and OTHERWISE not in table:
            missing = next(_joined(case) for case in cases if case not in keys)
            raise InputError(f"there is no row for '{missing}', and none for '{OTHERWISE}'")
        return [
            row(table[key := keys.get(case, OTHERWISE)], key, n) for n, case in enumerate(cases)
        ]

    def _case(self, key: str, parents: list[int]) -> tuple[str, ...]:
        names = [piece.strip() for piece in key.split(",")] if len(parents) > 1 else [key]
        if len(names) != len(parents):
            raise InputError(f"the row '{key}' needs a state for each of {len(parents)} parents")
        return tuple(
            self.builder.graph[parent].states[self.state(parent, name)]
            for parent, name in zip(parents, names, strict=True)
        )

    def _row(self, stated: StatedRow, node: Node, place: Place, case: str) -> Row:
        try:
            return resolve_row(stated, node.states, self.inputs, place, case)
        except InputError as error:
            self.inputs.problems.add(f"{place.own_name}{case}: {error}", *place.path)
            return certain(0, len(node.states))


def _joined(case: Sequence[str]) -> str:
    """The parents' states as one name. Among several, one that holds a comma is quoted."""
    return ",".join(f'"{name}"' if "," in name and len(case) > 1 else name for name in case)
