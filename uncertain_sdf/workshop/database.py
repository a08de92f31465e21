"""The workshop's one SQLite file. What a transaction has committed is on the disk."""

from __future__ import annotations

import os
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import resources
from pathlib import Path
from typing import Any

from uncertain_sdf.errors import InputError, Problem

SCHEMA_VERSION = 1
APPLICATION_ID = int.from_bytes(b"usdf")


class Database:
    """One connection, which threads take in turn and no other process can share."""

    def __init__(self, path: Path) -> None:
        self.path, self._lock = path, threading.RLock()
        with suppress(OSError):  # it holds the links, so a new file is for its owner alone
            os.close(os.open(path, os.O_CREAT | os.O_EXCL, 0o600))
        try:
            self._connection = sqlite3.connect(
                path, timeout=1, isolation_level=None, check_same_thread=False
            )
        except sqlite3.Error as error:
            raise self._error(f"cannot be opened: {error}") from None
        try:
            self._prepare()
        except (sqlite3.Error, InputError) as error:
            self.close()
            hint = "; is this workshop running already?" * ("locked" in str(error))
            raise self._error(f"cannot be used: {error}{hint}") from None

    def _error(self, cause: str) -> InputError:
        return InputError(Problem(cause, file=str(self.path)))

    def _prepare(self) -> None:
        for setting in ("locking_mode = EXCLUSIVE", "synchronous = FULL", "foreign_keys = ON"):
            self._connection.execute(f"PRAGMA {setting}")
        self._connection.executescript("BEGIN EXCLUSIVE; COMMIT")
        if not self.rows("SELECT name FROM sqlite_master"):
            schema = resources.files(__package__).joinpath("schema.sql").read_text("utf-8")
            marks = (
                f"PRAGMA user_version = {SCHEMA_VERSION}; PRAGMA application_id = {APPLICATION_ID}"
            )
            self._connection.executescript(f"BEGIN; {schema} {marks}; COMMIT")
        if self.value("PRAGMA application_id") != APPLICATION_ID:
            raise InputError("it is not a workshop's database")
        if (version := self.value("PRAGMA user_version")) != SCHEMA_VERSION:
            raise InputError(f"its schema has the version {version}; upgrade uncertain-sdf")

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
