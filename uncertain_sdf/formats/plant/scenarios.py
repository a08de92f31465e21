"""A LOPA worksheet: a row for each scenario, and a column for each layer."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from uncertain_sdf.errors import Doubt, InputError, Problems
from uncertain_sdf.formats.plant.cells import (
    Keys,
    Origin,
    Record,
    Stated,
    between,
    read_cell,
    says_nothing,
)
from uncertain_sdf.formats.plant.layouts import FREQUENCIES
from uncertain_sdf.formats.tables import unread, vocabulary
from uncertain_sdf.formats.tables.header import Column, split_unit
from uncertain_sdf.formats.tables.table import Table
from uncertain_sdf.uncertainty.units import read_number

_KEYS = ("scenario", "sif", "cause", "description", "source", *FREQUENCIES)
_FILLERS = {"p", "pfd", "pfdavg", "rrf", "probability"}


class Layer(NamedTuple):
    """The column of a layer or a modifier, or its two columns for a range."""

    section: str
    columns: tuple[str, ...]
    doubt: Doubt | None = None
    """If only its numbers suggest that it is one: for where that matters."""


@dataclass(eq=False)
class Scenario(Record):
    """One LOPA.

    Attributes:
        names: Of the scenario and of its SIF, as the row has them or takes them from above.
        sif_above: If it names no SIF, the one that the rows above do.
        targets: What the worksheet has itself worked out that the SIF must reach.
    """

    names: Keys = field(default_factory=dict)
    sif_above: str = ""
    targets: Keys = field(default_factory=dict)
    factors: dict[str, tuple[Layer, Stated]] = field(default_factory=dict)

    def as_data(self, without: Layer | None = None) -> dict[str, object]:
        """As a study file has it."""
        sections: dict[str, Keys] = defaultdict(dict)
        for name, (layer, stated) in self.factors.items():
            if layer != without:
                sections[layer.section][name] = stated
        return {**self.keys, **sections}


def read_scenarios(table: Table, problems: Problems) -> Iterator[Scenario]:
    """A row with no scenario of its own is a further cause of the one above."""
    if "vote" in table.columns:
        table.leave_unread("vote")
    layers, names, above, last_sif = _take_layers(table), table.names_in(""), Keys(), ""
    for row in table.rows():
        origin = Origin(table, row)
        record = Record.read(origin, names, _KEYS, problems)
        if not record.is_faulty and row.keys() <= {*_KEYS[:5]} and len(row) == 1:
            continue  # the title of some rows
        keys, sif = record.keys, table.columns.get("sif")
        is_empty = sif is not None and sif.position not in table.sheet.rows[origin.line]
        if "scenario" not in keys and ("scenario" in table.columns or is_empty):
            carried = ("scenario", "tolerable_frequency", *["sif"] * is_empty)
            keys = {name: above[name] for name in carried if name in above} | keys
        above = dict(keys)
        if "sif" in keys and says_nothing(str(keys["sif"].value)):
            del keys["sif"]
        scenario = Scenario(origin, _as_lopa(keys), record.is_faulty)
        scenario.names = {name: keys[name] for name in ("scenario", "sif", "cause") if name in keys}
        last_sif = str(keys["sif"].value) if "sif" in keys else last_sif
        scenario.sif_above = last_sif if is_empty and "sif" not in keys else ""
        scenario.targets = _worked_out(origin, names, problems)
        for name, layer in layers.items():
            try:
                if stated := _probability(origin, layer):
                    scenario.factors[name] = layer, stated
            except InputError as error:
                problems += error.problems
        yield scenario


def _as_lopa(keys: Keys) -> Keys:
    found = {name: keys[name] for name in FREQUENCIES if name in keys}
    if "source" in keys and (stated := found.get("initiating_frequency")):
        sourced = {"value": stated.value, "source": keys["source"].value}
        found["initiating_frequency"] = replace(stated, value=sourced)
    if texts := [keys[name] for name in ("cause", "description") if name in keys]:
        found["description"] = Stated("; ".join(str(own.value) for own in texts), texts[0].origin)
    return found


def _worked_out(origin: Origin, names: dict[str, str], problems: Problems) -> Keys:
    """Such a cell may say in words that nothing is required."""
    with_digits = {name: own for name, own in origin.row.items() if re.search(r"\d", own.text)}
    stating = origin._replace(row=with_digits)
    return Record.read(stating, names, ("target", "target_rrf", "target_pfd"), problems).keys


def _probability(origin: Origin, layer: Layer) -> Stated | None:
    present = [origin._replace(column=own) for own in layer.columns if own in origin.row]
    if len(present) == 1 < len(layer.columns):
        raise present[0].error("give both ends of this range")
    ends = [read_cell("layer", own) for own in present]
    stated = between(*ends) if len(ends) > 1 else next(iter(ends), None)
    if stated is None or not _holds_factors(origin.table.columns[layer.columns[0]].heading):
        return stated
    with suppress(InputError, ZeroDivisionError):
        factors = stated.value if isinstance(stated.value, list) else [stated.value]
        inverse = [repr(1 / read_number(own).number) for own in reversed(factors)]
        return replace(stated, value=inverse if len(inverse) > 1 else inverse[0])
    raise stated.origin.error("expected a risk reduction factor, from 1 up")


def _holds_factors(heading: str) -> bool:
    return "rrf" in vocabulary.words(heading)


def _take_layers(table: Table) -> dict[str, Layer]:
    """The columns of probabilities, by name. Two that differ by `low` and `high` are a range."""
    by_words: dict[tuple[str, ...], list[tuple[Column, Layer]]] = defaultdict(list)
    for column in list(table.unread):
        if layer := _as_layer(table, column):
            ends = vocabulary.listed("low") | vocabulary.listed("high")
            words = [
                w for w in vocabulary.words(split_unit(column.heading)[0]) if w not in _FILLERS
            ]
            key = tuple(w for w in words if w not in ends) or (str(column.position),)
            by_words[key].append((column, layer))
    layers: dict[str, Layer] = {}
    for found in by_words.values():
        columns = [column for column, _ in found]
        is_low = [vocabulary.mentions(own.heading, "low") for own in columns]
        is_high = [vocabulary.mentions(own.heading, "high") for own in columns]
        if len(found) == 2 and is_low == is_high[::-1] and is_low[0] != is_low[1]:
            columns.sort(key=lambda own: vocabulary.mentions(own.heading, "high"))
        elif len({own.heading for own in columns}) > 1 and not all(own.entry for own in columns):
            for column in columns[1:]:
                table.suspect(column, f"it may repeat '{columns[0].heading}'", "layer")
            columns, found = columns[:1], found[:1]
        elif len(found) > 1:
            for number, (column, layer) in enumerate(found, 1):
                name = f"{split_unit(column.heading)[0]} {number}"
                layers[name] = layer._replace(columns=(_take(table, column, layer, name),))
            continue
        name, layer = (
            split_unit(columns[0].heading)[0] or f"column {columns[0].position}",
            found[0][1],
        )
        taken = tuple(
            _take(table, own, layer, split_unit(own.heading)[0] or name) for own in columns
        )
        layers[name] = layer._replace(columns=taken)
    return layers


def _take(table: Table, column: Column, layer: Layer, name: str) -> str:
    stated = split_unit(column.entry.meaning)[1] if column.entry else ""
    name = f"{layer.section.removesuffix('s')} {name}"
    table.take(column, name, stated or split_unit(column.heading)[1])
    return name


def _as_layer(table: Table, column: Column) -> Layer | None:
    """To count a column that is no layer would lower the required risk reduction."""
    stem, unit = split_unit(column.heading)
    if column.entry is not None:
        said = split_unit(column.entry.meaning)[0].lower()
        if said not in ("layer", "modifier"):
            choices = [*table.layout.columns, "layer", "modifier"]
            raise column.entry.error(f"is not a column of {table.layout.noun}", choices)
        return Layer(f"{said}s", ())
    cells = [own for own in table.cells_in(column) if not says_nothing(own.text)]
    figures = [unread.figures_in(f"{own.text} {own.suffix}".strip()) for own in cells]
    known = [own for own in ("modifiers", "layers") if vocabulary.mentions(stem, own)]
    if not (any(figures) or (known and not cells)) or unread.is_harmless(stem):
        return None
    if vocabulary.mentions(stem, "derived"):
        table.pass_over(column, "not read: it is worked out from the others")
        return None
    are_shares = all(
        (own or unit) == "%" or (not own and number <= 1)
        for ends in figures
        for number, own in ends
    )
    if unit not in ("", "%") or not (are_shares or (known and _holds_factors(stem))):
        if known:
            table.suspect(column, "it is named as a layer is, but holds no probabilities", "layer")
        return None
    if known:
        return Layer(known[0], ())
    cause = (
        f"the column '{column.heading}' is taken as a layer, which matters; "
        + table.file.how_to(table.name_of(column), "layer", "modifier")
    )
    return Layer("layers", (), Doubt.of(table.problem(cause, table.heading_of(column))))
