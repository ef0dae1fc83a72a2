"""All the tables of a source, by title."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from duewise.model.errors import InputError, listed, quoted
from duewise.reading.cells.grid import Grid
from duewise.reading.cells.project_calendars import Calendars


@dataclass(frozen=True)
class Book:
    """A workbook's sheets, the lists of a JSON object, or one table alone.

    Attributes:
        titles: Those of all a workbook's sheets, hidden or not. Nothing where the source names each table's role
            itself, and `sheets` then goes by role.
        tool, calendars: Whose file it is and when its people work, where the file says so.
    """

    name: str
    sheets: Mapping[str, Grid]
    titles: Sequence[str] = ()
    tool: str = ""
    calendars: Calendars | None = None

    @classmethod
    def of(cls, jobs: Grid) -> "Book":
        """Return the book of one table."""
        return cls(jobs.name, {"jobs": jobs})


def find_title(name: str, titles: Sequence[str], wanted: str) -> str:
    """Return the title of the sheet that a user named, in any case or by its number."""
    named = (title for title in titles if title.strip().casefold() == str(wanted).strip().casefold())
    numbered = (title for number, title in enumerate(titles, 1) if str(number) == str(wanted))
    for title in (*named, *numbered):
        return title
    raise InputError(f"{name}: there is no sheet {quoted(wanted)}. It has {listed(titles, len(titles))}")
