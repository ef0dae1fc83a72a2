"""Who waits for whom: predecessor lists, successor lists, and the steps of orders."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import pairwise, zip_longest
from operator import eq
from typing import Any
from unicodedata import normalize

from duewise.model.errors import Caveat, Faults, InputError, listed, quoted, unknown_job
from duewise.model.job import Link
from duewise.model.numbers import counted
from duewise.model.shop import LINK_TYPES
from duewise.reading.cells.grid import Nested, text_of
from duewise.reading.jobs.draft import id_of
from duewise.reading.meaning.amounts import is_nothing
from duewise.reading.meaning.headers import meaning
from duewise.reading.meaning.layout import Layout
from duewise.reading.meaning.sheets import Side
from duewise.reading.questions import ask
from duewise.reading.settings import Settings
from duewise.reading.words.vocabulary import all_words, tools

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
_WHOLE = re.compile(r"(\d+)[.,]0+")


class LinkReader:
    """Finds the ids that a cell names. An exact id always wins over any other reading.

    A `Link` that it returns still has its lag as a cell.
    """

    def __init__(
        self, layout: Layout, ids: list[str], names: Sequence[str], settings: Settings, faults: Faults
    ) -> None:
        self._layout, self.ids, self._names, self._ignore, self._faults = layout, ids, names, settings.ignore, faults
        self.known, self._ignored, self._outside = set(ids), 0, list[str]()
        self.by_row = not layout.words.first_release and self._counts_rows(settings.link_by)

    def _counts_rows(self, said: str | None) -> bool:
        """Say whether links name rows by their number, or ask."""
        layout = self._layout
        columns = [column for field in ("after", "before") for column in layout.columns.get(field, ())]
        by_outline = layout.columns.get("id") == layout.columns.get("outline") or "wbs" in layout.header("id").lower()
        if (
            said
            or not columns
            or layout.table.grid.records
            or (not by_outline and any(id.isdecimal() for id in self.ids[:1_000]))
        ):
            return said == "row"
        cells = {text for column in columns for text in layout.table.texts(column)[:20_000] if not is_nothing(text)}
        numbers = [
            re.fullmatch(r"(\d{1,7})(?:\.0)?(?:[ A-Za-z+-].*)?", part.strip())
            for cell in cells
            for part in re.split("[;,]", cell)
        ]
        if (
            not numbers
            or not all(numbers)
            or not all(1 <= int(number[1]) <= len(self.ids) for number in numbers if number)
        ):
            return False
        named = sorted({number[1] for number in numbers if number}, key=int)
        if any(self.find(number) is None for number in named):
            return not any(self.find(text) for text in cells if not text.isdecimal())
        if differing := [number for number in named if self.find(number) != self.ids[int(number) - 1]]:
            header, number = layout.table.headers[columns[0]], differing[0]
            text = (
                f"{layout.where}: under {quoted(header)}, is {quoted(number)} row {number}, "
                f"or {layout.header('id')} {number}?"
            )
            raise ask(text, {"link_by": "row"}, {"link_by": "id"}, column=header)
        return False

    def column(self, cells: Sequence[Any], field: str) -> list[Collection[str | Link]]:
        """Return the links of each cell. Unknown ids are kept, for validation to name."""
        known = set() if self.by_row else self.known
        return [
            () if cell == "" else (cell,) if cell in known else self._cell(cell, row, field)
            for row, cell in enumerate(cells)
        ]

    def id_columns(self, rows: Sequence[Sequence[Any]]) -> list[int]:
        """Return the columns of another sheet that are mostly ids. A column that repeats another does not count."""
        columns = [
            [text_of(cell) for cell in column if cell != ""] for column in zip_longest(*rows[:2_000], fillvalue="")
        ]
        found = {c: [self.find(text) for text in own[1:]] for c, own in enumerate(columns) if len(own) > 1}
        found = {c: own for c, own in found.items() if 5 * sum(map(bool, own)) >= 4 * len(own)}
        first = next(iter(found.values()), [])
        return [c for c, own in found.items() if own is first or not any(map(eq, own, first))]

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
        if self.by_row:
            notes.append("Links name rows by their number, from 1. If they name ids, use --link-by id.")

    @cached_property
    def _aliases(self) -> dict[str, str]:
        """Other spellings that can mean only one job: its name, another case, `3` for the id `3.0`."""
        aliases: dict[str, str] = {}
        keys = (self._layout.table.texts(column) for column in self._layout.columns.get("key", ()))
        for labels in (self._names, *keys, self.ids):
            own: dict[str, str] = {}
            for label, id in zip(labels, self.ids, strict=False):
                key = _loosely(label)
                own[key] = id if own.get(key, id) == id else ""
            aliases |= own
        return aliases

    def find(self, token: str) -> str | None:
        """Return the id that a label means, if any."""
        if token in self.known:
            return token
        whole = _WHOLE.fullmatch(token)
        return whole[1] if whole and whole[1] in self.known else self._aliases.get(_loosely(token)) or None

    def _meant(self, token: str) -> str | None:
        if self.by_row and (number := token.removesuffix(".0")).isdecimal() and 1 <= int(number[:9]) <= len(self.ids):
            return self.ids[int(number) - 1]
        return self.find(token)

    def _cell(self, cell: Any, row: int, field: str) -> list[str | Link]:
        if type(cell) is str and not self.by_row:
            plain = cell.split(";") if ";" in cell else cell.replace(", ", ",").split(",")
            if self.known.issuperset(plain):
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
            elif not is_nothing(token):
                found += self._link(token, row, field)
        return found

    def _described(self, link: dict[str, Any], row: int, field: str) -> list[str | Link]:
        if "id" not in link or set(link) - {"id", "lag", "type", "elapsed"}:
            self._faults.add(
                row, field, f"a link has an id, and may have a lag, a type and elapsed; this has {listed(link)}"
            )
            return []
        id = self.find(text_of(link["id"])) or text_of(link["id"])
        return self.typed(id, text_of(link.get("type", "")), link.get("lag", ""), link.get("elapsed") == "True")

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
        if (text in self.known and not self.by_row) or (
            depth and self.find(text) and not _WHOLE.fullmatch(text.replace(".", "!"))
        ):
            return [text]
        if depth < len(_SPLITTERS):
            listed = re.fullmatch(r"\[(.*)\]", text) if not depth else None  # How a data frame saves a list.
            text = re.sub(r"['\"]", "", listed[1]) if listed else text
            return [token for part in _SPLITTERS[depth].split(text) for token in self._tokens(part, depth + 1)]
        words = text.split()
        return words if all(word in self.known for word in words) else [text]

    def _link(self, token: str, row: int, field: str) -> list[str | Link]:
        """Read `3SS+2d`, or GanttProject's `3-SS=P2D`."""
        match = _LINK.fullmatch(token[:300])
        id = self._meant(match[1]) if match else None
        # Without a link type, "A-1" is likelier a mistyped id than a job A with a lead of 1.
        if not match or not id or (not match[2] and match[3] == "-" and token[-1].isdigit()):
            if tools().get(self._layout.tool, {}).get("partial"):
                self._outside.append(token)
                return []
            return [token]
        period = match[6] or ""
        lag = "-" * ("-" in (match[3], match[5]) or "-" in period) + (match[4] or match[7] or period.replace("-", ""))
        links = self.typed(id, match[2] or "", lag)
        if self._layout.words.first_release and any(isinstance(link, Link) for link in links):
            self._faults.add(row, field, "the first release had only plain links")
        return links


def _loosely(label: str) -> str:
    whole = _WHOLE.fullmatch(label)
    return whole[1] if whole else " ".join(normalize("NFKC", label).casefold().split())


def read_links(layout: Layout, reader: LinkReader, faults: Faults) -> list[Collection[str | Link]]:
    """Return, for each row, what it waits for. A column of lags or types holds for the row's plain links."""
    table, ids = layout.table, reader.ids
    lists = [reader.column(table.columns[column], "after") for column in layout.columns.get("after", ())]
    arcs: list[tuple[str | Link, int]] = [
        (ids[need], row) for need, row in (_steps(layout, faults) if "order" in layout.columns else ())
    ]
    rows = {id: row for row, id in enumerate(ids)} if "before" in layout.columns else {}
    for column in layout.columns.get("before", ()):
        for row, waiting in enumerate(reader.column(table.columns[column], "before")):
            for link in waiting:
                if id_of(link) in rows:
                    arcs.append((replace(link, id=ids[row]) if isinstance(link, Link) else ids[row], rows[id_of(link)]))
                else:
                    faults.add(row, "before", partial(unknown_job, id_of(link), rows))
    qualified = not layout.words.first_release and (layout.has("lag") or layout.has("link_type"))
    if len(lists) == 1 and not arcs and not qualified:
        return lists[0]
    after: list[list[str | Link]] = [[id for own in lists for id in own[row]] for row in range(len(ids))]
    for link, row in arcs:
        after[row].append(link)
    if qualified:
        kinds, lags = (
            layout.texts("link_type") or [""] * len(ids),
            _with_unit(layout.texts("lag"), layout.unit("lag")) or [""] * len(ids),
        )
        for row, (kind, lag) in enumerate(zip(kinds, lags, strict=True)):
            after[row] = [
                own
                for link in after[row]
                for own in (reader.typed(link, kind, lag) if isinstance(link, str) else [link])
            ]
    return list(after)


def _with_unit(lags: list[str], unit: str | None) -> list[str]:
    return [f"{lag} {unit}" if unit and lag[-1:].isdigit() and ":" not in lag else lag for lag in lags]


def sheet_links(side: Side, reader: LinkReader, after: list[Collection[str | Link]]) -> list[Collection[str | Link]]:
    """Add the links of a table that has one on each row."""
    table, faults, rows = side.table, Faults(side.table.place), {id: row for row, id in enumerate(reader.ids)}
    ends = [
        next((side.columns[name] for name in names if name in side.columns), None)
        for names in (("after", "from"), ("before", "to", "id", "name"))
    ]
    columns = (
        reader.id_columns([table.headers, *zip(*table.columns, strict=True)])[:2]
        if None in ends
        else [end for end in ends if end is not None]
    )
    if len(columns) < 2 and table.numbers:
        raise InputError(f'{table.grid.name}: a table of links needs the columns "Predecessor" and "Successor"')
    lags = _with_unit(list(map(text_of, side.cells("lag"))), meaning(side.header("lag"), all_words()).unit)
    links: list[list[str | Link]] = [list(own) for own in after]
    for row, (*labels, kind, lag) in enumerate(
        zip(*map(table.texts, columns), side.cells("link_type", "type"), lags, strict=True)
    ):
        needs = (
            []
            if is_nothing(labels[0])
            else [labels[0]]
            if reader.find(labels[0])
            else re.split(r"\s*[;,]\s*", labels[0])
        )
        for column, label in (*((columns[0], need) for need in needs), (columns[1], labels[1])):
            if not reader.find(label):
                faults.add(row, table.headers[column], partial(unknown_job, label, rows))
        for need in filter(None, map(reader.find, needs)) if (job := reader.find(labels[1])) else ():
            links[rows[job or ""]] += reader.typed(need, text_of(kind), lag)
    faults.raise_any()
    return list(links)


def _steps(layout: Layout, faults: Faults) -> list[tuple[int, int]]:
    """Chain each order's rows by step number, or in row order if its steps are words."""
    table, orders = layout.table, dict[str, list[int]]()
    steps = table.texts(layout.columns["step"][0])
    for row, order in enumerate(table.texts(layout.columns["order"][0])):
        if bool(order) != bool(steps[row]):
            faults.add(row, "step" if order else "order", "it is empty. A step needs both its order and its number")
        elif order:
            orders.setdefault(order if layout.words.first_release else normalize("NFC", order), []).append(row)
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
