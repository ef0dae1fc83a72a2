"""Time zones: the one that is named, or this machine's."""

import os
import re
import time
from contextlib import suppress
from zoneinfo import ZoneInfo, available_timezones

from duewise.model.errors import InputError, quoted, suggestion
from duewise.model.hours import DAY

UNNAMED = "unnamed"
"""Stands for a machine's zone that has no name, so that only a table with dates is refused for it."""
_WHOLE_HOURS = re.compile(r"(?:[A-Za-z]{3,}|<[^<>]+>)([+-]?\d\d?)(?::00)*")


def local_zone() -> str:
    """Return the name of this machine's zone, or UNNAMED."""
    import tzlocal

    setting = os.environ.get("TZ", "").lstrip(":")
    with suppress(KeyError, ValueError, OSError):
        if fixed := _WHOLE_HOURS.fullmatch(setting):  # As in JST-9. The Etc zones count the same way round.
            return ZoneInfo(f"Etc/GMT{int(fixed[1]):+d}").key
        if setting and not setting.startswith("/"):
            return ZoneInfo(setting).key
        if name := tzlocal.get_localzone_name():
            return ZoneInfo(name).key
        if not any(time.localtime(time.time() + day * DAY).tm_gmtoff for day in range(0, 366, 30)):
            return "UTC"
    return UNNAMED


def zone_named(name: str) -> ZoneInfo:
    """Return a zone, or raise an `InputError`."""
    if name == UNNAMED:
        raise InputError('this machine\'s time zone has no name. Give one with --timezone, such as "Europe/Berlin"')
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        hint = suggestion(name, sorted(available_timezones())) or ' Write it like "Europe/Berlin"'
        raise InputError(f"--timezone: there is no zone {quoted(name)}.{hint}") from None
