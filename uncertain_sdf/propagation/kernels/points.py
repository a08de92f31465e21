"""Operations and circuits on plain numbers."""

import numpy as np
from numpy.typing import NDArray

from uncertain_sdf.jit import helper, inlined, kernel
from uncertain_sdf.propagation.kernels import standby
from uncertain_sdf.propagation.kernels.exponential import exp, expm1
from uncertain_sdf.propagation.operations import Op
from uncertain_sdf.uncertainty.value import Floats

Code = NDArray[np.uint32]

SAME_INSTANT = 1e-13
"""Times this close, relatively, to a test are at the test."""


@inlined
def times(a: float, b: float) -> float:
    """See `Op.MULTIPLY`."""
    return 0.0 if (a == 0) | (b == 0) else a * b


@inlined
def mean_decay(a: float, b: float) -> float:
    """See `Op.MEAN_DECAY`."""
    start = exp(-min(a, b))
    gap = abs(a - b)
    mean = start * -expm1(-gap) / gap
    return start if (start == 0) | (gap == 0) else mean


@inlined
def repairable(a: float, b: float) -> float:
    """See `Op.REPAIRABLE`."""
    down = -expm1(-a - b) / (1 + b / a)
    return 0.0 if (a == 0) | (b == np.inf) else down


@helper
def geometric(ratio: float, terms: float) -> float:
    """See `Op.GEOMETRIC`."""
    if ratio == 1 or terms <= 1:
        return terms
    rest = -expm1(terms * np.log(ratio)) if ratio > 0.5 else 1 - ratio ** int(terms)
    return rest / (1 - ratio)


@inlined
def tests_before(time: float, interval: float, first: float) -> float:
    """See `Op.TESTS`."""
    return max(0.0, np.ceil((time * (1 - SAME_INSTANT) - first) / interval))


@inlined
def apply(op: int, a: float, b: float, c: float, d: float) -> float:
    """One operation."""
    if op == Op.BLEND:
        return c + a * (b - c)
    if op == Op.MIX:
        return a * b + d * c
    if op == Op.ADD:
        return a + b
    if op == Op.SUBTRACT:
        return a - b
    if op == Op.MULTIPLY:
        return times(a, b)
    if op == Op.DIVIDE:
        return 0.0 if a == 0 else a / b
    if op == Op.MIN:
        return min(a, b)
    if op == Op.MAX:
        return max(a, b)
    if op == Op.RISE:
        return -expm1(-a)
    if op == Op.DECAY:
        return exp(-a)
    if op == Op.LOG:
        return np.log(a)
    if op == Op.EXPOSURE:
        return -np.log1p(-min(a, 1.0))
    if op == Op.EXHAUSTED or op == Op.LASTING:
        return standby.exhausted(a, b, c) if op == Op.EXHAUSTED else standby.lasting(a, b, c)
    if op == Op.POWER:
        return a**b
    if op == Op.FLOOR:
        return np.floor(a)
    if op == Op.LESS:
        return 1.0 if a < b else 0.0
    if op == Op.SELECT:
        return b if a else c
    if op == Op.REPAIRABLE:
        return repairable(a, b)
    if op == Op.MEAN_DECAY:
        return mean_decay(a, b)
    if op == Op.GEOMETRIC:
        return geometric(a, b)
    tests = tests_before(a, b, c)
    if op == Op.TESTS:
        return tests
    return a - (c + (tests - 1) * b) if tests else a


@helper
def load(work: Floats, rows: Floats, instants: Floats, start: int, lanes: int) -> None:
    """Put the inputs and times of the pairs from number `start` on into their lanes."""
    inputs = rows.shape[1]
    row, instant = divmod(start, len(instants))
    for lane in range(lanes):
        for column in range(inputs):
            work[column, lane] = rows[row, column]
        work[inputs, lane] = instants[instant]
        row, instant = (row, instant + 1) if instant + 1 < len(instants) else (row + 1, 0)


@helper
def load_constants(work: Floats, inputs: int, constants: Floats) -> None:
    """Put each constant into every lane of its slot."""
    for index in range(len(constants)):
        for lane in range(work.shape[1]):
            work[inputs + 1 + index, lane] = constants[index]


@inlined
def _in_lanes(op: int, code: Code, step: int, work: Floats, lanes: int) -> None:
    out, a, b, c, d = code[step, 1], code[step, 2], code[step, 3], code[step, 4], code[step, 5]
    for i in range(lanes):
        work[out, i] = apply(op, work[a, i], work[b, i], work[c, i], work[d, i])


@helper
def mark_changes(code: Code, step: int, work: Floats, marks: Floats, lanes: int) -> None:
    """Add to the marks of the lanes in which a step has other operands than in the lane before."""
    marks[0] = 1
    for operand in range(2, 6):
        values = work[code[step, operand]]
        for i in range(lanes - 1):
            marks[i + 1] += values[i + 1] != values[i]


@helper
def _in_runs(code: Code, step: int, work: Floats, lanes: int) -> None:
    """The rarer operations are slow, and mostly stay as they are from one test to the next."""
    out, a, b, c, d = code[step, 1], code[step, 2], code[step, 3], code[step, 4], code[step, 5]
    work[out, :lanes] = found = 0.0
    mark_changes(code, step, work, work[out], lanes)
    for i in range(lanes):
        if work[out, i]:
            found = apply(code[step, 0], work[a, i], work[b, i], work[c, i], work[d, i])
        work[out, i] = found


@inlined
def first_step(fixed: int, start: int, lanes: int, instants: int) -> int:
    """Past the `fixed` steps that are the same at all times, if the lanes hold their results."""
    is_same_row = start > 0 and (start - lanes) // instants == (start + lanes - 1) // instants
    return fixed if is_same_row else 0


@helper
def _run(code: Code, work: Floats, lanes: int, changed: Code) -> None:
    """Naming each common operation gives it a loop of its own, which can be vectorised.

    If `changed` has a flag for each slot, a result whose operands have not changed is kept.
    """
    for step in range(len(code)):
        op = code[step, 0]
        if len(changed):
            flag = changed[code[step, 2]] | changed[code[step, 3]] | changed[code[step, 4]]
            changed[code[step, 1]] = flag = flag | changed[code[step, 5]]
            if not flag:
                continue
        if op == Op.BLEND:
            _in_lanes(Op.BLEND, code, step, work, lanes)
        elif op == Op.MIX:
            _in_lanes(Op.MIX, code, step, work, lanes)
        elif op == Op.MULTIPLY:
            _in_lanes(Op.MULTIPLY, code, step, work, lanes)
        elif op == Op.ADD:
            _in_lanes(Op.ADD, code, step, work, lanes)
        elif op == Op.SUBTRACT:
            _in_lanes(Op.SUBTRACT, code, step, work, lanes)
        elif op == Op.DIVIDE:
            _in_lanes(Op.DIVIDE, code, step, work, lanes)
        elif op == Op.MIN:
            _in_lanes(Op.MIN, code, step, work, lanes)
        elif op == Op.MAX:
            _in_lanes(Op.MAX, code, step, work, lanes)
        elif op == Op.RISE:
            _in_lanes(Op.RISE, code, step, work, lanes)
        elif op == Op.DECAY:
            _in_lanes(Op.DECAY, code, step, work, lanes)
        elif op == Op.AGE:
            _in_lanes(Op.AGE, code, step, work, lanes)
        elif op == Op.MEAN_DECAY:
            _in_lanes(Op.MEAN_DECAY, code, step, work, lanes)
        elif op == Op.REPAIRABLE:
            _in_lanes(Op.REPAIRABLE, code, step, work, lanes)
        elif op == Op.TESTS:
            _in_lanes(Op.TESTS, code, step, work, lanes)
        else:
            _in_runs(code, step, work, lanes)


@helper
def _load_columns(work: Floats, columns: Floats, instants: Floats, start: int, lanes: int) -> None:
    """As `load`, from an array with a row for each input."""
    if len(instants) > 1:
        load(work, columns.T, instants, start, lanes)
        return
    for column in range(len(columns)):
        source, target = columns[column, start : start + lanes], work[column]
        for lane in range(lanes):
            target[lane] = source[lane]
    for lane in range(lanes):
        work[len(columns), lane] = instants[0]


@helper
def _store(code: Code, work: Floats, lanes: int, start: int, results: Floats) -> None:
    for output in range(results.shape[1]):
        for lane in range(lanes):
            results[start + lane, output] = work[code[output - results.shape[1], 1], lane]


@helper
def _in_turns(
    code: Code,
    work: Floats,
    columns: Floats,
    first: int,
    instants: Floats,
    changed: Code,
    results: Floats,
) -> None:
    for start in range(0, len(instants), work.shape[1]):
        lanes = min(work.shape[1], len(instants) - start)
        for lane in range(lanes):
            work[len(columns), lane] = instants[start + lane]
        for point in range(len(results) // len(instants)):
            for slot in range(len(columns), code[0, 1]):  # the time and the constants
                changed[slot] = point == 0
            for column in range(len(columns)):
                value = columns[column, first + point]
                changed[column] = point == 0 or value != work[column, 0]
                for lane in range(lanes if changed[column] else 0):
                    work[column, lane] = value
            _run(code, work, lanes, changed)
            _store(code, work, lanes, point * len(instants) + start, results)


@kernel("u4:2 i8 f8:1 f8:2 f8:2 i8 f8:1 u4:1 f8:2")
def evaluate(
    code: Code,
    fixed: int,
    constants: Floats,
    work: Floats,
    columns: Floats,
    first: int,
    instants: Floats,
    changed: Code,
    results: Floats,
) -> None:
    """Fill `results` with the last instructions' values, a row for each point and time.

    A point is a column of `columns`, from the `first` on. With room in `changed` for a flag for
    each slot, the points take turns at the same instants, and share what they have in common. The
    first `fixed` steps are the same at all times.
    """
    load_constants(work, len(columns), constants)
    if len(changed):
        _in_turns(code, work, columns, first, instants, changed, results)
        return
    for start in range(0, len(results), work.shape[1]):
        lanes = min(work.shape[1], len(results) - start)
        _load_columns(work, columns, instants, first * len(instants) + start, lanes)
        _run(code[first_step(fixed, start, work.shape[1], len(instants)) :], work, lanes, changed)
        _store(code, work, lanes, start, results)


@kernel("u4:2 i8 u4:1 u4:2")
def put_fixed_first(code: Code, outputs: int, is_timed: Code, ordered: Code) -> int:
    """Copy the steps that are the same at all times, and then the others. Count the first.

    `is_timed` has a flag for each slot, and starts with that of the time alone.
    """
    for step in range(len(code)):
        is_timed[code[step, 1]] = step >= len(code) - outputs  # those have to stay last
        for operand in range(2, 6):
            is_timed[code[step, 1]] |= is_timed[code[step, operand]]
    copied = fixed = 0
    for timed in range(2):
        fixed = copied
        for step in range(len(code)):
            if is_timed[code[step, 1]] == timed:
                for column in range(6):
                    ordered[copied, column] = code[step, column]
                copied += 1
    return fixed


@kernel("u4:2 i8 i8 u4:2")
def reuse_slots(code: Code, leaves: int, fixed: int, scratch: Code) -> int:
    """Rewrite `code` to give a dead value's slot to the next result, and count the slots.

    What the later steps need of the first `fixed` ones stays. `scratch` has three rows, with an
    entry for each of the original slots.
    """
    last_use, renamed, free = scratch[0], scratch[1], scratch[2]
    for step in range(len(code)):
        for operand in range(2, 6):
            last_use[code[step, operand]] = step
    for step in range(fixed):
        if last_use[code[step, 1]] >= fixed:
            last_use[code[step, 1]] = len(code)
    slots, spare = leaves, 0
    for step in range(len(code)):
        if spare:
            spare -= 1
            renamed[code[step, 1]] = free[spare]
        else:
            renamed[code[step, 1]] = slots
            slots += 1
        code[step, 1] = renamed[code[step, 1]]
        for operand in range(2, 6):
            slot = code[step, operand]
            if slot >= leaves:
                code[step, operand] = renamed[slot]
                if last_use[slot] == step:
                    last_use[slot] = len(code)  # an operand may repeat; free it once
                    free[spare] = renamed[slot]
                    spare += 1
    return slots
