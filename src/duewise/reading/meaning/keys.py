"""How the labels of two tables are compared."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from duewise.reading.cells.grid import text_of
from duewise.reading.meaning.amounts import is_nothing
from duewise.reading.words.vocabulary import spelling_key

_WHOLE = re.compile(r"0*(\d+?)(?:\.0+)?")
_LIST = re.compile("\\s*[;,|\n\u3001\uff0c\uff1b]\\s*")


def join_key(cell: Any) -> str:
    """Return a label without its case and spacing, and a number without the zeros that one system adds."""
    if is_nothing(cell):
        return ""
    text = text_of(cell)
    whole = _WHOLE.fullmatch(text[:100]) if text[:1].isdigit() else None
    return whole[1] if whole else spelling_key(text)


def join_keys(cells: Sequence[Any]) -> list[str]:
    """Return the key of each cell of a column."""
    keys = {cell: join_key(cell) for cell in set(cells)}
    return list(map(keys.__getitem__, cells))


def names_in_list(cell: Any) -> list[str]:
    """Return the names in a cell that may list several, as `A; B` and `[4 5]` do."""
    text = text_of(cell)
    if text[:1] + text[-1:] == "[]":
        inner = re.sub("['\"]", "", text[1:-1]).strip()
        return list(filter(None, _LIST.split(inner) if _LIST.search(inner) else inner.split()))
    return [name for name in _LIST.split(text) if not is_nothing(name)]


def tools_in(cell: Any) -> list[str]:
    """Return the tools in a cell. A slash parts two of them where both are long codes, unlike in `M-12/A`."""
    parts = [[part.strip() for part in name.split("/")] for name in names_in_list(cell)]
    return [name for own in parts for name in (own if min(map(len, own)) > 3 else ["/".join(own)])]


def listed_keys(cells: Iterable[Any]) -> set[str]:
    """Return the keys of all that some cells name, alone or in lists."""
    return {join_key(name) for cell in set(cells) for name in (cell, *names_in_list(cell), *tools_in(cell))} - {""}
