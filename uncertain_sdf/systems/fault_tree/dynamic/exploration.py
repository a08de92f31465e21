"""The Markov chain of a dynamic module, from the fewest failures up."""

from __future__ import annotations

from collections import defaultdict
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from uncertain_sdf.budget import progress
from uncertain_sdf.graphs import post_order
from uncertain_sdf.propagation.kernels.chains import HIGHER
from uncertain_sdf.propagation.markov.chain import Chain
from uncertain_sdf.systems.fault_tree.dynamic.machine import (
    ACTIVE,
    FAILED,
    NEVER,
    SAFE,
    STATUS,
    WORKING,
    Element,
    Flags,
    Machine,
    States,
)
from uncertain_sdf.systems.fault_tree.dynamic.symmetry import Symmetries

BYTES_AT_A_TIME = 2**25
MOST_BYTES = 2**29


class Explored(NamedTuple):
    """Where the order of simultaneous failures is open, the chain has a fork of the kind `HIGHER`.

    States that were not followed further are all one, which is marked `unknown`.
    """

    chain: Chain
    failed: Flags
    unknown: Flags
    moves: int
    is_monotone: bool

    @property
    def has_choices(self) -> bool:
        """Whether the order is open anywhere."""
        return bool((self.chain.forks[:, 2] < 0).any())

    def choosing(self, kind: int) -> Chain:
        """With each open order taken the `HIGHER` or the `LOWER` way."""
        chain, forks = self.chain, self.chain.forks.copy()
        if kind == HIGHER or not self.has_choices:
            return chain
        forks[forks[:, 2] < 0, 2] = kind
        return Chain(chain.size, chain.sources, chain.targets, chain.kinds, forks, chain.start)


@lru_cache(maxsize=8)
def explore(elements: tuple[Element, ...], top: int, most_states: int) -> Explored:
    """The latest are kept, since advice asks again for each change of a value."""
    return _Exploration(Machine(elements, top)).run(most_states)


class _Exploration:
    def __init__(self, machine: Machine) -> None:
        self.machine, self.symmetries = machine, Symmetries(machine.elements, machine.top)
        self.numbers: dict[bytes, int] = {}
        self.keys: list[bytes] = []
        self.edges: list[NDArray[np.intp]] = [np.zeros((3, 0), np.intp)]
        self.options: dict[int, list[tuple[int, int, int]]] = defaultdict(list)
        """Of a state with failures pending, each that may come next: as a row of the forks."""

    def run(self, most_states: int) -> Explored:
        machine, width, done = self.machine, len(self.machine.elements), 0
        self._numbered([machine.start()])
        step = BYTES_AT_A_TIME // (width * (len(machine.failing) + len(machine.dependents) + 1)) + 1
        most_states = min(most_states, MOST_BYTES // (width + 100))
        while done < len(self.keys) <= most_states:
            if done > 10_000:
                progress.info(f"following the dynamic gates: {len(self.keys):,} states")
            batch = self.keys[done : done + min(step, most_states // 20 + 1)]
            self._expand(self._states(batch), done)
            done += len(batch)
        return self._as_chain(done)

    def _states(self, keys: list[bytes]) -> States:
        return np.frombuffer(b"".join(keys), np.uint8).reshape(len(keys), -1).T.copy()

    def _numbered(self, parts: list[States]) -> list[NDArray[np.intp]]:
        """The numbers of these states, once each has its plainest form."""
        states = np.hstack(parts)
        self.machine.settle(states)
        states = self.machine.forget(states)
        self.symmetries.sort(states)
        rows = np.ascontiguousarray(states.T)
        keys: list[Any] = rows.view(np.dtype((np.void, rows.shape[1]))).ravel().tolist()
        known, before = self.numbers, len(self.numbers)
        numbers = np.array([known.setdefault(key, len(known)) for key in keys], np.intp)
        new, first = np.unique(numbers, return_index=True)
        self.keys += [keys[index] for index in first[new >= before].tolist()]
        return np.split(numbers, np.cumsum([part.shape[1] for part in parts])[:-1])

    def _expand(self, states: States, first: int) -> None:
        is_instant = self._add_options(states, first)
        sources, kinds, parts = [], [], []
        for index in self.machine.failing:
            dormant, active = self.machine.elements[index].rates
            kind = np.where(states[index] & ACTIVE, active, dormant)
            where = np.flatnonzero(
                (states[index] & STATUS == WORKING) & (kind != NEVER) & ~is_instant
            )
            if len(where):
                after, is_allowed = self.machine.failed(states[:, where], index)
                sources.append(where[is_allowed] + first)
                kinds.append(kind[where[is_allowed]])
                parts.append(after[:, is_allowed])
        if parts:
            columns = sources, self._numbered(parts), kinds
            self.edges.append(np.array([np.concatenate(column) for column in columns]))

    def _add_options(self, states: States, first: int) -> Flags:
        """A pending failure that a restriction forbids waits, and time goes on meanwhile."""
        machine, (pending, is_free) = self.machine, self.machine.pending(states)
        is_chance = [machine.elements[index].kind == "chance" for index in machine.dependents]
        has_free = is_free & np.array(is_chance, np.bool_)[:, None]
        goes_first = has_free & (np.cumsum(has_free, axis=0) == 1)
        pending = np.where(has_free.any(axis=0), goes_first, pending)
        is_instant, found, parts = np.zeros(states.shape[1], np.bool_), [], []
        for index, is_pending in zip(machine.dependents, pending, strict=True):
            if len(where := np.flatnonzero(is_pending)):
                after, is_allowed = machine.failed(states[:, where], index)
                where, after = where[is_allowed], after[:, is_allowed]
                otherwise, element = after.copy(), machine.elements[index]
                if element.kind == "chance":
                    otherwise[index] = SAFE
                is_instant[where] = True
                found.append((where + first, element.rates[1]))
                parts += [after, otherwise]
        numbers = self._numbered(parts) if parts else []
        for (sources, kind), taken, other in zip(found, numbers[::2], numbers[1::2], strict=True):
            for source, a, b in zip(sources.tolist(), taken.tolist(), other.tolist(), strict=True):
                self.options[source].append((a, b, kind))
        return is_instant

    def _as_chain(self, done: int) -> Explored:
        """States with failures pending become forks, or vanish if all their options end alike."""
        is_timed = np.arange(len(self.keys)) < done
        is_timed[list(self.options)] = False
        failed = np.array([key[self.machine.top] == FAILED for key in self.keys])
        is_timed |= failed
        known, is_cut = int(is_timed.sum()), done < len(self.keys)
        size, nodes = known + is_cut, np.where(is_timed, np.cumsum(is_timed) - 1, known)
        forks: dict[tuple[int, int, int], int] = {}

        def fork(taken: int, other: int, kind: int) -> int:
            return (
                taken
                if taken == other
                else forks.setdefault((taken, other, kind), size + len(forks))
            )

        def onward(state: int) -> list[int]:
            return [n for option in self.options[state] for n in option[:2] if n in self.options]

        for state in post_order(list(self.options), onward):
            ways = (fork(int(nodes[a]), int(nodes[b]), kind) for a, b, kind in self.options[state])
            nodes[state], *others = sorted(set(ways))
            for other in others:
                nodes[state] = fork(int(nodes[state]), other, HIGHER)
        sources, targets, kinds = np.hstack(self.edges)
        sources, targets, kinds = np.array([nodes[sources], nodes[targets], kinds], np.int32)
        rows = np.array(list(forks), np.int32).reshape(-1, 3)
        return Explored(
            Chain(size, sources, targets, kinds, rows, int(nodes[0])),
            np.append(failed[is_timed], [False] * is_cut).astype(np.bool_),
            np.arange(size) == known,
            len(self.machine.failing),
            self.machine.is_monotone,
        )
