"""What python-calamine does not tell of a sheet: its extent, its error cells and, in ODS, its merged cells.

Calamine gives an error or an uncalculated formula as an empty cell, and an empty due date would mean "never late".
"""

import io
import posixpath
import zipfile
from dataclasses import dataclass, field
from functools import cache
from itertools import product

from duewise.reading.cells.markup import LocalNames, feed, new_parser, parse_xml

NO_VALUE = "#formula with no saved value"
MAX_MARKED = 1_000_000
"""Error cells that are kept of one sheet. A repeat count in ODS could otherwise ask for billions."""


@dataclass
class Survey:
    """Rows and columns count from 0.

    Attributes:
        errors: The text of each (row, column) that holds no value, though it is not empty.
        merged: The first and last cell of each merged range.
    """

    rows: int = 0
    columns: int = 0
    errors: dict[tuple[int, int], str] = field(default_factory=dict)
    merged: list[tuple[tuple[int, int], tuple[int, int]]] = field(default_factory=list)

    def include(self, row: int, column: int) -> None:
        """Widen the extent to a cell that holds something."""
        self.rows, self.columns = max(self.rows, row + 1), max(self.columns, column + 1)

    def mark(self, row: int, column: int, text: str) -> None:
        """Record an error cell."""
        self.errors[row, column] = text
        if len(self.errors) > MAX_MARKED:
            raise ValueError(f"it has more than {MAX_MARKED:,} error cells")


@cache
def _column(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters.upper()))) - 1


def survey_xlsx(archive: zipfile.ZipFile, title: str) -> Survey:
    """Go through one sheet of an XLSX workbook."""
    parts = {name.lower(): name for name in archive.namelist()}
    sheets = parse_xml(archive.read(parts["xl/workbook.xml"])).iter("sheet")
    link = next(sheet.get("id") for sheet in sheets if sheet.get("name") == title)
    links = parse_xml(archive.read(parts["xl/_rels/workbook.xml.rels"]))
    target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
    path = target if target.startswith("xl/") else posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")
    with archive.open(parts[path.lower()]) as stream:
        scan = _XlsxScan()
        feed(scan.parser, stream)
    return scan.found


class _XlsxScan:
    """Follows only opening tags, which is twice as quick, until a cell has a formula or an error."""

    def __init__(self) -> None:
        self.found, self.parser, self._local = Survey(), new_parser(), LocalNames()
        self.parser.StartElementHandler = self._open
        self._row, self._column, self._cell = -1, -1, dict[str, str]()
        self._value: list[str] | None = None

    def _open(self, tag: str, attributes: dict[str, str]) -> None:
        name = self._local[tag]
        if name == "c":
            self._cell, place = attributes, attributes.get("r")
            if place:
                letters = place.rstrip("0123456789")
                self._row, self._column = int(place[len(letters) :]) - 1, _column(letters[:10])
            else:
                self._column += 1
            if attributes.get("t") == "e":
                self._watch()
        elif name in ("v", "is", "f"):
            if self._row >= self.found.rows or self._column >= self.found.columns:
                self.found.include(self._row, self._column)
            if name == "f":
                self._watch()
            elif self.parser.EndElementHandler:
                self._value = []
                self.parser.CharacterDataHandler = self._value.append
        elif name == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1

    def _watch(self) -> None:
        self._value, self.parser.EndElementHandler = None, self._close

    def _close(self, tag: str) -> None:
        if self._local[tag] != "c":
            return
        self.parser.EndElementHandler = self.parser.CharacterDataHandler = None
        kind, text = self._cell.get("t"), "".join(self._value or ()).strip()
        # A formula that gives empty text is saved as text with an empty value; with no value, it was never run.
        gave_text = self._value is not None and kind in ("str", "inlineStr")
        if kind == "e" or not (text or gave_text):
            self.found.include(self._row, self._column)
            self.found.mark(self._row, self._column, text or ("#ERROR" if kind == "e" else NO_VALUE))


def survey_ods(archive: zipfile.ZipFile) -> dict[str, Survey]:
    """Go through every sheet of an ODS workbook, since calamine lays them all out when it opens one."""
    with archive.open("content.xml") as stream:
        scan = _OdsScan()
        feed(scan.parser, stream)
    return scan.sheets


class _OdsScan:
    def __init__(self) -> None:
        self.sheets, self.parser, self._local = dict[str, Survey](), new_parser(), LocalNames()
        self.parser.StartElementHandler = self._open
        self._sheet, self._rows, self._column = Survey(), range(0), 0

    def _open(self, tag: str, attributes: dict[str, str]) -> None:
        name = self._local[tag]
        if name not in ("table", "table-row", "table-cell", "covered-table-cell"):
            return
        own = {self._local[key]: value for key, value in attributes.items()}
        if name == "table":
            self._sheet, self._rows = self.sheets.setdefault(own.get("name", ""), Survey()), range(0)
        elif name == "table-row":
            self._rows = range(self._rows.stop, self._rows.stop + int(own.get("number-rows-repeated", 1)))
            self._column = 0
        else:
            columns = range(self._column, self._column + int(own.get("number-columns-repeated", 1)))
            self._column = columns.stop
            kinds = [value for key, value in attributes.items() if self._local[key] == "value-type"]
            if kinds or "formula" in own or any(key.endswith("value") for key in own):
                self._filled(own, kinds, columns)

    def _filled(self, cell: dict[str, str], kinds: list[str], columns: range) -> None:
        self._sheet.include(self._rows.stop - 1, columns.stop - 1)
        if (spanned := int(cell.get("number-rows-spanned", 1))) > 1:
            top = self._rows.start
            self._sheet.merged.append(((top, columns.start), (top + spanned - 1, columns.start)))
        if "error" in kinds:
            self._mark(columns, "#ERROR")
        elif not kinds and "formula" in cell:
            self._mark_unless_shown(columns)

    def _mark_unless_shown(self, columns: range) -> None:
        """A formula that gave empty text has no type either, but it has a paragraph."""

        def close(tag: str) -> None:
            self.parser.EndElementHandler = None
            if self._local[tag].endswith("table-cell"):
                self._mark(columns, NO_VALUE)

        self.parser.EndElementHandler = close

    def _mark(self, columns: range, text: str) -> None:
        for row, column in product(self._rows[: MAX_MARKED + 1], columns[: MAX_MARKED + 1]):
            self._sheet.mark(row, column, text)


def survey_xls(content: bytes, title: str) -> Survey:
    """Go through one sheet of an XLS workbook."""
    import xlrd

    sheet = xlrd.open_workbook(file_contents=content, on_demand=True, logfile=io.StringIO()).sheet_by_name(title)
    found = Survey(sheet.nrows, sheet.ncols)
    for row in range(sheet.nrows):
        for column, kind in enumerate(sheet.row_types(row)):
            if kind == xlrd.XL_CELL_ERROR:
                found.mark(row, column, xlrd.error_text_from_code[sheet.cell_value(row, column)])
    return found
