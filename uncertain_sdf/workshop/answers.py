"""An expert's answer: as typed, and as a value."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from uncertain_sdf.errors import InputError
from uncertain_sdf.modelling.parameter import WITHOUT_FILES
from uncertain_sdf.modelling.readers import alternatives
from uncertain_sdf.report.plain_words import size_of
from uncertain_sdf.uncertainty.units import read_number
from uncertain_sdf.uncertainty.value import Nature, Range, Value
from uncertain_sdf.workshop.figures import KINDS, between, plainly, read_figures

PASS, KEEP, WITHDRAW = "pass", "keep", "withdraw"
BINS, LEAST_CHIPS, MOST_CHIPS = 8, 5, 99
FORMS = {
    "interval": ("lowest", "highest"),
    "estimate": ("lowest", "most likely", "highest"),
    "quantiles": ("5 %", "50 %", "95 %"),
    "quartiles": ("1 %", "25 %", "50 %", "75 %", "99 %"),
    "tertiles": ("1 %", "33.3 %", "50 %", "66.7 %", "99 %"),
    "four_steps": ("lowest", "highest", "best", "how sure"),
    "chips": ("lowest", "highest", *(f"bin {number + 1}" for number in range(BINS))),
    PASS: (),
    KEEP: (),
    WITHDRAW: (),
}
"""For each way to answer, what its numbers are."""

_FIGURES = {"four_steps": 3, "chips": 2}
"""In these forms, only the first numbers are of the question's own kind."""

LEVELS = (0.05, 0.5, 0.95)
MOST_CHARACTERS = 4000


def clean(text: str, most: int = MOST_CHARACTERS) -> str:
    """Free text, without what cannot be stored or shown."""
    if len(text) > most:
        raise InputError(f"a text takes at most {most:,} characters")
    lines = (" ".join(line.split()) for line in text.splitlines())
    is_shown = (
        name
        for name in "\n".join(lines)
        if name == "\n" or " " <= name < "\ud800" or name > "\udfff"
    )
    return "".join(is_shown).strip()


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
        cls,
        kind: str,
        form: str,
        numbers: Sequence[str],
        unit: str,
        reasoning: str = "",
        *,
        is_point_decimal: bool = False,
    ) -> Answer:
        """From what was typed, if that makes sense."""
        if form not in FORMS:
            raise InputError(f"the form of an answer is {alternatives(FORMS)}")
        if not (labels := FORMS[form]):
            return cls(kind, form, (), "", clean(reasoning))
        if len(numbers) != len(labels):
            raise InputError(f"this form takes {len(labels)} numbers")
        count = _FIGURES.get(form, len(labels))
        figures, unit = read_figures(
            kind, numbers[:count], labels[:count], unit, is_point_decimal=is_point_decimal
        )
        figures += map(_chips if form == "chips" else _sureness, numbers[count:])
        answer = cls(kind, form, tuple(figures), unit, clean(reasoning))
        answer._check()
        return answer

    def _check(self) -> None:
        labels, most = [*self._figures], KINDS[self.kind].role.most
        for (low, first), (high, second) in pairwise(zip(self.points, labels, strict=True)):
            if low > high or (low == high and self.form not in ("interval", "estimate")):
                raise InputError(f"'{second}' must be above '{first}'")
        if self.points[-1] > most:
            raise InputError(
                f"a {self.kind} cannot be above {'100 %' if self.unit else '1; is it in %?'}"
            )
        if self.levels and not 0 < self.points[0] < self.points[-1] < most:
            raise InputError("quantiles lie strictly above 0, and below certainty")
        if self.form == "chips" and sum(self.chips) < LEAST_CHIPS:
            raise InputError(f"place at least {LEAST_CHIPS} chips")

    @property
    def says_something(self) -> bool:
        """Whether it has figures."""
        return bool(self.numbers)

    @property
    def _figures(self) -> dict[str, str]:
        """By their labels, in rising order, with their unit."""
        order = {"four_steps": (0, 2, 1), "chips": (0, 1)}.get(self.form, range(len(self.numbers)))
        return {FORMS[self.form][n]: f"{self.numbers[n]} {self.unit}".strip() for n in order}

    @property
    def points(self) -> list[float]:
        """Its figures in rising order, in hours or per hour."""
        return [read_number(figure).number for figure in self._figures.values()]

    @property
    def levels(self) -> tuple[str, ...]:
        """If its points are quantiles, their probabilities."""
        if self.form == "four_steps":
            tail = (100 - float(self.numbers[3])) / 2
            return tuple(f"{level:.10g} %" for level in (tail, 50, 100 - tail))
        return FORMS[self.form] if self.form in ("quantiles", "quartiles", "tertiles") else ()

    @property
    def chips(self) -> list[int]:
        """In each bin."""
        return [*map(int, self.numbers[2:])]

    @property
    def bins(self) -> list[Range]:
        """For chips, in the answer's own unit."""
        return bins_between(*map(float, self.numbers[:2]))

    @property
    def data(self) -> object:
        """As a study file has it."""
        figures = [*self._figures.values()]
        if self.form == "interval":
            return figures
        if self.form == "estimate":
            return {"estimate": dict(zip(("low", "likely", "high"), figures, strict=True))}
        if self.form == "chips":
            return {
                "belief": [
                    {
                        "interval": [f"{end:.15g} {self.unit}".strip() for end in ends],
                        "mass": chips / sum(self.chips),
                    }
                    for ends, chips in zip(self.bins, self.chips, strict=True)
                    if chips
                ]
            }
        quantiles: dict[str, object] = dict(zip(self.levels, figures, strict=True))
        if KINDS[self.kind].role.most > 1:
            return {"quantiles": quantiles}
        as_beta = {"quantiles": quantiles | {"family": "beta"}}
        is_fit = self.form == "quantiles" and not WITHOUT_FILES.read(as_beta).doubts
        return as_beta if is_fit else {"quantiles": quantiles | {"upper": 1}}

    @property
    def value(self) -> Value:
        """For any answer that says something."""
        return _value(self)

    @property
    def ends(self) -> Range:
        """All that it allows; or of a distribution, 5 % to 95 %."""
        if self.form in ("interval", "estimate", "quantiles"):
            return self.points[0], self.points[-1]
        return self.value.tails(LEVELS[0])

    @property
    def middle(self) -> float | None:
        """The most likely value or the median, if one was given."""
        return self.points[len(self.points) // 2] if len(self.points) % 2 else None

    @property
    def quantiles(self) -> list[float] | None:
        """At `LEVELS`, if it is a distribution."""
        is_distribution = self.value.nature is Nature.CONTINUOUS
        return [self.ends[0], self.middle or 0, self.ends[1]] if is_distribution else None

    def as_typed(self) -> str:
        """On one line."""
        parts = [f"{label}: {figure}" for label, figure in self._figures.items()]
        if self.form == "four_steps":
            parts.append(f"{self.numbers[3]} % sure")
        elif self.form == "chips":
            parts.append(f"chips: {' '.join(self.numbers[2:])}")
        return ", ".join(parts) or self.form

    def in_plain_terms(self) -> str:
        """What it means.

        >>> Answer.read("rate", "interval", ["1040", "2850"], "FIT").in_plain_terms()
        'About one failure every 40 to 110 device-years.'
        """
        if not self.says_something:
            return "No answer."
        text = plainly(self.kind, *self.ends)
        middle = plainly(self.kind, *[self.middle or 0] * 2)
        if self.levels:
            text = f"nine chances in ten of {text}, with the middle at {middle}"
        elif self.middle is not None:
            text += f", and most likely {middle}"
        return f"{text[0].upper()}{text[1:]}."


@lru_cache(maxsize=20_000)
def _value(answer: Answer) -> Value:
    """Fitting quantiles takes a while."""
    return WITHOUT_FILES.read(answer.data)


def bins_between(low: float, high: float) -> list[Range]:
    """Of equal ratio where the ends are a factor of 10 apart, or else of equal width.

    >>> bins_between(0, 8)[-2], bins_between(1, 256)[-2]
    ((6.0, 7.0), (64.0, 128.0))
    """
    spaced = np.geomspace if 0 < 10 * low <= high else np.linspace
    edges = [low, *(float(f"{edge:.3g}") for edge in spaced(low, high, BINS + 1)[1:-1]), high]
    if any(first >= second for first, second in pairwise(edges)):
        raise InputError("'highest' must be well above 'lowest', to leave room for the bins")
    return [*pairwise(edges)]


def bin_labels(kind: str, ends: Sequence[str], unit: str) -> list[str]:
    """Before any chip is placed."""
    figures, unit = read_figures(kind, ends, FORMS["interval"], unit, is_point_decimal=False)
    size = size_of(unit)
    return [
        between(low * size, high * size, unit) for low, high in bins_between(*map(float, figures))
    ]


def _chips(text: str) -> str:
    digits = text.strip() or "0"
    if not (digits.isascii() and digits.isdecimal() and int(digits) <= MOST_CHIPS):
        raise InputError(f"a bin takes a whole number of chips, up to {MOST_CHIPS}")
    return str(int(digits))


def _sureness(text: str) -> str:
    (figure,), unit = read_figures("fraction", [text], ["how sure"], "%", is_point_decimal=True)
    if not 50 <= (percent := float(figure) * (1 if unit else 100)) <= 99.9:
        raise InputError("'how sure' is from 50 to 99.9 %; if you are certain, give an interval")
    return f"{percent:.10g}"


def read_truth(kind: str, number: str, unit: str) -> float:
    """The known answer to a seed question, which is scored on a logarithmic scale."""
    figures, unit = read_figures(kind, [number], ["true value"], unit, is_point_decimal=False)
    truth = Answer.read(kind, "interval", figures * 2, unit, is_point_decimal=True).points[0]
    if not truth:
        raise InputError("the true value must be above 0")
    return truth
