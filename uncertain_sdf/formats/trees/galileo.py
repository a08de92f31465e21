"""Static fault trees in Galileo's text format."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from uncertain_sdf.analysis.study import Study
from uncertain_sdf.errors import InputError, Problem, Problems, did_you_mean
from uncertain_sdf.formats.files import Source
from uncertain_sdf.modelling import readers
from uncertain_sdf.modelling.event import Event
from uncertain_sdf.modelling.gate import Gate
from uncertain_sdf.modelling.inputs import Place
from uncertain_sdf.propagation.kernels.standby import MOST_SPARES
from uncertain_sdf.systems.fault_tree import FaultTree
from uncertain_sdf.uncertainty.units import describe, read_number

_QUOTES = '"\N{LEFT DOUBLE QUOTATION MARK}\N{RIGHT DOUBLE QUOTATION MARK}'
_TOKEN = re.compile(
    rf"""(?P<skipped>\s+|//[^\n]*|/\*.*?\*/)
    |[{_QUOTES}](?P<quoted>[^{_QUOTES}\n]*)[{_QUOTES}]
    |(?P<unclosed>[{_QUOTES}]|/\*)
    |(?P<word>[;=]|(?:[^\s;={_QUOTES}/]|/(?![/*]))+)""",
    re.VERBOSE | re.DOTALL,
)
_VOTE = re.compile(r"vot(\d{1,9})|(\d{1,9})of(\d{1,9})")
_ARITIES = {"not": 1, "xor": 2}
_CONNECTIVES = ("and", "or", *_ARITIES)
_DYNAMIC = {
    "pand": "priority AND",
    "por": "priority OR",
    "seq": "sequence enforcer",
    "mutex": "mutual exclusion",
    "csp": "cold spare",
    "wsp": "warm spare",
    "hsp": "hot spare",
    "spare": "spare",
    "fdep": "functional dependency",
    "pdep": "probabilistic dependency",
    "rdep": "rate dependency",
}
_ATTRIBUTES = ("lambda", "prob", "repair", "phases", "dorm")
_NEUTRAL = {"cov": 1, "res": 0, "repl": 1}
"""Attributes that are taken only with the value at which they change nothing."""
_UNSUPPORTED = {
    "cov": "imperfect coverage",
    "res": "restoration",
    "repl": "replication",
    "interval": "inspection",
    **dict.fromkeys(["rate", "shape"], "a Weibull law, whose 'rate' tools read differently,"),
    **dict.fromkeys(["mean", "stddev"], "a lognormal lifetime"),
}
_STAND_IN = Event(house=False)
"""For a faulty definition, so that other faults are still found."""


class _Token(NamedTuple):
    text: str
    line: int
    is_quoted: bool

    @property
    def keyword(self) -> str:
        return "" if self.is_quoted else self.text.lower()


def read_galileo(source: Source) -> Study:
    """A study of the `toplevel` gate, in which any other gate can be picked by its name."""
    reader = _Reader(source)
    for statement in _statements(source):
        reader.read(statement)
    return reader.study()


def _statements(source: Source) -> Iterator[list[_Token]]:
    line, statement = 1, list[_Token]()
    for match in _TOKEN.finditer(source.text()):
        if match.lastgroup == "skipped":
            line += match[0].count("\n")
        elif match.lastgroup == "unclosed":
            what = "comment" if match[0] == "/*" else "quotation mark"
            raise source.error(f"this {what} is never closed", line)
        elif match[0] != ";":
            is_quoted = match.lastgroup == "quoted"
            statement.append(_Token(match["quoted"] if is_quoted else match[0], line, is_quoted))
        elif statement:
            yield statement
            statement = []
    if statement:  # a file that was cut short could end in the first digits of a number
        raise source.error("the last statement does not end with ';'", statement[-1].line)


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source, self.problems = source, Problems()
        self.top: str | None = None
        self.gates: dict[str, Gate] = {}
        self.events: dict[str, Event] = {}
        self.locate = _Locator(source.name, {})
        self._laws: dict[object, Event] = {}

    def read(self, statement: list[_Token]) -> None:
        first, *rest = statement
        path: tuple[str, ...] = ()
        try:
            if first.keyword == "toplevel":
                self._read_top(first, rest)
            elif first.keyword == "param" and len(rest) == 1:
                raise InputError("'param' is not supported; name the parameter in a study file")
            else:
                path = (readers.read_name(first.text),)
                self._define(path[0], first.line, rest)
        except InputError as error:
            self.problems.append(Problem(str(error), path, self.source.name, first.line))

    def _read_top(self, first: _Token, rest: list[_Token]) -> None:
        if self.top is not None:
            raise InputError(f"'toplevel' is also on line {self.locate.top_line}")
        self.top, self.locate.top_line = "", first.line
        if len(rest) != 1:
            raise InputError("'toplevel' takes one name, and then ';'")
        self.top = readers.read_name(rest[0].text)

    def _define(self, name: str, line: int, rest: list[_Token]) -> None:
        if name in self.locate.lines:
            raise InputError(f"this is already defined on line {self.locate.lines[name]}")
        self.locate.lines[name] = line
        self.events[name] = _STAND_IN
        if not rest:
            raise InputError("expected a gate such as 'or', or an attribute such as lambda=1e-6")
        _refuse_if_dynamic(rest[0].keyword)
        if len(rest) > 1 and rest[1].keyword == "=":
            stated = tuple((token.text, token.is_quoted) for token in rest)
            if stated not in self._laws:
                self._laws[stated] = Event.read(_event(_attributes(rest)), {})
            self.events[name] = self._laws[stated]
        else:
            self.gates[name] = _gate(rest[0], rest[1:])
            del self.events[name]

    def study(self) -> Study:
        if self.top is None:
            self.problems.append(self.source.problem('there is no line such as: toplevel "T";', 1))
        if self.top:
            data = {"top": self.top, "gates": self.gates, "events": self.events}
            try:
                tree = FaultTree.read(data, {}, name=self.top, home=Place("", ()))
            except InputError as error:
                self.problems.extend(map(self.locate, error.problems))
        if self.problems:
            raise InputError(sorted(self.problems, key=lambda problem: problem.line or 0))
        study = Study(tree)
        study.locate = self.locate
        return study


@dataclass
class _Locator:
    """Finds the statement that a problem's path leads to."""

    file: str
    lines: dict[str, int]
    top_line: int | None = None

    def __call__(self, problem: Problem) -> Problem:
        name = problem.path[1:2]
        if name:
            return Problem(problem.cause, name, self.file, self.lines.get(str(name[0])))
        return Problem(problem.cause, (), self.file, self.top_line if problem.path else None)


def _refuse_if_dynamic(word: str) -> None:
    meaning = "inspection" if re.fullmatch(r"\d*insp[\d.e+-]*", word) else None
    if meaning := meaning or _DYNAMIC.get(re.split(r"[-<]", word)[0]):
        raise InputError(
            f"'{word}' ({meaning}) is a dynamic gate, and only static trees are read; "
            "model this part as a statechart"
        )


def _gate(kind: _Token, tokens: list[_Token]) -> Gate:
    word, vote = kind.keyword, _VOTE.fullmatch(kind.keyword)
    if not vote and word not in _CONNECTIVES:
        raise InputError(
            f"expected and, or, not, xor, a vote such as 2of3, or an attribute such as "
            f"lambda=1e-6, not {describe(kind.text)}{' in quotes' * kind.is_quoted}"
        )
    for token in tokens:
        if token.keyword in ("=", "toplevel", "and", "or"):
            raise InputError(f"'{token.text}' stands among the inputs; is a ';' missing?")
    inputs = tuple(readers.read_name(token.text) for token in tokens)
    wanted = int(vote[3]) if vote and vote[3] else _ARITIES.get(word, len(inputs))
    if not inputs:
        raise InputError(f"'{word}' has no inputs")
    if len(inputs) != wanted:
        raise InputError(f"'{word}' takes {wanted} input{'s' * (wanted != 1)}, not {len(inputs)}")
    if not vote:
        return Gate(word, inputs)
    if not (count := int(vote[1] or vote[2])):
        raise InputError("a vote counts from 1")
    return Gate("atleast", inputs, count)


def _attributes(tokens: list[_Token]) -> dict[str, float]:
    attributes = {}
    for start in range(0, len(tokens), 3):
        key, *rest = tokens[start : start + 3]
        name = key.keyword
        if len(rest) < 2 or rest[0].keyword != "=":
            raise InputError(f"expected NAME=NUMBER at {describe(key.text)}; is a ';' missing?")
        if name not in (*_ATTRIBUTES, *_UNSUPPORTED):
            hint = did_you_mean(key.text, _ATTRIBUTES)
            raise InputError(f"unknown attribute {describe(key.text)}{hint}")
        if name in attributes:
            raise InputError(f"'{name}' is given twice")
        try:
            attributes[name], dimension = read_number(rest[1].text)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        if dimension or attributes[name] < 0:
            raise InputError(f"{name}: expected a plain number from 0 up, not '{rest[1].text}'")
        if name in _UNSUPPORTED and attributes[name] != _NEUTRAL.get(name):
            raise InputError(f"{name}={rest[1].text}: {_UNSUPPORTED[name]} is not supported")
    return attributes


def _event(attributes: dict[str, float]) -> dict[str, object]:
    """The keys of an event. `dorm` acts under spare gates alone, and so has no effect here."""
    repair, phases = attributes.get("repair", 0), attributes.get("phases", 1)
    if ("prob" in attributes) == ("lambda" in attributes):
        raise InputError("an event needs exactly one of 'prob' and 'lambda'")
    if "prob" in attributes:
        if repair or phases != 1:
            raise InputError("'repair' and 'phases' go with 'lambda', and not with 'prob'")
        return {"probability": attributes["prob"]}
    keys: dict[str, object] = {"rate": attributes["lambda"]}
    if phases == 1:
        return keys | ({"mttr": 1 / repair} if repair else {})
    if repair:
        raise InputError("'phases' together with 'repair' is not supported")
    if phases not in range(2, MOST_SPARES + 2):
        raise InputError(f"phases: expected a whole number from 1 to {MOST_SPARES + 1}")
    return keys | {"standby": {"spares": int(phases) - 1}}
