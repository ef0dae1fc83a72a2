"""All the sheets of a book, each with the role that the user gave it or that its own cells suggest."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field

from duewise.model.errors import InputError, listed, quoted
from duewise.reading.cells.book import Book
from duewise.reading.mapping import ROLES, Settings
from duewise.reading.meaning.keys import join_key
from duewise.reading.meaning.sides import Side
from duewise.reading.proposing.plant.shapes import has_marks, shaped, weekday_columns
from duewise.reading.proposing.plant.sheet import Sheet, require_fields
from duewise.reading.words.vocabulary import Vocabulary, key_of

TIMES = ("duration", "piece_time", "speed")
STAFF = ("resource", "options")


@dataclass
class Survey:
    """What is known of the sheets before any two are compared.

    Attributes:
        sheets: Those that may have a role. `shown` also has those that are dismissed, or only feed queries.
        said: The role of each title that a flag, a query or a saved reading gives one.
        hinted: The role that each other sheet looks like, if it looks like one beside the jobs.
        settled: The roles for which no further sheet is looked for.
        queried: The sheets that only feed queries.
        is_closed: Whether a saved reading took the book for no plant, so that it stays none.
    """

    sheets: dict[str, Sheet] = field(default_factory=dict)
    shown: dict[str, Sheet] = field(default_factory=dict)
    said: dict[str, str] = field(default_factory=dict)
    hinted: dict[str, str] = field(default_factory=dict)
    settled: set[str] = field(default_factory=set)
    queried: set[str] = field(default_factory=set)
    is_closed: bool = False

    def named(self, *roles: str) -> list[Sheet]:
        """Return the sheets that were given one of some roles."""
        return [self.sheets[title] for title, role in self.said.items() if role in roles]

    @property
    def free(self) -> list[Sheet]:
        """The sheets that were given no role, and have rows that are no record of the past."""
        rest = (sheet for title, sheet in self.sheets.items() if title not in self.said)
        return [sheet for sheet in rest if sheet.table.numbers and not _is_log(sheet)]

    def open_to(self, role: str) -> list[Sheet]:
        """Return the sheets that may be guessed to have a role."""
        return [] if role in self.settled else self.free

    def role_of(self, title: str) -> str | None:
        """Return the role that a sheet was given or looks like."""
        return self.said.get(title) or self.hinted.get(title)


def survey_book(book: Book, given: Settings, words: Vocabulary, distrusted: Collection[str]) -> Survey:
    """Look at each sheet by itself. One table alone, and a tool's own file, are no plant."""
    survey = Survey()
    if not words.current:
        return survey
    require_fields(given.columns or {})
    if not (given.table or (len(book.sheets) > 1 and book.titles and not book.tool)):
        return survey
    dismissed = set(map(key_of, given.unused or ()))
    survey.said = _said_roles(book, given, dismissed)
    survey.is_closed = given.is_saved and not (given.roles or given.table or given.query)
    survey.settled = {*(given.table or ()), *book.roles.values()}
    survey.queried = {title for title, role in book.roles.items() if not role and title not in survey.said}
    for title, grid in book.sheets.items():
        try:
            survey.shown[title] = Sheet.of(title, grid, given, words)
        except InputError:
            if title in survey.said:
                raise
    aside = {*distrusted, *survey.queried, *(title for title in book.sheets if key_of(title) in dismissed)}
    survey.sheets = {
        title: sheet for title, sheet in survey.shown.items() if title in survey.said or title not in aside
    }
    for sheet in survey.free:
        fitting = (role for role, fits in _HINTS.items() if role not in survey.settled and fits(sheet))
        if role := next(fitting, None):
            survey.hinted[sheet.title] = role
    return survey


def _said_roles(book: Book, given: Settings, dismissed: set[str]) -> dict[str, str]:
    said = {title: role for title, role in book.roles.items() if role}
    for role, names in (given.table or {}).items():
        for title in (title for name in names for title in book.find(name)):
            if said.setdefault(title, role) != role:
                roles = listed([said[title], role])
                raise InputError(f"--table: {quoted(title)} can play only one of {roles}. For the other, use --query")
    settled = {*(given.table or ()), *said.values()}
    for title, role in (given.roles or {}).items():
        is_there = title in book.sheets and book.sheets[title].rows and key_of(title) not in dismissed
        if is_there and role in ROLES and role not in settled and title not in book.roles:
            said.setdefault(title, role)
    return said


def _is_log(sheet: Sheet) -> bool:
    return "log" in sheet.about | sheet.heading(0).terms


def _lists_work(sheet: Sheet) -> bool:
    """Say whether a sheet has the columns of orders or of jobs."""
    side = sheet.side("jobs")
    return side.has("due") and side.has("order", "quantity", "operation", *TIMES)


def _is_setups(sheet: Sheet) -> bool:
    side = sheet.side("setups")
    if all(map(side.has, ("from", "to", "duration"))):
        is_timed_so = "setup" in sheet.about | sheet.heading(side.columns["duration"]).terms
        return is_timed_so and not sheet.profile(side.columns["from"]).are_dates
    headers = set(map(join_key, sheet.table.headers[1:]))
    return len(headers) > 1 and len(headers & sheet.keys(0)) > max(len(headers) / 2, 1) and not has_marks(sheet)


def _is_bom(sheet: Sheet) -> bool:
    side = shaped(sheet, "bom")
    if not (side.has("component") and side.has("item", "order")):
        return False
    if sheet.about & {"bom", "component"}:
        return True
    terms = {term for name in ("item", "component") if side.has(name) for term in _terms(sheet, side, name)}
    is_work = sheet.side("jobs").has(*TIMES, *STAFF) or _lists_work(sheet)
    return bool(terms & {"component", "parent"}) and side.has("per", "quantity") and not is_work


def _terms(sheet: Sheet, side: Side, name: str) -> frozenset[str]:
    return sheet.heading(side.columns[name]).terms if side.has(name) else frozenset()


def _is_stock(sheet: Sheet) -> bool:
    side = sheet.side("stock")
    if not (side.has("item") and side.has("on_hand", "quantity")) or sheet.side("jobs").has(*TIMES):
        return False
    if sheet.about & {"stock", "receipt"}:
        return True
    return (side.has("on_hand") or "receipt" in _terms(sheet, side, "arrives")) and not _lists_work(sheet)


def _lists_machines(sheet: Sheet) -> bool:
    """Say whether a sheet has a row for each machine, and says how many there are or how fast they work."""
    side = shaped(sheet, "resources")
    is_each = side.has("resource") and sheet.is_unique(side.columns["resource"])
    return is_each and (side.has("count", "group", "efficiency") or (side.has("speed") and "machine" in sheet.about))


def _is_shifts(sheet: Sheet) -> bool:
    side, is_titled = shaped(sheet, "shifts"), bool(sheet.about & {"shift", "calendar"})
    if sheet.side("jobs").has("order", "item", "operation") or _lists_machines(sheet):
        return False
    if side.has("from"):
        are_clocks = sheet.profile(side.columns["from"]).date_share < 0.5
        is_named = side.has("weekday", "calendar") or bool(sheet.about & {"unit", "work", "ready"})
        is_diary = (side.has("date") or not are_clocks) and "shift" not in sheet.about and not side.has("calendar")
        if is_diary and not (side.has("resource") and "machine" in _terms(sheet, side, "resource")):
            return False  # Such rows may as well be meetings.
        return "off" not in sheet.about and (is_titled or (are_clocks and is_named))
    if len(weekday_columns(sheet)) >= 5:
        return side.has("resource", "calendar")
    is_map = side.has("resource") and side.has("calendar") and len(sheet.filled) == 2
    return is_titled and (is_map or (side.has("day_hours") and side.has("weekday", "date")))


def _is_away(sheet: Sheet) -> bool:
    side = sheet.side("away")
    is_named = "off" in sheet.about | _terms(sheet, side, "from") | _terms(sheet, side, "date")
    return is_named and side.has("from", "date") and not sheet.side("jobs").has("order", "item", "operation")


def _is_skills(sheet: Sheet) -> bool:
    side = sheet.side("skills")
    is_of_people = "person" in _terms(sheet, side, "resource") or "skill" in sheet.about
    is_list = side.has("skill") and side.has("resource") and len(sheet.filled) <= 4
    is_work = sheet.side("jobs").has("due", "order", *TIMES) or sheet.side("resources").has("hours", "count")
    return is_of_people and (has_marks(sheet) or (is_list and not is_work))


def _is_rates(sheet: Sheet) -> bool:
    side, as_jobs = shaped(sheet, "rates"), sheet.side("jobs")
    if as_jobs.has("due", "order", "quantity", "start") or "routing" in sheet.about:
        return False
    if "machine" in sheet.about and _lists_machines(sheet):
        return False
    if side.has("step") and "step" in _terms(sheet, side, "step"):
        return False
    if side.has("item"):
        is_allowed = side.has("resource") and "options" in sheet.about
        return is_allowed or side.has(*TIMES, "options", "tool", "family", "wait", "setup", "cycle_pieces")
    is_by_machine = side.has("duration") and "machine" in _terms(sheet, side, "resource") & sheet.about
    return side.has("operation", "step", "tool") and (is_by_machine or side.has("piece_time", "speed", "cycle_pieces"))


def _is_resources(sheet: Sheet) -> bool:
    side = shaped(sheet, "resources")
    if "machine" in sheet.about and _lists_machines(sheet):
        return True
    if not side.has("resource") or sheet.side("jobs").has("order", "item", "step", "due"):
        return False
    is_titled = bool(sheet.about & {"machine", "centre", "person", "tool", "line"})
    is_timed = sheet.side("jobs").has("duration", "start") and not side.has("day_hours", "shift_hours", "from")
    return is_titled or (sheet.is_unique(side.columns["resource"]) and not is_timed)


_HINTS: dict[str, Callable[[Sheet], bool]] = {
    "setups": _is_setups,
    "bom": _is_bom,
    "stock": _is_stock,
    "shifts": _is_shifts,
    "away": _is_away,
    "skills": _is_skills,
    "rates": _is_rates,
    "resources": _is_resources,
}
"""In the order in which they are tried."""
