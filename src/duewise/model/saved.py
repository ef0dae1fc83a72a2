"""The forms in which a plan comes back: a result, its JSON, or ids in running order."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from duewise.model.errors import InputError, quoted
from duewise.model.result import FORMAT, Result
from duewise.model.schedule import ScheduledJob

Plan: TypeAlias = Result | Mapping[str, Any] | Iterable[str]


def plan_ids(plan: Plan) -> list[str]:
    """Return a plan's ids in running order."""
    if isinstance(plan, Result):
        return plan.order
    lines: Any = plan
    if isinstance(plan, Mapping):
        if plan.get("format", FORMAT) != FORMAT:
            raise InputError(
                f"the plan has format {quoted(plan['format'])}, and this release reads format {FORMAT}. Upgrade duewise"
            )
        lines = plan.get("schedule")
        if not isinstance(lines, list):
            raise InputError('the plan has no "schedule" list. Save one with duewise solve -o plan.json')
    if isinstance(lines, str | bytes) or not isinstance(lines, Iterable):
        raise InputError("a plan is a Result, its to_dict(), or a list of ids; read_plan() reads a file")
    ids = []
    for number, line in enumerate(lines, 1):
        id = line.get("id") if isinstance(line, Mapping) else line.id if isinstance(line, ScheduledJob) else line
        if not isinstance(id, str | int):
            raise InputError(f"the plan, entry {number}: there is no id")
        ids.append(str(id))
    return ids
