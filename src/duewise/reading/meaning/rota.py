"""When each resource works, from tables of shifts and of days off, and from hours a day."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import groupby
from typing import Any, NamedTuple, TypeAlias

from duewise.model.errors import InputError, quoted
from duewise.model.hours import DEFAULT_HOURS, parse_hours
from duewise.reading.cells.grid import text_of
from duewise.reading.mapping import Settings
from duewise.reading.meaning.keys import join_key, names_in_list
from duewise.reading.meaning.plant_terms import heading
from duewise.reading.meaning.profiles import Profile
from duewise.reading.meaning.rota_cells import DAY_MINUTES, DAY_NAMES, THROUGH, days_of, minute_of
from duewise.reading.meaning.side_values import amounts, parsed, stamps
from duewise.reading.meaning.sides import Side
from duewise.reading.words.vocabulary import Vocabulary

EVERYONE = ""
WEEK_MINUTES = 7 * DAY_MINUTES
MAX_DAYS_OFF = 3_660
Week: TypeAlias = int
"""A bit for each minute of the week, from Monday 00:00."""
Span: TypeAlias = tuple[int, int]


class Stretch(NamedTuple):
    """Minutes since the first day of the calendar, and the row that gives them."""

    begin: int
    end: int
    place: str


@dataclass
class Rules:
    """What the tables say under one name, be that a resource's, a group's or a calendar's."""

    working: Week = 0
    resting: Week = 0
    dated: list[Stretch] = field(default_factory=list)
    off: list[Stretch] = field(default_factory=list)


@dataclass
class Rota:
    """The rules by key, and the calendars that each key follows.

    Attributes:
        names: How each resource or group that a row names is written.
        assumed: What the tables leave open, in words.
    """

    rules: dict[str, Rules] = field(default_factory=lambda: defaultdict(Rules))
    follows: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    day_hours: dict[str, Week] = field(default_factory=dict)
    names: dict[str, str] = field(default_factory=dict)
    assumed: dict[str, None] = field(default_factory=dict)

    def of(self, keys: Sequence[str], usual: Week, stated: Week | None = None) -> tuple[Week, set[date], list[str]]:
        """Return the week and the days off of whoever has some keys, the nearest first; and the rows that fit neither.

        `stated` is a week that another table gives the first key.
        """
        levels = [[self.rules[own] for own in (key, *self.follows.get(key, ())) if own in self.rules] for key in keys]
        week, days_off, rough = 0, set[date](), list[str]()
        for key, level in zip(keys, levels, strict=True):
            dated = [stretch for rules in level for stretch in rules.dated]
            for rules in level:
                week |= rules.working
            if dated and week:
                rough += [stretch.place for stretch in dated]
            elif dated:
                week, days_off, rough = _usual_week(dated)
            if week := week or stated or 0:
                break
            if key in self.day_hours and not any(rules.working for later in levels[1:-1] for rules in later):
                week = self.day_hours[key]
                break
        week = week or usual
        for rules in (rules for level in levels for rules in level):
            week &= ~rules.resting
        for stretch in (stretch for level in levels for rules in level for stretch in rules.off):
            days, is_exact = _days_within(stretch, week)
            days_off |= days
            rough += [] if is_exact else [stretch.place]
        return week, days_off, rough


def _bits(begin: int, end: int) -> Week:
    """Return the minutes of a stretch of at most a week, which may run on from Sunday into Monday."""
    bits = ((1 << (end - begin)) - 1) << (begin % WEEK_MINUTES)
    return (bits | bits >> WEEK_MINUTES) & ((1 << WEEK_MINUTES) - 1)


def week_of(hours: str) -> Week:
    """Return the minutes of working hours as `--hours` has them."""
    week = 0
    for day, shifts in enumerate(parse_hours(hours).shifts):
        for begin, end in shifts:
            week |= _bits(day * DAY_MINUTES + begin // 60, day * DAY_MINUTES + end // 60)
    return week


def hours_of(week: Week) -> str:
    """Return a week as `--hours` has it. A night shift stays whole, with the day on which it begins."""
    minutes = f"{week:0{WEEK_MINUTES}b}"[::-1]
    days: list[list[Span]] = [[] for _ in DAY_NAMES]
    for day, spans in enumerate(days):
        begin = 0
        for bit, run in groupby(minutes[day * DAY_MINUTES : (day + 1) * DAY_MINUTES]):
            end = begin + len(list(run))
            spans += [(begin, end)] if bit == "1" else []
            begin = end
    for spans, following in zip(days, [*days[1:], days[0]], strict=True):
        if (
            spans
            and following
            and spans[-1][1] == DAY_MINUTES
            and following[0][0] == 0
            and following[0][1] < spans[-1][0]
        ):
            spans[-1] = spans[-1][0], following.pop(0)[1]
    parts = []
    for spans, alike in groupby(range(7), days.__getitem__):
        first, *others = (DAY_NAMES[day] for day in alike)
        clocks = ",".join(f"{begin // 60:02}:{begin % 60:02}-{end // 60:02}:{end % 60:02}" for begin, end in spans)
        parts += ["-".join([first, *others[-1:]]) + f" {clocks}"] if spans else []
    return "; ".join(parts)


def _day_of(week: Week, ordinal: int) -> int:
    return (week >> ((ordinal - 1) % 7 * DAY_MINUTES)) & ((1 << DAY_MINUTES) - 1)


def _days_within(stretch: Stretch, week: Week) -> tuple[set[date], bool]:
    """Return the days of which a stretch takes at least half the working time, and whether it takes just those."""
    days, is_exact = set(), True
    for ordinal in range(stretch.begin // DAY_MINUTES, (stretch.end - 1) // DAY_MINUTES + 1):
        midnight, working = ordinal * DAY_MINUTES, _day_of(week, ordinal)
        taken = working & _bits(max(stretch.begin - midnight, 0), min(stretch.end - midnight, DAY_MINUTES))
        is_exact = is_exact and taken in (0, working)
        if taken and 2 * taken.bit_count() >= working.bit_count():
            days.add(date.fromordinal(ordinal))
    return days, is_exact


def _usual_week(dated: list[Stretch]) -> tuple[Week, set[date], list[str]]:
    """Return the week that shifts with dates mostly follow, the days without any, and the rows that differ."""
    by_day: dict[int, Week] = defaultdict(int)
    for stretch in dated:
        ordinal = stretch.begin // DAY_MINUTES
        by_day[ordinal] |= _bits(
            stretch.begin - DAY_MINUTES, min(stretch.end, stretch.begin + WEEK_MINUTES) - DAY_MINUTES
        )
    span = range(min(by_day), max(by_day) + 1)
    usual = {}
    for weekday in {ordinal % 7 for ordinal in by_day}:
        usual[weekday] = Counter(own for ordinal, own in by_day.items() if ordinal % 7 == weekday).most_common(1)[0][0]
    week = 0
    for own in usual.values():
        week |= own
    days_off = {date.fromordinal(ordinal) for ordinal in span if ordinal not in by_day and ordinal % 7 in usual}
    ordinals = [stretch.begin // DAY_MINUTES for stretch in dated]
    return (
        week,
        days_off,
        [own.place for own, day in zip(dated, ordinals, strict=True) if by_day[day] != usual[day % 7]],
    )


def read_rota(sides: Mapping[str, Sequence[Side]], settings: Settings, words: Vocabulary) -> Rota:
    """Return what the tables say of working time."""
    rota = Rota()
    usual = parse_hours(settings.hours or DEFAULT_HOURS)
    lengths = [sum(end - begin for begin, end in shifts) for shifts in usual.shifts]
    workdays = [day for day, length in enumerate(lengths) if 2 * length >= usual.day_length]
    for side in sides.get("resources", ()):
        _read_day_hours(rota, side, workdays, settings)
    maps = [side for role in ("resources", "shifts") for side in sides.get(role, ()) if not _has_times(side)]
    for side in (side for side in maps if side.has("calendar")):
        for who, calendars in zip(side.cells("resource"), side.cells("calendar"), strict=True):
            rota.follows[join_key(who)] += [f"={join_key(name)}" for name in names_in_list(calendars)]
    for side in (side for role in ("resources", "shifts") for side in sides.get(role, ()) if _has_times(side)):
        _read_rows(rota, side, _are_off(side, words), workdays, settings, words)
    for side in sides.get("away", ()):
        flags = map(text_of, side.cells("off"))
        meant = replace(side, table=side.table.keeping([own != "0" and not words.says("no", own) for own in flags]))
        _read_rows(rota, meant, [True] * len(meant.table.numbers), list(range(7)), settings, words)
    return rota


def _has_times(side: Side) -> bool:
    has_ends = side.has("from") and (side.has("to") or not Profile(side.cells("from")).span_share)
    return has_ends or (side.has("day_hours") and side.has("weekday", "date"))


def _from_hours(hours: Any) -> Span:
    """Return a day of so many hours: from 09:00, or if it is a long one from 06:00 or sooner."""
    if not 0 <= hours <= 24:
        raise ValueError(f"a day has at most 24 hours, not {quoted(float(hours))}")
    minutes = round(hours * 60)
    begin = 9 * 60 if hours <= 12 else min(6 * 60, DAY_MINUTES - minutes)
    return begin, begin + minutes


def _read_day_hours(rota: Rota, side: Side, workdays: list[int], settings: Settings) -> None:
    name = "day_hours" if side.has("day_hours") else "shift_hours"
    if not side.has(name, "shift_count"):
        return
    scale = 60 if side.units.get(name) == "minutes" else 1
    rows = zip(
        side.cells("resource"), amounts(side, name, settings), amounts(side, "shift_count", settings), strict=True
    )
    for row, (who, hours, shifts) in enumerate(rows):
        if name == "shift_hours" and shifts:
            hours = (hours or 8 * scale) * shifts
        try:
            begin, end = _from_hours((hours or 0) / scale)
        except ValueError as error:
            raise InputError(f"{side.table.place(row, side.header(name, 'shift_count'))}: {error}") from None
        if hours:
            rota.day_hours[join_key(who)] = sum(
                _bits(day * DAY_MINUTES + begin, day * DAY_MINUTES + end) for day in workdays
            )


def _owners(rota: Rota, side: Side, row: int, words: Vocabulary) -> Iterator[Rules]:
    """Yield the rules that a row adds to. A calendar that nobody is said to follow is everyone's."""
    cell = side.cells("resource")[row] if side.has("resource") else ""
    names = [name for name in names_in_list(cell) if not words.says("everyone", name) and name != "*"]
    for name in [text_of(cell)] if len(names) == 1 else names:
        rota.names[join_key(name)] = name
        yield rota.rules[join_key(name)]
    if not names:
        calendar = join_key(side.cells("calendar")[row]) if side.has("calendar") else ""
        yield rota.rules[f"={calendar}" if calendar and rota.follows else EVERYONE]


def _spans(cell: Any) -> list[Span]:
    """Read hours a day, or stretches such as `06:00-10:00, 10:30-14:00`."""
    if numbers := Profile([cell]).numbers:
        return [_from_hours(numbers[0])] if numbers[0] else []
    if not any(map(str.isdigit, text_of(cell))):
        return []  # Such as "off" or "closed".
    pairs = [THROUGH.split(part) for part in names_in_list(cell)]
    if any(len(pair) != 2 for pair in pairs):
        raise ValueError(f"{quoted(cell)} is neither hours a day nor like 06:00-14:00")
    return [_span(minute_of(begin), minute_of(end)) for begin, end in pairs]


def _span(begin: int, end: int) -> Span:
    return begin, end if end > begin else end + DAY_MINUTES


def _are_off(side: Side, words: Vocabulary) -> list[bool]:
    """Return which rows of a table of shifts are time off: by a flag, or by a word such as "Break"."""
    are_off = [text_of(cell) == "1" or words.says("yes", text_of(cell)) for cell in side.cells("off")]
    for cells in side.table.columns:
        named = {cell for cell in set(cells) if isinstance(cell, str) and heading(cell, words).terms == {"off"}}
        if named and cells is not side.cells("resource") and len(named) < len(set(cells)):
            are_off = [was or cell in named for was, cell in zip(are_off, cells, strict=True)]
    return are_off


def _read_rows(
    rota: Rota, side: Side, are_off: list[bool], workdays: list[int], settings: Settings, words: Vocabulary
) -> None:
    """Take in rows that each have a stretch: with dates, or as times of day on a date or on some weekdays."""
    if Profile(side.cells("from")).date_share > 0.5:
        for row, stretch in _stretches(side, settings):
            for rules in _owners(rota, side, row, words):
                (rules.off if are_off[row] else rules.dated).append(stretch)
        return
    if side.has("from") and side.has("to"):
        ends = zip(parsed(side, "from", minute_of), parsed(side, "to", minute_of), strict=True)
        spans = [[] if begin is None or end is None else [_span(begin, end)] for begin, end in ends]
    else:
        spans = parsed(side, "from" if side.has("from") else "day_hours", _spans)
    monday = 0 if 0 in Profile(side.cells("weekday")).numbers else 1
    if Profile(side.cells("weekday")).numbers:
        rota.assumed[f"Under {quoted(side.header('weekday'))}, {monday} is taken for Monday."] = None
    weekdays = parsed(side, "weekday", lambda cell: days_of(cell, monday))
    ordinals = stamps(side, ("date",), settings.date_order)[0].days.tolist()
    for row, (own, days, ordinal, is_off) in enumerate(zip(spans, weekdays, ordinals, are_off, strict=True)):
        own = own or ([(0, DAY_MINUTES)] if is_off and (days or ordinal) else [])
        for rules in _owners(rota, side, row, words):
            for begin, end in own:
                if ordinal:
                    stretch = Stretch(ordinal * DAY_MINUTES + begin, ordinal * DAY_MINUTES + end, side.table.place(row))
                    (rules.off if is_off else rules.dated).append(stretch)
                    continue
                for day in days or workdays:
                    minutes = _bits(day * DAY_MINUTES + begin, day * DAY_MINUTES + end)
                    rules.resting |= minutes if is_off else 0
                    rules.working |= 0 if is_off else minutes
    if not side.has("weekday", "date") and not all(are_off):
        days_named = ", ".join(DAY_NAMES[day] for day in workdays)
        rota.assumed[
            f"{quoted(side.title)} names no days, so its shifts run on {days_named}. For others, use --hours."
        ] = None


def _stretches(side: Side, settings: Settings) -> Iterator[tuple[int, Stretch]]:
    """Yield each row's stretch. A date alone, or no end, means the whole of that day."""
    firsts, lasts = stamps(side, ("from", "to"), settings.date_order)
    for row, first in enumerate(firsts.days.tolist()):
        last, second = int(lasts.days[row]) or first, int(lasts.seconds[row])
        begin = first * DAY_MINUTES + max(int(firsts.seconds[row]), 0) // 60
        is_whole = second < 0 or (second == 0 and firsts.seconds[row] <= 0)
        end = last * DAY_MINUTES + (DAY_MINUTES if is_whole or second >= 86_340 else round(second / 60))
        if first and not 0 < end - begin <= MAX_DAYS_OFF * DAY_MINUTES:
            raise InputError(
                f"{side.table.place(row, side.header('to'))}: it ends before it begins, or lasts over ten years"
            )
        if first:
            yield row, Stretch(begin, end, side.table.place(row))
