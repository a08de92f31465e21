"""What results show that is particular to one kind of model."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from uncertain_sdf.analysis.results import Result
from uncertain_sdf.analysis.verdict import SIL_LIMITS
from uncertain_sdf.report import wording
from uncertain_sdf.report.blocks import Block, Listing
from uncertain_sdf.report.worksheet import Worksheet


def main_figure(result: Result) -> str:
    """The first measure, in a sentence."""
    name, quantity = next(iter(result.measures.items()))
    return f"{name_of(name, result)} {wording.spread(quantity)}."


@dataclass(frozen=True)
class Section:
    """The names in a module of `sections`. A kind that has none gets these defaults."""

    ASSUMPTIONS: Sequence[str] = ()
    MEASURES: Mapping[str, str] = field(default_factory=dict)
    """What people call each."""
    AT_THE_END: Mapping[str, str] = field(default_factory=lambda: {"probability": "pfd_avg"})
    """The measures of one instant, each with another whose presence shows that time matters."""
    SHOWS_BANDS: bool = False
    """Whether the SIL bands are drawn even without a target."""
    blocks: Callable[[Any, Result], list[Block]] = lambda model, result: []
    """The picture of the model, and whatever else opens its part of a report."""
    listings: Callable[[Result], list[Listing]] = lambda result: []
    """The findings."""
    summary: Callable[[Result], str] = main_figure
    """The answer in a sentence, if there is no verdict on a SIL."""
    remark: Callable[[Result], str] = lambda result: ""
    """A sentence to follow the answer."""
    LISTS_MEASURES: bool = False
    """Whether the listings hold the measures, none of which leads the others."""
    event_name: Callable[[str], str] = lambda name: name
    """An event in plain words."""
    summary_cells: Callable[[Result], dict[str, str]] | None = None
    """Its row in a report's summary, by heading, if not the usual one."""
    inputs_in_blocks: Callable[[Any, Result], set[str]] | None = None
    """The values that its `blocks` show, if those show all its other keys too."""
    library: Callable[[Sequence[tuple[Any, Result]]], list[Block]] = lambda analysed: []
    """What all models of the kind share, which stands once."""
    worksheet: Callable[[Any, Result], Worksheet] | None = None
    """Its figures once more, as formulas that a spreadsheet works out."""


@cache
def section_of(kind: str) -> Section:
    """The section for one kind."""
    name = f"{__package__}.sections.{kind}"
    module = vars(import_module(name)) if find_spec(name) else {}
    return Section(
        **{item.name: module[item.name] for item in fields(Section) if item.name in module}
    )


def name_of(measure: str, result: Result) -> str:
    """What people call a measure."""
    return {**wording.MEASURES, **section_of(result.kind).MEASURES}.get(measure, measure)


def title_of(measure: str, result: Result) -> str:
    """A measure's name, with the time that it refers to."""
    title, time = name_of(measure, result), wording.duration(result.mission_time)
    if measure in (at_the_end := section_of(result.kind).AT_THE_END):
        return f"{title} at {time}" if at_the_end[measure] in result.measures else title
    return f"{title} over {time}" if measure in SIL_LIMITS else title


def event_name(event: str, result: Result) -> str:
    """What people call an event."""
    return section_of(result.kind).event_name(event)


def bands_of(measure: str, result: Result) -> tuple[float, ...]:
    """The limits of the SIL bands, if they belong beside a measure."""
    is_shown = result.verdict is not None or section_of(result.kind).SHOWS_BANDS
    return SIL_LIMITS.get(measure, ()) if is_shown else ()


def headline(result: Result) -> str:
    """The answer in a sentence or two."""
    verdict, requirements = result.verdict, result.requirements or ()
    sentences = [wording.requirements_sentence(requirements)]
    if verdict is None:
        sentences.append(section_of(result.kind).summary(result))
    else:
        missed = (requirement for requirement in requirements if requirement.decision != "met")
        sentences = [
            *(
                f"The limit on {requirement.subject} is {wording.DECISIONS[requirement.decision]}."
                for requirement in missed
            ),
            wording.verdict_sentence(verdict, result.measures[verdict.measure]),
        ]
    remark = section_of(result.kind).remark(result)
    return " ".join(filter(None, [*sentences, remark, wording.doubts_sentence(result)]))


def leading_measure(result: Result) -> str | None:
    """The measure to show first, if there is one."""
    return None if section_of(result.kind).LISTS_MEASURES else result.main_measure


def listings(result: Result, *, with_requirements: bool = True) -> list[Listing]:
    """The requirements and the findings, where there are any."""
    rows = [
        (
            requirement.subject,
            requirement.value,
            requirement.limit,
            wording.DECISIONS[requirement.decision],
        )
        for requirement in result.requirements or ()
        if with_requirements
    ]
    found = [Listing("Requirements", ("Of", "Range", "Below", "Decision"), rows)]
    if result.findings is not None:
        found += section_of(result.kind).listings(result)
    return [listing for listing in found if listing.rows]
