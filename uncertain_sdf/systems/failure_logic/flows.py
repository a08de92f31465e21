"""What flows between operators, in terms of the failures, and what the built-in operators do."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from uncertain_sdf.boolean.formula import FALSE, TRUE, Formula
from uncertain_sdf.errors import InputError
from uncertain_sdf.modelling.logic_text import Term


class Data(NamedTuple):
    """A continuous flow. Its two literals are never both true, and it is correct if neither is."""

    corrupted: int
    lost: int


Flow = Data | int
"""A Boolean flow is a literal."""

CONSTANTS: dict[str, Flow] = {
    "correct": Data(FALSE, FALSE),
    "corrupted": Data(TRUE, FALSE),
    "lost": Data(FALSE, TRUE),
    "true": TRUE,
    "false": FALSE,
}

BUILT_IN = ("function", "comparator", "voter", "selector")
FAILURES_OF_DATA = ("corruption", "loss")
FAILURES_OF_FLAGS = ("stuck_true", "stuck_false")


def inputs_of(term: Term) -> list[str]:
    """The names in a term that are not states."""
    return [name for name in dict.fromkeys(term.names()) if name not in CONSTANTS]


def as_flag(flow: Flow) -> int:
    """`flow`, if it is Boolean."""
    if isinstance(flow, Data):
        raise InputError("expected true or false here; test a continuous flow, as in 'x is lost'")
    return flow


def as_data(flow: Flow) -> Data:
    """`flow`, if it is continuous."""
    if not isinstance(flow, Data):
        raise InputError("expected a flow that is correct, corrupted or lost, not a Boolean one")
    return flow


class Algebra:
    """Operations on flows, in one formula."""

    def __init__(self, formula: Formula) -> None:
        self.formula = formula
        self.all_of, self.any_of = formula.all_of, formula.any_of

    def meaning(self, term: Term, look_up: Callable[[str], Flow]) -> Flow:
        """Of a term, given that of each name."""
        if not term.parts:
            return CONSTANTS[term.word] if term.word in CONSTANTS else look_up(term.word)
        parts = [self.meaning(part, look_up) for part in term.parts]
        match term.word:
            case "and" | "or" | "at_least":
                needed = {"and": len(parts), "or": 1}.get(term.word, term.count)
                return self.formula.at_least(needed, map(as_flag, parts))
            case "not":
                return -as_flag(parts[0])
            case "is":
                return self.same(*parts)
            case "if":
                return self.choose(as_flag(parts[0]), *parts[1:])
        built: Flow = getattr(self, term.word)(parts)
        return built

    def correct(self, flow: Data) -> int:
        """Whether a flow is neither corrupted nor lost."""
        return self.all_of([-flow.corrupted, -flow.lost])

    def same(self, a: Flow, b: Flow) -> int:
        """Whether two flows are in the same state. Two corrupted flows are taken to be alike."""
        if not isinstance(a, Data):
            return -self.formula.odd_of([a, as_flag(b)])
        pairs = zip((*a, self.correct(a)), (*as_data(b), self.correct(as_data(b))), strict=True)
        return self.any_of(map(self.all_of, pairs))

    def choose(self, condition: int, then: Flow, otherwise: Flow) -> Flow:
        """One of two flows of the same sort."""

        def pick(a: int, b: int) -> int:
            return self.any_of([self.all_of([condition, a]), self.all_of([-condition, b])])

        if isinstance(then, Data):
            return Data(*map(pick, then, as_data(otherwise)))
        return pick(then, as_flag(otherwise))

    def function(self, inputs: Sequence[Flow]) -> Data:
        """It needs every input: lost if one is lost, or else corrupted if one is corrupted."""
        corrupted, lost = map(self.any_of, zip(*map(as_data, inputs), strict=True))
        return Data(self.all_of([corrupted, -lost]), lost)

    def comparator(self, inputs: Sequence[Flow]) -> int:
        """True if the inputs that are present disagree."""
        if not isinstance(inputs[0], Data):
            return -self.all_of(self.same(inputs[0], other) for other in inputs[1:])
        data = [*map(as_data, inputs)]
        return self.all_of(
            [self.any_of(map(self.correct, data)), self.any_of(item.corrupted for item in data)]
        )

    def voter(self, inputs: Sequence[Flow]) -> Flow:
        """The majority of the inputs that are present. A tie goes to corrupted, or to false."""
        if not isinstance(inputs[0], Data):
            return self.formula.at_least(len(inputs) // 2 + 1, map(as_flag, inputs))
        data = [*map(as_data, inputs)]
        against = [number for flow in data for number in (flow.corrupted, -self.correct(flow))]
        lost = self.all_of(item.lost for item in data)
        return Data(self.all_of([self.formula.at_least(len(data), against), -lost]), lost)

    def selector(self, inputs: Sequence[Flow]) -> Flow:
        """The first input that is not lost."""
        chosen: Flow = as_data(inputs[-1])
        for preferred in map(as_data, reversed(inputs[:-1])):
            chosen = self.choose(preferred.lost, chosen, preferred)
        return chosen

    def after(self, flow: Flow, failure: str, event: int) -> Flow:
        """A flow under one of the generic failures."""
        if not isinstance(flow, Data):
            return (
                self.any_of([flow, event])
                if failure == "stuck_true"
                else self.all_of([flow, -event])
            )
        if failure == "loss":
            return Data(self.all_of([flow.corrupted, -event]), self.any_of([flow.lost, event]))
        return Data(self.any_of([flow.corrupted, self.all_of([event, -flow.lost])]), flow.lost)
