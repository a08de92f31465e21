"""What can go wrong, in a form that says where and why."""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import PurePath
from typing import Any

from uncertain_sdf.quiet import without_warnings

KeyPath = tuple[str | int, ...]
"""The keys and list positions that lead to a place in a study."""


@dataclass(frozen=True)
class Problem:
    """One fault in the input, or one warning about it."""

    cause: str
    path: KeyPath = ()
    file: str | None = None
    line: int | None = None

    def under(self, *path: str | int) -> Problem:
        """The same problem, seen from the container that holds it at `path`."""
        return self if self.file else replace(self, path=(*path, *self.path))

    def without_folder(self) -> Problem:
        """As a report has it, which is the same wherever it is made."""
        return replace(self, file=self.file and PurePath(self.file).name)

    @property
    def place(self) -> str:
        """The file, the line and the keys or the cell, as far as they are known."""
        position = ":".join(str(part) for part in (self.file, self.line) if part is not None)
        keys = "".join(f"[{key + 1}]" if isinstance(key, int) else f".{key}" for key in self.path)
        return ": ".join(filter(None, (position, keys.removeprefix("."))))

    def __str__(self) -> str:
        return ": ".join(filter(None, (self.place, self.cause)))


@dataclass(frozen=True)
class Doubt(Problem):
    """Something in the input that was not understood, and could flatter the result.

    It goes wherever a warning does, but a model that it concerns is never `met`. Its cause ends by
    saying how to settle it.
    """

    models: tuple[str, ...] = ()
    """Those that it concerns, if not all that were read with it."""

    @classmethod
    def of(cls, problem: Problem, *models: str) -> Doubt:
        """With the cause and the place of `problem`."""
        return cls(problem.cause, problem.path, problem.file, problem.line, models)


@dataclass(frozen=True)
class Unanswered(Problem):
    """A warning that says why the `option` of that name gave nothing for a model."""

    option: str = ""


def warnings_and_doubts(noted: Iterable[Problem]) -> tuple[tuple[Problem, ...], tuple[Doubt, ...]]:
    """Each once."""
    distinct = dict.fromkeys(noted)
    return (
        tuple(problem for problem in distinct if not isinstance(problem, Doubt)),
        tuple(doubt for doubt in distinct if isinstance(doubt, Doubt)),
    )


class InputError(ValueError):
    """The input is wrong. `problems` holds every fault that was found."""

    def __init__(self, problems: str | Problem | Iterable[Problem]) -> None:
        if isinstance(problems, str):
            problems = Problem(problems)
        if isinstance(problems, Problem):
            problems = [problems]
        self.problems = tuple(dict.fromkeys(problems))
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class TooLargeError(RuntimeError):
    """The model is valid, but solving it would outgrow a budget."""


class Problems(list[Problem]):
    """Gathers faults, so that one run reports them all.

    >>> problems = Problems()
    >>> with problems.at("events", "a"):
    ...     raise InputError("no rate")
    >>> print(problems[0])
    events.a: no rate
    """

    def add(self, cause: str, *path: str | int) -> None:
        """Note a fault at `path`."""
        self.append(Problem(cause, path))

    def at(self, *path: str | int) -> _Gathering:
        """A context that notes an `InputError` under `path`, and carries on after the block."""
        return _Gathering(self, path)

    def raise_if_any(self) -> None:
        """Raise all that was noted as one `InputError`."""
        if self:
            raise InputError(self)


@dataclass(slots=True)
class _Gathering:
    problems: Problems
    path: KeyPath

    def __enter__(self) -> None:
        return None

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> bool:
        if not isinstance(error, InputError):
            return False
        self.problems.extend(problem.under(*self.path) for problem in error.problems)
        return True


def did_you_mean(word: object, choices: Iterable[str], *, always: bool = False) -> str:
    """A hint that names the nearest choice; empty if none is near, unless `always`."""
    text = str(word).lower()
    by_lower_case = {choice.lower(): choice for choice in choices}
    if len(by_lower_case) > 500:  # keeps thousands of faults in a large file quick to report
        by_lower_case = {text: by_lower_case[text]} if text in by_lower_case else {}
    nearest = difflib.get_close_matches(text, by_lower_case, n=1, cutoff=0 if always else 0.6)
    return f"; did you mean '{by_lower_case[nearest[0]]}'?" if nearest else ""


def needing_extra(module: str, extra: str = "bayes") -> Any:
    """A module that is installed only with an extra."""
    try:
        with without_warnings():  # notices to developers about versions to come
            return import_module(module)
    except ImportError as error:
        raise InputError(
            f"this needs the extra '{extra}' ({error}); "
            f'in a checkout of uncertain-sdf, run: pip install ".[{extra}]"'
        ) from None
