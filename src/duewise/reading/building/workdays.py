"""The calendar that the settings describe."""

import os
import re
import time
from collections.abc import Container
from dataclasses import replace
from datetime import date, datetime
from zoneinfo import ZoneInfo

from duewise.model.calendar import Calendar, local_time
from duewise.model.errors import Caveat, Faults, InputError, quoted
from duewise.model.hours import WorkWeek
from duewise.model.numbers import counted, pretty
from duewise.reading.building.zones import local_zone, zone_named
from duewise.reading.bytes.source import load, names_file
from duewise.reading.cells.table import parse
from duewise.reading.mapping import Settings
from duewise.reading.meaning.dates import Dates, day_number, looks_like_date

YEARS = range(1971, 2500)


def make_calendar(
    settings: Settings, week: WorkWeek, order: str | None, zoned: bool, notes: list[str]
) -> tuple[Calendar, Settings]:
    """Return the calendar, and the settings that give the same one on any day and any machine.

    `order` is that of the table's days and months, and `zoned` says whether its dates carry offsets.
    """
    zone = zone_named(settings.timezone or settings.local_zone or local_zone())
    start = _start(settings.start, order, zone, settings.now or int(time.time()))
    holidays, saved, said = _holidays(settings, order)
    begun = local_time(start, zone)
    notes.append(
        f"Calendar: from {begun:%a %Y-%m-%d %H:%M} ({zone.key}), working {week.text}, {said}; a day of work is "
        f"{pretty(week.day_length / 3600)} h. Change it with --start, --timezone, --hours and --holidays."
    )
    local = None if settings.timezone else zone.key
    settled = replace(settings, start=begun.isoformat(), hours=week.text, holidays=saved, local_zone=local)
    return Calendar(start, week, holidays, zone, bool(settings.timezone) or zoned), settled


def unknown_years(calendar: Calendar, last: int) -> list[str]:
    """Return a caveat if a country's holidays are not known for all the time from the start to the instant `last`."""
    known = range(getattr(calendar.holidays, "start_year", 1), getattr(calendar.holidays, "end_year", 9999) + 1)
    if all(local_time(instant, calendar.zone).year in known for instant in (calendar.start, last)):
        return []
    return [
        Caveat(
            f"The public holidays of that country are known only for {known[0]} to {known[-1]}, so other years are "
            "planned with none. To list them yourself, use --holidays FILE."
        )
    ]


def portable_holidays(settings: Settings) -> str | list[str] | None:
    """Return the holidays in a form that needs no file: a country, or a list of dates."""
    return _holidays(settings, None)[1]


def _start(when: str | date | datetime | None, order: str | None, zone: ZoneInfo, now: int) -> int:
    word = when.strip().lower() if isinstance(when, str) else ""
    if when is None or word == "now":
        return now // 60 * 60
    if word in ("today", "tomorrow"):
        when = date.fromordinal(local_time(now, zone).toordinal() + (word == "tomorrow"))
    start = Dates({"start": [when]}, order).read("start")
    if start.faults:
        raise InputError(f"--start: {start.faults[0]}")
    if date.fromordinal(int(start.days[0]) or 1).year not in YEARS:
        raise InputError(f"--start: {quoted(when)} is not within the years {YEARS[0]} to {YEARS[-1]}")
    return int(start.instants(zone, 0)[0])


def _holidays(settings: Settings, order: str | None) -> tuple[Container[date], str | list[str] | None, str]:
    """Return the days off, how a plan keeps them, and a few words on them."""
    given = settings.holidays
    if not given:
        return frozenset(), None, "no holidays"
    if isinstance(given, str) and (not names_file(given) or re.fullmatch(r"[\d.,\s]{8,}", given)):
        if not looks_like_date(given.split(",")[0]):
            return _country(given), given, f"with the public holidays of {given}"
        given = given.split(",")
    if isinstance(given, str | os.PathLike):
        name, content = load(given)
        rows = parse(name, content, Settings(), lambda row: sum(map(looks_like_date, row[:1])), []).rows
        lines = [
            (f"{name}, row {number}", row) for number, row in enumerate(rows, 1) if not str(row[:1]).startswith("['#")
        ]
    else:
        name, lines = "--holidays", [("--holidays", [day]) for day in given]
    cells: list[tuple[str, object]] = []
    for place, row in lines:
        row = [day_number(cell) or _without_label(cell) for cell in row if cell != ""]
        found = [cell for cell in row if looks_like_date(cell)]
        # A row with no date is a title, unless it has digits and follows the first date.
        cells += [
            (place, cell)
            for cell in found or (row[:1] if (cells or len(lines) == 1) and re.search(r"\d", str(row)) else [])
        ]
    if not cells:
        raise InputError(f"{name}: it lists no dates")
    dates = Dates({"days": [cell for _, cell in cells]}, settings.date_order)
    dates.order = dates.order or order
    stamps, faults = dates.read("days"), Faults(lambda index, _: cells[index][0])
    for index, cause in stamps.faults.items():
        faults.add(index, "", cause)
    faults.raise_any()
    days = set(map(date.fromordinal, filter(None, stamps.days.tolist())))
    return frozenset(days), sorted(map(str, days)), counted(len(days), "holiday")


def _without_label(cell: object) -> object:
    """Cut `2027-01-01 New Year` down to its date."""
    if not isinstance(cell, str):
        return cell
    labelled = re.fullmatch(r"\s*(\d{1,4}[-/.]\d\d?[-/.]\d{1,4})\s+\D+", cell[:200])
    return labelled[1] if labelled else cell.strip()


def _country(code: str) -> Container[date]:
    import holidays

    country, _, region = code.strip().partition("-")
    try:
        country = country.upper() if len(country) <= 3 else country.title().replace(" ", "")
        whole = holidays.country_holidays(country)
        known = {name.casefold(): name for name in (*whole.subdivisions, *whole.subdivisions_aliases)}
        found = holidays.country_holidays(country, subdiv=known.get(region.casefold(), region.upper()) or None)
    except (NotImplementedError, TypeError):
        raise InputError(
            f'--holidays: {quoted(code)} is neither a file nor a known country or region, such as "DE" or "US-CA"'
        ) from None
    if hasattr(found, "include_sundays"):  # Older versions count each Swedish Sunday, but that is for --hours to say.
        found.include_sundays = False
    return found
