"""The experts, the questions, the rounds and the answers, and the rules for changing them."""

from __future__ import annotations

import json
import secrets
from collections.abc import Mapping
from typing import Any, NamedTuple

from uncertain_sdf.errors import InputError
from uncertain_sdf.modelling.readers import read_name
from uncertain_sdf.workshop.answers import PASS, Answer, clean
from uncertain_sdf.workshop.database import Database

MOST_EXPERTS = MOST_QUESTIONS = MOST_VERSIONS = 200
MOST_NAME = 60


class Expert(NamedTuple):
    """A row of `experts`."""

    id: int
    name: str
    token: str | None
    alias: str
    weight: float


class Question(NamedTuple):
    """A row of `questions`."""

    id: int
    title: str
    kind: str
    context: str
    truth: float | None

    @property
    def is_seed(self) -> bool:
        """Whether its answer is known."""
        return self.truth is not None


class Entry(NamedTuple):
    """The answer that counts for one expert and one question in one round."""

    round: int
    question: int
    expert: int
    answer: Answer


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

    def ask(self, title: str, kind: str, context: str, truth: float | None = None) -> None:
        """Put a question to the open round, or to a new one. Asking again changes its context."""
        with self.database.transaction():
            questions = self.questions()
            known = next(
                (question for question in questions.values() if question.title == title), None
            )
            if known is None and len(questions) >= MOST_QUESTIONS:
                raise InputError(f"there is room for {MOST_QUESTIONS} questions")
            if known is not None and (known.is_seed or truth is not None):
                raise InputError("this has been asked, and a seed question is asked only once")
            self._rows(
                "INSERT INTO questions (title, kind, context, truth) VALUES (?, ?, ?, ?) "
                "ON CONFLICT (title) DO UPDATE SET context = excluded.context",
                *(title, kind, clean(context), truth),
            )
            number = self._value("SELECT id FROM questions WHERE title = ?", title)
            self._rows("INSERT OR IGNORE INTO asked VALUES (?, ?)", self._opened(), number)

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
            questions, earlier = self.questions(), self.asked(self.last_round)
            number = self._opened()
            for question in (number for number in earlier if not questions[number].is_seed):
                self._rows("INSERT INTO asked VALUES (?, ?)", number, question)

    def _opened(self) -> int:
        if self.open_round is None:
            self._rows("INSERT INTO rounds (number) VALUES (?)", self.last_round + 1)
        return self.last_round

    def record(self, entry: Entry, receipt: str) -> None:
        """Put an answer on the disk, unless this receipt has been seen."""
        place, answer = entry[:3], entry.answer
        with self.database.transaction():
            if self._rows(
                "SELECT 1 FROM answers WHERE expert = ? AND receipt = ?", entry.expert, receipt
            ):
                return
            if entry.round != self.open_round or entry.question not in self.asked(entry.round):
                raise InputError("this question is no longer open")
            if self.questions()[entry.question].is_seed and answer.form not in ("quantiles", PASS):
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

    def revealed(self) -> list[Entry]:
        """What everyone may see, the earliest round first."""
        return self._entries("round IN (SELECT number FROM rounds WHERE revealed)")

    def own_entries(self, expert: int) -> list[Entry]:
        """What one expert has said, the earliest round first."""
        return self._entries("expert = ?", expert)

    def progress(self) -> dict[int, int]:
        """For each expert, how many questions of the open round are done."""
        statement = (
            "SELECT expert, count(DISTINCT question) FROM answers "
            "JOIN asked USING (round, question) WHERE round = ? GROUP BY expert"
        )
        return dict(self._rows(statement, self.open_round))

    def _entries(self, condition: str, *values: object) -> list[Entry]:
        rows = self._rows(
            "SELECT round, question, expert, kind, form, numbers, unit, reasoning, max(answers.id) "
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
