"""Runs a circuit in affine arithmetic, with one noise symbol for each unknown."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from functools import cache

import numpy as np

from uncertain_sdf.propagation import solved_inputs
from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.expression import Expression, Unknown
from uncertain_sdf.propagation.operations import Op
from uncertain_sdf.uncertainty.affine import Affine, linear
from uncertain_sdf.uncertainty.value import Floats, Interval


def affine_forms(circuit: Circuit, low: Floats, high: Floats, names: Iterable[Hashable]) -> Affine:
    """A batch with one form for each box. `names` are the noise symbols of the columns."""
    program, symbols = circuit.program, tuple(names)
    shape = len(low), len(circuit.instants)

    def leaf(index: int | None, least: Floats | float, most: Floats | float) -> Affine:
        return Affine.of_boxes(
            symbols, index, np.broadcast_to(least, shape), np.broadcast_to(most, shape)
        )

    leaves = [
        leaf(column, low[:, column, None], high[:, column, None]) for column in range(len(symbols))
    ]
    if program.laws:
        least, most = solved_inputs.on_boxes(program, low, high, circuit.instants)
        solved = range(len(symbols), program.columns)
        leaves += [leaf(None, least[..., column], most[..., column]) for column in solved]
    leaves += [leaf(None, fixed, fixed) for fixed in (circuit.instants, *program.constants)]
    slots = dict(enumerate(leaves))
    with np.errstate(all="ignore"):
        for op, out, *operands in program.compact.code.tolist():
            result = slots[out] = _apply(Op(op), *(slots[operand] for operand in operands))
        parts = (
            result.centre,
            np.moveaxis(result.sizes, 1, 2),
            result.error,
            result.low,
            result.high,
        )
        centre, sizes, error, least, most = (
            (part * circuit.weights).sum(axis=-1) for part in parts
        )
    return Affine._of(symbols, centre, sizes, error, (least, most))


def _apply(op: Op, a: Affine, b: Affine, c: Affine, d: Affine) -> Affine:
    match op:
        case (
            Op.BLEND | Op.MIX
        ):  # a0 b + (1 - a0) c + (a - a0)(b - c), so that no error counts twice
            gain = b - c
            terms = [(a.centre, b), (1 - a.centre, c), (gain.centre, a)]
            ends = _enclosed(op, a, b, c, d)
            return linear(terms, -gain.centre * a.centre, a.radius * gain.radius, ends)
        case Op.ADD:
            return a + b
        case Op.SUBTRACT:
            return a - b
        case Op.MULTIPLY:
            return a * b
        case Op.RISE:
            return -(-a).expm1()
        case Op.DECAY:
            return (-a).exp()
        case _:
            return _by_mean_value(op, a, b, c, d)


def _by_mean_value(op: Op, *operands: Affine) -> Affine:
    """The value at a point, plus the enclosed slopes times the distances from that point."""
    low, high = (_rows([getattr(operand, end) for operand in operands]) for end in ("low", "high"))
    point = np.clip(_rows([operand.centre for operand in operands]), low, high)
    on_box, at_point = (
        _single(op).enclose(low, high, slopes=True),
        _single(op).enclose(point, point),
    )
    slope = np.where(low < high, on_box.slope_low / 2 + on_box.slope_high / 2, 0)
    doubt = np.where(low < high, on_box.slope_high - slope, 0) * np.maximum(
        high - point, point - low
    )
    error = doubt.sum(axis=1) + (at_point.high - at_point.low) / 2
    offset = at_point.low / 2 + at_point.high / 2 - (slope * point).sum(axis=1)
    shape = operands[0].centre.shape
    terms = [(item.reshape(shape), form) for item, form in zip(slope.T, operands, strict=True)]
    ends = on_box.low.reshape(shape), on_box.high.reshape(shape)
    return linear(terms, offset.reshape(shape), error.reshape(shape), ends)


def _enclosed(op: Op, *operands: Affine) -> tuple[Floats, Floats]:
    low, high = (_rows([getattr(operand, end) for operand in operands]) for end in ("low", "high"))
    found = _single(op).enclose(np.maximum(low, 0), high)  # all four are probabilities
    return found.low.reshape(operands[0].low.shape), found.high.reshape(operands[0].low.shape)


def _rows(columns: list[Floats]) -> Floats:
    return np.column_stack([column.ravel() for column in columns])


@cache
def _single(op: Op) -> Circuit:
    return Circuit.of(Expression(op, *(Unknown(name, Interval(0, 1)) for name in "abcd")))
