"""The file that is open: its latest reading, and the last one that had no fault."""

from __future__ import annotations

import itertools
import time
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from uncertain_sdf.analysis.results import Results
from uncertain_sdf.analysis.study import Study
from uncertain_sdf.errors import InputError, Problem, TooLargeError
from uncertain_sdf.formats.conversion import as_study_data
from uncertain_sdf.formats.files import Source, replacing
from uncertain_sdf.formats.loading import read_one
from uncertain_sdf.formats.recognition import format_of
from uncertain_sdf.formats.study.reading import read_study
from uncertain_sdf.formats.study.writing import study_data
from uncertain_sdf.formats.tables.columns_file import columns_beside
from uncertain_sdf.formats.yaml import writer
from uncertain_sdf.formats.yaml.editing import Editor
from uncertain_sdf.modelling.names import all_names

PATIENCE = 2.0
"""Seconds for which a file may be away or locked, as it is while Excel saves it."""

_versions = itertools.count(1)
Name = tuple[str, str]
"""A section, and a name in it."""


@dataclass(eq=False)
class Saved:
    """One state of the file that could be read."""

    source: Source
    study: Study
    version: int = field(default_factory=lambda: next(_versions))

    def verdicts(self) -> Results:
        """As `usdf verify` gives them."""
        return self.study.analyze(verdicts_only=True)

    @cached_property
    def data(self) -> Any:
        """As a study file would have it."""
        return as_study_data(self.study, self.source)[0]

    @property
    def is_translated(self) -> bool:
        """Whether that states its models in other terms than the file does."""
        return format_of(self.source) == "open_psa"

    @cached_property
    def members(self) -> dict[str, set[Name]]:
        """For each model of that, all that it is made of."""
        study = read_study(self.data) if self.is_translated else self.study
        return {name: all_names([model]) for name, model in study.models.items()}

    @cached_property
    def users(self) -> dict[Name, list[str]]:
        """The reverse of that."""
        found = defaultdict(list)
        for model, names in self.members.items():
            for name in names:
                found[name].append(model)
        return found

    @cached_property
    def statements(self) -> dict[str, object]:
        """For each model that a study file can hold, all that its results depend on."""
        found: dict[str, object] = {}
        linked = [companion.content for companion in self.source.companions]
        for name, model in self.study.models.items():
            if not model.other_readings:
                with suppress(InputError):
                    found[name] = study_data(self.study, [model]), model.doubts, linked
        return found


class Opened:
    """A file on disk is read whole and closed at once. Only its columns file is ever written."""

    def __init__(self, source: Source, path: Path | None, columns: Path | None) -> None:
        self.source, self._path, self._columns = source, path, columns
        self._columns_text: bytes | None = None
        """In place of a file, for an upload or an example."""
        self.saved: Saved | None = None
        self.previous: Saved | None = None
        self.faults: tuple[Problem, ...] = ()
        self.version, self.has_read = next(_versions), False
        self._named: list[Path] = []
        self._stamps: list[object] = []
        self._away_since: float | None = None

    @classmethod
    def of_file(cls, path: Path, columns: Path | None = None) -> Opened:
        """One of the user's."""
        beside = columns_beside(path)
        return cls(Source.open(path), path, Path(Source.open(columns).name) if columns else beside)

    @property
    def is_followed(self) -> bool:
        """Whether it is the user's own file on disk."""
        return self._columns is not None

    @property
    def has_changed(self) -> bool:
        """Whether there is something to read."""
        return not self.has_read or self._stamps != self._stamped()

    def _stamped(self) -> list[object]:
        stamps: list[object] = []
        for path in filter(None, [self._path, self._columns, *self._named]):
            try:
                stat = path.stat()
                stamps.append((stat.st_mtime_ns, stat.st_size, stat.st_ino))
            except OSError:
                stamps.append(None)
        return stamps

    def reload(self) -> None:
        """After a fault, `saved` stays as it was."""
        stamps = self._stamped()
        try:
            source = self._opened_again()
        except InputError as error:
            self._away_since = self._away_since or time.monotonic()
            if time.monotonic() - self._away_since > PATIENCE and self.faults != error.problems:
                self.faults, self.version = error.problems, next(_versions)
            return
        faults: tuple[Problem, ...] = ()
        try:
            saved = self._read(source)
        except InputError as error:
            faults = error.problems
        except TooLargeError as error:
            faults = (Problem(str(error)),)
        else:
            if self.saved is None or self.saved.study.files != saved.study.files:
                self.previous = self.saved
            self.saved = saved
        named = [Path(item.name) for item in source.companions]
        named += {Path(fault.file) for fault in faults if fault.file and self._path} - {self._path}
        if named != self._named:
            own = len(stamps) - len(self._named)
            self._named = named
            stamps[own:] = self._stamped()[own:]
        self.source, self.faults, self._stamps, self._away_since = source, faults, stamps, None
        self.version, self.has_read = next(_versions), True

    def _opened_again(self) -> Source:
        known = self.source
        source = (
            Source.open(self._path) if self._path else Source.uploaded(known.name, known.content)
        )
        if self._columns_text is not None:
            source.columns_file = Source("the choices of columns", self._columns_text)
        elif self._columns and self._columns.is_file():
            source.columns_file = Source.open(self._columns)
        return source

    def _read(self, source: Source) -> Saved:
        saved, unchanged = Saved(source, read_one([source])), []
        if before := self.saved:
            stated = saved.statements.items()
            unchanged = [name for name, item in stated if before.statements.get(name) == item]
            saved.study.succeed(before.study, unchanged)
        models = saved.study.models
        saved.study.with_models(models[name] for name in models.keys() - unchanged).check()
        return saved

    def say_what(self, name: str, meaning: str) -> None:
        """Note what a column or a sheet is, where the command line finds it too."""
        known = self._opened_again().columns_file
        is_blank = known is None or Editor(known).data is None
        text = f"{known.text()}\n" if known and is_blank else ""
        if known is None or is_blank:
            text += "\n".join([*writer.lines({name: meaning}), ""])
        else:
            (editor := Editor(known)).put((name,), meaning)
            text = editor.text
        if self._columns is None:
            self._columns_text, self.has_read = text.encode(), False
            return
        with replacing(self._columns) as temporary:
            temporary.write_text(text, encoding="utf-8")
