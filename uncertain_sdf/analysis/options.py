"""The options of an analysis. `Study.analyze` and the commands get theirs from here."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from uncertain_sdf.budget import DEFAULT_SEED, GIB, Budget
from uncertain_sdf.errors import InputError, Problems
from uncertain_sdf.modelling import readers
from uncertain_sdf.modelling.parameter import NUMBER, Parameter
from uncertain_sdf.modelling.spec import Key, Reader, Scope, Spec
from uncertain_sdf.uncertainty.units import read_number


@dataclass(frozen=True)
class Option(Key):
    """A key, with the word that stands for its value in `--help`."""

    metavar: str
    explains: bool
    """Whether it is about more than the verdicts."""


def _option(reader: Reader[Any], metavar: str, text: str, default: object = None) -> Any:
    return Option(reader, text, default, metavar, explains=False)


def _question(reader: Reader[Any], metavar: str, text: str, default: object = None) -> Any:
    return Option(reader, text, default, metavar, explains=True)


def _between(least: float, most: float, *, whole: bool = False) -> Reader[float]:
    def read(given: object, scope: Scope) -> float:
        number, dimension = read_number(given)
        if dimension or not least <= number <= most:
            raise InputError(f"expected a number from {least:,.10g} to {most:,.10g}, not {given}")
        return readers.read_count(given) if whole else number

    return Reader(read, {"type": "integer" if whole else "number"})


def _read_moment(given: object, scope: Scope) -> float | str:
    return "average" if str(given).lower() == "average" else readers.read_time(given)


def _read_names(given: object, scope: Scope) -> tuple[str, ...]:
    names = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return tuple(dict.fromkeys(map(str, names)))


def _read_states(given: object, scope: Scope) -> tuple[str, ...]:
    if isinstance(given, Mapping):
        return tuple(f"{node}={state}" for node, state in given.items())
    return _read_names(given, scope)


_NAMES, _MOMENT = Reader(_read_names, {"type": "array"}), Reader(_read_moment, {})
_STATES = Reader(_read_states, _NAMES.schema)
_METHODS = readers.one_of("tight", "affine", "interval")


class Options(Spec):
    """All that can be asked of an analysis, once it is checked."""

    model: tuple[str, ...] | None = _option(_NAMES, "NAME", "Only this model or gate.")
    mission_time: float | None = _option(
        readers.PERIOD, "T", "Replace each mission time, as in 4380 or '6 months'."
    )
    spread: float | None = _option(
        _between(1, 1e9), "F", "Widen each precise probability or rate by this factor."
    )
    values: Mapping[str, Parameter] = _option(
        readers.named(NUMBER.reader), "TABLE", "New values for parameters, events or keys.", {}
    )
    evidence: tuple[str, ...] | None = _option(_STATES, "NODE=STATE", "Observed in a network.")
    query: tuple[str, ...] | None = _question(_NAMES, "NODE", "Only this node of a network.")
    curve: int | None = _question(
        _between(2, 1e5, whole=True), "N", "Also give the probability at N times over the mission."
    )
    by_part: bool = _question(
        readers.FLAG, "", "Give each subsystem's and part's own figure.", False
    )
    importance: bool = _question(readers.FLAG, "", "Give importance factors, and rank.", False)
    importance_method: str = _question(
        _METHODS, "NAME", "Bound them by tight (the default), affine or interval.", "tight"
    )
    importance_at: float | str | None = _question(_MOMENT, "T", "At this time, or the 'average'.")
    sensitivity: bool = _question(readers.FLAG, "", "Show which missing knowledge matters.", False)
    cut_sets: int | None = _question(
        _between(0, 1e7, whole=True), "N", "Count the minimal cut sets; list the N most probable."
    )
    max_order: int | None = _question(
        _between(1, 1e9, whole=True), "K", "Only cut sets of at most K events."
    )
    cutoff: float | None = _question(_between(0, 1), "P", "List only sets at least this probable.")
    advice: bool | None = _question(
        readers.FLAG, "", "Find what would make it met. By default, for a few small models."
    )
    effort: float = _question(_between(0, 1e6), "F", "F times the usual work on all these.", 1)
    verdicts_only: bool = _option(readers.FLAG, "", "Leave out what no verdict needs.", False)
    sil_only: bool = _option(
        readers.FLAG, "", "With that, figures need only be good enough for the SILs.", False
    )
    samples: int | None = _option(_between(2, 1e8, whole=True), "N", "How many draws to take.")
    seed: int = _option(
        _between(0, 2**53, whole=True), "N", "Of the draws. The default is fixed.", DEFAULT_SEED
    )
    time_limit: float | None = _option(
        _between(0, 1e9), "SECONDS", "Narrow the bounds until this time is up."
    )
    memory_limit: float = _option(
        _between(1e-3, 400), "GIB", "For decision diagrams; 4 by default.", Budget.memory / GIB
    )
    workers: int | None = _option(
        _between(1, 1024, whole=True), "N", "Use this many cores, and not all of them."
    )
    scheduler: str | None = _option(
        readers.TEXT, "ADDRESS", "Share the work out on a Dask cluster."
    )

    def check(self, problems: Problems) -> None:
        for name in sorted(self.given & {"max_order", "cutoff"}) if self.cut_sets is None else ():
            problems.add("this limits cut sets, which were not asked for", name)
        if self.sil_only and not self.verdicts_only:
            problems.add("this goes with verdicts_only", "sil_only")
        if self.scheduler and self.time_limit is not None:
            problems.add("this does not go with a scheduler, whose tasks may queue", "time_limit")

    @property
    def wants_importance(self) -> bool:
        """Saying how or when implies that the factors are wanted."""
        return self.importance or bool(self.given & {"importance_method", "importance_at"})


OPTIONS = {name: key for name, key in Options.keys.items() if isinstance(key, Option)}

OF_REVISIONS = ("mission_time", "spread", "samples", "seed")
"""The options under which two revisions can be compared."""
