"""The forms in which a plan comes back: a result, its JSON, or ids in running order."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from hashlib import sha256
from typing import Any, TypeAlias

import numpy as np

from duewise.model.arrays import Ints
from duewise.model.calendar import MAX_SPAN
from duewise.model.errors import InputError, quoted
from duewise.model.formats import FORMATS
from duewise.model.instance import Instance
from duewise.model.numbers import MAX_TICKS, exact
from duewise.model.result import Result
from duewise.model.schedule import FIELDS, ScheduledJob, plain_units

Plan: TypeAlias = Result | Mapping[str, Any] | Iterable[str] | Iterable[ScheduledJob]


def plan_ids(plan: Plan) -> list[str]:
    """Return a plan's ids in running order."""
    if isinstance(plan, Result):
        return plan.order
    lines: Any = plan
    if isinstance(plan, Mapping):
        if plan.get("format", 1) not in FORMATS:
            raise InputError(
                f"the plan has format {quoted(plan['format'])}, and this release reads up to {FORMATS[-1]}. "
                "Upgrade duewise"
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


def plan_lines(plan: Plan) -> list[Mapping[str, Any]]:
    """Return a plan's lines with JSON's keys. Those of a plain order have only an id."""
    if isinstance(plan, Result):
        plan = plan.schedule
    given: Any = plan if isinstance(plan, str | bytes | Mapping) or not isinstance(plan, Iterable) else list(plan)
    ids = plan_ids(given)
    return [
        {**line, "id": id}
        if isinstance(line, Mapping)
        else {name: getattr(line, name) for name in FIELDS}
        if isinstance(line, ScheduledJob)
        else {"id": id}
        for id, line in zip(ids, given["schedule"] if isinstance(given, Mapping) else given, strict=True)
    ]


def start_ticks(instance: Instance, lines: Sequence[Mapping[str, Any]], key: str = "start") -> Ints:
    """Return the start of each line, or another of its times, in ticks. Raises `ValueError` for one that has none."""
    calendar, found = instance.context.calendar, []
    for line in lines:
        value = line.get(key)
        try:
            if calendar:
                when = value if isinstance(value, datetime) else datetime.fromisoformat(value)  # type: ignore[arg-type]
                when = when if when.tzinfo else when.replace(tzinfo=calendar.zone, fold=line.get("fold", when.fold))
                ticks = round(when.timestamp()) - calendar.start
            else:
                ticks = round(exact(value) * instance.arrays.time_scale)
            if abs(ticks) > (MAX_SPAN if calendar else MAX_TICKS):
                raise ValueError
        except (TypeError, ValueError, OverflowError):
            raise ValueError(f"{quoted(line['id'])}: its {key}, {quoted(value)}, is no time of this plan") from None
        found.append(ticks)
    times = np.array(found, np.int64)
    return instance.axis.ticks(times + instance.axis.calendar.start) if instance.axis else times


def chosen_mode(instance: Instance, row: int, line: Mapping[str, Any]) -> list[tuple[int, list[Any]]]:
    """Return the job's modes that have the line's resources, each with the line's units in the order of its crew."""
    shop, names, units = instance.arrays.shop, line.get("resource"), line.get("unit")
    names = names if isinstance(names, list) else [] if names is None else [names]
    units = units if isinstance(units, list) else [units] * max(len(names), 1)
    found = []
    for mode in range(shop.modes.starts[row], shop.modes.starts[row + 1]):
        crew = [shop.resources[resource].id for resource in shop.modes.members[shop.modes.crews[mode]]]
        if "resource" not in line or (crew == [""] and not names):
            found.append((mode, (units + [None] * len(crew))[: len(crew)]))
        elif sorted(crew) == sorted(map(str, names)) and len(units) >= len(crew):
            found.append((mode, [units[list(map(str, names)).index(name)] for name in crew]))
    if shop.amounts and len(found) > 1:
        taken = line.get("units") or {}
        found = [way for way in found if plain_units(shop.units_of_crews[shop.modes.crews[way[0]]]) == taken] or found
    return found


def project_of(instance: Instance, old: Plan | None) -> str:
    """Return the project of an earlier plan; or else a digest of the file and sheet, or of the ids and names."""
    inherited = old.project if isinstance(old, Result) else old.get("project") if isinstance(old, Mapping) else None
    if inherited and isinstance(inherited, str):
        return inherited
    context = instance.context
    labels = [context.path, context.settings.get("sheet", "")] if context.path else [*instance.ids, *context.names]
    return sha256("\n".join(sorted(labels)).encode(errors="replace")).hexdigest()[:16]
