"""Helper processes for a long list. They only save time: what they fail at is done here.

They are started as plain commands, since `multiprocessing` would run a user's script again.
"""

from __future__ import annotations

import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import suppress
from typing import IO, Any

from uncertain_sdf.budget import collect_garbage_seldom
from uncertain_sdf.execution.executor import Item, Outcome, as_task

WORTH_STARTING = 2.0
"""Seconds of work still to come."""

MOST_HELPERS = 7
_COMMAND = f"import sys; sys.path[:] = sys.argv[1:]; import {__name__} as own; own.serve()"


def with_helpers(
    task: Callable[[Item], Outcome], items: Sequence[Item], most: int
) -> Iterator[Outcome]:
    """Work from the front of `items`. If that is slow, helpers start from the back."""
    left, helpers = deque(range(len(items))), list[_Helper]()
    taken: list[Future[Outcome]] = [Future() for _ in items]
    started, may_start = 0.0, True
    try:
        for index, item in enumerate(items):
            if _took(left):
                yield task(item)
            else:
                yield task(item) if taken[index].exception() else taken[index].result()
            started = started or time.monotonic()  # the first item also loads the kernels
            if may_start and (time.monotonic() - started) * len(left) > WORTH_STARTING * (
                index + 1
            ):
                may_start = False
                with suppress(Exception):  # a task that cannot be sent, or no more processes
                    work = pickle.dumps((task, items))
                    helpers.extend(
                        _Helper(work, left, taken) for _ in range(min(most, MOST_HELPERS))
                    )
    finally:
        left.clear()
        for helper in helpers:
            helper.stop()


def _took(left: deque[int]) -> bool:
    """Take the first item, unless the helpers have taken all that are left."""
    with suppress(IndexError):
        left.popleft()
        return True
    return False


class _Helper:
    """A process, and the thread that feeds it."""

    def __init__(self, work: bytes, left: deque[int], taken: Sequence[Future[Any]]) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-c", _COMMAND, *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
        self._thread = threading.Thread(target=self._feed, args=(work, left, taken), daemon=True)
        self._thread.start()

    def _feed(self, work: bytes, left: deque[int], taken: Sequence[Future[Any]]) -> None:
        with suppress(Exception):  # nothing is left, or the process has ended
            self._ask(work)
            while True:
                index = left.pop()
                try:
                    taken[index].set_result(self._ask(index))
                except Exception as error:
                    taken[index].set_exception(error)
                    raise

    def _ask(self, question: object) -> Any:
        assert self._process.stdin is not None
        assert self._process.stdout is not None
        _send(question, self._process.stdin)
        return pickle.load(self._process.stdout)

    def stop(self) -> None:
        self._process.kill()
        self._thread.join()
        with suppress(OSError), self._process:
            pass  # closes the pipes


def _send(message: object, pipe: IO[bytes]) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def serve() -> None:
    """In a helper: do the items that are asked for, until the first fault or the parent's end."""
    collect_garbage_seldom()
    questions: queue.SimpleQueue[Any] = queue.SimpleQueue()
    answers, sys.stdout = sys.stdout.buffer, sys.stderr

    def listen() -> None:
        try:
            while True:
                questions.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)

    try:
        task, items = pickle.loads(pickle.load(sys.stdin.buffer))
        threading.Thread(target=listen, daemon=True).start()
        _send("ready", answers)
        while True:
            _send(as_task(task, items[questions.get()]), answers)
    finally:
        os._exit(1)
