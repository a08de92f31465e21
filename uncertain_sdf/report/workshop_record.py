"""The record of a study's workshops, for the page and the workbook."""

from __future__ import annotations

from collections.abc import Iterator

from uncertain_sdf.analysis.record import WorkshopRecord
from uncertain_sdf.report.blocks import Listing


def workshop_listings(record: WorkshopRecord) -> Iterator[Listing]:
    """The questions, the scores if there are any, and every answer."""
    questions = [(title, own.context, own.true_value) for title, own in record.questions.items()]
    note = f"Answers were pooled by the rule {record.rule}, with {record.weighting} weights."
    yield Listing(
        "Questions",
        ("Question", "Context", "True value"),
        questions,
        note.replace("cooke", "Cooke's"),
    )
    if scores := [(name, own.calibration, own.information) for name, own in record.scores.items()]:
        yield Listing(
            "Scores on the seed questions", ("Expert", "Calibration", "Information"), scores
        )
    yield Listing(
        "Answers",
        ("Question", "Round", "Expert", "Answer", "Reasoning"),
        [
            (own.question, own.round, own.expert, own.answer, own.reasoning)
            for own in record.answers
        ],
        "Each expert's last answer counts.",
    )
