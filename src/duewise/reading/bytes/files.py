"""Several files, or a folder of them."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from duewise.model.errors import InputError, printable
from duewise.reading.bytes.source import MAX_BYTES, is_folder, load

MAX_FILES = 200
_TABLES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".json")
_SAVED_PLAN = re.compile(rb'\s*\{\s*"format":\s*\d+,\s*"status":\s*"\w+",\s*"method":')


@dataclass(frozen=True)
class Files:
    """Each file's name and content, and the names of those that were only `found` in a folder."""

    name: str
    contents: list[tuple[str, bytes]]
    found: frozenset[str] = frozenset()


def is_several(source: Any) -> bool:
    """Say whether a source is a folder, or a list of files and folders."""
    if isinstance(source, list | tuple):
        return bool(source) and all(isinstance(each, str | os.PathLike) or hasattr(each, "read") for each in source)
    return is_folder(source)


def load_several(source: Any) -> Files:
    """Load them. Of a folder, these are the tables that lie directly in it."""
    given = list(source) if isinstance(source, list | tuple) else [source]
    found = [path for each in given if is_folder(each) for path in tables_in(Path(each))]
    sources = [each for each in given if not is_folder(each)] + found
    if len(sources) > MAX_FILES:
        raise InputError(f"there are {len(sources):,} files, which is more than the limit of {MAX_FILES}")
    contents: dict[str, bytes] = {}
    for each in sources:
        name, content = load(each)
        if contents.setdefault(name, content) != content:
            raise InputError(f"{name}: two different files have this name")
        if sum(map(len, contents.values())) > MAX_BYTES:
            raise InputError(f"the files together are larger than the limit of {MAX_BYTES // 10**6} MB")
    name = printable(str(given[0])) if len(given) == 1 else "the files"
    return Files(name, list(contents.items()), frozenset(printable(str(path)) for path in found))


def title_of(names: Sequence[str]) -> str:
    """Return one short name for some files."""
    return " and ".join(names) if len(names) <= 2 else f"{names[0]} and {len(names) - 1} more files"


def is_saved_plan(content: bytes) -> bool:
    """Say whether a file begins as the JSON of a plan does."""
    return bool(_SAVED_PLAN.match(content))


def tables_in(folder: Path) -> list[Path]:
    """Return a folder's tables, without hidden files and those by which a spreadsheet program locks one."""
    try:
        paths = sorted(path for path in folder.iterdir() if path.is_file())
    except OSError as error:
        raise InputError(f"{printable(str(folder))}: cannot read it: {error.strerror}") from None
    tables = [path for path in paths if path.suffix.lower() in _TABLES and not path.name.startswith((".", "~$"))]
    if not tables:
        raise InputError(f"{printable(str(folder))}: the folder has no CSV file, JSON file or workbook")
    return tables
