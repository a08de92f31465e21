"""The workshop's one SQLite file. What a transaction has committed is on the disk."""

from __future__ import annotations

import os
import re
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import resources
from itertools import count
from pathlib import Path
from typing import Any

from uncertain_sdf.errors import InputError, Problem
from uncertain_sdf.formats.files import replacing

SCHEMA_VERSION = 2
APPLICATION_ID = int.from_bytes(b"usdf")
_SETTINGS = (
    "locking_mode = EXCLUSIVE",
    "synchronous = FULL",
    "fullfsync = ON",
    "foreign_keys = ON",
)
"""Without `fullfsync`, macOS leaves a commit in the drive's own cache."""
_UNWRITABLE = "It or its folder is read-only, or missing; name another place with --database"


class Database:
    """One connection, which threads take in turn and no other process can share."""

    def __init__(self, path: Path) -> None:
        self.path, self._lock = path, threading.RLock()
        self.original: Path | None = None
        """The copy that was kept, if the file has just been migrated."""
        with suppress(OSError):  # it holds the links, so a new file is for its owner alone
            os.close(os.open(path, os.O_CREAT | os.O_EXCL, 0o600))
        try:
            self._connection = sqlite3.connect(
                path, timeout=1, isolation_level=None, check_same_thread=False
            )
        except sqlite3.Error as error:
            raise self._error(f"cannot be opened. {_UNWRITABLE}") from error
        try:
            self._prepare()
        except (sqlite3.Error, InputError) as error:
            self.close()
            if re.search("readonly|unable to open", str(error)):
                raise self._error(f"cannot be written. {_UNWRITABLE}") from None
            hint = "; is this workshop running already?" * ("locked" in str(error))
            raise self._error(f"cannot be used: {error}{hint}") from None

    def _error(self, cause: str) -> InputError:
        return InputError(Problem(cause, file=str(self.path)))

    def _prepare(self) -> None:
        for setting in _SETTINGS:
            self._connection.execute(f"PRAGMA {setting}")
        self._connection.executescript("BEGIN EXCLUSIVE; COMMIT")
        version = self.value("PRAGMA user_version")
        if not self.rows("SELECT name FROM sqlite_master"):
            version = 0
        elif self.value("PRAGMA application_id") != APPLICATION_ID or version < 1:
            raise InputError("it is not a workshop's database")
        elif version > SCHEMA_VERSION:
            raise InputError(f"its schema has the version {version}; upgrade uncertain-sdf")
        elif version < SCHEMA_VERSION:
            self.original = self._keep_a_copy(version)
        files = ["schema.sql", *(f"schema_{n}.sql" for n in range(2, SCHEMA_VERSION + 1))][version:]
        steps = "".join(resources.files(__package__).joinpath(n).read_text("utf-8") for n in files)
        marks = f"PRAGMA user_version = {SCHEMA_VERSION}; PRAGMA application_id = {APPLICATION_ID}"
        self._connection.executescript(f"BEGIN; {steps} {marks}; COMMIT")

    def _keep_a_copy(self, version: int) -> Path:
        """Whole and on the disk before the migration starts, which is one transaction."""
        content = self._connection.serialize()  # opening the file itself would drop the lock
        endings = (f".schema-{version}{f'-{n}' * (n > 1)}{self.path.suffix}" for n in count(1))
        copy = next(
            path
            for path in map(self.path.with_suffix, endings)
            if not path.exists() or path.read_bytes() == content
        )
        with replacing(copy) as temporary:
            temporary.touch(0o600)
            with temporary.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
        return copy

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """All of the block's changes, or none. Within another transaction it adds nothing."""
        with self._lock:
            if self._connection.in_transaction:
                yield
                return
            self._connection.execute("BEGIN")
            with self._connection:
                yield

    def rows(self, statement: str, *values: object) -> list[Any]:
        """Run one statement."""
        with self._lock:
            return self._connection.execute(statement, values).fetchall()

    def value(self, statement: str, *values: object) -> Any:
        """The first cell of the first row, or None."""
        return next((row[0] for row in self.rows(statement, *values)), None)

    def close(self) -> None:
        """Let another process have the file."""
        with self._lock:
            self._connection.close()
