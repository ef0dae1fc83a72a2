"""All the tables of a source, by title."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import PurePath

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
        aliases: Other names of some titles, where several files are one book.
        roles: Those of the sheets that queries made.
    """

    name: str
    sheets: Mapping[str, Grid]
    titles: Sequence[str] = ()
    tool: str = ""
    calendars: Calendars | None = None
    aliases: Mapping[str, str] = field(default_factory=dict)
    roles: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, jobs: Grid) -> "Book":
        """Return the book of one table."""
        return cls(jobs.name, {"jobs": jobs})

    def find(self, wanted: str) -> list[str]:
        """Return the titles that a user named: one by any of its names, or all that fit a pattern with `*`."""
        names = {**self.aliases, **{title: title for title in self.titles or self.sheets}}
        if "*" in wanted and wanted not in names:
            pattern = wanted.casefold().replace("[", "[[]")
            if fitting := [title for name, title in names.items() if fnmatchcase(name.casefold(), pattern)]:
                return sorted(set(fitting))
        aliased = (title for name, title in self.aliases.items() if name.casefold() == wanted.strip().casefold())
        return [find_title(self.name, self.titles or list(self.sheets), next(aliased, wanted))]


def bound_together(name: str, books: Mapping[str, Book]) -> Book:
    """Return the books of several files as one. A file of one table goes by its stem, and any other sheet by its title.

    Each is also known as `stem.title`, which is its title where two would be alike.
    """
    parts = [(PurePath(file), title, book) for file, book in books.items() for title in book.sheets]
    short = [path.stem if len(book.sheets) == 1 else title for path, title, book in parts]
    uses = Counter(own.casefold() for own in short)
    sheets: dict[str, Grid] = {}
    others: dict[str, list[str]] = {}
    for (path, title, book), own in zip(parts, short, strict=True):
        long = path.name if len(book.sheets) == 1 else f"{path.stem}.{title}"
        chosen = next(
            each for each in (own if uses[own.casefold()] == 1 else long, f"{path}.{title}") if each not in sheets
        )
        sheets[chosen] = book.sheets[title]
        for alias in {long, *([f"{path.stem}.{title}", title] if book.titles else ())}:
            others.setdefault(alias, []).append(chosen)
    aliases = {alias: titles[0] for alias, titles in others.items() if len(titles) == 1 and alias not in sheets}
    return Book(name, sheets, list(sheets), aliases=aliases)


def find_title(name: str, titles: Sequence[str], wanted: str) -> str:
    """Return the title of the sheet that a user named, in any case or by its number."""
    named = (title for title in titles if title.strip().casefold() == str(wanted).strip().casefold())
    numbered = (title for number, title in enumerate(titles, 1) if str(number) == str(wanted))
    for title in (*named, *numbered):
        return title
    raise InputError(f"{name}: there is no sheet {quoted(wanted)}. It has {listed(titles, len(titles))}")
