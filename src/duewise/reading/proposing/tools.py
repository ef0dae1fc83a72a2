"""Whose export a table is, and what that needs before its headers are read. `words/tools.toml` says what."""

import re
from collections.abc import Mapping
from decimal import Decimal
from functools import cache
from typing import Any

from duewise.reading.cells.grid import text_of
from duewise.reading.cells.table import Table
from duewise.reading.mapping import Settings
from duewise.reading.words.vocabulary import Vocabulary, key_of

_NUMBER = re.compile(r"[\d.,]*\d([eE][+-]?\d+)?")
_SPACED = re.compile(r"\d{1,3}([\s'\u2019]\d{3})+([.,]\d+)?")
_MARKED = re.compile(r"[1-9]\d{0,2}(([.,])\d{3})(\2\d{3})*")
_SCIENTIFIC = re.compile(r"\d([.,]\d{1,15})?[eE]\+?\d{1,2}")
_WHOLE_UNITS = ("s", "ms")
_CUSTOM_FIELD = re.compile(r"[^()]+\((story point[^()]*)\)", re.IGNORECASE)


@cache
def _translations(tool: str, words: Vocabulary) -> dict[str, str]:
    known = words.tools.get(tool, {}).get("translations", {})
    return {key_of(name): header for header, names in known.items() for name in names.split(",")}


def in_english(headers: list[str], tool: str, words: Vocabulary) -> list[str]:
    """Return what a tool calls each header in English. A field that its maker named keeps that name in brackets."""
    known = _translations(tool, words)
    if not known:
        return headers
    return [
        custom[1] if (custom := _CUSTOM_FIELD.fullmatch(header)) else known.get(key_of(header), header)
        for header in headers
    ]


def tool_of(table: Table, words: Vocabulary) -> str:
    """Return the tool whose export a table is, or nothing."""
    for name, tool in words.tools.items():
        keys = set(map(key_of, in_english(table.headers, name, words)))
        if any(keys.issuperset(map(key_of, sign)) for sign in tool["signs"]):
            return name
    return ""


def as_exported(table: Table, tool: str, settings: Settings, words: Vocabulary) -> Table:
    """Cut off any second table, and write the tool's unit after its plain numbers, unless `--unit` names one."""
    habits = words.tools.get(tool, {})
    table = _first_table(table, habits, words)
    if habits.get("log"):
        table = _last_records(table, habits)
    units = {} if settings.unit else {key_of(header): unit for header, unit in habits.get("units", {}).items()}
    timed = {
        column: [_with_unit(text, unit) for text in table.texts(column)]
        for column, header in enumerate(in_english(table.headers, tool, words))
        if (unit := units.get(key_of(header))) and not header.startswith("\u03a3")
    }
    return table.with_columns(timed)


def _first_table(table: Table, habits: Mapping[str, Any], words: Vocabulary) -> Table:
    """Return the rows above another header, which a planner in any language begins as it did the first."""
    count = len(table.numbers)
    end = count
    if signs := set(map(key_of, habits.get("second_table", ()))):
        rows = enumerate(zip(*table.columns, strict=True))
        end = next((row for row, cells in rows if signs <= {key_of(text_of(cell)) for cell in cells}), count)
    elif words.current and table.headers[:1] == ["ID"] and "ID" in table.columns[0] and not table.grid.records:
        row = table.columns[0].index("ID")
        after_gap = row > 0 and table.numbers[row] > table.numbers[row - 1] + 1
        end = row if after_gap and any("mail" in text_of(column[row]).lower() for column in table.columns) else count
    return table.head(end) if end < count else table


def _last_records(table: Table, habits: Mapping[str, Any]) -> Table:
    header = next(header for header, field in habits["columns"].items() if field == "id")
    ids = table.texts(list(map(key_of, table.headers)).index(key_of(header)))
    last = {id: row for row, id in enumerate(ids)}
    return table.keeping([not id or last[id] == row for row, id in enumerate(ids)])


def _with_unit(text: str, unit: str) -> str:
    """Write the unit after a number, in whatever form a spreadsheet saved it."""
    if _SPACED.fullmatch(text):
        text = re.sub(r"[^\d.,]", "", text)
    elif unit in _WHOLE_UNITS and _MARKED.fullmatch(text):
        text = re.sub(r"\D", "", text)
    elif _SCIENTIFIC.fullmatch(text):
        text = format(Decimal(text.replace(",", ".")), "f")
    return text + unit if _NUMBER.fullmatch(text) else text
