"""How much an analysis may spend, and how it tells of its progress."""

from __future__ import annotations

import atexit
import gc
import logging
import time
from dataclasses import dataclass, replace

GIB = 2**30
DEFAULT_SEED = 61508

progress = logging.getLogger("uncertain_sdf.progress")
"""Gets one INFO record as each long step starts."""


@dataclass(frozen=True)
class Budget:
    """Limits on effort. Work is counted in instructions, so that a run repeats exactly."""

    work: float = 1e8
    memory: float = 4 * GIB
    deadline: float | None = None
    """A reading of `time.monotonic`. If given, it replaces `work`."""
    settles: bool = False
    """Whether a narrow bracket will do, in place of a decision diagram that is long in coming."""

    @property
    def is_late(self) -> bool:
        """Whether there is a deadline, and it has passed."""
        return self.deadline is not None and time.monotonic() > self.deadline

    def is_spent(self, work_done: float) -> bool:
        """Whether to stop after this much work."""
        return work_done >= self.work if self.deadline is None else self.is_late

    def with_share(self, share: float) -> Budget:
        """A share of the work, or of the time that is left."""
        return replace(self.with_share_of_time(share), work=share * self.work)

    def with_share_of_time(self, share: float) -> Budget:
        """The same budget, with only a share of the time that is left."""
        if self.deadline is None:
            return self
        now = time.monotonic()
        return replace(self, deadline=now + share * (self.deadline - now))


def collect_garbage_seldom() -> None:
    """For a process of our own: models are many small objects, with no cycles among them."""
    gc.set_threshold(500_000)
    atexit.register(gc.freeze)  # a last collection would only delay the exit
