"""Arguments and flags that several commands share."""

import functools
import inspect
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Annotated, Any, cast

import typer

from duewise.model.errors import InputError, quoted
from duewise.reading.mapping import BY_NAME, ReadOptions

Files = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="FILE...",
        help="The job table: CSV, JSON, a workbook or Project XML; - for standard input. "
        "Or a plant's several files, or their folder; or none, with --database.",
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
TimeLimit = Annotated[float, typer.Option(metavar="SECONDS", help="How long to search.")]
Seed = Annotated[int, typer.Option(metavar="N", help="The seed of the search's random choices.")]
Gap = Annotated[float, typer.Option(metavar="SHARE", help="Stop once this near the bound; 0.01 is 1%.")]
Method = Annotated[str, typer.Option(metavar="NAME", help="auto, rounding, two-chains, few-chains, common-due or mip.")]
Threads = Annotated[int | None, typer.Option(metavar="N", help="Cores to use; by default those at hand, up to four.")]
Spread = Annotated[
    str | None, typer.Option(metavar="SHARE", help="How much durations vary, such as 20%, unless a job has its own.")
]
SavedPlan = Annotated[
    Path | None,
    typer.Option("--plan", metavar="PLAN", help="Ask about this saved plan, and do not search for another."),
]

_INPUT, _SHOP, _GAPS, _CALENDAR = "Reading the table", "Resources", "What the table leaves open", "Calendar"
_WHAT_IF = "What if"
_PLANT = "A plant's tables"
_FLAGS: dict[str, tuple[Any, str, str, str]] = {
    "column": (list[str] | None, "[ROLE.]FIELD=HEADER", 'Say which column is which, such as due="Ship by".', _INPUT),
    "unit": (str | None, "UNIT", "The unit of plain numbers: seconds, minutes, hours, days or weeks.", _INPUT),
    "sheet": (str | None, "NAME", "The sheet of a workbook.", _INPUT),
    "only": (list[str] | None, "COLUMN=VALUE", "Plan only these rows, such as Machine=Lathe.", _INPUT),
    "ignore": (bool, "", "Go on without lags, SS, FF and SF links and release dates.", _INPUT),
    "date_order": (str | None, "ORDER", "dmy, mdy or ymd, where the dates do not show it.", _INPUT),
    "decimal": (str | None, "MARK", "The decimal mark, where the numbers do not show it.", _INPUT),
    "encoding": (str | None, "NAME", "The encoding of a text file, such as cp1250.", _INPUT),
    "format": (str | None, "NAME", "csv, json, workbook or orlib; by default told from the content.", _INPUT),
    "jobs": (int | None, "N", "With orlib: the jobs in each instance.", _INPUT),
    "instance": (int | None, "I", "With orlib: which instance, from 1.", _INPUT),
    "settings": (str | None, "FILE", "Reading flags, as duewise inspect -o saved them.", _INPUT),
    "unused": (list[str] | None, "HEADER", "Leave this column or sheet unread.", _INPUT),
    "links": (str | None, "FILE", "A table, or another sheet, with a link on each row.", _INPUT),
    "link_by": (str | None, "WHAT", "id, row, row0 or step: what a label among the predecessors names.", _INPUT),
    "outline": (str | None, "HOW", "parent, level, number, indent, sections or none: what makes parents.", _INPUT),
    "table": (list[str] | None, "ROLE=NAME", "Say which sheet or file plays a role, such as orders=Open.", _PLANT),
    "query": (list[str] | None, "ROLE=SQL", "Make a role's table by a query over the sheets and files.", _PLANT),
    "database": (str | None, "URL", "Run the queries on this database, read-only.", _PLANT),
    "equal_steps": (str | None, "HOW", "both, either or together: what two rows of one step mean.", _PLANT),
    "count": (list[str] | None, "[NAME=]N", "Units of a resource, such as Lathe=3; or unlimited.", _SHOP),
    "resources": (str | None, "FILE", "A table of resources, with counts, hours and days away.", _SHOP),
    "setups": (str | None, "FILE", "A table or matrix of set-up times between families.", _SHOP),
    "several": (str | None, "HOW", "all or any: what a list of resources in a cell means.", _SHOP),
    "unassigned": (str | None, "WHO", "anyone or nobody: who does a row that names no resource.", _SHOP),
    "pin": (list[str] | None, "JOB=WHEN", "Fix a job's start.", _WHAT_IF),
    "shifts": (list[str] | None, "[NAME=]HOURS", 'Other hours for a resource: "Saw=Mon-Sat 06:00-14:00".', _WHAT_IF),
    "away": (
        list[str] | None,
        "[NAME=]DAYS",
        'When a resource is down: Saw=2027-01-12..2027-01-13, or "Saw=2027-01-12 10:00..14:00".',
        _WHAT_IF,
    ),
    "assign": (list[str] | None, "JOB=NAME", "Put a job on one of its allowed resources.", _WHAT_IF),
    "mark": (list[str] | None, "JOB=STATE", "Say that a job is started or done, and so all before it.", _WHAT_IF),
    "importance": (list[str] | None, "JOB=N", "Count a job's lateness so many times.", _WHAT_IF),
    "add": (
        list[str] | None,
        "JSON",
        """One more job: {"id": "rush", "duration": "2h", "due": "2027-01-12"}.""",
        _WHAT_IF,
    ),
    "late_cost": (str | None, "HOW", "flat, per-hour or per-day: how to read the penalty.", _GAPS),
    "late_time": (str | None, "HOW", "working or elapsed: in which hours lateness is counted.", _GAPS),
    "default_duration": (str | None, "D", "For rows with no estimate, such as 4h.", _GAPS),
    "point": (str | None, "D", "The working time of one story point.", _GAPS),
    "due": (str | None, "WHEN", "For final jobs that have no due date.", _GAPS),
    "priority": (list[str] | None, "WORD=N", "The penalty of a priority, such as High=5.", _GAPS),
    "status": (list[str] | None, "WORD=STATE", "Say that a status word is open, underway or done.", _GAPS),
    "starts": (str | None, "HOW", "hold or free: whether a planned start is a job's earliest start.", _GAPS),
    "start": (str | None, "WHEN", "When work begins; by default now.", _CALENDAR),
    "hours": (str | None, "SPEC", 'Working hours; by default "Mon-Fri 09:00-17:00".', _CALENDAR),
    "holidays": (str | None, "X", "A file of dates, or a country such as DE or US-CA.", _CALENDAR),
    "calendars": (str | None, "HOW", "read or ignore: a Project file's own calendars.", _CALENDAR),
    "timezone": (str | None, "ZONE", "Such as Europe/Berlin; by default this machine's.", _CALENDAR),
}


def reads_jobs(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the flags of `read`, which it receives together as `reading`."""
    own = [parameter for parameter in inspect.signature(command).parameters.values() if parameter.name != "reading"]
    flags = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=False if kind is bool else None,
            annotation=Annotated[
                kind,
                typer.Option(f"--{name.replace('_', '-')}", metavar=metavar or None, help=text, rich_help_panel=panel),
            ],
        )
        for name, (kind, metavar, text, panel) in _FLAGS.items()
    ]

    @functools.wraps(command)
    def with_flags(**arguments: Any) -> None:
        given = {name: arguments.pop(name) for name in _FLAGS}
        given |= {
            "columns": _pairs(given.pop("column"), "column"),
            **{flag: _pairs(given[flag], flag) for flag in ("only", "query", *BY_NAME)},
            "table": _titles_by_role(given["table"]),
            "add": given["add"] or None,
            "unused": given["unused"] or None,
            "ignore": given["ignore"] or None,
        }
        command(**arguments, reading=cast(ReadOptions, given))

    with_flags.__signature__ = inspect.Signature(own + flags)  # type: ignore[attr-defined]
    with_flags.__annotations__ = {parameter.name: parameter.annotation for parameter in own + flags}
    return with_flags


def _pairs(texts: list[str] | None, flag: str) -> dict[str, str] | None:
    pairs: dict[str, str] = {}
    for text in texts or ():
        key, equals, value = text.partition("=") if flag in ("column", "only", "query") else text.rpartition("=")
        key = key.strip().lower() if flag in ("column", "query") else key.strip()
        if not (equals or flag in ("count", "shifts", "away")) or (key in pairs and flag in ("only", "query")):
            raise InputError(f"--{flag} takes {_FLAGS[flag][1]}, each name once, not {quoted(text)}")
        pairs[key] = f"{pairs[key]}; {value.strip()}" if flag == "away" and key in pairs else value.strip()
    return pairs or None


def _titles_by_role(texts: list[str] | None) -> dict[str, list[str]] | None:
    titles: dict[str, list[str]] = {}
    for text in texts or ():
        role, equals, title = text.partition("=")
        if not equals:
            raise InputError(f"--table takes ROLE=NAME, not {quoted(text)}")
        titles.setdefault(role.strip().lower(), []).append(title.strip())
    return titles or None


def split_ids(texts: list[str] | None, known: Collection[str]) -> list[str]:
    """Split lists of ids at semicolons and commas, unless the whole is an id."""
    ids = list(texts or ())
    for mark in ";,":
        ids = [part.strip() for text in ids for part in ([text] if text in known else text.split(mark))]
    return [id for id in ids if id]
