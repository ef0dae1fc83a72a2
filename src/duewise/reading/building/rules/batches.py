"""What each machine holds at once, and how much room each job takes in it."""

from collections.abc import Sequence
from dataclasses import replace

from duewise.model.errors import Caveat, Faults, listed, quoted
from duewise.model.job import Resource
from duewise.model.numbers import Exact, pretty
from duewise.reading.building.draft import Draft
from duewise.reading.meaning.layout import Layout
from duewise.reading.meaning.shares import MOST_UNITS


def with_batches(resources: list[Resource] | None, draft: Draft, faults: Faults) -> list[Resource] | None:
    """Give each machine the batch that the rows of its jobs name. A job's machine is the first of its crew."""
    batches: dict[str, Exact] = {}
    for row, rules in enumerate(draft.rules):
        for way in draft.ways_of(row) if rules.batch else ():
            machine = way.crew[0] if way.crew else ""
            if rules.batch and batches.setdefault(machine, rules.batch) != rules.batch:
                earlier = f"an earlier row gives {quoted(machine)} a batch of {_said(batches[machine])}"
                faults.add(row, "batch", f"{earlier}. A machine has one; say by a job's size how much it takes")
    if not batches:
        return resources
    return [replace(each, batch=batches.get(each.id, each.batch)) for each in resources or [Resource("")]]


def rooms_of(draft: Draft, row: int, batches: dict[str, Exact]) -> list[Exact]:
    """Return what each of a row's resources with batches holds."""
    return [batches[name] for way in draft.ways_of(row) for name in way.crew or [""] if name in batches]


def batches_of(resources: Sequence[Resource] | None) -> dict[str, Exact]:
    """Return what each resource with batches holds."""
    return {each.id: each.batch for each in resources or () if isinstance(each.batch, Exact)}


def settle_sizes(draft: Draft, layout: Layout, batches: dict[str, Exact], notes: list[str]) -> None:
    """Say what a batch counts. With no column of sizes, a large one beside quantities counts pieces, and not jobs."""
    if not batches or layout.own_format:
        return
    in_pieces = {name: room for name, room in batches.items() if room > MOST_UNITS}
    if in_pieces and layout.has("quantity") and not layout.has("size") and "size" not in layout.settled:
        for row, rules in enumerate(draft.rules):
            if rules.quantity and rules.quantity > 0 and (rooms := rooms_of(draft, row, in_pieces)):
                draft.rules[row] = rules._replace(size=rules.quantity, lot=_lot_that_fits(rules.lot, max(rooms)))
        header = quoted(layout.header("quantity"))
        text = f"A batch on {listed(in_pieces)} is taken to count the pieces under {header}, and a larger job is split."
        notes.append(Caveat(f"{text} If it counts jobs, use --column size=."))
    rooms_said = ", ".join(f"{quoted(name)} holds {_said(room)}" for name, room in list(batches.items())[:MOST_UNITS])
    notes.append(f"Batches: {rooms_said}.")
    if not any(draft.families):
        notes.append(Caveat("No job has a family, so any may share a batch. See --column family=HEADER."))


def _lot_that_fits(lot: Exact | None, room: Exact) -> Exact:
    return min(lot or room, room)


def _said(room: Exact) -> str:
    return pretty(float(room))
