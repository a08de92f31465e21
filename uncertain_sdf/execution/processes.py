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

WORTH_STARTING = 1.5
"""Seconds of work still to come."""

MOST_HELPERS = 7
MOST_AT_ONCE = 16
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
                    work = pickle.dumps(task)
                    helpers.extend(
                        _Helper(work, items, left, taken) for _ in range(min(most, MOST_HELPERS))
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

    def __init__(
        self, work: bytes, items: Sequence[Any], left: deque[int], taken: Sequence[Future[Any]]
    ) -> None:
        self._items, self._left, self._taken = items, left, taken
        self._process = subprocess.Popen(
            [sys.executable, "-c", _COMMAND, *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
        self._thread = threading.Thread(target=self._feed, args=(work,), daemon=True)
        self._thread.start()

    def _feed(self, work: bytes) -> None:
        """The next items are sent before the last are back, as this thread may have to wait."""
        sent: deque[list[int]] = deque()
        try:
            assert self._process.stdin is not None
            assert self._process.stdout is not None
            _send(work, self._process.stdin)
            pickle.load(self._process.stdout)
            while self._left or sent:
                while len(sent) < 2 and (some := self._next_few()):
                    sent.append(some)
                    _send([self._items[index] for index in some], self._process.stdin)
                while sent and sent[0]:
                    self._taken[sent[0][0]].set_result(pickle.load(self._process.stdout))
                    del sent[0][0]
                if sent:
                    sent.popleft()
        except Exception as error:  # an item cannot be sent, or the process has ended
            for index in (index for some in sent for index in some):
                self._taken[index].set_exception(error)

    def _next_few(self) -> list[int]:
        some = []
        with suppress(IndexError):
            for _ in range(min(len(self._left) // 20 + 1, MOST_AT_ONCE)):
                some.append(self._left.pop())
        return some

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
        task = pickle.loads(pickle.load(sys.stdin.buffer))
        threading.Thread(target=listen, daemon=True).start()
        _send("ready", answers)
        while True:
            for item in questions.get():
                _send(as_task(task, item), answers)
    finally:
        os._exit(1)
