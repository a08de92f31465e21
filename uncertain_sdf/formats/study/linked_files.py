"""The files that a study names."""

from __future__ import annotations

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from uncertain_sdf.catalogue import imported
from uncertain_sdf.errors import InputError, Problem
from uncertain_sdf.evidence.cooke import Panel
from uncertain_sdf.evidence.field_data import FailureLog
from uncertain_sdf.evidence.generic_data import Library
from uncertain_sdf.evidence.posterior import Posterior
from uncertain_sdf.formats.evidence.excalibur import read_excalibur
from uncertain_sdf.formats.evidence.generic_data import read_library
from uncertain_sdf.formats.evidence.tables import read_draws, read_log, read_panel_table
from uncertain_sdf.formats.files import FilePath, Source

Item = TypeVar("Item")


class LinkedFiles:
    """The files that a study names, found from its own folder. Each is read once."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.sources: list[Source] = []
        self._read: dict[tuple[str, object], Any] = {}

    @property
    def warnings(self) -> list[Problem]:
        """Of all that were read."""
        return [warning for source in self.sources for warning in source.warnings]

    def log(self, name: str) -> FailureLog:
        return self._once(name, read_log)

    def draws(self, name: str) -> Posterior:
        return self._once(name, read_draws)

    def library(self, name: str) -> Library:
        return self._once(name, read_library)

    def panel(self, name: str) -> Panel:
        return self._once(name, self._read_panel)

    def read(self, name: str, reader: str) -> Any:
        """By the function that the catalogue has under the name `reader`."""
        return self._once(name, imported(reader))

    def _open(self, path: Path) -> Source:
        self.sources.append(Source.open(path))
        return self.sources[-1]

    def _once(self, name: str, read: Callable[[Source], Item]) -> Item:
        if (name, read) not in self._read:
            source = self._open(self.folder / (name if os.sep == "\\" else name.replace("\\", "/")))
            try:
                self._read[name, read] = read(source)
            except InputError as error:
                raise InputError(
                    problem if problem.file else source.problem(str(problem))
                    for problem in error.problems
                ) from None
        found: Item = self._read[name, read]
        return found

    def _read_panel(self, source: Source) -> Panel:
        if source.suffix != ".dtt":
            return read_panel_table(source)
        path = Path(source.name)
        return read_excalibur(
            source, self._open(path.with_suffix(".RLS" if path.suffix.isupper() else ".rls"))
        )


def load_log(path: FilePath) -> FailureLog:
    """A CSV or XLSX table with the columns `unit`, `failures`, and `time` or `demands`."""
    return LinkedFiles(Path()).log(os.fspath(path))


def load_draws(path: FilePath) -> Posterior:
    """ArviZ NetCDF, or a table with a column for each parameter."""
    return LinkedFiles(Path()).draws(os.fspath(path))


def load_panel(path: FilePath) -> Panel:
    """Excalibur's `.dtt` file with its `.rls` beside it, or a table of experts' answers."""
    return LinkedFiles(Path()).panel(os.fspath(path))
