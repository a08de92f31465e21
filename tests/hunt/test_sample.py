"""A fixed sample of the hunt. `python -m tests.hunt` runs all of it."""

import pytest

from tests.hunt.trial import KINDS, trial

SAMPLE = {kind: range(4) for kind in KINDS} | {
    "fault_tree": [*range(20), 34, 55, 215, 332, 816, 1126],
    "importance": [0, 1, 371, 400, 1220, 11608],
    "truncated": [2, 186],
    "sif": [*range(6), 88, 235, 1109, 3806],
    "human_task": range(20),
}
"""The seeds that stand apart have found a fault before, or use a rare key."""


@pytest.mark.parametrize("kind", SAMPLE)
def test_the_oracle_finds_nothing_wrong(kind):
    trials = [trial(seed, kind, thorough=True) for seed in SAMPLE[kind]]
    assert [one for one in trials if one.violations or one.refusal] == []
