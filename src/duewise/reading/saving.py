"""What a plan and a settings file keep of a reading, so that it serves another week."""

from dataclasses import replace
from typing import Any

from duewise.reading.attempts import Reading
from duewise.reading.meaning.layout import Layout
from duewise.reading.proposing.proposal import Proposal

_RESOLVED = ("several", "link_by", "date_order", "count", "calendars", "everyone", "equal_steps")
"""Choices that are kept beside what was said. Which rows are parents, or totals, is decided anew for each table."""


def kept_settings(reading: Reading) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return what was said, with the calendar and the unit; and the other choices, as they were resolved."""
    proposal, jobs = reading.proposal, reading.jobs
    given, chosen, used = proposal.given, proposal.settings, jobs.values.settings
    said = replace(
        given, start=used.start, hours=used.hours, holidays=used.holidays, local_zone=used.local_zone, unit=used.unit
    )
    states = {word: state for word, state in jobs.statuses.items() if state != "dropped"}
    resolved = {
        "headers": _headers(proposal.layout) | (_headers_by_role(proposal) if proposal.has_new_roles else {}),
        "roles": proposal.roles if proposal.has_new_roles else None,
        "status": states,
        "priority": jobs.priorities,
        "unassigned": chosen.unassigned if jobs.staff.unassigned else None,
        "starts": "hold" if chosen.starts == "hold" and jobs.starts_ahead else None,
        "outline": "sections" if chosen.outline == "sections" else None,
        **{name: getattr(chosen, name) for name in _RESOLVED if name in proposal.evidence},
    }
    resolved["date_order"] = resolved.get("date_order") or jobs.values.order
    return said.to_dict(), {name: value for name, value in resolved.items() if value}


def _headers_by_role(proposal: Proposal) -> dict[str, str]:
    """Return the field of each column that a plant's tables use, as `ROLE.HEADER`.

    A plain time is left open, since it may be asked about once an order is for more than one piece.
    """
    sheets = ((proposal.survey.sheets[title], role) for title, role in proposal.roles.items() if role != "jobs")
    fields = (
        (role, sheet.table.titles[at], name) for sheet, role in sheets for name, at in sheet.side(role).columns.items()
    )
    return {f"{role}.{title}": name for role, title, name in fields if name != "duration"}


def _headers(layout: Layout) -> dict[str, str]:
    """Return the field of each header, or none. An empty column, or one that stands in, is decided anew."""
    fields = {column: field for field, own in reversed(layout.columns.items()) for column in own}
    fields |= {own[0]: field for field, own in layout.columns.items() if field in ("finish", "outline", "step")}
    fields |= {column: "" for column in layout.spare if any(layout.table.columns[column])}
    return {layout.table.titles[column]: "" if field == "other" else field for column, field in sorted(fields.items())}
