"""A calculation as rows of spreadsheet formulas, each of which knows its own value."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

FIRST_ROW = 5
COLUMN = "\N{SECTION SIGN}"
"""In a formula, stands for the letter of the case's column."""
_ATOM = 4


@dataclass(frozen=True)
class Term:
    """The text of a formula, and its value in each case."""

    text: str
    values: tuple[float, ...]
    rank: int = _ATOM
    """How tightly it binds."""

    def _joined(
        self, sign: str, rank: int, other: Term | float, apply: Callable[..., float]
    ) -> Term:
        right = self._term(other)
        left_text = self.text if self.rank >= rank else f"({self.text})"
        is_bare = right.rank > rank or (right.rank == rank and sign in "+*")
        text = f"{left_text}{sign}{right.text if is_bare else f'({right.text})'}"
        return Term(text, tuple(map(apply, self.values, right.values)), rank)

    def _term(self, given: Term | float) -> Term:
        return (
            given if isinstance(given, Term) else Term(f"{given:.15G}", (given,) * len(self.values))
        )

    def __add__(self, other: Term | float) -> Term:
        return self._joined("+", 1, other, operator.add)

    def __sub__(self, other: Term | float) -> Term:
        return self._joined("-", 1, other, operator.sub)

    def __rsub__(self, other: float) -> Term:
        return self._term(other) - self

    def __mul__(self, other: Term | float) -> Term:
        return self._joined("*", 2, other, operator.mul)

    def __rmul__(self, other: float) -> Term:
        return self._term(other) * self

    def __truediv__(self, other: float) -> Term:
        return self._joined("/", 2, other, operator.truediv)

    def __pow__(self, power: int) -> Term:
        return self._joined("^", 3, power, operator.pow)

    def over(self, other: Term) -> Term:
        """The quotient, or 0 if `other` is."""
        quotient = self._joined("/", 2, other, lambda a, b: a / b if b else 0.0)
        return Term(f"IF({other.text}=0,0,{quotient.text})", quotient.values)

    def at_most(self, other: Term | float) -> Term:
        """The lesser of the two."""
        limit = self._term(other)
        return Term(f"MIN({self.text},{limit.text})", tuple(map(min, self.values, limit.values)))


def total(terms: Sequence[Term]) -> Term:
    """The sum of one or more."""
    return sum(terms[1:], terms[0])


class Line(NamedTuple):
    """One row. Its `role` is one of those that the workbook has a style for."""

    role: str
    label: str
    unit: str = ""
    values: Sequence[float] = ()
    formula: str = ""
    note: str = ""


@dataclass
class Worksheet:
    """Rows with a column for each of some `cases`."""

    cases: Sequence[str]
    about: str
    lines: list[Line] = field(default_factory=list)

    def say(self, text: str, role: str = "remark") -> None:
        """A row of words."""
        self.lines.append(Line(role, text))

    def put(
        self, role: str, label: str, unit: str, given: Term | Sequence[float], note: str = ""
    ) -> Term:
        """A row of formulas or of numbers. Returns what refers to it."""
        formula, values = (given.text, given.values) if isinstance(given, Term) else ("", given)
        self.lines.append(Line(role, label, unit, values, formula, note))
        return Term(f"{COLUMN}{FIRST_ROW + len(self.lines) - 1}", tuple(values))
