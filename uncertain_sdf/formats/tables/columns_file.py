"""The file in which a user says what a table's unknown headings and sheets are."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from uncertain_sdf.errors import InputError, Problem, did_you_mean
from uncertain_sdf.formats.files import Source
from uncertain_sdf.formats.tables.units import flattened

IGNORE = "ignore"
NOT_READ = "these columns were not read"
MOST_LISTED = 30


class Entry(NamedTuple):
    """What the file says of one heading or sheet, and where it says so."""

    meaning: str
    place: Problem

    def error(self, cause: str, choices: Iterable[str]) -> InputError:
        """That its meaning is none of the `choices`."""
        hint = did_you_mean(self.meaning.split(" [")[0], [*choices, IGNORE], always=True)
        return InputError(replace(self.place, cause=f"'{self.meaning}' {cause}{hint}"))


def columns_beside(table: Path) -> Path:
    """Where a table's columns file is, unless one is given."""
    return table.parent / f"{table.stem}.columns.yaml"


class ColumnsFile:
    """That of one table: the one that was given, or else `NAME.columns.yaml` beside it, if any."""

    def __init__(self, table: Source) -> None:
        beside = columns_beside(Path(table.name))
        if table.columns_file is None and table.is_on_disk and beside.is_file():
            table.columns_file = Source.open(beside)
        self.name = Path(table.columns_file.name if table.columns_file else beside).name
        self._entries = _read(table.columns_file) if table.columns_file else {}
        self._used: set[str] = set()

    def find(self, *names: str) -> Entry | None:
        """The entry for the first of these names that has one."""
        keys = (name for name in map(_key, names) if name in self._entries) if self._entries else ()
        if (key := next(iter(keys), None)) is None:
            return None
        self._used.add(key)
        return self._entries[key]

    def how_to(self, name: str, *meanings: str) -> str:
        """The step that settles what a column or a sheet is."""
        lines = " or ".join(f'"{name}": {word}' for word in (*meanings, IGNORE))
        return f"in {self.name}, write {lines}"

    def lists(self, headings: Sequence[str]) -> str:
        """That these headings were not read; nothing if there are none."""
        names = ", ".join(headings[:MOST_LISTED])
        return names and f"{NOT_READ}: {names}; {self.name} can say what they are"

    def unused(self) -> list[Problem]:
        """A warning for each entry that names nothing in the table."""
        cause = "the table has no such heading or sheet"
        unused = (entry for key, entry in self._entries.items() if key not in self._used)
        return [replace(entry.place, cause=cause) for entry in unused]


def _read(source: Source) -> dict[str, Entry]:
    from uncertain_sdf.formats.yaml.document import Document

    document = Document(source)
    stated, problems, entries = document.data or {}, document.problems, dict[str, Entry]()
    if not isinstance(stated, Mapping):
        raise source.error('expected a line for each heading, as in "Old PFD": ignore', 1)
    for name, meaning in stated.items():
        place = document.locate(Problem("", (name,)))
        if not isinstance(meaning, str):
            cause = 'expected text in quotes, such as "test_coverage [%]", or ignore'
            problems.append(document.locate(Problem(cause, (name,))))
        elif (
            entries.setdefault(_key(name), Entry(meaning.strip(), place)).meaning != meaning.strip()
        ):
            problems.append(document.locate(Problem("an earlier line has this name too", (name,))))
    if problems:
        raise InputError(problems)
    return entries


def _key(name: str) -> str:
    return "".join(flattened(name).casefold().split())
