"""Any file of models as Open-PSA or as a study file."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from uncertain_sdf.analysis.study import Study
from uncertain_sdf.catalogue import imported
from uncertain_sdf.errors import Doubt, InputError, KeyPath, Problem
from uncertain_sdf.formats.files import FilePath, Source, check_output, replacing
from uncertain_sdf.formats.loading import open_all, read_one
from uncertain_sdf.formats.recognition import format_of
from uncertain_sdf.formats.study.linked_files import LinkedFiles
from uncertain_sdf.formats.study.reading import read_study
from uncertain_sdf.formats.study.writing import data_text, study_data
from uncertain_sdf.formats.yaml.document import MOST_DEPTH, Document
from uncertain_sdf.formats.yaml.editing import Editor

OPEN_PSA_ENDINGS, STUDY_ENDINGS = (".xml", ".opsa"), (".yaml", ".yml")
_LONGEST_KEY = 1000
"""YAML takes no longer key on one line."""


def convert(
    inputs: FilePath | Sequence[FilePath], output: FilePath, columns: FilePath | None = None
) -> list[Problem]:
    """Write any file of models as Open-PSA or as a study file.

    Args:
        inputs: One file, or the several files of one Open-PSA model.
        output: A name that ends in `.xml`, or in `.yaml`.
        columns: For a table, the file that says what its unknown headings are.

    Returns:
        The warnings, among them all that the output could not hold.
    """
    files = [inputs] if isinstance(inputs, str | os.PathLike) else inputs
    if not (isinstance(files, Sequence) and files):
        raise InputError(f"this converts files, so it needs the name of one, not {inputs!r}")
    return _convert([*map(Path, files)], Path(output), Path(columns) if columns else None)


def _convert(inputs: Sequence[Path], output: Path, columns: Path | None) -> list[Problem]:
    ending = output.suffix.lower()
    if ending not in (*OPEN_PSA_ENDINGS, *STUDY_ENDINGS):
        cause = "the name must end in .xml for Open-PSA, or in .yaml or .yml for a study file"
        raise InputError(Problem(cause, file=str(output)))
    check_output(output, [*inputs, columns])
    study = read_one(sources := open_all(inputs, columns))
    check_output(output, (name for name, _ in study.files))
    warnings = list(study.check())
    for source in (source for source in sources if format_of(source) == "open_psa"):
        if re.search(r"<attribute\s", source.text()):
            warnings.append(source.problem("the <attributes> of definitions are left out"))
    if ending in OPEN_PSA_ENDINGS:
        text, losses = imported("open_psa_text")(study, inputs[0].stem)
    else:
        text, losses = _study_text(study, sources[0], output)
    with replacing(output) as temporary:
        temporary.write_text(text, encoding="utf-8")
    return [*warnings, *map(study.locate, losses)]


def write_with_values(
    study: Study,
    source: Source,
    output: Path,
    values: Mapping[KeyPath, object],
    doubts: Sequence[Doubt],
) -> None:
    """The study in `source` as a study file, with other values and further doubts.

    A study file keeps its comments and its layout.
    """
    editor = Editor(Source(str(output), as_study_text(study, source, output).encode()))
    for path, value in values.items():
        editor.put(path, value)
    add_doubts(editor, doubts)
    _require_readable(editor.data, output)
    with replacing(output) as temporary:
        temporary.write_text(editor.text, encoding="utf-8")


def add_doubts(editor: Editor, doubts: Sequence[Doubt]) -> None:
    """To those that a study file states."""
    stated = [
        {"cause": str(doubt.without_folder())}
        | ({"models": [*doubt.models]} if doubt.models else {})
        for doubt in doubts
    ]
    if stated:
        editor.put(("doubts",), [*editor.data.get("doubts", ()), *stated])


def as_study_text(study: Study, source: Source, output: Path) -> str:
    """A study file as it stands, and any other file as one, for values to be changed in it.

    Another reading of a table that does not matter now may do so then, so each is a doubt.
    """
    if format_of(source) == "study":
        return source.text()
    study = study.with_models(study.models.values())
    for name, model in study.models.items():
        if model.other_readings:
            study.models[name] = model.with_doubts(model.possible_doubts)
    return _study_text(study, source, output)[0]


def _require_readable(data: Mapping[str, object], output: Path) -> None:
    try:
        _check_shape(data)
        read_study(data, LinkedFiles(output.parent))
    except InputError as error:
        cause = "not written, since it would have these faults as a study file"
        raise InputError([Problem(cause, file=str(output)), *error.problems]) from None


def _study_text(study: Study, source: Source, output: Path) -> tuple[str, list[Problem]]:
    data, losses = as_study_data(study, source)
    _require_readable(data, output)
    return data_text(data, "\n".join(map(str, losses))), losses


def as_study_data(study: Study, source: Source) -> tuple[Any, list[Problem]]:
    """The plain data of a study file, and what that cannot hold."""
    if format_of(source) == "open_psa":
        try:
            data, losses = imported("as_study")(study)
        except InputError as error:
            raise InputError(map(study.locate, error.problems)) from None
        return data, losses
    if format_of(source) == "study":
        has_comments = bool(re.search(r"(?m)(^|\s)#", source.text()))
        return Document(source).data, [Problem("comments are left out")] * has_comments
    return study_data(_with_all_doubts(study.with_models(study.models.values()))), []


def _with_all_doubts(study: Study) -> Study:
    """A study file has one reading, so the others are compared with it now."""
    if open_to_doubt := [name for name, model in study.models.items() if model.other_readings]:
        for name, result in study.analyze(model=open_to_doubt, verdicts_only=True).items():
            possible = {reading.doubt.cause for reading in study.models[name].other_readings}
            found = (doubt for doubt in result.doubts if doubt.cause in possible)
            study.models[name] = study.models[name].doubted(found)
    return study


def _check_shape(data: Mapping[str, object]) -> None:
    """Refuse what could be written, but not read again."""
    level: list[Any] = [data]
    for _ in range(MOST_DEPTH):
        for key in (key for item in level if isinstance(item, Mapping) for key in item):
            if key == "<<" or len(key) > _LONGEST_KEY:
                raise InputError(f"YAML cannot hold the name '{key[:40]}'")
        inner = (item.values() if isinstance(item, Mapping) else item for item in level)
        level = [
            mapping
            for items in inner
            for mapping in items
            if isinstance(mapping, dict | list | tuple)
        ]
    if level:
        raise InputError(f"it is nested more than {MOST_DEPTH} levels deep")
