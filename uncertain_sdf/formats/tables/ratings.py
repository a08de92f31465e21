"""FMEAs and hazard tables in CSV or XLSX."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from uncertain_sdf.analysis.study import Study
from uncertain_sdf.errors import InputError, Problem
from uncertain_sdf.formats.files import Source
from uncertain_sdf.formats.tables.layout import Layout
from uncertain_sdf.formats.tables.reading import each_row, has_header
from uncertain_sdf.formats.tables.table import Row, Table
from uncertain_sdf.modelling.spec import Spec
from uncertain_sdf.systems.rating.tables import FACTORS, FMEA, FailureMode, Hazard, HazardTable

_TEXTS = ("cause", "effect", "action")
_RANGE = re.compile(r"\s*(?:\.\.+|…|\s(?:to|à)\s|[-\u2013\u2014;]|,\s)\s*")
_FRENCH = {
    "détection": "detection",
    "détectabilité": "detection",
    "gravité": "severity",
    "sévérité": "severity",
    "fréquence": "frequency",
    "effet": "effect",
}


def _layout(
    noun: str, names: tuple[str, ...], ratings: list[str], synonyms: dict[str, str]
) -> Layout:
    ends = {f"{rating}_{end}" for rating in ratings for end in ("low", "high")}
    columns = frozenset({*names, *_TEXTS, *ratings, *ends})
    synonyms |= {word: name for word, name in _FRENCH.items() if name in columns}
    synonyms |= {
        f"{rating}_{word}": f"{rating}_{end}"
        for rating in ratings
        for word, end in (("min", "low"), ("max", "high"))
    }
    synonyms["corrective action"] = "action"
    return Layout(noun, columns, names[-1:], synonyms, has_units=False)


_FMEA_RATINGS = [*FACTORS, *(f"{factor}_after" for factor in FACTORS)]
_FMEA = _layout(
    "an FMEA",
    ("item", "failure_mode"),
    _FMEA_RATINGS,
    {"component": "item", "composant": "item", "mode de défaillance": "failure_mode"}
    | {factor[0]: factor for factor in FACTORS}
    | {
        f"{word}{mark}": f"{factor}_after"
        for factor in FACTORS
        for word in (factor, factor[0])
        for mark in "'\u2019"
    },
)
_HAZARDS = _layout(
    "a hazard table", ("hazard",), ["severity", "frequency"], {"likelihood": "frequency"}
)


def read_failure_modes(source: Source) -> dict[str, FailureMode]:
    """Rows are named `item: failure mode`. An item that is left blank is the one above."""
    item = ""

    def name_of(table: Table, row: Row) -> str:
        nonlocal item
        item = f"{table.text(row, 'item')}: " if "item" in row else item
        return item + table.text(row, "failure_mode")

    return _rows(source, _FMEA, FailureMode, _FMEA_RATINGS, name_of)


def read_hazards(source: Source) -> dict[str, Hazard]:
    """Rows by the hazard's name."""
    return _rows(
        source,
        _HAZARDS,
        Hazard,
        ["severity", "frequency"],
        lambda table, row: table.text(row, "hazard"),
    )


def read_rating_study(source: Source) -> Study | None:
    """The table as a model named after its file; None if it has neither header."""
    name = PurePath(source.name).stem

    def locate(problem: Problem) -> Problem:
        return problem if problem.file else replace(problem, file=source.name)

    try:
        if has_header(source, _FMEA):
            study = Study(FMEA(name, modes=read_failure_modes(source)))
        elif has_header(source, _HAZARDS):
            study = Study(HazardTable(name, hazards=read_hazards(source)))
        else:
            return None
    except InputError as error:
        raise InputError(map(locate, error.problems)) from None
    study.locate = locate
    return study


def _rows(
    source: Source,
    layout: Layout,
    spec: type[Spec],
    ratings: list[str],
    name_of: Callable[[Table, Row], str],
) -> dict[str, Any]:
    found: dict[str, Spec] = {}

    def read(table: Table, row: Row) -> None:
        if layout.required[0] not in row:
            raise InputError(f"this row has no '{layout.required[0]}'")
        keys: dict[str, object] = {text: table.text(row, text) for text in _TEXTS if text in row}
        name = name_of(table, row)
        if name in found and "cause" in keys:
            name += f" ({keys['cause']})"
        if name in found:
            raise InputError(f"'{name}' is in an earlier row too; give each a cause of its own")
        keys |= {rating: value for rating in ratings if (value := _rating(table, row, rating))}
        try:
            found[name] = spec.read(keys, {})
        except InputError as error:
            raise InputError(_in_cell(problem, table, row) for problem in error.problems) from None

    each_row(source, layout, read)
    return found


def _rating(table: Table, row: Row, name: str) -> str | list[str] | None:
    """One rating, or a range: in one cell, or in two columns."""
    columns = [word for word in (name, f"{name}_low", f"{name}_high") if word in row]
    if columns not in ([], [name], [f"{name}_low", f"{name}_high"]):
        raise InputError(
            table.problem(
                f"give either {name}, or both {name}_low and {name}_high",
                row[columns[0]],
                columns[0],
            )
        )
    ends = [end for column in columns for end in _RANGE.split(table.text(row, column).strip("[]'"))]
    ends = [re.sub(r"^(\d+)[.,]0+$", r"\1", end) for end in ends]
    return ends if len(ends) > 1 else next(iter(ends), None)


def _in_cell(problem: Problem, table: Table, row: Row) -> Problem:
    column = next(
        (name for name in row if problem.path and name.startswith(str(problem.path[0]))), None
    )
    if column is None:
        return Problem(problem.cause.replace("the key '", "the cell for '"))
    cause = problem.cause
    if "is not defined under parameters" in cause or "unknown unit" in cause:
        cause = f"expected a rating, or a range such as '3 to 5', not '{row[column].text}'"
    return table.problem(cause, row[column], column)
