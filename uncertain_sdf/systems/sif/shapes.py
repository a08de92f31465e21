"""A plant has many subsystems but few shapes of them. The logic of each shape is built once.

A shape is all that is stated of a subsystem but its values, for which it has stand-ins.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from uncertain_sdf.boolean.formula import FALSE
from uncertain_sdf.budget import Budget
from uncertain_sdf.modelling.assembly import Assembly
from uncertain_sdf.modelling.calculation import nominal_value
from uncertain_sdf.modelling.inputs import Adjustments, Inputs
from uncertain_sdf.modelling.parameter import RATE, Parameter, Role
from uncertain_sdf.propagation.expression import Constant, Expression, Shape, Unknown
from uncertain_sdf.systems.sif.equipment import Equipment
from uncertain_sdf.systems.sif.logic import FAST_RATE, SubsystemLogic
from uncertain_sdf.systems.sif.subsystem import Block, Group, Unit
from uncertain_sdf.uncertainty.value import Interval

MOST_DEVICES = 12
"""A larger subsystem is seldom like another, and its diagram may need a budget."""

_OF_A_VOTE = frozenset(Block.keys) - {*Equipment.keys, "description", "device", "each", "channels"}
"""The other keys of a block count through its parts, or not at all."""


@dataclass(frozen=True)
class _Example:
    """One subsystem, which equals all others of its shape."""

    kind: type[SubsystemLogic]
    stated: tuple[object, ...]
    logic: SubsystemLogic = field(compare=False)
    name: str = field(compare=False)


class _Laws(NamedTuple):
    """Of a shape. `stand_ins` are by the position of a part, and the name of its key."""

    probability: Shape
    intensity: Shape
    stand_ins: dict[tuple[int, str], Expression]


def enter_by_shape(logic: SubsystemLogic) -> None:
    """Make each usual subsystem one event of a logic in which they are in series.

    That is exact, as subsystems share no event. The others are spelled out as ever.
    """
    for name, group in logic.groups.items():
        parts = [group, *group.descendants()]
        if group.size > MOST_DEVICES or not all(map(_is_usual, parts)):
            logic.subsystem(name)
            continue
        logic.failures.resolve(group, logic.effects)
        values = [logic.failures.values[part] for part in parts]
        if not all(_has_stand_in(*value) for known in values for value in known.values()):
            logic.subsystem(name)
            continue
        stated = (*map(_stated, parts, values),)
        probability, intensity, stand_ins = _laws(_Example(type(logic), stated, logic, name))
        arguments = {stand_in: values[n][key][0] for (n, key), stand_in in stand_ins.items()}
        laws = probability.of(arguments), intensity.of(arguments)
        never_fails = all(law.equals(0) for law in laws)
        logic.subsystems[name] = FALSE if never_fails else logic.logic.event(name, *laws)


def _is_usual(part: Unit | Group) -> bool:
    """Whether `Failures.resolve` finds all the values that its logic needs."""
    return part.has_rates if isinstance(part, Unit) else not part.vote.with_diagnostics


def _has_stand_in(value: Expression, role: Role) -> bool:
    return not (value.timed or (role is RATE and nominal_value(value) > FAST_RATE))


def _is_kept(value: Expression) -> bool:
    """A value of 0 or 1 takes events out of the logic, and so belongs to the shape."""
    return isinstance(value, Constant) and value.number in (0, 1)


def _stated(part: Unit | Group, values: dict[str, tuple[Expression, Role]]) -> tuple[object, ...]:
    """Its layout, its keys with all but the values, and which of the values are 0 or 1."""
    if isinstance(part, Unit):
        layout, keys = None, [(name, setting.value) for name, setting in part.settings.items()]
    else:
        layout = bool(part.block.channels), *map(len, part.channels)
        keys = [(name, getattr(part.block, name)) for name in part.block.given & _OF_A_VOTE]
    plain = [
        (name, None if isinstance(item, Parameter) else item)
        for name, item in keys
        if name != "tags"
    ]
    kept = [(name, value.equals(1)) for name, (value, _) in values.items() if _is_kept(value)]
    return layout, frozenset(plain), *kept


@lru_cache(maxsize=512)
def _laws(example: _Example) -> _Laws:
    """By the ordinary logic. A stand-in for a fraction ranges over all that it could be."""
    sif, group = example.logic.sif, example.logic.groups[example.name]
    logic = example.kind(sif, Assembly(Inputs(Adjustments(), 1), sif, needs_intensities=True))
    logic.groups, stand_ins = {example.name: group}, dict[tuple[int, str], Expression]()
    for position, part in enumerate((group, *group.descendants())):
        for name, (value, role) in example.logic.failures.values[part].items():
            if not _is_kept(value):
                room = Interval(0, FAST_RATE if role is RATE else 1)
                value = stand_ins[position, name] = Unknown(name, room)
            logic.failures.values[part][name] = value, role
    literal, events = logic.subsystem(example.name), logic.logic
    assert not logic.failures.inputs.used, "a value of the example has entered the shape"
    probability, intensity = (
        events.probability(literal, Budget()),
        events.frequency(literal, Budget()),
    )
    return _Laws(Shape(probability), Shape(intensity), stand_ins)
