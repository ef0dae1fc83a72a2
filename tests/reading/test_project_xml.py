"""Microsoft Project's lags and calendars."""

import io
from datetime import datetime

import pytest

from duewise import Link, Resource, read, solve
from tests.reading.tables import minds


def tags(**values):
    return "".join(f"<{tag}>{value}</{tag}>" for tag, value in values.items())


def task(uid, hours, more="", level=1, **values):
    return f"<Task>{tags(UID=uid, OutlineLevel=level, Duration=f'PT{hours}H0M0S', **values)}{more}</Task>"


def link(uid, kind, lag, style):
    return tags(PredecessorLink=tags(PredecessorUID=uid, Type=kind, LinkLag=lag, LagFormat=style))


def project(*tasks, more="", **options):
    text = f"<Project>{more}<Tasks>{''.join(tasks)}</Tasks></Project>"
    return read(io.StringIO(text), **({"start": "2027-01-11"} | options))


HALF_AFTER = link(1, 1, 50, 19)
MOSTLY_DONE = {"PercentComplete": 75, "RemainingDuration": "PT10H0M0S"}


def test_a_lag_in_percent_is_a_share_of_the_whole_task():
    after_summary = project(task(1, 40), task(2, 40, level=2), task(3, 8, HALF_AFTER))
    after_running = project(task(1, 40, **MOSTLY_DONE), task(3, 8, HALF_AFTER))
    assert after_summary.jobs[-1].after == (Link("2", 20),)
    assert after_running.jobs[-1].after == (Link("1", 20),)


@pytest.mark.parametrize(("hours", "left"), [(16, 0), (36, 6)])
def test_a_lag_from_a_start_has_run_as_long_as_its_task(hours, left):
    instance = project(task(1, 40, **MOSTLY_DONE), task(2, 8, link(1, 3, hours * 600, 5)))
    assert instance.jobs[1].after == (Link("1", left, "SS"),)


def test_only_priorities_that_differ_give_penalties():
    alike = [task(uid, 1, Priority=500) for uid in range(1, 2_100)]
    assert {job.penalty for job in project(*alike)} == {1}
    assert {job.penalty for job in project(*alike, task(9_999, 1, Priority=900))} == {5, 9}


def test_tasks_with_no_resource_run_side_by_side():
    assert solve(project(task(1, 8), task(2, 8))).finish == datetime(2027, 1, 11, 17)


def day(number, *shifts, more=""):
    times = "".join(tags(WorkingTime=tags(FromTime=f"{a:02}:00:00", ToTime=f"{b:02}:00:00")) for a, b in shifts)
    return tags(WeekDay=tags(DayType=number, DayWorking=int(bool(shifts)), WorkingTimes=times) + more)


def period(first, last):
    return tags(TimePeriod=tags(FromDate=f"{first}T00:00:00", ToDate=f"{last}T23:59:00"))


def calendars(*own):
    return tags(CalendarUID=1, Calendars="".join(tags(Calendar=each) for each in own))


LONG_DAYS = tags(UID=1) + tags(WeekDays="".join(day(number, (7, 17)) for number in range(2, 8)))


def test_the_projects_week_and_its_recurring_days_off():
    second_tuesday = period("2027-01-01", "2027-12-31") + tags(Type=5, MonthItem=5, MonthPosition=1, DayWorking=0)
    more = calendars(LONG_DAYS + tags(Exceptions=tags(Exception=second_tuesday)))
    instance = project(task(1, 50), more=more)
    assert solve(instance).finish == datetime(2027, 1, 16, 17)
    assert instance.reading.settings["hours"] == "Mon-Sat 07:00-17:00"
    assert len(instance.reading.settings["holidays"]) == 12


def test_a_flag_replaces_the_calendar_and_says_so():
    instance = project(task(1, 16), more=calendars(LONG_DAYS), hours="Mon-Fri 09:00-17:00")
    assert solve(instance).finish == datetime(2027, 1, 12, 17)
    assert "Mon-Sat 07:00-17:00" in minds(instance)
    assert project(task(1, 16), more=calendars(LONG_DAYS), calendars="ignore").caveats == ()


def test_a_week_that_is_said_by_exceptions():
    exceptions = day(0, (6, 18), more=period("2027-01-01", "2027-03-31"))
    dates = {"Start": "2027-01-11T06:00:00", "Finish": "2027-02-09T18:00:00"}
    instance = project(task(1, 360, **dates), more=calendars(tags(UID=1, WeekDays=exceptions)))
    assert solve(instance).finish == datetime(2027, 2, 9, 18)


def test_a_resource_keeps_its_own_calendar():
    own = tags(UID=2, BaseCalendarUID=1, WeekDays=day(7) + day(0, more=period("2027-01-12", "2027-01-13")))
    staff = tags(
        Resources=tags(Resource=tags(UID=1, Name="Ann", CalendarUID=2)),
        Assignments=tags(Assignment=tags(TaskUID=1, ResourceUID=1)),
    )
    instance = project(task(1, 40), more=calendars(LONG_DAYS, own) + staff)
    assert instance.resources == (Resource("Ann", 1, "Mon-Fri 07:00-17:00", ["2027-01-12", "2027-01-13"]),)
    assert solve(instance).finish == datetime(2027, 1, 18, 17)


def test_an_elapsed_duration_lasts_as_its_dates_do():
    dates = {"Start": "2027-01-15T09:00:00", "Finish": "2027-01-18T09:00:00"}
    assert project(task(1, 72, DurationFormat=8, **dates)).jobs[0].duration == 8


def test_a_project_with_only_its_summary_has_no_jobs():
    assert len(project(task(0, 8, level=0, Summary=1))) == 0


def test_two_shifts_on_one_task_get_the_plans_hours():
    evening = tags(DayWorking=1, WorkingTimes=tags(WorkingTime=tags(FromTime="18:00:00", ToTime="22:00:00")))
    week = "".join(tags(WeekDay=tags(DayType=day) + evening) for day in range(2, 7))
    more = tags(
        CalendarUID=1,
        Calendars=tags(Calendar=tags(UID=1)) + tags(Calendar=tags(UID=2, WeekDays=week)),
        Resources="".join(tags(Resource=tags(UID=n, Name=f"R{n}", CalendarUID=n)) for n in (1, 2)),
        Assignments="".join(tags(Assignment=tags(TaskUID=1, ResourceUID=n)) for n in (1, 2)),
    )
    instance = project(task(1, 8), more=more)
    assert 'another shift: "R2"' in minds(instance)
    assert solve(instance).finish.hour == 17


def test_a_lag_after_a_finished_task_is_named_unless_starts_hold_it():
    tasks = task(1, 8, PercentComplete=100), task(2, 8, link(1, 1, 24_000, 7), Start="2027-01-18T08:00:00")
    assert 'taken to be over for "2"' in minds(project(*tasks, starts="free"))
    assert "taken to be over" not in minds(project(*tasks))
