"""What the person at a machine needs to know of each job, beside its times."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from duewise.model.result import Result
from duewise.model.shop import FROM_START, NONE

_WANTED = ("item", "quantity", "tool", "component", "setup")
"""The fields among the table's other columns that say what a job is, and not how it was planned."""
MOST_PLACES = 3


def about_jobs(result: Result) -> dict[str, Sequence[Any]]:
    """Return columns by header, with a cell for each row of the instance. One that would be empty is left out."""
    context = result.instance.context
    fields = context.fields or [""] * len(context.extras)
    carried = [(header, cells, field) for (header, cells), field in zip(context.extras, fields, strict=True)]
    columns = {header: cells for wanted in _WANTED for header, cells, field in carried if field == wanted}
    columns["Family"] = families_of(result)
    columns["Comes from"], columns["Goes to"] = _neighbours(result)
    for header, cells, field in carried:
        if not field:
            columns[f"{header} (input)" if header in columns else header] = cells
    return {header: cells for header, cells in columns.items() if any(cell != "" for cell in cells)}


def families_of(result: Result) -> Sequence[Any]:
    """Return each job's family, or an empty text."""
    context, shop = result.instance.context, result.instance.arrays.shop
    if "family" in context.fields and not shop.family_names:
        return context.extras[context.fields.index("family")][1]
    return ["" if family == NONE else shop.family_names[family] for family in shop.families.tolist()]


def _neighbours(result: Result) -> tuple[list[str], list[str]]:
    """Return the machines of the steps just before each job, and of those just after it. A setter is no step."""
    shop, links = result.instance.arrays.shop, result.instance.arrays.shop.links
    crews = (shop.modes.members[crew] for crew in shop.modes.crews[result.timing.modes].tolist())
    busy = (result.timing.durations > 0).tolist()
    places = [
        "" if not works else shop.resources[crew[0]].id if crew else "outside"
        for crew, works in zip(crews, busy, strict=True)
    ]
    sources: list[dict[str, None]] = [{} for _ in places]
    targets: list[dict[str, None]] = [{} for _ in places]
    setups = links.before[(links.types == FROM_START) & (links.max_lags == 0)]
    is_step = ~np.isin(links.before, setups) & ~np.isin(links.after, setups)
    for need, job in zip(links.before[is_step].tolist(), links.after[is_step].tolist(), strict=True):
        sources[job][places[need]] = targets[need][places[job]] = None
    return list(map(_say_places, sources)), list(map(_say_places, targets))


def _say_places(places: dict[str, None]) -> str:
    names = list(filter(None, places))
    if len(names) > MOST_PLACES:
        names[MOST_PLACES:] = ["..."]
    return ", ".join(names)
