"""The workers of a Dask cluster."""

from __future__ import annotations

import pickle
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from importlib import metadata
from typing import Any

from uncertain_sdf.budget import progress
from uncertain_sdf.errors import InputError, TooLargeError, needing_extra
from uncertain_sdf.execution.executor import Item, Outcome, as_task
from uncertain_sdf.execution.local import Local

WORTH_SENDING = 1e7
"""Instructions."""

LEAST_ITEMS = 8
"""Fewer models are taken one by one, and their draws are sent instead."""

PATIENCE = 15
"""Seconds to wait for the scheduler, and for a first worker."""


@contextmanager
def connected(address: str) -> Iterator[Cluster]:
    """The cluster whose scheduler is at `address`, for as long as the block lasts."""
    distributed = needing_extra("distributed", "cluster")
    try:
        client = distributed.Client(address, timeout=PATIENCE, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=PATIENCE)
        except TimeoutError:
            raise InputError(f"the Dask scheduler at {address} has no workers") from None
        yield Cluster(client)


class Cluster:
    """An `Executor`. The scheduler gives the tasks of a lost worker to another."""

    def __init__(self, client: Any) -> None:
        self._client = client

    def __reduce__(self) -> tuple[type[Local], tuple[()]]:
        """A task that has been sent stays on its worker."""
        return Local, ()

    def map(
        self, task: Callable[[Item], Outcome], items: Sequence[Item], cost: float | None
    ) -> Iterator[Outcome]:
        is_small = len(items) < LEAST_ITEMS if cost is None else cost < WORTH_SENDING
        if is_small:
            return Local().map(task, items, cost)
        return self._sent(task, items)

    def _sent(self, task: Callable[[Item], Outcome], items: Sequence[Item]) -> Iterator[Outcome]:
        import cloudpickle
        from distributed import KilledWorker
        from distributed.client import FutureCancelledError

        try:
            packed = cloudpickle.dumps(task)
        except (pickle.PicklingError, TypeError, RecursionError) as error:
            progress.info(f"working here on what cannot be sent: {error}", extra={"urgent": True})
            yield from map(task, items)
            return
        # Unlike scattered data, the outcome of a task can be made again when its worker is lost.
        shared = self._client.submit(_unpacked, packed, _version(), pure=False)
        futures = [self._client.submit(as_task, shared, item, pure=False) for item in items]
        try:
            for future in futures:
                yield future.result()
        except (KilledWorker, FutureCancelledError) as error:
            raise TooLargeError(f"the cluster gave up: {error}") from None
        except ImportError as error:
            raise InputError(f"a worker lacks a package that is installed here: {error}") from None


def _version() -> str:
    return metadata.version("uncertain-sdf")


def _unpacked(packed: bytes, version: str) -> Any:
    if version != _version():
        raise InputError(f"a worker has uncertain-sdf {_version()}, and not {version}")
    return pickle.loads(packed)
