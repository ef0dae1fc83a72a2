"""Which of a plan's own queries may run on a database. Anyone may have written the plan."""

from duewise.model.errors import InputError
from duewise.reading.mapping import Settings
from duewise.reading.querying.statements import unusual_part


def admit_planned_queries(planned: Settings, given: Settings, notes: list[str]) -> None:
    """Note the queries that only the plan has, or raise `InputError` if one is not for the given database."""
    taken = {role: sql for role, sql in (planned.query or {}).items() if sql and role not in (given.query or {})}
    if not taken:
        return
    if given.database:
        own = "If you trust it, give it yourself, with --query or --settings"
        for role, sql in taken.items():
            if not planned.needs_database:
                raise InputError(f"--database: the plan's query for {role} was made for files. {own}")
            if part := unusual_part(sql):
                raise InputError(
                    f"--database: the plan's query for {role} has {part}, which is not run for a plan. {own}"
                )
    notes.append(f"Taken from the earlier plan: its queries for {', '.join(taken)}.")
