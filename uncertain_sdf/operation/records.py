"""Test and failure records, and the history of one tag."""

from __future__ import annotations

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from itertools import compress, pairwise
from statistics import median
from typing import NamedTuple

from uncertain_sdf.errors import Problem
from uncertain_sdf.uncertainty.value import Range

DAY = 24.0
LONGEST_GAP = 2
"""In test intervals. Beyond it, records may be missing."""


class Outcome(Enum):
    """What a record says."""

    PASSED = "a proof test was passed"
    FAILED = "a dangerous undetected failure was found"
    UNCLEAR = "it was not understood, and may be such a failure"
    HARMLESS = "a safe or a detected failure, perhaps at a test"
    OTHER = "the device was in service, and no proof test is shown"


class Record(NamedTuple):
    """One row."""

    day: datetime.date
    outcome: Outcome


@dataclass(frozen=True)
class History:
    """The records of one tag, in order.

    Attributes:
        place: Of its first row.
        doubts: About its rows.
    """

    tag: str
    records: Sequence[Record]
    stated_start: datetime.date | None
    place: Problem
    doubts: Sequence[Problem] = ()

    @property
    def start(self) -> datetime.date:
        """Of its time in service."""
        return self.stated_start or self.records[0].day

    @property
    def hours(self) -> float:
        """Its time in service."""
        return max(DAY * (self.records[-1].day - self.start).days, 0)

    def count(self, outcome: Outcome) -> int:
        """How many records say this."""
        return sum(record.outcome is outcome for record in self.records)

    @cached_property
    def tests(self) -> list[Record]:
        """The records after which it was known to work."""
        return [item for item in self.records if item.outcome in (Outcome.PASSED, Outcome.FAILED)]

    @property
    def last_test(self) -> datetime.date:
        """Or else its start."""
        return self.tests[-1].day if self.tests else self.start

    @cached_property
    def gaps(self) -> list[float]:
        """The hours that lead up to each of its `tests`."""
        days = [self.start, *(max(test.day, self.start) for test in self.tests)]
        return [DAY * (later - earlier).days for earlier, later in pairwise(days)]

    @property
    def usual_interval(self) -> float:
        """Between its tests, or 0 if too few are on record to tell."""
        tests = (Outcome.PASSED, Outcome.FAILED, Outcome.HARMLESS)
        days = sorted({record.day for record in self.records if record.outcome in tests})
        gaps = [DAY * (later - earlier).days for earlier, later in pairwise(days)]
        return median(gaps) if gaps and self.count(Outcome.PASSED) >= 3 else 0

    def hours_watched(self, interval: float) -> Range:
        """Those in which a failure could have arisen, and would have been found by now.

        The least leaves out all beyond the `LONGEST_GAP`, and the interval in which a device that
        was found failed may have been so; but only half of that, if it is all the time there is.
        """
        counted = [min(gap, LONGEST_GAP * interval) for gap in self.gaps]
        failed = (test.outcome is Outcome.FAILED for test in self.tests)
        lost = sum(min(gap, interval) for gap in compress(counted, failed))
        return sum(counted) - (lost if lost < sum(counted) else lost / 2), sum(self.gaps)


@dataclass(frozen=True)
class Records:
    """A file's histories by `tag_key`, with what reading it brought up."""

    histories: Mapping[str, History]
    last_day: datetime.date
    noted: Sequence[Problem] = ()
    files: Sequence[tuple[str, str]] = ()
