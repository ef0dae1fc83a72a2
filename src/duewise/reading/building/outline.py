"""Outlines: what a parent's dates and links mean for the work under it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from duewise.model.errors import Caveat, Faults, quoted
from duewise.model.job import Link
from duewise.model.numbers import counted
from duewise.reading.building.draft import Draft, id_of

MAX_SPREAD = 50
"""A parent with more final jobs than this stays, as a job of no length, if others wait for it."""
MAX_DEPTH = 200


def lineage(parents: Mapping[int, int], faults: Faults) -> dict[int, list[int]]:
    """Return each row's ancestors, nearest first."""
    lines = {}
    for row in parents:
        line = [parents[row]]
        while line[-1] in parents and len(line) <= MAX_DEPTH:
            line.append(parents[line[-1]])
        if len(line) > MAX_DEPTH:
            faults.add(row, "parent", f"its parents go round in a circle, or are more than {MAX_DEPTH} deep")
            faults.raise_any()
        lines[row] = line
    return lines


def unlink_kin(draft: Draft, lines: dict[int, list[int]]) -> None:
    """Drop each link between a row and its own parent, which says nothing more."""
    rows = {id: row for row, id in enumerate(draft.ids)}
    for row in {*lines, *(head for line in lines.values() for head in line)}:
        pairs = [(link, rows.get(id_of(link), -1)) for link in draft.after[row]]
        draft.after[row] = [
            link for link, need in pairs if need not in lines.get(row, ()) and row not in lines.get(need, ())
        ]


def put_after_children(draft: Draft, lines: dict[int, list[int]], working: Collection[int]) -> dict[int, list[int]]:
    """Make each parent that is work itself a job that follows the rows under it. Return the outline without those."""
    own_links = {head: list(draft.after[head]) for head in working}
    below: dict[int, list[int]] = {head: [] for head in working}
    for row, line in lines.items():
        for head in filter(below.__contains__, line):
            below[head].append(row)
    for head, rows in below.items():
        draft.hand_down(head, rows, keeping_pin=True)
        for row in rows:
            draft.after[row] = [*draft.after[row], *own_links[head]]
        draft.after[head] = [*draft.after[head], *(draft.ids[row] for row in rows if lines[row][0] == head)]
    shorter = {row: [head for head in line if head not in below] for row, line in lines.items()}
    return {row: line for row, line in shorter.items() if line}


def dissolve(draft: Draft, lines: dict[int, list[int]], notes: list[str]) -> list[bool]:
    """Hand each parent's links and dates to the work under it. Return which rows stay.

    A parent stays, as a job of no length after its children, only where its date cannot be given to one of them.
    """
    ids, after, rows = draft.ids, list(draft.after), {id: row for row, id in enumerate(draft.ids)}
    heads = {head for line in lines.values() for head in line}
    leaves: dict[int, list[int]] = {head: [] for head in heads}
    for row in sorted(set(lines) - heads):
        for head in lines[row]:
            leaves[head].append(row)
    finals = {head: _finals(own, ids, after) for head, own in leaves.items()}
    awaited, rough = {id_of(link) for own in after for link in own}, 0
    for head in heads:
        for link in after[head]:
            to_finish = isinstance(link, Link) and link.type[1] == "F"
            rough += to_finish and len(finals[head]) > 1
            for leaf in finals[head][-1:] if to_finish else leaves[head]:
                after[leaf] = [*after[leaf], link]
    staying = set()
    for head in sorted(heads, key=lambda head: -len(lines.get(head, ()))):
        draft.hand_down(head, leaves[head])
        if not draft.hand_due(head, finals[head]) or (len(finals[head]) > MAX_SPREAD and ids[head] in awaited):
            staying.add(head)
            after[head] = [ids[leaf] for leaf in finals[head]]
    for row, own in enumerate(after):
        if any(rows.get(id_of(link)) in heads for link in own):
            after[row] = []
            for link in own:
                head, from_start = rows.get(id_of(link), -1), isinstance(link, Link) and link.type[0] == "S"
                needs = (
                    [id_of(link)]
                    if head not in heads or (head in staying and not from_start)
                    else [ids[leaf] for leaf in (leaves[head][:1] if from_start else finals[head])]
                )
                rough += from_start and len(leaves.get(head, ())) > 1
                after[row] = [
                    *after[row],
                    *(replace(link, id=need) if isinstance(link, Link) else need for need in needs),
                ]
    draft.after = after
    notes.append(
        f"{counted(len(heads), 'row is a parent', 'rows are parents')}, and not work. A "
        f"parent's links and dates bind the rows under it."
    )
    if staying:
        notes.append(
            f"Kept as jobs of no length, for their own dates or links: "
            f"{counted(len(staying), 'parent')}, such as {quoted(ids[min(staying)])}."
        )
    if rough:
        notes.append(
            Caveat(
                f"{counted(rough, 'link')} from a parent's start, or to its finish, bind only its first or last row."
            )
        )
    return [row not in heads or row in staying for row in range(len(ids))]


def _finals(leaves: list[int], ids: list[str], after: Sequence[Collection[str | Link]]) -> list[int]:
    """Return those of some rows that may finish last: no other of them waits for their finish."""
    waits = (link for leaf in leaves for link in after[leaf])
    earlier = {id_of(link) for link in waits if isinstance(link, str) or (link.type[0] == "F" and link.lag >= 0)}
    return [leaf for leaf in leaves if ids[leaf] not in earlier] or leaves


def count_once(draft: Draft, notes: list[str]) -> None:
    """Leave a due date and penalty that an order repeats on its steps only on its last."""
    chains: dict[str, list[int]] = {}
    awaited, cleared = (
        {(order, id_of(link)) for order, own in zip(draft.orders, draft.after, strict=False) for link in own},
        0,
    )
    for row, order in enumerate(draft.orders):
        chains.setdefault(order, []).append(row)
    for order, rows in chains.items():
        lasts = [row for row in rows if (order, draft.ids[row]) not in awaited]
        if order and len(lasts) == 1:
            cleared += sum(draft.drop_if_repeated(row, lasts[0]) for row in rows if row != lasts[0])
    if cleared:
        notes.append("A due date and penalty that an order repeats on its steps count once, at its last step.")
