"""The caps on a SIL that come from hardware fault tolerance and systematic capability."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from uncertain_sdf.propagation.circuit import Circuit
from uncertain_sdf.propagation.expression import Expression
from uncertain_sdf.systems.sif.failures import Failures
from uncertain_sdf.systems.sif.subsystem import Group, Unit

CERTIFICATE = "certificate"
ROUTE_2H_CONFIDENCE = 0.9
LEAST_DC = 0.6
"""Of a type B device, by route 2H and by IEC 61511."""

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
    subsystems: Mapping[str, Group],
    tolerances: Mapping[str, int],
    route: str | None,
    low_demand: bool,
    failures: Failures,
) -> list[Cap]:
    """Every cap that the inputs allow to be assessed. `route` is for devices with none."""
    found: list[Cap] = []
    for name, group in subsystems.items():
        by_unit = (
            _of_hardware(name, tolerances[name], u, route, low_demand, failures)
            for u in group.units
        )
        found += dict.fromkeys(cap for entries in by_unit for cap in entries)
        if stated := [
            level for unit in group.units if (level := unit.get("systematic_capability"))
        ]:
            found.append(
                Cap("systematic_capability", f"{name}: SC {min(stated)}", _up_to(min(stated)))
            )
    kinds = {cap.kind for cap in found}
    for unit in (unit for group in subsystems.values() for unit in group.units):
        if "systematic_capability" in kinds and "systematic_capability" not in unit.settings:
            failures.inputs.warn("no systematic_capability, so it is not assessed", unit.place)
        if "architecture" in kinds and not route_of(unit, route):
            failures.inputs.warn("no route, so its architecture is not assessed", unit.place)
    return found


def route_of(unit: Unit, otherwise: str | None) -> str | None:
    """How a device's architecture is assessed: by its certificate, or by one of the routes."""
    return CERTIFICATE if unit.get("certified_sil") else unit.get("route") or otherwise


def _of_hardware(
    name: str, tolerance: int, unit: Unit, route: str | None, low_demand: bool, failures: Failures
) -> list[Cap]:
    """A device is judged with the fault tolerance of its whole subsystem."""
    if (route := route_of(unit, route)) is None:
        return []
    if route == CERTIFICATE:
        level = unit.get("certified_sil")
        return [Cap("architecture", f"{name}: certified for SIL {level}", _up_to(level))]
    element_type = unit.get("element_type")
    subject = f"{name}: HFT {tolerance}"
    by_tolerance = _up_to(4 if tolerance >= 2 else 3 if tolerance else 2 if low_demand else 1)
    found = [] if route == "1H" else [Cap("architecture", subject, by_tolerance)]
    if route == "IEC 61511":
        if element_type == "B" and unit.has_rates:
            _check_diagnostics(unit, failures)
    elif element_type is None:
        failures.inputs.problems.add(f"route {route} needs an element_type", *unit.place.path)
    elif route == "1H":
        levels = [sil + min(tolerance, 2) for sil in _SIL_WITHOUT_TOLERANCE[element_type]]
        bands = list(zip(_SFF_BANDS, levels, strict=True))
        needs = tuple(next((s for s, sil in bands if sil >= k), math.inf) for k in _LEVELS)
        described = f"{subject}, type {element_type}, SFF"
        found.append(Cap("architecture", described, needs, _sff(unit, failures)))
    elif element_type == "B" and not unit.has_rates:
        what = "certified" if unit.is_certified else "a model"
        failures.inputs.warn(f"{what}, so its diagnostic coverage is not assessed", unit.place)
    elif element_type == "B":
        dc = failures.diagnostic_coverage(unit)
        found.append(Cap("architecture", f"{name}: type B, DC", (LEAST_DC,) * 4, dc))
    return found


def _check_diagnostics(unit: Unit, failures: Failures) -> None:
    """For a distribution, only what lies between its 5 % and 95 % quantiles counts."""
    dc = Circuit.of(failures.diagnostic_coverage(unit))
    low, high = np.array([unknown.value.tails(0.05) for unknown in dc.unknowns]).reshape(-1, 2).T
    least, most = (end[0] + 1e-9 for end in dc.enclose(low[None], high[None])[:2])
    if least < LEAST_DC:
        failures.inputs.warn(
            f"its diagnostic coverage {'is' if most < LEAST_DC else 'may be'} below 60 %, which "
            "IEC 61511 asks of a programmable (type B) device",
            unit.place,
        )


def _sff(unit: Unit, failures: Failures) -> Expression:
    if not unit.has_rates and "sff" not in unit.settings:
        what = "a certified device" if unit.is_certified else "a model"
        failures.inputs.problems.add(f"route 1H needs the sff of {what}", *unit.place.path)
    return failures.safe_failure_fraction(unit)


def _up_to(highest: int) -> tuple[float, ...]:
    return tuple(0.0 if level <= highest else math.inf for level in _LEVELS)
