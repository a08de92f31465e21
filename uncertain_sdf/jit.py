"""How kernels are compiled, and kept for the next run."""

import hashlib
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

from uncertain_sdf.budget import progress

Function = TypeVar("Function", bound=Callable[..., object])

# Kernels allocate nothing, so arrays need no reference counts.
_OPTIONS = {"error_model": "numpy", "_nrt": False}

KERNELS: dict[Any, str] = {}
"""Those that are imported, with their arguments."""
SHARES = (
    "propagation.kernels.boxes propagation.kernels.chains propagation.kernels.panels "
    "propagation.kernels.sampling",
    "propagation.kernels.discs propagation.kernels.points boolean.conditionals boolean.conjunction "
    "boolean.corners boolean.minimal_sets boolean.paired_diagram boolean.store",
)
"""All modules with kernels, in parts that take about as long to compile."""
_COMMAND = (
    "import sys; sys.path[:] = sys.argv[2:]; "
    f"import {__name__} as own; own.compile_modules(sys.argv[1])"
)
_all_compiled = threading.Event()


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

    def __init__(self, function: Callable[..., object], arguments: str) -> None:
        from numba.core.caching import FunctionCache

        self._own, self._arguments = FunctionCache(function), arguments
        self._module = function.__module__.removeprefix(f"{__package__}.")
        folder = Path(function.__code__.co_filename).parent
        self._own._cache_file = _CheckedFiles(self._own._cache_file, folder)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._own, name)

    def load_overload(self, signature: object, context: object) -> Any:
        """If this kernel is missing, so are the others as a rule, and all are compiled now."""
        found = self._loaded(signature, context)
        is_listed = self._module in " ".join(SHARES).split()
        is_usual = is_listed and signature == argument_types(self._arguments)
        if found is None and is_usual and _compile_all():
            return self._loaded(signature, context)
        return found

    def _loaded(self, *arguments: Any) -> Any:
        """The public method would import the whole compiler, which a finished kernel can spare."""
        with suppress(Exception):
            return getattr(self._own, "_load_overload", self._own.load_overload)(*arguments)
        return None

    def save_overload(self, *arguments: Any) -> None:
        with suppress(Exception):
            self._own.save_overload(*arguments)


def kernel(arguments: str) -> Callable[[Function], Function]:
    """Compile once, keep the result on disk, and let other threads run meanwhile.

    `arguments` are the types that it is called with: `i8` is a number, `f8:2` a C-ordered array
    with two axes, and `f8*3` a tuple. Others would cost a compilation of their own.
    """

    def decorate(function: Function) -> Function:
        compiled = numba.njit(nogil=True, **_OPTIONS)(function)
        KERNELS[compiled] = arguments
        try:
            compiled._cache = _Cache(function, arguments)
        except Exception:
            _Announcer.message = (
                "compiling; to do so only once, set NUMBA_CACHE_DIR to a writable folder"
            )
        return cast(Function, compiled)

    return decorate


def argument_types(arguments: str) -> tuple[object, ...]:
    """In Numba's terms."""

    def one(word: str) -> object:
        item = getattr(numba.types, word[:2])
        if ":" in word:
            return numba.types.Array(item, int(word[3:]), "C")
        return numba.types.UniTuple(item, int(word[3:])) if "*" in word else item

    return tuple(map(one, arguments.split()))


def _compile_all() -> bool:
    """Fill the cache from other processes, once. What they fail at is compiled when needed."""
    if _all_compiled.is_set():
        return False
    _all_compiled.set()
    _Announcer.announce()
    count = min(os.cpu_count() or 1, len(SHARES))
    with suppress(OSError), ExitStack() as running:
        for first in range(count):
            modules = " ".join(SHARES[first::count])
            command = [sys.executable, "-c", _COMMAND, modules, *sys.path]
            silent = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.DEVNULL)
            running.enter_context(subprocess.Popen(command, **silent))  # type: ignore[call-overload]
    return True


def compile_modules(names: str) -> None:
    """In such a process: the kernels of these modules."""
    _all_compiled.set()
    for module in (import_module(f"{__package__}.{name}") for name in names.split()):
        for compiled, arguments in KERNELS.items():
            if compiled.py_func.__module__ == module.__name__:
                compiled.compile(argument_types(arguments))


def helper(function: Function) -> Function:
    """Make a plain function callable from kernels too."""
    return cast(Function, register_jitable(**_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """A helper that is copied into each caller, where a constant operation folds away."""
    return cast(Function, register_jitable(forceinline=True, **_OPTIONS)(function))


@register_jitable(forceinline=True, fastmath={"contract"}, **_OPTIONS)  # type: ignore[untyped-decorator]
def multiply_add(a: float, b: float, c: float) -> float:
    """a b + c, as one instruction with one rounding where the processor has that."""
    return a * b + c


class _Announcer(event.Listener):  # type: ignore[misc]
    """Explains the wait on the first run."""

    announced = False
    message = "compiling for this computer, which happens once"

    def on_start(self, started: event.Event) -> None:
        if started.data["dispatcher"].py_func.__module__.startswith("uncertain_sdf"):
            self.announce()

    @classmethod
    def announce(cls) -> None:
        if not cls.announced:
            cls.announced = True
            progress.info(cls.message, extra={"urgent": True})

    def on_end(self, ended: event.Event) -> None:
        """Nothing to add."""


event.register("numba:compile", _Announcer())
