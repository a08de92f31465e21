"""M-out-of-N votes."""

from __future__ import annotations

import re
from typing import NamedTuple

from uncertain_sdf.errors import InputError
from uncertain_sdf.modelling.spec import Reader, Scope
from uncertain_sdf.uncertainty.units import describe, tidy

MOST_CHANNELS = 200


class Vote(NamedTuple):
    """The function acts when `needed` of its `channels` do."""

    needed: int
    channels: int
    with_diagnostics: bool = False
    """1oo2D: a channel that is found faulty hands over to the other."""

    @property
    def fault_tolerance(self) -> int:
        """How many channels may fail dangerously while the function still works."""
        return self.channels - self.needed

    def __str__(self) -> str:
        return f"{self.needed}oo{self.channels}{'D' * self.with_diagnostics}"


def read_vote(given: object, scope: Scope) -> Vote:
    """A vote such as `2oo3`."""
    match = re.fullmatch(r"(\d{1,6})\s*oo\s*(\d{1,6})\s*(d?)", tidy(str(given)).lower())
    if match is None:
        raise InputError(f"expected a vote such as 1oo2 or 2oo3, not {describe(given)}")
    vote = Vote(int(match[1]), int(match[2]), bool(match[3]))
    if vote.with_diagnostics and vote[:2] != (1, 2):
        raise InputError(f"{vote} is not supported: of the votes with diagnostics, only 1oo2D is")
    if not 1 <= vote.needed <= vote.channels:
        raise InputError(f"{vote} is impossible: MooN needs M from 1 to N")
    if vote.channels > MOST_CHANNELS:
        raise InputError(f"a vote takes at most {MOST_CHANNELS} channels")
    return vote


VOTE = Reader(read_vote, {"type": "string", "pattern": "^[0-9]+oo[0-9]+D?$"})

BETA_MULTIPLIERS = {
    "iec61508": {  # IEC 61508-6:2010, table D.5
        1: {2: 1.0, 3: 0.5, 4: 0.3, 5: 0.2},
        2: {3: 1.5, 4: 0.6, 5: 0.4},
        3: {4: 1.75, 5: 0.8},
        4: {5: 2.0},
    },
    "pds": {
        1: {2: 1.0, 3: 0.5, 4: 0.3, 5: 0.2, 6: 0.15},
        2: {3: 2.0, 4: 1.1, 5: 0.8, 6: 0.6},
        3: {4: 2.8, 5: 1.6, 6: 1.2},
        4: {5: 3.6, 6: 1.9},
        5: {6: 4.5},
    },
}
"""By table, M and N: the factor on a beta that was estimated for 1oo2."""


def beta_multiplier(table: str, vote: Vote) -> float:
    """The factor for `vote`. It is 1 with the table `none`, and without redundancy."""
    if table == "none" or not vote.fault_tolerance:
        return 1.0
    try:
        return BETA_MULTIPLIERS[table][vote.needed][vote.channels]
    except KeyError:
        raise InputError(f"the {table} table has no multiplier for {vote}") from None
