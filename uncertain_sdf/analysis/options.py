"""The options of an analysis, checked once for scripts and for the command line."""

from __future__ import annotations

import time
from collections.abc import Mapping

from uncertain_sdf.budget import GIB, Budget
from uncertain_sdf.errors import InputError
from uncertain_sdf.propagation.propagate import DEFAULT_SEED, Settings
from uncertain_sdf.systems import readers
from uncertain_sdf.systems.inputs import Adjustments
from uncertain_sdf.systems.parameter import NUMBER, Parameter
from uncertain_sdf.systems.spec import Reader, Scope, Spec, key
from uncertain_sdf.uncertainty.units import read_number


def _between(least: float, most: float, *, whole: bool = False) -> Reader[float]:
    def read(given: object, scope: Scope) -> float:
        number, dimension = read_number(given)
        if dimension or not least <= number <= most:
            raise InputError(f"expected a number from {least:,.10g} to {most:,.10g}, not {given}")
        return readers.read_count(given) if whole else number

    return Reader(read, {})


class Options(Spec):
    """See `Study.analyze`."""

    mission_time: float | None = key(readers.PERIOD, "", None)
    spread: float | None = key(_between(1, 1e9), "", None)
    samples: int | None = key(_between(2, 1e8, whole=True), "", None)
    seed: int = key(_between(0, 2**53, whole=True), "", DEFAULT_SEED)
    time_limit: float | None = key(_between(0, 1e9), "", None)
    memory_limit: float = key(_between(1e-3, 400), "", Budget.memory / GIB)
    curve: int | None = key(_between(2, 1e5, whole=True), "", None)
    values: Mapping[str, Parameter] = key(readers.named(NUMBER.reader), "", {})
    verdicts_only: bool = key(readers.FLAG, "", False)

    def adjustments(self) -> Adjustments:
        """The changes that these options make to each model."""
        return Adjustments(self.mission_time, self.spread, self.values)

    def start(self) -> Settings:
        """The settings for an analysis that starts now."""
        deadline = None if self.time_limit is None else time.monotonic() + self.time_limit
        budget = Budget(memory=self.memory_limit * GIB, deadline=deadline)
        return Settings(self.samples, self.seed, budget)
