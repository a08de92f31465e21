"""Fault trees in Galileo's text format."""

from __future__ import annotations

import ast
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from uncertain_sdf.analysis.study import Study
from uncertain_sdf.errors import Doubt, InputError, Problem, Problems, did_you_mean
from uncertain_sdf.formats.files import Source
from uncertain_sdf.modelling import readers
from uncertain_sdf.modelling.event import Event
from uncertain_sdf.modelling.gate import DEPENDENCIES, RESTRICTIONS, Gate
from uncertain_sdf.modelling.inputs import Place
from uncertain_sdf.modelling.parameter import PROBABILITY, Calculation, Parameter, Unstated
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
_SPARES = {"csp": 0, "hsp": 1, "wsp": None, "spare": None}
"""With the dormancy that each name suggests."""
_PRIORITY = re.compile(r"(pand|por)(|-incl|<=|-excl|<)")
_ARITHMETIC = {ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul", ast.Div: "div"}
_ATTRIBUTES = ("lambda", "prob", "repair", "phases", "dorm")
_OF_PARAMETERS = ("lambda", "prob", "dorm")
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


Parameters = Mapping[str, Parameter]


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
    statements = list(_statements(source))
    for statement in sorted(statements, key=lambda tokens: tokens[0].keyword != "param"):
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
        self.parameters: dict[str, Parameter] = {}
        self._spare_words: dict[str, str] = {}
        self._laws: dict[object, Event] = {}

    def read(self, statement: list[_Token]) -> None:
        first, *rest = statement
        path: tuple[str, ...] = ()
        try:
            if first.keyword == "toplevel":
                self._read_top(first, rest)
            elif first.keyword == "param" and len(rest) == 1:
                name = readers.read_name(rest[0].text)
                self.parameters[name] = Parameter(name, Unstated())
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
        word = rest[0].keyword
        if (
            len(rest) > 1
            and rest[1].keyword == "="
            and word not in ("pdep", "rdep", "pand<", "por<")
        ):
            stated = tuple((token.text, token.is_quoted) for token in rest)
            if stated not in self._laws:
                self._laws[stated] = Event.read(_event(_attributes(rest, self.parameters)), {})
            self.events[name] = self._laws[stated]
        else:
            self.gates[name] = _gate(rest, self.parameters)
            self._spare_words |= {name: word} if _SPARES.get(word) is not None else {}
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
        study.note(self._unheeded_words())
        return study

    def _unheeded_words(self) -> Iterator[Problem]:
        """As in Storm, an event's own `dorm` counts, whatever its gate is called."""
        for name, word in self._spare_words.items():
            for spare in filter(None, map(self.events.get, map(str, self.gates[name].inputs[1:]))):
                dormancy = spare.dormancy.written if spare.dormancy else "1"
                if spare.rate and dormancy not in (str(_SPARES[word]), f"{_SPARES[word]}.0"):
                    cause = f"a spare of this '{word}' is taken with its own dorm={dormancy}"
                    note = Doubt if word == "hsp" else Problem
                    line = self.locate.lines[name]
                    yield note(
                        f"{cause}; change that, or write 'wsp'", (name,), self.source.name, line
                    )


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


def _gate(tokens: list[_Token], parameters: Parameters) -> Gate:
    kind, *tokens = tokens
    word, stated = kind.keyword, None
    if tokens and tokens[0].keyword == "=":
        if word == "pdep" and len(tokens) > 1:
            stated = _number("pdep", tokens[1].text, parameters)
        word, tokens = word + "=" * word.endswith("<"), tokens[1 + (word == "pdep") :]
    vote, priority = _VOTE.fullmatch(word), _PRIORITY.fullmatch(word)
    if word == "rdep" or re.fullmatch(r"\d*insp[\d.e+-]*", word):
        meaning = "rate dependency" if word == "rdep" else "inspection"
        raise InputError(f"'{word}' ({meaning}) is not supported; model this part as a statechart")
    if not (vote or priority or word in (*_CONNECTIVES, *_SPARES, *RESTRICTIONS, *DEPENDENCIES)):
        raise InputError(
            f"expected and, or, not, xor, a vote such as 2of3, a dynamic gate, or an attribute "
            f"such as lambda=1e-6, not {describe(kind.text)}{' in quotes' * kind.is_quoted}"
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
    if priority:
        return Gate(priority[1], inputs, strict=priority[2] in ("-excl", "<"))
    if not vote:
        probability = None if stated is None else PROBABILITY.reader.read(stated, {})
        return Gate("spare" if word in _SPARES else word, inputs, probability=probability)
    if not (count := int(vote[1] or vote[2])):
        raise InputError("a vote counts from 1")
    return Gate("atleast", inputs, count)


def _number(name: str, text: str, parameters: Parameters) -> float | Parameter:
    """A plain number, a parameter, or arithmetic on those."""

    def worked_out(node: ast.expr) -> Parameter:
        if isinstance(node, ast.Name) and node.id in parameters:
            return parameters[node.id]
        if isinstance(node, ast.BinOp) and type(node.op) in _ARITHMETIC:
            operands = worked_out(node.left), worked_out(node.right)
            return Parameter("", Calculation(_ARITHMETIC[type(node.op)], operands))
        return Parameter("", read_number(ast.unparse(node)).number)

    try:
        if text in parameters:
            return parameters[text]
        if len(text) < 200 and parameters.keys() & re.findall(r"\w+", text):
            return worked_out(ast.parse(text.strip(), mode="eval").body)
        number, dimension = read_number(text)
    except (InputError, SyntaxError) as error:
        raise InputError(f"{name}: {getattr(error, 'msg', error)}") from None
    if dimension or number < 0:
        raise InputError(f"{name}: expected a plain number from 0 up, not '{text}'")
    return number


def _attributes(tokens: list[_Token], parameters: Parameters) -> dict[str, Any]:
    attributes: dict[str, Any] = {}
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
        attributes[name] = _number(name, rest[1].text, parameters if name in _OF_PARAMETERS else {})
        if name in _UNSUPPORTED and attributes[name] != _NEUTRAL.get(name):
            raise InputError(f"{name}={rest[1].text}: {_UNSUPPORTED[name]} is not supported")
    return attributes


def _event(attributes: dict[str, Any]) -> dict[str, object]:
    """The keys of an event."""
    if isinstance(dormancy := attributes.get("dorm"), float) and dormancy > 1:
        raise InputError(f"dorm: a dormancy factor lies from 0 to 1, unlike {dormancy:g}")
    repair, phases = attributes.get("repair", 0), attributes.get("phases", 1)
    if ("prob" in attributes) == ("lambda" in attributes):
        raise InputError("an event needs exactly one of 'prob' and 'lambda'")
    if "prob" in attributes:
        if repair or phases != 1:
            raise InputError("'repair' and 'phases' go with 'lambda', and not with 'prob'")
        return {"probability": attributes["prob"]}
    keys: dict[str, object] = {"rate": attributes["lambda"]}
    keys |= {} if dormancy is None else {"dormancy": dormancy}
    if phases == 1:
        return keys | ({"mttr": 1 / repair} if repair else {})
    if repair:
        raise InputError("'phases' together with 'repair' is not supported")
    if phases not in range(2, MOST_SPARES + 2):
        raise InputError(f"phases: expected a whole number from 1 to {MOST_SPARES + 1}")
    return keys | {"standby": {"spares": int(phases) - 1}}
