"""The record of a workshop, as its exported study holds it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from uncertain_sdf.errors import InputError
from uncertain_sdf.report import section
from uncertain_sdf.report.plain_words import size_of
from uncertain_sdf.workshop import minutes, robustness, views
from uncertain_sdf.workshop.pooling import Pooling
from uncertain_sdf.workshop.store import Expert, Question, Store
from uncertain_sdf.workshop.subject import Subject


def record(store: Store, subject: Subject, pooling: Pooling) -> dict[str, object]:
    """With the keys of a `WorkshopRecord`."""
    titles, order = {own.id: own.title for own in pooling.questions}, list(pooling.labels)
    entries = sorted(
        pooling.entries, key=lambda entry: (entry.question, entry.round, order.index(entry.expert))
    )
    answers = [
        {
            "question": titles[entry.question],
            "round": entry.round,
            "expert": pooling.labels[entry.expert],
            "answer": entry.answer.as_typed(),
            "reasoning": entry.answer.reasoning,
        }
        for entry in entries
    ]
    secrets = {own.title for own in store.questions().values() if own.is_seed} - {*titles.values()}
    notes = [
        {"time": own.recorded, "round": str(own.round), "question": own.question, "text": own.text}
        for own in minutes.minutes(store)
        if own.question not in secrets
    ]
    verdicts = subject.verdicts(pooling.values())
    return _stated(
        {
            "date": store.setting("date") or _days(store),
            "facilitator": store.setting("facilitator"),
            "experts": _panel(pooling.experts, is_anonymous=pooling.is_anonymous),
            "rule": pooling.rule,
            "weighting": pooling.weighting if pooling.weights else "equal",
            "questions": {own.title: _described(pooling, own) for own in pooling.questions},
            "scores": {
                label: {name: f"{number:.4g}" for name, number in score._asdict().items()}
                for label, score in pooling.scores.items()
            },
            "remarks": _remarks(pooling),
            "answers": [*map(_stated, answers)],
            "minutes": [*map(_stated, notes)],
            "verdicts": {name: section.headline(result) for name, result in verdicts.items()},
            "trials": {own.choice: own.outcome for own in robustness.trials(subject, pooling)},
        }
    )


def _stated(keys: Mapping[str, Any]) -> dict[str, object]:
    return {name: item for name, item in keys.items() if item}


def _days(store: Store) -> str:
    (days,) = store.database.rows("SELECT date(min(received)), date(max(received)) FROM answers")
    return " to ".join(dict.fromkeys(days))


def _panel(experts: Sequence[Expert], *, is_anonymous: bool) -> dict[str, object]:
    """In an anonymous record, neither the names nor the order lead to anyone's answers."""
    ordered = sorted(experts, key=lambda expert: expert.id)
    return {
        f"Participant {seat}" if is_anonymous else expert.name: _stated(
            {"field": expert.field, "interests": expert.interests}
        )
        for seat, expert in enumerate(ordered, 1)
    }


def _remarks(pooling: Pooling) -> list[str]:
    remarks = [
        f"{pooling.labels[expert.id]} was left out: {expert.left_out}"
        for expert in pooling.experts
        if expert.left_out
    ]
    if pooling.panel:
        remarks += [f"Effective number of seeds: {pooling.panel.effective_seeds}."]
    return [*filter(None, [*remarks, pooling.seed_warning])]


def _described(pooling: Pooling, question: Question) -> dict[str, object]:
    keys = {key: getattr(question, key) for key in ("wording", "context", "dossier")}
    keys["is_practice"], unit = bool(question.is_practice), question.units[0]
    if question.truth is not None:
        keys["true_value"] = f"{question.truth / size_of(unit):.10g} {unit}".strip()
    if (pool := pooling.pools.get(question)) is not None and not isinstance(pool, InputError):
        row = views.pool_row(pooling, question, pool)
        keys["result"] = f"{row.label}: {row.note}"
    return _stated(keys)
