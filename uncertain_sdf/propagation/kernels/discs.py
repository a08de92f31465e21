"""How far a circuit strays from its value at the middle of a panel, for complex times near it.

On a panel between two jumps, each value f is split into a part g that is analytic on a disc about
the panel's middle, where the two are equal, and a rest. For all inputs in a box:

- `spread` bounds |g(z) - g(middle)| on the disc, and `relative` that over |g(middle)|;
- `rest` bounds |f(t) - g(t)| on the panel.

What is not analytic, or has died away, is *frozen*: its g is constant, and its rest is its range.

A panel may recur after each of many tests. Which of them it follows is then one more input of the
box, so that one pass serves them all.
"""

import math

import numpy as np

from uncertain_sdf.jit import helper, inlined, kernel
from uncertain_sdf.propagation.kernels import intervals, panels, standby
from uncertain_sdf.propagation.kernels.panels import DISCS
from uncertain_sdf.propagation.kernels.points import Code, apply, times
from uncertain_sdf.propagation.operations import Op
from uncertain_sdf.uncertainty.value import Floats, Range

LOW, HIGH, TIMED, CLOCK, SPAN, IS_TIME = range(6)
"""The first columns of a slot's row. LOW and HIGH enclose it on the panel.

If CLOCK is not 0, the value is a fixed multiple of the time since some instant, which that number
stands for, and SPAN is the least over the greatest of those times. With IS_TIME, the multiple is 1.
"""
_SPREAD, _RELATIVE, _REST = (IS_TIME + 1 + n * DISCS for n in range(3))
COLUMNS = _REST + DISCS

NEGLIGIBLE = 1e-12
"""An exponential is frozen if its range is this much smaller than its spread."""

Disc = tuple[float, float, float]
"""The spread, the relative spread and the rest."""


@inlined
def _at(code: Code, step: int, column: int) -> int:
    return np.intp(code[step, column])  # type: ignore[return-value]


@inlined
def _disc(work: Floats, slot: int, disc: int) -> Disc:
    return work[slot, _SPREAD + disc], work[slot, _RELATIVE + disc], work[slot, _REST + disc]


@inlined
def _size(a: Range) -> float:
    return max(abs(a[0]), abs(a[1]))


@helper
def _of_decay(x: Range, spread: float, relative: float) -> float:
    """The spread of exp(-x): the most of exp(-x) (exp(s) - 1), where s is that of x."""
    found = math.exp(spread - x[0]) * -math.expm1(-spread) if spread < np.inf else np.inf
    if relative < 1 and x[0] >= 0:
        worst = min(max(1 / (1 - relative), x[0]), x[1])  # where r x exp(-(1 - r) x) is greatest
        falling = math.exp(-(1 - relative) * x[0])
        found = min(found, falling, times(relative * worst, math.exp(-(1 - relative) * worst)))
    return found


@helper
def _decay(x: Range, of_x: Disc) -> Range:
    """The spread and the rest of exp(-x)."""
    spread, width = _of_decay(x, of_x[0], of_x[1]), math.exp(-x[0]) * -math.expm1(x[0] - x[1])
    if x[0] == np.inf or not width > NEGLIGIBLE * spread:
        return 0.0, 0.0 if x[0] == np.inf else width
    return spread, times(of_x[2], math.exp(of_x[2] - x[0]))


@inlined
def _product(a: Range, of_a: Disc, b: Range, of_b: Disc) -> Range:
    """The spread and the rest of a product."""
    spread = times(_size(a), of_b[0]) + times(of_a[0], _size(b) + of_b[0])
    return spread, times(_size(a), of_b[2]) + times(of_a[2], _size(b) + of_b[2])


@inlined
def _branch(p: Range, gap: float, of_p: float, of_b: float, of_c: float) -> float:
    """How far c + p (b - c) moves, if each of the three moves as far as is given."""
    least, most = max(p[0], 0.0), min(p[1], 1.0)
    weight = most if of_b > of_c else least
    return times(weight, of_b) + times(1 - weight, of_c) + times(of_p, gap + of_b + of_c)


@helper
def _power(a: Range, of_a: Disc, b: Range, of_b: Disc) -> float:
    """The relative spread of a power."""
    if of_a[2] or of_b[2]:
        return np.inf
    turn = -math.log1p(-of_a[1]) if of_a[1] < 1 else np.inf  # of log(a)
    logarithm = max(abs(np.log(a[0])), abs(np.log(a[1]))) if a[0] > 0 else np.inf
    found = math.expm1(min(times(_size(b) + of_b[0], turn) + times(of_b[0], logarithm), 709.0))
    is_whole = b[0] == b[1] == np.floor(b[0]) and b[0] >= 0
    if is_whole or (b[0] >= 1 and a[0] >= 0 and of_a[1] < 1 and not of_b[0]):
        return math.expm1(b[1] * math.log1p(of_a[1]))
    return found if a[0] >= 0 and found < 1e307 else np.inf


@helper
def _spares(op: int, a: Range, b: Range, count: float, out: Range, of_a: Disc, of_b: Disc) -> float:
    """The spread of a unit with cold spares, both of whose exposures follow one clock.

    Each state's probability is an integral of rates times z, and exponentials, over a simplex. So
    its modulus is at most that at the real part of z, times |z| / Re z for each stage.
    """
    found, r = math.expm1(min(2 * max(of_a[0], of_b[0]), 700.0)), of_a[1]
    if r < 1:
        if op == Op.EXHAUSTED:
            at_real_part = min(1.0, (1 + r) ** (count + 1) * out[1])
        else:
            at_real_part = standby.lasting(a[0] * (1 - r), b[0] * (1 - r), count)
        found = min(found, (1 - r * r) ** (-(count + 1) / 2) * at_real_part + out[1])
    return found if found < 1e300 else np.inf


@helper
def _of_one_clock(op: int, a: Range, b: Range, out: Range, of_a: Disc, of_b: Disc) -> Range:
    """REPAIRABLE is a fixed share of 1 - exp(-a - b), and MEAN_DECAY a mean of exponentials."""
    if op == Op.MEAN_DECAY:
        between = min(a[0], b[0]), max(a[1], b[1])
        return _of_decay(between, max(of_a[0], of_b[0]), of_a[1]), 0.0
    total = a[0] + b[0], a[1] + b[1]
    share = min(1.0, out[1] / -math.expm1(-total[0])) if total[0] > 0 else 1.0
    spread, rest = _decay(total, (of_a[0] + of_b[0], of_a[1], 0.0))
    return times(share, spread), times(share, rest)


@helper
def _delayed(a: Range, b: Range, span: float, of_a: Disc, of_b: Disc) -> Range:
    """a MEAN_DECAY(a, b) is a fixed multiple of exp(-a) - exp(-b), if b is well above a."""
    ratio = b[0] / (a[1] * span) if span else 0.0
    if not ratio > 2:
        return np.inf, np.inf
    first, second = _decay(a, of_a), _decay(b, of_b)
    return (first[0] + second[0]) / (ratio - 1), (first[1] + second[1]) / (ratio - 1)


@helper
def _chosen(op: int, work: Floats, a: int, b: int, c: int, in_step: bool) -> int:
    """The operand that a choice takes all through the panel, or else -1."""
    if op == Op.SELECT:
        return -1 if work[a, LOW] < work[a, HIGH] else b if work[a, LOW] else c
    if op != Op.MIN and op != Op.MAX:
        return -1
    if work[c, LOW] or a == b:
        return a
    if work[a, HIGH] <= work[b, LOW] or work[b, HIGH] <= work[a, LOW]:
        is_less = work[a, HIGH] <= work[b, LOW]
    elif in_step:
        is_less = work[a, HIGH] <= work[b, HIGH]
    else:
        return -1
    return a if is_less == (op == Op.MIN) else b


@helper
def _range(op: int, work: Floats, a: int, b: int, c: int, d: int, in_step: bool) -> Range:
    x, y = (work[a, LOW], work[a, HIGH]), (work[b, LOW], work[b, HIGH])
    if in_step and (op == Op.SUBTRACT or op == Op.LESS):
        first, last = apply(op, x[0], y[0], 0.0, 0.0), apply(op, x[1], y[1], 0.0, 0.0)
        return min(first, last), max(first, last)
    is_timed = work[a, TIMED] or work[b, TIMED]
    if op == Op.LESS and (work[a, IS_TIME] or work[b, IS_TIME]) and is_timed and x[1] <= y[0]:
        return 1.0, 1.0  # they are equal at one end at most
    z, w = (work[c, LOW], work[c, HIGH]), (work[d, LOW], work[d, HIGH])
    return intervals.enclose(op, x, y, z, w)


@helper
def _start_clock(work: Floats, out: int, clock: float, ends: Range, panel: Floats) -> None:
    """A value that grows by one each hour."""
    (low, high), half = ends, (panel[panels.END] - panel[panels.START]) / 2
    work[out, :] = 0
    work[out, LOW], work[out, HIGH], work[out, TIMED], work[out, IS_TIME] = low, high, 1, 1
    if low >= 0:
        work[out, CLOCK], work[out, SPAN] = clock, low / high
    for disc in range(DISCS):
        work[out, _SPREAD + disc] = spread = panel[panels.RADII + disc] * half
        work[out, _RELATIVE + disc] = spread / max(low + half, half - high, 0.0)


@helper
def _at_middles(op: int, interval: float, first: float, panel: Floats, shifts: Floats) -> Range:
    """The least and the most that AGE or TESTS is, wherever the panel recurs."""
    middle, least, most = panel[panels.START] / 2 + panel[panels.END] / 2, np.inf, -np.inf
    for repeat in range(int(panel[panels.REPEATS])):
        value = apply(op, middle + shifts[int(panel[panels.FIRST]) + repeat], interval, first, 0.0)
        least, most = min(least, value), max(most, value)
    return least, most


@helper
def _start_probability(work: Floats, out: int, spreads: Floats) -> None:
    """A probability of which only its spreads are known."""
    work[out, :] = 0
    work[out, HIGH] = work[out, TIMED] = 1
    for disc in range(DISCS):
        if spreads[disc] < np.inf:
            work[out, _SPREAD + disc], work[out, _RELATIVE + disc] = spreads[disc], np.inf
        else:
            work[out, _REST + disc] = 1


@helper
def _on_disc(code: Code, step: int, work: Floats, out: Range, disc: int, radius: float) -> Disc:
    """One operation. An infinite spread freezes it."""
    op, a, b, c, d = code[step, 0], code[step, 2], code[step, 3], code[step, 4], code[step, 5]
    x, y = (work[a, LOW], work[a, HIGH]), (work[b, LOW], work[b, HIGH])
    z = work[c, LOW], work[c, HIGH]
    of_a, of_b, of_c = _disc(work, a, disc), _disc(work, b, disc), _disc(work, c, disc)
    spread, relative, rest, stray = np.inf, np.inf, 0.0, np.inf
    is_one_clock = work[a, CLOCK] != 0 and (work[a, CLOCK] == work[b, CLOCK] or y[0] == y[1] == 0)
    if op == Op.BLEND:
        gap = max(y[1] - z[0], z[1] - y[0])
        spread = _branch(x, gap, of_a[0], of_b[0], of_c[0])
        rest = _branch(x, gap, of_a[2], of_b[2], of_c[2])
    elif op == Op.MIX:
        w, of_d = (work[d, LOW], work[d, HIGH]), _disc(work, d, disc)
        first, second = _product(x, of_a, y, of_b), _product(w, of_d, z, of_c)
        gap = max(y[1] - z[0], z[1] - y[0])
        spread, rest = first[0] + second[0], first[1] + second[1]
        if _branch(x, gap, of_a[0], of_b[0], of_c[0]) < spread:
            spread = _branch(x, gap, of_a[0], of_b[0], of_c[0])
            rest = _branch(x, gap, of_a[2], of_b[2], of_c[2])
    elif op == Op.ADD or op == Op.SUBTRACT:
        spread, rest = of_a[0] + of_b[0], of_a[2] + of_b[2]
        if op == Op.ADD and x[0] >= 0 and y[0] >= 0:
            relative = max(of_a[1], of_b[1])
    elif op == Op.MULTIPLY:
        spread, rest = _product(x, of_a, y, of_b)
        relative = of_a[1] + of_b[1] + times(of_a[1], of_b[1])
        last = code[step - 1]
        if step and last[0] == Op.MEAN_DECAY and last[1] == b and last[2] == a != last[3] != b:
            other = last[3]
            if work[a, CLOCK] != 0 and work[a, CLOCK] == work[other, CLOCK]:
                late = work[other, LOW], work[other, HIGH]
                better = _delayed(x, late, work[a, SPAN], of_a, _disc(work, other, disc))
                if NEGLIGIBLE * better[0] + better[1] < NEGLIGIBLE * spread + rest:
                    spread, relative, rest = better[0], np.inf, better[1]
    elif op == Op.DIVIDE and of_b[1] < 1 and not of_b[2]:
        inverse, turn = intervals.reciprocal(y), of_b[1] / (1 - of_b[1])
        spread, rest = _product(x, of_a, inverse, (times(_size(inverse), turn), turn, 0.0))
        relative = of_a[1] + turn + times(of_a[1], turn)
    elif op == Op.RISE or op == Op.DECAY:
        spread, rest = _decay(x, of_a)
    elif op == Op.POWER:
        relative = _power(x, of_a, y, of_b)
    elif op == Op.LOG and of_a[1] < 1 and not of_a[2]:
        spread = -math.log1p(-of_a[1])
    elif op == Op.EXPOSURE and max(of_a[0], of_a[2]) < 1 - x[1]:
        spread, rest = -math.log1p(-of_a[0] / (1 - x[1])), -math.log1p(-of_a[2] / (1 - x[1]))
    elif (op == Op.REPAIRABLE or op == Op.MEAN_DECAY) and is_one_clock:
        spread, rest = _of_one_clock(op, x, y, out, of_a, of_b)
    elif (op == Op.EXHAUSTED or op == Op.LASTING) and is_one_clock:
        spread = _spares(op, x, y, z[0], out, of_a, of_b)
    elif op == Op.SELECT and not work[a, TIMED]:
        spread, relative, rest = max(of_b[0], of_c[0]), max(of_b[1], of_c[1]), max(of_b[2], of_c[2])
    elif op == Op.MIN or op == Op.MAX:  # by Schwarz's lemma, the panel has a share of the spread
        stray = max(of_a[0] / radius + of_a[2], of_b[0] / radius + of_b[2])
    if relative < np.inf:
        spread = min(spread, times(relative, _size(out)))
    elif spread == np.inf or not (spread >= 0 and rest >= 0):
        return 0.0, 0.0, min(out[1] - out[0], stray) if out[0] < out[1] else 0.0
    least = max(out[0], -out[1])
    return (
        spread,
        0.0 if spread == 0 else min(relative, spread / least if least > 0 else np.inf),
        rest,
    )


@helper
def _step(code: Code, step: int, time: int, work: Floats, panel: Floats, shifts: Floats) -> None:
    op, out, a, b = _at(code, step, 0), _at(code, step, 1), _at(code, step, 2), _at(code, step, 3)
    c, d, fresh = _at(code, step, 4), _at(code, step, 5), work[len(work) - 1]
    if (op == Op.AGE or op == Op.TESTS) and a == time:
        low, high = _at_middles(op, work[b, LOW], work[c, LOW], panel, shifts)
        if op == Op.AGE:
            half = (panel[panels.END] - panel[panels.START]) / 2
            _start_clock(work, out, step + 2.0, (max(low - half, 0.0), high + half), panel)
        else:
            work[out, :] = 0
            work[out, LOW], work[out, HIGH] = low, high
        return
    are_clocks = work[a, IS_TIME] != 0 and work[b, IS_TIME] != 0  # whose difference stays the same
    in_step = are_clocks and panel[panels.REPEATS] == 1  # and their low ends are at one instant
    low, high = _range(op, work, a, b, c, d, in_step)
    is_timed = (work[a, TIMED] or work[b, TIMED] or work[c, TIMED] or work[d, TIMED]) and low < high
    if not is_timed or (are_clocks and (op == Op.SUBTRACT or (op == Op.LESS and not in_step))):
        work[out, :] = 0
        work[out, LOW], work[out, HIGH] = low, high
        return
    chosen = _chosen(op, work, a, b, c, in_step)
    if chosen >= 0:
        for column in range(COLUMNS):
            work[out, column] = work[chosen, column]
        if not work[out, IS_TIME]:
            work[out, LOW], work[out, HIGH] = low, high
        return
    if are_clocks and (op == Op.MIN or op == Op.MAX):
        _start_clock(work, out, step + 2.0, (low, high), panel)
        return
    if (op == Op.ADD or op == Op.SUBTRACT) and work[a, IS_TIME] and work[b, LOW] == work[b, HIGH]:
        shift = work[b, LOW] if op == Op.ADD else -work[b, LOW]
        _start_clock(work, out, step + 2.0, (work[a, LOW] + shift, work[a, HIGH] + shift), panel)
        return
    fresh[:] = 0
    fresh[LOW], fresh[HIGH], fresh[TIMED] = low, high, 1
    for disc in range(DISCS):
        found = _on_disc(code, step, work, (low, high), disc, panel[panels.RADII + disc])
        fresh[_SPREAD + disc], fresh[_RELATIVE + disc], fresh[_REST + disc] = found
    scaled = a if work[a, TIMED] else b
    is_scaling = op == Op.MULTIPLY or (op == Op.DIVIDE and scaled == a)
    if is_scaling and not (work[a, TIMED] and work[b, TIMED]) and low >= 0:
        fresh[CLOCK], fresh[SPAN] = work[scaled, CLOCK], work[scaled, SPAN]
    for column in range(COLUMNS):
        work[out, column] = fresh[column]


@kernel("f8:2 f8:2 i8 f8:1")
def load(work: Floats, box: Floats, first_constant: int, constants: Floats) -> None:
    """Put the ranges of the inputs and the constants into their slots."""
    for slot in range(box.shape[1]):
        work[slot, LOW], work[slot, HIGH] = box[0, slot], box[1, slot]
    for index in range(len(constants)):
        work[first_constant + index, LOW] = work[first_constant + index, HIGH] = constants[index]


@kernel("u4:2 i8 i8 i8 f8:2 f8:2 f8:1 f8:3 f8:2")
def stray(
    code: Code,
    fixed: int,
    outputs: int,
    time: int,
    work: Floats,
    table: Floats,
    shifts: Floats,
    solved: Floats,
    results: Floats,
) -> None:
    """For each panel of a `table`, how far the last instructions' values stray.

    `work` has been given to `load`, and has a spare row at its end; `time` is the slot
    of the time. The slots after it are solved laws, whose spreads are in `solved` by panel, law and
    disc. Each row of `results` gets the sums of the outputs' low and high ends, and for each disc
    the spread and then the rest. Those are of the one output; or if there are several, of any sum
    of their products that is a probability, and in which none is multiplied by itself.
    """
    for panel in range(len(table)):
        row = table[panel]
        end = row[panels.END] + panels.last_shift(row, shifts)
        _start_clock(work, time, 1.0, (row[panels.START], end), row)
        for law in range(solved.shape[1]):
            _start_probability(work, time + 1 + law, solved[panel, law])
        for step in range(fixed if panel else 0, len(code)):
            _step(code, step, time, work, row, shifts)
        for output in range(outputs):
            slot = code[output - outputs, 1]
            results[panel, 0] += work[slot, LOW] if work[slot, TIMED] or outputs == 1 else 0
            results[panel, 1] += work[slot, HIGH] if work[slot, TIMED] or outputs == 1 else 0
            for disc in range(DISCS):
                spread, _, rest = _disc(work, slot, disc)
                results[panel, 2 + disc] += spread + times(spread, results[panel, 2 + disc])
                before = results[panel, 2 + DISCS + disc]
                results[panel, 2 + DISCS + disc] += rest + times(rest, before)
