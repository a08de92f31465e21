"""Plain data as YAML that reads as a person would have typed it."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Mapping

WIDTH = 100

_PLAIN = re.compile(r"(?:\w|-\d)(?:[\w ./%()+'=^-]*[\w./%)+'])?")
_SPECIAL = ("null", "yes", "no", "on", "off")


def in_one_line(item: object) -> str:
    """In flow style."""
    if isinstance(item, Mapping):
        return "{" + ", ".join(f"{in_one_line(k)}: {in_one_line(v)}" for k, v in item.items()) + "}"
    if isinstance(item, list | tuple):
        return "[" + ", ".join(map(in_one_line, item)) + "]"
    if item is None or isinstance(item, bool):
        return json.dumps(item)
    text = str(item)
    if _PLAIN.fullmatch(text) and text.lower() not in _SPECIAL:
        return text
    return "".join(
        own if own.isprintable() else json.dumps(own)[1:-1]
        for own in json.dumps(text, ensure_ascii=False)
    )


def lines(item: Mapping[str, object], indent: str = "", flow_from: int = 2) -> Iterator[str]:
    """In block style, but from the depth `flow_from` on in one line where that fits."""
    for key, entry in item.items():
        start, flow = (
            f"{indent}{in_one_line(key)}:",
            in_one_line(entry) if flow_from <= 1 or not isinstance(entry, Mapping) else "",
        )
        fits = flow and len(start) + len(flow) < WIDTH
        if isinstance(entry, Mapping) and entry and not fits:
            yield start
            yield from lines(entry, f"{indent}  ", flow_from - 1)
        elif (
            isinstance(entry, list | tuple)
            and not fits
            and all(isinstance(own, Mapping) for own in entry)
        ):
            yield start
            yield from (f"{indent}  - {in_one_line(own)}" for own in entry)
        else:
            yield f"{start} {in_one_line(entry)}"
