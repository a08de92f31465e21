"""The experts, the questions, the rounds and the answers, and the rules for changing them."""

from __future__ import annotations

import json
import secrets
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from uncertain_sdf.errors import InputError
from uncertain_sdf.modelling.readers import read_name
from uncertain_sdf.workshop.answers import KEEP, PASS, WITHDRAW, Answer, clean
from uncertain_sdf.workshop.database import Database
from uncertain_sdf.workshop.figures import KINDS

MOST_EXPERTS = MOST_QUESTIONS = MOST_VERSIONS = 200
MOST_NAME, MOST_WORDING, MOST_DOSSIER = 60, 300, 15_000
_IS_REVEALED = "round IN (SELECT number FROM rounds WHERE revealed)"


class Expert(NamedTuple):
    """A row of `experts`."""

    id: int
    name: str
    token: str | None
    alias: str
    weight: float
    field: str
    interests: str
    left_out: str
    asked_again: int


class Question(NamedTuple):
    """A row of `questions`."""

    id: int
    title: str
    kind: str
    context: str
    truth: float | None
    wording: str
    dossier: str
    unit: str | None
    is_practice: int

    @property
    def is_seed(self) -> bool:
        """Whether it scores the experts."""
        return self.truth is not None and not self.is_practice

    @property
    def is_parameter(self) -> bool:
        """Whether its answers go into the study."""
        return self.truth is None and not self.is_practice

    @property
    def units(self) -> list[str]:
        """Its own comes first."""
        return sorted(KINDS[self.kind].units, key=lambda unit: unit != self.unit)


class Entry(NamedTuple):
    """The answer that counts for one expert and one question in one round."""

    round: int
    question: int
    expert: int
    answer: Answer


class Progress(NamedTuple):
    """That an expert has replied to a question, without what they said."""

    expert: int
    question: int
    is_passed_seed: bool
    is_done: bool


def new_token() -> str:
    """192 random bits."""
    return secrets.token_urlsafe(24)


class Store:
    """Only the last round can be open. A revealed round never changes."""

    def __init__(self, database: Database) -> None:
        self.database, self._rows, self._value = database, database.rows, database.value

    def setting(self, name: str) -> Any:
        """One setting, or None."""
        return json.loads(self._value("SELECT value FROM settings WHERE name = ?", name) or "null")

    def set(self, **settings: object) -> None:
        """Change some settings."""
        with self.database.transaction():
            for name, value in settings.items():
                self._rows("REPLACE INTO settings VALUES (?, ?)", name, json.dumps(value))

    def experts(self) -> list[Expert]:
        """In the order in which they were added."""
        return [Expert(*row) for row in self._rows("SELECT * FROM experts ORDER BY id")]

    def expert(self, number: int) -> Expert:
        """By its number."""
        for row in self._rows("SELECT * FROM experts WHERE id = ?", number):
            return Expert(*row)
        raise InputError("there is no such expert")

    def add_expert(self, name: str) -> None:
        """With a new link."""
        name = read_name(" ".join(clean(name).split()))
        with self.database.transaction():
            experts = self.experts()
            if len(name) > MOST_NAME or len(experts) >= MOST_EXPERTS:
                raise InputError(
                    f"there is room for {MOST_EXPERTS} names of {MOST_NAME} characters"
                )
            if any(expert.name.casefold() == name.casefold() for expert in experts):
                raise InputError(f"there is an expert named '{name}' already")
            aliases = {f"Expert {number}" for number in range(100, 1000)} - {
                expert.alias for expert in experts
            }
            alias = secrets.choice(sorted(aliases))
            self._rows(
                "INSERT INTO experts (name, token, alias) VALUES (?, ?, ?)",
                name,
                new_token(),
                alias,
            )

    def describe_expert(self, number: int, texts: Mapping[str, str]) -> None:
        """Any of `field`, `interests` and `left_out`."""
        with self.database.transaction():
            expert = self.expert(number)._asdict() | {key: clean(texts[key]) for key in texts}
            self._rows(
                "UPDATE experts SET field = ?, interests = ?, left_out = ? WHERE id = ?",
                *(expert[key] for key in ("field", "interests", "left_out", "id")),
            )

    def ask_seeds_again(self, number: int) -> None:
        """Those that this expert has passed in the open round no longer count as done."""
        self._rows(
            "UPDATE experts SET asked_again = (SELECT coalesce(max(id), 0) FROM answers) "
            "WHERE id = ?",
            self.expert(number).id,
        )

    def set_link(self, number: int, *, is_valid: bool) -> None:
        """The old link ends either way. The answers stay."""
        token = new_token() if is_valid else None
        self._rows("UPDATE experts SET token = ? WHERE id = ?", token, self.expert(number).id)

    def set_weights(self, weights: Mapping[str, float]) -> None:
        """By alias."""
        with self.database.transaction():
            for alias, weight in weights.items():
                self._rows("UPDATE experts SET weight = ? WHERE alias = ?", weight, alias)

    def questions(self) -> dict[int, Question]:
        """All that were ever added, by number."""
        return {row[0]: Question(*row) for row in self._rows("SELECT * FROM questions ORDER BY id")}

    def question(self, number: int) -> Question:
        """By its number."""
        for row in self._rows("SELECT * FROM questions WHERE id = ?", number):
            return Question(*row)
        raise InputError("this question is no longer open")

    def save_question(self, question: Question) -> None:
        """Its words, its unit and its true value."""
        wording = " ".join(clean(question.wording, MOST_WORDING).split())
        dossier = clean(question.dossier.replace("\t", " | "), MOST_DOSSIER)
        self._rows(
            "UPDATE questions SET context = ?, wording = ?, dossier = ?, unit = ?, truth = ? "
            "WHERE id = ?",
            *(
                clean(question.context),
                wording,
                dossier,
                question.unit,
                question.truth,
                question.id,
            ),
        )

    @property
    def last_round(self) -> int:
        """Its number; 0 before the first."""
        return int(self._value("SELECT count(*) FROM rounds"))

    @property
    def open_round(self) -> int | None:
        """Its number."""
        number: int | None = self._value("SELECT number FROM rounds WHERE NOT revealed")
        return number

    def asked(self, round_: int | None) -> list[int]:
        """The questions of one round."""
        rows = self._rows("SELECT question FROM asked WHERE round = ? ORDER BY question", round_)
        return [number for (number,) in rows]

    def ask(
        self,
        title: str,
        kind: str,
        context: str,
        truth: float | None = None,
        *,
        is_practice: bool = False,
    ) -> Question:
        """Put a question to the open round, or to a new one. Asking again changes its context."""
        with self.database.transaction():
            questions = self.questions()
            known = next(
                (question for question in questions.values() if question.title == title), None
            )
            if known is None and len(questions) >= MOST_QUESTIONS:
                raise InputError(f"there is room for {MOST_QUESTIONS} questions")
            if known is not None and (not known.is_parameter or truth is not None or is_practice):
                raise InputError("this has been asked, and a seed question is asked only once")
            self._rows(
                "INSERT INTO questions (title, kind, context, truth, is_practice) "
                "VALUES (?, ?, ?, ?, ?) "
                "ON CONFLICT (title) DO UPDATE SET context = excluded.context",
                *(title, kind, clean(context), truth, is_practice),
            )
            number = self._value("SELECT id FROM questions WHERE title = ?", title)
            self._rows("INSERT OR IGNORE INTO asked VALUES (?, ?)", self._opened(), number)
            return self.question(number)

    def withdraw(self, question: int) -> None:
        """Take a question out of the open round. Its answers there no longer count."""
        with self.database.transaction():
            self._rows(
                "DELETE FROM asked WHERE round = ? AND question = ?", self.open_round, question
            )
            unused = "id NOT IN (SELECT question FROM asked UNION SELECT question FROM answers)"
            self._rows(f"DELETE FROM questions WHERE {unused}")

    def reveal(self, round_: int) -> None:
        """Close a round, for all to see."""
        with self.database.transaction():
            if not any(entry.round == round_ for entry in self._entries("1")):
                raise InputError("nobody has answered in this round yet")
            self._rows("UPDATE rounds SET revealed = 1 WHERE number = ?", round_)

    def ask_again(self) -> None:
        """Open a round with the parameters of the last one."""
        with self.database.transaction():
            if self.open_round is not None or not self.last_round:
                raise InputError("a further round follows a revealed one")
            questions, earlier = self.questions(), self._value("SELECT max(round) FROM asked")
            number = self._opened()
            for question in (own for own in self.asked(earlier) if questions[own].is_parameter):
                self._rows("INSERT INTO asked VALUES (?, ?)", number, question)

    def close_round(self, round_: int) -> int:
        """End the open round unrevealed. Returns how many answers it had, which never count."""
        with self.database.transaction():
            if round_ != self.open_round:
                raise InputError(f"round {round_} is not open")
            answers = len(self._entries("round = ?", round_))
            for question in self.asked(round_):
                self.withdraw(question)
            if self._rows("SELECT 1 FROM answers WHERE round = ?", round_):
                self._rows("UPDATE rounds SET revealed = 1 WHERE number = ?", round_)
            else:
                self._rows("DELETE FROM rounds WHERE number = ?", round_)
            return answers

    def _opened(self) -> int:
        if self.open_round is None:
            self._rows("INSERT INTO rounds (number) VALUES (?)", self.last_round + 1)
        return self.last_round

    def record(self, entry: Entry, receipt: str) -> None:
        """Put an answer on the disk, unless this receipt has been seen."""
        place = entry[:3]
        with self.database.transaction():
            if self._rows(
                "SELECT 1 FROM answers WHERE expert = ? AND receipt = ?", entry.expert, receipt
            ):
                return
            if entry.round != self.open_round or entry.question not in self.asked(entry.round):
                raise InputError("this question is no longer open")
            answer = self._as_meant(entry)
            if self.question(entry.question).is_seed and answer.form not in ("quantiles", PASS):
                raise InputError("a seed question takes quantiles")
            count = "SELECT count(*) FROM answers WHERE round = ? AND question = ? AND expert = ?"
            if self._value(count, *place) >= MOST_VERSIONS:
                raise InputError(f"an answer can be changed {MOST_VERSIONS} times")
            self._rows(
                "INSERT INTO answers (round, question, expert, receipt, "
                "form, numbers, unit, reasoning) VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
                *(
                    *place,
                    receipt,
                    answer.form,
                    " ".join(answer.numbers),
                    answer.unit,
                    answer.reasoning,
                ),
            )

    def _as_meant(self, entry: Entry) -> Answer:
        """Only a withdrawal removes an earlier answer. To pass is to leave it as it is."""
        answer, earlier = entry.answer, self.standing(entry.expert).get(entry.question)
        if earlier is None:
            if answer.form == KEEP:
                raise InputError("there is no earlier answer to keep")
            return replace(answer, form=PASS) if answer.form == WITHDRAW else answer
        if answer.form in (KEEP, PASS):
            return replace(earlier, reasoning=answer.reasoning or earlier.reasoning)
        return answer

    def standing(self, expert: int) -> dict[int, Answer]:
        """By question, this expert's revealed answers that are in the pool."""
        entries = self._entries(f"expert = ? AND {_IS_REVEALED}", expert)
        last = {entry.question: entry.answer for entry in entries}
        return {question: answer for question, answer in last.items() if answer.says_something}

    def revealed(self) -> list[Entry]:
        """What everyone may see, the earliest round first."""
        return self._entries(_IS_REVEALED)

    def own_entries(self, expert: int) -> list[Entry]:
        """What one expert has said, the earliest round first."""
        return self._entries("expert = ?", expert)

    def progress(self) -> list[Progress]:
        """Of the open round."""
        rows = self._rows(
            "SELECT expert, question, form = ? AND truth NOT NULL AND NOT is_practice, "
            "max(answers.id) <= asked_again FROM answers JOIN asked USING (round, question) "
            "JOIN questions ON questions.id = question JOIN experts ON experts.id = expert "
            "WHERE round = ? GROUP BY expert, question",
            *(PASS, self.open_round),
        )
        return [
            Progress(expert, question, bool(is_passed), not (is_passed and is_older))
            for expert, question, is_passed, is_older in rows
        ]

    def _entries(self, condition: str, *values: object) -> list[Entry]:
        rows = self._rows(
            "SELECT round, question, expert, kind, form, numbers, answers.unit, reasoning, "
            "max(answers.id) "
            "FROM answers JOIN asked USING (round, question) "
            f"JOIN questions ON questions.id = question WHERE {condition} "
            "GROUP BY round, question, expert ORDER BY round, question, expert",
            *values,
        )
        return [
            Entry(
                round_,
                question,
                expert,
                Answer(kind, form, tuple(numbers.split()), unit, reasoning),
            )
            for round_, question, expert, kind, form, numbers, unit, reasoning, _ in rows
        ]
