"""A compiled expression as a `Measure`: at one time, or summed over several with weights."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from uncertain_sdf.execution.local import Local
from uncertain_sdf.propagation import solved_inputs
from uncertain_sdf.propagation.expression import Expression, Unknown
from uncertain_sdf.propagation.kernels import boxes, points
from uncertain_sdf.propagation.measure import ANY_NUMBER, Enclosure
from uncertain_sdf.propagation.program import Program
from uncertain_sdf.uncertainty.value import Floats, Range

ROUNDING_MARGIN = 1e-12
MOST_LANES = 64
WORK_ARRAY_BYTES = 2**27
FEW_ROWS, FEW_SLOTS = 3, 2000
"""So many slots fit the cache, even if none is reused."""
TASK_SIZE = 4e6
"""Instructions in one call of a kernel: enough to pay for a thread, few enough to take Ctrl-C."""

SOLVED_NUMBERS = 2**21
"""With solved laws, how many inputs are laid out at a time."""

_ALL = slice(None)


@dataclass(frozen=True, eq=False)
class Circuit:
    """The sum of a program's values at `instants`, each times its weight."""

    program: Program
    domain: Range = ANY_NUMBER
    instants: Floats = field(default_factory=lambda: np.zeros(1))
    weights: Floats = field(default_factory=lambda: np.ones(1))
    margin: float = ROUNDING_MARGIN
    until: Floats | None = None
    """If given, an enclosure holds for all times from each of the `instants` to each of these."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "margin", max(self.margin, self.program.margin))

    @classmethod
    def of(cls, expression: Expression, domain: Range = ANY_NUMBER, time: float = 0.0) -> Circuit:
        """The value of `expression` at one time."""
        return cls(Program(expression), domain, np.array([time], np.float64))

    @property
    def unknowns(self) -> Sequence[Unknown]:
        return self.program.unknowns

    @property
    def cost(self) -> float:
        solving = sum(placed.law.cost(len(self.instants)) for placed in self.program.laws)
        return len(self.program.code) * len(self.instants) + solving

    def evaluate(self, rows: Floats) -> Floats:
        step = max(1, 2**22 // len(self.instants))
        if len(rows) <= step:
            return self._reduce(self.history(rows, self.instants))
        return np.concatenate(
            [self.evaluate(rows[n : n + step]) for n in range(0, len(rows), step)]
        )

    def _reduce(self, history: Floats) -> Floats:
        return np.asarray((history * self.weights).sum(axis=1))

    def history(self, rows: Floats, instants: Floats) -> Floats:
        """The program's value for each row (axis 0) at each of any `instants` (axis 1)."""
        return self.outputs(rows, instants)[..., 0]

    def outputs(self, rows: Floats, instants: Floats) -> Floats:
        """The same for a program with several outputs, which are axis 2."""
        if not self.program.laws:
            return self._outputs(rows, instants)
        values = np.empty((len(rows), len(instants), self.program.outputs))
        for some in self._batches(len(rows), len(instants)):
            inputs = solved_inputs.at_points(self.program, rows[some], instants)
            found = self._outputs(inputs.reshape(-1, self.program.columns), np.zeros(1))
            values[some] = found.reshape(values[some].shape)
        return values

    def _batches(self, rows: int, instants: int) -> list[slice]:
        step = SOLVED_NUMBERS // (instants * self.program.columns) + 1
        return [slice(start, start + step) for start in range(0, rows, step)]

    def _outputs(self, rows: Floats, instants: Floats) -> Floats:
        program = self.program
        is_long = len(rows) > FEW_ROWS and len(instants) >= MOST_LANES
        in_turns = is_long and program.slots <= FEW_SLOTS
        code, slots, fixed = program.plain if in_turns else program.compact
        columns, instants = np.array(rows.T, float, order="C"), np.array(instants, float)
        count = program.outputs

        def run(some: slice, when: slice) -> Floats:
            results = np.empty((len(rows[some]), len(instants[when]), count))
            work = _work_arrays(1, slots, results.size // count)[0]
            flat = results.reshape(-1, count)
            first, changed = some.start or 0, np.zeros(slots * in_turns, np.uint32)
            points.evaluate(
                code, fixed, program.constants, work, columns, first, instants[when], changed, flat
            )
            return results

        values = np.empty((len(rows), len(instants), count))
        for some, when, part in _in_tasks(run, len(rows), len(instants), len(code)):
            values[some, when] = part
        return values

    def enclose_outputs(self, low: Floats, high: Floats) -> Floats:
        """Each output at each instant, times its weight: by end, box, instant and output."""
        return self._enclose(low, high, slopes=False, apart=True)

    def enclose_sums(self, low: Floats, high: Floats, *, slopes: bool) -> Floats:
        """Of a program with no solved law: by end, box, output, and value or slope."""
        ends = self._enclose_inputs(low, high, slopes, apart=False)
        return ends.reshape(2, len(low), self.program.outputs, -1)

    def enclose(self, low: Floats, high: Floats, *, slopes: bool = False) -> Enclosure:
        ends = self._enclose(low, high, slopes, apart=False)[:, :, 0]
        return Enclosure(ends[0, :, 0], ends[1, :, 0], ends[0, :, 1:], ends[1, :, 1:])

    def _enclose(self, low: Floats, high: Floats, slopes: bool, *, apart: bool) -> Floats:
        """Indexed by end, box, instant (one for all unless `apart`), and value or slope."""
        program, count = self.program, len(self.instants)
        if not program.laws:
            return self._enclose_inputs(low, high, slopes, apart=apart)
        outputs, at_once = program.outputs, Circuit(program)
        ends = np.empty((2, len(low), count if apart else 1, outputs + low.shape[1] * slopes))
        for some in self._batches(len(low), count):
            inputs = solved_inputs.on_boxes(program, low[some], high[some], self.instants)
            least, most = inputs.reshape(2, -1, program.columns)
            found = at_once._enclose_inputs(least, most, slopes, apart=False)
            found = found.reshape(*inputs.shape[:3], -1) * self.weights[:, None]
            if slopes:
                inner = solved_inputs.through_laws(program, low[some], high[some], found[..., 1:])
                found = np.concatenate([found[..., :1], inner], axis=-1)
            ends[:, some] = found if apart else found.sum(axis=2, keepdims=True)
        return ends

    def _enclose_inputs(self, low: Floats, high: Floats, slopes: bool, *, apart: bool) -> Floats:
        code, slots, fixed = self.program.plain if slopes else self.program.compact
        low, high = np.array(low, float, order="C"), np.array(high, float, order="C")
        columns = self.program.outputs * (1 + low.shape[1] * slopes)

        def run(some: slice, when: slice) -> Floats:
            instants, count = self.instants[when], len(low[some])
            until = instants if self.until is None else self.until[when]
            results = np.zeros((2, count, len(instants) if apart else 1, columns))
            boxes.enclose(
                code,
                fixed,
                self.program.constants,
                self.program.outputs,
                _work_arrays(4 if slopes else 2, slots + boxes.SCRATCH, count * len(instants)),
                np.zeros(slots * slopes, np.uint32),
                low[some],
                high[some],
                np.array([instants, until]),
                self.weights[when],
                results,
            )
            return results

        parts = _in_tasks(run, len(low), len(self.instants), len(code) * (8 if slopes else 2))
        if len(parts) == 1:
            return parts[0][2]
        ends = np.zeros((2, len(low), len(self.instants) if apart else 1, columns))
        for some, when, part in parts:  # in a fixed order, whatever the threads did
            ends[:, some, when if apart else slice(None)] += part
        return ends


def _work_arrays(count: int, slots: int, pairs: int) -> Floats:
    lanes = max(1, min(MOST_LANES, pairs, WORK_ARRAY_BYTES // (8 * count * slots)))
    return np.empty((count, slots, lanes))


def _in_tasks(
    run: Callable[[slice, slice], Floats], rows: int, instants: int, cost: int
) -> list[tuple[slice, slice, Floats]]:
    """Cover all rows and instants with calls of `run`, on every core if there is enough to do."""
    pairs = max(int(TASK_SIZE / cost), MOST_LANES)
    if 0 < rows * instants <= pairs:
        return [(_ALL, _ALL, run(_ALL, _ALL))]
    row_step = max(pairs // instants, 1)
    tasks = [
        (slice(row, row + row_step), slice(instant, instant + pairs))
        for row in range(0, rows, row_step)
        for instant in range(0, instants, pairs)
    ]
    return list(Local().map(lambda entry: (*entry, run(*entry)), tasks, rows * instants * cost))
