"""A table as an earlier release read it, by which that release's plans are checked."""

from dataclasses import replace
from typing import Any

from duewise.model.instance import Instance
from duewise.reading.attempts import Reading, attempt
from duewise.reading.bytes.files import Files
from duewise.reading.first_release import as_first_release
from duewise.reading.inspection import Inspection
from duewise.reading.mapping import Settings
from duewise.reading.words.vocabulary import second_words

_PLAIN = frozenset(["id", "name", "duration", "due", "deadline", "penalty", "after"])


def as_released(source: Any, settings: Settings, path: str | None, release: int) -> Instance | None:
    """Return the instance that the release of a plan format made of a snapshot; None if it refused that."""
    if settings.query or settings.database:
        return None
    if isinstance(source, Files):
        return None
    if release == 1:
        return as_first_release(source, settings, path)
    if not settings.known_to_second_release:
        return None
    found = Inspection()
    reading = attempt(source, settings, second_words(), [], found)
    if reading is None or found.questions:
        return None
    instance = reading.instance
    instance.context = replace(instance.context, path=path, outdated=True)
    return instance


def is_plain(reading: Reading) -> bool:
    """Say whether the table is numbers under the fields' own names, which every release reads alike."""
    instance, proposal = reading.instance, reading.proposal
    table, context, settings = proposal.layout.table, instance.context, proposal.settings
    has_more = proposal.parents or proposal.skipped or proposal.sides or instance.arrays.extras
    is_own = settings.format == "orlib" or (table.grid.separator == "," and table.header_number == 1)
    return (
        not (context.unit or context.calendar or has_more)
        and is_own
        and _PLAIN.issuperset(table.headers)
        and len(table.headers) > 2
        and bool({"due", "deadline"} & set(table.headers))
        and settings.known_to_first_release
    )
