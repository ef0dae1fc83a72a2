"""Compiles kernels with Numba, but only once an input is large enough to repay loading it.

A kernel is a plain function over the array types below. It may call helpers of its own file and of
no other, because Numba's cache does not notice a change in another file.
"""

import functools
import inspect
import logging
import os
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import ExitStack, nullcontext
from pathlib import Path
from types import FunctionType
from typing import Any, Generic, ParamSpec, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from duewise.runtime.clock import running

P = ParamSpec("P")
R = TypeVar("R")

IntTable: TypeAlias = NDArray[np.int64]
"""A two-dimensional array, where `Ints` has one dimension."""

INTERPRETED_STEPS = 20_000
"""Up to this many inner steps (some 30 ms), Python is quicker than loading Numba (some 400 ms)."""

log = logging.getLogger("duewise")
_lock = threading.RLock()


class Kernel(Generic[P, R]):
    """A function that gives the same answer interpreted and compiled. Compiled, it releases the GIL."""

    def __init__(self, function: Callable[P, R]) -> None:
        self.interpreted = function
        self._compiled: Callable[P, R] | None = None
        functools.update_wrapper(self, function)

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        """Run the compiled form."""
        return (self._compiled or self.load())(*args, **kwargs)

    def sized(self, steps: float) -> Callable[P, R]:
        """Return the form that is quicker for a task of about so many inner steps."""
        return self._compiled or (self.interpreted if steps <= INTERPRETED_STEPS else self.load())

    def load(self) -> Callable[P, R]:
        """Return the compiled form, from the cache on disk if it is there."""
        with _lock:
            self._compiled = self._compiled or _compile(self.interpreted)
            return self._compiled


def _compile(function: Any) -> Any:
    import numba
    from numba.core import event

    clone = _with_compiled_helpers(function)
    try:
        dispatcher = numba.njit(clone, nogil=True, cache=True, no_cfunc_wrapper=True)
    except RuntimeError:  # Neither the package's folder nor the user's cache folder can be written.
        folder = _private_folder()
        if folder:
            numba.config.CACHE_DIR = folder  # type: ignore[attr-defined]
        dispatcher = numba.njit(clone, nogil=True, cache=bool(folder), no_cfunc_wrapper=True)
    with ExitStack() as pause:

        class OnCacheMiss(event.Listener):
            def on_start(self, happening: Any) -> None:
                if happening.data["dispatcher"] is dispatcher:
                    _announce()
                    clock = running.get()
                    pause.enter_context(clock.paused() if clock else nullcontext())

            def on_end(self, happening: Any) -> None:
                """Keep the pause until the cache is written."""

        with event.install_listener("numba:compile", OnCacheMiss()):
            dispatcher.compile(_signature(function))
    dispatcher.disable_compile()
    return dispatcher


@functools.cache
def _announce() -> None:
    log.warning("compiling for this machine; this happens once, and does not count against the time limit")


def _with_compiled_helpers(function: Any) -> Any:
    """Copy `function`, so that the helpers that it names are compiled ones; the original stays Python."""
    scope = dict(function.__globals__)
    for name in function.__code__.co_names:
        if isinstance(scope.get(name), FunctionType) and scope[name].__module__ == function.__module__:
            scope[name] = _helper(scope[name])
    return functools.update_wrapper(FunctionType(function.__code__, scope), function)


@functools.cache
def _helper(function: Any) -> Any:
    import numba

    return numba.njit(_with_compiled_helpers(function), no_cpython_wrapper=True, no_cfunc_wrapper=True)


def _signature(function: Any) -> tuple[Any, ...]:
    from numba import boolean, float64, int64

    types = {"int": int64, "float": float64, "bool": boolean}
    types |= {"Ints": int64[::1], "Floats": float64[::1], "Bools": boolean[::1], "IntTable": int64[:, ::1]}
    return tuple(types[parameter.annotation] for parameter in inspect.signature(function).parameters.values())


def _private_folder() -> str:
    """Return a temporary folder that no other user can write, since a cache is code; or nothing."""
    if sys.platform == "win32":
        return ""
    try:
        folder = Path(tempfile.gettempdir(), f"duewise-kernels-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
    except OSError:
        return ""
    return str(folder) if status.st_uid == os.getuid() and not status.st_mode & 0o077 else ""
