"""A follow-up in words, for the terminal and for a report."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from uncertain_sdf.evidence.experience import FINDINGS
from uncertain_sdf.operation.devices import DeviceRecord
from uncertain_sdf.operation.intervals import MONTH, LongestInterval
from uncertain_sdf.operation.review import FollowUp, FunctionRecord
from uncertain_sdf.report import plain_words, wording
from uncertain_sdf.report.blocks import Chapter, Entry, Listing
from uncertain_sdf.report.section import name_of
from uncertain_sdf.uncertainty.units import Dimension

_OF_RATES = (
    "Failures are the dangerous undetected ones. Those expected allow for the coverage of the "
    "tests. A range that the record has set is a pair of confidence limits, and no certainty."
)
_OF_INTERVALS = (
    "The interval is a function's shortest; its others change by the same factor, and at most "
    "double. A device in several functions is tested at the shortest of their intervals. Where a "
    "record is too short, all this still rests on the design rate."
)


def record_of_operation(found: FollowUp) -> Chapter:
    """Devices, functions, and what is amiss with tags."""
    devices = [(name, *_device(item)) for name, item in found.devices.items()]
    heading = ("Device", "Tags", "Hours", "Failures", "Expected", "Design", "Updated", "The record")
    listings = [Listing("Devices", heading, devices, _OF_RATES)]
    functions: list[Sequence[Entry]] = []
    for name, item in sorted(found.functions.items(), key=lambda pair: _urgency(pair[1])):
        results = found.before[name], found.after[name]
        measure = results[1].main_measure
        figures = [result.measures.get(measure or "") for result in results]
        decisions = (wording.DECISIONS[decision] if decision else "" for decision in item.decision)
        what = measure and name_of(measure, results[1])
        functions.append((name, *decisions, what, *figures, _interval(item.longest_interval)))
    columns = ("Function", "Was", "Is", "Measure", "Before", "After", "Longest test interval")
    listings.append(Listing("Functions", columns, functions, _OF_INTERVALS))
    overdue: dict[tuple[str, str, str], list[str]] = {}
    untested = {name: item.tags_without_records for name, item in found.functions.items()}
    for name, item in found.functions.items():
        for test in item.overdue:
            overdue.setdefault((test.tag, test.last_test, test.due), []).append(name)
    listings += [
        Listing(
            f"Tests overdue on {found.as_of}",
            ("Tag", "Last test", "Due", "Functions"),
            [(*test, _some(names)) for test, names in overdue.items()],
        ),
        Listing(
            "Tags with no record",
            ("Function", "Tags"),
            [(name, _some(tags)) for name, tags in untested.items() if tags],
        ),
        Listing(
            "Unknown tags",
            ("Tag", "Failures"),
            Counter(found.unknown_tags).most_common(),
            "No function has these, so their records are not used.",
        ),
    ]
    return Chapter("Record of operation", _lead(found), [item for item in listings if item.rows])


def _lead(found: FollowUp) -> str:
    failures = wording.counted(sum(item.failures for item in found.devices.values()), "failure")
    worse = [name for name, item in found.devices.items() if item.contradicts]
    lost = [name for name, item in found.functions.items() if not _urgency(item)[0]]
    sentences = [
        f"The records show {failures} of {wording.counted(len(found.devices), 'device')}.",
        f"They contradict the design rate of {_some(worse)}." * bool(worse),
        f"No longer met: {_some(lost)}." * bool(lost),
    ]
    return " ".join(filter(None, sentences))


def _urgency(item: FunctionRecord) -> tuple[bool, bool]:
    was, now = item.decision
    return not was == "met" != now, now == "met"


def _some(names: Sequence[str]) -> str:
    return ", ".join(names[:6]) + f" and {len(names) - 6:,} more" * (len(names) > 6)


def _device(item: DeviceRecord) -> tuple[Entry, ...]:
    unclear = f" (and {item.unclear:,} unclear)" * bool(item.unclear)
    seen = len(item.tags), round(item.hours), f"{item.failures:,}{unclear}"
    if not (item.rate and item.expected and item.design and item.updated and item.finding):
        return *seen, None, None, None, "is not used"
    unit = plain_words.unit_in(item.rate.parameter.written, Dimension.RATE) or "FIT"
    rates = (plain_words.in_unit(ends, unit, 4) for ends in (item.design, item.updated))
    return *seen, plain_words.in_unit(item.expected, "", 2), *rates, FINDINGS[item.finding]


def _interval(longest: LongestInterval | None) -> str:
    if longest is None:
        return "none"
    unit = "months" if longest.hours >= MONTH else "days"
    then, now = (
        plain_words.in_unit((time, time), unit, 4) for time in (longest.hours, longest.present)
    )
    return (
        f"{then} (now {now.removesuffix(f' {unit}')})" if longest.factor != 1 else f"{now}, as now"
    )
