"""A running workshop: its store, its study, and what each person may see of them."""

from __future__ import annotations

import secrets
import threading
from collections.abc import Hashable
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from uncertain_sdf.analysis.results import Results
from uncertain_sdf.errors import InputError, Problem
from uncertain_sdf.evidence.combination import WEIGHTED_RULES
from uncertain_sdf.formats.files import Source
from uncertain_sdf.formats.recognition import format_of
from uncertain_sdf.report import wording
from uncertain_sdf.workshop import views
from uncertain_sdf.workshop.answers import FORMS, KINDS, Answer
from uncertain_sdf.workshop.database import Database
from uncertain_sdf.workshop.export import export
from uncertain_sdf.workshop.plots import Json
from uncertain_sdf.workshop.pooling import RULES, WEIGHTINGS, Pooling
from uncertain_sdf.workshop.store import Expert, Store, new_token
from uncertain_sdf.workshop.subject import Subject

FACILITATOR = "facilitator"


class Room:
    """Opens the workshop in `database`, or starts one. It keeps its own copy of the study."""

    def __init__(self, study: Path, database: Path) -> None:
        if not database.exists():
            _subject_in(study)  # a faulty study leaves no database behind
        self.store = Store(Database(database))
        try:
            if self.store.setting("study") is None:
                defaults = {"rule": next(iter(RULES)), "weighting": "equal", "anonymous": False}
                self.store.set(
                    study=_subject_in(study).text,
                    id=secrets.token_hex(3),
                    token=new_token(),
                    **defaults,
                )
            self._take(Subject(study, self.store.setting("study")))
        except BaseException:
            self.close()
            raise
        self._analysing = threading.Lock()

    def _take(self, subject: Subject) -> None:
        @lru_cache(maxsize=512)
        def alone(answers: tuple[tuple[str, Answer], ...]) -> Results:
            return subject.verdicts({name: answer.value for name, answer in answers})

        @lru_cache(maxsize=16)
        def pooled(pooling: Pooling) -> Results:
            return subject.verdicts(pooling.values())

        self.subject, self._alone, self._pooled = subject, alone, pooled

    def close(self) -> None:
        """Release the database."""
        self.store.database.close()

    def holder_of(self, token: str) -> Expert | str | None:
        """An expert, `FACILITATOR`, or nobody."""
        holders: list[tuple[str | None, Expert | str]] = [
            (expert.token, expert) for expert in self.store.experts()
        ]
        holders.append((self.store.setting("token"), FACILITATOR))
        given = token.encode(errors="replace")
        return next(
            (who for name, who in holders if name and secrets.compare_digest(name.encode(), given)),
            None,
        )

    def adopt_study(self) -> None:
        """Go on with the file as it is now, if it still has every parameter that was asked."""
        subject = _subject_in(self.subject.path)
        for question in self.store.questions().values():
            found = subject.parameters.get(question.title)
            if not question.is_seed and (found is None or found.kind != question.kind):
                raise InputError(
                    f"the file no longer has '{question.title}' as an uncertain {question.kind}"
                )
        self.store.set(study=subject.text)
        self._take(subject)

    def ask_about(self, name: str, context: str) -> None:
        """Put one of the study's parameters to the experts."""
        if name not in self.subject.parameters:
            raise InputError(f"the study has no uncertain parameter '{name}'")
        self.store.ask(name, self.subject.parameters[name].kind, context)

    def pooling(self) -> Pooling:
        """As things stand."""
        return _interned(Pooling.of(self.store))

    def _common(self) -> Json:
        """`version` changes when the revealed answers or the verdicts do."""
        version: Hashable = self.pooling(), self.subject.text
        return {
            "title": self.subject.study.title or self.subject.path.name,
            "round": self.store.last_round,
            "is_open": self.store.open_round is not None,
            "version": str(hash(version)),
        }

    def for_expert(self, expert: Expert) -> Json:
        """The open questions, without true values, each with this expert's last answer."""
        store = self.store
        with store.database.transaction():
            questions, open_round = store.questions(), store.open_round
            entries = {entry.question: entry for entry in store.own_entries(expert.id)}
            asked = [
                {
                    **{
                        key: getattr(question, key)
                        for key in ("id", "title", "context", "kind", "is_seed")
                    },
                    "units": KINDS[question.kind].units,
                    "answer": vars(entries[question.id].answer) if question.id in entries else None,
                    "is_answered": question.id in entries
                    and entries[question.id].round == open_round,
                }
                for question in (questions[number] for number in store.asked(open_round))
            ]
            return self._common() | {"name": expert.name, "forms": FORMS, "questions": asked}

    def for_facilitator(self) -> Json:
        """Of the open round, only how far each expert has come."""
        store, parameters = self.store, self.subject.parameters
        with store.database.transaction():
            questions, progress = store.questions(), store.progress()
            asked = {
                questions[number].title: questions[number]
                for number in store.asked(store.open_round)
            }
            contexts = {question.title: question.context for question in questions.values()}
            return self._common() | {
                "study_has_changed": self.subject.has_changed(),
                "parameters": [
                    {
                        "name": name,
                        "written": parameter.written,
                        "effect": wording.percent(parameter.effect),
                        "context": contexts.get(name, ""),
                    }
                    for name, parameter in parameters.items()
                ],
                "asked": [
                    {key: getattr(question, key) for key in ("id", "title", "context", "is_seed")}
                    for question in asked.values()
                ],
                "experts": [
                    {
                        "id": expert.id,
                        "name": expert.name,
                        "token": expert.token,
                        "done": progress.get(expert.id, 0),
                    }
                    for expert in store.experts()
                ],
                "settings": {
                    name: store.setting(name) for name in ("rule", "weighting", "anonymous")
                },
                "choices": {
                    "rules": RULES,
                    "weightings": WEIGHTINGS,
                    "weighted_rules": WEIGHTED_RULES,
                    "kinds": {name: kind.units for name, kind in KINDS.items()},
                },
            }

    def revealed(self) -> list[Json]:
        """What everyone may see of the answers."""
        with self._analysing:
            return _revealed(self.pooling())

    def outcome(self) -> Json:
        """The verdicts, and each expert's weight."""
        with self._analysing:
            pooling, pooled, error = self.pooling(), None, None
            try:
                pooled = self._pooled(pooling) if pooling.parameters else None
            except InputError as fault:
                error = str(fault)
            alone = {}
            for label in pooling.labels.values():
                with suppress(InputError):
                    if answers := tuple(pooling.alone(label).items()):
                        alone[label] = self._alone(answers)
            models = views.verdicts(self._alone(()), pooled, alone)
            return {"models": models, "error": error, "weights": views.weights(pooling)}

    def export(self) -> tuple[Path, Path]:
        """The new study file, and its report."""
        with self._analysing:
            return export(self.subject, self.pooling())


@lru_cache(maxsize=16)
def _interned(pooling: Pooling) -> Pooling:
    """The first of equal poolings, which has its pools worked out already."""
    return pooling


_revealed = lru_cache(maxsize=16)(views.revealed)


def _subject_in(path: Path) -> Subject:
    source = Source.open(path)
    if format_of(source) != "study":
        cause = "a workshop needs a study file; 'usdf convert' makes one"
        raise InputError(Problem(cause, file=str(path)))
    return Subject(path, source.text())
