"""What follows a step: a wait before the next, and the end of an order that several steps finish together."""

from collections.abc import Sequence

from duewise.model.job import Link
from duewise.model.numbers import Exact
from duewise.reading.building.draft import Draft, id_of


def last_steps(draft: Draft, rows: Sequence[int]) -> list[int]:
    """Return those of an order's rows for which no other of them waits."""
    awaited = {id_of(link) for row in rows for link in draft.after[row]}
    return [row for row in rows if draft.ids[row] not in awaited]


def close_orders(draft: Draft) -> tuple[Draft, list[int]]:
    """Give a job of no length to each order that ends in several steps or in a wait, so that it is late only once.

    Return the draft, and for each added job the row whose dates and cost it has.
    """
    orders: dict[str, list[int]] = {}
    for row, order in enumerate(draft.orders):
        orders.setdefault(order, []).append(row)
    orders.pop("", None)
    ends = []
    for rows in orders.values():
        lasts = last_steps(draft, rows)
        if len(lasts) == 1 and not draft.waits:
            continue
        dues = {draft.date("due", row) for row in lasts}
        if len(dues) == 1 and None not in dues and (len(lasts) > 1 or (draft.waits and draft.waits[lasts[0]])):
            ends.append(lasts)
    if not ends:
        return draft, []
    count, sources = len(draft.ids), [lasts[0] for lasts in ends]
    draft = draft.taking([*range(count), *sources])
    for row, lasts in enumerate(ends, count):
        draft.make_milestone(row, f"{draft.orders[row]}/end", [draft.ids[last] for last in lasts])
    return draft, sources


def add_waits(draft: Draft, by_the_clock: bool) -> None:
    """Put each step's wait on the plain links that leave it."""
    waits: dict[str, Exact] = {id: wait for id, wait in zip(draft.ids, draft.waits, strict=False) if wait}
    links = {id: Link(id, wait, "FS", by_the_clock) for id, wait in waits.items()}
    if links:
        draft.after = [[links.get(own, own) if isinstance(own, str) else own for own in after] for after in draft.after]
