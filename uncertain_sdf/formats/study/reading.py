"""The study file, and its JSON Schema."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from uncertain_sdf.analysis.kinds import MODELS, kind_in, sections
from uncertain_sdf.analysis.record import DocumentControl, WorkshopRecord
from uncertain_sdf.analysis.study import DEFAULT_CONFIDENCE, Study
from uncertain_sdf.errors import Doubt, InputError, did_you_mean
from uncertain_sdf.evidence.notation import Notation
from uncertain_sdf.formats.files import Source
from uncertain_sdf.formats.study.linked_files import LinkedFiles
from uncertain_sdf.modelling import readers
from uncertain_sdf.modelling.model import Model
from uncertain_sdf.modelling.parameter import (
    NOTATION,
    VALUE_REFERENCE,
    Parameter,
    read_parameter,
    value_schema,
)
from uncertain_sdf.modelling.spec import (
    FILES,
    RECURSIVE_SCHEMAS,
    Definitions,
    Reader,
    Scope,
    Spec,
    key,
)
from uncertain_sdf.uncertainty.notation import Schema, as_mapping, key_problems, object_schema
from uncertain_sdf.uncertainty.units import looks_like_a_number

FORMAT = 1


def _read_format(given: object, scope: Scope) -> int:
    version = readers.read_count(given)
    if version != FORMAT:
        raise InputError(f"this version of uncertain-sdf reads format {FORMAT}, not {version}")
    return version


def _read_named_parameter(name: str, given: object, scope: Scope) -> Parameter:
    if looks_like_a_number(name):
        raise InputError("a parameter's name cannot start as a number does")
    return read_parameter(name, given, scope)


class StatedDoubt(Spec):
    """A doubt that a study carries, such as one from the table that it was converted from."""

    cause: str = key(readers.TEXT, "What is in doubt. Remove the entry once it is settled.")
    models: tuple[str, ...] | None = key(
        readers.one_or_more(readers.NAME), "Those that it concerns, if not all.", None
    )


_SETTINGS: dict[str, Reader[Any]] = {
    "format": Reader(_read_format, {"const": FORMAT}),
    "title": readers.TEXT,
    "description": readers.TEXT,
    "document": DocumentControl.reader(),
    "confidence": readers.CONFIDENCE,
    "workshops": readers.list_of(WorkshopRecord.reader()),
    "doubts": readers.list_of(StatedDoubt.reader()),
}


def read_study_file(source: Source) -> Study:
    """Read a study in YAML or JSON."""
    from uncertain_sdf.formats.yaml.document import Document

    document, files = Document(source), LinkedFiles(Path(source.name).parent)
    if not isinstance(document.data, Mapping):
        raise source.error("this is not a study: it should start with 'format: 1'", 1)
    try:
        study = read_study(document.data, None if source.is_upload else files)
    except InputError as error:
        problems = [*document.problems, *map(document.locate, error.problems)]
        raise InputError(sorted(problems, key=lambda problem: problem.line or 0)) from None
    if document.problems:
        raise InputError(document.problems)
    study.locate = document.locate
    source.companions = files.sources
    return study


def read_study(data: Mapping[str, Any], files: LinkedFiles | None = None) -> Study:
    """Read a study from plain data in the layout of a study file."""
    problems = key_problems(data, [*_SETTINGS, "parameters", *sections()], ())
    settings = {}
    for name in _SETTINGS.keys() & data.keys():
        with problems.at(name):
            settings[name] = _SETTINGS[name].read(data[name], {})
    if "format" in data and "format" not in settings:  # the rest may mean something else
        raise InputError(problem for problem in problems if problem.path == ("format",))

    scope: dict[str, Definitions[Any]] = {
        NOTATION: Definitions({NOTATION: files}, lambda *_: Notation(files))
    }
    if files is not None:
        scope[FILES] = Definitions({FILES: files}, lambda *_: files)
    for section in (name for name in data if name == "parameters" or name in sections()):
        with problems.at(section):
            scope[section] = _definitions(section, data[section], scope)
    items = [item for definitions in scope.values() for item in definitions.all().values()]
    for section, definitions in scope.items():
        problems.extend(problem.under(section) for problem in definitions.problems)
    models = [item for item in items if isinstance(item, Model)]
    if not (models or problems):
        problems.add(f"the study has no model, under {readers.alternatives(MODELS)}")
    with problems.at():
        confidence = settings.get("confidence", DEFAULT_CONFIDENCE)
        title, document = settings.get("title", ""), settings.get("document")
        study = Study(models, title=title, confidence=confidence, document=document)
        study.workshops = settings.get("workshops", ())
        for position, entry in enumerate(() if problems else settings.get("doubts", ())):
            for name in sorted(set(entry.models or ()) - study.models.keys()):
                cause = f"there is no model '{name}'{did_you_mean(name, study.models)}"
                problems.add(cause, "doubts", position, "models")
            study.note([Doubt(entry.cause, ("doubts", position), models=entry.models or ())])
    problems.raise_if_any()
    return study


def _definitions(section: str, given: object, scope: Scope) -> Definitions[Any]:
    def read(name: str, item: object) -> object:
        if section == "parameters":
            return _read_named_parameter(readers.read_name(name), item, scope)
        return kind_in(section).read(item, scope, name=readers.read_name(name))

    return Definitions({} if given is None else as_mapping(given), read)


def study_schema() -> Schema:
    """The JSON Schema of a study file, for editors."""
    entries = {
        "parameters": VALUE_REFERENCE,
        **{section: kind_in(section).reader().schema for section in sections()},
    }
    recursive = {name: schema() for name, schema in sorted(RECURSIVE_SCHEMAS.items())}
    properties = {name: reader.schema for name, reader in _SETTINGS.items()} | {
        section: {"type": "object", "additionalProperties": entry}
        for section, entry in entries.items()
    }
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "uncertain-sdf study",
        **object_schema(properties, []),
        "$defs": {"value": value_schema(), **recursive},
    }
