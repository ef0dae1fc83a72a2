"""XLSX, XLS and ODS, through python-calamine."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from duewise.model.errors import InputError, listed, quoted
from duewise.reading.cells.book import find_title
from duewise.reading.cells.grid import MAX_CELLS, Grid, HeaderScore, find_header
from duewise.reading.cells.survey import Survey, survey_ods, survey_xls, survey_xlsx
from duewise.reading.questions import ask

MAX_UNPACKED_BYTES = 1_000_000_000
_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    """Tell a workbook by its first bytes, whatever its name."""
    return content.startswith((_ZIP, _OLE))


class Workbook:
    """An open workbook. Each sheet is measured before it is laid out, since calamine lays out every cell.

    Attributes:
        titles: All the sheets; `visible` has those that are not hidden.
    """

    def __init__(self, name: str, content: bytes) -> None:
        from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

        self._name, self._content, self._grids = name, content, dict[str, Grid]()
        with self._refusing():
            self._archive = self._opened()
            is_ods = self._archive and "content.xml" in self._archive.namelist()
            self._surveys = survey_ods(self._archive) if self._archive and is_ods else {}
            for title, survey in self._surveys.items():
                self._refuse_extent(title, survey)
            try:
                self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
            except CalamineError:
                if not self._archive or not (is_ods or "xl/workbook.xml" in self._archive.namelist()):
                    raise
                self._book = CalamineWorkbook.from_filelike(_repacked(self._archive))
            self.titles: list[str] = self._book.sheet_names
            shown = [each.name for each in self._book.sheets_metadata if each.visible == SheetVisibleEnum.Visible]
            self.visible = shown or self.titles

    def choose(self, sheet: str | None, score: HeaderScore, chosen: list[str]) -> str:
        """Return the title of the named sheet, or else of the one among those `chosen` that has a header."""
        if sheet is not None:
            return find_title(self._name, self.titles, sheet)
        if len(chosen) > 1:
            scores = [find_header(self.grid(title).rows, score)[0] for title in chosen]
            chosen = [title for title, own in zip(chosen, scores, strict=True) if own >= min(max(scores), 3)]
            if len(chosen) > 1 and max(scores) > 1:
                answers = ({"sheet": title} for title in chosen[:8])
                raise ask(f"{self._name}: the sheets {listed(chosen)} could each be meant.", *answers)
        return chosen[0]

    def grid(self, title: str) -> Grid:
        """Return a sheet. An error cell holds its text, and a cell merged down stands in all its rows."""
        if title not in self._grids:
            with self._refusing():
                rows = self._rows(title)
            self._grids[title] = Grid(self._name + f", sheet {quoted(title)}" * (len(self.titles) > 1), rows)
        return self._grids[title]

    def _rows(self, title: str) -> list[list[Any]]:
        survey = self._surveys.get(title) or (
            survey_xlsx(self._archive, title) if self._archive else survey_xls(self._content, title)
        )
        self._refuse_extent(title, survey)
        found = self._book.get_sheet_by_name(title)
        rows: list[list[Any]] = found.to_python(skip_empty_area=False) if survey.rows else []
        if survey.errors:  # They may lie outside all that calamine saw.
            rows += [[] for _ in range(survey.rows - len(rows))]
            rows = [row + [""] * (survey.columns - len(row)) for row in rows]
        for (row, column), text in survey.errors.items():
            rows[row][column] = text
        for (top, left), (bottom, _) in survey.merged or found.merged_cell_ranges or ():
            for line in rows[top + 1 : bottom + 1]:
                line[left : left + 1] = rows[top][left : left + 1]
        return rows

    def _opened(self) -> zipfile.ZipFile | None:
        if not self._content.startswith(_ZIP):
            return None
        archive = zipfile.ZipFile(io.BytesIO(self._content))
        if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(f"{self._name}: it unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6:,} MB")
        if "xl/workbook.bin" in archive.namelist():
            raise InputError(f"{self._name}: an XLSB workbook hides its error cells from this reader. Save it as XLSX")
        return archive

    def _refuse_extent(self, title: str, survey: Survey) -> None:
        if survey.rows * survey.columns > MAX_CELLS:
            raise InputError(
                f"{self._name}: the sheet {quoted(title)} spans more than {MAX_CELLS:,} cells. "
                "Delete its stray far cells"
            )

    @contextmanager
    def _refusing(self) -> Iterator[None]:
        try:
            yield
        except (InputError, KeyboardInterrupt):
            raise
        except BaseException as error:  # A panic in calamine is no Exception.
            raise InputError(f"{self._name}: it is not a workbook that can be read: {error}") from None


def _repacked(archive: zipfile.ZipFile) -> io.BytesIO:
    """Return an archive's files in a plain zip. Calamine refuses the time stamps that some programs put in theirs."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as plain:
        for name in dict.fromkeys(archive.namelist()):
            plain.writestr(name, archive.read(name))
    packed.seek(0)
    return packed


def from_workbook(name: str, content: bytes, sheet: str | None, score: HeaderScore, notes: list[str]) -> Grid:
    """Return the named sheet, or else the one visible sheet that has a header."""
    book = Workbook(name, content)
    title = book.choose(sheet, score, book.visible)
    if len(book.titles) > 1:
        notes.append(f"Sheet: {quoted(title)}.")
    return book.grid(title)
