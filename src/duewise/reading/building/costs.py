"""What lateness costs: a penalty, a rate, or a priority."""

from fractions import Fraction

from duewise.model.errors import Caveat
from duewise.model.numbers import pretty
from duewise.reading.building.draft import Draft
from duewise.reading.building.values import ValueReader
from duewise.reading.mapping import Settings
from duewise.reading.meaning.layout import Layout
from duewise.reading.meaning.priorities import priority_scale


def read_costs(
    draft: Draft, layout: Layout, values: ValueReader, priorities: list[str], settings: Settings, notes: list[str]
) -> tuple[int, dict[str, str]]:
    """Fill in the penalties and rates as the cells have them. Return the penalties' scale, and the priorities'."""
    penalties, scale = values.penalties()
    draft.penalties, draft.rates = list(penalties), values.numbers("penalty_rate") if layout.has("penalty_rate") else []
    draft.priced = [own is not None for own in penalties]
    draft.priced = (
        [was or own is not None for was, own in zip(draft.priced, draft.rates, strict=True)]
        if draft.rates
        else draft.priced
    )
    ranks: dict[str, str] = {}
    if any(priorities) and not any(draft.priced):
        found = priority_scale(layout, priorities, settings)
        draft.penalties, scale = [found[text] for text in priorities], 1
        ranks = {
            text: str(float(own)).removesuffix(".0") for text, own in sorted(found.items(), key=lambda pair: -pair[1])
        }
        shown = ", ".join(f"{text or 'none'} = {pretty(float(own))}" for text, own in list(ranks.items())[:8])
        note = f"Penalties come from the priorities: {shown}. Change them with --priority WORD=N."
        matters = len(set(ranks.values())) > 1 and (layout.has("due") or settings.due)
        notes.append(Caveat(note) if matters else note)
    if settings.late_cost == "flat" and draft.rates and "penalty" not in layout.columns:
        draft.penalties, draft.rates, scale = draft.rates, [], 1
    elif settings.late_cost in ("per-hour", "per-day") and not draft.rates:
        draft.rates = [1 if own is None else Fraction(own, scale) for own in draft.penalties]
        draft.penalties, scale = [0] * len(draft.rates), 1
    return scale, {text: own for text, own in ranks.items() if text}


def rate_unit(layout: Layout, settings: Settings) -> str | None:
    """Return the unit of time that a rate is for, if a flag or its header says."""
    return {"per-hour": "hours", "per-day": "days"}.get(settings.late_cost or "") or layout.unit("penalty_rate")
