"""What a study carries for its reports alone: document control, and the record of a workshop."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import groupby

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
    wording: str = key(readers.TEXT, "The question as it was put.", "")
    dossier: str = key(readers.TEXT, "The evidence. Lines with a | are the rows of a table.", "")
    is_practice: bool = key(readers.FLAG, "Whether it counted for nothing.", False)
    result: str = key(readers.TEXT, "What its answers came to.", "")


class RecordedExpert(Spec):
    """One member of the panel."""

    field: str = key(readers.TEXT, "What they know about.", "")
    interests: str = key(readers.TEXT, "Those that they declared.", "")


class RecordedMinute(Spec):
    """A note of the discussion, a correction or a consensus."""

    time: str = key(readers.TEXT, "In UTC.")
    round: str = key(readers.TEXT, "The latest round at that time.", "")
    question: str = key(readers.TEXT, "What it is about.", "")
    text: str = key(readers.TEXT, "Free text.")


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
    date: str = key(readers.TEXT, "When it was held.", "")
    facilitator: str = key(readers.TEXT, "Who led it.", "")
    experts: Mapping[str, RecordedExpert] = key(
        readers.named(RecordedExpert.reader()), "By name.", {}
    )
    minutes: tuple[RecordedMinute, ...] | None = key(
        readers.list_of(RecordedMinute.reader()), "In the order in which they were taken.", None
    )
    remarks: tuple[str, ...] | None = key(
        readers.list_of(readers.TEXT), "On the seeds, and on who was left out.", None
    )
    verdicts: Mapping[str, str] = key(readers.named(readers.TEXT), "At its end, by model.", {})
    trials: Mapping[str, str] = key(
        readers.named(readers.TEXT), "What other choices would have done to those.", {}
    )


def dossier_blocks(dossier: str) -> list[str | list[list[str]]]:
    """Paragraphs, and tables whose first row is their heading.

    >>> dossier_blocks("Our logs:\\nyear | failures\\n2020 | 3")
    ['Our logs:', [['year', 'failures'], ['2020', '3']]]
    """
    blocks: list[str | list[list[str]]] = []
    for is_table, lines in groupby(dossier.splitlines(), lambda line: "|" in line):
        if is_table:
            rows = [[cell.strip() for cell in line.split("|")] for line in lines]
            blocks.append([row + [""] * (max(map(len, rows)) - len(row)) for row in rows])
        elif text := "\n".join(lines).strip():
            blocks.append(text)
    return blocks
