"""Boolean formulas. SCRAM wants two distinct inputs or more, and true votes alone as `atleast`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence

from uncertain_sdf.formats.open_psa.writing.markup import Tag, tag


def constant(truth: bool) -> Tag:
    """True or false."""
    return tag("constant", value=str(truth).lower())


def negation(formula: Tag) -> Tag:
    """True when `formula` is not."""
    return formula.children[0] if formula.kind == "not" else tag("not", formula)


def all_of(inputs: Iterable[Tag]) -> Tag:
    """True when every input is."""
    return _joined("and", inputs)


def any_of(inputs: Iterable[Tag]) -> Tag:
    """True when an input is."""
    return _joined("or", inputs)


def at_least(count: int, inputs: Sequence[Tag]) -> Tag:
    """True when `count` inputs are. An input given twice counts twice."""
    if not 0 < count <= len(inputs):
        return constant(count <= 0)
    if count in (1, len(inputs)):
        return any_of(inputs) if count == 1 else all_of(inputs)
    ((repeated, times),) = Counter(inputs).most_common(1)
    if times == 1:
        return tag("atleast", *inputs, min=str(count))
    others = [item for item in inputs if item != repeated]
    return any_of([all_of([repeated, at_least(count - times, others)]), at_least(count, others)])


def odd_of(inputs: Sequence[Tag]) -> Tag:
    """True when an odd number of inputs are. SCRAM's `xor` takes two."""
    if len(inputs) < 2:
        return any_of(inputs)
    left, right = odd_of(inputs[: len(inputs) // 2]), odd_of(inputs[len(inputs) // 2 :])
    return constant(False) if left == right else tag("xor", left, right)


def connected(connective: str, inputs: Sequence[Tag], count: int) -> Tag:
    """The formula of a gate."""
    match connective:
        case "and":
            return all_of(inputs)
        case "not":
            return negation(inputs[0])
        case "xor":
            return odd_of(inputs)
        case "atleast":
            return at_least(count, inputs)
    return any_of(inputs)


def _joined(kind: str, inputs: Iterable[Tag]) -> Tag:
    distinct = list(dict.fromkeys(inputs))
    if len(distinct) < 2:
        return distinct[0] if distinct else constant(kind == "and")
    return tag(kind, *distinct)
