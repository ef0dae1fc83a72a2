"""The files, folder or database that a command reads."""

import os
import re
from pathlib import Path
from typing import Any

from duewise.model.errors import InputError
from duewise.reading.bytes.files import title_of
from duewise.reading.mapping import TABLES, ReadOptions
from duewise.reading.questions import as_command

_ADDRESS = re.compile(r"[A-Za-z][\w+]+://")
_MAY_HOLD_PASSWORD = re.compile(r"[@?;=]")


def source_of(files: list[str] | None, reading: ReadOptions, then: str = "") -> Any:
    """Return what `read` takes for a command's FILE arguments. `then` names the argument that follows them."""
    if not files and not reading.get("database"):
        place = f" before {then}" if then else ""
        raise InputError(f"FILE is missing{place}. Name a table, several, or their folder; or use --database URL")
    for file in files or ():
        if _ADDRESS.match(file) and not os.path.exists(file):  # noqa: PTH110 (it never raises)
            raise InputError("FILE is a file or a folder, and no address. Name a database with --database URL")
    if not files:
        return None
    return files[0] if len(files) == 1 else files


def inputs_of(files: list[str] | None, reading: ReadOptions) -> list[str]:
    """Return every file and folder that is read, so that none is written over."""
    tables = ["/dev/stdin" if file == "-" else file for file in files or ()]
    beside = [str(reading.get(name)) for name in ("holidays", "settings", *TABLES) if reading.get(name)]
    database = re.match(r"(?:sqlite|duckdb)[\w+]*:///(?:file:)?([^?]+)", reading.get("database") or "")
    return [*tables, *beside, *(database.groups() if database else ())]


def title_for(files: list[str] | None) -> str:
    """Return the title of a plan's report."""
    names = [Path(os.path.abspath(file)).name for file in files or () if file != "-"]  # noqa: PTH100 (links stay)
    return title_of(names) or "Plan"


def as_typed(files: list[str] | None) -> str:
    """Return what stands for the source in a command that is suggested."""
    if not files:
        return "--database URL"
    return "FILE" if len(files) == 1 else as_command(files).removeprefix("duewise ")


def without_password(arguments: list[str]) -> list[str]:
    """Return a command's arguments, with the word URL for a database's address that may hold a password."""
    shown = []
    for before, argument in zip(["", *arguments], arguments, strict=False):
        flag, _, value = argument.partition("=")
        if before == "--database" and _MAY_HOLD_PASSWORD.search(argument):
            shown.append("URL")
        elif flag == "--database" and _MAY_HOLD_PASSWORD.search(value):
            shown.append("--database=URL")
        else:
            shown.append(argument)
    return shown
