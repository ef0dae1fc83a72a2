"""`write`: a result to a file, in the format that its suffix names."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from duewise.model.errors import InputError
from duewise.model.instance import Instance
from duewise.model.result import Result
from duewise.reading.bytes.files import is_saved_plan, tables_in
from duewise.reading.bytes.source import is_folder
from duewise.writing import calendars, tables
from duewise.writing.atomic import refuse_target, write_atomically
from duewise.writing.report.canvas import require_matplotlib
from duewise.writing.report.page import to_html
from duewise.writing.report.plots import plan_picture
from duewise.writing.sheets import refuse_rows

PICTURES = (".svg", ".png")
_TABLES = {".csv": tables.to_csv, ".xlsx": tables.to_xlsx, ".ics": calendars.to_ics}
SUFFIXES = (".json", ".html", *_TABLES, *PICTURES)


def refuse_output(path: Path, suffixes: Iterable[str], inputs: Iterable[str | Path | None] = ()) -> None:
    """Raise now any `InputError` that writing `path` would, so that no solve is lost to it."""
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in one of {', '.join(suffixes)}")
    inputs = list(inputs)
    refuse_target(path, inputs)
    for folder in filter(is_folder, filter(None, inputs)):
        _refuse_among_tables(path, Path(folder))
    if path.suffix.lower() in PICTURES:
        require_matplotlib()


def _refuse_among_tables(path: Path, folder: Path) -> None:
    """Keep a file from a folder that is read as a plant, unless it is surely none of its tables, now or tomorrow."""
    if path.is_file() and not _holds_plan(path):
        refuse_target(path, tables_in(folder))
    is_inside = path.parent.samefile(folder) or path.resolve().parent.samefile(folder)
    if is_inside and path.suffix.lower() in (".csv", ".xlsx"):
        raise InputError(
            f"{path}: every table in the folder {folder} is read as a part of the plant. Write it to another folder"
        )


def _holds_plan(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        return is_saved_plan(file.read(200))
    return False


def refuse_plan_output(path: Path, instance: Instance) -> None:
    """Raise an `InputError` if the format cannot hold this instance's plan."""
    if path.suffix.lower() == ".ics":
        calendars.refuse_undated(instance)
    if path.suffix.lower() == ".xlsx":
        refuse_rows(len(instance))


def holds_conflict(path: Path) -> bool:
    """Say whether the format can tell that there is no plan."""
    return path.suffix.lower() in (".json", ".html")


def write(result: Result, path: str | os.PathLike[str], title: str = "Plan") -> None:
    """Write a result as .json, .csv, .xlsx, .ics, .html, .svg or .png. The file is replaced whole or not at all."""
    path = Path(path)
    source = result.instance.context.path or ""
    refuse_output(path, SUFFIXES, {source, *source.split("\n")})
    write_atomically(path, content_of(result, path, title))


def content_of(result: Result, path: Path, title: str) -> bytes:
    """Return what `write` puts in a file of that name."""
    suffix = path.suffix.lower()
    if not result.planned and not holds_conflict(path):
        raise InputError(f"{path}: there is no plan to write. {result}")
    if suffix == ".html":
        return to_html(result, title).encode(errors="replace")
    return plan_picture(result, suffix) if suffix in PICTURES else _TABLES.get(suffix, tables.to_json)(result)
