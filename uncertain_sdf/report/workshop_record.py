"""The record of a study's workshops, for the page and the workbook."""

from __future__ import annotations

from collections.abc import Iterator

from uncertain_sdf.analysis.record import WorkshopRecord, dossier_blocks
from uncertain_sdf.report.blocks import Listing


def workshop_listings(record: WorkshopRecord) -> Iterator[Listing]:
    """Those that have rows."""
    return (listing for listing in _listings(record) if listing.rows)


def _listings(record: WorkshopRecord) -> Iterator[Listing]:
    held = [("Date", record.date), ("Facilitator", record.facilitator)]
    held += [("Remark", remark) for remark in record.remarks or ()]
    yield Listing("The workshop", ("Item", "Value"), [row for row in held if row[1]])
    panel = [(name, own.field, own.interests) for name, own in record.experts.items()]
    yield Listing("The panel", ("Expert", "Field", "Declared interests"), panel)
    questions = [
        (title, own.context, own.true_value, own.wording, "Practice" * own.is_practice + own.result)
        for title, own in record.questions.items()
    ]
    note = f"Answers were pooled by the rule {record.rule}, with {record.weighting} weights."
    heading = ("Question", "Context", "True value", "Asked as", "Result")
    yield Listing("Questions", heading, questions, note.replace("cooke", "Cooke's"))
    evidence = [
        (title, line)
        for title, question in record.questions.items()
        for line in _lines(question.dossier)
    ]
    yield Listing("Dossier", ("Question", "Evidence"), evidence)
    scores = [(name, score.calibration, score.information) for name, score in record.scores.items()]
    yield Listing("Scores on the seed questions", ("Expert", "Calibration", "Information"), scores)
    yield Listing(
        "Answers",
        ("Question", "Round", "Expert", "Answer", "Reasoning"),
        [
            (answer.question, answer.round, answer.expert, answer.answer, answer.reasoning)
            for answer in record.answers
        ],
        "Each expert's last answer counts.",
    )
    minutes = [(own.time, own.round, own.question, own.text) for own in record.minutes or ()]
    yield Listing("Minutes", ("Time (UTC)", "Round", "Question", "Note"), minutes)
    yield Listing("Result of the workshop", ("Model", "Verdict"), [*record.verdicts.items()])
    yield Listing("Other choices", ("Choice", "Decisions"), [*record.trials.items()])


def _lines(dossier: str) -> Iterator[str]:
    """Each paragraph, and each row of a table with its headings."""
    for block in dossier_blocks(dossier):
        if isinstance(block, str):
            yield block
        elif len(block) == 1:
            yield " | ".join(block[0])
        else:
            for row in block[1:]:
                yield "; ".join(f"{name}: {cell}" for name, cell in zip(block[0], row, strict=True))
