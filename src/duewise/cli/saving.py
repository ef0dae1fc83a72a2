"""Writes a finished answer to its files, so that one failure loses nothing else."""

import json
import tempfile
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from duewise.cli.output import tell
from duewise.model.errors import InputError


def save_all(paths: Iterable[Path], write: Callable[[Path], None], as_dict: Callable[[], Any]) -> None:
    """Try every path. If any fails, keep the answer as JSON somewhere, and then raise one error for all."""
    failures, kept = list[Exception](), False
    for path in paths:
        try:
            write(path)
            tell(f"wrote {path}")
            kept |= path.suffix.lower() == ".json"
        except Exception as error:
            failures.append(error)
    if failures and not kept:
        tell(rescue(json.dumps(as_dict()).encode()))
    for failure in failures:
        if not isinstance(failure, InputError):
            raise failure
    if failures:
        raise InputError("\n".join(map(str, failures)))


def rescue(content: bytes) -> str:
    """Save JSON in the temporary folder, and return a sentence that says where."""
    with suppress(OSError), tempfile.NamedTemporaryFile(prefix="duewise-", suffix=".json", delete=False) as file:
        file.write(content)
        file.flush()
        return f"The result is kept in {file.name}"
    return "The result could not be kept in the temporary folder either"
