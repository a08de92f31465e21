"""A safety function within another model, and other models within a safety function."""

from __future__ import annotations

from collections.abc import Iterable

from uncertain_sdf.boolean.formula import FALSE, TRUE
from uncertain_sdf.errors import InputError
from uncertain_sdf.modelling.assembly import Assembly
from uncertain_sdf.modelling.inputs import Inputs
from uncertain_sdf.modelling.model import require_part
from uncertain_sdf.systems.sif import architecture
from uncertain_sdf.systems.sif.architecture import Cap
from uncertain_sdf.systems.sif.function import StatedSif
from uncertain_sdf.systems.sif.logic import DangerLogic
from uncertain_sdf.systems.sif.subsystem import Group

NEEDS_MISSION = "a test_coverage below 1 needs a mission_time, or a useful_life"


def failure_in(whole: Assembly, sif: StatedSif, subsystem: str) -> int:
    """The literal that it could not act, by the exact method."""
    danger, inputs = whole.built(sif, DangerLogic), whole.inputs
    if subsystem:
        require_part(sif, subsystem, sif.subsystems, "subsystem")
    literal = danger.subsystem(subsystem) if subsystem else danger.top
    groups = [danger.groups[name] for name in danger.subsystems]
    note_intervals(groups, inputs)
    if danger.failures.misses_some and not (sif.mission_time or inputs.adjustments.mission_time):
        inputs.problems.add(NEEDS_MISSION, *sif.place.path)
    if sif.method != "exact":
        inputs.warn(
            "joined with other models, it is solved by the exact method", sif.place / "method"
        )
    for unit in (unit for group in groups for unit in group.units if unit.is_certified):
        if "certified_pfd" not in unit.settings:
            raise InputError(f"'{unit.place.name}' has no certified_pfd, and so no probability")
        inputs.warn("a certified average is taken as the same at all times", unit.place)
    return literal


def note_intervals(groups: Iterable[Group], inputs: Inputs) -> None:
    """A default mission of several models covers all their tests and replacements."""
    for unit in (unit for group in groups for unit in group.units):
        inputs.intervals.update(filter(None, map(unit.get, ("test_interval", "useful_life"))))


def caps_of(main: DangerLogic, top: int) -> list[Cap]:
    """What limits the SIL of a function, and of all functions in it, however deep.

    A subsystem of those gets one more fault tolerated, if the whole survives its failure.
    """
    whole, logic, low_demand = main.whole, main.logic, main.sif.mode == "low_demand"
    working = dict.fromkeys(logic.variables(top), FALSE) if whole.uses else {}
    caps = []
    for danger in (main, *whole.all_built(DangerLogic, but=main)):
        prefix, groups, tolerances = whole.prefix(danger.sif), {}, {}
        for name, literal in danger.subsystems.items():
            group = groups[prefix + name] = danger.groups[name]
            tolerances[prefix + name] = _fault_tolerance(group, whole)
            if danger is not main:
                failed = working | dict.fromkeys(logic.variables(literal), TRUE)
                tolerances[prefix + name] += logic.substituted(top, failed) != TRUE
        caps += architecture.caps(groups, tolerances, danger.sif.route, low_demand, main.failures)
    return caps


def _fault_tolerance(group: Group, whole: Assembly) -> int:
    """None, if models in different places of it have an event in common."""
    if not (group.has_models and group.fault_tolerance):
        return group.fault_tolerance
    parts = filter(None, (unit.get("model") for unit in group.units))
    events = [whole.logic.variables(whole.uses.get(part.label, FALSE)) for part in parts]
    is_apart = sum(map(len, events)) == len(set().union(*events))
    return group.fault_tolerance if is_apart else 0
