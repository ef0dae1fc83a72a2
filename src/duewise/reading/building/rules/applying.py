"""The rules of all rows, turned into jobs and links."""

from dataclasses import replace

from duewise.model.errors import Caveat, Faults, listed
from duewise.model.job import Resource
from duewise.model.numbers import Exact, pretty
from duewise.reading.building.draft import Draft
from duewise.reading.building.rows import faults_of
from duewise.reading.building.rules import batches, between, lots, setters
from duewise.reading.building.rules.hours import Hours
from duewise.reading.building.values import Values
from duewise.reading.meaning.layout import Layout


def apply_rules(
    draft: Draft,
    layout: Layout,
    faults: Faults,
    resources: list[Resource] | None,
    batch_header: str,
    values: Values,
    notes: list[str],
) -> tuple[Draft, Layout, Faults]:
    """Return the draft with its lots, set-ups and links; and the layout and the faults of its rows."""
    faults.raise_any()
    rooms, hours = batches.batches_of(resources), Hours(resources, values)
    batches.settle_sizes(draft, layout, rooms, batch_header, notes)
    between.limit_waits(draft, values, notes)
    found = lots.lots_of_rows(draft, faults)
    lot_ids = {lot.id for own in found.values() for lot in own}
    if found:
        whole_time = {row for row in _all_at_once(draft, layout, rooms) if not draft.rules[row].is_by_the_piece}
        whole_time |= _outside(draft, layout)
        lots.say_lots(draft, layout, found, whole_time, notes)
        draft, sources = lots.split(draft, found, whole_time, values)
        layout = _with_quantities(layout.taking(sources), draft)
        faults = faults_of(layout)
    between.Overlaps(draft, _all_at_once(draft, layout, rooms), hours, values).link(lot_ids, faults, notes)
    faults.raise_any()
    attended = [
        draft.ids[row] for row, rules in enumerate(draft.rules) if rules.setters and batches.rooms_of(draft, row, rooms)
    ]
    if attended:
        notes.append(Caveat(f"These share a batch only if each has a setter of its own at once: {listed(attended)}."))
    draft, sources = setters.add_setups(draft, hours, values, notes)
    layout = layout.taking(sources) if sources else layout
    return draft, layout, faults_of(layout)


def _outside(draft: Draft, layout: Layout) -> set[int]:
    """Return the rows that a vendor does, in a lead time."""
    leads = layout.texts("lead_time")
    return {row for row, lead in enumerate(leads) if lead and not draft.ways_of(row)[0].crew}


def _all_at_once(draft: Draft, layout: Layout, rooms: dict[str, Exact]) -> set[int]:
    """Return the rows whose pieces all begin and end together."""
    batched = {row for row in range(len(draft.ids)) if batches.rooms_of(draft, row, rooms)} if rooms else set()
    return batched | _outside(draft, layout)


def _with_quantities(layout: Layout, draft: Draft) -> Layout:
    """Return the layout in which a lot shows its own pieces."""
    cells = [
        pretty(float(rules.quantity)).replace(",", "") if rules.lot and rules.quantity else cell
        for cell, rules in zip(layout.cells("quantity"), draft.rules, strict=True)
    ]
    return replace(layout, table=layout.table.with_columns({layout.columns["quantity"][0]: cells}))
