"""The language of user-defined logic, such as `lost if a is lost else b`.

Python's parser reads the text into a syntax tree, which is only ever walked here: nothing is run.
"""

from __future__ import annotations

import ast
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from uncertain_sdf.errors import InputError
from uncertain_sdf.systems import readers
from uncertain_sdf.systems.failure_logic.flows import CONSTANTS, Algebra, Flow, as_flag
from uncertain_sdf.systems.spec import Reader, Scope

BUILT_IN = ("function", "comparator", "voter", "selector")
MOST_DEPTH, MOST_CHARACTERS = 100, 20_000
_EQUAL, _UNEQUAL = (ast.Is, ast.Eq), (ast.IsNot, ast.NotEq)


@dataclass(frozen=True)
class Term:
    """A `word` of the language over `parts`, or with no parts the name of a flow or a constant."""

    word: str
    parts: tuple[Term, ...] = ()

    def __str__(self) -> str:
        return f"{self.word}({', '.join(map(str, self.parts))})" if self.parts else self.word

    def names(self) -> Iterator[str]:
        """The flows that it reads."""
        if not self.parts and self.word not in CONSTANTS:
            yield self.word
        for part in self.parts:
            yield from part.names()

    def flow(self, algebra: Algebra, look_up: Callable[[str], Flow]) -> Flow:
        """Its meaning, given that of each name."""
        if not self.parts:
            return CONSTANTS[self.word] if self.word in CONSTANTS else look_up(self.word)
        parts = [part.flow(algebra, look_up) for part in self.parts]
        match self.word:
            case "and":
                return algebra.all_of(map(as_flag, parts))
            case "or":
                return algebra.any_of(map(as_flag, parts))
            case "not":
                return -as_flag(parts[0])
            case "is":
                return algebra.same(*parts)
            case "if":
                return algebra.choose(as_flag(parts[0]), *parts[1:])
        built: Flow = getattr(algebra, self.word)(parts)
        return built


def read_term(given: object, scope: Scope) -> Term:
    """A term from its text."""
    if isinstance(given, Term):
        return given
    text = " ".join(readers.read_text(given).split())
    if len(text) > MOST_CHARACTERS:
        raise InputError(f"logic takes at most {MOST_CHARACTERS:,} characters; split the operator")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of what the text would do as Python
            tree = ast.parse(text, mode="eval")
    except SyntaxError as error:
        where = (
            f" at '{text[error.offset - 1 :][:20]}'"
            if error.offset and text[error.offset - 1 :]
            else ""
        )
        raise InputError(f"this logic cannot be read{where}; put unusual names in quotes") from None
    except (RecursionError, MemoryError, ValueError):
        raise InputError("this logic cannot be read") from None
    return _term(tree.body, text, 0)


def _term(node: ast.expr, text: str, depth: int) -> Term:
    def over(word: str, *nodes: ast.expr) -> Term:
        return Term(word, tuple(_term(own, text, depth + 1) for own in nodes))

    if depth > MOST_DEPTH:
        raise InputError(f"logic is nested more than {MOST_DEPTH} deep")
    match node:
        case ast.Name(name) | ast.Constant(str(name)):
            return Term(name)
        case ast.Constant(bool(truth)):
            return Term(str(truth).lower())
        case ast.Attribute(ast.Name(component), operator):
            return Term(f"{component}.{operator}")
        case ast.BoolOp(word, values):
            return over("and" if isinstance(word, ast.And) else "or", *values)
        case ast.UnaryOp(ast.Not(), operand):
            return over("not", operand)
        case ast.IfExp(test, then, otherwise):
            return over("if", test, then, otherwise)
        case ast.Compare(left, [word], [right]) if isinstance(word, _EQUAL + _UNEQUAL):
            same = over("is", left, right)
            return same if isinstance(word, _EQUAL) else Term("not", (same,))
        case ast.Call(ast.Name(word), [_, *_] as inputs, []) if word in BUILT_IN:
            return over(word, *inputs)
    raise InputError(
        f"'{(ast.get_source_segment(text, node) or text)[:60]}' is not logic, which takes names, "
        f"and, or, not, is, if with else, and {', '.join(BUILT_IN)}; put unusual names in quotes"
    )


TERM = Reader(read_term, {"type": ["string", "boolean"]})
