"""Picks the reader for each file."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pkgutil import resolve_name

from uncertain_sdf.analysis.study import Study
from uncertain_sdf.errors import InputError, Problems
from uncertain_sdf.formats.files import FilePath, Source
from uncertain_sdf.formats.recognition import format_of

_READERS = {
    "galileo": "galileo:read_galileo",
    "network": "network_files:read_network_study",
    "cut_sets": "cut_set_files:read_cut_set_study",
    "table": "loading:_read_table",
    "study": "study_file:read_study_file",
}
"""Each is imported only for a file that needs it."""


def load(path: FilePath, *more: FilePath) -> Study:
    """Read a study file, a SIF list, a network, cut sets, Galileo, or Open-PSA in several files.

    Raises:
        InputError: With the file, line and cause of every fault that was found.
    """
    study, *others = load_all([path, *more])
    if others:
        raise InputError("only Open-PSA files join into one study; load the others one by one")
    return study


def load_all(paths: Iterable[FilePath]) -> list[Study]:
    """A study for each file, but one for all the Open-PSA files together."""
    problems = Problems()
    studies, open_psa = [], []
    for path in {os.path.abspath(path): path for path in paths}.values():  # noqa: PTH100
        with problems.at():
            source = Source.open(path)
            if (kind := format_of(source)) == "open_psa":
                open_psa.append(source)
            else:
                read = resolve_name(f"uncertain_sdf.formats.{_READERS[kind]}")
                studies.append(_noting(read(source), [source]))
    if open_psa:
        from uncertain_sdf.formats.open_psa.reader import read_open_psa

        with problems.at():
            studies.append(_noting(read_open_psa(open_psa), open_psa))
    problems.raise_if_any()
    return studies


def _read_table(source: Source) -> Study:
    from uncertain_sdf.formats.rating_tables import read_rating_study
    from uncertain_sdf.formats.sif_list import read_sif_list

    try:
        return read_sif_list(source)
    except InputError:
        source.warnings.clear()
        if (study := read_rating_study(source)) is None:
            raise
        return study


def _noting(study: Study, sources: list[Source]) -> Study:
    sources = [own for source in sources for own in (source, *source.companions)]
    study.warnings = tuple(warning for source in sources for warning in source.warnings)
    study.files = tuple(source.fingerprint for source in sources)
    return study
