"""Changes that are tried on a study's data, and never reach its file."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from uncertain_sdf.analysis.study import Study
from uncertain_sdf.errors import Doubt, InputError, KeyPath, Problem
from uncertain_sdf.formats.conversion import add_doubts, as_study_text
from uncertain_sdf.formats.files import Source
from uncertain_sdf.formats.plant import plausibility
from uncertain_sdf.formats.plant.layouts import DIMENSIONS
from uncertain_sdf.formats.study.linked_files import LinkedFiles
from uncertain_sdf.formats.study.reading import read_study
from uncertain_sdf.formats.tables import numbers
from uncertain_sdf.formats.yaml.document import Document
from uncertain_sdf.formats.yaml.editing import Editor
from uncertain_sdf.report.plain_words import unit_in
from uncertain_sdf.uncertainty.notation import as_written
from uncertain_sdf.uncertainty.units import Dimension, find_unit, looks_like_a_number
from uncertain_sdf.workbench.opened import Name, Saved

_SOURCE = "a what-if"


class Edit(NamedTuple):
    """A key of the study, what is typed in its place, and the unit of a number that has none."""

    path: KeyPath
    text: str
    unit: str = ""
    label: str = ""

    @property
    def value(self) -> object:
        """As plain data. A number or a range may be typed as in a table."""
        if self.text.lstrip().startswith(("{", "[")):
            value = Document(Source(self.label or _SOURCE, self.text.encode())).data
            unit = find_unit(self.unit)
            is_bare = unit and unit.size != 1 and not unit_in(self.text, unit.dimension)
            if is_bare and isinstance(value, Mapping):
                raise InputError(f"in braces, give each figure its unit, such as {self.unit}")
            return [*map(self._with_unit, value)] if isinstance(value, list) else value
        if ends := numbers.ends_of_range(self.text, point_is_decimal=False):
            return [self._with_unit(str(end)) for end in ends]
        return self._with_unit(self.text.strip())

    @property
    def slip(self) -> str:
        """Why a table would doubt this figure, if it would."""
        value = self.value
        high = str(value[-1] if isinstance(value, list) and value else value)
        number, _, unit = high.partition(" ")
        key, found = str(self.path[-1]), numbers.Written(number, unit)
        if "layers" in self.path[-2:-1] or "modifiers" in self.path[-2:-1]:
            key = "layer"
        elif key not in DIMENSIONS and unit_in(high, Dimension.RATE):
            key = "lambda_du"
        return plausibility.doubt(key, found, found)

    def _with_unit(self, item: object) -> object:
        if not (isinstance(item, str) and looks_like_a_number(item)) or numbers.read_vote(item):
            return item
        found = numbers.read_written(item, point_is_decimal=False)
        return str(found._replace(unit=found.unit or self.unit)) if found else item


def place_in(data: Any, path: KeyPath) -> KeyPath | None:
    """Where a model's key stands in the data, in which a lone part may or may not be in a list."""
    found: list[str | int] = []
    for number, key in enumerate(path, 1):
        if isinstance(data, list) and len(data) == 1 and isinstance(key, str):
            data, found = data[0], [*found, 0]
        if key == 0 and not isinstance(data, list):
            continue
        is_there = key in (
            data
            if isinstance(data, Mapping)
            else range(len(data))
            if isinstance(data, list)
            else ()
        )
        if not (is_there or (number == len(path) > 2 and isinstance(data, Mapping))):
            return None
        data, found = data[key] if is_there else None, [*found, key]
    return tuple(found)


def at(data: Any, path: KeyPath) -> Any:
    """What stands at such a place, if anything."""
    for key in path:
        data = data.get(key) if isinstance(data, Mapping) else data[key]
    return data


def _with(data: Any, edit: Edit) -> tuple[Any, KeyPath]:
    """A copy of the data, and where it differs."""
    if (path := place_in(data, edit.path)) is None or len(path) < 2:
        raise InputError(f"{edit.label or 'this'} is no longer in the file; undo that what-if")

    def changed(item: Any, keys: KeyPath) -> Any:
        if not keys:
            return edit.value
        copy: Any = dict(item) if isinstance(item, Mapping) else list(item)
        copy[keys[0]] = changed(at(item, keys[:1]), keys[1:])
        return copy

    return changed(data, path), path


def changed_data(saved: Saved, edits: Iterable[Edit]) -> Any:
    """The whole study's."""
    data = saved.data
    for edit in edits:
        data = _with(data, edit)[0]
    return data


def concerned(saved: Saved, edits: Iterable[Edit]) -> list[str]:
    """The models that any of them reaches."""
    owners = ((str(edit.path[0]), str(edit.path[1])) for edit in edits if edit.path[1:])
    return [*dict.fromkeys(name for owner in owners for name in saved.users.get(owner, ()))]


def _slips(saved: Saved, edits: Iterable[Edit]) -> list[Doubt]:
    cause = "{}: {}; type the figure with its unit"
    return [
        Doubt(cause.format(edit.label or _SOURCE, why), models=tuple(models))
        for edit in edits
        if (why := edit.slip) and (models := concerned(saved, [edit]))
    ]


def outdated(saved: Saved, before: Saved, edits: Iterable[Edit]) -> list[bool]:
    """For each, whether a save has changed the value that it replaces, or the device it is of."""

    def basis(data: Any, edit: Edit) -> object:
        if (path := place_in(data, edit.path)) is None:
            return None
        holder = at(data, path[:-1])
        return at(data, path), holder.get("device") if isinstance(holder, Mapping) else None

    return [basis(saved.data, edit) != basis(before.data, edit) for edit in edits]


def tried(saved: Saved, edits: Sequence[Edit], names: Iterable[str]) -> Study:
    """These models after the edits, with all their doubts."""
    data = changed_data(saved, edits)
    members = set[Name]().union(*(saved.members.get(name, ()) for name in names))
    part: dict[str, Any] = {"confidence": saved.study.confidence}
    part["parameters"] = dict(data.get("parameters") or {})
    for section, name in sorted(members):
        if name in data.get(section, ()):
            part.setdefault(section, {})[name] = data[section][name]
    files = None if saved.source.is_upload else LinkedFiles(Path(saved.source.name).parent)
    study, slips = read_study(part, files), _slips(saved, edits)
    for name in study.models.keys() & saved.study.models.keys():
        doubts = saved.study.models[name].possible_doubts
        doubts += (slip for slip in slips if name in slip.models)
        study.models[name] = study.models[name].with_doubts(doubts)
    return study


def as_new_study(saved: Saved, edits: Sequence[Edit]) -> str:
    """A study file keeps its comments."""
    tried(saved, edits, concerned(saved, edits))
    text = as_study_text(saved.study, saved.source, Path(saved.source.name))
    editor = Editor(Source(saved.source.name, text.encode()))
    for edit in edits:
        data, path = _with(editor.data, edit)
        path = path if at(editor.data, path) is not None else path[:-1]
        editor.put(path, at(data, path))
    add_doubts(editor, _slips(saved, edits))
    return editor.text


def as_list_of_changes(saved: Saved, edits: Sequence[Edit]) -> str:
    """CSV, with where each stands in the user's own file."""
    text = io.StringIO()
    rows = [("File", "Line or row", "Place", "What", "Saved", "What if")]
    for edit in edits:
        place = saved.study.locate(Problem("", edit.path)).without_folder()
        path = place_in(saved.data, edit.path)
        stated = at(saved.data, path) if path else None
        stated = stated.get("value", stated) if isinstance(stated, Mapping) else stated
        where = Problem("", place.path).place
        was = "" if stated is None else as_written(stated)
        rows.append(
            (
                place.file or "",
                str(place.line or ""),
                where,
                edit.label,
                was,
                as_written(edit.value),
            )
        )
    csv.writer(text).writerows(
        [re.sub(r"^(?=[=+\-@\t\r])", "'", cell) for cell in row] for row in rows
    )
    return text.getvalue()
