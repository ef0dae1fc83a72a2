"""What each row is called, and which row a label means."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from unicodedata import normalize

from duewise.reading.meaning.layout import Layout

WHOLE = re.compile(r"(\d+)[.,]0+")
PAIR = re.compile(r"(\d+)\.([1-9]\d*)")
"""What a spreadsheet with a decimal comma makes of the list `4,5`."""


@dataclass(frozen=True)
class Labels:
    """The rows' ids and names, and any other columns of keys by which a link may name them."""

    ids: list[str]
    names: list[str]
    keys: Sequence[list[str]] = ()

    @cached_property
    def rows(self) -> dict[str, int]:
        """The row of each id."""
        return {id: row for row, id in enumerate(self.ids)}

    @cached_property
    def _aliases(self) -> dict[str, str]:
        """Other spellings that can mean only one job: its name, another case, `3` for the id `3.0`."""
        aliases: dict[str, str] = {}
        for labels in (self.names, *self.keys, self.ids):
            own: dict[str, str] = {}
            for label, id in zip(labels, self.ids, strict=False):
                key = _loosely(label)
                own[key] = id if own.get(key, id) == id else ""
            aliases |= own
        return aliases

    def find(self, label: str) -> str | None:
        """Return the id that a label means, if any. An exact id wins over any other reading."""
        if label in self.rows:
            return label
        whole = WHOLE.fullmatch(label)
        return whole[1] if whole and whole[1] in self.rows else self._aliases.get(_loosely(label)) or None

    @cached_property
    def are_dotted(self) -> bool:
        """Whether some row is numbered like 1.2."""
        return any(PAIR.fullmatch(label) for labels in (self.ids, *self.keys) for label in labels)

    def name_of(self, row: int) -> str:
        """Return what its owner calls a row."""
        return (self.names[row] if self.names else "") or self.ids[row]


def _loosely(label: str) -> str:
    whole = WHOLE.fullmatch(label)
    return whole[1] if whole else " ".join(normalize("NFKC", label).casefold().split())


def _told_apart(ids: list[str]) -> list[str]:
    """Call the second row of one order and step `ORDER/STEP#2`."""
    if len(set(ids)) == len(ids):
        return ids
    seen: Counter[str] = Counter()
    apart = []
    for id in ids:
        seen[id] += 1
        apart.append(id if seen[id] == 1 else f"{id}#{seen[id]}")
    return apart


def labels_of(layout: Layout) -> Labels:
    """Return a table's labels. Without ids, a row is called by its order and its step."""
    if "id" in layout.columns:
        ids = layout.texts("id")
    else:
        parts = [layout.texts(field) for field in ("order", "order_line", "step") if field in layout.columns]
        ids = list(map("/".join, zip(*parts, strict=True)))
        ids = _told_apart(ids) if layout.words.current else ids
    columns = layout.columns.get("key", [])
    keys = [layout.table.texts(column) for column in columns]
    titled = [titled_keys(layout, column) for column in columns] if layout.words.current else []
    return Labels(ids, layout.texts("name"), [*titled, *keys])


def titled_keys(layout: Layout, column: int) -> list[str]:
    """Return a column's numbers after its header, as in "Week 1"; nothing if it has none."""
    header = layout.table.headers[column]
    keys = [f"{header} {text}" if text.isdecimal() else "" for text in layout.table.texts(column)]
    return keys if any(keys) else []
