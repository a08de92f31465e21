"""The table of `--values`."""

from __future__ import annotations

from dataclasses import replace
from pathlib import PurePath

from uncertain_sdf.errors import InputError, Problem, Problems
from uncertain_sdf.formats.files import Source
from uncertain_sdf.formats.tables.layout import Layout
from uncertain_sdf.formats.tables.reading import read_tables
from uncertain_sdf.formats.tables.table import Row, Table
from uncertain_sdf.modelling.parameter import Parameter

LAYOUT = Layout(
    "a table of values",
    frozenset({"name", "low", "high", "unit", "source"}),
    ("name", "low", "high"),
    {
        "event": "name",
        "parameter": "name",
        "min": "low",
        "max": "high",
        "lower": "low",
        "upper": "high",
    },
    dimensions={"low": None, "high": None},
)


def read_values(source: Source) -> dict[str, tuple[Parameter, Problem]]:
    """Each name's interval, with a problem that has no cause yet but points to the name's cell."""
    problems = Problems()
    values: dict[str, tuple[Parameter, Problem]] = {}
    for table in read_tables(source, LAYOUT):
        for row in table.rows():
            with problems.at():
                name, parameter = _read_row(table, row)
                here = table.problem("", row["name"], "name")
                if name in values:
                    cause = f"'{name}' is also in row {values[name][1].line}"
                    raise InputError(replace(here, cause=cause))
                values[name] = parameter, here
        problems += table.problems
    if not (values or problems):
        raise source.error("the table has no rows")
    problems.raise_if_any()
    return values


def _read_row(table: Table, row: Row) -> tuple[str, Parameter]:
    first = next(iter(row.values()))
    for name in LAYOUT.required:
        if name not in row:
            raise InputError(table.source.problem(f"this row has no '{name}'", first.row))
    unit = f" {table.text(row, 'unit')}" if "unit" in row else ""
    ends = [table.quantity(row, name) for name in ("low", "high")]
    ends = [end if " " in end else end + unit for end in ends]
    origin = (
        table.text(row, "source")
        if "source" in row
        else f"{PurePath(table.source.name).name}:{first.row}"
    )
    try:
        parameter = Parameter("", ends, source=origin)
    except InputError as error:
        raise InputError(table.problem(str(error), row["low"], "low")) from None
    return table.text(row, "name"), parameter
