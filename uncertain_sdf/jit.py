"""How kernels are compiled, and kept for the next run."""

import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

from uncertain_sdf.budget import progress

Function = TypeVar("Function", bound=Callable[..., object])

# Kernels allocate nothing, so arrays need no reference counts.
_OPTIONS = {"error_model": "numpy", "_nrt": False}


@cache
def _fingerprint(folder: Path) -> str:
    """Of every file whose code or constants can end up in the kernels of this folder."""
    package = Path(__file__).parent
    paths = [package / "jit.py", package / "propagation" / "operations.py", *folder.glob("*.py")]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(paths))).hexdigest()


class _CheckedFiles:
    """Numba's files, with a checksum: damaged machine code could run, and give wrong numbers.

    It covers the sources too. Numba alone would keep a kernel after a helper has changed.
    """

    def __init__(self, files: Any, folder: Path) -> None:
        self._files, self._folder, self.flush = files, folder, files.flush

    def load(self, key: object) -> object:
        content, checksum = self._files.load(key) or (b"", "")
        return pickle.loads(content) if checksum == self._checksum(key, content) else None

    def save(self, key: object, compiled: object) -> None:
        content = self._files._dump(compiled)
        try:
            self._files.save(key, (content, self._checksum(key, content)))
        except Exception:  # the index may be damaged
            self.flush()
            self._files.save(key, (content, self._checksum(key, content)))

    def _checksum(self, key: object, content: bytes) -> str:
        return hashlib.sha256(f"{key}{_fingerprint(self._folder)}".encode() + content).hexdigest()


class _Cache:
    """Numba's cache, which is beside the source or, if that is read-only, in the user's folder.

    Whatever goes wrong with it, or with these private parts of Numba, costs a compilation.
    """

    def __init__(self, function: Callable[..., object]) -> None:
        from numba.core.caching import FunctionCache

        self._own = FunctionCache(function)
        folder = Path(function.__code__.co_filename).parent
        self._own._cache_file = _CheckedFiles(self._own._cache_file, folder)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._own, name)

    def load_overload(self, *arguments: Any) -> Any:
        """The public method would import the whole compiler, which a finished kernel can spare."""
        with suppress(Exception):
            return getattr(self._own, "_load_overload", self._own.load_overload)(*arguments)
        return None

    def save_overload(self, *arguments: Any) -> None:
        with suppress(Exception):
            self._own.save_overload(*arguments)


def kernel(function: Function) -> Function:
    """Compile on first use, keep the result on disk, and let other threads run meanwhile."""
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    try:
        compiled._cache = _Cache(function)
    except Exception:
        _Announcer.message = (
            "compiling; to do so only once, set NUMBA_CACHE_DIR to a writable folder"
        )
    return cast(Function, compiled)


def helper(function: Function) -> Function:
    """Make a plain function callable from kernels too."""
    return cast(Function, register_jitable(**_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """A helper that is copied into each caller, where a constant operation folds away."""
    return cast(Function, register_jitable(forceinline=True, **_OPTIONS)(function))


class _Announcer(event.Listener):  # type: ignore[misc]
    """Explains the wait on the first run."""

    announced = False
    message = "compiling for this computer, which happens once"

    def on_start(self, started: event.Event) -> None:
        module = started.data["dispatcher"].py_func.__module__
        if not self.announced and module.startswith("uncertain_sdf"):
            self.announced = True
            progress.info(self.message, extra={"urgent": True})

    def on_end(self, ended: event.Event) -> None:
        """Nothing to add."""


event.register("numba:compile", _Announcer())
