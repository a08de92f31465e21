"""Picks the reader for each file."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable

from uncertain_sdf.analysis.study import Study
from uncertain_sdf.errors import InputError, Problems
from uncertain_sdf.formats.cut_set_files import holds_cut_sets, read_cut_set_study
from uncertain_sdf.formats.files import FilePath, Source
from uncertain_sdf.formats.network_files import is_network, read_network_study
from uncertain_sdf.formats.tables.table import is_table

_STARTS_AS_XML = re.compile(rb"[\xef\xbb\xbf\xff\xfe\0\s]*<(?!\0*<)")
_TOPLEVEL = re.compile(rb"(?i)(?:\A|[\r\n;])[\x80-\xff \t]*toplevel[ \t\xa0\xc2]+[^\r\n;:,]+;")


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
            if _is_galileo(source):
                from uncertain_sdf.formats.galileo import read_galileo

                studies.append(_noting(read_galileo(source), [source]))
            elif is_network(source):
                studies.append(_noting(read_network_study(source), [source]))
            elif holds_cut_sets(source):
                studies.append(_noting(read_cut_set_study(source), [source]))
            elif _is_xml(source):
                open_psa.append(source)
            else:
                studies.append(_noting(_read_one(source), [source]))
    if open_psa:
        from uncertain_sdf.formats.open_psa.reader import read_open_psa

        with problems.at():
            studies.append(_noting(read_open_psa(open_psa), open_psa))
    problems.raise_if_any()
    return studies


def is_study_file(source: Source) -> bool:
    """Whether a file is none of the other formats."""
    tests = (_is_galileo, is_network, holds_cut_sets, _is_xml, is_table)
    return not any(test(source) for test in tests)


def is_open_psa(source: Source) -> bool:
    """Whether a file is XML, and none of the other formats that are."""
    return _is_xml(source) and not (is_network(source) or holds_cut_sets(source))


def _is_galileo(source: Source) -> bool:
    """By its name; or by its first statements, if its name says nothing."""
    if source.suffix in (".yaml", ".yml", ".json") or _is_xml(source):
        return False
    return source.suffix in (".dft", ".gal", ".galileo") or bool(
        _TOPLEVEL.search(source.content[:20_000].replace(b"\0", b""))
    )


def _is_xml(source: Source) -> bool:
    return source.suffix in (".xml", ".opsa") or bool(_STARTS_AS_XML.match(source.content))


def _read_one(source: Source) -> Study:
    if is_table(source):
        from uncertain_sdf.formats.rating_tables import read_rating_study
        from uncertain_sdf.formats.sif_list import read_sif_list

        try:
            return read_sif_list(source)
        except InputError:
            source.warnings.clear()
            if (study := read_rating_study(source)) is None:
                raise
            return study
    from uncertain_sdf.formats.study_file import read_study_file

    return read_study_file(source)


def _noting(study: Study, sources: list[Source]) -> Study:
    sources = [own for source in sources for own in (source, *source.companions)]
    study.warnings = tuple(warning for source in sources for warning in source.warnings)
    study.files = tuple(source.fingerprint for source in sources)
    return study
