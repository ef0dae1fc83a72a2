"""Runs queries as a reading does, and stops at the book."""

from duewise.reading.mapping import Settings
from duewise.reading.opening import open_book, snapshot
from duewise.reading.querying.queries import with_queries
from duewise.reading.words.vocabulary import all_words


def book_of(source, **options):
    settings, words = Settings.of(options), all_words()
    return with_queries(open_book(snapshot(source), settings, words, []), settings, words, [])


def rows_of(source, sql, **options):
    return book_of(source, query={"orders": sql}, **options).sheets["query orders"].rows[1:]


def written(folder, **texts):
    """Writes a CSV file for each name, and returns their paths."""
    for name, text in texts.items():
        (folder / f"{name}.csv").write_text(text, "utf-8")
    return [folder / f"{name}.csv" for name in texts]
