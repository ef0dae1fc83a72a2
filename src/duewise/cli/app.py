"""The `duewise` command."""

import functools
import gc
import importlib
import logging
import os
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import Annotated, Any

import typer

from duewise.cli.output import tell
from duewise.cli.sources import without_password
from duewise.model.errors import Caveat, InputError
from duewise.reading.questions import QuestionError, as_command
from duewise.runtime.clock import SEARCH_THREAD
from duewise.version import __version__

BAD_INPUT, FAILED, BROKEN_PIPE = 2, 3, 141
"""Exit statuses. 1 is kept for the answer no."""

_MODULES = {
    "app": "serve",
    "solve": "solve",
    "check": "check",
    "inspect": "inspect",
    "explain": "explain",
    "capacity": "capacity",
    "quote": "quote",
    "latest": "latest",
    "risk": "risk",
    "template": "template",
    "batch": "batch",
    "seeds": "diffusion",
    "cascade": "diffusion",
    "generate": "generate",
    "reproduce": "reproduce",
}


def _app(first: str) -> typer.Typer:
    """Build the program. If the `first` argument is a command, only that is loaded, for a quicker start."""
    app = typer.Typer(
        help="Plan who does what, and when, so that lateness costs least, with a proven bound.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_options)
    for name in [first] if first in _MODULES else _MODULES:
        app.command()(_guarded(getattr(importlib.import_module(f"duewise.cli.{_MODULES[name]}"), name)))
    return app


def _guarded(command: Callable[..., None]) -> Callable[..., None]:
    """Give a failure that is not the input's fault a status of its own. Typer would make some of them status 1."""

    @functools.wraps(command)
    def guarded(**arguments: Any) -> None:
        try:
            command(**arguments)
        except (InputError, typer.Exit):
            raise
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            raise typer.Exit(BROKEN_PIPE) from None
        except Exception as error:
            tell(
                traceback.format_exc()
                if os.environ.get("DUEWISE_DEBUG")
                else f"error: duewise failed unexpectedly ({type(error).__name__}: {error}). This says nothing about "
                "your jobs. Please report it, with what DUEWISE_DEBUG=1 prints."
            )
            raise typer.Exit(FAILED) from None

    return guarded


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"duewise {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    """Hold the options that come before a command."""


class _Notes(logging.Handler):
    """Tells what reading assumed. Caveats stand beside a verdict in words, so they are told only `with_caveats`."""

    def __init__(self, with_caveats: bool) -> None:
        super().__init__()
        self._with_caveats = with_caveats

    def emit(self, record: logging.LogRecord) -> None:
        if self._with_caveats or not any(isinstance(part, Caveat) for part in record.args or ()):
            tell(f"note: {record.getMessage()}")


def run(arguments: list[str]) -> int:
    """Run one command, and return its exit status."""
    log, handler = logging.getLogger("duewise"), _Notes(with_caveats="--json" in arguments)
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        _app(arguments[0] if arguments else "")(arguments, prog_name="duewise")
    except SystemExit as ending:
        return int(ending.code or 0)
    except InputError as error:
        tell("\n".join(f"error: {line}" for line in str(error).splitlines()))
        if isinstance(error, QuestionError):
            shown = without_password(arguments)
            hint = "" if shown == arguments else " this, with your database's address for URL"
            tell(f"To take the likeliest answers, run{hint}:\n  {as_command([*shown, *error.flags])}")
        return BAD_INPUT
    finally:
        log.removeHandler(handler)
    return 0


def main() -> None:
    """Run the process's command and exit."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    status = run(sys.argv[1:])
    if any(thread.name == SEARCH_THREAD for thread in threading.enumerate()):
        with suppress(OSError):  # HiGHS is still busy past the time limit, and a normal exit would wait for it.
            sys.stdout.flush()
        os._exit(status)
    gc.freeze()  # Collecting all that Numba has loaded would take a fifth of a second.
    sys.exit(status)
