"""An expert's answer: as typed, as a value, and said back in plain terms."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from uncertain_sdf.errors import InputError
from uncertain_sdf.formats.tables.numbers import read_written
from uncertain_sdf.modelling import parameter
from uncertain_sdf.modelling.parameter import WITHOUT_FILES, Role
from uncertain_sdf.modelling.readers import alternatives
from uncertain_sdf.uncertainty.units import YEAR, Dimension, read_number
from uncertain_sdf.uncertainty.value import Value

PASS = "pass"
FORMS = {
    "interval": ("lowest", "highest"),
    "estimate": ("lowest", "most likely", "highest"),
    "quantiles": ("5 %", "50 %", "95 %"),
    PASS: (),
}
"""For each way to answer, what its numbers are."""

LEVELS = (0.05, 0.5, 0.95)
LEAST, MOST = 1e-30, 1e30
MOST_CHARACTERS = 4000


class Kind(NamedTuple):
    """What a question asks for. Plots use the first unit."""

    role: Role
    units: tuple[str, ...]


KINDS = {
    "rate": Kind(parameter.RATE, ("/h", "FIT", "FPMH", "/y")),
    "frequency": Kind(parameter.FREQUENCY, ("/y", "/month", "/h")),
    "probability": Kind(parameter.PROBABILITY, ("", "%")),
    "fraction": Kind(parameter.FRACTION, ("%", "")),
    "duration": Kind(parameter.DURATION, ("h", "min", "days", "months", "y")),
    "number": Kind(parameter.REPETITIONS, ("",)),
}


def kind_of(role: Role) -> str:
    """The kind of question for a value in this role."""
    if role.dimension is Dimension.RATE:
        return "frequency" if role.needs_unit else "rate"
    if role.most == 1:
        return "probability" if role is parameter.PROBABILITY else "fraction"
    return "duration" if role.dimension is Dimension.DURATION else "number"


def clean(text: str) -> str:
    """Free text, without what cannot be stored or shown."""
    if len(text) > MOST_CHARACTERS:
        raise InputError(f"a text takes at most {MOST_CHARACTERS:,} characters")
    lines = (" ".join(line.split()) for line in text.splitlines())
    is_shown = (
        name
        for name in "\n".join(lines)
        if name == "\n" or " " <= name < "\ud800" or name > "\udfff"
    )
    return "".join(is_shown).strip()


def read_plain(text: str, label: str) -> str:
    """One number with a decimal point or comma, as text with a point."""
    written = read_written(text, point_is_decimal=True) if text.strip() else None
    if written is None or written.unit:
        raise InputError(f"'{label}' needs a number, such as 0.5 or 2e-6")
    number = read_number(written.number).number
    if number and not LEAST <= number <= MOST:
        raise InputError(f"'{label}' must be 0, or from {LEAST:g} to {MOST:g}")
    return written.number


@dataclass(frozen=True)
class Answer:
    """To a question of one kind."""

    kind: str
    form: str
    numbers: tuple[str, ...]
    unit: str
    reasoning: str = ""

    @classmethod
    def read(
        cls, kind: str, form: str, numbers: Sequence[str], unit: str, reasoning: str = ""
    ) -> Answer:
        """From what was typed, if that makes sense."""
        if form not in FORMS:
            raise InputError(f"the form of an answer is {alternatives(FORMS)}")
        if form == PASS:
            return cls(kind, form, (), "", clean(reasoning))
        labels, units = FORMS[form], KINDS[kind].units
        if len(numbers) != len(labels):
            raise InputError(f"this form takes {len(labels)} numbers")
        if unit not in units:
            raise InputError(f"the unit is {alternatives(name or 'none' for name in units)}")
        answer = cls(kind, form, tuple(map(read_plain, numbers, labels)), unit, clean(reasoning))
        for (low, first), (high, second) in pairwise(zip(answer.points, labels, strict=True)):
            if low > high or (low == high and form == "quantiles"):
                raise InputError(f"'{second}' must be above '{first}'")
        most = KINDS[kind].role.most
        if answer.points[-1] > most:
            raise InputError(f"a {kind} cannot be above {'100 %' if unit else '1; is it in %?'}")
        if form == "quantiles" and not 0 < answer.points[0] < answer.points[-1] < most:
            raise InputError("quantiles lie strictly above 0, and below certainty")
        return answer

    @property
    def points(self) -> list[float]:
        """Its numbers, in hours or per hour."""
        return [read_number(name).number for name in self._with_unit]

    @property
    def _with_unit(self) -> list[str]:
        return [f"{number} {self.unit}".strip() for number in self.numbers]

    @property
    def data(self) -> object:
        """As a study file has it."""
        if self.form == "interval":
            return self._with_unit
        if self.form == "estimate":
            return {"estimate": dict(zip(("low", "likely", "high"), self._with_unit, strict=True))}
        family = {"family": "beta"} if KINDS[self.kind].role.most == 1 else {}
        return {"quantiles": dict(zip(FORMS[self.form], self._with_unit, strict=True)) | family}

    @property
    def value(self) -> Value:
        """For any answer but a pass."""
        return _value(self)

    def as_typed(self) -> str:
        """On one line."""
        if self.form == PASS:
            return PASS
        parts = zip(FORMS[self.form], self._with_unit, strict=True)
        return ", ".join(f"{label}: {number}" for label, number in parts)

    def in_plain_terms(self) -> str:
        """What it means.

        >>> Answer.read("rate", "interval", ["1040", "2850"], "FIT").in_plain_terms()
        'About one failure every 40 to 110 device-years.'
        """
        if self.form == PASS:
            return "No answer."
        low, *middle, high = self.points
        text = plainly(self.kind, low, high)
        if self.form == "quantiles":
            median = plainly(self.kind, *middle * 2)
            text = f"nine chances in ten of {text}, with the middle at {median}"
        elif middle:
            text += f", and most likely {plainly(self.kind, *middle * 2)}"
        return f"{text[0].upper()}{text[1:]}."


@lru_cache(maxsize=20_000)
def _value(answer: Answer) -> Value:
    """Fitting quantiles takes a while."""
    return WITHOUT_FILES.read(answer.data)


def plainly(kind: str, low: float, high: float) -> str:
    """A range in everyday words."""

    def between(*ends: float) -> str:
        return " to ".join(dict.fromkeys(map(_rounded, ends)))

    if not high:
        return "zero"
    if kind in ("rate", "frequency"):
        what, prefix = ("one failure", "device-") if kind == "rate" else ("once", "")
        size, unit = next(
            (entry for entry in ((YEAR, "years"), (24, "days")) if high * entry[0] <= 1),
            (1, "hours"),
        )
        ends = [1 / (figure * size) for figure in (high, low) if figure]
        return f"{'about' if low else 'at most'} {what} every {between(*ends)} {prefix}{unit}"
    if kind == "probability" and high <= 0.1:
        ends = [1 / figure for figure in (high, low) if figure]
        return f"{'about' if low else 'at most'} one time in {between(*ends)}"
    if kind in ("probability", "fraction"):
        return (
            f"{' to '.join(dict.fromkeys(f'{100 * end:.4g}' for end in (low, high)))} in every 100"
        )
    if kind == "duration":
        size, unit = next(
            (
                entry
                for entry in ((YEAR, "years"), (24, "days"), (1, "hours"))
                if high >= 2 * entry[0]
            ),
            (1 / 60, "minutes"),
        )
        return f"about {between(low / size, high / size)} {unit}"
    return f"about {between(low, high)}"


def _rounded(number: float) -> str:
    rounded = float(f"{number:.2g}")
    return f"{rounded:,.0f}" if 10 <= rounded < 1e12 and math.isfinite(rounded) else f"{rounded:g}"


def read_truth(kind: str, number: str, unit: str) -> float:
    """The known answer to a seed question, which is scored on a logarithmic scale."""
    truth = Answer.read(kind, "interval", [read_plain(number, "true value")] * 2, unit).points[0]
    if not truth:
        raise InputError("the true value must be above 0")
    return truth
