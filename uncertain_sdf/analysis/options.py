"""The options of an analysis, checked once for scripts and for the command line."""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext

from uncertain_sdf.budget import GIB, Budget
from uncertain_sdf.errors import InputError, Problems
from uncertain_sdf.execution.executor import Executor, on_cores
from uncertain_sdf.execution.local import Local
from uncertain_sdf.modelling import readers
from uncertain_sdf.modelling.inputs import Adjustments
from uncertain_sdf.modelling.parameter import NUMBER, Parameter
from uncertain_sdf.modelling.spec import Reader, Scope, Spec, key
from uncertain_sdf.propagation.propagate import DEFAULT_SEED, Settings
from uncertain_sdf.uncertainty.units import read_number


def _between(least: float, most: float, *, whole: bool = False) -> Reader[float]:
    def read(given: object, scope: Scope) -> float:
        number, dimension = read_number(given)
        if dimension or not least <= number <= most:
            raise InputError(f"expected a number from {least:,.10g} to {most:,.10g}, not {given}")
        return readers.read_count(given) if whole else number

    return Reader(read, {})


def _read_moment(given: object, scope: Scope) -> float | str:
    return "average" if str(given).lower() == "average" else readers.read_time(given)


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
    importance: bool = key(readers.FLAG, "", False)
    importance_method: str = key(readers.one_of("tight", "affine", "interval"), "", "tight")
    importance_at: float | str | None = key(Reader(_read_moment, {}), "", None)
    sensitivity: bool = key(readers.FLAG, "", False)
    cut_sets: int | None = key(_between(0, 1e7, whole=True), "", None)
    max_order: int | None = key(_between(1, 1e9, whole=True), "", None)
    cutoff: float | None = key(_between(0, 1), "", None)
    effort: float = key(_between(0, 1e6), "", 1)
    advice: bool | None = key(readers.FLAG, "", None)
    workers: int | None = key(_between(1, 1024, whole=True), "", None)
    scheduler: str | None = key(readers.TEXT, "", None)

    parameters: frozenset[str] = frozenset()

    def check(self, problems: Problems) -> None:
        for name in sorted(self.given & {"max_order", "cutoff"}) if self.cut_sets is None else ():
            problems.add("this limits cut sets, which were not asked for", name)
        if self.scheduler and self.time_limit is not None:
            problems.add("this does not go with a scheduler, whose tasks may queue", "time_limit")

    @classmethod
    def for_verdict(cls, adjustments: Adjustments) -> Options:
        """Nothing but a verdict, under these adjustments."""
        keys = {name: own for name, own in vars(adjustments).items() if name in cls.keys}
        return cls(**keys, verdicts_only=True, advice=False).with_parameters(adjustments.parameters)

    def with_parameters(self, names: Iterable[str]) -> Options:
        """A copy in which these names, among the `values`, mean a parameter and never an event."""
        return self._with(parameters=frozenset(names))

    @property
    def wants_importance(self) -> bool:
        """Saying how or when implies that the factors are wanted."""
        return self.importance or bool(self.given & {"importance_method", "importance_at"})

    def adjustments(self) -> Adjustments:
        """The changes that these options make to each model."""
        return Adjustments(self.mission_time, self.spread, self.values, self.parameters)

    @contextmanager
    def started(self) -> Iterator[Settings]:
        """The settings for an analysis that starts now, and ends with the block."""
        deadline = None if self.time_limit is None else time.monotonic() + self.time_limit
        budget = Budget(memory=self.memory_limit * GIB, deadline=deadline)
        with on_cores(self.workers), self._executor() as executor:
            yield Settings(self.samples, self.seed, budget, executor)

    def _executor(self) -> AbstractContextManager[Executor]:
        if not self.scheduler:
            return nullcontext(Local())
        from uncertain_sdf.execution.cluster import connected

        return connected(self.scheduler)
