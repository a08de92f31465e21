"""Which columns of a LOPA worksheet are layers. Any other that counted would lower the target."""

from __future__ import annotations

from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from uncertain_sdf.errors import Doubt, InputError
from uncertain_sdf.formats.plant.cells import Origin, Stated, between, read_cell, says_nothing
from uncertain_sdf.formats.tables import unread, vocabulary
from uncertain_sdf.formats.tables.header import Column, split_unit
from uncertain_sdf.formats.tables.table import Table
from uncertain_sdf.uncertainty.units import read_number

LEAST_GUESSED = 1e-3
"""Under an unknown heading, a smaller number is a frequency rather than a layer."""

_FILLERS = {"p", "pfd", "pfdavg", "rrf", "probability"}


class Layer(NamedTuple):
    """A layer or a modifier.

    Attributes:
        section: `layers` or `modifiers`.
        holds_factors: Whether its cells are risk reductions, and not probabilities.
        doubt: If it is only a guess that it is one: for where that matters.
        columns: Its column, or its two for a range.
    """

    section: str
    holds_factors: bool
    doubt: Doubt | None = None
    columns: tuple[str, ...] = ()

    def probability(self, row: Origin) -> Stated | None:
        """In one scenario, if it applies there."""
        present = [row._replace(column=column) for column in self.columns if column in row.row]
        if len(present) == 1 < len(self.columns):
            raise present[0].error("give both ends of this range")
        ends = [read_cell("layer", origin) for origin in present]
        stated = between(*ends) if len(ends) > 1 else next(iter(ends), None)
        if stated is None or not self.holds_factors:
            return stated
        with suppress(InputError, ZeroDivisionError):
            factors = stated.value if isinstance(stated.value, list) else [stated.value]
            inverse = [repr(1 / read_number(factor).number) for factor in reversed(factors)]
            return replace(stated, value=inverse if len(inverse) > 1 else inverse[0])
        raise stated.origin.error("expected a risk reduction factor, from 1 up")


def take_layers(table: Table) -> dict[str, Layer]:
    """Have the table read its layers, and give them by name."""
    alike: dict[tuple[str, ...], dict[Column, Layer]] = defaultdict(dict)
    unimportant = _FILLERS | vocabulary.listed("low") | vocabulary.listed("high")
    for column in list(table.unread):
        if layer := _as_layer(table, column):
            words = tuple(
                word for word in vocabulary.words(_name(column)) if word not in unimportant
            )
            alike[words or (str(column.position),)][column] = layer
    layers: dict[str, Layer] = {}
    for found in alike.values():
        for columns in _apart(table, list(found)):
            name, layer = _name(columns[0]), found[columns[0]]
            name += f" {columns[0].position}" * (name in layers)
            noun = layer.section.removesuffix("s")
            ends = [""] if len(columns) == 1 else [" (low end)", " (high end)"]
            layers[name] = layer._replace(columns=tuple(f"{noun} {name}{end}" for end in ends))
            for column, taken in zip(columns, layers[name].columns, strict=True):
                stated = split_unit(column.entry.meaning)[1] if column.entry else ""
                table.take(column, taken, stated or split_unit(column.heading)[1])
    return layers


def _name(column: Column) -> str:
    return split_unit(column.heading)[0] or f"column {column.position}"


def _apart(table: Table, columns: list[Column]) -> list[list[Column]]:
    """Columns of like name are two ends of a range, several layers, or one that is stated twice."""
    low, high = (
        [column for column in columns if vocabulary.mentions(column.heading, end)]
        for end in ("low", "high")
    )
    if len(columns) == 2 and len(low) == len(high) == 1 and low != high:
        return [low + high]
    if len({column.heading for column in columns}) == 1 or all(column.entry for column in columns):
        return [[column] for column in columns]
    for column in columns[1:]:
        table.suspect(column, f"it may repeat '{columns[0].heading}'")
    return [columns[:1]]


def _as_layer(table: Table, column: Column) -> Layer | None:
    stem, unit = split_unit(column.heading)
    if column.entry is not None:
        said, *rest = vocabulary.words(split_unit(column.entry.meaning)[0]) or ("",)
        if said not in ("layer", "modifier") or rest not in ([], ["rrf"]):
            choices = [*table.layout.columns, "layer", "modifier"]
            raise column.entry.error(f"is not a column of {table.layout.noun}", choices)
        return Layer(f"{said}s", bool(rest) or "rrf" in vocabulary.words(stem))
    cells = [cell for cell in table.cells_in(column) if not says_nothing(cell.text)]
    figures = [end for cell in cells for end in unread.figures_in(cell.shown)]
    known = next((word for word in ("modifiers", "layers") if vocabulary.mentions(stem, word)), "")
    if not (figures or (known and not cells)) or unread.is_harmless(stem):
        return None
    if vocabulary.mentions(stem, "derived"):
        table.pass_over(column, "not read: it is worked out from the others")
        return None
    holds_factors = bool(known) and "rrf" in vocabulary.words(stem)
    least = 0 if known else LEAST_GUESSED
    are_shares = all((name or unit) == "%" or (not name and least <= n <= 1) for n, name in figures)
    if unit not in ("", "%") or not (are_shares or holds_factors):
        if known and not unit:
            table.suspect(
                column, "it is named as a layer is, but holds no probabilities", "layer RRF"
            )
        return None
    if known and vocabulary.consists_of(stem, "layers", "modifiers", "beside_layers"):
        return Layer(known, holds_factors)
    step = table.file.how_to(table.name_of(column), "layer", "modifier")
    cause = f"the column '{column.heading}' is taken as a layer, which matters; {step}"
    return Layer(
        known or "layers", holds_factors, Doubt.of(table.problem(cause, table.heading_of(column)))
    )
