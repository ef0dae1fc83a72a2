"""Which of a plan's own settings make other jobs of a table than the table alone would."""

from collections.abc import Mapping
from typing import Any

from duewise.model.errors import InputError
from duewise.model.hours import DEFAULT_HOURS
from duewise.model.instance import Instance
from duewise.reading.building.zones import local_zone
from duewise.reading.mapping import BY_NAME, ReadOptions, Settings
from duewise.reading.read import read_as


def adopted_settings(source: Any, instance: Instance, plan: Mapping[str, Any], options: ReadOptions) -> dict[str, Any]:
    """Return the settings of a plan without which a snapshot would not give `instance`."""
    saved, usual = dict(plan.get("settings") or {}), {"hours": DEFAULT_HOURS, "local_zone": local_zone()}
    given = {
        name
        for name, value in options.items()
        if value is not None and name not in (*BY_NAME, "add", "unused")  # A flag adds to these.
    }
    taken = {name: value for name, value in saved.items() if name not in given and usual.get(name) != value}
    found = {"start": taken.pop("start")} if "start" in taken else {}  # Without it, the start would be now.

    def reading(*without: str) -> Instance | None:
        try:
            other = read_as(
                source, None, Settings.of(options, {k: v for k, v in saved.items() if k not in without}), []
            )
        except InputError:
            return None
        return other.as_of_format(plan["format"]) if instance.context.outdated else other

    def is_same(other: Instance | None) -> bool:
        return other is not None and other.fingerprint == instance.fingerprint

    if not taken or is_same(alone := reading(*taken)):
        return found
    # The saved headers repeat what the saved columns say, so each setting is tried without them too.
    backing = ["headers"] * ("headers" in taken and is_same(reading("headers")))
    changing = {
        name: value for name, value in taken.items() if name not in backing and not is_same(reading(name, *backing))
    } or taken
    if "headers" in changing and alone is not None:
        own = alone.context.resolved.get("headers", {})
        changing["headers"] = {
            header: field for header, field in changing["headers"].items() if own.get(header) != field
        }
    return found | changing
