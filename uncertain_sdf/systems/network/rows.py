"""Turns a stated row into entries that sum to 1."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from uncertain_sdf.errors import InputError, did_you_mean
from uncertain_sdf.modelling.calculation import nominal_value
from uncertain_sdf.modelling.event import Event
from uncertain_sdf.modelling.inputs import Inputs, Place
from uncertain_sdf.modelling.parameter import PROBABILITY, Parameter
from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.expression import (
    ONE,
    ZERO,
    Constant,
    Expression,
    Unknown,
    complement,
    maximum,
    minimum,
    share_of,
    total,
)
from uncertain_sdf.propagation.measure import support_box
from uncertain_sdf.propagation.network.entries import ROUNDING
from uncertain_sdf.propagation.network.graph import Row
from uncertain_sdf.systems.network.node import REST, StatedRow, Vertices
from uncertain_sdf.uncertainty.value import Nature, Value

Item = TypeVar("Item")

TOLERANCE = 1e-5
"""Precise entries that miss 1 by less than this were rounded, and are scaled."""


def either(probability: Expression) -> Row:
    """Two states, of which the second has this probability."""
    return Row([complement(probability), probability], isinstance(probability, Unknown))


def certain(state: int, count: int) -> Row:
    """All on one of `count` states."""
    return Row([ONE if index == state else ZERO for index in range(count)])


def ends_of(expression: Expression, time: float) -> tuple[float, float]:
    """An enclosure at `time`, over all admissible inputs."""
    circuit = Circuit.of(expression, time=time)
    found = circuit.enclose(*support_box(circuit.unknowns))
    return float(found.low[0]), float(found.high[0])


def resolve_row(
    stated: StatedRow, states: Sequence[str], inputs: Inputs, place: Place, case: str
) -> Row:
    """`place` bears the node's names. An entry is named `NODE=STATE` and then `case`."""
    if isinstance(stated, Vertices):
        points = np.array([_scaled(_counted(point, states)) for point in stated.points])
        return Row([*map(Constant, points.mean(axis=0))], True, vertices=points)
    if isinstance(stated, tuple):
        given, keys = dict(enumerate(_counted(stated, states))), list[str | int](range(len(states)))
    else:
        for name in stated.keys() - set(states):
            raise InputError(f"there is no state '{name}'{did_you_mean(name, states, always=True)}")
        given, keys = (
            {states.index(name): parameter for name, parameter in stated.items()},
            list(states),
        )
        if len(given) < len(states) and REST not in given.values():
            given[min(set(range(len(states))) - given.keys())] = REST
    rest = [state for state, parameter in given.items() if parameter == REST]
    if len(rest) > 1:
        raise InputError("only one entry can be the rest")

    entries, replaced, faults = [ZERO] * len(states), [], len(inputs.problems)
    is_shared = False
    for state, entry in given.items():
        full, short = (f"{name}={states[state]}{case}" for name in place.names)
        at = Place(full, (*place.path, keys[state]), short)
        new = inputs.adjustments.for_place(full) or inputs.adjustments.for_place(short)
        if isinstance(entry, str):
            continue
        if isinstance(used := new or entry, Event):
            inputs.replaceable.update(at.names)
            entries[state] = used.unavailability(inputs, at)
            inputs.note_if_not_spread(entries[state], at)
        else:
            entries[state] = inputs.resolve(used, PROBABILITY, at, (short,))
            replaced += [state] * (new is not None)
            is_shared |= bool(used.origin.name) and entries[state].uncertain
    if len(inputs.problems) > faults:
        return certain(0, len(states))

    kept = {n: parameter for n, parameter in given.items() if n not in replaced}
    numbers = {
        n: number for n, parameter in kept.items() if (number := _precise(parameter)) is not None
    }
    written = {
        n: found
        for n, parameter in kept.items()
        if (found := _unspread(parameter, inputs)) is not None
    }
    if len(written) == len(states):  # a spread must not hide a faulty row
        _scaled(list(written.values()))
        if is_shared:
            rest = [max(written, key=lambda n: (bool(numbers.get(n)), written[n]))]
    elif rest:
        _require_room(math.fsum(written.values()))
    if replaced and numbers and len(numbers) == len(kept):
        weights = {n: entries[n] for n in kept if numbers[n]} or dict.fromkeys(kept, ONE)
        shares = {
            n: share_of(weight, total(weights[other] for other in weights if other != n))
            for n, weight in weights.items()
        }
        return _with_rest(entries, shares, inputs, place)
    if all(isinstance(entry, Constant) for entry in entries) and not rest:
        return Row([*map(Constant, _scaled([range_of(entry)[0] for entry in entries]))])
    is_set = not is_shared and all(map(_is_interval, entries))
    if rest and not (is_set and sum(range_of(entry)[1] for entry in entries) > 1):
        return _with_rest(entries, {rest[0]: ONE}, inputs, place)
    if not is_set:
        raise InputError(f"with other entries than numbers and intervals, one must be '{REST}'")
    return _set(entries, rest, inputs, place)


def _with_rest(
    entries: list[Expression], shares: dict[int, Expression], inputs: Inputs, place: Place
) -> Row:
    """The states in `shares` divide the rest. No entry takes more than the earlier ones leave."""
    stated = [n for n, entry in enumerate(entries) if n not in shares and not entry.equals(0)]
    if sum(nominal_value(entries[n], inputs.mission_time) for n in stated) > 1 + TOLERANCE:
        _require_room(ends_of(total(entries[n] for n in stated), inputs.mission_time)[0])
        inputs.warn("the nominal entries exceed 1 together, so the later ones give way", place)
    fits = len(stated) < 2 or sum(range_of(entries[n])[1] for n in stated) <= 1
    unknowns = [entries[n] for n in stated if not isinstance(entries[n], Constant)]
    is_plain = all(isinstance(unknown, Unknown) for unknown in unknowns) and len(
        {*unknowns}
    ) == len(unknowns)
    left, lows = ONE, []
    for n in stated:
        lows.append(range_of(entries[n])[0])
        entries[n] = entries[n] if fits or left is ONE else minimum(entries[n], left)
        left = complement(entries[n]) if left is ONE else maximum(left - entries[n], 0)
        left = ZERO if _leave_nothing(lows) else left
    for n, share in shares.items():
        entries[n] = left * share if len(shares) > 1 else left
    return Row(entries, is_plain and fits and len(shares) == 1)


def _set(entries: list[Expression], rest: list[int], inputs: Inputs, place: Place) -> Row:
    least, most = np.sum([range_of(entry) for entry in entries], axis=0)
    if least > 1 + ROUNDING / 2 or most < 1 - ROUNDING / 2:
        raise InputError(f"this row cannot sum to 1: its sum lies from {least:.9g} to {most:.9g}")
    if not inputs.adjustments.spread and (
        least > 1 - ROUNDING or sum(entry.uncertain for entry in entries) + len(rest) == 1
    ):
        inputs.warn("only one distribution within these intervals sums to 1", place)
    if _leave_nothing(lows := [range_of(entry)[0] for entry in entries]):
        return Row([*map(Constant, lows)])
    largest = max(range(len(entries)), key=lambda state: sum(range_of(entries[state])))
    low, high = range_of(entries[largest])
    if not rest and low <= 1 - (most - high) and 1 - (least - low) <= high:  # it never binds
        return _with_rest(entries, {largest: ONE}, inputs, place)
    for state in rest:
        entries[state] = maximum(complement(total(entries)), 0)
    return Row(entries, is_plain=True, is_set=True)


def _leave_nothing(numbers: Sequence[float]) -> bool:
    """Whether they reach 1, but for the rounding of their decimals."""
    return math.fsum(numbers) >= 1 - (2**-51 if np.count_nonzero(numbers) > 1 else 0)


def _require_room(least: float) -> None:
    if least > 1 + TOLERANCE:
        raise InputError(f"this row cannot sum to 1: it has {least:.6g} without the rest")


def _counted(entries: Sequence[Item], states: Sequence[str]) -> Sequence[Item]:
    if len(entries) != len(states):
        raise InputError(f"expected an entry for each of {', '.join(states)}, not {len(entries)}")
    return entries


def _scaled(numbers: Sequence[float]) -> list[float]:
    if abs((whole := math.fsum(numbers)) - 1) > TOLERANCE:
        raise InputError(f"this row sums to {whole:.6g}, not to 1")
    return [number / whole for number in numbers]


def _precise(entry: object) -> float | None:
    value = entry.value if isinstance(entry, Parameter) else None
    is_own = isinstance(entry, Parameter) and not entry.name
    return value.nominal if is_own and isinstance(value, Value) and value.is_precise else None


def _unspread(entry: object, inputs: Inputs) -> float | None:
    """The number that an entry states, itself or through parameters that are not replaced."""
    while isinstance(entry, Parameter) and entry.name not in inputs.adjustments.values:
        entry = entry.value
    return entry.nominal if isinstance(entry, Value) and entry.is_precise else None


def _is_interval(entry: Expression) -> bool:
    return isinstance(entry, Constant) or (
        isinstance(entry, Unknown) and entry.value.nature is Nature.FIXED
    )


def range_of(entry: Expression) -> tuple[float, float]:
    """The values that an entry can take."""
    if isinstance(entry, Constant):
        return entry.number, entry.number
    return entry.value.support if isinstance(entry, Unknown) else (0, 1)
