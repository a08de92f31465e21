"""XML elements, and names that are settled only once all of them are known."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from html import escape
from typing import NamedTuple

from uncertain_sdf.errors import KeyPath, Problem
from uncertain_sdf.formats.study.writing import printable

_LETTERS = (
    r"A-Za-z_\xc0-\xd6\xd8-\xf6\xf8-\u0131\u0134-\u013e\u0141-\u0148\u014a-\u017e"
    r"\u038e-\u03a1\u03a3-\u03ce\u0401-\u040c\u040e-\u044f\u0451-\u045c"
    r"\u3041-\u3094\u30a1-\u30fa\u4e00-\u9fa5\uac00-\ud7a3"
)
"""Those of the main scripts that XML Schema takes in a name."""
_WORD = re.compile(rf"[{_LETTERS}0-9]+")


@dataclass(eq=False, slots=True)
class Name:
    """What something should be called, and in `text` what it will be."""

    wanted: str
    space: Hashable
    owner: str
    """Goes in front, if the name is taken."""
    path: KeyPath | None
    """Where the user stated it, if a change is worth a warning."""
    goes_first: bool = False
    text: str = ""


class Names:
    """Gives each thing a valid name that nothing else in its space has."""

    def __init__(self) -> None:
        self._all: list[Name] = []

    def new(
        self, wanted: str, space: Hashable, path: KeyPath | None = None, owner: str = ""
    ) -> Name:
        """A name to be settled later."""
        self._all.append(Name(wanted, space, owner, path))
        return self._all[-1]

    def settle(self) -> list[Problem]:
        """Stated names that are valid have the first claim. Returns a warning for each change."""
        valid = {name: _valid(name.wanted) for name in self._all}
        taken: set[tuple[Hashable, str]] = set()
        tries: Counter[tuple[Hashable, str]] = Counter()
        warnings = []
        for name in sorted(
            valid, key=lambda n: (valid[n] != n.wanted, not n.goes_first, not n.path)
        ):
            text = stem = valid[name]
            if (name.space, text) in taken and name.owner:
                text = stem = _valid(f"{name.owner}-{text}")
            while (name.space, text) in taken:
                tries[name.space, stem] += 1
                text = f"{stem}-{tries[name.space, stem] + 1}"
            taken.add((name.space, text))
            name.text = text
            if text != name.wanted and name.path is not None:
                why = "is used twice" if valid[name] == name.wanted else "is not valid in Open-PSA"
                cause = f"the name '{name.wanted}' {why}, and is written as '{text}'"
                warnings.append(Problem(cause, name.path))
        return warnings


def _valid(name: str) -> str:
    words = [_WORD.findall(part) for part in re.split(r"[-.]", name)]
    text = "-".join("_".join(word) for word in words if word)
    return text if text and not text[0].isdigit() else f"_{text}"


class Tag(NamedTuple):
    """An element."""

    kind: str
    children: tuple[Tag, ...] = ()
    attributes: tuple[tuple[str, str | Name], ...] = ()
    text: str = ""


def tag(kind: str, *children: Tag, **attributes: str | Name) -> Tag:
    """An element. In the name of an attribute, `_` stands for `-`."""
    return Tag(kind, children, tuple((k.replace("_", "-"), v) for k, v in attributes.items()))


def label(text: str) -> list[Tag]:
    """A label, if there is any text for it."""
    words = printable(text).split()
    return [Tag("label", text=" ".join(words))] if words else []


def definition(kind: str, name: Name, *children: Tag, about: str = "", **attributes: str) -> Tag:
    """A `define-` element."""
    return tag(f"define-{kind}", *label(about), *children, name=name, **attributes)


def comment(text: str) -> str:
    """A line that no tool reads."""
    return f"<!-- {re.sub('-(?=-)', '- ', printable(text)).replace('<', '(').replace('>', ')')} -->"


def lines(root: Tag) -> Iterator[str]:
    """The indented text, once the names are settled."""
    pending: list[tuple[Tag | str, str]] = [(root, "")]
    while pending:
        item, indent = pending.pop()
        if isinstance(item, str):
            yield f"{indent}</{item}>"
            continue
        start = f"{indent}<{item.kind}" + "".join(
            f' {key}="{name.text if isinstance(name, Name) else name}"'
            for key, name in item.attributes
        )
        if item.children:
            yield f"{start}>"
            pending.append((item.kind, indent))
            pending += [(child, f"{indent}  ") for child in reversed(item.children)]
        else:
            yield f"{start}>{escape(item.text, False)}</{item.kind}>" if item.text else f"{start}/>"
