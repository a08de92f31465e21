"""Walks over directed graphs that need no recursion, so that depth is no limit."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import TypeVar

Node = TypeVar("Node", bound=Hashable)


def post_order(roots: Iterable[Node], children: Callable[[Node], Iterable[Node]]) -> list[Node]:
    """Each node below `roots` once, depth first and after all its children."""
    order: list[Node] = []
    seen: set[Node] = set()
    path: list[Node] = []
    pending = [iter(roots)]
    while pending:
        for node in pending[-1]:
            if node not in seen:
                seen.add(node)
                path.append(node)
                pending.append(iter(children(node)))
                break
        else:
            pending.pop()
            if path:
                order.append(path.pop())
    return order


def cycles(
    roots: Iterable[Node], children: Callable[[Node], Iterable[Node]]
) -> Iterator[list[Node]]:
    """Cycles below `roots`, each as a path that ends where it starts; none if there are none."""
    seen: set[Node] = set()
    path: dict[Node, None] = {}
    pending = [iter(roots)]
    while pending:
        for node in pending[-1]:
            if node in path:
                nodes = list(path)
                yield [*nodes[nodes.index(node) :], node]
            elif node not in seen:
                seen.add(node)
                path[node] = None
                pending.append(iter(children(node)))
                break
        else:
            pending.pop()
            if path:
                path.popitem()


def describe_cycle(cycle: Iterable[object]) -> str:
    """A cycle as `a -> b -> a`, with the middle of a long one left out."""
    names = [str(node) for node in cycle]
    return " -> ".join(names if len(names) <= 12 else [*names[:6], "...", *names[-5:]])
