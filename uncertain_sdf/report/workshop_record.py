"""The record of a study's workshops, for the page and the workbook."""

from __future__ import annotations

from collections.abc import Iterator

from uncertain_sdf.analysis.record import WorkshopRecord
from uncertain_sdf.report.blocks import Listing


def workshop_listings(record: WorkshopRecord) -> Iterator[Listing]:
    """The questions, the scores if there are any, and every answer."""
    questions = [
        (title, question.context, question.true_value)
        for title, question in record.questions.items()
    ]
    note = f"Answers were pooled by the rule {record.rule}, with {record.weighting} weights."
    yield Listing(
        "Questions",
        ("Question", "Context", "True value"),
        questions,
        note.replace("cooke", "Cooke's"),
    )
    if scores := [
        (name, score.calibration, score.information) for name, score in record.scores.items()
    ]:
        yield Listing(
            "Scores on the seed questions", ("Expert", "Calibration", "Information"), scores
        )
    yield Listing(
        "Answers",
        ("Question", "Round", "Expert", "Answer", "Reasoning"),
        [
            (answer.question, answer.round, answer.expert, answer.answer, answer.reasoning)
            for answer in record.answers
        ],
        "Each expert's last answer counts.",
    )
