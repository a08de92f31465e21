"""The longest test intervals at which a function is still guaranteed to meet every limit."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from uncertain_sdf.analysis.results import Results
from uncertain_sdf.analysis.study import Study, Trial
from uncertain_sdf.budget import progress
from uncertain_sdf.errors import InputError
from uncertain_sdf.modelling.names import models_in
from uncertain_sdf.systems.sif import SIF

MONTH = 730.0
MOST_FACTOR = 2
STEPS = 12


@dataclass(frozen=True)
class LongestInterval:
    """All the proof-test intervals of a function, times one `factor`.

    Attributes:
        present, hours: The shortest of them, now and then.
    """

    factor: float
    present: float
    hours: float


def longest_intervals(
    study: Study, results: Results, options: Mapping[str, Any]
) -> dict[str, LongestInterval]:
    """For each function that some interval makes met. What it is a part of has to stay met too."""
    found, users = {}, defaultdict(list)
    for name in (name for name, result in results.items() if result.decision == "met"):
        for member in models_in(study.models[name]):
            users[member.name].append(name)
    with study.trials(**options) as decision:
        for name, result in results.items():
            sif = study.models[name]
            if not (isinstance(sif, SIF) and result.decision and sif.test_intervals):
                continue
            progress.info(f"looking for the longest test interval of {name}")
            judged = [name, *users[name]]

            is_met = partial(_is_met, decision, sif, judged)
            if longest := _longest(sif, is_met, is_met_now=result.decision == "met"):
                found[name] = longest
    return found


def _is_met(decision: Trial, sif: SIF, judged: list[str], factor: float) -> bool:
    with suppress(InputError):  # such as tests that would overlap
        changed = sif.with_intervals_times(factor)
        return all(decision(name, changed) == "met" for name in judged)
    return False


def _longest(
    sif: SIF, is_met: Callable[[float], bool], *, is_met_now: bool
) -> LongestInterval | None:
    """By bisection over whole months, or over twelfths of a shorter interval."""
    present = min(sif.test_intervals)
    steps = round(present / MONTH) if present >= 3 * MONTH and not present % MONTH else STEPS
    low, high = (steps, MOST_FACTOR * steps) if is_met_now else (1, steps)
    if sif.stated_mission:
        high = max(min(high, int(steps * sif.stated_mission / present)), low)
    if not (is_met_now or is_met(low / steps)):
        return None
    if is_met(high / steps):
        low = high
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if is_met(middle / steps) else (low, middle)
    return LongestInterval(low / steps, present, present / steps * low)
