"""A model's formulation over a mission that suits its tests and its parts."""

from __future__ import annotations

import math
from dataclasses import replace

from uncertain_sdf.modelling.inputs import Adjustments, Inputs
from uncertain_sdf.modelling.model import Model
from uncertain_sdf.modelling.solution import Formulation
from uncertain_sdf.uncertainty.units import YEAR, as_duration

MOST_CYCLES = 12
PLANT_LIFE = 20 * YEAR
PART_OF_A_CYCLE = (
    "the mission ends partway through the longest test interval, so the average is below that of "
    "the long run; state a mission_time of whole intervals"
)


def formulated(model: Model, adjustments: Adjustments) -> Formulation:
    """`model` under `adjustments`, if it has no fault."""
    formulation = model.formulate(adjustments)
    inputs = formulation.inputs
    inputs.problems.raise_if_any()
    is_default = not (adjustments.mission_time or model.states_mission)
    if is_default and (time := _default_mission(model, inputs)) != inputs.mission_time:
        formulation = model.formulate(replace(adjustments, mission_time=time))
        inputs = formulation.inputs
        inputs.problems.raise_if_any()
    longest = max(inputs.longest_test, *inputs.intervals if inputs.parts else (), 0)
    if model.covers_tests and longest:
        cycles = inputs.mission_time / longest
        if cycles < 1 or (is_default and cycles < 4 and not _is_whole(cycles)):
            inputs.warn(PART_OF_A_CYCLE, model.place)
    if not adjustments.mission_time:
        _compare_missions(model, inputs)
    for doubted in (model, *inputs.members.values()):
        inputs.warnings |= dict.fromkeys(doubted.doubts)
    return formulation


def _default_mission(model: Model, inputs: Inputs) -> float:
    """The longest that a part states. Or else whole cycles of the tests, if those matter."""
    stated = max((part.stated_mission or 0 for part in inputs.parts.values()), default=0)
    time = stated or max(inputs.mission_time, YEAR if inputs.parts else 0)
    if not model.covers_tests:
        return time
    time = max(time, inputs.longest_test)
    if not (inputs.parts and inputs.intervals):
        return time
    longest = max(inputs.intervals)
    if stated:
        return max(time, longest)
    least = math.ceil(time / longest - 1e-9)
    missions = (cycles * longest for cycles in range(least, least + MOST_CYCLES))
    whole = (end for end in missions if all(_is_whole(end / step) for step in inputs.intervals))
    return next(whole, least * longest)


def long_run(inputs: Inputs) -> float | None:
    """A plant's life, if the mission is only a default that parts may not have settled in."""
    is_stated = any(part.stated_mission for part in inputs.parts.values())
    cycles = math.ceil(PLANT_LIFE / inputs.mission_time)
    applies = inputs.parts and inputs.means_long_run and not is_stated and cycles > 1
    return cycles * inputs.mission_time if applies else None


def _is_whole(cycles: float) -> bool:
    return abs(cycles - round(cycles)) <= 0.01


def _compare_missions(model: Model, inputs: Inputs) -> None:
    """All parts run for one mission, and one that is cut short has less time to fail in."""
    time = inputs.mission_time
    for part in inputs.parts.values():
        if part.stated_mission and not math.isclose(part.stated_mission, time):
            (inputs.doubt if part.stated_mission > time else inputs.warn)(
                f"as a part of '{model.name}' it is taken over {as_duration(time)}; give the two "
                "the same mission_time",
                part.place / "mission_time",
            )
