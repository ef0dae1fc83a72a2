"""What a tool's own export needs before its headers are read. `words/tools.toml` says what."""

import re
from dataclasses import replace

from duewise.reading.cells.grid import text_of
from duewise.reading.cells.table import Table
from duewise.reading.meaning.layout import tool_of
from duewise.reading.settings import Settings
from duewise.reading.words.vocabulary import key_of, tools

_NUMBER = re.compile(r"\d+([.,]\d+)?")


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
            columns[column] = [text + unit * bool(_NUMBER.fullmatch(text)) for text in table.texts(column)]
    return replace(table, columns=columns)
