"""Circuits on boxes: a forward pass encloses the value, and a backward pass the gradient."""

from uncertain_sdf.propagation.kernels import intervals, slopes
from uncertain_sdf.propagation.kernels.jit import helper, kernel
from uncertain_sdf.propagation.kernels.points import Code, load, load_constants
from uncertain_sdf.propagation.operations import Op
from uncertain_sdf.uncertainty.value import Floats, Range


@helper
def _forward(code: Code, low: Floats, high: Floats, lanes: int) -> None:
    for step in range(len(code)):
        op, out = code[step, 0], code[step, 1]
        a, b, c, d = code[step, 2], code[step, 3], code[step, 4], code[step, 5]
        if op == Op.BLEND:
            for i in range(lanes):
                low[out, i], high[out, i] = intervals.blend(
                    (low[a, i], high[a, i]), (low[b, i], high[b, i]), (low[c, i], high[c, i])
                )
        else:
            for i in range(lanes):
                low[out, i], high[out, i] = intervals.enclose(
                    op,
                    (low[a, i], high[a, i]),
                    (low[b, i], high[b, i]),
                    (low[c, i], high[c, i]),
                    (low[d, i], high[d, i]),
                )


@helper
def _accumulated(total: Range, slope: Range, onward: Range) -> Range:
    low, high = intervals.product(slope, onward)
    return intervals.outward(total[0] + low, total[1] + high)


@helper
def _backward(
    code: Code, varies: Code, low: Floats, high: Floats, down: Floats, up: Floats, lanes: int
) -> None:
    """Fill `down` and `up` with the ends of the last result's slope in each slot."""
    for slot in range(len(down)):
        for i in range(lanes):
            down[slot, i] = up[slot, i] = 1.0 if slot == code[-1, 1] else 0.0
    for step in range(len(code) - 1, -1, -1):
        op, out = code[step, 0], code[step, 1]
        if not varies[out]:
            continue
        a, b, c, d = code[step, 2], code[step, 3], code[step, 4], code[step, 5]
        for i in range(lanes):
            x, y, z = (low[a, i], high[a, i]), (low[b, i], high[b, i]), (low[c, i], high[c, i])
            if op == Op.BLEND or op == Op.MIX:
                in_a, in_b, in_c = slopes.of_branch(op, x, y, z, (low[d, i], high[d, i]))
            else:
                in_a, in_b, in_c = slopes.of_operation(op, x, y, z, (low[out, i], high[out, i]))
            onward = down[out, i], up[out, i]
            if varies[a]:
                down[a, i], up[a, i] = _accumulated((down[a, i], up[a, i]), in_a, onward)
            if varies[b]:
                down[b, i], up[b, i] = _accumulated((down[b, i], up[b, i]), in_b, onward)
            if varies[c]:
                down[c, i], up[c, i] = _accumulated((down[c, i], up[c, i]), in_c, onward)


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
    With two work arrays there are no slopes. With four, `code` must not reuse slots, and
    `varies` is zeros, one for each slot.
    """
    low, high = work[0], work[1]
    inputs = lows.shape[1]
    with_slopes = len(work) == 4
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
        for lane in range(lanes):
            box, instant = divmod(start + lane, len(instants))
            row = start + lane if results.shape[1] == pairs else box
            for end in range(2):
                results[end, row, 0] += weights[instant] * work[end, code[-1, 1], lane]
                for column in range(results.shape[2] - 1):
                    results[end, row, column + 1] += weights[instant] * work[2 + end, column, lane]
