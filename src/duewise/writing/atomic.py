"""Writes a file whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterable
from pathlib import Path

from duewise.model.errors import InputError


def refuse_target(path: Path, inputs: Iterable[str | Path | None] = ()) -> None:
    """Raise an `InputError` if `path` is one of the inputs, or plainly cannot be written."""
    try:
        if path.is_dir():
            raise InputError(f"{path}: it is a folder. Name a file")
        if not path.resolve().parent.is_dir():
            raise InputError(f"{path}: the folder {path.parent} does not exist")
        if not os.access(path.resolve().parent, os.W_OK):
            raise InputError(f"{path}: the folder {path.parent} cannot be written")
        for source in filter(None, inputs) if path.exists() else ():
            if os.path.exists(source) and path.samefile(source):  # noqa: PTH110 (it never raises)
                raise InputError(f"{path}: that is an input file, which is never overwritten. Choose another name")
        if path.is_file() and os.access(path, os.W_OK):
            path.open("r+b").close()  # Windows refuses this while Excel has the file open.
    except OSError as error:
        raise _refusal(path, error) from None


def _refusal(path: Path, error: OSError) -> InputError:
    hint = ". If another program has it open, close it there" * isinstance(error, PermissionError)
    return InputError(f"{path}: cannot write it: {error.strerror}{hint}")


def write_atomically(path: Path, content: bytes) -> None:
    """Write beside the target, then rename. A link is followed, and an old file's permissions are kept."""
    refuse_target(path)
    target = path.resolve()
    scratch = target.with_name(f".duewise-{secrets.token_hex(6)}.tmp")
    try:
        with scratch.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, scratch)
        scratch.replace(target)
    except OSError as error:
        raise _refusal(path, error) from None
    finally:
        scratch.unlink(missing_ok=True)
