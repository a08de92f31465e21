"""Long work that shows its progress and can be cancelled."""

from __future__ import annotations

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from uncertain_sdf.budget import progress


class Cancelled(BaseException):
    """Raised at the work's next step. As with Ctrl-C, nothing on the way is to catch it."""


@dataclass(eq=False)
class _Job:
    step: str
    is_cancelled: bool = False


_job: ContextVar[_Job | None] = ContextVar("job", default=None)


class _Steps(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if job := _job.get():
            job.step = record.getMessage()
            if job.is_cancelled:
                raise Cancelled


_STEPS = _Steps()


class Jobs:
    """Each lane has one job at a time: a newer one cancels it."""

    def __init__(self) -> None:
        self._lanes: dict[str, _Job] = {}
        self._lock = threading.Lock()
        progress.setLevel(logging.INFO)
        progress.addHandler(_STEPS)

    @contextmanager
    def running(self, lane: str, step: str) -> Iterator[None]:
        """For the work of one request."""
        job = _Job(step)
        with self._lock:
            if older := self._lanes.get(lane):
                older.is_cancelled = True
            self._lanes[lane] = job
        before = _job.set(job)
        try:
            yield
        finally:
            _job.reset(before)
            with self._lock:
                if self._lanes.get(lane) is job:
                    del self._lanes[lane]

    def cancel(self) -> None:
        """All that is running."""
        with self._lock:
            for job in self._lanes.values():
                job.is_cancelled = True
            self._lanes.clear()

    @property
    def step(self) -> str:
        """What the latest is doing."""
        with self._lock:
            return next((job.step for job in reversed(self._lanes.values())), "")
