"""A decision diagram as flat arrays, and a formula as a hierarchy of them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.int32]

TERMINALS = 2
"""Node 0 is false and node 1 is true. The other nodes follow."""


@dataclass(frozen=True, eq=False)
class Diagram:
    """A reduced, ordered binary decision diagram with no complemented edges.

    Entry i of each array describes node i + `TERMINALS`: it tests `variable[i]`, and goes on to
    `high[i]` if that is true, or else to `low[i]`. A node comes after those it goes on to.
    """

    variable: Indices
    high: Indices
    low: Indices
    root: int
    levels: tuple[int, ...]
    """Each variable's place in the order, from 0 at the top."""
    directions: tuple[int, ...]
    """For each variable: 1 if it can only raise the output, -1 if only lower it, 0 if unproved."""

    def __len__(self) -> int:
        return len(self.variable)

    def nodes(self) -> Iterator[tuple[int, int, int]]:
        """The variable and the two branches of each node."""
        return zip(self.variable.tolist(), self.high.tolist(), self.low.tolist(), strict=True)

    def chance(self, variables: Sequence[float]) -> float:
        """The probability of being true, in plain arithmetic."""
        found = [0.0, 1.0]
        for variable, high, low in self.nodes():
            found.append(found[low] + variables[variable] * (found[high] - found[low]))
        return found[self.root]


class Module(NamedTuple):
    """A diagram whose variables are independent events, or earlier modules."""

    diagram: Diagram
    inputs: tuple[int, ...]
    """The signal behind each variable of the diagram."""


@dataclass(frozen=True)
class Structure:
    """A Boolean function, ready to evaluate.

    A signal is an index into `events` followed by `modules`. The function is the last signal,
    or its negation. With no signal at all it is constant: true, or its negation.
    """

    events: tuple[int, ...]
    """The numbers of the formula's variables that the function uses."""
    modules: tuple[Module, ...]
    negated: bool
    ceilings: Mapping[int, Diagram] = field(default_factory=dict)
    """For each module that did not fit, a diagram that it implies. Its own one only implies it."""

    def directions(self) -> NDArray[np.float64]:
        """For each signal: 1 if it can only make the function true, -1 if only false, else 0."""
        signs = np.zeros(len(self.events) + len(self.modules))
        signs[-1:] = -1 if self.negated else 1
        for index, (diagram, inputs) in reversed(list(enumerate(self.modules))):
            signs[list(inputs)] = signs[len(self.events) + index] * np.array(diagram.directions)
        return signs
