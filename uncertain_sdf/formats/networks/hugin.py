"""Discrete Bayesian networks in Hugin's NET language."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from uncertain_sdf.formats.files import Source
from uncertain_sdf.formats.networks.tables import Nodes, Tables

_TOKEN = re.compile(r"""\s+|%.*|("(?:[^"\\]|\\.)*"|[^\s(){}=;|"%]+|.)""")
_MARKS = frozenset('(){}=;|"')
_UNSUPPORTED = ("continuous", "decision", "utility", "function", "class", "instance", "temporal")


class _Token(NamedTuple):
    text: str
    line: int


_Attributes = dict[str, list[_Token]]


def read_net(source: Source) -> Nodes:
    """Its chance nodes."""
    (declared, potentials), tables = _Parser(source).blocks(), Tables(source)
    for name, (token, attributes) in declared.items():
        tables.declare(name, _states(source, token, attributes), token.line)
    for tokens, attributes in potentials:
        name, *parents = (tables.known(*token) for token in tokens)
        data = [_probability(source, token) for token in attributes.get("data", ())]
        tables.add(name, parents, data, tokens[0].line)
    return tables.nodes()


def _states(source: Source, node: _Token, attributes: _Attributes) -> list[str]:
    """A state with a blank label goes by its number."""
    if not (labels := attributes.get("states")):
        raise source.error(f"'{node.text}' has no states", node.line)
    texts = (re.sub(r'^"|"$|\\(.)', r"\1", label.text).strip() for label in labels)
    return [text or str(number) for number, text in enumerate(texts)]


def _probability(source: Source, token: _Token) -> float:
    try:
        number = float(token.text)
    except ValueError:
        number = math.nan
    if not 0 <= number < math.inf:
        raise source.error(f"expected a probability, not '{token.text}'", token.line)
    return number


class _Parser:
    """Steps through the tokens. `next` is the one that has yet to be taken."""

    def __init__(self, source: Source) -> None:
        self.source, self._tokens = source, _tokens(source.text())
        self.next = next(self._tokens)

    def blocks(
        self,
    ) -> tuple[dict[str, tuple[_Token, _Attributes]], list[tuple[list[_Token], _Attributes]]]:
        """The nodes by name, and the potentials, each with its child and then its parents."""
        nodes, potentials = {}, []
        while self.next.text:
            if self.next.text in _UNSUPPORTED:
                cause = f"only discrete chance nodes are supported, and no '{self.next.text}'"
                raise self.source.error(cause, self.next.line)
            if self._skip("net"):
                self._attributes()
            elif self._skip("potential"):
                self._expect("(")
                scope = [self._word()]
                if self._skip("|"):
                    while self.next.text not in _MARKS:
                        scope.append(self._word())
                self._expect(")")
                potentials.append((scope, self._attributes()))
            elif not self._skip("discrete"):
                self._expect("node")
                if (name := self._word()).text in nodes:
                    raise self.source.error(f"'{name.text}' is declared twice", name.line)
                nodes[name.text] = name, self._attributes()
        return nodes, potentials

    def _attributes(self) -> _Attributes:
        """Each value is flattened: the brackets in it only have to match."""
        found: _Attributes = {}
        self._expect("{")
        while not self._skip("}"):
            name, values, depth = self._word(), [], 0
            if name.text in found and name.text in ("states", "data"):
                raise self.source.error(f"'{name.text}' is given twice", name.line)
            self._expect("=")
            while depth or not self._skip(";"):
                if self._skip("("):
                    depth += 1
                elif depth and self._skip(")"):
                    depth -= 1
                else:
                    values.append(self._word("')'" if depth else "';'"))
            found[name.text] = values
        return found

    def _skip(self, text: str) -> bool:
        if is_next := self.next.text == text:
            self.next = next(self._tokens)
        return is_next

    def _expect(self, text: str) -> None:
        if not self._skip(text):
            raise self._unexpected(f"'{text}'")

    def _word(self, wanted: str = "a name") -> _Token:
        if not (token := self.next).text or token.text in _MARKS:
            raise self._unexpected(wanted)
        self.next = next(self._tokens)
        return token

    def _unexpected(self, wanted: str) -> Exception:
        found = f"'{self.next.text}'" if self.next.text else "the end of the file"
        cause = f"this is not valid NET: expected {wanted}, not {found}"
        return self.source.error(cause, self.next.line)


def _tokens(text: str) -> Iterator[_Token]:
    """Without comments. The last is empty."""
    line = 1
    for match in _TOKEN.finditer(text.rstrip()):
        if match[1]:
            yield _Token(match[1], line)
        line += match[0].count("\n")
    yield _Token("", line)
