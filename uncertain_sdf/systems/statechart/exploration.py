"""The Markov chain of a statechart that has rates only."""

from __future__ import annotations

from typing import Any

import numpy as np

from uncertain_sdf.budget import Budget, progress
from uncertain_sdf.errors import TooLargeError
from uncertain_sdf.propagation.expression import ZERO
from uncertain_sdf.propagation.markov.chain import Chain
from uncertain_sdf.systems.statechart.layout import Configurations
from uncertain_sdf.systems.statechart.machine import Machine

MOST_STATES = 500_000
BYTES_PER_EDGE = 250
ROWS_AT_A_TIME = 20_000


def explore(machine: Machine, budget: Budget) -> tuple[Chain, Configurations]:
    """Breadth first, so that the likely states come early. Also gives each configuration."""
    start = machine.start()
    whole_row = np.dtype((np.void, start.nbytes))
    found = [start.tobytes()]
    numbers = {found[0]: 0}
    edges, count, done = [np.zeros((3, 0), np.int32)], 0, 0
    while batch := found[done : done + ROWS_AT_A_TIME]:
        progress.info(f"exploring the statechart: {len(found):,} states")
        rows = _as_rows(batch)
        for kind, move in enumerate(machine.random):
            sources = np.flatnonzero(move.is_enabled(rows))
            if not len(sources) or (move.pace or ZERO).equals(0):
                continue
            after = rows[sources]
            machine.take(after, [(move, np.ones(len(after), np.bool_))])
            keys: list[Any] = after.view(whole_row).ravel().tolist()
            for new in (key for key in keys if key not in numbers):
                numbers[new] = len(found)
                found.append(new)
            edges.append(
                np.array(
                    [sources + done, [numbers[key] for key in keys], [kind] * len(keys)], np.int32
                )
            )
            count += len(keys)
            if (
                len(found) > MOST_STATES
                or count * BYTES_PER_EDGE + len(found) * start.nbytes > budget.memory
            ):
                raise TooLargeError(
                    f"the statechart has too many states for a Markov chain: "
                    f"{len(found):,} so far, with {count:,} transitions; "
                    "give it 'method: simulation'"
                )
        done += len(batch)
    return Chain(len(found), *np.hstack(edges)), _as_rows(found)


def _as_rows(keys: list[bytes]) -> Configurations:
    return np.frombuffer(b"".join(keys), np.int16).reshape(len(keys), -1)
