"""Operations and circuits on plain numbers."""

import numpy as np
from numpy.typing import NDArray

from uncertain_sdf.propagation.kernels.jit import helper, kernel
from uncertain_sdf.propagation.operations import Op
from uncertain_sdf.uncertainty.value import Floats

Code = NDArray[np.uint32]

SAME_INSTANT = 1e-13
"""Times this close, relatively, to a test are at the test."""


@helper
def times(a: float, b: float) -> float:
    """See `Op.MULTIPLY`."""
    return 0.0 if a == 0 or b == 0 else a * b


@helper
def mean_decay(a: float, b: float) -> float:
    """See `Op.MEAN_DECAY`."""
    start = np.exp(-min(a, b))
    gap = abs(a - b)
    return start if start == 0 or gap == 0 else start * -np.expm1(-gap) / gap


@helper
def repairable(a: float, b: float) -> float:
    """See `Op.REPAIRABLE`."""
    if a == 0 or b == np.inf:
        return 0.0
    return -np.expm1(-a - b) / (1 + b / a)


@helper
def geometric(ratio: float, terms: float) -> float:
    """See `Op.GEOMETRIC`."""
    if ratio == 1 or terms <= 1:
        return terms
    rest = -np.expm1(terms * np.log(ratio)) if ratio > 0.5 else 1 - ratio**terms
    return rest / (1 - ratio)


@helper
def tests_before(time: float, interval: float, first: float) -> float:
    """See `Op.TESTS`."""
    return max(0.0, np.ceil((time * (1 - SAME_INSTANT) - first) / interval))


@helper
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
        return -np.expm1(-a)
    if op == Op.DECAY:
        return np.exp(-a)
    if op == Op.LOG:
        return np.log(a)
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
    for lane in range(lanes):
        row, instant = divmod(start + lane, len(instants))
        for column in range(inputs):
            work[column, lane] = rows[row, column]
        work[inputs, lane] = instants[instant]


@helper
def load_constants(work: Floats, inputs: int, constants: Floats) -> None:
    """Put each constant into every lane of its slot."""
    for index in range(len(constants)):
        for lane in range(work.shape[1]):
            work[inputs + 1 + index, lane] = constants[index]


@kernel
def evaluate(
    code: Code, constants: Floats, work: Floats, points: Floats, instants: Floats, results: Floats
) -> None:
    """Fill the flat array `results` with the last instruction's value for each point and time."""
    load_constants(work, points.shape[1], constants)
    for start in range(0, len(results), work.shape[1]):
        lanes = min(work.shape[1], len(results) - start)
        load(work, points, instants, start, lanes)
        for step in range(len(code)):
            op, out = code[step, 0], code[step, 1]
            a, b, c, d = code[step, 2], code[step, 3], code[step, 4], code[step, 5]
            if op == Op.BLEND:
                for i in range(lanes):
                    work[out, i] = work[c, i] + work[a, i] * (work[b, i] - work[c, i])
            elif op == Op.MIX:
                for i in range(lanes):
                    work[out, i] = work[a, i] * work[b, i] + work[d, i] * work[c, i]
            elif op == Op.MULTIPLY:
                for i in range(lanes):
                    work[out, i] = times(work[a, i], work[b, i])
            else:
                for i in range(lanes):
                    work[out, i] = apply(op, work[a, i], work[b, i], work[c, i], work[d, i])
        for lane in range(lanes):
            results[start + lane] = work[code[-1, 1], lane]


@kernel
def reuse_slots(code: Code, leaves: int, last_use: Code, renamed: Code, free: Code) -> int:
    """Rewrite `code` to give a dead value's slot to the next result, and count the slots.

    The last three arguments are scratch space, with an entry for each of the original slots.
    """
    for step in range(len(code)):
        for operand in range(2, 6):
            last_use[code[step, operand]] = step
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
