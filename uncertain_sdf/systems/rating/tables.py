"""An FMEA and a hazard table as the user states them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TypeVar

from uncertain_sdf.errors import InputError, Problems, did_you_mean
from uncertain_sdf.modelling import readers
from uncertain_sdf.modelling.inputs import Adjustments
from uncertain_sdf.modelling.model import Model
from uncertain_sdf.modelling.parameter import RATING, Parameter
from uncertain_sdf.modelling.spec import Reader, Scope, Spec, files_in, key
from uncertain_sdf.systems.rating.ranking import RatingFormulation

Row = TypeVar("Row", bound=Spec)

FACTORS = ("detection", "occurrence", "severity")
SEVERITIES = ("minor", "major", "critical", "catastrophic")
FREQUENCIES = ("improbable", "remote", "occasional", "probable", "frequent")


def _rows_of(row: type[Row], reader: str) -> Reader[Mapping[str, Row]]:
    """For a key that holds rows by name, or the name of a file with them."""
    rows = readers.named(row.reader())

    def read(given: object, scope: Scope) -> Mapping[str, Row]:
        found = rows.read(
            files_in(scope).read(given, reader) if isinstance(given, str) else given, scope
        )
        if not found:
            raise InputError("this needs a row")
        return found

    return Reader(read, {"anyOf": [rows.schema, {"type": "string"}]})


class FailureMode(Spec):
    """One row of an FMEA. A rating that is not given after the action stays as it was."""

    detection: Parameter = key(RATING.reader, "From 1, sure to be found, to 10.")
    occurrence: Parameter = key(RATING.reader, "From 1, all but never, to 10.")
    severity: Parameter = key(RATING.reader, "From 1, harmless, to 10.")
    detection_after: Parameter | None = key(RATING.reader, "After the action.", None)
    occurrence_after: Parameter | None = key(RATING.reader, "After the action.", None)
    severity_after: Parameter | None = key(RATING.reader, "After the action.", None)
    cause: str = key(readers.TEXT, "Free text.", "")
    effect: str = key(readers.TEXT, "Free text.", "")
    action: str = key(readers.TEXT, "The corrective action.", "")


class Hazard(Spec):
    """One row of a hazard table."""

    severity: tuple[str, ...] = key(
        readers.one_or_more(readers.NAME), "A class, or two as a range."
    )
    frequency: tuple[str, ...] = key(
        readers.one_or_more(readers.NAME), "A class, or two as a range."
    )
    cause: str = key(readers.TEXT, "Free text.", "")
    effect: str = key(readers.TEXT, "Free text.", "")
    action: str = key(readers.TEXT, "What reduces the risk.", "")


class _Rated(Model):
    limit: int | None = key(
        readers.COUNT, "The criticality that every row has to stay below.", None
    )

    @property
    def needs_verdict(self) -> bool:
        return self.limit is not None


class FMEA(_Rated):
    """Failure modes and their criticality. It takes a name, and the same keys as in a study file.

    >>> FMEA("pump", modes={"seal leaks": {"detection": 3, "occurrence": [4, 6], "severity": 7}})
    <FMEA pump>
    """

    kind = "fmea"
    section = "fmeas"

    modes: Mapping[str, FailureMode] = key(
        _rows_of(FailureMode, "read_failure_modes"), "By name, or the name of a table."
    )

    def formulate(self, adjustments: Adjustments) -> RatingFormulation:
        formulation = RatingFormulation(self.limit, adjustments)
        for name, mode in self.modes.items():
            place = self.place.within("modes") / name
            ratings = {
                name: formulation.inputs.resolve(value, RATING, place / name)
                for name in mode.keys
                if isinstance(value := getattr(mode, name), Parameter)
            }
            formulation.before[name] = {factor: ratings[factor] for factor in FACTORS}
            formulation.after[name] = {
                factor: ratings.get(f"{factor}_after", ratings[factor]) for factor in FACTORS
            }
        return formulation


class HazardTable(_Rated):
    """Hazards by severity and frequency. It takes a name, and the same keys as in a study file.

    >>> HazardTable("site", hazards={"fire": {"severity": "critical", "frequency": [1, 2]}})
    <HazardTable site>
    """

    kind = "hazard_table"
    section = "hazard_tables"

    hazards: Mapping[str, Hazard] = key(
        _rows_of(Hazard, "read_hazards"), "By name, or the name of a table."
    )
    severities: tuple[str, ...] = key(readers.list_of(readers.NAME), "From the least.", SEVERITIES)
    frequencies: tuple[str, ...] = key(
        readers.list_of(readers.NAME), "From the rarest.", FREQUENCIES
    )

    @property
    def scales(self) -> dict[str, tuple[str, ...]]:
        """The classes of each factor. They count from 1."""
        return {"severity": self.severities, "frequency": self.frequencies}

    def check(self, problems: Problems) -> None:
        for factor, classes in self.scales.items():
            if len({word.lower() for word in classes}) < len(classes) or len(classes) > RATING.most:
                problems.add(
                    f"a {factor} has up to {RATING.most:g} classes, each with its own name"
                )
            for name, hazard in self.hazards.items():
                with problems.at("hazards", name, factor):
                    _rating(getattr(hazard, factor), classes)

    def formulate(self, adjustments: Adjustments) -> RatingFormulation:
        formulation = RatingFormulation(self.limit, adjustments, self.scales)
        for name, hazard in self.hazards.items():
            place = self.place.within("hazards") / name
            formulation.before[name] = formulation.after[name] = {
                factor: formulation.inputs.resolve(
                    _rating(getattr(hazard, factor), classes), RATING, place / factor
                )
                for factor, classes in self.scales.items()
            }
        return formulation


def _rating(words: Sequence[str], classes: Sequence[str]) -> Parameter:
    numbers = {str(n): n for n in range(1, len(classes) + 1)}
    numbers |= {word.lower(): n for n, word in enumerate(classes, 1)}
    for word in words:
        if word.lower() not in numbers:
            hint = did_you_mean(word, classes)
            raise InputError(
                f"expected {readers.alternatives(classes)}, or its number, not '{word}'{hint}"
            )
    ends = [numbers[word.lower()] for word in words]
    return Parameter("", [min(ends), max(ends)] if len(ends) > 1 else ends[0])
