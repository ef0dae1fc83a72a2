"""One reading of a source: propose, build, doubt. After a question it goes on with the likeliest answer."""

from dataclasses import dataclass, replace
from typing import Any

from duewise.model.collecting import no_collection
from duewise.model.errors import InputError, quoted
from duewise.model.instance import Instance
from duewise.reading.building.build import Jobs, build_instance, draft_jobs
from duewise.reading.cells.book import Book
from duewise.reading.doubting.doubt import doubt
from duewise.reading.frepple.translate import from_frepple
from duewise.reading.inspection import Inspection
from duewise.reading.mapping import Settings
from duewise.reading.opening import open_book
from duewise.reading.proposing.plant.survey import survey_book
from duewise.reading.proposing.proposal import Proposal
from duewise.reading.proposing.propose import complete, find_tables
from duewise.reading.questions import QuestionError
from duewise.reading.words.vocabulary import Vocabulary

MAX_QUESTIONS = 25
MAX_RETRIES = 4


@dataclass(frozen=True)
class Reading:
    """An instance, with the mapping that it was built by."""

    instance: Instance
    proposal: Proposal
    jobs: Jobs


class _GuessError(Exception):
    """Carries an error, and the guessed columns and sheets that it is about."""

    def __init__(self, error: InputError, titles: frozenset[str]) -> None:
        self.error, self.titles = error, titles


def attempt(source: Any, settings: Settings, words: Vocabulary, notes: list[str], found: Inspection) -> Reading | None:
    """Read a snapshot. Questions and faults go to `found`, so that one run shows them all."""
    with no_collection():
        try:
            book = open_book(source, settings, words, notes)
            if words.current and (settings.query or settings.database or not book.sheets):
                from duewise.reading.querying.queries import with_queries

                book = with_queries(book, settings, words, notes)
            while len(found.questions) < MAX_QUESTIONS:
                try:
                    return _read(book, settings, words, notes, found)
                except QuestionError as error:
                    found.questions += [question for question in error.questions if question not in found.questions]
                    answered = settings.merged(error.questions[0].answer, adding=True)
                    if answered == settings:
                        break
                    settings = answered
        except InputError as error:
            found.errors = str(error).splitlines()
    return None


def _read(book: Book, settings: Settings, words: Vocabulary, notes: list[str], found: Inspection) -> Reading:
    """Read a book. A guess must not stop a table that can be read without it, so it is given up if it does."""
    if words.current:
        notes = list(notes)
        book, settings = from_frepple(book, settings, notes)
    try:
        return _read_once(book, settings, words, list(notes), found, frozenset())
    except _GuessError as first:
        error, distrusted = first.error, first.titles
    for _ in range(MAX_RETRIES):
        try:
            reading = _read_once(book, settings, words, list(notes), Inspection(), distrusted)
        except _GuessError as another:
            distrusted |= another.titles
        except InputError:
            break
        else:
            found.look_at(reading.proposal)
            return reading
    raise error


def _read_once(
    book: Book, given: Settings, words: Vocabulary, notes: list[str], found: Inspection, distrusted: frozenset[str]
) -> Reading:
    survey = survey_book(book, given, words, distrusted)
    found.look_at_tables(survey)
    proposal = find_tables(book, given, words, distrusted, notes, survey)
    try:
        complete(proposal)
        jobs = draft_jobs(proposal.tables, proposal.settings, notes)
        instance = build_instance(jobs, proposal.settings, notes)
        if words.current:
            instance.context = replace(instance.context, notes=doubt(proposal, jobs, instance))
    except InputError as error:
        found.notes = list(map(str, notes))
        if blamed := _blamed(proposal, error):
            raise _GuessError(error, blamed) from None
        raise
    finally:
        found.look_at(proposal)
    return Reading(instance, proposal, jobs)


def _blamed(proposal: Proposal, error: InputError) -> frozenset[str]:
    """Return the guessed columns that an error names, and beside a schedule the other sheets that it does.

    A column that holds the jobs' only times is not given up.
    """
    layout, text = proposal.layout, str(error)
    timed = {layout.columns[field][0] for field in ("duration", "piece_time", "points") if layout.has(field)}
    dated = {layout.columns[field][0] for field in ("start", "finish") if layout.has(field)}
    known = [own for own in (timed, dated if len(dated) > 1 else set()) if own and own.isdisjoint(proposal.guesses)]
    needed = set() if known else timed | dated
    guessed = (column for column in proposal.guesses if column not in needed)
    titles = {layout.table.titles[column] for column in guessed if quoted(layout.table.headers[column]) in text}
    if len(dated) > 1 and layout.words.current and not layout.tool:
        sides = [side.table.grid.name for own in proposal.sides.values() for side in own]
        titles |= {title for title, grid in proposal.book.sheets.items() if grid.name in sides and grid.name in text}
    return frozenset(titles) - proposal.distrusted
