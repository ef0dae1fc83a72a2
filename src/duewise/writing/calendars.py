"""A plan as an iCalendar file (RFC 5545)."""

from datetime import UTC, datetime
from hashlib import sha256

from duewise.model.errors import InputError, printable
from duewise.model.instance import Instance
from duewise.model.result import Result
from duewise.model.schedule import say_crew, say_moment
from duewise.version import __version__


def refuse_undated(instance: Instance) -> None:
    """Raise an `InputError` if the instance has no calendar to put events on."""
    if not instance.context.calendar:
        raise InputError("an .ics file needs dates. Give due dates as dates, or say when work begins with --start")


def to_ics(result: Result) -> bytes:
    """Return an event for each job. Its identifier is that of the project and the job, so a new import moves it."""
    import icalendar

    refuse_undated(result.instance)
    context = result.instance.context
    assert context.calendar
    zone, now = context.calendar.zone, datetime.now(UTC)
    calendar = icalendar.Calendar()
    calendar.add("prodid", f"-//duewise//{__version__}//EN")
    calendar.add("version", "2.0")
    for job, row in zip(result.schedule, result.timing.order.tolist(), strict=True):
        assert isinstance(job.start, datetime)
        assert isinstance(job.finish, datetime)
        start, finish = (moment.replace(tzinfo=zone).astimezone(UTC) for moment in (job.start, job.finish))
        event = icalendar.Event()
        event.add("uid", f"{sha256(f'{result.project} {job.id}'.encode(errors='replace')).hexdigest()[:32]}@duewise")
        event.add("dtstamp", now)
        event.add("dtstart", start)
        if finish > start:  # An end must be later than the start; an event without one takes no time.
            event.add("dtend", finish)
        words = ["[late]" * job.late, job.id, *context.names[row : row + 1]]
        event.add("summary", printable(" ".join(filter(None, words))))
        due = f"Due {say_moment(job.due)}" if job.due else "No due date"
        event.add("description", "\n".join([due, *(f"Mind: {printable(note)}" for note in result.instance.caveats)]))
        if crew := printable(say_crew(result.instance, job)):
            event.add("location", crew)
        calendar.add_component(event)
    return bytes(calendar.to_ical())
