"""The plan's own calendar, where a plant's tables give one."""

from collections import Counter
from datetime import date

from duewise.model.hours import DEFAULT_HOURS
from duewise.reading.meaning.keys import join_key
from duewise.reading.meaning.rota import EVERYONE, hours_of, read_rota, week_of
from duewise.reading.proposing.proposal import Proposal

BY_TABLES = "the plant's tables say so"


def adopt_rota(proposal: Proposal) -> None:
    """Read the shifts and days off. The week that most resources work, and everyone's days off, become the plan's."""
    sides, given = proposal.sides, proposal.given
    has_hours = any(side.has("day_hours", "shift_hours", "shift_count", "to") for side in sides.get("resources", ()))
    if not (has_hours or sides.get("shifts") or sides.get("away")):
        return
    rota = proposal.rota = read_rota(sides, proposal.settings, proposal.layout.words)
    usual = week_of(proposal.settings.hours or DEFAULT_HOURS)
    week, days_off, _ = rota.of([EVERYONE], usual)
    keys = {*rota.names, *rota.day_hours, *(key for key in rota.follows if key)}
    has_shared_week = EVERYONE in rota.rules and bool(rota.rules[EVERYONE].working or rota.rules[EVERYONE].dated)
    listed = {join_key(name) for side in sides.get("resources", ()) for name in side.cells("resource")}
    if listed and listed <= keys and not has_shared_week:
        week = Counter(rota.of([key, EVERYONE], usual)[0] for key in sorted(listed)).most_common(1)[0][0]
    if week and week != usual and not given.hours:
        proposal.choose(BY_TABLES, hours=hours_of(week))
        proposal.rota = read_rota(sides, proposal.settings, proposal.layout.words)  # As a saved plan will read it.
    if days_off and not given.holidays:
        proposal.choose(BY_TABLES, holidays=sorted(map(date.isoformat, days_off)))
