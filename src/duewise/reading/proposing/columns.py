"""Which column is which, where no known name says: by its header's words if the cells agree, or by cells alone."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import product

from duewise.reading.meaning.headers import meaning
from duewise.reading.meaning.layout import Layout
from duewise.reading.meaning.profiles import MOSTLY, Profile
from duewise.reading.meaning.rule_headers import rule_named
from duewise.reading.meaning.schedule import read_schedule
from duewise.reading.meaning.terms import header_words
from duewise.reading.proposing.names import settle_ids
from duewise.reading.proposing.plant.shop_columns import is_something_else
from duewise.reading.proposing.proposal import SAMPLE_ROWS, Proposal

WORK = ("duration", "remaining", "piece_time", "speed", "points", "options")
"""The fields that can say how long a job takes."""
HARDLY = 0.2
"""A known name is withdrawn if no more than this share of its cells agree."""
_NEVER_PLANNED = frozenset(["past", "slack", "aside", "size"])
_NO_DURATION = frozenset(["start", "finish", "due", "done", "remaining", "progress", "points"])
_VALUE = re.compile(r"\d|^#")
"""A cell with a digit, or a spreadsheet's error."""
_BY_WORDS = "a word of its header says so, and its cells agree"
_RIVALS = {
    "duration": ("duration", "piece_time", "speed"),
    "points": WORK,
    "due": ("due", "deadline"),
    "progress": ("progress",),
    "resource": ("resource", "options"),
    "person": ("resource", "options", "person"),
    "options": ("resource", "options"),
}
"""A field is guessed only if none of these has a column."""


def settle_columns(proposal: Proposal) -> None:
    """Complete the layout."""
    layout, columns = proposal.layout, proposal.layout.columns
    if layout.words.current and not layout.own_format:
        _withdraw_names(proposal)
        _status_is_progress(proposal)
        _find_outline_numbers(proposal)
        _numbered_task_is_step(proposal)
        _by_words(proposal)
        _by_cells(proposal)
    _repeated_label_is_order(proposal)
    settle_ids(layout)
    if "person" in columns and "resource" in columns and meaning(layout.header("person"), layout.words).rank > 1:
        columns.setdefault("other", []).extend(columns.pop("person"))  # An owner answers for a job, and does not do it.
    _find_status(proposal)
    if not (layout.has("due") or layout.has("deadline") or "due" in layout.settled or proposal.given.due):
        columns |= {"due": columns["finish"]} if layout.has("finish") else {}


def field_by_words(terms: frozenset[str], profile: Profile) -> str | None:
    """Return the field that a header's words point at, if the cells agree."""
    if terms & _NEVER_PLANNED:
        return None
    if terms & {"material", "start", "finish", "due"} and (profile.date_share > 0.5 or profile.are_day_numbers):
        term = next(term for term in ("material", "start", "finish", "due") if term in terms)
        return "release" if term == "material" else term
    if "done" in terms and profile.are_amounts and terms & {"quantity", "unit"}:
        return "done_quantity" if "quantity" in terms else "done_time"
    if terms & {"progress", "done"} and profile.are_shares and not terms & {"due", "start", "remaining"}:
        return "progress"
    if terms & {"duration", "unit"} and not terms & _NO_DURATION and profile.are_amounts:
        is_label = profile.are_serial and "duration" not in terms
        return None if is_label or ("id" in terms and "unit" not in terms) else "duration"
    if terms & {"resource", "person", "group"} and (profile.are_names or _are_numbered_machines(terms, profile)):
        return "options" if "options" in terms else "resource" if "resource" in terms else "person"
    if terms & {"points", "quantity"} and profile.are_amounts and "done" not in terms:
        return "points" if "points" in terms else "quantity"
    return None


def _are_numbered_machines(terms: frozenset[str], profile: Profile) -> bool:
    return "resource" in terms and bool(terms & {"id", "options"}) and not profile.are_dates and profile.vary


def _is_said(proposal: Proposal, field: str) -> bool:
    """Say whether the user, a saved reading, a tool or the field's own name stands for its column."""
    layout = proposal.layout
    title = layout.table.titles[layout.columns[field][0]]
    return bool(field in layout.settled or title in (proposal.given.headers or ()) or layout.tool or title == field)


def _withdraw_names(proposal: Proposal) -> None:
    """Give up a known name whose cells are of another kind, as "Work" over what is to be done."""
    layout, columns = proposal.layout, proposal.layout.columns
    for field in ("duration", "start", "finish", "due", "level", "progress"):
        if field not in columns or _is_said(proposal, field) or not layout.has(field):
            continue
        profile = proposal.profile(columns[field][0])
        is_text = len(profile.cells) > 2 and profile.are_words and profile.share(_VALUE.search) <= HARDLY
        if field == "progress":
            if is_text and proposal.lacks("status"):
                columns["status"] = columns.pop(field)
        elif is_text or (field == "duration" and _is_no_duration(proposal, profile)):
            del columns[field]
    is_owner = "person" in columns and meaning(layout.header("person"), layout.words).rank > 1
    if is_owner and not _is_said(proposal, "person") and proposal.profile(columns["person"][0]).are_amounts:
        del columns["person"]
    if "duration" in columns and not _is_said(proposal, "duration") and _is_weak(layout):
        proposal.guesses[columns["duration"][0]] = "its header may mean a time"


def _status_is_progress(proposal: Proposal) -> None:
    """Take a "Status" of shares for the progress. Whole numbers alone may be codes."""
    layout, given = proposal.layout, proposal.given
    if not layout.has("status") or not proposal.lacks("progress") or "status" in layout.settled or layout.tool:
        return
    column = layout.columns["status"][0]
    if given.status or layout.table.titles[column] in (given.headers or ()):
        return
    profile = proposal.profile(column)
    are_fractions = len(profile.numbers) == len(profile.cells) and all(0 <= own <= 1 for own in profile.numbers)
    are_percentages = all(text[0].isdigit() and text.endswith("%") for text in profile.texts)
    if are_percentages or (are_fractions and any(own % 1 for own in profile.numbers)):
        _move(proposal, "status", "progress", "its cells are shares")


def _numbered_task_is_step(proposal: Proposal) -> None:
    """Beside an order, take a "Task" for the step if its numbers go in tens, or begin again in each order."""
    layout = proposal.layout
    if not layout.has("order") or not proposal.lacks("step", "after", "before"):
        return
    for field in ("id", "name"):
        if not layout.has(field) or _is_said(proposal, field):
            continue
        texts = layout.texts(field)
        if not all(text.isdecimal() for text in texts):
            continue
        are_tens = all(text.endswith("0") for text in texts)
        begin_again = len(set(texts)) < len(texts)
        are_steps = len(set(zip(layout.texts("order"), texts, strict=True))) == len(texts)
        has_routes = len(set(layout.texts("order"))) < len(texts)
        if (are_tens or begin_again) and are_steps and has_routes:
            _move(proposal, field, "step", "it numbers the rows of each order")
            return


def _is_weak(layout: Layout) -> bool:
    return meaning(layout.header("duration"), layout.words).rank > 1 and not layout.unit("duration")


def _is_no_duration(proposal: Proposal, profile: Profile) -> bool:
    """Say whether the cells are dates, text with digits in it, or a length beside a width."""
    has_sizes = any("size" in proposal.terms(column) for column in proposal.layout.spare)
    is_size = has_sizes and _is_weak(proposal.layout) and not profile.span_share
    are_unread = len(profile.cells) > 2 and not profile.amount_share
    is_other = are_unread and (proposal.layout.has("finish") or profile.share(lambda text: text[0].isalpha()) > 0.5)
    return is_size or is_other or profile.are_dates


def _by_words(proposal: Proposal) -> None:
    """Guess from the words of each header."""
    layout = proposal.layout
    told = [column for column in proposal.candidates() if proposal.terms(column)]
    told.sort(key=lambda column: _last_resort(proposal, column))
    for column in told:
        terms = proposal.terms(column)
        field = field_by_words(terms, proposal.profile(column))
        if field is None or not proposal.lacks(*_RIVALS.get(field, (field,))):
            continue
        if layout.is_tracker and field in ("resource", "person", "options", "progress", "duration"):
            continue  # A tracker has its own names for these, and many custom fields that only sound like them.
        if field in ("duration", "quantity", "progress") and is_something_else(proposal, column):
            continue
        if field == "progress" and rule_named(layout.table.headers[column], layout.words):
            continue
        if layout.tool and "group" in terms:
            continue
        if "actual" in terms and field in ("start", "finish", "due", "duration") and _has_times(proposal):
            continue
        if field == "duration" and _names_a_period(proposal, column):
            continue
        if field == "person" and _is_only_name(proposal, column):
            continue
        proposal.take(field, column, _BY_WORDS)
    _drop_idle_finish(proposal)
    _guess_labels(proposal)


def _last_resort(proposal: Proposal, column: int) -> tuple[bool, bool, bool]:
    """Rank what was planned before what happened, a person before a team, and a likely time before an extreme one."""
    layout, terms = proposal.layout, proposal.terms(column)
    is_extreme = any(layout.words.says("extreme", word) for word in header_words(layout.table.headers[column]))
    return "actual" in terms, "group" in terms, is_extreme


def _is_only_name(proposal: Proposal, column: int) -> bool:
    """Say whether a column's text differs on every row, while no other could name the jobs."""
    if not proposal.lacks("id", "name", "order") or not proposal.profile(column).are_unique:
        return False
    others = (proposal.profile(other) for other in proposal.candidates() if other != column)
    return not any(other.are_words and not other.are_labels for other in others)


def _names_a_period(proposal: Proposal, column: int) -> bool:
    """Say whether a header is like "Order week", which says when and not how long."""
    terms = proposal.terms(column)
    unit = meaning(proposal.layout.table.headers[column], proposal.layout.words).unit
    return bool(terms & {"order", "step"}) and "duration" not in terms and unit in ("days", "weeks")


def _drop_idle_finish(proposal: Proposal) -> None:
    """Give up a guessed finish that would do nothing, beside a due date and no start. It is then named as unused."""
    layout = proposal.layout
    finish = layout.columns.get("finish", [-1])[0]
    is_idle = not layout.has("start") and (layout.has("due") or layout.has("deadline"))
    if finish in proposal.guesses and is_idle and not layout.tool:
        del layout.columns["finish"]
        del proposal.guesses[finish]


def _has_times(proposal: Proposal) -> bool:
    """Say whether the table has planned times, beside which those that really happened are not needed."""
    planned = [
        field
        for field in ("start", "finish", "due", *WORK)
        if proposal.layout.has(field) and "actual" not in proposal.terms(proposal.layout.columns[field][0])
    ]
    return bool(planned) or proposal.layout.tool != ""


def _guess_labels(proposal: Proposal) -> None:
    layout = proposal.layout
    plain = [column for column in proposal.candidates() if not proposal.terms(column) & _NEVER_PLANNED]

    def first(field: str, columns: Iterable[int]) -> None:
        for column in columns:
            if proposal.lacks(field) and column in layout.spare:
                proposal.take(field, column, _BY_WORDS)

    def naming(term: str) -> list[int]:
        """Return the columns whose header has a term, and beside it only a word such as "No." or "Name"."""
        allowed = {term, "id", "name"}
        told = (column for column in plain if term in proposal.terms(column) and proposal.terms(column) <= allowed)
        return [column for column in told if not proposal.profile(column).are_dates]

    if layout.has("order") or naming("order") or _ids_are_orders(proposal):
        first("step", (column for column in naming("step") if proposal.profile(column).numbers))
    if layout.has("step"):
        first("order", naming("order"))
    if not (layout.has("order") and layout.has("step")):
        keys = (column for column in naming("id") + naming("order") if "name" not in proposal.terms(column))
        if proposal.lacks("outline") and (proposal.lacks("name") or layout.has("after") or layout.has("hinted")):
            first("id", (column for column in keys if proposal.profile(column).are_unique))
    names = [column for column in naming("name") if proposal.profile(column).are_words]
    first("name", sorted(names, key=lambda column: -len(set(proposal.profile(column).texts))))


def _ids_are_orders(proposal: Proposal) -> bool:
    """Say whether the ids stand under a header like "Job number", and repeat."""
    if "id" not in proposal.layout.columns:
        return False
    column = proposal.layout.columns["id"][0]
    return "order" in proposal.terms(column) and not proposal.profile(column).are_unique


def _by_cells(proposal: Proposal) -> None:
    """Guess what the cells show in any language: the rows' names, their first and last days, times with a unit."""
    layout, columns = proposal.layout, proposal.layout.columns
    _completion_is_finish(proposal)
    _done_is_an_amount(proposal)
    _actual_beside_finish(proposal)
    silent = [column for column in proposal.candidates() if not proposal.terms(column) - {"name", "unit"}]
    if proposal.lacks("name", "order") and (proposal.lacks("id") or proposal.profile(columns["id"][0]).numbers):
        _find_names(proposal)
    if proposal.lacks(*WORK):
        for column in silent:
            profile = proposal.profile(column)
            if profile.span_share >= MOSTLY and profile.share(re.compile(r"\d+[A-Z]|.*:.*").fullmatch) < HARDLY:
                proposal.take("duration", column, "its cells are amounts of time")
                break
    if may_end_when_due(proposal) and proposal.lacks(*WORK) and not proposal.given.default_duration:
        proposal.take("finish", columns["due"][0], "no other column says how long a task takes")
    if not layout.tool:
        _find_ends(proposal, [column for column in silent if proposal.profile(column).date_share > 0.5])


def may_end_when_due(proposal: Proposal) -> bool:
    """Say whether tasks have a start and a due date, and no finish. Steps of orders and issues do not count."""
    layout = proposal.layout
    is_sheet = not layout.tool and not layout.has("step") and not layout.has("quantity")
    return proposal.may_replay and is_sheet and layout.has("start") and layout.has("due") and proposal.lacks("finish")


def _find_names(proposal: Proposal) -> None:
    """Take the first column of text that tells the rows apart nearly as well as any."""
    texts = [column for column in proposal.candidates() if proposal.profile(column).are_words]
    distinct = {column: len(set(proposal.profile(column).texts)) for column in texts}
    for column in texts:
        is_label = proposal.profile(column).are_labels and not proposal.lacks("id")
        is_help = not proposal.profile(column).are_names and len(texts) > 1
        if distinct[column] >= MOSTLY * max(distinct.values()) and not is_label and not is_help:
            proposal.take("name", column, "its text differs from row to row")
            return


def _find_outline_numbers(proposal: Proposal) -> None:
    """Take a column like 1, 1.1, 1.2, 2 for the outline."""
    if not proposal.lacks("outline", "level", "parent") or proposal.layout.is_tracker:
        return
    for column in proposal.candidates():
        numbers = proposal.profile(column).texts
        under = [number for number, before in zip(numbers[1:], numbers, strict=False) if number == f"{before}.1"]
        is_dotted = proposal.profile(column).share(re.compile(r"\d+(\.\d+)*").fullmatch) >= MOSTLY
        if len(under) > 1 and is_dotted and not proposal.terms(column) - {"id", "name"}:
            proposal.take("outline", column, "its numbers run like 1, 1.1, 1.2, 2")
            return


def _find_ends(proposal: Proposal, dated: list[int]) -> None:
    """Take two neighbouring columns of dates for the start and the finish, if hardly a row ends before it begins.

    One of them may be known already.
    """
    layout = proposal.layout
    if not proposal.lacks("due", "deadline") or not (proposal.lacks("start") or proposal.lacks("finish")):
        return
    starts = dated if proposal.lacks("start") else layout.columns.get("start", [])
    finishes = dated if proposal.lacks("finish") else layout.columns.get("finish", [])
    head = layout.head(SAMPLE_ROWS).table
    orders = [proposal.given.date_order] if proposal.given.date_order else ["dmy", "mdy"]
    for start, finish in product(starts, finishes):
        schedules = (read_schedule(head.columns[start], head.columns[finish], order) for order in orders)
        if 0 < finish - start <= 2 and any(own.known.sum() >= MOSTLY * (own.starts > 0).sum() > 0 for own in schedules):
            for field, column in (("start", start), ("finish", finish)):
                if column in dated:
                    proposal.take(field, column, "in the two columns of dates, the first comes before the second")
            return


def _completion_is_finish(proposal: Proposal) -> None:
    """Beside a start and no other end, a "Completion date" on every row is what was planned."""
    layout = proposal.layout
    if not (layout.has("start") and layout.has("done") and proposal.lacks("finish", "due", "deadline")):
        return
    column = layout.columns["done"][0]
    profile, starts = proposal.profile(column), proposal.profile(layout.columns["start"][0])
    is_full = profile.are_dates and len(profile.cells) >= MOSTLY * len(starts.cells)
    if is_full and not _is_said(proposal, "done") and not proposal.terms(column) & {"actual", "past"}:
        _move(proposal, "done", "finish", "it has a date beside every start")


def _actual_beside_finish(proposal: Proposal) -> None:
    """Take the dates under a bare "Actual", just after the planned finish, for the days on which rows were done."""
    if not proposal.layout.has("finish") or not proposal.lacks("done", "status", "progress"):
        return
    column = proposal.layout.columns["finish"][0] + 1
    if column in proposal.candidates() and proposal.terms(column) == {"actual"} and proposal.profile(column).are_dates:
        proposal.take("done", column, "it has the actual dates beside the planned finishes")


def _done_is_an_amount(proposal: Proposal) -> None:
    """Tell what the numbers under "Done" count: pieces, hours, or a share."""
    layout = proposal.layout
    if not layout.has("done") or _is_said(proposal, "done"):
        return
    column = layout.columns["done"][0]
    profile = proposal.profile(column)
    are_ticks = set(profile.numbers) <= {0, 1} and not profile.span_share
    if not profile.are_amounts or are_ticks or profile.are_day_numbers:
        return
    if profile.span_share or layout.unit("done"):
        _move(proposal, "done", "done_time", "its cells are amounts of time")
    elif layout.has("quantity") and _counts_pieces(layout.texts("done"), layout.texts("quantity")):
        _move(proposal, "done", "done_quantity", "its numbers are at most the quantities")
    elif profile.are_shares and proposal.lacks("progress"):
        _move(proposal, "done", "progress", "its numbers run from 0 to 100, or to 1")


def _counts_pieces(done: list[str], quantities: list[str]) -> bool:
    pairs = [
        (int(own), int(all_))
        for own, all_ in zip(done, quantities, strict=True)
        if (own + all_).isdecimal() and own and all_
    ]
    return bool(pairs) and all(own <= all_ for own, all_ in pairs)


def _move(proposal: Proposal, old: str, new: str, evidence: str) -> None:
    columns = proposal.layout.columns
    first, *others = columns.pop(old)
    columns |= {old: others} if others else {}
    proposal.take(new, first, evidence)


def _repeated_label_is_order(proposal: Proposal) -> None:
    """Beside a step, a "Job" that stands on several rows is their order."""
    layout, columns = proposal.layout, proposal.layout.columns
    field = "id" if "id" in columns else "name"
    if "step" in columns and field in columns and field not in layout.settled and "order" not in layout.settled:
        labels = layout.texts(field)
        is_schedule = layout.words.current and layout.has("finish") and not proposal.profile(columns["step"][0]).numbers
        is_sparse = layout.words.current and layout.texts("step").count("") > len(labels) / 2
        repeats = len(set(labels)) < len(labels)
        if repeats and (field == "id" or "order" not in columns) and not is_schedule and not is_sparse:
            columns.setdefault("order", columns[field])
            del columns[field]


def _find_status(proposal: Proposal) -> None:
    """Take a column of status words, some of which say that a row is over, whatever its header."""
    layout = proposal.layout
    if {"status", "done"} & {*layout.columns, *layout.settled}:
        return
    for column in proposal.candidates():
        states = Counter(layout.words.meaning("statuses", text) for text in proposal.profile(column).texts)
        if states["done"] + states["dropped"] and states[None] <= (1 - MOSTLY) * states.total():
            layout.columns.setdefault("status", []).append(column)
            proposal.guesses[column] = "its cells are status words"
