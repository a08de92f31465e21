"""A company's own table of generic failure data."""

from __future__ import annotations

from pathlib import Path

from uncertain_sdf.errors import InputError
from uncertain_sdf.evidence.generic_data import HOURS_IN, PER_DEMAND, GenericEntry, Library
from uncertain_sdf.formats.files import Source
from uncertain_sdf.formats.tables.layout import Layout
from uncertain_sdf.formats.tables.reading import each_row
from uncertain_sdf.formats.tables.table import Row, Table
from uncertain_sdf.modelling.readers import one_of
from uncertain_sdf.uncertainty.units import read_number

TOLERANCE = 0.06
"""Between a stated figure and the distribution's. It allows for rounding to two digits."""

_REQUIRED = ("code", "unit", "family", "alpha", "beta")
_TEXTS = ("description", "time_basis", "source")
_FOR_THE_READER = ("failures", "demands", "hours", "components", "period", "page")
_LAYOUT = Layout(
    "a table of generic data",
    frozenset({*_REQUIRED, *_TEXTS, "mean", "p05", "p95", *_FOR_THE_READER}),
    _REQUIRED,
    has_units=False,
)
_UNIT = one_of(PER_DEMAND, *HOURS_IN, **{"/h": "per_hour", "/y": "per_year"})


def read_library(source: Source) -> Library:
    """A row for each code. Any mean and percentiles have to agree with its alpha and beta."""
    codes: set[str] = set()

    def read(table: Table, row: Row) -> GenericEntry:
        if missing := [name for name in _REQUIRED if name not in row]:
            raise InputError(f"this row has no '{missing[0]}'")
        code, unit = table.text(row, "code"), _UNIT.read(table.text(row, "unit"), {})
        if code.upper() in codes:
            raise InputError(f"an earlier row has the code '{code}' too")
        codes.add(code.upper())
        family = "beta" if unit == PER_DEMAND else "gamma"
        if table.text(row, "family").lower() != family:
            raise InputError(f"the family of a figure {unit.replace('_', ' ')} is {family}")
        about, basis, origin = (table.text(row, name) if name in row else "" for name in _TEXTS)
        alpha, beta = (_plain_number(table, row, name) for name in ("alpha", "beta"))
        origin = origin or Path(source.name).name
        entry = GenericEntry(code, unit, alpha, beta, about, basis.lower(), origin)
        value = entry.value()
        implied = zip(("mean", "p05", "p95"), (value.nominal, *value.tails(0.05)), strict=True)
        for name, figure in ((n, x * HOURS_IN.get(unit, 1)) for n, x in implied if n in row):
            if abs(_plain_number(table, row, name) - figure) > TOLERANCE * figure:
                cause = f"alpha and beta give {figure:.3g}, and not {row[name].text}"
                raise InputError(table.problem(cause, row[name], name))
        return entry

    return Library(each_row(source, _LAYOUT, read))


def _plain_number(table: Table, row: Row, name: str) -> float:
    number, dimension = read_number(table.quantity(row, name))
    if dimension:
        cause = "this takes no unit but that of the column 'unit'"
        raise InputError(table.problem(cause, row[name], name))
    return number
