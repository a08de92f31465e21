"""Figures that are unlikely to mean what they say."""

from __future__ import annotations

from contextlib import suppress

from uncertain_sdf.errors import InputError
from uncertain_sdf.formats.plant.layouts import DIMENSIONS, PERIODS
from uncertain_sdf.formats.tables.numbers import Written
from uncertain_sdf.uncertainty.units import YEAR, Dimension, read_number

SHORTEST_BARE_PERIOD = 60
SHORTEST_BARE_MTTF = 10_000
HIGHEST_BARE_RATE = 1e-2
LOWEST_BETA, LOWEST_RATE, SHORTEST_TEST_INTERVAL = 0.005, 1e-12, 24

_USUAL_REPAIR_HOURS = (8, 24, 48, 72)
_LONGEST_IN_UNIT = {
    "test_interval": {"days": 3653, "months": 360},
    "partial_test_interval": {"days": 3653, "months": 360},
    "mission_time": {"days": 22_000, "months": 720},
    "useful_life": {"days": 22_000, "months": 720},
    "mttr": {"days": 90},
    "mrt": {"days": 90},
    "test_duration": {"days": 7},
}


def likelier_unit(key: str, bare: Written) -> str:
    """What a bare number might be, if the plain reading of it is too unlikely to compute with."""
    number, dimension = _number(bare), DIMENSIONS.get(key)
    if key in PERIODS or key == "mttfd":
        shortest = SHORTEST_BARE_MTTF if key == "mttfd" else SHORTEST_BARE_PERIOD
        return "hours, months or years" if 0 < number <= shortest else ""
    if dimension is Dimension.RATE:
        needs_unit = not key.startswith("lambda") and not key.endswith("pfh")
        return "per hour, per year or FIT" if needs_unit or number > HIGHEST_BARE_RATE else ""
    is_high = number > 1 or (number == 1 and key.startswith("beta"))
    return "a percentage" if dimension is Dimension.FRACTION and is_high else ""


def other_units(key: str, bare: Written) -> tuple[str, ...]:
    """The longer units in which a bare duration is plausible too, unless its hours are usual."""
    number = _number(bare)
    if not number % (YEAR / 2) or (key not in PERIODS and number in _USUAL_REPAIR_HOURS):
        return ()
    return tuple(unit for unit, most in _LONGEST_IN_UNIT.get(key, {}).items() if number <= most)


def doubt(key: str, typed: Written, found: Written) -> str:
    """Why a figure is implausibly kind, if it is. `typed` lacks the heading's unit."""
    try:
        number = read_number(str(found), DIMENSIONS.get(key)).number
    except InputError:
        return ""
    if key in ("beta", "beta_d") and 0 <= number < LOWEST_BETA:
        return f"a beta of {100 * number:g} % is implausibly low"
    if key in ("lambda_du", "lambda_d", "lambda_total", "certified_pfd", "certified_pfh", "layer"):
        if number == 0:
            return "0 says that it never fails"
    elif key == "initiating_frequency" and number == 0:
        return "0 says that it never happens"
    elif key == "tolerable_frequency" and number * YEAR >= 1:
        return "a harm that may occur every year is implausible"
    if key.startswith("lambda") or key == "certified_pfh":
        is_scaled = number and not typed.unit and _number(typed) / number > 1e5
        if 0 < number < LOWEST_RATE or (is_scaled and _number(typed) < 1e-3):
            return f"{found} is {number:.3g} /h, which is implausibly low for a rate"
    if key == "mttfd" and number > 1 / LOWEST_RATE:
        return f"{found} is implausibly long"
    if (
        key in ("test_interval", "mission_time")
        and found.unit
        and 0 < number < SHORTEST_TEST_INTERVAL
    ):
        return f"{found} is implausibly short"
    return ""


def _number(written: Written) -> float:
    with suppress(ValueError):
        return float(written.number)
    return 0.0
