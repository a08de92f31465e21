"""The cores of this machine."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextvars import copy_context

from uncertain_sdf.execution.executor import Item, Outcome, as_task, cores

WORTH_A_THREAD = 4e6
"""Instructions."""

LEAST_FOR_PROCESSES = 16
"""A shorter list may hold large models, and each process would take the whole memory budget."""


class Local:
    """An `Executor` with threads for kernels, and processes for long lists of work in Python."""

    def map(
        self, task: Callable[[Item], Outcome], items: Sequence[Item], cost: float | None
    ) -> Iterator[Outcome]:
        workers = min(cores(), len(items))
        if workers > 1 and cost is not None and cost > WORTH_A_THREAD:
            return _in_threads(task, items, workers)
        if workers > 1 and cost is None and len(items) >= LEAST_FOR_PROCESSES:
            from uncertain_sdf.execution.processes import with_helpers

            return with_helpers(task, items, workers - 1)
        return map(task, items)


def _in_threads(
    task: Callable[[Item], Outcome], items: Sequence[Item], workers: int
) -> Iterator[Outcome]:
    from concurrent.futures import ThreadPoolExecutor

    pool = ThreadPoolExecutor(workers)
    try:
        futures = [pool.submit(copy_context().run, as_task, task, item) for item in items]
        while futures:
            yield futures.pop(0).result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
