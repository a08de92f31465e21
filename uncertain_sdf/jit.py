"""How kernels are compiled, and kept for the next run."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.caching import FunctionCache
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


class _Cache(FunctionCache):  # type: ignore[misc]
    """Numba's cache, which is beside the source or, if that is read-only, in the user's folder."""

    def _index_key(self, *arguments: Any) -> Any:
        """Numba alone would keep a kernel after a helper in another file has changed."""
        folder = Path(self._py_func.__code__.co_filename).parent
        return super()._index_key(*arguments), _fingerprint(folder)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Numba would first import its whole compiler, which a finished kernel does not need."""
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)


def kernel(function: Function) -> Function:
    """Compile on first use, keep the result on disk, and let other threads run meanwhile."""
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    try:
        compiled._cache = _Cache(function)
    except RuntimeError:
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
