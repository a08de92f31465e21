"""The data of a study file, from what the tables of a plant say."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from uncertain_sdf.errors import Doubt, InputError, KeyPath, Problem, Problems, did_you_mean
from uncertain_sdf.formats.plant import subsystems
from uncertain_sdf.formats.plant.cells import Origin, Record, Stated
from uncertain_sdf.formats.plant.functions import Function, Functions
from uncertain_sdf.formats.plant.layers import Layer
from uncertain_sdf.formats.plant.layouts import DEVICES, KEYS, LITERAL, SCENARIOS, key_of
from uncertain_sdf.formats.plant.library import Library, Part, spelling
from uncertain_sdf.formats.plant.scenarios import Scenario, read_scenarios
from uncertain_sdf.formats.tables.table import Table

Tree = dict[str, Any]
"""The sections of a study file, with a `Record` or a `Stated` where something came from a row."""


@dataclass
class Data:
    """A tree as plain data, and where each path came from. `units` go to its bare durations."""

    units: Mapping[str, str] = field(default_factory=dict)
    origins: dict[KeyPath, Origin] = field(default_factory=dict)
    faulty: set[KeyPath] = field(default_factory=set)
    stated: list[Stated] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)

    def plain(self, item: Any, path: KeyPath = ()) -> Any:
        """`item`, which stands at `path`."""
        if isinstance(item, Stated):
            self.origins[path] = item.origin
            self.stated.append(item)
            self.doubts += item.doubts
            unit = self.units.get(key_of(item.origin.column)) if item.other_units else None
            if unit not in item.other_units:
                return item.value
            if isinstance(item.value, list):
                return [f"{end} {unit}" for end in item.value]
            return f"{item.value} {unit}"
        if isinstance(item, Record):
            self.origins[path] = item.origin
            self.doubts += item.doubts
            if item.is_faulty:
                self.faulty |= {path, path[:2], path[:4]}
            return self.plain(item.as_data(), path)
        if isinstance(item, dict):
            return {key: self.plain(entry, (*path, key)) for key, entry in item.items()}
        if isinstance(item, list):
            places = [(*path, n) for n in range(len(item))]
            if len(item) == 1:  # a lone part's keys are named without its position
                self.plain(item[0], path)
            return [*map(self.plain, item, places)]
        return item

    def locate(self, problem: Problem, file: str) -> Problem:
        """With the cell, or else the row, that its path came from."""
        if problem.file is not None:
            return problem
        starts = (problem.path[:length] for length in range(len(problem.path), 0, -1))
        if (
            origin := next((self.origins[start] for start in starts if start in self.origins), None)
        ) is None:
            return replace(problem, file=file)
        found = origin.problem(problem.cause)
        if origin.column:
            return replace(problem, path=found.path, file=file, line=found.line)
        cause = problem.cause.replace("the key '", "the cell for '")
        return replace(problem, cause=cause, path=problem.path[1:4:2], file=file, line=found.line)


class Plant:
    """All that the tables say. Faults gather in `problems`."""

    def __init__(self, tables: Sequence[Table]) -> None:
        self.problems = Problems()
        self.library, functions = Library(self.problems), Functions(self.problems)
        scenarios: list[Scenario] = []
        for table in tables:
            if table.layout is DEVICES:
                self.library.read(table)
            elif table.layout is SCENARIOS:
                scenarios += read_scenarios(table, self.problems)
            else:
                functions.read(table)
            self.problems += table.problems
        for table in tables:
            if table.layout not in (DEVICES, SCENARIOS):
                functions.doubt_unread(table)
            table.account()
        functions.settle()
        self.functions = functions.found
        parts = (part for function in self.functions.values() for part in function.parts)
        self.library.share(parts, with_properties=tables[0].layout is not LITERAL)
        self.rows = {
            name: subsystems.gather(function.parts, self.library.devices, self.problems)
            for name, function in self.functions.items()
        }
        self.lopas = self._named(scenarios)
        self._lopas_of: dict[str, list[str]] = defaultdict(list)
        self._perhaps_of: dict[str, list[str]] = defaultdict(list)
        if self.functions:
            self._link_lopas(tables)
        for name, function in self.functions.items():
            function.subsystems = {
                word: self._assembled(rows) for word, rows in self.rows[name].items()
            }

    def _assembled(self, parts: list[Part]) -> Record:
        with self.problems.at():
            return subsystems.assemble(parts)
        return Record(parts[0].origin, is_faulty=True)

    def _named(self, scenarios: Iterable[Scenario]) -> dict[str, Scenario]:
        """By their scenario, with the cause or the row if that is not enough."""
        named: dict[str, Scenario] = {}
        for scenario in scenarios:
            stated, cause = (
                str(scenario.names[k].value) if k in scenario.names else ""
                for k in ("scenario", "cause")
            )
            name = f"LOPA {stated}" if stated.replace(".", "").isdecimal() else stated or cause
            place = f"{scenario.origin.table.sheet.name or 'LOPA'} row {scenario.origin.line}"
            options = (
                name,
                f"{name} ({cause})" * bool(stated and cause),
                f"{name} ({place})" * bool(name),
            )
            free = (n for n in options if n and n not in named and n not in self.functions)
            named[next(free, place)] = scenario
        return named

    def _link_lopas(self, tables: Sequence[Table]) -> None:
        """Give each function the scenarios that name it, and those that it names."""
        functions = {spelling(name): name for name in self.functions}
        by_scenario = defaultdict(list)
        for name, scenario in self.lopas.items():
            for known_as in {
                name,
                str(scenario.names["scenario"].value) if "scenario" in scenario.names else name,
            }:
                by_scenario[known_as].append(name)
            if (sif := scenario.names.get("sif")) is None:
                self._perhaps_of[functions.get(spelling(scenario.sif_above), "")].append(name)
            elif (named := functions.get(spelling(str(sif.value)))) is not None:
                self._lopas_of[named].append(name)
                _take_tighter_targets(self.functions[named], scenario)
            else:
                hint = did_you_mean(sif.value, self.functions).removesuffix("?")
                cause = f"the list has no such SIF{hint}; name one of its SIFs, or write 'none'"
                scenario.origin.table.source.warnings.append(sif.origin.doubt(cause))
        for name, function in self.functions.items():
            stated = function.keys.pop("target_from", None)
            asked = stated.value if stated and isinstance(stated.value, list) else []
            found = [lopa for item in asked for lopa in by_scenario.get(str(item), [item])]
            if lopas := list(dict.fromkeys(map(str, [*self._lopas_of[name], *found]))):
                self._lopas_of[name] = lopas
                first = self.lopas.get(lopas[0], function)
                function.keys["target_from"] = Stated(lopas, (stated or first).origin)
        used = {lopa for entries in self._lopas_of.values() for lopa in entries}
        for table in (
            table for table in tables if table.layout is SCENARIOS and not _names_sifs(table)
        ):
            here = (name for name, lopa in self.lopas.items() if lopa.origin.table is table)
            if first_unused := next((name for name in here if name not in used), None):
                cause = "no SIF takes its target from this scenario; name its SIF in a column 'SIF'"
                table.source.warnings.append(self.lopas[first_unused].origin.doubt(cause))

    def tree(self) -> Tree:
        """The whole study."""
        return {"devices": self.library.devices, "sifs": self.functions, "lopas": self.lopas}

    def tree_of(self, name: str, function: Function | None = None) -> Tree:
        """One function, or another in its place, with the devices and scenarios that it uses."""
        function = function or self.functions[name]
        devices, lopas = self.library.devices, function.keys.get("target_from")
        used = [part.text("device") for part in function.parts]
        if listed := "".join(part.text("each") + part.text("channels") for part in function.parts):
            used += [device for device in devices if device in listed]
        names: Any = lopas.value if lopas else ()
        return {
            "devices": {word: devices[word] for word in used if word in devices},
            "sifs": {name: function},
            "lopas": {item: self.lopas[item] for item in names if item in self.lopas},
        }

    def other_readings(self, name: str, as_read: Data) -> Iterator[tuple[Doubt, Any]]:
        """What else may have been meant of one function, each as the data of a study."""
        function, tree = self.functions[name], self.tree_of(name)
        for doubt, units in _other_units(as_read.stated):
            yield doubt, Data(units).plain(tree)
        for doubt, changed in subsystems.other_assemblies(self.rows[name], self.library.devices):
            kept = {
                key: record for key, record in {**function.subsystems, **changed}.items() if record
            }
            yield doubt, Data().plain(self.tree_of(name, replace(function, subsystems=kept)))
        guesses: dict[Layer, None] = {
            layer: None for item in tree["lopas"].values() for layer, _ in item.factors.values()
        }
        doubted = [(guess.doubt, guess) for guess in guesses if guess.doubt is not None]
        ways = [(doubt, [layer]) for doubt, layer in doubted]
        ways += [(doubted[0][0], [layer for _, layer in doubted])] if len(doubted) > 1 else []
        for doubt, left_out in ways:
            lopas = {key: item.as_data(left_out) for key, item in tree["lopas"].items()}
            yield doubt, Data().plain(tree | {"lopas": lopas})
        used = (
            {lopa for entries in self._lopas_of.values() for lopa in entries}
            if self._perhaps_of[name]
            else ()
        )
        if further := [word for word in self._perhaps_of[name] if word not in used]:
            origin = self.lopas[further[0]].origin
            keys = function.keys | {
                "target_from": Stated([*self._lopas_of[name], *further], origin)
            }
            cause = (
                f"this row is not counted for {name}, which matters; name its SIF, or write 'none'"
            )
            yield (
                origin.doubt(cause),
                Data().plain(self.tree_of(name, replace(function, keys=keys))),
            )


def _names_sifs(table: Table) -> bool:
    return "sif" in table.columns and bool(table.cells_in(table.columns["sif"]))


def _take_tighter_targets(function: Function, scenario: Scenario) -> None:
    """A figure that the worksheet states is a target too, unless it asks for nothing."""
    for key, stated in scenario.targets.items():
        with suppress(InputError):
            known = function.keys.get(key, stated)
            asked = {item: KEYS[key].reader.read(item.value, {}) for item in (known, stated)}
            if asked[stated]:
                function.keys[key] = (min if key == "target_pfd" else max)(
                    asked, key=asked.__getitem__
                )


def _other_units(stated: Iterable[Stated]) -> Iterator[tuple[Doubt, dict[str, str]]]:
    """Each column of bare durations in each other unit, and then all such columns at once."""
    first: dict[tuple[str, str], Stated] = {}
    for item in stated:
        for unit in item.other_units:
            first.setdefault((key_of(item.origin.column), unit), item)
    doubts = {
        (key, unit): entry.origin.doubt(
            "this has no unit, and is taken as hours; in another unit the verdict would differ, "
            "so put the unit in the heading or the cell"
        )
        for (key, unit), entry in first.items()
    }
    yield from ((doubt, {key: unit}) for (key, unit), doubt in doubts.items())
    for unit in ("days", "months") if len({key for key, _ in first}) > 1 else ():
        units = {key: unit if (key, unit) in first else other for key, other in first}
        yield next(iter(doubts.values())), units
