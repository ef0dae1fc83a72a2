"""A book, with a further sheet for each query."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePath

from duewise.model.errors import InputError, quoted
from duewise.reading.cells.book import Book, find_title
from duewise.reading.mapping import Settings
from duewise.reading.querying.on_database import query_database
from duewise.reading.querying.over_sheets import query_sheets
from duewise.reading.words.vocabulary import Vocabulary

MAX_LENGTH = 100_000


def with_queries(book: Book, settings: Settings, words: Vocabulary, notes: list[str]) -> Book:
    """Run the queries. A sheet that they read gets the role "", unless it is named or must hold the jobs."""
    queries = {role: sql for role, sql in (settings.query or {}).items() if sql.strip()}
    if not queries:
        if settings.database:
            raise InputError('--database needs a query, such as --query orders="SELECT * FROM orders"')
        if not book.sheets:
            raise InputError("there is nothing to read. Give a file, or --database and --query")
        return book
    titles = {role: f"query {role}" for role in queries}
    if all(book.roles.get(title) == role for role, title in titles.items()):
        return book  # An earlier reading has run them.
    jobs_sheet = _jobs_sheet(book)
    book = _titled(book)
    _require_runnable(queries, book, settings)
    used: list[str] = []
    if settings.database:
        grids = query_database(settings.database, queries, notes)
    else:
        grids, used = query_sheets(book, queries, settings, words, notes)

    sheets = {**book.sheets, **{titles[role]: grid for role, grid in grids.items()}}
    book = replace(book, sheets=sheets, titles=[*book.titles, *titles.values()])
    named = _named(book, settings)
    if jobs_sheet and not {"jobs", "orders"} & set(queries):
        named.add(jobs_sheet)
    roles = {title: role for title, role in book.roles.items() if role not in queries}
    roles |= {title: "" for title in used if title not in named}
    roles |= {title: role for role, title in titles.items()}
    return replace(book, roles=roles)


def _require_runnable(queries: Mapping[str, str], book: Book, settings: Settings) -> None:
    if settings.needs_database and not settings.database:
        raise InputError(
            f"the queries for {', '.join(queries)} are for a database, whose address is never saved. "
            "Give it on the command line, with --database URL"
        )
    for role, sql in queries.items():
        if len(sql) > MAX_LENGTH:
            raise InputError(f"--query {role}: it is longer than the limit of {MAX_LENGTH:,} characters")
        if "\0" in sql or sql.encode(errors="replace").decode() != sql:
            raise InputError(f"--query {role}: it has a character that is not text")
        if (title := f"query {role}") in book.sheets:
            raise InputError(f"--query {role}: a sheet or file is called {quoted(title)} already. Rename that")


def _stem(book: Book) -> str:
    return PurePath(book.name).stem


def _jobs_sheet(book: Book) -> str | None:
    """Return the title that the jobs' sheet will have, where no other can hold them."""
    if book.titles:
        return next(iter(book.sheets)) if len(book.sheets) == 1 else None
    return _stem(book) if len(book.sheets) == 1 else "jobs"


def _titled(book: Book) -> Book:
    """Return a book whose sheets all have titles. One table alone goes by its file's stem, and by `jobs` too."""
    stem = _stem(book)
    if not book.titles and len(book.sheets) == 1:
        book = replace(book, sheets={stem: book.sheets["jobs"]}, titles=[stem])
    elif not book.titles:  # Its sheets go by their roles.
        sides = {role: role for role in book.sheets if role != "jobs"}
        book = replace(book, titles=list(book.sheets), roles=sides)
    aliases = {f"{stem}.{title}": title for title in book.sheets}
    if len(book.sheets) == 1:
        aliases |= dict.fromkeys([stem, PurePath(book.name).name, "jobs"], next(iter(book.sheets)))
    aliases = {alias: title for alias, title in aliases.items() if alias not in book.sheets}
    return replace(book, aliases={**aliases, **book.aliases})


def _named(book: Book, settings: Settings) -> set[str]:
    """Return the titles to which the user gave a role."""
    wanted = [name for names in (settings.table or {}).values() for name in names]
    titles = {title for name in wanted for title in book.find(name)}
    if settings.sheet is not None:
        titles.add(find_title(book.name, book.titles, settings.sheet))
    return titles
