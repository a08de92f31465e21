"""Inputs by the names and in the units that their users know, and advice in those terms."""

from __future__ import annotations

import re
from collections import Counter
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal

from uncertain_sdf.analysis.changes import Change
from uncertain_sdf.analysis.results import Result
from uncertain_sdf.catalogue import KINDS, LIBRARIES
from uncertain_sdf.errors import Problem
from uncertain_sdf.modelling.inputs import Input
from uncertain_sdf.modelling.parameter import FRACTION
from uncertain_sdf.report.wording import figure
from uncertain_sdf.uncertainty.units import Dimension, find_unit, tidy
from uncertain_sdf.uncertainty.value import Nature, Range

OF_EQUIPMENT = {
    "lambda_du": "dangerous undetected rate",
    "lambda_dd": "dangerous detected rate",
    "lambda_s": "safe failure rate",
    "lambda_d": "dangerous failure rate",
    "lambda_total": "total failure rate",
    "dc": "diagnostic coverage",
    "safe_fraction": "safe share of failures",
    "sff": "safe failure fraction",
    "certified_pfd": "certified PFDavg",
    "certified_pfh": "certified PFH",
    "mrt": "repair time after a test",
    "test_coverage": "proof-test coverage",
    "partial_test_coverage": "partial-test coverage",
    "partial_test_interval": "partial-test interval",
    "on_demand": "chance of failing on demand",
    "beta_d": "beta for detected failures",
    "beta_s": "beta for safe failures",
    "switchover_coverage": "switch-over coverage",
    **{key: key.replace("_", " ") for key in ("beta", "useful_life", "test_duration", "vote")},
}
"""Keys that read as `the valves' proof-test coverage`. Others read as `the rate of pump_a`."""
OTHER_KEYS = {
    "mttr": "repair time",
    "error": "error probability",
    **{
        key: key.replace("_", " ")
        for key in (
            *("rate", "probability", "reliability", "dormancy", "frequency", "mean_time", "delay"),
            *("test_interval", "first_test", "exposure_time", "mission_time", "demand_rate"),
            *("initiating_frequency", "tolerable_frequency", "detection", "occurrence", "severity"),
        )
    },
}
_MEMBERS = {"layers": "the PFD of the layer '{}'", "modifiers": "the modifier '{}'"}
CONTAINERS = {*KINDS, *LIBRARIES, "parameters", "subsystems", "events", "gates"}
_POSITION = re.compile(r"\.each(?:\.(\d+))?|\.channels\.(\d+)(?:\.(\d+))?")
_UNIT = re.compile(r"\d\s*(%|(?:/|per\s)?\s*[A-Za-z]+)")
_FORM = re.compile(r"\{(\w+)")
_USUAL_UNITS = {Dimension.RATE: "/h", Dimension.DURATION: "h"}


def input_name(name: str, result: Result) -> str:
    """A named parameter keeps its name. What belongs to another model says so."""
    used = result.inputs.get(name)
    if used is not None and (used.parameter.name or len(used.path) < 2):
        return name
    home = str(used.path[1]) if used and name.startswith(f"{used.path[1]}.") else result.name
    is_device = used is not None and used.path[0] in LIBRARIES
    within = f" in {home}" * (home != result.name and not is_device)
    return key_name(name if is_device else name.removeprefix(f"{home}."), is_device) + within


def key_name(path: str, is_equipment: bool = False) -> str:
    """From the dotted path of a key within its model.

    >>> key_name("valves.test_coverage"), key_name("pump.rate")
    ("the valves' proof-test coverage", 'the rate of pump')
    """
    owner, _, key = path.rpartition(".")
    if owner in _MEMBERS:
        return _MEMBERS[owner].format(key)
    if (noun := OF_EQUIPMENT.get(key) or OTHER_KEYS.get(key)) is None:
        return path
    owner, where = _POSITION.sub("", owner), _position(owner)
    if owner and (is_equipment or key in OF_EQUIPMENT):
        return f"the {owner}'{'' if owner.endswith('s') else 's'} {noun}{where}"
    return f"the {noun}{f' of {owner}' * bool(owner)}{where}"


def part_name(path: str) -> str:
    """`valves (part 2)`, for `valves.each.2`."""
    return _POSITION.sub("", path) + _position(path)


def _position(path: str) -> str:
    steps = [
        f"{word} {position}"
        for positions in _POSITION.findall(path)
        for word, position in zip(("part", "channel", "part"), positions, strict=True)
        if position
    ]
    return f" ({', '.join(steps)})" * bool(steps)


def unit_in(text: str, dimension: Dimension | None) -> str | None:
    """The first unit of this dimension that follows a number."""
    spelt = (found.strip() for found in _UNIT.findall(tidy(text)))
    return next((s for s in spelt if (unit := find_unit(s)) and unit.dimension is dimension), None)


def unit_of(used: Input, result: Result) -> str:
    """That in which it was typed. A value from evidence takes the commonest among its like."""
    dimension = used.role.dimension
    if unit := unit_in(used.written, dimension):
        return unit
    alike = (other.written for other in result.inputs.values() if other.role is used.role)
    units = Counter(unit_in(text, dimension) for text in alike if used.value.provenance)
    usual = "%" if used.role is FRACTION else _USUAL_UNITS.get(dimension or Dimension.FRACTION, "")
    return next((unit for unit, _ in units.most_common() if unit), usual)


def size_of(unit: str) -> float:
    """In hours, per hour, or as a plain number."""
    return float(found.size) if (found := find_unit(unit)) else 1.0


def number(value: float, digits: int = 6, rounding: str = ROUND_HALF_EVEN) -> str:
    """With no idle zeros, and with its thousands set apart.

    >>> number(3970.0), number(0.25), number(3.97e-6)
    ('3,970', '0.25', '3.97e-6')
    """
    rounded = Decimal(figure(value, digits, rounding)).normalize()
    if not rounded.is_finite():
        return str(value)
    return f"{rounded:,f}" if -3 <= rounded.adjusted() < 7 else f"{rounded:e}".replace("+", "")


def in_unit(ends: Range, unit: str, digits: int = 6) -> str:
    """A range, rounded outward; or one number."""
    low, high = (end / size_of(unit) for end in ends)
    text = f"{number(low, digits, ROUND_FLOOR)} to {number(high, digits, ROUND_CEILING)}"
    if low == high == 1 and unit in ("months", "years", "days", "weeks", "hours"):
        unit = unit[:-1]
    return f"{number(low, digits) if low == high else text} {unit}".strip()


def amount(used: Input, result: Result) -> str:
    """A value as it was understood. Of more than a range, its form is named."""
    value, unit = used.value, unit_of(used, result)
    if value.nature is Nature.FIXED and not value.provenance:
        return in_unit(value.support, unit)
    form = found[1] if (found := _FORM.match(used.written)) else type(value).__name__.lower()
    levels = ", 5 % to 95 %" * (value.nature is Nature.CONTINUOUS)
    return f"{in_unit(value.tails(0.05), unit, 3)} ({form.replace('_', ' ')}{levels})"


def change(made: Change, result: Result) -> str:
    """One piece of advice, rounded to the side on which it still holds."""
    if made.value is None:
        return made.sentence
    if made.kind == "test_interval":
        months = f" ({number(made.value / 730, 2, ROUND_FLOOR)} months)" * (made.value >= 730)
        return f"Test {made.subject} every {number(made.value)} h{months}."
    subject, unit = input_name(made.subject, result), unit_of(result.inputs[made.subject], result)
    if made.dimension is Dimension.FRACTION and made.value >= 1 and made.kind == "at_most":
        verb = "Show that {} is" if made.within_range else "Bring {} down to"
        return f"{verb.format(subject)} {made.value:g} at most."
    side, rounding = ("below", ROUND_FLOOR) if made.kind == "at_most" else ("above", ROUND_CEILING)
    value = f"{number(made.value / size_of(unit), 3 + (unit == '%'), rounding)} {unit}".strip()
    if not made.within_range:
        return f"Bring {subject} {side} {value}, which is beyond its present range."
    hours = made.device_hours and number(made.device_hours, 2, ROUND_CEILING)
    proof = f"; {hours} device-hours without a failure would" if hours else ""
    return f"Show that {subject} is {side} {value}{proof}."


def note(problem: Problem) -> str:
    """A warning or a doubt: what it concerns, its cause, and where that stands."""
    found = problem.without_folder()
    steps = (step + 1 if isinstance(step, int) else step for step in found.path)
    subject = ", ".join(str(step) for step in steps if step not in CONTAINERS)
    where = ", ".join(filter(None, [found.file, f"line {found.line}" * bool(found.line)]))
    return ": ".join(filter(None, [subject, found.cause])) + f" ({where})" * bool(where)


def capital(text: str) -> str:
    """With its first letter alone changed."""
    return text[:1].upper() + text[1:]
