"""How long each job still takes: from its estimate, its quantity, its points or its dates, less what is done."""

from collections import Counter
from collections.abc import Collection, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from duewise.model.errors import Caveat, Faults
from duewise.model.hours import DAY, DEFAULT_HOURS, parse_hours
from duewise.model.numbers import Exact, counted
from duewise.reading.jobs.values import ValueReader
from duewise.reading.meaning.amounts import is_nothing
from duewise.reading.meaning.dates import Dates
from duewise.reading.meaning.layout import Layout
from duewise.reading.questions import ask
from duewise.reading.settings import Settings
from duewise.reading.words.vocabulary import plain_words

UNIT_SAMPLE, UNIT_AGREEMENT = 500, 0.6
"""So many rows are compared with their start and end, and such a share of them must agree on a unit."""


def unit_by_dates(layout: Layout, settings: Settings) -> str | None:
    """Return the unit in which plain durations equal the time from start to end, where nothing else names a unit."""
    if settings.unit or layout.unit("duration") or not {"duration", "start", "finish"} <= set(layout.columns):
        return None
    week, cells = parse_hours(settings.hours or DEFAULT_HOURS), layout.texts("duration")[:UNIT_SAMPLE]
    amounts = np.array(
        [float(cell) if cell.replace(".", "", 1).isdecimal() and cell.isascii() else 0 for cell in cells]
    )
    ends = {field: layout.table.columns[layout.columns[field][0]][:UNIT_SAMPLE] for field in ("start", "finish")}
    votes, mask = Counter[str](), [bool(day) for day in week.shifts]
    for order in [settings.date_order] if settings.date_order else ["dmy", "mdy"]:
        start, finish = map(Dates(ends, order).read, ends)
        known = (start.days > 0) & (finish.days >= start.days) & (amounts > 0)
        first, last = (own.days[known].astype("M8[D]") - 719_163 for own in (start, finish))
        days, worked = (last - first).astype(int), np.busday_count(first, last + 1, mask)
        seconds = days * DAY + finish.seconds[known] - start.seconds[known]
        options = {
            "hours": [worked * week.day_length / 3600, seconds / 3600],
            "days": [worked, np.busday_count(first, last, mask), days, days + 1],
            "weeks": [worked / sum(mask), days / 7],
            "minutes": [seconds / 60],
        }
        for unit, spans in options.items():
            share = np.isclose(spans, amounts[known]).any(axis=0).sum() / max(np.count_nonzero(amounts), 1)
            votes[unit] = max(votes[unit], int(100 * share))
    unit, share = votes.most_common(1)[0]
    return unit if share >= 100 * UNIT_AGREEMENT and unit != "hours" else None


def read_work(
    layout: Layout, values: ValueReader, shares: dict[int, Fraction], underway: Sequence[bool], settings: Settings,
    faults: Faults, notes: list[str],
) -> list[Any]:  # fmt: skip
    """Return the durations in the table's unit; None where the row gives no amount of work."""
    durations: list[Any] = list(values.durations())
    if layout.has("piece_time") or layout.has("speed"):
        _by_quantity(layout, values, durations, faults)
    elif layout.has("quantity") and set(plain_words(layout.header("duration"))) & {
        "run",
        "processing",
        "process",
        "standard",
    }:
        header = layout.header("duration")
        notes.append(
            Caveat(
                f'"{header}" is read as the time for the whole quantity. If it is for each '
                f'piece, use --column piece_time="{header}".'
            )
        )
    if layout.has("points") and None in durations:
        points = values.numbers("points")
        if any(own is None and size is not None for own, size in zip(durations, points, strict=True)):
            if not settings.point:
                header = layout.header("points")
                raise ask(
                    f'{layout.where}: "{header}" is in points. How long does one take?', {"point": "4h"}, column=header
                )
            each = values.flag("--point", settings.point)
            durations = [
                size * each if own is None and size is not None else own
                for own, size in zip(durations, points, strict=True)
            ]
            notes.append(f"A point is {settings.point} of work.")
    for row, share in shares.items():
        durations[row] = durations[row] and durations[row] * (1 - share)
    if layout.has("remaining"):
        durations = [
            own if left is None else left for own, left in zip(durations, values.spans("remaining"), strict=True)
        ]
    if shares or layout.has("remaining"):
        notes.append("Work that is partly done is planned at what remains.")
    if layout.has("setup"):
        for row, setup in enumerate(values.spans("setup")):
            if setup and durations[row] is not None and not (underway and underway[row]):
                durations[row] += setup
    return durations


def _by_quantity(layout: Layout, values: ValueReader, durations: list[Any], faults: Faults) -> None:
    if "quantity" not in layout.columns:
        field = "piece_time" if layout.has("piece_time") else "speed"
        text = f'{layout.where}: "{layout.header(field)}" is for each piece, but there is no column of quantities.'
        spare = ({"columns": {"quantity": layout.table.headers[column]}} for column in layout.spare[:3])
        raise ask(
            text,
            {"columns": {"duration": layout.header(field)}}
            if "duration" not in layout.columns
            else {"unused": [layout.header(field)]},
            *spare,
            column=layout.header(field),
        )
    hour = values.flag("", f"1 {layout.unit('speed') or 'hours'}") if layout.has("speed") else 0
    for row, (count, each, speed) in enumerate(
        zip(values.numbers("quantity"), values.spans("piece_time"), values.numbers("speed"), strict=True)
    ):
        if durations[row] is None and (each is not None or speed is not None):
            if count is None or count < 0 or (each is None and not speed):
                faults.add(
                    row,
                    "quantity" if speed != 0 else "speed",
                    "it needs a number above zero, to work out the job's time",
                )
            else:
                durations[row] = (
                    count * each if each is not None else values.rounded(Fraction(count * hour) / (speed or 1))
                )


def fill_in(
    layout: Layout, durations: list[Any], exempt: Collection[int], default: Exact | None, spans: Sequence[int | None],
    shares: dict[int, Fraction], notes: list[str],
) -> None:  # fmt: skip
    """Give rows with no estimate the time from their start to their end, or the default; or ask for one."""
    empty = [row for row, own in enumerate(durations) if own is None and row not in exempt]
    dated = [row for row in empty if spans and spans[row] is not None]
    for row in empty:
        own = spans[row] if spans and spans[row] is not None else default
        durations[row] = own and own * (1 - shares.get(row, 0))
    if dated:
        notes.append(
            Caveat(
                f"With no estimate, {counted(len(dated), 'job takes', 'jobs take')} the working time from start to end."
            )
        )
    if len(empty) > len(dated) and default is not None:
        notes.append(
            Caveat(
                f"With no estimate, {counted(len(empty) - len(dated), 'job takes', 'jobs take')} the default duration."
            )
        )
    elif len(empty) > len(dated):
        cells = layout.table.columns[layout.columns["duration"][0]] if "duration" in layout.columns else None
        blank = [row for row in empty if durations[row] is None and (cells is None or is_nothing(cells[row]))]
        if blank:
            more = f", as are {len(blank) - 1:,} more" * (len(blank) > 1)
            text = (
                f"{layout.table.place(blank[0], layout.header('duration'))}: it is "
                f"empty{more}. Give the job's working time, or 0, or a default."
            )
            raise ask(text, {"default_duration": "1d"}, column=layout.header("duration"))
