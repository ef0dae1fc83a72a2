"""Which columns hold links, and what the labels in them name: ids, rows by number, or steps of the same order."""

import re
from collections import Counter
from graphlib import CycleError, TopologicalSorter
from itertools import zip_longest

import numpy as np

from duewise.model.errors import Faults, listed, quoted
from duewise.model.hours import DAY
from duewise.reading.building.draft import id_of
from duewise.reading.building.labels import PAIR, Labels, labels_of, titled_keys
from duewise.reading.building.links import LinkReader, id_columns
from duewise.reading.meaning.amounts import is_nothing
from duewise.reading.meaning.dates import looks_like_date
from duewise.reading.meaning.layout import Layout
from duewise.reading.meaning.profiles import MOSTLY, Profile
from duewise.reading.meaning.schedule import Schedule
from duewise.reading.proposing.proposal import SAMPLE_ROWS, Proposal
from duewise.reading.questions import ask

_TOKENS = re.compile(r"\s*[;,|\n]\s*")
_LINK_TAIL = re.compile(r"(?i)-?(FS|SS|FF|SF).*|\s*\+\s*\d.*")
_NUMBERED = re.compile(r"(\d{1,7})(?:\.0)?([ A-Za-z+-].*)?")
MAX_NUMBERED_ROWS = 20_000
FEW_LINKS = 3
"""Fewer labels that match nothing may be slips of the pen."""
MAX_LINK_COLUMNS = 6
"""In a wider sheet, two columns of small numbers are no evidence of links."""


def _tokens(text: str, known: set[str]) -> list[str]:
    if text in known:
        return [text]
    return [token if token in known else _LINK_TAIL.sub("", token) for token in _TOKENS.split(text)]


def _mostly(truths: list[bool]) -> bool:
    return bool(truths) and sum(truths) >= MOSTLY * len(truths)


def find_link_columns(proposal: Proposal) -> None:
    """Use a column of this table's ids if its header hints at links, and otherwise ask what it is."""
    layout, columns = proposal.layout, proposal.layout.columns
    hinted = columns.pop("hinted", [])
    suspects = proposal.candidates()
    if not suspects:
        return
    ids = layout.texts("id")
    known = set(ids)
    for column in suspects:
        texts = layout.table.texts(column) if ids else []
        if not (column in hinted or proposal.profile(column).share(lambda text: _tokens(text, known)[0] in known)):
            texts = []
        named = {id: _tokens(text, known) for id, text in zip(ids, texts, strict=False) if not is_nothing(text)}
        are_ids = _mostly([token in known for tokens in named.values() for token in tokens])
        terms = proposal.terms(column) - {"name", "id", "step"}
        if column in hinted and "after" not in layout.settled and (are_ids or "after" not in columns):
            columns.setdefault("after", []).append(column)
        elif terms == {"after"} and proposal.lacks("after") and (are_ids or _names_something(proposal, column)):
            proposal.take("after", column, "a word of its header says so, and its cells name other rows")
        elif are_ids and not {"after", "parent"} & layout.settled and not _is_explained(proposal, column):
            _ask_about_ids(proposal, column, named)


def _is_explained(proposal: Proposal, column: int) -> bool:
    """Say whether a column of ids is known to be no list of links."""
    layout = proposal.layout
    if not layout.words.current:
        return bool(layout.tool) and "issue link" in layout.table.headers[column]
    profile = proposal.profile(column)
    is_count = len(profile.numbers) == len(layout.table.numbers[: len(profile.cells) + 1])
    is_day = looks_like_date(layout.table.headers[column])
    return bool(layout.tool or is_count or is_day or proposal.terms(column) - {"name", "id", "before"})


def _ask_about_ids(proposal: Proposal, column: int, named: dict[str, list[str]]) -> None:
    layout, header = proposal.layout, proposal.layout.table.headers[column]
    try:
        TopologicalSorter(named).prepare()
    except CycleError:
        return  # Numbers that merely look like ids name themselves, or each other.
    targets = Counter(token for tokens in named.values() for token in tokens)
    are_groups = targets.total() == len(named) >= 3 * len(targets)
    fields = ["parent", "after", "before"] if "after" in layout.columns or are_groups else ["after", "parent", "before"]
    if "before" in proposal.terms(column):
        fields.reverse()
    answers = [{"columns": {field: layout.table.titles[column]}} for field in fields if field not in layout.columns]
    text = f"{layout.where}: the cells under {quoted(header)} are this table's ids. Are they links, or parents?"
    raise ask(text, *answers, {"unused": [header]}, column=header)


def _names_something(proposal: Proposal, column: int) -> bool:
    """Say whether a column's cells are numbers of rows, or names of rows, or name steps of their own order."""
    layout, profile = proposal.layout, proposal.profile(column)
    names = set(layout.texts("name"))
    tokens = [token for text in profile.texts for token in _tokens(text, names)]
    count = len(layout.table.numbers)
    are_rows = _mostly([token in names or (token.isdecimal() and int(token[:9]) <= count) for token in tokens])
    return _find_steps(proposal, column) or _find_keys(proposal, column) or are_rows


def _find_steps(proposal: Proposal, links: int) -> bool:
    """Look for the columns of an order and its steps, among which a column's labels lie. Use them if there are."""
    layout = proposal.layout
    head = layout.head(SAMPLE_ROWS).table
    spare = proposal.candidates()
    orders = layout.columns.get("order") or [column for column in spare if "order" in proposal.terms(column)]
    for order in orders:
        pairs = zip(head.texts(order), head.texts(links), strict=True)
        wanted = [(own, token) for own, text in pairs if not is_nothing(text) for token in _TOKENS.split(text)]
        labelled = [column for field in ("step", "name", "id") for column in layout.columns.get(field, ())]
        for step in (column for column in labelled + spare if column not in (order, links)):
            steps = set(zip(head.texts(order), head.texts(step), strict=True))
            is_label = len(steps) == len(head.numbers) or (proposal.is_plant and layout.columns.get("step") == [step])
            if is_label and _mostly([pair in steps for pair in wanted]):
                evidence = f"the cells under {quoted(head.headers[links])} name steps of the same order"
                for field, column in (("order", order), ("step", step)):
                    if layout.columns.get(field) != [column]:
                        proposal.take(field, column, evidence)
                if layout.columns.get("id") in ([order], [step]):
                    del layout.columns["id"]
                proposal.choose(evidence, link_by="step")
                return True
    return False


def _find_keys(proposal: Proposal, links: int) -> bool:
    """Look for a column of unique labels, among which a column's labels lie. Let links name rows by it."""
    layout = proposal.layout
    for column in proposal.candidates():
        profile = proposal.profile(column)
        if column == links or not profile.are_unique or (profile.numbers and not _numbers_rows(profile)):
            continue
        keys = {*layout.table.texts(column), *filter(None, titled_keys(layout, column))}
        tokens = [token for text in proposal.profile(links).texts for token in _tokens(text, keys)]
        if _mostly([token in keys or _is_pair(token, keys) for token in tokens]):
            proposal.take("key", column, f"the cells under {quoted(layout.table.headers[links])} are among its own")
            return True
    return False


def _numbers_rows(profile: Profile) -> bool:
    """Say whether a column numbers the rows, but for a stray word such as a footer's."""
    return len(profile.numbers) >= MOSTLY * len(profile.cells) and Profile(profile.numbers).are_serial


def _is_pair(token: str, keys: set[str]) -> bool:
    pair = PAIR.fullmatch(token)
    return pair is not None and keys.issuperset(pair.groups())


def _name_ids(layout: Layout, columns: list[int]) -> bool:
    """Say whether the first rows' links plainly are ids of those rows, which settles a long table quickly."""
    head = layout.head(SAMPLE_ROWS)
    ids = set(labels_of(head).ids)
    cells = [text for column in columns for text in head.table.texts(column) if text]
    is_long = len(layout.table.numbers) > SAMPLE_ROWS and not _is_numbered_by_outline(layout)
    return is_long and _mostly([text in ids for text in cells])


def _is_numbered_by_outline(layout: Layout) -> bool:
    return layout.columns.get("id") == layout.columns.get("outline") or "wbs" in layout.header("id").lower()


def propose_numbering(proposal: Proposal, schedule: Schedule | None) -> None:
    """Choose what the labels among the links name, or ask."""
    layout = proposal.layout
    columns = [column for field in ("after", "before") for column in layout.columns.get(field, ())]
    if proposal.settings.link_by or not columns or layout.table.grid.records:
        return
    if _name_ids(layout, columns):
        return
    labels = labels_of(layout)
    cells = {text for column in columns for text in layout.head(MAX_NUMBERED_ROWS).table.texts(column)}
    cells = {text for text in cells if not is_nothing(text)}
    known = (labels.find(text) or labels.find(_tokens(text, set())[0]) for text in sorted(cells)[:SAMPLE_ROWS])
    if layout.words.current and not all(known) and not _find_steps(proposal, columns[0]):
        _find_keys(proposal, columns[0])
        labels = labels_of(layout)
    by_outline = _is_numbered_by_outline(layout)
    is_keyed = any(column in proposal.guesses for column in layout.columns.get("key", ()))
    if proposal.settings.link_by or is_keyed or (not by_outline and any(id.isdecimal() for id in labels.ids[:1_000])):
        return
    matches = [_NUMBERED.fullmatch(part.strip()) for cell in cells for part in re.split("[;,]", cell)]
    numbers = sorted({int(match[1]) for match in matches if match})
    are_labels = any(labels.find(text) for text in cells if not text.isdecimal()) and not _are_ids(numbers, labels)
    if not matches or not all(matches) or are_labels:
        return
    readings = _numberings(numbers, labels, proposal.may_replay and (schedule is not None or labels.ids[0] == "0"))
    evidence = "the links are numbers that no ids match"
    if len(readings) > 1 and schedule and proposal.may_replay and "after" in layout.columns:
        broken = {way: _broken_links(proposal, way, labels, schedule) for way in readings}
        readings = [way for way in readings if broken[way] == min(broken.values())]
        evidence = "the file's dates keep the links when they are read so"
    if "row0" in readings and labels.ids[0] != "0" and len(readings) > 1:
        readings.remove("row0")
    if len(readings) > 1 and "id" in readings:
        number = next(str(n) for n in numbers if labels.find(str(n)) != _numbered(n, readings[0], labels))
        header = layout.table.headers[columns[0]]
        either = f"row {number}, or {layout.header('id')} {number}"
        text = f"{layout.where}: under {quoted(header)}, is {quoted(number)} {either}?"
        raise ask(text, *({"link_by": way} for way in readings), column=header)
    if readings and readings[0] != "id":
        proposal.choose(evidence, link_by=readings[0])


def require_links_to_match(proposal: Proposal) -> None:
    """Ask once about a column of links of which none names a row, instead of finding fault with each."""
    layout = proposal.layout
    if layout.table.grid.records or layout.is_tracker or proposal.settings.link_by == "step":
        return
    columns = [*layout.columns.get("after", ()), *layout.columns.get("before", ())]
    if _name_ids(layout, columns):
        return
    head = layout.head(SAMPLE_ROWS)
    labels = labels_of(layout)
    reader = LinkReader(head, labels, proposal.settings.link_by, False, Faults(lambda row, field: ""))
    for column in columns:
        named = [id_of(link) for own in reader.column(head.table.columns[column], "after") for link in own]
        if len(set(named)) >= FEW_LINKS and not any(id in labels.rows for id in named):
            header = layout.table.headers[column]
            text = (
                f"{layout.where}: no cell under {quoted(header)} names a row of this table. It has "
                f"{listed(dict.fromkeys(named), 3)}, and the rows are {listed(labels.ids, 3)}. If it names them by "
                "another column, use --column key=HEADER."
            )
            raise ask(text, {"unused": [layout.table.titles[column]]}, column=header)


def _are_ids(numbers: list[int], labels: Labels) -> bool:
    return all(labels.find(str(number)) for number in numbers)


def _numbered(number: int, way: str, labels: Labels) -> str | None:
    row = number if way == "row0" else number - 1
    return labels.ids[row] if 0 <= row < len(labels.ids) else None


def _numberings(numbers: list[int], labels: Labels, from_zero: bool) -> list[str]:
    """Return the ways to read some numbers that name a row with each, and differ; the likeliest first."""
    ways = ["row"]
    if from_zero:
        ways.insert(0 if labels.ids[0] == "0" else 1, "row0")
    ways = [way for way in ways if all(_numbered(number, way, labels) is not None for number in numbers)]
    if not _are_ids(numbers, labels):
        return ways
    agree = (all(labels.find(str(n)) == _numbered(n, way, labels) for n in numbers) for way in ways[:1])
    return ["id"] if all(agree) else [*ways, "id"]


def _broken_links(proposal: Proposal, way: str, labels: Labels, schedule: Schedule) -> int:
    """Count the plain links whose row begins before the row that it waits for is over."""
    head = proposal.layout.head(len(schedule.starts))
    reader = LinkReader(head, labels, way, False, Faults(lambda row, field: ""))
    rows = {id: row for row, id in enumerate(labels.ids[: len(schedule.starts)])}
    links = reader.column(head.cells("after"), "after")
    pairs = [(rows[id], row) for row, own in enumerate(links) for id in own if isinstance(id, str) and id in rows]
    needs, waiting = np.array(pairs, np.int64).reshape(-1, 2).T
    allowed = 0 if schedule.timed else DAY  # One may begin on the day on which the other ends.
    return int(((schedule.starts[waiting] + allowed < schedule.finishes[needs]) | (needs == waiting)).sum())


def ask_about_sheets(proposal: Proposal) -> None:
    """Ask about another sheet in which two columns are this table's ids."""
    if "links" in proposal.sides or not proposal.unused_sheets:
        return
    labels = labels_of(proposal.layout)
    for title, grid in proposal.unused_sheets.items():
        filled = ([cell for cell in own if cell != ""] for own in zip_longest(*grid.rows[:SAMPLE_ROWS], fillvalue=""))
        columns = [cells[1:] for cells in filled if len(cells) > 1]
        lengths = [len(columns[column]) for column in id_columns(columns, labels)]
        is_most = len(lengths) >= 2 and lengths[0] == lengths[1] >= MOSTLY * max(map(len, columns))
        if is_most and len(columns) <= MAX_LINK_COLUMNS:
            text = (
                f"{grid.name}: two of its columns are the jobs' ids. Does it list links, "
                f"each from the first to the second?"
            )
            raise ask(text, {"links": title}, {"links": ""})
