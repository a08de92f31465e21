"""What a study carries for its reports alone: document control, and the record of a workshop."""

from __future__ import annotations

from collections.abc import Mapping

from uncertain_sdf.modelling import readers
from uncertain_sdf.modelling.spec import Spec, key


class DocumentControl(Spec):
    """What identifies a report, and who signs it."""

    project: str = key(readers.TEXT, "The project or the plant.", "")
    number: str = key(readers.TEXT, "The document's number.", "")
    revision: str = key(readers.TEXT, "Its revision.", "")
    date: str = key(readers.TEXT, "The date of that.", "")
    author: str = key(readers.TEXT, "Who prepared it.", "")
    checker: str = key(readers.TEXT, "Who checks it.", "")
    approver: str = key(readers.TEXT, "Who approves it.", "")


class RecordedQuestion(Spec):
    """What the experts were told, and for a seed question what they were not."""

    context: str = key(readers.TEXT, "Free text.", "")
    true_value: str = key(readers.TEXT, "Of a seed question.", "")


class RecordedScore(Spec):
    """An expert's scores on the seed questions."""

    calibration: str = key(readers.TEXT, "The p-value of being well calibrated.")
    information: str = key(readers.TEXT, "How narrow the quantiles were.")


class RecordedAnswer(Spec):
    """What one expert said to one question in one round."""

    question: str = key(readers.TEXT, "A parameter's name, or a seed question.")
    round: int = key(readers.COUNT, "From 1.")
    expert: str = key(readers.TEXT, "A name or an alias.")
    answer: str = key(readers.TEXT, "As it was given.")
    reasoning: str = key(readers.TEXT, "Free text.", "")


class WorkshopRecord(Spec):
    """It changes no result: the pooled answers stand where their parameters do."""

    rule: str = key(readers.TEXT, "The pooling rule that was chosen.")
    weighting: str = key(readers.TEXT, "Where the weights came from.")
    questions: Mapping[str, RecordedQuestion] = key(
        readers.named(RecordedQuestion.reader()), "By title.", {}
    )
    scores: Mapping[str, RecordedScore] = key(
        readers.named(RecordedScore.reader()), "By expert.", {}
    )
    answers: tuple[RecordedAnswer, ...] = key(
        readers.list_of(RecordedAnswer.reader()), "Of every round."
    )
