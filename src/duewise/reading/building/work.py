"""How long each job still takes: from its estimate, its quantity, its points or its dates, less what is done."""

from collections.abc import Collection, Sequence
from fractions import Fraction
from typing import Any

from duewise.model.errors import Caveat, Faults, listed, quoted
from duewise.model.numbers import Exact, counted
from duewise.reading.building.draft import Draft
from duewise.reading.building.values import ValueReader
from duewise.reading.mapping import Settings
from duewise.reading.meaning.amounts import is_nothing
from duewise.reading.meaning.layout import Layout
from duewise.reading.meaning.plant_terms import heading
from duewise.reading.meaning.profiles import Profile
from duewise.reading.meaning.side_values import efficiencies
from duewise.reading.meaning.sides import Side
from duewise.reading.questions import ask
from duewise.reading.words.vocabulary import plain_words


def whole_work(layout: Layout, values: ValueReader, settings: Settings, faults: Faults, notes: list[str]) -> list[Any]:
    """Return the durations in the table's unit; None where the row gives no amount of work."""
    durations: list[Any] = list(values.durations())
    if layout.has("piece_time") or layout.has("speed"):
        _by_quantity(layout, values, durations, faults)
    elif layout.has("base_quantity") and layout.has("quantity"):
        rows = zip(durations, values.numbers("quantity"), values.numbers("base_quantity"), strict=True)
        durations = [own * Fraction(count) / base if own and count and base else own for own, count, base in rows]
    elif (
        set(layout.texts("quantity")) - {"", "1"}
        and set(plain_words(layout.header("duration")))
        & {
            "run",
            "processing",
            "process",
            "standard",
        }
        and not any(name.endswith(".duration") for name in settings.columns or ())
    ):
        header = layout.header("duration")
        notes.append(
            Caveat(
                f'"{header}" is read as the time for the whole quantity. If it is for each '
                f'piece, use --column piece_time="{header}".'
            )
        )
    if layout.has("efficiency"):
        shares = efficiencies(Side(layout.table, {"efficiency": layout.columns["efficiency"][0]}), settings)
        pairs = zip(durations, shares, strict=True)
        durations = [values.rounded(Fraction(own) / share) if own and share else own for own, share in pairs]
    if layout.is_tracker and layout.words.current:
        _forget_zeros(layout, durations, settings, notes)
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
    return durations


def _forget_zeros(layout: Layout, durations: list[Any], settings: Settings, notes: list[str]) -> None:
    """Take a tracker's estimate of 0 for none, where points or a default can stand in for it."""
    points = layout.texts("points") or [""] * len(durations)
    zeros = [
        row for row, own in enumerate(durations) if own == 0 and (settings.default_duration or points[row].strip("0."))
    ]
    for row in zeros:
        durations[row] = None
    if zeros:
        ids = layout.texts("id")
        notes.append(Caveat(f"An estimate of 0 is taken for none: {listed(ids[row] for row in zeros)}."))


def work_left(
    layout: Layout, values: ValueReader, draft: Draft, shares: dict[int, Fraction], notes: list[str]
) -> list[Any]:
    """Return the durations less what is done, and with the set-up of each job that has not begun."""
    durations = list(draft.whole)
    for row, share in shares.items():
        durations[row] = durations[row] and durations[row] * (1 - share)
    if layout.has("done_time"):
        for row, done in enumerate(values.spans("done_time")):
            if done and draft.whole[row] and row not in shares:
                durations[row] = max(draft.whole[row] - done, 0)
    if layout.has("remaining"):
        # In a tracker, nothing is left of an estimate that was never made.
        estimates = values.durations() if layout.is_tracker and layout.words.current else [1] * len(durations)
        for row, left in enumerate(values.spans("remaining")):
            if left or (left == 0 and estimates[row] != 0):
                durations[row] = left
    if shares or layout.has("remaining") or layout.has("done_time"):
        notes.append("Work that is partly done is planned at what remains.")
    if layout.has("setup") or layout.has("teardown"):
        for row, (setup, teardown) in enumerate(zip(*extra_times(layout, values), strict=True)):
            if setup and durations[row] is not None and not (draft.underway and draft.underway[row]):
                durations[row] += setup
            if teardown and durations[row] is not None:
                durations[row] += teardown
    return durations


def extra_times(layout: Layout, values: ValueReader) -> tuple[list[Any], list[Any]]:
    """Return the time for which each job holds its resources before its work, and after."""
    return values.spans("setup"), values.spans("teardown")


def send_outside(layout: Layout, values: ValueReader, draft: Draft, notes: list[str]) -> set[int]:
    """Give its lead time to each step that has a vendor, or no work of its own. Return those; they need nobody."""
    if not layout.has("lead_time"):
        return set()
    leads = {row: lead for row, lead in enumerate(values.spans("lead_time")) if lead}
    vendors = layout.cells("vendor")
    outside = {row for row in leads if not draft.whole[row] or not is_nothing(vendors[row])}
    for row in outside:
        draft.whole[row] = draft.durations[row] = leads[row]
    header = quoted(layout.header("lead_time"))
    if outside:
        notes.append(
            f"Done outside, with no resource, in the working time under {header}: {counted(len(outside), 'step')}."
        )
    if inside := [draft.ids[row] for row in leads if row not in outside]:
        notes.append(
            Caveat(f"{header} is not used for steps with work of their own and no vendor: {listed(inside, 3)}.")
        )
    return outside


def _by_quantity(layout: Layout, values: ValueReader, durations: list[Any], faults: Faults) -> None:
    if "quantity" not in layout.columns:
        field = "piece_time" if layout.has("piece_time") else "speed"
        text = f'{layout.where}: "{layout.header(field)}" is for each piece, but there is no column of quantities.'
        counts = (column for column in layout.spare if Profile(layout.table.columns[column]).are_amounts)
        spare = ({"columns": {"quantity": layout.table.titles[column]}} for column in counts)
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
        zip(_cycles(layout, values), values.spans("piece_time"), values.numbers("speed"), strict=True)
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


def _cycles(layout: Layout, values: ValueReader) -> list[Any]:
    """Return how many times each job takes its time for a piece: for each whole cycle, or each base quantity."""
    counts = values.numbers("quantity")
    pieces = heading(layout.header("piece_time"), layout.words).pieces
    if pieces == 1 and not (layout.has("cycle_pieces") or layout.has("base_quantity")):
        return counts
    rows = zip(
        counts, values.numbers("cycle_pieces"), values.numbers("base_quantity"), layout.cells("piece_time"), strict=True
    )
    cycles = []
    for count, at_once, base, each in rows:
        if not count or is_nothing(each):
            cycles.append(count)
        elif at_once and at_once > 0:
            cycles.append(-(-count // at_once))
        else:
            cycles.append(Fraction(count) / (base or pieces))
    return cycles


def fill_in(
    layout: Layout, draft: Draft, exempt: Collection[int], default: Exact | None, spans: Sequence[int | None],
    shares: dict[int, Fraction], notes: list[str],
) -> None:  # fmt: skip
    """Give rows with no estimate the time from their start to their end, or the default; or ask for one."""
    durations = draft.durations
    empty = [row for row, own in enumerate(durations) if own is None and row not in exempt]
    dated = [row for row in empty if spans and spans[row] is not None]
    for row in empty:
        own = spans[row] if spans and spans[row] is not None else default
        draft.whole[row] = own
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
        said = [layout.cells(field) for field in ("duration", "piece_time", "speed")]
        blank = [row for row in empty if durations[row] is None and all(is_nothing(own[row]) for own in said)]
        if blank:
            more = f", as are {len(blank) - 1:,} more" * (len(blank) > 1)
            if "duration" not in layout.columns:
                raise ask(_no_time(layout, blank), {"default_duration": "1d"})
            text = (
                f"{layout.table.place(blank[0], layout.header('duration'))}: it is "
                f"empty{more}. Give the job's working time, or 0, or a default."
            )
            raise ask(text, {"default_duration": "1d"}, column=layout.header("duration"))


def _no_time(layout: Layout, rows: list[int]) -> str:
    """Word the question on rows that have no time, in a table with no column of durations."""
    cause = "it has no estimate"
    if layout.has("item"):
        cause = f"no time is given for {quoted(layout.texts('item')[rows[0]])} here"
    if layout.has("start") and layout.has("finish"):
        ends = f"{quoted(layout.header('start'))} and {quoted(layout.header('finish'))}"
        cause = f"{ends} give it no time, as one is no date or it ends before it begins"
    more = f", and so for {len(rows) - 1:,} more" if len(rows) > 1 else ""
    return f"{layout.table.place(rows[0])}: {cause}{more}. Mend that, or give a default."
