"""What each machine holds at once, and how much room each job takes in it."""

from collections.abc import Sequence
from dataclasses import replace

from duewise.model.errors import Caveat, Faults, InputError, listed, quoted
from duewise.model.job import Resource
from duewise.model.numbers import Exact, pretty
from duewise.reading.building.draft import Draft
from duewise.reading.meaning.layout import Layout
from duewise.reading.meaning.rule_headers import mass_in, rule_named
from duewise.reading.words.vocabulary import plain_words

MOST_JOBS = 20
"""A larger batch is taken to count pieces."""
MOST_NAMED = 20
"""So many machines' batches are listed in a note."""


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


def _counts(header: str, layout: Layout, kind: str) -> bool:
    """Say whether a header has a word for what it counts, such as `pcs` for `piece`."""
    return any(layout.words.says(kind, word) for word in plain_words(header))


def _held_in_pieces(header: str, layout: Layout, batches: dict[str, Exact], notes: list[str]) -> dict[str, Exact]:
    """Return the batches that count pieces: as their header says, or else the large ones."""
    mass, size_mass = (mass_in(own, layout.words) for own in (header, layout.header("size")))
    if mass and size_mass and mass != size_mass:
        headers = f"{quoted(header)} and {quoted(layout.header('size'))}"
        raise InputError(f"{headers} are in different units, which are not converted. Give both in {mass}")
    if mass and not layout.has("size"):
        text = f"{quoted(header)} is a weight, but no column of the jobs' weights is read, so each counts as 1"
        notes.append(Caveat(f"{text}. Name one with --column size=HEADER."))
    if mass or _counts(header, layout, "whole_job"):
        return {}
    if _counts(header, layout, "piece"):
        return batches
    return {name: room for name, room in batches.items() if room > MOST_JOBS}


def settle_sizes(draft: Draft, layout: Layout, batches: dict[str, Exact], header: str, notes: list[str]) -> None:
    """Say what a batch counts, where `header` is that of the batches' own column."""
    if not batches or layout.own_format:
        return
    in_pieces = _held_in_pieces(header, layout, batches, notes)
    if in_pieces and layout.has("quantity") and not layout.has("size") and "size" not in layout.settled:
        for row, rules in enumerate(draft.rules):
            if rules.quantity and rules.quantity > 0 and (rooms := rooms_of(draft, row, in_pieces)):
                draft.rules[row] = rules._replace(size=rules.quantity, lot=_lot_that_fits(rules.lot, max(rooms)))
        pieces = quoted(layout.header("quantity"))
        text = f"A batch on {listed(in_pieces)} is taken to count the pieces under {pieces}, and a larger job is split."
        notes.append(Caveat(f"{text} If it counts jobs, use --column size=."))
    elif _may_count_pieces(draft, layout, batches, header):
        text = f"{quoted(header)} is taken to count jobs, whatever their pieces"
        notes.append(Caveat(f'{text}. If it counts pieces, write "(pcs)" after it.'))
    rooms_said = ", ".join(f"{quoted(name)} holds {_said(room)}" for name, room in list(batches.items())[:MOST_NAMED])
    notes.append(f"Batches: {rooms_said}.")
    if not any(draft.families):
        notes.append(Caveat("No job has a family, so any may share a batch. See --column family=HEADER."))


def _may_count_pieces(draft: Draft, layout: Layout, batches: dict[str, Exact], header: str) -> bool:
    """Say whether a header such as "Batch size" leaves open what it counts, while some job has several pieces."""
    named = rule_named(header, layout.words)
    is_told = (named is not None and named.certainty == "sure") or mass_in(header, layout.words)
    if is_told or layout.has("size") or "size" in layout.settled:
        return False
    return any(rooms_of(draft, row, batches) for row, rules in enumerate(draft.rules) if (rules.quantity or 0) > 1)


def _lot_that_fits(lot: Exact | None, room: Exact) -> Exact:
    return min(lot or room, room)


def _said(room: Exact) -> str:
    return pretty(float(room))
