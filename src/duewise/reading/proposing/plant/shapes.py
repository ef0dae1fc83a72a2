"""Tables that are laid out in another shape than their role's: as a matrix, or with one column for two fields."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from duewise.reading.cells.table import Table
from duewise.reading.meaning.amounts import is_nothing
from duewise.reading.meaning.headers import named_column
from duewise.reading.meaning.rota_cells import THROUGH, days_of, is_clock, is_days
from duewise.reading.meaning.sides import Side
from duewise.reading.meaning.statuses import is_marked
from duewise.reading.proposing.plant.sheet import Sheet, said_columns


def shaped(sheet: Sheet, role: str) -> Side:
    """Return a sheet in a role, with a row for each fact."""
    reshape = {"bom": _bom, "shifts": _shifts, "skills": _skills, "rates": _rates, "resources": _resources}.get(role)
    return reshape(sheet) if reshape else sheet.side(role)


def unpivoted(table: Table, kept: Sequence[int], spread: Mapping[int, str], label: str, value: str) -> Table:
    """Return a row for each filled cell of the `spread` columns, with that column's label and the `kept` columns."""
    cells = [
        (row, column)
        for row in range(len(table.numbers))
        for column in spread
        if not is_nothing(table.columns[column][row])
    ]
    columns: list[Sequence[Any]] = [[table.columns[own][row] for row, _ in cells] for own in kept]
    columns.append([spread[column] for _, column in cells])
    columns.append([table.columns[column][row] for row, column in cells])

    def origin(index: int, header: str) -> str:
        row, column = cells[index]
        return table.place(row, table.headers[column] if header in (label, value) else header)

    headers = [*(table.headers[own] for own in kept), label, value]
    return Table.made(table.grid.name, headers, columns, origin, table.grid.separator)


def _bom(sheet: Sheet) -> Side:
    """An item's description is no component. In one order's list of materials, the item is the component."""
    side = sheet.side("bom")
    columns = dict(side.columns)
    if "component" in columns and "item" in columns:
        of_item, of_component = (sheet.heading(columns[name]).terms for name in ("item", "component"))
        if "name" in of_component - of_item and "component" not in of_component:
            del columns["component"]
    if "component" not in columns and "order" in columns and "item" in columns:
        columns["component"] = columns.pop("item")
    return replace(side, columns=columns)


def _resources(sheet: Sheet) -> Side:
    """Beside the names of work centres, the numbers under "Machines" count them."""
    side = sheet.side("resources")
    if not (side.has("resource") and side.has("group")) or side.has("count"):
        return side
    machines, centres = side.columns["resource"], side.columns["group"]
    are_counts = sheet.profile(machines).are_amounts and "id" not in sheet.heading(machines).terms
    if not (are_counts and sheet.is_unique(centres) and not sheet.profile(machines).are_serial):
        return side
    others = {name: column for name, column in side.columns.items() if name != "group"}
    return replace(side, columns=others | {"resource": centres, "count": machines})


def weekday_columns(sheet: Sheet) -> list[int]:
    """Return the columns that are each named for a day of the week."""
    headers = sheet.table.headers[:30]
    named = [
        column for column, header in enumerate(headers) if header[:1].isalpha() and not sheet.heading(column).terms
    ]
    if len(named) < 5:
        return []
    return [column for column in named if is_days(headers[column]) and len(days_of(headers[column])) == 1]


def is_range(text: str) -> bool:
    """Say whether some text is like `06:00-14:00`."""
    ends = THROUGH.split(text.partition(",")[0])
    return len(ends) == 2 and all(map(is_clock, ends))


def _shifts(sheet: Sheet) -> Side:
    """The hours may stand under each weekday, and a start and an end may share a cell."""
    side, days = sheet.side("shifts"), weekday_columns(sheet)
    if len(days) >= 5 and not side.has("from"):
        kept = {name: side.columns[name] for name in ("resource", "calendar") if side.has(name)}
        spread = {column: sheet.table.headers[column] for column in days}
        table = unpivoted(sheet.table, list(kept.values()), spread, "Day", "Hours")
        return Side(table, {name: place for place, name in enumerate([*kept, "weekday", "day_hours"])}, {}, sheet.title)
    if not side.has("from"):
        for column in (column for column in sheet.filled if sheet.profile(column).share(is_range) > 0.5):
            others = {name: own for name, own in side.columns.items() if own != column}
            return replace(side, columns=others | {"from": column}) if others.keys() - {"resource"} else side
    return side


def _mark_columns(sheet: Sheet) -> list[int]:
    def is_mark(text: str) -> bool:
        return is_marked(text, sheet.words) or text == "0" or sheet.words.says("no", text)

    aside = {"id", "count", "shift", "active", "efficiency", "cost", "unit", "level", "quantity", "priority", "speed"}
    plain = (column for column in sheet.filled[1:] if not sheet.heading(column).terms & aside)
    return [column for column in plain if sheet.profile(column).share(is_mark) == 1]


def has_marks(sheet: Sheet) -> bool:
    """Say whether a sheet is a matrix of ticks, or of levels from 0 to 5."""
    marked = _mark_columns(sheet)
    highest = max((number for column in marked for number in sheet.profile(column).numbers), default=0)
    is_plain = highest <= 1 or (highest <= 5 and bool((sheet.about | sheet.heading(0).terms) & {"skill", "person"}))
    return is_plain and len(marked) >= max(2, len(sheet.filled) - 4)


def _skills(sheet: Sheet) -> Side:
    side = sheet.side("skills")
    if side.has("skill") and not has_marks(sheet):
        return side
    spread = {column: sheet.table.headers[column] for column in _mark_columns(sheet)}
    table = unpivoted(sheet.table, [side.columns.get("resource", 0)], spread, "Skill", "Level")
    return Side(table, {"resource": 0, "skill": 1, "level": 2}, {}, sheet.title)


def _rates(sheet: Sheet) -> Side:
    """A matrix has a column for each machine, and its title says what the numbers are."""
    side = sheet.side("rates")
    keys = [side.columns[name] for name in ("item", "step", "operation") if side.has(name)]
    machines = {
        column: sheet.table.headers[column]
        for column in sheet.filled
        if column not in keys
        and sheet.profile(column).are_amounts
        and sheet.heading(column).terms <= {"machine", "line"}
    }
    is_titled = sheet.about & {"speed", "rate", "cycle", "per-time", "per-piece"} and "routing" not in sheet.about
    if not keys or len(machines) < 2 or not is_titled or side.has("piece_time", "speed"):
        return side
    if side.has("resource") and side.columns["resource"] not in machines:
        return side
    is_speed = bool(sheet.about & {"speed", "rate", "per-time"}) and "per-piece" not in sheet.about
    table = unpivoted(sheet.table, keys, machines, "Machine", sheet.title)
    fields = [name for name in ("item", "step", "operation") if side.has(name)]
    fields += ["resource", "speed" if is_speed else "piece_time"]
    said = named_column(table, said_columns(sheet.given, "rates").get(fields[-1], ""), sheet.words)
    unit = (said and said[1]) or sheet.with_table(table).heading(len(fields) - 1).unit
    columns = {name: place for place, name in enumerate(fields)}
    return Side(table, columns, {fields[-1]: unit} if unit else {}, sheet.title)
