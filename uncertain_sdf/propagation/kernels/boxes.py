"""Circuits on boxes: a forward pass encloses the value, and a backward pass the gradient."""

import numpy as np

from uncertain_sdf.jit import helper, inlined, kernel
from uncertain_sdf.propagation.kernels import intervals, slopes
from uncertain_sdf.propagation.kernels.intervals import ROUNDING
from uncertain_sdf.propagation.kernels.points import (
    Code,
    first_step,
    load,
    load_constants,
    mark_changes,
)
from uncertain_sdf.propagation.operations import Op
from uncertain_sdf.uncertainty.value import Floats

SCRATCH = 3
"""Extra slots at the end of each work array, for an operation's slopes in its operands."""


@inlined
def _enclose_in_lanes(
    op: int, code: Code, step: int, low: Floats, high: Floats, lanes: int
) -> None:
    out, a, b, c, d = code[step, 1], code[step, 2], code[step, 3], code[step, 4], code[step, 5]
    for i in range(lanes):
        low[out, i], high[out, i] = intervals.enclose(
            op,
            (low[a, i], high[a, i]),
            (low[b, i], high[b, i]),
            (low[c, i], high[c, i]),
            (low[d, i], high[d, i]),
        )


@inlined
def _of_sizes(op: int, code: Code, step: int, low: Floats, high: Floats, lanes: int) -> bool:
    """A quicker product or quotient. Tells whether it holds: all is finite, and not negative."""
    out, a, b, holds = code[step, 1], code[step, 2], code[step, 3], True
    for i in range(lanes):
        if op == Op.MULTIPLY:
            least, most = low[a, i] * low[b, i], high[a, i] * high[b, i]
        else:
            least, most = low[a, i] / high[b, i], high[a, i] / low[b, i]
        holds &= (low[a, i] >= 0) & (low[b, i] >= 0) & (least >= 0) & (most >= 0) & (most < np.inf)
        low[out, i], high[out, i] = least * (1 - ROUNDING), most * (1 + ROUNDING)
    return holds


@helper
def _forward(code: Code, low: Floats, high: Floats, lanes: int) -> None:
    """Naming each common operation gives it a loop of its own, which can be vectorised."""
    for step in range(len(code)):
        op = code[step, 0]
        if op == Op.BLEND:
            _enclose_in_lanes(Op.BLEND, code, step, low, high, lanes)
        elif op == Op.MIX:
            _enclose_in_lanes(Op.MIX, code, step, low, high, lanes)
        elif op == Op.MULTIPLY:
            if not _of_sizes(Op.MULTIPLY, code, step, low, high, lanes):
                _enclose_in_lanes(Op.MULTIPLY, code, step, low, high, lanes)
        elif op == Op.ADD:
            _enclose_in_lanes(Op.ADD, code, step, low, high, lanes)
        elif op == Op.SUBTRACT:
            _enclose_in_lanes(Op.SUBTRACT, code, step, low, high, lanes)
        elif op == Op.DIVIDE:
            if not _of_sizes(Op.DIVIDE, code, step, low, high, lanes):
                _enclose_in_lanes(Op.DIVIDE, code, step, low, high, lanes)
        elif op == Op.MIN:
            _enclose_in_lanes(Op.MIN, code, step, low, high, lanes)
        elif op == Op.MAX:
            _enclose_in_lanes(Op.MAX, code, step, low, high, lanes)
        elif op == Op.RISE:
            _enclose_in_lanes(Op.RISE, code, step, low, high, lanes)
        elif op == Op.DECAY:
            _enclose_in_lanes(Op.DECAY, code, step, low, high, lanes)
        elif op == Op.MEAN_DECAY:
            _enclose_in_lanes(Op.MEAN_DECAY, code, step, low, high, lanes)
        elif op == Op.REPAIRABLE:
            _enclose_in_lanes(Op.REPAIRABLE, code, step, low, high, lanes)
        elif op == Op.AGE:
            _enclose_in_lanes(Op.AGE, code, step, low, high, lanes)
        elif op == Op.TESTS:
            _enclose_in_lanes(Op.TESTS, code, step, low, high, lanes)
        else:
            _enclose_in_runs(code, step, low, high, lanes)


@helper
def _enclose_in_runs(code: Code, step: int, low: Floats, high: Floats, lanes: int) -> None:
    """The rarer operations are slow, and mostly stay as they are from one test to the next."""
    out, a, b, c, d = code[step, 1], code[step, 2], code[step, 3], code[step, 4], code[step, 5]
    low[out, :lanes] = 0
    mark_changes(code, step, low, low[out], lanes)
    mark_changes(code, step, high, low[out], lanes)
    found = 0.0, 0.0
    for i in range(lanes):
        if low[out, i]:
            x, y = (low[a, i], high[a, i]), (low[b, i], high[b, i])
            z, w = (low[c, i], high[c, i]), (low[d, i], high[d, i])
            found = intervals.enclose(code[step, 0], x, y, z, w)
        low[out, i], high[out, i] = found


@inlined
def _slopes_in_lanes(op: int, code: Code, step: int, low: Floats, high: Floats, lanes: int) -> None:
    """Put an operation's slopes into the scratch slots."""
    out, a, b, c, d = code[step, 1], code[step, 2], code[step, 3], code[step, 4], code[step, 5]
    first = np.uint32(len(low) - SCRATCH)
    for i in range(lanes):
        x, y, z = (low[a, i], high[a, i]), (low[b, i], high[b, i]), (low[c, i], high[c, i])
        if op == Op.BLEND or op == Op.MIX:
            in_a, in_b, in_c = slopes.of_branch(op, x, y, z, (low[d, i], high[d, i]))
        else:
            in_a, in_b, in_c = slopes.of_operation(op, x, y, z, (low[out, i], high[out, i]))
        low[first, i], high[first, i] = in_a
        low[first + 1, i], high[first + 1, i] = in_b
        low[first + 2, i], high[first + 2, i] = in_c


@helper
def _operand_slopes(code: Code, step: int, low: Floats, high: Floats, lanes: int) -> None:
    op = code[step, 0]
    if op == Op.BLEND:
        _slopes_in_lanes(Op.BLEND, code, step, low, high, lanes)
    elif op == Op.MIX:
        _slopes_in_lanes(Op.MIX, code, step, low, high, lanes)
    elif op == Op.MULTIPLY:
        _slopes_in_lanes(Op.MULTIPLY, code, step, low, high, lanes)
    elif op == Op.ADD:
        _slopes_in_lanes(Op.ADD, code, step, low, high, lanes)
    elif op == Op.SUBTRACT:
        _slopes_in_lanes(Op.SUBTRACT, code, step, low, high, lanes)
    elif op == Op.MAX:
        _slopes_in_lanes(Op.MAX, code, step, low, high, lanes)
    elif op == Op.RISE:
        _slopes_in_lanes(Op.RISE, code, step, low, high, lanes)
    elif op == Op.DECAY:
        _slopes_in_lanes(Op.DECAY, code, step, low, high, lanes)
    elif op == Op.MEAN_DECAY:
        _slopes_in_lanes(Op.MEAN_DECAY, code, step, low, high, lanes)
    elif op == Op.REPAIRABLE:
        _slopes_in_lanes(Op.REPAIRABLE, code, step, low, high, lanes)
    else:
        _slopes_in_lanes(op, code, step, low, high, lanes)


@helper
def _chain(work: Floats, operand: int, source: int, target: int, lanes: int) -> None:
    """Add to one slot's slope that of another, times an operation's slope in an operand."""
    slope = np.uint32(work.shape[1] - SCRATCH + operand)
    low, high, down, up = work[0], work[1], work[2], work[3]
    for i in range(lanes):
        least, most = intervals.product(
            (low[slope, i], high[slope, i]), (down[source, i], up[source, i])
        )
        down[target, i], up[target, i] = intervals.outward(
            down[target, i] + least, up[target, i] + most
        )


@helper
def _start_slopes(work: Floats, varies: Code, first: int, lanes: int) -> None:
    for slot in range(len(varies)):
        for i in range(lanes if varies[slot] else 0):
            work[2, slot, i] = work[3, slot, i] = 1.0 if slot == first else 0.0


@helper
def _backward(code: Code, varies: Code, work: Floats, lanes: int) -> None:
    """Fill the last two work arrays with the ends of the last result's slope in each slot."""
    _start_slopes(work, varies, int(code[-1, 1]), lanes)
    for step in range(len(code) - 1, -1, -1):
        if varies[code[step, 1]]:
            _operand_slopes(code, step, work[0], work[1], lanes)
            for operand in range(SCRATCH):
                if varies[code[step, 2 + operand]]:
                    _chain(work, operand, code[step, 1], code[step, 2 + operand], lanes)


@helper
def _onward(code: Code, varies: Code, work: Floats, column: int, lanes: int) -> None:
    """Fill them with the ends of each slot's slope in one input. `varies` tells which have any."""
    varies[:] = 0
    varies[column] = 1
    _pass_marks_on(code, varies)
    _start_slopes(work, varies, column, lanes)
    for step in range(len(code)):
        if varies[code[step, 1]]:
            _operand_slopes(code, step, work[0], work[1], lanes)
            for operand in range(SCRATCH):
                if varies[code[step, 2 + operand]]:
                    _chain(work, operand, code[step, 2 + operand], code[step, 1], lanes)


@helper
def _mark_varying(code: Code, varies: Code, lows: Floats, highs: Floats) -> None:
    """Mark the slots that depend on an input of some width. No other slope is needed."""
    for row in range(len(lows)):
        for column in range(lows.shape[1]):
            if lows[row, column] < highs[row, column]:
                varies[column] = 1
    _pass_marks_on(code, varies)


@helper
def _pass_marks_on(code: Code, varies: Code) -> None:
    for step in range(len(code)):
        for operand in range(2, 5):
            varies[code[step, 1]] |= varies[code[step, operand]]


@helper
def _add_up(
    ends: Floats, slot: int, weights: Floats, start: int, lanes: int, results: Floats, column: int
) -> None:
    """Add a slot's lanes, each times its weight, to a column of the results."""
    box, instant = divmod(start, len(weights))
    is_apart, lane = results.shape[2] > 1, 0
    while lane < lanes:
        run = 1 if is_apart else min(lanes - lane, len(weights) - instant)
        low = high = 0.0
        for step in range(run):
            low += weights[instant + step] * ends[0, slot, lane + step]
            high += weights[instant + step] * ends[1, slot, lane + step]
        at = instant if is_apart else 0
        results[0, box, at, column] += low
        results[1, box, at, column] += high
        lane, instant = lane + run, instant + run
        if instant == len(weights):
            box, instant = box + 1, 0


@kernel("u4:2 i8 f8:1 i8 f8:3 u4:1 f8:2 f8:2 f8:2 f8:1 f8:4")
def enclose(
    code: Code,
    fixed: int,
    constants: Floats,
    outputs: int,
    work: Floats,
    varies: Code,
    lows: Floats,
    highs: Floats,
    instants: Floats,
    weights: Floats,
    results: Floats,
) -> None:
    """Add each box's weighted sums over time to `results[end, box, 0]`.

    `instants` has a row for each end of the time. If the last axis but one has an entry for each,
    nothing is summed. The last axis has each output's value and, with four work arrays and not two,
    its slopes. Then `code` must not reuse slots, and `varies` is zeros, one for each slot.
    """
    low, high = work[0], work[1]
    inputs = lows.shape[1]
    with_slopes, width = len(work) == 4, results.shape[3] // outputs
    load_constants(low, inputs, constants)
    load_constants(high, inputs, constants)
    if with_slopes:
        _mark_varying(code, varies, lows, highs)
    pairs = len(lows) * len(weights)
    for start in range(0, pairs, low.shape[1]):
        lanes = min(low.shape[1], pairs - start)
        load(low, lows, instants[0], start, lanes)
        load(high, highs, instants[1], start, lanes)
        _forward(code[first_step(fixed, start, low.shape[1], len(weights)) :], low, high, lanes)
        for output in range(outputs):
            slot = int(code[output - outputs, 1])
            _add_up(work[:2], slot, weights, start, lanes, results, output * width)
        if with_slopes and outputs == 1:
            _backward(code, varies, work, lanes)
        for column in range(width - 1):
            if outputs > 1:
                _onward(code, varies, work, column, lanes)
            for output in range(outputs):
                slot = int(code[output - outputs, 1]) if outputs > 1 else column
                if varies[slot]:
                    at = output * width + column + 1
                    _add_up(work[2:], slot, weights, start, lanes, results, at)
