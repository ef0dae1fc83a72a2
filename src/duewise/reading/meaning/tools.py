"""What a tool's own export needs before its headers are read. `words/tools.toml` says what."""

import re
from dataclasses import replace
from decimal import Decimal

from duewise.reading.cells.grid import text_of
from duewise.reading.cells.table import Table
from duewise.reading.meaning.layout import tool_of
from duewise.reading.settings import Settings
from duewise.reading.words.vocabulary import key_of, tools

_NUMBER = re.compile(r"[\d.,]*\d([eE][+-]?\d+)?")
_SPACED = re.compile(r"\d{1,3}([\s'\u2019]\d{3})+([.,]\d+)?")
_MARKED = re.compile(r"[1-9]\d{0,2}(([.,])\d{3})(\2\d{3})*")
_SCIENTIFIC = re.compile(r"\d([.,]\d{1,15})?[eE]\+?\d{1,2}")
_WHOLE_UNITS = ("s", "ms")


def _with_unit(text: str, unit: str) -> str:
    """Write the unit after a number, in whatever form a spreadsheet saved it."""
    if _SPACED.fullmatch(text):
        text = re.sub(r"[^\d.,]", "", text)
    elif unit in _WHOLE_UNITS and _MARKED.fullmatch(text):
        text = re.sub(r"\D", "", text)
    elif _SCIENTIFIC.fullmatch(text):
        text = format(Decimal(text.replace(",", ".")), "f")
    return text + unit if _NUMBER.fullmatch(text) else text


def as_exported(table: Table, settings: Settings) -> Table:
    """Cut off any second table, and write the tool's unit after its plain numbers, unless `--unit` names one."""
    tool = tools().get(tool_of(table), {})
    if signs := set(map(key_of, tool.get("second_table", ()))):
        rows = enumerate(zip(*table.columns, strict=True))
        end = next(
            (row for row, cells in rows if signs <= {key_of(text_of(cell)) for cell in cells}), len(table.numbers)
        )
        table = table.keeping([row < end for row in range(len(table.numbers))])
    units = {} if settings.unit else {key_of(header): unit for header, unit in tool.get("units", {}).items()}
    columns = list(table.columns)
    for column, header in enumerate(table.headers):
        if unit := units.get(key_of(header)):
            columns[column] = [_with_unit(text, unit) for text in table.texts(column)]
    return replace(table, columns=columns)
