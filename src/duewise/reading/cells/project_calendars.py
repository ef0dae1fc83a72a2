"""The calendars of Microsoft Project's XML, as hours and days off."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cache, lru_cache
from itertools import groupby, islice
from statistics import mode
from typing import NamedTuple
from xml.etree.ElementTree import Element

from duewise.model.hours import DAY, parse_hours

_DAY_NAMES = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_STANDARD_DAY = "08:00-12:00,13:00-17:00"
_STANDARD_WEEK = (_STANDARD_DAY,) * 5 + ("", "")
MAX_DAYS = 4_000
"""Of one exception, and of the project. Eleven years are as good as for ever."""
MAX_BASES = 10


@dataclass(frozen=True)
class WorkTime:
    """One calendar.

    Attributes:
        week: Each day's shifts from Monday on, as `--hours` writes them.
        overtime: Whether some dates have working hours of their own, which cannot be planned.
    """

    week: tuple[str, ...] = _STANDARD_WEEK
    days_off: frozenset[date] = frozenset()
    overtime: bool = False

    @property
    def hours(self) -> str:
        """The week, as `--hours` takes it."""
        runs = []
        for shifts, days in groupby(range(7), key=self.week.__getitem__):
            first, *rest = (_DAY_NAMES[day] for day in days)
            if shifts:
                runs.append(f"{first}-{rest[-1]} {shifts}" if rest else f"{first} {shifts}")
        return "; ".join(runs)


@dataclass(frozen=True)
class Calendars:
    """The project's calendar, and by name those of the resources that differ from it."""

    project: WorkTime
    resources: Mapping[str, WorkTime]


def overlap(weeks: Iterable[str]) -> bool:
    """Say whether some weeks, as `--hours` writes them, have a working minute in common."""
    return bool(frozenset.intersection(*map(_minutes, weeks)))


@lru_cache(maxsize=64)
def _minutes(hours: str) -> frozenset[int]:
    days = enumerate(parse_hours(hours).shifts)
    seconds = (day * DAY + second for day, shifts in days for begin, end in shifts for second in range(begin, end, 60))
    return frozenset(second % (7 * DAY) // 60 for second in seconds)


class _Rules(NamedTuple):
    """A calendar as Project has it: each weekday's shifts, and those of the dates that have their own."""

    week: tuple[str, ...] = _STANDARD_WEEK
    dates: Mapping[date, str] = {}


def read_calendars(root: Element) -> dict[str, WorkTime]:
    """Return each calendar that has working time, by its UID, with all that it takes from its base."""
    elements = {each.findtext("UID", ""): each for each in root.iterfind("Calendars/Calendar")}

    @cache
    def rules(uid: str, depth: int) -> _Rules:
        if uid not in elements or depth > MAX_BASES:
            return _Rules()
        return _over(rules(elements[uid].findtext("BaseCalendarUID", ""), depth + 1), elements[uid])

    ends = [task.findtext(tag, "")[:10] for task in root.iterfind("Tasks/Task") for tag in ("Start", "Finish")]
    span = sorted(map(date.fromisoformat, set(filter(None, ends))))
    days = [span[0] + timedelta(day) for day in range(min((span[-1] - span[0]).days + 1, MAX_DAYS))] if span else []
    found = {uid: _work_time(rules(uid, 0), days) for uid in elements}
    return {uid: own for uid, own in found.items() if any(own.week)}


def _over(base: _Rules, calendar: Element) -> _Rules:
    week, dates = list(base.week), dict(base.dates)
    exceptions = list(calendar.iterfind("Exceptions/Exception"))
    for day in calendar.iterfind("WeekDays/WeekDay"):
        if int(day.findtext("DayType") or 0):
            week[_weekday(day)] = _shifts(day)
        else:
            exceptions.append(day)
    for period in calendar.iterfind("WorkWeeks/WorkWeek"):
        own = {_weekday(day): _shifts(day) for day in period.iterfind("WeekDays/WeekDay")}
        dates |= {day: own[day.weekday()] for day in islice(_days(period), MAX_DAYS) if day.weekday() in own}
    for exception in exceptions:
        dates |= dict.fromkeys(islice(_days(exception), MAX_DAYS), _shifts(exception))
    return _Rules(tuple(week), dates)


def _weekday(day: Element) -> int:
    """Return the day of the week, from Monday as 0. Project has Sunday as 1."""
    return (int(day.findtext("DayType") or 0) - 2) % 7


def _work_time(rules: _Rules, days: list[date]) -> WorkTime:
    """Return the week that holds on most of the project's days. Some calendars say all of that by exceptions."""
    if not rules.dates:
        return WorkTime(rules.week)
    week = []
    for weekday, usual in enumerate(rules.week):
        own = [rules.dates.get(day, usual) for day in days if day.weekday() == weekday]
        worked = [shifts for shifts in own if shifts]
        week.append(mode(worked) if 2 * len(worked) > len(own) > 2 else usual)
    days_off = frozenset(day for day, shifts in rules.dates.items() if not shifts and week[day.weekday()])
    days_off |= {day for day in days if week[day.weekday()] and not rules.dates.get(day, rules.week[day.weekday()])}
    overtime = any(
        rules.dates.get(day, rules.week[day.weekday()]) not in ("", week[day.weekday()]) for day in days or rules.dates
    )
    return WorkTime(tuple(week), days_off, overtime)


def _shifts(day: Element) -> str:
    if day.findtext("DayWorking") not in ("1", "true"):
        return ""
    times = [(each.findtext("FromTime"), each.findtext("ToTime")) for each in day.iterfind("WorkingTimes/WorkingTime")]
    return ",".join(f"{begin[:5]}-{end[:5]}" for begin, end in times if begin and end) or _STANDARD_DAY


def _days(exception: Element) -> Iterator[date]:
    """Yield the dates of an exception, which may recur."""
    from dateutil import rrule

    def number(tag: str, default: int = 0) -> int:
        return int(exception.findtext(tag) or default)

    ends = [exception.findtext(f"TimePeriod/{tag}") for tag in ("FromDate", "ToDate")]
    if not ends[0] or not ends[1]:
        return
    first, last = (datetime.fromisoformat(str(text)[:10]) for text in ends)
    month = number("Month") + 1
    item = number("MonthItem")
    # An item is any day, a weekday, a day of the weekend, or one day of the week from Sunday on.
    weekdays = [range(7), range(5), range(5, 7)][item] if item < 3 else [(item - 4) % 7]
    position = {"byweekday": tuple(weekdays), "bysetpos": (1, 2, 3, 4, -1)[number("MonthPosition")]}
    ticked = tuple((bit - 1) % 7 for bit in range(7) if number("DaysOfWeek") >> bit & 1)
    period = max(number("Period", 1), 1)
    rules = {
        2: {"freq": rrule.YEARLY, "bymonth": month, "bymonthday": number("MonthDay", first.day)},
        3: {"freq": rrule.YEARLY, "bymonth": month, **position},
        4: {"freq": rrule.MONTHLY, "interval": period, "bymonthday": number("MonthDay", first.day)},
        5: {"freq": rrule.MONTHLY, "interval": period, **position},
        6: {"freq": rrule.WEEKLY, "interval": period, "byweekday": ticked or None},
        7: {"freq": rrule.DAILY, "interval": period},
    }
    rule = rules.get(number("Type", 1), {"freq": rrule.DAILY})
    for moment in rrule.rrule(dtstart=first, until=last, **rule):
        yield moment.date()
