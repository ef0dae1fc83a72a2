"""A starter job table, and as a workbook a starter shop."""

from datetime import date, timedelta

from duewise.writing.sheets import Sheet, to_workbook
from duewise.writing.tables import csv_bytes

_GUIDE = [
    ("id", "A short, unique label."),
    ("name", "Optional. It is shown beside the id."),
    ("duration", "Working time, such as 90m, 2.5h, 1:30 or 2 days."),
    ("due", "The job is late if it finishes after this. A date alone means the end of that day; empty is never late."),
    ("penalty", "What it costs if late, however late. Empty is 1, or 0 beside a rate."),
    ("after", "The ids of the jobs that must finish first, such as A1;A2. A1+2h waits two hours more."),
    ("deadline", "Optional. No plan may finish the job after this."),
    ("done", "Write yes to leave a finished job out."),
    ("penalty per day", "Optional. What each working day late costs."),
    ("allowed machines", "Who or what may do the job, such as Welder 1; Welder 2. One of them is chosen."),
    ("family", "Optional. The job's kind, for the set-ups between jobs."),
    ("release", "Optional. The earliest start, such as the day that material arrives."),
]
_SHEETS = [
    ("Machines", "Optional. How many there are of each, their own hours, and their days away."),
    ("Set-ups", "Optional. The time that a machine needs between a job of one family and one of another."),
]


def template(workbook: bool) -> bytes:
    """Return example jobs that are due in the coming days: as CSV, or as a workbook with machines and set-ups."""
    headers, today, welders = [name for name, _ in _GUIDE], date.today(), "Welder 1; Welder 2"
    rows = [
        ("A1", "Cut the frame", "3h", None, None, "", None, "", None, "Saw", "steel", None),
        ("A2", "Weld the frame", "1 day", today + timedelta(5), 400, "A1", None, "", None, welders, "steel", None),
        (
            "A3",
            "Paint the frame",
            "2h30m",
            today + timedelta(7),
            250,
            "A2",
            today + timedelta(14),
            "",
            50,
            "Booth",
            "",
            None,
        ),
        ("B1", "Cut the gate", "90m", None, None, "", None, "", None, "Saw", "aluminium", today + timedelta(1)),
        ("B2", "Weld the gate", "4h", today + timedelta(4), None, "B1", None, "", 150, welders, "aluminium", None),
    ]
    if not workbook:
        return csv_bytes(headers, rows)
    machines = [
        ("Saw", 1, "", ""),
        ("Welder 1", 1, "Mon-Fri 07:00-15:00", ""),
        ("Welder 2", 1, "", today + timedelta(2)),
        ("Booth", 2, "", ""),
    ]
    setups = [("Saw", "steel", "aluminium", "20m"), ("Saw", "aluminium", "steel", "10m")]
    return to_workbook(
        [
            Sheet("Jobs", headers, rows, text_columns=(0, 5)),
            Sheet("Machines", ["machine", "count", "hours", "away"], machines),
            Sheet("Set-ups", ["machine", "from", "to", "duration"], setups),
            Sheet("Guide", ["Column or sheet", "Meaning"], _GUIDE + _SHEETS, is_table=False),
        ]
    )
