"""XLSX, XLS and ODS, through python-calamine."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from html import unescape
from typing import Any
from xml.etree import ElementTree

from duewise.model.errors import InputError, listed, quoted
from duewise.reading.cells.grid import HEADER_ROWS, MAX_CELLS, Grid, HeaderScore, find_header

MAX_UNPACKED_BYTES = 1_000_000_000
_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_ERROR_CELL = re.compile(rb'\bt="e"')
_NO_VALUE = re.compile(rb"(?:</f>|<f\b[^<>]*/>)(?:<v ?/>|<v></v>)?</c>")


def is_workbook(content: bytes) -> bool:
    """Tell a workbook by its first bytes, whatever its name."""
    return content.startswith((_ZIP, _OLE))


def from_workbook(name: str, content: bytes, sheet: str | None, score: HeaderScore, notes: list[str]) -> Grid:
    """Return the named sheet, or else the one visible sheet that has a header."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    try:
        archive = _opened(name, content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        titles = book.sheet_names
        if sheet is None:
            visible = [each.name for each in book.sheets_metadata if each.visible == SheetVisibleEnum.Visible]
            chosen = visible or titles
        else:
            chosen = [title for title in titles if title.strip().casefold() == str(sheet).strip().casefold()]
            chosen = chosen or [title for number, title in enumerate(titles, 1) if str(number) == str(sheet)]
        if not chosen:
            raise InputError(f"{name}: there is no sheet {quoted(sheet)}. It has {listed(titles)}")
        if len(chosen) > 1:
            heads = (
                book.get_sheet_by_name(title).to_python(skip_empty_area=False, nrows=HEADER_ROWS) for title in chosen
            )
            scores = [find_header(head, score)[0] for head in heads]
            chosen = [title for title, own in zip(chosen, scores, strict=True) if own >= min(max(scores), 3)]
            if len(chosen) > 1 and max(scores) > 1:
                raise InputError(f"{name}: the sheets {listed(chosen)} could each be meant. Choose one with --sheet")
        found = book.get_sheet_by_name(chosen[0])
        rows: list[list[Any]] = found.to_python(skip_empty_area=False)
        # Calamine gives an error as an empty cell, and an empty due date would mean "never late".
        for row, column, text in _errors(content, archive, chosen[0]):
            if row < len(rows) and column < len(rows[row]):
                rows[row][column] = text
        for (top, left), (bottom, _) in found.merged_cell_ranges or ():
            for line in rows[top + 1 : bottom + 1]:
                line[left : left + 1] = rows[top][left : left + 1]
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # A panic in calamine is no Exception.
        raise InputError(f"{name}: it is not a workbook that can be read: {error}") from None
    if len(titles) > 1:
        notes.append(f"Sheet: {quoted(chosen[0])}.")
        name = f"{name}, sheet {quoted(chosen[0])}"
    return Grid(name, rows)


def _opened(name: str, content: bytes) -> zipfile.ZipFile | None:
    """Open a zipped workbook, and refuse one that would not fit in memory. Calamine lays out every cell."""
    if not content.startswith(_ZIP):
        return None
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(f"{name}: it unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6:,} MB")
    if "xl/workbook.bin" in archive.namelist():
        raise InputError(f"{name}: an XLSB workbook hides its error cells from this reader. Save it as XLSX")
    for part in archive.namelist():
        if part.startswith("xl/worksheets/") and part.endswith(".xml"):
            xml = archive.read(part)
            filled = re.findall(rb' r="([A-Z]{2,3})\d+"[^<>/]*>', xml)
            rows = max(map(int, re.findall(rb'<row [^<>]*?r="(\d+)"[^<>/]*>', xml)), default=0)
            if rows * max(map(_column, set(filled)), default=26) > MAX_CELLS:
                raise InputError(f"{name}: a sheet spans more than {MAX_CELLS:,} cells. Delete its stray far cells")
    return archive


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _errors(content: bytes, archive: zipfile.ZipFile | None, title: str) -> Iterator[tuple[int, int, str]]:
    """Yield (row, column, text) for each error cell of a sheet."""
    if not archive:
        return _xls_errors(content, title)
    return (_ods_errors if "content.xml" in archive.namelist() else _xlsx_errors)(archive, title)


def _ods_errors(archive: zipfile.ZipFile, title: str) -> Iterator[tuple[int, int, str]]:
    xml = archive.read("content.xml")
    if b'value-type="error"' not in xml:
        return
    for sheet in ElementTree.fromstring(xml).iter(f"{_ODS}table"):
        row = 0
        for line in sheet.iter(f"{_ODS}table-row") if sheet.get(f"{_ODS}name") == title else ():
            column = 0
            for cell in line:
                if any(key.endswith("value-type") and value == "error" for key, value in cell.items()):
                    yield row, column, "".join(cell.itertext()) or "#ERROR"
                column += int(cell.get(f"{_ODS}number-columns-repeated", 1))
            row += int(line.get(f"{_ODS}number-rows-repeated", 1))


def _xlsx_errors(archive: zipfile.ZipFile, title: str) -> Iterator[tuple[int, int, str]]:
    """Yield the cells that hold an error, or a formula that was never calculated."""

    def tags(part: str, tag: str) -> list[dict[str, str]]:
        found = re.findall(rf"<(?:\w+:)?{tag}\s[^<>]*>", archive.read(part).decode())
        return [{key: unescape(value) for key, value in re.findall(r'(\w+)="([^"]*)"', each)} for each in found]

    link = next(each["id"] for each in tags("xl/workbook.xml", "sheet") if each["name"] == title)
    target = next(each["Target"] for each in tags("xl/_rels/workbook.xml.rels", "Relationship") if each["Id"] == link)
    xml = archive.read(posixpath.join("/xl", target).lstrip("/"))
    for pattern, hint in ((_ERROR_CELL, b't="e"'), (_NO_VALUE, b"<f")):
        for match in pattern.finditer(xml) if hint in xml else ():
            cell = xml[max(xml.rfind(b"<c ", 0, match.start()), 0) : xml.find(b"</c>", match.start())]
            place, value = re.search(rb' r="([A-Z]+)(\d+)"', cell), re.search(rb"<v>([^<]+)", cell)
            if place and b't="str"' not in cell:
                text = value[1].decode() if value else "#formula with no saved value"
                yield int(place[2]) - 1, _column(place[1]) - 1, text


def _xls_errors(content: bytes, title: str) -> Iterator[tuple[int, int, str]]:
    import xlrd

    sheet = xlrd.open_workbook(file_contents=content, on_demand=True, logfile=io.StringIO()).sheet_by_name(title)
    for row in range(sheet.nrows):
        for column, kind in enumerate(sheet.row_types(row)):
            if kind == xlrd.XL_CELL_ERROR:
                yield row, column, xlrd.error_text_from_code[sheet.cell_value(row, column)]
