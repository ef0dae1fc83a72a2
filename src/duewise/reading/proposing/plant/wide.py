"""A routing with a column for each process, laid out as a row for each step."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from duewise.model.errors import Caveat, InputError, listed, quoted
from duewise.reading.cells.grid import text_of
from duewise.reading.cells.table import Table
from duewise.reading.meaning.amounts import is_nothing
from duewise.reading.meaning.headers import meaning, named_column
from duewise.reading.meaning.plant_terms import heading
from duewise.reading.meaning.terms import terms_of
from duewise.reading.proposing.plant.sheet import Sheet, said_columns
from duewise.reading.questions import ask

_OF_A_PROCESS = frozenset(["unit", "time", "per-piece", "run", "machine", "operation", "cycle", "parent", "line"])
_NO_PROCESS = frozenset(["aside", "actual", "slack", "past", "remaining", "done", "start", "due", "progress"])
_NUMBER = re.compile(r"\d+")
_ZERO = re.compile(r"0*[.,]?0*|(0+:)+0+")


class Step(NamedTuple):
    """One process: its label, and by header what it has, as a column or as the same text for all rows."""

    label: str
    cells: dict[str, int | str]


def lengthened(sheet: Sheet, role: str, notes: list[str]) -> Table | None:
    """Return a table with a row for each step, if the sheet has columns for them. An empty or zero time is no step."""
    steps = find_steps(sheet, role)
    if not steps:
        return None
    table, own = sheet.table, list(dict.fromkeys(header for step in steps for header in step.cells))
    taken = {column for step in steps for column in step.cells.values()}
    kept = [column for column in range(len(table.headers)) if column not in taken]
    done = [(row, step) for row in range(len(table.numbers)) for step in steps if _is_done_by(table, row, step)]

    def cell(row: int, source: int | str) -> Any:
        return source if isinstance(source, str) else table.columns[source][row]

    def origin(index: int, header: str) -> str:
        row, step = done[index]
        source = step.cells.get(header, header)
        return table.place(row, table.headers[source] if isinstance(source, int) else header)

    columns: list[Sequence[Any]] = [[table.columns[column][row] for row, _ in done] for column in kept]
    columns.append([step.label for _, step in done])
    columns += [[cell(row, step.cells.get(header, "")) for row, step in done] for header in own]
    names = listed((step.cells.get("Machine", step.label) for step in steps), len(steps))
    text = f"Each row goes through {names}, in that order."
    notes.append(text if "steps" in said_columns(sheet.given, role) or "Machine" not in own else _guessed(text, role))
    if role == "jobs" and (idle := sorted(set(range(len(table.numbers))) - {row for row, _ in done})):
        labels = (text_of(table.columns[kept[0]][row]) for row in idle)
        notes.append(Caveat(f"Not planned, as no process has a time: {listed(labels, 20)}."))
    headers = [*(table.headers[column] for column in kept), "Step", *own]
    return Table.made(table.grid.name, headers, columns, origin, table.grid.separator)


def _guessed(text: str, role: str) -> Caveat:
    return Caveat(f"{text} For other steps, use --column {_key(role)}=HEADER,HEADER; for none, leave that empty.")


def _key(role: str) -> str:
    return "steps" if role == "jobs" else f"{role}.steps"


def _is_done_by(table: Table, row: int, step: Step) -> bool:
    cells = (table.columns[column][row] for column in step.cells.values() if isinstance(column, int))
    return any(not is_nothing(cell) and not _ZERO.fullmatch(text_of(cell)) for cell in cells)


def find_steps(sheet: Sheet, role: str) -> list[Step]:
    """Return the processes that have columns; none if the rows are steps already."""
    said = said_columns(sheet.given, role)
    if "steps" in said:
        return _by_process(sheet, [_named(sheet, header) for header in _headers(sheet, said["steps"])])
    side = sheet.side(role)
    if said.keys() & {"duration", "piece_time", "step", "resource"} or not side.has("order", "item"):
        return []
    if steps := _by_number(sheet):
        return steps
    if side.has("step", "operation", "person", "options") or _has_named_time(sheet) or _has_ends(sheet):
        return []
    if side.has("resource") and not sheet.profile(side.columns["resource"]).are_amounts:
        return []
    amounts = [column for column in sheet.filled if _may_be_process(sheet, column)]
    timed = [column for column in amounts if sheet.heading(column).unit or sheet.profile(column).span_share > 0.5]
    if len(timed) > 1:
        return _by_process(sheet, [(column, None) for column in timed])
    if len(amounts) > 1 and not timed and "routing" in sheet.about:
        return _by_process(sheet, [(column, None) for column in amounts])
    return []


def ask_about_processes(sheet: Sheet) -> None:
    """Ask whether the columns of plain numbers in a list of orders, which has no time, are its processes."""
    amounts = [column for column in sheet.filled if _may_be_process(sheet, column)]
    side = sheet.side("jobs")
    is_all = len(amounts) >= len(sheet.filled) - len(side.columns) - 1 and not side.has("quantity")
    if len(amounts) > 1 and is_all and side.has("order") and "steps" not in said_columns(sheet.given, "jobs"):
        headers = [sheet.table.headers[column] for column in amounts]
        text = f"{sheet.table.grid.name}: no header says a time. Are {listed(headers, 20)} each order's steps?"
        raise ask(text, {"columns": {"steps": ",".join(headers)}}, column=headers[0])


def _headers(sheet: Sheet, text: str) -> list[str]:
    return [text] if text in sheet.table.headers else [part.strip() for part in text.split(",") if part.strip()]


def _named(sheet: Sheet, header: str) -> tuple[int, str | None]:
    found = named_column(sheet.table, header, sheet.words)
    if found is None:
        columns = listed(sheet.table.headers, 20)
        raise InputError(f"{sheet.table.grid.name}: --column names the step {quoted(header)}, but there are {columns}")
    return found


def _has_named_time(sheet: Sheet) -> bool:
    """Say whether some column is simply the time, with no process in its name."""
    plain = (column for column in _without_totals(sheet) if not sheet.heading(column).unknown)
    fields = (meaning(sheet.table.headers[column], sheet.words).field for column in plain)
    return any(field in ("duration", "piece_time", "speed", "remaining", "finish") for field in fields)


def _has_ends(sheet: Sheet) -> bool:
    """Say whether the rows have a start and a finish, as the tasks of a schedule do."""
    dated = (column for column in sheet.filled if sheet.profile(column).date_share > 0.5)
    return {"start", "finish"} <= {
        term for column in dated for term in terms_of(sheet.table.headers[column], sheet.words)
    }


def _without_totals(sheet: Sheet) -> list[int]:
    return [column for column in sheet.filled if "total" not in sheet.heading(column).terms]


def _may_be_process(sheet: Sheet, column: int) -> bool:
    own, cells = sheet.heading(column), sheet.profile(column)
    is_named = own.unknown > 0 or bool(own.terms & {"machine", "operation", "run", "parent"})
    is_known = meaning(sheet.table.headers[column], sheet.words).field not in (None, "piece_time")
    is_known = is_known or bool(terms_of(sheet.table.headers[column], sheet.words) & _NO_PROCESS)
    is_key = cells.are_serial and not own.unit and column == sheet.filled[0]
    return is_named and own.terms <= _OF_A_PROCESS and cells.are_amounts and not is_known and not is_key


def _by_process(sheet: Sheet, columns: list[tuple[int, str | None]]) -> list[Step]:
    """Return a step for each column of times, on the resource that its header names."""
    names = [_process_name(sheet, column) for column, _ in columns]
    kinds = {(unit or sheet.heading(column).unit, _is_per_piece(sheet, column)) for column, unit in columns}
    if len(kinds) > 1:
        headers = listed(sheet.table.headers[column] for column, _ in columns)
        raise InputError(f"{sheet.table.grid.name}: the steps {headers} are not all in one unit. Make them so")
    steps = []
    for place, (name, (column, _)) in enumerate(zip(names, columns, strict=True), 1):
        unit, is_per_piece = next(iter(kinds))
        header = ("Time per piece" if is_per_piece else "Duration") + (f" ({unit})" if unit else "")
        label = str(place) if any(map(_NUMBER.search, names)) else name  # Steps with numbers are sorted by them.
        steps.append(Step(label, {"Machine": name, header: column}))
    return steps


def _is_per_piece(sheet: Sheet, column: int) -> bool:
    return bool(sheet.heading(column).terms & {"per-piece", "cycle"})


def _process_name(sheet: Sheet, column: int) -> str:
    """Return a header without its unit and its words for time."""
    header = sheet.table.headers[column]
    words = re.split(r"[\s_]+", re.sub("[(\\[\uff08].*", "", header).strip())
    while len(words) > 1 and _is_about_time(words[-1], sheet):
        words.pop()
    return " ".join(words) or header


def _is_about_time(word: str, sheet: Sheet) -> bool:
    terms = heading(word, sheet.words).terms
    return bool(terms) and len(word) > 1 and terms <= {"unit", "time", "per-piece", "per", "piece", "cycle"}


def _by_number(sheet: Sheet) -> list[Step]:
    """Return the steps of headers like `Op 1 machine`, `Op 1 hours`, `Op 2 machine`, `Op 2 hours`."""
    groups: dict[str, dict[str, int | str]] = {}
    for column, header in enumerate(sheet.table.headers):
        if len(numbers := _NUMBER.findall(header)) == 1:
            first, *others = _NUMBER.sub(" ", header).replace("_", " ").split() or [""]
            is_prefix = others and heading(first, sheet.words).terms in ({"operation"}, {"step"})
            general = " ".join(others if is_prefix else [first, *others])
            groups.setdefault(numbers[0], {})[general] = column
    shared = set.intersection(*map(set, groups.values())) if len(groups) > 1 else set()
    terms = {header: heading(header, sheet.words).terms for header in shared}
    timed = {header for header in shared if terms[header] & {"unit", "time", "per-piece", "cycle"}}
    placed = {header for header in shared - timed if terms[header] & {"machine", "centre", "operation", "step"}}
    if not (timed and placed):
        return []
    renamed = {} if any(terms[header] & {"machine", "centre"} for header in placed) else {min(placed): "Work center"}
    return [
        Step(number, {renamed.get(header, header): column for header, column in cells.items()})
        for number, cells in groups.items()
    ]
