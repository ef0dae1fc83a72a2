"""Who waits for whom: predecessor lists, successor lists, and the steps of orders."""

import re
from collections.abc import Collection, Sequence
from functools import cached_property, partial
from itertools import pairwise
from typing import Any
from unicodedata import normalize

from duewise.model.errors import Faults, quoted, unknown_job
from duewise.model.numbers import counted
from duewise.reading.cells.grid import text_of
from duewise.reading.meaning.amounts import is_nothing
from duewise.reading.meaning.headers import Layout

_LINK = re.compile(r"(.+?) ?(FS|SS|FF|SF)? ?(?:([+-]) ?(\d[\d.,]*) ?[a-z%]*\??)?", re.IGNORECASE)
_SPLITTERS = (re.compile(r";"), re.compile(r"[,|\r\n]"))
_WHOLE = re.compile(r"(\d+)[.,]0+")


class LinkReader:
    """Finds the ids that a cell names. An exact id always wins over any other reading."""

    def __init__(self, ids: list[str], names: Sequence[str], ignore: bool, faults: Faults) -> None:
        self._ids, self._names, self._ignore, self._faults = ids, names, ignore, faults
        self.known = set(ids)
        self.ignored = 0

    def column(self, cells: Sequence[Any], field: str) -> list[Collection[str]]:
        """Return the ids of each cell. Unknown ones are kept, for validation to name."""
        known = self.known
        return [
            () if cell == "" else (cell,) if cell in known else self._cell(cell, row, field)
            for row, cell in enumerate(cells)
        ]

    @cached_property
    def _aliases(self) -> dict[str, str]:
        """Other spellings that can mean only one job: its name, another case, `3` for the id `3.0`."""
        aliases: dict[str, str] = {}
        for labels in (self._names, self._ids):
            own: dict[str, str] = {}
            for label, id in zip(labels, self._ids, strict=False):
                key = _loosely(label)
                own[key] = id if own.get(key, id) == id else ""
            aliases |= own
        return aliases

    def _find(self, token: str) -> str | None:
        if token in self.known:
            return token
        whole = _WHOLE.fullmatch(token)
        return whole[1] if whole and whole[1] in self.known else self._aliases.get(_loosely(token)) or None

    def _cell(self, cell: Any, row: int, field: str) -> list[str]:
        if isinstance(cell, str):
            plain = cell.split(";") if ";" in cell else cell.replace(", ", ",").split(",")
            if self.known.issuperset(plain):
                return plain
        tokens = list(cell) if isinstance(cell, tuple) else self._tokens(text_of(cell), 0)
        found = []
        for token in tokens:
            if id := self._find(token):
                found.append(id)
            elif not is_nothing(token):
                found += self._link(token, row, field)
        return found

    def _tokens(self, text: str, depth: int) -> list[str]:
        text = text.strip()
        if text in self.known or (depth and self._find(text) and not _WHOLE.fullmatch(text.replace(".", "!"))):
            return [text]
        if depth < len(_SPLITTERS):
            listed = re.fullmatch(r"\[(.*)\]", text) if not depth else None  # How a data frame saves a list.
            text = re.sub(r"['\"]", "", listed[1]) if listed else text
            return [token for part in _SPLITTERS[depth].split(text) for token in self._tokens(part, depth + 1)]
        words = text.split()
        return words if all(word in self.known for word in words) else [text]

    def _link(self, token: str, row: int, field: str) -> list[str]:
        """Read `3FS+2d`. Only a finish-to-start link without lag can be honoured."""
        match = _LINK.fullmatch(token[:300])
        id = self._find(match[1]) if match else None
        # Without a link type, "A-1" is likelier a mistyped id than a job A with a lead of 1.
        if not match or not id or (not match[2] and match[3] == "-" and token[-1].isdigit()):
            return [token]
        kind, lagged = (match[2] or "FS").upper(), bool((match[4] or "").strip("0.,"))
        if (kind != "FS" or lagged) and self._ignore:
            self.ignored += 1
        elif kind != "FS" or lagged:
            what = "has a lag" if kind == "FS" else f"is an {kind} link"
            cause = f"{quoted(token)} {what}, and only plain finish-to-start links can be planned"
            self._faults.add(row, field, f"{cause}. To go on without it, use --ignore")
        return [id] if kind == "FS" else []


def _loosely(label: str) -> str:
    whole = _WHOLE.fullmatch(label)
    return whole[1] if whole else " ".join(normalize("NFKC", label).casefold().split())


def read_links(
    layout: Layout, ids: list[str], names: Sequence[str], ignore: bool, faults: Faults, notes: list[str]
) -> list[Collection[str]]:
    """Return, for each row, the ids that it waits for."""
    table, reader = layout.table, LinkReader(ids, names, ignore, faults)
    lists = [reader.column(table.columns[column], "after") for column in layout.columns.get("after", ())]
    arcs = _steps(layout, faults) if "order" in layout.columns else []
    rows = {id: row for row, id in enumerate(ids)} if "before" in layout.columns else {}
    for column in layout.columns.get("before", ()):
        for row, waiting in enumerate(reader.column(table.columns[column], "before")):
            arcs += [(row, rows[id]) for id in waiting if id in rows]
            for id in set(waiting) - reader.known:
                faults.add(row, "before", partial(unknown_job, id, rows))
    if reader.ignored:
        notes.append(f"Ignored: {counted(reader.ignored, 'lag or SS, FF or SF link', 'lags or SS, FF or SF links')}.")
    if len(lists) == 1 and not arcs:
        return lists[0]
    after: list[list[str]] = [[id for own in lists for id in own[row]] for row in range(len(ids))]
    for before, row in arcs:
        after[row].append(ids[before])
    return list(after)


def _steps(layout: Layout, faults: Faults) -> list[tuple[int, int]]:
    """Chain each order's rows by step number, or in row order if its steps are words."""
    table, orders = layout.table, dict[str, list[int]]()
    steps = table.texts(layout.columns["step"][0])
    for row, order in enumerate(table.texts(layout.columns["order"][0])):
        if bool(order) != bool(steps[row]):
            faults.add(row, "step" if order else "order", "it is empty. A step needs both its order and its number")
        elif order:
            orders.setdefault(order, []).append(row)
    arcs: list[tuple[int, int]] = []
    for order, rows in orders.items():
        numbers = [re.fullmatch(r"(\D{0,10}?)(\d{1,15}(?:[.,]\d{1,15})?)(\D*)", steps[row][:100]) for row in rows]
        keys = {row: (float(n[2].replace(",", ".")), n[3]) for row, n in zip(rows, numbers, strict=True) if n}
        if len(keys) == len(rows) and len({n[1].strip().lower() for n in numbers if n}) == 1:
            rows.sort(key=keys.__getitem__)
        for before, row in pairwise(rows):
            if steps[before] == steps[row]:
                faults.add(row, "step", f"order {quoted(order)} has step {quoted(steps[row])} twice")
            arcs.append((before, row))
    return arcs
