"""Bytes in and bytes out: the one place that opens users' files."""

from __future__ import annotations

import codecs
import gzip
import hashlib
import io
import os
import re
import secrets
import unicodedata
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from uncertain_sdf.errors import InputError, Problem

FilePath = str | os.PathLike[str]

MOST_BYTES = 256 * 2**20
OLD_EXCEL = b"\xd0\xcf\x11\xe0"
"""How an .xls file starts, and a workbook with a password."""

_GZIP = b"\x1f\x8b"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WINDOWS_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1259), 874, 932, 936, 949, 950)]
_unfinished: set[Path] = set()


class SheetReading(NamedTuple):
    """What a sheet was taken for, and each column's letters, heading, meaning and unit."""

    meaning: str
    columns: Sequence[tuple[str, str, str, str]] = ()
    header: int = 0
    choices: frozenset[str] = frozenset()
    """What a column of it can be."""


@dataclass
class Source:
    """A user's file, and the warnings and doubts that came of reading it."""

    name: str
    content: bytes
    warnings: list[Problem] = field(default_factory=list)
    companions: list[Source] = field(default_factory=list)
    """The files that it names."""
    is_on_disk: bool = False
    columns_file: Source | None = None
    """For a table: what says how to read its headings, if not the file beside it."""
    sheets: dict[str, SheetReading] = field(default_factory=dict)
    """For a table: how each sheet was read, by its name."""
    title_block: dict[str, str] = field(default_factory=dict)
    """For a workbook: the document control that its other sheets state."""
    grids: dict[str, Any] = field(default_factory=dict)
    """For a table: the cells of each sheet."""
    is_upload: bool = False
    """Whether it came through a browser, and so cannot name other files."""
    packed: bytes = b""
    """The file itself, if `content` was unpacked from it."""

    @classmethod
    def open(cls, path: FilePath) -> Source:
        """Read the whole file."""
        name = os.fspath(path)
        try:
            with Path(name).open("rb") as stream:
                source = cls(name, stream.read(MOST_BYTES + 1), is_on_disk=True)
        except (OSError, ValueError) as error:
            raise InputError(Problem(f"cannot be read: {_reason(error)}", file=name)) from None
        if len(source.content) > MOST_BYTES:
            raise source.error(f"the file is larger than the limit of {MOST_BYTES >> 20} MiB")
        if source.content.startswith(_GZIP):
            source._unpack()
        return source

    @classmethod
    def uploaded(cls, name: str, content: bytes) -> Source:
        """Under the last part of its name."""
        source = cls(re.split(r"[/\\]", name)[-1], content, is_upload=True)
        if content.startswith(_GZIP):
            source._unpack()
        return source

    def _unpack(self) -> None:
        self.packed = self.content
        try:
            self.content = gzip.GzipFile(fileobj=io.BytesIO(self.packed)).read(MOST_BYTES + 1)
        except (OSError, EOFError, zlib.error):
            raise self.error("this gzip file is damaged, or was cut short") from None
        if len(self.content) > MOST_BYTES:
            raise self.error(f"unpacked, it is larger than the limit of {MOST_BYTES >> 20} MiB")

    @property
    def suffix(self) -> str:
        """The ending of the name, in lower case and without `.gz`."""
        return Path(self.name.lower().removesuffix(".gz")).suffix

    @property
    def fingerprint(self) -> tuple[str, str]:
        """The name, and the SHA-256 of the content."""
        return self.name, hashlib.sha256(self.packed or self.content).hexdigest()

    def problem(self, cause: str, line: int | None = None) -> Problem:
        """A problem in this file."""
        return Problem(cause, file=self.name, line=line)

    def error(self, cause: str, line: int | None = None) -> InputError:
        """An error in this file, to raise."""
        return InputError(self.problem(cause, line))

    def text(self, declared: str | None = None) -> str:
        """The content with plain newlines and composed accents, however it was encoded."""
        text = self._decode(declared)
        if "\r" in text:
            text = re.sub(r"(?<!\r)\r+\n|\r", "\n", text)
        text = text.lstrip("\ufeff").rstrip("\x1a\0")
        if "\0" in text:
            raise self.error("this is not a text file")
        return unicodedata.normalize("NFC", text)

    def _decode(self, declared: str | None) -> str:
        content = self.content
        marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
        start = content[:400]
        if marked is None and start.count(0) > len(start) / 4:
            marked = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
        try:
            return content.decode(marked or "utf-8")
        except UnicodeDecodeError as error:
            if marked:
                line = content[: error.start].count(b"\n") + 1
                raise self.error(f"this is not valid {error.encoding.upper()}", line) from None
        if declared and not declared.lower().startswith("utf"):
            with suppress(LookupError, UnicodeError):
                return content.decode(_as_windows_means_it(declared))
        page = _code_page(content)
        self.warnings.append(
            self.problem(f"not UTF-8, so read as {page}; if names look wrong, save it as UTF-8")
        )
        return content.decode(page, errors="replace")


def _as_windows_means_it(declared: str) -> str:
    """Windows programs say Latin-1, and write the euro sign and curly quotes all the same."""
    return "cp1252" if codecs.lookup(declared).name == "iso8859-1" else declared


def _code_page(content: bytes) -> str:
    """Western text has scattered accents. Only whole words of them are worth a guess."""
    if re.search(rb"[\xc0-\xff]{4}|[\x81\x8d\x8f\x90\x9d]", content):
        from charset_normalizer import from_bytes

        if guess := from_bytes(content, cp_isolation=_WINDOWS_CODE_PAGES).best():
            return guess.encoding
    return "cp1252"


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary path to write to, which replaces `path` only once the block has succeeded."""
    temporary = path.parent / f".{path.stem[:40]}.{secrets.token_hex(4)}{path.suffix}"
    _unfinished.add(temporary)
    try:
        yield temporary
        temporary.replace(path)
    except OSError as error:
        raise InputError(Problem(f"cannot be written: {_reason(error)}", file=str(path))) from None
    finally:
        with suppress(OSError):
            temporary.unlink()
        _unfinished.discard(temporary)


def discard_unfinished() -> None:
    """Remove the temporary files of `replacing`, before a process ends abruptly."""
    for temporary in list(_unfinished):
        with suppress(OSError):
            temporary.unlink()


def _reason(error: Exception) -> str:
    reason = (getattr(error, "strerror", None) or str(error)).lower()
    return (
        f"{reason} (is it open in another program?)" if type(error) is PermissionError else reason
    )


def check_output(output: Path | None, inputs: Iterable[FilePath | None]) -> None:
    """Refuse, before the work is done, a file that cannot or must not be written."""
    if output is None:
        return
    if not output.parent.is_dir():
        raise InputError(Problem("cannot be written: there is no such folder", file=str(output)))
    if output.exists() and any(
        name and Path(name).exists() and output.samefile(name) for name in inputs
    ):
        raise InputError(Problem("this is an input, and is never overwritten", file=str(output)))
