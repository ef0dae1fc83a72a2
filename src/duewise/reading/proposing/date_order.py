"""The order of day, month and year, where no single cell shows it."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from duewise.reading.meaning.dates import Dates, say_order
from duewise.reading.meaning.schedule import read_schedule
from duewise.reading.proposing.proposal import SAMPLE_ROWS, Proposal

FAR_WIDER = 5
"""A day that is taken for the year spreads the dates at least so many times as wide."""
_DATED = ("due", "deadline", "release", "start", "finish", "done", "other")
_SHORT = re.compile(r"\d\d? ?[-/.] ?\d\d? ?[-/.] ?(\d{4}|\d\d?)(?!\d)")


def propose_date_order(proposal: Proposal) -> None:
    """Choose the one order in which all the table's dates exist, lie together, and end after they begin."""
    layout = proposal.layout
    if proposal.settings.date_order or not layout.words.current:
        return
    columns = {column for field in _DATED for column in layout.columns.get(field, ())}
    cells = (cell for column in columns for cell in layout.table.columns[column][:SAMPLE_ROWS])
    texts = sorted({match[0] for cell in cells if isinstance(cell, str) and (match := _SHORT.match(cell))})
    if not texts:
        return
    dates = Dates({"dates": texts}, None)
    may_begin_with_year = all(re.match(r"\d\d\D", text) and not re.search(r"\d{4}", text) for text in texts)
    orders = ("dmy", "mdy", "ymd") if may_begin_with_year else ("dmy", "mdy")
    spreads = {order: int(np.ptp(days)) for order in orders if (days := dates.days_in(order))}
    evidence = "no other order fits all the dates"
    if "ymd" in spreads:
        others = [spread for order, spread in spreads.items() if order != "ymd"]
        is_year_first = all(spread > max(FAR_WIDER * spreads["ymd"], 4 * 365) for spread in others)
        spreads = {order: spread for order, spread in spreads.items() if (order == "ymd") == is_year_first}
    fitting = list(spreads)
    if len(fitting) > 1 and layout.has("start") and layout.has("finish"):
        head = layout.head(SAMPLE_ROWS)
        fitting = _in_sequence(head.cells("start"), head.cells("finish"), fitting)
        evidence = "in the other order, rows would end before they begin"
    if len(fitting) == 1:
        proposal.choose(evidence, date_order=fitting[0])
        proposal.notes.append(say_order(fitting[0]))


def _in_sequence(starts: Sequence[Any], finishes: Sequence[Any], orders: list[str]) -> list[str]:
    """Return the orders in which the most rows end after they begin."""
    sound = {order: int(read_schedule(starts, finishes, order).known.sum()) for order in orders}
    return [order for order in orders if sound[order] == max(sound.values())]
