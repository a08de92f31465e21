"""Changes values in a YAML text, and leaves its comments and all else as they were."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import Any

from uncertain_sdf.errors import InputError, KeyPath
from uncertain_sdf.formats.files import Source
from uncertain_sdf.formats.yaml import writer
from uncertain_sdf.formats.yaml.document import Document

_QUOTED_OR_COMMENT = re.compile(r""""(?:[^"\\]|\\.)*"|(?<!\w)'[^']*'|(?<!\S)(#.*)""")


class Editor:
    """Each change is read back, and kept only if it changed nothing else."""

    def __init__(self, source: Source) -> None:
        self._document = Document(source)

    @property
    def text(self) -> str:
        """As it now stands."""
        return self._document.text

    @property
    def data(self) -> Any:
        """What it now says."""
        return self._document.data

    def put(self, path: KeyPath, item: object) -> None:
        """Set the value at `path`, which exists or is a key at the top."""
        plain = self._read(writer.in_one_line([item])).data[0]
        wanted = _with(self.data, path, plain)
        for _ in range(2):
            with suppress(InputError):
                changed = self._read(
                    self._replaced(path, item)
                    if self._document.has(path)
                    else self._added(str(path[0]), item)
                )
                if changed.data == wanted and not changed.problems:
                    self._document = changed
                    return
            self._write_out_aliases()  # the value is shared with other places
        raise InputError(f"'{'.'.join(map(str, path))}' is written in a way that cannot be changed")

    def _read(self, text: str) -> Document:
        return Document(Source(self._document.source.name, text.encode()))

    def _write_out_aliases(self) -> None:
        text = self.text
        for (start, end), item in reversed(self._document.aliases):
            text = text[:start] + writer.in_one_line(item) + text[end:]
        self._document = self._read(text)

    def _replaced(self, path: KeyPath, item: object) -> str:
        """Comments inside the old value move above its first line."""
        text, parent = self.text, self.data
        for key in path[:-1]:
            parent = parent[key]
        start, end = parent.spans[path[-1]]
        line_start = text.rfind("\n", 0, start) + 1
        indent = re.split(r"[^ -]", text[line_start:start])[0].replace("-", " ")
        comments = [
            f"{indent}{entry}\n" for entry in _QUOTED_OR_COMMENT.findall(text[start:end]) if entry
        ]
        if isinstance(parent, list) or parent.is_flow or path[-1] not in parent.lines:
            new = ": " * (not isinstance(parent, list)) + writer.in_flow(item, f"{indent}  ")
        else:
            new = "\n".join(writer.lines({"k": item}, indent, 1))[len(indent) + 1 :]
        return "".join([text[:line_start], *comments, text[line_start:start], new, text[end:]])

    def _added(self, key: str, item: object) -> str:
        text, (start, end) = self.text, self._document.span
        if self.data.is_flow:
            entry = f"\n  {key}: {writer.in_flow(item, '  ')},"
            return text[: start + 1] + entry + text[start + 1 :]
        after = len(text) if (found := text.find("\n", end)) < 0 else found
        indent = " " * (start - text.rfind("\n", 0, start) - 1)
        return "\n".join([text[:after], "", *writer.lines({key: item}, indent, 1)]) + (
            text[after:] or "\n"
        )


def _with(data: Any, path: KeyPath, item: object) -> Any:
    if not path:
        return item
    changed: Any = list(data) if isinstance(data, list) else dict(data)
    changed[path[0]] = _with(data[path[0]], path[1:], item) if path[1:] else item
    return changed
