"""The lags of links: from cells to working time, less what has passed."""

from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from duewise.model.errors import Faults, quoted
from duewise.model.job import Link
from duewise.model.numbers import Exact
from duewise.reading.building.draft import Draft
from duewise.reading.building.values import ValueReader, Values


class Lag(NamedTuple):
    """An amount in the table's unit, or a share of the job that is waited for."""

    amount: Exact
    elapsed: bool
    is_share: bool
    longest: Exact | None = None


def read_lags(draft: Draft, reader: ValueReader, faults: Faults) -> dict[Link, Lag]:
    """Return the lag of each link that is more than an id."""
    lags: dict[Link, Lag] = {}
    if Link not in set(map(type, chain.from_iterable(draft.after))):
        return lags
    for row, links in enumerate(draft.after):
        for link in links:
            if isinstance(link, Link):
                try:
                    longest = None if link.max_lag is None else reader.longest_wait(link.max_lag)
                    lags[link] = Lag(*reader.lag(link.lag, link.elapsed), longest)
                except ValueError as error:
                    faults.add(row, "after", f"the lag after {quoted(link.id)}: {error}")
                    lags[link] = Lag(0, False, False)
    return lags


def time_links(draft: Draft, lags: dict[Link, Lag], values: Values, faults: Faults, current: bool) -> None:
    """Give each link its lag as a number.

    A share is one of the whole job that is waited for, be that a parent or half done. A lag from its start has been
    running for as long as it has. Unless `current`, both go by what is left of that job, as plans of format 2 did.
    """
    rows = {id: row for row, id in enumerate(draft.ids)}

    def timed(row: int, link: Link) -> Link:
        lag, need = lags[link], rows.get(link.id, 0)
        left = draft.durations[need] or 0
        whole = draft.whole[need] if current else left
        if lag.is_share and whole is None:
            faults.add(row, "after", f"its lag is a share of {quoted(link.id)}, which has no duration of its own")
        amount = lag.amount * (whole or 0) if lag.is_share else values.final(lag.amount)
        if link.type[0] == "S" and draft.underway and draft.underway[need] and whole and amount > 0:
            amount = max(amount - max(whole - left, 0), 0)
        longest = None if lag.longest is None else values.final(lag.longest)
        return replace(link, lag=round(amount) if values.calendar else amount, elapsed=lag.elapsed, max_lag=longest)

    draft.after = [
        [timed(row, link) if isinstance(link, Link) else link for link in own] for row, own in enumerate(draft.after)
    ]
