"""The AND of two decision diagrams, level by level: exact, or cut to a width.

A node is a row of (level, high edge, low edge, next in its bucket). An edge is twice a node's
number, plus one if it negates the node. Node 0 is false, and a low edge never negates.

`expand` goes down from a *request* for the AND of two edges to the requests for their branches.
`assemble` comes back up and makes the nodes. All the requests of a level are met together, so
equal ones merge, and the least important can be cut off.
"""

import numpy as np
from numpy.typing import NDArray

from uncertain_sdf.boolean.hashing import bucket
from uncertain_sdf.jit import helper, inlined, kernel

Words = NDArray[np.uint32]
Floats = NDArray[np.float64]

NEVER, ALWAYS = 0, 1
"""The edges of the two constants."""

LEVEL, HIGH, LOW, NEXT = range(4)
FULL = -1

# A request is a row of (edge, edge, link). While it waits, the link is the next one of its level,
# and once it is expanded, the first of its two branches. These marks can replace its second edge:
_ANSWERED, _SAME_AS = 2**32 - 1, 2**32 - 2
_LINK = 2
_GRADES = 1024


@inlined
def _ask(f: int, g: int, number: int, nodes: Words, requests: Words, waiting: Words) -> int:
    """Answer a request at once, or queue it at its level. Returns how many were queued."""
    f, g = min(f, g), max(f, g)
    if f <= ALWAYS or f >> 1 == g >> 1:
        requests[number, 0] = g if f == ALWAYS or f == g else NEVER
        requests[number, 1] = _ANSWERED
        return 0
    level = min(nodes[f >> 1, LEVEL], nodes[g >> 1, LEVEL])
    requests[number, 0], requests[number, 1], requests[number, _LINK] = f, g, waiting[level, 0]
    waiting[level, 0] = number
    waiting[level, 1] += 1
    return 1


@inlined
def _branch(edge: int, side: int, level: int, nodes: Words) -> int:
    return int(nodes[edge >> 1, side] ^ (edge & 1) if nodes[edge >> 1, LEVEL] == level else edge)


@inlined
def _chance(edge: int, chances: Floats) -> float:
    return float(1 - chances[edge >> 1] if edge & 1 else chances[edge >> 1])


@inlined
def _merge(first: int, size: int, requests: Words, seen: Words, mass: Floats, into: Words) -> int:
    """List the distinct requests of one level, with the mass of their copies, and count them."""
    for slot in range(size):
        seen[slot] = 0
    count, request = 0, first
    while request:
        f, g = requests[request, 0], requests[request, 1]
        slot = bucket(f, g, 0, size)
        while seen[slot] and (requests[seen[slot], 0] != f or requests[seen[slot], 1] != g):
            slot = (slot + 1) & (size - 1)
        if seen[slot]:
            requests[request, 0], requests[request, 1] = seen[slot], _SAME_AS
            if len(mass):
                mass[seen[slot]] += mass[request]
        else:
            seen[slot] = into[count, 0] = request
            count += 1
        request = requests[request, _LINK]
    return count


@helper
def _cut(
    listed: Words, width: int, requests: Words, mass: Floats, chances: Floats, tally: Words
) -> int:
    """Keep the requests that matter most, and count them.

    With a negative width, the others are answered by false, which is too little. With a positive
    one, they are answered by their less likely operand, which is too much.
    """
    for grade in range(_GRADES):
        tally[grade] = 0
    for index in range(len(listed)):
        request = listed[index, 0]
        a, b = _chance(requests[request, 0], chances), _chance(requests[request, 1], chances)
        loss = mass[request] * min(a, b) * (1 if width < 0 else 1 - max(a, b) + 1e-15)
        listed[index, 1] = min(int(-4 * np.log2(min(max(loss, 1e-300), 1.0))), _GRADES - 1)
        tally[listed[index, 1]] += 1
    room = abs(width)
    for grade in range(_GRADES):
        tally[grade] = min(tally[grade], room)
        room -= tally[grade]
    kept = 0
    for index in range(len(listed)):
        request, grade = listed[index, 0], listed[index, 1]
        if tally[grade]:
            tally[grade] -= 1
            listed[kept, 0] = request
            kept += 1
        else:
            f, g = requests[request, 0], requests[request, 1]
            rarer = f if _chance(f, chances) < _chance(g, chances) else g
            requests[request, 0], requests[request, 1] = NEVER if width < 0 else rarer, _ANSWERED
    return kept


@kernel("i8 i8 i8 u4:2 u4:2 u4:2 u4:2 u4:1 f8:1 f8:1 f8:1")
def expand(
    f: int,
    g: int,
    width: int,
    nodes: Words,
    requests: Words,
    expanded: Words,
    waiting: Words,
    seen: Words,
    weights: Floats,
    chances: Floats,
    mass: Floats,
) -> tuple[int, bool]:
    """List (request, level) for each node to make. Returns their count, and if any was cut.

    The count is `FULL` if the requests do not fit. `seen` has twice their rows, a power of two.
    Unless `width` is 0, the last three arrays guide the cuts: the probability of each level's
    variable, that of each node, and room for that of reaching each request.
    """
    pending, asked, count, is_cut = _ask(f, g, 1, nodes, requests, waiting), 2, 0, False
    if width:
        mass[1] = 1.0
    level = int(min(nodes[f >> 1, LEVEL], nodes[g >> 1, LEVEL])) - 1
    while pending:
        level += 1
        first, queued = waiting[level, 0], int(waiting[level, 1])
        if not queued:
            continue
        waiting[level, 0] = waiting[level, 1] = 0
        pending -= queued
        size = 2
        while size < 2 * queued:
            size *= 2
        distinct = _merge(first, size, requests, seen, mass, expanded[count:])
        if 0 < abs(width) < distinct:
            distinct = _cut(
                expanded[count : count + distinct], width, requests, mass, chances, seen
            )
            is_cut = True
        if asked + 2 * distinct > len(requests):
            return FULL, False
        for index in range(count, count + distinct):
            request = expanded[index, 0]
            a, b = int(requests[request, 0]), int(requests[request, 1])
            expanded[index, 1], requests[request, _LINK] = level, asked
            if width:
                mass[asked] = mass[request] * weights[level]
                mass[asked + 1] = mass[request] * (1 - weights[level])
            for side in (HIGH, LOW):
                left, right = _branch(a, side, level, nodes), _branch(b, side, level, nodes)
                pending += _ask(left, right, asked, nodes, requests, waiting)
                asked += 1
        count += distinct
    return count, is_cut


@inlined
def _answer(request: int, requests: Words) -> int:
    return int(requests[requests[request, 0] if requests[request, 1] == _SAME_AS else request, 0])


@kernel("u4:2 u4:2 u4:2 i8 u4:1 f8:1 f8:1")
def assemble(
    expanded: Words,
    requests: Words,
    nodes: Words,
    count: int,
    buckets: Words,
    weights: Floats,
    chances: Floats,
) -> tuple[int, int]:
    """Find or add a node for each expanded request. Returns the result and the new node count."""
    for index in range(len(expanded) - 1, -1, -1):
        request, level = expanded[index, 0], expanded[index, 1]
        high = _answer(requests[request, _LINK], requests)
        low = _answer(requests[request, _LINK] + 1, requests)
        if high == low:
            requests[request, 0] = low
            continue
        negated = low & 1
        high, low = high ^ negated, low ^ negated
        slot = bucket(level, high, low, len(buckets))
        node = int(buckets[slot])
        while node and (
            nodes[node, HIGH] != high or nodes[node, LOW] != low or nodes[node, LEVEL] != level
        ):
            node = int(nodes[node, NEXT])
        if not node:
            node, count = count, count + 1
            nodes[node, LEVEL], nodes[node, HIGH], nodes[node, LOW] = level, high, low
            nodes[node, NEXT], buckets[slot] = buckets[slot], node
            if len(weights):
                below = _chance(low, chances)
                chances[node] = below + weights[level] * (_chance(high, chances) - below)
        requests[request, 0] = 2 * node + negated
    return int(requests[1, 0]), count
