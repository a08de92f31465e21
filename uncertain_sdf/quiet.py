"""Silences a library's warnings in one thread.

`warnings.catch_warnings` would swap the filters of the whole process, and two threads that overlap
would leave the wrong ones behind.
"""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any


class _ThisThread:
    """Stands where a filter has the pattern for a message."""

    def __init__(self) -> None:
        self._thread = threading.get_ident()

    def match(self, message: str) -> bool:
        return threading.get_ident() == self._thread


@contextmanager
def without_warnings() -> Iterator[None]:
    """Only its own filter is added, and only that is taken away again."""
    filters: Any = warnings.filters
    ignoring = ("ignore", _ThisThread(), Warning, None, 0)
    filters.insert(0, ignoring)
    try:
        yield
    finally:
        with suppress(ValueError):
            filters.remove(ignoring)
