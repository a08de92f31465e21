"""Test and failure records, and the history of one tag."""

from __future__ import annotations

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from uncertain_sdf.errors import Problem
from uncertain_sdf.uncertainty.value import Range

DAY = 24.0


class Outcome(Enum):
    """What a record says."""

    PASSED = "a proof test was passed"
    FAILED = "a dangerous undetected failure was found"
    UNCLEAR = "it was not understood, and may be such a failure"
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

    def hours_watched(self, interval: float) -> Range:
        """Those in which a failure could have arisen, and would have been found by now.

        One that was found failed may have been so since its previous test. That time is left out of
        the least: only half of it, if it is over two intervals or all the time that there is.
        """
        days = [self.start, *(max(test.day, self.start) for test in self.tests)]
        gaps = [DAY * (later - earlier).days for earlier, later in pairwise(days)]
        down = [
            g for g, test in zip(gaps, self.tests, strict=True) if test.outcome is Outcome.FAILED
        ]
        lost = sum(max(min(gap, interval), gap / 2) for gap in down)
        return sum(gaps) - (lost if lost < sum(gaps) else lost / 2), sum(gaps)


@dataclass(frozen=True)
class Records:
    """A file's histories by `tag_key`, with what reading it brought up."""

    histories: Mapping[str, History]
    noted: Sequence[Problem] = ()
    files: Sequence[tuple[str, str]] = ()

    @property
    def last_day(self) -> datetime.date:
        """Of any record."""
        return max(history.records[-1].day for history in self.histories.values())
