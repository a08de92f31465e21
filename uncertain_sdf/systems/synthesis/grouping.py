"""Groups cut sets that have the same members, and tells which groups are minimal."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

Members = tuple[int, ...]
"""Distinct numbers, in rising order."""

_END = -1


def grouped(
    cut_sets: Iterable[tuple[str, ...]], number_of: Mapping[str, int]
) -> dict[Members, list[tuple[str, ...]]]:
    """The cut sets under each set of numbers that their failures have."""
    groups = defaultdict(list)
    for cut_set in cut_sets:
        groups[tuple(sorted({number_of[name] for name in cut_set}))].append(cut_set)
    return groups


def minimal(sets: Iterable[Members]) -> set[Members]:
    """Those of some distinct sets that hold no other.

    The minimal sets so far stand in a prefix tree. A search follows only the members of the set in
    hand, so its cost is bounded by that set's own subsets, however many sets there are.
    """
    root: dict[int, Any] = {}
    found = set()
    for members in sorted(sets, key=len):
        if not _holds_any(members, root):
            found.add(members)
            node = root
            for member in members:
                node = node.setdefault(member, {})
            node[_END] = None
    return found


def _holds_any(members: Members, root: dict[int, Any]) -> bool:
    nodes = [root]
    for member in members:
        for node in nodes[:]:
            if (below := node.get(member)) is not None:
                if _END in below:
                    return True
                nodes.append(below)
    return _END in root
