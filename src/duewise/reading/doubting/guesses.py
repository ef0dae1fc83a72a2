"""What was guessed or assumed that could change the plan."""

import re
import shlex
from collections.abc import Iterator
from unicodedata import combining, normalize

import numpy as np

from duewise.model.errors import Caveat, listed, quoted
from duewise.model.numbers import counted
from duewise.reading.building.build import Jobs
from duewise.reading.building.rows import OVER
from duewise.reading.building.ways import names_in
from duewise.reading.meaning.amounts import is_nothing
from duewise.reading.meaning.axis import has_axis
from duewise.reading.meaning.dates import looks_like_date
from duewise.reading.meaning.headers import meaning
from duewise.reading.meaning.statuses import mixed_shares
from duewise.reading.meaning.terms import terms_of
from duewise.reading.proposing.proposal import Proposal
from duewise.reading.words.vocabulary import plain_words

_PUNCTUATION = re.compile(r"(?<!\d)[\s.,;:_/-]|[\s.,;:_/-](?!\d)")
_WEIGHTY = {
    "duration": "the duration",
    "resource": "the resource",
    "person": "who does it",
    "options": "the choice of resources",
    "due": "the due date",
    "release": "the earliest start",
    "after": "the links",
    "done": "the day on which it was done",
    "done_time": "the time that is done",
    "done_quantity": "the pieces that are done",
    "units": "how much a job takes of its resource",
    "batch": "what a batch holds",
    "size": "a job's room in a batch",
    "family": "what may share a batch",
    "lot": "the most pieces in a lot",
    "max_wait": "the longest wait before a row's own step",
    "unbroken": "whether a job may pause over a break",
    "transfer": "the pieces that go on to the next step at a time",
    "spread": "how much a duration varies, in percent",
}
"""The fields whose column is named beside the verdict if it was guessed."""
_PERCENT = re.compile("(?i)%|percent(age)?|pct")
_COUNT = re.compile(r"^\d\d? ?[x\u00d7]? (?=\D)| [x\u00d7] ?\d\d?$")


def say_guesses(proposal: Proposal, jobs: Jobs) -> Iterator[Caveat]:
    """Yield a caveat for each kind of guess that the jobs rest on."""
    yield from _guessed_columns(proposal, jobs)
    yield from _assumed_unit(proposal, jobs)
    yield from _any_percentage(proposal)
    yield from _mixed_progress(proposal)
    yield from _own_dates(proposal, jobs)
    yield from _unassigned(proposal, jobs)
    yield from _no_work(proposal, jobs)
    yield from _on_days_off(jobs)
    yield from _reopened(proposal, jobs)
    yield from _alike(jobs)
    yield from _counted_names(jobs)


def _guessed_columns(proposal: Proposal, jobs: Jobs) -> Iterator[Caveat]:
    layout = proposal.layout
    guessed = [
        f"{quoted(layout.table.titles[layout.columns[field][0]])} for {words}"
        for field, words in _WEIGHTY.items()
        if field in layout.columns
        and layout.columns[field][0] in proposal.guesses
        and layout.columns[field] != layout.columns.get("finish")
        and (field != "family" or jobs.staff.has_batches)
    ]
    if guessed:
        yield Caveat(f"Guessed: {', '.join(guessed)}. If one is wrong, use --column FIELD=HEADER or --unused HEADER.")


def _any_percentage(proposal: Proposal) -> Iterator[Caveat]:
    """Name a column that is read as progress for its percent sign alone, while its words may say something else."""
    layout = proposal.layout
    if not layout.has("progress") or layout.columns["progress"][0] not in proposal.guesses:
        return
    header = layout.header("progress")
    rest = _PERCENT.sub(" ", header)
    if rest != header and plain_words(rest) and not terms_of(rest, layout.words) & {"progress", "done"}:
        yield Caveat(f"{quoted(header)} is read as the share that is done. If it is not, use --column progress=.")


def _assumed_unit(proposal: Proposal, jobs: Jobs) -> Iterator[Caveat]:
    """Name a Gantt chart's plain durations, where neither its headers nor dates of its own show their unit."""
    layout = proposal.layout
    if jobs.values.unit != "hours" or proposal.settings.unit or layout.unit("duration") or layout.own_format:
        return
    if not layout.has("duration") or not proposal.profile(layout.columns["duration"][0]).numbers:
        return
    is_charted = proposal.profile(layout.columns["start"][0]).numbers if layout.has("start") else has_axis(layout.table)
    if is_charted and proposal.may_replay and not proposal.is_plant:
        header = quoted(layout.header("duration"))
        yield Caveat(f"{header} is read in hours, though nothing shows its unit. For another unit, use --unit.")


def _mixed_progress(proposal: Proposal) -> Iterator[Caveat]:
    layout = proposal.layout
    if mixed_shares(set(layout.texts("progress"))):
        yield Caveat(f"Under {quoted(layout.header('progress'))}, numbers up to 1 are read as shares: 0.5 is 50%.")


def _own_dates(proposal: Proposal, jobs: Jobs) -> Iterator[Caveat]:
    """Say what the planned starts and finishes do, and name the other way."""
    layout, sentences = proposal.layout, []
    is_finish = "due" in layout.columns and layout.columns["due"] == layout.columns.get("finish")
    if is_finish and meaning(layout.header("due"), layout.words).field not in ("due", "deadline"):
        sentences.append(f"{quoted(layout.header('finish'))} serves as the due date.")
    if jobs.starts_ahead and not proposal.given.starts:
        header = quoted(layout.header("start"))
        if proposal.settings.starts == "hold":
            sentences.append(f"No job begins before its {header}; to let them, use --starts free.")
        else:
            sentences.append(f"Jobs may begin before their {header}; to hold them to it, use --starts hold.")
    if jobs.draft.planned.fault:
        sentences.append(f"A planned start is not used: {jobs.draft.planned.fault}.")
    if sentences and jobs.draft.ids:
        yield Caveat(" ".join(sentences))


def _unassigned(proposal: Proposal, jobs: Jobs) -> Iterator[Caveat]:
    if jobs.staff.unassigned and not proposal.given.unassigned and not _is_json(proposal):
        does, other = (
            ("may go to anyone", "nobody") if proposal.settings.unassigned == "anyone" else ("need none", "anyone")
        )
        count = counted(jobs.staff.unassigned, "row")
        yield Caveat(f"Rows that name no resource {does}: {count}. Otherwise, use --unassigned {other}.")


def _is_json(proposal: Proposal) -> bool:
    return proposal.layout.own_format and not proposal.layout.has("person")


def _no_work(proposal: Proposal, jobs: Jobs) -> Iterator[Caveat]:
    """Say that nothing is left to plan; or that open issues take no time, which a tracker has no milestones for."""
    draft, layout = jobs.draft, proposal.layout
    over = {each.row for each in jobs.left_out if each.reason in OVER}
    if over and not draft.ids:
        marks = [layout.header(field) for field in ("status", "done", "progress", "active") if layout.has(field)]
        yield Caveat(f"Every row is over, as {listed(marks)} says. To plan them all the same, use --column done=.")
    if len(draft.ids) > 1 and set(draft.whole) == {0} and not (layout.tool or layout.table.grid.expanded):
        yield Caveat(
            f"No job takes any time by {quoted(layout.header('duration'))}. Name another with --column duration=HEADER."
        )
    if layout.is_tracker:
        numbers = layout.table.numbers
        heads = {numbers[parent] for row, parent in proposal.parents.items() if numbers[row] not in over}
        rows = zip(draft.ids, draft.durations, jobs.layout.table.numbers, strict=True)
        if idle := [id for id, duration, number in rows if duration == 0 and number not in heads]:
            yield Caveat(
                f"No time is planned for {counted(len(idle), 'open issue')} with none left or an estimate of 0: "
                f"{listed(idle)}."
            )


def _on_days_off(jobs: Jobs) -> Iterator[Caveat]:
    """Name the jobs that take their time from their dates, and get none."""
    draft, layout, planned = jobs.draft, jobs.layout, jobs.draft.planned
    if planned.instants is None or 0 not in draft.whole:
        return
    estimates, starts, finishes = (layout.cells(field) for field in ("duration", "start", "finish"))

    def is_outside(row: int) -> bool:
        is_instant = planned.timed and starts[row] == finishes[row]
        return draft.whole[row] == 0 and is_nothing(estimates[row]) and not is_nothing(starts[row]) and not is_instant

    rows = np.flatnonzero(planned.starts == planned.finishes).tolist()
    if idle := [draft.ids[row] for row in rows if is_outside(row)]:
        yield Caveat(f"These get no time, as their dates hold no working hours: {listed(idle)}. See --hours.")


def _reopened(proposal: Proposal, jobs: Jobs) -> Iterator[Caveat]:
    """Name the rows that one column marks as done, while their status says that they are open."""
    layout, table = proposal.layout, proposal.layout.table
    columns = layout.columns.get("status", ())
    statuses = [table.texts(own) for own in columns if meaning(table.headers[own], layout.words).field == "status"]
    if not statuses or not layout.has("done"):
        return
    done = {each.row: each.id for each in jobs.left_out if each.reason == "done"}
    open_words = {word for word, state in jobs.statuses.items() if state not in OVER}
    rows = [row for row, number in enumerate(table.numbers) if number in done and statuses[0][row] in open_words]
    for column in layout.columns["done"] if rows else ():
        marks = table.columns[column]
        marked = (
            row for row in rows if looks_like_date(marks[row]) and all(own[row] in open_words for own in statuses)
        )
        if ids := [done[table.numbers[row]] for row in marked]:
            title = table.titles[column]
            yield Caveat(
                f"Left out as done by {quoted(title)}, though their status is open: {listed(ids)}. "
                f"To plan them, use --unused {shlex.quote(title)}."
            )


def _alike(jobs: Jobs) -> Iterator[Caveat]:
    """Say which names stay apart, though they differ only in case, accents or punctuation."""
    draft = jobs.draft
    named = {
        "orders": draft.orders if "step" in jobs.layout.columns else [],
        "families": draft.families if jobs.staff.setups or jobs.staff.has_batches else [],
        "resources": [each.id for each in jobs.staff.resources or ()] or names_in(draft.ways),
    }
    for kind, names in named.items():
        spellings: dict[str, list[str]] = {}
        for name in dict.fromkeys(names):
            spellings.setdefault(_outline_of(name), []).append(name)
        if pairs := [own for key, own in spellings.items() if key and len(own) > 1]:
            alike = "; ".join(listed(own, len(own)) for own in pairs)
            yield Caveat(
                f"These {kind} are planned apart, though spelled alike: {alike}. If they are one, write them so."
            )


def _outline_of(name: str) -> str:
    """Return a name without case, accents, spaces and the punctuation that does not part two numbers."""
    if not name.isascii():
        name = "".join(letter for letter in normalize("NFKD", name) if not combining(letter))
    return _PUNCTUATION.sub("", name.casefold())


def _counted_names(jobs: Jobs) -> Iterator[Caveat]:
    """Name the resources that differ only in a count, as "2 fitters" and "3 fitters" do."""
    names_of: dict[str, list[str]] = {}
    for each in jobs.staff.resources or ():
        names_of.setdefault(_COUNT.sub("", each.id).casefold().removesuffix("s"), []).append(each.id)
    for names in names_of.values():
        if len(names) > 1 and any(map(_COUNT.search, names)):
            example = quoted(f"{_COUNT.sub('', names[0])}[2]")
            yield Caveat(f"{listed(names)} are separate resources. For two units of one, write {example}.")
            return
