"""Builds a graph. A wide gate becomes a chain of nodes with two parents each."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple, TypeVar

from uncertain_sdf.propagation.network.graph import Row, Variable
from uncertain_sdf.systems.network.rows import certain

Memory = TypeVar("Memory", bound=Hashable)

BINARY, EVIDENTIAL = ("works", "fails"), ("works", "unknown", "fails")


class Signal(NamedTuple):
    """A variable, and for each of its states the truth: 0, 1, or 0.5 for unknown."""

    variable: int
    truths: tuple[float, ...]

    def __neg__(self) -> Signal:
        return Signal(self.variable, tuple(1 - truth for truth in self.truths))


class Builder:
    """`named` holds the variables that a study can refer to."""

    def __init__(self) -> None:
        self.graph: list[Variable] = []
        self.named: dict[str, int] = {}
        self.gates: dict[int, tuple[str, Sequence[Signal], int]] = {}
        """The kind, the inputs and the count of each variable that is a gate."""

    def add(
        self, name: str, states: Sequence[str], parents: Sequence[int], rows: Sequence[Row]
    ) -> Signal:
        """A variable whose last state is true. One with no name is a link in a chain."""
        index = len(self.graph)
        self.graph.append(Variable(name or f"_link{index}", states, tuple(parents), rows))
        if name:
            self.named[name] = index
        return Signal(index, tuple(n / max(len(states) - 1, 1) for n in range(len(states))))

    def gate(
        self, name: str, states: Sequence[str], kind: str, inputs: Sequence[Signal], count: int = 1
    ) -> Signal:
        """Of the kind `and`, `or`, `not`, `xor` or `atleast`. It has two states, or three."""
        signal = self._gate(name, states, kind, inputs, count)
        self.gates[signal.variable] = kind, inputs, count
        return signal

    def _gate(
        self, name: str, states: Sequence[str], kind: str, inputs: Sequence[Signal], count: int
    ) -> Signal:
        if kind == "xor":
            return self._chain(name, states, inputs, 0.0, _parity, float)
        count = {"and": len(inputs), "atleast": count}.get(kind, 1)
        is_negated = kind == "not"
        if 2 * count > len(inputs) + 1:  # there are fewer false inputs to count
            inputs, count, is_negated = (
                [-signal for signal in inputs],
                len(inputs) - count + 1,
                True,
            )

        def step(seen: tuple[int, int], truth: float) -> tuple[int, int]:
            return min(seen[0] + (truth == 1), count), min(seen[1] + (truth > 0), count)

        def finish(seen: tuple[int, int]) -> float:
            return abs(is_negated - seen.count(count) / 2)

        return self._chain(name, states, inputs, (0, 0), step, finish)

    def _chain(
        self,
        name: str,
        states: Sequence[str],
        inputs: Sequence[Signal],
        start: Memory,
        step: Callable[[Memory, float], Memory],
        finish: Callable[[Memory], float],
    ) -> Signal:
        parents, outcomes = [inputs[0].variable], [step(start, truth) for truth in inputs[0].truths]
        for signal in inputs[1:]:
            if len(parents) > 1 or signal.variable in parents:
                memories = list(dict.fromkeys(outcomes))
                rows = [certain(memories.index(outcome), len(memories)) for outcome in outcomes]
                link = self.add("", [*map(str, range(len(memories)))], parents, rows)
                parents, outcomes = [link.variable], memories
            parents.append(signal.variable)
            outcomes = [step(outcome, truth) for outcome in outcomes for truth in signal.truths]
        last = len(states) - 1
        rows = [certain(round(last * finish(outcome)), len(states)) for outcome in outcomes]
        return self.add(name, states, parents, rows)


def _parity(odd: float, truth: float) -> float:
    return 0.5 if 0.5 in (odd, truth) else abs(odd - truth)
