"""Whether the verdicts survive other choices, and which question is still worth asking."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from uncertain_sdf.analysis.results import Results
from uncertain_sdf.errors import InputError
from uncertain_sdf.report import wording
from uncertain_sdf.uncertainty.value import Value, known_as
from uncertain_sdf.workshop.pooling import RULES, Pooling
from uncertain_sdf.workshop.subject import Effect, Subject

MOST_QUESTIONS = 5
TAIL = 0.05


class Trial(NamedTuple):
    """One other choice, and what it does to the decisions."""

    choice: str
    outcome: str
    is_changed: bool


class Worth(NamedTuple):
    """Of knowing one parameter. `decides` names the models whose decision that could change."""

    name: str
    effect: Effect
    decides: list[str]


def trials(subject: Subject, pooling: Pooling) -> list[Trial]:
    """Without each expert, without each seed, by each other rule, and without a consensus."""
    now, found = subject.verdicts(pooling.values()), []
    for choice, other in _choices(pooling):
        try:
            changed = _changed(now, subject.verdicts(other.values()))
        except InputError as error:
            found.append(Trial(choice, f"Cannot be pooled. {error}", False))
        else:
            outcome = "; ".join(f"{name}: {words}" for name, words in changed.items())
            found.append(Trial(choice, outcome or "No decision changes", bool(changed)))
    return found


def _choices(pooling: Pooling) -> Iterator[tuple[str, Pooling]]:
    if pooling.consensus:
        yield "The pools in place of the consensus", replace(pooling, consensus=())
    if all(map(pooling.agreed, pooling.parameters)):
        return
    for expert in (expert for expert in pooling.experts if not expert.left_out):
        entries = tuple(entry for entry in pooling.entries if entry.expert != expert.id)
        yield f"Without {pooling.labels[expert.id]}", replace(pooling, entries=entries)
    if pooling.weights and pooling.weighting == "cooke":
        for seed in (question for question in pooling.questions if question.is_seed):
            entries = tuple(entry for entry in pooling.entries if entry.question != seed.id)
            yield (
                f"Without the seed: {seed.wording or seed.title}",
                replace(pooling, entries=entries),
            )
    if pooling.weights:
        yield "With equal weights", replace(pooling, weighting="equal")
    for rule in (rule for rule in RULES if rule != pooling.rule):
        yield (
            f"By the rule {RULES[rule].partition(':')[0].partition(',')[0]}",
            replace(pooling, rule=rule),
        )


def _changed(before: Results, after: Results) -> dict[str, str]:
    return {
        name: wording.DECISIONS[result.decision]
        for name, result in after.items()
        if result.decision and result.decision != before[name].decision
    }


def worth_asking(subject: Subject, values: Mapping[str, Value]) -> list[Worth]:
    """First those that change a decision when they are known at one end of their range."""
    now, effects, found = subject.verdicts(values), subject.effects(values), []
    names = sorted(effects.keys() & subject.parameters.keys(), key=effects.__getitem__)
    for name in names[: -2 * MOST_QUESTIONS - 1 : -1]:
        value = values.get(name, subject.parameters[name].value)
        decided: dict[str, str] = {}
        for end in value.tails(TAIL):
            known = known_as(end, value)
            with suppress(InputError):  # such as an entry of a row that has to sum to 1
                decided |= _changed(now, subject.verdicts({**values, name: known}))
        found.append(Worth(name, effects[name], [*decided]))
    return sorted(found, key=lambda worth: -len(worth.decides))[:MOST_QUESTIONS]
