"""Circuits on boxes: a forward pass encloses the value, and a backward pass the gradient."""

import numpy as np

from uncertain_sdf.jit import helper, inlined, kernel
from uncertain_sdf.propagation.kernels import intervals, slopes
from uncertain_sdf.propagation.kernels.points import Code, load, load_constants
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
            _enclose_in_lanes(Op.MULTIPLY, code, step, low, high, lanes)
        elif op == Op.ADD:
            _enclose_in_lanes(Op.ADD, code, step, low, high, lanes)
        elif op == Op.SUBTRACT:
            _enclose_in_lanes(Op.SUBTRACT, code, step, low, high, lanes)
        elif op == Op.DIVIDE:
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
        else:
            _enclose_in_lanes(op, code, step, low, high, lanes)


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
def _backward(
    code: Code, varies: Code, low: Floats, high: Floats, down: Floats, up: Floats, lanes: int
) -> None:
    """Fill `down` and `up` with the ends of the last result's slope in each slot."""
    for slot in range(len(varies)):
        for i in range(lanes if varies[slot] else 0):
            down[slot, i] = up[slot, i] = 1.0 if slot == code[-1, 1] else 0.0
    for step in range(len(code) - 1, -1, -1):
        op, out = code[step, 0], code[step, 1]
        if not varies[out]:
            continue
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
        elif op == Op.RISE:
            _slopes_in_lanes(Op.RISE, code, step, low, high, lanes)
        elif op == Op.DECAY:
            _slopes_in_lanes(Op.DECAY, code, step, low, high, lanes)
        elif op == Op.MEAN_DECAY:
            _slopes_in_lanes(Op.MEAN_DECAY, code, step, low, high, lanes)
        else:
            _slopes_in_lanes(op, code, step, low, high, lanes)
        for operand in range(SCRATCH):
            slot, slope = code[step, 2 + operand], np.uint32(len(low) - SCRATCH + operand)
            for i in range(lanes if varies[slot] else 0):
                least, most = intervals.product(
                    (low[slope, i], high[slope, i]), (down[out, i], up[out, i])
                )
                down[slot, i], up[slot, i] = intervals.outward(
                    down[slot, i] + least, up[slot, i] + most
                )


@helper
def _mark_varying(code: Code, varies: Code, lows: Floats, highs: Floats) -> None:
    """Mark the slots that depend on an input of some width. No other slope is needed."""
    for row in range(len(lows)):
        for column in range(lows.shape[1]):
            if lows[row, column] < highs[row, column]:
                varies[column] = 1
    for step in range(len(code)):
        for operand in range(2, 5):
            varies[code[step, 1]] |= varies[code[step, operand]]


@kernel
def enclose(
    code: Code,
    constants: Floats,
    work: Floats,
    varies: Code,
    lows: Floats,
    highs: Floats,
    instants: Floats,
    weights: Floats,
    results: Floats,
) -> None:
    """Add each box's weighted sum over time to `results[end, box]`: the value, then the slopes.

    If `results` has a row for each pair of a box and an instant, nothing is summed.
    With two work arrays there are no slopes, and there may be several values. With four,
    `code` must not reuse slots, and
    `varies` is zeros, one for each slot.
    """
    low, high = work[0], work[1]
    inputs = lows.shape[1]
    with_slopes = len(work) == 4
    outputs = 1 if with_slopes else results.shape[2]
    load_constants(low, inputs, constants)
    load_constants(high, inputs, constants)
    if with_slopes:
        _mark_varying(code, varies, lows, highs)
    pairs = len(lows) * len(instants)
    for start in range(0, pairs, low.shape[1]):
        lanes = min(low.shape[1], pairs - start)
        load(low, lows, instants, start, lanes)
        load(high, highs, instants, start, lanes)
        _forward(code, low, high, lanes)
        if with_slopes:
            _backward(code, varies, low, high, work[2], work[3], lanes)
        box, instant = divmod(start, len(instants))
        for lane in range(lanes):
            row, weight = start + lane if results.shape[1] == pairs else box, weights[instant]
            for end in range(2):
                for output in range(outputs):
                    results[end, row, output] += weight * work[end, code[output - outputs, 1], lane]
                for column in range(results.shape[2] - outputs):
                    if varies[column]:
                        results[end, row, column + 1] += weight * work[2 + end, column, lane]
            box, instant = (box, instant + 1) if instant + 1 < len(instants) else (box + 1, 0)
