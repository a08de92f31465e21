"""YAML and JSON as plain data that remembers its lines.

Every scalar stays text, and the key that holds it decides what it means. So an event may be named
`no` or `010`, and a value can be quoted in a report as it was typed.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.reader import ReaderError

from uncertain_sdf.errors import InputError, KeyPath, Problem
from uncertain_sdf.formats.files import Source

MOST_BYTES = 32 * 2**20
MOST_ENTRIES = 2_000_000
"""Counted as lines and commas, which takes no parsing."""
MOST_DEPTH = 100
MOST_ALIASED_ITEMS = 2_000_000
CHARACTERS_PER_ITEM = 100
"""A longer text counts as several items."""


Span = tuple[int, int]
"""Where something starts and ends in the text. That of a key's value starts right after the key."""


class _Mapping(dict[str, Any]):
    __slots__ = ("is_flow", "lines", "spans")
    is_flow: bool
    lines: dict[str, int]
    spans: dict[str, Span]


class _List(list[Any]):
    __slots__ = ("is_flow", "lines", "spans")
    is_flow: bool
    lines: dict[int, int]
    spans: dict[int, Span]


def _opened(kind: type[_Mapping | _List], *, is_flow: bool = False) -> _Mapping | _List:
    container = kind()
    container.is_flow, container.lines, container.spans = is_flow, {}, {}
    return container


@dataclass
class _Open:
    """A mapping or list whose end has not been read yet."""

    container: _Mapping | _List
    anchor: str | None
    line: int
    items_before: int
    start: int = 0
    levels: int = 1
    """How deep it is nested within itself, so far."""
    key: str | None = None
    key_line: int = 0
    key_end: int = 0


class _Anchored(NamedTuple):
    """What an alias stands for."""

    item: object
    size: int
    levels: int


class Document:
    """One YAML document. `problems` holds its repeated keys; other faults are raised."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.problems: list[Problem] = []
        self._anchors: dict[str, _Anchored] = {}
        self.aliases: list[tuple[Span, object]] = []
        self.span: Span = 0, 0
        self._items = self._aliased = 0
        if len(source.content) > MOST_BYTES:
            raise source.error(f"a study file is limited to {MOST_BYTES >> 20} MiB")
        text = source.text()
        if text.count("\n") + text.count(",") > MOST_ENTRIES:
            raise source.error(f"a study file is limited to {MOST_ENTRIES:,} lines and commas")
        if text.lstrip().startswith("{"):
            text = text.replace("\t", " ")  # JSON may be indented with tabs
        text = "\n".join(line.rstrip("\t ") for line in text.replace("\xa0", " ").split("\n"))
        self.text = text
        try:
            self.data = self._build(YAML(typ="safe", pure=True).parse(text))
        except MarkedYAMLError as error:
            raise self._syntax_error(error) from None
        except ReaderError as error:
            line = text.count("\n", 0, error.position) + 1
            raise source.error(f"the character U+{error.character:04X} is not text", line) from None
        except (YAMLError, ValueError, AssertionError, OverflowError) as error:
            if isinstance(error, InputError):
                raise
            raise source.error(f"this is not valid YAML: {error}") from None

    def has(self, path: KeyPath) -> bool:
        """Whether something stands at `path`."""
        item = self.data
        for key in path:
            if key not in getattr(item, "spans", ()):
                return False
            item = item[key]
        return True

    def locate(self, problem: Problem) -> Problem:
        """`problem`, with this file and the line that its path leads to."""
        if problem.file is not None:
            return problem
        item, line = self.data, None
        for key in problem.path:
            if key not in getattr(item, "lines", ()):
                break
            item, line = item[key], item.lines[key]
        return replace(problem, file=self.source.name, line=line)

    def _build(self, stream: Iterable[Any]) -> Any:
        documents, end = _opened(_List), 0
        stack = [_Open(documents, None, 1, 0)]
        for event in stream:
            line, start = event.start_mark.line + 1, event.start_mark.index
            if isinstance(event, events.CollectionStartEvent):
                self._require_shallow(len(stack), line)
                kind = _Mapping if isinstance(event, events.MappingStartEvent) else _List
                container = _opened(kind, is_flow=bool(event.flow_style))
                stack.append(_Open(container, event.anchor, line, self._items, start))
            elif isinstance(event, events.CollectionEndEvent):
                done = stack.pop()
                end = event.end_mark.index if done.container.is_flow else end
                size = self._items - done.items_before + 1
                self._remember(done.anchor, done.container, size, done.levels)
                self._put(stack[-1], done.container, done.line, (done.start, end), done.levels)
            elif isinstance(event, events.AliasEvent):
                end = event.end_mark.index
                item, _, levels = self._recall(event.anchor, line)
                self._require_shallow(len(stack) - 1 + levels, line)
                self.aliases.append(((start, end), item))
                self._put(stack[-1], item, line, (start, end), levels)
            elif isinstance(event, events.ScalarEvent):
                scalar, end = _scalar(event), event.end_mark.index
                end -= event.style in ("|", ">") and self.text[end - 1] == "\n"
                further_items = len(scalar or "") // CHARACTERS_PER_ITEM
                self._items += further_items
                self._remember(event.anchor, scalar, 1 + further_items, 0)
                self._put(stack[-1], scalar, line, (start, end))
        assert isinstance(documents, _List)
        stated = [index for index, document in enumerate(documents) if document is not None]
        if len(stated) > 1:
            raise self.source.error("a second document starts here", documents.lines[stated[1]])
        self.span = documents.spans[stated[0]] if stated else self.span
        return documents[stated[0]] if stated else None

    def _require_shallow(self, levels: int, line: int) -> None:
        if levels > MOST_DEPTH:
            cause = f"nested more than {MOST_DEPTH} levels deep; give the inner parts names"
            raise self.source.error(cause, line)

    def _remember(self, anchor: str | None, item: object, size: int, levels: int) -> None:
        if anchor is not None:
            self._anchors[anchor] = _Anchored(item, size, levels)

    def _recall(self, anchor: str, line: int) -> _Anchored:
        if anchor not in self._anchors:
            raise self.source.error(f"the alias *{anchor} has no complete anchor above it", line)
        anchored = self._anchors[anchor]
        self._items += anchored.size - 1
        self._aliased += anchored.size
        if self._aliased > MOST_ALIASED_ITEMS:
            raise self.source.error(f"aliases repeat more than {MOST_ALIASED_ITEMS:,} items", line)
        return anchored

    def _put(self, into: _Open, item: Any, line: int, span: Span, levels: int = 0) -> None:
        self._items += 1
        into.levels = max(into.levels, levels + 1)
        container = into.container
        if isinstance(container, _List):
            container.lines[len(container)], container.spans[len(container)] = line, span
            container.append(item)
        elif into.key is None:
            if not isinstance(item, str):
                raise self.source.error("a key must be a name", line)
            into.key, into.key_line, into.key_end = item.strip(), line, span[1]
        else:
            key, into.key = into.key, None
            if key == "<<":
                self._merge(container, item, line)
            elif key in container.lines:
                cause = f"the key '{key}' is repeated; it is also on line {container.lines[key]}"
                self.problems.append(self.source.problem(cause, into.key_line))
            else:
                container[key], container.lines[key] = item, into.key_line
                container.spans[key] = into.key_end, span[1]

    def _merge(self, container: _Mapping, merged: object, line: int) -> None:
        for mapping in merged if isinstance(merged, list) else [merged]:
            if not isinstance(mapping, _Mapping):
                raise self.source.error("<< takes a mapping, or a list of them", line)
            for key in [name for name in mapping if name not in container]:
                container[key], container.spans[key] = mapping[key], mapping.spans[key]

    def _syntax_error(self, error: MarkedYAMLError) -> InputError:
        cause = f"this is not valid YAML: {error.problem}"
        if "\\t" in cause:
            cause += "; indent with spaces, not tabs"
        mark = error.problem_mark or error.context_mark
        if error.context and error.context_mark and error.context_mark.line != mark.line:
            cause += f" ({error.context} from line {error.context_mark.line + 1})"
        return self.source.error(cause, mark.line + 1 if mark else None)


def _scalar(event: Any) -> str | None:
    if not event.style and event.value in ("", "~", "null", "Null", "NULL"):
        return None
    text = str(event.value)
    if text.isascii():
        return text
    # JSON writes a character beyond U+FFFF as two escapes.
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
