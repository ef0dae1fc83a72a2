"""Which column is which."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from functools import lru_cache

from duewise.model.errors import InputError, listed, quoted, suggestion
from duewise.reading.cells.grid import HeaderScore, Row, text_of
from duewise.reading.cells.table import Table
from duewise.reading.words.units import UNITS

# Within a field, "|" parts ranks: a header of an earlier rank wins, and two of one rank are a question.
_SYNONYMS = {
    "id": "id | job id, task id, wbs id, activity id, operation id, item id, job no, task no, job number, task number, "
    "job code, task code, issue key, ticket | key, code, ref, reference, wbs, uid, unique id | no, nr, number",
    "name": "name, task name, job name, activity name | task, job, activity, title, summary | description, item",
    "duration": "duration | estimate, estimated, est, effort, work, processing time, run time, time needed, "
    "time required, working time, time estimate, estimated time, original estimate, estimated duration, "
    "estimated effort, task duration, job duration, dauer, duree, duracion, dur | time, length",
    "due": "due | due date, due by, due on, due at, due time, date due, target date, needed by, need by, "
    "required by, promised date, delivery date, finish by, soft deadline, fallig, termin, echeance",
    "deadline": "deadline | hard deadline, deadline date, must finish by, drop dead date",
    "penalty": "penalty | weight, cost if late, late cost, late penalty, late fee, penalty if late, lateness cost, "
    "lateness penalty, penalty cost, strafe",
    "after": "after | predecessor, predecessors, predecessor ids, depends on, dependency, dependencies, blocked by, "
    "prerequisite, prerequisites, requires, needs, waits for, preceded by, deps, pred, preds, vorganger",
    "before": "before | successor, successors, blocks, blocking",
    "order": "order | order id, order no, order number, work order",
    "step": "step | step no, step number, op, op no, operation no, sequence, seq | operation",
    "done": "done | status, state, complete, completed, finished, percent complete, percent done, progress",
    "release": "release | release date, release time, start after, earliest start, not before, available from, "
    "ready date, ready time, start no earlier than",
    "lag": "lag | lag time, link type, dependency type",
    "resource": "resource | machine, assignee, assigned to, resources, resource name, resource names, owner, "
    "work center, work centre, worker",
}
FIELDS = tuple(_SYNONYMS)
_RANKS = {
    name.replace(" ", ""): (field, rank)
    for field, ranks in _SYNONYMS.items()
    for rank, names in enumerate(ranks.split("|"))
    for name in names.split(",")
}
_SEVERAL = ("after", "before", "done", "release", "lag", "resource")
"""Fields for which every matching column counts."""


@dataclass(frozen=True)
class Layout:
    """The columns of each field that the table has."""

    table: Table
    columns: dict[str, list[int]]

    def header(self, field: str) -> str:
        """Return the field's header as the user wrote it."""
        return self.table.headers[self.columns[field][0]] if field in self.columns else field

    def unit(self, field: str) -> str | None:
        """Return the unit of time that the field's header names."""
        return _meaning(self.header(field))[2]


def plain_words(text: str) -> list[str]:
    """Return the words of a header or label, without case, accents or punctuation."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text[:200].replace("%", " percent ").replace("#", " no "))
    letters = "".join(c for c in unicodedata.normalize("NFKD", spaced.casefold()) if not unicodedata.combining(c))
    return re.findall(r"[^\W_]+", letters)


@lru_cache(maxsize=1024)
def _meaning(header: str) -> tuple[str | None, int, str | None]:
    """Return the field, the rank of this name for it, and any unit of time."""
    words, outside = plain_words(header), plain_words(re.sub(r"[(\[].*", "", header[:200]))
    unit = next((UNITS[word] for word in words if word in UNITS and (word != "s" or "(s)" in header[-3:])), None)
    bare = [word for word in outside if word not in UNITS and word not in ("in", "usd", "eur", "gbp", "chf")]
    for key in ("".join(words), "".join(outside), "".join(bare)):
        if key in _RANKS:
            return *_RANKS[key], None if key == "".join(words) else unit
    if unit and not bare and len("".join(outside)) > 1 and outside[0] not in ("day", "week", "min", "second"):
        return "duration", 1, unit
    return None, 0, unit


def _key(header: str) -> str:
    return "".join(plain_words(header)) or header.strip()


def scorer(chosen: Mapping[str, str] | None) -> HeaderScore:
    """Return a function that counts the fields that a row names."""
    named = {_key(header): field for field, header in (chosen or {}).items()}

    def score(row: Row) -> int:
        cells = [cell for cell in row[:500] if isinstance(cell, str) and cell]
        return len({named.get(_key(cell)) or _meaning(cell)[0] for cell in cells} - {None})

    return score


def find_column(table: Table, header: str, flag: str) -> int:
    """Return the column that a user named; `Due#2` is the second one called Due."""
    title, _, count = header.rpartition("#")
    for wanted, index in ((header, 0), (title, int(count) - 1 if re.fullmatch(r"[1-9]\d?", count) else -1)):
        same = [column for column, own in enumerate(table.headers) if own == wanted]
        same = same or [column for column, own in enumerate(table.headers) if own and _key(own) == _key(wanted)]
        if 0 <= index < len(same):
            return same[index]
    raise InputError(
        f"{table.grid.name}: {flag} names the column {quoted(header)}, but the columns are "
        f"{listed(filter(None, table.headers), 20)}.{suggestion(header, table.headers)}"
    )


def lay_out(table: Table, chosen: Mapping[str, str] | None, notes: list[str]) -> Layout:
    """Decide which column is which field, or ask. An empty header in `chosen` means that there is none."""
    chosen, columns = chosen or {}, dict[str, list[int]]()
    for field, header in chosen.items():
        if field not in FIELDS:
            raise InputError(f"--column: there is no field {quoted(field)}. Choose from {', '.join(FIELDS)}")
        if header:
            columns[field] = [find_column(table, header, "--column")]
    taken = {column for (column,) in columns.values()}
    candidates: dict[str, list[tuple[int, int]]] = {}
    for column, header in enumerate(table.headers):
        meant, rank, _ = _meaning(header)
        if meant and meant not in chosen and column not in taken:
            candidates.setdefault(meant, []).append((rank, column))
    for field, found in candidates.items():
        columns[field] = (
            [column for _, column in sorted(found)] if field in _SEVERAL else [_choose(table, field, found)]
        )

    if not ("order" in columns and "step" in columns):
        stand_in = columns.get("name") or columns.get("order") or columns.get("step")
        columns = {field: own for field, own in columns.items() if field not in ("order", "step")}
        if "id" not in columns and stand_in:
            columns["id"] = stand_in
    if columns.get("name") == columns.get("id"):
        columns.pop("name", None)
    layout = Layout(table, columns)
    says_hard = "deadline" in chosen or re.search("hard|must|drop", layout.header("deadline").lower())
    own_format = table.grid.records and layout.header("deadline") == "deadline"
    if "due" not in columns and "deadline" in columns and not says_hard and not own_format:
        notes.append(
            f"{quoted(layout.header('deadline'))} is read as a soft due date. "
            f"If no plan may miss it, use --column deadline={quoted(layout.header('deadline'))}."
        )
        columns["due"] = columns.pop("deadline")
    _require(layout, "due" in chosen)
    _describe(layout, notes)
    return layout


def _choose(table: Table, field: str, found: list[tuple[int, int]]) -> int:
    found = [each for each in found if any(cell != "" for cell in table.columns[each[1]])] or found
    exact = [each for each in found if table.headers[each[1]] == field]
    # A synonym beside a differently written "Duration" could be meant too; for labels, the better rank wins.
    ranked = [each for each in found if each[0] == min(found)[0] or (field not in ("id", "name") and each[0] == 1)]
    rivals = [column for _, column in exact or ranked]
    if (
        field != "name"
        and len(rivals) > 1
        and len({tuple(map(text_of, table.columns[column])) for column in rivals}) > 1
    ):
        titles = [table.headers[column] for column in rivals]
        example = titles[-1] + (f"#{titles.count(titles[-1])}" if titles.count(titles[-1]) > 1 else "")
        raise InputError(
            f"{table.grid.name}, row {table.header_number}: the columns {listed(titles)} could each be {field}. "
            f"Choose one, such as --column {field}={quoted(example)}"
        )
    return rivals[0]


def _require(layout: Layout, undated: bool) -> None:
    table, has = layout.table, layout.columns.__contains__
    dated = has("due") or has("deadline") or undated or table.grid.records
    for field, present in (("id", has("id") or has("order")), ("duration", has("duration")), ("due", dated)):
        if not present:
            where = table.grid.name + ("" if table.grid.records else f", row {table.header_number}")
            raise InputError(
                f'{where}: there is no "{field}" column among {listed(filter(None, table.headers), 20)}. '
                f"Add one, or name it with --column {field}=HEADER"
            )


def _describe(layout: Layout, notes: list[str]) -> None:
    headers = layout.table.headers
    used = [(field, column) for field in FIELDS for column in layout.columns.get(field, ())]
    if any(headers[column] != field for field, column in used):
        notes.append("Columns: " + ", ".join(f"{field} = {quoted(headers[column])}" for field, column in used) + ".")
    others = [header for column, header in enumerate(headers) if header and column not in {c for _, c in used}]
    if others:
        missing = [field for field in ("due", "deadline", "penalty", "after") if field not in layout.columns]
        near = [(header, field) for header in others[:50] for field in get_close_matches(_key(header), missing, 1, 0.7)]
        hints = "".join(f" For {field}, use --column {field}={quoted(header)}." for header, field in near)
        notes.append(f"Not used in planning: {listed(others, 20)}.{hints}")
