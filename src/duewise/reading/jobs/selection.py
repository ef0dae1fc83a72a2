"""Which rows are jobs to plan, and what in them cannot be planned."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Mapping
from typing import Any

from duewise.model.errors import Faults, InputError, listed, quoted
from duewise.model.numbers import Exact, counted
from duewise.reading.cells.grid import text_of
from duewise.reading.meaning.amounts import is_nothing
from duewise.reading.meaning.dates import looks_like_date
from duewise.reading.meaning.headers import Layout, find_column, plain_words

_TOTAL = re.compile(r"(grand ?|sub-? ?)?(totals?|sum|summe|gesamt)\b[^\d]{0,20}", re.IGNORECASE)
_FINISHED = frozenset(
    [
        "done",
        "complete",
        "completed",
        "finished",
        "closed",
        "resolved",
        "shipped",
        "delivered",
        "cancelled",
        "canceled",
        "erledigt",
        "fertig",
        "100%",
        "100 %",
    ]
)
_YES = frozenset(["100", "yes", "y", "true", "x", "1", "ja", "wahr", "oui", "\u2713", "\u2714", "\u2705", "\u2611"])


def is_total(layout: Layout, duration: Callable[[Any], Exact]) -> bool:
    """Say whether the last row is a total: no job's id, and a duration that is empty or the sum of the others."""
    table = layout.table
    if table.grid.records or not table.numbers:
        return False
    last = [text_of(column[-1]) for column in table.columns]
    label = last[layout.columns.get("id", layout.columns.get("order", [0]))[0]]
    linked = any(last[column] and not _TOTAL.fullmatch(last[column]) for column in layout.columns.get("after", ()))
    if (label and not _TOTAL.fullmatch(label)) or linked:
        return False
    *cells, own = table.columns[layout.columns["duration"][0]]
    if (own == "" or not label) and any(map(_TOTAL.fullmatch, last)):
        return True
    try:
        total: Exact = sum(duration(cell) * count for cell, count in Counter(cells).items() if not is_nothing(cell))
        return len(cells) > 1 and total * 199 <= duration(own) * 200 <= total * 201
    except ValueError:
        return not label.islower() and any(map(_TOTAL.fullmatch, last))


def done_rows(layout: Layout, notes: list[str]) -> list[bool]:
    """Return which rows are marked as done."""
    table = layout.table
    done = [False] * len(table.numbers)
    for column in layout.columns.get("done", ()):
        words, texts = plain_words(table.headers[column]), [text.casefold() for text in table.texts(column)]
        shares = {
            text: float(text.strip("% ").replace(",", "."))
            for text in set(texts)
            if re.fullmatch(r"\d+([.,]\d+)? ?%?", text)
        }
        if "percent" in words or "progress" in words:
            # A workbook holds 100% as the number 1, while in text "1" is one percent.
            fractions = max(shares.values(), default=0) <= 1 and not any("%" in text for text in shares)
            full = 1 if fractions and (table.grid.typed or any(share % 1 for share in shares.values())) else 100
            marks = _FINISHED | {text for text, share in shares.items() if share >= full}
            if any(0 < share < full for share in shares.values()):
                notes.append("Jobs that are partly done are planned at their full duration.")
        elif "status" in words or "state" in words:
            marks = _FINISHED
        else:
            marks = _FINISHED | _YES | {text for text in set(texts) if looks_like_date(text)}
        done = [was or text in marks for was, text in zip(done, texts, strict=True)]
    if any(done):
        notes.append(f"Left out as done: {counted(sum(done), 'row')}.")
    return done


def chosen_rows(layout: Layout, only: Mapping[str, str] | None, notes: list[str]) -> list[bool]:
    """Return which rows `only` selects."""
    table = layout.table
    chosen = [True] * len(table.numbers)
    for header, value in (only or {}).items():
        texts, wanted = table.texts(find_column(table, header, "--only")), str(value).strip().casefold()
        matches = [text.casefold() == wanted for text in texts]
        if not any(matches):
            raise InputError(
                f"{table.grid.name}: no row has {quoted(value)} under {quoted(header)}. "
                f"It has {listed(dict.fromkeys(texts))}"
            )
        chosen = [was and match for was, match in zip(chosen, matches, strict=True)]
    if not all(chosen):
        notes.append(f"Left out by --only: {counted(chosen.count(False), 'row')}.")
    return chosen


def links_within(
    ids: list[str],
    after: list[Collection[str]],
    done: list[bool],
    chosen: list[bool],
    ignore: bool,
    faults: Faults,
    notes: list[str],
) -> list[Collection[str]]:
    """Return the links of the rows that stay. A wait for an open job elsewhere is refused, unless `ignore`.

    A job that is left out passes on its own waits, so the steps before and after it keep their order.
    """
    kept = [row for row in range(len(ids)) if chosen[row] and not done[row]]
    staying = {ids[row] for row in kept}
    gone = {id: row for row, id in enumerate(ids) if id not in staying}
    # A finished job whose own past is all finished ends the walk, which keeps long finished chains cheap.
    waiting: dict[str, list[str]] = {}
    for id, row in gone.items():
        for need in after[row]:
            waiting.setdefault(need, []).append(id)
    unsettled = staying | {id for id, row in gone.items() if not done[row]}
    frontier = list(unsettled)
    for id in frontier:
        frontier += [other for other in waiting.get(id, ()) if other not in unsettled]
        unsettled.update(waiting.pop(id, ()))
    links: list[Collection[str]] = []
    crossings = 0
    for index, row in enumerate(kept):
        needs, seen = list(after[row]), set(after[row])
        for need in needs:
            if need in gone:
                if not done[gone[need]] and not ignore:
                    cause = f"it waits for {quoted(need)}, which --only leaves out and which is not done"
                    faults.add(index, "after", f"{cause}. To plan as if it were, use --ignore")
                    break
                crossings += not done[gone[need]]
                fresh = [id for id in after[gone[need]] if id not in seen and id in unsettled]
                seen.update(fresh)
                needs += fresh
        links.append([need for need in needs if need not in gone])
    if crossings:
        notes.append(f"Ignored: {counted(crossings, 'wait')} for open jobs that --only leaves out.")
    return links


def refuse_unplannable(layout: Layout, ignore: bool, faults: Faults, notes: list[str]) -> None:
    """Refuse release dates and lags by name, and say so if the rows name several resources."""
    table = layout.table
    for field, what in (("release", "release dates"), ("lag", "lags, or links other than finish-to-start")):
        for column in layout.columns.get(field, ()):
            header, texts = table.headers[column], table.texts(column)
            harmless = re.compile(r"0+([.,]0+)? ?[a-z]*|fs|finish.to.start", re.IGNORECASE)
            rows = [row for row, text in enumerate(texts) if not is_nothing(text) and not harmless.fullmatch(text)]
            if rows and ignore:
                notes.append(f"Ignored: the column {quoted(header)}.")
            elif rows:
                cause = f"{quoted(texts[rows[0]])} cannot be honoured, since the model has no {what}"
                faults.add(rows[0], header, f"{cause}. To go on without this column, use --ignore")
    for column in layout.columns.get("resource", ()):
        names = [name for name in dict.fromkeys(table.texts(column)) if name]
        if len({name.casefold() for name in names}) > 1:
            notes.append(
                f"{quoted(table.headers[column])} names several ({listed(names)}), but this plan is for one resource "
                "that does every job. To plan for one of them, "
                f"use --only {quoted(f'{table.headers[column]}={names[0]}')}."
            )
