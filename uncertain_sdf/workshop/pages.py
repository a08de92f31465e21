"""What each person's page is told. Nothing here gives away an unrevealed answer."""

from __future__ import annotations

from collections import Counter

from uncertain_sdf.evidence.combination import WEIGHTED_RULES
from uncertain_sdf.report import wording
from uncertain_sdf.workshop import minutes, views
from uncertain_sdf.workshop.answers import FORMS
from uncertain_sdf.workshop.figures import KINDS, in_unit, plainly
from uncertain_sdf.workshop.plots import Json
from uncertain_sdf.workshop.pooling import RULES, WEIGHTINGS
from uncertain_sdf.workshop.room import Room
from uncertain_sdf.workshop.store import Expert, Question, Store


def _common(room: Room) -> Json:
    """`version` changes when the revealed answers or the verdicts do."""
    return {
        "title": room.subject.study.title or room.subject.path.name,
        "round": room.store.last_round,
        "is_open": room.store.open_round is not None,
        "version": str(hash((room.pooling(), room.subject.text))),
    }


def _open_questions(store: Store) -> list[Question]:
    questions = store.questions()
    asked = (questions[number] for number in store.asked(store.open_round))
    return sorted(asked, key=lambda question: not question.is_practice)


def for_expert(room: Room, expert: Expert) -> Json:
    """The open questions, without true values, each with this expert's last answer."""
    store = room.store
    with store.database.transaction():
        answers = {entry.question: entry.answer for entry in store.own_entries(expert.id)}
        replies = {own.question: own.is_done for own in store.progress() if own.expert == expert.id}
        standing = store.standing(expert.id)
        questions = [
            views.described(question)
            | {
                "answer": answer and vars(answer),
                "counts": answer.as_typed() if answer and answer.says_something else "",
                "earlier": earlier and earlier.as_typed(),
                "is_answered": replies.get(question.id, False),
                "is_asked_again": not replies.get(question.id, True),
            }
            for question in _open_questions(store)
            for answer, earlier in [(answers.get(question.id), standing.get(question.id))]
        ]
        own = {key: getattr(expert, key) for key in ("name", "field", "interests")}
        return _common(room) | own | {"forms": FORMS, "questions": questions}


def for_projector(room: Room) -> Json:
    """One question: its words, and once they are revealed its answers. No range of the study."""
    store = room.store
    revealed = {question["id"]: question for question in room.revealed()}
    with store.database.transaction():
        asked = {question.id: views.described(question) for question in _open_questions(store)}
        questions, page = asked | revealed, _common(room)
        number = store.setting("shown") if store.setting("shown") in questions else None
        number = number or next(iter(questions), None)
        done = sum(own.is_done and own.question == number for own in store.progress())
        invited = sum(expert.token is not None for expert in store.experts())
    return page | {
        "question": questions.get(number or 0),
        "progress": f"{done} of {invited} have answered" if number in asked else "",
        "verdict": "" if page["is_open"] else room.lead(),
    }


def for_facilitator(room: Room) -> Json:
    """Of the open round, only how far each expert has come."""
    store, parameters = room.store, room.subject.parameters
    with store.database.transaction():
        questions, progress, asked = store.questions(), store.progress(), _open_questions(store)
        contexts = {question.title: question.context for question in questions.values()}
        done = Counter(own.expert for own in progress if own.is_done)
        passed = Counter(own.expert for own in progress if own.is_passed_seed and own.is_done)
        in_use = {*asked, *room.pooling().questions}
        settings = ("rule", "weighting", "anonymous", "date", "facilitator", "shown")
        return _common(room) | {
            "study_has_changed": room.subject.has_changed(),
            "parameters": [
                {
                    "name": name,
                    "wording": parameter.wording,
                    "written": parameter.written,
                    "effect": wording.percent(parameter.effect.share),
                    "effect_on": parameter.effect.of,
                    "context": contexts.get(name, ""),
                }
                for name, parameter in parameters.items()
            ],
            "asked": [
                {key: getattr(question, key) for key in ("id", "title", "context", "is_seed")}
                for question in asked
            ],
            "questions": [_editable(own) for own in questions.values() if own in in_use],
            "experts": [
                {key: getattr(expert, key) for key in ("id", "name", "token", "field", "interests")}
                | {"done": done[expert.id], "seeds_passed": passed[expert.id]}
                for expert in store.experts()
            ],
            "minutes": [minute._asdict() for minute in minutes.minutes(store)],
            "projector": store.setting("projector"),
            "settings": {name: store.setting(name) for name in settings},
            "forms": FORMS,
            "choices": {
                "rules": RULES,
                "weightings": WEIGHTINGS,
                "weighted_rules": WEIGHTED_RULES,
                "kinds": {name: kind.units for name, kind in KINDS.items()},
            },
        }


def _editable(question: Question) -> Json:
    truth, unit = question.truth, question.units[0]
    said = truth and f"{in_unit(truth, unit)}: {plainly(question.kind, truth, truth)}"
    return views.described(question) | {"dossier": question.dossier, "truth": said}
