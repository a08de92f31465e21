"""What the formats of networks have in common: variables with states, and a table for each."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from uncertain_sdf.formats.files import Source

Nodes = dict[str, dict[str, Any]]
"""As a study would state them."""


class Tables:
    """Gathers both, and refuses with its line what does not fit."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self._states: dict[str, list[str]] = {}
        self._lines: dict[str, int | None] = {}
        self._nodes: Nodes = {}

    def declare(self, name: str, states: list[str], line: int | None) -> None:
        """One variable."""
        if name in self._states or not states:
            fault = "is declared twice" if states else "has no states"
            raise self.source.error(f"'{name}' {fault}", line)
        self._states[name], self._lines[name] = states, line

    def known(self, name: str, line: int | None) -> str:
        """A variable's name as it was declared. Letter case counts only where it has to."""
        alike = (
            [name]
            if name in self._states
            else [n for n in self._states if n.lower() == name.lower()]
        )
        if len(alike) != 1:
            raise self.source.error(f"there is no node '{name}'", line)
        return alike[0]

    def states(self, name: str) -> list[str]:
        """Of a variable that is known."""
        return self._states[name]

    def cases(self, parents: Sequence[str]) -> int:
        """How many rows a table has."""
        return math.prod(len(self._states[parent]) for parent in parents)

    def numbers(self, words: Sequence[str], line: int | None) -> list[float]:
        """Each is a probability."""
        found = []
        for word in words:
            try:
                found.append(float(word))
            except ValueError:
                found.append(math.nan)
            if not 0 <= found[-1] < math.inf:
                raise self.source.error(f"expected a probability, not '{word[:40]}'", line)
        return found

    def add(self, name: str, parents: list[str], numbers: list[float], line: int | None) -> None:
        """The node's own state changes fastest, and then that of its last parent."""
        if name in self._nodes:
            raise self.source.error(f"'{name}' has two tables", line)
        size, cases = len(self._states[name]), self.cases(parents)
        if len(numbers) != size * cases:
            cause = f"'{name}' needs {size * cases} numbers as its data, not {len(numbers)}"
            raise self.source.error(cause, line)
        rows = [numbers[start : start + size] for start in range(0, len(numbers), size)]
        table = {"parents": parents, "table": rows} if parents else {"probabilities": rows[0]}
        self._nodes[name] = {"states": self._states[name], **table}

    def nodes(self) -> Nodes:
        """In the order of their declarations."""
        for name in (name for name in self._states if name not in self._nodes):
            raise self.source.error(f"'{name}' has no table", self._lines[name])
        return {name: self._nodes[name] for name in self._states}
