"""The caps on a SIL that come from hardware fault tolerance and systematic capability."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

from uncertain_sdf.propagation.expression import Expression
from uncertain_sdf.systems.sif.failures import Failures
from uncertain_sdf.systems.sif.subsystem import Group, Unit

ROUTES = ("1H", "2H", "IEC 61511")
ROUTE_2H_CONFIDENCE = 0.9
ROUTE_2H_DC = 0.6

_SFF_BANDS = (0.0, 0.6, 0.9, 0.99)
_SIL_WITHOUT_TOLERANCE = {"A": (1, 2, 3, 3), "B": (0, 1, 2, 3)}
"""Route 1H, for each band of the SFF. Each tolerated fault, up to two, adds a level."""

_LEVELS = (1, 2, 3, 4)


class Cap(NamedTuple):
    """A `Constraint` whose measure is not compiled yet."""

    kind: str
    subject: str
    needs: tuple[float, ...]
    ratio: Expression | None = None


def caps(
    subsystems: Mapping[str, Group], route: str | None, low_demand: bool, failures: Failures
) -> list[Cap]:
    """Every cap that the inputs allow to be assessed."""
    found = []
    for name, group in subsystems.items():
        if route is not None:
            found += _of_hardware(name, group, route, low_demand, failures)
        if stated := [
            level for unit in group.units if (level := unit.get("systematic_capability"))
        ]:
            found.append(
                Cap("systematic_capability", f"{name}: SC {min(stated)}", _up_to(min(stated)))
            )
    if any(cap.kind == "systematic_capability" for cap in found):
        for unit in (unit for group in subsystems.values() for unit in group.units):
            if "systematic_capability" not in unit.settings:
                failures.inputs.warn("no systematic_capability, so it is not assessed", unit.place)
    return found


def _of_hardware(
    name: str, group: Group, route: str, low_demand: bool, failures: Failures
) -> list[Cap]:
    """Each device is judged with the fault tolerance of its whole subsystem."""
    tolerance = group.fault_tolerance
    subject = f"{name}: HFT {tolerance}"
    by_tolerance = _up_to(4 if tolerance >= 2 else 3 if tolerance else 2 if low_demand else 1)
    found = [] if route == "1H" else [Cap("architecture", subject, by_tolerance)]
    for unit in () if route == "IEC 61511" else group.units:
        element_type = unit.get("element_type")
        if element_type is None:
            failures.inputs.problems.add(f"route {route} needs an element_type", *unit.place.path)
        elif route == "1H":
            levels = [sil + min(tolerance, 2) for sil in _SIL_WITHOUT_TOLERANCE[element_type]]
            bands = list(zip(_SFF_BANDS, levels, strict=True))
            needs = tuple(next((s for s, sil in bands if sil >= k), math.inf) for k in _LEVELS)
            described = f"{subject}, type {element_type}, SFF"
            found.append(Cap("architecture", described, needs, _sff(unit, failures)))
        elif element_type == "B" and unit.is_certified:
            failures.inputs.warn(
                "certified, so its diagnostic coverage is not assessed", unit.place
            )
        elif element_type == "B":
            dc = failures.rates(unit).dc
            found.append(Cap("architecture", f"{name}: type B, DC", (ROUTE_2H_DC,) * 4, dc))
    return found


def _sff(unit: Unit, failures: Failures) -> Expression:
    if unit.is_certified and "sff" not in unit.settings:
        failures.inputs.problems.add(
            "route 1H needs the sff of a certified device", *unit.place.path
        )
    return failures.rates(unit).sff


def _up_to(highest: int) -> tuple[float, ...]:
    return tuple(0.0 if level <= highest else math.inf for level in _LEVELS)
