"""Failure logs, draws and experts' answers, from files."""

from __future__ import annotations

import io
import math
import re
from functools import cache
from pathlib import Path

import numpy as np

from uncertain_sdf.errors import InputError, needing_extra
from uncertain_sdf.evidence.cooke import Panel, Question, on_scale
from uncertain_sdf.evidence.field_data import Count, FailureLog
from uncertain_sdf.evidence.posterior import Diagnostics, Posterior
from uncertain_sdf.formats.files import Source
from uncertain_sdf.formats.tables.layout import AnyColumns, Layout
from uncertain_sdf.formats.tables.reading import each_row
from uncertain_sdf.formats.tables.table import Row, Table
from uncertain_sdf.modelling.readers import one_of, read_flag
from uncertain_sdf.uncertainty.units import Dimension, Measured, read_number

_LOG = Layout(
    "a failure log",
    frozenset({"unit", "failures", "failed", "time", "demands"}),
    (),
    {"site": "unit", "tag": "unit", "exposure": "time", "hours": "time", "tests": "demands"},
    dimensions={"time": Dimension.DURATION},
)
_LEVELS = {f"q{percent}": percent / 100 for percent in range(1, 100)}
_PANEL = Layout(
    "a table of experts' answers",
    frozenset({"expert", "question", "realisation", "scale", *_LEVELS}),
    ("expert", "question"),
    {"item": "question", "realization": "realisation"}
    | {f"{p}{name[1:]}": name for name in _LEVELS for p in ("", "p")},
)
_SCALE = one_of("log", "uniform", uni="uniform", linear="uniform", logarithmic="log")


def read_log(source: Source) -> FailureLog:
    """A row for each unit, or for each test."""

    def read(table: Table, row: Row) -> tuple[str, Count] | None:
        unit = table.text(row, "unit") if "unit" in row else f"row {next(iter(row.values())).row}"
        if unit.lower() in ("total", "totals", "sum"):
            source.warnings.append(
                table.problem("a total, so it is not counted again", row["unit"])
            )
            return None
        if len(row.keys() & {"failures", "failed"}) != 1:
            raise InputError("a row needs either 'failures' or 'failed'")
        failures = (
            table.quantity(row, "failures")
            if "failures" in row
            else int(read_flag(table.text(row, "failed")))
        )
        return unit, Count.read(
            failures,
            *(table.quantity(row, key) if key in row else None for key in ("time", "demands")),
        )

    return FailureLog([count for count in each_row(source, _LOG, read) if count])


def read_panel_table(source: Source) -> Panel:
    """A row for each answer of each expert."""
    questions: dict[str, Question] = {}
    answers: dict[str, dict[str, list[float]]] = {}
    levels: dict[str, float] = {}

    def read(table: Table, row: Row) -> bool:
        levels.update((name, level) for name, level in _LEVELS.items() if name in table.columns)
        for name in ("expert", "question", *levels):
            if name not in row:
                raise InputError(f"this row has no '{name}'")
        expert, name = table.text(row, "expert"), table.text(row, "question")
        known = questions.get(name, Question(name))
        truth = _number(table, row, "realisation") if "realisation" in row else known.realisation
        is_log = (
            _SCALE.read(table.text(row, "scale"), {}) == "log" if "scale" in row else known.is_log
        )
        if known.realisation not in (None, truth) or known.is_log > is_log:
            raise InputError(
                f"the realisation or the scale of '{name}' differs from an earlier row"
            )
        if name in answers.setdefault(expert, {}):
            raise InputError(f"{expert} answers '{name}' twice")
        quantiles = [_number(table, row, level) for level in levels]
        on_scale(quantiles, Question(name, truth, is_log), expert)
        questions[name], answers[expert][name] = Question(name, truth, is_log), quantiles
        return True

    each_row(source, _PANEL, read)
    for name in questions:
        if absent := [expert for expert, answer in answers.items() if name not in answer]:
            cause = f"'{name}' has no answer from {', '.join(absent)}; check the spelling"
            source.warnings.append(source.problem(cause))
    return Panel(list(levels.values()), list(questions.values()), answers)


def _number(table: Table, row: Row, name: str) -> float:
    """The % in a heading such as `5 %` is the level's, and no unit."""
    has_unit = not row[name].text[-1].isdigit()
    text = table.quantity(row, name)
    return read_number(text if has_unit else text.removesuffix(" %")).number


def read_draws(source: Source) -> Posterior:
    """ArviZ NetCDF, or a table."""
    origin = Path(source.name).name
    if source.content.startswith((b"\x89HDF", b"CDF")):
        xarray = needing_extra("xarray")
        needing_extra("h5netcdf")
        try:
            with xarray.open_datatree(io.BytesIO(source.content), engine="h5netcdf") as tree:
                return Posterior.from_arviz(tree, origin)
        except (OSError, ValueError) as error:
            raise source.error(f"this is not ArviZ NetCDF: {error}") from None

    @cache
    def numeric(table: Table) -> list[str]:
        """The columns that mostly hold numbers, and any that the diagnostics need."""
        below = [cells for number, cells in table.sheet.rows.items() if number > table.header]
        names = []
        for name, (position, heading, *_) in table.columns.items():
            texts = [cells[position].text for cells in below if position in cells]
            count = sum(bool(re.match(r"\W*\d", text)) for text in texts)
            if 2 * count > len(texts) or name in ("chain", "diverging"):
                names.append(name)
            else:
                cause = f"the column '{heading}' does not hold numbers, so it is left out"
                source.warnings.append(source.problem(cause, table.header))
        return names or list(table.columns)

    def read(table: Table, row: Row) -> dict[str, Measured]:
        if missing := sorted(numeric(table) - row.keys()):
            raise InputError(f"this row has no '{missing[0]}'")
        return {name: read_number(table.quantity(row, name)) for name in numeric(table)}

    rows = each_row(source, AnyColumns(), read)
    columns = {
        name: np.array([row[name].number for row in rows]) for name in rows[0] if name != "draw"
    }
    dimensions = {name: rows[0][name].dimension for name in columns}
    chains, diverging = columns.pop("chain", None), columns.pop("diverging", np.zeros(len(rows)))
    if chains is None:
        return Posterior(
            columns,
            origin,
            dimensions=dimensions,
            diagnostics=Diagnostics(math.nan, math.nan, int(diverging.sum()))
            if diverging.any()
            else None,
        )
    sizes = np.unique(chains, return_counts=True)[1]
    if np.ptp(sizes):
        raise InputError("the chains differ in length")
    order = np.argsort(chains, kind="stable").reshape(len(sizes), -1)
    draws = {name: column[order] for name, column in columns.items()}
    return Posterior(draws, origin, diverging=diverging[order], dimensions=dimensions).checked()
