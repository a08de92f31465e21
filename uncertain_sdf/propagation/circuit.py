"""A compiled expression as a `Measure`: at one time, or summed over several with weights."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import numpy as np

from uncertain_sdf.propagation.expression import Expression, Unknown
from uncertain_sdf.propagation.kernels import boxes, points
from uncertain_sdf.propagation.measure import ANY_NUMBER, Enclosure
from uncertain_sdf.propagation.program import Program
from uncertain_sdf.uncertainty.value import Floats, Range

ROUNDING_MARGIN = 1e-12
MOST_LANES = 64
WORK_ARRAY_BYTES = 2**27
TASK_SIZE = 4e6
"""Instructions in one call of a kernel: enough to pay for a thread, few enough to take Ctrl-C."""


@dataclass(frozen=True, eq=False)
class Circuit:
    """The sum of a program's values at `instants`, each times its weight."""

    program: Program
    domain: Range = ANY_NUMBER
    instants: Floats = field(default_factory=lambda: np.zeros(1))
    weights: Floats = field(default_factory=lambda: np.ones(1))
    margin: float = ROUNDING_MARGIN

    @classmethod
    def of(cls, expression: Expression, domain: Range = ANY_NUMBER, time: float = 0.0) -> Circuit:
        """The value of `expression` at one time."""
        return cls(Program(expression), domain, np.array([time], np.float64))

    @property
    def unknowns(self) -> Sequence[Unknown]:
        return self.program.unknowns

    @property
    def cost(self) -> float:
        return len(self.program.code) * len(self.instants)

    def evaluate(self, rows: Floats) -> Floats:
        step = max(1, 2**22 // len(self.instants))
        sums = [
            (self.history(rows[start : start + step], self.instants) * self.weights).sum(axis=1)
            for start in range(0, len(rows), step)
        ]
        return np.concatenate(sums) if sums else np.empty(0)

    def history(self, rows: Floats, instants: Floats) -> Floats:
        """The program's value for each row (axis 0) at each of any `instants` (axis 1)."""
        code, slots = self.program.compact
        rows, instants = np.ascontiguousarray(rows), np.ascontiguousarray(instants)
        values = np.empty((len(rows), len(instants)))

        def run(some: slice, when: slice) -> None:
            results = np.empty(values[some, when].shape)
            work = _work_arrays(1, slots, results.size)[0]
            constants = self.program.constants
            points.evaluate(code, constants, work, rows[some], instants[when], results.ravel())
            values[some, when] = results

        _in_tasks(run, len(rows), len(instants), len(code))
        return values

    def enclose(self, low: Floats, high: Floats, *, slopes: bool = False) -> Enclosure:
        code, slots = (self.program.code, self.program.slots) if slopes else self.program.compact
        low, high = np.ascontiguousarray(low), np.ascontiguousarray(high)
        columns = 1 + low.shape[1] * slopes
        parts: dict[tuple[int, int], Floats] = {}

        def run(some: slice, when: slice) -> None:
            instants = self.instants[when]
            results = parts[some.start, when.start] = np.zeros((2, len(low[some]), columns))
            boxes.enclose(
                code,
                self.program.constants,
                _work_arrays(4 if slopes else 2, slots, len(low[some]) * len(instants)),
                np.zeros(slots * slopes, np.uint32),
                low[some],
                high[some],
                instants,
                self.weights[when],
                results,
            )

        _in_tasks(run, len(low), len(self.instants), len(code) * (8 if slopes else 2))
        sums = np.zeros((2, len(low), columns))
        for (first, _), part in sorted(parts.items()):  # a fixed order, whatever the threads did
            sums[:, first : first + part.shape[1]] += part
        return Enclosure(sums[0, :, 0], sums[1, :, 0], sums[0, :, 1:], sums[1, :, 1:])


def _work_arrays(count: int, slots: int, pairs: int) -> Floats:
    lanes = max(1, min(MOST_LANES, pairs, WORK_ARRAY_BYTES // (8 * count * slots)))
    return np.empty((count, slots, lanes))


def _in_tasks(run: Callable[[slice, slice], None], rows: int, instants: int, cost: int) -> None:
    """Cover all rows and instants with calls of `run`, on every core if there is enough to do."""
    pairs = max(int(TASK_SIZE / cost), MOST_LANES)
    row_step = max(pairs // instants, 1)
    tasks = [
        (slice(row, row + row_step), slice(instant, instant + pairs))
        for row in range(0, rows, row_step)
        for instant in range(0, instants, pairs)
    ]
    if len(tasks) == 1:
        run(*tasks[0])
    elif tasks:
        pool = ThreadPoolExecutor(os.cpu_count())
        try:
            for future in [pool.submit(run, *task) for task in tasks]:
                future.result()
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
