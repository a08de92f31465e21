"""The study with the pooled answers in it, and its report."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import count
from pathlib import Path

from uncertain_sdf.errors import InputError, Problem
from uncertain_sdf.evidence import cooke
from uncertain_sdf.formats.evidence.excalibur import excalibur_texts
from uncertain_sdf.formats.files import Source, replacing
from uncertain_sdf.formats.loading import read_one
from uncertain_sdf.formats.yaml.editing import Editor
from uncertain_sdf.report.contents import Report
from uncertain_sdf.report.output.writing import save_report
from uncertain_sdf.report.plain_words import size_of
from uncertain_sdf.workshop.answers import LEVELS
from uncertain_sdf.workshop.pooling import Pooling
from uncertain_sdf.workshop.record import record
from uncertain_sdf.workshop.store import Question, Store
from uncertain_sdf.workshop.subject import Subject


def exported_text(store: Store, subject: Subject, pooling: Pooling) -> str:
    """The original text, with each pool in place of its parameter and the record at the end."""
    if not pooling.values():
        raise InputError("there is nothing to export until answers about the study are revealed")
    editor = Editor(subject.source)
    for question in pooling.parameters:
        editor.put(subject.parameters[question.title].path, _pool(pooling, question))
    earlier = editor.data.get("workshops") or ()
    editor.put(("workshops",), [*earlier, record(store, subject, pooling)])
    return editor.text


def _pool(pooling: Pooling, question: Question) -> object:
    if agreed := pooling.agreed(question):
        return agreed.data
    weights = pooling.weights_for(question)
    opinions = {label: answer.data for label, answer in pooling.latest[question].items()}
    pool = {"rule": pooling.rule, "opinions": opinions}
    return {"experts": pool | ({"weights": weights} if weights else {})}


def export(store: Store, subject: Subject, pooling: Pooling) -> tuple[Path, Path]:
    """Write the study and its report, or neither, under names that no file has."""
    text, original = exported_text(store, subject, pooling), subject.path
    names = (original.with_name(f"{original.stem}-workshop-{number}.yaml") for number in count(1))
    path = next(name for name in names if not (name.exists() or name.with_suffix(".html").exists()))
    try:
        study = read_one([Source(str(path), text.encode())])
        study.check()
    except InputError as error:
        raise InputError(
            Problem(problem.cause, problem.path) for problem in error.problems
        ) from None
    results = study.analyze(advice=False)  # the room is waiting; `usdf report` gives the rest
    with replacing(path) as temporary:
        temporary.write_bytes(text.encode())
        save_report(Report.of([study], results, {}), path.with_suffix(".html"))
    return path, path.with_suffix(".html")


def for_excalibur(pooling: Pooling) -> Mapping[str, str]:
    """By ending. Only distributions have quantiles, so any other answer is marked as missing."""
    questions: list[cooke.Question] = []
    answers: dict[str, dict[str, list[float]]] = {}
    for question in sorted(pooling.questions, key=lambda own: not own.is_seed):
        unit = question.units[0]
        name, size = question.title + f" [{unit}]" * bool(unit), size_of(unit)
        given = {label: answer.quantiles for label, answer in pooling.latest[question].items()}
        if any(given.values()) and not question.is_practice:
            questions.append(cooke.Question(name, question.truth and question.truth / size, True))
            for label, quantiles in given.items():
                if quantiles:
                    answers.setdefault(label, {})[name] = [own / size for own in quantiles]
    if not questions:
        raise InputError("Excalibur takes quantiles, and no revealed answer has any")
    return dict(zip((".dtt", ".rls"), excalibur_texts(LEVELS, questions, answers), strict=True))
