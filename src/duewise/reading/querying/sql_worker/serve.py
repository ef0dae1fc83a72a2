"""Answers requests on standard input, one after another, until that is closed."""

import faulthandler
import gc
import sys
from contextlib import suppress
from typing import Any

from .wire import QueryError, decode, encode

GRACE = 5
"""Seconds past a request's limit after which the process ends itself, in case nobody is left to end it."""


def serve() -> None:
    """Run the process. The first request opens the sheets or a database, and each other calls a method of that."""
    gc.disable()
    engine: Any = None
    for line in sys.stdin.buffer:
        method, arguments, seconds = decode(line)
        faulthandler.dump_traceback_later(seconds + GRACE, exit=True)
        try:
            if engine is None:
                engine = _opened(method, arguments)
                reply = encode({"value": None})
            else:
                reply = encode({"value": getattr(engine, method)(*arguments)})
        except QueryError as error:
            reply = encode({"error": str(error)})
        except MemoryError:
            reply = encode({"error": "it needs more than the limit of memory"})
        except RecursionError:
            reply = encode({"error": "it is nested too deeply"})
        except Exception as error:  # Such as a value that Python cannot hold.
            reply = encode({"error": f"{type(error).__name__}: {error}"})
        sys.stdout.buffer.write(reply)
        sys.stdout.buffer.flush()
        faulthandler.cancel_dump_traceback_later()


def _opened(kind: str, arguments: list[Any]) -> Any:
    if kind == "database":
        from .database import Database

        return Database(*arguments)
    from .sheets import Sheets

    sheets = Sheets(*arguments)
    _confine(memory=arguments[0])
    return sheets


def _confine(memory: int) -> None:
    """Have the system refuse to write a file, or to give far too much memory between two looks of the watcher."""
    if sys.platform != "win32":
        import resource

        for kind, most in ((resource.RLIMIT_FSIZE, 0), (resource.RLIMIT_CORE, 0), (resource.RLIMIT_DATA, 3 * memory)):
            with suppress(ValueError, OSError):  # The limit is lower already, or this system has none.
                resource.setrlimit(kind, (most, most))
