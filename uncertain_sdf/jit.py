"""How kernels are compiled."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

from uncertain_sdf.budget import progress

Function = TypeVar("Function", bound=Callable[..., object])


# Kernels allocate nothing, so arrays need no reference counts.
_OPTIONS = {"error_model": "numpy", "_nrt": False}


def kernel(function: Function) -> Function:
    """Compile on first use, keep the result on disk, and let other threads run meanwhile."""
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))
    except RuntimeError:  # no folder at all is writable, so each process compiles for itself
        return cast(Function, numba.njit(nogil=True, **_OPTIONS)(function))


def helper(function: Function) -> Function:
    """Make a plain function callable from kernels too."""
    return cast(Function, register_jitable(**_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """A helper that is copied into each caller, where a constant operation folds away."""
    return cast(Function, register_jitable(forceinline=True, **_OPTIONS)(function))


class _Announcer(event.Listener):  # type: ignore[misc]
    """Explains the wait on the first run."""

    announced = False

    def on_start(self, started: event.Event) -> None:
        module = started.data["dispatcher"].py_func.__module__
        if not self.announced and module.startswith("uncertain_sdf"):
            self.announced = True
            progress.info("compiling for this computer, which happens once", extra={"urgent": True})

    def on_end(self, ended: event.Event) -> None:
        """Nothing to add."""


event.register("numba:compile", _Announcer())
