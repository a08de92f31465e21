"""What the records say of one design rate."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from uncertain_sdf.errors import Doubt, InputError, Problem
from uncertain_sdf.evidence.experience import Experience, Finding
from uncertain_sdf.modelling.parameter import Parameter
from uncertain_sdf.operation.records import LONGEST_GAP, History, Outcome
from uncertain_sdf.operation.tags import DesignRate, Use
from uncertain_sdf.uncertainty.distributions import special
from uncertain_sdf.uncertainty.value import Range, Value

UNLIKELY_CLUSTER, UNLIKELY_TAG = 0.25, 0.01
"""How rarely chance alone may bring the warning about a few tags, and the doubt about one."""
_NOT_IN_JSON = {"json": False}


@dataclass(frozen=True)
class TagRecord:
    """`hours_watched` are those in which a failure would have been found, at the least."""

    failures: int
    hours: float
    hours_watched: float


@dataclass(frozen=True)
class DeviceRecord:
    """One device's record. Ranges of rates are per hour, and leave out 5 % of either tail.

    Attributes:
        failures: The dangerous undetected ones.
        unclear: Records that were not understood, and may be more of them.
        hours: In service, of all its tags.
        expected: The failures that tests would have found at the design rate.
        finding: `worse`, `unconfirmed`, `too_short`, `agrees` or `better`, if it has a rate.
        record_limits: The confidence limits of the rate, from the record alone.
        most_failures_at: The few tags that hold most of the failures, if any do.
    """

    failures: int
    unclear: int
    hours: float
    tags: Mapping[str, TagRecord]
    expected: Range | None = None
    finding: Finding | None = None
    contradicts: bool = False
    design: Range | None = None
    record_limits: Range | None = None
    updated: Range | None = None
    most_failures_at: Sequence[str] = ()
    rate: DesignRate | None = field(default=None, repr=False, metadata=_NOT_IN_JSON)
    value: Parameter | None = field(default=None, repr=False, metadata=_NOT_IN_JSON)
    """The updated one."""


class Tally:
    """The histories of one rate's tags. Warnings and doubts are added to `noted`."""

    def __init__(
        self, rate: DesignRate, histories: Mapping[str, History], noted: list[Problem]
    ) -> None:
        self.rate, self.noted = rate, noted
        self.tagged = [
            (histories[key], uses) for key, uses in rate.uses.items() if key in histories
        ]
        self.histories = [history for history, _ in self.tagged]
        self.counts = np.array([history.count(Outcome.FAILED) for history in self.histories])
        self.hours = np.array([history.hours for history in self.histories])

    def record(self, level: float) -> DeviceRecord:
        """With limits at this confidence."""
        failures = int(self.counts.sum())
        unclear = sum(history.count(Outcome.UNCLEAR) for history in self.histories)
        each = [_hours_watched(*pair) for pair in self.tagged]
        tags = {
            history.tag: TagRecord(count, history.hours, hours[0])
            for history, count, hours in zip(
                self.histories, self.counts.tolist(), each, strict=True
            )
        }
        figures = failures, unclear, float(self.hours.sum()), tags
        self._doubt_rows()
        self._warn_of_gaps()
        watched = np.sum(each, axis=0).tolist()
        design = self.rate.parameter.value
        if not (self.rate.is_rate and isinstance(design, Value) and watched[0] > 0):
            why = "no tested time in service" if self.rate.is_rate else "no rate"
            cause = f"{self.rate.device} has {why}, so it is not updated"
            if failures:
                self._doubt(
                    f"{cause}, although it has failed; supply that", self.histories[0].place
                )
            else:
                self.noted.append(Problem(cause, self.rate.path))
            return DeviceRecord(*figures)
        seen = Experience((failures, failures + unclear), (watched[0], watched[1]), level)
        finding, value, ends = seen.finding(design), seen.update(design), design.tails(0.05)
        self._doubt_single_tags(value)
        return DeviceRecord(
            *figures,
            (max(ends[0], 0) * watched[0], ends[1] * watched[1]),
            finding,
            finding == "worse",
            ends,
            seen.limits,
            value.tails(0.05),
            self._cluster(),
            self.rate,
            self.rate.parameter.restated(value, self._as_data(seen)),
        )

    def _as_data(self, seen: Experience) -> Any:
        """The value as a study file states it. No record may count twice."""
        first = min(history.start for history in self.histories)
        last = max(history.records[-1].day for history in self.histories)
        try:
            design = self.rate.parameter.as_data()
        except InputError:  # an object from a script, which no file can hold
            return None
        form = next(iter(design)) if isinstance(design, Mapping) else ""
        if form == "followed_up":
            cause = (
                "this rate was followed up already, and no record may count twice; give all the "
                "records to the study as it was designed"
            )
            raise InputError(Problem(cause, self.rate.path))
        if form in ("observed", "updated", "hierarchical"):
            cause = "this rate rests on field data already; make sure that those were other records"
            self.noted.append(Problem(cause, self.rate.path))
        counts = [*dict.fromkeys(map(int, seen.failures))]
        times = [f"{time:.10g} h" for time in dict.fromkeys(seen.hours)]
        stated = {"design": design, "failures": counts, "time": times}
        stated |= {
            key: ends[0] for key, ends in (("failures", counts), ("time", times)) if not ends[1:]
        }
        stated |= {"level": seen.level} if seen.level != Experience.level else {}
        return {"followed_up": stated | {"from": str(first), "to": str(last)}}

    def _doubt(self, cause: str, place: Problem, *functions: str) -> None:
        models = functions or tuple(self.rate.functions)
        self.noted.append(Doubt(cause, place.path, place.file, place.line, models))

    def _doubt_rows(self) -> None:
        """Each kind once for a device."""
        alike: dict[str, list[Problem]] = {}
        for doubt in (doubt for history in self.histories for doubt in history.doubts):
            alike.setdefault(doubt.cause, []).append(doubt)
        for cause, (first, *others) in alike.items():
            self._doubt(cause + f" (and {len(others):,} more like it)" * bool(others), first)

    def _warn_of_gaps(self) -> None:
        for history, uses in self.tagged:
            if max(history.gaps, default=0) > (LONGEST_GAP + 0.1) * max(u.interval for u in uses):
                cause = (
                    f"{history.tag} has no test on record for more than {LONGEST_GAP} intervals; "
                    "as records may be missing, the rest of such a time is not credited"
                )
                self.noted.append(replace(history.place, cause=cause))
                return

    def _doubt_single_tags(self, updated: Value) -> None:
        """The rate of all flatters a function whose own device is far worse."""
        expected = updated.tails(0.05)[1] * self.hours
        chances = special().gammainc(np.maximum(self.counts, 1), expected) * len(self.counts)
        for index in np.flatnonzero((self.counts > 1) & (chances < UNLIKELY_TAG)):
            history, uses = self.tagged[index]
            cause = (
                f"{history.tag} failed {self.counts[index]} times, too often for the updated rate "
                f"of {self.rate.device}; give it a rate of its own"
            )
            self._doubt(cause, history.place, *(use.function for use in uses if use.function))

    def _cluster(self) -> list[str]:
        """The fewest tags with most of the failures, if chance would seldom pick so few."""
        order, total, tags = (
            np.argsort(-self.counts, kind="stable"),
            self.counts.sum(),
            len(self.counts),
        )
        few = order[: 1 + np.searchsorted(np.cumsum(self.counts[order]), total / 2, side="right")]
        held, share = self.counts[few].sum(), self.hours[few].sum() / self.hours.sum()
        if total < 3 or 2 * len(few) > tags or self.counts[few].min() < 2:
            return []
        choices = (
            math.lgamma(tags + 1) - math.lgamma(len(few) + 1) - math.lgamma(tags - len(few) + 1)
        )
        chance = max(special().betainc(held, total - held + 1, share), 1e-300)
        if choices + math.log(chance) > math.log(UNLIKELY_CLUSTER):
            return []
        names = [self.histories[index].tag for index in few]
        cause = (
            f"{held} of the {total} failures of {self.rate.device} are at {', '.join(names[:10])}, "
            "so one rate may not fit all its tags; look for a cause there, or write the failure "
            "logs with --logs FOLDER and take {hierarchical: {log: FILE, take: TAG}}"
        )
        self.noted.append(Problem(cause, self.rate.path))
        return names


def _hours_watched(history: History, uses: Sequence[Use]) -> Range:
    """At the least and the greatest share of failures that its tests find."""
    least, most = history.hours_watched(max(use.interval for use in uses))
    lows, highs = zip(*(use.share_seen for use in uses), strict=True)
    return least * min(lows), most * max(highs)
