"""Compiles kernels with Numba, but only once an input is large enough to repay loading it.

A kernel is a plain function over the array types below, and named tuples of them. It may call helpers from
any `*_kernels.py` file. Helpers allocate nothing. The kernels of one package are compiled together, except that files
which few inputs need name a `GROUP` of their own.
"""

import functools
import gc
import hashlib
import importlib
import inspect
import logging
import os
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from types import FunctionType
from typing import Any, ClassVar, Generic, ParamSpec, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from duewise.model.collecting import no_collection
from duewise.runtime.clock import SEARCH_THREAD, Clock, available_cores, running

P = ParamSpec("P")
R = TypeVar("R")
F = TypeVar("F", bound=Callable[..., Any])

IntTable: TypeAlias = NDArray[np.int64]
"""A two-dimensional array, where `Ints` has one dimension."""
FloatTable: TypeAlias = NDArray[np.float64]
SmallTable: TypeAlias = NDArray[np.float32]
"""For large tables that only guide a search."""

INTERPRETED_STEPS = 20_000
"""Up to this many inner steps (some 30 ms), Python is quicker than loading Numba (some 700 ms)."""

PATIENT_STEPS = 1_000_000
"""Up to here, a solve's first plan is made in Python if the kernel is not compiled yet, so that it shows at once."""

LOAD_ALLOWANCE = 0.3
"""The seconds of loading Numba that a solve's clock does not count, so that a short limit leaves time to search."""
_QUICK_TO_COMPILE: dict[str, Any] = {"no_cfunc_wrapper": True, "no_rewrites": True, "error_model": "numpy"}

log = logging.getLogger("duewise")
_lock = threading.RLock()


class Kernel(Generic[P, R]):
    """A function that gives the same answer interpreted and compiled. Compiled, it releases the GIL."""

    any_loaded = False
    """Once Numba is up, one more kernel takes only some 10 ms to load."""
    bulk: ClassVar[dict[str, dict[str, int]]] = {}
    """Each group's modules, each with its last kernel's line, so that the long ones are compiled first."""

    def __init__(self, function: Callable[P, R]) -> None:
        self._group: str = function.__globals__.get("GROUP") or function.__module__.split(".")[1]
        Kernel.bulk.setdefault(self._group, {})[function.__module__] = function.__code__.co_firstlineno
        self.interpreted = function
        self._compiled: Callable[P, R] | None = None
        functools.update_wrapper(self, function)

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        """Run the compiled form."""
        return (self._compiled or self.load())(*args, **kwargs)

    def sized(self, steps: float) -> Callable[P, R]:
        """Return the form that is quicker for a task of about so many inner steps."""
        most = INTERPRETED_STEPS // 20 if Kernel.any_loaded else INTERPRETED_STEPS
        if self._compiled or steps <= most:
            return self._compiled or self.interpreted
        waited_for = running.get() is not None and not threading.current_thread().name.startswith(SEARCH_THREAD)
        return self.interpreted if waited_for and steps <= PATIENT_STEPS and not self.is_ready() else self.load()

    def is_ready(self) -> bool:
        """Load the compiled form if that needs no compiling, and say whether it is there."""
        if not self._compiled and _lock.acquire(timeout=0.1):
            try:
                with (running.get() or Clock()).excusing(LOAD_ALLOWANCE), no_collection():
                    self._compiled = _dispatcher(self.interpreted, compiling=False)
                Kernel.any_loaded |= bool(self._compiled)
            finally:
                _lock.release()
        return bool(self._compiled)

    def load(self) -> Callable[P, R]:
        """Return the compiled form, from the cache on disk if it is there."""
        with _lock:
            if not self.is_ready():
                with (running.get() or Clock()).paused():
                    _fill_cache(self._group)
                    self._compiled = _dispatcher(self.interpreted, compiling=True)
            assert self._compiled
            Kernel.any_loaded = True
            return self._compiled


class _CacheMissError(Exception):
    """Stops Numba where it would begin to compile."""


def _dispatcher(function: Any, compiling: bool) -> Any:
    """Return the function compiled; or None, if it is not in the cache and `compiling` is off."""
    import numba
    from numba.core import event

    clone, options = _with_compiled_helpers(function), {"nogil": True, **_QUICK_TO_COMPILE}
    clone.__qualname__ += _digest_of_helpers(function)
    try:
        dispatcher = numba.njit(cache=True, **options)(clone)
    except RuntimeError:  # Neither the package's folder nor the user's cache folder can be written.
        folder = _private_folder()
        if folder:
            numba.config.CACHE_DIR = folder  # type: ignore[attr-defined]
        dispatcher = numba.njit(cache=bool(folder), **options)(clone)

    class OnCompile(event.Listener):
        def on_start(self, happening: Any) -> None:
            if not compiling and happening.data["dispatcher"] is dispatcher:
                raise _CacheMissError

        def on_end(self, happening: Any) -> None:
            """Do nothing; Numba requires the method."""

    def load() -> None:
        with event.install_listener("numba:compile", OnCompile()):
            dispatcher.compile(_signature(function))

    try:
        try:
            load()
        except _CacheMissError:
            raise
        except Exception:  # A cache file that a crash cut short raises whatever unpickling makes of it.
            _forget(dispatcher.stats.cache_path, clone.__name__)
            load()
    except _CacheMissError:
        return None
    except Exception:  # The cache can be neither read nor mended, so this process does without.
        if not compiling:
            return None
        dispatcher = numba.njit(**options)(clone)
        load()
    dispatcher.disable_compile()
    return dispatcher


def _forget(folder: str | None, name: str) -> None:
    """Delete a kernel's files from the cache."""
    for path in Path(folder).glob(f"*.{name}*.nb[ic]") if folder else ():
        with suppress(OSError):
            path.unlink()


@functools.cache
def _fill_cache(group: str) -> None:
    """Compile the kernels of one group into the cache, in a process a core: Numba uses only one.

    If that fails, nothing is lost: the caller compiles what it needs.
    """
    log.warning("compiling for this machine; this happens once, and does not count against the time limit")
    if getattr(sys, "frozen", False) or not Path(sys.executable or "").name.lower().startswith("python"):
        return
    modules = sorted(Kernel.bulk[group], key=lambda name: -Kernel.bulk[group][name])
    code = f"import sys; sys.path[:] = {list(map(str, sys.path))!r}; import {__name__} as j; j._compile(*sys.argv[1:])"
    with suppress(OSError), tempfile.TemporaryDirectory() as claims, ExitStack() as waiting:
        command, quiet = [sys.executable, "-P", "-c", code, claims, *modules], subprocess.DEVNULL
        for _ in range(available_cores()):
            waiting.enter_context(subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet))


def _compile(claims: str, *modules: str) -> None:
    """Compile each module that no other helper has claimed, in a process that does nothing else."""
    gc.disable()
    for module in modules:
        with suppress(FileExistsError):
            Path(claims, module).touch(exist_ok=False)
            for kernel in vars(importlib.import_module(module)).values():
                if isinstance(kernel, Kernel):
                    _dispatcher(kernel.interpreted, compiling=True)
    os._exit(0)


def _helpers(function: Any) -> dict[str, Any]:
    named = {name: function.__globals__.get(name) for name in function.__code__.co_names}
    return {name: f for name, f in named.items() if isinstance(f, FunctionType) and f.__module__.endswith("_kernels")}


def _digest_of_helpers(function: Any) -> str:
    """Numba's cache notices a change only in a kernel's own file, so its name carries those of its helpers."""
    found = [function]
    for each in found:
        found += [helper for helper in _helpers(each).values() if helper not in found]
    files = sorted({each.__code__.co_filename for each in found} - {function.__code__.co_filename})
    return "".join("_" + hashlib.sha256(Path(file).read_bytes()).hexdigest()[:6] for file in files)


def inlined(helper: F) -> F:
    """Mark a small helper of an inner loop. A call would copy the description of every array that it is given."""
    helper.__dict__["inlined"] = True
    return helper


def _with_compiled_helpers(function: Any) -> Any:
    """Copy `function`, so that the helpers that it names are compiled ones; the original stays Python."""
    scope = function.__globals__ | {name: _helper(helper) for name, helper in _helpers(function).items()}
    return functools.update_wrapper(FunctionType(function.__code__, scope), function)


@functools.cache
def _helper(function: Any) -> Any:
    import numba

    options: dict[str, Any] = {"no_cpython_wrapper": True, "_nrt": False, **_QUICK_TO_COMPILE}
    return numba.njit(forceinline="inlined" in vars(function), **options)(_with_compiled_helpers(function))


def _signature(function: Any) -> tuple[Any, ...]:
    from numba import boolean, float32, float64, int64
    from numba.core.types import BaseTuple

    types: dict[str, Any] = {"int": int64, "float": float64, "bool": boolean}
    types |= {"Ints": int64[::1], "Floats": float64[::1], "Bools": boolean[::1], "IntTable": int64[:, ::1]}
    types |= {"FloatTable": float64[:, ::1], "SmallTable": float32[:, ::1]}

    def of(name: str, scope: dict[str, Any]) -> Any:
        if name in types:
            return types[name]
        group = scope[name]
        own_scope = vars(sys.modules[group.__module__])
        fields = [of(field.__forward_arg__, own_scope) for field in group.__annotations__.values()]
        return BaseTuple.from_types(fields, group)

    parameters = inspect.signature(function).parameters.values()
    return tuple(of(parameter.annotation, function.__globals__) for parameter in parameters)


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
