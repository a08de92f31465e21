"""A LOPA worksheet: a row for each scenario, and a column for each layer."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Container, Iterator
from dataclasses import dataclass, field, replace

from uncertain_sdf.errors import Doubt, InputError, Problems
from uncertain_sdf.formats.plant.cells import Keys, Origin, Record, Stated, says_nothing
from uncertain_sdf.formats.plant.layers import Layer, take_layers
from uncertain_sdf.formats.plant.layouts import FREQUENCIES
from uncertain_sdf.formats.tables import vocabulary
from uncertain_sdf.formats.tables.table import Table
from uncertain_sdf.systems.lopa.scenario import CAUSE
from uncertain_sdf.systems.lopa.tags import tags_in

_KEYS = ("scenario", "sif", "cause", "description", "source", *FREQUENCIES)
_REQUIREMENTS = {"rrf": "target_rrf", "pfd": "target_pfd", "pfdavg": "target_pfd", "sil": "target"}


@dataclass(eq=False)
class Scenario(Record):
    """One LOPA.

    Attributes:
        names: Of the scenario and of its SIF, as the row has them or takes them from above.
        sif_above: If it names no SIF, the one that the rows above do.
        targets: What the worksheet has itself worked out that the SIF must reach.
        tags: The instruments and valves that the text of its cause, and of each layer, names.
    """

    names: Keys = field(default_factory=dict)
    sif_above: str = ""
    targets: Keys = field(default_factory=dict)
    tags: Keys = field(default_factory=dict)
    factors: dict[str, tuple[Layer, Stated]] = field(default_factory=dict)

    def as_data(self, without: Container[Layer] = ()) -> dict[str, object]:
        """As a study file has it."""
        sections: dict[str, Keys] = defaultdict(dict)
        for name, (layer, stated) in self.factors.items():
            if layer not in without:
                sections[layer.section][name] = stated
        for name in (name for name in self.tags if name in (CAUSE, *sections.get("layers", ()))):
            sections["tags"][name] = self.tags[name]
        return {**self.keys, **sections}


def read_scenarios(table: Table, problems: Problems) -> Iterator[Scenario]:
    """A row with no other scenario of its own is a further cause of the one above."""
    if "vote" in table.columns:
        table.leave_unread("vote")
    _take_requirements(table)
    layers, names, above, last_sif = take_layers(table), table.names_in(""), Keys(), ""
    for row in table.rows():
        origin = Origin(table, row)
        record = Record.read(origin, names, _KEYS, problems)
        if not record.is_faulty and row.keys() <= {*_KEYS[:5]} and len(row) == 1:
            continue  # the title of some rows
        keys, sif = record.keys, table.columns.get("sif")
        is_empty = sif is not None and sif.position not in table.sheet.rows[origin.line]
        is_repeated = "scenario" in above and record.text("scenario") == above["scenario"].value
        if is_repeated or ("scenario" not in keys and ("scenario" in table.columns or is_empty)):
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
                if stated := layer.probability(origin):
                    scenario.factors[name] = layer, stated
            except InputError as error:
                problems += error.problems
        scenario.tags = _tags(origin, keys.get("cause"), layers)
        if "sif" in keys and (doubt := _credits_itself(origin, str(keys["sif"].value))):
            scenario.doubts.append(doubt)
        yield scenario


def _take_requirements(table: Table) -> None:
    """A heading such as `Required SIF PFD`, whatever its other words."""
    for column in list(table.unread):
        words = vocabulary.words(column.heading)
        keys = [key for word, key in _REQUIREMENTS.items() if word in words]
        if keys and column.entry is None and vocabulary.mentions(column.heading, "required"):
            if keys[0] in table.columns:
                table.suspect(column, "it states a requirement, as another column does", keys[0])
            else:
                table.take(column, keys[0], "")


def _as_lopa(keys: Keys) -> Keys:
    found = {name: keys[name] for name in FREQUENCIES if name in keys}
    if "source" in keys and (stated := found.get("initiating_frequency")):
        sourced = {"value": stated.value, "source": keys["source"].value}
        found["initiating_frequency"] = replace(stated, value=sourced)
    if texts := [keys[name] for name in ("cause", "description") if name in keys]:
        found["description"] = Stated("; ".join(str(text.value) for text in texts), texts[0].origin)
    return found


def _worked_out(origin: Origin, names: dict[str, str], problems: Problems) -> Keys:
    """Such a cell may say in words that nothing is required."""
    with_digits = {name: cell for name, cell in origin.row.items() if re.search(r"\d", cell.text)}
    stating = origin._replace(row=with_digits)
    return Record.read(stating, names, ("target", "target_rrf", "target_pfd"), problems).keys


def _tags(origin: Origin, cause: Stated | None, layers: dict[str, Layer]) -> Keys:
    """A column of text about a layer goes with the one of the same number, or else the nearest."""
    table, texts = origin.table, defaultdict(list, {CAUSE: [str(cause.value)] if cause else []})
    positions = {
        name: table.columns[layer.columns[0]].position
        for name, layer in layers.items()
        if layer.section == "layers"
    }
    for column in table.unread if positions else ():
        cell = table.sheet.rows[origin.line].get(column.position)
        if cell and vocabulary.mentions(column.heading, "layers"):
            distances = {
                name: (_numbers(name) != _numbers(column.heading), abs(at - column.position - 0.1))
                for name, at in positions.items()
            }
            texts[min(distances, key=distances.__getitem__)].append(cell.text)
    found = {name: list(dict.fromkeys(tags_in(" ".join(said)))) for name, said in texts.items()}
    return {name: Stated(tags, origin) for name, tags in found.items() if tags}


def _numbers(heading: str) -> list[str]:
    return re.findall(r"\d+", heading)


def _credits_itself(origin: Origin, sif: str) -> Doubt | None:
    """A worksheet may list the function among the layers, where it would set its own target."""
    table, name = origin.table, rf"(?i)(?<![\w-]){re.escape(sif)}(?![\w-])"
    for column in table.unread:
        cell = table.sheet.rows[origin.line].get(column.position)
        if cell and vocabulary.mentions(column.heading, "layers") and re.search(name, cell.text):
            cause = f"{sif} seems to be credited as a layer of its own LOPA; clear that layer"
            return Doubt.of(table.problem(cause, cell))
    return None
