"""What results show that is particular to one kind of model.

A kind adds a module here that is named after it, with those parts of a `Section` that it needs.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from functools import cache
from importlib import import_module
from typing import Any

from uncertain_sdf.analysis.results import Result
from uncertain_sdf.report import wording
from uncertain_sdf.report.blocks import Block, Listing


@dataclass(frozen=True)
class Section:
    """The names in a module of this package."""

    ASSUMPTIONS: Sequence[str]
    blocks: Callable[[Any, Result], list[Block]] = lambda model, result: []
    """The picture of the model, and whatever else opens its part of a report."""
    listings: Callable[[Result], list[Listing]] = lambda result: []
    """The findings."""
    summary: Callable[[Result], str] = wording.summary
    """The answer in a sentence, if there is no verdict on a SIL."""
    LISTS_MEASURES: bool = False
    """Whether the listings hold the measures, none of which leads the others."""


@cache
def section_of(kind: str) -> Section:
    """The section for one kind."""
    module = vars(import_module(f"{__name__}.{kind}"))
    return Section(**{own.name: module[own.name] for own in fields(Section) if own.name in module})


def headline(result: Result) -> str:
    """The answer in a sentence or two."""
    verdict, requirements = result.verdict, result.requirements or ()
    sentences = [wording.requirements_sentence(requirements)]
    if verdict is None:
        sentences.append(section_of(result.kind).summary(result))
    else:
        missed = (own for own in requirements if own.decision != "met")
        sentences = [
            *(
                f"The limit on {own.subject} is {wording.DECISIONS[own.decision]}."
                for own in missed
            ),
            wording.verdict_sentence(verdict, result.measures[verdict.measure]),
        ]
    return " ".join(filter(None, [*sentences, wording.doubts_sentence(result)]))


def leading_measure(result: Result) -> str | None:
    """The measure to show first, if there is one."""
    return None if section_of(result.kind).LISTS_MEASURES else result.main_measure


def listings(result: Result) -> list[Listing]:
    """The requirements and the findings, where there are any."""
    rows = [
        (own.subject, own.value, own.limit, wording.DECISIONS[own.decision])
        for own in result.requirements or ()
    ]
    found = [Listing("Requirements", ("Of", "Range", "Below", "Decision"), rows)]
    if result.findings is not None:
        found += section_of(result.kind).listings(result)
    return [own for own in found if own.rows]
