"""The one interface through which models, draws and simulations are shared out."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Protocol, TypeVar

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

_most_cores: ContextVar[int | None] = ContextVar("most_cores", default=None)


class Executor(Protocol):
    """Work is cut into items before it comes here, so no outcome depends on who does it."""

    def map(
        self, task: Callable[[Item], Outcome], items: Sequence[Item], cost: float | None
    ) -> Iterator[Outcome]:
        """The outcomes in order. A task's exception is raised where its outcome would come.

        `cost` is the number of instructions in all, for a task that runs in kernels. It is None
        for one that runs in Python, which threads cannot speed up.
        """


def cores() -> int:
    """How many the present work may use."""
    available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return _most_cores.get() or available or 1


@contextmanager
def on_cores(count: int | None) -> Iterator[None]:
    """Within the block, use so many. None changes nothing."""
    before = _most_cores.set(count or _most_cores.get())
    try:
        yield
    finally:
        _most_cores.reset(before)


def as_task(task: Callable[[Item], Outcome], item: Item) -> Outcome:
    """Do one item that has been shared out, and so is not shared out again."""
    with on_cores(1):
        return task(item)
