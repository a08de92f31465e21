"""Picks the reader for each file."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path

from uncertain_sdf.analysis.study import Study
from uncertain_sdf.catalogue import imported
from uncertain_sdf.errors import InputError, Problems
from uncertain_sdf.formats.files import FilePath, Source
from uncertain_sdf.formats.recognition import format_of
from uncertain_sdf.modelling.model import Model

_READERS = {
    "galileo": "read_galileo",
    "network": "read_network_study",
    "cut_sets": "read_cut_set_study",
    "study": "read_study_file",
}


def load(path: FilePath, *more: FilePath, columns: FilePath | None = None) -> Study:
    """Read a study file, a SIF list, a network, cut sets, Galileo, or Open-PSA in several files.

    Args:
        columns: For a table, the file that says what its unknown headings and sheets are. By
            default that is `NAME.columns.yaml` beside it, if there is one.

    Raises:
        InputError: With the file, line and cause of every fault that was found.
    """
    return read_one(open_all([path, *more], columns))


def load_revisions(old: FilePath, new: FilePath, columns: FilePath | None) -> tuple[Study, Study]:
    """A columns file is for whichever of them are tables."""
    sources = open_all([old, new], columns)
    return read_one(sources[:1]), read_one(sources[1:] or open_all([new], columns))


def read_one(sources: Iterable[Source]) -> Study:
    """As `load`."""
    study, *others = read_all(sources)
    if others:
        raise InputError("only Open-PSA files join into one study; load the others one by one")
    return study


def open_all(paths: Iterable[FilePath], columns: FilePath | None) -> list[Source]:
    """Each file once. Among others, as a pattern gives them, Excel's lock files are skipped."""
    problems, sources, paths = Problems(), [], list(paths)
    paths = [path for path in paths if not Path(path).name.startswith("~$")] or paths
    for path in {os.path.abspath(path): path for path in paths}.values():  # noqa: PTH100
        with problems.at():
            sources.append(Source.open(path))
    problems.raise_if_any()
    if columns is not None:
        file, tables = (
            Source.open(columns),
            [source for source in sources if format_of(source) == "table"],
        )
        if not tables:
            raise file.error("this is for a table, and none is given")
        for table in tables:
            table.columns_file = file
    return sources


def read_all(sources: Iterable[Source]) -> list[Study]:
    """A study for each file, but one for all the Open-PSA files together."""
    problems = Problems()
    studies, open_psa = [], []
    for source in sources:
        with problems.at():
            if (kind := format_of(source)) == "open_psa":
                open_psa.append(source)
            else:
                read = _read_table if kind == "table" else imported(_READERS[kind])
                studies.append(with_notes(read(source), [source]))
    if open_psa:
        with problems.at():
            studies.append(with_notes(imported("read_open_psa")(open_psa), open_psa))
    problems.raise_if_any()
    return studies


def _read_table(source: Source) -> Study:
    try:
        study: Study = imported("read_plant")(source)
    except InputError:
        as_plant, source.sheets = source.sheets, {}
        source.warnings.clear()
        if (study := imported("read_rating_study")(source)) is None:
            source.sheets = as_plant
            raise
    return study


def with_notes(study: Study, sources: list[Source]) -> Study:
    """The study, told of its files and of what reading them brought up."""
    sources = [item for source in sources for item in (source, *source.companions)]
    study.note(warning for source in sources for warning in source.warnings)
    files = [item for source in sources for item in (source, source.columns_file) if item]
    study.files = tuple(file.fingerprint for file in files)
    return study


def study_of(given: Study | Model | FilePath) -> Study:
    """A study as it is, one of a model, or that in a file."""
    if isinstance(given, Study):
        return given
    return load(given) if isinstance(given, str | os.PathLike) else Study(given)
