"""Which column is which, by what the user said and by the headers that are known names."""

import re
from collections.abc import Mapping

from duewise.model.errors import InputError, listed, quoted
from duewise.reading.cells.grid import text_of
from duewise.reading.cells.table import Table
from duewise.reading.mapping import PLANT_FIELDS, RULE_FIELDS, Settings
from duewise.reading.meaning.headers import find_column, meaning, named_column
from duewise.reading.meaning.layout import Layout
from duewise.reading.meaning.rule_headers import rule_named
from duewise.reading.proposing.tools import in_english
from duewise.reading.questions import ask
from duewise.reading.words.vocabulary import Vocabulary, key_of

SAID = -1
"""The rank of a column whose field a tool or a saved reading names."""
_SEVERAL = ("after", "before", "done", "status", "release", "parent", "key", "other", "hinted")
"""Fields for which every matching column counts."""
_BY_RANK = (
    "id", "name", "remaining", "priority", "start", "finish", "resource", "person", "progress", "points", "underway",
    "kind", "done_quantity", "done_time",
)  # fmt: skip
"""Fields for which a better name wins without a question."""
_COVERS = {"done": ("status", "progress", "active"), "resource": ("person", "options"), "penalty": ("priority",)}
"""Saying which column a field is, or that there is none, also ends the guessing of these."""
_PARTLY_DONE = ("underway", "remaining", "done_quantity", "done_time")


def by_names(
    table: Table, tool: str, settings: Settings, words: Vocabulary, notes: list[str],
    fixed: Mapping[int, str | None] | None = None,
) -> Layout:  # fmt: skip
    """Decide which column is which field, or ask. An empty header in `columns` means that there is none.

    The `fixed` columns are decided already.
    """
    chosen = settings.columns or {}
    fixed = fixed or {}
    units: dict[str, str] = {}
    fields = [field for field in dict.fromkeys(words.sections["headers"].values()) if field != "other"]
    fields += (*PLANT_FIELDS, *RULE_FIELDS) if words.current else ()
    columns: dict[str, list[int]] = {}
    for field, header in chosen.items():
        if field not in fields:
            raise InputError(f"--column: there is no field {quoted(field)}. Choose from {', '.join(fields)}")
        if header:
            column, unit = named_column(table, header, words) or (find_column(table, header, "--column"), None)
            columns[field] = [column]
            units |= {field: unit} if unit else {}
    settled = _settled(settings, words)
    taken = {column for (column,) in columns.values()}
    candidates: dict[str, list[tuple[int, int]]] = {}
    for column, found in enumerate(_meanings(table, tool, settings, words)):
        meant, rank = (fixed[column], SAID) if column in fixed else found
        if meant and meant not in settled and column not in taken:
            known = meant if meant in fields or rank != SAID else "other"
            candidates.setdefault(known, []).append((rank, column))
    for field in candidates.keys() & {"quantity", "order"}:
        candidates[field] = _without_rules(table, field, candidates[field], words)
    for field, rivals in candidates.items():
        several = field in _SEVERAL or (words.first_release and field in ("lag", "resource"))
        columns[field] = [column for _, column in sorted(rivals)] if several else [_choose(table, field, rivals, words)]
    layout = Layout(table, columns, words, settled, tool, units)
    _soften_deadline(layout, chosen, notes)
    return layout


def _without_rules(table: Table, field: str, rivals: list[tuple[int, int]], words: Vocabulary) -> list[tuple[int, int]]:
    """Beside a quantity, a "Lot size" may be a rule. So may a "Lot" beside an order that it does not divide."""
    others = [rival for rival in rivals if rival[0] == SAID or not rule_named(table.headers[rival[1]], words)]
    if not others or field == "quantity":
        return others or rivals
    orders = table.texts(min(others)[1])

    def parts_orders(column: int) -> bool:
        return len({pair for pair in zip(orders, table.texts(column), strict=True) if pair[1]}) > len(set(orders))

    return [rival for rival in rivals if rival in others or parts_orders(rival[1])]


def _settled(settings: Settings, words: Vocabulary) -> frozenset[str]:
    chosen = settings.columns or {}
    settled = {*chosen, *(other for field in chosen for other in _COVERS.get(field, ()))}
    if chosen.get("resource") and "options" not in chosen:
        settled.discard("options")
    if chosen.get("done") == "" and words.current:  # All the work is to be planned.
        settled |= set(_PARTLY_DONE) - set((settings.headers or {}).values())
    return frozenset(settled)


def _meanings(table: Table, tool: str, settings: Settings, words: Vocabulary) -> list[tuple[str | None, int]]:
    """Return each column's field and rank. What the user, a saved reading or the tool says comes before its name."""
    of_tool = {key_of(header): field for header, field in words.tools.get(tool, {}).get("columns", {}).items()}
    saved = {} if words.first_release else settings.headers or {}
    unused = set(map(key_of, settings.unused or ()))
    meanings = []
    for header, title, english in zip(table.headers, table.titles, in_english(table.headers, tool, words), strict=True):
        field, rank, _ = meaning(english, words)
        said = saved.get(title, of_tool.get(key_of(english)))
        if key_of(header) in unused or (words.current and key_of(title) in unused):
            field, rank = "other", SAID
        elif said == "" and title in saved and words.current and field != "other" and key_of(english) not in of_tool:
            field = None  # It stays unread, and is named as any column that might have mattered.
        elif said is not None and not (said == field and said in _SEVERAL):
            field, rank = said or "other", SAID
        meanings.append((field, rank))
    return meanings


def settle_ids(layout: Layout) -> None:
    """Keep an order only beside a step, and let another label stand in for a missing id."""
    columns = layout.columns
    if not ("order" in columns and "step" in columns) and not layout.table.grid.expanded:
        stand_in = columns.get("outline") or columns.get("name") or columns.get("order") or columns.get("step")
        for field in ("order", "step"):
            columns.pop(field, None)
        if "id" not in columns and stand_in:
            columns["id"] = stand_in
    if columns.get("name") == columns.get("id"):
        columns.pop("name", None)


def _soften_deadline(layout: Layout, chosen: Mapping[str, str], notes: list[str]) -> None:
    header, columns = layout.header("deadline"), layout.columns
    says_hard = "deadline" in chosen or re.search("hard|must|drop", header.lower())
    own_format = layout.table.grid.records and header == "deadline"
    if "due" not in columns and "deadline" in columns and not says_hard and not own_format:
        notes.append(
            f"{quoted(header)} is read as a soft due date. If no plan may miss it, use --column "
            f"deadline={quoted(header)}."
        )
        columns["due"] = columns.pop("deadline")


def _choose(table: Table, field: str, found: list[tuple[int, int]], words: Vocabulary) -> int:
    found = [each for each in found if any(cell != "" for cell in table.columns[each[1]])] or found
    exact = [each for each in found if each[0] < 0] or [each for each in found if table.headers[each[1]] == field]
    # A synonym beside a differently written "Duration" could be meant too; for labels, the better rank wins.
    by_rank = field in _BY_RANK or (
        not words.first_release
        and field == "duration"
        and key_of(table.headers[min(found)[1]]) == field
        and any(key_of(table.headers[c]) == "work" for _, c in found)
    )
    ranked = [each for each in found if each[0] == min(found)[0] or (not by_rank and each[0] == 1)]
    rivals = [column for _, column in sorted(exact or ranked)]
    doubtful = field == "id" or field not in _BY_RANK
    if doubtful and len(rivals) > 1 and len({tuple(map(text_of, table.columns[column])) for column in rivals}) > 1:
        answers = [{"columns": {field: table.titles[column]}} for column in rivals]
        titles = listed((table.headers[column] for column in rivals), len(rivals))
        where = f"{table.grid.name}, row {table.header_number}"
        raise ask(f"{where}: the columns {titles} could each be {field}.", *answers, column=table.headers[rivals[0]])
    return rivals[0]
