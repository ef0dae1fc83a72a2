"""Which column is which, by the cells: those that no header placed, and those that a table cannot do without."""

import re
from collections import Counter
from difflib import get_close_matches
from graphlib import CycleError, TopologicalSorter
from typing import Any

from duewise.model.errors import Caveat, InputError, listed, quoted
from duewise.reading.meaning.amounts import is_nothing
from duewise.reading.meaning.dates import looks_like_date
from duewise.reading.meaning.headers import meaning, title_of
from duewise.reading.meaning.layout import Layout, settle_ids
from duewise.reading.questions import ask
from duewise.reading.settings import Settings
from duewise.reading.words.vocabulary import key_of, plain_words

SAMPLE = 2_000
"""The rows by which a column is judged."""
MOSTLY = 0.8
_TOKENS = re.compile(r"\s*[;,|\n]\s*")
_LINK_TAIL = re.compile(r"(?i)-?(FS|SS|FF|SF).*|\s*\+\s*\d.*")
_AMOUNT = re.compile(r"[\d.,:]+ ?[^\W\d]{0,10}")
_SOURCES_OF_WORK = ("duration", "remaining", "piece_time", "speed", "points", "options")
_AFFECTING = ("due", "deadline", "penalty", "after", "release", "resource", "duration")


def judge(layout: Layout, settings: Settings, notes: list[str]) -> None:
    """Complete a layout, or ask."""
    columns = layout.columns
    _repeated_label_is_order(layout)
    settle_ids(layout)
    if "id" not in columns and "order" not in columns:
        raise _missing(
            layout,
            "id",
            [c for c in layout.spare if len(set(_filled(layout, c))) == len(layout.table.numbers[:SAMPLE])],
        )
    if "person" in columns and "resource" in columns and meaning(layout.header("person"), layout.words).rank > 1:
        columns.setdefault("other", []).extend(columns.pop("person"))  # An owner answers for a job, and does not do it.
    _find_links(layout)
    for column in layout.spare if not {"status", "done"} & {*columns, *layout.settled} else ():
        kinds = Counter(layout.words.meaning("statuses", text) for text in _filled(layout, column))
        if kinds["done"] + kinds["dropped"] and kinds[None] <= (1 - MOSTLY) * kinds.total():
            columns.setdefault("status", []).append(column)
    if (
        not layout.has("due")
        and not layout.has("deadline")
        and layout.has("finish")
        and "due" not in layout.settled
        and not settings.due
    ):
        columns["due"] = columns["finish"]
        notes.append(
            Caveat(
                f"There is no due date, so the planned finish under {quoted(layout.header('finish'))} serves as one."
            )
        )
    _require_work(layout, settings)
    if not ({"due", "deadline"} & {*columns, *layout.settled} or layout.table.grid.records or settings.due):
        hinted = [c for c in layout.spare if layout.words.words["due"] & set(plain_words(layout.table.headers[c]))]
        dated = [c for c in layout.spare if _mostly(list(map(looks_like_date, _filled(layout, c)[:50])))]
        if hinted or dated:
            raise _missing(
                layout, "due", [c for c in hinted if c in dated] or dated or hinted, {"columns": {"due": ""}}
            )


def _filled(layout: Layout, column: int) -> list[str]:
    cells = layout.table.columns[column]
    return [str(cell).removesuffix(".0") for cell in cells[:SAMPLE] if not is_nothing(cell)]


def _mostly(truths: list[bool]) -> bool:
    return bool(truths) and sum(truths) >= MOSTLY * len(truths)


def _missing(layout: Layout, field: str, likely: list[int], *others: dict[str, object]) -> InputError:
    text = f'{layout.where}: there is no "{field}" column among {listed(filter(None, layout.table.headers), 20)}.'
    answers: list[Any] = [*({"columns": {field: title_of(layout.table, column)}} for column in likely[:3]), *others]
    text += f" Add one, or name it with --column {field}=HEADER."
    return (
        ask(text, *answers, column=layout.table.headers[likely[0]] if likely else "") if answers else InputError(text)
    )


def _repeated_label_is_order(layout: Layout) -> None:
    """Beside a step, a "Job" that stands on several rows is their order."""
    columns = layout.columns
    field = "id" if "id" in columns else "name"
    if "step" in columns and field in columns and field not in layout.settled and "order" not in layout.settled:
        labels = layout.texts(field)
        if len(set(labels)) < len(labels) and (field == "id" or "order" not in columns):
            columns.setdefault("order", columns[field])
            del columns[field]


def _find_links(layout: Layout) -> None:
    """Use a column of this table's ids if its header hints at links, and otherwise ask what it is."""
    table, columns = layout.table, layout.columns
    hinted = columns.pop("hinted", [])
    suspects = [column for column in layout.spare if _filled(layout, column)]
    ids = layout.texts("id") if suspects else []
    known = set(ids)
    for column in suspects:
        header, texts = table.headers[column], table.texts(column)
        named = {
            id: [text] if text in known else [t if t in known else _LINK_TAIL.sub("", t) for t in _TOKENS.split(text)]
            for id, text in zip(ids, texts, strict=False)
            if not is_nothing(text)
        }
        are_ids = _mostly([token in known for own in named.values() for token in own])
        if column in hinted and "after" not in layout.settled and (are_ids or "after" not in columns):
            columns.setdefault("after", []).append(column)
        elif are_ids and not {"after", "parent"} & layout.settled and not (layout.tool and "issue link" in header):
            try:
                TopologicalSorter(named).prepare()
            except CycleError:
                continue  # Numbers that merely look like ids name themselves, or each other.
            fields = ("parent", "after", "before") if "after" in columns else ("after", "parent", "before")
            answers = [{"columns": {field: title_of(table, column)}} for field in fields if field not in columns]
            text = f"{layout.where}: the cells under {quoted(header)} are this table's ids. Are they links, or parents?"
            raise ask(text, *answers, {"unused": [header]}, column=header)


def _require_work(layout: Layout, settings: Settings) -> None:
    columns = layout.columns
    if (
        any(field in columns for field in _SOURCES_OF_WORK)
        or settings.default_duration
        or {"start", "finish"} <= set(columns)
    ):
        return
    amounts = [c for c in layout.spare if _mostly([bool(_AMOUNT.fullmatch(text)) for text in _filled(layout, c)])]
    timed = [column for column in amounts if meaning(layout.table.headers[column], layout.words).unit]
    default: dict[str, object] = {"default_duration": "1d"}
    raise _missing(layout, "duration", timed or amounts * (not layout.tool), default)


def describe(layout: Layout, notes: list[str]) -> None:
    """Note which column was taken for what. An unused one that looks like a field stands beside the verdict."""
    headers = layout.table.headers
    used = [(field, column) for field, own in layout.columns.items() if field != "other" for column in own]
    if layout.tool:
        notes.append(f"This is read as an export of {layout.tool}.")
    if any(headers[column] != field for field, column in used):
        pairs = dict.fromkeys(
            f"{field} = {quoted(headers[column])}" for field, column in sorted(used, key=lambda pair: pair[1])
        )
        notes.append(f"Columns: {', '.join(pairs)}.")
    spare = [column for column in layout.spare if _filled(layout, column)]
    missing = [field for field in _AFFECTING if field not in layout.columns and field not in layout.settled]
    for header in (headers[column] for column in spare[:200]):
        lost = meaning(header, layout.words).field
        near = get_close_matches(key_of(header), missing, 1, 0.75) or [f for f in missing if f in plain_words(header)]
        if field := (lost if lost in _AFFECTING and lost not in layout.settled else None) or next(iter(near), None):
            notes.append(
                Caveat(f"{quoted(header)} is not used. To read it as {field}, use --column {field}={quoted(header)}.")
            )
    if others := [
        headers[column] for column in sorted(spare + layout.columns.get("other", [])) if _filled(layout, column)
    ]:
        notes.append(f"Not used in planning: {listed(others, 8)}.")
