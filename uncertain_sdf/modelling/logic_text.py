"""The language of guards and of user-defined operators, such as `lost if a is lost else b`.

Python's parser reads the text into a syntax tree, which is only ever walked here: nothing is run.
"""

from __future__ import annotations

import ast
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from uncertain_sdf.errors import InputError
from uncertain_sdf.modelling import readers
from uncertain_sdf.modelling.spec import Reader, Scope
from uncertain_sdf.quiet import without_warnings

MOST_DEPTH, MOST_CHARACTERS = 100, 20_000


@dataclass(frozen=True)
class Term:
    """A `word` of the language over `parts`, or with no parts a name."""

    word: str
    parts: tuple[Term, ...] = ()
    count: int = 0
    """The k of `at_least`."""

    def __str__(self) -> str:
        return f"{self.word}({', '.join(map(str, self.parts))})" if self.parts else self.word

    def names(self) -> Iterator[str]:
        """Its leaves."""
        if not self.parts:
            yield self.word
        for part in self.parts:
            yield from part.names()


def term_reader(functions: Collection[str], *, comparisons: bool) -> Reader[Term]:
    """For a key that holds logic, which may call these functions."""

    def read(given: object, scope: Scope) -> Term:
        if isinstance(given, Term):
            return given
        text = " ".join(readers.read_text(given).split())
        return _Walker(text, functions, comparisons).term(_parsed(text), 0)

    return Reader(read, {"type": ["string", "boolean"]})


def _parsed(text: str) -> ast.expr:
    if len(text) > MOST_CHARACTERS:
        raise InputError(f"logic takes at most {MOST_CHARACTERS:,} characters; split it up")
    try:
        with without_warnings():  # of what the text would do as Python
            return ast.parse(text, mode="eval").body
    except SyntaxError as error:
        rest = text[error.offset - 1 :][:20] if error.offset else ""
        where = f" at '{rest}'" if rest else ""
        raise InputError(f"this logic cannot be read{where}; put unusual names in quotes") from None
    except (RecursionError, MemoryError, ValueError):
        raise InputError("this logic cannot be read") from None


@dataclass(frozen=True)
class _Walker:
    text: str
    functions: Collection[str]
    comparisons: bool

    def term(self, node: ast.expr, depth: int) -> Term:
        def over(word: str, *nodes: ast.expr, count: int = 0) -> Term:
            return Term(word, tuple(self.term(expr, depth + 1) for expr in nodes), count)

        if depth > MOST_DEPTH:
            raise InputError(f"logic is nested more than {MOST_DEPTH} deep")
        match node:
            case ast.Name(name) | ast.Constant(str(name)):
                return Term(name)
            case ast.Constant(bool(truth)):
                return Term(str(truth).lower())
            case ast.Attribute(ast.Name() | ast.Attribute() as outer, name):
                return Term(f"{self.term(outer, depth + 1).word}.{name}")
            case ast.BoolOp(word, values):
                return over("and" if isinstance(word, ast.And) else "or", *values)
            case ast.UnaryOp(ast.Not(), operand):
                return over("not", operand)
            case ast.IfExp(test, then, otherwise):
                return over("if", test, then, otherwise)
            case ast.Compare(left, [ast.Is() | ast.Eq()], [right]) if self.comparisons:
                return over("is", left, right)
            case ast.Compare(left, [ast.IsNot() | ast.NotEq()], [right]) if self.comparisons:
                return Term("not", (over("is", left, right),))
            case ast.Call(ast.Name("at_least"), [ast.Constant(int(count)), *inputs], []) if inputs:
                return over("at_least", *inputs, count=count)
            case ast.Call(ast.Name(word), [_, *_] as inputs, []) if word in self.functions:
                return over(word, *inputs)
        words = [
            "and",
            "or",
            "not",
            *["is"] * self.comparisons,
            "if with else",
            "at_least(k, ...)",
            *self.functions,
        ]
        raise InputError(
            f"'{(ast.get_source_segment(self.text, node) or self.text)[:60]}' is not logic, which "
            f"takes names and {', '.join(words)}; put unusual names in quotes"
        )
