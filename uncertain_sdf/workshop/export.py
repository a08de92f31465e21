"""The study with the pooled answers in it, and its report."""

from __future__ import annotations

from itertools import count
from pathlib import Path

from uncertain_sdf.errors import InputError, Problem
from uncertain_sdf.formats.files import Source, replacing
from uncertain_sdf.formats.loading import read_one
from uncertain_sdf.formats.yaml.editing import Editor
from uncertain_sdf.report.contents import Report
from uncertain_sdf.report.output.writing import save_report
from uncertain_sdf.uncertainty.units import read_number
from uncertain_sdf.workshop.answers import KINDS
from uncertain_sdf.workshop.pooling import Pooling
from uncertain_sdf.workshop.store import Question
from uncertain_sdf.workshop.subject import Subject


def exported_text(subject: Subject, pooling: Pooling) -> str:
    """The original text, with each pool in place of its parameter and the record at the end."""
    if not pooling.values():
        raise InputError("there is nothing to export until answers about the study are revealed")
    editor = Editor(subject.source)
    for question in pooling.parameters:
        editor.put(subject.parameters[question.title].path, _pool(pooling, question))
    editor.put(("workshops",), [*(editor.data.get("workshops") or ()), _record(pooling)])
    return editor.text


def _pool(pooling: Pooling, question: Question) -> dict[str, object]:
    weights = pooling.weights_for(question)
    opinions = {label: answer.data for label, answer in pooling.latest[question].items()}
    return {
        "experts": {
            "rule": pooling.rule,
            "opinions": opinions,
            **({"weights": weights} if weights else {}),
        }
    }


def _record(pooling: Pooling) -> dict[str, object]:
    questions, order = (
        {question.id: question for question in pooling.questions},
        list(pooling.labels),
    )
    entries = sorted(
        pooling.entries, key=lambda entry: (entry.question, entry.round, order.index(entry.expert))
    )
    record = {
        "rule": pooling.rule,
        "weighting": pooling.weighting if pooling.weights else "equal",
        "questions": {question.title: _described(question) for question in pooling.questions},
        "scores": {
            label: {name: f"{number:.4g}" for name, number in score._asdict().items()}
            for label, score in pooling.scores.items()
        },
        "answers": [
            {
                "question": questions[entry.question].title,
                "round": entry.round,
                "expert": pooling.labels[entry.expert],
                "answer": entry.answer.as_typed(),
            }
            | ({"reasoning": entry.answer.reasoning} if entry.answer.reasoning else {})
            for entry in entries
        ],
    }
    return {name: members for name, members in record.items() if members}


def _described(question: Question) -> dict[str, str]:
    keys = {"context": question.context} if question.context else {}
    if question.truth is not None:
        unit = KINDS[question.kind].units[0]
        keys["true_value"] = (
            f"{question.truth / read_number(f'1 {unit}').number:.10g} {unit}".strip()
        )
    return keys


def export(subject: Subject, pooling: Pooling) -> tuple[Path, Path]:
    """Write the study and its report beside the original, under names that no file has."""
    text, original = exported_text(subject, pooling), subject.path
    names = (original.with_name(f"{original.stem}-workshop-{number}.yaml") for number in count(1))
    path = next(name for name in names if not (name.exists() or name.with_suffix(".html").exists()))
    try:
        study = read_one([Source(str(path), text.encode())])
        study.check()
    except InputError as error:
        raise InputError(
            Problem(problem.cause, problem.path) for problem in error.problems
        ) from None
    with replacing(path) as temporary:
        temporary.write_bytes(text.encode())
    results = study.analyze(advice=False)  # the room is waiting; `usdf report` gives the rest
    save_report(Report.of([study], results, {}), path.with_suffix(".html"))
    return path, path.with_suffix(".html")
