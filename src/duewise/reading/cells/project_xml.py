"""Microsoft Project's XML, as the tables that JSON would hold for the same jobs."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from typing import Any
from xml.etree.ElementTree import Element

from duewise.model.errors import Caveat, InputError, listed
from duewise.reading.cells.book import Book
from duewise.reading.cells.grid import from_records
from duewise.reading.cells.markup import parse_xml
from duewise.reading.cells.project_calendars import Calendars, WorkTime, overlap, read_calendars
from duewise.reading.words.vocabulary import Vocabulary

_LINK_TYPES = {"0": "FF", "1": "FS", "2": "SF", "3": "SS"}
_CONSTRAINTS = (
    "As Soon As Possible", "As Late As Possible", "Must Start On", "Must Finish On", "Start No Earlier Than",
    "Start No Later Than", "Finish No Earlier Than", "Finish No Later Than",
)  # fmt: skip
_FIELDS = {
    "UID": "id", "Name": "name", "Duration": "duration", "RemainingDuration": "remaining", "Deadline": "due",
    "Start": "start", "Finish": "finish", "PercentComplete": "% complete", "Active": "active", "OutlineLevel": "level",
    "ConstraintDate": "constraint date", "Priority": "priority",
}  # fmt: skip
_ELAPSED, _SHARES, _ESTIMATED = (4, 6, 8, 10, 12, 20), (19, 20), 32
"""Among the formats of a duration or lag: those in elapsed time, those in percent, and what a question mark adds."""
_USUAL_PRIORITY = "500"
_SHARE = re.compile(r"\[[\d.]+%\]$")


def from_project(name: str, text: str, words: Vocabulary, notes: list[str]) -> Book:
    """Return the tasks as the jobs, and the people and machines as the resources."""
    try:
        root = parse_xml(text[text.index("?>") + 2 :] if text.lstrip().startswith("<?xml") else text)
        if root.tag == "project" and root.find("tasks") is not None:
            raise InputError(f"{name}: it is a GanttProject file. In GanttProject, use Project > Export > CSV")
        if root.tag != "Project" or root.find("Tasks") is None:
            raise InputError(f"{name}: it is XML, but not Microsoft Project's. Export the tasks as a workbook or CSV")
        return _project(name, root, words, notes)
    except InputError:
        raise
    except (ValueError, LookupError, ArithmeticError) as error:
        raise InputError(f"{name}: it is not XML that can be read: {error}") from None


def _project(name: str, root: Element, words: Vocabulary, notes: list[str]) -> Book:
    workers = {
        each.findtext("UID"): each
        for each in root.iterfind("Resources/Resource")
        if each.findtext("Name") and each.findtext("Type", "1") == "1" and each.findtext("IsCostResource", "0") != "1"
    }
    crews = _crews(root, workers)
    tasks = [task for task in root.iterfind("Tasks/Task") if task.findtext("IsNull") != "1"]
    if words.current and [task.findtext("UID") for task in tasks] == ["0"] and _is_whole_project(tasks[0]):
        tasks = []
    jobs = [_job(task, crews) for task in tasks]
    if all(job.get("priority", _USUAL_PRIORITY) == _USUAL_PRIORITY for job in jobs):
        for job in jobs:
            job.pop("priority", None)
    calendars = None
    if words.current:
        of_tasks, calendars = _calendars(root, tasks, list(workers.values()))
        if calendars:
            calendars = _with_common_hours(calendars, crews.values(), notes)
        _time_by_dates(tasks, jobs, of_tasks, calendars, notes)
    sheets = {"jobs": from_records(name, jobs)}
    if crews:
        units = {each.findtext("Name"): _percent(each.findtext("MaxUnits")) for each in workers.values()}
        resources = [{"id": worker, "count": count} for worker, count in units.items()]
        sheets["resources"] = from_records(f'{name}, "resources"', resources)
    return Book(name, sheets, tool="Microsoft Project", calendars=calendars)


def _is_whole_project(task: Element) -> bool:
    return task.findtext("Summary") == "1" or task.findtext("OutlineLevel") == "0"


def _percent(units: str | None) -> str:
    """Write units as Project shows them. Less than none is taken for a whole one."""
    number = float(units or 1)
    hundredths = int(10_000 * number + 1e-6) if number >= 0 else 10_000
    return f"{hundredths / 100:.2f}".rstrip("0").rstrip(".") + "%"


def _crews(root: Element, workers: dict[str | None, Element]) -> dict[str | None, list[str]]:
    """Return the names that are assigned to each task, with any share that is not the whole."""
    crews: dict[str | None, list[str]] = {}
    for each in root.iterfind("Assignments/Assignment"):
        if (worker := workers.get(each.findtext("ResourceUID"))) is not None:
            name = worker.findtext("Name", "")
            share = _percent(each.findtext("Units"))
            crews.setdefault(each.findtext("TaskUID"), []).append(name if share == "100%" else f"{name}[{share}]")
    return crews


def _job(task: Element, crews: dict[str | None, list[str]]) -> dict[str, Any]:
    job: dict[str, Any] = {field: text for tag, field in _FIELDS.items() if (text := task.findtext(tag))}
    job["constraint type"] = _CONSTRAINTS[int(task.findtext("ConstraintType") or 0)]
    job["after"] = [_link(link) for link in task.iterfind("PredecessorLink")]
    job["assignees"] = crews.get(task.findtext("UID"), [])
    job["% complete"] = job.get("% complete", "0") + "%"
    return job


def _link(link: Element) -> dict[str, Any]:
    lag, style = int(link.findtext("LinkLag") or 0), int(link.findtext("LagFormat") or 0) % _ESTIMATED
    text = f"{lag}%" if style in _SHARES else f"{round(Fraction(lag, 10) * 60)}s"  # It is in tenths of a minute.
    kind = _LINK_TYPES[link.findtext("Type") or "1"]
    return {"id": link.findtext("PredecessorUID"), "type": kind, "lag": text, "elapsed": style in _ELAPSED}


def _calendars(
    root: Element, tasks: list[Element], workers: list[Element]
) -> tuple[list[WorkTime | None], Calendars | None]:
    """Return each task's calendar; and the plan's, which is the one that most tasks have, with the resources'."""
    known = read_calendars(root)
    usual = known.get(root.findtext("CalendarUID", "")) or next(iter(known.values()), None)
    of_tasks = [known.get(task.findtext("CalendarUID", ""), usual) for task in tasks]
    if usual is None:
        return of_tasks, None
    in_use = Counter(own for task, own in zip(tasks, of_tasks, strict=True) if own and task.findtext("Summary") != "1")
    project = max(in_use, key=in_use.__getitem__, default=usual)
    of_workers = {each.findtext("Name", ""): known.get(each.findtext("CalendarUID", ""), project) for each in workers}
    return of_tasks, Calendars(project, {name: own for name, own in of_workers.items() if own != project})


def _with_common_hours(calendars: Calendars, crews: Iterable[list[str]], notes: list[str]) -> Calendars:
    """Give the project's week to those who share a task and never work at the same time.

    Project lets them take turns at it, while a job here needs its whole crew at once.
    """
    project, own = calendars.project, dict(calendars.resources)
    teams = {frozenset(_SHARE.sub("", name) for name in crew) for crew in crews if len(crew) > 1}
    moved: set[str] = set()
    while apart := [team for team in teams if not overlap({own.get(name, project).hours for name in team})]:
        names = {name for team in apart for name in team if own.get(name, project).week != project.week}
        if not names:
            break
        own |= {name: replace(own[name], week=project.week) for name in names}
        moved |= names
    if moved:
        names_said = listed(sorted(moved), len(moved))
        notes.append(Caveat(f"These get the plan's hours, as they share a task with another shift: {names_said}."))
    return Calendars(project, own)


def _time_by_dates(
    tasks: list[Element],
    jobs: list[dict[str, Any]],
    of_tasks: list[WorkTime | None],
    calendars: Calendars | None,
    notes: list[str],
) -> None:
    """Take away each duration that is not counted in the plan's working time, so that the task's dates serve."""
    apart = []
    for task, job, own in zip(tasks, jobs, of_tasks, strict=True):
        is_elapsed = int(task.findtext("DurationFormat") or 0) % _ESTIMATED in _ELAPSED
        has_own_week = calendars is not None and own is not None and own.week != calendars.project.week
        if (is_elapsed or has_own_week) and task.findtext("Summary") != "1":
            apart.append(job.get("name", job.get("id")))
            if "start" in job and "finish" in job:
                job.pop("duration", None)
                job.pop("remaining", None)
    if apart:
        notes.append(
            Caveat(f"These run in elapsed time or on a week of their own, but get the plan's hours: {listed(apart)}.")
        )
