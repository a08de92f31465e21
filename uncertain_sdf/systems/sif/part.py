"""A safety function within another model, and other models within a safety function."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from uncertain_sdf.errors import InputError
from uncertain_sdf.modelling.assembly import Assembly
from uncertain_sdf.modelling.inputs import Inputs
from uncertain_sdf.modelling.model import require_part
from uncertain_sdf.systems.sif import architecture
from uncertain_sdf.systems.sif.architecture import Cap
from uncertain_sdf.systems.sif.failures import Failures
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


def caps_of_parts(groups: Iterable[Group], low_demand: bool, failures: Failures) -> Iterator[Cap]:
    """What limits the SIL of functions that are parts. A vote over them lifts that of hardware."""
    for group in groups:
        for part in filter(None, (unit.get("model") for unit in group.units)):
            sif = failures.inputs.members.get(part.model.place.path)
            if not isinstance(sif, StatedSif):
                continue
            used = {name: group for name, group in sif.groups.items() if part.part in ("", name)}
            named = {f"{sif.name}.{name}": inner for name, inner in used.items()}
            caps = architecture.caps(named, sif.route, low_demand, failures)
            caps += caps_of_parts(used.values(), low_demand, failures)
            yield from (c for c in caps if c.kind != "architecture" or not group.fault_tolerance)
