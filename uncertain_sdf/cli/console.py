"""Results go to standard output; progress, warnings and errors to standard error."""

from __future__ import annotations

import io
import logging
import re
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import typer

from uncertain_sdf.budget import progress
from uncertain_sdf.errors import Doubt, Problem

COLOURS = {"met": "green", "not_met": "red", "undecided": "yellow", None: None}
MOST_PROBLEMS_SHOWN = 200
QUIET_SECONDS = 1.5
LOG_SECONDS = 10.0
"""Between two lines of progress, when standard error is not a terminal."""

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


class Decided(SystemExit):
    """The exit code is a decision. No other way out may give 1, which means "not met"."""


def tolerate_any_text() -> None:
    """Let names in any script pass through a stream in a legacy code page."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def say(text: str, colour: str | None = None, *, error: bool = False) -> None:
    """Print text. Nothing in it can act as markup or as a control sequence."""
    typer.secho(_CONTROL.sub("?", text), fg=colour, bold=True if colour else None, err=error)


def list_problems(label: str, problems: Iterable[Problem]) -> None:
    """Print warnings or errors, each once. A doubt is labelled as one."""
    distinct = list(dict.fromkeys(problems))
    for problem in distinct[:MOST_PROBLEMS_SHOWN]:
        say(f"{'doubt' if isinstance(problem, Doubt) else label}: {problem}", error=True)
    if len(distinct) > MOST_PROBLEMS_SHOWN:
        say(f"{label}: and {len(distinct) - MOST_PROBLEMS_SHOWN:,} more", error=True)


found_so_far: list[str] = []
"""The latest bracket of the model at hand, for when the run is interrupted."""


class _Status(logging.Handler):
    """Shows the latest step once work has gone on for a while."""

    def __init__(self) -> None:
        super().__init__()
        self.step = "reading"
        self.finished = threading.Event()
        self._on_terminal = sys.stderr.isatty()

    def emit(self, record: logging.LogRecord) -> None:
        self.step = record.getMessage()
        if getattr(record, "so_far", False) or self.step.startswith("analysing"):
            found_so_far[:] = [self.step] * getattr(record, "so_far", False)
        if getattr(record, "urgent", False) and not self._on_terminal:
            say(self.step, error=True)

    def show(self) -> None:
        started = time.monotonic()
        if self.finished.wait(QUIET_SECONDS if self._on_terminal else LOG_SECONDS / 2):
            return

        def line() -> str:
            return f"{_CONTROL.sub('?', self.step)} ({time.monotonic() - started:.0f} s)"

        if not self._on_terminal:
            say(line(), error=True)
            while not self.finished.wait(LOG_SECONDS):
                say(line(), error=True)
            return
        from rich.console import Console
        from rich.text import Text

        with Console(stderr=True).status(Text(line()), spinner="line") as status:
            while not self.finished.wait(0.2):
                status.update(Text(line()))


@contextmanager
def showing_progress() -> Iterator[None]:
    """Show progress while the block runs, and clear it away afterwards."""
    status = _Status()
    thread = threading.Thread(target=status.show, daemon=True)
    progress.setLevel(logging.INFO)
    progress.addHandler(status)
    thread.start()
    try:
        yield
    finally:
        status.finished.set()
        thread.join()
        progress.removeHandler(status)
