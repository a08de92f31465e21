"""What the facilitator puts on record: notes, corrections, and the group's own judgements."""

from __future__ import annotations

from typing import NamedTuple

from uncertain_sdf.errors import InputError
from uncertain_sdf.workshop.answers import Answer, clean
from uncertain_sdf.workshop.figures import in_unit
from uncertain_sdf.workshop.store import Question, Store


class Minute(NamedTuple):
    """One entry. It is never changed."""

    recorded: str
    round: int
    question: str
    text: str


def minutes(store: Store) -> list[Minute]:
    """The earliest first."""
    rows = store.database.rows("SELECT recorded, round, question, text FROM minutes ORDER BY id")
    return [Minute(*row) for row in rows]


def note(store: Store, text: str, question: Question | None = None) -> None:
    """About one question, or about the workshop."""
    if not (text := clean(text, 10_000)):
        raise InputError("a note needs some text")
    store.database.rows(
        "INSERT INTO minutes (round, question, text) VALUES (?, ?, ?)",
        *(store.last_round, question.title if question else "", text),
    )


def correct_truth(store: Store, question: Question, truth: float, reason: str) -> None:
    """Of a seed question."""
    if question.truth is None:
        raise InputError("this question has no true value")
    if not clean(reason):
        raise InputError("a correction needs its reason, for the record")
    was, now = (in_unit(value, question.units[0]) for value in (question.truth, truth))
    with store.database.transaction():
        store.save_question(question._replace(truth=truth))
        note(store, f"The true value was corrected from {was} to {now}: {reason}", question)


def close_round(store: Store, number: int) -> None:
    """One that was opened by mistake."""
    with store.database.transaction():
        if answers := store.close_round(number):
            note(store, f"The round was closed unrevealed. Answers that do not count: {answers}.")


def agree(store: Store, question: Question, answer: Answer) -> None:
    """Put the group's judgement in place of the pool; or with no figures, take it back."""
    with store.database.transaction():
        rounds = [entry.round for entry in store.revealed() if entry.question == question.id]
        if not (question.is_parameter and rounds):
            raise InputError("a consensus follows the reveal of answers about the study")
        if answer.says_something and not answer.reasoning:
            raise InputError("a consensus needs its reasoning, for the record")
        store.database.rows(
            "INSERT INTO consensus (round, question, form, numbers, unit, reasoning) "
            "VALUES (?, ?, ?, ?, ?, ?)",
            *(max(rounds), question.id, answer.form, " ".join(answer.numbers)),
            *(answer.unit, answer.reasoning),
        )
        agreed = f"Consensus, {answer.as_typed()}. {answer.reasoning}"
        note(store, agreed if answer.says_something else "The consensus was taken back.", question)


def consensus(store: Store) -> dict[int, Answer]:
    """By question. One lapses when a later round on its question is revealed."""
    rows = store.database.rows(
        "SELECT question, kind, form, numbers, consensus.unit, reasoning FROM consensus "
        "JOIN questions ON questions.id = question "
        "WHERE consensus.id IN (SELECT max(id) FROM consensus GROUP BY question) "
        "AND round = (SELECT max(round) FROM answers JOIN asked USING (round, question) "
        "JOIN rounds ON number = round WHERE revealed AND question = consensus.question)"
    )
    return {
        question: Answer(kind, form, tuple(numbers.split()), unit, reasoning)
        for question, kind, form, numbers, unit, reasoning in rows
        if numbers
    }
