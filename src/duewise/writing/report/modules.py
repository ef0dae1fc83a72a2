"""Puts JavaScript modules into a page, so that it loads nothing: an import map holds each as a data URL."""

import json
import posixpath
import re
from base64 import b64encode
from collections.abc import Iterator
from importlib.resources import files
from importlib.resources.abc import Traversable

_IMPORT = re.compile(r'(from |import )"(\.[^"]+)"')


def import_map(*folders: str) -> str:
    """Return the map for the modules in some of the package's folders, named like `duewise/app/page/main.js`."""
    sources = dict(
        pair for folder in folders for pair in _sources(files("duewise").joinpath(folder), f"duewise/{folder}")
    )
    urls = {name: f"data:text/javascript;base64,{b64encode(text.encode()).decode()}" for name, text in sources.items()}
    return json.dumps({"imports": urls})


def _sources(folder: Traversable, name: str) -> Iterator[tuple[str, str]]:
    """Yield each module's name and text. A data URL has no folder, so its imports get their whole names."""

    def in_full(found: re.Match[str]) -> str:
        return f'{found[1]}"{posixpath.normpath(posixpath.join(name, found[2]))}"'

    for entry in sorted(folder.iterdir(), key=lambda entry: entry.name):
        if entry.is_dir():
            yield from _sources(entry, f"{name}/{entry.name}")
        elif entry.name.endswith(".js"):
            yield f"{name}/{entry.name}", _IMPORT.sub(in_full, entry.read_text("utf-8"))
