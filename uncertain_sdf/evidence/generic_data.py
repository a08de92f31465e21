"""Tables of generic failure data, each row of which is a distribution."""

from __future__ import annotations

import csv
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from uncertain_sdf.errors import InputError, did_you_mean
from uncertain_sdf.uncertainty.distributions import Beta, Distribution, Gamma
from uncertain_sdf.uncertainty.units import YEAR, Dimension

PER_DEMAND, PER_FOOT = "per_demand", "per_hour_per_foot"
HOURS_IN = {"per_hour": 1.0, "per_year": YEAR, PER_FOOT: 1.0}
BUILT_IN_SOURCE = (
    "INL/EXT-21-65055 (Ma, Wierman and Kvarfordt, for the US NRC). These figures come from US "
    "nuclear plants, and are not a λDU from an FMEDA"
)


@dataclass(frozen=True)
class GenericEntry:
    """Gamma(alpha, beta) for a rate, or Beta(alpha, beta) for a probability on demand."""

    code: str
    unit: str
    alpha: float
    beta: float
    description: str = ""
    time_basis: str = ""
    source: str = ""

    def value(self, widen: float = 1, feet: float | None = None) -> Distribution:
        """Widened, it is any such distribution up to that many times higher or lower."""
        if widen < 1:
            raise InputError("'widen' is a factor from 1 up")
        if feet is not None and (self.unit != PER_FOOT or feet <= 0):
            raise InputError("'feet' is a length above 0, and goes with a rate per foot alone")
        scale = self.beta * HOURS_IN.get(self.unit, 1) / (feet or 1)
        family = Beta if self.unit == PER_DEMAND else Gamma
        value = family(self.alpha, (scale / widen, scale * widen))
        value.dimension = Dimension.FRACTION if family is Beta else Dimension.RATE
        if self.unit == PER_FOOT and feet is None:
            value.doubts = (f"{self.code} is for one foot of pipe; state the length, as 'feet'",)
        about = [
            f"generic {self.code}",
            self.description,
            f"widened by {widen:g}" * (widen > 1),
            f"from {self.source}",
        ]
        running = f"{self.code} is per hour of running, and is used here for every hour"
        cautions = [running] * (self.time_basis == "operating")
        return value.noting(", ".join(filter(None, about)), *cautions)


class Library:
    """Entries by their codes, in any letter case."""

    def __init__(self, entries: Iterable[GenericEntry]) -> None:
        self.entries: Mapping[str, GenericEntry] = {item.code.upper(): item for item in entries}

    def take(self, code: str) -> GenericEntry:
        """The entry with this code."""
        if (found := self.entries.get(code.strip().upper())) is None:
            hint = did_you_mean(code, self.entries) or "; `usdf library` lists them"
            raise InputError(f"the generic data have no code '{code}'{hint}")
        return found

    def search(self, words: Iterable[str]) -> list[GenericEntry]:
        """Those that have all the words, or their singulars, in their code or description."""
        wanted = [word.casefold().removesuffix("s") for word in " ".join(words).split()]
        return [
            entry
            for entry in self.entries.values()
            if all(word in f"{entry.code} {entry.description}".casefold() for word in wanted)
        ]


@cache
def built_in() -> Library:
    """The entries that ship in the package."""
    lines = Path(__file__).with_suffix(".csv").read_text("utf-8").splitlines()
    return Library(
        GenericEntry(code, unit, float(alpha), float(beta), about, basis, BUILT_IN_SOURCE)
        for code, about, unit, basis, _, alpha, beta in csv.reader(lines[1:])
    )
