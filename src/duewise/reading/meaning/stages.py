"""The sequence of each order's steps. Those with one number make one stage."""

import re
from itertools import groupby
from unicodedata import normalize

from duewise.reading.meaning.layout import Layout

_STEP = re.compile(r"(\D{0,10}?)(\d{1,15}(?:[.,]\d{1,15})?)(\D*)")


def chains_of(layout: Layout) -> list[list[int]]:
    """Return the rows of each order, or of each of its lines, as they stand."""
    orders = layout.texts("order")
    spelled = {order: order if layout.words.first_release else normalize("NFC", order) for order in set(orders)}
    chains: dict[tuple[str, str], list[int]] = {}
    for row, (order, line) in enumerate(zip(orders, layout.texts("order_line") or orders, strict=True)):
        if order:
            chains.setdefault((spelled[order], line if "order_line" in layout.columns else ""), []).append(row)
    return list(chains.values())


def stages_of(layout: Layout) -> list[list[list[int]]]:
    """Return each chain's stages, with the rows of each: by step number, or in row order if the steps are words."""
    steps = layout.texts("step")
    parsed = {step: _STEP.fullmatch(step[:100]) for step in set(steps)}
    numbers = {step: (float(own[2].replace(",", ".")), own[3]) for step, own in parsed.items() if own}
    prefixes = {step: own[1].strip().lower() if own else None for step, own in parsed.items()}
    staged = []
    for chain in chains_of(layout):
        rows = [row for row in chain if steps[row]]
        kinds = {prefixes[steps[row]] for row in rows}
        if len(kinds) == 1 and None not in kinds:
            rows.sort(key=lambda row: numbers[steps[row]])
        staged.append([list(stage) for _, stage in groupby(rows, steps.__getitem__)])
    return staged


def shared_stages(layout: Layout) -> list[list[int]]:
    """Return the stages that have several rows. Most tables have none, which is quick to see."""
    parts = [layout.table.columns[layout.columns[field][0]] for field in ("order", "step")]
    if len(set(zip(*parts, strict=True))) == len(layout.table.numbers):
        return []
    return [stage for stages in stages_of(layout) for stage in stages if len(stage) > 1]


def step_names(layout: Layout) -> list[str]:
    """Return all that each row says of what is done in it, beside its step's number."""
    columns = [layout.texts(field) for field in ("id", "operation", "name") if field in layout.columns]
    return list(map("".join, zip(*columns, strict=True))) if columns else [""] * len(layout.table.numbers)
