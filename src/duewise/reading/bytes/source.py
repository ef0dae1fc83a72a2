"""From a path or stream to bytes, and from bytes to text."""

import codecs
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import IO, Any, TypeAlias

from duewise.model.errors import InputError, printable, quoted

Source: TypeAlias = str | os.PathLike[str] | IO[Any]

MAX_BYTES = 500_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp1255",
    "cp1256",
    "cp1257",
    "cp932",
    "gb18030",
    "cp949",
    "cp950",
]


_confined = ContextVar("confined", default=False)


@contextmanager
def without_disk() -> Iterator[None]:
    """Refuse every path inside this block, for settings that someone else has sent."""
    token = _confined.set(True)
    try:
        yield
    finally:
        _confined.reset(token)


def names_file(text: str) -> bool:
    """Say whether a setting that may also be a word means a file."""
    return bool(Path(text).suffix) or (not _confined.get() and os.path.exists(text))  # noqa: PTH110 (it never raises)


def is_folder(source: Any) -> bool:
    """Say whether a source is a folder that may be read."""
    return isinstance(source, str | os.PathLike) and not _confined.get() and os.path.isdir(source)  # noqa: PTH112


def load(source: Source) -> tuple[str, bytes]:
    """Return a name for messages, and the content. `-` is standard input."""
    label = os.fspath(source) if isinstance(source, str | os.PathLike) else getattr(source, "name", "the input")
    name = "standard input" if label == "-" else printable(str(label))
    if _confined.get() and isinstance(source, str | os.PathLike):
        raise InputError(f"{quoted(label)} names a file, and no file is read here but the one that was sent")
    too_large = InputError(f"{name}: it is larger than the limit of {MAX_BYTES // 10**6} MB")
    try:
        if not isinstance(source, str | os.PathLike):
            content = source.read(MAX_BYTES + 1)
        elif label == "-":
            content = sys.stdin.buffer.read(MAX_BYTES + 1)
        elif Path(source).stat().st_size > MAX_BYTES:
            raise too_large
        else:
            with Path(source).open("rb") as file:
                content = file.read(MAX_BYTES + 1)
    except (OSError, UnicodeError) as error:
        raise InputError(f"{name}: cannot read it: {getattr(error, 'strerror', None) or error}") from None
    if len(content) > MAX_BYTES:
        raise too_large
    return name, content.encode(errors="replace") if isinstance(content, str) else content


def decode(name: str, content: bytes, encoding: str | None, notes: list[str]) -> str:
    """Return the text, by the given encoding, a byte-order mark, UTF-8, or else the likeliest code page."""
    encoding = encoding or next((marked for mark, marked in _MARKS if content.startswith(mark)), None)
    head = content[:400]
    if not encoding and head.count(0) > len(head) // 5:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"--encoding: there is no text encoding called {quoted(encoding)}") from None
    except UnicodeError as error:
        lenient = content[:2_000_000].decode(errors="replace")
        if not encoding and len(re.findall("[\xa0-\u024f\u2010-\u20bf]", lenient)) > lenient.count("\ufffd"):
            line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(
                f"{name}, line {line}: it has a byte that is not UTF-8, unlike the rest. Type it again"
            ) from None
        if encoding:
            raise InputError(f"{name}: it is not {encoding} text. Name its encoding with --encoding") from None
        encoding = _code_page(content)
        text = content.decode(encoding, errors="replace")
        notes.append(f"{name} is not UTF-8, and was read as {encoding}. If names look wrong, use --encoding.")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{name}, line {line}: it has a NUL character, so it is neither text nor a workbook")
    return text.lstrip("\ufeff").rstrip("\x1a")


def _code_page(content: bytes) -> str:
    from charset_normalizer import from_bytes

    sample = b"\n".join([line for line in content[:2_000_000].splitlines() if not line.isascii()][:200])[:50_000]
    matches = list(from_bytes(sample, cp_isolation=_CODE_PAGES))
    # A few accents fit many code pages about equally, and the Western one is by far the commonest.
    western = any("cp1252" in m.could_be_from_charset and m.chaos <= matches[0].chaos + 0.05 for m in matches)
    return "cp1252" if western or not matches else matches[0].encoding
