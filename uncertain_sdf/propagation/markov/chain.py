"""The graph of a Markov chain."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from uncertain_sdf.propagation.kernels.chains import Indices
from uncertain_sdf.uncertainty.value import Floats


class Chain:
    """Edges in the order of their sources. Those of one kind have the same rate.

    A chain without cycles may have `forks`, which take no time and are numbered after the states.
    Each row is where one leads if it is taken, where else, and the kind of that probability. Each
    stands after those that it leads to, and the chain may `start` in one.
    """

    def __init__(
        self,
        size: int,
        sources: Indices,
        targets: Indices,
        kinds: Indices,
        forks: Indices | None = None,
        start: int = 0,
    ) -> None:
        self.forks, self.start = np.zeros((0, 3), np.int32) if forks is None else forks, start
        moving = np.flatnonzero(sources != targets)
        order = moving[np.argsort(sources[moving], kind="stable")]
        self.size, self.edges = size, len(order)
        self.sources, self.targets, self.kinds = sources[order], targets[order], kinds[order]
        self.starts = np.searchsorted(self.sources, np.arange(size + 1)).astype(np.int32)
        self.degree = int(np.diff(self.starts).max())

    def matrix(self, values: Floats) -> sparse.csr_array:
        """With a value for each edge."""
        return sparse.csr_array((values, self.targets, self.starts), (self.size, self.size))

    @cached_property
    def _by_source(self) -> sparse.csr_array:
        ones, edges = np.ones(self.edges), np.arange(self.edges, dtype=np.int32)
        return sparse.csr_array((ones, edges, self.starts), (self.size, self.edges))

    def leaving(self, values: Floats) -> Floats:
        """For each row of values on the edges, their sum for each state."""
        return np.asarray((self._by_source @ values.T).T)

    def generators(self, rates: Floats) -> Floats:
        """For each row of rates on the edges, the dense matrix Q."""
        dense = np.zeros((len(rates), self.size, self.size))
        np.add.at(dense, (np.arange(len(rates))[:, None], self.sources, self.targets), rates)
        states = np.arange(self.size)
        dense[:, states, states] = -self.leaving(rates)
        return dense

    def gains(self, values: Floats) -> Floats:
        """For each row of values of the states, what each edge adds."""
        return values[:, self.targets] - values[:, self.sources]

    def final_states(self, present: NDArray[np.bool_]) -> Indices:
        """Those that a history can visit for ever, if only the edges that are `present` count."""
        from scipy.sparse.csgraph import breadth_first_order, connected_components

        sources, targets = self.sources[present], self.targets[present]
        graph = sparse.csr_array((np.ones(len(sources)), (sources, targets)), (self.size,) * 2)
        labels = connected_components(graph, connection="strong")[1]
        left = labels[sources][labels[sources] != labels[targets]]
        reached = breadth_first_order(graph, 0, return_predecessors=False)
        return np.asarray(reached[~np.isin(labels[reached], left)])

    @cached_property
    def has_one_fate(self) -> bool:
        """Whether all histories end in the same closed set of states."""
        from scipy.sparse.csgraph import connected_components

        graph = self.matrix(np.ones(self.edges)).copy()
        graph.sum_duplicates()
        count, labels = connected_components(graph, connection="strong")
        left = labels[self.sources][labels[self.sources] != labels[self.targets]]
        return bool(count - len(np.unique(left)) == 1)
