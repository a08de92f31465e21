"""M-out-of-N votes."""

from __future__ import annotations

import re
from typing import NamedTuple

from uncertain_sdf.errors import InputError
from uncertain_sdf.systems.spec import Reader, Scope
from uncertain_sdf.uncertainty.units import describe, tidy

MOST_CHANNELS = 200


class Vote(NamedTuple):
    """The function acts when `needed` of its `channels` do."""

    needed: int
    channels: int

    @property
    def fault_tolerance(self) -> int:
        """How many channels may fail dangerously while the function still works."""
        return self.channels - self.needed

    def __str__(self) -> str:
        return f"{self.needed}oo{self.channels}"


def read_vote(given: object, scope: Scope) -> Vote:
    """A vote such as `2oo3`."""
    match = re.fullmatch(r"(\d{1,6})\s*oo\s*(\d{1,6})", tidy(str(given)).lower())
    if match is None:
        raise InputError(f"expected a vote such as 1oo2 or 2oo3, not {describe(given)}")
    vote = Vote(int(match[1]), int(match[2]))
    if not 1 <= vote.needed <= vote.channels:
        raise InputError(f"{vote} is impossible: MooN needs M from 1 to N")
    if vote.channels > MOST_CHANNELS:
        raise InputError(f"a vote takes at most {MOST_CHANNELS} channels")
    return vote


VOTE = Reader(read_vote, {"type": "string", "pattern": "^[0-9]+oo[0-9]+$"})
