"""Who waits for whom: predecessor lists, successor lists, and tables of links."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from functools import partial
from operator import eq
from typing import Any

from duewise.model.errors import Caveat, Faults, InputError, listed, unknown_job
from duewise.model.job import Link
from duewise.model.numbers import counted
from duewise.model.shop import LINK_TYPES
from duewise.reading.building.draft import as_link, id_of
from duewise.reading.building.labels import PAIR, WHOLE, Labels
from duewise.reading.building.steps import chained_steps, with_step_ids
from duewise.reading.cells.grid import Nested, text_of
from duewise.reading.meaning.amounts import is_nothing
from duewise.reading.meaning.headers import meaning
from duewise.reading.meaning.layout import Layout
from duewise.reading.meaning.profiles import MOSTLY
from duewise.reading.meaning.sides import Side
from duewise.reading.words.vocabulary import all_words

_TYPES = {
    **{kind: kind for kind in LINK_TYPES},
    **dict(
        zip(
            ("EA", "AA", "EE", "AE", "FC", "CC", "CF", "FD", "DD", "DF", "TI", "II", "TT", "IT"),
            ["FS", "SS", "FF", "SF", "FS", "SS", "SF", "FS", "SS", "SF", "FS", "SS", "FF", "SF"],
            strict=True,
        )
    ),
}
"""Microsoft Project has its own letters in German, Spanish, French and Portuguese."""
_LINK = re.compile(
    (
        rf"(.+?)(?:[ :-]{{0,2}}({'|'.join(_TYPES)}))? ?(?:([+-]) ?(\d[\d.,]* ?[^\W\d]*\.?%?\??)|[=>"
        rf"](-?)(P[-\dDTHMW]+)|(?<=[SF]) (\d[\d.]*[a-z]*))?"
    ),
    re.IGNORECASE,
)
_SPLITTERS = (re.compile(r";"), re.compile(r"[,|\r\n]"))
_FIRST_NUMBER = {"row": 1, "row0": 0}


class LinkReader:
    """Finds the ids that a cell names. A `Link` that it returns still has its lag as a cell."""

    def __init__(self, layout: Layout, labels: Labels, link_by: str | None, ignore: bool, faults: Faults) -> None:
        self._layout, self._ignore, self._faults = layout, ignore, faults
        self.labels = labels
        self.by_step = link_by == "step"
        self.by_row = link_by in _FIRST_NUMBER
        self._first_number = _FIRST_NUMBER.get(link_by or "", 1)
        self._ignored = 0
        self._outside: list[str] = []
        self._pairs: list[str] = []

    def column(self, cells: Sequence[Any], field: str) -> list[Collection[str | Link]]:
        """Return the links of each cell. Unknown ids are kept, for validation to name."""
        known = {} if self.by_row else self.labels.rows
        return [
            () if cell == "" else (cell,) if cell in known else self._cell(cell, row, field)
            for row, cell in enumerate(cells)
        ]

    def report(self, notes: list[str]) -> None:
        """Note what was ignored or guessed."""
        if self._ignored:
            notes.append(
                Caveat(f"Ignored: {counted(self._ignored, 'lag or SS, FF or SF link', 'lags or SS, FF or SF links')}.")
            )
        if self._outside:
            notes.append(
                Caveat(
                    f"Links to rows that are not in this export hold nothing up: "
                    f"{listed(dict.fromkeys(self._outside))}."
                )
            )
        if self._pairs:
            pairs = listed(dict.fromkeys(self._pairs))
            notes.append(Caveat(f"Read as two links each, typed with a comma: {pairs}. To be sure, part them by ;."))
        if self.by_row:
            notes.append(
                f"Links name rows by their number, from {self._first_number}. If they name ids, use --link-by id."
            )

    def _meant(self, token: str) -> str | None:
        if self.by_row and (number := token.removesuffix(".0")).isdecimal():
            row = int(number[:9]) - self._first_number
            if 0 <= row < len(self.labels.ids):
                return self.labels.ids[row]
        return self.labels.find(token)

    def _cell(self, cell: Any, row: int, field: str) -> list[str | Link]:
        if type(cell) is str and not self.by_row:
            plain = cell.split(";") if ";" in cell else cell.replace(", ", ",").split(",")
            if all(map(self.labels.rows.__contains__, plain)):
                return list(plain)
        tokens = (
            list(cell)
            if isinstance(cell, tuple)
            else [cell]
            if isinstance(cell, Nested)
            else self._tokens(text_of(cell), 0)
        )
        found: list[str | Link] = []
        for token in tokens:
            if isinstance(token, Nested) and not self._layout.words.first_release:
                found += self._described(token.fields, row, field)
            elif id := self._meant(token):
                found.append(id)
            elif pair := self._pair(token):
                found += pair
            elif not is_nothing(token):
                found += self._link(token, row, field)
        return found

    def _pair(self, token: str) -> list[str]:
        """Return the two rows that `4.5` names, where no row is numbered so."""
        match = PAIR.fullmatch(token) if self._layout.words.current and not self._layout.table.grid.records else None
        if not match or self._layout.tool or self.labels.are_dotted:
            return []
        ids = [id for id in map(self._meant, match.groups()) if id]
        if len(set(ids)) < 2:
            return []
        self._pairs.append(token)
        return ids

    def _described(self, link: dict[str, Any], row: int, field: str) -> list[str | Link]:
        newer = {"max_lag", "hours_of"} if self._layout.words.current else set()
        if "id" not in link or set(link) - {"id", "lag", "type", "elapsed", *newer}:
            keys = "a lag, a type, elapsed, a max_lag and hours_of"
            self._faults.add(row, field, f"a link has an id, and may have {keys}; this has {listed(link)}")
            return []
        id = self.labels.find(text_of(link["id"])) or text_of(link["id"])
        found = self.typed(id, text_of(link.get("type", "")), link.get("lag", ""), link.get("elapsed") == "True")
        if host := text_of(link.get("hours_of", "")):
            found = [replace(own, hours_of=host) if isinstance(own, Link) else own for own in found]
        return _limited(found, link.get("max_lag", ""))

    def typed(self, id: str, kind: str, lag: Any, elapsed: bool = False) -> list[str | Link]:
        """Return the link of a type and a lag, as cells give them; under `--ignore`, what is left of it."""
        ends = "".join(end[0] for end in re.findall("START|FINISH", kind.upper()))
        kind = "FS" if is_nothing(kind) else ends or _TYPES.get(kind.upper().removeprefix("PR_"), kind)
        lagged = not is_nothing(lag) and bool(re.search("[1-9]", str(lag)) or not re.search("0", str(lag)))
        if kind == "FS" and not lagged:
            return [id]
        self._ignored += bool(self._ignore)
        return [id] * (kind == "FS") if self._ignore else [Link(id, lag if lagged else 0, kind, elapsed)]

    def _tokens(self, text: str, depth: int) -> list[str]:
        text = text.strip()
        if (text in self.labels.rows and not self.by_row) or (
            depth and self.labels.find(text) and not WHOLE.fullmatch(text.replace(".", "!"))
        ):
            return [text]
        if depth < len(_SPLITTERS):
            listed = re.fullmatch(r"\[(.*)\]", text) if not depth else None  # How a data frame saves a list.
            text = re.sub(r"['\"]", "", listed[1]) if listed else text
            return [token for part in _SPLITTERS[depth].split(text) for token in self._tokens(part, depth + 1)]
        words = text.split()
        return words if all(word in self.labels.rows for word in words) else [text]

    def _link(self, token: str, row: int, field: str) -> list[str | Link]:
        """Read `3SS+2d`, or GanttProject's `3-SS=P2D`."""
        match = _LINK.fullmatch(token[:300])
        id = self._meant(match[1]) if match else None
        # Without a link type, "A-1" is likelier a mistyped id than a job A with a lead of 1.
        if not match or not id or (not match[2] and match[3] == "-" and token[-1].isdigit()):
            if self._layout.is_tracker:
                self._outside.append(token)
                return []
            return [token]
        period = match[6] or ""
        lag = "-" * ("-" in (match[3], match[5]) or "-" in period) + (match[4] or match[7] or period.replace("-", ""))
        links = self.typed(id, match[2] or "", lag)
        if self._layout.words.first_release and any(isinstance(link, Link) for link in links):
            self._faults.add(row, field, "the first release had only plain links")
        return links


def _limited(links: list[str | Link], max_lag: Any) -> list[str | Link]:
    """Return some links with the longest wait that a cell gives, if it gives one."""
    return links if is_nothing(max_lag) else [replace(as_link(link), max_lag=max_lag) for link in links]


def read_links(layout: Layout, reader: LinkReader, faults: Faults) -> list[Collection[str | Link]]:
    """Return, for each row, what it waits for. A column of lags or types holds for the row's plain links."""
    ids = reader.labels.ids
    has_steps = "order" in layout.columns and not layout.table.grid.expanded
    columns = [layout.table.columns[column] for column in layout.columns.get("after", ())]
    if reader.by_step and has_steps:
        columns = [with_step_ids(layout, ids, cells) for cells in columns]
    lists = [reader.column(cells, "after") for cells in columns]
    chained = chained_steps(layout, faults) if has_steps and not reader.by_step else []
    turned = _from_successors(layout, reader, faults)
    qualified = not layout.words.first_release and (layout.has("lag") or layout.has("link_type"))
    if len(lists) == 1 and not (chained or turned or qualified):
        return lists[0]
    after: list[list[str | Link]] = [[link for own in lists for link in own[row]] for row in range(len(ids))]
    for link, row in turned:
        after[row].append(link)
    for need, row in chained:
        if not (after[row] and layout.words.current and any(_overlaps(link, ids[need]) for link in after[row])):
            after[row].append(ids[need])
    if qualified:
        kinds = layout.texts("link_type") or [""] * len(ids)
        lags = _with_unit(layout.texts("lag"), layout.unit("lag")) or [""] * len(ids)
        for row, (kind, lag) in enumerate(zip(kinds, lags, strict=True)):
            typed = (reader.typed(link, kind, lag) if isinstance(link, str) else [link] for link in after[row])
            after[row] = [link for own in typed for link in own]
    return list(after)


def _overlaps(link: str | Link, id: str) -> bool:
    """Say whether a written link lets its job begin before another is over, which the chain of steps must not undo."""
    return isinstance(link, Link) and link.id == id and (link.type != "FS" or str(link.lag).startswith("-"))


def _from_successors(layout: Layout, reader: LinkReader, faults: Faults) -> list[tuple[str | Link, int]]:
    """Return each link that a column of successors gives, with the row that waits."""
    ids, rows = reader.labels.ids, reader.labels.rows
    arcs: list[tuple[str | Link, int]] = []
    for column in layout.columns.get("before", ()):
        for row, waiting in enumerate(reader.column(layout.table.columns[column], "before")):
            for link in waiting:
                if id_of(link) in rows:
                    arcs.append((replace(link, id=ids[row]) if isinstance(link, Link) else ids[row], rows[id_of(link)]))
                else:
                    faults.add(row, "before", partial(unknown_job, id_of(link), rows))
    return arcs


def _with_unit(lags: list[str], unit: str | None) -> list[str]:
    return [f"{lag} {unit}" if unit and lag[-1:].isdigit() and ":" not in lag else lag for lag in lags]


def sheet_links(side: Side, reader: LinkReader, after: list[Collection[str | Link]]) -> list[Collection[str | Link]]:
    """Add the links of a table that has one on each row."""
    table, labels, faults = side.table, reader.labels, Faults(side.table.place)
    if not table.numbers:
        return after
    first, second = _ends(side, labels)
    lags = _with_unit(list(map(text_of, side.cells("lag"))), meaning(side.header("lag"), all_words()).unit)
    links: list[list[str | Link]] = [list(own) for own in after]
    limits = _with_unit(list(map(text_of, side.cells("max_wait"))), meaning(side.header("max_wait"), all_words()).unit)
    rows = zip(table.texts(first), table.texts(second), side.cells("link_type", "type"), lags, limits, strict=True)
    for row, (earlier, later, kind, lag, limit) in enumerate(rows):
        needs = [] if is_nothing(earlier) else [earlier] if labels.find(earlier) else re.split(r"\s*[;,]\s*", earlier)
        for column, label in (*((first, need) for need in needs), (second, later)):
            if not labels.find(label):
                faults.add(row, table.headers[column], partial(unknown_job, label, labels.rows))
        if job := labels.find(later):
            for need in filter(None, map(labels.find, needs)):
                links[labels.rows[job]] += _limited(reader.typed(need, text_of(kind), lag), limit)
    faults.raise_any()
    return list(links)


def _ends(side: Side, labels: Labels) -> list[int]:
    """Return the columns of the earlier job and of the later: by their headers, or else the first two with ids."""
    named = [
        next((side.columns[field] for field in fields if field in side.columns), None)
        for fields in (("after", "from"), ("before", "to", "id", "name"))
    ]
    ends = [column for column in named if column is not None]
    if len(ends) < 2:
        ends = id_columns(side.table.columns, labels)[:2]
    if len(ends) < 2:
        raise InputError(f'{side.table.grid.name}: a table of links needs the columns "Predecessor" and "Successor"')
    return ends


def id_columns(columns: Iterable[Sequence[Any]], labels: Labels) -> list[int]:
    """Return those of another table's columns that are mostly ids. One that repeats the first does not count."""
    found = {}
    for column, cells in enumerate(columns):
        ids = [labels.find(text_of(cell)) for cell in cells[:2_000] if cell != ""]
        if ids and sum(map(bool, ids)) >= MOSTLY * len(ids):
            found[column] = ids
    first = next(iter(found.values()), [])
    return [column for column, ids in found.items() if ids is first or not any(map(eq, ids, first))]
