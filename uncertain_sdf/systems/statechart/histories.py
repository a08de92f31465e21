"""Random histories of a statechart, all run in step."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from uncertain_sdf.errors import TooLargeError
from uncertain_sdf.systems.statechart.machine import Machine, Test
from uncertain_sdf.uncertainty.value import Floats

MOST_STEPS, MOST_EVENTS = 100_000, 5e7


def simulate(
    machine: Machine,
    paces: Floats,
    tests: Sequence[Test],
    duration: float,
    rng: np.random.Generator,
) -> Floats:
    """For each history, the share of `duration` in which each test holds.

    A row of `paces` has one history's rates and then its delays. A delay runs from when its
    transition is enabled, and starts anew if that is disabled or its state is entered again.
    """
    moves, first_delay = [*machine.random, *machine.delayed], len(machine.random)
    homes = [move.source.column for move in machine.delayed]
    shares, events = np.zeros((len(paces), len(tests))), 0
    running, now = np.arange(len(paces)), np.zeros(len(paces))
    rows = np.repeat(machine.start(), len(paces), axis=0)
    due = np.full(paces.shape, np.inf)
    for _ in range(MOST_STEPS):
        enabled = (
            np.array([move.is_enabled(rows) for move in moves], np.bool_).reshape(-1, len(rows)).T
        )
        with np.errstate(divide="ignore"):
            waits = rng.standard_exponential((len(rows), first_delay)) / paces[:, :first_delay]
        due[:, :first_delay] = np.inf
        fresh = now[:, None] + np.hstack([waits, paces[:, first_delay:]])
        due = np.where(enabled, np.where(due == np.inf, fresh, due), np.inf)
        until = due.min(axis=1, initial=duration)
        shares[running] += (
            np.array([test(rows) for test in tests]).T * ((until - now) / duration)[:, None]
        )
        going = until < duration
        if not going.any():
            return np.minimum(shares, 1)
        running, now, rows, due, paces = (
            array[going] for array in (running, until, rows, due, paces)
        )
        chosen = due.argmin(axis=1)
        held = np.ones((len(rows), len(homes)), np.bool_)
        taken = [(moves[item], chosen == item) for item in np.unique(chosen)]
        written = machine.take(rows, taken, held)
        due[:, first_delay:][written[:, homes] | ~held] = np.inf
        if (events := events + len(rows)) > MOST_EVENTS:
            break
    raise TooLargeError(
        "the histories hold too many transitions; shorten the mission_time, or take fewer histories"
    )
