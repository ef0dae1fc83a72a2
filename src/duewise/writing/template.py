"""A starter job table."""

from datetime import date, timedelta

from duewise.writing.sheets import Sheet, to_workbook
from duewise.writing.tables import csv_bytes

_GUIDE = [
    ("id", "A short, unique label."),
    ("name", "Optional. It is shown beside the id."),
    ("duration", "Working time, such as 90m, 2.5h, 1:30 or 2 days."),
    (
        "due",
        "The job is late if it finishes after this. A date alone means the end of that day; empty is never late.",
    ),
    ("penalty", "What it costs if late, however late. Empty is 1."),
    ("after", "The ids of the jobs that must finish first, such as A1;A2."),
    ("deadline", "Optional. No plan may finish the job after this."),
    ("done", "Write yes to leave a finished job out."),
]


def template(workbook: bool) -> bytes:
    """Return a table of example jobs that are due in the coming days, as a workbook or as CSV."""
    headers, today = [name for name, _ in _GUIDE], date.today()
    rows = [
        ("A1", "Cut the frame", "3h", today + timedelta(3), 100, "", None, ""),
        ("A2", "Weld the frame", "1 day", today + timedelta(5), 400, "A1", None, ""),
        ("A3", "Paint the frame", "2h30m", today + timedelta(7), 250, "A2", today + timedelta(14), ""),
        ("B1", "Repair the gate", "90m", today + timedelta(4), 150, "", None, ""),
    ]
    if not workbook:
        return csv_bytes(headers, rows)
    guide = Sheet("Guide", ["Column", "Meaning"], _GUIDE, is_table=False)
    return to_workbook([Sheet("Jobs", headers, rows, text_columns=(0, 5)), guide])
