"""What holds between an order's steps: a longest wait, and pieces that go on before the rest are done."""

from collections.abc import Collection
from dataclasses import replace
from fractions import Fraction

from duewise.model.errors import Caveat, Faults, listed
from duewise.model.job import Link
from duewise.model.numbers import Exact, exact
from duewise.reading.building.draft import Draft, as_link, id_of
from duewise.reading.building.rules.hours import Hours
from duewise.reading.building.rules.pieces import is_underway, parts_of
from duewise.reading.building.values import Values


def _is_step_before(draft: Draft, need: int | None, row: int) -> bool:
    """Say whether a row that another waits for is of its order. Where that has none, any is."""
    return need is not None and (not draft.orders or draft.orders[row] in ("", draft.orders[need]))


def limit_waits(draft: Draft, values: Values, notes: list[str]) -> None:
    """Put each row's longest wait on the links from its order's steps before it."""
    rows = {id: row for row, id in enumerate(draft.ids)}
    unbound = []
    for row, rules in enumerate(draft.rules):
        if rules.max_wait is None or is_underway(draft, row):
            continue
        links = draft.after[row]
        own = [link for link in links if _is_step_before(draft, rows.get(id_of(link)), row)] or links
        longest = values.final(rules.max_wait)
        draft.after[row] = [_limited(as_link(link), longest) if link in own else link for link in links]
        if not links:
            unbound.append(draft.ids[row])
    if unbound:
        text = "A longest wait counts from the step before, and these have none that is open, so theirs is not planned"
        notes.append(Caveat(f"{text}: {listed(unbound)}. If it has begun to run, give the job a deadline."))


def _limited(link: Link, longest: Exact) -> Link:
    return link if link.max_lag is not None else replace(link, max_lag=longest)


class Overlaps:
    """Turns the link after a step with a `transfer` into two.

    The next step starts once the first pieces are done, and ends no sooner than it can after the last are. Where a step
    has options, the slowest counts.
    """

    def __init__(self, draft: Draft, all_at_once: Collection[int], hours: Hours, values: Values) -> None:
        self._draft, self._all_at_once, self._hours, self._values = draft, all_at_once, hours, values
        self._apart: list[str] = []

    def link(self, lots: Collection[str], faults: Faults, notes: list[str]) -> None:
        """Change the draft's links. `lots` has the ids of the jobs that are lots of a larger one."""
        draft = self._draft
        senders = {draft.ids[row]: row for row in range(len(draft.ids)) if self._share(row) < 1}
        for row, links in enumerate(draft.after) if senders else ():
            found: list[str | Link] = []
            for link in links:
                need = senders.get(id_of(link))
                if need is None or not self._may_overlap(as_link(link), need, row):
                    found.append(link)
                elif as_link(link).max_lag is not None:
                    faults.add(need, "transfer", "transfer and a longest wait after it are not supported together")
                elif draft.ids[need] in lots or draft.ids[row] in lots:
                    faults.add(
                        need, "transfer", "transfer and lots, on this step or the next, are not supported together"
                    )
                else:
                    found += self._overlapping(as_link(link), need, row)
            draft.after[row] = found
        if self._apart:
            text = "These steps do not overlap the one before, as their resources work at different hours"
            notes.append(Caveat(f"{text}: {listed(self._apart)}."))

    def _share(self, row: int) -> Exact:
        """Return the part of a row's pieces that goes on at a time."""
        rules = self._draft.rules[row]
        if not (rules.transfer and rules.quantity) or row in self._all_at_once:
            return 1
        return Fraction(rules.transfer, rules.quantity)

    def _may_overlap(self, link: Link, need: int, row: int) -> bool:
        draft = self._draft
        takes_time = any(sum(parts_of(draft, row, way, self._values)) for way in draft.ways_of(row))
        is_plain = link.type == "FS" and link.lag >= 0
        return is_plain and takes_time and row not in self._all_at_once and _is_step_before(draft, need, row)

    def _overlapping(self, link: Link, need: int, row: int) -> list[Link]:
        draft, values, share = self._draft, self._values, self._share(need)
        if is_underway(draft, need) and is_underway(draft, row):
            return [Link(link.id, 0, "SS")]
        sender, receiver = (self._hours.scarcest(draft.ways_of(own)) for own in (need, row))
        if sender is None or receiver is None:
            self._apart.append(draft.ids[row])
            return [link]
        before, after = ([parts_of(draft, own, way, values) for way in draft.ways_of(own)] for own in (need, row))
        first_pieces = values.rounded_up(max(own.setup + own.run * share for own in before))
        last_pieces = values.rounded_up(max(own.run * share + own.teardown for own in after))
        last_pieces -= min(own.teardown for own in before)
        wait = exact(link.lag)
        return [
            Link(link.id, first_pieces + wait, "SS", hours_of=self._hours.host(sender)),
            Link(link.id, last_pieces + wait, "FF", hours_of=self._hours.host(receiver)),
        ]
