"""The tables of a plant, as the study file that says the same."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import partial

from uncertain_sdf.analysis.study import Study
from uncertain_sdf.errors import Doubt, InputError, Problem, warnings_and_doubts
from uncertain_sdf.formats.files import Source
from uncertain_sdf.formats.plant.assembling import Data, Plant
from uncertain_sdf.formats.plant.layouts import DEVICES, FUNCTIONS, LITERAL, SCENARIOS
from uncertain_sdf.formats.study.reading import read_study
from uncertain_sdf.formats.tables.columns_file import NOT_READ
from uncertain_sdf.formats.tables.layout import Clarity, Layout
from uncertain_sdf.formats.tables.reading import read_tables
from uncertain_sdf.formats.tables.table import Table
from uncertain_sdf.modelling.model import OtherReading

MOST_FAULTS_AS_DOUBTS = 10


def read_plant(source: Source) -> Study:
    """Read a SIF list, with any library and LOPA worksheet beside it.

    A list that stands by its keys' own names is never refused for what was made of the rest: it is
    then read by those names alone, and the faults are doubts.
    """
    try:
        tables = read_tables(source, FUNCTIONS, SCENARIOS, DEVICES)
        study = _study(source, tables)
    except InputError as error:
        if (literal := _literal_reading(source, error)) is None:
            raise
        return literal
    if any(map(_goes_beyond_names, tables)) and any(map(_has_own_name_for_sif, tables)):
        try:
            study.check()
        except InputError as error:  # which an option, such as a mission time, may yet mend
            return _literal_reading(source, error) or study
    return study


def _literal_reading(source: Source, error: InputError) -> Study | None:
    if source.columns_file is not None:
        return None
    again = replace(source, warnings=[], sheets={})
    try:
        study = _study(again, read_tables(again, LITERAL))
        study.check()
    except InputError:
        return None
    faults = [problem for problem in error.problems if not problem.cause.startswith(NOT_READ)]
    doubts = (
        Doubt.of(replace(fault, cause=f"{fault.cause}; until that is mended, {_ONLY_NAMES}"))
        for fault in faults[:MOST_FAULTS_AS_DOUBTS]
    )
    source.warnings = [*doubts, *warnings_and_doubts(again.warnings)[0]]
    source.sheets = again.sheets
    return study


_ONLY_NAMES = "only a SIF list's plainest columns are read"


def _has_own_name_for_sif(table: Table) -> bool:
    column = table.columns.get("sif")
    return bool(column and column.meaning and column.meaning.clarity is Clarity.OWN_NAME)


def _goes_beyond_names(table: Table) -> bool:
    """Whether the literal reading may differ. A device may bring a coverage to other rows."""
    return table.layout is not FUNCTIONS or any(
        name == "device" or not _names(LITERAL, column.heading, name)
        for name, column in table.columns.items()
    )


def _names(layout: Layout, heading: str, column: str) -> bool:
    found = layout.heading(heading)
    return found is not None and found.meanings == (column,)


def _study(source: Source, tables: list[Table]) -> Study:
    plant, data = Plant(tables), Data()
    problems, locate = plant.problems, partial(data.locate, file=source.name)
    not_read = list(dict.fromkeys(problem for table in tables for problem in table.not_read))
    if not (plant.functions or plant.lopas or problems):
        is_library = all(table.layout is DEVICES for table in tables)
        cause = "this has devices, but no list with a column 'sif'"
        problems.append(
            source.problem(cause if is_library else "the list has a header, but no rows")
        )
    try:
        study = read_study(data.plain(plant.tree()) | {"document": source.title_block})
    except InputError as error:
        fresh = (
            problem
            for problem in error.problems
            if problem.path and problem.path not in data.faulty
        )
        problems.extend(map(locate, fresh))
    if problems:
        raise InputError([*sorted(problems, key=_position), *not_read])
    study.locate, study.not_read = locate, tuple(not_read)
    for name in plant.functions:
        _add_doubts(study, plant, name)
    return study


def _position(problem: Problem) -> int:
    return problem.line or 0


def _add_doubts(study: Study, plant: Plant, name: str) -> None:
    """Those of the cells that a function uses, and the other ways to read them."""
    as_read, others = Data(), []
    as_read.plain(plant.tree_of(name))
    for doubt, data in plant.other_readings(name, as_read):
        with suppress(InputError):  # then that is not what was meant
            others.append(OtherReading(read_study(data).models[name], doubt))
    doubts = dict.fromkeys(as_read.doubts)
    if doubts or others:
        study.models[name] = study.models[name].doubted(doubts, others)
