"""The files of one project, as they were sent."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from duewise.app.guard import MAX_UPLOAD, TOO_LARGE
from duewise.model.errors import InputError, quoted
from duewise.reading.bytes.files import MAX_FILES, title_of


class Upload(NamedTuple):
    """A file as it was sent. Its name is only a label."""

    name: str
    content: bytes


Uploads = tuple[Upload, ...]
"""One table or workbook, or the several files of a plant."""


def together(uploads: Iterable[Upload]) -> Uploads:
    """Return files that can be read as one, or raise an `InputError`."""
    uploads = tuple(uploads)
    if not uploads:
        raise InputError("there must be at least one file")
    if len(uploads) > MAX_FILES:
        raise InputError(f"there are {len(uploads):,} files, which is more than the limit of {MAX_FILES}")
    if sum(len(upload.content) for upload in uploads) > MAX_UPLOAD:
        raise InputError(TOO_LARGE)
    for name, uses in Counter(upload.name for upload in uploads).items():
        if uses > 1:
            raise InputError(f"two files are called {quoted(name)}. A table goes by its file's name, so rename one")
    return uploads


def updated(old: Uploads, kept: Iterable[str], new: Uploads) -> Uploads:
    """Return the new files, with the old ones that are kept. One that has an old one's name takes its place."""
    staying = {*kept, *(upload.name for upload in new)}
    contents = {upload.name: upload.content for upload in old if upload.name in staying}
    contents.update(new)
    return together(Upload(name, content) for name, content in contents.items())


def title(uploads: Uploads) -> str:
    """Return what the files are called together."""
    return title_of([upload.name for upload in uploads])
