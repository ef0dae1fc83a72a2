"""Microsoft Project's XML, as the JSON form of the same jobs."""

from fractions import Fraction
from typing import Any
from xml.etree.ElementTree import Element

from duewise.model.errors import Caveat, InputError
from duewise.reading.cells.markup import parse_xml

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


def from_project(name: str, text: str, notes: list[str]) -> dict[str, Any]:
    """Return the tasks under `jobs`, and the people and machines that have work under `resources`."""
    try:
        root = parse_xml(text[text.index("?>") + 2 :] if text.lstrip().startswith("<?xml") else text)
        if root.tag == "project" and root.find("tasks") is not None:
            raise InputError(f"{name}: it is a GanttProject file. In GanttProject, use Project > Export > CSV")
        if root.tag != "Project" or root.find("Tasks") is None:
            raise InputError(f"{name}: it is XML, but not Microsoft Project's. Export the tasks as a workbook or CSV")
        return _project(root, notes)
    except InputError:
        raise
    except (ValueError, LookupError, ArithmeticError) as error:
        raise InputError(f"{name}: it is not XML that can be read: {error}") from None


def _project(root: Element, notes: list[str]) -> dict[str, Any]:
    workers = {
        each.findtext("UID"): each
        for each in root.iterfind("Resources/Resource")
        if each.findtext("Name") and each.findtext("Type", "1") == "1" and each.findtext("IsCostResource", "0") != "1"
    }
    crews: dict[str | None, list[str]] = {}
    for each in root.iterfind("Assignments/Assignment"):
        if (worker := workers.get(each.findtext("ResourceUID"))) is not None:
            share = round(100 * float(each.findtext("Units") or 1))
            crews.setdefault(each.findtext("TaskUID"), []).append(
                worker.findtext("Name", "") + f"[{share}%]" * (share != 100)
            )
    tasks = [task for task in root.iterfind("Tasks/Task") if task.findtext("IsNull") != "1"]
    jobs = []
    for task in tasks:
        job: dict[str, Any] = {field: task.findtext(tag) for tag, field in _FIELDS.items() if task.findtext(tag)}
        job["constraint type"] = _CONSTRAINTS[int(task.findtext("ConstraintType") or 0)]
        job["after"] = [_link(link) for link in task.iterfind("PredecessorLink")]
        job["assignees"] = crews.get(task.findtext("UID"), [])
        job["% complete"] = job.get("% complete", "0") + "%"
        if job.get("priority") == "500" and all(other.findtext("Priority", "500") == "500" for other in tasks[:2_000]):
            del job["priority"]
        jobs.append(job)
    if any(int(task.findtext("DurationFormat") or 0) % _ESTIMATED in _ELAPSED for task in tasks):
        notes.append(Caveat("Durations in elapsed time are planned as working time."))
    if root.find("Calendars/Calendar") is not None:
        notes.append(Caveat("The file's own calendars are not read. Give yours with --hours and --holidays."))
    units = {each.findtext("Name"): max(int(float(each.findtext("MaxUnits") or 1)), 1) for each in workers.values()}
    return {
        "jobs": jobs,
        "resources": [{"id": worker, "count": count} for worker, count in units.items()] if crews else [],
    }


def _link(link: Element) -> dict[str, Any]:
    lag, style = int(link.findtext("LinkLag") or 0), int(link.findtext("LagFormat") or 0) % _ESTIMATED
    text = f"{lag}%" if style in _SHARES else f"{round(Fraction(lag, 10) * 60)}s"  # It is in tenths of a minute.
    kind = _LINK_TYPES[link.findtext("Type") or "1"]
    return {"id": link.findtext("PredecessorUID"), "type": kind, "lag": text, "elapsed": style in _ELAPSED}
