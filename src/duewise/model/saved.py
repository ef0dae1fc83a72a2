"""The forms in which a plan comes back: a result, its JSON, or ids in running order."""

from collections.abc import Iterable, Mapping
from hashlib import sha256
from typing import Any, TypeAlias

from duewise.model.errors import InputError, quoted
from duewise.model.instance import Instance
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


def project_of(instance: Instance, old: Plan | None) -> str:
    """Return the project of an earlier plan; or else a digest of the file and sheet, or of the ids and names."""
    inherited = old.project if isinstance(old, Result) else old.get("project") if isinstance(old, Mapping) else None
    if inherited and isinstance(inherited, str):
        return inherited
    context = instance.context
    labels = [context.path, context.settings.get("sheet", "")] if context.path else [*instance.ids, *context.names]
    return sha256("\n".join(sorted(labels)).encode(errors="replace")).hexdigest()[:16]
