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
        char if char.isprintable() else json.dumps(char)[1:-1]
        for char in json.dumps(text, ensure_ascii=False)
    )


def in_flow(item: object, indent: str) -> str:
    """In flow style, over as many lines as it takes."""
    whole, inner = in_one_line(item), f"{indent}  "
    if len(indent) + len(whole) < WIDTH - 20 or not isinstance(item, Mapping | list | tuple):
        return whole
    if isinstance(item, Mapping):
        entries = [f"{in_one_line(key)}: {in_flow(entry, inner)}" for key, entry in item.items()]
    else:
        entries = [in_flow(entry, inner) for entry in item]
    return f"{whole[0]}\n{inner}" + f",\n{inner}".join(entries) + whole[-1]


def lines(item: Mapping[str, object], indent: str = "", flow_from: int = 2) -> Iterator[str]:
    """In block style, but from the depth `flow_from` on in one line where that fits."""
    for key, entry in item.items():
        start, flow = f"{indent}{in_one_line(key)}:", in_one_line(entry)
        fits = len(start) + len(flow) < WIDTH and (flow_from <= 1 or not isinstance(entry, Mapping))
        if isinstance(entry, Mapping) and entry and not fits:
            yield start
            yield from lines(entry, f"{indent}  ", flow_from - 1)
        elif (
            isinstance(entry, list | tuple)
            and not fits
            and all(each and isinstance(each, Mapping) for each in entry)
        ):
            yield start
            for member in entry:
                is_short = len(indent) + len(in_one_line(member)) + 4 < WIDTH
                first, *others = (
                    [in_one_line(member)] if is_short else lines(member, f"{indent}    ", 1)
                )
                yield from [f"{indent}  - {first.lstrip()}", *others]
        else:
            yield f"{start} {flow}"
