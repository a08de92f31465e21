"""A study after its plant's records: the rates, the verdicts, and the tests that are due."""

from __future__ import annotations

import datetime
import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from uncertain_sdf.analysis.results import JSON_FORMAT, Results, as_plain_data
from uncertain_sdf.analysis.study import Study
from uncertain_sdf.errors import Doubt, InputError, Problem, warnings_and_doubts
from uncertain_sdf.modelling.parameter import Parameter
from uncertain_sdf.operation.devices import DeviceRecord, Tally
from uncertain_sdf.operation.intervals import MONTH, LongestInterval, longest_intervals
from uncertain_sdf.operation.records import DAY, LONGEST_GAP, History, Outcome, Records
from uncertain_sdf.operation.tags import DesignRate, Use, design_rates
from uncertain_sdf.propagation.quantity import Decision
from uncertain_sdf.systems.sif import SIF
from uncertain_sdf.uncertainty.units import as_duration
from uncertain_sdf.uncertainty.value import Range

LEVELS = 0.9, 0.999
"""The limits of a rate have the study's confidence, within these."""


@dataclass(frozen=True)
class Overdue:
    """A proof test that was due before the day of the review."""

    tag: str
    last_test: str
    due: str


@dataclass(frozen=True)
class FunctionRecord:
    """One model before and after. `bounds` are those of its main measure."""

    decision: tuple[Decision | None, Decision | None]
    bounds: tuple[Range, Range]
    overdue: Sequence[Overdue]
    tags_without_records: Sequence[str]
    longest_interval: LongestInterval | None


@dataclass(frozen=True)
class FollowUp:
    """What the records show.

    Attributes:
        as_of: The day on which tests are overdue.
        unknown_tags: Those that no function has, each with its number of failures.
        study: The study with the doubts of the records. Analyse it with `values`.
        values: The updated rates.
        own_doubts: Those that the records brought.
    """

    as_of: str
    devices: Mapping[str, DeviceRecord]
    functions: Mapping[str, FunctionRecord]
    unknown_tags: Mapping[str, int]
    warnings: Sequence[Problem]
    doubts: Sequence[Doubt]
    study: Study = field(repr=False, metadata={"json": False})
    values: Mapping[str, Parameter] = field(repr=False, metadata={"json": False})
    own_doubts: Sequence[Doubt] = field(repr=False, metadata={"json": False})
    before: Results = field(repr=False, metadata={"json": False})
    after: Results = field(repr=False, metadata={"json": False})

    def to_dict(self) -> dict[str, Any]:
        """What `usdf follow-up --json` prints, as plain data."""
        data = {"format": JSON_FORMAT, **as_plain_data(self)}
        for function in data["functions"].values():
            function.setdefault("longest_interval", None)
        return data


def review(study: Study, records: Records, as_of: datetime.date | None, **options: Any) -> FollowUp:
    """`options` are those of `Study.analyze`."""
    functions = [model for model in study.models.values() if isinstance(model, SIF)]
    noted, histories = list(records.noted), records.histories
    rates = design_rates(functions, noted)
    known = {key for rate in rates for key in rate.uses}
    if not known:
        cause = "no safety function has tags, by which records would lead to its devices"
        raise InputError(map(study.locate, [Problem(cause), *noted[len(records.noted) :]]))
    level = min(max(study.confidence, LEVELS[0]), LEVELS[1])
    devices: dict[str, DeviceRecord] = {}
    try:
        for rate in (rate for rate in rates if not histories.keys().isdisjoint(rate.uses)):
            name = rate.name if rate.device in devices else rate.device
            devices[name] = Tally(rate, histories, noted).record(level)
    except InputError as error:
        raise InputError(map(study.locate, error.problems)) from None
    unknown = {key: history for key, history in histories.items() if key not in known}
    noted += [*_near_misses(unknown, rates), *_of_shared_tags(rates, histories)]
    uses = _uses_by_function(rates)
    noted = [problem if problem.file else study.locate(problem) for problem in noted]

    updated = study.with_models(study.models.values())
    updated.note(noted)
    updated.files += tuple(records.files)
    values = {item.rate.name: item.value for item in devices.values() if item.rate and item.value}
    names = [name for name, model in study.models.items() if model.needs_verdict]
    asked = options | {"model": names, "verdicts_only": True}
    before, after = study.analyze(**asked), updated.analyze(**asked, values=values)
    longest = longest_intervals(updated, after, options | {"values": values})
    day = as_of or records.last_day
    met = (name for name in longest if after[name].decision == "met")
    if late := [d for n in met for d in _late_tests(uses[n], histories, longest[n].factor, day)]:
        updated.note(late)
        noted, after = noted + late, updated.analyze(**asked, values=values)
    outcomes = {
        name: FunctionRecord(
            (before[name].decision, after[name].decision),
            (before[name].main_bounds, after[name].main_bounds),
            [*_overdue(uses[name], histories, day)],
            [use.tag for key, use in uses[name].items() if key not in histories],
            longest.get(name),
        )
        for name in names
    }
    own_doubts = warnings_and_doubts(noted)[1]
    noted += (
        problem for result in after.values() for problem in (*result.warnings, *result.doubts)
    )
    warnings, doubts = warnings_and_doubts(
        Doubt.of(problem) if isinstance(problem, Doubt) else problem for problem in noted
    )
    strays = {history.tag: history.count(Outcome.FAILED) for history in unknown.values()}
    return FollowUp(
        str(day),
        devices,
        outcomes,
        strays,
        warnings,
        doubts,
        updated,
        values,
        own_doubts,
        before,
        after,
    )


def _uses_by_function(rates: Sequence[DesignRate]) -> dict[str, dict[str, Use]]:
    """Each function's tags, with the shortest interval of each."""
    found: dict[str, dict[str, Use]] = defaultdict(dict)
    for key, use in ((k, use) for rate in rates for k, uses in rate.uses.items() for use in uses):
        if use.function and use.interval <= found[use.function].get(key, use).interval:
            found[use.function][key] = use
    return found


def _overdue(
    uses: Mapping[str, Use], histories: Mapping[str, History], day: datetime.date
) -> Iterator[Overdue]:
    """A year of the study has 365 days, so a day is allowed for each leap year that may pass."""
    for key, use in uses.items():
        if key in histories and math.isfinite(use.interval):
            last, days = histories[key].last_test, math.ceil(use.interval / DAY)
            if (day - last).days > days + math.ceil(days / 1461):
                yield Overdue(use.tag, str(last), str(last + datetime.timedelta(days)))


def _late_tests(
    uses: Mapping[str, Use], histories: Mapping[str, History], factor: float, day: datetime.date
) -> Iterator[Doubt]:
    """For a function that is met up to this factor on its intervals: whether they are kept to."""
    for history, use in ((histories[key], use) for key, use in uses.items() if key in histories):
        if history.usual_interval > (factor + 0.05) * use.interval:
            fact = f"is tested about every {history.usual_interval / MONTH:.0f} months"
        elif DAY * (day - history.last_test).days > (LONGEST_GAP + 0.1) * use.interval:
            fact = f"has no proof test on record since {history.last_test}"
        else:
            continue
        cause = (
            f"{use.tag} {fact}, but the study assumes {as_duration(use.interval)}; keep to that, "
            "or state the interval that is kept"
        )
        yield Doubt.of(replace(history.place, cause=cause), use.function)


def _near_misses(unknown: Mapping[str, History], rates: Sequence[DesignRate]) -> Iterator[Doubt]:
    """A failure at an unknown tag that differs from a known one by an area, a letter or a zero."""
    by_core = defaultdict(list)
    for rate in rates:
        for key, (use, *_) in rate.uses.items():
            by_core[_core(use.tag) or key].append((use.tag, rate))
    for key, history in unknown.items():
        if history.count(Outcome.FAILED) or history.count(Outcome.UNCLEAR):
            for tag, rate in by_core.get(_core(history.tag) or key, [])[:1]:
                cause = (
                    f"no function has {history.tag}, which may have failed and resembles {tag}; in "
                    f'the columns file, write "tag {history.tag}": {tag}, or ignore'
                )
                yield Doubt.of(replace(history.place, cause=cause), *rate.functions)


def _core(tag: str) -> tuple[str, str] | None:
    """Its last letters that a number follows, and that number."""
    found = re.findall(r"([A-Z]+)[\W_]*0*(\d+)", re.sub(r"(?<=\d)O", "0", tag.upper()))
    longer = [pair for pair in found if len(pair[0]) > 1] or found
    return longer[-1] if longer else None


def _of_shared_tags(
    rates: Sequence[DesignRate], histories: Mapping[str, History]
) -> Iterator[Problem]:
    devices = defaultdict(list)
    for rate in rates:
        for key in rate.uses.keys() & histories.keys():
            devices[key].append(rate.device)
    for key, history in histories.items():
        if len(devices[key]) > 1 and history.count(Outcome.FAILED):
            cause = (
                f"the failures of {history.tag} count for each of {', '.join(devices[key][:10])}"
            )
            yield replace(history.place, cause=cause)
