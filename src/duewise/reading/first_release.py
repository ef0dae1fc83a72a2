"""A table as the first release read it, by which plans of format 1 are checked.

It knew fewer headers and one language, planned everything on one resource, and took each open row for a job.
"""

import re
from itertools import compress

from duewise.model.columns import Columns, validate
from duewise.model.errors import InputError
from duewise.model.instance import Instance
from duewise.reading.building import selection
from duewise.reading.building.draft import Draft
from duewise.reading.building.finishing import finish
from duewise.reading.building.labels import labels_of
from duewise.reading.building.links import LinkReader, read_links
from duewise.reading.building.rows import faults_of
from duewise.reading.building.values import ValueReader
from duewise.reading.bytes.source import decode
from duewise.reading.cells.book import Book
from duewise.reading.cells.grid import from_json, from_text
from duewise.reading.cells.table import tabulate
from duewise.reading.cells.workbook import from_workbook, is_workbook
from duewise.reading.mapping import Settings
from duewise.reading.meaning.amounts import is_nothing
from duewise.reading.meaning.dates import looks_like_date
from duewise.reading.meaning.headers import scorer
from duewise.reading.meaning.layout import Layout
from duewise.reading.meaning.statuses import TICKS, shares_of
from duewise.reading.proposing.names import by_names, settle_ids
from duewise.reading.proposing.released_total import without_total
from duewise.reading.words.vocabulary import first_words, plain_words

_YES = TICKS | {"yes", "y", "true", "x", "ja", "wahr", "oui"}
_HARMLESS = re.compile(r"0+([.,]0+)? ?[a-z]*|fs|finish.to.start", re.IGNORECASE)


def as_first_release(source: Book | tuple[str, bytes], settings: Settings, path: str | None) -> Instance | None:
    """Return the instance that the first release made of a file's bytes or of records; None if it refused them."""
    if not settings.known_to_first_release:
        return None
    try:
        score = scorer(settings.columns, first_words())
        if isinstance(source, Book):
            grid = source.sheets["jobs"]
        elif settings.format == "workbook" or (not settings.format and is_workbook(source[1])):
            grid = from_workbook(*source, settings.sheet, score, [])
        else:
            text = decode(*source, settings.encoding, [])
            is_json = source[0].lower().endswith(".json") or "".join(text[:200].split()).startswith(("{", "[{", "[]"))
            grid = (
                from_json(source[0], text)
                if (settings.format or "csv" * (not is_json)) != "csv"
                else from_text(source[0], text, score)
            )
        layout = by_names(tabulate(grid, score, [], first_words()), "", settings, first_words(), [])
        settle_ids(layout)
        return _instance(layout, settings, path) if _is_complete(layout) else None
    except InputError:
        return None


def _is_complete(layout: Layout) -> bool:
    has = set(layout.columns)
    return bool(
        has & {"id", "order"}
        and "duration" in has
        and (has & {"due", "deadline"} or "due" in layout.settled or layout.table.grid.records)
    )


def _instance(layout: Layout, settings: Settings, path: str | None) -> Instance | None:
    notes: list[str] = []
    layout = without_total(layout, settings, notes)
    labels, faults = labels_of(layout), faults_of(layout)
    ids, names = labels.ids, labels.names
    after = read_links(layout, LinkReader(layout, labels, None, bool(settings.ignore), faults), faults)
    done, chosen = _done_rows(layout), selection.chosen_rows(layout, settings.only, notes)
    kept = [is_chosen and not is_done for is_chosen, is_done in zip(chosen, done, strict=True)]
    layout = layout.keeping(kept)
    faults = faults.keeping(kept, faults_of(layout).locate)
    after = (
        selection.links_within(ids, after, done, chosen, bool(settings.ignore), faults, notes)
        if not all(kept)
        else after
    )
    unplannable = (
        text
        for field in ("release", "lag")
        for column in layout.columns.get(field, ())
        for text in layout.table.texts(column)
    )
    if not settings.ignore and any(not is_nothing(text) and not _HARMLESS.fullmatch(text) for text in unplannable):
        return None
    reader = ValueReader(layout, settings, faults, notes)
    (penalties, scale), values = reader.penalties(), reader.read(list(reader.durations()))
    draft = Draft(list(compress(ids, kept)), list(compress(names, kept)), after, instants=values.instants)
    times = values.durations, values.times["due"], values.times["deadline"]
    arrays = validate(Columns(draft.ids, *times, penalties, after, 3600 if values.calendar else 1, scale), faults)
    return finish(layout, draft, arrays, values, frozenset(compress(ids, done)), notes, path=path, outdated=True)


def _done_rows(layout: Layout) -> list[bool]:
    table, finished = layout.table, {*layout.words.sections["statuses"], "100%", "100 %"}
    done = [False] * len(table.numbers)
    for column in layout.columns.get("done", ()):
        words, texts = plain_words(table.headers[column]), [text.casefold() for text in table.texts(column)]
        if "percent" in words or "progress" in words:
            marks = finished | {text for text, share in shares_of(set(texts), table.grid.typed).items() if share >= 1}
        elif "status" in words or "state" in words:
            marks = finished
        else:
            marks = finished | _YES | {text for text in set(texts) if looks_like_date(text)}
        done = [was or text in marks for was, text in zip(done, texts, strict=True)]
    return done
