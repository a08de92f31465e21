"""A running workshop: its store, its study, and the verdicts that follow from them."""

from __future__ import annotations

import secrets
import threading
from collections import Counter
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from uncertain_sdf.analysis.results import Results
from uncertain_sdf.errors import InputError
from uncertain_sdf.report import section, wording
from uncertain_sdf.web.shell import is_token
from uncertain_sdf.workshop import robustness, views
from uncertain_sdf.workshop.answers import Answer
from uncertain_sdf.workshop.database import Database
from uncertain_sdf.workshop.export import export
from uncertain_sdf.workshop.figures import query
from uncertain_sdf.workshop.plots import Json
from uncertain_sdf.workshop.pooling import RULES, Pooling
from uncertain_sdf.workshop.store import MOST_WORDING, Expert, Question, Store, new_token
from uncertain_sdf.workshop.subject import Subject, study_text

FACILITATOR, PROJECTOR = "facilitator", "projector"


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
            if self.store.setting(PROJECTOR) is None:
                self.store.set(projector=new_token())
            for question in self.store.questions().values():
                self._word(question)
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
        """An expert, `FACILITATOR`, `PROJECTOR`, or nobody."""
        holders: list[tuple[str | None, Expert | str]] = [
            (expert.token, expert) for expert in self.store.experts()
        ]
        holders.append((self.store.setting("token"), FACILITATOR))
        holders.append((self.store.setting(PROJECTOR), PROJECTOR))
        return next((who for own, who in holders if own and is_token(token, own)), None)

    def adopt_study(self) -> None:
        """Go on with the file as it is now, if it still has every parameter that was asked."""
        subject = _subject_in(self.subject.path)
        for question in self.store.questions().values():
            found = subject.parameters.get(question.title)
            if question.is_parameter and (found is None or found.kind != question.kind):
                raise InputError(
                    f"the file no longer has '{question.title}' as an uncertain {question.kind}"
                )
        self.store.set(study=subject.text)
        self._take(subject)

    def ask_about(self, name: str, context: str) -> None:
        """Put one of the study's parameters to the experts."""
        if name not in self.subject.parameters:
            raise InputError(f"the study has no uncertain parameter '{name}'")
        with self.store.database.transaction():
            self._word(self.store.ask(name, self.subject.parameters[name].kind, context))

    def _word(self, question: Question) -> None:
        """One about the study starts with the study's own words and unit."""
        is_new = question.is_parameter and not question.wording
        if is_new and (found := self.subject.parameters.get(question.title)):
            words = found.wording[:MOST_WORDING]
            self.store.save_question(question._replace(wording=words, unit=found.unit))

    def query(self, question: Question, answer: Answer, *, is_strict: bool) -> str:
        """What to ask before an answer is taken. If `is_strict`, it is held against the study."""
        if not answer.says_something:
            return ""
        found = self.subject.parameters.get(question.title) if question.is_parameter else None
        usual = found.value.tails(0.05) if found else None
        if usual and not is_strict and not query(question.kind, answer.ends, None):
            return ""
        return query(question.kind, answer.ends, usual)

    def pooling(self) -> Pooling:
        """As things stand."""
        return _interned(Pooling.of(self.store))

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
            models = views.verdicts(self._alone(()), pooled, alone, has_failed=error is not None)
            return {
                "models": models,
                "error": error,
                "weights": views.weights(pooling),
                "effective_seeds": pooling.panel and pooling.panel.effective_seeds,
                "seed_warning": pooling.seed_warning,
            }

    def lead(self) -> str:
        """The pooled verdicts in one sentence, once there are any."""
        with self._analysing:
            if not (pooling := self.pooling()).parameters:
                return ""
            try:
                results = [*self._pooled(pooling).values()]
            except InputError:
                return views.NOT_POOLED
        if len(results) == 1:
            return f"{results[0].name}: {section.headline(results[0])}"
        counts = Counter(wording.DECISIONS[own.decision] for own in results if own.decision)
        return ", ".join(f"{count} {decision}" for decision, count in counts.items())

    def robustness(self) -> Json:
        """What other choices would give, and what is still worth asking."""
        with self._analysing:
            if not (pooling := self.pooling()).parameters:
                raise InputError("this follows the reveal of answers about the study")
            wordings = {question.title: question.wording for question in pooling.questions}
            return {
                "trials": [own._asdict() for own in robustness.trials(self.subject, pooling)],
                "worth": [
                    {
                        "name": name,
                        "wording": wordings.get(name) or self.subject.parameters[name].wording,
                        "effect": wording.percent(effect.share),
                        "effect_on": effect.of,
                        "decides": decides,
                    }
                    for name, effect, decides in robustness.worth_asking(
                        self.subject, pooling.values()
                    )
                ],
            }

    def export(self) -> tuple[Path, Path]:
        """The new study file, and its report."""
        with self._analysing:
            return export(self.store, self.subject, self.pooling())


@lru_cache(maxsize=16)
def _interned(pooling: Pooling) -> Pooling:
    """The first of equal poolings, which has its pools worked out already."""
    return pooling


_revealed = lru_cache(maxsize=16)(views.revealed)


def _subject_in(path: Path) -> Subject:
    return Subject(path, study_text(path))
